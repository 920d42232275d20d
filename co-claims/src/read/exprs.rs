//! Expressions, with the operators of C and the words of the course.

use super::tokens::{Cursor, Kind};
use crate::code::{BUILT_IN, Expr, ExprKind, Operator, Place, Value};
use crate::source::{Name, Slip};

/// Those that bind least come first.
const LEVELS: [&[(&str, Operator)]; 5] = [
    &[("or", Operator::Or), ("||", Operator::Or)],
    &[("and", Operator::And), ("&&", Operator::And)],
    &[
        ("==", Operator::Equal),
        ("!=", Operator::Unequal),
        ("<>", Operator::Unequal),
        ("≠", Operator::Unequal),
        ("<", Operator::Less),
        ("<=", Operator::AtMost),
        ("≤", Operator::AtMost),
        (">", Operator::Greater),
        (">=", Operator::AtLeast),
        ("≥", Operator::AtLeast),
    ],
    &[("+", Operator::Add), ("-", Operator::Subtract)],
    &[
        ("*", Operator::Multiply),
        ("/", Operator::Divide),
        ("div", Operator::Divide),
        ("%", Operator::Remainder),
        ("mod", Operator::Modulo),
    ],
];
const COMPARISONS: usize = 2;

const ASSIGNS: &str = "`=` assigns; write `==` to compare";

/// The words that follow an expression in a phrase, and so start none.
const ENDS: [&str; 3] = ["in", "of", "times"];

impl Cursor<'_> {
    pub fn expr(&mut self) -> Result<Expr, Slip> {
        self.nested(|this| {
            let start = this.position;
            let test = this.binary(0)?;
            if this.sees("=") {
                return Err(this.slip(ASSIGNS));
            }
            if !this.eat("?") {
                return Ok(test);
            }
            let then = this.expr()?;
            this.expect(":", "x > 0 ? 1 : 2")?;
            let parts = Box::new([test, then, this.expr()?]);
            Ok(this.made(start, ExprKind::Conditional(parts)))
        })
    }

    /// An expression with no `and` or `or` outside its parentheses.
    pub fn comparison(&mut self) -> Result<Expr, Slip> {
        let expr = self.nested(|this| this.binary(COMPARISONS))?;
        if self.sees("=") {
            return Err(self.slip(ASSIGNS));
        }
        Ok(expr)
    }

    /// Whether an operator comes next that compares or calculates.
    pub fn sees_value_operator(&self) -> bool {
        let mut all = LEVELS[COMPARISONS..].iter().copied().flatten();
        self.sees("=") || all.any(|(sign, _)| self.sees(sign))
    }

    /// The expression that has been read since this position.
    pub fn made(&self, start: usize, kind: ExprKind) -> Expr {
        Expr {
            kind,
            text: self.since(start),
        }
    }

    /// Takes an operator of this level. A formula assigns nothing, so there `=` compares too.
    fn operator(&mut self, level: usize) -> Option<Operator> {
        if level == COMPARISONS && self.in_formula && self.eat("=") {
            return Some(Operator::Equal);
        }
        LEVELS[level]
            .iter()
            .find(|(sign, _)| self.eat(sign))
            .map(|&(_, operator)| operator)
    }

    fn binary(&mut self, level: usize) -> Result<Expr, Slip> {
        let start = self.position;
        let Some(operators) = LEVELS.get(level) else {
            return self.operand();
        };
        if level == COMPARISONS && self.eat("not") {
            let inner = self.nested(|this| this.binary(level))?;
            return Ok(self.made(start, ExprKind::Not(Box::new(inner))));
        }
        let mut left = self.binary(level + 1)?;
        while let Some(operator) = self.operator(level) {
            self.deepen()?;
            let parts = Box::new([left, self.binary(level + 1)?]);
            left = self.made(start, ExprKind::Binary(operator, parts));
            if level == COMPARISONS && operators.iter().any(|(sign, _)| self.sees(sign)) {
                return Err(self.slip("comparisons do not chain; write `a < b and b < c`"));
            }
        }
        Ok(left)
    }

    pub fn operand(&mut self) -> Result<Expr, Slip> {
        let start = self.position;
        if self.in_formula
            && let Some(kind) = self.whereabouts()?
        {
            return Ok(self.made(start, kind));
        }
        let kind = match self.kind(0) {
            Kind::Number => match self.text(0).parse() {
                Ok(number) => {
                    self.take();
                    ExprKind::Value(Value::Number(number))
                }
                Err(_) => {
                    return Err(
                        self.slip("this number does not fit in 64 bits; write a smaller one")
                    );
                }
            },
            Kind::Quoted => ExprKind::Value(Value::Text(self.take().text)),
            _ if self.eat("true") => ExprKind::Value(Value::Number(1)),
            _ if self.eat("false") => ExprKind::Value(Value::Number(0)),
            _ if self.eat("!") => ExprKind::Not(Box::new(self.nested(Self::operand)?)),
            _ if self.eat("-") => {
                let parts = [Expr::number(0), self.nested(Self::operand)?];
                ExprKind::Binary(Operator::Subtract, Box::new(parts))
            }
            _ if self.eat("(") => {
                let inner = self.expr()?;
                self.expect(")", "(a + b) * c")?;
                inner.kind
            }
            Kind::Word if self.text(1) == "(" => {
                let name = self.take();
                self.call(name, Vec::new())?
            }
            Kind::Word if !ENDS.iter().any(|word| self.sees(word)) => {
                let place = self.place()?;
                if self.eat(".") {
                    let name = self.word("a function", "q.pop()")?;
                    let queue = Expr {
                        text: place.name.text.clone(),
                        kind: ExprKind::Load(place),
                    };
                    self.call(name, vec![queue])?
                } else {
                    ExprKind::Load(place)
                }
            }
            _ => return Err(self.expected("a number or an expression", "N - 1")),
        };
        Ok(self.made(start, kind))
    }

    /// The parentheses of a call, whose first arguments are known.
    fn call(&mut self, name: Name, mut arguments: Vec<Expr>) -> Result<ExprKind, Slip> {
        self.expect("(", "max(a, b)")?;
        if !self.eat(")") {
            arguments.extend(self.exprs()?);
            self.expect(")", "max(a, b)")?;
        }
        if let Some((_, count)) = BUILT_IN
            .iter()
            .find(|(word, count)| name.is(word) && *count != arguments.len())
        {
            let text = format!(
                "`{name}` has {} arguments here; give it {count}",
                arguments.len()
            );
            return Err(self.source.slip(&name.bytes, text));
        }
        Ok(ExprKind::Call(name, arguments))
    }

    fn exprs(&mut self) -> Result<Vec<Expr>, Slip> {
        let mut all = vec![self.expr()?];
        while self.eat(",") {
            all.push(self.expr()?);
        }
        Ok(all)
    }

    pub fn place(&mut self) -> Result<Place, Slip> {
        let mut name = self.word("a variable", "count = 0;")?;
        let mut indices = Vec::new();
        loop {
            if self.eat("[") {
                indices.extend(self.exprs()?);
                self.expect("]", "seen[id]")?;
            } else if self.in_formula && self.text(2) != "(" && self.eat(".") {
                let member = self.word("a variable", "Buffer.count")?;
                name.text = format!("{name}.{member}");
                name.bytes.end = member.bytes.end;
            } else {
                return Ok(Place { name, indices });
            }
        }
    }
}
