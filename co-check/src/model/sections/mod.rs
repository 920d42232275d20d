//! The sections of a program, and which of them a process is in at each node.
//!
//! A node's flags say whether the process is in any section. That is all there is to know in a
//! program with only plain `critical`, so its search never looks here.

mod doing;

use cobegin_runtime::seam::{Mode, Section};

use super::{ActorId, NodeId};
use crate::tables::{Id, IdVec, Interner, define_ids};

pub use doing::{Deed, DeedId, Doing, Occurrence, Work};

define_ids! {
    /// A section, by its name and indices.
    SectionId;
    /// A distinct [`Presence`].
    PresenceId;
}

impl SectionId {
    /// That of a plain `critical`.
    pub const UNNAMED: SectionId = SectionId(0);
}

/// A process's use of a section.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Stay {
    pub section: SectionId,
    pub mode: Mode,
}

impl Stay {
    /// Whether two processes must not have these stays at once.
    pub fn excludes(self, other: Stay) -> bool {
        self.section == other.section && self.mode.excludes(other.mode)
    }
}

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub struct Occupant {
    pub actor: ActorId,
    pub stay: Stay,
}

/// Those of the labels that formulas name at which a process is.
#[derive(Clone, Default, PartialEq, Eq, Hash)]
pub struct Labels {
    /// Those of the statements under way, the innermost last.
    pub open: Vec<&'static str>,
    /// The labels and the points of `reach` that it has come to since its last step.
    pub fresh: Vec<&'static str>,
}

impl Labels {
    /// A label may come twice.
    pub fn all(&self) -> impl Iterator<Item = &'static str> {
        self.open.iter().chain(&self.fresh).copied()
    }
}

/// What a process has to do with sections while it stands at a node.
#[derive(Clone, Default, PartialEq, Eq, Hash)]
pub struct Presence {
    /// Each once. A stay that has ended lasts until the process's next step.
    pub inside: Vec<Stay>,
    /// Those that the step which led here has begun, each once.
    pub entered: Vec<Stay>,
    /// Whether the text had no further section ahead at one of those entries. Like the next, this
    /// is noted only in a program with named sections.
    pub has_arrived: bool,
    /// Whether a statement is under way after which its block has a section.
    pub is_followed: bool,
    pub doing: Doing,
    pub labels: Labels,
}

impl Presence {
    pub fn enter(&mut self, stay: Stay) {
        for list in [&mut self.inside, &mut self.entered] {
            if !list.contains(&stay) {
                list.push(stay);
            }
        }
    }

    /// The process takes a step, and goes on with these stays.
    pub fn start_step(&mut self, stays: &[Stay]) {
        self.inside.retain(|stay| stays.contains(stay));
        self.entered.clear();
        self.has_arrived = false;
        self.doing.take_step();
        self.labels.fresh.clear();
    }

    pub fn is_inside(&self, section: SectionId) -> bool {
        self.inside.iter().any(|stay| stay.section == section)
    }

    pub fn has_entered(&self, section: SectionId) -> bool {
        self.entered.iter().any(|stay| stay.section == section)
    }
}

pub struct Sections {
    /// Full names, such as `fork[2]`.
    names: Interner<SectionId, String>,
    /// The same without the indices.
    families: IdVec<SectionId, String>,
    presences: Interner<PresenceId, Presence>,
    /// Kept beside the nodes, whose size counts. It ends at the last node with a presence.
    of_nodes: IdVec<NodeId, Option<PresenceId>>,
    nowhere: Presence,
    pub deeds: Interner<DeedId, Deed>,
}

impl Sections {
    pub(super) fn new() -> Self {
        Sections {
            names: Interner::with_default(),
            families: IdVec::default(),
            presences: Interner::default(),
            of_nodes: IdVec::default(),
            nowhere: Presence::default(),
            deeds: Interner::default(),
        }
    }

    pub fn stay(&mut self, section: Section<'_>, mode: Mode) -> Stay {
        Stay {
            section: self.add(&section.to_string(), section.name),
            mode,
        }
    }

    fn add(&mut self, name: &str, family: &str) -> SectionId {
        let id = self.names.id(name);
        if self.family(id).is_empty() {
            family.clone_into(self.families.get_or_default(id));
        }
        id
    }

    /// Adds a name that the text shows, whether or not a history enters it.
    pub fn add_name(&mut self, name: &str) {
        self.add(name, name);
    }

    /// The section of this full name, if it is known.
    pub fn find(&self, name: &str) -> Option<SectionId> {
        SectionId::first(self.names.len()).find(|&section| self.name(section) == name)
    }

    /// The name of each section, without its indices.
    pub fn families(&self) -> impl Iterator<Item = &str> {
        self.families.iter().map(String::as_str)
    }

    /// Whether any section has a name.
    #[inline(always)]
    pub fn have_names(&self) -> bool {
        self.names.len() > 1
    }

    /// The full name; empty for [`SectionId::UNNAMED`].
    pub fn name(&self, section: SectionId) -> &str {
        &self.names[section]
    }

    /// The name without its indices.
    pub fn family(&self, section: SectionId) -> &str {
        self.families.get(section).map_or("", String::as_str)
    }

    /// "`critical(fork[2])`", or "the critical section".
    pub fn describe(&self, stay: Stay) -> String {
        stay.mode.describe(self.name(stay.section))
    }

    pub fn describe_all(&self, stays: &[Stay]) -> Vec<String> {
        stays.iter().map(|&stay| self.describe(stay)).collect()
    }

    /// `None` for a process that has nothing to do with any section.
    pub fn id(&mut self, presence: &Presence) -> Option<PresenceId> {
        (*presence != self.nowhere).then(|| self.presences.id(presence))
    }

    pub fn set(&mut self, node: NodeId, presence: Option<PresenceId>) {
        if presence.is_some() {
            *self.of_nodes.get_or_default(node) = presence;
        }
    }

    /// The same number for all nodes with the same presence.
    pub fn number_at(&self, node: NodeId) -> u32 {
        self.of_nodes
            .get(node)
            .copied()
            .flatten()
            .map_or(0, |presence| presence.raw() + 1)
    }

    pub fn at(&self, node: NodeId) -> &Presence {
        match self.of_nodes.get(node) {
            Some(&Some(presence)) => &self.presences[presence],
            _ => &self.nowhere,
        }
    }
}
