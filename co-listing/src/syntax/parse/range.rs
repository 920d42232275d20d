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
        let is_enclosed = self.peek().is_any(&["(", "["])
            && !self.past_brackets(0).is_some_and(|after| {
                self.ahead(after).is_any(&["..", "..."]) || self.ahead(after).is_word(&["to"])
            });
        if is_enclosed {
            let mut all = self.bracketed(Parser::quantifiers)?;
            while self.has_sign(0, &["["]) {
                all.extend(self.bracketed(Parser::quantifiers)?);
            }
            if let Some(last) = all.last_mut()
                && self.eat_word(&["st"])
            {
                last.such_that = Some(self.condition()?);
            }
            return Ok(all);
        }
        let mut all = vec![self.quantifier()?];
        while self.context.in_brackets && self.eat_any(&[",", ";"]) {
            all.push(self.quantifier()?);
        }
        Ok(all)
    }

    fn quantifier(&mut self) -> Result<Quantifier> {
        let has_type = self.has_word(1)
            && !self.ahead(1).is_word(&["in", "to", "from", "of", "en"])
            && (self.has_sign(2, &["=", ":", ":="]) || self.ahead(2).is_word(&["in"]));
        self.skip(usize::from(self.peek().kind == Kind::Word && has_type));
        let next = self.ahead(1);
        let is_named = self.peek().kind == Kind::Word
            && (next.is_any(&["=", ":", ":="])
                || next.is_word(&["in", "from", "of", "en"])
                || matches!(next.kind, Kind::Int(_))
                || next.is_word(&["to"]) && self.peek().is_word(&["i", "j", "k"]));
        let name = if is_named {
            let name = self.name("a name")?;
            while self.eat_any(&["=", ":", ":="])
                || self.eat_word(&["in", "from", "of", "en", "int"])
            {}
            name
        } else {
            Name::new(vocabulary::USUAL_INDEX, self.peek().at)
        };
        let domain = self.domain(is_named)?;
        let mut such_that = None;
        if self.eat_word(&["st"]) {
            such_that = Some(self.condition()?);
        }
        Ok(Quantifier {
            name,
            domain,
            such_that,
        })
    }

    fn domain(&mut self, is_named: bool) -> Result<Domain> {
        let follows_in = self.previous().is_word(&["in", "of", "en"]);
        if self.peek().is("[") {
            return self.bracketed(|this| this.domain(is_named));
        }
        if self.peek().is_word(&["range"]) && self.ahead(1).is("(") {
            self.skip(1);
            return self.python_range();
        }
        if !(self.starts_operand(0) || is_named && self.peek().is_word(&["to"])) {
            return Err(self.expected(HOW));
        }
        let first = if self.peek().is_word(&["to"]) {
            Expr::new(self.peek().at, ExprKind::Int(1))
        } else {
            self.binary(BITS)?
        };
        let is_downwards = self.peek().is_word(&["downto"]);
        let has_colon = self.peek().is(":")
            && self.starts_operand(1)
            && !self.ahead(1).starts_line
            && self.context.in_brackets;
        let is_glued = self
            .peek()
            .key
            .strip_prefix("to")
            .is_some_and(|rest| rest.parse::<u32>().is_ok());
        if is_glued {
            let token = self.next();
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
        if !(self.eat_any(&["..", "..."])
            || self.eat_word(&["to", "downto", "a", "hasta"])
            || has_colon && self.eat(":"))
        {
            return self.without_last(first, is_named, follows_in);
        }
        while self.eat_any(&[".", ".."]) {}
        let last = self.binary(BITS)?;
        let by = if self.eat_word(&["by", "step"]) {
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
            _ if !self.peek().is_any(&["]", ")", ","]) => return Err(self.expected(HOW)),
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
            return Err(self.expected(HOW));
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
            if self.has_sign(0, &["[]"]) {
                self.skip(1);
                all.push(Dimension::Unsaid);
            } else if self.has_sign(0, &["["]) {
                all.extend(self.bracketed(|this| {
                    let mut inner = this.list(Parser::dimension)?;
                    while this.eat(";") {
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
        if self.eat("*") {
            return Ok(Dimension::Unsaid);
        }
        let inside = self
            .rest_of_line()
            .iter()
            .take_while(|token| !token.is_any(&["]", ","]));
        let has_range = inside
            .into_iter()
            .any(|token| token.is_any(&["..", "..."]) || token.is_word(&["to"]));
        if self.peek().kind == Kind::Word && self.has_sign(1, &[":", "="]) && has_range {
            self.skip(2);
        }
        let first = self.binary(BITS)?;
        if self.eat_any(&[":", "..", "..."]) || self.eat_word(&["to"]) {
            Ok(Dimension::Between(first, self.binary(BITS)?))
        } else {
            Ok(Dimension::Count(first))
        }
    }
}
