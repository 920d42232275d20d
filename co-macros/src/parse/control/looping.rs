//! `loop`, `while`, `for` and `do ... while`.

use proc_macro2::{Delimiter, Ident, Span, TokenStream};
use syn::Result;

use crate::ast::{Block, Expr, ExprKind, Head, Loop, Stmt, StmtKind, Test, Value};
use crate::parse::cursor::has_sign;
use crate::parse::{Context, Parser};

impl Parser {
    pub fn looping(&mut self, label: TokenStream) -> Result<ExprKind> {
        let start = self.at;
        let keyword = self.word_at(0).unwrap_or_default();
        self.at += 1;
        let head = match keyword.as_str() {
            "loop" => Head::Loop,
            "while" => Head::While(self.leading_condition()?),
            _ if self.word_at(1).as_deref() != Some("in")
                && self.group_at(0, Delimiter::Parenthesis).is_some() =>
            {
                self.counted()?
            }
            _ => return self.quantified_loop(label, start),
        };
        let source = self.source(start);
        Ok(ExprKind::Loop(Loop {
            label,
            source,
            head,
            body: self.body(&keyword)?,
        }))
    }

    fn counted(&mut self) -> Result<Head> {
        let group = self.expect_group(Delimiter::Parenthesis, "`(i = 1; i <= n; i++)`")?;
        if !has_sign(&group, ';') {
            return Err(syn::Error::new(
                group.span(),
                "a quantifier stands in square brackets: write `for [i = 1 to n]`, or `for (i = \
                    1; i <= n; i++)`",
            ));
        }
        self.within(&group, |parser| {
            let init = if parser.eat(";") {
                None
            } else {
                Some(Box::new(parser.stmt()?))
            };
            let test = if parser.is_op(";") {
                None
            } else {
                Some(parser.test(Parser::condition)?)
            };
            parser.expect(";", "after the loop's condition")?;
            let step = match parser.peek() {
                Some(_) => Some(Box::new(parser.stmt()?)),
                None => None,
            };
            Ok(Head::Counted { init, test, step })
        })
    }

    /// Whether `do { ... } while (B);` stands here, and not a body after the word `do`.
    pub(super) fn is_braced_do_while(&self) -> bool {
        self.is_word(&["do"])
            && self.group_at(1, Delimiter::Brace).is_some()
            && self.word_at(2).as_deref() == Some("while")
            && !self.starts_line(2)
            && self.group_at(3, Delimiter::Parenthesis).is_some()
            && (self.op_at(4) == Some(";") || self.tokens.len() == self.at + 4)
    }

    /// `do S while (B);`, unless the `do` here starts a guarded command.
    pub fn do_while(&mut self) -> Result<Option<StmtKind>> {
        let start = self.at;
        let keyword = self.span();
        let is_braced = self.group_at(1, Delimiter::Brace).is_some();
        if self.is_guarded_do() || !is_braced && self.has_guard(0) {
            return Ok(None);
        }
        self.at += 1;
        let body = if is_braced {
            Some(self.block()?)
        } else {
            self.attempt(|parser| parser.body("do"))
        };
        let Some(body) = body.filter(|_| self.is_word(&["while"])) else {
            self.at = start;
            if self.tokens[start..]
                .iter()
                .any(|token| token.to_string() == "od")
            {
                return Ok(None);
            }
            let message = "this `do` has no end; write `do { ... } while (B);`, or the guarded \
                           `do B -> S od`";
            return Err(syn::Error::new(keyword, message));
        };
        let tail = self.at;
        self.at += 1;
        let is_parenthesised = self.group_at(0, Delimiter::Parenthesis).is_some()
            && (self.starts_line(1) || self.context.arm && self.op_at(1) == Some("||"));
        let expr = if is_parenthesised && !self.at_word_operator(1) {
            let context = Context {
                condition: true,
                ..self.context
            };
            Box::new(self.with(context, Parser::primary)?)
        } else {
            Box::new(self.condition()?)
        };
        let source = self.source(tail);
        self.end_statement()?;
        let kind = ExprKind::Loop(repeat_while(body, Test { expr, source }));
        let span = keyword;
        Ok(Some(StmtKind::Expr(Expr { span, kind }, Value::Dropped)))
    }

    /// `for [i = ..., j = ... st B] S` as nested loops, or a `for` with one bare quantifier.
    fn quantified_loop(&mut self, label: TokenStream, start: usize) -> Result<ExprKind> {
        let is_pattern = |group: &proc_macro2::Group| {
            self.word_at(1).as_deref() == Some("in")
                && !group
                    .stream()
                    .into_iter()
                    .any(|token| ["=", "to", "in"].contains(&token.to_string().as_str()))
        };
        let quantifiers = if self
            .group_at(0, Delimiter::Bracket)
            .is_some_and(|group| !is_pattern(&group))
        {
            self.quantifiers()?
        } else {
            vec![self.with(
                Context {
                    before_body: true,
                    ..Context::default()
                },
                Parser::quantifier,
            )?]
        };
        let source = self.source(start);
        let mut body = self.body("for")?;
        let wrap = |kind| {
            self.block_of(
                start,
                Expr {
                    span: source.span,
                    kind,
                },
            )
        };
        let mut quantifiers = quantifiers.into_iter();
        while let Some(quantifier) = quantifiers.next_back() {
            if let Some(test) = quantifier.such_that {
                body = wrap(ExprKind::If {
                    test,
                    then: body,
                    otherwise: None,
                });
            }
            let head = Head::For(quantifier.pattern, quantifier.domain);
            if quantifiers.len() == 0 {
                return Ok(ExprKind::Loop(Loop {
                    label,
                    source,
                    head,
                    body,
                }));
            }
            body = wrap(ExprKind::Loop(Loop {
                label: TokenStream::new(),
                source: source.clone(),
                head,
                body,
            }));
        }
        Err(self.error("expected a quantifier, such as `[i = 1 to n]`"))
    }
}

/// The loop that runs its body first, and then tests. A `continue` goes to the test.
fn repeat_while(body: Block, test: Test) -> Loop {
    let source = test.source.clone();
    let span = source.span;
    let only_skips = body
        .stmts
        .iter()
        .all(|stmt| matches!(stmt.kind, StmtKind::Skip));
    let head = if only_skips || test.expr.is_true() {
        Head::While(test)
    } else {
        let statement = |kind| Stmt {
            attrs: TokenStream::new(),
            label: None,
            source: source.clone(),
            kind: StmtKind::Expr(Expr { span, kind }, Value::Dropped),
        };
        let leave = statement(ExprKind::Jump {
            keyword: Ident::new("break", span),
            label: TokenStream::new(),
            value: None,
        });
        let step = statement(ExprKind::If {
            test,
            then: Block {
                span: Span::call_site(),
                stmts: Vec::new(),
            },
            otherwise: Some(Block::of(span, leave)),
        });
        Head::Counted {
            init: None,
            test: None,
            step: Some(Box::new(step)),
        }
    };
    Loop {
        label: TokenStream::new(),
        source,
        head,
        body,
    }
}
