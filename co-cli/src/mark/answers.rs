//! Finds the answers among the files, and checks them on every core.

use std::ffi::{OsStr, OsString};
use std::num::NonZeroUsize;
use std::path::{Path, PathBuf};
use std::sync::OnceLock;
use std::sync::atomic::AtomicUsize;
use std::sync::atomic::Ordering::Relaxed;

use cobegin_listing::{Code, Diagnostic, Messages};
use cobegin_runtime::system::INTERRUPTED;
use same_file::Handle;

use super::{pages, sheet};
use crate::arguments::Arguments;
use crate::files::{self, Found};
use crate::terminal::Progress;
use crate::{apart, json};

/// The endings of the tables that `mark` writes.
const TABLES: [&str; 4] = ["csv", "json", "jsonl", "xml"];

/// The most characters of an answer's name that its page's name keeps.
const LONGEST_NAME: usize = 60;

pub struct Answer {
    pub found: Found,
    /// Its address within the folder.
    pub name: String,
    /// The file of its page.
    pub page: String,
}

/// Whether an earlier marking has written the file, or this one is writing it.
fn is_output(found: &Found) -> bool {
    let is_written_to = || Some(Handle::from_path(&found.path).ok()? == Handle::stdout().ok()?);
    found
        .source
        .as_ref()
        .is_ok_and(|source| sheet::ends_in_summary(&source.text))
        || found.path.is_file() && (is_written_to() == Some(true) || pages::is_ours(&found.path))
}

/// Whether a file of a folder belongs to the exercise, or to no student. Whatever else lies in a
/// student's own folder may be their answer.
fn is_no_answer(path: &Path, folder: &Path, exercise: Option<&Path>) -> bool {
    let lowered = |part: Option<&OsStr>| part.unwrap_or_default().to_string_lossy().to_lowercase();
    let (stem, ending) = (lowered(path.file_stem()), lowered(path.extension()));
    let home = |path: &Path| path.canonicalize().ok()?.parent().map(Path::to_owned);
    let is_beside = |exercise: &Path| {
        let is_about_it = stem == lowered(exercise.file_stem())
            && (ending == "md" || path.file_name() == exercise.file_name());
        (is_about_it || stem == "readme" || stem == "statement") && home(path) == home(exercise)
    };
    let is_teachers = stem == "statement" || TABLES.contains(&&ending[..]);
    stem.starts_with('.')
        || ending == "toml"
        || is_teachers && path.parent() == Some(folder)
        || exercise.is_some_and(is_beside)
}

/// The listings of a folder, and an error for each student's folder that has no file at all.
fn in_folder(folder: &Path, arguments: &Arguments) -> Vec<Found> {
    let mut all = Vec::from_iter(files::listings(&[folder.to_owned()]));
    all.retain(|found| {
        !is_no_answer(&found.path, folder, arguments.exercise.as_deref()) && !is_output(found)
    });
    let inner = folder
        .read_dir()
        .into_iter()
        .flatten()
        .flatten()
        .map(|entry| entry.path());
    for empty in inner.filter(|path| {
        path.read_dir()
            .is_ok_and(|mut entries| entries.next().is_none())
    }) {
        let is_pages = arguments
            .marking
            .pages
            .as_ref()
            .is_some_and(|pages| same_file::is_same_file(pages, &empty).unwrap_or(false));
        let reason = Diagnostic::whole(Code::NoListing, "this folder is empty");
        all.extend((!is_pages).then(|| Found::unreadable(&empty, reason)));
    }
    all.sort_by(|one, other| one.path.cmp(&other.path));
    all
}

/// In the order of their paths. A file that is named by itself is always an answer.
pub fn find(arguments: &Arguments) -> Result<Vec<Answer>, String> {
    let mut all = Vec::new();
    for path in &arguments.paths {
        let is_folder = path.is_dir();
        for found in if is_folder {
            in_folder(path, arguments)
        } else {
            files::listings(std::slice::from_ref(path)).collect()
        } {
            if !is_folder && found.path != Path::new("-") && !found.path.exists() {
                return Err(format!(
                    "there is no folder or file `{}`; correct the path",
                    found.file
                ));
            }
            let address = found.address();
            let within = address
                .strip_prefix(&files::shown(path))
                .filter(|_| is_folder && arguments.paths.len() == 1);
            let name = within
                .map_or(&address[..], |rest| {
                    rest.trim_start_matches(std::path::is_separator)
                })
                .to_owned();
            let plain = name.chars().map(|sign| {
                if sign.is_ascii_alphanumeric() {
                    sign
                } else {
                    '-'
                }
            });
            let page = format!(
                "{:03}-{}.html",
                all.len() + 1,
                String::from_iter(plain.take(LONGEST_NAME))
            );
            all.push(Answer { found, name, page });
        }
    }
    Ok(all)
}

/// Each answer's report in JSON. The pages go to a folder, if there is one.
pub fn check(answers: &[Answer], flags: &[OsString], folder: Option<&Path>) -> Vec<String> {
    let reports = Vec::from_iter(answers.iter().map(|_| OnceLock::new()));
    let (taken, done) = (AtomicUsize::new(0), AtomicUsize::new(0));
    let progress = Progress::of_answers(answers.len());
    let work = || {
        loop {
            let position = taken.fetch_add(1, Relaxed);
            let Some(answer) = answers.get(position) else {
                return;
            };
            reports[position].get_or_init(|| {
                report(
                    &answer.found,
                    flags,
                    folder.map(|folder| folder.join(&answer.page)),
                )
            });
            progress.count(done.fetch_add(1, Relaxed) + 1);
        }
    };
    std::thread::scope(|scope| {
        for _ in 0..std::thread::available_parallelism().map_or(1, NonZeroUsize::get) {
            scope.spawn(work);
        }
    });
    reports
        .into_iter()
        .filter_map(OnceLock::into_inner)
        .collect()
}

fn report(found: &Found, flags: &[OsString], page: Option<PathBuf>) -> String {
    let mut flags = flags.to_vec();
    flags.extend(page.map(|page| OsString::from_iter(["--html=".into(), page.into_os_string()])));
    let answer = (!INTERRUPTED.load(Relaxed)).then(|| apart::answer(&flags, found));
    let reason = match answer.filter(|_| !INTERRUPTED.load(Relaxed)) {
        Some(Ok((_, report))) => return report,
        Some(Err(reason)) => reason,
        None => Diagnostic::whole(Code::Interrupted, "the command was interrupted"),
    };
    json::refusal(found, &Messages::from(reason))
}
