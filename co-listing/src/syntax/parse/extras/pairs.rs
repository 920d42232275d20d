//! Which `if`, `while`, `for` and `when` have a closing word, in a text that has met no compiler.
//!
//! `endwhile` closes the nearest `while`, or the one that it stands under. A bare `end` closes a
//! `begin`, unless the listing has too many for that and it stands under a head that had none.

use std::collections::HashSet;

use crate::message::At;
use crate::syntax::lex::Token;
use crate::syntax::parse::body::ENDS;

/// The heads that may have a closing word, and those that must.
const SOFT: &[&str] = &["if", "while", "for", "when"];
const HARD: &[&str] = &["begin", "select", "case"];

/// How many tokens of a line are looked at, and how many open heads are kept.
const FARTHEST: usize = 200;
const MOST_OPEN: usize = 1000;

/// The word after the `end` at the start of these tokens, if it says what is closed.
pub fn suffix(tokens: &[Token]) -> Option<&str> {
    match tokens {
        [end, word, next, ..] if end.key == "end" && !word.starts_line => {
            let is_last =
                next.starts_line || next.is_any(&[";", "."]) || next.is_word(&["else", "end"]);
            let is_name =
                !word.key.is_empty() && !word.is_word(&["else", "end", "coend", "forever"]);
            (is_last && is_name).then_some(&word.key)
        }
        _ => None,
    }
}

struct Head<'a> {
    token: &'a Token,
    is_hard: bool,
    /// Whether its line already holds a whole body.
    seems_whole: bool,
}

/// What the closing word at the start of these tokens names: `if` for `endif`, and nothing for
/// `end`.
fn closed_kind(tokens: &[Token]) -> Option<&str> {
    let named = tokens[0]
        .key
        .strip_prefix("end")
        .filter(|_| tokens[0].is_word(ENDS))?;
    Some(suffix(tokens).unwrap_or(named))
}

pub fn paired(tokens: &[Token]) -> HashSet<At> {
    let ends = tokens.iter().filter(|token| token.key == "end").count();
    let hard = tokens.iter().filter(|token| token.is_word(HARD)).count();
    let mut paired = HashSet::new();
    let mut open: Vec<Head<'_>> = Vec::new();
    for (position, token) in tokens.iter().enumerate() {
        let rest = &tokens[position..];
        let previous = &tokens[position.saturating_sub(1)];
        if position > 0 && suffix(&tokens[position - 1..]).is_some() {
            continue;
        }
        if token.is_word(&["process", "thread", "procedure", "function", "monitor"]) {
            open.clear();
        } else if token.is_word(SOFT) || token.is_word(HARD) {
            let line = rest[1..]
                .iter()
                .take(FARTHEST)
                .take_while(|token| !token.starts_line);
            let is_chained = previous.key == "else" && !token.starts_line;
            if open.len() == MOST_OPEN {
                open.remove(0);
            }
            open.push(Head {
                token,
                is_hard: token.is_word(HARD),
                seems_whole: is_chained
                    || line.clone().any(|token| token.is_word(&["begin", "skip"]))
                    || line.last().is_some_and(|last| last.is(";")),
            });
        } else if let Some(kind) = closed_kind(rest) {
            let wall = open.iter().rposition(|head| head.is_hard);
            let first = wall.map_or(0, |wall| wall + 1);
            let block = wall.map(|wall| open[wall].token);
            let partner = match kind {
                "" if ends > hard => partner_of_end(token, &open[first..], block),
                "" => None,
                _ => partner_by_name(token, kind, &open[first..]),
            };
            match partner {
                Some(partner) => {
                    paired.insert(open[first + partner].token.at);
                    open.truncate(first + partner);
                }
                None => open.truncate(wall.unwrap_or(0)),
            }
        }
    }
    paired
}

/// `block` is the `begin` that the `end` closes otherwise.
fn partner_of_end(end: &Token, heads: &[Head<'_>], block: Option<&Token>) -> Option<usize> {
    heads.iter().rposition(|head| {
        if end.starts_line {
            !head.seems_whole
                && head.token.indent == end.indent
                && block.is_none_or(|block| block.indent < end.indent)
        } else {
            let is_on_line = |token: &Token| token.at.line == end.at.line;
            is_on_line(head.token) && block.is_none_or(|block| block.indent < head.token.indent)
        }
    })
}

fn partner_by_name(end: &Token, kind: &str, heads: &[Head<'_>]) -> Option<usize> {
    let fits = |head: &Head<'_>| {
        head.token.key == kind || ["do", "loop"].contains(&kind) && head.token.key != "if"
    };
    let find =
        |test: &dyn Fn(&Head<'_>) -> bool| heads.iter().rposition(|head| fits(head) && test(head));
    let is_above = |head: &Head<'_>| end.starts_line && head.token.indent == end.indent;
    find(&|head| head.token.at.line == end.at.line)
        .or_else(|| {
            find(&|head| is_above(head) && !head.seems_whole).filter(|_| !follows_whole(end, heads))
        })
        .or_else(|| find(&is_above))
        .or_else(|| find(&|_| true))
}

/// Whether the closing word stands right under a head that has its body on its own line.
fn follows_whole(end: &Token, heads: &[Head<'_>]) -> bool {
    heads.last().is_some_and(|head| {
        head.token.at.line + 1 == end.at.line && head.token.indent == end.indent
    })
}
