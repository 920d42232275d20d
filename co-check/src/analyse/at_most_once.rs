//! The at-most-once property: which statements do not behave as if they were atomic.
//!
//! The textbook's rule counts a statement's accesses to what other processes use. It knows nothing
//! of locks, and so would blame `n++` between `P(mutex)` and `V(mutex)`. A statement that breaks
//! the rule is therefore reported only if at least two of those accesses race in some state.

use std::cmp::Reverse;
use std::collections::{BTreeMap, BTreeSet};

use cobegin_runtime::seam::{Exposure, Kind, Role, Site};

use super::races::Races;
use crate::input::limits::Alarm;
use crate::model::{ActorId, CellId, Flags, Model, NodeId, Op};
use crate::search::Search;
use crate::tables::{Id, IdVec, Set};

/// An assignment or a condition that breaks the at-most-once property.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct NotAtomic {
    /// Its line.
    pub line: u32,
    /// Its text.
    pub statement: String,
    /// A process in which it does.
    pub process: String,
    /// Its critical references: what it reads that another process writes.
    pub references: Vec<String>,
    /// What it assigns, if another process uses that.
    pub target: Option<String>,
}

/// Whether two processes can run at the same time.
fn are_concurrent(model: &Model, one: ActorId, other: ActorId) -> bool {
    // The ancestors of each, or itself, just below the point where their lineages meet.
    let depth = |actor: ActorId| model.actors[actor].path.len();
    let mut climbers = [one, other];
    let mut tops = [None, None];
    while climbers[0] != climbers[1] {
        let deeper = usize::from(depth(climbers[1]) > depth(climbers[0]));
        let actor = &model.actors[climbers[deeper]];
        tops[deeper] = Some(actor);
        climbers[deeper] = actor.parent.expect("the lineages meet at `main`");
    }
    tops.iter().flatten().any(|top| top.role == Role::Forked)
        || matches!(tops, [Some(one), Some(other)] if one.place == other.place)
}

/// The plain loads of a statement up to and including `last`, unless `last` is in an atomic action.
fn loads_before(model: &Model, last: NodeId) -> Option<Vec<(NodeId, CellId)>> {
    let mut loads = Vec::new();
    let mut id = last;
    let mut in_last_step = true;
    loop {
        let node = &model.nodes[id];
        match node.op {
            Op::Begin(_) | Op::Start | Op::Edit(_) if in_last_step => return None,
            op if let Some(cell) = op.loaded()
                && model.cells[cell].exposure == Exposure::Open =>
            {
                loads.push((id, cell))
            }
            Op::Store(..) if id == last => {}
            _ => break,
        }
        in_last_step &= !node.starts_step();
        if node.flags.has(Flags::STARTS_STATEMENT) && !in_last_step {
            break;
        }
        id = model.nodes.before(id).node;
    }
    loads.reverse();
    if in_last_step { None } else { Some(loads) }
}

fn is_in_assertion(model: &Model, mut id: NodeId) -> bool {
    while !model.nodes[id].starts_step() && model.nodes[id].op != Op::Start {
        id = model.nodes.before(id).node;
    }
    model.nodes[id].op == Op::Begin(Kind::Assert)
}

/// The processes that access a cell.
#[derive(Clone, Default)]
struct Accesses {
    writers: BTreeSet<ActorId>,
    /// The writers, and those that read it outside assertions.
    users: BTreeSet<ActorId>,
}

fn accesses(model: &Model, alarm: &Alarm<'_>) -> IdVec<CellId, Accesses> {
    let mut all = IdVec::filled(Accesses::default(), model.cells.len());
    for (id, node) in model.nodes.with_ids() {
        if alarm.check().is_err() {
            break;
        }
        match node.op {
            _ if model.actors.is_observer(node.actor) => {}
            op if let Some(cell) = op.changed() => {
                all[cell].writers.insert(node.actor);
                all[cell].users.insert(node.actor);
            }
            op if let Some(cell) = op.loaded()
                && !all[cell].users.contains(&node.actor)
                && !is_in_assertion(model, id) =>
            {
                all[cell].users.insert(node.actor);
            }
            _ => {}
        }
    }
    all
}

/// What is wrong with the statement at `site`, up to its access at this node.
fn violation<'m>(
    model: &'m Model,
    accesses: &IdVec<CellId, Accesses>,
    id: NodeId,
    site: &Site,
) -> Option<Suspect<'m>> {
    let node = &model.nodes[id];
    let cell = match node.op {
        Op::Store(cell, ..) => cell,
        op => op.loaded()?,
    };
    let has_rival = |others: &BTreeSet<ActorId>| {
        others
            .iter()
            .any(|&other| are_concurrent(model, node.actor, other))
    };
    if model.cells[cell].exposure == Exposure::Guarded || !has_rival(&accesses[cell].users) {
        return None;
    }
    let mut references = Vec::new();
    let mut uses = Vec::new();
    for (load, loaded) in loads_before(model, id)? {
        if has_rival(&accesses[loaded].writers) {
            references.push(model.cells[loaded].name.clone());
            uses.extend(Use::of(model, load, loaded, false));
        }
    }
    let target = match node.op {
        Op::Store(..) => Some(model.cells[cell].name.clone()),
        _ => None,
    };
    if references.len() + usize::from(target.is_some()) <= 1 {
        return None;
    }
    if target.is_some() {
        uses.extend(Use::of(model, id, cell, true));
    }
    let entry = NotAtomic {
        line: site.line,
        statement: site.text.to_owned(),
        process: model.name(node.actor).to_owned(),
        references,
        target,
    };
    Some(Suspect { entry, uses })
}

/// Tells a statement from all others.
type StatementKey = (&'static str, u32, u32);

fn key_of(site: &Site) -> StatementKey {
    (site.file, site.line, site.serial)
}

/// An access in the text. All elements of an array count as one variable, since a search under
/// symmetry does not meet each of them.
#[derive(PartialEq, Eq, Hash)]
struct Use<'m> {
    statement: StatementKey,
    variable: &'m str,
    is_store: bool,
}

impl<'m> Use<'m> {
    fn of(model: &'m Model, node: NodeId, cell: CellId, is_store: bool) -> Option<Self> {
        Some(Use {
            statement: key_of(model.nodes[node].site?),
            variable: model.cells[cell].name.split('[').next()?,
            is_store,
        })
    }
}

/// A statement that breaks the textbook's rule, and the accesses by which it does.
struct Suspect<'m> {
    entry: NotAtomic,
    uses: Vec<Use<'m>>,
}

impl Suspect<'_> {
    fn is_confirmed(&self, racing: &Set<Use<'_>>) -> bool {
        self.uses.iter().filter(|own| racing.contains(own)).count() > 1
    }
}

/// Each statement that breaks the textbook's rule, once.
fn suspects<'m>(model: &'m Model, alarm: &Alarm<'_>) -> Vec<Suspect<'m>> {
    let accesses = accesses(model, alarm);
    let mut found = BTreeMap::new();
    for (id, node) in model.nodes.with_ids() {
        if alarm.check().is_err() {
            break;
        }
        let Some(site) = node.site else { continue };
        let Some(suspect) = violation(model, &accesses, id, site) else {
            continue;
        };
        // Of the accounts of one statement, the fullest is kept, and then the first process's.
        let entry = &suspect.entry;
        let path = &model.actors[node.actor].path;
        let rank = (
            entry.target.is_some(),
            entry.references.len(),
            Reverse((path, entry.references.clone())),
        );
        let statement = key_of(site);
        if found.get(&statement).is_none_or(|(known, _)| *known < rank) {
            found.insert(statement, (rank, suspect));
        }
    }
    found.into_values().map(|(_, suspect)| suspect).collect()
}

/// Each statement that breaks the property, once. At a limit, those found so far.
pub fn violations(model: &Model, search: &Search, alarm: &Alarm<'_>) -> Vec<NotAtomic> {
    let mut suspects = suspects(model, alarm);
    if suspects.is_empty() {
        return Vec::new();
    }
    let mut races = Races::new(model, &[]);
    let mut racing = Set::default();
    let mut noted = Set::default();
    for id in search.states() {
        // Most suspects are confirmed by the first few states.
        let confirms = |suspect: &Suspect<'_>| suspect.is_confirmed(&racing);
        if alarm.check().is_err() || id.index().is_power_of_two() && suspects.iter().all(confirms) {
            break;
        }
        races.each(search.store.get(id), |pair| {
            for access in pair {
                let is_store = access.stored.is_some();
                if noted.insert((access.step, access.cell, is_store)) {
                    racing.extend(Use::of(model, access.step, access.cell, is_store));
                }
            }
        });
    }
    suspects.retain(|suspect| suspect.is_confirmed(&racing));
    suspects.into_iter().map(|suspect| suspect.entry).collect()
}
