//! Expressions.

use crate::message::At;
use crate::text::spelling::fold;

#[derive(Clone, Debug)]
pub struct Name {
    pub text: String,
    /// Without case and accents.
    pub key: String,
    pub at: At,
}

#[derive(Clone, Debug)]
pub struct Expr {
    pub at: At,
    pub kind: ExprKind,
}

#[derive(Clone, Debug)]
pub enum ExprKind {
    Name(Name),
    /// A name that is declared in passing, as in `receive c(int k)`.
    Declared(Name),
    Int(i64),
    Real(f64),
    Bool(bool),
    Text(String),
    Null,
    /// `...`, or a comment in the place of a value.
    Unsaid,
    Tuple(Vec<Expr>),
    /// The values of an array.
    List(Vec<Repeated>),
    Negate(Box<Expr>),
    Not(Box<Expr>),
    Binary(Operator, Box<Expr>, Box<Expr>),
    /// `first..last` or `first:last`, with both ends.
    Range(Box<Expr>, Box<Expr>),
    Index(Box<Expr>, Vec<Expr>),
    Field(Box<Expr>, Name),
    Call(Call),
    Assign(Assign),
    /// `test ? one : other`, with its three parts in that order.
    Conditional(Vec<Expr>),
}

#[derive(Clone, Debug)]
pub struct Call {
    pub callee: Box<Expr>,
    pub args: Vec<Expr>,
    /// The call as it was written.
    pub text: String,
}

/// `target = value`, `target += value` or `target++`.
#[derive(Clone, Debug)]
pub struct Assign {
    pub target: Box<Expr>,
    pub operator: Option<Operator>,
    pub value: Box<Expr>,
    /// Whether its own value is the target's old one.
    pub is_postfix: bool,
}

/// `[n] 0` in a list: a value, repeated by the product of its counts.
#[derive(Clone, Debug)]
pub struct Repeated {
    pub counts: Vec<Expr>,
    pub value: Expr,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Operator {
    Add,
    Subtract,
    Multiply,
    Divide,
    /// `%`, which has the sign of its left side.
    Remainder,
    /// `mod`, which is never negative.
    Modulo,
    Power,
    ShiftLeft,
    ShiftRight,
    Xor,
    /// `&` and `|`, which take truths or bits, and always evaluate both sides.
    BitAnd,
    BitOr,
    And,
    Or,
    Equal,
    Unequal,
    Less,
    AtMost,
    Greater,
    AtLeast,
}

impl Name {
    /// One that the text does not have.
    pub fn new(text: &str, at: At) -> Name {
        Name {
            text: text.to_owned(),
            key: fold(text),
            at,
        }
    }
}

impl Call {
    /// The name of the function or the method.
    pub fn name(&self) -> Option<&Name> {
        match &self.callee.kind {
            ExprKind::Field(_, name) => Some(name),
            _ => self.callee.root(),
        }
    }

    /// Its arguments, after the `q` of `q.push(x)`.
    pub fn operands(&self) -> Vec<&Expr> {
        let base = match &self.callee.kind {
            ExprKind::Field(base, _) => Some(&**base),
            _ => None,
        };
        base.into_iter().chain(&self.args).collect()
    }
}

impl Operator {
    pub fn is_equality(self) -> bool {
        matches!(self, Operator::Equal | Operator::Unequal)
    }

    pub fn is_order(self) -> bool {
        matches!(
            self,
            Operator::Less | Operator::AtMost | Operator::Greater | Operator::AtLeast
        )
    }

    pub fn is_logical(self) -> bool {
        matches!(self, Operator::And | Operator::Or)
    }

    pub fn divides(self) -> bool {
        matches!(
            self,
            Operator::Divide | Operator::Remainder | Operator::Modulo
        )
    }
}

impl Expr {
    pub fn new(at: At, kind: ExprKind) -> Expr {
        Expr { at, kind }
    }

    pub fn named(name: &Name) -> Expr {
        Expr::new(name.at, ExprKind::Name(name.clone()))
    }

    pub fn binary(operator: Operator, left: Expr, right: Expr) -> Expr {
        let at = left.at;
        Expr::new(
            at,
            ExprKind::Binary(operator, Box::new(left), Box::new(right)),
        )
    }

    pub fn assign(target: Expr, operator: Option<Operator>, value: Expr) -> Expr {
        let at = target.at;
        let assign = Assign {
            target: Box::new(target),
            operator,
            value: Box::new(value),
            is_postfix: false,
        };
        Expr::new(at, ExprKind::Assign(assign))
    }

    /// A call that the text does not have, or has as `text`.
    pub fn call(callee: Expr, args: Vec<Expr>, text: &str) -> Expr {
        let (at, callee, text) = (callee.at, Box::new(callee), text.to_owned());
        Expr::new(at, ExprKind::Call(Call { callee, args, text }))
    }

    pub fn figure(&self) -> Option<i64> {
        match self.kind {
            ExprKind::Int(number) => Some(number),
            _ => None,
        }
    }

    pub fn name(&self) -> Option<&Name> {
        match &self.kind {
            ExprKind::Name(name) | ExprKind::Declared(name) => Some(name),
            _ => None,
        }
    }

    /// The name at the root of a place: `a` in `a[i].next`.
    pub fn root(&self) -> Option<&Name> {
        match &self.kind {
            ExprKind::Index(base, _) | ExprKind::Field(base, _) => base.root(),
            _ => self.name(),
        }
    }

    /// Whether it is made of literals and names alone, with no call, element or assignment.
    pub fn is_formula(&self) -> bool {
        match &self.kind {
            ExprKind::Negate(inner) | ExprKind::Not(inner) => inner.is_formula(),
            ExprKind::Binary(_, left, right) => left.is_formula() && right.is_formula(),
            ExprKind::Tuple(parts) | ExprKind::Conditional(parts) => {
                parts.iter().all(Expr::is_formula)
            }
            ExprKind::List(runs) => runs.iter().all(|run| run.value.is_formula()),
            ExprKind::Call(call) => {
                let is_pure = |name: &Name| {
                    ["log", "log2", "min", "max", "pow", "abs"].contains(&name.key.as_str())
                };
                call.callee.name().is_some_and(is_pure) && call.args.iter().all(Expr::is_formula)
            }
            ExprKind::Range(..)
            | ExprKind::Index(..)
            | ExprKind::Field(..)
            | ExprKind::Assign(_) => false,
            _ => true,
        }
    }

    /// The names in a formula.
    pub fn names<'a>(&'a self, found: &mut Vec<&'a Name>) {
        match &self.kind {
            ExprKind::Name(name) => found.push(name),
            ExprKind::Negate(inner) | ExprKind::Not(inner) => inner.names(found),
            ExprKind::Binary(_, left, right) | ExprKind::Range(left, right) => {
                left.names(found);
                right.names(found);
            }
            ExprKind::Tuple(parts)
            | ExprKind::Conditional(parts)
            | ExprKind::Call(Call { args: parts, .. }) => {
                for part in parts {
                    part.names(found);
                }
            }
            ExprKind::List(runs) => {
                for part in runs
                    .iter()
                    .flat_map(|run| run.counts.iter().chain([&run.value]))
                {
                    part.names(found);
                }
            }
            _ => {}
        }
    }
}
