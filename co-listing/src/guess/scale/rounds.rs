//! Shrinks a whole program, which names each of its processes and so must keep all its other
//! numbers.
//!
//! Only loops whose counters pick nothing get fewer rounds. All are divided by one factor, so a
//! producer of 20 still serves two consumers of 10.

use std::collections::BTreeSet;

use super::{LARGE, Map};
use crate::guess::flows::{DemandKind, Node};
use crate::guess::{Guesser, Size};
use crate::message::list;
use crate::program::{Expr, Extent, ExtentKind, LiteralId, StmtKind, Value, VariableId};
use crate::syntax::ast::Operator;

/// A loop of a process with many rounds.
struct Rounds {
    counter: VariableId,
    count: i64,
    /// The figure that says how many.
    figure: LiteralId,
    line: u32,
}

fn common_factor(one: i64, other: i64) -> i64 {
    if other == 0 {
        one
    } else {
        common_factor(other, one % other)
    }
}

impl Guesser<'_> {
    pub(super) fn scale_rounds(&mut self) {
        let loops = self.long_loops().unwrap_or_default();
        let map = self
            .options
            .scale
            .clone()
            .unwrap_or_else(|| self.fewer_rounds(&loops));
        self.guessed.scale.clone_from(&map);
        let balances = self.balances();
        for Rounds { count, figure, .. } in &loops {
            let written = self.program.literals[*figure].value.as_int();
            if let Some((new, written)) = map.get(count).zip(written) {
                self.plan.literals[*figure] = Value::Int(written - count + new);
            }
        }
        self.plan.work_out(self.program);
        self.guessed.is_shrunk = self.has_other_literals();
        self.guessed.upsets_totals = self.balances() != balances;
    }

    fn fewer_rounds(&mut self, loops: &[Rounds]) -> Map {
        let factor = loops
            .iter()
            .map(|rounds| rounds.count)
            .fold(0, common_factor);
        let kept = match self.size {
            _ if self.shrinking != Some(0) => factor,
            Size::Larger => 4,
            Size::Smaller => 2,
            Size::Smallest => 1,
            _ => 3,
        };
        if kept >= factor {
            self.guessed.flags.push("--scale off".to_owned());
            return Map::new();
        }
        let map: Map = loops
            .iter()
            .map(|rounds| (rounds.count, rounds.count / factor * kept))
            .collect();
        let words: Vec<String> = map
            .iter()
            .map(|(from, to)| format!("a loop of {from} rounds takes {to}"))
            .collect();
        self.guessed.log.assume(
            loops[0].line,
            format!("To keep the check small, {}.", list(&words)),
            "--scale off",
        );
        let pairs: Vec<String> = map
            .iter()
            .map(|(from, to)| format!("{from}={to}"))
            .collect();
        self.guessed
            .flags
            .push(format!("--scale {}", pairs.join(",")));
        self.guessed.anchors = map.len();
        map
    }

    /// The long loops outside the main block. `None` if the program may depend on their lengths.
    fn long_loops(&self) -> Option<Vec<Rounds>> {
        let mut in_main = BTreeSet::new();
        for stmt in &self.program.main.block {
            stmt.visit(&mut |inner| {
                if let StmtKind::Do(Expr::Assign(assign)) = &inner.kind {
                    in_main.extend(assign.targets.iter().filter_map(|target| target.whole()));
                }
            });
        }
        let mut loops = Vec::new();
        for extent in self.program.extents.iter().take(1000) {
            if let ExtentKind::Loop(counter) = extent.kind
                && !in_main.contains(&counter)
            {
                let range = self.plan.range(&extent.first, &extent.last)?;
                let count = range.end().checked_sub(*range.start())?.checked_add(1)?;
                if count >= LARGE {
                    let figure = self.own_figure(extent, counter)?;
                    loops.push(Rounds {
                        counter,
                        count,
                        figure,
                        line: extent.line,
                    });
                }
            }
        }
        let fewest = loops.iter().map(|rounds| rounds.count).min()?;
        let is_counter = |node: Node| {
            loops.iter().any(|rounds| node == Node::of(rounds.counter))
                || in_main
                    .iter()
                    .any(|&id| node == Node::of(id) && self.flows.ranges.contains_key(&id))
        };
        let counts_along = self.flows.demands.iter().any(|demand| match &demand.kind {
            DemandKind::Compared(comparison) => {
                !demand.term.iter().any(|via| is_counter(via.item))
                    && self
                        .plan
                        .int(comparison.other)
                        .is_some_and(|figure| figure >= fewest - 1)
            }
            _ => false,
        });
        (!counts_along && !self.claims_figures()).then_some(loops)
    }

    /// The figure at the end of a loop, if neither it nor the counter has to do with an array.
    fn own_figure(&self, extent: &Extent, counter: VariableId) -> Option<LiteralId> {
        let constants = extent.last.variables();
        for &variable in constants.iter().chain([&counter]) {
            let is_index = self
                .flows
                .demands_on(Node::of(variable))?
                .iter()
                .any(|demand| matches!(demand.item.kind, DemandKind::Index(_)));
            let is_size = self.program.extents.iter().take(1000).any(|other| {
                other.kind == ExtentKind::Array && other.last.variables().contains(&variable)
            });
            if is_index || is_size {
                return None;
            }
        }
        let mut end = &extent.last;
        if let Expr::Binary(Operator::Subtract, whole, _) = end {
            end = whole;
        }
        if let Expr::Load(place) = end {
            end = self.program.variables[place.variable].formula.as_ref()?;
        }
        match *end {
            Expr::Literal(id) if !self.program.literals[id].is_fixed => Some(id),
            _ => None,
        }
    }
}
