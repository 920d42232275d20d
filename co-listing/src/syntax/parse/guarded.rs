//! Messages, and the guarded `if`, `do` and `in`.

use super::{Context, Parser, Result};
use crate::message::Code;
use crate::message::Slip;
use crate::syntax::ast::{Block, Expr, ExprKind, Guard, Port, Stmt, StmtKind, Transfer};
use crate::syntax::lex::{Kind, Token};
use crate::text::spelling::is_near;
use crate::text::vocabulary;

/// Whether a word is `receive`, or one of its usual misspellings.
fn is_receive(token: &Token) -> bool {
    token.key.starts_with("re")
        && (vocabulary::RECEIVING.has(&token.key) || is_near(&token.key, "receive"))
}

fn is_send(token: &Token) -> bool {
    token.is_word(&["send", "synch_send", "sync_send"])
}

impl Parser<'_> {
    /// Whether a `send`, a `receive` or a port starts that far ahead.
    pub fn starts_transfer(&self, count: usize) -> bool {
        let token = self.cursor.ahead(count);
        if is_send(token) || is_receive(token) {
            return self.cursor.has_word(count + 1)
                || self.cursor.has_sign(count + 1, &["("])
                    && self.cursor.has_word(count + 2)
                    && token.is_word(&["send", "receive"]);
        }
        let mut sign = count + 1;
        while self.cursor.has_sign(sign, &["[", "[]"]) && sign < count + 60 {
            sign = self.cursor.past_brackets(sign).unwrap_or(count + 60);
        }
        token.kind == Kind::Word
            && self.starts_operand(count)
            && !token.is_word(&["not", "assert", "invariant", "bound", "until"])
            && self.cursor.has_sign(sign, &["!", "?"])
            && self.starts_operand(sign + 1)
            && !self.cursor.ahead(sign + 1).starts_line
    }

    pub fn transfer(&mut self) -> Result<Transfer> {
        let word = self.cursor.peek();
        if !is_send(word) && !is_receive(word) {
            return self.port().map(Transfer::Port);
        }
        self.cursor.skip(1);
        if is_receive(word) && word.key != "receive" {
            let text = format!("`{}` is taken as `receive`", self.cursor.written(word));
            let slip = Slip::new(Code::MisspeltKeyword, word.at, text);
            self.log.warnings.push(slip.replacing("receive"));
        }
        let (channel, args) = self.message()?;
        Ok(if is_send(word) {
            Transfer::Send {
                channel,
                args,
                waits: word.key != "send",
            }
        } else {
            Transfer::Receive { channel, args }
        })
    }

    /// `c(a, b)`, `c[i](a)`, `c`, or `(c, a, b)`.
    fn message(&mut self) -> Result<(Expr, Vec<Expr>)> {
        if self.cursor.peek().is("(") {
            let mut args = self.arguments()?;
            return Ok((args.remove(0), args));
        }
        let name = self.name("a channel")?;
        let mut channel = Expr::named(&name);
        if self.cursor.has_sign(0, &["["]) {
            let mut indices = Vec::new();
            while self.cursor.has_sign(0, &["["]) {
                indices.extend(self.arguments()?);
            }
            channel = Expr::new(channel.at, ExprKind::Index(Box::new(channel), indices));
        }
        let args = if self.cursor.has_sign(0, &["("]) {
            self.arguments()?
        } else {
            Vec::new()
        };
        Ok((channel, args))
    }

    fn port(&mut self) -> Result<Port> {
        let peer = self.name("the name of a process")?;
        let mut indices = Vec::new();
        while self.cursor.peek().is_any(&["[", "[]"]) {
            if self.cursor.peek().is("[]") || self.cursor.ahead(1).is("*") {
                self.cursor.skip_brackets()?;
            } else {
                indices.extend(self.arguments()?);
            }
        }
        let is_output = self.cursor.next().is("!");
        let mut name = None;
        if self.cursor.peek().kind == Kind::Word && self.cursor.has_sign(1, &["("]) {
            name = Some(self.name("the name of a port")?);
        }
        if self.cursor.has_sign(1, &["["])
            && self
                .cursor
                .past_brackets(1)
                .is_some_and(|after| self.cursor.has_sign(after, &["("]))
        {
            return Err(self.cursor.error(
                Code::IndexCount,
                "a port has no index, since the names of its two processes say where it goes; \
                 leave it out",
            ));
        }
        let args = if self.cursor.has_sign(0, &["("]) {
            self.arguments()?
        } else {
            vec![self.binary(super::expr::BITS)?]
        };
        Ok(Port {
            peer,
            indices,
            is_output,
            may_go_on: false,
            name,
            args,
        })
    }

    /// The tokens of the statement here and of those after it, as far as they are indented under it
    /// or go on with its guards. Those inside braces are left out.
    fn reach(&self) -> Vec<&Token> {
        let head = self.cursor.peek();
        let mut depth = 0;
        let mut tokens = Vec::new();
        for token in &self.cursor.upcoming()[1..] {
            depth += i32::from(token.is("{")) - i32::from(token.is("}"));
            let goes_on = token.is_any(&["[]", "{", "}"]) || token.is_word(&["fi", "od"]);
            let is_outside = token.indent < head.indent && !token.is("[]")
                || token.indent == head.indent && !goes_on;
            if depth < 0 || token.starts_line && is_outside && depth == 0 {
                break;
            }
            if depth == 0 {
                tokens.push(token);
            }
        }
        tokens
    }

    /// Whether the `if` here is a guarded one: it communicates, or more guards follow its arrow.
    pub fn starts_guarded_if(&mut self) -> bool {
        let start = self.cursor.position();
        let head = self.cursor.peek();
        let reach = self.reach();
        let is_ours = |token: &&Token| {
            !self.context.in_guard || token.starts_line && token.offset + 1 >= head.offset
        };
        let has_box = reach.iter().any(|token| {
            token.is("[]") && (token.starts_line || !self.context.in_guard) && is_ours(token)
        });
        let has_fi = reach
            .iter()
            .any(|token| token.is_word(&["fi"]) && (is_ours(token) || !token.starts_line));
        let has_inner_box = self.cursor.ahead(1).is("[]") || self.cursor.ahead(1).is("{");
        self.cursor.skip(1);
        let warnings = self.log.warnings.len();
        let guard = self.attempt(Parser::guard_head);
        self.log.warnings.truncate(warnings);
        let has_arrow = self.cursor.arrow_at(0).is_some();
        self.cursor.go_back(start);
        has_inner_box
            || guard.is_some_and(|guard| {
                guard.transfer.is_some() && (has_arrow || has_box || guard.condition.is_none())
                    || has_box && !self.context.in_guard
                    || has_arrow && (has_box || has_fi)
            })
    }

    pub fn guarded_if(&mut self) -> Result<Stmt> {
        let head = self.cursor.next();
        let guards = self.guards(head, "fi")?;
        Ok(guarded(head, guards, false))
    }

    /// Whether the `do` here starts a statement, and is not the word before a loop's body.
    pub fn starts_do_statement(&mut self) -> bool {
        let start = self.cursor.position();
        self.cursor.skip(1);
        let is_guarded = self.starts_guards();
        self.cursor.go_back(start);
        is_guarded && !self.cursor.ahead(1).starts_line && !self.cursor.ahead(1).is("{")
    }

    /// Whether a guard and its arrow stand here.
    fn starts_guards(&mut self) -> bool {
        let start = self.cursor.position();
        let warnings = self.log.warnings.len();
        self.cursor.eat("{");
        self.cursor.eat_word(&["if"]);
        let has_box = self.cursor.eat("[]");
        let guard = self.attempt(Parser::guard_head);
        let is_guard = has_box
            || guard.is_some_and(|guard| {
                self.cursor.arrow_at(0).is_some()
                    || guard.transfer.is_some() && self.cursor.peek().is("{")
            });
        self.log.warnings.truncate(warnings);
        self.cursor.go_back(start);
        is_guard
    }

    /// A guarded `do`, or `do S while (B)`.
    pub fn do_statement(&mut self) -> Result<Stmt> {
        let has_od = self
            .reach()
            .iter()
            .any(|token| token.is_word(&["od"]) || token.is("[]"));
        let head = self.cursor.next();
        if !self.starts_guards() && !has_od {
            let body = self.body(head)?;
            self.cursor.eat(";");
            if !self.cursor.peek().is_word(&["while", "until"]) {
                let text = "this `do` has no end; write `do { ... } while (B);`, or the guarded \
                            `do B -> S od`, with an arrow after each guard";
                return Err(Slip::new(Code::Unclosed, head.at, text));
            }
            return self.tested_last(body);
        }
        // `do if ... fi od` is the `do` alone.
        let has_if = self.cursor.peek().is_word(&["if"]);
        let inner = if has_if { self.cursor.next() } else { head };
        let guards = self.guards(inner, if has_if { "fi" } else { "od" })?;
        if has_if {
            self.cursor.eat(";");
            self.cursor.eat_word(&["od"]);
        }
        Ok(guarded(head, guards, true))
    }

    pub fn accepting(&mut self) -> Result<Stmt> {
        let head = self.cursor.next();
        let guards = self.guards(head, "ni")?;
        Ok(guarded(head, guards, false))
    }

    /// The guards of the command that `head` starts, and its closer. Without one, the command ends
    /// where the indentation or the block around it does.
    fn guards(&mut self, head: &Token, closer: &str) -> Result<Vec<Guard>> {
        let has_braces = self.cursor.eat("{");
        let is_closer = |token: &Token| {
            token.is_word(&[closer]) && (token.indent <= head.indent + 1 || !token.starts_line)
        };
        let is_next = |token: &&Token| {
            token.starts_line && token.indent < head.indent && !token.is("[]") && !is_closer(token)
        };
        let has_closer = has_braces
            || self
                .cursor
                .upcoming()
                .iter()
                .take_while(|token| !is_next(token))
                .any(is_closer);
        let context = Context {
            in_guard: true,
            in_code: self.context.in_code,
            in_monitor: self.context.in_monitor,
            ..Context::default()
        };
        let is_nested = self.context.in_guard;
        let ends = |token: &Token| !has_closer && token.starts_line && token.indent <= head.indent;
        let mut guards = Vec::new();
        self.cursor.eat("[]");
        loop {
            let guard = self.with(context, |this| this.guard(closer == "ni", &ends));
            match guard {
                Ok(guard) => guards.push(guard),
                Err(error) => self.skip_guard(error, context, &ends),
            }
            let token = self.cursor.peek();
            let is_outers =
                is_nested && !has_closer && token.starts_line && token.offset + 1 < head.offset;
            let is_default = token.is_word(&["else"]) && token.indent >= head.indent;
            if is_outers || !(self.cursor.eat("[]") || is_default) || self.cursor.has_given_up() {
                break;
            }
        }
        if has_braces && !self.cursor.eat("}") {
            return Err(self
                .cursor
                .expected("`[]` before the next guard, or `}` after the last"));
        }
        if !self.cursor.eat_word(&[closer]) {
            self.eat_end(head);
        }
        Ok(guards)
    }

    /// Reports a slip in a guard, and reads on to the next.
    fn skip_guard(&mut self, error: Slip, context: Context, ends: &impl Fn(&Token) -> bool) {
        self.report(error);
        while !self.cursor.peek().starts_line && !self.cursor.peek().is_any(&["{", "}"]) {
            self.cursor.skip(1);
        }
        self.cursor.eat_arrow();
        self.with(context, |this| this.statements(ends));
    }

    fn guard(&mut self, accepts: bool, ends: &impl Fn(&Token) -> bool) -> Result<Guard> {
        let mut guard = if accepts {
            self.accepted()?
        } else {
            self.guard_head()?
        };
        let has_arrow = self.cursor.eat_arrow()
            || self.cursor.eat(";") && self.cursor.eat_arrow()
            || self.cursor.eat(":");
        if !has_arrow
            && !self.cursor.peek().is("{")
            && !self.cursor.peek().starts_line
            && !self.is_at_closer()
            && !self.cursor.previous().is(";")
        {
            return Err(self
                .cursor
                .expected("`->` between the guard and its statements"));
        }
        guard.body = self.nested(|this| Ok(this.statements(ends)))?;
        Ok(guard)
    }

    /// `B`, `B; A?p(x)`, `A?p(x)` or `else`, with or without parentheses round all of it.
    fn guard_head(&mut self) -> Result<Guard> {
        let start = self.cursor.position();
        let mut guard = self.empty_guard();
        guard.is_default = self.cursor.eat_word(&["else"]);
        if !guard.is_default {
            let inside = self
                .cursor
                .past_brackets(0)
                .filter(|_| self.cursor.peek().is("("))
                .unwrap_or(0);
            if (1..inside).any(|count| {
                self.starts_transfer(count)
                    && self.cursor.ahead(count - 1).is_any(&["(", ";", "&&"])
            }) {
                self.bracketed(|this| this.guard_parts(&mut guard))?;
            } else {
                self.guard_parts(&mut guard)?;
            }
        }
        guard.text = self.cursor.since(start);
        Ok(guard)
    }

    fn guard_parts(&mut self, guard: &mut Guard) -> Result<()> {
        if self.cursor.peek().is("(") && self.cursor.ahead(1).is(")") {
            self.cursor.skip(2);
        } else if !self.starts_transfer(0) && !self.cursor.peek().is(";") {
            guard.condition = Some(self.condition()?);
        }
        let is_joined =
            self.cursor.peek().is_any(&[";", ",", "&&"]) || self.cursor.peek().is_word(&["and"]);
        let count = usize::from(is_joined);
        let follows = is_joined
            || guard.condition.is_none()
            || !self.cursor.peek().starts_line && self.transfer_has_arrow();
        if follows && self.starts_transfer(count) {
            self.cursor.skip(count);
            guard.transfer = Some(self.transfer()?);
        } else if self.cursor.peek().is(";") && self.cursor.arrow_at(1).is_some() {
            self.cursor.skip(1);
        }
        Ok(())
    }

    fn transfer_has_arrow(&self) -> bool {
        (0..self.cursor.rest_of_line().len()).any(|count| self.cursor.arrow_at(count).is_some())
    }

    /// `f(x) and B by E`.
    fn accepted(&mut self) -> Result<Guard> {
        let start = self.cursor.position();
        let mut guard = self.empty_guard();
        let (operation, params) = self.message()?;
        if self.cursor.eat_word(&["and", "st"]) || self.cursor.eat("&&") {
            guard.condition = Some(self.condition()?);
        }
        let by = if self.cursor.eat_word(&["by"]) {
            Some(self.expr()?)
        } else {
            None
        };
        guard.transfer = Some(Transfer::Accept {
            operation,
            params,
            by,
        });
        guard.text = self.cursor.since(start);
        Ok(guard)
    }

    pub fn empty_guard(&self) -> Guard {
        Guard {
            at: self.cursor.peek().at,
            text: String::new(),
            quantifier: None,
            condition: None,
            is_default: false,
            transfer: None,
            body: Block::new(),
        }
    }
}

fn guarded(head: &Token, guards: Vec<Guard>, repeats: bool) -> Stmt {
    let first = guards.first().map_or("", |first| &first.text);
    Stmt {
        at: head.at,
        text: format!("{} {first} -> ...", head.key),
        kind: StmtKind::Guarded { repeats, guards },
    }
}
