//! The comparisons between totals that shrinking must leave as they are.
//!
//! Ten rounds of five `V` fall short of sixty `P`, and must fall short at the small sizes too. The
//! totals are estimates. They need not be right, only alike at both sizes.

use std::cmp::Ordering;
use std::collections::BTreeMap;

use crate::guess::Guesser;
use crate::guess::flows::{DemandKind, Holder};
use crate::program::{Arm, Block, Expr, Loop, Operation, ProcedureId, Stmt, StmtKind, Transfer};
use crate::syntax::ast::Operator;

/// How often something is done in all, if the text shows that.
type Times = Option<f64>;

/// For each semaphore, channel and port, what is put in less what is taken out.
type Surplus = BTreeMap<Holder, Times>;

impl Guesser<'_> {
    /// The sign of each surplus, and how each range of indices ends beside its array.
    pub(super) fn balances(&self) -> Vec<Option<Ordering>> {
        let mut surplus = Surplus::new();
        for (id, variable) in self
            .program
            .variables
            .iter()
            .filter(|(_, variable)| variable.ty.is_object())
        {
            let first = variable
                .init
                .first()
                .map_or(Some(0), |run| self.plan.int(&run.value));
            let first = first.filter(|&first| first == 0 || variable.dimensions.is_empty());
            surplus.insert(Holder::Variable(id), first.map(|first| first as f64));
        }
        self.tally(&self.program.main.block, Some(1.0), &mut surplus);
        let started = self.started_procedures();
        for (_, procedure) in self
            .program
            .procedures
            .iter()
            .filter(|(id, _)| !started.contains(id))
        {
            self.tally(&procedure.body.block, None, &mut surplus);
        }
        let sign = |total: Times| total.and_then(|total| (total * 1e6).round().partial_cmp(&0.0));
        let mut balances: Vec<_> = surplus.into_values().map(sign).collect();
        for demand in &self.flows.demands {
            let DemandKind::Index(indexed) = demand.kind else {
                continue;
            };
            let Some(own) = self.indices(indexed) else {
                continue;
            };
            for origin in self
                .flows
                .origins(&demand.term)
                .filter(|origin| !origin.is_computed)
            {
                let last = self
                    .flows
                    .range_of(origin.item)
                    .and_then(|(_, last)| self.plan.int(last));
                // One past the end is forgiven where ids start at 1, and more is not.
                balances.extend(last.map(|last| Some(last.saturating_sub(1).cmp(own.end()))));
            }
        }
        balances
    }

    /// How the capacities that one process takes compare, alone and in pairs. Behind `room = 10`,
    /// both of `a = 5` and `b = 5` can be used up, and behind `room = 9` they cannot.
    pub(super) fn capacities(&self) -> Vec<Ordering> {
        let mut all = Vec::new();
        for arm in self.program.arms().into_iter().take(20) {
            let mut taken = BTreeMap::new();
            self.program
                .visit_with_callees(&arm.body.block, &mut |stmt| {
                    if let StmtKind::Do(Expr::On(Operation::Acquire(_), place, _)) = &stmt.kind
                        && let [first] = &self.program.variables[place.variable].init[..]
                        && self
                            .program
                            .figure(&first.value)
                            .is_none_or(|figure| figure >= 2)
                    {
                        taken.extend(
                            self.plan
                                .int(&first.value)
                                .map(|units| (place.variable, i128::from(units))),
                        );
                    }
                });
            let units = Vec::from_iter(taken.into_values().take(4));
            for (at, one) in units.iter().enumerate() {
                for other in &units[..at] {
                    all.push(one.cmp(other));
                    all.extend(units.iter().map(|third| (one + other).cmp(third)));
                }
            }
        }
        all
    }

    /// The procedure that is all of an arm in a compiler's program, if it starts no others.
    fn started_by(&self, arm: &Arm) -> Option<ProcedureId> {
        let [
            Stmt {
                kind: StmtKind::Do(Expr::Call(call)),
                ..
            },
        ] = &arm.body.block[..]
        else {
            return None;
        };
        let mut starts = false;
        for stmt in &self.program.procedures[call.procedure].body.block {
            stmt.visit(&mut |inner| starts |= matches!(inner.kind, StmtKind::Start { .. }));
        }
        (self.program.notation.is_compiled && !starts).then_some(call.procedure)
    }

    fn started_procedures(&self) -> Vec<ProcedureId> {
        self.program
            .arms()
            .into_iter()
            .take(100)
            .filter_map(|arm| self.started_by(arm))
            .collect()
    }

    fn tally(&self, block: &Block, times: Times, surplus: &mut Surplus) {
        let by = |factor: Times| Some(times? * factor?);
        for stmt in block {
            if let StmtKind::Do(Expr::On(Operation::SetUnits, place, units)) = &stmt.kind
                && self.program.notation.is_compiled
            {
                surplus.insert(
                    Holder::Variable(place.variable),
                    self.plan.int(&units[0]).map(|units| units as f64),
                );
            }
            for (holder, sign) in moves(stmt) {
                let is_one_of_many =
                    matches!(&stmt.kind, StmtKind::Select { guards, .. } if guards.len() > 1);
                let total = surplus.entry(holder).or_insert(Some(0.0));
                *total = total
                    .zip(times.filter(|_| !is_one_of_many))
                    .map(|(total, times)| total + sign * times);
            }
            match &stmt.kind {
                StmtKind::Start { arms, .. } => {
                    for arm in arms {
                        let sizes = arm
                            .ranges
                            .iter()
                            .map(|range| self.length(&range.first, &range.last));
                        let block = self.started_by(arm).map_or(&arm.body.block, |id| {
                            &self.program.procedures[id].body.block
                        });
                        self.tally(block, by(sizes.product()), surplus);
                    }
                }
                StmtKind::Loop(looping) => {
                    self.tally(&looping.body, by(self.rounds(looping)), surplus)
                }
                StmtKind::If {
                    test,
                    then,
                    otherwise,
                } => {
                    let share = self.share(test);
                    self.tally(then, by(share), surplus);
                    self.tally(otherwise, by(share.map(|share| 1.0 - share)), surplus);
                }
                kind => {
                    let times = times.filter(|_| !matches!(kind, StmtKind::Select { .. }));
                    for inner in stmt.blocks() {
                        self.tally(inner, times, surplus);
                    }
                }
            }
        }
    }

    fn length(&self, first: &Expr, last: &Expr) -> Times {
        let range = self.plan.range(first, last)?;
        Some((*range.end() as f64 - *range.start() as f64 + 1.0).max(0.0))
    }

    fn rounds(&self, looping: &Loop) -> Times {
        let Some(Expr::Binary(Operator::Less | Operator::AtMost, counter, end)) = &looping.test
        else {
            return None;
        };
        match &**counter {
            Expr::Load(place)
                if let Some((first, last)) = self.flows.ranges.get(&place.variable) =>
            {
                self.length(first, last)
            }
            _ => Some(self.plan.int(end)? as f64).filter(|_| !looping.step.is_empty()),
        }
    }

    /// The share of arrivals for which a test such as `count == 5` holds.
    fn share(&self, test: &Expr) -> Times {
        let Expr::Binary(operator, counter, count) = test else {
            return None;
        };
        let is_flag = matches!(self.program.figure(count), Some(..=1));
        let count = self
            .plan
            .int(count)
            .filter(|&count| count > 0 && !is_flag)? as f64;
        let is_counter = match &**counter {
            Expr::Load(place) => self.flows.counters.contains(&place.variable),
            _ => false,
        };
        match operator {
            Operator::Equal | Operator::AtLeast if is_counter => Some(1.0 / count),
            Operator::Unequal | Operator::Less if is_counter => Some(1.0 - 1.0 / count),
            _ => None,
        }
    }
}

/// What a statement itself puts in or takes out.
fn moves(stmt: &Stmt) -> Vec<(Holder, f64)> {
    let of_guard = |transfer: &Transfer| match transfer {
        Transfer::Receive(place, _)
        | Transfer::Accept {
            operation: place, ..
        } => (Holder::Variable(place.variable), -1.0),
        Transfer::Input(end, _) => (Holder::Port(end.port), -1.0),
        Transfer::Output(end, _) => (Holder::Port(end.port), 1.0),
    };
    vec![match &stmt.kind {
        StmtKind::Do(Expr::On(Operation::Release(_), place, _))
        | StmtKind::Send { channel: place, .. } => (Holder::Variable(place.variable), 1.0),
        StmtKind::Do(Expr::On(Operation::Acquire(_), place, _))
        | StmtKind::Receive { channel: place, .. } => (Holder::Variable(place.variable), -1.0),
        StmtKind::Output(end, _) => (Holder::Port(end.port), 1.0),
        StmtKind::Select { guards, .. } => {
            return guards
                .iter()
                .filter_map(|guard| guard.transfer.as_ref())
                .map(of_guard)
                .collect();
        }
        _ => return Vec::new(),
    }]
}
