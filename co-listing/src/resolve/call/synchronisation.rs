//! What is done to a semaphore or a condition variable: `P(s)`, `wait(c)` and their like.

use super::Written;
use crate::message::Code;
use crate::program::{Expr, Function, Operation, Value, VariableId};
use crate::resolve::call::queues;
use crate::resolve::expr::{Purpose, split};
use crate::resolve::names::{Role, Want};
use crate::resolve::{Resolver, action, expr};
use crate::syntax::ast::{self, ExprKind, Type};
use crate::text::vocabulary;

fn is_test(expr: &ast::Expr) -> bool {
    match expr.kind {
        ExprKind::Binary(operator, ..) => {
            operator.is_equality() || operator.is_order() || operator.is_logical()
        }
        ExprKind::Not(_) => true,
        _ => false,
    }
}

/// Whether the expression names an object of this kind.
pub(super) fn names(resolver: &Resolver<'_>, expr: &ast::Expr, want: Want) -> bool {
    let found = split(expr).and_then(|(name, _)| resolver.find(name, want));
    found.is_some_and(|id| resolver.program.variables[id].ty.is_object())
}

/// Whether `lock(x)` names a shared object of no known type, which is then noted to be a lock.
fn note_lock(resolver: &mut Resolver<'_>, operand: &ast::Expr) -> bool {
    let found = split(operand).and_then(|(name, _)| resolver.find(name, Want::Semaphore));
    let is_lock = |&id: &VariableId| {
        let usage = resolver.usage(id);
        resolver.is_declared(id)
            && resolver.program.variables[id].storage.slot().is_none()
            && !usage.has(Role::Set)
            && !usage.has(Role::Read)
            && !usage.has(Role::Queue)
    };
    let Some(id) = found.filter(is_lock) else {
        return false;
    };
    resolver.note(id, Role::Locked, operand.at);
    true
}

/// Whether the target of an assignment can only be a semaphore.
pub fn is_semaphore(resolver: &Resolver<'_>, target: &ast::Expr) -> bool {
    let Some((name, _)) = split(target) else {
        return false;
    };
    let is_declared_semaphore = |id| {
        resolver.is_declared(id)
            && matches!(resolver.program.variables[id].ty, Type::Semaphore { .. })
            && resolver.program.variables[id].name == name.text
    };
    resolver
        .find(name, Want::Semaphore)
        .is_some_and(is_declared_semaphore)
        && resolver
            .find(name, Want::Target)
            .is_none_or(|id| !resolver.is_declared(id))
}

/// `turn[0] = 1`, which only the code before the processes may do.
pub fn assign_units(resolver: &mut Resolver<'_>, assign: &ast::Assign) -> Expr {
    let is_setup = resolver.unit.procedure.is_none()
        && resolver.unit.party.is_none()
        && resolver.around.arm.is_none();
    if !is_setup || assign.operator.is_some() {
        let [take, give] = resolver.notation.phrases.semaphore_verbs;
        return resolver.refuse(
            Code::WrongKind,
            assign.target.at,
            format!(
                "a process can change a semaphore only with `{take}` and `{give}`; use those, or \
                 give it this value in its declaration"
            ),
        );
    }
    set_units(resolver, &assign.target, &assign.value)
}

pub(super) fn set_units(
    resolver: &mut Resolver<'_>,
    semaphore: &ast::Expr,
    units: &ast::Expr,
) -> Expr {
    resolver.census.has_capacity |=
        resolver.notation.is_compiled && !matches!(units.kind, ExprKind::Int(0 | 1));
    let semaphore = expr::object(resolver, semaphore, Want::Semaphore, Role::Set);
    Expr::On(
        Operation::SetUnits,
        semaphore,
        vec![expr::size(resolver, units)],
    )
}

/// What is done to a semaphore or a condition variable.
pub(super) fn synchronisation(resolver: &mut Resolver<'_>, call: &Written<'_>) -> Option<Expr> {
    let key = call.name.key.replace('_', "");
    let first = call.operands.first().copied();
    let is_known = first.is_some_and(|first| names(resolver, first, Want::Condition));
    let is_semaphore = first.is_some_and(|first| names(resolver, first, Want::Semaphore))
        && !first
            .and_then(split)
            .and_then(|(name, _)| resolver.find(name, Want::Condition))
            .is_some_and(|id| resolver.program.variables[id].ty == Type::Condition);
    let is_place = first.is_some_and(|first| split(first).is_some());
    let in_monitor = resolver.unit.monitor.is_some();
    let is_lock = ["lock", "unlock", "acquire", "release"].contains(&key.as_str())
        && call.operands.len() == 1
        && first.is_some_and(|first| note_lock(resolver, first));
    let is_semaphore = is_semaphore || is_lock;
    let operation = match key.as_str() {
        "p" if first.is_some() => Operation::Acquire("P"),
        "v" if first.is_some() => Operation::Release("V"),
        "semwait" => Operation::Acquire("sem_wait"),
        "semsignal" | "sempost" => Operation::Release("sem_signal"),
        "wait" if is_semaphore && resolver.notation.meanings.waits_on_semaphores => {
            Operation::Acquire("wait")
        }
        "signal" if is_semaphore && resolver.notation.meanings.waits_on_semaphores => {
            Operation::Release("signal")
        }
        verb if is_semaphore && vocabulary::ACQUIRING.has(verb) => Operation::Acquire("P"),
        verb if is_semaphore && vocabulary::RELEASING.has(verb) => Operation::Release("V"),
        "wait" if first.is_some_and(is_test) => {
            let text = "`wait` takes a condition variable, and no test; write `<await (B);>`, or \
                        in a monitor `while (not B) wait(c);`";
            return Some(resolver.refuse(Code::WrongKind, call.name.at, text));
        }
        // `wait()` and `wait(5)` let time pass.
        "wait" if !in_monitor && !is_place => {
            if first.is_none() {
                let text = "`wait()` only lets time pass; to wait for another process, write \
                    `P(s)` or `<await (B);>`";
                resolver.log.warn(Code::TakenAsWork, call.name.at, text);
            }
            return Some(Expr::Function(Function::Delay, Vec::new()));
        }
        "wait" | "waitc" => Operation::Wait,
        verb if is_known && vocabulary::SLEEPING.has(verb) => Operation::Wait,
        "signal" | "signalc" => Operation::Signal,
        verb if is_known && vocabulary::WAKING.has(verb) => Operation::Signal,
        "signalall" => Operation::SignalAll,
        verb if is_known && vocabulary::WAKING_ALL.has(verb) => Operation::SignalAll,
        "minrank" => Operation::MinRank,
        _ => return None,
    };
    let Some(first) = first else {
        let text = format!(
            "`{0}` needs what it is about, as in `{0}(c)`",
            call.name.text
        );
        return Some(resolver.refuse(Code::ArgumentCount, call.name.at, text));
    };
    Some(match operation {
        Operation::Acquire(_) | Operation::Release(_) => {
            on_semaphore(resolver, operation, call, first)
        }
        _ => on_condition(resolver, operation, call, first),
    })
}

fn on_semaphore(
    resolver: &mut Resolver<'_>,
    operation: Operation,
    call: &Written<'_>,
    semaphore: &ast::Expr,
) -> Expr {
    let name = call.name;
    if call.operands.len() > 1 {
        let text = format!(
            "`{}` takes one semaphore, and moves it by one; repeat it for more",
            name.text
        );
        return resolver.refuse(Code::ArgumentCount, name.at, text);
    }
    let acquires = matches!(operation, Operation::Acquire(_));
    let place = expr::object(
        resolver,
        semaphore,
        Want::Semaphore,
        if acquires {
            Role::Acquired
        } else {
            Role::Released
        },
    );
    queues::forbid_in_condition(resolver, name);
    if acquires {
        resolver.forbid_in_action(name.at, "wait on a semaphore");
        action::take_lock(resolver, &place);
    } else {
        action::release_lock(resolver, &place, name.at);
    }
    Expr::On(operation, place, Vec::new())
}

fn on_condition(
    resolver: &mut Resolver<'_>,
    operation: Operation,
    call: &Written<'_>,
    condition: &ast::Expr,
) -> Expr {
    let name = call.name;
    let role = match operation {
        Operation::Wait => Role::Waited,
        Operation::MinRank => Role::Read,
        _ => Role::Woken,
    };
    let place = expr::object(resolver, condition, Want::Condition, role);
    if operation != Operation::MinRank {
        resolver.forbid_in_action(name.at, "wait for or signal a condition");
    }
    let is_in_procedure = resolver.unit.monitor.is_some() && resolver.unit.procedure.is_some();
    if !is_in_procedure && resolver.is_declared(place.variable) {
        let text = format!(
            "`{}` belongs in a procedure of the condition's monitor; elsewhere use `await` or a \
             semaphore",
            name.text
        );
        resolver.log.error(Code::Misplaced, name.at, text);
    }
    resolver.census.has_signal_all |= operation == Operation::SignalAll;

    let rank = match call.operands.get(1) {
        _ if operation != Operation::Wait => None,
        Some(rank) => Some(expr::value(resolver, rank, Purpose::Computed)),
        None => resolver
            .notation
            .meanings
            .usual_rank
            .map(|rank| resolver.program.fixed(Value::Int(rank))),
    };
    Expr::On(operation, place, Vec::from_iter(rank))
}
