//! What a declaration means where only a later use shows it. A body with such a use is resolved
//! twice.

use std::collections::{BTreeMap, BTreeSet};

use proc_macro2::{Ident, LineColumn};

use crate::ast::{Type, word};
use crate::resolve::Resolver;
use crate::resolve::tree::Expr;

/// Identifies a declaration in both passes.
#[derive(PartialEq, Eq, PartialOrd, Ord)]
struct Written {
    name: String,
    at: LineColumn,
}

impl Written {
    fn of(name: &Ident) -> Written {
        Written {
            name: word(name),
            at: name.span().start(),
        }
    }
}

#[derive(Default)]
pub struct Revisions {
    /// The local arrays that are passed to a procedure, which may start processes that use them.
    passed: BTreeSet<Written>,
    /// The queues that are declared without the type of their items, with that of the first
    /// `push` that shows one.
    items: BTreeMap<Written, Option<Type>>,
}

impl Revisions {
    pub fn is_empty(&self) -> bool {
        let is_default = |item: &Option<Type>| matches!(item, None | Some(Type::Int));
        self.passed.is_empty() && self.items.values().all(is_default)
    }

    pub fn is_passed(&self, array: &Ident) -> bool {
        self.passed.contains(&Written::of(array))
    }

    /// The type of the items of a bare `queue`.
    pub fn item_of(&mut self, queue: &Ident) -> Type {
        let item = self.items.entry(Written::of(queue)).or_default();
        item.clone().unwrap_or(Type::Int)
    }
}

impl Resolver {
    /// The declaration of the name at the root of a place.
    fn written(&self, place: &Expr) -> Option<Written> {
        let binding = self.find(&word(&place.root()?.ident))?;
        Some(Written::of(&binding.ident))
    }

    /// Notes an argument for a parameter that is an array.
    pub fn note_passed(&mut self, array: &Expr) {
        if array.name().is_some() && array.root_local().is_some() && array.declared.is_some() {
            self.revisions.passed.extend(self.written(array));
        }
    }

    pub fn note_pushed(&mut self, queue: &Expr, item: &Expr) {
        if let Some(queue) = self.written(queue)
            && let Some(unknown @ None) = self.revisions.items.get_mut(&queue)
        {
            *unknown = item.known_type().filter(|ty| !ty.is_object());
        }
    }
}
