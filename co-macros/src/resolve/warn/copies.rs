//! A parameter that is assigned, though it is a copy.
//!
//! To use a copy as a local is common, as in Euclid's algorithm. So the warning needs a sign that
//! the caller was meant to see the change: nothing reads it afterwards, or the argument is a shared
//! variable, or it is any variable and the procedure has no other way to hand something back.

use std::collections::BTreeSet;

use proc_macro2::Span;

use super::Warnings;
use crate::ast::{Direction, word};
use crate::resolve::Resolver;
use crate::resolve::tree::{Binding, BindingId, Expr, Kind, Name, Signature, Warning};

/// A parameter of a procedure, as its calls know it.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
struct Position {
    procedure: usize,
    index: usize,
}

struct Copy {
    position: Position,
    id: BindingId,
    name: String,
    /// Its last assignment so far.
    assigned: Option<Span>,
    /// Whether anything may read what that has stored.
    is_read: bool,
}

#[derive(Default)]
pub struct Copies {
    all: Vec<Copy>,
    /// The parameters whose callers seem to expect a change.
    expected: BTreeSet<Position>,
}

impl Copies {
    fn of(&mut self, name: &Name) -> Option<&mut Copy> {
        let id = name.origin?.id;
        self.all.iter_mut().find(|copy| copy.id == id)
    }

    pub fn in_vain(&self) -> Vec<Warning> {
        let mut warnings = Vec::new();
        for copy in &self.all {
            if let Some(span) = copy.assigned
                && (!copy.is_read || self.expected.contains(&copy.position))
            {
                let name = &copy.name;
                let text = format!(
                    "the parameter `{name}` is a copy, so the caller's variable does not change; \
                     declare it `in out` to copy it back at the return, or `{name}: &Shared<T>` to \
                     use the shared variable itself; if a copy is meant, assign a local"
                );
                warnings.push(Warning { span, text });
            }
        }
        warnings
    }
}

impl Warnings {
    pub fn note_read(&mut self, name: &Name) {
        if let Some(copy) = self.copies.of(name) {
            copy.is_read = true;
        }
    }
}

impl Resolver {
    /// Starts to follow the parameters of a procedure that are copied in and not out.
    pub fn watch_copies(&mut self, signature: &Signature, bindings: &[Binding]) {
        for (index, (param, binding)) in signature.params.iter().zip(bindings).enumerate() {
            let is_reference =
                matches!(&param.ty, crate::ast::Type::Rust(ty) if ty.to_string().contains('&'));
            if param.direction == Direction::In
                && matches!(binding.kind, Kind::Local(_))
                && !is_reference
            {
                let procedure = signature.number;
                self.warnings.copies.all.push(Copy {
                    position: Position { procedure, index },
                    id: binding.origin.id,
                    name: word(&param.name),
                    assigned: None,
                    is_read: false,
                });
            }
        }
    }

    /// Notes an assignment, which may be to a parameter or to a part of one.
    pub fn note_changed_copy(&mut self, place: &Expr) {
        let is_in_loop = !self.here().loops.is_empty();
        if let Some(copy) = place.root().and_then(|name| self.warnings.copies.of(name)) {
            copy.assigned = Some(place.span);
            copy.is_read = is_in_loop;
        }
    }

    /// Notes the arguments of a call.
    pub fn note_copied(&mut self, signature: &Signature, args: &[Expr]) {
        let mut params = signature.params.iter();
        let hands_back = signature.result.is_some() || params.any(|param| param.copies_out());
        for (index, arg) in args.iter().enumerate() {
            let is_variable = arg.root_local().is_some_and(|local| local.mutable);
            if arg.is_cell() || is_variable && !hands_back {
                let procedure = signature.number;
                let position = Position { procedure, index };
                self.warnings.copies.expected.insert(position);
            }
        }
    }
}
