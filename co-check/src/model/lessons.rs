//! What one search finds out that the next must know from its start.
//!
//! Nodes are made with what is known at the time. When something turns up that would have made
//! them differently, the search starts again. Lessons are only ever added, so that ends.

use cobegin_runtime::seam::Site;

use super::Origin;
use super::attempts::Attempts;

/// A `leads_to`, by its two points.
#[derive(Clone, Copy, PartialEq)]
pub struct Goal {
    pub from: &'static str,
    pub to: &'static str,
}

#[derive(Clone, Default)]
pub struct Lessons {
    pub attempts: Attempts,
    /// Each `leads_to` speaks of the whole program, wherever it is declared.
    pub goals: Vec<Goal>,
    /// The statements at which a merge has proved wrong; `None` stands for code outside any.
    pub kept: Vec<Option<&'static Site>>,
    /// Where the variables come from that shared values refer to.
    pub linked: Vec<Origin>,
    /// Whether any section has a name. Then a process inside one may be trying to enter another.
    has_named_sections: bool,
    /// Whether a goal, a name, a link or a wrong merge has turned up too late for some node.
    is_late: bool,
}

impl Lessons {
    /// Whether the search must start again.
    pub fn are_new(&self) -> bool {
        self.is_late || self.attempts.have_changed()
    }

    /// The lessons for a search from the start.
    pub fn for_next_search(&self) -> Lessons {
        Lessons {
            attempts: self.attempts.for_next_search(),
            is_late: false,
            ..self.clone()
        }
    }

    /// Adds a goal. `passed` are the points that processes have reached so far.
    pub fn add_goal(&mut self, goal: Goal, passed: &[&str]) {
        if !self.goals.contains(&goal) {
            self.goals.push(goal);
            self.is_late |= passed.contains(&goal.from) || passed.contains(&goal.to);
        }
    }

    #[inline]
    pub fn has_links(&self) -> bool {
        !self.linked.is_empty()
    }

    /// A shared value refers to a variable from here.
    pub fn link(&mut self, origin: &Origin) {
        if !self.linked.contains(origin) {
            self.linked.push(origin.clone());
            self.is_late = true;
        }
    }

    pub fn has_named_sections(&self) -> bool {
        self.has_named_sections
    }

    pub fn note_named_section(&mut self) {
        self.is_late |= !self.has_named_sections;
        self.has_named_sections = true;
    }

    /// Whether histories must stay apart at this statement.
    pub fn keeps(&self, site: Option<&'static Site>) -> bool {
        let address = |site: Option<&'static Site>| site.map(std::ptr::from_ref);
        self.kept.iter().any(|&kept| address(kept) == address(site))
    }

    pub fn keep(&mut self, site: Option<&'static Site>) {
        if !self.keeps(site) {
            self.kept.push(site);
            self.is_late = true;
        }
    }
}
