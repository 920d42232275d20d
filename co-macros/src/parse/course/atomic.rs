//! Atomic actions: `< S >`, `<await (B) S>` and `atomic!`.

use proc_macro2::{Delimiter, Span};
use syn::{Error, Result};

use crate::ast::{Block, Expr, ExprKind, Source};
use crate::parse::cursor::{has_sign, is_sign};
use crate::parse::{Context, Parser};

impl Parser {
    /// Parses between `<` and its `>`.
    pub fn angled<T>(&mut self, parse: impl Fn(&mut Parser, Span) -> Result<T>) -> Result<T> {
        let start = self.at;
        let span = self.span();
        let mut read = |eager| {
            self.at = start + 1;
            let parsed = self.with(
                Context {
                    angle: true,
                    eager,
                    ..Context::default()
                },
                |parser| parse(parser, span),
            )?;
            Ok::<_, Error>(self.eat_char('>').then_some(parsed))
        };
        let unclosed = || Error::new(span, "this `<` is never closed; end the action with `>`");
        match read(false)? {
            Some(parsed) => Ok(parsed),
            None => read(true).ok().flatten().ok_or_else(unclosed),
        }
    }

    /// Whether the `<` here opens an atomic action and not a path such as `<T>::new`.
    pub fn starts_action(&mut self) -> bool {
        let start = self.at;
        let is_action = self.is_op("<")
            && (self.word_at(1).as_deref() == Some("await")
                || self.attempt(Parser::path).is_none());
        self.at = start;
        is_action
    }

    /// Whether a whole atomic action stands here.
    pub fn holds_action(&mut self) -> bool {
        let start = self.at;
        let holds = self.starts_action() && self.attempt(Parser::angle_action).is_some();
        self.at = start;
        holds
    }

    pub fn angle_action(&mut self) -> Result<ExprKind> {
        let start = self.at;
        let (condition, body) = self.angled(Parser::action)?;
        Ok(ExprKind::Atomic {
            source: self.source(start),
            condition,
            body,
        })
    }

    pub fn atomic_macro(&mut self, source: Option<Source>) -> Result<ExprKind> {
        let (condition, body) = self.action(self.span())?;
        let inner = self.source(0);
        let source = source.unwrap_or(Source {
            text: format!("atomic!({})", inner.text),
            ..inner
        });
        Ok(ExprKind::Atomic {
            source,
            condition,
            body,
        })
    }

    fn action(&mut self, span: Span) -> Result<(Option<Box<Expr>>, Block)> {
        let condition = if self.eat_word(&["await"]) {
            Some(self.await_condition()?)
        } else {
            None
        };
        if condition.is_some() && !self.eat("=>") {
            self.eat("->");
        }
        Ok((condition, self.statements(span)?))
    }

    fn await_condition(&mut self) -> Result<Box<Expr>> {
        // In `<await (B)> S` the comparison `(B) > S` would leave the action without its `>`.
        let is_on_line = |&ahead: &usize| match self.tokens.get(self.at + ahead) {
            None => false,
            Some(token) if self.common.is_bare => !is_sign(token, ';') && !is_sign(token, '<'),
            Some(_) => !self.starts_line(1) && !self.starts_line(ahead),
        };
        let closes = |ahead: usize| is_sign(&self.tokens[self.at + ahead], '>');
        let only_closer = self.context.angle
            && self.op_at(1) == Some(">")
            && !(2..).take_while(is_on_line).any(closes);
        let is_tuple = self
            .group_at(0, Delimiter::Parenthesis)
            .is_none_or(|group| has_sign(&group, ','));
        if only_closer && !is_tuple {
            return self
                .with(
                    Context {
                        condition: true,
                        ..self.context
                    },
                    Parser::primary,
                )
                .map(Box::new);
        }
        Ok(self.leading_condition()?.expr)
    }
}
