//! Tells which section some words name: the critical one, or the rest of a loop.

use super::spelling::words;
use super::vocabulary;
use super::vocabulary::{CRITICAL, NONCRITICAL};

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Section {
    Critical,
    Noncritical,
}

/// The section that a text names, if it says nothing else.
pub fn section_in(text: &str) -> Option<Section> {
    // `CS1` and `critical section B` name it for one process.
    let name = text.rsplit('的').next().unwrap_or(text);
    let name = name.split_once(" (").map_or(name, |(name, _)| name);
    let whole = words(name);
    let whole = Vec::from_iter(
        whole
            .split(' ')
            .filter(|word| !vocabulary::ROUND_SECTIONS.has(word)),
    )
    .join(" ");
    let shared = whole
        .rsplit_once(" for ")
        .filter(|(_, who)| vocabulary::READERS.has(who) || vocabulary::WRITERS.has(who));
    let unnumbered = shared
        .map_or(whole.as_str(), |(section, _)| section)
        .trim_end_matches(|letter: char| letter.is_ascii_digit())
        .trim_end();
    let unlabelled = unnumbered
        .rsplit_once(' ')
        .filter(|(rest, label)| label.len() == 1 && rest.len() > 1);
    let words = unlabelled.map_or(unnumbered, |(rest, _)| rest).to_owned();
    if CRITICAL.contains(&words.as_str()) {
        return Some(Section::Critical);
    }
    NONCRITICAL
        .contains(&words.as_str())
        .then_some(Section::Noncritical)
}

/// The section whose name a text starts with, as `{ resto ... }` does. It may say that
/// the section starts here, and not that it ends.
pub fn section_at_start(text: &str) -> Option<Section> {
    let all = words(text);
    if all
        .split(' ')
        .any(|word| vocabulary::SECTION_ENDS.has(word))
    {
        return None;
    }
    let is_opening = |word: &&str| vocabulary::BEFORE_SECTIONS.has(word);
    let words = Vec::from_iter(all.split(' ').skip_while(is_opening)).join(" ") + " ";
    let starts = |name: &&str| {
        words
            .strip_prefix(name)
            .is_some_and(|rest| rest.starts_with(' '))
    };
    if NONCRITICAL.iter().chain(vocabulary::REST).any(starts) {
        return Some(Section::Noncritical);
    }
    CRITICAL.iter().any(starts).then_some(Section::Critical)
}

/// The section that a process says it is in by printing this. `leaving critical section` says no
/// such thing.
pub fn section_printed(text: &str) -> Option<Section> {
    let words = words(text);
    let is_filler = |word: &&str| {
        let is_label = word.len() <= 2 || word.ends_with(char::is_numeric);
        vocabulary::FILLERS.has(word) || is_label && !vocabulary::NO_LABELS.has(word)
    };
    let rest: Vec<&str> = words.split(' ').filter(|word| !is_filler(word)).collect();
    section_in(&rest.join(" "))
}
