//! Semaphores, locks and conditions that are made as objects are: `new Semaphore(2, true)`.

use crate::notation::Waking;
use crate::syntax::ast::{Decl, Dimension, Expr, ExprKind, Type};
use crate::syntax::parse::declare::known_type;
use crate::text::vocabulary;

/// The lock that a word names, where it can only be a type.
pub fn lock_type(key: &str) -> Option<Type> {
    let is_reentrant = vocabulary::REENTRANT_TYPES.has(key);
    (is_reentrant || vocabulary::LOCK_TYPES.has(key)).then_some(Type::Lock { is_reentrant })
}

/// What a constructor makes, with a semaphore's units, a barrier's size or a condition's lock.
pub fn constructed(value: &Expr) -> Option<(Type, Option<&Expr>)> {
    let ExprKind::Call(call) = &value.kind else {
        return None;
    };
    let key = &call.name()?.key;
    if key == "newcondition" {
        return Some((Type::Condition, call.operands().first().copied()));
    }
    let first = call.args.first();
    match known_type(key).or_else(|| lock_type(key))? {
        Type::Semaphore { waking, is_binary } => {
            let is_fair = matches!(
                call.args.get(1),
                Some(Expr {
                    kind: ExprKind::Bool(true),
                    ..
                })
            );
            let waking = if is_fair { Some(Waking::Fifo) } else { waking };
            Some((Type::Semaphore { waking, is_binary }, first))
        }
        // `lock(m)` takes one.
        Type::Lock { .. } if first.is_some_and(|first| first.root().is_some()) => None,
        ty @ Type::Lock { .. } => Some((ty, None)),
        ty @ (Type::Condition | Type::Barrier) => Some((ty, first)),
        _ => None,
    }
}

/// Gives a declaration the type, the size and the first value that its constructor says.
pub fn construct(decl: &mut Decl) {
    let Some(mut init) = decl.init.take() else {
        return;
    };
    let is_object = |key: &str| known_type(key).or(lock_type(key)).is_some();
    match &mut init.kind {
        // `new Semaphore[5]`.
        ExprKind::Index(base, sizes)
            if base.name().is_some_and(|name| is_object(&name.key))
                && matches!(decl.dimensions[..], [Dimension::Unsaid]) =>
        {
            decl.dimensions = sizes.drain(..).map(Dimension::Count).collect();
        }
        // `PTHREAD_MUTEX_INITIALIZER`.
        ExprKind::Name(name) if decl.ty.is_object() && name.key.ends_with("initializer") => {}
        // The units, and the empty set of waiters.
        ExprKind::Tuple(parts)
            if decl.ty.is_object()
                && matches!(
                    parts[..],
                    [
                        _,
                        Expr {
                            kind: ExprKind::Null,
                            ..
                        }
                    ]
                ) =>
        {
            decl.init = Some(parts.swap_remove(0));
        }
        ExprKind::List(runs) => {
            let mut is_made = false;
            for run in runs.iter_mut() {
                if let Some((ty, value)) = constructed(&run.value) {
                    (decl.ty, is_made) = (ty, true);
                    run.value = value
                        .cloned()
                        .unwrap_or(Expr::new(init.at, ExprKind::Unsaid));
                }
            }
            if is_made && matches!(decl.dimensions[..], [] | [Dimension::Unsaid]) {
                let count = match &runs[..] {
                    [only] if !only.counts.is_empty() => only.counts[0].clone(),
                    _ => Expr::new(init.at, ExprKind::Int(runs.len() as i64)),
                };
                decl.dimensions = vec![Dimension::Count(count)];
            }
            decl.init = Some(init)
                .filter(|_| !is_made || !matches!(decl.ty, Type::Lock { .. } | Type::Condition));
        }
        _ => match constructed(&init) {
            Some((ty, value)) => (decl.ty, decl.init) = (ty, value.cloned()),
            None => decl.init = Some(init),
        },
    }
    // With a number, `mutex m = 1` is a semaphore.
    if matches!(decl.ty, Type::Lock { .. }) && decl.init.is_some() {
        decl.ty = Type::Opaque;
    }
}
