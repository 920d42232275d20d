//! What each stage makes of the listings in `listings/`, as snapshots.
//!
//! After a change that is meant, `INSTA_UPDATE=always cargo test -p cobegin-listing` rewrites them.
//! Read the difference before you commit it.

mod program;
mod run;
mod syntax;

use cobegin_runtime::run::stack::{STACK, with_stack};

use crate::options::Options;
use crate::text::Source;

/// One listing of a file. It starts with `== title`, and any flags after a colon.
struct Case {
    source: Source,
    options: Options,
}

impl Case {
    fn new(flags: &str, text: &str) -> Case {
        let mut options = Options::default();
        let words: Vec<&str> = flags.split_whitespace().collect();
        for pair in words.chunks(2) {
            match (pair[0], pair[1].split_once('=')) {
                ("-D", Some((name, value))) => {
                    _ = options.defines.insert(name.into(), value.into())
                }
                (spelt, _) => {
                    let flag = crate::MEANINGS
                        .iter()
                        .chain(crate::CLAIMS)
                        .find(|flag| flag.spelt() == spelt);
                    flag.unwrap()
                        .set(&mut options, || Ok(pair[1].into()))
                        .unwrap();
                }
            }
        }
        let source = Source::new(text, 1);
        Case { source, options }
    }
}

/// Each listing, with what `stage` makes of it.
fn shown(listings: &str, stage: fn(&Case) -> String) -> String {
    let mut shown = String::new();
    for case in format!("\n{listings}").split("\n== ").skip(1) {
        let (head, text) = case.split_once('\n').unwrap();
        let flags = head.split_once(": ").map_or("", |(_, flags)| flags);
        shown += &format!("== {head}\n");
        for (number, line) in (1..).zip(text.trim_end().lines()) {
            shown += &format!("{number:>2} | {line}\n");
        }
        let made = with_stack(16 * STACK, || stage(&Case::new(flags, text)));
        shown += &format!("\n{made}\n");
    }
    shown
}

/// The parts with commas between them.
fn commas<T>(parts: &[T], show: impl Fn(&T) -> String) -> String {
    Vec::from_iter(parts.iter().map(show)).join(", ")
}

/// The text after a word, or nothing.
fn optional<T>(word: &str, part: &Option<T>, show: impl Fn(&T) -> String) -> String {
    let shown = part.as_ref().map(|part| format!(" {word} {}", show(part)));
    shown.unwrap_or_default()
}

/// A head, with the lines of its body indented below it.
fn nested(head: &str, body: &str) -> String {
    let lines = body.lines().map(|line| format!("    {line}\n"));
    format!("{head}\n{}", String::from_iter(lines))
}

/// The names of those that are true, each after a space.
fn flags(all: &[(&str, bool)]) -> String {
    let set = all.iter().filter(|(_, is_set)| *is_set);
    set.map(|(name, _)| format!(" #{name}")).collect()
}

#[test]
fn parse() {
    insta::assert_snapshot!(shown(include_str!("listings/parse.txt"), run::parsed));
}

#[test]
fn resolve() {
    insta::assert_snapshot!(shown(include_str!("listings/resolve.txt"), run::resolved));
}

#[test]
fn guess() {
    insta::assert_snapshot!(shown(include_str!("listings/guess.txt"), run::guessed));
}

#[test]
fn interpret() {
    insta::assert_snapshot!(shown(
        include_str!("listings/interpret.txt"),
        run::interpreted
    ));
}

#[test]
fn judge() {
    insta::assert_snapshot!(shown(include_str!("listings/judge.txt"), run::judged));
}
