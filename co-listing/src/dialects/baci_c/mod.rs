//! BACI's subset of C++.

mod statements;

use super::Dialect;
use super::baci_pascal::{MEANINGS, PHRASES, WORDS};
use crate::notation::{Meanings, Notation, Phrases, Syntax};
use crate::syntax::parse::Grammar;

#[rustfmt::skip]
const RESERVED: &[&str] = &[
    "if", "else", "while", "for", "do", "return", "break", "continue", "switch", "case", "default",
    "cobegin",
];

pub static DIALECT: Dialect = Dialect {
    name: "baci-c",
    title: "BACI C--",
    ending: Some("cm"),
    is_shown_by: |signs| {
        let has_main = signs.has_pair(&["main"], "(")
            && signs.has_pair(&["cobegin"], "{")
            && !signs.has(&["coend"]);
        !signs.has_pascal_blocks && (has_main || signs.has(WORDS))
    },
    notation: Notation {
        is_compiled: true,
        syntax: Syntax {
            reserved: RESERVED,
            closers: &["}", "else", "case", "default"],
            is_case_sensitive: true,
            slashes_part_arms: false,
            mod_keeps_sign: true,
            result_types: &["void", "int", "char", "bool"],
            ..Syntax::PLAIN
        },
        meanings: Meanings {
            ignores_case: false,
            has_ordinal_functions: false,
            ..MEANINGS
        },
        phrases: Phrases {
            declaration: "{type} {name}",
            integer: "int",
            assigns: "=",
            equals: "==",
            block: "braces",
            block_end: "}",
            by_reference: None,
            callers: "void user(int id) {\n{locals}{calls}}\n\
main() { cobegin { user(1); user(2); user(3); } }",
            ..PHRASES
        },
    },
    grammar: Grammar {
        statement: |parser| statements::c_statement(parser).map(Some),
        ..Grammar::KEYWORDS
    },
};
