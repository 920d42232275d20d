//! Sending, receiving, guarded commands and rendezvous.

use proc_macro2::{Delimiter, Span};
use syn::{Error, Result};

use crate::ast::{Accept, Expr, ExprKind, Guard, Input, Message, StmtKind};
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
            "do" => return self.guarded(span, "od").map(Some),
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
        let words = |at: usize, word: &str| self.word_at(at - self.at).as_deref() == Some(word);
        let is_guarded = |at: usize| {
            for next in at + 1..self.tokens.len() {
                let ahead = next - self.at;
                let ends_plainly = self.op_at(ahead) == Some(";") && !words(next + 1, "receive");
                if self.op_at(ahead) == Some("->")
                    || ends_plainly
                    || self.group_at(ahead, Delimiter::Brace).is_some()
                    || words(next, "if")
                {
                    return self.op_at(ahead) == Some("->");
                }
            }
            false
        };
        let mut open = 0;
        is_guarded(self.at)
            && (self.at..self.tokens.len()).any(|at| {
                open += i32::from(words(at, "if") && is_guarded(at)) - i32::from(words(at, "fi"));
                open == 0
            })
    }

    fn guarded(&mut self, keyword: Span, closer: &str) -> Result<StmtKind> {
        self.at += 1;
        if closer == "od" && self.group_at(0, Delimiter::Brace).is_some() {
            return Err(Error::new(
                keyword,
                "there is no `do ... while`; write `while (true) { ...; if (not B) break; }`",
            ));
        }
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
        let mut condition = None;
        if !self.is_word(&["receive", "send", "synch_send"]) {
            condition = Some(self.condition()?);
            self.eat(";");
        }
        if self.is_word(&["send", "synch_send"]) {
            return Err(self.error("a guard can only `receive`; move the `send` after the `->`"));
        }
        let input = if self.eat_word(&["receive"]) {
            Some(Input::Receive(self.message()?))
        } else {
            None
        };
        self.guard_body(condition, input)
    }

    /// A guard of `in`.
    fn accepting_guard(&mut self) -> Result<Guard> {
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
            condition,
            Some(Input::Accept(Accept {
                operation,
                params,
                by,
            })),
        )
    }

    fn guard_body(&mut self, condition: Option<Expr>, input: Option<Input>) -> Result<Guard> {
        self.expect("->", "between the guard and its statements")?;
        let body = self.statements(self.span())?;
        Ok(Guard {
            condition,
            input,
            body,
        })
    }
}
