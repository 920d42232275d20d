//! Quantifiers and dimensions, which students write in many ways.

use super::expr::BITS;
use super::{Parser, Result};
use crate::syntax::ast::{Dimension, Domain, Expr, ExprKind, Name, Operator, Quantifier};
use crate::syntax::lex::Kind;
use crate::text::vocabulary;

const HOW: &str = "a range, such as `i = 1 to n` or `id: 0..N-1`";

impl Parser<'_> {
    /// One or more quantifiers, in any brackets or none.
    pub fn quantifiers(&mut self) -> Result<Vec<Quantifier>> {
        let is_enclosed = self.cursor.peek().is_any(&["(", "["])
            && !self.cursor.past_brackets(0).is_some_and(|after| {
                self.cursor.ahead(after).is_any(&["..", "..."])
                    || self.cursor.ahead(after).is_word(&["to"])
            });
        if is_enclosed {
            let mut all = self.bracketed(Parser::quantifiers)?;
            while self.cursor.has_sign(0, &["["]) {
                all.extend(self.bracketed(Parser::quantifiers)?);
            }
            if let Some(last) = all.last_mut()
                && self.cursor.eat_word(&["st"])
            {
                last.such_that = Some(self.condition()?);
            }
            return Ok(all);
        }
        let mut all = vec![self.quantifier()?];
        while self.context.in_brackets && self.cursor.eat_any(&[",", ";"]) {
            all.push(self.quantifier()?);
        }
        Ok(all)
    }

    fn quantifier(&mut self) -> Result<Quantifier> {
        let has_type = self.cursor.has_word(1)
            && !self
                .cursor
                .ahead(1)
                .is_word(&["in", "to", "from", "of", "en"])
            && (self.cursor.has_sign(2, &["=", ":", ":="])
                || self.cursor.ahead(2).is_word(&["in"]));
        self.cursor.skip(usize::from(
            self.cursor.peek().kind == Kind::Word && has_type,
        ));
        let next = self.cursor.ahead(1);
        let is_named = self.cursor.peek().kind == Kind::Word
            && (next.is_any(&["=", ":", ":="])
                || next.is_word(&["in", "from", "of", "en"])
                || matches!(next.kind, Kind::Int(_))
                || next.is_word(&["to"]) && self.cursor.peek().is_word(&["i", "j", "k"]));
        let name = if is_named {
            let name = self.name("a name")?;
            while self.cursor.eat_any(&["=", ":", ":="])
                || self.cursor.eat_word(&["in", "from", "of", "en", "int"])
            {}
            name
        } else {
            Name::new(vocabulary::USUAL_INDEX, self.cursor.peek().at)
        };
        let domain = self.domain(is_named)?;
        let mut such_that = None;
        if self.cursor.eat_word(&["st"]) {
            such_that = Some(self.condition()?);
        }
        Ok(Quantifier {
            name,
            domain,
            such_that,
        })
    }

    fn domain(&mut self, is_named: bool) -> Result<Domain> {
        let follows_in = self.cursor.previous().is_word(&["in", "of", "en"]);
        if self.cursor.peek().is("[") {
            return self.bracketed(|this| this.domain(is_named));
        }
        if self.cursor.peek().is_word(&["range"]) && self.cursor.ahead(1).is("(") {
            self.cursor.skip(1);
            return self.python_range();
        }
        if !(self.starts_operand(0) || is_named && self.cursor.peek().is_word(&["to"])) {
            return Err(self.cursor.expected(HOW));
        }
        let first = if self.cursor.peek().is_word(&["to"]) {
            Expr::new(self.cursor.peek().at, ExprKind::Int(1))
        } else {
            self.binary(BITS)?
        };
        let is_downwards = self.cursor.peek().is_word(&["downto"]);
        let has_colon = self.cursor.peek().is(":")
            && self.starts_operand(1)
            && !self.cursor.ahead(1).starts_line
            && self.context.in_brackets;
        let is_glued = self
            .cursor
            .peek()
            .key
            .strip_prefix("to")
            .is_some_and(|rest| rest.parse::<u32>().is_ok());
        if is_glued {
            let token = self.cursor.next();
            let last = Expr::new(
                token.at,
                ExprKind::Int(token.key[2..].parse().unwrap_or_default()),
            );
            return Ok(Domain::Steps {
                first,
                last,
                by: None,
            });
        }
        if !(self.cursor.eat_any(&["..", "..."])
            || self.cursor.eat_word(&["to", "downto", "a", "hasta"])
            || has_colon && self.cursor.eat(":"))
        {
            return self.without_last(first, is_named, follows_in);
        }
        while self.cursor.eat_any(&[".", ".."]) {}
        let last = self.binary(BITS)?;
        let by = if self.cursor.eat_word(&["by", "step"]) {
            Some(self.binary(BITS)?)
        } else {
            is_downwards.then(|| Expr::new(last.at, ExprKind::Int(-1)))
        };
        Ok(Domain::Steps { first, last, by })
    }

    /// A domain that is one expression: `in (1..n)`, `in items`, `[id: 0]` or `[4]`.
    fn without_last(&mut self, only: Expr, is_named: bool, follows_in: bool) -> Result<Domain> {
        Ok(match only.kind {
            ExprKind::Range(first, last) => Domain::Steps {
                first: *first,
                last: *last,
                by: None,
            },
            ExprKind::Int(_) if follows_in => Domain::Count(only),
            _ if follows_in => Domain::Items(only),
            _ if !self.cursor.peek().is_any(&["]", ")", ","]) => {
                return Err(self.cursor.expected(HOW));
            }
            ExprKind::Int(0 | 1) if is_named => Domain::Steps {
                first: only.clone(),
                last: only,
                by: None,
            },
            _ => Domain::Count(only),
        })
    }

    /// The arguments of `range`, which leaves out its end.
    fn python_range(&mut self) -> Result<Domain> {
        let mut args = self.arguments()?.into_iter();
        let Some(first) = args.next() else {
            return Err(self.cursor.expected(HOW));
        };
        let Some(end) = args.next() else {
            return Ok(Domain::Count(first));
        };
        let by = args.next();
        let is_downwards = matches!(
            by,
            Some(Expr {
                kind: ExprKind::Int(..0),
                ..
            })
        );
        let operator = if is_downwards {
            Operator::Add
        } else {
            Operator::Subtract
        };
        let one = Expr::new(end.at, ExprKind::Int(1));
        let last = Expr::binary(operator, end, one);
        Ok(Domain::Steps { first, last, by })
    }

    /// The `[n]`, `[1:n, 1:m]` and `[]` after a name or a type.
    pub fn dimensions(&mut self) -> Result<Vec<Dimension>> {
        let mut all = Vec::new();
        loop {
            if self.cursor.has_sign(0, &["[]"]) {
                self.cursor.skip(1);
                all.push(Dimension::Unsaid);
            } else if self.cursor.has_sign(0, &["["]) {
                all.extend(self.bracketed(|this| {
                    let mut inner = this.list(Parser::dimension)?;
                    while this.cursor.eat(";") {
                        inner.extend(this.list(Parser::dimension)?);
                    }
                    Ok(inner)
                })?);
            } else {
                return Ok(all);
            }
        }
    }

    fn dimension(&mut self) -> Result<Dimension> {
        if self.cursor.eat("*") {
            return Ok(Dimension::Unsaid);
        }
        let inside = self
            .cursor
            .rest_of_line()
            .iter()
            .take_while(|token| !token.is_any(&["]", ","]));
        let has_range = inside
            .into_iter()
            .any(|token| token.is_any(&["..", "..."]) || token.is_word(&["to"]));
        if self.cursor.peek().kind == Kind::Word
            && self.cursor.has_sign(1, &[":", "="])
            && has_range
        {
            self.cursor.skip(2);
        }
        let first = self.binary(BITS)?;
        if self.cursor.eat_any(&[":", "..", "..."]) || self.cursor.eat_word(&["to"]) {
            Ok(Dimension::Between(first, self.binary(BITS)?))
        } else {
            Ok(Dimension::Count(first))
        }
    }
}
