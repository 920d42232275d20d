//! Races: states in which the next steps of two processes use one variable, one of them writes it,
//! and they are not both atomic actions.

use cobegin_runtime::seam::{Exposure, Kind};

use crate::graph::StateId;
use crate::input::limits::{Alarm, Limit};
use crate::model::{ActorId, CellId, Model, NodeId, Op, Seen};
use crate::search::Search;
use crate::tables::{IdVec, Map, ValueId};
use cobegin_runtime::seam::Construct;

/// The nearest state in which two lines race.
pub struct Collision {
    pub state: StateId,
    pub cell: CellId,
    pub lines: [u32; 2],
    pub actors: [ActorId; 2],
}

#[derive(Clone, Copy)]
pub struct Access {
    actor: ActorId,
    /// The node at which its step starts.
    pub step: NodeId,
    line: u32,
    pub cell: CellId,
    /// What it stores, unless it is a load.
    pub stored: Option<ValueId>,
    is_atomic: bool,
}

/// Appends the accesses of the step that starts at `first`, unless that is blocked.
fn add_accesses(
    model: &Model,
    state: &[u64],
    first: NodeId,
    unguarded: &[u32],
    accesses: &mut Vec<Access>,
) {
    let mut node = &model.nodes[first];
    let is_atomic = match node.op {
        Op::Load(..) | Op::Store(..) | Op::Apply(..) => false,
        Op::Begin(Kind::Atomic | Kind::Await) => node
            .site
            .is_none_or(|site| unguarded.binary_search(&site.serial).is_err()),
        _ => return,
    };
    let start = accesses.len();
    let actor = node.actor;
    let line = model.place_of(first).line;
    loop {
        let mut seen = Seen::NOTHING;
        let mut used = None;
        let value_of = |cell| {
            let own = accesses[start..].iter().rev();
            let stored = own
                .filter(|own| own.cell == cell)
                .find_map(|own| own.stored);
            stored.unwrap_or_else(|| model.value_of(state, cell))
        };
        match node.op {
            Op::Load(cell, _) => {
                seen = value_of(cell).into();
                used = Some((cell, None));
            }
            Op::Apply(cell, primitive) => {
                let old = value_of(cell);
                let new;
                (new, seen) = model.cells[cell]
                    .values
                    .known(old, primitive)
                    .unwrap_or((old, seen));
                used = Some((cell, primitive.changes().then_some(new)));
            }
            Op::Store(cell, _, value) => used = Some((cell, Some(value))),
            Op::Blocked => return accesses.truncate(start),
            _ => {}
        }
        if let Some((cell, stored)) = used
            && model.cells[cell].exposure == Exposure::Open
        {
            accesses.push(Access {
                actor,
                step: first,
                line,
                cell,
                stored,
                is_atomic,
            });
        }
        match node.next.get(seen).map(|next| &model.nodes[next]) {
            Some(next) if !next.starts_step() && accesses.len() < start + MOST_ACCESSES => {
                node = next;
            }
            _ => return,
        }
    }
}

/// How many accesses of one step are looked at.
const MOST_ACCESSES: usize = 64;

/// What the step that starts at a node accesses.
#[derive(Clone, Copy)]
enum Reach {
    Nothing,
    /// One variable, whatever the state. Most steps are so.
    One(Access),
    /// The state decides.
    Depends,
}

fn reach_of(model: &Model, id: NodeId) -> Reach {
    let node = &model.nodes[id];
    let (cell, stored) = match node.op {
        Op::Load(cell, _) => (cell, None),
        Op::Store(cell, _, value) => (cell, Some(value)),
        Op::Apply(..) | Op::Begin(Kind::Atomic | Kind::Await) => return Reach::Depends,
        _ => return Reach::Nothing,
    };
    if model.cells[cell].exposure != Exposure::Open
        || node
            .next
            .iter()
            .any(|(_, next)| !model.nodes[next].starts_step())
    {
        return Reach::Depends;
    }
    Reach::One(Access {
        actor: node.actor,
        step: id,
        line: model.place_of(id).line,
        cell,
        stored,
        is_atomic: false,
    })
}

/// Finds the races of one state after another.
pub struct Races<'a> {
    model: &'a Model,
    unguarded: &'a [u32],
    reaches: IdVec<NodeId, Reach>,
    accesses: Vec<Access>,
}

impl<'a> Races<'a> {
    /// `unguarded` is that of a survey, sorted.
    pub fn new(model: &'a Model, unguarded: &'a [u32]) -> Self {
        let nodes = model.nodes.with_ids();
        Races {
            model,
            unguarded,
            reaches: nodes.map(|(id, _)| reach_of(model, id)).collect(),
            accesses: Vec::new(),
        }
    }

    /// Shows `visit` each pair of accesses that race in the state.
    #[inline]
    pub fn each(&mut self, state: &[u64], mut visit: impl FnMut([&Access; 2])) {
        let model = self.model;
        let accesses = &mut self.accesses;
        accesses.clear();
        for &actor in model.actors.processes() {
            let Some(node) = model.node_of(state, actor) else {
                continue;
            };
            match self.reaches[node] {
                Reach::Nothing => {}
                Reach::One(access) => accesses.push(access),
                Reach::Depends => add_accesses(model, state, node, self.unguarded, accesses),
            }
        }
        for (index, one) in accesses.iter().enumerate() {
            for other in &accesses[..index] {
                let conflicts = one.cell == other.cell
                    && one.actor != other.actor
                    && (one.stored.is_some() || other.stored.is_some());
                if conflicts && !(one.is_atomic && other.is_atomic) {
                    visit([other, one]);
                }
            }
        }
    }
}

/// One collision for each pair of lines, in the order of the lines.
pub fn collisions(
    model: &Model,
    search: &Search,
    unguarded: &[u32],
    alarm: &Alarm<'_>,
) -> Result<Vec<Collision>, Limit> {
    let mut unguarded = unguarded.to_vec();
    unguarded.sort_unstable();
    let mut races = Races::new(model, &unguarded);
    let mut found = Map::default();
    for id in search.states() {
        alarm.check()?;
        races.each(search.store.get(id), |mut pair| {
            if model.cells[pair[0].cell].construct() == Some(Construct::Cutoff) {
                return;
            }
            if pair[0].line > pair[1].line {
                pair.reverse();
            }
            let lines = pair.map(|access| access.line);
            found.entry(lines).or_insert(Collision {
                state: id,
                cell: pair[0].cell,
                lines,
                actors: pair.map(|access| access.actor),
            });
        });
    }
    let mut found: Vec<Collision> = found.into_values().collect();
    found.sort_unstable_by_key(|collision| collision.lines);
    Ok(found)
}
