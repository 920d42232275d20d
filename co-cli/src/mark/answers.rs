//! Finds the answers among the files, and checks them on every core.

use std::ffi::OsString;
use std::num::NonZeroUsize;
use std::path::{Path, PathBuf};
use std::sync::OnceLock;
use std::sync::atomic::AtomicUsize;
use std::sync::atomic::Ordering::Relaxed;

use cobegin_listing::{Code, Diagnostic, Messages};
use cobegin_runtime::system::INTERRUPTED;

use crate::arguments::Arguments;
use crate::files::{self, Found};
use crate::terminal::Progress;
use crate::{apart, json};

/// The endings of exercise files, and of what `mark` itself writes.
const NO_ANSWERS: [&str; 7] = ["toml", "csv", "json", "jsonl", "xml", "html", "htm"];

/// The most characters of an answer's name that its page's name keeps.
const LONGEST_NAME: usize = 60;

pub struct Answer {
    pub found: Found,
    /// Its address within the folder.
    pub name: String,
    /// The file of its page.
    pub page: String,
}

/// Whether a file belongs to the exercise, or to no student.
fn is_no_answer(path: &Path, exercise: Option<&Path>) -> bool {
    let lowered =
        |part: Option<&std::ffi::OsStr>| part.unwrap_or_default().to_string_lossy().to_lowercase();
    let (stem, ending) = (lowered(path.file_stem()), lowered(path.extension()));
    let folder = |path: &Path| path.canonicalize().ok()?.parent().map(Path::to_owned);
    let is_beside = |exercise: &Path| {
        let is_about_it = stem == lowered(exercise.file_stem())
            && (ending == "md" || path.file_name() == exercise.file_name());
        (is_about_it || stem == "readme") && folder(path) == folder(exercise)
    };
    stem.starts_with('.')
        || stem == "statement"
        || NO_ANSWERS.contains(&&ending[..])
        || exercise.is_some_and(is_beside)
}

/// In the order of their paths. A file that is named by itself is always an answer.
pub fn find(arguments: &Arguments) -> Vec<Answer> {
    let mut all = Vec::new();
    for path in &arguments.paths {
        for found in files::listings(std::slice::from_ref(path)) {
            let is_inside = path.is_dir();
            if is_inside && is_no_answer(&found.path, arguments.exercise.as_deref()) {
                continue;
            }
            let address = found.address();
            let within = address
                .strip_prefix(&files::shown(path))
                .filter(|_| is_inside && arguments.paths.len() == 1);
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
    all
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
