//! `if` and the loops.

use super::{Context, Parser, Result};
use crate::message::Code;
use crate::message::Slip;
use crate::syntax::ast::{Block, Expr, ExprKind, Loop, Stmt, StmtKind};
use crate::syntax::lex::{Kind, Token};

impl Parser<'_> {
    /// The condition of an `if` or a `while`, which a body without braces may follow.
    pub fn leading_condition(&mut self) -> Result<Expr> {
        if self.notation.is_compiled {
            return self.condition();
        }
        let start = self.cursor.position();
        let after = self
            .cursor
            .past_brackets(0)
            .filter(|_| self.cursor.peek().is("("));
        let may_be_body = after.is_some_and(|after| {
            let next = self.cursor.ahead(after);
            let is_action = next.is("<")
                && self
                    .cursor
                    .rest_of_line()
                    .iter()
                    .skip(after)
                    .any(|token| token.is(">"));
            let opens_lines = next.is("<")
                && (self.cursor.has_sign(after + 2, &["=", ":=", "++", "--"])
                    || self.cursor.ahead(after + 1).starts_line);
            is_action
                || opens_lines
                || next.is_any(&["*", "++", "--"]) && !self.ends_with_comparison(after)
        });
        let condition = if may_be_body {
            self.bracketed_condition()?
        } else {
            self.condition()?
        };
        // `if the jar is full` reads as the name `the`, with prose for a body.
        let is_bare =
            self.cursor.tokens[start].kind == Kind::Word && !self.cursor.previous().is(")");
        let is_prose = self.cursor.has_word(0)
            && self.starts_operand(0)
            && (self.cursor.has_word(1) && !self.cursor.peek().is_word(&["begin", "entonces"])
                || self.cursor.has_sign(1, &["{", ":"]));
        if is_bare && is_prose {
            return Err(self.cursor.prose_condition());
        }
        if self.cursor.has_sign(0, &[")"]) {
            return Err(self.cursor.error(
                Code::StrayCloser,
                "this `)` closes nothing; remove it, or add its `(`",
            ));
        }
        Ok(condition)
    }

    fn ends_with_comparison(&self, from: usize) -> bool {
        let mut later = self.cursor.rest_of_line().iter().skip(from);
        later.any(|token| token.is_any(&["==", "!=", "<", ">", "<=", ">="]))
    }

    /// The condition in the parentheses here, whatever follows them.
    pub fn bracketed_condition(&mut self) -> Result<Expr> {
        let context = Context {
            in_condition: true,
            ..self.context
        };
        self.with(context, Parser::primary)
    }

    pub fn conditional(&mut self) -> Result<Stmt> {
        if !self.notation.is_compiled && self.starts_guarded_if() {
            return self.guarded_if();
        }
        if self.notation.syntax.has_keyword_bodies {
            return self.paired_if();
        }
        let head = self.cursor.peek();
        let stmt = self.branches(head)?;
        if self.cursor.peek().is_word(&["fi"])
            && self.cursor.peek().indent == head.indent
            && !self.context.in_guard
        {
            self.cursor.skip(1);
        } else {
            self.eat_end(head);
        }
        Ok(stmt)
    }

    /// `if` or `elif`, in the chain that `head` starts.
    fn branches(&mut self, head: &Token) -> Result<Stmt> {
        let start = self.cursor.position();
        self.cursor.skip(1);
        let test = self.leading_condition()?;
        self.headed(start, |this| {
            let outer = this.context.open_if;
            let context = Context {
                open_if: Some(head.indent),
                ..this.context
            };
            let then = this.with(context, |this| this.body(head))?;
            let skipped = usize::from(this.cursor.peek().is(";"));
            let token = this.cursor.ahead(skipped);
            let is_outers = token.starts_line && token.indent < head.indent && outer.is_some();
            let is_guard = this.cursor.arrow_at(skipped + 1).is_some()
                && this.context.in_guard
                && token.indent < head.indent;
            let mut otherwise = Vec::new();
            if token.is_word(&["else", "elif", "elsif", "elseif"]) && !is_outers && !is_guard {
                this.cursor.skip(skipped);
                otherwise = this.otherwise(head)?;
            }
            Ok(StmtKind::If {
                test,
                then,
                otherwise,
            })
        })
    }

    fn otherwise(&mut self, head: &Token) -> Result<Block> {
        let word = self.cursor.peek();
        if word.key == "else" {
            self.cursor.skip(1);
            let is_chained = self.cursor.has_word(0)
                && self.cursor.peek().key == "if"
                && !self.starts_guarded_if();
            if self.cursor.has_sign(0, &["("])
                && self
                    .cursor
                    .past_brackets(0)
                    .is_some_and(|after| self.cursor.ahead(after).is("{"))
            {
                return Err(self.cursor.error(
                    Code::Unexpected,
                    "an `else` takes no condition; write `else if (B)`",
                ));
            }
            if !is_chained {
                return self.body(word);
            }
        }
        Ok(vec![self.nested(|this| this.branches(head))?])
    }

    /// `while`, `loop` and `repeat`.
    pub fn repetition(&mut self) -> Result<Stmt> {
        let start = self.cursor.position();
        let head = self.cursor.next();
        if head.key == "repeat" {
            return self.repeat(start);
        }
        let test = match head.key.as_str() {
            "while" => Some(self.leading_condition()?),
            _ => None,
        };
        self.cursor.eat_word(&["forever"]);
        self.headed(start, |this| {
            let is_endless = test
                .as_ref()
                .is_none_or(|test| matches!(test.kind, ExprKind::Bool(true)));
            if is_endless && this.cursor.has_sign(0, &[";"]) && this.cursor.ahead(1).is("{") {
                this.cursor.skip(1);
            }
            let body = this.loop_body(head)?;
            Ok(looping(test, body, Vec::new()))
        })
    }

    fn loop_body(&mut self, head: &Token) -> Result<Block> {
        if self.notation.syntax.has_keyword_bodies {
            let body = self.clause(head, head)?;
            self.close(head);
            return Ok(body);
        }
        let body = self.body(head)?;
        if self.cursor.peek().is_word(&["od"])
            && self.cursor.peek().indent == head.indent
            && !self.context.in_guard
        {
            self.cursor.skip(1);
        } else if !self.cursor.previous().is_any(&["}"])
            && !self.cursor.previous().is_word(&["end"])
        {
            self.eat_end(head);
        }
        Ok(body)
    }

    /// `repeat S until B` or `repeat S forever`.
    fn repeat(&mut self, start: usize) -> Result<Stmt> {
        let body = self.statements(|token| token.is_word(&["until", "forever"]));
        if self.cursor.eat_word(&["forever"]) {
            return self.headed(start, |_| Ok(looping(None, body, Vec::new())));
        }
        if !self.cursor.peek().is_word(&["until"]) {
            let text = "this `repeat` has no `until`; add one, or `forever`, or write a `for` loop";
            return Err(Slip::new(
                Code::Unclosed,
                self.cursor.tokens[start].at,
                text,
            ));
        }
        self.tested_last(body)
    }

    /// The loop over `body` whose `while B` or `until B` stands here.
    pub fn tested_last(&mut self, body: Block) -> Result<Stmt> {
        let start = self.cursor.position();
        let word = self.cursor.next();
        let is_enclosed = self.cursor.peek().is("(")
            && self.cursor.past_brackets(0).is_some_and(|after| {
                self.ends_statement(after) && !self.cursor.ahead(after).is(">")
            });
        let mut test = if is_enclosed {
            self.bracketed_condition()?
        } else {
            self.condition()?
        };
        test.kind = match (word.key.as_str(), test.kind) {
            ("until", ExprKind::Bool(truth)) => ExprKind::Bool(!truth),
            ("until", kind) => ExprKind::Not(Box::new(Expr::new(test.at, kind))),
            (_, ExprKind::Int(1)) => ExprKind::Bool(true),
            (_, kind) => kind,
        };
        let part = |kind| Stmt {
            at: word.at,
            text: self.cursor.since(start),
            kind,
        };
        let only_skips = body.iter().all(|stmt| matches!(stmt.kind, StmtKind::Skip));
        if only_skips || matches!(test.kind, ExprKind::Bool(true)) {
            return Ok(part(looping(Some(test), body, Vec::new())));
        }
        let otherwise = vec![part(StmtKind::Break)];
        let step = part(StmtKind::If {
            test,
            then: Vec::new(),
            otherwise,
        });
        Ok(part(looping(None, body, vec![step])))
    }

    /// `for`, with quantifiers or as in C.
    pub fn counted_loop(&mut self) -> Result<Stmt> {
        let start = self.cursor.position();
        let head = self.cursor.next();
        self.cursor.eat_word(&["each"]);
        let after = self
            .cursor
            .past_brackets(0)
            .filter(|_| self.cursor.peek().is_any(&["(", "["]));
        let brace = self
            .cursor
            .rest_of_line()
            .iter()
            .position(|token| token.is("{"));
        let header = &self.cursor.upcoming()[..after.or(brace).unwrap_or(0)];
        if header.iter().filter(|token| token.is(";")).count() >= 2 {
            let mut parts = if after.is_some() {
                self.bracketed(Parser::loop_parts)?
            } else {
                self.loop_parts()?
            };
            return self.headed(start, |this| {
                parts.body = this.loop_body(head)?;
                Ok(StmtKind::Loop(parts))
            });
        }
        let quantifiers = self.quantifiers()?;
        self.headed(start, |this| {
            Ok(StmtKind::For(quantifiers, this.loop_body(head)?))
        })
    }

    /// `init; test; step`.
    pub fn loop_parts(&mut self) -> Result<Loop> {
        let init = self.clauses()?;
        self.cursor.eat(";");
        let test = if self.cursor.peek().is(";") {
            None
        } else {
            Some(self.condition()?)
        };
        if !self.cursor.eat(";") {
            return Err(self.cursor.expected("`;` after the loop's condition"));
        }
        let step = self.clauses()?;
        Ok(Loop {
            init,
            test,
            body: Vec::new(),
            step,
        })
    }

    fn clauses(&mut self) -> Result<Block> {
        let mut block = Vec::new();
        while !self.cursor.peek().is_any(&[";", ")", "]"]) {
            let start = self.cursor.position();
            let kind = match self.declaration()? {
                Some(kind) => kind,
                None => StmtKind::Expr(self.expr()?),
            };
            block.push(self.headed(start, |_| Ok(kind))?);
            if !self.cursor.eat(",") {
                break;
            }
        }
        Ok(block)
    }
}

pub fn looping(test: Option<Expr>, body: Block, step: Block) -> StmtKind {
    let init = Vec::new();
    StmtKind::Loop(Loop {
        init,
        test,
        body,
        step,
    })
}
