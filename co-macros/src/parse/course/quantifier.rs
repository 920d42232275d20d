//! Quantifiers: `[i = 1 to n st i != j]` and the like.

use proc_macro2::Delimiter;
use quote::quote;
use syn::{Error, Result};

use crate::ast::{Domain, Expr, ExprKind, Pattern, Quantifier};
use crate::parse::Parser;
use crate::parse::expr::OR;

const QUANTIFIER: &str = "write `[i = 1 to n]`, `[i: 0..n-1]` or `[i in 0..n]`";

impl Parser {
    pub fn at_quantifier(&self) -> bool {
        let is_continued = self
            .op_at(1)
            .is_some_and(|op| !matches!(op, "<" | "->" | "*" | "'"));
        self.group_at(0, Delimiter::Bracket).is_some() && !is_continued
    }

    pub fn quantifiers(&mut self) -> Result<Vec<Quantifier>> {
        let group = self.expect_group(Delimiter::Bracket, "a quantifier")?;
        let quantifiers = self.within(&group, |parser| parser.list(Parser::quantifier))?;
        if quantifiers.is_empty() {
            return Err(Error::new(
                group.span(),
                format!("this quantifier is empty; {QUANTIFIER}"),
            ));
        }
        self.eat("->");
        Ok(quantifiers)
    }

    pub fn quantifier(&mut self) -> Result<Quantifier> {
        let start = self.at;
        let (pattern, domain) =
            if self.word_at(0).is_some() && matches!(self.op_at(1), Some("=" | ":" | ":=")) {
                self.steps()?
            } else {
                self.iterated()?
            };
        let such_that = if self.eat_word(&["st"]) {
            Some(self.test(Parser::condition)?)
        } else {
            None
        };
        Ok(Quantifier {
            pattern,
            domain,
            such_that,
            source: self.source(start),
        })
    }

    /// `i = 1 to n by 2`, or `i: 0..n-1`.
    fn steps(&mut self) -> Result<(Pattern, Domain)> {
        let pattern = Pattern::name(&self.new_name("the quantifier's variable")?);
        self.take_op("=");
        let first = Box::new(self.binary(OR)?);
        let is_downwards = self.is_word(&["downto"]);
        if !(self.eat_word(&["to", "TO", "downto"]) || self.eat("..") || self.eat("..=")) {
            return Err(self.error(format!(
                "the quantifier needs `to` and its last value here; {QUANTIFIER}"
            )));
        }
        let last = Box::new(self.binary(OR)?);
        let by = if self.eat_word(&["by"]) {
            Some(Box::new(self.binary(OR)?))
        } else if is_downwards {
            let kind = ExprKind::Verbatim(quote!(-1));
            Some(Box::new(Expr {
                span: last.span,
                kind,
            }))
        } else {
            None
        };
        Ok((pattern, Domain::Steps { first, last, by }))
    }

    /// `pattern in iterator`.
    fn iterated(&mut self) -> Result<(Pattern, Domain)> {
        let span = self.span();
        let pattern = match self.attempt(|parser| parser.pattern(false)) {
            Some(pattern) if self.eat_word(&["in"]) => pattern,
            _ => {
                return Err(Error::new(
                    span,
                    format!("this is no quantifier; {QUANTIFIER}"),
                ));
            }
        };
        let iterator = self.expr()?;
        if self.is_word(&["to", "by"]) {
            return Err(self.error(format!(
                "after `in` comes a Rust iterator, which has no `to` or `by`; {QUANTIFIER}"
            )));
        }
        Ok((pattern, Domain::Iterator(Box::new(iterator))))
    }
}
