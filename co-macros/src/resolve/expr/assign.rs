//! Assignments, and the other places into which a value is stored.

use proc_macro2::{Ident, Span};

use crate::ast::{self, ExprKind as Written, Operator, Type};
use crate::resolve::Resolver;
use crate::resolve::tree::{Expr, ExprKind, Kind, Sharing};

impl Resolver {
    pub fn assignment(
        &mut self,
        target: &ast::Expr,
        op: Operator,
        value: &ast::Expr,
    ) -> Option<ExprKind> {
        self.check_assignable(target, op)?;
        // The sides are taken in the order in which they run, so that a name's first use is that.
        let early = (self.sharing(target) == Sharing::Plain).then(|| self.boxed(value));
        let target = Box::new(self.target(target, op));
        let value = early.unwrap_or_else(|| self.boxed(value));
        self.check_assigned(&target, op, &value);
        Some(ExprKind::Assign(target, op, value))
    }

    /// A place that gets a value without an `=`: a field of `receive`, or an `out` argument.
    pub fn destination(&mut self, target: &ast::Expr) -> Expr {
        let is_wildcard =
            matches!(&target.kind, Written::Verbatim(tokens) if tokens.to_string() == "_");
        let is_tuple = matches!(target.kind, Written::Tuple(_));
        if target.root().is_none() && !is_wildcard && !is_tuple {
            let message = "a value is stored here, so this must be a variable or an array element";
            self.error(target.span, message);
            return self.resolved_as(target, None);
        }
        let op = Operator {
            text: "=",
            span: target.span,
        };
        self.checked_target(target, op)
    }

    fn checked_target(&mut self, target: &ast::Expr, op: Operator) -> Expr {
        match self.check_assignable(target, op) {
            Some(()) => self.target(target, op),
            None => self.resolved_as(target, None),
        }
    }

    /// The left side of an assignment. In `(a, b) = ...` each part is one in its turn.
    fn target(&mut self, target: &ast::Expr, op: Operator) -> Expr {
        let destructures = |parts: &[ast::Expr]| {
            op.text == "="
                && !parts
                    .iter()
                    .any(|part| matches!(part.kind, Written::Range(..)))
        };
        let kind = match &target.kind {
            Written::Paren(inner) => ExprKind::Paren(Box::new(self.target(inner, op))),
            Written::Tuple(parts) if destructures(parts) => {
                ExprKind::Tuple(self.targets(parts, op))
            }
            Written::Array(parts) if destructures(parts) => {
                ExprKind::Array(self.targets(parts, op))
            }
            _ => {
                let target = self.expr(target);
                self.note_assigned(&target);
                return target;
            }
        };
        self.resolved_as(target, Some(kind))
    }

    fn targets(&mut self, parts: &[ast::Expr], op: Operator) -> Vec<Expr> {
        parts
            .iter()
            .map(|part| self.checked_target(part, op))
            .collect()
    }

    /// Notes a change of an outer name, or of an element of one. Two arms may each change a field
    /// of their own, or what a reference leads to; Rust judges those.
    pub fn note_assigned(&mut self, place: &Expr) {
        self.note_changed_copy(place);
        match &place.kind {
            ExprKind::Name(name) if name.is_outside(self.frames.len() - 1) && !name.is_alias() => {
                self.here().assigned.push(name.clone());
            }
            ExprKind::Paren(base) | ExprKind::Index { base, .. } => self.note_assigned(base),
            ExprKind::Field { base, .. } | ExprKind::Unary("*", base) if is_indexed(base) => {
                self.note_assigned(base);
            }
            _ => {}
        }
    }

    fn check_assignable(&mut self, target: &ast::Expr, op: Operator) -> Option<()> {
        self.forbid_in_condition(op.span);
        self.forbid_change_in_attempt(target);
        match &target.unparenthesised().kind {
            Written::Name(name) => self.check_assignable_name(name, target.span),
            _ => Some(()),
        }
    }

    fn check_assignable_name(&mut self, name: &Ident, span: Span) -> Option<()> {
        let reason = match self.look_up(name).kind {
            Kind::Shared(declared) if declared.dimensions > 0 => format!(
                "`{name}` is a shared array; assign its elements, as in \
                 `for [i = 1 to n] {name}[i] = 0;`"
            ),
            Kind::Object(declared) if matches!(declared.ty, Type::Semaphore { .. }) => format!(
                "a semaphore changes only through `P({name})` and `V({name})`; give its first \
                 value where it is declared"
            ),
            Kind::Local(local) if !local.mutable && local.declared.is_some() => format!(
                "`{name}` is a constant or a quantifier's variable, so it cannot be assigned; \
                 declare a variable with `int`"
            ),
            _ => return Some(()),
        };
        self.refuse(span, reason)
    }
}

/// Whether the place is an element, or lies in one.
fn is_indexed(place: &Expr) -> bool {
    match &place.kind {
        ExprKind::Index { .. } => true,
        ExprKind::Paren(base) | ExprKind::Field { base, .. } | ExprKind::Unary("*", base) => {
            is_indexed(base)
        }
        _ => false,
    }
}
