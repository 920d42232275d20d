//! What names mean, and what code is nested in.

use std::rc::Rc;

use proc_macro2::{Ident, Span, TokenStream};

use super::Expander;
use super::course::monitor::MonitorInfo;
use super::course::procedure::Signature;
use super::fold::{Effect, Mention, Outer};
use super::marks::Signs;
use crate::ast::{Expr, ExprKind, Type, word};

#[derive(Clone)]
pub enum Kind {
    /// Plain Rust.
    Local(Local),
    /// A name whose type must decide whether it is shared.
    Undecided,
    /// A shared variable, or an array of them with that many dimensions.
    Shared(Type, usize),
    /// A semaphore, condition, channel, operation or barrier, or an array of them.
    Object(Type, usize),
    Procedure(Rc<Signature>),
    Monitor(Rc<MonitorInfo>),
    /// A resource, with its variables.
    Resource(Rc<Vec<Binding>>),
    Item,
    /// A name that may not be used here, with the reason.
    Sealed(String),
}

#[derive(Clone, Default)]
pub struct Local {
    pub mutable: bool,
    /// The course type, if it was declared with one, and its dimensions.
    pub ty: Option<(Type, usize)>,
    /// Whether nothing inside it can be shared.
    pub wholly_plain: bool,
    /// Whether it is a `&`, out of which nothing can be moved.
    pub borrowed: bool,
    /// Whether it is a `&mut` that always refers to the same place.
    pub is_alias: bool,
    /// Whether it is a closure with a `critical`.
    pub has_critical: bool,
    /// What a call does, if it is a closure that was written where it was bound.
    pub closure: Option<Vec<Effect>>,
}

impl Local {
    pub fn is_scalar(&self) -> bool {
        matches!(self.ty, Some((Type::Int | Type::Bool | Type::Double, 0)))
    }

    /// Whether the course's grammar shows that it holds only numbers and text.
    pub fn is_plain_data(&self) -> bool {
        self.ty.as_ref().is_some_and(|(ty, _)| ty.is_plain_data())
    }
}

#[derive(Clone)]
pub struct Binding {
    pub name: Ident,
    pub kind: Kind,
    /// The index of its frame.
    pub frame: usize,
    /// Its position in the checker's key.
    pub slot: Option<TokenStream>,
    /// The tag that has its type.
    pub tag: Option<Ident>,
}

#[derive(Clone, Copy, PartialEq)]
pub enum Role {
    Main,
    Function,
    /// A `program!` that needs a closure of its own.
    Listing,
    Arm {
        is_family: bool,
    },
    Process {
        is_family: bool,
    },
    Forked,
    Procedure,
    Closure,
}

impl Role {
    /// Whether the code is a `Fn` closure, which can neither change nor move what it captures.
    pub fn runs_many_times(self) -> bool {
        matches!(
            self,
            Role::Arm { is_family: true } | Role::Process { is_family: true } | Role::Procedure
        )
    }

    /// Whether the code may still run when the statement that made it has ended.
    pub fn outlasts_its_statement(self) -> bool {
        matches!(self, Role::Forked | Role::Closure)
    }
}

/// A function or closure of the expansion.
pub struct Frame {
    pub role: Role,
    /// The first binding that is its own.
    pub base: usize,
    /// Where its slots for outer names start.
    pub start: Option<Ident>,
    /// The outer names that it assigns.
    pub assigned: Vec<Ident>,
    /// Every outer name that it uses.
    pub used: Vec<Ident>,
    pub outer: Outer,
    /// What the procedures that it has defined have captured.
    pub captured: Vec<Mention>,
    pub loops: Vec<LoopInfo>,
    pub labels: Vec<BlockLabel>,
    pub in_action: bool,
    pub in_condition: bool,
    pub signs: Signs,
    /// Whether a statement around this one has opened a place to fork.
    pub forks: Option<Ident>,
    /// Where `return` goes, in a procedure or a rendezvous.
    pub exit: Option<Exit>,
    /// The monitor whose procedure this is.
    pub monitor: Option<Rc<MonitorInfo>>,
    /// The barrier that `barrier;` means.
    pub barrier: Option<Ident>,
}

#[derive(Clone)]
pub struct Exit {
    pub label: syn::Lifetime,
    pub result: Option<Type>,
}

/// A block that a `break` can leave.
pub struct BlockLabel {
    pub label: String,
    /// How many of the frame's loops stand around it.
    pub loops_around: usize,
}

#[derive(Default)]
pub struct LoopInfo {
    pub label: String,
    pub is_left: bool,
}

impl Frame {
    pub fn new(role: Role, base: usize) -> Self {
        Frame {
            role,
            base,
            start: None,
            assigned: Vec::new(),
            used: Vec::new(),
            outer: Outer::default(),
            captured: Vec::new(),
            loops: Vec::new(),
            labels: Vec::new(),
            in_action: false,
            in_condition: false,
            signs: Signs::default(),
            forks: None,
            exit: None,
            monitor: None,
            barrier: None,
        }
    }
}

impl Expander {
    pub(super) fn here(&mut self) -> &mut Frame {
        self.frames
            .last_mut()
            .expect("code is expanded inside a frame")
    }

    /// Binds a name that has no slot in the key.
    pub(super) fn bind(&mut self, name: &Ident, kind: Kind) {
        let frame = self.frames.len() - 1;
        self.bindings.push(Binding {
            name: name.clone(),
            kind,
            frame,
            slot: None,
            tag: None,
        });
    }

    pub(super) fn scoped<T>(&mut self, expand: impl FnOnce(&mut Self) -> T) -> T {
        let outer = self.bindings.len();
        let captured = self.here().captured.len();
        let expanded = expand(self);
        self.bindings.truncate(outer);
        self.here().captured.truncate(captured);
        expanded
    }

    pub(super) fn find(&self, name: &str) -> Option<usize> {
        self.bindings
            .iter()
            .rposition(|binding| word(&binding.name) == name)
    }

    /// What a name means, without counting as a use of it.
    pub(super) fn kind(&self, name: &Ident) -> Kind {
        let text = word(name);
        match self.find(&text) {
            Some(index) => self.bindings[index].kind.clone(),
            None if self.closed
                || text.starts_with(char::is_uppercase) && text.contains(char::is_lowercase) =>
            {
                Kind::Item
            }
            None => Kind::Undecided,
        }
    }

    /// What a name means, as a use of it.
    pub(super) fn resolve(&mut self, name: &Ident) -> Kind {
        let (text, kind) = (word(name), self.kind(name));
        let index = self.find(&text);
        for frame in self
            .frames
            .iter_mut()
            .filter(|frame| index.is_none_or(|index| index < frame.base))
        {
            if !frame.used.contains(name) {
                frame.used.push(name.clone());
            }
        }
        self.mention(name);
        let is_short = text.chars().count() == 1 || !text.contains(char::is_lowercase);
        if index.is_none() && is_short && !self.unknown.contains(name) {
            self.unknown.push(name.clone());
        }
        match &kind {
            Kind::Sealed(reason) => _ = self.error(name.span(), reason),
            Kind::Shared(..) | Kind::Object(..) => self.heavy += 1,
            _ => {}
        }
        kind
    }

    /// The declared type of a variable or element, and whether it is shared.
    pub(super) fn declared_type(&self, expr: &Expr) -> Option<(Type, usize)> {
        match &expr.kind {
            ExprKind::Paren(inner) => self.declared_type(inner),
            ExprKind::Name(name) => match self.kind(name) {
                Kind::Shared(ty, dimensions) | Kind::Object(ty, dimensions) => {
                    Some((ty, dimensions))
                }
                Kind::Local(local) => local.ty,
                _ => None,
            },
            ExprKind::Index(base, _, indices) => {
                let (ty, dimensions) = self.declared_type(base)?;
                Some((ty, dimensions.checked_sub(indices.len())?))
            }
            _ => None,
        }
    }

    /// Whether the expression is a variable or element that is known to be shared.
    pub(super) fn is_cell(&self, expr: &Expr) -> bool {
        matches!(
            root(expr).map(|name| self.kind(name)),
            Some(Kind::Shared(..))
        ) && matches!(self.declared_type(expr), Some((_, 0)))
    }

    /// Reports something that cannot happen inside an atomic action.
    pub(super) fn forbid_in_action(&mut self, span: Span, what: &str) {
        if self.here().in_action {
            self.error(span, format!("an atomic action cannot {what}, because no other process runs during it; do that before or after the action"));
        }
    }

    /// Reports a change inside the condition of an await or a property.
    pub(super) fn forbid_in_condition(&mut self, span: Span) {
        if self.here().in_condition {
            self.error(span, "this condition is tested any number of times, so it must change nothing; make the change in the body, as in `<await (not lock) lock = true>`");
        }
    }
}

/// The name at the root of a place.
pub fn root(expr: &Expr) -> Option<&Ident> {
    match &expr.kind {
        ExprKind::Name(name) => Some(name),
        ExprKind::Paren(base)
        | ExprKind::Field(base, _)
        | ExprKind::Index(base, ..)
        | ExprKind::Unary("*", base) => root(base),
        _ => None,
    }
}

/// Whether `test` holds for the expression or for an operand of it. Constructs with blocks count
/// as opaque: `test` is asked about them, and they are not entered.
pub fn any(expr: &Expr, test: &mut dyn FnMut(&Expr) -> bool) -> bool {
    test(expr)
        || match &expr.kind {
            ExprKind::Paren(inner)
            | ExprKind::Unary(_, inner)
            | ExprKind::Borrow(_, _, inner)
            | ExprKind::Cast(inner, _)
            | ExprKind::Field(inner, _)
            | ExprKind::Try(inner, _)
            | ExprKind::Let(_, inner)
            | ExprKind::Repeat(inner, _) => any(inner, test),
            ExprKind::Binary(left, _, right) | ExprKind::Assign(left, _, right) => {
                any(left, test) || any(right, test)
            }
            ExprKind::Range(start, _, end) => start.iter().chain(end).any(|end| any(end, test)),
            ExprKind::Slice(base, first, last) => {
                any(base, test) || any(first, test) || any(last, test)
            }
            ExprKind::Tuple(items) | ExprKind::Array(items) => {
                items.iter().any(|item| any(item, test))
            }
            ExprKind::Index(base, _, items)
            | ExprKind::Call(base, _, items)
            | ExprKind::Method {
                receiver: base,
                args: items,
                ..
            } => any(base, test) || items.iter().any(|item| any(item, test)),
            _ => false,
        }
}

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

/// Whether evaluating the expression only reads variables.
pub fn only_reads(expr: &Expr) -> bool {
    let is_reader = |name: &Ident| {
        ["max", "min", "sum", "empty", "log", "minrank", "Some"].contains(&word(name).as_str())
    };
    !any(expr, &mut |part| match &part.kind {
        ExprKind::Call(callee, ..) => {
            !matches!(&callee.kind, ExprKind::Name(name) if is_reader(name))
        }
        ExprKind::Method { name, .. } => !READERS.contains(&word(name).as_str()),
        ExprKind::Borrow(_, mutable, _) => *mutable,
        kind => !matches!(
            kind,
            ExprKind::Name(_)
                | ExprKind::Verbatim(_)
                | ExprKind::Paren(_)
                | ExprKind::Tuple(_)
                | ExprKind::Array(_)
                | ExprKind::Unary(..)
                | ExprKind::Binary(..)
                | ExprKind::Range(..)
                | ExprKind::Cast(..)
                | ExprKind::Field(..)
                | ExprKind::Index(..)
                | ExprKind::Slice(..)
        ),
    })
}
