//! The top of a listing and of each monitor. All that is declared there is in sight everywhere, so
//! the order of declarations, monitors and processes does not matter.
//!
//! This folder may use all of the resolver.

mod callers;
mod monitors;
mod procedures;

use std::collections::{HashMap, HashSet};

use super::Resolver;
use crate::message::At;
use crate::message::Code;
use crate::program::{
    Block, Expr, Function, MonitorId, Party, Stmt, StmtKind, Storage, Value, VariableId,
};
use crate::syntax::ast::{self, Decl, Dimension, Domain, ExprKind, StmtKind as Written, Type};

use procedures::procedures;

/// A declaration at the top, whose variable exists and is still to be defined.
struct Introduced<'a> {
    stmt: &'a ast::Stmt,
    decl: Decl,
    id: VariableId,
}

/// The statements, with each first assignment to an undeclared name made its declaration.
fn with_declarations(block: &ast::Block) -> ast::Block {
    let mut declared: HashSet<String> = HashSet::new();
    for stmt in block {
        if let Written::Declare(decls) = &stmt.kind {
            declared.extend(decls.iter().map(|decl| decl.name.key.clone()));
        }
    }
    let mut block = block.clone();
    for stmt in &mut block {
        let Written::Expr(ast::Expr {
            kind: ExprKind::Assign(assign),
            ..
        }) = &stmt.kind
        else {
            continue;
        };
        let (name, sizes) = match &assign.target.kind {
            ExprKind::Name(name) => (name, &[][..]),
            ExprKind::Index(base, sizes)
                if matches!(assign.value.kind, ExprKind::List(_))
                    && let Some(name) = base.name() =>
            {
                (name, &sizes[..])
            }
            _ => continue,
        };
        if assign.operator.is_none() && declared.insert(name.key.clone()) {
            let mut decl = Decl::plain(name.clone(), Type::Unsaid, Some((*assign.value).clone()));
            decl.dimensions
                .extend(sizes.iter().map(|size| match &size.kind {
                    ExprKind::Range(first, last) => {
                        Dimension::Between((**first).clone(), (**last).clone())
                    }
                    _ => Dimension::Count(size.clone()),
                }));
            stmt.kind = Written::Declare(vec![decl]);
        }
    }
    block
}

/// The statements, with `P[1]` made one member of its family wherever another `P` stands beside it.
fn with_members(mut block: ast::Block) -> ast::Block {
    let mut counts: HashMap<String, usize> = HashMap::new();
    for stmt in &block {
        if let Written::Process(process) = &stmt.kind {
            *counts.entry(process.name.key.clone()).or_default() += 1;
        }
    }
    for stmt in &mut block {
        if let Written::Process(ast::Process { name, arm, .. }) = &mut stmt.kind
            && let [ast::Quantifier { domain, .. }] = &mut arm.quantifiers[..]
            && let Domain::Count(index) = domain
            && (counts[&name.key] > 1 || matches!(index.kind, ExprKind::Int(0)))
        {
            *domain = Domain::Steps {
                first: index.clone(),
                last: index.clone(),
                by: None,
            };
        }
    }
    block
}

/// Whether a statement between two processes leaves them starting together.
fn is_declarative(stmt: &ast::Stmt) -> bool {
    matches!(
        stmt.kind,
        Written::Process(_)
            | Written::Declare(_)
            | Written::Symbols(_)
            | Written::Procedure(_)
            | Written::Monitor(_)
            | Written::Resource(..)
            | Written::Prose
            | Written::Skip
    ) || is_property(stmt)
}

fn is_property(stmt: &ast::Stmt) -> bool {
    matches!(
        stmt.kind,
        Written::Invariant(_) | Written::Bound(_) | Written::LeadsTo(..)
    )
}

impl Resolver<'_> {
    pub fn listing(&mut self, written: &ast::Block) {
        let written = &with_members(with_declarations(written));
        self.name_parties(written);
        let implicit = self.declare_implicit();
        let mut introduced = self.introduce_all(written, None);
        let monitors = self.introduce_monitors(written);
        let own = self.introduce_procedures(written, None);
        let mut block = Vec::from_iter(self.machine());
        for id in implicit {
            block.push(self.program.declaration_of(id));
        }
        // What is made of constants is there from the start, and so are the monitors.
        let is_early = |one: &Introduced<'_>| {
            one.decl
                .init
                .as_ref()
                .is_none_or(|init| self.is_constant(init))
        };
        let (early, late): (Vec<_>, Vec<_>) = introduced.drain(..).partition(is_early);
        for one in &early {
            self.define_shared(one, &mut block);
        }
        for (monitor, stmt) in &monitors {
            self.define_monitor(*monitor, stmt);
        }
        self.define_procedures(written, &own);
        block.extend(self.scoped(true, |this| this.main(written, late, &monitors)));
        self.program.main = self.finished(block);
        self.check_ports();
        self.check_for_processes(written);
    }

    /// The processors of a listing whose words disable interrupts.
    fn machine(&mut self) -> Option<Stmt> {
        let line = self.known.interrupts?;
        let count = self
            .defined(&ast::Name::new("processors", At::line(line)))
            .unwrap_or_else(|| {
                self.log
                    .assume(line, "The machine has 2 processors.", "-D processors=1");
                self.program.fixed(Value::Int(2))
            });
        let site = self.program.texts.quote(line, "processors");
        Some(Stmt::new(
            site,
            StmtKind::Do(Expr::Function(Function::Processors, vec![count])),
        ))
    }

    /// The statements of the listing in their order, but for the declarations that have been made.
    fn main(
        &mut self,
        written: &ast::Block,
        late: Vec<Introduced<'_>>,
        monitors: &[(MonitorId, &ast::Stmt)],
    ) -> Block {
        let mut block = Vec::new();
        let mut late = late.into_iter().peekable();
        let mut unopened = monitors.iter().peekable();
        let mut waiting: Vec<(&ast::Stmt, &ast::Process)> = Vec::new();
        let last_process = written
            .iter()
            .rposition(|stmt| matches!(stmt.kind, Written::Process(_)));
        for (position, stmt) in written.iter().enumerate() {
            let is_late = late.peek().is_some_and(|one| std::ptr::eq(one.stmt, stmt));
            // A monitor is made where it stands, or before the first code that could call it.
            let may_call = !is_declarative(stmt) || is_late;
            let is_due =
                |(_, monitor): &&(MonitorId, &ast::Stmt)| may_call || monitor.at <= stmt.at;
            while let Some((monitor, stmt)) = unopened.next_if(is_due) {
                self.at_site(stmt, &mut block, |_, _| Some(StmtKind::Open(*monitor)));
            }
            if !is_declarative(stmt) || is_late && last_process.is_some_and(|last| position > last)
            {
                self.start(&mut waiting, &mut block);
            }
            while let Some(one) = late.next_if(|one| std::ptr::eq(one.stmt, stmt)) {
                self.define_shared(&one, &mut block);
            }
            match &stmt.kind {
                Written::Process(process) => waiting.push((stmt, process)),
                Written::Prose if !waiting.is_empty() || last_process.is_some() => {
                    self.log.warn(
                        Code::OutsideProcess,
                        stmt.at,
                        "these words stand in no process, and are left out",
                    );
                }
                _ if is_declarative(stmt)
                    && !is_property(stmt)
                    && !matches!(stmt.kind, Written::Prose) => {}
                _ => {
                    self.warn_of_wait(stmt, position, last_process, &block);
                    self.statement(stmt, &mut block);
                }
            }
        }
        self.start(&mut waiting, &mut block);
        block
    }

    /// Warns of a statement that keeps the processes below it from starting with those above.
    fn warn_of_wait(
        &mut self,
        stmt: &ast::Stmt,
        position: usize,
        last_process: Option<usize>,
        block: &Block,
    ) {
        let follows = matches!(
            block.last(),
            Some(Stmt {
                kind: StmtKind::Start {
                    are_processes: true,
                    ..
                },
                ..
            })
        );
        if follows
            && last_process.is_some_and(|last| position < last)
            && !self.known.states_properties
        {
            let text = "this statement stands between processes, so those below it would start \
                        only when those above have ended; move it into a process, or above \
                        them all";
            self.log.error(Code::OutsideProcess, stmt.at, text);
        }
    }

    fn start(&mut self, waiting: &mut Vec<(&ast::Stmt, &ast::Process)>, block: &mut Block) {
        let processes: Vec<&ast::Process> = waiting.iter().map(|&(_, process)| process).collect();
        if let Some(&(first, _)) = waiting.first() {
            self.at_site(first, block, |this, _| Some(this.processes(&processes)));
        }
        waiting.clear();
    }

    fn name_parties(&mut self, written: &ast::Block) {
        let mut singles = HashSet::new();
        for stmt in written {
            let Written::Process(ast::Process { name, arm, .. }) = &stmt.kind else {
                continue;
            };
            let party = self.directory.party_or(name, || {
                self.program.parties.push(Party {
                    name: name.text.clone(),
                    members: Vec::new(),
                    is_family: false,
                })
            });
            self.program.parties[party].is_family |= !arm.quantifiers.is_empty();
            if arm.quantifiers.is_empty() && !singles.insert(&name.text) {
                let text = format!(
                    "there is already a process `{}`; rename one, or if they are two versions, \
                     check each by itself",
                    name.text
                );
                self.log.error(Code::DeclaredTwice, name.at, text);
            }
        }
    }

    fn check_for_processes(&mut self, written: &ast::Block) {
        let is_code =
            |stmt: &ast::Stmt| !is_declarative(stmt) || matches!(stmt.kind, Written::Process(_));
        if written.iter().any(is_code) || !self.log.errors.is_empty() {
            return;
        }
        let monitor = written.iter().find_map(|stmt| match &stmt.kind {
            Written::Monitor(monitor) => Some(monitor),
            _ => None,
        });
        let Some(monitor) = monitor else {
            let at = written.first().map(|first| first.at).unwrap_or_default();
            return self.log.error(
                Code::NothingToRun,
                at,
                format!(
                    "there is no `process` and no `{}` here, so there is nothing to run",
                    self.notation.phrases.co
                ),
            );
        };
        let place = if self.notation.is_compiled {
            "below it, in place of any main block"
        } else {
            "below it"
        };
        let text = format!(
            "the monitor `{}` has no callers, so there is nothing to run; paste these {place}, and \
             make them call it as the exercise says:\n{}",
            monitor.name.text,
            callers::callers(monitor, &self.notation.phrases)
        );
        self.log
            .warnings
            .retain(|warning| warning.code != Code::NeverCalled);
        self.log.error(Code::NoCallers, monitor.name.at, text);
    }

    /// Makes the variables that a listing or a monitor declares, and brings them into scope.
    fn introduce_all<'a>(
        &mut self,
        written: &'a ast::Block,
        monitor: Option<MonitorId>,
    ) -> Vec<Introduced<'a>> {
        let mut all = Vec::new();
        let mut storages = Vec::new();
        for stmt in written {
            let decls = match &stmt.kind {
                Written::Declare(decls) => self.share_first_value(decls),
                Written::Symbols(names) => {
                    self.symbols(names);
                    continue;
                }
                _ => continue,
            };
            for decl in decls {
                let is_served = matches!(decl.ty, Type::Operation(_))
                    && procedures(written).any(|procedure| procedure.name.key == decl.name.key);
                if is_served || self.is_repeated(&decl) {
                    continue;
                }
                let storage = match monitor {
                    Some(monitor) => self.program.new_member(monitor),
                    None => self.program.new_global(),
                };
                let id = self.introduce(&decl, storage);
                self.scopes.bind(&decl.name, id);
                storages.push(storage);
                all.push(Introduced { stmt, decl, id });
            }
        }
        for (one, storage) in all.iter().zip(storages) {
            self.demote_if_variable(&one.decl, one.id, storage);
        }
        all
    }

    /// Whether a variable of this name and kind is declared above. Then this one is left out.
    fn is_repeated(&mut self, decl: &Decl) -> bool {
        let twin = self
            .scopes
            .twin(&decl.name)
            .filter(|&id| self.is_declared(id));
        let Some(twin) = twin.map(|id| &self.program.variables[id]) else {
            return false;
        };
        if twin.ty.is_object() != decl.ty.is_object() {
            return false;
        }
        let text = format!(
            "`{}` is already declared on line {}",
            decl.name.text, twin.at.line
        );
        if decl.init.is_some() || twin.dimensions.len() != decl.dimensions.len() {
            self.log.error(
                Code::DeclaredTwice,
                decl.name.at,
                format!("{text}; remove one, or rename it"),
            );
        } else {
            self.log.warn(
                Code::DeclaredTwice,
                decl.name.at,
                format!("{text}, so this one is left out"),
            );
        }
        true
    }

    fn define_shared(&mut self, Introduced { stmt, decl, id }: &Introduced<'_>, block: &mut Block) {
        self.at_site(stmt, block, |this, _| {
            this.define(decl, *id);
            (this.program.variables[*id].storage != Storage::Constant)
                .then_some(StmtKind::Declare(*id))
        });
    }
}
