//! What must be known of the whole listing before its first statement can be read.

use std::collections::{HashMap, HashSet};

use super::borrowed::labels::Colons;
use super::pairs::paired;
use crate::message::At;
use crate::notation::Notation;
use crate::syntax::lex::{Kind, Token};
use crate::syntax::parse::expr::NULLS;

/// All names here are folded.
#[derive(Default)]
pub struct Overview<'a> {
    /// The `if`, `while`, `for` and `when` whose statements run up to a closing word.
    pub paired: HashSet<At>,
    /// The procedures and functions, and the processes that a compiler takes for such.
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
    /// How often each word occurs.
    pub occurrences: HashMap<&'a str, usize>,
    pub colons: Colons<'a>,
    /// The labels that a `goto` names.
    pub jumps: HashSet<&'a str>,
    /// The words that somewhere are all of a statement.
    pub commands: HashSet<&'a str>,
    /// Whether the listing gives `null` or `nil` a value of its own.
    pub defines_null: bool,
}

impl<'a> Overview<'a> {
    pub fn of(text: &'a str, tokens: &'a [Token], notation: &Notation) -> Self {
        let mut overview = Overview {
            colons: Colons::of(text, tokens, notation),
            ..Overview::default()
        };
        let mut in_cobegin = false;
        for (position, pair) in tokens.windows(2).enumerate() {
            let [token, next] = [&pair[0], &pair[1]];
            *overview.occurrences.entry(&token.key).or_default() += 1;
            overview.defines_null |= token.is_word(NULLS) && next.is_any(&["=", ":="]);
            if next.kind != Kind::Word {
                continue;
            }
            if token.key == "goto" {
                overview.jumps.insert(&next.key);
            }
            let after = &tokens[position + 2];
            let starts = next.starts_line || token.is_any(&[";", "{", ")"]) || token.key == "else";
            if starts && (after.starts_line || after.is_any(&[";", "}"])) {
                overview.commands.insert(&next.key);
            }
            let is_called = after.is("(");
            let is_routine = token.is_word(notation.syntax.result_types) && is_called
                || notation.syntax.has_begin_and_end
                    && (token.is_word(&["procedure", "function"])
                        || notation.is_compiled && token.key == "process");
            // On a slide, `send` and `receive` keep their meaning beside a procedure of that name.
            if is_routine && (notation.is_compiled || !next.is_word(&["send", "receive"])) {
                overview.routines.insert(&next.key);
            }
            if notation.syntax.has_begin_and_end
                && token.key == "fork"
                && !tokens[position.saturating_sub(1)].is_any(&["=", ":="])
            {
                overview.forked.insert(&next.key);
            }
            if token.is_word(&["process", "proceso", "thread"]) {
                overview.processes.insert(&next.key);
            }
            overview.declares_barrier |= next.key == "barrier"
                && token.kind == Kind::Word
                && !next.starts_line
                && !token.is_word(&["else", "do", "then", "begin"]);
        }
        for token in tokens.iter().filter(|token| token.kind == Kind::Word) {
            in_cobegin = token.key == "cobegin" || in_cobegin && token.key != "coend";
            if in_cobegin {
                overview.started.insert(&token.key);
            }
            let is_title = tokens[0].key == "program" && token.at == tokens[1].at;
            if notation.syntax.has_begin_and_end && notation.is_compiled && !is_title {
                overview.spellings.entry(&token.key).or_insert(token);
            }
        }
        if notation.syntax.has_closing_words {
            overview.paired = paired(tokens);
        }
        overview
    }
}
