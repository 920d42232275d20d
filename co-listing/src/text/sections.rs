//! The words that name the critical section, and the rest of a loop, in students' languages.

use super::spelling::words;

#[rustfmt::skip]
const CRITICAL: &[&str] = &[
    "seccion critica", "critical section", "sc", "cs", "region critica", "critical region",
    "sezione critica", "kritisk seksjon", "kritisk region", "seccioncritica", "criticalsection",
    "critical", "zona critica", "s c",
];
#[rustfmt::skip]
const NONCRITICAL: &[&str] = &[
    "seccion no critica", "non critical section", "noncritical section", "snc", "ncs", "no critica",
    "no critical section", "sezione non critica", "ikke kritisk seksjon", "seccionnocritica",
    "noncriticalsection", "non critical", "noncritical", "remainder section", "zona no critica",
    "resto seccion", "resto de seccion", "resto de la seccion", "resto de sentencias",
];

/// What may stand beside a section's name in a line that a process prints from inside it.
const FILLERS: &[&str] = &[
    "process", "proceso", "processo", "thread", "task", "inside", "the", "its", "now", "esta",
    "nella",
];

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Section {
    Critical,
    Noncritical,
}

/// The section that a text names, if it says nothing else.
pub fn section_in(text: &str) -> Option<Section> {
    let words = words(text);
    if CRITICAL.contains(&words.as_str()) {
        return Some(Section::Critical);
    }
    NONCRITICAL
        .contains(&words.as_str())
        .then_some(Section::Noncritical)
}

/// The section whose name a text starts with, as Granada's `{ resto ... }` does. It may say that
/// the section starts here, and not that it ends.
pub fn section_at_start(text: &str) -> Option<Section> {
    let all = words(text);
    if all
        .split(' ')
        .any(|word| ["fin", "final", "end", "ends"].contains(&word))
    {
        return None;
    }
    let is_opening = |word: &&str| {
        [
            "inicio", "comienzo", "start", "begin", "de", "of", "la", "the",
        ]
        .contains(word)
    };
    let words = Vec::from_iter(all.split(' ').skip_while(is_opening)).join(" ") + " ";
    let starts = |name: &&str| {
        words
            .strip_prefix(name)
            .is_some_and(|rest| rest.starts_with(' '))
    };
    if NONCRITICAL.iter().chain(&["resto"]).any(starts) {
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
        FILLERS.contains(word) || is_label && !["no", "cs", "sc"].contains(word)
    };
    let rest: Vec<&str> = words.split(' ').filter(|word| !is_filler(word)).collect();
    section_in(&rest.join(" "))
}
