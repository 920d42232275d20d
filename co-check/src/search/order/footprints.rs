//! Who uses each variable, and how, as far as the automata have been learned.

use crate::model::{ActorId, CellId, Model, Op, Primitive};
use crate::tables::{Id, IdVec, Set, define_ids};

define_ids! {
    /// What steps can conflict over: the output, or a cell.
    Resource;
}

impl Resource {
    const OUTPUT: Resource = Resource(0);

    fn of(cell: CellId) -> Resource {
        Resource(cell.raw() + 1)
    }
}

/// How a step uses a resource.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub enum Use {
    Read,
    Write,
    /// Adds an item to a list.
    Put,
    /// Raises a counter.
    Raise,
    /// Takes an item or a unit, and would block if there were none.
    Take,
    /// Is blocked because there is none. Only a step in a given state is, never one to come.
    Starve,
}

const USES: usize = 6;

impl Use {
    /// The uses by others that could change what this one observes or does, or that could go
    /// differently if this one came before them.
    ///
    /// A `Put` or a `Raise` leaves a `Take` that was possible as it was, since it adds at the far
    /// end. For the same reason, it does not disturb a `Take` that is possible now.
    pub fn rivals(self) -> &'static [Use] {
        use Use::{Put, Raise, Read, Starve, Take, Write};
        match self {
            Read => &[Write, Put, Raise, Take],
            Write => &[Read, Write, Put, Raise, Take],
            Put => &[Read, Write, Put],
            Raise => &[Read, Write],
            Take => &[Read, Write, Take],
            Starve => &[Write, Put, Raise],
        }
    }

    pub fn changes(self) -> bool {
        !matches!(self, Use::Read | Use::Starve)
    }
}

/// Shows each use that an op makes.
pub fn uses(op: Op, mut visit: impl FnMut(Resource, Use)) {
    let (cell, how) = match op {
        Op::Print(_) | Op::PlainPrint(_) => return visit(Resource::OUTPUT, Use::Write),
        Op::Apply(cell, Primitive::CanTake | Primitive::Take) => (cell, Use::Take),
        Op::Apply(cell, Primitive::Put(_)) => (cell, Use::Put),
        Op::Apply(cell, Primitive::Raise) => (cell, Use::Raise),
        Op::Apply(cell, Primitive::Pour(into)) => {
            visit(Resource::of(into), Use::Write);
            (cell, Use::Write)
        }
        Op::Init(cell, _) | Op::Free(cell) | Op::Reserve(cell) | Op::Unreserve(cell) => {
            (cell, Use::Write)
        }
        _ if let Some(cell) = op.changed() => (cell, Use::Write),
        _ if let Some(cell) = op.loaded() => (cell, Use::Read),
        _ => return,
    };
    visit(Resource::of(cell), how);
}

#[derive(Default)]
struct Entry {
    users: [Vec<ActorId>; USES],
    /// Whether an invariant or a bound reads it.
    is_watched: bool,
    /// The uses that a chosen set has made, in the belief that it knew all their rivals.
    relied_on: Vec<Use>,
}

#[derive(Default)]
pub struct Footprints {
    entries: IdVec<Resource, Entry>,
    known: Set<(ActorId, Resource, Use)>,
    /// How many nodes have been looked at.
    nodes: usize,
    is_stale: bool,
}

impl Footprints {
    /// Takes in the nodes that have been learned since the last call.
    pub fn update(&mut self, model: &Model) {
        for node in &model.nodes.iter().as_slice()[self.nodes..] {
            uses(node.op, |resource, how| {
                if self.known.insert((node.actor, resource, how)) {
                    self.add(model, node.actor, resource, how);
                }
            });
        }
        self.nodes = model.nodes.len();
    }

    fn add(&mut self, model: &Model, actor: ActorId, resource: Resource, how: Use) {
        let entry = self.entries.get_or_default(resource);
        self.is_stale |= entry
            .relied_on
            .iter()
            .any(|relied| relied.rivals().contains(&how));
        if model.actors.is_observer(actor) {
            entry.is_watched = true;
        } else {
            entry.users[how as usize].push(actor);
        }
    }

    pub fn is_watched(&self, resource: Resource) -> bool {
        self.entries[resource].is_watched
    }

    /// The processes that may ever make a use that is a rival of this one.
    pub fn rivals(&self, resource: Resource, how: Use) -> impl Iterator<Item = ActorId> {
        let users = &self.entries[resource].users;
        how.rivals()
            .iter()
            .flat_map(|&rival| users[rival as usize].iter().copied())
    }

    pub fn rely_on(&mut self, resource: Resource, how: Use) {
        let relied_on = &mut self.entries[resource].relied_on;
        if !relied_on.contains(&how) {
            relied_on.push(how);
        }
    }

    /// Whether a rival has turned up that an earlier choice did not know of.
    pub fn is_stale(&self) -> bool {
        self.is_stale
    }

    /// The search starts again, and so has relied on nothing.
    pub fn start_again(&mut self) {
        self.is_stale = false;
        for entry in self.entries.iter_mut() {
            entry.relied_on.clear();
        }
    }
}
