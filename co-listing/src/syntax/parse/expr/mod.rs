//! Expressions. `lists` reads what stands between their brackets.

pub mod lists;

use super::extras::slides::with_span;
use super::{Context, Parser, Result};
use crate::message::Code;
use crate::syntax::ast::{Assign, Call, Expr, ExprKind, Operator, Repeated};
use crate::syntax::lex::Kind;
use crate::text::vocabulary;

const OR: u8 = 1;
const AND: u8 = 2;
const COMPARE: u8 = 3;
/// The loosest operator that can stand in a range's end.
pub const BITS: u8 = 4;
pub const SHIFT: u8 = 5;
const SUM: u8 = 6;
const PRODUCT: u8 = 7;
const POWER: u8 = 8;

/// Words that end an expression or start a statement, and so are no operand.
const NO_OPERANDS: &[&str] = &[
    "oc",
    "coend",
    "else",
    "fi",
    "od",
    "ni",
    "skip",
    "critical",
    "noncritical",
    "while",
    "for",
    "if",
    "co",
    "process",
    "to",
    "by",
    "st",
    "downto",
    "do",
    "then",
    "and",
    "or",
    "send",
    "receive",
    "recieve",
    "await",
    "return",
    "break",
    "mod",
];

pub const NULLS: &[&str] = &["null", "nil", "none"];

impl Parser<'_> {
    /// An expression, or an assignment.
    pub fn expr(&mut self) -> Result<Expr> {
        let target = self.binary(OR)?;
        self.assignment(target)
    }

    /// An expression in which `=` compares and `||` is logical.
    pub fn condition(&mut self) -> Result<Expr> {
        let context = Context {
            in_condition: true,
            in_arm: false,
            ..self.context
        };
        self.with(context, |this| this.binary(OR))
    }

    /// What follows a target, if it is assigned.
    pub fn assignment(&mut self, target: Expr) -> Result<Expr> {
        let operator = match self.cursor.peek().kind {
            _ if self.cursor.peek().starts_line => return Ok(target),
            Kind::Sign("=" | ":=") => None,
            Kind::Sign("+=") => Some(Operator::Add),
            Kind::Sign("-=") => Some(Operator::Subtract),
            Kind::Sign("*=") => Some(Operator::Multiply),
            Kind::Sign("/=") => Some(Operator::Divide),
            Kind::Sign("%=") => Some(Operator::Remainder),
            _ => return Ok(target),
        };
        self.cursor.skip(1);
        let context = Context {
            in_condition: self.context.in_condition || self.notation.syntax.has_begin_and_end,
            ..self.context
        };
        let value = self.nested(|this| this.with(context, Parser::value))?;
        Ok(Expr::assign(target, operator, value))
    }

    /// The right side of `=`, which may be a list, or be left to a comment or to prose.
    pub fn value(&mut self) -> Result<Expr> {
        let token = self.cursor.peek();
        let unsaid = Expr::new(self.cursor.previous().at, ExprKind::Unsaid);
        let has_comment = token
            .comments
            .first()
            .is_some_and(|comment| !comment.is_alone);
        if has_comment && (token.starts_line || token.is(";")) {
            return Ok(unsaid);
        }
        // `[n] 0`, with no parentheses round it.
        if token.is("[")
            && !self.context.in_brackets
            && self.cursor.past_brackets(0).is_some_and(|after| {
                self.starts_operand(after) && !self.cursor.ahead(after).starts_line
            })
        {
            let counts = self.arguments()?;
            let value = self.unary()?;
            return Ok(Expr::new(
                token.at,
                ExprKind::List(vec![Repeated { counts, value }]),
            ));
        }
        // `set of int`.
        if token.kind == Kind::Word && self.cursor.has_word(1) && self.cursor.ahead(1).key == "of" {
            while !self.ends_statement(0) {
                self.cursor.skip(1);
            }
            return Ok(unsaid);
        }
        if token.is_any(&["{", "["]) {
            let runs = self.bracketed(Parser::runs)?;
            return Ok(Expr::new(token.at, ExprKind::List(runs)));
        }
        if token.is("[]") {
            self.cursor.skip(1);
            return Ok(Expr::new(token.at, ExprKind::List(Vec::new())));
        }
        if token.is("<")
            && self.cursor.has_word(1)
            && self.cursor.rest_of_line().iter().any(|later| later.is(">"))
        {
            while !self.cursor.next().is(">") {}
            return Ok(unsaid);
        }
        let value = self.expr()?;
        if !self.cursor.has_sign(0, &["?"]) {
            return Ok(value);
        }
        self.cursor.skip(1);
        let one = self.nested(Parser::value)?;
        if !self.cursor.eat(":") {
            return Err(self.cursor.expected("the `:` of `B ? x : y`"));
        }
        let other = self.nested(Parser::value)?;
        Ok(Expr::new(
            value.at,
            ExprKind::Conditional(vec![value, one, other]),
        ))
    }

    /// `if B { x } else { y }` as a value.
    fn if_value(&mut self) -> Result<Expr> {
        let at = self.cursor.next().at;
        let mut parts = vec![self.condition()?];
        for is_last in [false, true] {
            if !self.cursor.peek().is("{") {
                return Err(self
                    .cursor
                    .expected("a value in braces, as in `if B { x } else { y }`"));
            }
            parts.push(self.bracketed(Parser::expr)?);
            if !is_last && !self.cursor.eat_word(&["else"]) {
                return Err(self.cursor.expected("`else`"));
            }
        }
        Ok(Expr::new(at, ExprKind::Conditional(parts)))
    }

    pub fn starts_operand(&self, count: usize) -> bool {
        let token = self.cursor.ahead(count);
        match token.kind {
            Kind::Word => {
                !self.is_reserved(token)
                    && (self.notation.is_compiled || !token.is_word(NO_OPERANDS))
            }
            Kind::Int(_) | Kind::Real(_) | Kind::Text(_) => true,
            Kind::Sign(sign) => ["(", "-", "!", "¬"].contains(&sign),
            Kind::Other | Kind::End => false,
        }
    }

    /// Whether the `>` here closes an atomic action. It compares only if an operand follows, and
    /// the action can still be closed after that.
    pub fn is_at_closing_angle(&self) -> bool {
        if self.cursor.peek().is("⟩") {
            return true;
        }
        if !self.context.in_action || !self.cursor.peek().is(">") {
            return false;
        }
        if !self.starts_operand(1)
            || self.cursor.ahead(1).starts_line
            || !self.cursor.previous().ends_operand()
        {
            return true;
        }
        let later = self.cursor.rest_of_line()[1..]
            .iter()
            .take_while(|token| !token.is_any(&["<", "||"]));
        let has_closer = later.into_iter().any(|token| token.is(">"));
        let is_assigned = self
            .cursor
            .has_sign(2, &["=", ":=", "+=", "-=", "++", "--"]);
        is_assigned || !has_closer && (!self.context.in_condition || self.cursor.previous().is(")"))
    }

    /// The binary operator here, with its precedence and its number of tokens.
    fn infix(&self) -> Option<(Operator, u8, usize)> {
        let token = self.cursor.peek();
        let Context {
            in_brackets,
            in_condition,
            in_arm,
            ..
        } = self.context;
        let sign = match (&token.kind, token.key.as_str()) {
            (Kind::Sign("||"), _) if in_arm => return None,
            (Kind::Sign(sign), _) => sign,
            (_, "and") => "&&",
            (_, "or") => "||",
            (_, word @ ("mod" | "div" | "xor")) => word,
            _ => return None,
        };
        let continues = in_brackets && sign != "<" || ["&&", "||"].contains(&sign);
        if token.starts_line && !continues || self.is_at_closing_angle() {
            return None;
        }
        let is_doubled =
            self.cursor.ahead(1).is(">") && self.cursor.is_attached(1) && self.starts_operand(2);
        let (operator, level) = match sign {
            ">" if is_doubled => return Some((Operator::ShiftRight, SHIFT, 2)),
            "||" => (Operator::Or, OR),
            "|" => (Operator::BitOr, OR),
            "&&" if self.starts_transfer(1) => return None,
            "&&" => (Operator::And, AND),
            "&" => (Operator::BitAnd, AND),
            "==" => (Operator::Equal, COMPARE),
            "=" if in_condition => (Operator::Equal, COMPARE),
            "!=" => (Operator::Unequal, COMPARE),
            "/=" if in_condition => (Operator::Unequal, COMPARE),
            "<" if self.cursor.ahead(1).is_word(&["await"]) => return None,
            "<" => (Operator::Less, COMPARE),
            "<=" => (Operator::AtMost, COMPARE),
            ">" => (Operator::Greater, COMPARE),
            ">=" => (Operator::AtLeast, COMPARE),
            "=>" if in_brackets => (Operator::AtLeast, COMPARE),
            "xor" => (Operator::Xor, BITS),
            "<<" => (Operator::ShiftLeft, SHIFT),
            "+" => (Operator::Add, SUM),
            "-" => (Operator::Subtract, SUM),
            "*" => (Operator::Multiply, PRODUCT),
            "/" | "div" => (Operator::Divide, PRODUCT),
            "%" => (Operator::Remainder, PRODUCT),
            "mod" if self.notation.syntax.mod_keeps_sign => (Operator::Remainder, PRODUCT),
            "mod" => (Operator::Modulo, PRODUCT),
            "^" => (Operator::Power, POWER),
            _ => return None,
        };
        Some((operator, level, 1))
    }

    /// An expression whose operators bind at least as tightly as `least`.
    pub fn binary(&mut self, least: u8) -> Result<Expr> {
        let depth = self.depth;
        let parsed = self.chain(least);
        self.depth = depth;
        parsed
    }

    fn chain(&mut self, least: u8) -> Result<Expr> {
        let mut left = self.unary()?;
        let mut has_compared = false;
        while let Some((operator, level, length)) = self.infix().filter(|found| found.1 >= least) {
            if level == COMPARE && has_compared {
                return Err(self.cursor.error(
                    Code::ChainedComparison,
                    "comparisons cannot be chained; write `a < b and b < c`",
                ));
            }
            has_compared = level == COMPARE;
            let at = self.cursor.peek().at;
            self.cursor.skip(length);
            self.deepen()?;
            let is_bare = matches!(self.cursor.peek().kind, Kind::Int(_));
            let right = self.binary(if level == POWER { level } else { level + 1 })?;
            left = self.combined(operator, at, left, right, level == SUM && is_bare);
        }
        Ok(left)
    }

    pub fn unary(&mut self) -> Result<Expr> {
        let token = self.cursor.peek();
        let operand = |this: &mut Self, least| {
            this.cursor.skip(1);
            this.nested(|this| this.binary(least)).map(Box::new)
        };
        let kind = match token.kind {
            Kind::Word if token.key == "not" && self.starts_operand(1) => {
                ExprKind::Not(operand(self, COMPARE)?)
            }
            Kind::Sign("¬") => ExprKind::Not(operand(self, COMPARE)?),
            Kind::Sign("!") => ExprKind::Not(operand(self, u8::MAX)?),
            Kind::Sign("-") => match *operand(self, POWER)? {
                Expr {
                    kind: ExprKind::Int(number),
                    ..
                } => ExprKind::Int(-number),
                other => ExprKind::Negate(Box::new(other)),
            },
            Kind::Sign("+" | "&") => return Ok(*operand(self, u8::MAX)?),
            Kind::Sign(sign @ ("++" | "--")) => {
                return Ok(step(*operand(self, u8::MAX)?, sign, false));
            }
            _ => {
                let start = self.cursor.position();
                let base = self.primary()?;
                return self.postfix(base, start);
            }
        };
        Ok(Expr::new(token.at, kind))
    }

    pub fn primary(&mut self) -> Result<Expr> {
        let token = self.cursor.peek();
        let kind = match (&token.kind, token.key.as_str()) {
            (Kind::Sign("(" | "⟨"), _) => return self.bracketed(Parser::parenthesised),
            (Kind::Int(number), _) => ExprKind::Int(*number),
            (Kind::Real(number), _) => ExprKind::Real(*number),
            (Kind::Text(text), _) => ExprKind::Text(text.clone()),
            (Kind::Sign("..." | ".." | "?"), _) => {
                while self.cursor.has_sign(1, &["...", "..", ".", "?"]) {
                    self.cursor.skip(1);
                }
                ExprKind::Unsaid
            }
            (_, "true" | "verdadero") => ExprKind::Bool(true),
            (_, "false" | "falso") => ExprKind::Bool(false),
            _ if token.is_word(NULLS) && !self.overview.defines_null => ExprKind::Null,
            _ if ["∅", "Ø"].contains(&self.cursor.written(token)) => ExprKind::Null,
            (_, "if") if !token.starts_line => return self.nested(Parser::if_value),
            (_, "new" | "call") if self.cursor.has_word(1) => {
                self.cursor.skip(1);
                return self.nested(Parser::primary);
            }
            // `empty q`.
            (_, "empty") if self.cursor.has_word(1) && self.starts_operand(1) => {
                let start = self.cursor.position();
                let callee = Box::new(Expr::named(&self.name("a name")?));
                let args = vec![self.nested(Parser::unary)?];
                let text = self.cursor.since(start);
                return Ok(Expr::new(
                    token.at,
                    ExprKind::Call(Call { callee, args, text }),
                ));
            }
            (_, "max" | "min")
                if self.notation.syntax.has_sets && self.cursor.has_sign(1, &["{"]) =>
            {
                return self.extreme_of_set();
            }
            (Kind::Word, _) if self.starts_operand(0) => {
                return Ok(Expr::named(&self.name("a name")?));
            }
            (Kind::Other, _) if self.cursor.written(token).starts_with(['"', '“', '\'']) => {
                return Err(self.cursor.error(
                    Code::Unclosed,
                    "this text never ends; close it with a quote on its line",
                ));
            }
            _ => return Err(self.cursor.expected("a value")),
        };
        self.cursor.skip(1);
        Ok(Expr::new(token.at, kind))
    }

    /// Calls, indices, fields and `++` after an operand that starts at the token `start`.
    pub fn postfix(&mut self, mut base: Expr, start: usize) -> Result<Expr> {
        loop {
            let at = base.at;
            let token = self.cursor.peek();
            let is_place = base.root().is_some()
                || matches!(base.kind, ExprKind::Call(_) | ExprKind::Field(..));
            let kind = match token.kind {
                _ if token.starts_line => return Ok(base),
                Kind::Sign("(")
                    if base.root().is_some() || matches!(base.kind, ExprKind::Field(..)) =>
                {
                    self.call(base, start)?
                }
                // `while true()`.
                Kind::Sign("(") if self.cursor.ahead(1).is(")") => {
                    self.cursor.skip(2);
                    continue;
                }
                // `a[*]` is all of the array.
                Kind::Sign("[")
                    if self.cursor.has_sign(1, &["*"])
                        && self.cursor.has_sign(2, &["]"])
                        && self.context.in_brackets =>
                {
                    self.cursor.skip(3);
                    continue;
                }
                Kind::Sign("[") if is_place => ExprKind::Index(Box::new(base), self.arguments()?),
                Kind::Sign("[]")
                    if base.name().is_some() && self.cursor.has_sign(1, &[",", ")"]) =>
                {
                    self.cursor.skip(1);
                    continue;
                }
                Kind::Sign(".") if is_place && self.cursor.has_word(1) => {
                    self.cursor.skip(1);
                    ExprKind::Field(Box::new(base), self.name("a field")?)
                }
                Kind::Sign("--")
                    if self.cursor.arrow_at(0).is_some() && !self.context.in_action =>
                {
                    return Ok(base);
                }
                Kind::Sign(sign @ ("++" | "--")) if base.root().is_some() => {
                    self.cursor.skip(1);
                    return Ok(step(base, sign, true));
                }
                _ => return Ok(base),
            };
            self.deepen()?;
            base = Expr::new(at, kind);
        }
    }

    fn call(&mut self, callee: Expr, start: usize) -> Result<ExprKind> {
        let args = if callee.name().is_some()
            && vocabulary::DELAYS.has(&self.cursor.previous().key)
            && !self.notation.is_compiled
            && !(self.cursor.has_word(1) && self.cursor.has_sign(2, &[")"]))
        {
            self.cursor.skip_brackets()?;
            Vec::new()
        } else {
            with_span(self.arguments()?)
        };
        Ok(ExprKind::Call(Call {
            callee: Box::new(callee),
            args,
            text: self.cursor.since(start),
        }))
    }
}

/// `target++` or the like.
fn step(target: Expr, sign: &str, is_postfix: bool) -> Expr {
    let at = target.at;
    let operator = if sign == "++" {
        Operator::Add
    } else {
        Operator::Subtract
    };
    let assign = Assign {
        target: Box::new(target),
        operator: Some(operator),
        value: Box::new(Expr::new(at, ExprKind::Int(1))),
        is_postfix,
    };
    Expr::new(at, ExprKind::Assign(assign))
}
