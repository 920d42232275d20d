//! How far queues and counters may grow in an endless loop.

use std::collections::{HashMap, HashSet};

use cobegin_claims::Claim;

use super::Guesser;
use super::flows::{DemandKind, Node, Via};
use crate::notation::Habit;
use crate::program::{Expr, Function, Limits, Operation, StmtKind, VariableId};
use crate::syntax::ast::Type;

/// The least bound on a queue.
const SHORTEST: i64 = 2;

impl Guesser<'_> {
    pub(super) fn set_limits(&mut self) {
        let mut may_go_on = false;
        self.program.visit(&mut |stmt| {
            may_go_on |= matches!(&stmt.kind, StmtKind::Loop(looping) if looping.may_go_on);
        });
        if !may_go_on || self.program.traits.has_bound || !self.options.guesses(Habit::Bounds) {
            return;
        }
        let is_endless = self.program.traits.is_endless;
        // Where the clients end, a queue that holds an item for each of them is no runaway.
        let peers = if self.program.notation.is_compiled {
            self.processes()
        } else {
            self.largest_family()
        };
        let usual = if is_endless {
            peers.max(self.largest_stock()).max(SHORTEST)
        } else {
            self.processes().max(self.largest_stock()) + 1
        };
        let exercise = &self.options.exercise;
        let is_named = |id: VariableId| exercise.names_variable(&self.program.variables[id].name);
        let mut holders = self.program.variables.iter().filter(|(_, variable)| {
            variable.ty.is_object() || matches!(variable.ty, Type::Queue(_))
        });
        let claimed = self.largest_claimed();
        let usual = if holders.any(|(id, _)| is_named(id)) {
            usual.max(claimed)
        } else {
            usual
        };
        let length = self.options.bound.unwrap_or(usual);
        let count = length.max(self.largest_size()) + 1;
        let mut limits = Limits {
            length,
            count,
            counts: HashMap::new(),
            idle: HashSet::new(),
            idle_count: if is_endless { 0 } else { count },
        };
        let printed = if exercise.claims.iter().any(Claim::is_on_output) {
            self.printed()
        } else {
            Vec::new()
        };
        let is_printed = |id| printed.contains(&id);
        for &id in &self.flows.counters {
            if is_named(id) || is_printed(id) {
                limits
                    .counts
                    .insert(id, count.max(self.largest_tested(id)).max(claimed));
            } else if self.flows.is_wanted(Node::of(id)) {
                limits.counts.insert(id, count.max(self.largest_tested(id)));
            } else {
                limits.idle.insert(id);
            }
        }
        self.plan.limits = Some(limits);
    }

    /// A bound well past every figure of a formula, which may be about a difference.
    fn largest_claimed(&self) -> i64 {
        let formulas = self
            .options
            .exercise
            .claims
            .iter()
            .filter(|claim| claim.is_question());
        let figures = formulas.flat_map(|claim| claim.mentions().figures);
        figures
            .max()
            .map_or(0, |figure| figure.saturating_add(1).saturating_mul(2))
    }

    /// The variables that stand in a `write`.
    fn printed(&self) -> Vec<VariableId> {
        let mut printed = Vec::new();
        for stmt in self.program.statements() {
            stmt.visit_exprs(&mut |expr| {
                if let Expr::Function(Function::Write | Function::Print, _) = expr {
                    printed.extend(expr.variables());
                }
            });
        }
        printed
    }

    /// The most units that a semaphore starts with.
    fn largest_stock(&self) -> i64 {
        let objects = self
            .program
            .variables
            .values()
            .filter(|variable| variable.ty.is_object());
        let firsts = objects.flat_map(|variable| &variable.init);
        let mut units: Vec<&Expr> = firsts.map(|run| &run.value).collect();
        for stmt in self.program.statements() {
            stmt.visit_exprs(&mut |expr| {
                if let Expr::On(Operation::SetUnits, _, given) = expr {
                    units.extend(given);
                }
            });
        }
        units
            .into_iter()
            .filter_map(|units| self.plan.int(units))
            .max()
            .unwrap_or(0)
            .min(super::LARGEST_SIZE)
    }

    /// A bound past every figure that a counter starts from or is compared with.
    fn largest_tested(&self, counter: VariableId) -> i64 {
        let own = [Via::copy(Node::of(counter))];
        let mut figures: Vec<i64> = self
            .flows
            .origins(&own)
            .filter_map(|origin| self.number_at(origin.item))
            .collect();
        for demand in self.flows.demands_on(Node::of(counter)).unwrap_or_default() {
            if let DemandKind::Compared(comparison) = &demand.item.kind {
                // A count of arrivals that is never reset shows only in the second round.
                let rounds = if comparison.operator.is_equality() {
                    2
                } else {
                    1
                };
                figures.extend(
                    self.plan
                        .int(comparison.other)
                        .map(|figure| figure.saturating_mul(rounds)),
                );
            }
        }
        let largest = figures
            .into_iter()
            .map(i64::saturating_abs)
            .max()
            .unwrap_or(0);
        if self.is_data(&own) {
            largest.saturating_mul(2)
        } else {
            largest.saturating_add(1)
        }
    }
}
