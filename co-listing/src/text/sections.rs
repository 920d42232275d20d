//! The words that name the critical section, and the rest of a loop, in students' languages.

use super::spelling::words;

#[rustfmt::skip]
const CRITICAL: &[&str] = &[
    "seccion critica", "critical section", "sc", "cs", "region critica", "critical region",
    "sezione critica", "kritisk seksjon", "kritisk region", "seccioncritica", "criticalsection",
    "critical",
];
#[rustfmt::skip]
const NONCRITICAL: &[&str] = &[
    "seccion no critica", "non critical section", "noncritical section", "snc", "ncs", "no critica",
    "no critical section", "sezione non critica", "ikke kritisk seksjon", "seccionnocritica",
    "noncriticalsection", "non critical", "noncritical", "remainder section",
];

#[derive(Clone, Copy, PartialEq)]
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
