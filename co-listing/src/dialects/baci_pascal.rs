//! BACI's Pascal.

use super::Dialect;
use crate::notation::{Meanings, Notation, Phrases, Random, Syntax};
use crate::syntax::parse::Grammar;

/// The words that only BACI has.
pub const WORDS: &[&str] = &["waitc", "signalc", "binarysem", "initialsem"];

/// What both of BACI's languages mean.
pub const MEANINGS: Meanings = Meanings {
    usual_rank: Some(10),
    binary_overflow_fails: true,
    random: Random::Below,
    prints_by_parts: true,
    ..Meanings::COMPILED_PASCAL
};

pub const PHRASES: Phrases = Phrases {
    condition_verbs: "`waitc(c)`, `signalc(c)` and `empty(c)`",
    names_monitors: false,
    ..Phrases::PASCAL
};

pub static DIALECT: Dialect = Dialect {
    name: "baci-pascal",
    title: "BACI Pascal",
    ending: Some("pm"),
    is_shown_by: |signs| signs.has_pascal_blocks && signs.has(WORDS) || signs.is_pascal_program(),
    notation: Notation {
        is_compiled: true,
        syntax: Syntax {
            mod_keeps_sign: true,
            ..Syntax::PASCAL
        },
        meanings: MEANINGS,
        phrases: PHRASES,
    },
    grammar: Grammar::KEYWORDS,
};
