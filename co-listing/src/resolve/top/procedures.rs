//! Procedures: their signatures, and which way each parameter goes.

use crate::message::Code;
use crate::notation::Habit;
use crate::program::{self, Body, MonitorId, Param, Procedure, ProcedureId, Storage};
use crate::resolve::names::{Identity, Role, UnitId};
use crate::resolve::{Resolver, Unit, concurrent, declare, stmt};
use crate::syntax::ast::{self, Direction, StmtKind as Written, Type};
use crate::text::vocabulary;

pub(super) fn declared_in(block: &ast::Block) -> impl Iterator<Item = &ast::Procedure> {
    block.iter().filter_map(|stmt| match &stmt.kind {
        Written::Procedure(procedure) => Some(procedure),
        _ => None,
    })
}

pub(super) fn introduce_procedures(
    resolver: &mut Resolver<'_>,
    written: &ast::Block,
    monitor: Option<MonitorId>,
) -> Vec<ProcedureId> {
    let mut all = Vec::new();
    for procedure in declared_in(written) {
        let name = &procedure.name;
        let params = procedure
            .params
            .iter()
            .enumerate()
            .map(|(slot, one)| param(resolver, procedure, one, slot))
            .collect();
        let id = resolver.program.procedures.push(Procedure {
            name: name.text.clone(),
            params,
            monitor,
            body: Body::default(),
        });
        if !resolver.directory.add_procedure(monitor, name, id) {
            resolver.log.error(
                Code::DeclaredTwice,
                name.at,
                format!("there is already a procedure `{}`; rename one", name.text),
            );
        }
        all.push(id);
    }
    all
}

fn param(
    resolver: &mut Resolver<'_>,
    procedure: &ast::Procedure,
    param: &ast::Param,
    slot: usize,
) -> Param {
    let ast::Param {
        name,
        ty,
        is_array,
        direction,
    } = param;
    let subject = Identity::Declared(name.at);
    let usage = resolver.known.usage(&subject);
    let ty = declare::type_by_use(resolver, ty, &usage);
    let is_instruction = vocabulary::INSTRUCTIONS.has(&procedure.name.key) && usage.has(Role::Set);
    let is_whole = *is_array
        || ty.is_object()
        || usage.has(Role::Indexed) && !matches!(ty, Type::Opaque | Type::Text);
    let is_output = usage.has(Role::Set)
        && !usage.is_read_first
        && !usage.has(Role::Read)
        && resolver.options.guesses(Habit::Parameters);
    let direction = match direction {
        Some(Direction::In)
            if is_whole
                && !ty.is_object()
                && usage.has(Role::Set)
                && resolver.notation.is_compiled =>
        {
            let text = format!(
                "`{}` is a copy of an array, and changing one is not read; pass it by reference, \
                 or copy it into a local",
                name.text
            );
            resolver.log.error(Code::NotRead, name.at, text);
            Direction::Reference
        }
        _ if is_whole => Direction::Reference,
        Some(Direction::Alias) if usage.has(Role::GivenShared) => Direction::Reference,
        Some(Direction::Alias) => Direction::InOut,
        None if is_instruction => Direction::Reference,
        None if is_output && !usage.has(Role::GivenValue) => {
            let text = format!(
                "`{}` is an `out` parameter, since `{}` only assigns it.",
                name.text, procedure.name.text
            );
            resolver
                .log
                .assume(name.at.line, text, Habit::Parameters.flag());
            Direction::Out
        }
        Some(Direction::In)
            if is_output && let Some(word) = resolver.notation.phrases.by_reference =>
        {
            let text = format!(
                "`{}` is a copy: the caller never sees what it is assigned; write `{word}` before \
                 it",
                name.text
            );
            resolver.log.warn(Code::ParameterDirection, name.at, text);
            Direction::In
        }
        Some(Direction::Reference) => {
            let text = format!(
                "`{}` is the caller's variable itself, and not a copy.",
                name.text
            );
            resolver
                .log
                .assume(name.at.line, text, "a parameter by value");
            Direction::Reference
        }
        Some(Direction::In) if is_output => {
            let text = format!(
                "`{}` is an `in` parameter and so a copy: the caller never sees what it is \
                 assigned; declare it `out`",
                name.text
            );
            resolver.log.warn(Code::ParameterDirection, name.at, text);
            Direction::In
        }
        Some(Direction::Out) if !usage.has(Role::Set) && !usage.has(Role::Argument) => {
            let text = format!(
                "the `out` parameter `{}` is never assigned; assign it, or declare it `in`",
                name.text
            );
            resolver.log.warn(Code::ParameterDirection, name.at, text);
            Direction::InOut
        }
        Some(Direction::Out) if usage.is_read_first && !resolver.known.states_properties => {
            Direction::InOut
        }
        direction => direction.unwrap_or(Direction::In),
    };
    let variable = resolver
        .program
        .new_variable(name, ty, Storage::Local(slot));
    resolver.scopes.set_subject(variable, subject);
    let own = &mut resolver.program.variables[variable];
    own.is_parameter = true;
    own.is_reference = direction == Direction::Reference;
    if *is_array {
        own.dimensions = vec![program::Dimension::Unsaid; usage.rank.max(1)];
    }
    Param {
        variable,
        direction,
    }
}

pub(super) fn define_procedures(
    resolver: &mut Resolver<'_>,
    written: &ast::Block,
    ids: &[ProcedureId],
) {
    for (procedure, &id) in declared_in(written).zip(ids) {
        let Procedure {
            params, monitor, ..
        } = &resolver.program.procedures[id];
        let params = params.clone();
        if !resolver.known.called.contains(&id) && !resolver.known.states_properties {
            let text = format!(
                "nothing calls `{}`, so it is not checked; call it, or make it a `process`",
                procedure.name.text
            );
            resolver
                .log
                .warn(Code::NeverCalled, procedure.name.at, text);
        }
        let unit = Unit {
            id: UnitId {
                at: procedure.name.at,
                monitor: *monitor,
            },
            slots: params.len(),
            monitor: *monitor,

            procedure: Some(procedure.name.text.clone()),
            ..Unit::default()
        };
        let (body, ()) = concurrent::unit(resolver, unit, |resolver| {
            for (written, param) in procedure.params.iter().zip(&params) {
                resolver.scopes.bind(&written.name, param.variable);
            }
            (stmt::outer_block(resolver, &procedure.body), ())
        });
        resolver.program.procedures[id].body = body;
    }
}
