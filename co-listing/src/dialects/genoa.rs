//! Genoa's notation: `while (B) do ... endwhile`.

use super::Dialect;
use crate::notation::{Meanings, Notation, Phrases, Syntax};
use crate::syntax::parse::Grammar;

pub static DIALECT: Dialect = Dialect {
    name: "genoa",
    title: "Genoa's notation",
    ending: None,
    is_shown_by: |signs| !signs.has_pascal_blocks && signs.has(&["endwhile", "sezione"]),
    notation: Notation {
        is_compiled: false,
        syntax: Syntax {
            closers: &["until"],
            has_keyword_bodies: true,
            has_closing_words: true,
            has_flat_processes: true,
            has_open_families: true,
            prefers_pairs: true,
            assigns_several: true,
            has_sets: true,
            mod_binds_last: true,
            ..Syntax::PLAIN
        },
        meanings: Meanings {
            bounds_tickets: true,
            refuses_ordered_symbols: true,
            ..Meanings::PLAIN
        },
        phrases: Phrases {
            equals: "==",
            semaphore_verbs: ["P", "V"],
            block: "a list with its `endif`, `endwhile` or `endfor`",
            block_end: "}",
            co: "co",
            by_reference: None,
            callers: Phrases::PLAIN.callers,
            ..Phrases::PASCAL
        },
    },
    grammar: Grammar::KEYWORDS,
};
