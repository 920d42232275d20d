//! What only some notations have, and their `Syntax` or their `Grammar` switches on.
//!
//! `overview` and `pairs` look through all tokens beforehand, and `unread` refuses what is not
//! taken. `sections`, `units` and `clauses` read the notations after Pascal, and `slides` the
//! mathematics of a lecture. `lower` makes the trees that several need.

pub mod clauses;
pub mod lower;
pub mod overview;
mod pairs;
pub mod sections;
pub mod slides;
pub mod units;
pub mod unread;

use super::{Parser, Result};
use crate::syntax::ast::{Stmt, StmtKind};

impl Parser<'_> {
    /// The statement here, if it is one that only the notations with keyword bodies have.
    pub fn keyword_led(&mut self) -> Result<Option<Stmt>> {
        if let Some(stmt) = self.section_item()? {
            return Ok(Some(stmt));
        }
        let start = self.cursor.position();
        let is_pascal = self.notation.syntax.has_begin_and_end;
        let is_named = self.cursor.has_word(1);
        let key = self.cursor.peek().key.as_str();
        let kind = match key {
            _ if self.overview.routines.contains(key) => {
                let target = self.unary()?;
                StmtKind::Expr(self.assignment(target)?)
            }
            "begin" => {
                return self
                    .headed(start, |this| this.compound_block().map(StmtKind::Block))
                    .map(Some);
            }
            "program" | "export" if is_pascal && is_named => {
                self.cursor.skip(1);
                self.list(|this| this.name("a name"))?;
                if self.cursor.has_sign(0, &["("]) {
                    self.cursor.skip_brackets()?;
                }
                lower::NOTHING
            }
            "initially" | "inizialmente" | "inicialmente" if is_named => {
                self.cursor.skip(1);
                return self.nested(Parser::statement).map(Some);
            }
            "case" if is_pascal => return self.case().map(Some),

            "writeln" if is_pascal => self.output()?,
            "write"
                if self.notation.is_compiled
                    || self.overview.occurrences.contains_key("writeln") =>
            {
                self.output()?
            }
            _ => return Ok(None),
        };
        self.ended(start, kind).map(Some)
    }

    /// The simple statement from the token `start` to here, with its `;`.
    pub fn ended(&mut self, start: usize, kind: StmtKind) -> Result<Stmt> {
        let stmt = self.headed(start, |_| Ok(kind))?;
        self.end_statement()?;
        Ok(stmt)
    }
}
