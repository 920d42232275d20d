//! Where a list of statements ends: at a brace, at a closing word, or where the indentation does.

use super::cursor::shortened;
use super::{Context, Parser, Result};
use crate::message::Code;
use crate::message::Slip;
use crate::syntax::ast::{Block, ExprKind, Stmt, StmtKind};
use crate::syntax::lex::{Kind, Token};
use crate::text::sections::{section_at_start, section_in};
use crate::text::spelling::fold;
use crate::text::vocabulary;

const CLOSERS: &[&str] = &["oc", "coend", "fi", "od", "ni"];
pub const ENDS: &[&str] = &[
    "end",
    "endif",
    "endwhile",
    "endfor",
    "endloop",
    "endprocess",
    "endmonitor",
    "enddo",
    "endselect",
    "endwhen",
];

/// Whether a statement can be what a critical section is for. A `V` or the clearing of a flag is
/// the way out of one.
fn is_work(stmt: &Stmt) -> bool {
    let StmtKind::Expr(expr) = &stmt.kind else {
        return false;
    };
    match &expr.kind {
        ExprKind::Assign(assign) => {
            assign.operator.is_some()
                || !matches!(assign.value.kind, ExprKind::Bool(_) | ExprKind::Int(_))
        }
        ExprKind::Call(call) => call.callee.name().is_some_and(|name| name.key.len() > 1),
        _ => false,
    }
}

/// The warning for a `;` that stands where a body should.
pub fn empty_body(semicolon: &Token) -> Slip {
    let text = "this `;` is the whole body, so what follows runs in any case; remove it";
    Slip::new(Code::EmptyBody, semicolon.at, text).replacing("")
}

impl Parser<'_> {
    /// All statements of the listing.
    pub fn listing(&mut self) -> Block {
        let mut block = Vec::new();
        loop {
            block.extend(self.statements(|_| false));
            if self.cursor.is_at_end() {
                return block;
            }
            let error = self.stray();
            if self.log.errors.is_empty()
                || !self.cursor.peek().is("}")
                    && !self.cursor.peek().is_word(&["else"])
                    && !self.notation.syntax.has_begin_and_end
            {
                self.report(error);
            }
            self.cursor.skip(1);
        }
    }

    /// The error for a closer that closes nothing.
    fn stray(&self) -> Slip {
        let word = self.cursor.written(self.cursor.peek());
        self.cursor.error(Code::StrayCloser, match self.cursor.peek().key.as_str() {
            "else" if self.notation.syntax.has_begin_and_end => {
                "this `else` follows no `if`; put the statements between them in `begin ... end`"
                    .to_owned()
            }
            "until" | "forever" => format!(
                "this `{word}` ends no `repeat`; add that, or the `end` that is missing before it"
            ),
            "when" | "for" => {
                "this guard is in no `select`; add that, or remove an `end` before it".to_owned()
            }
            "coend" => "this `coend` closes no `cobegin`; remove it, or add that".to_owned(),
            "else" => "this `else` follows no `if`; put the statements between them in braces, `{ \
                       ... }`, or add the `}` that is missing before it"
                .to_owned(),
            "oc" => format!("this `{word}` closes no `co`; remove it, or add the `co`"),
            "fi" | "od" | "ni" => format!(
                "this `{word}` closes nothing; a guarded command reads `do B -> S [] B -> S od`"
            ),
            _ if self.cursor.peek().is("[]") => "this guard is in no `if` or `do`; the first one \
                reads `if B -> S`, with an arrow"
                .to_owned(),
            _ => {
                format!("this `{word}` closes nothing; remove it, or add what opens it further up")
            }
        })
    }

    pub fn is_at_end_word(&self) -> bool {
        self.cursor.peek().is_word(ENDS)
            && !self
                .cursor
                .has_sign(1, &["=", ":=", "(", "[", "++", "--", "!", "?"])
    }

    /// Whether no statement can start here, in any block.
    pub fn is_at_closer(&self) -> bool {
        let token = self.cursor.peek();
        if self.notation.is_compiled {
            return token.kind == Kind::End || self.is_own_closer(0);
        }
        token.kind == Kind::End
            || self.is_own_closer(0)
            || token.is_any(&["}", "[]"])
            || token.is_word(CLOSERS) && !self.cursor.has_sign(1, &["=", ":=", "(", "["])
            || token.is_word(&["else", "elif", "elsif", "elseif"])
            || self.is_at_end_word()
            || self.is_at_closing_angle()
            || self.context.in_arm && token.is_any(&["||", "//"])
            || self.context.in_code && self.starts_unit() && token.starts_line
    }

    /// Statements, up to a closer or a token that `ends` accepts.
    pub fn statements(&mut self, ends: impl Fn(&Token) -> bool) -> Block {
        let mut block = Vec::new();
        loop {
            self.take_comments(&ends, &mut block);
            if self.cursor.eat(";") {
                continue;
            }
            if self.is_at_closer() || ends(self.cursor.peek()) {
                return block;
            }
            self.statement_into(&mut block);
        }
    }

    /// Makes statements of the comments before the next token that stand alone in this block.
    pub fn take_comments(&mut self, ends: &impl Fn(&Token) -> bool, block: &mut Block) {
        let token = self.cursor.peek();
        let taken = token
            .comments
            .partition_point(|comment| comment.at <= self.commented);
        for comment in &token.comments[taken..] {
            let as_token = Token {
                kind: Kind::Other,
                key: String::new(),
                bytes: 0..0,
                at: comment.at,
                offset: comment.offset,
                indent: comment.offset,
                starts_line: true,
                follows_gap: false,
                comments: Vec::new(),
            };
            if comment.is_alone && ends(&as_token) && (ends(token) || self.is_at_closer()) {
                return;
            }
            self.commented = comment.at;
            let marks_by_comments = self.notation.meanings.marks_by_comments;
            let starts_section = marks_by_comments
                && vocabulary::SECTION_STARTS_HERE.has(&fold(&comment.text))
                && section_at_start(&comment.text).is_some();
            let marks_work = starts_section
                || section_in(&comment.text).is_some()
                    && (marks_by_comments
                        || block
                            .last()
                            .is_some_and(|last| last.at.line == comment.at.line && is_work(last)));
            if (comment.is_alone || marks_work)
                && self.context.in_code
                && comment.text.contains(char::is_alphabetic)
            {
                block.push(Stmt {
                    at: comment.at,
                    text: shortened(&comment.text),
                    kind: StmtKind::Comment,
                });
            }
        }
    }

    /// Appends the statement here. After a slip, reports it and goes on at the next line.
    pub fn statement_into(&mut self, block: &mut Block) {
        let start = self.cursor.position();
        match self.nested(Parser::statement) {
            Ok(stmt) => block.push(stmt),
            Err(error) => {
                self.report(error);
                if !self.cursor.has_given_up() {
                    self.recover(start, block);
                }
            }
        }
    }

    /// Skips the rest of the line. A block that the line opens is still read, and so is an `else`.
    fn recover(&mut self, start: usize, block: &mut Block) {
        let first = &self.cursor.tokens[start];
        let opened = self.cursor.tokens[start..self.cursor.position()]
            .iter()
            .rposition(|token| token.is("{"));
        if self.cursor.position() == start {
            self.cursor.skip(1);
        } else if let Some(count) = opened
            && !self.cursor.tokens[start + count..self.cursor.position()]
                .iter()
                .any(|token| token.is("}"))
            && self.cursor.rest_of_line().iter().any(|token| token.is("}"))
        {
            // The slip is in a list of values.
            while !self.cursor.next().is("}") {}
        }
        while !self.cursor.peek().starts_line && !self.cursor.peek().is_any(&["{", "}"]) {
            self.cursor.skip(1);
        }
        let context = Context {
            in_code: true,
            ..self.context
        };
        while !self.cursor.has_given_up() {
            let is_indented =
                self.cursor.peek().starts_line && self.cursor.peek().indent > first.indent;
            if self.cursor.peek().is("{") || is_indented && !self.is_at_closer() {
                let body = self.nested(|this| this.with(context, |this| this.body(first)));
                block.push(Stmt {
                    at: first.at,
                    text: String::new(),
                    kind: StmtKind::Block(body.unwrap_or_default()),
                });
            }
            if !(first.is_word(&["if"]) && self.cursor.eat_word(&["else"])) {
                return;
            }
            while !self.cursor.peek().starts_line && !self.cursor.peek().is_any(&["{", "}"]) {
                self.cursor.skip(1);
            }
        }
    }

    /// `{ ... }`. Where the `}` is missing, the indentation shows where the block was meant to end.
    pub fn braced(&mut self) -> Block {
        let start = self.cursor.position();
        let open = self.cursor.next();
        let context = Context {
            in_code: self.context.in_code,
            in_monitor: self.context.in_monitor,
            ..Context::default()
        };
        let in_action = self.context.in_action;
        self.with(context, |this| {
            let mut block = Vec::new();
            loop {
                block.extend(this.statements(|_| false));
                if this.cursor.eat("}") {
                    return block;
                }
                let token = this.cursor.peek();
                let is_outer = token.indent <= open.indent || token.is_word(CLOSERS) || in_action;
                if this.cursor.is_at_end()
                    || this.starts_unit()
                    || is_outer && !this.is_at_end_word()
                {
                    this.report(this.unclosed(start));
                    return block;
                }
                if this.is_at_end_word() && token.indent <= open.indent {
                    this.eat_end(open);
                    return block;
                }
                if this.is_at_end_word()
                    && this
                        .cursor
                        .upcoming()
                        .iter()
                        .skip(1)
                        .find(|next| !next.is(";"))
                        .is_some_and(|next| next.is("}"))
                {
                    this.cursor.skip(1);
                    continue;
                }
                this.report(this.stray());
                this.cursor.skip(1);
            }
        })
    }

    /// The error for the `{` at `start`, which has no partner. The brace that lacks one is likely
    /// to be the first inner one whose seeming partner is indented less than it is.
    fn unclosed(&self, start: usize) -> Slip {
        let mut open: Vec<&Token> = Vec::new();
        let mut culprit = &self.cursor.tokens[start];
        for token in &self.cursor.tokens[start..self.cursor.position()] {
            if token.is("{") {
                open.push(token);
            } else if token.is("}")
                && let Some(partner) = open.pop()
                && token.starts_line
                && token.indent < partner.indent
            {
                culprit = partner;
                break;
            }
        }
        let place = match self.cursor.peek() {
            next if next.is_word(&["else"]) => {
                format!(" before the `else` of line {}", next.at.line)
            }
            _ => " where its block ends".to_owned(),
        };
        Slip::new(
            Code::Unclosed,
            culprit.at,
            format!("this `{{` is never closed; add a `}}`{place}"),
        )
    }

    /// Takes `end`, `end if;`, `End Monitor;` or the like, if it closes what `head` has started.
    pub fn eat_end(&mut self, head: &Token) -> bool {
        let token = self.cursor.peek();
        let named = match token.key.strip_prefix("end") {
            Some("") if self.cursor.has_word(1) => self.cursor.ahead(1).key.as_str(),
            other => other.unwrap_or_default(),
        };
        let is_keyword = ["if", "while", "for", "process", "monitor", "procedure"].contains(&named);
        let is_ours = if is_keyword && named != head.key {
            head.key == "else" && named == "if" || head.is("{")
        } else {
            is_keyword || !token.starts_line || token.indent >= head.indent
        };
        if !self.is_at_end_word() || !is_ours {
            return false;
        }
        self.cursor.skip(1);
        while self.cursor.has_word(0) && !self.cursor.peek().is_word(&["else", "end"]) {
            self.cursor.skip(1);
        }
        self.cursor.eat_any(&[";", "."]);
        true
    }

    /// The body of the statement that `head` starts: a block in any spelling, or one statement.
    pub fn body(&mut self, head: &Token) -> Result<Block> {
        let has_colon = self.cursor.eat_any(&[":", "::"]);
        self.cursor.eat_arrow();
        if self.cursor.peek().is_word(&["then", "entonces"])
            || self.cursor.peek().is_word(&["do"])
                && !self.cursor.peek().starts_line
                && !self.starts_do_statement()
        {
            self.cursor.skip(1);
        }
        let next = self.cursor.ahead(1);
        let has_more =
            next.is("{") || next.starts_line && next.indent > head.indent && !next.is("}");
        if self.cursor.peek().is(";") && has_more && !head.is_word(&["while"]) {
            self.cursor.skip(1);
        }
        if self.cursor.peek().is("{") {
            return Ok(self.braced());
        }
        if self.cursor.peek().is_word(&["begin"]) {
            return self.begun();
        }
        let mut block = Vec::new();
        let token = self.cursor.peek();
        if token.is(";") && !token.starts_line {
            if !head.is_word(&["while"]) {
                self.log.warnings.push(empty_body(token));
            }
            self.cursor.skip(1);
        } else if token.starts_line && token.indent > head.indent && !self.is_at_closer() {
            block = self.indented(head, has_colon);
        } else if token.starts_line && self.has_comment_as_body(head) {
            self.take_comments(&|token| token.indent <= head.indent, &mut block);
        } else if self.is_at_closer() {
            return Err(Slip::new(
                Code::EmptyBody,
                head.at,
                format!(
                    "this `{}` has no body; write a statement, a block or `skip`",
                    self.cursor.written(head)
                ),
            ));
        } else {
            self.statement_into(&mut block);
        }
        Ok(block)
    }

    /// Whether a comment stands where the body should, and the next statement is not indented.
    pub fn has_comment_as_body(&self, head: &Token) -> bool {
        let mut comments = self.cursor.peek().comments.iter();
        comments.any(|comment| {
            comment.is_alone && comment.offset > head.indent
                || !comment.is_alone && self.is_at_closer()
        })
    }

    fn begun(&mut self) -> Result<Block> {
        let begin = self.cursor.next();
        let block = self.statements(|_| false);
        if !self.is_at_end_word() {
            return Err(Slip::new(
                Code::Unclosed,
                begin.at,
                "this `begin` has no `end`; add one",
            ));
        }
        self.cursor.skip(1);
        if self.cursor.has_word(0) && !self.cursor.peek().is_word(&["else", "end"]) {
            self.cursor.skip(1);
        }
        self.cursor.eat(".");
        Ok(block)
    }

    /// The lines that are indented under a head.
    pub fn indented(&mut self, head: &Token, has_colon: bool) -> Block {
        let indent = self.cursor.peek().indent;
        let block = self.statements(|token| token.starts_line && token.indent < indent);
        let mut lines = block
            .iter()
            .filter(|stmt| !matches!(stmt.kind, StmtKind::Comment));
        let is_closed = self.is_at_end_word() && !self.notation.syntax.has_begin_and_end
            || self.cursor.peek().is_word(&["else", "fi", "od"]);
        if let Some(second) = lines.nth(1)
            && !has_colon
            && !is_closed
        {
            let text = format!(
                "this is taken as a part of the `{}` of line {}, because it is indented under \
                 that; put the body in {} to say so",
                self.cursor.written(head),
                head.at.line,
                self.notation.phrases.block
            );
            self.log.warn(Code::DecidedByLayout, second.at, text);
        }
        block
    }

    /// The body of a process, a procedure or a monitor. Without braces it runs to an `end`, to the
    /// next of its kind, or as far as it is indented.
    pub fn unit_body(&mut self, head: &Token) -> Result<Block> {
        while self.cursor.eat_any(&[":", "::", ";"]) || self.cursor.eat_word(&["is"]) {}
        if self.cursor.peek().is("{") {
            return Ok(self.braced());
        }
        let is_indented = (self.cursor.peek().indent > head.indent
            || !self.cursor.peek().starts_line)
            && !self.notation.syntax.has_flat_processes;
        let ends = |token: &Token| is_indented && token.starts_line && token.indent <= head.indent;
        let mut block = self.statements(|token| ends(token) || token.is_word(&["begin"]));
        if self.cursor.peek().is_word(&["begin"]) {
            block.extend(self.begun()?);
        } else {
            self.eat_end(head);
        }
        Ok(block)
    }
}
