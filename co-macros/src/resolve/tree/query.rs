//! Questions about a resolved expression.

use proc_macro2::Ident;

use super::{
    Call, CallKind, CourseWord, Declared, Expr, ExprKind, Kind, Local, Method, MethodKind, Name,
    Sharing,
};
use crate::ast::{Type, word};

/// Methods that only read their receiver, on every common type that has them. The list decides
/// how a shared value is loaded and how a run waits, and never what a check folds.
pub const READERS: &[&str] = &[
    "len",
    "is_empty",
    "empty",
    "clone",
    "contains",
    "contains_key",
    "iter",
    "first",
    "last",
    "abs",
    "pow",
    "to_string",
    "to_vec",
    "is_some",
    "is_none",
    "is_ok",
    "is_err",
    "is_sorted",
    "starts_with",
    "ends_with",
    "chars",
    "as_str",
    "sqrt",
    "rem_euclid",
    "front",
    "back",
    "keys",
    "values",
    "value",
    "is_power_of_two",
    "ilog2",
];

/// Methods that take an item out of a collection, or copy it. A shared one holds no borrows.
const TAKERS: &[&str] = &[
    "pop",
    "pop_front",
    "pop_back",
    "pop_first",
    "pop_last",
    "remove",
    "swap_remove",
    "replace",
    "split_off",
    "to_vec",
];

/// Methods that give a number, a truth value or a text of its own.
const MEASURES: &[&str] = &[
    "len",
    "is_empty",
    "contains",
    "contains_key",
    "is_some",
    "is_none",
    "sum",
    "count",
    "to_string",
];

/// Functions that only read their arguments.
const READING_FUNCTIONS: &[&str] = &["max", "min", "sum", "empty", "log", "minrank", "Some"];

impl Expr {
    /// A name that no code of the user's can see.
    pub fn hidden(name: &Ident) -> Expr {
        Expr {
            span: name.span(),
            kind: ExprKind::Verbatim(proc_macro2::TokenTree::from(name.clone()).into()),
            declared: None,
            sharing: Sharing::Plain,
        }
    }

    pub fn unparenthesised(&self) -> &Expr {
        match &self.kind {
            ExprKind::Paren(inner) => inner.unparenthesised(),
            _ => self,
        }
    }

    /// The name, if it is nothing but one.
    pub fn name(&self) -> Option<&Name> {
        match &self.kind {
            ExprKind::Name(name) => Some(name),
            _ => None,
        }
    }

    /// The name at the root of a place: `a` in `*a[i].next`.
    pub fn root(&self) -> Option<&Name> {
        match &self.kind {
            ExprKind::Name(name) => Some(name),
            ExprKind::Paren(base)
            | ExprKind::Field { base, .. }
            | ExprKind::Index { base, .. }
            | ExprKind::Unary("*", base) => base.root(),
            _ => None,
        }
    }

    /// Whether it has a name at its root, or else lies in a shared field of a call's result.
    pub fn is_place(&self) -> bool {
        self.root().is_some() || self.sharing.is_shared()
    }

    /// The plain local at the root of a place.
    pub fn root_local(&self) -> Option<&Local> {
        self.root()?.kind.local()
    }

    pub fn is_cell(&self) -> bool {
        self.sharing == Sharing::Cell
    }

    pub fn is_undecided(&self) -> bool {
        self.sharing.is_undecided()
    }

    /// Whether the text shows that it is one shared variable.
    pub fn is_variable(&self) -> bool {
        matches!(self.sharing, Sharing::Cell | Sharing::Field)
    }

    /// The place of which this one is a part.
    pub fn base(&self) -> Option<&Expr> {
        match &self.kind {
            ExprKind::Paren(base)
            | ExprKind::Field { base, .. }
            | ExprKind::Index { base, .. }
            | ExprKind::Unary("*", base) => Some(base),
            _ => None,
        }
    }

    /// The shared variable that it is, or in whose value it lies.
    pub fn variable(&self) -> &Expr {
        match self.base() {
            Some(base) if !self.is_variable() => base.variable(),
            _ => self,
        }
    }

    /// A place as text, without its indices.
    pub fn written(&self) -> String {
        let base = self.base().map(Expr::written).unwrap_or_default();
        match &self.kind {
            ExprKind::Name(name) => word(&name.ident),
            ExprKind::Field { member, .. } => format!("{base}{member}").replace(' ', ""),
            ExprKind::Index { .. } => format!("{base}[..]"),
            _ => base,
        }
    }

    /// Whether it means the same when it goes through a function, as a place, a `&` of a
    /// temporary or a closure does not.
    pub fn may_be_moved(&self) -> bool {
        match &self.kind {
            ExprKind::Call(call) => !call.is_constructor(),
            ExprKind::Binary(..) => !self.has_let(),
            ExprKind::Method(_)
            | ExprKind::Try { .. }
            | ExprKind::Unary(..)
            | ExprKind::Cast { .. }
            | ExprKind::Field { .. }
            | ExprKind::Index { .. }
            | ExprKind::If(_)
            | ExprKind::Match(..) => true,
            _ => false,
        }
    }

    /// Whether its value may hold on to a borrow that it has used.
    pub fn may_be_borrow(&self) -> bool {
        match &self.kind {
            ExprKind::Paren(inner) | ExprKind::Try { value: inner, .. } => inner.may_be_borrow(),
            ExprKind::Method(method) => {
                let name = word(&method.name);
                let takes_out = match name.as_str() {
                    "take" => method.args.is_empty(),
                    "insert" => method.args.len() == 2,
                    name => TAKERS.contains(&name),
                };
                match name.as_str() {
                    "unwrap" | "expect" => method.receiver.may_be_borrow(),
                    name => {
                        !(MEASURES.contains(&name) || takes_out && method.receiver.root().is_some())
                    }
                }
            }
            ExprKind::Call(Call {
                kind: CallKind::Rust { name, .. },
                args,
                ..
            }) => {
                let lends = matches!(
                    args.first().map(|arg| &arg.kind),
                    Some(ExprKind::Borrow { .. })
                );
                !(lends && ["take", "replace", "swap"].contains(&name.as_str()))
            }
            // A field that is taken from behind a reference is a copy.
            ExprKind::Field { base, member } => {
                base.root().is_none() || member.to_string().ends_with(char::is_numeric)
            }
            ExprKind::Macro(call) => call.name != "format",
            ExprKind::Binary(..) | ExprKind::Unary(..) | ExprKind::Index { .. } => false,
            ExprKind::Cast { ty, .. } => ty.to_string().contains(['&', '_']),
            _ => true,
        }
    }

    /// Its declared type, or that of its elements.
    pub fn element_type(&self) -> Option<&Type> {
        self.declared.as_ref().map(|declared| &declared.ty)
    }

    /// Its declared type, unless it is an array.
    pub fn single_type(&self) -> Option<&Type> {
        self.declared.as_ref().and_then(Declared::as_single)
    }

    /// Its type, where the text shows that. A literal counts as of the notation's type.
    pub fn known_type(&self) -> Option<Type> {
        match &self.kind {
            ExprKind::Paren(inner) | ExprKind::Unary("-", inner) => inner.known_type(),
            ExprKind::Verbatim(tokens) => Type::of_literal(tokens),
            ExprKind::Unary("not", _) => Some(Type::Bool),
            ExprKind::Binary(_, op, _) if op.compares() || op.is_logical() => Some(Type::Bool),
            ExprKind::Binary(left, op, right) if op.is_arithmetic() => {
                match (left.known_type()?, right.known_type()?) {
                    (Type::Int, Type::Int) => Some(Type::Int),
                    (left, right) if left.is_number() && right.is_number() => Some(Type::Double),
                    _ => None,
                }
            }
            ExprKind::Tuple(parts) if !parts.is_empty() => {
                let part = |part: &Expr| part.known_type().unwrap_or(Type::Inferred);
                Some(Type::Tuple(parts.iter().map(part).collect()))
            }
            ExprKind::Call(Call {
                kind: CallKind::Word(_, CourseWord::Instruction(instruction)),
                ..
            }) => instruction.result.clone(),
            ExprKind::Call(Call {
                kind: CallKind::Procedure(signature),
                ..
            })
            | ExprKind::Method(Method {
                kind: MethodKind::Monitor(_, signature),
                ..
            }) => signature.result.clone(),
            _ => self
                .single_type()
                .filter(|ty| !matches!(ty, Type::Inferred))
                .cloned(),
        }
    }

    /// Whether it is a call of a procedure that has no result.
    pub fn has_no_result(&self) -> bool {
        match &self.kind {
            ExprKind::Call(Call {
                kind: CallKind::Procedure(signature),
                ..
            })
            | ExprKind::Method(Method {
                kind: MethodKind::Monitor(_, signature),
                ..
            }) => signature.result.is_none(),
            _ => false,
        }
    }

    /// Whether it is a call of the course's that is sure to return, and to give no value.
    pub fn is_course_statement(&self) -> bool {
        const STATEMENTS: &[&str] = &["P", "V", "wait", "signal", "signal_all", "push", "write"];
        match &self.kind {
            ExprKind::Call(Call {
                kind: CallKind::Word(name, _),
                ..
            }) => STATEMENTS.contains(&word(name).as_str()),
            _ => self.has_no_result(),
        }
    }

    /// Whether it is the literal `true`.
    pub fn is_true(&self) -> bool {
        match &self.unparenthesised().kind {
            ExprKind::Verbatim(tokens) => tokens.to_string() == "true",
            _ => false,
        }
    }

    /// Whether course arithmetic makes this a `double`.
    pub fn is_double(&self) -> bool {
        match &self.kind {
            ExprKind::Paren(inner) | ExprKind::Unary("-", inner) => inner.is_double(),
            ExprKind::Binary(left, op, right) => {
                ["+", "-", "*", "/", "%"].contains(&op.text)
                    && (left.is_double() || right.is_double())
            }
            _ => matches!(self.single_type(), Some(Type::Double)),
        }
    }

    /// Whether the compiler works it out, and so reports its overflow itself.
    pub fn is_constant(&self) -> bool {
        self.all(&|part| match &part.kind {
            ExprKind::Name(name) => matches!(name.kind, Kind::Item),
            ExprKind::Verbatim(_)
            | ExprKind::Paren(_)
            | ExprKind::Unary(..)
            | ExprKind::Binary(..)
            | ExprKind::Cast { .. } => true,
            _ => false,
        })
    }

    /// Whether it is an assignment or a test, which at statement grain is a step of its own.
    pub fn is_step(&self) -> bool {
        matches!(
            self.kind,
            ExprKind::Assign(..) | ExprKind::If(_) | ExprKind::Match(..)
        )
    }

    /// Whether it is a condition with a `let` in it.
    pub fn has_let(&self) -> bool {
        self.any(&|part| matches!(part.kind, ExprKind::Let(..)))
    }

    /// Whether evaluating it only reads variables.
    pub fn only_reads(&self) -> bool {
        let is_in = |names: &[&str], name: &Ident| names.contains(&word(name).as_str());
        self.all(&|part| match &part.kind {
            ExprKind::Call(call) => {
                let callee = call.callee.name();
                callee.is_some_and(|name| is_in(READING_FUNCTIONS, &name.ident))
            }
            ExprKind::Method(method) => is_in(READERS, &method.name),
            ExprKind::Borrow { is_mutable, .. } => !is_mutable,
            ExprKind::Name(_)
            | ExprKind::Verbatim(_)
            | ExprKind::Paren(_)
            | ExprKind::Tuple(_)
            | ExprKind::Array(_)
            | ExprKind::Unary(..)
            | ExprKind::Binary(..)
            | ExprKind::Range(..)
            | ExprKind::Cast { .. }
            | ExprKind::Field { .. }
            | ExprKind::Index { .. }
            | ExprKind::Slice { .. } => true,
            _ => false,
        })
    }

    /// Whether `test` holds for the expression or for an operand of it, at any depth.
    pub fn any(&self, test: &dyn Fn(&Expr) -> bool) -> bool {
        test(self) || self.operands().iter().any(|operand| operand.any(test))
    }

    /// Whether `test` holds for the expression and for each operand of it, at any depth.
    pub fn all(&self, test: &dyn Fn(&Expr) -> bool) -> bool {
        !self.any(&|part| !test(part))
    }

    /// Constructs with blocks count as opaque: they have no operands.
    fn operands(&self) -> Vec<&Expr> {
        fn followed<'a>(first: &'a Expr, rest: &'a [Expr]) -> Vec<&'a Expr> {
            std::iter::once(first).chain(rest).collect()
        }
        match &self.kind {
            ExprKind::Paren(inner)
            | ExprKind::Unary(_, inner)
            | ExprKind::Borrow { place: inner, .. }
            | ExprKind::Cast { value: inner, .. }
            | ExprKind::Field { base: inner, .. }
            | ExprKind::Try { value: inner, .. }
            | ExprKind::Let(_, inner)
            | ExprKind::Repeat { item: inner, .. } => vec![inner],
            ExprKind::Binary(left, _, right) | ExprKind::Assign(left, _, right) => {
                vec![left, right]
            }
            ExprKind::Range(start, _, end) => {
                start.as_deref().into_iter().chain(end.as_deref()).collect()
            }
            ExprKind::Slice {
                first,
                last,
                element,
                ..
            } => vec![first, last, element],
            ExprKind::Tuple(items) | ExprKind::Array(items) => items.iter().collect(),
            ExprKind::Index { base, indices, .. } => followed(base, indices),
            ExprKind::Call(call) => followed(&call.callee, &call.args),
            ExprKind::Method(method) => followed(&method.receiver, &method.args),
            _ => Vec::new(),
        }
    }
}
