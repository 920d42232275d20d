//! What stands between brackets: arguments, tuples and the values of an array.

use super::BITS;
use crate::syntax::ast::{Expr, ExprKind, Repeated};
use crate::syntax::parse::{Context, Parser, Result};

impl Parser<'_> {
    /// The values of an array: `[n] 0`, `1, 2`, `[n], 0`, `0, ..., 0`.
    pub fn runs(&mut self) -> Result<Vec<Repeated>> {
        let mut runs = Vec::new();
        while !self.cursor.peek().is_any(&[")", "]", "}"]) {
            let start = self.cursor.position();
            let mut counts = Vec::new();
            while self.cursor.peek().is("[") && self.is_count() {
                counts.extend(self.bracketed(|this| this.list(Parser::argument))?);
                self.cursor.eat(",");
            }
            let value = if self.cursor.peek().is_any(&["...", ".."]) {
                self.primary()?
            } else {
                self.nested(Parser::value)?
            };
            runs.push(Repeated { counts, value });
            let is_elided = self.cursor.peek().is_any(&["...", ".."])
                || self.cursor.previous().is_any(&["...", ".."]);
            if !self.cursor.eat(",") && (!is_elided || self.cursor.position() == start) {
                break;
            }
        }
        Ok(runs)
    }

    /// Whether the `[` here opens a count, and not an inner list.
    fn is_count(&self) -> bool {
        self.cursor.past_brackets(0).is_some_and(|after| {
            let next = self.cursor.ahead(after);
            let ends_list = next.is_any(&[")", "]", "}"])
                || next.is(",") && self.cursor.ahead(after + 1).is("[");
            !ends_list
        })
    }

    /// One of a list in brackets. It may be a range, or be declared in passing.
    pub fn argument(&mut self) -> Result<Expr> {
        if self
            .cursor
            .peek()
            .is_word(&["in", "out", "inout", "var", "ref"])
            && self.cursor.has_word(1)
            && self.starts_operand(1)
        {
            self.cursor.skip(1);
        }
        let is_last = self.cursor.has_sign(2, &[",", ")"]) && !self.context.in_condition;
        if self.starts_operand(0)
            && self.cursor.has_word(0)
            && self.cursor.has_word(1)
            && is_last
            && !self.cursor.peek().is_word(&["not", "empty", "new"])
        {
            self.cursor.skip(1);
            let name = self.name("a name")?;
            return Ok(Expr::new(name.at, ExprKind::Declared(name)));
        }
        let first = self.value()?;
        if !self.cursor.eat_any(&["..", "...", ":"]) {
            return Ok(first);
        }
        let at = first.at;
        let last = self.binary(BITS)?;
        Ok(Expr::new(
            at,
            ExprKind::Range(Box::new(first), Box::new(last)),
        ))
    }

    pub fn arguments(&mut self) -> Result<Vec<Expr>> {
        let context = Context {
            in_condition: self.notation.syntax.has_begin_and_end,
            ..self.context
        };
        self.with(context, |this| {
            this.bracketed(|this| this.list(Parser::argument))
        })
    }

    pub fn parenthesised(&mut self) -> Result<Expr> {
        let at = self.cursor.previous().at;
        if self.cursor.peek().is("[") {
            return Ok(Expr::new(at, ExprKind::List(self.runs()?)));
        }
        let mut parts = self.list(Parser::argument)?;
        if parts.len() == 1 {
            return Ok(parts.remove(0));
        }
        Ok(Expr::new(at, ExprKind::Tuple(parts)))
    }
}
