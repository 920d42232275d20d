//! Where a client arrives: before its first statement, and at the top of a loop whose rounds are
//! visits of their own.
//!
//! A client that is away is held still, so it must hold nothing there. In
//! `P(m); while (left > 0) { left--; V(m); Work(); P(m); }` it would keep all others out for ever.

use std::collections::HashSet;

use super::names;
use super::staging::{any_statement, has_expr, holds};
use crate::program::{Expr, Loop, Operation, Program, Staging, Stmt, StmtKind, VariableId};
use crate::text::vocabulary;

/// How many calls deep the way to an action is followed.
const DEEPEST_CALL: usize = 4;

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
            Expr::On(operation, ..) => matches!(
                operation,
                Operation::Acquire(_)
                    | Operation::Arrive
                    | Operation::Invoke
                    | Operation::TestAndSet
                    | Operation::Swap
                    | Operation::CompareAndSwap
            ),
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
        let is_free = || *is_endless && !may_wait(program, body) && holds(program, body, &is_own);
        if has_entry(program, body, &is_own, 0) || is_free() {
            rounds.insert(stmt.site.serial, true);
        }
    }
}

/// A family for which a server does the work. Each round of its outermost loop is a request.
pub fn add_served(program: &Program, family: &str, staging: &mut Staging) {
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
                        && may_wait(program, &looping.body) =>
                {
                    staging.rounds.insert(stmt.site.serial, false);
                }
                StmtKind::Block(scope) => todo.extend(&scope.block),
                _ => {}
            }
        }
    }
}

/// The actions in loops that are no work: those that speak of waiting, as `// try again` does, and
/// any prose in a loop that goes round until a named action has been done. They must not make a
/// spin look like work, or a failed try like a visit.
pub fn idle_work(program: &Program, staging: &Staging) -> HashSet<u32> {
    let is_named = |number| staging.watched.contains_key(&number);
    let work = names::work(program);
    let mut idle = HashSet::new();
    program.visit(&mut |stmt| {
        let StmtKind::Loop(looping) = &stmt.kind else {
            return;
        };
        let is_retry =
            !looping.is_endless && !looping.is_counted && holds(program, &looping.body, &is_named);
        stmt.visit(&mut |inner| {
            let mut own = work
                .iter()
                .filter(|_| matches!(inner.kind, StmtKind::Action(_)))
                .filter(|one| one.number == inner.site.serial);
            if !is_named(inner.site.serial)
                && own.any(|one| {
                    is_retry && !one.is_code || vocabulary::IDLING.has_part_of(&one.name)
                })
            {
                idle.insert(inner.site.serial);
            }
        });
    });
    idle
}
