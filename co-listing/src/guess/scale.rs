//! Shrinks large numbers, and keeps the relations between them.
//!
//! An *anchor* is a number that counts something: processes, rounds, units or arrivals. Each gets a
//! small value, in the same order as the true ones. One that is the product or the sum of others
//! stays that. A literal next to an anchor stays next to it, so an off-by-one survives.

use std::collections::{BTreeMap, BTreeSet};

use super::flows::{DemandKind, Node, Via};
use super::{Guesser, Size};
use crate::message::list;
use crate::program::{Expr, ExtentKind, LiteralId, Origin, Value};

/// With no number this large, nothing is shrunk unless the check is too large.
const LARGE: i64 = 5;
/// Nothing below this is ever shrunk.
const LEAST: i64 = 3;
/// With more anchors than this, none is taken for the product of others.
const MOST_RELATED: usize = 20;

/// What a number counts. Of several kinds, the first here decides.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Kind {
    Family,
    /// Arrivals, which must come out exactly.
    Tally,
    Rounds,
    Capacity,
}

#[derive(Clone, Copy)]
struct Anchor {
    kind: Kind,
    line: u32,
}

type Anchors = BTreeMap<i64, Anchor>;
type Map = BTreeMap<i64, i64>;

/// The new value of a number that is an anchor or next to one.
fn mapped(map: &Map, number: i64) -> Option<i64> {
    [0, 1, -1].into_iter().find_map(|offset| {
        let anchor = number
            .checked_add(offset)
            .filter(|&anchor| offset == 0 || anchor >= LARGE - offset.max(0))?;
        Some(map.get(&anchor)? - offset)
    })
}

/// Two smaller anchors that make this one, and whether they do so as its factors.
fn parts(anchors: &Anchors, number: i64) -> Option<(i64, i64, bool)> {
    let smaller = || anchors.range(2..number).take(MOST_RELATED);
    let is_family = |part: i64| {
        anchors
            .get(&part)
            .is_some_and(|anchor| anchor.kind == Kind::Family)
    };
    let product =
        smaller().find(|&(part, _)| number % part == 0 && anchors.contains_key(&(number / part)));
    let sum = smaller()
        .find(|&(&part, _)| !is_family(number) && is_family(part) && is_family(number - part));
    product
        .map(|(&part, _)| (part, number / part, true))
        .or(sum.map(|(&part, _)| (part, number - part, false)))
}

/// A count of arrivals that goes into a family's size, as the size of a group does.
fn group(anchors: &Anchors, number: i64) -> Option<i64> {
    let mut smaller = anchors.range(2..number).rev().take(MOST_RELATED);
    let (&found, _) = smaller.find(|&(part, anchor)| {
        (anchor.kind == Kind::Tally || anchor.kind == Kind::Rounds && *part >= LEAST)
            && number % part == 0
    })?;
    (anchors[&number].kind == Kind::Family).then_some(found)
}

impl Guesser<'_> {
    /// Shrinks the literals.
    pub(super) fn scale(&mut self) {
        let anchors = self.anchors();
        let largest = anchors.keys().last().copied().unwrap_or(0);
        self.guessed.largest = largest;
        let is_wanted = match self.size {
            Size::AsWritten => false,
            Size::Smaller | Size::Smallest => true,
            // A guessed family must outnumber each capacity.
            _ => {
                largest >= LARGE
                    || self.has_open_family()
                        && anchors
                            .range(LEAST..)
                            .any(|(_, anchor)| anchor.kind != Kind::Family)
            }
        };
        let mut map = match &self.options.scale {
            Some(map) => map.clone(),
            None if is_wanted && !self.program.traits.has_assertions => self.shrunk(&anchors),
            None => Map::new(),
        };
        map.retain(|from, to| from != to);
        self.guessed.has_groups = anchors.iter().any(|(&number, anchor)| {
            anchor.kind == Kind::Family
                && (parts(&anchors, number).is_some() || group(&anchors, number).is_some())
        });
        if self.options.scale.is_none() && largest >= LEAST {
            self.note_scale(&map, &anchors);
        }
        // An anchor that keeps its value is no neighbour of another.
        let mut whole: Map = anchors.keys().map(|&number| (number, number)).collect();
        whole.retain(|&number, _| {
            self.options.scale.is_none() || number < LARGE || anchors[&number].kind == Kind::Family
        });
        whole.extend(map);
        self.apply(&whole);
        let mut tallies = anchors
            .iter()
            .filter(|(_, anchor)| matches!(anchor.kind, Kind::Tally | Kind::Rounds));
        let capacities = anchors
            .iter()
            .filter(|(_, anchor)| anchor.kind == Kind::Capacity);
        self.guessed.capacity = capacities
            .filter_map(|(number, _)| whole.get(number).copied())
            .max()
            .unwrap_or(0);
        self.guessed.tally = tallies
            .next_back()
            .and_then(|(number, _)| whole.get(number).copied());
    }

    fn note_scale(&mut self, map: &Map, anchors: &Anchors) {
        let pairs: Vec<String> = map
            .iter()
            .rev()
            .map(|(from, to)| format!("{from}={to}"))
            .collect();
        let Some(line) = map.keys().map(|number| anchors[number].line).min() else {
            return self.guessed.flags.push("--scale off".to_owned());
        };
        let words: Vec<String> = map
            .iter()
            .rev()
            .take(12)
            .map(|(from, to)| format!("{from} becomes {to}"))
            .collect();
        let text = format!(
            "To keep the check small, {}, and the numbers next to {} follow.",
            list(&words),
            if map.len() == 1 { "it" } else { "them" }
        );
        self.guessed.messages.assume(line, text, "--scale off");
        self.guessed
            .flags
            .push(format!("--scale {}", pairs.join(",")));
        self.guessed.anchors = map.len();
    }

    fn anchors(&self) -> Anchors {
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
                note(
                    if comparison.operator.is_equality() {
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
        let mut anchors = Anchors::new();
        for (_, _, negated, kind, line) in ranked {
            let size = -negated;
            let is_near =
                |other: i64| size >= LEAST && other >= LARGE && anchors.contains_key(&other);
            if size >= 2
                && (kind == Kind::Family || !is_near(size - 1) && !is_near(size.saturating_add(1)))
            {
                anchors.entry(size).or_insert(Anchor { kind, line });
            }
        }
        anchors
    }

    /// Whether a value can come from something unknown, so that its limits are no sizes.
    pub(super) fn is_data(&self, term: &[Via<Node>]) -> bool {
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
    fn picked(&self) -> BTreeSet<i64> {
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

    fn shrunk(&self, anchors: &Anchors) -> Map {
        let is_small = matches!(self.size, Size::Smaller | Size::Smallest);
        let picked = self.picked();
        let is_factor = |number: i64| {
            anchors.keys().take(MOST_RELATED).any(|&other| {
                parts(anchors, other).is_some_and(|(one, two, _)| one == number || two == number)
            })
        };
        let is_alone = anchors.len() == 1;
        let largest_family = anchors
            .iter()
            .rfind(|(_, anchor)| anchor.kind == Kind::Family)
            .map(|(&number, _)| number);
        let mut map = Map::new();
        // The value of the last anchor that is made of no others, and its kind.
        let mut rung: Option<(i64, Kind)> = None;
        for (&number, &Anchor { kind, .. }) in anchors {
            let is_family = kind == Kind::Family;
            let value = match rung {
                None if is_alone && is_family && !is_small && !self.has_open_family() => 3,
                None => 2,
                Some((value, below))
                    if (below == Kind::Family) == is_family
                        && (is_small || kind == Kind::Rounds) =>
                {
                    value
                }
                Some((value, _)) => (value + 1).min(if is_small { 3 } else { 4 }),
            };
            let value = match (parts(anchors, number), group(anchors, number)) {
                (Some((one, other, true)), _) => map[&one] * map[&other],
                (Some((one, other, false)), _) => map[&one] + map[&other],
                (None, Some(group)) => map[&group] * if is_small { 1 } else { 2 },
                (None, None) => {
                    rung = Some((value, kind));
                    if self.size == Size::Smallest && Some(number) != largest_family && !is_alone {
                        value - 1
                    } else {
                        value
                    }
                }
            };
            let is_kept = number < LEAST
                || number < LARGE
                    && (picked.range(2..=number).next().is_some()
                        || is_family && !is_small && !is_factor(number));
            let least = picked
                .range(..number - 1)
                .next_back()
                .map_or(1, |&index| if index < 2 { index + 1 } else { index + 2 });
            let mut value = value.max(least);
            if self.flows.has_logarithm && number.count_ones() == 1 {
                value = if is_small || value < 3 { 2 } else { 4 };
            }
            map.insert(number, if is_kept { number } else { value.min(number) });
        }
        map
    }

    fn apply(&mut self, map: &Map) {
        let mut changes: BTreeMap<LiteralId, i64> = BTreeMap::new();
        for (id, literal) in self.program.literals.iter() {
            if let Value::Int(number @ LEAST..) = literal.value {
                changes.extend(mapped(map, number).map(|new| (id, new)));
            }
        }
        // In `0..4` the 4 stands for the size 5, whatever it means elsewhere.
        for extent in &self.program.extents {
            if let Expr::Literal(id) = extent.last
                && let Some(range) = self.plan.range(&extent.first, &extent.last)
                && let first @ 0..LEAST = *range.start()
                && let Some(size) = mapped(map, range.end().saturating_sub(first).saturating_add(1))
            {
                changes.insert(id, first + size - 1);
            }
        }
        for (id, number) in changes {
            if !self.program.literals[id].is_fixed {
                self.plan.literals[id] = Value::Int(number);
            }
        }
        self.plan.work_out(self.program);
    }
}
