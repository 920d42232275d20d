//! Granada's messages, which name a process, and its `select`.

use crate::message::Code;
use crate::message::Slip;
use crate::syntax::ast::{
    Domain, Expr, ExprKind, Guard, Port, Quantifier, Stmt, StmtKind, Transfer,
};
use crate::syntax::parse::extras::lower::implied;
use crate::syntax::parse::{Parser, Result};

/// The most tokens between a `for` and its `when`.
const LONGEST_RANGE: usize = 24;

impl Parser<'_> {
    pub(super) fn starts_message(&self) -> bool {
        self.cursor
            .peek()
            .is_word(&["send", "s_send", "ssend", "receive", "recv"])
            && (self.cursor.has_sign(1, &["("]) || self.cursor.has_sign(2, &[","]))
            && !self.overview.occurrences.contains_key("chan")
    }

    /// A message, a `select`, or what the other notations with keywords have too.
    pub(super) fn granada_statement(&mut self) -> Result<Option<Stmt>> {
        if let Some(stmt) = self.keyword_led()? {
            return Ok(Some(stmt));
        }
        if self.cursor.peek().key == "select" {
            return self.select().map(Some);
        }
        if !self.starts_message() {
            return Ok(None);
        }
        let start = self.cursor.position();
        let kind = StmtKind::Transfer(self.process_message()?);
        self.ended(start, kind).map(Some)
    }

    /// `send(v, P)`, `s_send(v, P[i])` or `receive(v, P)`.
    pub(super) fn process_message(&mut self) -> Result<Transfer> {
        let word = self.cursor.next();
        let mut args = if self.cursor.peek().is("(") {
            self.arguments()?
        } else {
            self.list(Parser::condition)?
        };
        let is_process = |arg: Option<&Expr>| {
            arg.and_then(Expr::root)
                .is_some_and(|name| self.overview.processes.contains(name.key.as_str()))
        };
        if is_process(args.first()) && !is_process(args.last()) {
            args.rotate_left(1);
        }
        let (base, indices) = match args.pop().map(|last| (last.at, last.kind)) {
            Some((_, ExprKind::Index(base, indices))) => (Some(*base), indices),
            Some((_, ExprKind::Call(call))) => (Some(*call.callee), call.args),
            last => (last.map(|(at, kind)| Expr::new(at, kind)), Vec::new()),
        };
        let Some(peer) = base.as_ref().and_then(Expr::name).cloned() else {
            let text = format!(
                "`{0}` takes a value and then a process, as in `{0}(x, Server)`",
                self.cursor.written(word)
            );
            return Err(Slip::new(Code::ArgumentCount, word.at, text));
        };
        Ok(Transfer::Port(Port {
            peer,
            indices,
            is_output: word.key.ends_with("send"),
            may_go_on: word.key == "send",
            name: None,
            args,
        }))
    }

    /// Whether `when`, or `for j := 0 to 2 when`, stands that far ahead.
    pub(super) fn starts_branch(&self, count: usize) -> bool {
        if self.cursor.ahead(count).key != "for" {
            return self.cursor.ahead(count).key == "when";
        }
        let end = (count..count + LONGEST_RANGE)
            .find(|&at| self.cursor.ahead(at).is_word(&["when", "do", "begin"]));
        end.is_some_and(|end| {
            self.cursor
                .ahead(end + usize::from(self.cursor.ahead(end).key == "do"))
                .key
                == "when"
        })
    }

    /// `select when B receive(v, P) do S ... end`.
    pub(super) fn select(&mut self) -> Result<Stmt> {
        let head = self.cursor.next();
        let mut guards = Vec::new();
        while self.starts_branch(0) {
            guards.push(self.nested(Parser::branch)?);
            while self.cursor.eat(";") {}
        }
        if guards.is_empty() {
            return Err(self
                .cursor
                .expected("`when` and a guard, as in `when B receive(x, P) do S`"));
        }
        self.take_end(head)?;
        Ok(implied(
            head.at,
            self.cursor.written(head),
            StmtKind::Guarded {
                repeats: false,
                guards,
            },
        ))
    }

    fn branch(&mut self) -> Result<Guard> {
        let start = self.cursor.position();
        let mut guard = self.empty_guard();
        if self.cursor.eat_word(&["for"]) {
            let mut quantifiers = self.quantifiers()?;
            if !matches!(quantifiers.as_slice(), [only] if takes_every_value(only)) {
                let text = "a `for` before `when` takes one plain range, as in `for j := 1 to n`; \
                            put any condition on its values after the `when`";
                return Err(Slip::new(Code::NotRead, guard.at, text));
            }
            guard.quantifier = quantifiers.pop();
            self.cursor.eat_word(&["do"]);
        }
        let word = self.cursor.peek();
        if !self.cursor.eat_word(&["when"]) {
            return Err(self.cursor.expected("`when`"));
        }
        if !self.starts_message() && self.cursor.peek().key != "do" {
            guard.condition = Some(self.condition()?);
            let _ = self.cursor.eat_any(&[";", ",", "&&"]) || self.cursor.eat_word(&["and"]);
        }
        if self.starts_message() {
            if self.cursor.peek().key.ends_with("send") {
                return Err(self.cursor.error(
                    Code::Misplaced,
                    "a guard can only `receive`; move this after the `do`",
                ));
            }
            guard.transfer = Some(self.process_message()?);
        }
        guard.text = self.cursor.since(start);
        self.cursor.eat(";");
        if !(self.cursor.eat_word(&["do", "then"])
            || self.cursor.eat_arrow()
            || self.cursor.peek().starts_line)
        {
            return Err(self.cursor.expected("`do` after the guard"));
        }
        guard.body = self.statements(|_| false);
        self.close(word);
        Ok(guard)
    }
}

/// Whether a quantifier counts up or down by one and skips nothing.
fn takes_every_value(quantifier: &Quantifier) -> bool {
    let has_stride = match &quantifier.domain {
        Domain::Steps { by: Some(by), .. } => !matches!(by.kind, ExprKind::Int(-1)),
        _ => false,
    };
    !has_stride && quantifier.such_that.is_none()
}
