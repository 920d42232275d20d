//! From the paths on the command line to the listings that they hold.

use std::fs::File;
use std::io::{self, BufRead, Read};
use std::path::{Path, PathBuf};

use cobegin_listing::{Code, Diagnostic, Dialect, LARGEST_FILE, Source, decode, sources};
use walkdir::WalkDir;

/// The endings of the files in a folder that are meant to be listings, beside the dialects' own. So
/// is one with no ending.
const ENDINGS: &[&str] = &[
    "txt", "md", "markdown", "co", "mpd", "sr", "await", "pseudo", "text",
];

/// The endings of documents and archives, which may well hold an answer that cannot be read.
const WRAPPED: &[&str] = &[
    "pdf", "doc", "docx", "odt", "rtf", "pages", "zip", "rar", "7z", "tar", "gz", "tgz",
];

/// Ends the text that `many` writes to a check of one listing. No text holds it.
pub const END_OF_MEMBER: u8 = 0;

/// A listing, or why a file gives none.
pub struct Found {
    pub path: PathBuf,
    /// The path as it is shown.
    pub file: String,
    pub source: Result<Source, Diagnostic>,
    /// Whether its file holds no other.
    pub is_alone: bool,
    /// Whether it lies in a folder, and seems not to be meant as a listing at all.
    pub is_skipped: bool,
}

impl Found {
    pub fn line(&self) -> u32 {
        self.source.as_ref().map_or(1, |source| source.first_line)
    }

    /// What picks it on the command line.
    pub fn address(&self) -> String {
        if self.is_alone {
            self.file.clone()
        } else {
            format!("{}:{}", self.file, self.line())
        }
    }

    pub fn unreadable(path: &Path, reason: Diagnostic) -> Found {
        Found {
            path: path.to_owned(),
            file: shown(path),
            source: Err(reason),
            is_alone: true,
            is_skipped: false,
        }
    }

    fn skipped(path: &Path, reason: Diagnostic) -> Found {
        Found {
            is_skipped: true,
            ..Found::unreadable(path, reason)
        }
    }
}

/// A path with nothing in it that could control a terminal.
pub fn shown(path: &Path) -> String {
    let is_unsafe = |character: char| {
        character.is_control()
            || matches!(character, '\u{202a}'..='\u{202e}' | '\u{2066}'..='\u{2069}')
    };
    // A name that is not UTF-8 is most likely Latin-1, and must stay apart from its neighbours.
    let pieces = path.as_os_str().as_encoded_bytes().utf8_chunks();
    let name = String::from_iter(pieces.flat_map(|piece| {
        piece
            .valid()
            .chars()
            .chain(piece.invalid().iter().copied().map(char::from))
    }));
    name.replace(is_unsafe, "\u{fffd}")
}

/// The listings of files and folders, in order. Each file is read when its turn comes.
pub fn listings(paths: &[PathBuf]) -> impl Iterator<Item = Found> {
    paths
        .iter()
        .flat_map(|path| -> Box<dyn Iterator<Item = Found>> {
            if path.is_dir() {
                return Box::new(in_folder(path));
            }
            Box::new(named(path).into_iter())
        })
}

/// Something for each file below a folder: its listings, or why it has none.
fn in_folder(folder: &Path) -> impl Iterator<Item = Found> {
    let mut walk = WalkDir::new(folder)
        .min_depth(1)
        .sort_by_file_name()
        .into_iter();
    let next = move || {
        Some(match walk.next()? {
            Ok(entry) if entry.file_name().as_encoded_bytes().starts_with(b".") => {
                if entry.file_type().is_dir() {
                    walk.skip_current_dir();
                }
                vec![Found::skipped(entry.path(), no_listing("it is hidden"))]
            }
            Ok(entry) if entry.file_type().is_dir() => Vec::new(),
            Ok(entry) => in_entry(entry.path()),
            Err(error) => {
                let path = error.path().unwrap_or(folder).to_owned();
                vec![Found::unreadable(&path, cannot_read(&error.into()))]
            }
        })
    };
    std::iter::from_fn(next).flatten()
}

fn in_entry(path: &Path) -> Vec<Found> {
    let ending = path
        .extension()
        .map(|ending| ending.to_string_lossy().to_lowercase());
    let skipped = |reason: &str| vec![Found::skipped(path, no_listing(reason))];
    if path.is_dir() {
        return skipped("it is a link to a folder");
    }
    if path.exists() && !path.is_file() {
        return skipped("it is no ordinary file");
    }
    if ending
        .as_deref()
        .is_some_and(|ending| WRAPPED.contains(&ending))
    {
        let text = "this is a document or an archive, and not plain text; unpack it, or copy the \
                    listing into a `.txt` file";
        return vec![Found::unreadable(
            path,
            Diagnostic::whole(Code::NotText, text),
        )];
    }
    let is_meant = ending.is_none_or(|own| {
        ENDINGS
            .iter()
            .copied()
            .chain(Dialect::endings())
            .any(|ending| ending == own)
    });
    let mut all = in_file(path);
    if !is_meant {
        if let [
            Found {
                source: Err(reason),
                ..
            },
        ] = &all[..]
        {
            return vec![Found::skipped(path, reason.clone())];
        }
        all.retain(|found| found.source.as_ref().is_ok_and(Source::has_processes));
    }
    if all.is_empty() {
        return skipped("it holds no `process` and no `co` in a notation that is read");
    }
    all
}

fn no_listing(reason: &str) -> Diagnostic {
    Diagnostic::whole(Code::NoListing, reason)
}

/// The listings of a file that the user has named, or the one that `FILE:LINE` picks.
fn named(path: &Path) -> Vec<Found> {
    let parts = path
        .to_str()
        .filter(|_| !path.exists())
        .and_then(|text| text.rsplit_once(':'));
    let picked = parts.and_then(|(file, line)| Some((Path::new(file), line.parse::<u32>().ok()?)));
    let path = picked.map_or(path, |(file, _)| file);
    let mut all = in_file(path);
    if all.is_empty() {
        let reason =
            "no fence in this file holds a `process` or a `co`, so there is nothing to run";
        return vec![Found::unreadable(path, no_listing(reason))];
    }
    let Some((_, line)) = picked else { return all };
    let starts: Vec<String> = all
        .iter()
        .take(20)
        .map(|found| found.line().to_string())
        .collect();
    all.retain(|found| {
        found.source.as_ref().map_or(true, |source| {
            (source.first_line - 1..=source.last_line).contains(&line)
        })
    });
    all.truncate(1);
    if all.is_empty() {
        let reason = format!(
            "line {line} is in no listing; they start on these lines: {}",
            starts.join(", ")
        );
        all.push(Found::unreadable(path, no_listing(&reason)));
    }
    all
}

fn in_file(path: &Path) -> Vec<Found> {
    let bytes = if path == "-" {
        read(io::stdin())
    } else {
        File::open(path).and_then(read)
    };
    let text = match bytes
        .map_err(|error| cannot_read(&error))
        .and_then(|bytes| decode(&bytes))
    {
        Ok(text) => text,
        Err(reason) => return vec![Found::unreadable(path, reason)],
    };
    let sources = sources(&text);
    let is_alone = sources.len() == 1;
    sources
        .into_iter()
        .map(|source| Found {
            path: path.to_owned(),
            file: shown(path),
            source: Ok(source),
            is_alone,
            is_skipped: false,
        })
        .collect()
}

/// Reads just enough to know that a file is too large.
pub fn read(file: impl Read) -> io::Result<Vec<u8>> {
    let mut bytes = Vec::new();
    file.take(LARGEST_FILE as u64 + 1).read_to_end(&mut bytes)?;
    Ok(bytes)
}

pub fn cannot_read(error: &io::Error) -> Diagnostic {
    let text = match error.kind() {
        io::ErrorKind::NotFound => "there is no such file; correct the path".to_owned(),
        kind => format!("this cannot be read: {kind}"),
    };
    Diagnostic::whole(Code::CannotRead, text)
}

/// The listing that `many` has written to standard input, after `--member LINES:FILE`. The
/// lines are its first, and those of the lost fences beside it.
///
/// That stays open while the answer is wanted. Once it closes, this process exits.
pub fn member(address: &str) -> Found {
    let (lines, file) = address.split_once(':').unwrap_or(("1", address));
    let mut lines = lines.split(',').filter_map(|line| line.parse().ok());
    let first_line = lines.next().unwrap_or(1);
    let mut bytes = Vec::new();
    let read = io::stdin().lock().read_until(END_OF_MEMBER, &mut bytes);
    bytes.pop();
    let document = read
        .map_err(|error| cannot_read(&error))
        .and_then(|_| decode(&bytes));
    std::thread::spawn(|| {
        _ = io::copy(&mut io::stdin(), &mut io::sink());
        std::process::exit(3);
    });
    Found {
        path: file.into(),
        file: file.to_owned(),
        source: document.map(|document| {
            let mut source = document.into_source(first_line);
            source.lost_fences.extend(lines);
            source
        }),
        is_alone: false,
        is_skipped: false,
    }
}
