//! Symmetry: states that differ only in which member of a family is which are searched once.
//!
//! # Finding it
//!
//! Nothing is assumed about the source. That two members can swap places is a claim about the
//! automata, and a *mirror* tests it. It pairs the nodes at which the two start, and each other
//! process's node with itself. Partners must do the same, up to cells and values, which are paired
//! as they turn up. For each link that has been learned at a node, the partner is fed the image of
//! the observation, and the two nodes that follow are partners too.
//!
//! If `A` does `push(q, 0); P(turn[0])` and `B` does `push(q, 1); P(turn[1])`, then the items 0 and
//! 1 of `q` are each other's images, and so are the two semaphores. A third process that pops 0 and
//! raises `turn[0]` is then fed 1, and must raise `turn[1]`. If it tests `next < 1` instead, or if
//! only `A` does something more, the partners differ and the mirror breaks. That member leaves its
//! class, and the check starts again, forgetting all that was learned under the false claim.
//!
//! # Why nothing is lost
//!
//! While the mirrors hold, each step that the search takes has a counterpart, tested against the
//! real code, in each renaming of its state; the results are renamings of each other, and no
//! property tells them apart. (Processes that one step wakes go on in the order of their names, but
//! they touch nothing in common.) So any history of the program is a renaming of one that the
//! search follows. The state in which the family starts is its own image, so the converse holds
//! too: a way through the graph becomes a real history by undoing the renaming of each edge.
//!
//! What follows the family's join may treat the members as it likes. So the step that leaves is
//! taken from every renaming of its state, and from there on nothing is renamed.
//!
//! It may use `machine` and all below that.

mod canonical;
mod forms;
mod mirror;

use std::rc::Rc;

use super::{Change, Stop};
use crate::graph::Renaming;
use crate::input::limits::{Halt, Limit};
use crate::machine::Machine;
use crate::model::{ActorId, CellId, GroupId, ItemId, Link, Model, NodeId, Op};
use crate::tables::{Id, Set, ValueId, trimmed};
use canonical::Anatomy;
pub use canonical::Snag;
use forms::Forms;
use mirror::{Failure, Mirror};

/// The most steps before a family starts.
const LONGEST_PRELUDE: usize = 20_000;

/// The work that mirrors may always ask for, in the units of a replay's actions.
const FREE_WORK: u64 = 2_000_000;

/// What a renaming acts on.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
enum Thing {
    Node(NodeId),
    Cell(CellId),
    Value(CellId, ValueId),
    Item(CellId, ItemId),
}

/// The members of a group that are taken to be alike, by their positions in it.
pub type Classes = Vec<Vec<usize>>;

fn refuted(left: Classes) -> Stop {
    Stop::Change(Change::Refuted(left))
}

/// Where a family has just started.
pub struct Outset {
    state: Vec<u64>,
    /// The node at which its parent waits.
    join: NodeId,
    group: GroupId,
}

impl Outset {
    /// The first state with a family, if there is only one way to it.
    pub fn find(machine: &mut Machine<'_>) -> Result<Option<Outset>, Halt> {
        let (_, mut state) = machine.initial()?;
        for _ in 0..LONGEST_PRELUDE {
            let model = &machine.model;
            for &actor in model.actors.processes() {
                if let Some(join) = model.node_of(&state, actor)
                    && let Op::Join(group) = model.nodes[join].op
                    && !families(model, group).is_empty()
                {
                    return Ok(Some(Outset { state, join, group }));
                }
            }
            let (_, successors) = machine.expand::<false>(&state)?;
            if successors.moves.len() != 1 || successors.words == state {
                break;
            }
            state = successors.words;
        }
        Ok(None)
    }

    /// The boldest claim: that all members of each family are alike.
    pub fn families(&self, model: &Model) -> Classes {
        families(model, self.group)
    }
}

fn families(model: &Model, group: GroupId) -> Classes {
    let members = &model.groups[group].members;
    let family = |&position: &usize| {
        let actor = &model.actors[members[position].actor];
        Some((actor.family.as_ref()?, actor.role))
    };
    let positions: Vec<usize> = (0..members.len()).collect();
    let runs =
        positions.chunk_by(|one, other| family(one).is_some() && family(one) == family(other));
    runs.filter(|run| run.len() > 1)
        .map(<[usize]>::to_vec)
        .collect()
}

pub struct Symmetry {
    positions: Classes,
    pub classes: Vec<Vec<ActorId>>,
    mirrors: Vec<Mirror>,
    forms: Forms,
    anatomy: Anatomy,
    parent: ActorId,
    join: NodeId,
    /// The parent, and those above it that wait for it.
    at_joins: Vec<ActorId>,
    /// The nodes on the way to the join. A history that came back to one would start the family
    /// anew.
    prelude: Set<NodeId>,
    /// How many links, merges and structured cells of the model the mirrors have heard of.
    links: usize,
    merges: usize,
    structured: usize,
    is_broken: Vec<bool>,
}

impl Symmetry {
    /// Claims that the members of each class are alike. [`Self::update`] must follow.
    pub fn claim(model: &mut Model, outset: &Outset, positions: &Classes) -> Symmetry {
        let state = &outset.state;
        let members = &model.groups[outset.group].members;
        let actors = |class: &Vec<usize>| {
            class
                .iter()
                .map(|&position| members[position].actor)
                .collect()
        };
        let classes: Vec<Vec<ActorId>> = positions.iter().map(actors).collect();
        let parent = model.nodes[outset.join].actor;
        let lineage = std::iter::successors(Some(parent), |&actor| model.actors[actor].parent);
        let waits = |&actor: &ActorId| {
            model
                .standing(state, actor)
                .is_some_and(|node| matches!(node.op, Op::Join(_)))
        };
        let at_joins: Vec<ActorId> = lineage.take_while(waits).collect();
        let first_values: Rc<[ValueId]> = CellId::first(model.cells.len())
            .map(|cell| model.value_of(state, cell))
            .collect();
        let mut mirrors = Vec::new();
        let mut is_broken = Vec::new();
        for class in &classes {
            for &member in &class[1..] {
                let mut mirror = Mirror::new([class[0], member], first_values.clone());
                let mut others =
                    ActorId::first(model.actors.len()).filter(|actor| !at_joins.contains(actor));
                is_broken.push(others.any(|actor| {
                    match (
                        model.node_of(state, actor),
                        model.node_of(state, mirror.actor(actor)),
                    ) {
                        (Some(one), Some(other)) => mirror.pair_nodes(model, one, other).is_err(),
                        (one, other) => one != other,
                    }
                }));
                mirrors.push(mirror);
            }
        }
        let route = model.nodes.route_to(Link::past(outset.join));
        Symmetry {
            positions: positions.clone(),
            classes,
            mirrors,
            forms: Forms::default(),
            anatomy: Anatomy::default(),
            parent,
            join: outset.join,
            at_joins,
            prelude: route.iter().map(|link| link.node).collect(),
            links: model.nodes.links().len(),
            merges: 0,
            structured: model.cells.structured(),
            is_broken,
        }
    }

    pub fn bytes(&self) -> usize {
        self.forms.bytes() + self.mirrors.iter().map(Mirror::bytes).sum::<usize>()
    }

    /// Whether what the members print depends on who they are.
    pub fn prints_names(&self) -> bool {
        self.mirrors.iter().any(|mirror| mirror.prints_names)
    }

    /// Whether the model has changed since the last [`Self::update`].
    pub fn is_behind(&self, model: &Model) -> bool {
        self.links != model.nodes.links().len()
    }

    /// Tests the claim against all that has been learned. States may need more words afterwards.
    pub fn update(&mut self, machine: &mut Machine<'_>) -> Result<(), Stop> {
        self.test_mirrors(machine)?;
        if self.is_broken.contains(&true) {
            return Err(refuted(self.refined()));
        }
        let nodes = &machine.model.nodes;
        let merges = &nodes.merges()[std::mem::replace(&mut self.merges, nodes.merges().len())..];
        if merges
            .iter()
            .any(|&merge| self.prelude.contains(&nodes.target(merge)))
        {
            return Err(refuted(Classes::new()));
        }
        let fresh = std::mem::take(&mut self.mirrors[0].fresh);
        for mirror in &mut self.mirrors {
            mirror.fresh.clear();
        }
        for thing in fresh {
            machine.program.alarm.check()?;
            self.forms
                .add(&self.mirrors, thing)
                .map_err(|_| refuted(Classes::new()))?;
        }
        Ok(())
    }

    fn test_mirrors(&mut self, machine: &mut Machine<'_>) -> Result<(), Limit> {
        // An honest node has a counterpart for each two members or so. A value that lists them in
        // order has one for each of their orders, and is not worth following.
        let members = self.mirrors.len() as u64 + 1;
        let most_work = FREE_WORK + 8 * members * members * machine.work();
        loop {
            let model = &machine.model;
            let links = model.nodes.links()[self.links..].to_vec();
            self.links += links.len();
            let has_new_structure = self.structured != model.cells.structured();
            self.structured = model.cells.structured();
            for (mirror, is_broken) in self.mirrors.iter_mut().zip(&mut self.is_broken) {
                if *is_broken {
                    continue;
                }
                for &link in &links {
                    mirror.hear_of(link);
                }
                match mirror.test(machine, most_work) {
                    Ok(()) => {}
                    Err(Failure::Unlike) => *is_broken = true,
                    Err(Failure::Limit(limit)) => return Err(limit),
                }
                *is_broken |= has_new_structure && mirror.pair_all_parts(&machine.model).is_err();
            }
            machine
                .program
                .alarm
                .check_bytes(self.bytes() + machine.learned_bytes())?;
            if self.is_broken.contains(&true)
                || !has_new_structure && !self.is_behind(&machine.model)
            {
                return Ok(());
            }
        }
    }

    /// Those who are not like the first of their class may still be like each other.
    fn refined(&self) -> Classes {
        let mut is_broken = self.is_broken.iter();
        let mut classes = Classes::new();
        for class in &self.positions {
            let (unlike, alike): (Vec<usize>, Vec<usize>) = class[1..]
                .iter()
                .partition(|_| is_broken.next() == Some(&true));
            classes.extend([[&class[..1], &alike].concat(), unlike]);
        }
        classes.retain(|class| class.len() > 1);
        classes
    }

    /// Whether the family runs in the state.
    #[inline]
    pub fn covers(&self, model: &Model, state: &[u64]) -> bool {
        // A panic right after the join leaves the parent standing there.
        model.node_of(state, self.parent) == Some(self.join)
            && model.node_of(state, self.classes[0][0]).is_some()
    }

    /// Whether the parent observes the same at the join, whichever member has done what.
    pub fn members_end_alike(&self, model: &Model) -> bool {
        self.classes.iter().flatten().all(|&member| {
            let nodes = model.actors[member].nodes.iter();
            nodes
                .filter(|&&node| model.nodes[node].op == Op::Done)
                .count()
                <= 1
        })
    }

    /// Turns a state that it covers into the one that stands for it, and says how.
    pub fn canonicalise(
        &mut self,
        model: &mut Model,
        state: &mut [u64],
        renaming: &mut Renaming,
    ) -> Result<(), Snag> {
        self.anatomy
            .read(model, &self.forms, &self.at_joins, state)?;
        self.anatomy.sort(&self.classes, renaming);
        self.anatomy.write(model, &self.forms, renaming, state)
    }

    /// Each other state that a state which it covers stands for, and the renaming that leads there.
    /// It stops at `most`.
    pub fn variants(
        &mut self,
        machine: &mut Machine<'_>,
        state: &[u64],
        most: usize,
    ) -> Result<Vec<(Vec<u64>, Renaming)>, Snag> {
        let alarm = machine.program.alarm;
        let model = &mut machine.model;
        let actors = model.actors.len();
        let swaps: Vec<Renaming> = self
            .mirrors
            .iter()
            .map(|mirror| {
                Renaming(
                    ActorId::first(actors)
                        .map(|actor| mirror.actor(actor))
                        .collect(),
                )
            })
            .collect();
        let mut found = vec![(state.to_vec(), Renaming::default())];
        let mut known = Set::from_iter([trimmed(state)]);
        let mut next = 0;
        while found.len() <= most
            && let Some((state, renaming)) = found.get(next).cloned()
        {
            next += 1;
            let bytes = found.len() * (128 + 16 * state.len() + 4 * actors);
            alarm
                .check_bytes(4 * bytes + model.bytes())
                .map_err(Snag::Limit)?;
            self.anatomy
                .read(model, &self.forms, &self.at_joins, &state)?;
            for swap in &swaps {
                let mut variant = state.clone();
                self.anatomy.write(model, &self.forms, swap, &mut variant)?;
                if known.insert(trimmed(&variant)) {
                    found.push((variant, renaming.then(swap)));
                }
            }
        }
        found.remove(0);
        Ok(found)
    }
}
