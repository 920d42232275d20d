//! The actions in loops that are no work. They must not make a spin look like work, or a failed try
//! like a visit.

use std::collections::HashMap;

use super::staging::{has_expr, holds};
use super::{names, visits};
use crate::program::{Loop, Program, Staging, Stmt, StmtKind};
use crate::text::vocabulary;

/// Whether a loop goes round until it has got a spin lock.
fn spins_for_lock(program: &Program, stmt: &Stmt, looping: &Loop) -> bool {
    let mut own = std::iter::once(stmt).chain(
        looping
            .body
            .iter()
            .filter(|inner| !matches!(inner.kind, StmtKind::Loop(_))),
    );
    own.any(|stmt| has_expr(program, stmt, &visits::is_try))
}

/// Notes as idle what speaks of waiting, as `// try again` does; any action in a spin for a lock; and
/// any prose in a loop that goes round until a named action has been done. Other prose is doubtful
/// if a round may have no other work, and so is the call in `while (turn != id) Look();`.
pub fn sort_work(program: &Program, staging: &mut Staging) {
    let Staging {
        watched,
        idle,
        doubtful,
        ..
    } = staging;
    let is_named = |number| watched.contains_key(&number);
    let work: HashMap<_, _> = names::work(program)
        .into_iter()
        .map(|one| (one.number, one))
        .collect();
    let is_surely_busy = |stmt: &Stmt| {
        is_named(stmt.site.serial)
            || work.get(&stmt.site.serial).is_some_and(|one| one.is_code)
            || matches!(stmt.kind, StmtKind::Receive { .. })
    };
    program.visit(&mut |stmt| {
        let StmtKind::Loop(looping) = &stmt.kind else {
            return;
        };
        let has_named = holds(program, &looping.body, &is_named);
        let is_retry = !looping.is_endless && !looping.is_counted;
        let is_spin = is_retry && !has_named && spins_for_lock(program, stmt, looping);
        let is_all_work = looping
            .body
            .iter()
            .all(|inner| matches!(inner.kind, StmtKind::Action(_)));
        let may_poll = !looping.is_counted && !looping.body.iter().any(is_surely_busy);
        stmt.visit(&mut |inner| {
            let number = inner.site.serial;
            let is_unnamed = matches!(inner.kind, StmtKind::Action(_)) && !is_named(number);
            let Some(one) = work.get(&number).filter(|_| is_unnamed) else {
                return;
            };
            if is_spin
                || is_retry && has_named && !one.is_code
                || vocabulary::IDLING.has_part_of(&one.name)
            {
                idle.insert(number);
            } else if may_poll && !one.is_code || is_retry && is_all_work && !has_named {
                doubtful.insert(number, one.line);
            }
        });
    });
    doubtful.retain(|number, _| !idle.contains(number));
}
