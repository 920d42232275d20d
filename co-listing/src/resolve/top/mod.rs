//! The top of a listing and of each monitor. All that is declared there is in sight everywhere, so
//! the order of declarations, monitors and processes does not matter.
//!
//! This folder may use all of the resolver.

pub mod callers;
mod counts;
pub mod monitors;
pub mod procedures;

use std::collections::{HashMap, HashSet};

use super::Resolver;
use crate::message::{At, Code};
use crate::program::{
    Block, Expr, Function, MonitorId, Party, Stmt, StmtKind, Storage, Value, VariableId,
};
use crate::resolve::message::ports;
use crate::resolve::names::implicit;
use crate::resolve::{concurrent, declare, stmt};
use crate::syntax::ast::{self, Decl, Domain, ExprKind, StmtKind as Written, Type};

use crate::syntax::parse::extras::lower::with_declarations;
use procedures::declared_in;

/// A declaration at the top, whose variable exists and is still to be defined.
struct Introduced<'a> {
    stmt: &'a ast::Stmt,
    decl: Decl,
    id: VariableId,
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
            | Written::Assume(_)
    ) || is_property(stmt)
}

fn is_property(stmt: &ast::Stmt) -> bool {
    matches!(
        stmt.kind,
        Written::Invariant(_) | Written::Bound(_) | Written::LeadsTo(..)
    )
}

pub fn listing(resolver: &mut Resolver<'_>, written: &ast::Block) {
    let written = &counts::with_counts(resolver, with_members(with_declarations(written)));
    name_parties(resolver, written);
    let implicit = implicit::declare_implicit(resolver);
    let mut introduced = introduce_all(resolver, written, None);
    let monitors = monitors::introduce_monitors(resolver, written);
    let own = procedures::introduce_procedures(resolver, written, None);
    let mut block = Vec::from_iter(machine(resolver));
    for id in implicit {
        block.push(resolver.program.declaration_of(id));
    }
    // What is made of constants is there from the start, and so are the monitors.
    let is_early = |one: &Introduced<'_>| {
        one.decl
            .init
            .as_ref()
            .is_none_or(|init| declare::is_constant(resolver, init))
    };
    let (early, late): (Vec<_>, Vec<_>) = introduced.drain(..).partition(is_early);
    for one in &early {
        define_shared(resolver, one, &mut block);
    }
    for (monitor, stmt) in &monitors {
        monitors::define_monitor(resolver, *monitor, stmt);
    }
    procedures::define_procedures(resolver, written, &own);
    block.extend(stmt::scoped(resolver, true, |resolver| {
        main(resolver, written, late, &monitors)
    }));
    resolver.program.traits.has_endless_main = concurrent::is_endless(&block);
    resolver.program.main = concurrent::finished(resolver, block);
    ports::check_ports(resolver);
    check_for_processes(resolver, written);
}

/// The processors of a listing whose words disable interrupts.
fn machine(resolver: &mut Resolver<'_>) -> Option<Stmt> {
    let line = resolver.known.interrupts?;
    let count = implicit::defined(
        resolver,
        &ast::Name::new("processors", At::line(line)),
        None,
    )
    .unwrap_or_else(|| {
        resolver
            .log
            .assume(line, "The machine has 2 processors.", "-D processors=1");
        resolver.program.fixed(Value::Int(2))
    });
    let site = resolver.program.texts.quote(line, "processors");
    Some(Stmt::new(
        site,
        StmtKind::Do(Expr::Function(Function::Processors, vec![count])),
    ))
}

/// The statements of the listing in their order, but for the declarations that have been made.
fn main(
    resolver: &mut Resolver<'_>,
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
        let is_due = |(_, monitor): &&(MonitorId, &ast::Stmt)| may_call || monitor.at <= stmt.at;
        while let Some((monitor, stmt)) = unopened.next_if(is_due) {
            stmt::at_site(resolver, stmt, &mut block, |_, _| {
                Some(StmtKind::Open(*monitor))
            });
        }
        if !is_declarative(stmt) || is_late && last_process.is_some_and(|last| position > last) {
            start(resolver, &mut waiting, &mut block);
        }
        while let Some(one) = late.next_if(|one| std::ptr::eq(one.stmt, stmt)) {
            define_shared(resolver, &one, &mut block);
        }
        match &stmt.kind {
            Written::Process(process) => waiting.push((stmt, process)),
            Written::Prose if !waiting.is_empty() || last_process.is_some() => {
                resolver.log.warn(
                    Code::OutsideProcess,
                    stmt.at,
                    "these words stand in no process, and are left out",
                );
            }
            _ if is_declarative(stmt)
                && !is_property(stmt)
                && !matches!(stmt.kind, Written::Prose) => {}
            _ => {
                warn_of_wait(resolver, stmt, position, last_process, &block);
                stmt::statement(resolver, stmt, &mut block);
            }
        }
    }
    start(resolver, &mut waiting, &mut block);
    block
}

/// Warns of a statement that keeps the processes below it from starting with those above.
fn warn_of_wait(
    resolver: &mut Resolver<'_>,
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
        && (!resolver.known.states_properties || stmt.is_of_outline())
    {
        let text = "this statement stands between processes, so those below it would start only \
                    when those above have ended; move it into a process, or above them all";
        resolver.log.error(Code::OutsideProcess, stmt.at, text);
    }
}

fn start(
    resolver: &mut Resolver<'_>,
    waiting: &mut Vec<(&ast::Stmt, &ast::Process)>,
    block: &mut Block,
) {
    let processes: Vec<&ast::Process> = waiting.iter().map(|&(_, process)| process).collect();
    if let Some(&(first, _)) = waiting.first() {
        stmt::at_site(resolver, first, block, |resolver, _| {
            Some(concurrent::processes(resolver, &processes))
        });
    }
    waiting.clear();
}

fn name_parties(resolver: &mut Resolver<'_>, written: &ast::Block) {
    let mut singles = HashSet::new();
    for stmt in written {
        let Written::Process(ast::Process { name, arm, .. }) = &stmt.kind else {
            continue;
        };
        let party = resolver.directory.party_or(name, || {
            resolver.program.parties.push(Party {
                name: name.text.clone(),
                members: Vec::new(),
                is_family: false,
            })
        });
        resolver.program.parties[party].is_family |= !arm.quantifiers.is_empty();
        if arm.quantifiers.is_empty() && !singles.insert(&name.text) {
            let text = format!(
                "there is already a process `{}`; rename one, or if they are two versions, check \
                 each by itself",
                name.text
            );
            resolver.log.error(Code::DeclaredTwice, name.at, text);
        }
    }
}

fn check_for_processes(resolver: &mut Resolver<'_>, written: &ast::Block) {
    let is_code =
        |stmt: &ast::Stmt| !is_declarative(stmt) || matches!(stmt.kind, Written::Process(_));
    if written.iter().any(is_code) || !resolver.log.errors.is_empty() {
        return;
    }
    let monitor = written.iter().find_map(|stmt| match &stmt.kind {
        Written::Monitor(monitor) => Some(monitor),
        _ => None,
    });
    let Some(monitor) = monitor else {
        let at = written.first().map(|first| first.at).unwrap_or_default();
        return resolver.log.error(
            Code::NothingToRun,
            at,
            format!(
                "there is no `process` and no `{}` here, so there is nothing to run",
                resolver.notation.phrases.co
            ),
        );
    };
    let place = if resolver.notation.is_compiled {
        "below it, in place of any main block"
    } else {
        "below it"
    };
    let text = format!(
        "the monitor `{}` has no callers, so there is nothing to run; paste these {place}, and \
         make them call it as the exercise says:\n{}",
        monitor.name.text,
        callers::callers(monitor, &resolver.notation.phrases)
    );
    resolver
        .log
        .warnings
        .retain(|warning| warning.code != Code::NeverCalled);
    resolver.log.error(Code::NoCallers, monitor.name.at, text);
}

/// Makes the variables that a listing or a monitor declares, and brings them into scope.
fn introduce_all<'a>(
    resolver: &mut Resolver<'_>,
    written: &'a ast::Block,
    monitor: Option<MonitorId>,
) -> Vec<Introduced<'a>> {
    let mut all = Vec::new();
    let mut storages = Vec::new();
    for stmt in written {
        let decls = match &stmt.kind {
            Written::Declare(decls) => declare::share_first_value(resolver, decls),
            Written::Symbols(names) => {
                stmt::symbols(resolver, names);
                continue;
            }
            _ => continue,
        };
        for decl in decls {
            let is_served = matches!(decl.ty, Type::Operation(_))
                && declared_in(written).any(|procedure| procedure.name.key == decl.name.key);
            if is_served || is_repeated(resolver, &decl) {
                continue;
            }
            let storage = match monitor {
                Some(monitor) => resolver.program.new_member(monitor),
                None => resolver.program.new_global(),
            };
            let id = declare::introduce(resolver, &decl, storage);
            resolver.scopes.bind(&decl.name, id);
            storages.push(storage);
            all.push(Introduced { stmt, decl, id });
        }
    }
    for (one, storage) in all.iter().zip(storages) {
        declare::demote_if_variable(resolver, &one.decl, one.id, storage);
    }
    all
}

/// Whether a variable of this name and kind is declared above. Then this one is left out.
fn is_repeated(resolver: &mut Resolver<'_>, decl: &Decl) -> bool {
    let twin = resolver
        .scopes
        .twin(&decl.name)
        .filter(|&id| resolver.is_declared(id));
    let Some(twin) = twin.map(|id| &resolver.program.variables[id]) else {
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
        resolver.log.error(
            Code::DeclaredTwice,
            decl.name.at,
            format!("{text}; remove one, or rename it"),
        );
    } else {
        resolver.log.warn(
            Code::DeclaredTwice,
            decl.name.at,
            format!("{text}, so this one is left out"),
        );
    }
    true
}

fn define_shared(
    resolver: &mut Resolver<'_>,
    Introduced { stmt, decl, id }: &Introduced<'_>,
    block: &mut Block,
) {
    stmt::at_site(resolver, stmt, block, |resolver, _| {
        declare::define(resolver, decl, *id);
        (resolver.program.variables[*id].storage != Storage::Constant)
            .then_some(StmtKind::Declare(*id))
    });
}
