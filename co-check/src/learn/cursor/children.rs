//! The groups that a process has started and not joined.

use crate::model::{GroupId, Model};

/// The ordinal of a first child.
const FIRST: u32 = 1;

struct LiveGroup {
    group: GroupId,
    /// The ordinal after that of its last member.
    end: u32,
}

#[derive(Default)]
pub struct Children(Vec<LiveGroup>);

impl Children {
    pub fn groups(&self) -> impl Iterator<Item = GroupId> {
        self.0.iter().map(|live| live.group)
    }

    /// The position among the live children that the next one gets.
    pub fn next_ordinal(&self) -> u32 {
        self.0.iter().map(|live| live.end).max().unwrap_or(FIRST)
    }

    /// Adds a group of `count` members. An invariant or a bound takes no ordinal.
    pub fn add(&mut self, model: &Model, group: GroupId, count: usize) {
        let end = if model.is_observer(group) {
            FIRST
        } else {
            self.next_ordinal() + count as u32
        };
        self.0.push(LiveGroup { group, end });
    }

    pub fn remove(&mut self, group: GroupId) {
        self.0.retain(|live| live.group != group);
    }
}
