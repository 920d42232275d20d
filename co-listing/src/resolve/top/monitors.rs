//! Monitors and resources: their disciplines, their variables and their setup.

use super::is_property;
use super::procedures::procedures;
use super::with_declarations;
use crate::message::Code;
use crate::notation::Discipline;
use crate::options::discipline_named;
use crate::program::{Block, Body, ExtentKind, Monitor, MonitorId, ProcedureId};
use crate::resolve::names::UnitId;
use crate::resolve::{Resolver, Unit};
use crate::syntax::ast::{self, ExprKind, Name, StmtKind as Written};

impl Resolver<'_> {
    /// Makes the monitors and resources, with the signatures of their procedures.
    pub(super) fn introduce_monitors<'a>(
        &mut self,
        written: &'a ast::Block,
    ) -> Vec<(MonitorId, &'a ast::Stmt)> {
        let mut all = Vec::new();
        for stmt in written {
            let (name, monitor) = match &stmt.kind {
                Written::Monitor(monitor) => (&monitor.name, Some(monitor)),
                Written::Resource(name, _) => (name, None),
                _ => continue,
            };

            self.program.traits.has_blocking = true;
            let discipline = self.discipline(
                monitor.and_then(|monitor| monitor.discipline.as_ref()),
                written,
            );
            let id = self.program.monitors.push(Monitor {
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
            if !self.directory.add_monitor(name, id) {
                self.log.error(
                    Code::DeclaredTwice,
                    name.at,
                    format!("there is already a monitor `{}`; rename one", name.text),
                );
            }
            if let Some(monitor) = monitor {
                self.introduce_index(id, monitor);
                self.introduce_procedures(&monitor.body, Some(id));
            }
            all.push((id, stmt));
        }
        all
    }

    /// The discipline that a monitor names, itself or through a constant.
    fn discipline(&mut self, name: Option<&Name>, listing: &ast::Block) -> Discipline {
        let Some(name) = name else {
            // Only signal-and-continue can wake all.
            let usual = if self.known.has_signal_all {
                Discipline::Continue
            } else {
                self.notation.meanings.discipline
            };
            return self.options.discipline.unwrap_or(usual);
        };
        self.settable.insert(name.text.clone());
        let declared = listing.iter().find_map(|stmt| match &stmt.kind {
            Written::Declare(decls) => decls
                .iter()
                .find(|decl| decl.name.text == name.text)?
                .init
                .as_ref(),
            _ => None,
        });
        let text = match (self.options.defines.get(&name.text), declared) {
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
            let text = "unknown signalling discipline; write `SC` (continue), `SS` (exit), `SE` \
                        (wait) or `SU` (urgent wait)";
            self.log.error(Code::UnknownDiscipline, name.at, text);
            Discipline::default()
        })
    }

    /// The index of an array of monitors is a variable of each.
    fn introduce_index(&mut self, id: MonitorId, monitor: &ast::Monitor) {
        let Some(quantifier) = &monitor.index else {
            return;
        };
        self.scopes.open();
        let range = self.range(quantifier, |_| ExtentKind::Array);
        self.scopes.close();
        self.program.variables[range.variable].storage = self.program.new_member(id);
        self.program.monitors[id].index = Some(range);
    }

    pub(super) fn define_monitor(&mut self, id: MonitorId, stmt: &ast::Stmt) {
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
        let own: Vec<ProcedureId> = procedures(body)
            .filter_map(|procedure| self.directory.procedure(Some(id), &procedure.name))
            .collect();
        let (setup, ()) = self.unit(unit, |this| {
            if let (Some(index), Some(range)) = (index, &this.program.monitors[id].index) {
                this.scopes.bind(&index.name, range.variable);
            }
            let block = this.setup(id, body);
            this.define_procedures(body, &own);
            (block, ())
        });
        self.program.monitors[id].setup = setup;
    }

    fn setup(&mut self, id: MonitorId, body: &ast::Block) -> Block {
        let mut block = Vec::new();
        for implicit in self.undeclared.take_members(id) {
            let storage = self.program.new_member(id);
            let variable = self.implicit_shared(&implicit, storage);
            block.push(self.program.declaration_of(variable));
        }
        for one in &self.introduce_all(body, Some(id)) {
            self.define_shared(one, &mut block);
            self.directory.add_member(id, &one.decl.name, one.id);
        }
        for stmt in body {
            match &stmt.kind {
                Written::Declare(_) | Written::Symbols(_) | Written::Procedure(_) => {}
                Written::Process(process) => {
                    let text = "a monitor holds procedures, and no process; write `procedure`, or \
                                close the monitor before this";
                    self.log.error(Code::Misplaced, process.name.at, text);
                }
                Written::Prose => self.log.warn(
                    Code::OutsideProcess,
                    stmt.at,
                    "these words stand in no procedure, and are left out",
                ),
                _ if is_property(stmt) => {
                    let text = "a monitor's invariant need not hold while a process is inside; \
                                `assert` it at the end of each procedure";
                    self.log.error(Code::Misplaced, stmt.at, text);
                }
                _ => self.statement(stmt, &mut block),
            }
        }
        block
    }

    /// Brings the variables of a resource into scope.
    pub fn bind_members(&mut self, resource: MonitorId) {
        for (name, id) in self.directory.members(resource) {
            self.scopes.bind(name, *id);
        }
    }
}
