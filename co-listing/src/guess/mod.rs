//! Completes a program with what its text leaves open, and says what was guessed.
//!
//! `gather` builds the graph of `flows`. Each other file makes one kind of guess from that graph.
//! It may use `program`, and all below that.

mod arrays;
mod constants;
mod domains;
mod fields;
mod flows;
mod gather;
mod limits;
mod pools;
mod scale;

use std::collections::{BTreeMap, BTreeSet, HashMap};

use crate::message::Log;
use crate::notation::Habit;
use crate::options::{Choices, Options};
use crate::program::{Domain, ExtentKind, Plan, Program, UnknownId, VariableId};
use flows::Flows;

/// No guess grows with a size beyond this.
const LARGEST_SIZE: i64 = 1000;

/// The sizes of one plan.
#[derive(Clone, Copy, PartialEq)]
pub struct Sizing {
    pub size: Size,
    /// Which way to shrink the numbers, counted from the cheapest. With none, they stay as written.
    pub shrinking: Option<usize>,
}

impl Sizing {
    /// The sizes of the schedules of 2065ec6 that have no flags, and of `cobegin step`. Whatever
    /// these are made from must keep its results.
    pub const USUAL: Sizing = Sizing::shrunk(Size::Usual);
    pub const WRITTEN: Sizing = Sizing::written(Size::Outnumbering);

    pub const fn shrunk(size: Size) -> Sizing {
        Sizing {
            size,
            shrinking: Some(0),
        }
    }

    pub const fn written(size: Size) -> Sizing {
        Sizing {
            size,
            shrinking: None,
        }
    }
}

/// How large the guessed sizes are.
#[derive(Clone, Copy, PartialEq)]
pub enum Size {
    /// With more clients than any capacity holds, however many that takes.
    Outnumbering,
    Usual,
    Larger,
    Smaller,
    Smallest,
    /// With all constants that count processes or rounds equal.
    Equal,
    /// With the main family a multiple of the other constants.
    Multiples,
}

/// What has gone into a plan.
#[derive(Default)]
pub struct Guessed {
    pub log: Log,
    /// The flags that give the same sizes.
    pub flags: Vec<String>,
    /// How many constants have been given a number, and how many numbers have been shrunk.
    pub constants: usize,
    pub anchors: usize,
    /// The first line on which a constant stands that has been given a number.
    pub first_constant: Option<u32>,
    /// What each shrunk number has become.
    pub scale: BTreeMap<i64, i64>,
    /// Whether some number that the listing states has another value.
    pub is_shrunk: bool,
    /// Whether the shrinking is known to change which of two totals is the greater.
    pub upsets_totals: bool,
    /// Whether a guessed family is too small for a written capacity or group to matter.
    pub has_too_few_clients: bool,
    /// Whether a queue that nothing fills has been given items.
    pub has_filled_queues: bool,
    /// About how many processes start.
    pub processes: i64,
    /// The largest count of arrivals in figures, once it is shrunk.
    group: i64,
    /// The largest count of arrivals or rounds in figures, once it is shrunk.
    pub tally: Option<i64>,
    /// The largest capacity in figures, once it is shrunk.
    pub capacity: i64,
    /// Whether a family's size is that of several equal groups.
    has_groups: bool,
    /// Whether those have been shrunk to one member each.
    has_lone_groups: bool,
    /// What `-D` calls each unknown that it has not set.
    pub unknowns: HashMap<UnknownId, String>,
    /// The queues that start empty, and whose items are there to be taken.
    pub supplied: BTreeSet<VariableId>,
    /// The names that `-D` has set.
    pub settable: BTreeSet<String>,
}

struct Guesser<'p> {
    program: &'p Program,
    flows: &'p Flows<'p>,
    options: &'p Options,
    size: Size,
    shrinking: Option<usize>,
    plan: Plan,
    guessed: Guessed,
}

pub fn plan(program: &Program, options: &Options, sizing: Sizing) -> (Plan, Guessed) {
    let flows = &gather::flows(program);
    let plan = Plan {
        literals: program.literals.map(|literal| literal.value.clone()),
        domains: program.unknowns.map(|_| Domain::default()),
        constants: program.variables.map(|_| None),
        forgives_overrun: options.guesses(Habit::Arrays),
        ..Plan::default()
    };
    let mut guesser = Guesser {
        program,
        flows,
        options,
        size: sizing.size,
        shrinking: sizing.shrinking,
        plan,
        guessed: Guessed::default(),
    };
    fields::check(program, flows, &mut guesser.guessed.log);
    guesser.plan.work_out(program);
    guesser.scale();
    guesser.guess_constants();
    guesser.widen_arrays();
    guesser.find_domains();
    guesser.fill_pools();
    guesser.set_limits();
    guesser.guessed.processes = guesser.processes();
    let is_even = guesser.guessed.has_groups && guesser.members_choose();
    let Guesser {
        mut plan, guessed, ..
    } = guesser;
    plan.splits_evenly = options
        .choices
        .map_or(is_even, |choices| choices == Choices::Even);
    (plan, guessed)
}

impl Guesser<'_> {
    /// The length of each range of these kinds, so far as it is known.
    fn sizes(&self, is_wanted: fn(ExtentKind) -> bool) -> impl Iterator<Item = i64> {
        let extents = self
            .program
            .extents
            .iter()
            .filter(move |extent| is_wanted(extent.kind));
        let ranges = extents.filter_map(|extent| self.plan.range(&extent.first, &extent.last));
        ranges.map(|range| range.take(LARGEST_SIZE as usize).count() as i64)
    }

    fn largest_size(&self) -> i64 {
        self.sizes(|_| true).max().unwrap_or(2)
    }

    fn largest_family(&self) -> i64 {
        self.sizes(|kind| matches!(kind, ExtentKind::Family(_)))
            .max()
            .unwrap_or(1)
    }

    fn processes(&self) -> i64 {
        let singles = self
            .program
            .arms()
            .iter()
            .filter(|arm| arm.ranges.is_empty())
            .count();
        self.sizes(|kind| matches!(kind, ExtentKind::Family(_)))
            .sum::<i64>()
            + singles as i64
    }
}
