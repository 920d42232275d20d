//! Random histories, for a program whose states are too many to search.
//!
//! A breadth-first search reaches the deep states last, and so stops before it has seen a single
//! end. These go to full depth. The seed is fixed, so a check takes the same ones each time.
//! It may use `machine` and all below that.

mod shorten;
mod walker;

use std::collections::BTreeMap;

use crate::input::limits::Halt;
use crate::input::options::Property;
use crate::machine::{Machine, Pick};
use crate::model::{ActorId, TextId};
use crate::tables::{Set, trimmed};

pub use shorten::shorten;
pub use walker::{Budget, Walker};

/// The most distinct ends to keep.
const MOST_ENDS: usize = 200;
/// How long a history may be at most. Each that is cut short lets the next go on for a little
/// longer.
const MOST_DEPTH: usize = 100_000;
/// How many steps in a row a process takes, on average. The histories use each in turn: some faults
/// need every process to have begun, and others need one to run far ahead.
const BURSTS: [u64; 6] = [1, 2, 4, 1, 16, 256];

/// The burst of the first history, in which the processes take one step each in turn. Those that
/// gather several units of something then run out if they ever can, and chance seldom finds that.
const IN_TURNS: u64 = 0;

/// SplitMix64.
struct Random(u64);

impl Random {
    fn below(&mut self, bound: u64) -> u64 {
        self.0 = self.0.wrapping_add(0x9e37_79b9_7f4a_7c15);
        let mixed = (self.0 ^ self.0 >> 30).wrapping_mul(0xbf58_476d_1ce4_e5b9);
        let mixed = (mixed ^ mixed >> 27).wrapping_mul(0x94d0_49bb_1331_11eb);
        (mixed ^ mixed >> 31) % bound
    }

    /// The process from which to look for the next step. Mostly the last mover goes on.
    fn process(&mut self, walker: &Walker<'_, '_>, burst: u64) -> ActorId {
        let all = walker.machine.model.actors.processes();
        match walker.picks.last() {
            Some(last) if burst == IN_TURNS => {
                let last = walker.machine.owner(last.mover);
                all.iter()
                    .copied()
                    .find(|&next| next > last)
                    .unwrap_or(all[0])
            }
            Some(last) if self.below(burst) > 0 => walker.machine.owner(last.mover),
            _ => all[self.below(all.len() as u64) as usize],
        }
    }
}

/// Counts of random histories.
#[derive(Clone, Copy, Debug, Default)]
pub struct Sampled {
    /// All that were taken.
    pub taken: usize,
    /// Those that came to the program's end.
    pub ended: usize,
    /// Those that broke a safety property.
    pub broken: usize,
    /// Whether the one in which the processes take turns is among those.
    pub breaks_in_turns: bool,
    /// Whether that one came to the end.
    pub ends_in_turns: bool,
}

/// What random histories have come upon.
#[derive(Default)]
pub struct Sample {
    /// What became of them.
    pub counts: Sampled,
    /// The shortest that breaks each safety property.
    pub bad: BTreeMap<Property, Vec<Pick>>,
    /// One for each last state and output.
    pub ends: Vec<Vec<Pick>>,
    known_ends: Set<(Vec<u64>, Vec<TextId>)>,
}

impl Sample {
    /// Takes histories until the budget is spent, or there is a new lesson. `watch` is shown each
    /// state with its history's number, and names the processes that should wait while others can
    /// move.
    pub fn take(
        machine: &mut Machine<'_>,
        budget: Budget,
        mut watch: impl FnMut(&Walker<'_, '_>, usize) -> Vec<ActorId>,
    ) -> Result<Sample, Halt> {
        let mut sample = Sample::default();
        let mut walker = Walker::new(machine, budget)?;
        let mut random = Random(0);
        let mut depth = budget.depth.min(MOST_DEPTH);
        while !walker.machine.model.lessons.are_new() && sample.counts.taken < budget.histories {
            let burst = match sample.counts.taken {
                0 => IN_TURNS,
                count => BURSTS[count % BURSTS.len()],
            };
            match sample.add_history(&mut walker, &mut random, burst, depth, &mut watch) {
                Ok(is_broken) => {
                    sample.counts.taken += 1;
                    sample.counts.broken += usize::from(is_broken);
                    if burst == IN_TURNS {
                        sample.counts.breaks_in_turns = is_broken;
                        sample.counts.ends_in_turns = sample.counts.ended > 0;
                    }
                }
                Err(Halt::Limit(_)) => break,
                Err(refusal) => return Err(refusal),
            }
            if walker.picks.len() == depth {
                depth = (depth + depth / 4).min(MOST_DEPTH);
            }
        }
        Ok(sample)
    }

    /// Tells whether the history breaks a property.
    fn add_history(
        &mut self,
        walker: &mut Walker<'_, '_>,
        random: &mut Random,
        burst: u64,
        depth: usize,
        watch: &mut impl FnMut(&Walker<'_, '_>, usize) -> Vec<ActorId>,
    ) -> Result<bool, Halt> {
        walker.restart();
        let mut is_broken = false;
        let mut output = Vec::new();
        loop {
            let held = watch(walker, self.counts.taken);
            let first = random.process(walker, burst);
            let is_free = |actor: ActorId| !held.contains(&actor);
            let facts =
                walker.look_for_one(&[&|actor| actor >= first && is_free(actor), &is_free])?;
            for property in walker.violations(facts) {
                is_broken = true;
                if self
                    .bad
                    .get(&property)
                    .is_none_or(|known| known.len() > walker.picks.len())
                {
                    self.bad.insert(property, walker.picks.clone());
                }
            }
            if facts.is_finished {
                self.counts.ended += 1;
                if self.ends.len() < MOST_ENDS
                    && self.known_ends.insert((trimmed(&walker.state), output))
                {
                    self.ends.push(walker.picks.clone());
                }
                return Ok(is_broken);
            }
            if walker.successors.moves.is_empty() || walker.picks.len() == depth {
                return Ok(is_broken);
            }
            let position = random.below(walker.successors.moves.len() as u64) as usize;
            let printed = walker.successors.moves[position].printed;
            if printed != TextId::EMPTY {
                output.push(printed);
            }
            walker.take(position);
        }
    }
}
