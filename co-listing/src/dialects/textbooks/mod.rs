//! The notations of operating-systems courses, in which the reader is left to see what a process
//! is.
//!
//! They share one grammar. `outline` reads the top of a listing, where `heads` tells which comments
//! and labels start a process, and `statements`, `types` and `monitors` read what only these have.
//! Then the passes of [`listing`] make an ordinary tree of that.

mod calls;
mod heads;
mod monitors;
mod outline;
mod passes;
mod signs;
mod statements;
mod types;

use super::Dialect;
use crate::notation::{Discipline, Meanings, Notation, Phrases, Syntax, Waking};
use crate::syntax::ast::Block;
use crate::syntax::parse::extras::lower::with_symbols_first;
use crate::syntax::parse::{Grammar, Parser};

const SYNTAX: Syntax = Syntax {
    has_frame: false,
    assigns_several: true,
    ..Syntax::PLAIN
};

const MEANINGS: Meanings = Meanings {
    discipline: Discipline::UrgentWait,
    waits_on_semaphores: true,
    verbs_show_types: true,
    asks_first_values: true,
    notify_continues: true,
    stores_old_values: true,
    calls_need_no_monitor: true,
    names_arms_by_calls: true,
    bounds_tickets: true,
    needs_processes: true,
    trusts_marks: true,
    ..Meanings::PLAIN
};

const PHRASES: Phrases = Phrases {
    semaphore: "semaphore",
    condition: "condition",
    semaphores: "`semaphore {name}[N] = {0};` or `{1}`",
    semaphore_verbs: ["wait", "signal"],
    co: "cobegin",
    callers: "void user(int id) {\n{locals}  while (true) {\n{calls}  }\n}",
    ..Phrases::PLAIN
};

const GRAMMAR: Grammar = Grammar {
    statement: |parser| statements::statement(parser),
    closes: |parser, count| parser.cursor.ahead(count).key == "parend",
    listing,
    ..Grammar::PLAIN
};

/// After Silberschatz, Tanenbaum and Stallings.
pub static C_LIKE: Dialect = Dialect {
    name: "c-like",
    title: "C-like pseudocode",
    ending: None,
    is_shown_by: signs::is_c_like,
    notation: Notation {
        is_compiled: false,
        syntax: Syntax {
            has_pointers: true,
            ..SYNTAX
        },
        meanings: MEANINGS,
        phrases: PHRASES,
    },
    grammar: GRAMMAR,
};

/// After the older editions of those books, and Tang's.
pub static PASCAL_LIKE: Dialect = Dialect {
    name: "pascal-like",
    title: "Pascal-like pseudocode",
    ending: None,
    is_shown_by: signs::is_pascal_like,
    notation: Notation {
        is_compiled: false,
        syntax: Syntax {
            closers: &["until", "forever"],
            has_closing_words: true,
            has_frame: false,
            ..Syntax::PASCAL
        },
        meanings: Meanings {
            ignores_case: true,
            has_ordinal_functions: true,
            ..MEANINGS
        },
        phrases: Phrases {
            callers: "procedure user(id: integer);\n{locals}begin repeat\n{calls}until false end;",
            ..Phrases::PASCAL
        },
    },
    grammar: GRAMMAR,
};

/// Downey's Little Book of Semaphores, which is nearly Python.
pub static LITTLE_BOOK: Dialect = Dialect {
    name: "little-book",
    title: "the notation of the Little Book of Semaphores",
    ending: None,
    is_shown_by: signs::is_little_book,
    notation: Notation {
        is_compiled: false,
        syntax: Syntax {
            has_starred_comments: true,
            indents_bodies: true,
            tab: 8,
            ..SYNTAX
        },
        meanings: MEANINGS,
        phrases: Phrases {
            declaration: "{name}",
            callers: "def user(id):\n  while True:\n{calls}",
            semaphores: "`{name} = [Semaphore(0) for i in range(n)]`",
            block: "an indented block",
            ..PHRASES
        },
    },
    grammar: GRAMMAR,
};

/// Ben-Ari's tables.
pub static BEN_ARI: Dialect = Dialect {
    name: "ben-ari",
    title: "Ben-Ari's notation",
    ending: None,
    is_shown_by: signs::is_ben_ari,
    notation: Notation {
        is_compiled: false,
        syntax: Syntax {
            assigns_by_arrow: true,
            indents_bodies: true,
            has_tables: true,
            ..SYNTAX
        },
        meanings: Meanings {
            waking: Some(Waking::HandOff),
            ..MEANINGS
        },
        phrases: Phrases {
            integer: "integer",
            assigns: "←",
            equals: "=",
            condition_verbs: "`waitC(c)`, `signalC(c)` and `empty(c)`",
            block: "an indented block",
            ..PHRASES
        },
    },
    grammar: GRAMMAR,
};

fn listing(parser: &mut Parser<'_>) -> Block {
    let (mut block, kinds) = outline::read(parser);
    passes::values::settle(&mut block);
    passes::records::take_apart(parser, &mut block, &kinds);
    passes::primitives::recognise(parser, &mut block);
    passes::processes::find(parser, &mut block, &kinds);
    passes::values::gather(parser, &mut block, &kinds);
    passes::own::separate(parser, &mut block, &kinds);
    passes::primitives::put_to_sleep(parser, &mut block);
    passes::counts::guess(parser, &mut block);
    with_symbols_first(parser, block)
}
