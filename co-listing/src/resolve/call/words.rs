//! The words of the notation that look like calls: `abs(x)`, `max(a)`, `write(x)`.

use crate::syntax::ast::Name;
use crate::text::spelling::parts;
use cobegin_claims::Claim;
use cobegin_runtime::seam::Fence;

use super::Written;
use crate::notation::Random;
use crate::program::{Expr, Function, Operation, Origin, Program, Reduction, Unknown, Value};
use crate::resolve::call::{instructions, queues, synchronisation};
use crate::resolve::expr::Purpose;
use crate::resolve::names::{Role, Want};
use crate::resolve::{Resolver, expr};
use crate::syntax::ast::{self, ExprKind, Operator, Type};
use crate::text::vocabulary;

/// Each function that takes only values, with their number.
fn function(key: &str) -> Option<(Function, usize)> {
    Some(match key {
        "abs" => (Function::Abs, 1),
        "log" | "log2" => (Function::Log, 1),
        "fence" => (Function::Fence(Fence::Full), 0),
        "read_fence" => (Function::Fence(Fence::Read), 0),
        "write_fence" => (Function::Fence(Fence::Write), 0),
        "processors" => (Function::Processors, 1),
        "disable_interrupts" => (Function::DisableInterrupts, 0),
        "enable_interrupts" => (Function::EnableInterrupts, 0),
        _ => return None,
    })
}

/// The call, if it is one of a word of the notation.
pub(super) fn word_call(
    resolver: &mut Resolver<'_>,
    call: &Written<'_>,
    purpose: Purpose,
) -> Option<Expr> {
    if is_of_exercise(resolver, call) {
        return None;
    }
    let key = call.name.key.as_str();
    let count = call.operands.len();
    if let Some((function, arity)) = function(key).filter(|found| found.1 == count) {
        let purpose = if purpose == Purpose::Size {
            purpose
        } else {
            Purpose::Computed
        };
        let operands = call.operands[..arity]
            .iter()
            .map(|operand| expr::value(resolver, operand, purpose));
        return Some(Expr::Function(function, operands.collect()));
    }
    match (key, &call.operands[..]) {
        (_, [object, ..])
            if vocabulary::DELAYS.has(key)
                && synchronisation::names(resolver, object, Want::Condition) =>
        {
            synchronisation::synchronisation(resolver, call)
        }
        _ if vocabulary::DELAYS.has(key) => Some(Expr::Function(Function::Delay, Vec::new())),
        _ if vocabulary::PRINTING.has(key)
            && !resolver.notation.is_compiled
            && (!is_claimed(resolver, call.name) || is_message(resolver, call)) =>
        {
            write(resolver, call)
        }
        ("pow", [base, exponent]) => Some(expr::value(
            resolver,
            &ast::Expr::binary(Operator::Power, (*base).clone(), (*exponent).clone()),
            purpose,
        )),
        (
            "choose",
            [
                ast::Expr {
                    kind: ExprKind::Range(first, last),
                    ..
                },
            ],
        ) => {
            // `choose` is the macros' own, and its `..` is Rust's.
            let is_open = call.text.contains("..") && !call.text.contains("..=");
            let first = expr::test(resolver, first);
            let last = expr::test(resolver, last);
            Some(Expr::Function(
                Function::Choose,
                vec![
                    first,
                    if is_open {
                        resolver.program.one_less(last)
                    } else {
                        last
                    },
                ],
            ))
        }
        ("max" | "min" | "sum", [_, ..]) => reduction(resolver, call, purpose),
        ("value", [semaphore]) if synchronisation::names(resolver, semaphore, Want::Semaphore) => {
            Some(Expr::On(
                Operation::Units,
                expr::object(resolver, semaphore, Want::Semaphore, Role::Read),
                Vec::new(),
            ))
        }
        ("initialsem" | "initial" | "sem_init" | "sema_init" | "init", [semaphore, .., units])
            if synchronisation::names(resolver, semaphore, Want::Semaphore) =>
        {
            Some(synchronisation::set_units(resolver, semaphore, units))
        }
        _ if let Some(meaning) = pascal_function(resolver, call) => {
            Some(expr::value(resolver, &meaning, purpose))
        }
        ("random", [count]) if resolver.notation.meanings.random != Random::Unknown => {
            let count = expr::test(resolver, count);
            let last = if resolver.notation.meanings.random == Random::Below {
                resolver.program.one_less(count)
            } else {
                count
            };
            Some(Expr::Function(
                Function::Choose,
                vec![resolver.program.fixed(Value::Int(0)), last],
            ))
        }
        _ if draws(call.name) => Some(random(&mut resolver.program, call)),
        _ => synchronisation::synchronisation(resolver, call)
            .or_else(|| instructions::instruction(resolver, call))
            .or_else(|| queues::queue_call(resolver, call, purpose)),
    }
}

/// Whether a name starts or ends by speaking of chance, as `randomInt` and `getRandom` do.
fn draws(name: &Name) -> bool {
    let parts = parts(&name.text);
    parts
        .first()
        .into_iter()
        .chain(parts.last())
        .any(|part| vocabulary::RANDOM.has(part))
}

/// Whether any claim names it, which makes it an action wherever it stands.
pub fn is_claimed(resolver: &Resolver<'_>, name: &Name) -> bool {
    resolver
        .options
        .exercise
        .claims_on(&name.text)
        .next()
        .is_some()
}

/// Whether a phrase or a watcher does. Its step then comes with its arguments. That of an
/// `--at-most` comes before them, as stored schedules have it.
pub fn is_watched(resolver: &Resolver<'_>, name: &Name) -> bool {
    resolver
        .options
        .exercise
        .claims_on(&name.text)
        .any(|claim| !claim.is_property)
}

/// Whether it is a `print("waiting")` beside claims on `Print`, which is only meant for the screen.
fn is_message(resolver: &Resolver<'_>, call: &Written<'_>) -> bool {
    let name = call.name;
    let is_spelt_so = |claim: &Claim| {
        claim.is_property
            || claim
                .uses()
                .iter()
                .any(|used| used.action.name.text == name.text)
    };
    vocabulary::PRINTING.has(&name.key)
        && call
            .operands
            .iter()
            .any(|operand| matches!(operand.kind, ExprKind::Text(_)))
        && !resolver
            .options
            .exercise
            .claims_on(&name.text)
            .any(is_spelt_so)
}

/// Whether the exercise has a meaning of its own for a call, whatever its name may suggest.
pub fn is_of_exercise(resolver: &Resolver<'_>, call: &Written<'_>) -> bool {
    let name = call.name;
    if !is_watched(resolver, name) && resolver.options.exercise.given_for(&name.text).is_none() {
        return false;
    }
    if is_message(resolver, call) {
        return false;
    }
    let first = call
        .operands
        .first()
        .and_then(|first| resolver.find(first.root()?, Want::Anything));
    let ty = first.map(|id| &resolver.program.variables[id].ty);
    !ty.is_some_and(|ty| ty.is_object() || matches!(ty, Type::Queue(_)))
}

/// What `inc(x)`, `odd(x)` or another of Pascal's own stands for.
fn pascal_function(resolver: &Resolver<'_>, call: &Written<'_>) -> Option<ast::Expr> {
    let figure = |number| ast::Expr::new(call.name.at, ExprKind::Int(number));
    let (&operand, rest) = call
        .operands
        .split_first()
        .filter(|_| resolver.notation.meanings.has_ordinal_functions && !call.is_method)?;
    let step = rest.first().map_or(figure(1), |&step| step.clone());
    let with = |operator, other| ast::Expr::binary(operator, operand.clone(), other);
    Some(match call.name.key.as_str() {
        "inc" => ast::Expr::assign(operand.clone(), Some(Operator::Add), step),
        "dec" => ast::Expr::assign(operand.clone(), Some(Operator::Subtract), step),
        "succ" => with(Operator::Add, step),
        "pred" => with(Operator::Subtract, step),
        "sqr" => with(Operator::Power, figure(2)),
        "odd" => ast::Expr::binary(
            Operator::Equal,
            with(Operator::Modulo, figure(2)),
            figure(1),
        ),
        _ => return None,
    })
}

/// One of the values that a statement prints.
pub fn printed(resolver: &mut Resolver<'_>, operand: &ast::Expr) -> Expr {
    match operand
        .root()
        .and_then(|name| resolver.find(name, Want::Value))
    {
        Some(id) if resolver.is_declared(id) => expr::expr(resolver, operand),
        _ if synchronisation::names(resolver, operand, Want::Semaphore) => Expr::On(
            Operation::Units,
            expr::object(resolver, operand, Want::Semaphore, Role::Read),
            Vec::new(),
        ),
        _ => expr::value(resolver, operand, Purpose::Handed),
    }
}

fn write(resolver: &mut Resolver<'_>, call: &Written<'_>) -> Option<Expr> {
    // `file.write(x)` is an action, and so is a bare `write()` among readers and writers.
    let is_console = call
        .operands
        .first()
        .and_then(|first| first.root())
        .is_some_and(|name| vocabulary::CONSOLES.has(&name.key));
    if call.is_method && !is_console
        || call.operands.is_empty() && !resolver.known.states_properties
    {
        return None;
    }
    if let Some(parts) = formatted(resolver, call) {
        let operands = parts.iter().map(|part| printed(resolver, part));
        return Some(Expr::Function(Function::Print, operands.collect()));
    }
    let operands = call.operands[usize::from(call.is_method)..].iter();
    let operands = operands.map(|operand| printed(resolver, operand));
    Some(Expr::Function(Function::Write, operands.collect()))
}

/// The parts that `printf("x = %d", x)` prints, if a claim reads the output. Otherwise it prints
/// its operands as `write` does, which is what stored schedules hold.
fn formatted(resolver: &Resolver<'_>, call: &Written<'_>) -> Option<Vec<ast::Expr>> {
    let is_read = call.name.key == "printf"
        && resolver
            .options
            .exercise
            .claims
            .iter()
            .any(Claim::is_on_output);
    let (first, values) = call.operands[usize::from(call.is_method)..]
        .split_first()
        .filter(|_| is_read)?;
    let ExprKind::Text(format) = &first.kind else {
        return None;
    };
    let text = |text: &str| ast::Expr::new(first.at, ExprKind::Text(text.to_owned()));
    let mut pieces = format.split('%');
    let mut parts = vec![text(pieces.next()?)];
    for &value in values {
        let after = pieces
            .next()?
            .trim_start_matches('l')
            .strip_prefix(['d', 'i', 'u', 's', 'c'])?;
        parts.extend([value.clone(), text(after)]);
    }
    pieces.next().is_none().then_some(parts)
}

/// `random()`, `rand(1, 4)` or `randomInt(0..2)`.
fn random(program: &mut Program, call: &Written<'_>) -> Expr {
    let operands = &call.operands[usize::from(call.is_method)..];
    let ends = match operands {
        [
            ast::Expr {
                kind: ExprKind::Range(first, last),
                ..
            },
        ] => Some((&first.kind, &last.kind)),
        [first, last] => Some((&first.kind, &last.kind)),
        _ => None,
    };
    let origin = match ends {
        Some((&ExprKind::Int(first), &ExprKind::Int(last))) if first <= last => {
            Origin::Random(first, last)
        }
        _ => Origin::Call,
    };
    program.unknown(call.name.at, call.text, origin, Vec::new())
}

/// `max(a)`, `max(a[1:n])` or `max(x, y)`, and so for `min` and `sum`.
fn reduction(resolver: &mut Resolver<'_>, call: &Written<'_>, purpose: Purpose) -> Option<Expr> {
    let reduction = match call.name.key.as_str() {
        "max" => Reduction::Max,
        "min" => Reduction::Min,
        _ => Reduction::Sum,
    };
    let [array] = call.operands[..] else {
        let purpose = if purpose == Purpose::Copied {
            Purpose::Computed
        } else {
            purpose
        };
        let is_array = |operand: &&ast::Expr| {
            let found = operand
                .name()
                .and_then(|name| resolver.find(name, Want::Value));
            found.is_some_and(|id| !resolver.program.variables[id].dimensions.is_empty())
        };
        if call.operands.iter().any(is_array) {
            return None;
        }
        let operands = call
            .operands
            .iter()
            .map(|operand| expr::value(resolver, operand, purpose));
        return Some(Expr::Function(
            Function::Reduce(reduction),
            operands.collect(),
        ));
    };
    let (array, ends) = match &array.kind {
        ExprKind::Index(base, indices)
            if let [
                ast::Expr {
                    kind: ExprKind::Range(first, last),
                    ..
                },
            ] = &indices[..] =>
        {
            (
                &**base,
                vec![expr::size(resolver, first), expr::size(resolver, last)],
            )
        }
        _ => (array, Vec::new()),
    };
    let variable = resolver.find(array.name()?, Want::Value)?;
    if resolver.program.variables[variable].dimensions.is_empty() {
        return None;
    }
    let place = expr::place(resolver, array, Want::Value, Purpose::Copied);
    resolver.note(variable, Role::Read, array.at);
    let unknown = resolver.program.unknowns.push(Unknown {
        at: call.name.at,
        text: call.text.to_owned(),
        origin: Origin::Extreme(variable),
        inspects: false,
        given: None,
    });
    Some(Expr::On(Operation::Reduce(reduction, unknown), place, ends))
}
