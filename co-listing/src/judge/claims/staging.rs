//! Where the checker must be shown something for the claims: which work is watched, and where a
//! client arrives.

use std::collections::HashSet;

use cobegin_check::options::Claims;
use cobegin_claims::Claim;

use super::{binding, names};
use crate::program::{Block, Expr, Function, Operation, Program, Staging, Stmt, StmtKind, Use};

/// Whether a statement, or an expression outside its blocks, passes a test.
fn has_expr(program: &Program, stmt: &Stmt, test: &dyn Fn(&Expr) -> bool) -> bool {
    let mut is_so = false;
    for part in program.uses_of(stmt) {
        Use::visit(&part, &mut |expr| is_so |= test(expr));
    }
    is_so
}

fn any_statement(program: &Program, block: &Block, test: &dyn Fn(&Stmt) -> bool) -> bool {
    let mut is_so = false;
    program.visit_with_callees(block, &mut |stmt| is_so = is_so || test(stmt));
    is_so
}

/// Whether a block, or a procedure that it may call, has work with such a number.
pub fn holds(program: &Program, block: &Block, is_meant: &dyn Fn(u32) -> bool) -> bool {
    any_statement(program, block, &|stmt| {
        is_meant(stmt.site.serial)
            || has_expr(program, stmt, &|expr| match expr {
                Expr::Function(Function::Work(serial), _) => is_meant(*serial),
                Expr::Call(call) => is_meant(program.number_of(call.procedure)),
                _ => false,
            })
    })
}

/// Whether a process may have to wait in a block. A loop without that, such as one over the pages
/// of a job, is all one visit.
fn may_wait(program: &Program, block: &Block) -> bool {
    any_statement(program, block, &|stmt| match &stmt.kind {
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
    })
}

pub fn of(program: &Program, claims: &Claims) -> Staging {
    let (binding, needs) = (binding(claims), claims.needs());
    let mut staging = Staging {
        given: claims.given.clone(),
        constants: binding.constants.clone(),
        ..Staging::default()
    };
    if needs.all_work {
        staging.watched.extend(
            names::work(program)
                .iter()
                .map(|work| (work.number, Default::default())),
        );
    }
    let mut served: HashSet<u32> = HashSet::new();
    for claim in &claims.all {
        for used in claim.uses() {
            for &number in &binding.actions[&used.action.name.text] {
                let watched = staging.watched.entry(number).or_default();
                watched.is_named |= !claim.is_property;
                watched.has_start |= used.has_start;
                watched.arguments = watched.arguments.max(used.arguments);
                served.extend(used.clients.map(|_| number));
            }
        }
    }
    if needs.arrivals {
        add_clients(program, &served, needs.all_work, &mut staging);
        for family in claims
            .all
            .iter()
            .flat_map(Claim::uses)
            .filter_map(|used| used.clients)
        {
            add_served(program, &binding.families[&family.text], &mut staging);
        }
    }
    staging
}

/// Those who do watched work for themselves. Anyone may be waited for busily, so for that claim
/// `all` but servers can be away.
fn add_clients(program: &Program, served: &HashSet<u32>, all: bool, staging: &mut Staging) {
    let Staging {
        watched,
        clients,
        rounds,
        ..
    } = staging;
    let does = |block| {
        holds(program, block, &|number| {
            watched.contains_key(&number) && !served.contains(&number)
        })
    };
    for arm in program
        .arms()
        .into_iter()
        .filter(|arm| all && !arm.is_daemon || does(&arm.body.block))
    {
        clients.insert(arm.name.clone());
    }
    let outside = program
        .procedures
        .values()
        .filter(|procedure| procedure.monitor.is_none());
    for stmt in outside
        .flat_map(|procedure| &procedure.body.block)
        .chain(&program.main.block)
    {
        stmt.visit(&mut |stmt| {
            if let StmtKind::Loop(looping) = &stmt.kind
                && does(&looping.body)
                && (looping.is_endless || may_wait(program, &looping.body))
            {
                rounds.insert(stmt.site.serial, true);
            }
        });
    }
}

/// A family for which a server does the work. Each round of its outermost loop is a request.
fn add_served(program: &Program, family: &str, staging: &mut Staging) {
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
