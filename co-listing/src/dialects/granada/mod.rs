//! Granada's notation: `begin ... end`, with no compiler behind it.

mod messages;

use cobegin_runtime::run::settings::Entry;

use super::Dialect;
use crate::message::Code;
use crate::notation::{Meanings, Notation, Phrases, Syntax};
use crate::syntax::ast::{Block, StmtKind};
use crate::syntax::parse::extras::lower;
use crate::syntax::parse::extras::lower::starts_processes;
use crate::syntax::parse::{Grammar, Parser, body};

pub static DIALECT: Dialect = Dialect {
    name: "granada",
    title: "Granada's notation",
    ending: None,
    is_shown_by: |signs| signs.has_pascal_blocks,
    notation: Notation {
        is_compiled: false,
        syntax: Syntax {
            closers: &["until", "forever"],
            has_closing_words: true,
            ..Syntax::PASCAL
        },
        meanings: Meanings {
            entry: Entry::Fifo,
            ignores_case: true,
            has_ordinal_functions: true,
            marks_by_comments: true,
            has_named_ports: false,

            ..Meanings::HOARE
        },
        phrases: Phrases {
            semaphore_verbs: ["sem_wait", "sem_signal"],
            condition_verbs: "`c.wait()`, `c.signal()` and `c.queue()`",
            callers: "process User[id : 1..3];\n{locals}begin\n{calls}end",
            ..Phrases::PASCAL
        },
    },
    grammar: Grammar {
        statement: |parser| messages::granada_statement(parser),
        keywords: &["when"],
        closes: |parser, count| messages::starts_branch(&parser.cursor, count),
        listing: main_block_first,
    },
};

/// The listing with a main block that only sets first values before the processes.
fn main_block_first(parser: &mut Parser<'_>) -> Block {
    let block = body::listing(parser);
    let mut block = lower::with_symbols_first(parser, block);
    let process = block
        .iter()
        .position(|stmt| matches!(stmt.kind, StmtKind::Process(_)));
    let main = block
        .iter()
        .rposition(|stmt| matches!(stmt.kind, StmtKind::Block(_) | StmtKind::Co(_)));
    let Some((process, main)) = process.zip(main) else {
        return block;
    };
    if !matches!(&block[main].kind, StmtKind::Block(inner) if !starts_processes(inner)) {
        let text = "this process would start by itself, while a `cobegin` starts others; name it \
                    there too, with no range in its header, or remove the `cobegin`";
        parser.log.error(Code::Misplaced, block[process].at, text);
    } else if process < main {
        let text = "The main block runs before the processes start.";
        parser.log.assume(
            block[main].at.line,
            text,
            "a `cobegin` in it that names them",
        );
        block[process..=main].rotate_right(1);
    }
    block
}
