//! Guarded commands.

use std::collections::BTreeMap;

use crate::message::At;
use crate::notation::Habit;
use crate::program::{Block, Expr, ExtentKind, Guard, Loop, StmtKind, Transfer};
use crate::resolve::control::is_left;
use crate::resolve::{Resolver, Surroundings, control, expr, message, stmt};
use crate::syntax::ast::{self, Operator};

pub fn guarded(
    resolver: &mut Resolver<'_>,
    at: At,
    written: &[ast::Guard],
    repeats: bool,
) -> StmtKind {
    if written.iter().any(|guard| guard.transfer.is_some()) {
        resolver.forbid_in_action(at, "wait for a message");
    }
    let around = Surroundings {
        in_loop: resolver.around.in_loop || repeats,
        ..resolver.around
    };
    let guards: Vec<Guard> = resolver.within(around, |resolver| {
        written.iter().map(|one| guard(resolver, one)).collect()
    });
    if !repeats {
        return StmtKind::Select {
            guards,
            is_round: false,
        };
    }
    let is_ever_closed = can_all_close(resolver, &guards);
    let body: Block = vec![resolver.implied(StmtKind::Select {
        guards,
        is_round: true,
    })];
    StmtKind::Loop(Loop {
        is_endless: !is_ever_closed && !is_left(&body),
        may_go_on: !is_ever_closed,
        test: None,
        body,
        step: Vec::new(),
        is_counted: false,
        is_busy: false,
        signs: None,
    })
}

/// Whether the text shows that a `do` is meant to end. One that communicates is a server's,
/// unless each of its guards waits for a count or a flag that goes only one way.
fn can_all_close(resolver: &Resolver<'_>, guards: &[Guard]) -> bool {
    let is_true = |test: &Expr| resolver.program.figure(test) == Some(1);
    if guards
        .iter()
        .any(|guard| guard.condition.as_ref().is_none_or(is_true))
    {
        return false;
    }
    if guards.iter().all(|guard| guard.transfer.is_none())
        || !resolver.options.guesses(Habit::Servers)
    {
        return true;
    }
    let mut changes = BTreeMap::new();
    let mut note = |expr: &Expr| {
        let Expr::Assign(assign) = expr else { return };
        let direction = match (assign.operator, &*assign.value) {
            (Some(operator), _) | (None, &Expr::Binary(operator, ..)) => {
                i64::from(operator == Operator::Add)
            }
            (None, Expr::Literal(id)) => resolver.program.literals[*id]
                .value
                .as_int()
                .map_or(2, |value| value.saturating_add(3)),
            _ => 2,
        };
        for place in assign.targets.iter().filter_map(|target| target.place()) {
            let known = changes.entry(place.variable).or_insert(Some(direction));
            known.take_if(|known| *known != direction);
        }
    };
    for stmt in guards.iter().flat_map(|guard| &guard.body) {
        stmt.visit_exprs(&mut note);
    }
    let is_one_way = |part: &Expr| match part {
        Expr::Load(place) => matches!(changes.get(&place.variable), Some(Some(_))),
        _ => false,
    };
    let mut conditions = guards.iter().filter_map(|guard| guard.condition.as_ref());
    conditions.any(|condition| condition.any(is_one_way))
}

fn guard(resolver: &mut Resolver<'_>, written: &ast::Guard) -> Guard {
    resolver.scopes.open();
    let range = written
        .quantifier
        .as_ref()
        .map(|quantifier| control::range(resolver, quantifier, ExtentKind::Loop));
    let is_accept = matches!(written.transfer, Some(ast::Transfer::Accept { .. }));
    let mut condition = None;
    if !is_accept {
        condition = written
            .condition
            .as_ref()
            .map(|condition| expr::condition(resolver, condition));
    }
    let mut transfer = written
        .transfer
        .as_ref()
        .and_then(|transfer| message::communication(resolver, transfer));
    if let (Some(Transfer::Accept { by, .. }), Some(ast::Transfer::Accept { by: rank, .. })) =
        (&mut transfer, &written.transfer)
    {
        condition = written
            .condition
            .as_ref()
            .map(|condition| expr::condition(resolver, condition));
        *by = rank.as_ref().map(|rank| expr::condition(resolver, rank));
    }
    if let Some(Transfer::Output(end, _)) = &transfer {
        resolver.program.ports[end.port].has_output_guard = true;
    }
    let around = Surroundings {
        in_rendezvous: resolver.around.in_rendezvous || is_accept,
        in_loop: resolver.around.in_loop && !is_accept,
        ..resolver.around
    };
    let body = resolver.within(around, |resolver| stmt::block(resolver, &written.body));
    resolver.scopes.close();
    Guard {
        line: written.at.line,
        text: written.text.clone(),
        range,
        condition,
        is_default: written.is_default,
        transfer,
        body,
    }
}
