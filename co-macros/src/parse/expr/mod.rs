//! Operators, in Rust's spelling and the course's; `primary` has the operands. This folder may use
//! all of the parser, since an expression can hold statements.

mod primary;

use proc_macro2::{Delimiter, Literal, TokenTree};
use quote::quote;
use syn::Result;

use super::{Context, Parser, TOO_DEEP};
use crate::ast::{Expr, ExprKind, Operator, Test};

const ASSIGN: u8 = 1;
const RANGE: u8 = 2;
pub const OR: u8 = 3;
const AND: u8 = 4;
pub const COMPARE: u8 = 5;
const CAST: u8 = 12;

/// The longest chain of operators or calls.
const LONGEST: usize = 150;

/// Words that end an expression or start a statement, and so are no operand.
const NO_OPERANDS: &[&str] = &[
    "oc",
    "OC",
    "coend",
    "COEND",
    "else",
    "fi",
    "od",
    "ni",
    "skip",
    "critical",
    "noncritical",
    "while",
    "for",
    "let",
    "co",
    "cobegin",
    "COBEGIN",
    "process",
    "Process",
    "Thread",
    "to",
    "by",
    "st",
    "downto",
    "do",
    "then",
    "and",
    "or",
    "as",
    "send",
    "receive",
];

impl Parser {
    pub fn expr(&mut self) -> Result<Expr> {
        self.binary(0)
    }

    /// An expression with its text.
    pub fn test(&mut self, parse: impl FnOnce(&mut Parser) -> Result<Expr>) -> Result<Test> {
        let start = self.at;
        Ok(Test {
            expr: Box::new(parse(self)?),
            source: self.source(start),
        })
    }

    /// An expression in which `=` compares and `||` is logical.
    pub fn condition(&mut self) -> Result<Expr> {
        self.with(
            Context {
                arm: false,
                condition: true,
                before_body: true,
                ..self.context
            },
            Parser::expr,
        )
    }

    pub fn starts_operand(&self, ahead: usize) -> bool {
        match self.tokens.get(self.at + ahead) {
            None => false,
            Some(TokenTree::Group(group)) => {
                group.delimiter() != Delimiter::Brace && !group.stream().is_empty()
                    || group.delimiter() == Delimiter::Parenthesis
            }
            Some(TokenTree::Literal(_)) => true,
            Some(TokenTree::Ident(ident)) => {
                let word = ident.to_string();
                (!NO_OPERANDS.contains(&word.as_str()) || self.is_declared(&word))
                    && !self.at_named_section(ahead, false)
                    && !self.is_port(ahead)
            }
            Some(TokenTree::Punct(_)) => {
                matches!(
                    self.op_at(ahead),
                    Some("-" | "--" | "!" | "*" | "&" | "&&" | "::" | "|")
                )
            }
        }
    }

    /// Whether the `>` here closes the `<` of an action or a body.
    pub fn at_closing_angle(&self) -> bool {
        let after_statement = match self
            .at
            .checked_sub(1)
            .and_then(|before| self.tokens.get(before))
        {
            Some(TokenTree::Group(group)) => group.delimiter() == Delimiter::Brace,
            Some(TokenTree::Punct(punct)) => matches!(punct.as_char(), ';' | '+' | '-'),
            _ => false,
        };
        let length = match self.op_at(0) {
            Some(">") => 1,
            Some(">>") => 2,
            _ => return false,
        };
        let target = (length + 1..)
            .find(|&ahead| self.group_at(ahead, Delimiter::Bracket).is_none())
            .unwrap_or(length);
        let before_assignment = matches!(self.op_at(target), Some("=" | ":=" | "+=" | "-=" | "++"));
        let cannot_compare = !self.context.condition && (self.context.eager || before_assignment);
        self.context.angle
            && (after_statement
                || cannot_compare
                || self.starts_line(length)
                || !self.starts_operand(length))
    }

    /// The binary operator here, in Rust's spelling, and its precedence.
    fn infix(&mut self) -> Option<(&'static str, u8)> {
        if self.at_bare_separator() || self.at_closing_angle() {
            return None;
        }
        let op = match self.word_at(0).as_deref() {
            Some(word) if self.starts_line(0) && self.is_declared(word) => return None,
            Some("and" | "AND") => "&&",
            Some("or" | "OR") => return Some(("||", OR)),
            Some("mod" | "MOD") => "mod",
            Some("xor" | "XOR") => "^",
            Some("as") => "as",
            _ => self.op_at(0)?,
        };
        Some(match op {
            "||" if self.context.arm => return None,
            "<" if self.word_at(1).as_deref() == Some("await")
                || self.starts_line(0) && self.holds_action() =>
            {
                return None;
            }
            "=" if self.context.condition => ("==", COMPARE),
            ":=" => ("=", ASSIGN),
            "<>" => ("!=", COMPARE),
            "=" | "+=" | "-=" | "*=" | "/=" | "%=" | "^=" | "&=" | "|=" | "<<=" | ">>=" => {
                (op, ASSIGN)
            }
            ".." | "..=" => (op, RANGE),
            "||" => (op, OR),
            "&&" => (op, AND),
            "==" | "!=" | "<" | ">" | "<=" | ">=" => (op, COMPARE),
            "|" => (op, 6),
            "^" => (op, 7),
            "&" => (op, 8),
            "<<" | ">>" => (op, 9),
            "+" | "-" | "--" => (op, 10),
            "*" | "/" | "%" | "mod" => (op, 11),
            "as" => (op, CAST),
            _ => return None,
        })
    }

    /// An expression whose operators bind at least as tightly as `least`.
    pub fn binary(&mut self, least: u8) -> Result<Expr> {
        self.nested(|parser| {
            let left = if parser.is_op("..") || parser.is_op("..=") {
                parser.range(None)?
            } else {
                parser.unary()?
            };
            parser.operators(left, least)
        })
    }

    pub fn operators(&mut self, mut left: Expr, least: u8) -> Result<Expr> {
        let mut compared = false;
        for _ in 0..LONGEST {
            let Some((text, level)) = self.infix().filter(|&(_, level)| level >= least) else {
                return Ok(left);
            };
            if level == COMPARE && std::mem::replace(&mut compared, true) {
                return Err(self.error(if self.context.angle {
                    "comparisons cannot be chained; write `a < b and b < c`, or put `;` before \
                        the `>` that closes the action"
                } else {
                    "comparisons cannot be chained; write `a < b and b < c`"
                }));
            }
            compared &= level == COMPARE;
            let span = left.span;
            let kind = match (text, level) {
                (_, RANGE) => self.range(Some(left))?.kind,
                (_, CAST) => {
                    self.at += 1;
                    ExprKind::Cast {
                        value: Box::new(left),
                        ty: self.rust_type()?,
                    }
                }
                (_, ASSIGN) => ExprKind::Assign(
                    Box::new(left),
                    self.take_op(text),
                    Box::new(self.binary(ASSIGN)?),
                ),
                ("--", _) => {
                    let minus = Operator {
                        text: "-",
                        span: self.span(),
                    };
                    self.at += 1;
                    ExprKind::Binary(Box::new(left), minus, Box::new(self.binary(level + 1)?))
                }
                _ => ExprKind::Binary(
                    Box::new(left),
                    self.take_op(text),
                    Box::new(self.binary(level + 1)?),
                ),
            };
            left = Expr { span, kind };
        }
        Err(self.error(TOO_DEEP))
    }

    fn range(&mut self, start: Option<Expr>) -> Result<Expr> {
        let op = self.take_op(if self.is_op("..") { ".." } else { "..=" });
        let end = if self.starts_operand(0) {
            Some(Box::new(self.binary(OR)?))
        } else {
            None
        };
        Ok(Expr {
            span: op.span,
            kind: ExprKind::Range(start.map(Box::new), op, end),
        })
    }

    fn unary(&mut self) -> Result<Expr> {
        let start = self.at;
        let span = self.span();
        let operand = |parser: &mut Parser| parser.nested(Parser::unary).map(Box::new);
        let kind = if self.is_word(&["not", "NOT"])
            && !self.is_declared("not")
            && self.starts_operand(1)
        {
            self.at += 1;
            ExprKind::Unary("not", Box::new(self.binary(COMPARE)?))
        } else if self.is_op("++") {
            self.at += 2;
            return Ok(increment(*operand(self)?, Operator { text: "+=", span }));
        } else if let Some(op) = ["-", "!", "*"]
            .into_iter()
            .find(|op| self.eat_char(op.as_bytes()[0].into()))
        {
            ExprKind::Unary(op, operand(self)?)
        } else if self.eat_char('&') {
            let raw = self.is_word(&["raw"])
                && matches!(self.word_at(1).as_deref(), Some("const" | "mut"));
            self.at += usize::from(raw);
            let mutable = self.is_word(&["mut"]);
            self.at += usize::from(raw || mutable);
            ExprKind::Borrow {
                tokens: self.since(start),
                is_mutable: mutable,
                place: operand(self)?,
            }
        } else {
            let primary = self.primary()?;
            return self.postfix(primary);
        };
        Ok(Expr { span, kind })
    }

    pub fn arguments(&mut self, group: &proc_macro2::Group) -> Result<Vec<Expr>> {
        self.within(group, |parser| parser.list(Parser::expr))
    }

    pub fn postfix(&mut self, mut base: Expr) -> Result<Expr> {
        for _ in 0..LONGEST {
            let start = self.at;
            let span = base.span;

            let kind = if self.at_bare_separator() || self.is_box(0) {
                return Ok(base);
            } else if let Some(group) = self.eat_group(Delimiter::Parenthesis) {
                ExprKind::Call {
                    callee: Box::new(base),
                    parens: group.span(),
                    args: self.arguments(&group)?,
                }
            } else if let Some(group) = self.eat_group(Delimiter::Bracket) {
                self.within(&group, |parser| parser.subscripts(base, group.span()))?
            } else if self.is_op("?") {
                ExprKind::Try {
                    value: Box::new(base),
                    question: self.take_op("?").span,
                }
            } else if self.is_op("++")
                || self.is_op("--")
                    && (self.starts_line(2) || self.common.is_bare || !self.starts_operand(2))
            {
                let op = self.take_op(if self.is_op("++") { "+=" } else { "-=" });
                return Ok(increment(base, op));
            } else if self.eat(".") {
                let member = self
                    .peek()
                    .cloned()
                    .filter(|member| matches!(member, TokenTree::Ident(_) | TokenTree::Literal(_)));
                let member =
                    member.ok_or_else(|| self.error("expected a field or a method after `.`"))?;
                self.at += 1;
                let field = self.since(start);
                let generics = self.turbofish()?;
                match (member, self.group_at(0, Delimiter::Parenthesis)) {
                    (TokenTree::Ident(name), Some(group)) => {
                        self.at += 1;
                        ExprKind::Method {
                            receiver: Box::new(base),
                            name,
                            generics,
                            parens: group.span(),
                            args: self.arguments(&group)?,
                        }
                    }
                    _ => ExprKind::Field {
                        base: Box::new(base),
                        member: field,
                    },
                }
            } else {
                return Ok(base);
            };
            base = Expr { span, kind };
        }
        Err(self.error(TOO_DEEP))
    }

    fn subscripts(&mut self, base: Expr, span: proc_macro2::Span) -> Result<ExprKind> {
        let mut indices = vec![self.expr()?];
        if self.eat(":") {
            return Ok(ExprKind::Slice {
                base: Box::new(base),
                first: Box::new(indices.remove(0)),
                last: Box::new(self.expr()?),
            });
        }
        if self.eat(",") {
            indices.extend(self.list(Parser::expr)?);
        }
        Ok(ExprKind::Index {
            base: Box::new(base),
            brackets: span,
            indices,
        })
    }
}

fn increment(target: Expr, op: Operator) -> Expr {
    let mut one = Literal::i64_unsuffixed(1);
    one.set_span(op.span);
    let one = Expr {
        span: op.span,
        kind: ExprKind::Verbatim(quote!(#one)),
    };
    Expr {
        span: target.span,
        kind: ExprKind::Assign(Box::new(target), op, Box::new(one)),
    }
}
