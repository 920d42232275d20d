//! The numbers that count something, and how they are related.

use std::collections::{BTreeMap, BTreeSet};

use super::{LARGE, LEAST};
use crate::guess::Guesser;
use crate::guess::flows::{DemandKind, Holder, Node, Via};
use crate::program::{Expr, ExtentKind, Origin};

/// What a number counts. Of several kinds, the first here decides.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub enum Kind {
    Family,
    /// Arrivals, which must come out exactly.
    Tally,
    Rounds,
    Capacity,
}

#[derive(Clone, Copy)]
pub struct Anchor {
    pub kind: Kind,
    pub line: u32,
    /// Whether it is the size of a family or an array.
    pub is_indexed: bool,
}

pub type Anchors = BTreeMap<i64, Anchor>;

/// How an anchor is made of smaller ones.
#[derive(Clone, Copy)]
pub enum Relation {
    Product(i64, i64),
    Sum(i64, i64),
    /// It is a family of groups of this size.
    Groups(i64),
}

/// A larger number counts nothing that could be meant, and arithmetic on it could overflow.
const LARGEST_ANCHOR: i64 = 1_000_000_000_000;
/// With more anchors than this, the rest are not related to others.
const MOST_RELATED: usize = 20;

pub fn relations(anchors: &Anchors, number: i64) -> Vec<Relation> {
    let is_family = |size: i64| {
        anchors
            .get(&size)
            .is_some_and(|anchor| anchor.kind == Kind::Family)
    };
    let mut found = Vec::new();
    for (&part, anchor) in anchors.range(..number).take(MOST_RELATED) {
        let divides = number % part == 0;
        let is_group = anchor.kind == Kind::Tally || anchor.kind == Kind::Rounds && part >= LEAST;
        if divides && anchors.contains_key(&(number / part)) {
            found.push(Relation::Product(part, number / part));
        } else if divides && is_group && is_family(number) {
            found.push(Relation::Groups(part));
        } else if !is_family(number) && is_family(part) && is_family(number - part) {
            found.push(Relation::Sum(part, number - part));
        }
    }
    found
}

impl Guesser<'_> {
    pub(super) fn anchors(&self) -> Anchors {
        let mut found: Vec<(Kind, i64, u32)> = Vec::new();
        for extent in &self.program.extents {
            let kind = match extent.kind {
                ExtentKind::Family(_) => Kind::Family,
                ExtentKind::Loop(_) => Kind::Rounds,
                ExtentKind::Array => Kind::Capacity,
            };
            if let Some(range) = self.plan.range(&extent.first, &extent.last)
                && range.start() < range.end()
            {
                let size = if (0..LEAST).contains(range.start()) {
                    range.end().saturating_sub(*range.start()).saturating_add(1)
                } else {
                    *range.end()
                };
                found.extend(
                    self.line_of(&extent.last)
                        .map(|_| (kind, size, extent.line)),
                );
            }
        }
        let indexed: BTreeSet<i64> = found
            .iter()
            .filter(|(kind, ..)| *kind != Kind::Rounds)
            .map(|&(_, size, _)| size)
            .collect();
        let mut note = |kind: Kind, number: &Expr| {
            found.extend(
                self.plan
                    .int(number)
                    .zip(self.line_of(number))
                    .map(|(size, line)| (kind, size, line)),
            );
        };
        for (id, variable) in self.program.variables.iter() {
            let is_stock = self.flows.counters.contains(&id)
                && self.flows.is_wanted(Node::of(id))
                && !self.is_data(&[Via::copy(Node::of(id))]);
            for run in variable
                .init
                .iter()
                .filter(|_| variable.ty.is_object() || is_stock)
            {
                note(Kind::Capacity, &run.value);
            }
        }
        for demand in &self.flows.demands {
            if let DemandKind::Compared(comparison) = &demand.kind
                && (demand.term.is_empty() || self.flows.counts(&demand.term))
                && !self.is_data(&demand.term)
                && !demand.term.iter().any(|via| {
                    self.flows.range_of(via.item).is_some_and(|(_, last)| {
                        self.plan.int(last) == self.plan.int(comparison.other)
                    })
                })
            {
                let is_tally = match demand.term[..] {
                    // What is counted up and down again is the number of those inside.
                    [
                        Via {
                            item: Node::Part(Holder::Variable(id), _),
                            ..
                        },
                    ] if self.flows.counters.contains(&id) => {
                        !(self.flows.raised.contains(&id) && self.flows.lowered.contains(&id))
                    }
                    _ => comparison.operator.is_equality(),
                };
                note(
                    if is_tally {
                        Kind::Tally
                    } else {
                        Kind::Capacity
                    },
                    comparison.other,
                );
            }
        }
        for divisor in &self.flows.divisors {
            note(Kind::Tally, divisor);
        }
        found.retain(|&(_, size, _)| size <= LARGEST_ANCHOR);
        let claims = self
            .options
            .exercise
            .capacities()
            .filter(|&most| most <= LARGEST_ANCHOR)
            .map(|most| (Kind::Capacity, most, 0));
        found.extend(claims);
        let claims = self.options.exercise.claims.iter();
        let times = claims
            .filter(|claim| claim.capacity().is_none())
            .filter_map(|claim| claim.count()?.figure());
        found.extend(
            times
                .filter(|count| (LARGE..=LARGEST_ANCHOR).contains(count))
                .map(|count| (Kind::Rounds, count, 0)),
        );
        // A family's size comes first, then the larger of two neighbours, as 50 is to `i <= 49`.
        let times = |size: i64| {
            found
                .iter()
                .take(1000)
                .filter(|other| other.1 == size)
                .count()
        };
        let mut ranked: Vec<_> = found
            .iter()
            .take(1000)
            .map(|&(kind, size, line)| {
                (
                    kind != Kind::Family,
                    usize::MAX - times(size),
                    -size.max(0),
                    kind,
                    line,
                )
            })
            .collect();
        ranked.sort_unstable();
        let sizes: BTreeSet<i64> = found.iter().take(1000).map(|&(_, size, _)| size).collect();
        let mut anchors = Anchors::new();
        for (_, _, negated, kind, line) in ranked {
            let size = -negated;
            let is_near =
                |other: i64| size >= LEAST && other >= LARGE && anchors.contains_key(&other);
            let is_neighbour = is_near(size - 1) || is_near(size.saturating_add(1));
            let is_factor = size >= 2
                && sizes.iter().any(|other| {
                    other % size == 0 && other / size > 1 && sizes.contains(&(other / size))
                });
            if size >= 2 && (kind == Kind::Family || is_factor || !is_neighbour) {
                anchors.entry(size).or_insert(Anchor {
                    kind,
                    line,
                    is_indexed: indexed.contains(&size),
                });
            }
        }
        anchors
    }

    /// Whether a value can come from something unknown, so that its limits are no sizes.
    pub(in crate::guess) fn is_data(&self, term: &[Via<Node>]) -> bool {
        self.flows.origins(term).any(|origin| match origin.item {
            Node::Unknown(id) => {
                matches!(
                    self.program.unknowns[id].origin,
                    Origin::Call | Origin::Random(..)
                ) || !self.flows.is_placeholder(origin.item)
            }
            _ => false,
        })
    }

    /// The line of the figures that a number is written in, unless it is given with `-D`.
    fn line_of(&self, number: &Expr) -> Option<u32> {
        let mut line = None;
        let mut is_given = false;
        let formulas = number
            .variables()
            .into_iter()
            .filter_map(|id| self.program.variables[id].formula.as_ref());
        for formula in formulas.clone() {
            is_given |= matches!(formula, Expr::Literal(id) if self.program.literals[*id].is_fixed);
        }
        for expr in formulas.chain([number]) {
            expr.visit(&mut |part| {
                if let Expr::Literal(id) = part
                    && !self.program.literals[*id].is_fixed
                {
                    line.get_or_insert(self.program.literals[*id].line);
                }
            });
        }
        line.filter(|_| !is_given)
    }

    /// The numbers that pick one member of a family or one element of an array.
    pub(super) fn picked(&self) -> BTreeSet<i64> {
        let mut picked = BTreeSet::new();
        for extent in &self.program.extents {
            // `P[2]` is one process, and `1 to 2` may be all of `[3]` but its first.
            if let Some(range) = self.plan.range(&extent.first, &extent.last)
                && (range.start() == range.end()
                    || range == (1..=2) && matches!(extent.kind, ExtentKind::Loop(_)))
            {
                picked.insert(*range.end());
            }
        }
        for demand in &self.flows.demands {
            let origins = self
                .flows
                .origins(&demand.term)
                .filter(|origin| !origin.is_computed);
            for origin in origins {
                match (&demand.kind, origin.item) {
                    (DemandKind::Index(_), Node::Literal(id)) => {
                        picked.extend(self.plan.literals[id].as_int())
                    }
                    (DemandKind::Compared(comparison), node)
                        if comparison.operator.is_equality()
                            && self.flows.range_of(node).is_some() =>
                    {
                        picked.extend(self.plan.int(comparison.other));
                    }
                    _ => {}
                }
            }
        }
        picked
    }
}
