//! `if`, `match`, bodies and jumps, with Rust's braces or the course's parentheses. `looping` has
//! the loops. This folder may use all of the parser.

mod looping;

use proc_macro2::{Delimiter, Ident, Spacing, TokenStream, TokenTree};
use syn::Result;

use super::cursor::is_sign;
use super::{Context, Parser};
use crate::ast::{Block, Expr, ExprKind, MatchArm, StmtKind, Test};

impl Parser {
    /// The condition of an `if`, `while` or `await`, which a body without braces may follow.
    pub fn leading_condition(&mut self) -> Result<Test> {
        let start = self.at;
        let could_start_body = matches!(self.op_at(1), Some("<" | "*" | "&" | "-" | "++" | "--"))
            || matches!(self.tokens.get(start + 1), Some(TokenTree::Group(_)));
        if self.group_at(0, Delimiter::Parenthesis).is_none() || !could_start_body {
            return self.test(Parser::condition);
        }
        if self.group_at(1, Delimiter::Brace).is_none()
            && let Some(whole) = self.attempt(|parser| parser.test(Parser::condition))
        {
            let assigns = whole.source.tokens.windows(3).any(is_lone_equals);
            if self.group_at(0, Delimiter::Brace).is_some()
                || self.is_op("->")
                || !assigns && self.is_arithmetic(start)
            {
                return Ok(whole);
            }
        }
        self.at = start;
        self.with(
            Context {
                condition: true,
                ..self.context
            },
            |parser| parser.test(Parser::primary),
        )
    }

    /// Whether the operator after the group at `start` continues a comparison, as in `(a, i) < (b,
    /// j)`.
    fn is_arithmetic(&mut self, start: usize) -> bool {
        let end = std::mem::replace(&mut self.at, start + 1);
        let continues =
            matches!(self.op_at(0), Some("<" | "*" | "&" | "-")) && !self.holds_action();
        self.at = end;
        continues
    }

    /// A body: a block, or one statement.
    pub fn body(&mut self, of: &str) -> Result<Block> {
        self.eat("->");
        if self.is_word(&["do", "then"])
            && !self.is_guarded_do()
            && !self.is_braced_do_while()
            && !self.is_declared("then")
            && self.word_at(1).as_deref() != Some("true")
        {
            self.at += 1;
        }
        if self.group_at(0, Delimiter::Brace).is_some() {
            return self.block();
        }
        let span = self.span();
        self.pass_paragraphs();
        if self.eat(";") {
            return Ok(Block {
                span,
                stmts: Vec::new(),
            });
        }
        if self.at_end_of_statements() {
            return Err(self.error(format!(
                "the `{of}` has no body; write a statement, a block or `skip`"
            )));
        }
        let mut stmt = self.with(
            Context {
                condition: false,
                before_body: false,
                ..self.context
            },
            Parser::stmt,
        )?;
        if let StmtKind::Expr(expr, _) = &stmt.kind
            && !matches!(expr.kind, ExprKind::If { .. })
        {
            stmt.drop_value();
        }
        Ok(Block::of(span, stmt))
    }

    pub fn conditional(&mut self) -> Result<ExprKind> {
        let start = self.at;
        self.at += 1;
        let test = Test {
            expr: self.leading_condition()?.expr,
            source: self.source(start),
        };
        let then = self.body("if")?;
        if self.is_op(";") && self.word_at(1).as_deref() == Some("else") {
            self.at += 1;
        }
        if !self.eat_word(&["else"]) {
            return Ok(ExprKind::If {
                test,
                then,
                otherwise: None,
            });
        }
        let otherwise = if self.is_word(&["if"]) {
            let start = self.at;
            let span = self.span();
            let expr = Expr {
                span,
                kind: self.nested(Parser::conditional)?,
            };
            self.block_of(start, expr)
        } else {
            self.body("else")?
        };
        Ok(ExprKind::If {
            test,
            then,
            otherwise: Some(otherwise),
        })
    }

    /// A block whose value is `expr`, which was parsed from `start` to here.
    pub fn block_of(&self, start: usize, expr: Expr) -> Block {
        match expr.kind {
            ExprKind::Block { prefix, block } if prefix.is_empty() => block,
            _ => Block::of_value(expr.span, expr, self.source(start)),
        }
    }

    pub fn matching(&mut self) -> Result<ExprKind> {
        self.at += 1;
        let scrutinee = self.with(
            Context {
                before_body: true,
                ..Context::default()
            },
            Parser::expr,
        )?;
        let group = self.expect_group(Delimiter::Brace, "the arms of the `match`, in braces")?;
        let arms = self.within(&group, |parser| {
            let mut arms = Vec::new();
            while parser.peek().is_some() {
                let attrs = parser.attributes();
                let pattern = parser.pattern(true)?;
                let guard = if parser.eat_word(&["if"]) {
                    Some(parser.expr()?)
                } else {
                    None
                };
                parser.expect("=>", "after the pattern")?;
                let start = parser.at;
                let span = parser.span();
                let body = if parser.at_course_statement() {
                    Block::of(span, parser.stmt()?)
                } else {
                    let expr = parser.statement_expr()?;
                    parser.block_of(start, expr)
                };
                parser.eat(",");
                arms.push(MatchArm {
                    attrs,
                    pattern,
                    guard,
                    body,
                });
            }
            Ok(arms)
        })?;
        Ok(ExprKind::Match(Box::new(scrutinee), arms))
    }

    fn label(&mut self) -> TokenStream {
        let start = self.at;
        if self.is_op("'") && self.word_at(1).is_some() {
            self.at += 2;
        }
        self.since(start)
    }

    pub fn labelled(&mut self) -> Result<ExprKind> {
        let start = self.at;
        let label = self.label();
        self.expect(":", "after the label")?;
        if self.is_word(&["while", "loop", "for"]) {
            self.looping(label)
        } else {
            Ok(ExprKind::Block {
                prefix: self.since(start),
                block: self.block()?,
            })
        }
    }

    pub fn jump(&mut self, keyword: &Ident) -> Result<ExprKind> {
        self.at += 1;
        let label = self.label();
        let opens = !self.context.before_body && self.group_at(0, Delimiter::Brace).is_some()
            || self.is_op("||") && !self.context.arm;
        let has_value =
            keyword != "continue" && (self.starts_operand(0) || opens) && !self.at_bare_separator();
        let value = if has_value {
            Some(Box::new(self.expr()?))
        } else {
            None
        };
        Ok(ExprKind::Jump {
            keyword: keyword.clone(),
            label,
            value,
        })
    }
}

/// Whether the middle token is a `=` by itself, not a part of `==` or `<=`.
fn is_lone_equals(three: &[TokenTree]) -> bool {
    let joins = |token: &TokenTree, with: &str| match token {
        TokenTree::Punct(punct) => {
            punct.spacing() == Spacing::Joint && with.contains(punct.as_char())
        }
        _ => false,
    };
    is_sign(&three[1], '=') && !joins(&three[0], "=!<>") && !joins(&three[1], "=")
}
