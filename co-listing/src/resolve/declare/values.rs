//! The first value of a variable, as it is written or where it is not.

use crate::message::{Code, Edit, Slip};
use crate::notation::Habit;
use crate::program::{Expr, Origin, Repeated, Storage, Value};
use crate::resolve::call::instructions;
use crate::resolve::names::{Identity, Role, Usage, Want};
use crate::resolve::{Resolver, expr};
use crate::syntax::ast::{self, Decl, ExprKind, Name, Type};

use crate::text::vocabulary;

pub(super) fn first_values(
    resolver: &mut Resolver<'_>,
    init: &ast::Expr,
    ty: &Type,
    storage: Storage,
) -> Vec<Repeated> {
    let mut runs = Vec::new();
    if matches!(ty, Type::Condition | Type::Channel(_) | Type::Operation(_)) {
        return runs;
    }
    add_runs(resolver, init, &[], ty, storage, &mut runs);
    // `new Queue()`, `[]` and the like leave a queue empty.
    if matches!(ty, Type::Queue(_)) && !matches!(init.kind, ExprKind::List(_) | ExprKind::Tuple(_))
    {
        runs.retain(|run| !matches!(run.value, Expr::Unknown(..)));
    }
    runs
}

fn add_runs(
    resolver: &mut Resolver<'_>,
    value: &ast::Expr,
    counts: &[Expr],
    ty: &Type,
    storage: Storage,
    runs: &mut Vec<Repeated>,
) {
    let is_array = matches!(
        ty,
        Type::Int | Type::Bool | Type::Real | Type::Text | Type::Semaphore { .. }
    );
    match &value.kind {
        ExprKind::List(inner) => {
            for run in inner {
                if matches!(run.value.kind, ExprKind::Unsaid) && !runs.is_empty() {
                    // In `{1, 0, ..., 0}` the value before the dots fills the rest.
                    break;
                }
                let mut counts = counts.to_vec();
                counts.extend(run.counts.iter().map(|count| expr::size(resolver, count)));
                add_runs(resolver, &run.value, &counts, ty, storage, runs);
            }
        }
        ExprKind::Tuple(parts) if is_array => {
            for part in parts {
                add_runs(resolver, part, counts, ty, storage, runs);
            }
        }

        _ => {
            let is_size = ty.is_object() || storage == Storage::Constant;
            resolver.census.has_capacity |=
                matches!(ty, Type::Semaphore { .. }) && !matches!(value.kind, ExprKind::Int(0 | 1));
            let value = match &value.kind {
                _ if is_size => expr::size(resolver, value),
                _ if let Some(old) = instructions::stored_swap(resolver, ty, value) => old,
                _ if storage.slot().is_none() => first_value(resolver, value),
                _ => expr::expr(resolver, value),
            };
            if matches!(ty, Type::Semaphore { .. })
                && let Expr::Unknown(id, _) = value
            {
                let text = "the first value of this semaphore is not known, and the verdict would \
                    depend on it; write a number";
                resolver
                    .log
                    .error(Code::NoFirstValue, resolver.program.unknowns[id].at, text);
            }
            runs.push(Repeated {
                counts: counts.to_vec(),
                value,
            });
        }
    }
}

/// The first value of a shared variable. A name in it that is not declared above is a size.
fn first_value(resolver: &mut Resolver<'_>, value: &ast::Expr) -> Expr {
    let mut names = Vec::new();
    value.names(&mut names);
    let is_later = |name: &&Name| {
        resolver.find(name, Want::Value).is_none_or(|id| {
            let is_declared = matches!(resolver.scopes.subject(id), Some(Identity::Declared(_)));
            !is_declared || resolver.program.variables[id].at > name.at
        })
    };
    if value.is_formula() && names.iter().any(is_later) {
        expr::size(resolver, value)
    } else {
        expr::expr(resolver, value)
    }
}

/// The first value of a variable that is declared without one. `None` is zero, false or empty.
pub(super) fn unsaid_value(
    resolver: &mut Resolver<'_>,
    decl: &Decl,
    ty: &Type,
    storage: Storage,
    usage: &Usage,
) -> Option<Repeated> {
    let name = &decl.name;
    let is_lock = matches!(decl.ty, Type::Lock { .. }) && ty.is_object();
    if is_lock || usage.has(Role::Locked) && !matches!(decl.ty, Type::Semaphore { .. }) {
        if !matches!(ty, Type::Lock { .. }) {
            let text = format!(
                "`{}` is a lock that starts free, and that any process can give back.",
                name.text
            );
            resolver
                .log
                .assume(name.at.line, text, format!("-D {}=0", name.text));
        }
        return Some(Repeated {
            counts: Vec::new(),
            value: resolver.program.fixed(Value::Int(1)),
        });
    }
    if matches!(ty, Type::Semaphore { .. }) && usage.has(Role::Acquired) && !usage.has(Role::Set) {
        report_no_units(resolver, name, usage);
    }
    let is_data = storage.slot().is_some() || !decl.dimensions.is_empty() && *ty != Type::Bool;
    let is_unset = !usage.has(Role::Set)
        && !usage.has(Role::Lent)
        && is_data
        && resolver.options.guesses(Habit::Unset);
    let is_unknown = match ty {
        Type::Opaque | Type::Text
            if resolver.options.guesses(Habit::Unset)
                && (*ty == Type::Opaque || usage.is_read_first) =>
        {
            true
        }
        Type::Queue(_) => false,
        _ => is_unset && !ty.is_object(),
    };
    is_unknown.then(|| Repeated {
        counts: Vec::new(),
        value: resolver
            .program
            .unknown(name.at, &name.text, Origin::Unset, Vec::new()),
    })
}

/// Reports a semaphore that is taken, and has no first value.
fn report_no_units(resolver: &mut Resolver<'_>, name: &Name, usage: &Usage) {
    let (own, assigns) = (&name.text, resolver.notation.phrases.assigns);
    if !resolver.notation.meanings.asks_first_values {
        let text = format!(
            "the semaphore `{own}` has no first value, so it starts at 0; write `{own} {assigns} \
             0` to say so, or `{own} {assigns} 1` for a lock"
        );
        return resolver.log.warn(Code::NoFirstValue, name.at, text);
    }
    let is_lock = usage.has(Role::Lock)
        && (!usage.has(Role::Signalled) || usage.has(Role::Switched))
        || vocabulary::LOCKS.has(&name.key);
    let (value, kind) = if is_lock {
        (1, "a lock")
    } else {
        (0, "a signal")
    };
    let fix = if usage.has(Role::Indexed) {
        format!("add `{assigns} {{{value}}}` to its declaration")
    } else {
        format!("write `{own} {assigns} {value}`")
    };
    let text = format!(
        "the semaphore `{own}` has no first value; it is used as {kind}, so {fix} unless it \
         counts something"
    );
    let edit = Edit::Declare {
        name: own.clone(),
        is_semaphore: true,
        value,
    };
    resolver
        .log
        .errors
        .push(Slip::new(Code::NoFirstValue, name.at, text).with(edit));
}
