//! `assert`, `invariant`, `bound`, `reach` and `leads_to`.

use proc_macro2::{Delimiter, TokenTree};
use syn::Result;

use crate::ast::{Expr, StmtKind};
use crate::parse::{Context, Parser};

impl Parser {
    pub fn property(&mut self) -> Result<Option<StmtKind>> {
        let Some(word) = self.word_at(0).filter(|word| !self.is_declared(word)) else {
            return Ok(None);
        };
        let kind = match word.as_str() {
            "assert" => self.claimed()?.map(StmtKind::Assert),
            "invariant" => self.claimed()?.map(StmtKind::Invariant),
            "bound" => self.claimed()?.map(StmtKind::Bound),
            "reach" | "leads_to" => self.points(word == "leads_to")?,
            _ => None,
        };
        if kind.is_some() {
            self.end_statement()?;
        }
        Ok(kind)
    }

    /// Takes the keyword and its condition, with or without parentheses. `None` if the word may be
    /// a variable or a macro of Rust.
    fn claimed(&mut self) -> Result<Option<Expr>> {
        let group = self.group_at(1, Delimiter::Parenthesis);
        let goes_on = self.at_word_operator(2) && !self.starts_line(2)
            || self.op_at(2).is_some_and(|op| {
                let may_end = matches!(op, ";" | "," | ">" | ">>" | "||");
                !may_end && !self.starts_line(2) || op == ">" && !self.context.angle
            });
        if let Some(group) = group.as_ref().filter(|_| !goes_on) {
            self.at += 2;
            return self.within(group, Parser::whole_claim).map(Some);
        }
        let is_operand = match self.tokens.get(self.at + 1) {
            Some(TokenTree::Literal(_)) => true,
            Some(TokenTree::Ident(_)) => self.is_before_name(),
            Some(TokenTree::Group(group)) => {
                matches!(group.delimiter(), Delimiter::Parenthesis | Delimiter::None)
            }
            Some(TokenTree::Punct(_)) => match self.op_at(1) {
                Some("!") => !matches!(self.tokens.get(self.at + 2), Some(TokenTree::Group(_))),
                Some("-") => !self.is_word(&["bound"]) && self.is_attached(2),
                _ => false,
            },
            None => false,
        };
        if !is_operand || self.starts_line(1) {
            return Ok(None);
        }
        self.at += 1;
        let context = Context {
            condition: true,
            ..self.context
        };
        self.with(context, Parser::expr).map(Some)
    }

    /// All that stands in the parentheses of `assert(B)`.
    fn whole_claim(&mut self) -> Result<Expr> {
        let condition = self.condition()?;
        if self.is_op(",") {
            return Err(self.error(
                "this takes one condition and no message; join conditions with `and`, or write \
                 Rust's `assert!(B, \"message\")`",
            ));
        }
        Ok(condition)
    }

    /// Takes `reach(p)` or `leads_to(p, q)`.
    fn points(&mut self, is_pair: bool) -> Result<Option<StmtKind>> {
        let Some(group) = self.group_at(1, Delimiter::Parenthesis) else {
            return Ok(None);
        };
        self.at += 2;
        self.within(&group, |parser| {
            let expected = "the name of a point, such as `hungry`";
            let from = parser.name(expected)?;
            if !is_pair {
                return Ok(Some(StmtKind::Reach(from)));
            }
            parser.expect(",", "between the two points")?;
            let to = parser.name(expected)?;
            Ok(Some(StmtKind::LeadsTo { from, to }))
        })
    }
}
