//! Guarded commands.

use std::collections::BTreeMap;

use crate::message::At;
use crate::program::{Block, Expr, ExtentKind, Guard, Loop, StmtKind, Transfer};
use crate::resolve::control::is_left;
use crate::resolve::{Resolver, Surroundings};
use crate::syntax::ast::{self, Operator};

impl Resolver<'_> {
    pub fn guarded(&mut self, at: At, written: &[ast::Guard], repeats: bool) -> StmtKind {
        if written.iter().any(|guard| guard.transfer.is_some()) {
            self.forbid_in_action(at, "wait for a message");
        }
        let around = Surroundings {
            in_loop: self.around.in_loop || repeats,
            ..self.around
        };
        let guards: Vec<Guard> = self.within(around, |this| {
            written.iter().map(|guard| this.guard(guard)).collect()
        });
        if !repeats {
            return StmtKind::Select {
                guards,
                is_round: false,
            };
        }
        let is_ever_closed = self.can_all_close(&guards);
        let body: Block = vec![self.implied(StmtKind::Select {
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
    fn can_all_close(&self, guards: &[Guard]) -> bool {
        let is_true = |test: &Expr| self.program.figure(test) == Some(1);
        if guards
            .iter()
            .any(|guard| guard.condition.as_ref().is_none_or(is_true))
        {
            return false;
        }
        if guards.iter().all(|guard| guard.transfer.is_none()) || self.known.states_properties {
            return true;
        }
        let mut changes = BTreeMap::new();
        let mut note = |expr: &Expr| {
            let Expr::Assign(assign) = expr else { return };
            let direction = match (assign.operator, &*assign.value) {
                (Some(operator), _) | (None, &Expr::Binary(operator, ..)) => {
                    i64::from(operator == Operator::Add)
                }
                (None, Expr::Literal(id)) => self.program.literals[*id]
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

    fn guard(&mut self, written: &ast::Guard) -> Guard {
        self.scopes.open();
        let range = written
            .quantifier
            .as_ref()
            .map(|quantifier| self.range(quantifier, ExtentKind::Loop));
        let is_accept = matches!(written.transfer, Some(ast::Transfer::Accept { .. }));
        let mut condition = None;
        if !is_accept {
            condition = written
                .condition
                .as_ref()
                .map(|condition| self.condition(condition));
        }
        let mut transfer = written
            .transfer
            .as_ref()
            .and_then(|transfer| self.communication(transfer));
        if let (Some(Transfer::Accept { by, .. }), Some(ast::Transfer::Accept { by: rank, .. })) =
            (&mut transfer, &written.transfer)
        {
            condition = written
                .condition
                .as_ref()
                .map(|condition| self.condition(condition));
            *by = rank.as_ref().map(|rank| self.condition(rank));
        }
        if let Some(Transfer::Output(end, _)) = &transfer {
            self.program.ports[end.port].has_output_guard = true;
        }
        let around = Surroundings {
            in_rendezvous: self.around.in_rendezvous || is_accept,
            in_loop: self.around.in_loop && !is_accept,
            ..self.around
        };
        let body = self.within(around, |this| this.block(&written.body));
        self.scopes.close();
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
}
