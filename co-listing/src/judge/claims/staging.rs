//! What the checker must be shown for the claims: which work is watched, and how closely.

use std::collections::HashSet;

use cobegin_check::options::Claims;
use cobegin_claims::Claim;

use super::{binding, idling, names, visits};
use crate::program::{Expr, Function, Program, Staging, Stmt, Use};

/// Whether a statement, or an expression outside its blocks, passes a test.
pub fn has_expr(program: &Program, stmt: &Stmt, test: &dyn Fn(&Expr) -> bool) -> bool {
    let mut is_so = false;
    for part in program.uses_of(stmt) {
        Use::visit(&part, &mut |expr| is_so |= test(expr));
    }
    is_so
}

pub fn any_statement(program: &Program, block: &[Stmt], test: &dyn Fn(&Stmt) -> bool) -> bool {
    let mut is_so = false;
    program.visit_with_callees(block, &mut |stmt| is_so = is_so || test(stmt));
    is_so
}

/// Whether a block, or a procedure that it may call, has work with such a number.
pub fn holds(program: &Program, block: &[Stmt], is_meant: &dyn Fn(u32) -> bool) -> bool {
    any_statement(program, block, &|stmt| {
        is_meant(stmt.site.serial)
            || has_expr(program, stmt, &|expr| match expr {
                Expr::Function(Function::Work(serial), _) => is_meant(*serial),
                Expr::Call(call) => is_meant(program.number_of(call.procedure)),
                _ => false,
            })
    })
}

pub fn of(program: &Program, claims: &Claims) -> Staging {
    let (binding, needs) = (binding(claims), claims.needs());
    let mut staging = Staging {
        given: claims.given.clone(),
        constants: binding.constants.clone(),
        ..Staging::default()
    };

    let mut served: HashSet<u32> = HashSet::new();
    for claim in &claims.all {
        for used in claim.uses() {
            for &number in &binding.actions[&used.action.name.text] {
                let watched = staging.watched.entry(number).or_default();
                watched.is_named |= !claim.is_property;
                watched.has_start |= used.has_start;
                watched.arguments = watched.arguments.max(used.arguments);
                served.extend(used.action.clients.as_ref().map(|_| number));
            }
        }
    }
    if needs.arrivals {
        idling::sort_work(program, &mut staging);
        for work in names::work(program)
            .iter()
            .filter(|work| needs.all_work && !staging.idle.contains(&work.number))
        {
            staging.watched.entry(work.number).or_default();
        }
        visits::add_clients(program, &served, needs.all_work, &mut staging);
        for family in claims
            .all
            .iter()
            .flat_map(Claim::uses)
            .filter_map(|used| used.action.clients.as_ref())
        {
            visits::add_served(program, &binding.families[&family.text], &mut staging);
        }
    }
    staging
}
