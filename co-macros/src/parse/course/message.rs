//! Sending, receiving, guarded commands and rendezvous.

use proc_macro2::{Delimiter, Span};
use syn::{Error, Result};

use crate::ast::{Accept, Expr, ExprKind, Guard, Message, StmtKind, Transfer};
use crate::parse::{Context, Parser};

impl Parser {
    pub fn messaging(&mut self) -> Result<Option<StmtKind>> {
        let word = self.word_at(0).unwrap_or_default();
        let span = self.span();
        let names_next = self.is_before_name();
        let kind = match word.as_str() {
            "send" | "synch_send" | "sync_send" if names_next => {
                self.at += 1;
                StmtKind::Send {
                    synchronous: word != "send",
                    message: self.message()?,
                }
            }
            "receive" if names_next => {
                self.at += 1;
                StmtKind::Receive(self.message()?)
            }
            "if" if self.has_fi() => return self.guarded(span, "fi").map(Some),
            "do" => {
                return match self.do_while()? {
                    Some(looping) => Ok(Some(looping)),
                    None => self.guarded(span, "od").map(Some),
                };
            }
            "in" if names_next => return self.guarded(span, "ni").map(Some),
            _ => return Ok(None),
        };
        self.end_statement()?;
        Ok(Some(kind))
    }

    fn message(&mut self) -> Result<Message> {
        let target = self.primary()?;
        Ok(match self.postfix(target)? {
            Expr {
                kind:
                    ExprKind::Call {
                        callee: channel,
                        args,
                        ..
                    },
                ..
            } => Message {
                channel: *channel,
                args,
            },
            channel => {
                return Err(Error::new(
                    channel.span,
                    "the message's fields follow in parentheses, as in `c(x)`, or `c()` for none",
                ));
            }
        })
    }

    /// Whether the `if` here is closed by `fi`. It is if its guard ends in `->` and the `fi`s that
    /// follow outnumber the later `if`s with such guards.
    fn has_fi(&self) -> bool {
        if !self.has_guard(0) {
            return false;
        }
        let mut open = 0;
        for ahead in 0..self.tokens.len() - self.at {
            match self.word_at(ahead).as_deref() {
                Some("if") if self.has_guard(ahead) => open += 1,
                Some("fi") if open == 1 => return true,
                Some("fi") => open -= 1,
                _ => {}
            }
        }
        false
    }

    /// Whether `do`, a guard and in the end `od` stand here.
    pub fn is_guarded_do(&self) -> bool {
        let mut later = self.tokens[self.at..].iter();
        self.is_word(&["do"])
            && self
                .word_at(1)
                .is_none_or(|word| !["do", "while", "for"].contains(&word.as_str()))
            && self.has_guard(0)
            && later.any(|token| token.to_string() == "od")
    }

    /// Whether a guard and its `->` follow the keyword that stands that far ahead.
    pub fn has_guard(&self, keyword: usize) -> bool {
        for ahead in keyword + 1..self.tokens.len() - self.at {
            let ends_statement = self.op_at(ahead) == Some(";") && !self.is_transfer(ahead + 1);
            if self.op_at(ahead) == Some("->") {
                return true;
            }
            if ends_statement
                || self.group_at(ahead, Delimiter::Brace).is_some()
                || self.word_at(ahead).as_deref() == Some("if")
            {
                return false;
            }
        }
        false
    }

    /// Whether the communication of a guard starts that far ahead.
    fn is_transfer(&self, ahead: usize) -> bool {
        let is_bare_output =
            self.op_at(ahead + 1) == Some("!") && self.op_at(ahead + 3) == Some("->");
        let word = self.word_at(ahead);
        matches!(word.as_deref(), Some("receive" | "send" | "synch_send"))
            || self.is_port(ahead)
            || is_bare_output
    }

    fn guarded(&mut self, keyword: Span, closer: &str) -> Result<StmtKind> {
        self.at += 1;
        let guard = if closer == "ni" {
            Parser::accepting_guard
        } else {
            Parser::guard
        };
        let mut guards = Vec::new();
        loop {
            guards.push(self.with(Context::default(), guard)?);
            if self.eat_word(&[closer]) {
                self.eat(";");
                return Ok(StmtKind::Guarded {
                    repeats: closer == "od",
                    guards,
                });
            }
            if self.eat_group(Delimiter::Bracket).is_none() {
                return Err(Error::new(
                    keyword,
                    format!(
                        "this guarded command has no `{closer}`; separate its guards with `[]` \
                            and end it with `{closer}`"
                    ),
                ));
            }
        }
    }

    /// A guard of `if` or `do`.
    fn guard(&mut self) -> Result<Guard> {
        let start = self.at;
        let mut condition = None;
        if !self.is_word(&["receive", "send", "synch_send"]) && !self.is_port(0) {
            condition = Some(self.condition()?);
            self.eat(";");
        }
        if self.is_word(&["send", "synch_send"]) {
            return Err(self.error(
                "a guard cannot `send`; move that after the `->`, or use a port: `B!p(x) -> S`",
            ));
        }
        let transfer = if self.eat_word(&["receive"]) {
            Some(Transfer::Receive(self.message()?))
        } else if self.is_transfer(0) {
            Some(Transfer::Port(self.port()?))
        } else {
            None
        };
        self.guard_body(start, condition, transfer)
    }

    /// A guard of `in`.
    fn accepting_guard(&mut self) -> Result<Guard> {
        let start = self.at;
        let Message {
            channel: operation,
            args,
        } = self.message()?;
        let mut params = Vec::new();
        for arg in args {
            let ExprKind::Name(name) = arg.kind else {
                return Err(Error::new(
                    arg.span,
                    "`in` names the operation's parameters, as in `in f(x, y) -> S ni`",
                ));
            };
            self.declare(&name);
            params.push(name);
        }
        let condition = if self.eat_word(&["and", "st"]) || self.eat("&&") {
            Some(self.condition()?)
        } else {
            None
        };
        let by = if self.eat_word(&["by"]) {
            Some(self.expr()?)
        } else {
            None
        };
        self.guard_body(
            start,
            condition,
            Some(Transfer::Accept(Accept {
                operation,
                params,
                by,
            })),
        )
    }

    /// The rest of a guard whose first token is at `start`.
    fn guard_body(
        &mut self,
        start: usize,
        condition: Option<Expr>,
        transfer: Option<Transfer>,
    ) -> Result<Guard> {
        let text = self.source(start).text;
        self.expect("->", "between the guard and its statements")?;
        let body = self.statements(self.span())?;
        Ok(Guard {
            text,
            condition,
            transfer,
            body,
        })
    }
}
