//! The verbs for a queue, in English and in Spanish, as functions and as methods.

use super::Written;
use crate::message::{At, Code, Slip};
use crate::program::{Assign, Expr, Operation, Place, Storage, Value, Variable, VariableId};
use crate::resolve::call::{synchronisation, words};
use crate::resolve::expr::{Purpose, split};
use crate::resolve::names::{Role, Want};
use crate::resolve::{Resolver, assign, call, expr};
use crate::syntax::ast::{self, Name, Operator, QueueOrder, Type};
use crate::text::spelling::is_near;
use crate::text::vocabulary;
use crate::text::vocabulary::Words;

#[derive(Clone, Copy, PartialEq)]
enum Verb {
    Does(Operation),
    IsNotEmpty,
}

/// The words for each verb, and whether they can mean nothing else. The first that fits counts.
const VERBS: &[(Words, Verb, bool)] = &[
    (vocabulary::IS_EMPTY, Verb::Does(Operation::IsEmpty), true),
    (
        vocabulary::LIKELY_IS_EMPTY,
        Verb::Does(Operation::IsEmpty),
        false,
    ),
    (vocabulary::IS_NOT_EMPTY, Verb::IsNotEmpty, true),
    (vocabulary::LIKELY_IS_NOT_EMPTY, Verb::IsNotEmpty, false),
    (
        vocabulary::LIKELY_LENGTH,
        Verb::Does(Operation::Length),
        false,
    ),
    (vocabulary::LIKELY_PEEK, Verb::Does(Operation::Peek), false),
    (
        vocabulary::LIKELY_CLEAR,
        Verb::Does(Operation::Clear),
        false,
    ),
    (vocabulary::PUSH, Verb::Does(Operation::Push), true),
    (vocabulary::POP, Verb::Does(Operation::Pop), true),
    (vocabulary::LIKELY_PUSH, Verb::Does(Operation::Push), false),
    (vocabulary::LIKELY_POP, Verb::Does(Operation::Pop), false),
];

/// What a word does to a queue, and whether it can mean nothing else.
fn verb(key: &str) -> Option<(Verb, bool)> {
    let key = key.replace('_', "");
    let (_, verb, is_sure) = VERBS.iter().find(|(words, ..)| words.has(&key))?;
    Some((*verb, *is_sure))
}

/// Whether the name is a queue by its declaration or by its other uses. `is_likely` also takes
/// a shared variable of an unknown type.
fn is_queue(resolver: &Resolver<'_>, expr: &ast::Expr, is_likely: bool) -> bool {
    let Some((name, _)) = split(expr) else {
        return false;
    };
    let Some(id) = resolver.find(name, Want::Container) else {
        return is_likely && vocabulary::QUEUE_NAMES.has(&name.key);
    };
    let variable = &resolver.program.variables[id];
    let is_shared = variable.storage.slot().is_none()
        && variable.ty == Type::Opaque
        && variable.dimensions.is_empty();
    matches!(variable.ty, Type::Queue(_))
        || is_likely && (is_shared || vocabulary::QUEUE_NAMES.has(&name.key))
}

/// `q == null` or `q != ∅`, which ask whether a queue is empty.
pub fn emptiness(
    resolver: &mut Resolver<'_>,
    operator: Operator,
    queue: &ast::Expr,
    nothing: &ast::Expr,
) -> Option<Expr> {
    let is_nothing = matches!(nothing.kind, ast::ExprKind::Null)
        || nothing
            .name()
            .is_some_and(|name| vocabulary::NOTHING.has(&name.key));
    if !operator.is_equality() || !is_nothing || !is_queue(resolver, queue, false) {
        return None;
    }
    let place = expr::object(resolver, queue, Want::Container, Role::Queue);
    note_unguarded(resolver, &place);
    let is_empty = Expr::On(Operation::IsEmpty, place, Vec::new());
    Some(if operator == Operator::Equal {
        is_empty
    } else {
        Expr::Not(Box::new(is_empty))
    })
}

/// `q.isEmpty`, `q.pop` or `M.p`, with no parentheses.
pub fn method_without_parentheses(
    resolver: &mut Resolver<'_>,
    base: &ast::Expr,
    name: &Name,
    purpose: Purpose,
) -> Option<Expr> {
    if let Some(monitor) = call::monitor_of(resolver, base) {
        let text = format!("{}.{}", base.root()?.text, name.text);
        call::entered(resolver, monitor, name)?;
        return Some(call::monitor_call(
            resolver,
            monitor,
            base,
            name,
            &[],
            &text,
        ));
    }
    let call = Written {
        name,
        operands: vec![base],
        is_method: true,
        text: &name.text,
    };
    if synchronisation::names(resolver, base, Want::Condition) {
        return words::word_call(resolver, &call, purpose);
    }
    let (verb, _) = verb(&name.key)?;
    if verb == Verb::Does(Operation::Push) {
        None
    } else {
        queue_call(resolver, &call, purpose)
    }
}

pub(super) fn queue_call(
    resolver: &mut Resolver<'_>,
    call: &Written<'_>,
    purpose: Purpose,
) -> Option<Expr> {
    let (verb, is_sure) = verb(&call.name.key)?;
    let at = call.name.at;
    let mut operands = call.operands.clone();
    // `push(x, q)`.
    if operands.len() == 2
        && !is_queue(resolver, operands[0], false)
        && is_queue(resolver, operands[1], false)
    {
        operands.swap(0, 1);
    }
    let Some((&queue, rest)) = operands.split_first() else {
        let text = format!("`{0}` needs its queue, as in `{0}(q)`", call.name.text);
        return is_sure.then(|| resolver.refuse(Code::ArgumentCount, at, text));
    };
    let asks = matches!(
        verb,
        Verb::IsNotEmpty | Verb::Does(Operation::IsEmpty | Operation::Length)
    );
    let want = if asks { Want::Container } else { Want::Queue };
    let found = split(queue).and_then(|(name, _)| resolver.find(name, want));
    let variable = found.map(|id| &resolver.program.variables[id]);
    if let Some(slip) = misspelt_queue(resolver, queue, found)
        .filter(|_| is_sure && verb != Verb::Does(Operation::Push))
    {
        resolver.log.errors.push(slip);
        return Some(resolver.program.fixed(Value::Unknown));
    }
    if is_sure
        && variable.is_some_and(|variable| {
            variable.ty == Type::Condition && matches!(variable.storage, Storage::Global(_))
        })
    {
        let text = "only a monitor's condition tells whether anyone waits; count the waiters";
        return Some(resolver.refuse(Code::WrongKind, at, text));
    }
    let is_object = variable.is_some_and(|variable| variable.ty.is_object());
    let is_array =
        variable.is_some_and(|variable| !variable.dimensions.is_empty()) && queue.name().is_some();
    let moves = matches!(verb, Verb::Does(Operation::Push | Operation::Pop));
    if !is_sure
        && !is_object
        && !is_queue(
            resolver,
            queue,
            moves || verb == Verb::Does(Operation::IsEmpty),
        )
    {
        let is_length = verb == Verb::Does(Operation::Length) && is_array;
        return is_length.then(|| {
            Expr::On(
                Operation::Length,
                expr::place(resolver, queue, want, Purpose::Copied),
                Vec::new(),
            )
        });
    }
    let place = expr::object(
        resolver,
        queue,
        want,
        if is_object { Role::Read } else { Role::Queue },
    );
    Some(match verb {
        Verb::IsNotEmpty => Expr::Not(Box::new(Expr::On(Operation::IsEmpty, place, Vec::new()))),
        Verb::Does(Operation::Push) => push(resolver, call, place, queue.at, rest),
        Verb::Does(Operation::Pop) => pop(resolver, call.name, place, queue.at, rest, purpose),
        Verb::Does(operation) => {
            note_unguarded(resolver, &place);
            Expr::On(operation, place, Vec::new())
        }
    })
}

/// The slip of a verb for a queue on a variable that is none, where a queue has nearly its name.
fn misspelt_queue(
    resolver: &Resolver<'_>,
    written: &ast::Expr,
    found: Option<VariableId>,
) -> Option<Slip> {
    let name = written.root()?;
    let usage = resolver.usage(found.filter(|&id| resolver.is_declared(id))?);
    if !usage.has(Role::Set) || usage.has(Role::Pushed) {
        return None;
    }
    let is_queue = |variable: &&Variable| matches!(variable.ty, Type::Queue(_));
    let mut queues = resolver
        .program
        .variables
        .values()
        .take(500)
        .filter(is_queue);
    let meant = queues.find(|queue| {
        queue.storage.slot().is_none()
            && queue.name != name.text
            && is_near(&name.text, &queue.name)
    })?;
    let text = format!(
        "`{}` is no queue, but `{}` is; correct the name",
        name.text, meant.name
    );
    Some(Slip::misspelt(name.at, text, &meant.name))
}

/// The verb for a queue that a word nearly spells.
pub(super) fn verb_near(key: &str) -> Option<&'static str> {
    VERBS
        .iter()
        .filter(|(.., is_sure)| *is_sure)
        .find_map(|(words, ..)| words.near(key))
}

fn push(
    resolver: &mut Resolver<'_>,
    call: &Written<'_>,
    queue: Place,
    queue_at: At,
    written: &[&ast::Expr],
) -> Expr {
    let name = call.name;
    if written.is_empty() {
        return resolver.refuse(
            Code::ArgumentCount,
            name.at,
            format!(
                "`{0}` needs the queue and an item, as in `{0}(q, id)`",
                name.text
            ),
        );
    }
    resolver.note(queue.variable, Role::Pushed, queue_at);
    if vocabulary::ORDERED_PUSH.has(&name.key)
        || vocabulary::INSERTING.has(&name.key) && written.len() > 1
    {
        resolver.note(queue.variable, Role::Ordered, queue_at);
    }
    forbid_in_condition(resolver, name);
    note_unguarded(resolver, &queue);
    let mut written: Vec<ast::Expr> = match written {
        [
            ast::Expr {
                kind: ast::ExprKind::Tuple(parts),
                ..
            },
        ] => parts.clone(),
        _ => written.iter().copied().cloned().collect(),
    };
    // After `insert(q, age, id)`, `next = pop(q)` means the id.
    let is_id = |field: &ast::Expr| {
        field
            .name()
            .is_some_and(|name| vocabulary::IDENTITIES.has(&name.key))
    };
    if resolver.program.variables[queue.variable].ty == Type::Queue(QueueOrder::Unknown)
        && !resolver.usage(queue.variable).has(Role::Unpacked)
        && !resolver.known.has_messages
        && let Some(position) = written.iter().position(is_id)
    {
        written[..=position].rotate_right(1);
    }
    Expr::On(Operation::Push, queue, fields(resolver, &written))
}

fn pop(
    resolver: &mut Resolver<'_>,
    name: &Name,
    queue: Place,
    queue_at: At,
    written: &[&ast::Expr],
    purpose: Purpose,
) -> Expr {
    forbid_in_condition(resolver, name);
    note_unguarded(resolver, &queue);
    let is_tuple = |target: &&ast::Expr| matches!(target.kind, ast::ExprKind::Tuple(_));
    if written.len() > 1 || written.iter().any(is_tuple) {
        resolver.note(queue.variable, Role::Unpacked, queue_at);
    }
    let popped = Expr::On(Operation::Pop, queue, Vec::new());
    let is_target = |target: &&ast::Expr| target.root().is_some() || is_tuple(target);
    if written.is_empty() || !written.iter().all(is_target) || purpose == Purpose::Size {
        return popped;
    }
    let written: Vec<ast::Expr> = written.iter().copied().cloned().collect();
    Expr::Assign(Assign {
        targets: assign::targets(resolver, &written),
        operator: None,
        value: Box::new(popped),
        is_postfix: false,
        accumulates: false,
    })
}

pub(super) fn forbid_in_condition(resolver: &mut Resolver<'_>, name: &Name) {
    if resolver.around.in_condition {
        let text = format!(
            "this condition is tested any number of times, so it must change nothing; move `{}` \
             into the body",
            name.text
        );
        resolver.log.error(Code::ChangeInCondition, name.at, text);
    }
}

/// Notes a use of a shared queue that nothing in the statement protects, and that can race.
fn note_unguarded(resolver: &mut Resolver<'_>, queue: &Place) {
    let is_shared = matches!(
        resolver.program.variables[queue.variable].storage,
        Storage::Global(_) | Storage::Boxed(..)
    );
    if is_shared && !resolver.around.in_action && !resolver.around.in_condition {
        resolver.program.unguarded.push(resolver.site.serial);
    }
}

/// The fields of a message or of a queue's item. Their names show where `.id` stands in one.
pub fn fields(resolver: &mut Resolver<'_>, written: &[ast::Expr]) -> Vec<Expr> {
    let parts = match written {
        [
            ast::Expr {
                kind: ast::ExprKind::Tuple(parts),
                ..
            },
        ] => parts,
        _ => written,
    };
    for (position, part) in parts.iter().enumerate() {
        if let Some(name) = part.name().filter(|_| parts.len() > 1) {
            resolver
                .census
                .positions
                .entry(name.key.clone())
                .or_insert(position);
        }
    }
    expr::exprs(resolver, written)
}
