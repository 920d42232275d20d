//! Shrinks large numbers, and keeps the relations between them.
//!
//! An *anchor* is a number that counts something: processes, rounds, units or arrivals. Each gets a
//! small value, in the same order as the true ones. One that is the product or the sum of others
//! stays that. A literal next to an anchor stays next to it, so an off-by-one survives.
//!
//! `anchors` finds them, `search` picks their values, and `totals` tests those. In a whole program
//! for a compiler only `rounds` are shrunk. It may use all of `guess`.

mod anchors;
mod rounds;
mod search;
mod totals;

use std::collections::{BTreeMap, BTreeSet};

use cobegin_claims::Claim;

use super::{Guesser, Size};
use crate::message::list;
use crate::program::{Expr, LiteralId, StmtKind, Value};
use anchors::{Anchors, Kind, relations};

/// With no number this large, nothing is shrunk unless the check is too large.
const LARGE: i64 = 5;
/// Nothing below this is ever shrunk.
const LEAST: i64 = 3;
/// With more anchors than this, nothing is shrunk.
const MOST_ANCHORS: usize = 30;

type Map = BTreeMap<i64, i64>;

/// The new value of a number that is an anchor or next to one.
fn mapped(map: &Map, number: i64) -> Option<i64> {
    [0, 1, -1].into_iter().find_map(|offset| {
        let anchor = number
            .checked_add(offset)
            .filter(|&anchor| offset == 0 || anchor >= LARGE - offset.max(0))?;
        map.get(&anchor)?.checked_sub(offset)
    })
}

impl Guesser<'_> {
    /// Shrinks the literals.
    pub(super) fn scale(&mut self) {
        if self.program.notation.is_compiled {
            return self.scale_rounds();
        }
        let anchors = self.anchors();

        self.guessed.has_groups = anchors.iter().any(|(&number, anchor)| {
            anchor.kind == Kind::Family && !relations(&anchors, number).is_empty()
        });
        let mut map = self
            .options
            .scale
            .clone()
            .unwrap_or_else(|| self.own_map(&anchors));
        self.guessed.scale.clone_from(&map);
        // An anchor that keeps its value is no neighbour of another.
        for &number in anchors.keys() {
            map.entry(number).or_insert(number);
        }
        self.apply(&map);
        let largest_of = |kinds: &[Kind]| {
            anchors
                .iter()
                .filter(|(_, anchor)| kinds.contains(&anchor.kind))
                .map(|(number, _)| map[number])
                .max()
        };
        self.guessed.has_lone_groups = anchors
            .iter()
            .any(|(number, anchor)| anchor.kind == Kind::Tally && map[number] == 1);
        self.guessed.is_shrunk = self.has_other_literals();
        let is_divisor = |number: i64| {
            self.flows
                .divisors
                .iter()
                .any(|divisor| self.plan.int(divisor) == Some(number))
        };
        let groups = anchors
            .iter()
            .filter(|(_, anchor)| anchor.kind == Kind::Tally)
            .map(|(number, _)| map[number]);
        self.guessed.group = groups.filter(|&size| !is_divisor(size)).max().unwrap_or(0);
        self.guessed.capacity = largest_of(&[Kind::Capacity]).unwrap_or(0);
        self.guessed.tally = largest_of(&[Kind::Tally, Kind::Rounds]);
        let counts = self
            .options
            .exercise
            .claims
            .iter()
            .filter_map(|claim| claim.count()?.figure());
        self.plan.counts = counts
            .filter(|&count| count >= LEAST)
            .filter_map(|count| Some((count, mapped(&map, count)?)))
            .collect();
    }

    /// The numbers in the claims' own expressions, which are not shrunk. So the listing's are not.
    fn claimed_figures(&self) -> BTreeSet<i64> {
        let mut figures = BTreeSet::new();
        for mentions in self.options.exercise.claims.iter().map(Claim::mentions) {
            let defined = mentions
                .constants
                .iter()
                .filter_map(|name| self.options.defines.get(&name.text)?.parse::<i64>().ok());
            figures.extend(defined.chain(mentions.figures));
        }
        figures
    }

    /// The anchors that are shrunk, where the user has not said which.
    fn own_map(&mut self, anchors: &Anchors) -> Map {
        let largest = anchors.keys().last().copied().unwrap_or(0);
        // A guessed family must outnumber each capacity.
        let has_rival = self.has_open_family()
            && anchors
                .range(LEAST..)
                .any(|(_, anchor)| anchor.kind != Kind::Family);
        let is_wanted = match self.size {
            Size::Smaller | Size::Smallest => true,
            _ => largest >= LARGE || has_rival,
        };
        if largest < LEAST {
            return Map::new();
        }
        let mut map = Map::new();
        if let Some(rank) = self
            .shrinking
            .filter(|_| is_wanted && anchors.len() <= MOST_ANCHORS && !self.claims_figures())
        {
            map = self.shrunk(anchors, rank).unwrap_or_default();
        }
        map.retain(|from, to| from != to);
        self.note_scale(&map, anchors);
        map
    }

    fn has_other_literals(&self) -> bool {
        self.program
            .literals
            .iter()
            .any(|(id, literal)| self.plan.literals[id] != literal.value)
    }

    /// Whether an `assert` or an `invariant` names a number that shrinking could make say something
    /// else.
    fn claims_figures(&self) -> bool {
        let is_large = |part: &Expr| {
            self.plan
                .int(part)
                .is_some_and(|number| number.unsigned_abs() >= LEAST as u64)
        };
        let mut is_so = false;
        self.program.visit(&mut |stmt| {
        is_so |= matches!(&stmt.kind, StmtKind::Assert(claim) | StmtKind::Invariant(claim) if claim.any(is_large));
    });
        is_so
    }

    fn note_scale(&mut self, map: &Map, anchors: &Anchors) {
        let pairs: Vec<String> = map
            .iter()
            .rev()
            .map(|(from, to)| format!("{from}={to}"))
            .collect();
        let Some(line) = map
            .keys()
            .map(|number| anchors[number].line)
            .filter(|&line| line > 0)
            .min()
            .or(map.keys().next().map(|_| 1))
        else {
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
        self.guessed.log.assume(line, text, "--scale off");
        self.guessed
            .flags
            .push(format!("--scale {}", pairs.join(",")));
        self.guessed.anchors = map.len();
    }

    fn apply(&mut self, map: &Map) {
        self.plan.literals = self.program.literals.map(|literal| literal.value.clone());
        self.plan.work_out(self.program);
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
