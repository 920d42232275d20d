//! What has been learned of a program: each process as an automaton over its observations, the
//! shared variables, and where each of them lies in a packed state.
//!
//! It is data only: `learn` fills it in and `machine` runs it. It may use `input` and `tables`.

mod actors;
pub mod attempts;
mod cells;
mod coverage;
mod flags;
mod ids;
mod incidents;
mod lessons;
mod nodes;
mod remarks;
mod sections;

use crate::input::options::{Folding, Grain, Memory, Options, Property, Rules};
use crate::tables::{Id, IdVec, Interner, Layout, ValueId};
use cobegin_runtime::run::settings::MonitorOptions;
use cobegin_runtime::seam::{ClaimKind, Role};

pub use actors::{Actors, Birth, Group, Member, is_observer};
pub use cells::contents::{ItemId, Primitive};
pub use cells::holdings::Holdings;
pub use cells::{Cell, Cells, Origin, Part, Variable, contents};
pub use coverage::Coverage;
pub use flags::{Flags, GoalSet};
pub use ids::{ActorId, CellId, Code, EndingId, GroupId, NodeId, PlaceId, Seen, TextId};
pub use incidents::{EarlyEnd, Incidents};
pub use lessons::{Goal, Lessons};
pub use nodes::{Branches, Link, Node, Nodes, Op, Place};
pub use remarks::{Remark, Remarks};
pub use sections::{
    Deed, DeedId, Doing, Labels, Occupant, Occurrence, Presence, PresenceId, SectionId, Sections,
    Stay, Work,
};

/// The options that decide which nodes a program has.
#[derive(Clone, Copy)]
pub struct Settings {
    pub memory: Memory,
    pub grain: Grain,
    pub monitors: MonitorOptions,
    pub folding: Folding,
    pub rules: Rules,
    /// Whether the program is a listing, whose processes fail where those of Rust panic.
    pub is_listing: bool,
}

impl From<&Options> for Settings {
    fn from(options: &Options) -> Settings {
        Settings {
            memory: options.memory,
            grain: options.grain,
            monitors: options.monitors,
            folding: options.folding,
            rules: options.rules,
            is_listing: options.survey.is_some(),
        }
    }
}

pub struct Model {
    pub settings: Settings,
    pub lessons: Lessons,
    pub layout: Layout,
    pub nodes: Nodes,
    pub actors: Actors,
    pub groups: IdVec<GroupId, Group>,
    pub cells: Cells,
    pub holdings: Holdings,
    pub incidents: Incidents,
    pub sections: Sections,
    pub coverage: Coverage,
    pub remarks: Remarks,
    pub places: Interner<PlaceId, Place>,
    pub texts: Interner<TextId, String>,
}

impl Model {
    /// A model that knows only the `Start` of `main`.
    pub fn new(settings: Settings, lessons: Lessons) -> Model {
        let mut layout = Layout::default();
        let incidents = Incidents::new(&mut layout);
        let mut model = Model {
            settings,
            lessons,
            layout,
            nodes: Nodes::default(),
            actors: Actors::default(),
            groups: IdVec::default(),
            cells: Cells::default(),
            holdings: Holdings::default(),
            incidents,
            sections: Sections::new(),
            coverage: Coverage::default(),
            remarks: Remarks::default(),
            places: Interner::with_default(),
            texts: Interner::with_default(),
        };
        let main = Birth {
            parent: None,
            place: PlaceId::NOWHERE,
            ordinal: 0,
            name: "main".to_owned(),
            family: None,
        };
        model.start(main, Role::Process, None);
        model
    }

    /// Adds a `Start` for an actor. That of an invariant or bound is its state.
    pub fn start(&mut self, birth: Birth, role: Role, from: Option<Link>) -> Member {
        let actor = self.actors.id(&mut self.layout, birth, role);
        let node = Node {
            op: Op::Start,
            code: None,
            actor,
            flags: Flags::EMPTY,
            next: Branches::default(),
            pending: GoalSet::EMPTY,
            met: GoalSet::EMPTY,
            from,
            place: self.actors[actor].place,
            site: None,
        };
        let start = self.add_node(node, self.actors.is_observer(actor));
        Member { actor, start }
    }

    /// Adds a node, and gives it a code if it `is_state`.
    pub fn add_node(&mut self, mut node: Node, is_state: bool) -> NodeId {
        let id = self.nodes.next_id();
        self.actors.adopt(&mut self.layout, id, &mut node, is_state);
        self.nodes.push(node)
    }

    /// What it holds, roughly.
    pub fn bytes(&self) -> usize {
        let actors = 1200 * self.actors.processes().len();
        self.nodes.bytes()
            + self.cells.bytes()
            + self.remarks.bytes()
            + self.holdings.bytes()
            + actors
    }

    /// The liveness properties that a check judges, in the order in which they are analysed.
    pub fn liveness_properties(&self, options: &Options) -> Vec<Property> {
        let mut properties = Vec::new();
        if options.safety_only {
            return properties;
        }
        if self.coverage.endless().is_empty() {
            properties.push(Property::Termination);
        }
        if self.coverage.has_critical {
            properties.extend([
                Property::EventualEntry,
                Property::NoDeadlockOrLivelock,
                Property::NoUnnecessaryDelay,
                Property::BoundedWaiting,
            ]);
        }
        if !self.lessons.goals.is_empty() {
            properties.push(Property::LeadsTo);
        }
        if let Some(survey) = &options.survey {
            properties.retain(|property| !survey.skipped.contains(property));
        }
        properties
    }

    /// Whether a cycle may break one of those, even if the program can still end from it.
    pub fn judges_every_cycle(&self, options: &Options) -> bool {
        let may_dawdle = options
            .survey
            .as_ref()
            .is_some_and(|survey| survey.may_dawdle);
        self.liveness_properties(options)
            .iter()
            .any(|&property| property != Property::Termination || !may_dawdle)
    }

    /// Whether the text or some history has an `invariant`.
    pub fn has_invariants(&self) -> bool {
        let mut claims = self.coverage.claims();
        claims.any(|claim| claim.kind == ClaimKind::Invariant)
            || self
                .actors
                .iter()
                .any(|actor| actor.role == Role::Invariant)
    }

    /// Whether a shared variable has held a hash map or set whose order code could observe.
    pub fn has_unordered_values(&self) -> bool {
        self.cells.iter().any(|Cell { values, .. }| {
            (1..=values.len()).any(|index| values.is_unordered(ValueId::from_index(index)))
        })
    }

    /// Whether the group is an invariant or a bound.
    pub fn is_observer(&self, group: GroupId) -> bool {
        self.groups[group]
            .actors()
            .any(|actor| self.actors.is_observer(actor))
    }

    pub fn name(&self, actor: ActorId) -> &str {
        &self.actors[actor].name
    }

    pub fn place_of(&self, node: NodeId) -> &Place {
        &self.places[self.nodes[node].place]
    }

    /// The node at which an actor stands in a state, if it exists there.
    #[inline(always)]
    pub fn node_of(&self, state: &[u64], actor: ActorId) -> Option<NodeId> {
        self.actors[actor].node(&self.layout, state)
    }

    /// The same node itself.
    #[inline(always)]
    pub fn standing(&self, state: &[u64], actor: ActorId) -> Option<&Node> {
        Some(&self.nodes[self.node_of(state, actor)?])
    }

    /// What an actor has to do with watched actions in a state.
    pub fn doing(&self, state: &[u64], actor: ActorId) -> &Doing {
        &self
            .sections
            .at(self.node_of(state, actor).unwrap_or(NodeId::ROOT))
            .doing
    }

    pub fn flags_of(&self, state: &[u64], actor: ActorId) -> Flags {
        self.standing(state, actor)
            .map_or(Flags::EMPTY, |node| node.flags)
    }

    pub fn is_done(&self, state: &[u64], actor: ActorId) -> bool {
        self.standing(state, actor)
            .is_some_and(|node| node.op == Op::Done)
    }

    /// Whether it exists and has not ended.
    pub fn is_running(&self, state: &[u64], actor: ActorId) -> bool {
        self.standing(state, actor)
            .is_some_and(|node| node.op != Op::Done)
    }

    /// Whether it is running, and does not merely wait for its children.
    pub fn has_next_step(&self, state: &[u64], actor: ActorId) -> bool {
        self.standing(state, actor)
            .is_some_and(|node| !matches!(node.op, Op::Done | Op::Join(_)))
    }

    #[inline(always)]
    pub fn value_of(&self, state: &[u64], cell: CellId) -> ValueId {
        self.cells[cell].value(&self.layout, state)
    }

    /// The last node of a process that has been joined on its way to a goal.
    pub fn unserved(&self, state: &[u64]) -> Option<&Node> {
        Some(&self.nodes[self.incidents.unserved(&self.layout, state)?])
    }

    /// Who is in which section, in the order of the processes. That includes one who has been in
    /// and out within the last step, if it met another there.
    pub fn occupants(&self, state: &[u64]) -> Vec<Occupant> {
        let intruder = self.incidents.intruder(&self.layout, state);
        let mut occupants = Vec::new();
        for &actor in self.actors.processes() {
            if let Some(node) = self.node_of(state, actor) {
                let stays = self.sections.at(node).inside.iter();
                occupants.extend(stays.map(|&stay| Occupant { actor, stay }));
            }
            occupants.extend(intruder.filter(|intruder| intruder.actor == actor));
        }
        occupants
    }

    /// Whether another process is in a section in a way that excludes this one's stay.
    pub fn meets_rival(&self, state: &[u64], Occupant { actor, stay }: Occupant) -> bool {
        let is_rival = |&other: &ActorId| {
            self.node_of(state, other).is_some_and(|node| {
                let mut stays = self.sections.at(node).inside.iter();
                other != actor && stays.any(|held| held.excludes(stay))
            })
        };
        self.actors.processes().iter().any(is_rival)
    }

    /// The first section in which mutual exclusion is broken.
    pub fn overlap(&self, state: &[u64]) -> Option<SectionId> {
        if let Some(intruder) = self.incidents.intruder(&self.layout, state) {
            return Some(intruder.stay.section);
        }
        for &actor in self.actors.processes() {
            let Some(node) = self.node_of(state, actor) else {
                continue;
            };
            for &stay in &self.sections.at(node).inside {
                if self.meets_rival(state, Occupant { actor, stay }) {
                    return Some(stay.section);
                }
            }
        }
        None
    }
}
