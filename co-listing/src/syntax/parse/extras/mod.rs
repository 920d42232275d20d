//! What the other dialects write differently. Their expressions, and most statements of the
//! Pascal-like ones, are read by the files above.
//!
//! `outline` and `pairs` look through all tokens beforehand, and `unread` refuses what is not
//! taken.
//! `sections`, `units` and `clauses` read the Pascal-like notations, `select` Granada's messages,
//! `slides` the mathematics of Genoa and others, and `c` BACI's C--. `lower` makes the trees that
//! several need. This folder may use all of the parser.

mod c;
mod clauses;
mod lower;
mod outline;
mod pairs;
mod sections;
mod select;
mod slides;
mod units;
mod unread;

use super::body::ENDS;
use super::{Parser, Result};
use crate::options::Dialect;
use crate::syntax::ast::{Stmt, StmtKind};
use crate::syntax::lex::Token;

pub use lower::one_arm_each;
pub use outline::Outline;
pub use sections::Declared;
pub use slides::with_span;

#[rustfmt::skip]
const PASCAL_WORDS: &[&str] = &[
    "begin", "end", "cobegin", "coend", "if", "then", "else", "while", "for", "to", "downto", "do",
    "repeat", "until", "forever", "of", "and", "or", "mod", "div", "procedure", "function",
];

const C_WORDS: &[&str] = &[
    "if", "else", "while", "for", "do", "return", "break", "continue", "switch", "case", "default",
    "cobegin",
];

impl Parser<'_> {
    /// Whether the dialect keeps this word for itself.
    pub fn is_reserved(&self, token: &Token) -> bool {
        match self.dialect {
            Dialect::Andrews => false,
            Dialect::BaciC => C_WORDS.contains(&self.written(token)),
            Dialect::Genoa => token.is_word(ENDS),
            Dialect::Granada => {
                token.is_word(PASCAL_WORDS) || token.is_word(ENDS) || token.key == "when"
            }
            Dialect::BaciPascal | Dialect::PascalFc => token.is_word(PASCAL_WORDS),
        }
    }

    /// Whether a list of statements ends that far ahead, at a word of the dialect's own.
    pub fn is_dialect_closer(&self, count: usize) -> bool {
        let token = self.ahead(count);
        match self.dialect {
            Dialect::Andrews => false,
            Dialect::BaciC => ["}", "else", "case", "default"].contains(&self.written(token)),
            Dialect::Genoa => token.is_word(ENDS) || token.key == "until",
            Dialect::Granada => {
                token.is_word(ENDS)
                    || token.is_word(&["until", "forever"])
                    || self.starts_branch(count)
            }
            Dialect::BaciPascal | Dialect::PascalFc => {
                token.is_word(&["end", "coend", "else", "until", "forever"])
            }
        }
    }

    /// The statement here, unless it is one that Andrews' notation has too.
    pub fn dialect_statement(&mut self) -> Result<Option<Stmt>> {
        match self.dialect {
            Dialect::Andrews => return Ok(None),
            Dialect::BaciC => return self.c_statement().map(Some),
            _ => {}
        }
        if let Some(stmt) = self.section_item()? {
            return Ok(Some(stmt));
        }
        let start = self.position;
        let is_pascal = self.dialect.is_pascal();
        let is_named = self.has_word(1);
        let key = self.peek().key.as_str();
        let kind = match key {
            _ if self.outline.routines.contains(key) => {
                let target = self.unary()?;
                StmtKind::Expr(self.assignment(target)?)
            }
            "begin" => {
                return self
                    .headed(start, |this| this.compound_block().map(StmtKind::Block))
                    .map(Some);
            }
            "program" | "export" if is_pascal && is_named => {
                self.skip(1);
                self.list(|this| this.name("a name"))?;
                if self.has_sign(0, &["("]) {
                    self.skip_brackets()?;
                }
                lower::NOTHING
            }
            "initially" | "inizialmente" | "inicialmente" if is_named => {
                self.skip(1);
                return self.nested(Parser::statement).map(Some);
            }
            "case" if is_pascal => return self.case().map(Some),
            "select" if self.dialect == Dialect::Granada => return self.select().map(Some),
            _ if self.starts_message() => StmtKind::Transfer(self.process_message()?),
            "writeln" if is_pascal => self.output()?,
            "write" if self.dialect.is_compiled() || self.occurrences.contains_key("writeln") => {
                self.output()?
            }
            _ => return Ok(None),
        };
        self.ended(start, kind).map(Some)
    }

    /// The simple statement from the token `start` to here, with its `;`.
    fn ended(&mut self, start: usize, kind: StmtKind) -> Result<Stmt> {
        let stmt = self.headed(start, |_| Ok(kind))?;
        self.end_statement()?;
        Ok(stmt)
    }
}
