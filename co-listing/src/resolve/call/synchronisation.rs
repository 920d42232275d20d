//! What is done to a semaphore, a lock or a condition: `P(s)`, `lock(m)`, `wait(c)` and their like.

use super::Written;
use crate::message::Code;
use crate::program::{Expr, Function, Operation, Place, Storage, Value, Variable, VariableId};
use crate::resolve::call::queues;
use crate::resolve::expr::{Purpose, split};
use crate::resolve::names::implicit;
use crate::resolve::names::{Role, Want};
use crate::resolve::{Resolver, action, expr};
use crate::syntax::ast::{self, ExprKind, Name, Type};
use crate::syntax::parse::extras::borrowed::objects;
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

/// The type of what the expression names, as an object of this kind.
fn type_of(resolver: &Resolver<'_>, expr: &ast::Expr, want: Want) -> Option<Type> {
    let id = resolver.find(split(expr)?.0, want)?;
    Some(resolver.program.variables[id].ty.clone())
}

/// Whether nothing gives the name a type, in a notation whose verbs then show what it is.
fn is_shown_by_verb(resolver: &Resolver<'_>, operand: &ast::Expr) -> bool {
    let has_no_type = |name| {
        resolver.find(name, Want::Anything).is_none_or(|id| {
            let variable = &resolver.program.variables[id];
            !resolver.is_declared(id) || variable.is_parameter && variable.ty == Type::Unsaid
        })
    };
    resolver.notation.meanings.verbs_show_types
        && resolver.unit.monitor.is_none()
        && split(operand).is_some_and(|(name, _)| has_no_type(name))
}

/// Whether `lock(x)` names a lock, or a shared object of no known type that must then be one.
fn is_lock(resolver: &Resolver<'_>, operand: &ast::Expr) -> bool {
    let found = split(operand).and_then(|(name, _)| resolver.find(name, Want::Semaphore));
    found.is_some_and(|id: VariableId| {
        let (variable, usage) = (&resolver.program.variables[id], resolver.usage(id));
        let is_shared = resolver.is_declared(id) && variable.storage.slot().is_none();
        let is_value = [Role::Set, Role::Read, Role::Queue]
            .into_iter()
            .any(|role| usage.has(role));
        let may_be_lent = variable.is_parameter && resolver.notation.meanings.verbs_show_types;
        (is_shared || may_be_lent) && !is_value
    })
}

/// Whether it only readies a lock or a condition, or does away with an object. A check needs
/// neither.
pub fn is_housekeeping(resolver: &Resolver<'_>, expr: &ast::Expr) -> bool {
    match &expr.kind {
        ExprKind::Call(call) => {
            let is_verb = |name: &Name| {
                vocabulary::HOUSEKEEPING.has(&name.key.replace('_', ""))
                    && super::procedure_named(resolver, name).is_none()
            };
            let is_object = |first: &&ast::Expr| {
                names(resolver, first, Want::Anything) || is_shown_by_verb(resolver, first)
            };
            call.name().is_some_and(is_verb) && call.operands().first().is_some_and(is_object)
        }
        ExprKind::Assign(assign) => {
            let made = objects::constructed(&assign.value);
            matches!(made, Some((Type::Lock { .. } | Type::Condition, _)))
        }
        _ => false,
    }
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
    let made = objects::constructed(&assign.value).and_then(|(_, units)| units);
    set_units(resolver, &assign.target, made.unwrap_or(&assign.value))
}

pub(super) fn set_units(
    resolver: &mut Resolver<'_>,
    semaphore: &ast::Expr,
    units: &ast::Expr,
) -> Expr {
    resolver.census.has_capacity |= !matches!(units.kind, ExprKind::Int(0 | 1));
    let place = expr::object(resolver, semaphore, Want::Semaphore, Role::Set);
    // This is its first value, which `-D` overrides.
    let defined = semaphore
        .name()
        .and_then(|name| implicit::defined(resolver, name, Some(place.variable)));
    Expr::On(
        Operation::SetUnits,
        place,
        vec![defined.unwrap_or_else(|| expr::size(resolver, units))],
    )
}

/// The words for `P` and `V` that reports show as they are written, where they are the notation's.
#[rustfmt::skip]
const SHOWN: &[&str] = &[
    "wait", "signal", "down", "up", "semWait", "semSignal", "semWaitB", "semSignalB", "sem_post",
    "acquire", "release",
];

/// The word by which reports show a call of `P` or `V`, which they otherwise call `usual`.
fn shown(resolver: &Resolver<'_>, name: &Name, usual: &'static str) -> &'static str {
    let own = SHOWN
        .iter()
        .find(|word| word.eq_ignore_ascii_case(&name.text));
    match own.filter(|_| resolver.notation.meanings.waits_on_semaphores) {
        Some(own) => own,
        None if !name.key.starts_with("sem") => usual,
        None if usual == "P" => "sem_wait",
        None => "sem_signal",
    }
}

/// What is done to a semaphore, a lock or a condition variable.
pub(super) fn synchronisation(resolver: &mut Resolver<'_>, call: &Written<'_>) -> Option<Expr> {
    let key = call.name.key.replace('_', "");
    let first = call.operands.first().copied();
    if let [barrier] = call.operands[..]
        && key.ends_with("wait")
        && type_of(resolver, barrier, Want::Anything) == Some(Type::Barrier)
    {
        resolver.forbid_in_action(call.name.at, "wait for another process");
        let place = expr::object(resolver, barrier, Want::Anything, Role::Sent);
        return Some(Expr::On(Operation::Arrive, place, Vec::new()));
    }
    let is_so = |test: &dyn Fn(&ast::Expr) -> bool| first.is_some_and(test);
    let is_condition =
        is_so(&|first| type_of(resolver, first, Want::Condition) == Some(Type::Condition));
    let is_open = call.operands.len() == 1 && is_so(&|first| is_shown_by_verb(resolver, first));
    let is_semaphore =
        !is_condition && (is_open || is_so(&|first| names(resolver, first, Want::Semaphore)));
    let locks = (vocabulary::LOCKING.has(&key) || vocabulary::UNLOCKING.has(&key))
        && call.operands.len() == 1
        && (is_so(&|first| is_lock(resolver, first)) || is_open && key.contains("lock"));
    let is_place = is_so(&|first| split(first).is_some());
    let in_monitor = resolver.unit.monitor.is_some();
    let [acquire, release] = [
        Operation::Acquire(shown(resolver, call.name, "P")),
        Operation::Release(shown(resolver, call.name, "V")),
    ];
    let operation = match key.as_str() {
        verb if locks && vocabulary::LOCKING.has(verb) => acquire,
        _ if locks => release,
        "p" | "v" if first.is_none() => return None,
        verb if vocabulary::TAKING.has(verb) => acquire,
        verb if vocabulary::GIVING.has(verb) => release,
        verb if is_semaphore && vocabulary::ACQUIRING.has(verb) => acquire,
        verb if is_semaphore && vocabulary::RELEASING.has(verb) => release,
        verb if is_semaphore
            && (vocabulary::TRYING.has(verb) || vocabulary::TRYING_IN_C.has(verb)) =>
        {
            Operation::TryAcquire
        }
        verb if is_so(&|first| is_lock(resolver, first)) && verb.ends_with("trylock") => {
            Operation::TryAcquire
        }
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
        verb if verb == "wait" || vocabulary::CONDITION_WAITS.has(verb) => Operation::Wait,
        verb if is_condition
            && (vocabulary::SLEEPING.has(verb) || verb == "sleep" && !in_monitor) =>
        {
            Operation::Wait
        }
        verb if verb == "signal" || vocabulary::CONDITION_SIGNALS.has(verb) => Operation::Signal,
        verb if is_condition && vocabulary::WAKING.has(verb) => Operation::Signal,
        verb if vocabulary::BROADCASTS.has(verb) => Operation::SignalAll,
        verb if is_condition && vocabulary::WAKING_ALL.has(verb) => Operation::SignalAll,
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
            let done = on_semaphore(resolver, operation, call, first);
            if let Expr::On(_, place, _) = &done
                && locks
            {
                resolver.note(place.variable, Role::Locked, first.at);
            }
            done
        }
        Operation::TryAcquire => attempt(resolver, call, first),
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
    let count = match call.operands[1..] {
        [] => None,
        [count]
            if !names(resolver, count, Want::Semaphore)
                && !matches!(
                    type_of(resolver, semaphore, Want::Semaphore),
                    Some(Type::Lock { .. })
                ) =>
        {
            resolver.census.has_capacity = true;
            Some(expr::test(resolver, count))
        }
        _ => {
            let text = format!(
                "`{}` takes one semaphore, and perhaps a number of units; repeat it for another",
                name.text
            );
            return resolver.refuse(Code::ArgumentCount, name.at, text);
        }
    };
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
    Expr::On(operation, place, Vec::from_iter(count))
}

/// `m.tryLock()` and its like.
fn attempt(resolver: &mut Resolver<'_>, call: &Written<'_>, object: &ast::Expr) -> Expr {
    let name = call.name;
    if call.operands.len() > 1 {
        let text = format!(
            "`{}` is read only without a time or a count; leave that out",
            name.text
        );
        return resolver.refuse(Code::ArgumentCount, name.at, text);
    }
    queues::forbid_in_condition(resolver, name);
    let place = expr::object(resolver, object, Want::Semaphore, Role::Acquired);
    if name.key.ends_with("lock") {
        resolver.note(place.variable, Role::Locked, object.at);
    }
    let has_taken = Expr::On(Operation::TryAcquire, place, Vec::new());
    if vocabulary::TRYING_IN_C.has(&name.key.replace('_', "")) {
        return Expr::Not(Box::new(has_taken));
    }
    has_taken
}

/// The lock that a wait outside a monitor gives back: the one that it names, the one that its
/// condition is made from, or else the listing's only one.
fn lock_of_wait(resolver: &mut Resolver<'_>, call: &Written<'_>, condition: &Place) -> Expr {
    let is_lock =
        |variable: &&Variable| matches!(variable.ty, Type::Lock { .. }) && !variable.is_parameter;
    let only = match Vec::from_iter(
        resolver
            .program
            .variables
            .values()
            .take(500)
            .filter(is_lock),
    )[..]
    {
        [only] => Some(ast::Expr::named(&Name::new(&only.name, call.name.at))),
        _ => None,
    };
    let own = resolver.directory.locks.get(&condition.variable).cloned();
    let Some(lock) = call.operands.get(1).copied().cloned().or(own).or(only) else {
        let name = &resolver.program.variables[condition.variable].name;
        let text = format!(
            "`{name}` belongs to no monitor, so a wait needs a lock; declare it inside the \
             monitor, or write `wait({name}, m)` between `lock(m)` and `unlock(m)` of a `mutex m;`"
        );
        return resolver.refuse(Code::Misplaced, call.name.at, text);
    };
    let place = expr::object(resolver, &lock, Want::Semaphore, Role::Locked);
    if !matches!(
        resolver.program.variables[place.variable].ty,
        Type::Lock { .. }
    ) {
        let text = format!(
            "a wait gives back a lock, and `{0}` is none; declare `mutex {0};`, and let the \
             process that locks it unlock it",
            resolver.program.variables[place.variable].name
        );
        return resolver.refuse(Code::WrongKind, lock.at, text);
    }
    Expr::On(Operation::Release("unlock"), place, Vec::new())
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
    let variable = &resolver.program.variables[place.variable];
    let is_outside = matches!(variable.storage, Storage::Global(_)) || variable.is_parameter;
    if is_outside && resolver.unit.monitor.is_none() && operation != Operation::MinRank {
        let needs_lock = operation == Operation::Wait
            && (name.key != "sleep" || call.operands.len() > 1)
            && resolver.is_declared(place.variable);
        let lock = needs_lock.then(|| lock_of_wait(resolver, call, &place));
        return Expr::On(operation, place, Vec::from_iter(lock));
    }
    if matches!(variable.storage, Storage::Global(_)) && resolver.is_declared(place.variable) {
        let text = "a monitor waits on and signals its own conditions; declare this one inside it, \
            before the procedures";
        resolver.log.error(Code::Misplaced, condition.at, text);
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
    resolver.census.has_notify |=
        resolver.notation.meanings.notify_continues && name.key.contains("notify");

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
