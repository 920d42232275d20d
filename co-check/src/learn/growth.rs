//! What seems to make a process grow, for the report of a search that does not end. Each cause has
//! its own evidence, so that none is named for want of another.

use cobegin_runtime::seam::Site;

use super::key::Entry;
use crate::tables::{Map, Set};

/// More of anything than this, in one history or of one variable, makes a suspect.
pub const MANY: usize = 12;

/// A statement that keeps a process busy, and how many nodes were learned once it had done so for
/// long.
#[derive(Clone, Copy)]
pub struct Stretch {
    pub site: Option<&'static Site>,
    pub nodes: usize,
}

/// How long one history has been going on in each way that keeps a loop from closing.
#[derive(Default)]
pub struct Lengths {
    /// The steps since a statement started.
    steps: usize,
    /// Each `for` under way, the outermost first.
    fors: Vec<For>,
    /// For each local in scope, by its slot, how often it has changed since it was last recorded.
    changes: Vec<(usize, usize)>,
}

struct For {
    /// Its position in the key.
    position: usize,
    site: Option<&'static Site>,
    rounds: usize,
}

impl Lengths {
    pub(super) fn count_step(&mut self) {
        self.steps += 1;
    }

    /// A statement starts at this position of the key, so each `for` and each local above has ended.
    pub(super) fn start_statement(&mut self, position: usize) {
        self.steps = 0;
        self.fors.retain(|own| own.position < position);
        self.changes.retain(|&(slot, _)| slot < position);
    }

    /// The local in this slot changes. Tells whether it has done so many times unrecorded.
    pub(super) fn count_change(&mut self, slot: usize, is_recorded: bool) -> bool {
        let known = self.changes.iter().position(|&(own, _)| own == slot);
        let before = known.map_or(0, |index| self.changes.swap_remove(index).1);
        if !is_recorded {
            self.changes.push((slot, before + 1));
        }
        !is_recorded && before > MANY
    }

    /// The `for` at this position starts a round. In its first, `site` is its own.
    pub(super) fn start_round(&mut self, position: usize, site: Option<&'static Site>) {
        self.fors.retain(|own| own.position <= position);
        match self.fors.last_mut() {
            Some(own) if own.position == position => own.rounds += 1,
            _ => self.fors.push(For {
                position,
                site,
                rounds: 1,
            }),
        }
    }
}

#[derive(Default)]
pub struct Growth {
    /// The last local for which one history had to be kept again and again.
    pub pinned: Option<&'static str>,
    /// The last of the outermost `while`s, `loop`s and `do`s that it has entered.
    pub last_loop: Option<&'static Site>,
    /// That loop's position in the key.
    loop_position: usize,
    /// A `for` that has gone many rounds.
    pub long_for: Option<Stretch>,
    /// A statement that has taken many steps, in code that has no folds.
    pub long_statement: Option<Stretch>,
    /// The last local that has changed again and again, and could not be recorded.
    pub unrecorded: Option<&'static str>,
    values_of: Map<&'static str, Set<Entry>>,
}

impl Growth {
    pub(super) fn note_loop(&mut self, site: &'static Site, position: usize) {
        if self.last_loop.is_none() || position <= self.loop_position {
            (self.last_loop, self.loop_position) = (Some(site), position);
        }
    }

    /// A node has been learned in the statement at `site`.
    pub(super) fn note_node(&mut self, lengths: &Lengths, site: Option<&'static Site>) {
        let extend = |stretch: &mut Option<Stretch>, site| {
            let nodes = stretch.map_or(0, |stretch| stretch.nodes) + 1;
            *stretch = Some(Stretch { site, nodes });
        };
        if lengths.steps > MANY {
            extend(&mut self.long_statement, site);
        }
        let longest = lengths.fors.iter().max_by_key(|own| own.rounds);
        if let Some(own) = longest.filter(|own| own.rounds > MANY) {
            extend(&mut self.long_for, own.site);
        }
    }

    /// A local has changed, and its slot shows this value now.
    pub(super) fn note_value(&mut self, local: &'static str, slot: Entry) {
        self.values_of.entry(local).or_default().insert(slot);
    }

    /// The local that has taken the most values, and their number, if those are many.
    pub fn busiest_local(&self) -> Option<(usize, &'static str)> {
        let counts = self.values_of.iter();
        let most = counts.map(|(&name, values)| (values.len(), name)).max();
        most.filter(|&(count, _)| count > MANY && self.last_loop.is_some())
    }
}
