//! Which indices an array has, where its declaration leaves that open.

use std::collections::BTreeMap;
use std::ops::RangeInclusive;

use super::Guesser;
use super::flows::{DemandKind, Holder, Indexed, Node, Via};
use crate::message::{Code, list};
use crate::notation::Habit;
use crate::program::{Dimension, ExtentKind, Variable, VariableId, Widening};

/// The ends of a dimension `[N]` that the listing's indices can reach.
#[derive(Default)]
struct Reach {
    zero: bool,
    top: bool,
    /// Whether a counter that starts at 0 or at 1 is an index.
    counts_from_zero: bool,
    counts_from_one: bool,
}

impl Guesser<'_> {
    pub(super) fn widen_arrays(&mut self) {
        self.plan.unsaid_length = self.largest_size() + 2;
        if !self.options.guesses(Habit::Arrays) {
            return;
        }
        let is_from_one = |count: i64| {
            let mut families = self
                .program
                .extents
                .iter()
                .take(1000)
                .filter(|extent| extent.kind != ExtentKind::Array);
            families.any(|extent| {
                self.plan.range(&extent.first, &extent.last) == Some(1..=count)
                    && matches!(extent.kind, ExtentKind::Family(_))
            })
        };
        let mut widened = Vec::new();
        for ((id, position), (count, reach)) in self.reaches() {
            let starts_at_one = reach.counts_from_one || is_from_one(count);
            if reach.top && reach.zero {
                widened.push((id, position, Widening::Both));
            } else if reach.top || starts_at_one && !reach.zero && !reach.counts_from_zero {
                widened.push((id, position, Widening::FromOne));
            }
        }
        let mut names = Vec::new();
        for &(id, position, widening) in &widened {
            self.plan.widened.insert((id, position), widening);
            let Variable { name, at, .. } = &self.program.variables[id];
            names.push(format!("`{name}`"));
            if widening == Widening::Both {
                let text = format!(
                    "`{name}` is indexed both by 0 and by its size, which takes one element more \
                     than it declares; start its ranges at 1, or end them one earlier"
                );
                self.guessed.log.warn(Code::IndexRange, *at, text);
            }
        }
        if let Some(&(first, ..)) = widened.first() {
            names.dedup();
            let text = format!(
                "An array `[N]` has an index `N`, in the case of {}.",
                list(&names)
            );
            self.guessed.log.assume(
                self.program.variables[first].at.line,
                text,
                Habit::Arrays.flag(),
            );
        }
    }

    /// For each dimension `[N]`, its size and what its indices reach.
    fn reaches(&self) -> BTreeMap<(VariableId, usize), (i64, Reach)> {
        let mut reaches = BTreeMap::new();
        for demand in &self.flows.demands {
            let DemandKind::Index(Indexed::Array(array, position)) = demand.kind else {
                continue;
            };
            let array = self.flows.owner(array);
            let Some(Dimension::Count(count)) =
                self.program.variables[array].dimensions.get(position)
            else {
                continue;
            };
            let Some(count) = self.plan.int(count) else {
                continue;
            };
            let (_, reach) = reaches
                .entry((array, position))
                .or_insert((count, Reach::default()));
            // A counter with no first value of its own starts at 0.
            let mut direct = self
                .flows
                .origins(&demand.term)
                .filter(|origin| !origin.is_computed);
            let is_counter =
                demand.term.iter().all(|via| !via.is_computed) && self.flows.counts(&demand.term);
            reach.counts_from_zero |= is_counter && direct.next().is_none();
            for origin in self
                .flows
                .origins(&demand.term)
                .filter(|origin| !origin.is_computed)
            {
                let is_direct = demand.term.iter().any(|via| via.item == origin.item);
                let range = self
                    .flows
                    .range_of(origin.item)
                    .and_then(|(first, last)| self.plan.range(first, last));
                let number = self.number_at(origin.item);
                if let Some(range) =
                    range.or(number.filter(|_| is_direct).map(|number| number..=number))
                {
                    reach.zero |= *range.start() == 0;
                    reach.top |= *range.end() == count;
                } else if self.flows.counts(&demand.term)
                    && self.flows.first_values.get(&origin.item).is_none_or(|&id| {
                        self.flows.counts(&[Via::copy(Node::of(id))])
                            && self.program.variables[id].dimensions.is_empty()
                    })
                {
                    reach.counts_from_zero |= number == Some(0);
                    reach.counts_from_one |= number == Some(1);
                }
            }
        }
        reaches
    }

    /// The value of a literal or a constant.
    pub(super) fn number_at(&self, node: Node) -> Option<i64> {
        match node {
            Node::Literal(id) => self.plan.literals[id].as_int(),
            Node::Part(Holder::Variable(id), 0) => self.plan.constants[id].as_ref()?.as_int(),
            _ => None,
        }
    }

    /// The indices that the writer has in mind, if the text shows them.
    pub(super) fn indices(&self, indexed: Indexed) -> Option<RangeInclusive<i64>> {
        match indexed {
            Indexed::Array(array, position) => {
                let array = self.flows.owner(array);
                match self.program.variables[array].dimensions.get(position)? {
                    Dimension::Unsaid => None,
                    Dimension::Between(first, last) => self.plan.range(first, last),
                    Dimension::Count(count) => {
                        let first = i64::from(
                            self.plan.widened.get(&(array, position)) == Some(&Widening::FromOne),
                        );
                        Some(first..=self.plan.int(count)?.saturating_sub(1 - first))
                    }
                }
            }
            Indexed::Monitor(id) => {
                let range = self.program.monitors[id].index.as_ref()?;
                self.plan.range(&range.first, &range.last)
            }
            Indexed::Party(id) => {
                let (first, last) = self.program.parties[id].members.last()?;
                self.plan.range(first, last)
            }
        }
    }
}
