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

    /// A statement starts at this position of the key, so each `for` above that has ended.
    pub(super) fn start_statement(&mut self, position: usize) {
        self.steps = 0;
        self.fors.retain(|own| own.position < position);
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
    /// The last `while`, `loop` or `do` that it has entered, or one above that in the same file.
    pub last_loop: Option<&'static Site>,
    /// A `for` that has gone many rounds.
    pub long_for: Option<Stretch>,
    /// A statement that has taken many steps, in code that has no folds.
    pub long_statement: Option<Stretch>,
    /// What the slot of each local has held, by its name and whether that was its value.
    slots: Map<(&'static str, bool), Set<Entry>>,
}

impl Growth {
    pub(super) fn note_loop(&mut self, site: &'static Site) {
        let is_outer = |last: &Site| last.file != site.file || site.line < last.line;
        if self.last_loop.is_none_or(is_outer) {
            self.last_loop = Some(site);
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

    /// A local has changed, and its slot holds this now.
    pub(super) fn note_change(&mut self, local: &'static str, slot: Entry, is_exact: bool) {
        self.slots
            .entry((local, is_exact))
            .or_default()
            .insert(slot);
    }

    /// The most different slots that one local has had, and its name. They are its values if
    /// `is_exact`, and else tokens for what was done to it.
    pub fn busiest_local(&self, is_exact: bool) -> Option<(usize, &'static str)> {
        let own = self.slots.iter().filter(|(key, _)| key.1 == is_exact);
        let most = own.map(|(&(name, _), slots)| (slots.len(), name)).max();
        most.filter(|&(count, _)| count > MANY && self.last_loop.is_some())
    }
}
