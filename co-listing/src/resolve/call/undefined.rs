//! Calls that nothing defines. Each is an action with an unknown result, unless it is a slip.

use super::{Written, words};
use crate::message::{At, Code, Slip, counted};
use crate::notation::Habit;
use crate::program::{
    Action, Assign, Expr, Function, MonitorId, Origin, Place, Procedure, ProcedureId, Repeated,
    Storage, Target,
};
use crate::resolve::call::queues;
use crate::resolve::expr::{Purpose, split};
use crate::resolve::names::{Role, Want};
use crate::resolve::{Resolver, expr};
use crate::syntax::ast::{self, Name, Type};
use crate::text::spelling::{is_near, most_alike};
use crate::text::vocabulary;
use crate::text::vocabulary::is_verb;

/// A call that nothing defines, unless it is likely to be a slip for one that is.
pub(super) fn undefined(resolver: &mut Resolver<'_>, call: &Written<'_>, purpose: Purpose) -> Expr {
    let name = call.name;
    let is_of_exercise = words::is_of_exercise(resolver, call);
    if resolver.unit.statement_at != name.at && !is_of_exercise && is_constructor(resolver, call) {
        return Expr::Tuple(queues::fields(
            resolver,
            &Vec::from_iter(call.operands.iter().copied().cloned()),
        ));
    }
    if !is_of_exercise {
        report_undefined(resolver, call);
    }
    let mut operands = Vec::new();
    for operand in &call.operands {
        warn_of_handed(resolver, operand, name);
        operands.push(expr::value(resolver, operand, Purpose::Handed));
        operands.extend(filled_by(resolver, call, operand));
    }
    if purpose == Purpose::Tested && !is_of_exercise && has_one_answer(resolver, call) {
        return one_answer(resolver, name.at, call.text);
    }
    let inspects = call
        .operands
        .iter()
        .any(|operand| is_own_state(resolver, operand));
    if let Some(serial) = claimed_step(resolver, call) {
        operands = vec![Expr::Function(Function::Work(serial), operands)];
    }
    let unknown = resolver
        .program
        .unknown(name.at, call.text, Origin::Call, operands);
    if let Expr::Unknown(id, _) = unknown {
        resolver.program.unknowns[id].inspects = inspects;
        resolver.program.unknowns[id].given = given(resolver, call);
    }
    unknown
}

/// Whether it names a whole array, a queue or a shared variable that the program changes.
fn is_own_state(resolver: &Resolver<'_>, operand: &ast::Expr) -> bool {
    operand
        .name()
        .and_then(|name| resolver.find(name, Want::Value))
        .is_some_and(|id| {
            let variable = &resolver.program.variables[id];
            let usage = resolver.usage(id);
            usage.has(Role::Queue)
                || usage.has(Role::Set)
                    && (variable.storage.slot().is_none() || !variable.dimensions.is_empty())
        })
}

/// The position of the value that the exercise gives for a call whose result is used.
fn given(resolver: &mut Resolver<'_>, call: &Written<'_>) -> Option<usize> {
    let exercise = &resolver.options.exercise;
    let position = exercise.given_for(&call.name.text)?;
    let wanted = exercise.given[position].call.params.len();
    if call.operands.len() < wanted && resolver.unit.statement_at != call.name.at {
        let text = format!(
            "the exercise gives the value of `{}` by {}; write as many here",
            call.name.text,
            counted(wanted, "argument")
        );
        resolver.log.error(Code::ArgumentCount, call.name.at, text);
    }
    Some(position)
}

/// The serial for the step of a call that a claim names, where its statement has none for it.
fn claimed_step(resolver: &mut Resolver<'_>, call: &Written<'_>) -> Option<u32> {
    let at = if call.is_method {
        call.operands[0].at
    } else {
        call.name.at
    };
    let is_atomic = resolver.around.in_action || resolver.around.in_condition;
    let has_step = at == resolver.unit.statement_at
        || (at == resolver.unit.stored_at || is_atomic) && !words::is_watched(resolver, call.name);
    if has_step || !words::is_claimed(resolver, call.name) {
        return None;
    }
    let site = resolver.program.texts.quote(at.line, call.text);
    resolver.program.actions.push(Action {
        line: at.line,
        text: call.text.to_owned(),
        name: call.name.text.clone(),
        serial: site.serial,
        arguments: call.operands.len(),
        is_atomic,
    });
    Some(site.serial)
}

/// The same for a name that stands alone as a statement.
pub fn undefined_name(resolver: &mut Resolver<'_>, name: &Name) {
    if resolver.notation.meanings.calls_need_no_monitor {
        report_undefined(
            resolver,
            &Written {
                name,
                operands: Vec::new(),
                is_method: false,
                text: &name.text,
            },
        );
    }
}

fn report_undefined(resolver: &mut Resolver<'_>, call: &Written<'_>) {
    let Name { text: name, at, .. } = call.name;
    if let Some(slip) = slip_in(resolver, call) {
        resolver.log.errors.push(slip);
    } else if resolver.notation.is_compiled && resolver.around.arm.is_some() {
        resolver.log.error(
            Code::UnknownProcedure,
            *at,
            format!("there is no procedure `{name}` to start; correct the name, or define it"),
        );
    } else if resolver.notation.is_compiled {
        resolver.log.warn(
            Code::TakenAsWork,
            *at,
            format!(
                "`{name}` is not defined, and is taken as work with no effect; if it should have \
                 one, define it"
            ),
        );
    }
}

/// Whether it makes a record of its arguments, as `Order(id, age)` does where `.id` is read.
fn is_constructor(resolver: &Resolver<'_>, call: &Written<'_>) -> bool {
    let is_field = |operand: &&ast::Expr| {
        operand
            .name()
            .is_some_and(|name| resolver.known.fields.contains(&name.key))
    };
    !call.is_method
        && call.operands.len() > 1
        && !is_verb(&call.name.text, &call.name.key)
        && call.operands.iter().any(is_field)
}

/// The assignment that an undefined call must make, where nothing else could end its loop.
fn filled_by(resolver: &mut Resolver<'_>, call: &Written<'_>, operand: &ast::Expr) -> Option<Expr> {
    let name = operand.name()?;
    let variable = resolver
        .find(name, Want::Target)
        .filter(|id| resolver.unit.loop_tests.contains(id))?;
    if resolver.usage(variable).has(Role::Set)
        || !matches!(
            resolver.program.variables[variable].storage,
            Storage::Local(_)
        )
        || !resolver.options.guesses(Habit::Parameters)
    {
        return None;
    }
    let text = format!(
        "`{}` sets `{}`, since nothing else does.",
        call.name.text, name.text
    );
    resolver
        .log
        .assume(name.at.line, text, Habit::Parameters.flag());
    resolver.program.variables[variable].formula = None;
    Some(Expr::Assign(Assign {
        targets: vec![Target::Place(Place {
            variable,
            indices: Vec::new(),
        })],
        operator: None,
        value: Box::new(
            resolver
                .program
                .unknown(name.at, call.text, Origin::Call, Vec::new()),
        ),
        is_postfix: false,
        accumulates: false,
    }))
}

/// Whether a process asks the same of its own index in several tests, as in `isOld(id)`.
fn has_one_answer(resolver: &mut Resolver<'_>, call: &Written<'_>) -> bool {
    let is_index = |operand: &&ast::Expr| {
        operand
            .name()
            .and_then(|name| resolver.find(name, Want::Value))
            .is_some_and(|id| resolver.unit.indices.contains(&id))
    };
    if call.operands.is_empty()
        || !call.operands.iter().all(is_index)
        || resolver.around.arm.is_some()
    {
        return false;
    }
    let key = (resolver.unit.id, call.text.to_owned());
    let count = resolver.known.questions.get(&key).copied();
    *resolver.census.questions.entry(key).or_default() += 1;
    count > Some(1)
}

/// A local that gets the call's result when the process starts.
fn one_answer(resolver: &mut Resolver<'_>, at: At, call: &str) -> Expr {
    let name = Name {
        text: call.to_owned(),
        key: call.to_owned(),
        at,
    };
    if let Some(&id) = resolver.unit.implicit.get(call) {
        return Expr::load(id);
    }
    let storage = Storage::Local(resolver.unit.new_slot());
    let id = resolver.program.new_variable(&name, Type::Unsaid, storage);
    let value = resolver.program.unknown(at, call, Origin::Call, Vec::new());
    resolver.program.variables[id].init.push(Repeated {
        counts: Vec::new(),
        value,
    });
    resolver.unit.implicit.insert(name.text, id);
    resolver.log.assume(
        at.line,
        format!("`{call}` gives the same answer each time."),
        "a variable for each answer",
    );
    Expr::load(id)
}

/// What is wrong with a call that nothing defines, if anything.
fn slip_in(resolver: &Resolver<'_>, call: &Written<'_>) -> Option<Slip> {
    let Name {
        text: name,
        key,
        at,
    } = call.name;
    let first = call
        .operands
        .first()
        .and_then(|operand| split(operand))
        .map(|(first, _)| first);
    if let Some(slip) = first.and_then(|first| wrong_verb(resolver, call, first)) {
        return Some(slip);
    }
    let is_queue = |name: &Name| {
        resolver
            .find(name, Want::Queue)
            .is_some_and(|id| resolver.usage(id).has(Role::Queue))
    };
    if let Some(verb) = queues::verb_near(key).filter(|_| first.is_some_and(is_queue)) {
        return Some(Slip::misspelt(
            *at,
            format!("a queue has no `{name}`; did you mean `{verb}`?"),
            verb,
        ));
    }
    if let Some(base) = first.filter(|_| call.is_method) {
        return missing_monitor(resolver, call.name, base);
    }
    if let Some(word) = vocabulary::EASILY_MISSPELT
        .iter()
        .find(|word| is_near(key, word))
    {
        let text = format!("`{name}` is not defined; did you mean `{word}`?");
        return Some(Slip::misspelt(*at, text, word));
    }
    procedure_meant(resolver, call.name)
}

/// The slip of a verb that the semaphore, condition, channel or queue `object` does not have.
fn wrong_verb(resolver: &Resolver<'_>, call: &Written<'_>, object: &Name) -> Option<Slip> {
    let id = resolver.find(object, Want::Anything)?;
    let variable = &resolver.program.variables[id];
    let is_semaphore =
        matches!(variable.ty, Type::Semaphore { .. }) && object.text == variable.name;
    let verb = call.name.key.replace('_', "");
    let mut near = [
        vocabulary::TAKING,
        vocabulary::GIVING,
        vocabulary::ACQUIRING,
        vocabulary::RELEASING,
    ]
    .into_iter()
    .filter_map(|verbs| verbs.near(&verb));
    if let (Some(meant), None, true) = (near.next(), near.next(), is_semaphore) {
        let text = format!(
            "`{}` is not defined for `{}`; did you mean `{meant}`?",
            call.name.text, variable.name
        );
        return Some(Slip::misspelt(call.name.at, text, meant));
    }
    let verbs = match variable.ty {
        Type::Queue(_) if call.is_method && !resolver.usage(id).has(Role::Queue) => {
            "a queue has `push(x)`, `pop()` and `empty()`".to_owned()
        }
        _ if object.text != variable.name => return None,
        Type::Semaphore { .. } => {
            let [take, give] = resolver.notation.phrases.semaphore_verbs;
            format!("a semaphore has `{take}(s)` and `{give}(s)`")
        }
        Type::Lock { .. } => "a lock has `lock(m)` and `unlock(m)`".to_owned(),
        Type::Condition => format!(
            "a condition has {}",
            resolver.notation.phrases.condition_verbs
        ),
        Type::Channel(_) => "a channel has `send c(x)`, `receive c(x)` and `empty(c)`".to_owned(),
        _ => return None,
    };
    let text = format!(
        "`{}` is not defined for `{}`; {verbs}",
        call.name.text, variable.name
    );
    Some(Slip::new(Code::WrongKind, call.name.at, text))
}

/// The slip of `base.name()`, where `base` seems to be meant for a monitor.
fn missing_monitor(resolver: &Resolver<'_>, name: &Name, base: &Name) -> Option<Slip> {
    let variable = resolver.find(base, Want::Anything);
    let is_declared =
        variable.is_some_and(|id| resolver.is_declared(id) || resolver.usage(id).has(Role::Set));
    let party = resolver.directory.party(base);
    if is_declared || party.is_some() && party == resolver.unit.party {
        return None;
    }
    let monitors = resolver.program.monitors.values().take(500);
    let procedures = resolver.program.procedures.values().take(500);
    let namesakes =
        procedures.filter(|known| known.name.to_lowercase() == name.text.to_lowercase());
    let owners: Vec<MonitorId> = namesakes.filter_map(|known| known.monitor).collect();
    let owner = owners.first().copied();
    let meant = owner
        .map(|id| resolver.program.monitors[id].name.as_str())
        .or(most_alike(
            &base.text,
            monitors.map(|monitor| monitor.name.as_str()),
        ));
    let text = match meant {
        Some(meant) => {
            let text = format!(
                "there is no monitor `{}`; did you mean `{meant}`?",
                base.text
            );
            return Some(
                Slip::misspelt(base.at, text, meant)
                    .sure_if(owners.len() == 1 || is_near(&base.text, meant)),
            );
        }
        None if party.is_some() => format!(
            "`{}` is a process, which has no procedures to call; make it a `monitor`, or send it a \
             message",
            base.text
        ),
        None if base.text.starts_with(char::is_uppercase)
            && !vocabulary::LIBRARIES.has(&base.key) =>
        {
            format!(
                "there is no monitor `{}` in this listing; put it in the same file, or in the same \
                 fence",
                base.text
            )
        }
        None => return None,
    };
    Some(Slip::new(Code::UnknownProcedure, name.at, text))
}

/// The slip of a name that lacks its monitor's before it, or nearly spells a procedure's.
fn procedure_meant(resolver: &Resolver<'_>, Name { text: name, at, .. }: &Name) -> Option<Slip> {
    let procedures = || resolver.program.procedures.iter().take(500);
    let is_meant = |(id, known): &(ProcedureId, &Procedure)| {
        known.name.eq_ignore_ascii_case(name) && !resolver.known.called.contains(id)
    };
    if let Some(monitor) = procedures()
        .find(is_meant)
        .and_then(|(_, known)| known.monitor)
    {
        let is_sure = resolver.program.monitors[monitor].index.is_none()
            && procedures()
                .filter(|(_, known)| known.name.eq_ignore_ascii_case(name))
                .count()
                == 1;
        let monitor = &resolver.program.monitors[monitor].name;
        let whole = format!("{monitor}.{name}");
        let text =
            format!("`{name}` is a procedure of the monitor `{monitor}`; write `{whole}(...)`");
        return Some(
            Slip::new(Code::UnknownProcedure, *at, text)
                .replacing(&whole)
                .sure_if(is_sure),
        );
    }
    let needs_no_prefix = |id| {
        resolver.notation.meanings.calls_need_no_monitor && !resolver.known.entered.contains(&id)
    };
    let in_sight = procedures().filter(|&(id, known)| {
        known.monitor.is_none() || known.monitor == resolver.unit.monitor || needs_no_prefix(id)
    });
    let mut near = in_sight.filter(|(_, known)| {
        is_near(name, &known.name) && resolver.unit.procedure.as_ref() != Some(&known.name)
    });
    let (_, Procedure { name: meant, .. }) = near.next()?;
    let text = format!(
        "`{name}` is not defined, but `{meant}` is; correct the name, or define this one too"
    );
    Some(Slip::misspelt(*at, text, meant).sure_if(near.next().is_none()))
}

/// Warns of a queue that an undefined function may be meant to change.
fn warn_of_handed(resolver: &mut Resolver<'_>, operand: &ast::Expr, function: &Name) {
    let found = operand
        .root()
        .and_then(|name| resolver.find(name, Want::Anything));
    if let Some(id) = found
        && resolver.usage(id).has(Role::Queue)
    {
        let text = format!(
            "the queue `{}` is passed to `{}`, which is not defined, and so leaves it as it is; \
             write `push` or `pop` if that is meant",
            resolver.program.variables[id].name, function.text
        );
        resolver.log.warn(Code::TakenAsWork, operand.at, text);
    }
}
