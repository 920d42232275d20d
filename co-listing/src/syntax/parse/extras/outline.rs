//! What must be known of the whole listing before its first statement can be read.

use std::collections::{HashMap, HashSet};

use super::pairs::paired;
use crate::message::At;
use crate::options::Dialect;
use crate::syntax::lex::{Kind, Token};

/// All names here are folded.
#[derive(Default)]
pub struct Outline<'a> {
    /// The `if`, `while`, `for` and `when` whose statements run up to a closing word.
    pub paired: HashSet<At>,
    /// The procedures and functions, but for those of Granada's monitors.
    pub routines: HashSet<&'a str>,
    pub processes: HashSet<&'a str>,
    /// The words between a `cobegin` and its `coend`.
    pub started: HashSet<&'a str>,
    /// The procedures that `fork P` starts, which `join P` names again.
    pub forked: HashSet<&'a str>,
    /// Where a compiler ignores case, the first spelling of each word.
    pub spellings: HashMap<&'a str, &'a Token>,
    /// Whether `barrier(...)` is a part of a declaration, or is declared.
    pub declares_barrier: bool,
}

impl<'a> Outline<'a> {
    pub fn of(tokens: &'a [Token], dialect: Dialect) -> Self {
        let mut outline = Outline::default();
        let mut in_cobegin = false;
        for (position, pair) in tokens.windows(2).enumerate() {
            let [token, next] = [&pair[0], &pair[1]];
            if next.kind != Kind::Word {
                continue;
            }
            let is_called = tokens[position + 2].is("(");
            let is_routine = match dialect {
                Dialect::BaciC => token.is_word(&["void", "int", "char", "bool"]) && is_called,
                _ => {
                    dialect.is_pascal() && token.is_word(&["procedure", "function"])
                        || dialect.is_compiled() && token.key == "process"
                }
            };
            // Granada's `send` and `wait` keep their meaning beside a monitor's procedure of that
            // name.
            if is_routine && (dialect.is_compiled() || !next.is_word(&["send", "receive"])) {
                outline.routines.insert(&next.key);
            }
            if dialect.is_pascal()
                && token.key == "fork"
                && !tokens[position.saturating_sub(1)].is_any(&["=", ":="])
            {
                outline.forked.insert(&next.key);
            }
            if token.is_word(&["process", "proceso", "thread"]) {
                outline.processes.insert(&next.key);
            }
            outline.declares_barrier |= next.key == "barrier"
                && token.kind == Kind::Word
                && !next.starts_line
                && !token.is_word(&["else", "do", "then", "begin"]);
        }
        for token in tokens.iter().filter(|token| token.kind == Kind::Word) {
            in_cobegin = token.key == "cobegin" || in_cobegin && token.key != "coend";
            if in_cobegin {
                outline.started.insert(&token.key);
            }
            let is_title = tokens[0].key == "program" && token.at == tokens[1].at;
            if dialect.is_pascal() && dialect.is_compiled() && !is_title {
                outline.spellings.entry(&token.key).or_insert(token);
            }
        }
        if matches!(dialect, Dialect::Granada | Dialect::Genoa) {
            outline.paired = paired(tokens);
        }
        outline
    }
}
