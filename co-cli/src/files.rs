//! From the paths on the command line to the listings that they hold.

use std::ffi::OsStr;
use std::fs::File;
use std::io::{self, Read};
use std::path::{Path, PathBuf};

use cobegin_listing::{Code, Diagnostic, Dialect, LARGEST_FILE, Source, decode, sources};
use walkdir::{DirEntry, WalkDir};

/// The endings of the files that are read from a folder, beside the dialects' own. One with no
/// ending is read too.
const ENDINGS: &[&str] = &[
    "txt", "md", "markdown", "co", "mpd", "sr", "await", "pseudo", "text",
];

/// A listing, or why a file gives none.
pub struct Found {
    /// The path as it is shown.
    pub file: String,
    pub source: Result<Source, Diagnostic>,
    /// Whether its file holds no other.
    pub is_alone: bool,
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

    fn unreadable(path: &Path, reason: Diagnostic) -> Found {
        Found {
            file: shown(path),
            source: Err(reason),
            is_alone: true,
        }
    }
}

/// A path with nothing in it that could control a terminal.
fn shown(path: &Path) -> String {
    let is_unsafe = |character: char| {
        character.is_control()
            || matches!(character, '\u{202a}'..='\u{202e}' | '\u{2066}'..='\u{2069}')
    };
    path.to_string_lossy().replace(is_unsafe, "\u{fffd}")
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

/// The listings of the text files below a folder. It leaves out what is hidden, and follows no link
/// to a folder.
fn in_folder(folder: &Path) -> impl Iterator<Item = Found> {
    let is_hidden = |entry: &DirEntry| entry.file_name().as_encoded_bytes().starts_with(b".");
    let walk = WalkDir::new(folder)
        .min_depth(1)
        .sort_by_file_name()
        .into_iter();
    walk.filter_entry(move |entry| !is_hidden(entry))
        .flat_map(move |entry| match entry {
            Ok(entry) if is_text(entry.path()) => in_file(entry.path()),
            Ok(_) => Vec::new(),
            Err(error) => {
                let path = error.path().unwrap_or(folder).to_owned();
                vec![Found::unreadable(&path, cannot_read(&error.into()))]
            }
        })
}

fn is_text(path: &Path) -> bool {
    let mut endings = ENDINGS.iter().copied().chain(Dialect::endings());
    let is_known = |own: &OsStr| endings.any(|ending| own.eq_ignore_ascii_case(ending));
    path.is_file() && path.extension().is_none_or(is_known)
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
        return vec![Found::unreadable(
            path,
            Diagnostic::whole(Code::NoListing, reason),
        )];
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
        all.push(Found::unreadable(
            path,
            Diagnostic::whole(Code::NoListing, reason),
        ));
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
            file: shown(path),
            source: Ok(source),
            is_alone,
        })
        .collect()
}

/// Reads just enough to know that a file is too large.
fn read(file: impl Read) -> io::Result<Vec<u8>> {
    let mut bytes = Vec::new();
    file.take(LARGEST_FILE as u64 + 1).read_to_end(&mut bytes)?;
    Ok(bytes)
}

fn cannot_read(error: &io::Error) -> Diagnostic {
    let text = match error.kind() {
        io::ErrorKind::NotFound => "there is no such file; correct the path".to_owned(),
        kind => format!("this cannot be read: {kind}"),
    };
    Diagnostic::whole(Code::CannotRead, text)
}

/// The listing that `many` has written to standard input, after `--member LINE:FILE`.
pub fn member(address: &str) -> Found {
    let (line, file) = address.split_once(':').unwrap_or(("1", address));
    let first_line = line.parse().unwrap_or(1);
    let source = io::read_to_string(io::stdin()).map(|text| Source::new(&text, first_line));
    Found {
        file: file.to_owned(),
        source: source.map_err(|error| cannot_read(&error)),
        is_alone: false,
    }
}
