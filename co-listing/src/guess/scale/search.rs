//! Finds the small values. Each way to give them has a cost, and the cheapest that keeps all
//! relations and totals is taken.

use std::cmp::Ordering;
use std::collections::BTreeSet;

use super::anchors::{Anchors, Kind, Relation, relations};
use super::{LARGE, LEAST, Map};
use crate::guess::{Guesser, Size};
use cobegin_claims::Needs;

/// The largest value that is tried for an anchor that is made of no others.
const LARGEST_TRIED: i64 = 8;
/// The most maps that are costed, and the most literals that are rewritten to test their totals.
const MOST_MAPS: usize = 40_000;
const MOST_REWRITTEN: usize = 200_000;

/// What a map is charged for two anchors that become equal, and for two that change places.
struct Prices {
    tie: i64,
    inversion: i64,
}

struct Search<'a> {
    anchors: &'a Anchors,
    relations: Vec<(i64, Relation)>,
    picked: BTreeSet<i64>,
    claims: Vec<i64>,
    /// The numbers that must keep their values.
    fixed: BTreeSet<i64>,
    /// Whether each family must still outnumber each claim that it did. No random history shows
    /// what is lost of order and waiting.
    fills_claims: bool,
    size: Size,
    largest_family: Option<i64>,
    has_open_family: bool,
    has_logarithm: bool,
}

impl Guesser<'_> {
    /// The new value of each anchor, if there is a way to shrink them once `rank` cheaper ones are
    /// passed over.
    pub(super) fn shrunk(&mut self, anchors: &Anchors, rank: usize) -> Option<Map> {
        let related = |&number: &i64| {
            relations(anchors, number)
                .into_iter()
                .map(move |relation| (number, relation))
        };
        let search = Search {
            anchors,
            relations: anchors.keys().flat_map(related).collect(),
            picked: self.picked(),
            claims: self.options.exercise.capacities().collect(),
            fixed: self.claimed_figures(),
            fills_claims: Needs::of(&self.options.exercise.claims).arrivals,
            size: self.size,
            largest_family: anchors
                .iter()
                .rfind(|(_, anchor)| anchor.kind == Kind::Family)
                .map(|(&number, _)| number),
            has_open_family: self.has_open_family(),
            has_logarithm: self.flows.has_logarithm,
        };
        let mut maps = search.maps();
        maps.sort_by_cached_key(|map| search.cost(map));
        maps.truncate(
            1 + MOST_REWRITTEN
                / (1 + self.program.literals.values().len()
                    + self.program.variables.values().len()),
        );
        let written = self.balances();
        let capacities = self.capacities();
        let mut is_first = true;
        let mut upsets_totals = false;
        // The first stays in its place in any case, since stored schedules are of that one.
        let found = maps
            .into_iter()
            .filter(|map| {
                self.apply(map);
                upsets_totals = self.capacities() != capacities;
                self.balances() == written && (std::mem::take(&mut is_first) || !upsets_totals)
            })
            .nth(rank);
        self.guessed.upsets_totals = found.is_some() && upsets_totals;
        self.apply(&Map::new());
        found
    }
}

impl Search<'_> {
    /// The maps that keep the relations, built from the smallest anchor up.
    fn maps(&self) -> Vec<Map> {
        let mut maps = vec![Map::new()];
        for &number in self.anchors.keys() {
            let mut longer = Vec::new();
            for map in &maps {
                for value in self
                    .values(map, number)
                    .into_iter()
                    .filter(|&value| self.fits(map, number, value))
                {
                    let mut map = map.clone();
                    map.insert(number, value);
                    longer.push(map);
                }
            }
            let most = 1 + MOST_MAPS / self.anchors.len().pow(3);
            if longer.len() > most {
                longer.sort_by_cached_key(|map| self.cost(map));
                longer.truncate(most);
            }
            maps = longer;
        }
        maps
    }

    fn relations_of(&self, number: i64) -> impl Iterator<Item = Relation> {
        self.relations
            .iter()
            .filter(move |(own, _)| *own == number)
            .map(|&(_, relation)| relation)
    }

    /// The values that are worth trying for an anchor, once the smaller ones have theirs.
    fn values(&self, map: &Map, number: i64) -> Vec<i64> {
        let none = BTreeSet::new();
        let picked = if self.anchors[&number].is_indexed {
            &self.picked
        } else {
            &none
        };
        if number < LEAST
            || self.fixed.contains(&number)
            || number < LARGE && picked.range(2..=number).next().is_some()
        {
            return vec![number];
        }
        // An index in figures must stay inside, and apart from the last one.
        let least = picked
            .range(..number - 1)
            .next_back()
            .map_or(1, |&index| index + if index < 2 { 1 } else { 2 });
        // A capacity of one is a lock, a group of one never waits, and one worker races with
        // nobody.
        let may_be_one = self.anchors[&number].kind == Kind::Rounds
            || matches!(self.size, Size::Usual | Size::Equal | Size::Multiples);
        let least = least.clamp(if may_be_one { 1 } else { 2 }, number);
        let made = self
            .relations_of(number)
            .find_map(|relation| match relation {
                Relation::Product(one, other) => Some(map[&one] * map[&other]),
                Relation::Sum(one, other) => Some(map[&one] + map[&other]),
                Relation::Groups(_) => None,
            });
        match made {
            Some(value) => Vec::from_iter((value >= least).then_some(value)),
            None => (least..=number.min(least + LARGEST_TRIED - 1)).collect(),
        }
    }

    fn fits(&self, map: &Map, number: i64, value: i64) -> bool {
        let is_power =
            !self.has_logarithm || number.count_ones() != 1 || value > 1 && value.count_ones() == 1;
        is_power
            && self.relations_of(number).all(|relation| match relation {
                Relation::Product(one, other) => value == map[&one] * map[&other],
                Relation::Sum(one, other) => value == map[&one] + map[&other],
                Relation::Groups(size) => value % map[&size] == 0,
            })
    }

    /// Processes cost by their square, since each multiplies the states.
    fn cost(&self, map: &Map) -> i64 {
        let prices = match self.size {
            Size::Smallest => Prices {
                tie: 2,
                inversion: 10,
            },
            Size::Larger => Prices {
                tie: 500,
                inversion: 150,
            },
            Size::Smaller => Prices {
                tie: 15,
                inversion: 100,
            },
            _ => Prices {
                tie: 80,
                inversion: 200,
            },
        };
        let is_usual = !matches!(self.size, Size::Smaller | Size::Smallest);
        let mut cost = 0;
        let mut below: Option<(i64, i64)> = None;
        for (&number, &value) in map {
            let kind = self.anchors[&number].kind;
            let is_main = Some(number) == self.largest_family && !self.has_open_family;
            cost += value.min(1000).pow(2) * if kind == Kind::Family { 10 } else { 2 };
            if value == 1 && (self.size != Size::Smallest || is_main) {
                cost += 1000;
            }
            let is_too_few =
                |claim: &i64| *claim < number && value <= map.get(claim).copied().unwrap_or(*claim);
            if self.fills_claims && kind == Kind::Family && self.claims.iter().any(is_too_few) {
                cost += 100_000;
            }
            // A `wait` under `if` goes wrong only among three.
            if is_usual && is_main && value < 3 {
                cost += 150;
            }
            // In a group of two, one `signal` is as good as a `signal_all`.
            if self.size == Size::Larger
                && (kind == Kind::Tally && value < number.min(3) || is_main && value < 4)
            {
                cost += 400;
            }
            if let Some((smaller, its_value)) = below {
                let is_claimed = self.claims.contains(&smaller);
                let matters = smaller >= LEAST || kind == Kind::Family;
                cost += match value.cmp(&its_value) {
                    Ordering::Greater => 0,
                    _ if is_claimed => 100_000,
                    Ordering::Equal if !matters => 0,
                    Ordering::Equal => prices.tie,
                    Ordering::Less => prices.inversion,
                };
            }
            if self.claims.contains(&number)
                && below.is_some_and(|(_, its_value)| value < its_value)
            {
                cost += 100_000;
            }
            below = Some((number, value));
        }
        cost
    }
}
