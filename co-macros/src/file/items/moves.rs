//! Where the file may move a `Shared` itself. Anywhere else, a field that is one means its value.

use std::ops::RangeInclusive;

use super::{Token, bracketed, from_sign, lines, listed};

#[derive(Default)]
pub struct Moves {
    /// The functions that take one by value.
    takers: Vec<String>,
    /// The lines of those that return one.
    givers: Vec<RangeInclusive<usize>>,
    /// The names on which a method of a `Shared` is called.
    receivers: Vec<String>,
}

fn owns_shared(ty: &[Token<'_>]) -> bool {
    let mut before = ty.iter().take_while(|token| token.text != "&");
    before.any(|token| token.text == "Shared")
}

impl Moves {
    pub(super) fn of(tokens: &[Token<'_>]) -> Moves {
        let mut moves = Moves::default();
        for (at, token) in tokens.iter().enumerate() {
            let next = |ahead: usize| tokens.get(at + ahead).map_or("", |token| token.text);
            let is_field = tokens[..at].last().is_some_and(|last| last.text == ".");
            match (token.text, next(1), next(2), next(4)) {
                ("fn", ..) => _ = moves.add_function(&tokens[at + 1..]),
                (name, ".", "set" | "update", _) | (name, ".", "get", ")") if !is_field => {
                    moves.receivers.push(name.to_owned());
                }
                _ => {}
            }
        }
        moves
    }

    /// Reads what follows `fn`.
    fn add_function(&mut self, tokens: &[Token<'_>]) -> Option<()> {
        let (name, mut rest) = tokens.split_first()?;
        if rest.first()?.text == "<" {
            rest = bracketed(rest).1;
        }
        let (params, rest) = bracketed(from_sign(rest, &["("])?);
        if listed(params).any(owns_shared) {
            self.takers.push(name.text.to_owned());
        }
        let body = from_sign(rest, &["{"])?;
        if owns_shared(&rest[..rest.len() - body.len()]) {
            self.givers.push(lines(body));
        }
        Some(())
    }

    /// Whether code on this line may want the variable itself, if it hands it to `callee`.
    pub fn may_want(&self, callee: &str, line: usize) -> bool {
        self.takers.iter().any(|taker| taker == callee)
            || self.givers.iter().any(|lines| lines.contains(&line))
    }

    /// Whether something of this name is used as a variable in plain Rust.
    pub fn is_receiver(&self, name: &str) -> bool {
        self.receivers.iter().any(|receiver| receiver == name)
    }
}
