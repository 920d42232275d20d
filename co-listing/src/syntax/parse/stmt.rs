//! Statements: which family each belongs to, and the simple ones.

use super::{Context, Parser, Result};
use crate::message::Code;
use crate::message::Slip;
use crate::syntax::ast::{Call, Expr, ExprKind, Section, Stmt, StmtKind};
use crate::syntax::lex::Kind;
use crate::text::vocabulary;

/// Words that start a statement in another notation, with what to write here.
const FOREIGN: &[(&[&str], &str)] = &[
    (
        &["switch", "case", "match"],
        "write it with `if` and `else`",
    ),
    (
        &["select", "accept", "when", "entry"],
        "that is Ada's; write a guarded `if B; A?port(x) -> S fi`",
    ),
    (&["mientras"], "write `while (B) { ... }`"),
    (&["si", "sino"], "write `if (B) { ... } else { ... }`"),
    (&["para", "repetir"], "write `for [i = 1 to n] { ... }`"),
    (&["goto"], "write a loop"),
    (
        &["try", "catch", "throw", "synchronized", "class"],
        "that is Java's; write a `monitor`",
    ),
    (
        &["let"],
        "that is Rust's; declare with `int`, `bool` or `var`",
    ),
];

impl Parser<'_> {
    pub fn statement(&mut self) -> Result<Stmt> {
        let start = self.cursor.position();
        let at = self.cursor.peek().at;
        if let Some(stmt) = (self.grammar.statement)(self)? {
            return Ok(stmt);
        }
        if let Some(stmt) = self.compound()? {
            return Ok(stmt);
        }
        let kind = self.simple()?;
        let text = self.cursor.since(start);
        self.end_statement()?;
        Ok(Stmt { at, text, kind })
    }

    /// A statement that holds others.
    fn compound(&mut self) -> Result<Option<Stmt>> {
        let token = self.cursor.peek();
        let is_variable = self
            .cursor
            .has_sign(1, &["=", ":=", "++", "--", "+=", "-=", "?", "."]);
        let stmt = match token.key.as_str() {
            _ if token.is("{") => {
                let start = self.cursor.position();
                self.headed(start, |this| Ok(StmtKind::Block(this.braced())))?
            }
            _ if token.is_any(&["<", "⟨"]) => self.action()?,
            _ if is_variable => return self.forking(),
            "if" => self.conditional()?,
            "while" | "loop" | "forever" | "repeat" => self.repetition()?,
            "for" | "foreach" => self.counted_loop()?,
            "do" => self.do_statement()?,
            "in" if self.cursor.has_word(1) => self.accepting()?,
            "co" | "cobegin" => self.co()?,
            "atomic" if self.cursor.ahead(1).is("{") => self.action()?,
            "region" if self.cursor.has_word(1) => self.region()?,
            "critical" | "reading" | "noncritical" if self.starts_section() => self.section()?,
            _ => match self.unit()? {
                Some(stmt) => stmt,
                None => return self.forking(),
            },
        };
        Ok(Some(stmt))
    }

    pub fn ends_statement(&self, count: usize) -> bool {
        let token = self.cursor.ahead(count);
        token.starts_line
            || token.is_any(&[";", "}", "[]", "||", "//", ">", "⟩"])
            || token.is_word(&["else", "oc", "coend", "od", "fi", "ni"])
            || self.is_own_closer(count)
    }

    /// Takes the `;`, which may be left out before a closer or at a line's end.
    pub fn end_statement(&mut self) -> Result<()> {
        let token = self.cursor.peek();
        let follows_call = self.cursor.previous().is(")")
            && token.kind == Kind::Word
            && self.cursor.has_sign(1, &["("]);
        if token.is_any(&[";", ","])
            || token.is_any(&[".", ":"]) && self.cursor.ahead(1).starts_line
        {
            self.cursor.skip(1);
        } else if token.is_any(&[")", "]"]) {
            let sign = self.cursor.written(token);
            return Err(self.cursor.error(
                Code::StrayCloser,
                format!("this `{sign}` closes nothing; remove it, or add what opens it"),
            ));
        } else if !(token.starts_line
            || self.is_at_closer()
            || follows_call
            || token.is_word(&["while"]))
        {
            return Err(self.cursor.error(Code::Unexpected, format!(
                "did not expect `{}` here; is a `;` or an operator missing before it, or the `//` \
                 of a comment?",
                self.cursor.written(token)
            )));
        }
        Ok(())
    }

    fn simple(&mut self) -> Result<StmtKind> {
        if let Some(kind) = self.keyword_statement()? {
            return Ok(kind);
        }
        if self.notation.is_compiled {
            return self.expr().map(StmtKind::Expr);
        }
        if self.starts_transfer(0) {
            return self.transfer().map(StmtKind::Transfer);
        }
        if self.cursor.peek().is_word(&[
            "p",
            "v",
            "wait",
            "signal",
            "signal_all",
            "signalall",
            "sem_wait",
            "sem_signal",
        ]) && self.cursor.has_word(1)
            && (self.ends_statement(2) || self.cursor.has_sign(2, &["["]))
            && self.context.in_code
        {
            return self.call_without_parentheses().map(StmtKind::Expr);
        }
        if !self.context.in_code
            && !self.context.in_monitor
            && self.cursor.peek().kind == Kind::Word
            && self.starts_operand(0)
        {
            let after = if self.cursor.has_sign(1, &["["]) {
                self.cursor.past_brackets(1).unwrap_or(1)
            } else {
                1
            };
            if self.cursor.has_sign(after, &["{", "::"]) {
                let name = self.cursor.written(self.cursor.peek());
                return Err(self.cursor.error(Code::Expected, format!(
                    "this does not say what `{name}` is; write `process {name}` or `monitor {name}`"
                )));
            }
        }
        if let Some(kind) = self.declaration()? {
            return Ok(kind);
        }
        if self.starts_prose() {
            return self.prose();
        }
        let mut target = self.binary(0)?;
        if self.cursor.peek().is(",")
            && target.root().is_some()
            && self
                .cursor
                .rest_of_line()
                .iter()
                .any(|token| token.is_any(&["=", ":="]))
        {
            let at = target.at;
            let mut targets = vec![target];
            while self.cursor.eat(",") {
                targets.push(self.binary(0)?);
            }
            if self.notation.syntax.assigns_several {
                return self.assign_all(at, targets);
            }
            target = Expr::new(at, ExprKind::Tuple(targets));
        }
        self.assignment(target).map(StmtKind::Expr)
    }

    /// `P s` or `wait c[i]`.
    fn call_without_parentheses(&mut self) -> Result<Expr> {
        let start = self.cursor.position();
        let name = self.name("a name")?;
        let at = name.at;
        let callee = Box::new(Expr::named(&name));
        let args = vec![self.unary()?];
        let text = self.cursor.since(start);
        Ok(Expr::new(at, ExprKind::Call(Call { callee, args, text })))
    }

    pub fn keyword_statement(&mut self) -> Result<Option<StmtKind>> {
        let token = self.cursor.peek();
        let is_alone = self.ends_statement(1);
        let has_operand = self.starts_operand(1) && !self.cursor.ahead(1).starts_line;
        let has_parentheses = self.cursor.has_sign(1, &["("]);
        let start = self.cursor.position();
        self.cursor.skip(1);
        let kind = match token.key.as_str() {
            "skip" | "pass" | "nop" | "null" if is_alone => StmtKind::Skip,
            "skip" if has_parentheses => self.cursor.skip_brackets().map(|()| StmtKind::Skip)?,
            "break" if is_alone => StmtKind::Break,
            "continue" if is_alone => StmtKind::Continue,
            "barrier" if is_alone && self.cursor.written(token) == "barrier" => StmtKind::Barrier,
            "return"
                if has_operand || self.cursor.has_word(0) && self.cursor.peek().key == "if" =>
            {
                StmtKind::Return(Some(self.expr()?))
            }
            "return" => StmtKind::Return(self.declared.result.as_ref().map(Expr::named)),
            "await" if has_operand => StmtKind::Atomic(Some(self.leading_condition()?), Vec::new()),
            "assert" if has_operand => StmtKind::Assert(self.claim()?),
            "invariant" if has_operand => StmtKind::Invariant(self.claim()?),
            "bound" if has_operand => StmtKind::Bound(self.claim()?),
            "barrier" if has_parentheses && !self.overview.declares_barrier => {
                self.cursor.skip_brackets().map(|()| StmtKind::Barrier)?
            }
            "reach" if has_parentheses => {
                StmtKind::Reach(self.bracketed(|this| this.name("a point"))?)
            }
            "leads_to" if has_parentheses => self.bracketed(|this| {
                let from = this.name("a point")?;
                this.cursor.eat(",");
                Ok(StmtKind::LeadsTo(from, this.name("a second point")?))
            })?,
            _ if vocabulary::DELAYS.has(&token.key)
                && !self.cursor.has_sign(0, &["=", ":=", "("]) =>
            {
                while !self.ends_statement(0) {
                    self.cursor.skip(1);
                }
                StmtKind::Skip
            }
            _ => {
                self.cursor.go_back(start);
                return Ok(None);
            }
        };
        Ok(Some(kind))
    }

    /// A condition that is all of its statement, and so may be the end of an arm.
    fn claim(&mut self) -> Result<Expr> {
        let context = Context {
            in_condition: true,
            ..self.context
        };
        self.with(context, |this| this.binary(0))
    }

    pub fn starts_section(&self) -> bool {
        let is_named = self.cursor.has_sign(1, &["("])
            && self.cursor.has_word(2)
            && self.cursor.has_sign(3, &[")", "["]);
        let is_plain = self.ends_statement(1) || self.cursor.ahead(1).is("{");
        let word = self.cursor.written(self.cursor.peek());
        match word {
            "critical" => is_named || is_plain,
            "reading" => is_named && self.overview.occurrences.contains_key("critical"),
            _ => word == "noncritical" && is_plain,
        }
    }

    pub fn section(&mut self) -> Result<Stmt> {
        let start = self.cursor.position();
        let word = self.cursor.next();
        let mut section = None;
        if self.cursor.has_sign(0, &["("]) {
            section = Some(Section {
                is_reading: word.key == "reading",
                name: self.bracketed(Parser::expr)?,
            });
        }
        self.headed(start, |this| {
            let body = if this.cursor.peek().is("{") {
                this.braced()
            } else {
                Vec::new()
            };
            Ok(match word.key.as_str() {
                "noncritical" => StmtKind::Noncritical(body),
                _ => StmtKind::Critical(section, body),
            })
        })
    }

    fn starts_prose(&self) -> bool {
        let token = self.cursor.peek();
        let is_hyphenated = self.cursor.has_sign(1, &["-"])
            && self.cursor.is_attached(1)
            && self.cursor.has_word(2);
        let is_operator = self.cursor.ahead(1).is_word(&["and", "or", "mod", "xor"]);
        match token.kind {
            Kind::Word => {
                let is_followed = self.cursor.has_word(1)
                    || matches!(
                        self.cursor.ahead(1).kind,
                        Kind::Int(_) | Kind::Text(_) | Kind::Other
                    );
                let is_elided = self.cursor.has_sign(1, &["...", ".."]);
                (is_followed && !self.ends_statement(1) && !is_operator
                    || is_hyphenated
                    || is_elided)
                    && !token.is_word(&["call", "not"])
            }
            Kind::Text(_) | Kind::Other => true,
            Kind::Sign(sign) => {
                ["*", "...", "..", ".", "-", "^"].contains(&sign)
                    || sign == "(" && self.cursor.has_word(1) && self.cursor.has_word(2)
            }
            _ => false,
        }
    }

    /// Words that stand for work, up to the end of the statement. They may hide no synchronisation.
    pub fn prose(&mut self) -> Result<StmtKind> {
        let first = self.cursor.peek();
        if let Some((_, advice)) = FOREIGN.iter().find(|(words, _)| first.is_word(words)) {
            let word = self.cursor.written(first);
            return Err(self.cursor.error(
                Code::OtherLanguage,
                format!("`{word}` is not part of the notation; {advice}"),
            ));
        }
        loop {
            let token = self.cursor.next();
            let is_call =
                vocabulary::CALLS_IN_PROSE.has(&token.key) && self.cursor.has_sign(0, &["("]);
            let is_keyword = vocabulary::KEYWORDS_IN_PROSE.has(&token.key)
                && self.cursor.rest_of_line().iter().any(|later| later.is("("));
            if is_call || is_keyword || token.is_any(&["=", ":=", "++", "--", "+=", "-=", "{"]) {
                self.cursor.go_back(self.cursor.position() - 1);
                let text = format!(
                    "this starts as prose and goes on as code, at `{}`; put the words in a `//` \
                     comment, or correct the statement",
                    self.cursor.written(token)
                );
                return Err(Slip::new(Code::ProseWithCode, first.at, text));
            }
            let ends = self.cursor.peek().starts_line
                || self.cursor.peek().is_any(&[";", "}"])
                || self.context.in_action && self.cursor.peek().is_any(&[">", "⟩"])
                || (self.context.in_arm || self.notation.syntax.has_keyword_bodies)
                    && self.is_at_closer();
            if ends {
                return Ok(StmtKind::Prose);
            }
        }
    }
}
