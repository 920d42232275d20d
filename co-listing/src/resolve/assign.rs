//! Assignments, their targets, and whether they can make a variable grow.

use super::Resolver;
use super::expr::{Purpose, split};
use super::names::{Role, Want};
use crate::message::Code;
use crate::program::{Assign, Expr, Operation, Origin, Storage, Target, VariableId};
use crate::syntax::ast::{self, ExprKind, Operator};

impl Resolver<'_> {
    /// The targets of an assignment or a message, with tuples taken apart.
    pub fn targets(&mut self, written: &[ast::Expr]) -> Vec<Target> {
        let mut targets = Vec::new();
        for target in written {
            match &target.kind {
                ExprKind::Tuple(parts) => targets.extend(self.targets(parts)),
                _ => targets.push(self.target(target)),
            }
        }
        targets
    }

    pub fn target(&mut self, written: &ast::Expr) -> Target {
        if written.name().is_some_and(|name| name.text == "_") {
            return Target::Nowhere;
        }
        if self.around.in_condition {
            let text = "this condition is tested any number of times, so it must change nothing; \
                        make the change in the body";
            self.log.error(Code::ChangeInCondition, written.at, text);
        }
        let mut base = written;
        let mut field = None;
        while split(base).is_none() {
            match &base.kind {
                ExprKind::Field(inner, name) => {
                    field = Some(name);
                    base = inner;
                }
                ExprKind::Index(inner, _) => base = inner,
                _ => {
                    let text = "a value is stored here, so this must be a variable or an element";
                    self.log.error(Code::NotAVariable, written.at, text);
                    return Target::Nowhere;
                }
            }
        }
        let place = self.place(base, Want::Target, Purpose::Copied);
        self.note(place.variable, Role::Set, base.at);
        match field {
            Some(field) => Target::Field(place, field.key.as_str().into()),
            None => Target::Place(place),
        }
    }

    /// Whether a shared variable is set to one more than another, or by a function that reads it,
    /// as in the bakery. That grows as a counter does.
    fn is_ticket(&self, target: VariableId, value: &Expr) -> bool {
        let is_shared =
            |id: VariableId| matches!(self.program.variables[id].storage, Storage::Global(_));
        let reads_target = |part: &Expr| {
            let Expr::Call(call) = part else { return false };
            let mut reads = false;
            for stmt in &self.program.procedures[call.procedure].body.block {
                stmt.visit_exprs(&mut |inner| {
                    reads |= matches!(inner, Expr::Load(place) if place.variable == target)
                });
            }
            reads
        };
        let follows_another = match value {
            Expr::Binary(Operator::Add, left, right) => {
                [(left, right), (right, left)].iter().any(|(other, one)| {
                    matches!(&***other, Expr::Load(place) if is_shared(place.variable))
                        && self.program.figure(one) == Some(1)
                })
            }
            _ => false,
        };
        self.notation.meanings.bounds_tickets
            && is_shared(target)
            && (follows_another || value.any(reads_target))
    }

    /// A variable that is counted down from two or more may be letting that many in.
    fn note_permits(&mut self, counter: VariableId) {
        let first = self.program.variables[counter].init.first();
        let is_several =
            first.is_some_and(|run| !matches!(self.program.figure(&run.value), Some(..=1)));
        self.census.has_capacity |= self.notation.is_compiled
            && is_several
            && self.program.variables[counter].storage.slot().is_none();
    }

    pub fn assignment(&mut self, assign: &ast::Assign) -> Expr {
        let ast::Assign {
            target,
            operator,
            value,
            is_postfix,
        } = assign;
        let count = match &target.kind {
            ExprKind::Tuple(parts) => parts.len(),
            _ => 1,
        };
        let purpose = if operator.is_some() {
            Purpose::Computed
        } else {
            Purpose::Copied
        };
        let mut value = self.value(value, purpose);
        if let Expr::On(Operation::Pop, queue, _) = &value
            && count > 1
        {
            self.note(queue.variable, Role::Unpacked, target.at);
        }
        if let Expr::Unknown(id, _) = &value
            && count > 1
        {
            // Each of `a, b = Split(x)` is an unknown of its own.
            let at = target.at;
            let text = self.program.unknowns[*id].text.clone();
            let mut parts = vec![value];
            parts.extend(
                (1..count).map(|_| self.program.unknown(at, &text, Origin::Call, Vec::new())),
            );
            value = Expr::Tuple(parts);
        }
        if let Some(name) = target.root().filter(|_| operator.is_some()) {
            let id = self.variable(name, Want::Target, target.name().is_none());
            self.note(id, Role::Read, name.at);
            self.note(id, Role::Inspected, name.at);
        }
        let targets = self.targets(std::slice::from_ref(target));
        let grows = |operator: Operator| {
            matches!(
                operator,
                Operator::Add | Operator::Subtract | Operator::Multiply
            )
        };
        let own = targets
            .first()
            .and_then(Target::place)
            .map(|place| place.variable);
        let is_own = |part: &Expr| matches!(part, Expr::Load(place) if Some(place.variable) == own);
        let accumulates = match (operator, &value) {
            (Some(operator), _) => grows(*operator),
            (None, Expr::Binary(operator, ..)) => {
                grows(*operator) && (value.any(is_own) || value.any(is_reduction))
            }
            _ => false,
        };
        let accumulates = accumulates || own.is_some_and(|own| self.is_ticket(own, &value));
        if let Some(own) = own
            && matches!(
                (operator, &value),
                (Some(Operator::Subtract), _) | (None, Expr::Binary(Operator::Subtract, ..))
            )
            && accumulates
        {
            self.note_permits(own);
        }
        Expr::Assign(Assign {
            targets,
            operator: *operator,
            value: Box::new(value),
            is_postfix: *is_postfix,
            accumulates,
        })
    }
}

/// `max(turn) + 1` grows as a counter does.
fn is_reduction(part: &Expr) -> bool {
    matches!(part, Expr::On(Operation::Reduce(..), ..))
}
