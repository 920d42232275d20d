//! Pascal's statements: `begin ... end`, the bodies after `then` and `do`, `case`, and output.

use super::lower::{Case, printing};
use super::pairs::suffix;
use crate::message::Code;
use crate::message::Slip;
use crate::syntax::ast::{Block, Expr, ExprKind, Stmt, StmtKind};
use crate::syntax::lex::Token;
use crate::syntax::parse::body::empty_body;
use crate::syntax::parse::{Context, Parser, Result};

impl Parser<'_> {
    /// `begin ... end`.
    pub fn compound_block(&mut self) -> Result<Block> {
        let begin = self.cursor.next();

        let block = self.with(self.code_context(), |this| {
            this.statements(|token| token.is_word(&["procedure", "function"]))
        });
        self.take_end(begin)?;
        Ok(block)
    }

    /// Takes the `end` that `opener` must have.
    pub fn take_end(&mut self, opener: &Token) -> Result<()> {
        if self.is_at_end_word() {
            self.skip_end();
        } else if self.cursor.peek().key == "else" && self.log.errors.is_empty() {
            return Err(self.cursor.error(
                Code::StrayCloser,
                "this `else` follows no `if`; put the statements between them in `begin ... end`, \
                 or add the `end` that is missing before it",
            ));
        } else if self.log.errors.is_empty() {
            let text = format!(
                "this `{}` has no `end`; add one before line {}",
                self.cursor.written(opener),
                self.cursor.peek().at.line
            );
            self.report(Slip::new(Code::Unclosed, opener.at, text));
        }
        Ok(())
    }

    /// Takes `end`, `end if`, `endwhile` or `end.`.
    pub fn skip_end(&mut self) {
        let has_suffix = !self.notation.is_compiled && suffix(self.cursor.upcoming()).is_some();
        self.cursor.skip(1 + usize::from(has_suffix));
        self.cursor.eat(".");
    }

    /// Takes the closing word of `head`, if it has one.
    pub fn close(&mut self, head: &Token) {
        if self.overview.paired.contains(&head.at) && self.is_at_end_word() {
            self.skip_end();
        }
    }

    /// The body that follows `word`, which is `head` itself or its `else`.
    pub fn clause(&mut self, head: &Token, word: &Token) -> Result<Block> {
        let has_colon = self.cursor.eat(":");
        let has_word = self.cursor.eat_word(&["then", "do", "entonces"]) || self.cursor.eat_arrow();
        if self.notation.is_compiled && !has_word && word.key != "else" {
            return Err(self
                .cursor
                .expected(if word.key == "if" { "`then`" } else { "`do`" }));
        }
        if self.overview.paired.contains(&head.at) {
            return Ok(self.statements(|_| false));
        }
        if !self.notation.syntax.has_begin_and_end {
            return self.body(word);
        }
        let token = self.cursor.peek();
        if token.key != "begin"
            && token.starts_line
            && token.indent > word.indent
            && !self.is_at_closer()
        {
            return Ok(self.indented(word, has_colon));
        }
        let mut block = Vec::new();
        let is_below = token.starts_line && token.key != "begin";
        let has_comment =
            self.has_comment_as_body(word) || word.key == "while" && !token.comments.is_empty();
        self.take_comments(&|token| is_below && token.indent <= word.indent, &mut block);
        if token.key == "begin" {
            block.extend(self.compound_block()?);
        } else if token.is(";") {
            if block.is_empty() && word.key == "if" && self.cursor.ahead(1).key != "else" {
                self.log.warnings.push(empty_body(token));
            }
        } else if !(self.is_at_closer() || is_below && (has_comment || !block.is_empty())) {
            self.statement_into(&mut block);
        }
        Ok(block)
    }

    /// `if B then S else S`, with or without a closing word.
    pub fn paired_if(&mut self) -> Result<Stmt> {
        let head = self.cursor.peek();
        let stmt = self.paired_branches(head)?;
        self.close(head);
        Ok(stmt)
    }

    /// `if` or `elsif`, in the chain that `head` starts.
    fn paired_branches(&mut self, head: &Token) -> Result<Stmt> {
        let start = self.cursor.position();
        let word = self.cursor.next();
        let test = self.leading_condition()?;
        self.headed(start, |this| {
            let is_nested = this.context.open_if.is_some();
            let context = Context {
                open_if: Some(head.indent),
                ..this.context
            };
            let then = this.with(context, |this| this.clause(head, word))?;
            let skipped = usize::from(this.cursor.peek().is(";") && !this.notation.is_compiled);
            let next = this.cursor.ahead(skipped);
            let is_outers = is_nested && next.starts_line && next.indent < head.indent;
            if is_outers && next.key == "else" && !this.overview.paired.contains(&head.at) {
                let text = format!(
                    "this is taken as the `else` of the `if` that it stands under, and not of line \
                     {}; put that `if` in {} to say so",
                    head.at.line, this.notation.phrases.block
                );
                this.log.warn(Code::DecidedByLayout, next.at, text);
            }
            let follows_end = this.notation.is_compiled && this.cursor.previous().is(";");
            let mut otherwise = Vec::new();
            if !is_outers && !follows_end && next.key == "else" {
                this.cursor.skip(skipped + 1);
                otherwise = this.clause(head, next)?;
            } else if !is_outers && next.is_word(&["elif", "elsif", "elseif"]) {
                this.cursor.skip(skipped);
                otherwise.push(this.nested(|this| this.paired_branches(head))?);
            }
            Ok(StmtKind::If {
                test,
                then,
                otherwise,
            })
        })
    }

    /// `3` or `2..4`.
    fn case_label(&mut self) -> Result<Expr> {
        let first = self.condition()?;
        if !self.cursor.eat("..") {
            return Ok(first);
        }
        let at = first.at;
        Ok(Expr::new(
            at,
            ExprKind::Range(Box::new(first), Box::new(self.condition()?)),
        ))
    }

    /// `case x of 1, 2: S; ... else S end`.
    pub fn case(&mut self) -> Result<Stmt> {
        let start = self.cursor.position();
        let head = self.cursor.next();
        let selector = self.condition()?;
        if !self.cursor.eat_word(&["of"]) {
            return Err(self.cursor.expected("`of`"));
        }
        self.headed(start, |this| {
            let mut cases = Vec::new();
            while !this.is_at_closer() && this.cursor.peek().key != "otherwise" {
                let labels = this.list(Parser::case_label)?;
                if !this.cursor.eat(":") {
                    return Err(this.cursor.expected("`:` after the values of a case"));
                }
                let mut body = Vec::new();
                if !this.cursor.peek().is(";") {
                    this.statement_into(&mut body);
                }
                cases.push(Case { labels, body });
                this.cursor.eat(";");
            }
            let mut otherwise = Vec::new();
            if this.cursor.eat_word(&["else", "otherwise"]) {
                this.cursor.eat(":");
                otherwise = this.statements(|_| false);
            }
            this.take_end(head)?;
            this.choice(start, selector, cases, otherwise)
        })
    }

    /// `write(a, b)` or `writeln(a, b:3)`. A width is left out.
    pub fn output(&mut self) -> Result<StmtKind> {
        let word = self.cursor.next();
        let mut parts = Vec::new();
        if self.cursor.has_sign(0, &["("]) {
            for part in self.arguments()? {
                parts.push(match part.kind {
                    ExprKind::Range(value, _) => *value,
                    _ => part,
                });
            }
        }
        if word.key == "writeln" {
            parts.push(Expr::new(word.at, ExprKind::Text("\n".to_owned())));
        }
        Ok(printing(parts))
    }
}
