//! The dialects. Each is a [`Notation`], a [`Grammar`] and the signs by which it is known.
//!
//! To add one, give it a file or a folder here, and a line in [`DIALECTS`]. It may use `syntax`,
//! and all below that.

mod andrews;
mod baci_c;
mod baci_pascal;
mod genoa;
mod granada;
mod pascal_fc;
mod signs;
mod textbooks;

use std::path::Path;

use crate::notation::Notation;
use crate::syntax::parse::Grammar;
use crate::text::Source;
use signs::Signs;

/// A listing is in the last of these whose signs it shows.
const DIALECTS: &[&Dialect] = &[
    &andrews::DIALECT,
    &genoa::DIALECT,
    &granada::DIALECT,
    &textbooks::C_LIKE,
    &textbooks::LITTLE_BOOK,
    &textbooks::PASCAL_LIKE,
    &baci_c::DIALECT,
    &baci_pascal::DIALECT,
    &pascal_fc::DIALECT,
    &textbooks::BEN_ARI,
];

/// A course's or a tool's notation.
pub struct Dialect {
    /// What `--dialect` calls it.
    pub(crate) name: &'static str,
    /// What a sentence calls it.
    pub(crate) title: &'static str,
    /// The ending of the files that are in it, whatever they hold.
    ending: Option<&'static str>,
    is_shown_by: fn(&Signs) -> bool,
    pub(crate) notation: Notation,
    pub(crate) grammar: Grammar,
}

impl Dialect {
    pub(crate) fn named(name: &str) -> Option<&'static Dialect> {
        DIALECTS
            .iter()
            .copied()
            .find(|dialect| dialect.name.eq_ignore_ascii_case(name))
    }

    pub(crate) fn names() -> Vec<&'static str> {
        DIALECTS.iter().map(|dialect| dialect.name).collect()
    }

    /// The endings of files that belong to some dialect.
    pub fn endings() -> impl Iterator<Item = &'static str> {
        DIALECTS.iter().filter_map(|dialect| dialect.ending)
    }

    /// The one that a file's name says, or else the one that its text shows.
    pub(crate) fn of(file: &str, source: &Source) -> &'static Dialect {
        let ending = Path::new(file).extension().unwrap_or_default();
        let is_named = |dialect: &&Dialect| {
            dialect
                .ending
                .is_some_and(|own| ending.eq_ignore_ascii_case(own))
        };
        DIALECTS.iter().copied().find(is_named).unwrap_or_else(|| {
            let signs = Signs::of(source);
            let shown = DIALECTS
                .iter()
                .rfind(|dialect| (dialect.is_shown_by)(&signs));
            shown.expect("any text shows the first")
        })
    }

    /// Whether it is the one that a text with no signs is in, which therefore goes without saying.
    pub(crate) fn is_usual(&self) -> bool {
        std::ptr::eq(self, DIALECTS[0])
    }
}
