//! Declarations: the type of each, and whether it is shared.
//!
//! `pattern` has what Rust's patterns declare, and `revise` what only a later use shows. This
//! folder may use all of the resolver.

pub mod pattern;
pub mod revise;

use super::Resolver;
use super::tree::{Bounds, Decl, Declared, Expr, Init, Kind, Local, Repeated};
use crate::ast::{self, ExprKind, Type, word};

/// Where a declaration stands.
#[derive(Clone, Copy, PartialEq)]
pub enum Storage {
    Local,
    Shared,
    /// In a monitor or a resource.
    Guarded,
}

impl Resolver {
    /// Resolves a declaration, and brings its name into scope.
    pub fn declare(&mut self, decl: &ast::Decl, storage: Storage) -> Option<Decl> {
        let decl = self.declaration(decl, storage)?;
        self.scope.push(decl.binding.clone());
        Some(decl)
    }

    /// `None` for an `op` that a `proc` serves: its name means that procedure.
    pub fn declaration(&mut self, decl: &ast::Decl, storage: Storage) -> Option<Decl> {
        let ty = self.type_of(decl);
        let earlier = self.look_up(&decl.name).kind;
        if matches!(ty, Type::Operation { .. }) && matches!(earlier, Kind::Procedure(_)) {
            return None;
        }
        if matches!(ty, Type::Condition) && storage != Storage::Guarded {
            let message = "a condition variable belongs to a monitor; declare it inside \
                `monitor M { ... }`, or use a `sem`";
            self.error(decl.name.span(), message);
        }
        let is_settable = decl.constant && decl.dimensions.is_empty() && can_be_set(&ty);
        if is_settable {
            self.settable.insert(word(&decl.name));
        }
        let bounds = decl
            .dimensions
            .iter()
            .map(|dimension| self.bounds(dimension))
            .collect();
        let init = self.init(&decl.init, &ty);
        let declared = Declared {
            ty,
            dimensions: decl.dimensions.len(),
        };
        let is_local = decl.constant || storage == Storage::Local;
        let is_passed = is_local && self.revisions.is_passed(&decl.name);
        let kind = if declared.ty.is_object() {
            Kind::Object(declared.clone())
        } else if is_local && !is_passed {
            Kind::Local(Local {
                mutable: !decl.constant,
                wholly_plain: declared.ty.is_of_course(),
                declared: Some(declared.clone()),
                ..Local::default()
            })
        } else {
            Kind::Shared(declared.clone())
        };
        Some(Decl {
            is_outcome: self.runs_once()
                && storage == Storage::Shared
                && !is_local
                && matches!(kind, Kind::Shared(_)),
            is_guarded: storage == Storage::Guarded,
            binding: self.new_binding(&decl.name, kind),
            declared,
            constant: decl.constant && !is_passed,
            is_settable,
            bounds,
            init,
        })
    }

    /// Whether the code is at the top level of its function, and in no loop.
    pub fn runs_once(&self) -> bool {
        let mut frames = self.frames.iter();
        frames.all(|frame| frame.loops.is_empty() && frame.role.may_be_top_level())
    }

    pub fn bounds(&mut self, dimension: &ast::Dimension) -> Bounds {
        Bounds {
            first: dimension.first.as_ref().map(|first| self.integer(first)),
            last: self.integer(&dimension.last),
        }
    }

    fn type_of(&mut self, decl: &ast::Decl) -> Type {
        let first = match &decl.init {
            ast::Init::Value(value) => Some(value),
            ast::Init::List(values) => values.first().map(|repeated| &repeated.value),
            ast::Init::None => None,
        };
        match (&decl.ty, first) {
            (Type::Queue(item), _) if matches!(**item, Type::Inferred) => {
                return Type::Queue(Box::new(self.revisions.item_of(&decl.name)));
            }
            (Type::Inferred, None) => return Type::Int,
            (Type::Inferred, Some(value)) => {
                return match literal_type(value) {
                    // A constant's text stays a `&str`.
                    Some(Type::Text) if decl.constant => Type::Inferred,
                    ty => ty.unwrap_or(Type::Inferred),
                };
            }
            (Type::Semaphore { .. }, Some(value)) if is_negative_literal(value) => {
                let message = "a semaphore's value is never negative; start it at 0 or more";
                self.error(value.span, message);
            }
            _ => {}
        }
        decl.ty.clone()
    }

    fn first_value(&mut self, value: &ast::Expr, ty: &Type) -> Expr {
        if ty.is_object() {
            return self.integer(value);
        }
        let value = self.expr(value);
        self.check_fits(&value, ty);
        value
    }

    fn init(&mut self, init: &ast::Init, ty: &Type) -> Init {
        let starts_empty = matches!(
            ty,
            Type::Condition | Type::Channel(_) | Type::Operation { .. }
        );
        match init {
            ast::Init::None => Init::None,
            ast::Init::Value(value) if starts_empty => {
                self.error(value.span, "this takes no initial value; it starts empty");
                Init::None
            }
            ast::Init::Value(value) => Init::Value(self.first_value(value, ty)),
            ast::Init::List(values) => {
                let resolve = |repeated: &ast::Repeated| Repeated {
                    counts: self.exprs(&repeated.counts),
                    value: self.first_value(&repeated.value, ty),
                };
                Init::List(values.iter().map(resolve).collect())
            }
        }
    }
}

/// The type of `var x = value`, where the value's first literal shows it.
fn literal_type(value: &ast::Expr) -> Option<Type> {
    match &value.kind {
        ExprKind::Paren(inner) | ExprKind::Unary("-", inner) => literal_type(inner),
        ExprKind::Verbatim(tokens) => Type::of_literal(tokens),
        _ => None,
    }
}

fn is_negative_literal(value: &ast::Expr) -> bool {
    matches!(&value.kind, ExprKind::Unary("-", inner) if literal_type(inner).is_some())
}

/// Whether `-D` can give a constant of this type a value.
fn can_be_set(ty: &Type) -> bool {
    match ty {
        Type::Tuple(_) => false,
        Type::Rust(name) => name
            .to_string()
            .chars()
            .all(|c| c.is_lowercase() || c.is_numeric()),
        _ => true,
    }
}
