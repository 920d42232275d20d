//! Calls: of the listing's procedures, of the notation's words, and of what nothing defines.
//!
//! `words`, `instructions` and `synchronisation` have the notation's own, `queues` the many verbs
//! for a queue, and `undefined` the rest.
//! This folder may use all of the resolver.

pub mod instructions;
pub mod queues;
pub mod synchronisation;
pub mod undefined;
pub mod words;

use super::Resolver;
use super::expr::{Purpose, split};
use super::names::{Role, Want};
use crate::message::{Code, Slip, counted, list};
use crate::program::{
    Argument, Call, Entrance, Expr, MonitorId, Operation, ProcedureId, Storage, Value,
};
use crate::resolve::{assign, expr};
use crate::syntax::ast::{self, Direction, ExprKind, Name, Type};
use crate::text::spelling::{most_alike, only_meant};

/// A call in either spelling: `q.push(x)` has the same operands as `push(q, x)`.
pub struct Written<'a> {
    pub name: &'a Name,
    pub operands: Vec<&'a ast::Expr>,
    pub is_method: bool,
    pub text: &'a str,
}

pub fn call(resolver: &mut Resolver<'_>, call: &ast::Call, purpose: Purpose) -> Expr {
    let ast::Call { callee, args, text } = call;
    let written = match &callee.kind {
        ExprKind::Field(base, name) => {
            if let Some(monitor) = monitor_of(resolver, base) {
                entered(resolver, monitor, name);
                return monitor_call(resolver, monitor, base, name, args, text);
            }

            Written {
                name,
                operands: call.operands(),
                is_method: true,
                text,
            }
        }
        _ => {
            let Some((name, indices)) = split(callee) else {
                return resolver.refuse(Code::WrongKind, callee.at, "this cannot be called");
            };
            if let Some(procedure) = procedure_named(resolver, name).filter(|_| indices.is_empty())
            {
                if !is_semaphore_word(resolver, procedure, name, args) {
                    return procedure_call(resolver, procedure, None, name, args);
                }
            } else if let Some(call) = call_without_monitor(resolver, name, args, text) {
                return call;
            }
            if let Some(call) = object_call(resolver, callee, name, args) {
                return call;
            }

            Written {
                name,
                operands: args.iter().collect(),
                is_method: false,
                text,
            }
        }
    };
    words::word_call(resolver, &written, purpose).unwrap_or_else(|| {
        let slip = array_called(resolver, written.name, args).filter(|_| !written.is_method);
        resolver.log.errors.extend(slip);
        undefined::undefined(resolver, &written, purpose)
    })
}

/// The procedure that `M.name` calls, which is noted as called with its monitor's name.
fn entered(resolver: &mut Resolver<'_>, monitor: MonitorId, name: &Name) -> Option<ProcedureId> {
    let procedure = resolver.directory.procedure(Some(monitor), name)?;
    resolver.census.entered.insert(procedure);
    Some(procedure)
}

/// The procedure that a bare name calls here.
pub fn procedure_named(resolver: &Resolver<'_>, name: &Name) -> Option<ProcedureId> {
    let find = |monitor| resolver.directory.procedure(monitor, name);
    let found = find(resolver.unit.monitor).or_else(|| find(None))?;
    // `P(s)` is not the procedure `p`.
    let is_word =
        ["P", "V"].contains(&name.text.as_str()) && !resolver.notation.meanings.ignores_case;
    // Nor is `Pick()` inside `pick` a recursion.
    let own = &resolver.program.procedures[found].name;
    (*own == name.text || !is_word && resolver.unit.procedure.as_ref() != Some(own))
        .then_some(found)
}

/// Whether `p(s)` is meant for a semaphore, although a procedure has that name.
fn is_semaphore_word(
    resolver: &Resolver<'_>,
    procedure: ProcedureId,
    name: &Name,
    args: &[ast::Expr],
) -> bool {
    let params = &resolver.program.procedures[procedure].params;
    let takes_object = params
        .iter()
        .any(|param| resolver.program.variables[param.variable].ty.is_object());
    let is_word = ["p", "v", "wait", "signal"].contains(&name.key.as_str());
    is_word
        && !takes_object
        && matches!(args, [only] if synchronisation::names(resolver, only, Want::Semaphore))
}

/// A call of the one monitor that has such a procedure, in a dialect that needs no `M.` before
/// it.
fn call_without_monitor(
    resolver: &mut Resolver<'_>,
    name: &Name,
    args: &[ast::Expr],
    text: &str,
) -> Option<Expr> {
    if !resolver.notation.meanings.calls_need_no_monitor {
        return None;
    }
    let monitors = resolver.program.monitors.iter().take(500);
    let owners: Vec<(MonitorId, ProcedureId)> = monitors
        .filter_map(|(id, _)| Some((id, resolver.directory.procedure(Some(id), name)?)))
        .collect();
    let [(id, procedure)] = owners[..] else {
        return None;
    };
    // Beside `Pool.read()`, a bare `read()` on a slide is the work itself.
    let is_work = !resolver.notation.is_compiled && resolver.known.entered.contains(&procedure);
    if is_work || is_semaphore_word(resolver, procedure, name, args) {
        return None;
    }
    let base = ast::Expr::named(&Name::new(&resolver.program.monitors[id].name, name.at));
    Some(monitor_call(resolver, id, &base, name, args, text))
}

/// A procedure that is called without parentheses.
pub fn bare_call(resolver: &mut Resolver<'_>, expr: &ast::Expr) -> Option<Expr> {
    let name = expr.name()?;
    let Some(procedure) = procedure_named(resolver, name) else {
        return call_without_monitor(resolver, name, &[], &name.text);
    };
    let takes_nothing = resolver.program.procedures[procedure].params.is_empty();
    takes_nothing.then(|| procedure_call(resolver, procedure, None, name, &[]))
}

/// The error for `a(i)` in an expression, where `a` is an array.
fn array_called(resolver: &Resolver<'_>, name: &Name, args: &[ast::Expr]) -> Option<Slip> {
    let id = resolver
        .find(name, Want::Anything)
        .filter(|&id| resolver.is_declared(id))?;
    let array = &resolver.program.variables[id];
    let is_element =
        array.name == name.text && !args.is_empty() && array.dimensions.len() == args.len();
    let text = format!(
        "`{0}` is an array (line {1}), and no function; write `{0}[...]`",
        name.text, array.at.line
    );
    (is_element && resolver.unit.statement_at != name.at)
        .then(|| Slip::new(Code::WrongKind, name.at, text))
}

/// `b(i)` of a barrier, or `f(x)` of an operation.
fn object_call(
    resolver: &mut Resolver<'_>,
    callee: &ast::Expr,
    name: &Name,
    args: &[ast::Expr],
) -> Option<Expr> {
    let variable = &resolver.program.variables[resolver.find(name, Want::Anything)?];
    let operation = match variable.ty {
        Type::Barrier => Operation::Arrive,
        Type::Operation(_) => Operation::Invoke,
        Type::Channel(_) if variable.name == name.text => {
            let text = format!(
                "`{}` is a channel; write `send` or `receive` before it",
                name.text
            );
            return Some(resolver.refuse(Code::WrongKind, name.at, text));
        }
        _ => return None,
    };
    resolver.forbid_in_action(name.at, "wait for another process");
    let place = expr::object(resolver, callee, Want::Anything, Role::Sent);
    Some(Expr::On(operation, place, expr::exprs(resolver, args)))
}

/// The monitor that `M` or `M[i]` names. A variable of that very name hides it only where the
/// monitor is spelt otherwise.
pub fn monitor_of(resolver: &Resolver<'_>, base: &ast::Expr) -> Option<MonitorId> {
    let (name, _) = split(base)?;
    let monitor = resolver.directory.monitor(name)?;
    let is_exact = resolver.program.monitors[monitor].name == name.text;
    let variable = resolver
        .find(name, Want::Anything)
        .map(|id| &resolver.program.variables[id]);
    (is_exact || variable.is_none_or(|variable| variable.name != name.text)).then_some(monitor)
}

pub fn monitor_call(
    resolver: &mut Resolver<'_>,
    monitor: MonitorId,
    base: &ast::Expr,
    name: &Name,
    args: &[ast::Expr],
    text: &str,
) -> Expr {
    resolver.forbid_in_action(name.at, "enter a monitor");
    let own = resolver.program.monitors[monitor].name.clone();
    let Some(procedure) = resolver.directory.procedure(Some(monitor), name) else {
        let procedures = resolver
            .program
            .procedures
            .values()
            .filter(|known| known.monitor == Some(monitor));
        let names: Vec<&str> = procedures
            .map(|known| known.name.as_str())
            .take(20)
            .collect();
        let lack = format!("the monitor `{own}` has no procedure `{}`", name.text);
        let unknown =
            |fix: &str| Slip::new(Code::UnknownProcedure, name.at, format!("{lack}; {fix}"));
        let slip = match most_alike(&name.text, names.iter().copied()) {
            Some(meant) => {
                Slip::misspelt(name.at, format!("{lack}; did you mean `{meant}`?"), meant)
                    .sure_if(only_meant(&name.text, names.iter().copied()) == Some(meant))
            }
            None if names.is_empty() => unknown("it has none"),
            None => {
                let quoted = Vec::from_iter(names.iter().map(|name| format!("`{name}`")));
                unknown(&format!("it has {}", list(&quoted)))
            }
        };
        resolver.log.errors.push(slip);
        mention(resolver, args);
        return resolver.program.fixed(Value::Unknown);
    };
    let indices = split(base).map(|(_, indices)| indices).unwrap_or_default();
    let index = match (
        &indices[..],
        resolver.program.monitors[monitor].index.is_some(),
    ) {
        ([], false) => None,
        ([index], true) => Some(Box::new(expr::test(resolver, index))),
        ([], true) if resolver.program.has_one_member(monitor) => None,
        (_, true) => {
            let text = format!(
                "`{own}` is an array of monitors; pick one, as in `{own}[i].{}(...)`",
                name.text
            );
            Some(Box::new(resolver.refuse(Code::IndexCount, base.at, text)))
        }
        (_, false) => {
            let text = format!(
                "`{own}` is a single monitor; leave out the index, or declare `{own}[id: 0..N-1]`"
            );
            Some(Box::new(resolver.refuse(Code::IndexCount, base.at, text)))
        }
    };
    let entrance = (resolver.unit.monitor != Some(monitor) || index.is_some()).then(|| Entrance {
        site: resolver.program.texts.quote(name.at.line, text),
        index,
    });
    procedure_call(resolver, procedure, entrance, name, args)
}

/// Notes the names in the arguments of a call that is wrong, so that they cause no more errors.
fn mention(resolver: &mut Resolver<'_>, args: &[ast::Expr]) {
    for arg in args {
        expr::value(resolver, arg, Purpose::Handed);
    }
}

fn procedure_call(
    resolver: &mut Resolver<'_>,
    procedure: ProcedureId,
    entrance: Option<Entrance>,
    name: &Name,
    written: &[ast::Expr],
) -> Expr {
    resolver.census.called.insert(procedure);
    let params = resolver.program.procedures[procedure].params.clone();
    if params.len() != written.len() {
        mention(resolver, written);
        let text = format!(
            "`{}` takes {}, not {}; give one for each parameter",
            name.text,
            counted(params.len(), "argument"),
            written.len()
        );
        return resolver.refuse(Code::ArgumentCount, name.at, text);
    }
    let mut args = Vec::new();
    for (param, arg) in params.iter().zip(written) {
        let given = arg.root().map(|name| resolver.find(name, Want::Value));
        match given.map(|id| id.map(|id| &resolver.program.variables[id])) {
            None => resolver.note(param.variable, Role::GivenValue, arg.at),
            Some(Some(given))
                if given.is_reference
                    || matches!(given.storage, Storage::Global(_) | Storage::Member(..)) =>
            {
                resolver.note(param.variable, Role::GivenShared, arg.at)
            }
            Some(_) => {}
        }
        let variable = &resolver.program.variables[param.variable];
        let is_whole = param.direction == Direction::Reference;
        let is_object = variable.ty.is_object();
        args.push(match param.direction {
            _ if is_whole && split(arg).is_some() => {
                let place = expr::place(
                    resolver,
                    arg,
                    if is_object {
                        Want::Anything
                    } else {
                        Want::Value
                    },
                    Purpose::Copied,
                );
                resolver.note(place.variable, Role::Lent, arg.at);
                resolver.note(place.variable, Role::Argument, arg.at);
                if resolver.usage(param.variable).has(Role::Set) {
                    resolver.note(place.variable, Role::Set, arg.at);
                }
                Argument::Whole(place)
            }
            Direction::Reference if resolver.notation.is_compiled => Argument::In(resolver.refuse(
                Code::NotAVariable,
                arg.at,
                "this parameter is passed by reference; give it a variable",
            )),
            Direction::In | Direction::Reference => Argument::In(expr::expr(resolver, arg)),
            Direction::Out => Argument::Out(assign::target(resolver, arg)),
            Direction::InOut | Direction::Alias => {
                Argument::InOut(expr::expr(resolver, arg), assign::target(resolver, arg))
            }
        });
    }
    Expr::Call(Call {
        procedure,
        entrance,
        args,
    })
}
