//! Monitors and resources: their disciplines, their variables and their setup.

use super::is_property;
use crate::message::{Edit, Slip};

use super::with_declarations;
use crate::message::Code;
use crate::notation::Discipline;
use crate::options::discipline_named;
use crate::program::{Block, Body, ExtentKind, Monitor, MonitorId, ProcedureId};
use crate::resolve::names::{UnitId, implicit};
use crate::resolve::top::procedures;
use crate::resolve::{Resolver, Unit, concurrent, control, stmt, top};
use crate::syntax::ast::{self, ExprKind, Name, StmtKind as Written};

/// Makes the monitors and resources, with the signatures of their procedures.
pub(super) fn introduce_monitors<'a>(
    resolver: &mut Resolver<'_>,
    written: &'a ast::Block,
) -> Vec<(MonitorId, &'a ast::Stmt)> {
    let mut all = Vec::new();
    for stmt in written {
        let (name, monitor) = match &stmt.kind {
            Written::Monitor(monitor) => (&monitor.name, Some(monitor)),
            Written::Resource(name, _) => (name, None),
            _ => continue,
        };

        resolver.program.traits.has_blocking = true;
        let discipline = discipline(
            resolver,
            monitor.and_then(|monitor| monitor.discipline.as_ref()),
            written,
        );
        let id = resolver.program.monitors.push(Monitor {
            name: name.text.clone(),
            line: name.at.line,
            is_resource: monitor.is_none(),

            index: None,
            discipline,
            says_discipline: monitor.is_some_and(|monitor| monitor.discipline.is_some()),
            entry: monitor.and_then(|monitor| monitor.entry),
            members: 0,
            setup: Body::default(),
        });
        if !resolver.directory.add_monitor(name, id) {
            resolver.log.error(
                Code::DeclaredTwice,
                name.at,
                format!("there is already a monitor `{}`; rename one", name.text),
            );
        }
        if let Some(monitor) = monitor {
            introduce_index(resolver, id, monitor);
            procedures::introduce_procedures(resolver, &monitor.body, Some(id));
        }
        all.push((id, stmt));
    }
    all
}

/// The discipline that a monitor names, itself or through a constant.
fn discipline(
    resolver: &mut Resolver<'_>,
    name: Option<&Name>,
    listing: &ast::Block,
) -> Discipline {
    let Some(name) = name else {
        // Only signal-and-continue can wake all.
        let usual = if resolver.known.has_signal_all || resolver.known.has_notify {
            Discipline::Continue
        } else {
            resolver.notation.meanings.discipline
        };
        return resolver.options.discipline.unwrap_or(usual);
    };
    resolver.settable.insert(name.text.clone());
    let declared = listing.iter().find_map(|stmt| match &stmt.kind {
        Written::Declare(decls) => decls
            .iter()
            .find(|decl| decl.name.text == name.text)?
            .init
            .as_ref(),
        _ => None,
    });
    let text = match (resolver.options.defines.get(&name.text), declared) {
        (Some(text), _)
        | (
            None,
            Some(ast::Expr {
                kind: ExprKind::Text(text),
                ..
            }),
        ) => text,
        _ => &name.text,
    };
    discipline_named(text).unwrap_or_else(|| {
        let text = "unknown signalling discipline; write `SC` (continue), `SS` (exit), `SE` (wait) \
                    or `SU` (urgent wait)";
        resolver.log.error(Code::UnknownDiscipline, name.at, text);
        Discipline::default()
    })
}

/// The index of an array of monitors is a variable of each.
fn introduce_index(resolver: &mut Resolver<'_>, id: MonitorId, monitor: &ast::Monitor) {
    let Some(quantifier) = &monitor.index else {
        return;
    };
    resolver.scopes.open();
    let range = control::range(resolver, quantifier, |_| ExtentKind::Array);
    resolver.scopes.close();
    resolver.program.variables[range.variable].storage = resolver.program.new_member(id);
    resolver.program.monitors[id].index = Some(range);
}

pub(super) fn define_monitor(resolver: &mut Resolver<'_>, id: MonitorId, stmt: &ast::Stmt) {
    let (name, index, body) = match &stmt.kind {
        Written::Monitor(monitor) => (&monitor.name, monitor.index.as_ref(), &monitor.body),
        Written::Resource(name, body) => (name, None, body),
        _ => return,
    };
    let body = &with_declarations(body);
    let unit = Unit {
        id: UnitId {
            at: name.at,
            monitor: Some(id),
        },
        monitor: Some(id),
        ..Unit::default()
    };
    let own: Vec<ProcedureId> = procedures::declared_in(body)
        .filter_map(|procedure| resolver.directory.procedure(Some(id), &procedure.name))
        .collect();
    let (setup, ()) = concurrent::unit(resolver, unit, |resolver| {
        if let (Some(index), Some(range)) = (index, &resolver.program.monitors[id].index) {
            resolver.scopes.bind(&index.name, range.variable);
        }
        let block = setup(resolver, id, body);
        procedures::define_procedures(resolver, body, &own);
        (block, ())
    });
    resolver.program.monitors[id].setup = setup;
}

fn setup(resolver: &mut Resolver<'_>, id: MonitorId, body: &ast::Block) -> Block {
    let mut block = Vec::new();
    for implicit in resolver.undeclared.take_members(id) {
        let storage = resolver.program.new_member(id);
        let variable = implicit::implicit_shared(resolver, &implicit, storage);
        block.push(resolver.program.declaration_of(variable));
    }
    for one in &top::introduce_all(resolver, body, Some(id)) {
        top::define_shared(resolver, one, &mut block);
        resolver.directory.add_member(id, &one.decl.name, one.id);
    }
    for stmt in body {
        match &stmt.kind {
            Written::Declare(_) | Written::Symbols(_) | Written::Procedure(_) => {}
            Written::Process(process) => {
                let text = "a monitor holds procedures, and no process; write `procedure`, or \
                            close the monitor before this";
                let is_sure = process.arm.quantifiers.is_empty() && stmt.at.column > 1;
                let edit = is_sure.then(|| Edit::Replace(stmt.at, "procedure".to_owned()));
                resolver
                    .log
                    .errors
                    .push(Slip::new(Code::Misplaced, process.name.at, text).with(edit));
            }
            Written::Prose => resolver.log.warn(
                Code::OutsideProcess,
                stmt.at,
                "these words stand in no procedure, and are left out",
            ),
            _ if is_property(stmt) => {
                let text = "a monitor's invariant need not hold while a process is inside; \
                            `assert` it at the end of each procedure";
                resolver.log.error(Code::Misplaced, stmt.at, text);
            }
            _ => stmt::statement(resolver, stmt, &mut block),
        }
    }
    block
}

/// Brings the variables of a resource into scope.
pub fn bind_members(resolver: &mut Resolver<'_>, resource: MonitorId) {
    for (name, id) in resolver.directory.members(resource) {
        resolver.scopes.bind(name, *id);
    }
}
