//! Declarations: the type that a variable's uses show, where it is kept, and its shape.

mod values;

use crate::syntax::ast::QueueOrder;
use cobegin_runtime::seam::Exposure;
use values::{first_values, unsaid_value};

use super::Resolver;
use super::names::{Identity, Role, Usage, Want};
use crate::message::Code;
use crate::notation::Habit;
use crate::program::{Dimension, Expr, Extent, ExtentKind, Repeated, Storage, Value, VariableId};
use crate::resolve::expr;
use crate::resolve::names::implicit;
use crate::syntax::ast::{self, Decl, ExprKind, Name, Type};

/// A local that the current scope can name, and whose value its maker sets.
pub fn bind_local(resolver: &mut Resolver<'_>, name: &Name, ty: Type) -> VariableId {
    let storage = Storage::Local(resolver.unit.new_slot());
    let id = resolver.program.new_variable(name, ty, storage);
    resolver.scopes.set_subject(id, Identity::Declared(name.at));
    resolver.scopes.bind(name, id);
    id
}

/// The type of a variable, where its uses say more than its declaration.
pub fn type_by_use(resolver: &Resolver<'_>, ty: &Type, usage: &Usage) -> Type {
    let is_vague = matches!(ty, Type::Unsaid | Type::Opaque);
    let is_ordered = usage.has(Role::Ordered) || *ty == Type::Queue(QueueOrder::Unknown);
    match ty {
        Type::Semaphore {
            waking: None,
            is_binary,
        } => Type::Semaphore {
            waking: resolver
                .options
                .semaphores
                .or(resolver.notation.meanings.waking),
            is_binary: *is_binary,
        },
        // One that the first reader takes and the last gives back can have no holder.
        Type::Lock { .. } if !usage.has(Role::Locked) || usage.has(Role::Switched) => {
            type_by_use(resolver, &Type::Opaque, usage)
        }
        _ if ty.is_object() => ty.clone(),
        _ if usage.has(Role::Queue) || matches!(ty, Type::Queue(_)) && !usage.has(Role::Set) => {
            Type::Queue(match ty {
                _ if is_ordered && resolver.options.guesses(Habit::Queues) => QueueOrder::Unknown,
                Type::Queue(QueueOrder::Reverse) => QueueOrder::Reverse,
                _ if usage.has(Role::Stack) && !matches!(ty, Type::Queue(_)) => QueueOrder::Reverse,
                _ => QueueOrder::Arrival,
            })
        }
        // `cola waiting[N]` that is only assigned is a plain array.
        Type::Queue(_) if usage.has(Role::Indexed) => Type::Opaque,
        _ if is_vague && usage.is_semaphore() => Type::Semaphore {
            waking: resolver
                .options
                .semaphores
                .or(resolver.notation.meanings.waking),
            is_binary: false,
        },
        _ if is_vague && usage.is_condition() => Type::Condition,
        _ if is_vague && usage.is_channel() => Type::Channel(None),
        _ => ty.clone(),
    }
}

/// Makes the variable of a declaration, with its shape so far as lookups need it. It is not yet
/// in scope.
pub fn introduce(resolver: &mut Resolver<'_>, decl: &Decl, storage: Storage) -> VariableId {
    let subject = Identity::Declared(decl.name.at);
    let usage = resolver.known.usage(&subject);
    let ty = type_by_use(resolver, &decl.ty, &usage);
    let is_scalar = decl.dimensions.is_empty() && !usage.has(Role::Indexed);
    let is_number = matches!(ty, Type::Int | Type::Unsaid | Type::Real) || decl.is_constant;
    let is_formula = decl
        .init
        .as_ref()
        .map(|init| init.is_formula() && !matches!(init.kind, ExprKind::Unsaid));
    let is_fixed = is_scalar
        && is_number
        && !ty.is_object()
        && !usage.has(Role::Set)
        && !usage.has(Role::Lent);
    let is_capital = !decl.name.text.contains(char::is_lowercase) && usage.has(Role::Read);
    let is_constant = is_fixed
        && match (is_formula, storage.slot()) {
            (Some(true), None) => decl.is_constant || usage.has(Role::Size),
            (None, None) => usage.has(Role::Size) || is_capital || decl.is_constant,
            (Some(false), None) => {
                usage.has(Role::Size)
                    && matches!(
                        decl.init,
                        Some(ast::Expr {
                            kind: ExprKind::Unsaid,
                            ..
                        })
                    )
            }
            (_, Some(_)) => false,
        };
    let storage = if is_constant {
        Storage::Constant
    } else {
        storage
    };
    let id = resolver.program.new_variable(&decl.name, ty, storage);
    resolver.scopes.set_subject(id, subject);
    if decl
        .init
        .as_ref()
        .is_none_or(|init| matches!(init.kind, ExprKind::Int(0)))
        && storage.slot().is_none()
    {
        resolver.note(id, Role::Zeroed, decl.name.at);
    }
    resolver.program.variables[id].dimensions = vec![Dimension::Unsaid; decl.dimensions.len()];
    id
}

/// A constant whose formula turns out to read a variable is a variable itself.
pub fn demote_if_variable(
    resolver: &mut Resolver<'_>,
    decl: &Decl,
    id: VariableId,
    storage: Storage,
) {
    if resolver.program.variables[id].storage == Storage::Constant
        && decl
            .init
            .as_ref()
            .is_some_and(|init| !is_constant(resolver, init))
    {
        resolver.program.variables[id].storage = storage;
    }
}

/// Whether the value is a formula over names that never change.
pub fn is_constant(resolver: &Resolver<'_>, value: &ast::Expr) -> bool {
    let mut names = Vec::new();
    value.names(&mut names);
    let is_fixed = |name: &Name| {
        resolver.find(name, Want::Value).is_none_or(|id| {
            let storage = resolver.program.variables[id].storage;
            storage.slot().is_none() && !resolver.usage(id).has(Role::Set)
        })
    };
    value.is_formula() && names.into_iter().all(is_fixed)
}

/// A declaration inside a process, an arm or a procedure.
pub fn declare_local(resolver: &mut Resolver<'_>, decl: &Decl) -> VariableId {
    let usage = resolver.known.usage(&Identity::Declared(decl.name.at));
    let slot = resolver.unit.new_slot();
    let is_contested = usage.is_set_in_family || usage.is_set_in_arm && usage.arms.len() > 1;
    let storage = if is_contested
        || usage.has(Role::Lent)
        || type_by_use(resolver, &decl.ty, &usage).is_object()
    {
        Storage::Boxed(slot, Exposure::Open)
    } else if usage.is_set_in_arm {
        // One arm at a time uses it, so no access is a step.
        Storage::Boxed(slot, Exposure::Guarded)
    } else {
        Storage::Local(slot)
    };
    if storage != Storage::Local(slot) {
        resolver.scopes.note_boxed(slot);
    }
    let id = introduce(resolver, decl, storage);
    define(resolver, decl, id);
    resolver.scopes.bind(&decl.name, id);
    id
}

/// Resolves the dimensions and the first value of a variable that has been introduced.
pub fn define(resolver: &mut Resolver<'_>, decl: &Decl, id: VariableId) {
    let usage = resolver.usage(id);
    let variable = &resolver.program.variables[id];
    let ty = variable.ty.clone();
    let storage = variable.storage;
    let is_queue = matches!(ty, Type::Queue(_));
    let has_capacity = is_queue && (usage.has(Role::WholeQueue) || !usage.has(Role::Indexed));
    let mut dimensions = Vec::new();
    for written in decl.dimensions.iter().filter(|_| !has_capacity) {
        dimensions.push(dimension(resolver, written));
    }
    if let (Type::Condition, Some(lock)) = (&ty, &decl.init) {
        resolver.directory.locks.insert(id, lock.clone());
    }
    let given = if storage.slot().is_none() && !matches!(ty, Type::Lock { .. }) {
        implicit::defined(resolver, &decl.name, Some(id))
    } else {
        None
    };
    if let (
        Some(given),
        Some(ast::Expr {
            kind: ExprKind::Int(written),
            ..
        }),
    ) = (&given, &decl.init)
    {
        resolver.program.traits.has_smaller_number |= resolver
            .program
            .figure(given)
            .is_some_and(|given| given < *written);
    }
    let mut init = match (given, &decl.init) {
        (Some(value), _) => vec![Repeated {
            counts: Vec::new(),
            value,
        }],
        (None, Some(init)) => first_values(resolver, init, &ty, storage),
        (None, None) => Vec::from_iter(unsaid_value(resolver, decl, &ty, storage, &usage)),
    };
    if let [Repeated { counts, value }] = &init[..]
        && is_queue
        && !decl.dimensions.is_empty()
        && counts.len() == decl.dimensions.len()
        && resolver.program.figure(value) == Some(0)
    {
        if has_capacity {
            let text = format!(
                "`{}` is a queue, so each of these zeros is an item in it; if it starts empty, \
                 leave them out",
                decl.name.text
            );
            resolver.log.warn(Code::EmptyQueue, decl.name.at, text);
        } else {
            // `lines[3] = ([3] 0)` is three empty queues.
            init.clear();
        }
    }
    // `sem turn = ([N] 0)` is an array, though it has no brackets.
    if let [Repeated { counts, .. }] = &init[..]
        && dimensions.is_empty()
        && usage.has(Role::Indexed)
    {
        dimensions.extend(counts.iter().cloned().map(Dimension::Count));
    }
    let is_listed = matches!(
        decl.init,
        Some(ast::Expr {
            kind: ExprKind::List(_),
            ..
        })
    );
    if dimensions.is_empty()
        && usage.has(Role::Indexed)
        && !has_capacity
        && (is_listed
            || !ty.is_object() && usage.has(Role::Set) && matches!(ty, Type::Opaque)
            || is_queue)
    {
        dimensions = match &init[..] {
            [_, _, ..] if !decl.init.as_ref().is_some_and(is_elided) => vec![Dimension::Count(
                resolver.program.fixed(Value::Int(init.len() as i64)),
            )],
            _ => vec![Dimension::Unsaid; usage.rank.min(2)],
        };
    }
    if dimensions.len() > 4 {
        resolver.log.error(
            Code::PastLimit,
            decl.name.at,
            "an array has at most four dimensions",
        );
    }
    if ty == Type::Condition && storage.slot().is_some() {
        let text = "a condition variable belongs to all who use it; declare it inside a monitor, \
            before the procedures, or at the top beside its lock";
        resolver.log.error(Code::Misplaced, decl.name.at, text);
    }
    let is_fixed = dimensions.is_empty() && !usage.has(Role::Set) && !ty.is_object() && !is_queue;
    let is_formula = decl
        .init
        .as_ref()
        .is_none_or(|init| is_constant(resolver, init));
    let variable = &mut resolver.program.variables[id];
    if let [Repeated { value, .. }] = &init[..]
        && is_fixed
        && is_formula
        && !matches!(value, Expr::Unknown(..))
    {
        variable.formula = Some(value.clone());
    }
    variable.is_outcome = storage.slot().is_none() && !ty.is_object() && !decl.is_constant;
    variable.dimensions = dimensions;
    variable.init = init;
}

/// Whether it is a list with dots in it, which does not say how long it is.
fn is_elided(init: &ast::Expr) -> bool {
    matches!(&init.kind, ExprKind::List(runs)
        if runs.iter().any(|run| matches!(run.value.kind, ExprKind::Unsaid)))
}

pub fn dimension(resolver: &mut Resolver<'_>, dimension: &ast::Dimension) -> Dimension {
    let (resolved, first, last, at) = match dimension {
        ast::Dimension::Unsaid => return Dimension::Unsaid,
        ast::Dimension::Count(count) => {
            let last = expr::size(resolver, count);
            (
                Dimension::Count(last.clone()),
                resolver.program.fixed(Value::Int(1)),
                last,
                count.at,
            )
        }
        ast::Dimension::Between(from, to) => {
            let first = expr::size(resolver, from);
            let last = expr::size(resolver, to);
            (
                Dimension::Between(first.clone(), last.clone()),
                first,
                last,
                from.at,
            )
        }
    };
    let kind = ExtentKind::Array;
    resolver.program.extents.push(Extent {
        kind,
        first,
        last,
        line: at.line,
    });
    resolved
}

/// In `sem a, b = 1;` a lock has the value that the list gives.
pub fn share_first_value(resolver: &mut Resolver<'_>, decls: &[Decl]) -> Vec<Decl> {
    let mut decls = decls.to_vec();
    for at in (1..decls.len()).rev() {
        let decl = &decls[at - 1];
        let usage = resolver.known.usage(&Identity::Declared(decl.name.at));
        let is_lock = usage.has(Role::Lock) && !usage.has(Role::Signalled);
        let is_one = matches!(
            decls[at].init,
            Some(ast::Expr {
                kind: ExprKind::Int(1),
                ..
            })
        );
        if decl.init.is_none()
            && is_lock
            && is_one
            && !resolver.options.defines.contains_key(&decl.name.text)
        {
            let Name {
                text, at: place, ..
            } = &decl.name;
            let said = format!("`{text}` starts at 1, as the next in its list does.");
            resolver
                .log
                .assume(place.line, said, format!("-D {text}=0"));
            decls[at - 1].init = decls[at].init.clone();
        }
    }
    decls
}
