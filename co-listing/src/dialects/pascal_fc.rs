//! The part of Pascal-FC that is like BACI's Pascal.

use cobegin_runtime::run::settings::Entry;

use super::{Dialect, baci_pascal};
use crate::notation::{Meanings, Notation, Phrases, Syntax};
use crate::syntax::parse::Grammar;

pub static DIALECT: Dialect = Dialect {
    name: "pascal-fc",
    title: "Pascal-FC",
    ending: Some("pfc"),
    is_shown_by: |signs| {
        signs.is_pascal_program()
            && !signs.has(baci_pascal::WORDS)
            && (signs.has_pair(&["resume", "initial"], "(") || signs.has(&["export", "forever"]))
    },
    notation: Notation {
        is_compiled: true,
        syntax: Syntax::PASCAL,
        meanings: Meanings {
            entry: Entry::Fifo,
            ..Meanings::COMPILED_PASCAL
        },
        phrases: Phrases::PASCAL,
    },
    grammar: Grammar::KEYWORDS,
};
