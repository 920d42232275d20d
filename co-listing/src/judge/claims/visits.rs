//! Where a client arrives: before its first statement, and at the top of a loop whose rounds are
//! visits of their own.
//!
//! A client that is away is held still, so it must hold nothing there. In
//! `P(m); while (left > 0) { left--; V(m); Work(); P(m); }` it would keep all others out for ever.

use std::collections::HashSet;

use super::names;
use super::staging::{any_statement, has_expr, holds};
use crate::program::{Expr, Loop, Operation, Program, Staging, Stmt, StmtKind, VariableId};

/// How many calls deep the way to an action is followed.
const DEEPEST_CALL: usize = 4;

/// Whether it is a try for a spin lock.
pub fn is_try(expr: &Expr) -> bool {
    use Operation::{CompareAndExchange, CompareAndSwap, Swap, TestAndSet, TryAcquire};
    matches!(
        expr,
        Expr::On(
            TestAndSet | Swap | CompareAndSwap | CompareAndExchange | TryAcquire,
            ..
        )
    )
}

/// Whether a process may be held up by a statement itself, apart from its blocks.
fn waits_at(program: &Program, stmt: &Stmt) -> bool {
    match &stmt.kind {
        StmtKind::Loop(looping) if !looping.is_counted => true,
        StmtKind::Atomic(..)
        | StmtKind::Region { .. }
        | StmtKind::Barrier
        | StmtKind::Send { .. }
        | StmtKind::Receive { .. }
        | StmtKind::Output(..)
        | StmtKind::Select { .. } => true,
        _ => has_expr(program, stmt, &|expr| match expr {
            Expr::On(Operation::Acquire(_) | Operation::Arrive | Operation::Invoke, ..) => true,
            Expr::On(..) => is_try(expr),
            Expr::Call(call) => call.entrance.is_some(),
            _ => false,
        }),
    }
}

fn may_wait(program: &Program, block: &[Stmt]) -> bool {
    any_statement(program, block, &|stmt| waits_at(program, stmt))
}

/// Whether a block has a way in to some work: something to wait at, and then the work.
fn has_entry(
    program: &Program,
    block: &[Stmt],
    is_meant: &dyn Fn(u32) -> bool,
    calls: usize,
) -> bool {
    let Some(last) = block
        .iter()
        .rposition(|stmt| holds(program, std::slice::from_ref(stmt), is_meant))
    else {
        return false;
    };
    let stmt = &block[last];
    let callees = program
        .callees(stmt)
        .into_iter()
        .filter(|_| calls < DEEPEST_CALL);
    may_wait(program, &block[..last])
        || waits_at(program, stmt)
        || stmt
            .blocks()
            .into_iter()
            .any(|inner| has_entry(program, inner, is_meant, calls))
        || callees.into_iter().any(|id| {
            has_entry(
                program,
                &program.procedures[id].body.block,
                is_meant,
                calls + 1,
            )
        })
}

/// Each loop of a body that stands outside every lock which the body takes and gives back.
fn unlocked_loops(body: &[Stmt]) -> Vec<(&Stmt, &Loop)> {
    let mut held: Vec<(VariableId, usize)> = Vec::new();
    let mut loops: Vec<Option<(&Stmt, &Loop)>> = Vec::new();
    for stmt in body {
        stmt.visit(&mut |stmt| match &stmt.kind {
            StmtKind::Loop(looping) => loops.push(Some((stmt, looping))),
            StmtKind::Do(Expr::On(Operation::Acquire(_), place, _)) if place.indices.is_empty() => {
                held.retain(|&(lock, _)| lock != place.variable);
                held.push((place.variable, loops.len()));
            }
            StmtKind::Do(Expr::On(Operation::Release(_), place, _)) => {
                for (_, first) in held.extract_if(.., |(lock, _)| *lock == place.variable) {
                    loops[first..].fill(None);
                }
            }
            _ => {}
        });
    }
    loops.into_iter().flatten().collect()
}

/// The loops whose last statement asks for the next round, as the one before the loop has for the
/// first: `send ask(id); while (true) { receive go[id](); Use(); send ask(id); }`. At their top a
/// client has arrived already.
fn asking_ahead(program: &Program) -> HashSet<u32> {
    let mut blocks = Vec::from_iter(bodies(program));
    program.visit(&mut |stmt| blocks.extend(stmt.blocks().into_iter().map(|block| &block[..])));
    let is_signal = |expr: &Expr| matches!(expr, Expr::On(Operation::Release(_), ..));
    let mut loops = HashSet::new();
    for pair in blocks.into_iter().flat_map(|block| block.windows(2)) {
        if let [before, stmt] = pair
            && let StmtKind::Loop(looping) = &stmt.kind
            && looping
                .body
                .last()
                .is_some_and(|last| last.site.text == before.site.text)
            && (waits_at(program, before) || has_expr(program, before, &is_signal))
        {
            loops.insert(stmt.site.serial);
        }
    }
    loops
}

/// The first statement of each process at which it can wait. It holds nothing when it gets there.
fn first_waits(program: &Program) -> HashSet<u32> {
    let waits = |stmt: &&Stmt| may_wait(program, std::slice::from_ref(stmt));
    let firsts = program
        .arms()
        .into_iter()
        .filter_map(|arm| arm.body.block.iter().find(waits));
    firsts.map(|stmt| stmt.site.serial).collect()
}

/// The code of each process, and of each procedure outside the monitors.
fn bodies(program: &Program) -> impl Iterator<Item = &[Stmt]> {
    let outside = program
        .procedures
        .values()
        .filter(|procedure| procedure.monitor.is_none());
    let arms = program.arms().into_iter().map(|arm| &arm.body);
    arms.chain(outside.map(|procedure| &procedure.body))
        .map(|body| &body.block[..])
}

/// Those who do watched work for themselves. Anyone may be waited for busily, so for that claim
/// `all` but servers can be away.
pub fn add_clients(program: &Program, served: &HashSet<u32>, all: bool, staging: &mut Staging) {
    let Staging {
        watched,
        clients,
        rounds,
        ..
    } = staging;
    let is_own = |number| watched.contains_key(&number) && !served.contains(&number);
    let (ahead, firsts) = (asking_ahead(program), first_waits(program));
    for arm in program.arms() {
        if all && !arm.is_daemon || holds(program, &arm.body.block, &is_own) {
            clients.insert(arm.name.clone());
        }
    }
    for (
        stmt,
        Loop {
            body, is_endless, ..
        },
    ) in bodies(program).flat_map(unlocked_loops)
    {
        let is_free = || {
            let is_visit = if may_wait(program, body) {
                firsts.contains(&stmt.site.serial)
            } else {
                *is_endless
            };
            is_visit && holds(program, body, &is_own)
        };
        if !ahead.contains(&stmt.site.serial) && (has_entry(program, body, &is_own, 0) || is_free())
        {
            rounds.insert(stmt.site.serial, true);
        }
    }
}

/// A family for which a server does the work. Each round of its outermost loop is a request.
pub fn add_served(program: &Program, family: &str, staging: &mut Staging) {
    let ahead = asking_ahead(program);
    for arm in program
        .arms()
        .into_iter()
        .filter(|arm| names::family(arm) == family)
    {
        staging.clients.insert(arm.name.clone());
        let mut todo = Vec::from_iter(&arm.body.block);
        while let Some(stmt) = todo.pop() {
            match &stmt.kind {
                StmtKind::Loop(looping)
                    if (looping.is_endless || looping.is_counted)
                        && may_wait(program, &looping.body)
                        && !ahead.contains(&stmt.site.serial) =>
                {
                    staging.rounds.insert(stmt.site.serial, false);
                }
                StmtKind::Block(scope) => todo.extend(&scope.block),
                _ => {}
            }
        }
    }
}
