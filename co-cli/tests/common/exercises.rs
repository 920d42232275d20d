//! The shipped exercises.

use std::path::{Path, PathBuf};

use serde_json::Value;

use super::{cobegin, json_lines, pages};

/// The folder of each.
pub fn all() -> Vec<PathBuf> {
    let entries = std::fs::read_dir(pages::checkout().join("exercises")).unwrap();
    let mut all = Vec::from_iter(entries.map(|entry| entry.unwrap().path()));
    all.sort();
    assert_eq!(all.len(), 12);
    all
}

pub fn text(path: &Path) -> &str {
    path.to_str().unwrap()
}

/// The report on each answer of a folder, with time enough for a busy machine.
pub fn mark(folder: &Path, flags: &[&str]) -> Vec<Value> {
    let usual = [
        "mark",
        text(folder),
        "--format",
        "json",
        "--timeout",
        "150s",
    ];
    let output = cobegin(&[&usual, flags].concat(), "");
    assert!(!output.stdout.is_empty(), "{}", output.stderr);
    json_lines(&output)
}

/// The name of a report's file, without its ending.
pub fn stem(report: &Value) -> &str {
    let file = Path::new(report["file"].as_str().unwrap());
    file.file_stem().unwrap().to_str().unwrap()
}
