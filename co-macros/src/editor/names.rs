//! What a sketch knows of each name, and how it shows a place that may be shared.

use std::collections::{BTreeMap, BTreeSet};

use proc_macro2::{Ident, TokenStream};

use super::Sketcher;
use crate::ast::{Expr, ExprKind, Pattern, RustParam, StmtKind, any_word, word};

/// What rust-analyzer puts where a function with an attribute lacks an operand, and takes out of
/// the expansion again.
const FILLER: &str = "__ra_fixup";

#[derive(Clone, Copy, PartialEq)]
pub enum Kind {
    /// Plain Rust.
    Plain,
    /// Its type decides whether it is shared.
    Undecided,
    /// A variable of the course. It is sketched as a local, but a call may take it as shared.
    Course,
    /// A `double` or a `string`, to which the notation converts other values.
    Converting,
    /// An array or a construct of the course, whose uses are no Rust.
    Foreign,
}

/// What the code around a place does with it.
#[derive(Clone, Copy, PartialEq)]
pub enum Use {
    /// Reads or assigns it.
    Value,
    /// Names one of its value's fields or methods.
    Receiver,
    /// Calls a method that a shared variable has itself.
    Variable,
    /// Passes it to a function, which may take the variable or its value.
    Argument,
    /// Puts `&` before it.
    Borrowed,
}

/// The names that are in sight.
#[derive(Clone, Default)]
pub struct Scope {
    kinds: BTreeMap<String, Kind>,
    processes: BTreeSet<String>,
}

impl Scope {
    pub fn declare(&mut self, name: &Ident, kind: Kind) {
        self.kinds.insert(word(name), kind);
    }

    pub fn declare_processes(&mut self, stmt: &StmtKind) {
        if let StmtKind::Processes(all) = stmt {
            self.processes
                .extend(all.iter().map(|process| word(&process.name)));
        }
    }

    pub fn has_process(&self, name: &str) -> bool {
        self.processes.contains(name)
    }

    pub fn has(&self, name: &Ident) -> bool {
        self.kinds.contains_key(&word(name))
    }

    pub fn bind(&mut self, pattern: &Pattern, kind: Kind) {
        for name in &pattern.names {
            self.declare(&name.ident, kind);
        }
    }

    pub fn bind_param(&mut self, param: &RustParam) {
        self.bind_typed(&param.pattern, param.ty.as_ref(), None);
    }

    /// Binds names that are plain, unless their type or their first value suggests otherwise.
    pub fn bind_typed(&mut self, pattern: &Pattern, ty: Option<&TokenStream>, init: Option<&Expr>) {
        let says_shared = |tokens: &TokenStream| any_word(tokens.clone(), &mut |it| it == "Shared");
        let may_be_shared = match init.map(|init| &init.kind) {
            Some(ExprKind::Borrow { .. }) => true,
            Some(ExprKind::Call { callee, .. }) => {
                matches!(&callee.kind, ExprKind::Verbatim(path) if says_shared(path))
            }
            _ => false,
        };
        if may_be_shared || ty.is_some_and(says_shared) {
            self.bind(pattern, Kind::Undecided);
        } else {
            self.bind(pattern, Kind::Plain);
        }
    }

    /// The kind of the name at the root of a place.
    pub fn kind(&self, place: &Expr) -> Kind {
        match place.root() {
            Some(name) if name == FILLER => Kind::Plain,
            Some(name) => self
                .kinds
                .get(&word(name))
                .copied()
                .unwrap_or(Kind::Undecided),
            None => Kind::Plain,
        }
    }
}

/// The methods of cobegin's `__editor::Seen`. Their names are equally long, since which one follows
/// a receiver may depend on the name under the cursor.
#[derive(Clone, Copy)]
pub enum View {
    Value,
    Given,
    Param,
    Vague,
}

impl View {
    /// What to put after a place.
    pub fn suffix(self) -> TokenStream {
        let method = match self {
            View::Value => sketch!(value),
            View::Given => sketch!(given),
            View::Param => sketch!(param),
            View::Vague => sketch!(vague),
        };
        sketch!(.__look().#method().0)
    }
}

impl Sketcher {
    /// How to show an expression, if it is a place that may be other than plain Rust.
    pub(super) fn view(&self, place: &Expr, usage: Use) -> Option<View> {
        let kind = self.scope.kind(place);
        match &place.kind {
            ExprKind::Name(_) if kind == Kind::Plain => return None,
            // A slice has no size, and cannot be looked at.
            ExprKind::Index { indices, .. } if matches!(indices[0].kind, ExprKind::Range(..)) => {
                return None;
            }
            ExprKind::Name(_) | ExprKind::Field { .. } | ExprKind::Index { .. } => {}
            _ => return None,
        }
        Some(match (kind, usage) {
            (Kind::Foreign, _)
            | (Kind::Converting, Use::Value | Use::Argument | Use::Borrowed)
            | (Kind::Course | Kind::Converting, Use::Variable)
            | (Kind::Course, Use::Argument | Use::Borrowed) => View::Vague,
            (_, Use::Borrowed) => return None,
            (_, Use::Variable) => View::Given,
            (_, Use::Argument) => View::Param,
            (_, Use::Value | Use::Receiver) => View::Value,
        })
    }
}
