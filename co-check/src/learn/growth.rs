//! What seems to make a process grow, for the report of a search that does not end.

use cobegin_runtime::seam::Site;

use super::key::Entry;
use crate::tables::{Map, Set};

#[derive(Default)]
pub struct Growth {
    /// The last local whose history had to be kept.
    pub pinned: Option<&'static str>,
    /// The last `while`, `loop` or `do` that it has entered, or one above that in the same file.
    pub last_loop: Option<&'static Site>,
    values_of: Map<&'static str, Set<Entry>>,
}

impl Growth {
    pub(super) fn note_loop(&mut self, site: &'static Site) {
        let is_outer = |last: &Site| last.file != site.file || site.line < last.line;
        if self.last_loop.is_none_or(is_outer) {
            self.last_loop = Some(site);
        }
    }

    /// A local has changed, and its slot holds this now.
    pub(super) fn note_change(&mut self, local: &'static str, slot: Option<Entry>) {
        let values = self.values_of.entry(local).or_default();
        if let Some(entry) = slot
            && (entry.is_exact() || matches!(entry, Entry::Parts { .. }))
        {
            values.insert(entry);
        }
    }

    /// The most values that one local has taken, and its name.
    pub fn busiest_local(&self) -> Option<(usize, &'static str)> {
        let counts = self
            .values_of
            .iter()
            .map(|(&name, values)| (values.len(), name));
        counts.max()
    }
}
