//! `co`, processes, forks, barriers and regions.

use std::collections::BTreeSet;

use super::names::UnitId;
use super::{Resolver, Surroundings, Unit};
use crate::message::{At, Code};
use crate::notation::Habit;
use crate::program::{Arm, Block, Body, Contact, Expr, ExtentKind, Program, Stmt, StmtKind};
use crate::resolve::top::monitors;
use crate::resolve::{assign, control, expr, stmt};
use crate::syntax::ast::{self, ExprKind, Name, StmtKind as Written};

/// Whether `test` holds for a statement of the block, at any depth.
fn has(block: &Block, test: impl Fn(&StmtKind) -> bool) -> bool {
    let mut found = false;
    for stmt in block {
        stmt.visit(&mut |inner| found |= test(&inner.kind));
    }
    found
}

/// Whether a process's code ends in a loop that never ends.
pub fn is_endless(block: &Block) -> bool {
    block.iter().any(|stmt| match &stmt.kind {
        StmtKind::Loop(looping) => looping.is_endless,
        StmtKind::Block(scope) => is_endless(&scope.block),
        _ => false,
    })
}

/// Resolves code that has locals of its own.
pub fn unit<T>(
    resolver: &mut Resolver<'_>,
    unit: Unit,
    resolve: impl FnOnce(&mut Resolver<'_>) -> (Block, T),
) -> (Body, T) {
    let outer = std::mem::replace(&mut resolver.unit, unit);
    resolver.scopes.open();
    let (block, rest) = resolver.within(Surroundings::default(), resolve);
    resolver.scopes.close();
    let body = finished(resolver, block);
    resolver.unit = outer;
    (body, rest)
}

/// The current unit's code, after the declarations of its undeclared locals.
pub fn finished(resolver: &mut Resolver<'_>, code: Block) -> Body {
    let mut implicit = Vec::from_iter(resolver.unit.implicit.values().copied());
    implicit.sort_unstable();
    let mut block = Vec::new();
    for id in implicit {
        let variable = &resolver.program.variables[id];
        let name = variable.name.clone();
        let site = resolver.program.texts.quote(variable.at.line, &name);
        block.push(Stmt::new(site, StmtKind::Declare(id)));
    }
    block.extend(code);
    Body {
        block,
        slots: resolver.unit.slots,
    }
}

fn arm_surroundings(resolver: &Resolver<'_>, at: At, is_family: bool) -> Surroundings {
    Surroundings {
        arm: Some((at, is_family)),
        first_own_slot: resolver.unit.slots,
        has_barrier: is_family || resolver.around.has_barrier,
        ..Surroundings::default()
    }
}

/// Whether an arm calls a procedure that never returns.
fn calls_endless(program: &Program, block: &Block) -> bool {
    block.iter().any(|stmt| match &stmt.kind {
        StmtKind::Do(Expr::Call(call)) => {
            is_endless(&program.procedures[call.procedure].body.block)
        }
        _ => false,
    })
}

/// The name of an arm that is one call, in the dialects whose processes are started so. With it
/// comes the procedure, if other arms may call that with other arguments.
fn called_by(resolver: &Resolver<'_>, arm: &ast::Arm) -> Option<(String, Option<String>)> {
    let [
        ast::Stmt {
            text,
            kind: Written::Expr(expr),
            ..
        },
    ] = &arm.body[..]
    else {
        return None;
    };
    let family = match &expr.kind {
        _ if !resolver.notation.meanings.names_arms_by_calls => return None,
        ExprKind::Call(call) => match &call.callee.kind {
            ExprKind::Name(callee) if !call.args.is_empty() => Some(callee.text.clone()),
            _ => None,
        },
        ExprKind::Name(_) => None,
        _ => return None,
    };
    let stem = text
        .split('(')
        .next()
        .filter(|_| !arm.quantifiers.is_empty());
    let name = stem.unwrap_or(text.trim_end_matches("()")).to_owned();
    Some((name, family))
}

pub fn co(resolver: &mut Resolver<'_>, at: At, written: &[ast::Arm]) -> StmtKind {
    resolver.forbid_in_action(at, "start processes");
    let mut arms = Vec::new();
    for (index, arm) in written.iter().enumerate() {
        let is_family = !arm.quantifiers.is_empty();
        let start = arm.body.first().map_or(at, |first| first.at);
        let around = arm_surroundings(resolver, start, is_family);
        resolver.scopes.open();
        let ranges = arm
            .quantifiers
            .iter()
            .map(|one| control::range(resolver, one, ExtentKind::Family))
            .collect();
        let held = std::mem::take(&mut resolver.unit.held);
        let block = resolver.within(around, |resolver| stmt::outer_block(resolver, &arm.body));
        resolver.unit.held = held;
        resolver.scopes.close();
        resolver.program.traits.is_endless |=
            is_endless(&block) || calls_endless(&resolver.program, &block);
        let is_alone = written.len() == 1 || is_family && index == 0;
        let (name, callee) = match called_by(resolver, arm) {
            Some(called) => called,
            None if is_alone => ("arm".to_owned(), None),
            None => (format!("arm {}", index + 1), None),
        };
        arms.push(Arm {
            family: is_family.then(|| name.clone()).or(callee),
            name,
            line: start.line,

            is_daemon: false,
            ranges,
            has_barrier: is_family && has(&block, |kind| matches!(kind, StmtKind::Barrier)),
            body: Body { block, slots: 0 },
        });
    }
    StmtKind::Start {
        arms,
        are_processes: false,
    }
}

/// Whether the endless processes have to do with some that end, or else with nobody at all.
fn have_clients(program: &Program, arms: &[Arm], endless: &[bool]) -> bool {
    let contacts_of = |wanted: bool| -> BTreeSet<Contact> {
        let own = arms
            .iter()
            .zip(endless)
            .filter(|&(_, &is_endless)| is_endless == wanted);
        own.take(100)
            .flat_map(|(arm, _)| program.contacts(&arm.body.block))
            .collect()
    };
    let of_servers = contacts_of(true);
    endless.contains(&false)
        && (of_servers.is_empty() || !of_servers.is_disjoint(&contacts_of(false)))
}

/// Processes that start together.
pub fn processes(resolver: &mut Resolver<'_>, written: &[&ast::Process]) -> StmtKind {
    let mut arms: Vec<Arm> = written.iter().map(|one| process(resolver, one)).collect();
    let endless: Vec<bool> = arms.iter().map(|arm| is_endless(&arm.body.block)).collect();
    let is_client = |(arm, &is_endless): (&Arm, &bool)| {
        arm.is_daemon
            || is_endless
                && has(&arm.body.block, |kind| {
                    matches!(kind, StmtKind::Critical(..) | StmtKind::Reach(_))
                })
    };
    let has_servers = resolver.options.guesses(Habit::Servers)
        && have_clients(&resolver.program, &arms, &endless)
        && !arms.iter().zip(&endless).any(is_client);
    for (arm, is_endless) in arms.iter_mut().zip(endless) {
        if is_endless && has_servers {
            arm.is_daemon = true;
            resolver.program.traits.has_guessed_servers = true;
            let text = format!(
                "`{}` is a server: it may be left waiting for work when the others have ended.",
                arm.name
            );
            resolver.log.assume(arm.line, text, Habit::Servers.flag());
        }
        resolver.program.traits.is_endless |= is_endless && !arm.is_daemon;
        resolver.program.traits.has_guessed_servers |=
            arm.is_daemon && resolver.options.assumed.contains(&Habit::Servers);
    }
    StmtKind::Start {
        arms,
        are_processes: true,
    }
}

fn process(resolver: &mut Resolver<'_>, process: &ast::Process) -> Arm {
    let ast::Process {
        name,
        is_daemon,
        arm,
        ..
    } = process;
    let party = resolver
        .directory
        .party(name)
        .expect("each process has been named");
    let is_family = !arm.quantifiers.is_empty();
    let own = Unit {
        id: UnitId {
            at: name.at,
            monitor: None,
        },
        party: Some(party),
        ..Unit::default()
    };
    let (body, ranges) = unit(resolver, own, |resolver| {
        let ranges: Vec<_> = arm
            .quantifiers
            .iter()
            .map(|one| control::range(resolver, one, ExtentKind::Family))
            .collect();
        resolver.around.has_barrier = is_family;
        resolver.unit.indices = ranges.iter().map(|range| range.variable).collect();
        (stmt::outer_block(resolver, &arm.body), ranges)
    });
    let members = ranges
        .first()
        .map(|range| (range.first.clone(), range.last.clone()));
    resolver.program.parties[party].members.extend(members);
    Arm {
        name: name.text.clone(),
        family: is_family.then(|| name.text.clone()),
        line: name.at.line,
        is_daemon: *is_daemon,
        ranges,
        has_barrier: is_family && has(&body.block, |kind| matches!(kind, StmtKind::Barrier)),
        body,
    }
}

pub fn fork(
    resolver: &mut Resolver<'_>,
    at: At,
    handle: Option<&ast::Expr>,
    body: &ast::Block,
) -> StmtKind {
    resolver.forbid_in_action(at, "fork");
    resolver.scopes.note_fork();
    let around = arm_surroundings(resolver, at, true);
    let mut block = resolver.within(around, |resolver| stmt::outer_block(resolver, body));
    let mut name = format!("fork of line {}", at.line);
    if let [
        ast::Stmt {
            kind:
                Written::Expr(ast::Expr {
                    kind: ExprKind::Call(call),
                    ..
                }),
            ..
        },
    ] = &body[..]
    {
        name = call
            .callee
            .root()
            .map_or(name, |callee| callee.text.clone());
    }
    // The value of a call is that of its fork.
    if let [Stmt { kind, .. }] = &mut block[..]
        && let StmtKind::Do(value) = kind
    {
        *kind = StmtKind::Return(Some(value.clone()));
    }
    let handle = handle.map(|handle| assign::target(resolver, handle));
    StmtKind::Fork {
        handle,
        name,
        body: block,
    }
}

pub fn barrier(resolver: &mut Resolver<'_>, at: At) -> StmtKind {
    resolver.forbid_in_action(at, "wait at a barrier");
    if !resolver.around.has_barrier {
        let text = "`barrier;` belongs in a family of processes or arms; elsewhere declare \
                    `barrier b(n);` and write `b(i);`";
        resolver.log.error(Code::Misplaced, at, text);
    }
    StmtKind::Barrier
}

pub fn region(
    resolver: &mut Resolver<'_>,
    name: &Name,
    condition: Option<&ast::Expr>,
    body: &ast::Block,
) -> Option<StmtKind> {
    resolver.forbid_in_action(name.at, "enter a region");
    let found = resolver.directory.monitor(name);
    let Some(resource) = found.filter(|&id| resolver.program.monitors[id].is_resource) else {
        let text = format!(
            "`{0}` is no resource; declare it with `resource {0} {{ int x = 0; }}`",
            name.text
        );
        resolver.log.error(Code::UndeclaredName, name.at, text);
        return None;
    };
    resolver.scopes.open();
    monitors::bind_members(resolver, resource);
    let condition = condition.map(|condition| expr::condition(resolver, condition));
    let body = stmt::block(resolver, body);
    resolver.scopes.close();
    Some(StmtKind::Region {
        resource,
        condition,
        body,
    })
}
