//! Statements: where each ends, and which family of constructs it belongs to.

use proc_macro2::{Delimiter, Group, Ident, TokenStream, TokenTree};
use syn::{Error, Result};

use super::Parser;
use super::cursor::is_braced;
use super::types::nearest_type;
use crate::ast::{Block, Expr, ExprKind, Let, Stmt, StmtKind, Value};

const CLOSERS: &[&str] = &["oc", "OC", "coend", "COEND", "fi", "od", "ni"];

/// What to write in place of a word from another notation.
fn advice(word: &str) -> Option<&'static str> {
    Some(match word.to_lowercase().as_str() {
        "begin" | "end" => "write braces, `{ ... }`, in place of `begin` and `end`",
        "endwhile" | "endfor" | "endif" | "endloop" => {
            "put the body in braces, `{ ... }`, and leave out this word"
        }
        "recieve" | "receve" | "recive" => "write `receive`",
        "repeat" | "until" => {
            "write `while (true) { ...; if (B) break; }` in place of `repeat ... until`"
        }
        "elsif" | "elif" | "elseif" => "write `else if`",
        "proces" | "proccess" | "thread" | "task" => "write `process`",
        "parbegin" | "parend" => "write `cobegin A || B coend`",
        _ => return None,
    })
}

impl Parser {
    pub fn block(&mut self) -> Result<Block> {
        let group = self.expect_group(Delimiter::Brace, "a block in braces, `{ ... }`")?;
        self.braced(&group)
    }

    pub fn braced(&self, group: &Group) -> Result<Block> {
        self.within(group, |parser| parser.statements(group.span()))
    }

    /// Statements, up to the end of the tokens or a closer.
    pub fn statements(&mut self, span: proc_macro2::Span) -> Result<Block> {
        let mut stmts: Vec<Stmt> = Vec::new();
        loop {
            while self.is_op(";") && !self.at_bare_separator() {
                self.at += 1;
            }
            if self.at_end_of_statements() {
                return Ok(Block { span, stmts });
            }
            stmts.push(self.stmt()?);
        }
    }

    pub fn at_end_of_statements(&self) -> bool {
        let closes = self
            .word_at(0)
            .is_some_and(|word| CLOSERS.contains(&word.as_str()) && !self.is_declared(&word));
        let separates =
            self.is_box(0) && self.tokens.len() > self.at + 1 && self.op_at(1) != Some(".");
        self.peek().is_none()
            || closes
            || separates
            || self.context.angle && matches!(self.op_at(0), Some(">" | ">>"))
            || self.context.arm && self.is_op("||")
            || self.at_bare_separator()
    }

    /// The error for a token that nothing can use.
    pub fn unexpected(&self) -> Error {
        let token = self.peek().map(TokenTree::to_string).unwrap_or_default();
        self.error(match (advice(&token), token.as_str()) {
            (Some(advice), _) => format!("`{token}` is not part of the notation; {advice}"),
            (_, "oc" | "OC" | "coend" | "COEND") => {
                format!("this `{token}` closes no `co`; remove it, or start the arms with `co`")
            }
            (_, "fi" | "od" | "ni") => {
                format!(
                    "this `{token}` closes nothing; a guarded command reads `if B -> S [] B \
                    -> S fi`"
                )
            }
            (_, "#") => "a comment starts with `//` here, not `#`".to_owned(),
            (_, ">") => "this `>` closes no `<`; remove it, or open the atomic action with \
                `<`"
            .to_owned(),
            _ => format!(
                "did not expect `{}` here; is a `;` or a `,` missing before it?",
                token.chars().take(20).collect::<String>()
            ),
        })
    }

    pub fn stmt(&mut self) -> Result<Stmt> {
        self.nested(|parser| {
            let attrs = parser.attributes();
            let label = parser.statement_label();
            let start = parser.at;
            let kind = parser.stmt_kind(&attrs)?;
            Ok(Stmt {
                attrs,
                label,
                source: parser.source(start),
                kind,
            })
        })
    }

    /// Takes the `name:` before a statement.
    fn statement_label(&mut self) -> Option<Ident> {
        let Some(TokenTree::Ident(name)) = self.peek().cloned() else {
            return None;
        };
        // `x: int = 0` is a slip for a declaration, and gets the error for that.
        let declares = self
            .word_at(2)
            .is_some_and(|word| nearest_type(&word).is_some() && !self.is_declared(&word))
            && matches!(self.op_at(3), Some("=" | ":=" | ";"));
        let is_label = self.op_at(1) == Some(":")
            && self.tokens.len() > self.at + 2
            && !declares
            && !super::rust::is_keyword(&name.to_string());
        self.at += if is_label { 2 } else { 0 };
        is_label.then_some(name)
    }

    fn stmt_kind(&mut self, attrs: &TokenStream) -> Result<StmtKind> {
        let start = self.at;
        if self.peek().is_none() && !attrs.is_empty() {
            return Err(self.error(
                "an attribute or a `///` comment needs a statement after it; write a plain \
                    comment with `//`",
            ));
        }
        if self.is_word(&["let"]) {
            return self.binding();
        }
        if let Some(name) = self.item() {
            return Ok(StmtKind::Item(name));
        }
        if let Some(kind) = self.course_statement()? {
            return Ok(kind);
        }
        if self
            .word_at(0)
            .is_some_and(|word| advice(&word).is_some() && !self.is_declared(&word))
            && self.stands_alone(1)
        {
            return Err(self.unexpected());
        }
        let expr = self.statement_expr()?;
        let closed = is_block_like(&expr) || is_braced(&self.tokens[self.at - 1]);
        let value = if self.at_end_of_statements() && !self.is_op(";") {
            Value::Kept
        } else {
            Value::Dropped
        };
        if closed {
            self.eat(";");
        } else if self.at == start + 1 && self.word_at(0).is_some() && !self.ends_statement() {
            if !self.may_start_line() || self.common.is_bare {
                return Err(self.two_words(&self.tokens[start]));
            }
        } else {
            self.end_statement()?;
        }
        Ok(StmtKind::Expr(expr, value))
    }

    /// The error for a word that another follows.
    fn two_words(&self, word: &TokenTree) -> Error {
        let text = word.to_string();
        let next = self.op_at(1);
        let may_declare = matches!(next, Some("=" | ":=" | ","))
            || next == Some(";") && text.len() <= 4
            || self.group_at(1, Delimiter::Bracket).is_some();
        let message = match nearest_type(&text) {
            Some(ours) => format!("`{text}` is no type of the notation; write `{ours}`"),
            None if may_declare => format!(
                "`{text}` is no type of the notation, nor of this file; declare with `int`, \
                 `bool`, `double`, `string` or `var`, or define the type in Rust"
            ),
            None => format!(
                "`{text} ...` is prose, not a statement; write `critical;`, `noncritical;` or \
                 `skip;`, or make it a `//` comment"
            ),
        };
        Error::new(word.span(), message)
    }

    /// Whether the token that far ahead cannot continue a name as an expression.
    fn stands_alone(&self, ahead: usize) -> bool {
        self.word_at(ahead).is_some() && !self.at_word_operator(ahead)
            || self.op_at(ahead) == Some(";")
            || self.tokens.len() == self.at + ahead
            || self.starts_line(ahead) && self.op_at(ahead) != Some(".")
    }

    fn ends_statement(&self) -> bool {
        self.is_op(";")
            || self.is_op(",") && self.word_at(1).is_none()
            || self.at_end_of_statements()
            || self.starts_line(0)
            || self.is_word(&["else"])
    }

    /// Takes the `;`, which may be left out before a closer or at a line's end.
    pub fn end_statement(&mut self) -> Result<()> {
        if !self.at_bare_separator() && self.eat(";")
            || self.ends_statement()
            || self.may_start_line()
        {
            Ok(())
        } else {
            Err(self.unexpected())
        }
    }

    /// An expression at the start of a statement, where a block ends it.
    pub fn statement_expr(&mut self) -> Result<Expr> {
        let opens = self.is_word(&["if", "match", "while", "loop", "for", "unsafe"])
            || self.is_op("'")
            || self.group_at(0, Delimiter::Brace).is_some();
        let is_braced_macro =
            self.op_at(1) == Some("!") && self.group_at(2, Delimiter::Brace).is_some();
        if !opens && !is_braced_macro && !self.starts_action() {
            return self.expr();
        }
        let expr = self.primary()?;
        if !self.is_op(".") && !self.is_op("?") {
            return Ok(expr);
        }
        let expr = self.postfix(expr)?;
        self.operators(expr, 0)
    }

    fn binding(&mut self) -> Result<StmtKind> {
        self.at += 1;
        let mut pattern = self.pattern(false)?;
        let ty = if self.eat(":") {
            Some(self.rust_type()?)
        } else {
            None
        };
        let init = if self.eat_char('=') || self.eat(":=") {
            Some(self.expr()?)
        } else {
            None
        };
        let otherwise = if self.eat_word(&["else"]) {
            Some(self.block()?)
        } else {
            None
        };
        self.end_statement()?;
        if otherwise.is_some() {
            // The pattern may fail, so a capitalised name is a constant or a variant.
            pattern
                .names
                .retain(|name| !name.ident.to_string().starts_with(char::is_uppercase));
        }
        Ok(StmtKind::Let(Let {
            pattern,
            ty,
            init,
            otherwise,
        }))
    }

    /// Whether a one-word course statement starts here.
    pub fn at_course_statement(&self) -> bool {
        let word = self
            .word_at(0)
            .filter(|word| !self.is_declared(word))
            .unwrap_or_default();
        let alone = self.stands_alone(1)
            || matches!(self.op_at(1), Some(">" | ">>" | "||" | ","))
            || self.is_box(1);
        match word.as_str() {
            "skip" | "barrier" => {
                alone && (word == "skip" || self.word_at(1).is_none() || self.starts_line(1))
            }
            _ if self.at_named_section(0, true) => true,
            "critical" | "noncritical" => alone || self.group_at(1, Delimiter::Brace).is_some(),
            _ => false,
        }
    }

    fn course_statement(&mut self) -> Result<Option<StmtKind>> {
        if self.at_course_statement() {
            return self.marker().map(Some);
        }
        if self.is_port(0) {
            let port = self.port()?;
            self.end_statement()?;
            return Ok(Some(StmtKind::Port(port)));
        }
        for family in [
            Parser::property,
            Parser::concurrent,
            Parser::procedural,
            Parser::declaration,
            Parser::messaging,
        ] {
            if let Some(kind) = family(self)? {
                return Ok(Some(kind));
            }
        }
        Ok(None)
    }

    fn marker(&mut self) -> Result<StmtKind> {
        if self.at_named_section(0, true) {
            return self.named_section();
        }
        let word = self.word_at(0).unwrap_or_default();
        self.at += 1;
        if word.ends_with("critical") && !self.starts_line(0) {
            self.eat_word(&["section"]);
        }
        let body = if word.ends_with("critical") && self.group_at(0, Delimiter::Brace).is_some() {
            Some(self.block()?)
        } else {
            None
        };
        if body.is_none() && !self.is_op(",") {
            self.end_statement()?;
        }
        Ok(match word.as_str() {
            "skip" => StmtKind::Skip,
            "barrier" => StmtKind::Barrier,
            "critical" => StmtKind::Critical(None, body),
            _ => StmtKind::Noncritical(body),
        })
    }
}

fn is_block_like(expr: &Expr) -> bool {
    matches!(
        expr.kind,
        ExprKind::If { .. } | ExprKind::Loop(_) | ExprKind::Atomic { .. }
    )
}
