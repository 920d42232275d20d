//! Assignments, their targets, and whether they can make a variable grow.

use super::Resolver;
use super::expr::{Purpose, split};
use super::names::{Role, Want};
use crate::message::Code;
use crate::notation::Habit;
use crate::program::{Assign, Expr, Operation, Origin, Storage, Target, VariableId};
use crate::resolve::call::instructions;
use crate::resolve::expr;
use crate::resolve::names::lookup;
use crate::syntax::ast::{self, ExprKind, Operator, Type};

/// The targets of an assignment or a message, with tuples taken apart.
pub fn targets(resolver: &mut Resolver<'_>, written: &[ast::Expr]) -> Vec<Target> {
    let mut all = Vec::new();
    for one in written {
        match &one.kind {
            ExprKind::Tuple(parts) => all.extend(targets(resolver, parts)),
            _ => all.push(target(resolver, one)),
        }
    }
    all
}

pub fn target(resolver: &mut Resolver<'_>, written: &ast::Expr) -> Target {
    if written.name().is_some_and(|name| name.text == "_") {
        return Target::Nowhere;
    }
    if resolver.around.in_condition {
        let text = "this condition is tested any number of times, so it must change nothing; make \
                    the change in the body";
        resolver
            .log
            .error(Code::ChangeInCondition, written.at, text);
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
                resolver.log.error(Code::NotAVariable, written.at, text);
                return Target::Nowhere;
            }
        }
    }
    let place = expr::place(resolver, base, Want::Target, Purpose::Copied);
    resolver.note(place.variable, Role::Set, base.at);
    match field {
        Some(field) => Target::Field(place, field.key.as_str().into()),
        None => Target::Place(place),
    }
}

/// Whether a shared variable is set to one more than another, or by a function that reads it,
/// as in the bakery. That grows as a counter does.
fn is_ticket(resolver: &Resolver<'_>, target: VariableId, value: &Expr) -> bool {
    let is_shared =
        |id: VariableId| matches!(resolver.program.variables[id].storage, Storage::Global(_));
    let reads_target = |part: &Expr| {
        let Expr::Call(call) = part else { return false };
        let mut reads = false;
        for stmt in &resolver.program.procedures[call.procedure].body.block {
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
                    && resolver.program.figure(one) == Some(1)
            })
        }
        _ => false,
    };
    (resolver.notation.meanings.bounds_tickets || resolver.options.assumed.contains(&Habit::Bounds))
        && is_shared(target)
        && (follows_another || value.any(reads_target))
}

/// A variable that is counted down from two or more may be letting that many in.
fn note_permits(resolver: &mut Resolver<'_>, counter: VariableId) {
    let first = resolver.program.variables[counter].init.first();
    let is_several =
        first.is_some_and(|run| !matches!(resolver.program.figure(&run.value), Some(..=1)));
    resolver.census.has_capacity |= resolver.notation.is_compiled
        && is_several
        && resolver.program.variables[counter].storage.slot().is_none();
}

pub fn assignment(resolver: &mut Resolver<'_>, assign: &ast::Assign) -> Expr {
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
    let own = target
        .root()
        .and_then(|name| resolver.find(name, Want::Target));
    let ty = own.map_or(Type::Unsaid, |id| resolver.program.variables[id].ty.clone());
    let mut value = instructions::stored_swap(resolver, &ty, value)
        .unwrap_or_else(|| expr::value(resolver, value, purpose));
    if let Expr::On(Operation::Pop, queue, _) = &value
        && count > 1
    {
        resolver.note(queue.variable, Role::Unpacked, target.at);
    }
    if let Expr::Unknown(id, _) = &value
        && count > 1
    {
        // Each of `a, b = Split(x)` is an unknown of its own.
        let at = target.at;
        let text = resolver.program.unknowns[*id].text.clone();
        let mut parts = vec![value];
        parts.extend((1..count).map(|_| {
            resolver
                .program
                .unknown(at, &text, Origin::Call, Vec::new())
        }));
        value = Expr::Tuple(parts);
    }
    if let Some(name) = target.root().filter(|_| operator.is_some()) {
        let id = lookup::variable(resolver, name, Want::Target, target.name().is_none());
        resolver.note(id, Role::Read, name.at);
        resolver.note(id, Role::Inspected, name.at);
    }
    let targets = targets(resolver, std::slice::from_ref(target));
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
    let accumulates = accumulates || own.is_some_and(|own| is_ticket(resolver, own, &value));
    if let Some(own) = own
        && matches!(
            (operator, &value),
            (Some(Operator::Subtract), _) | (None, Expr::Binary(Operator::Subtract, ..))
        )
        && accumulates
    {
        note_permits(resolver, own);
    }
    Expr::Assign(Assign {
        targets,
        operator: *operator,
        value: Box::new(value),
        is_postfix: *is_postfix,
        accumulates,
    })
}

/// `max(turn) + 1` grows as a counter does.
fn is_reduction(part: &Expr) -> bool {
    matches!(part, Expr::On(Operation::Reduce(..), ..))
}
