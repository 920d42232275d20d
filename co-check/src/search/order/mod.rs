//! Partial-order reduction: in a state where some processes cannot be disturbed by the rest, only
//! they move.
//!
//! # The set
//!
//! A set of processes is *closed* in a state if no process outside it can ever make a use that is a
//! rival of one in a member's next step, without a member moving first. That counts blocked members
//! too, by what their conditions read, and whatever a member's step does for those that it wakes.
//! A process that has ended or not started stands for its parent, and a parent at a join is held by
//! any one child that is. The set is *chosen* if a member can move, and none of its steps is
//! visible: none panics, starts or joins processes, writes what an invariant or a bound reads, or
//! changes how a process stands to a section, a goal or a counted place.
//!
//! With `send c(1); x = 1;` in `A`, `receive c(v)` in `B` and `y = x` in `C`, the set `{A}` is
//! closed at first, since nobody else sends on `c`. After that it is not, since `C` reads `x`.
//!
//! # Why nothing is lost
//!
//! Let `w` be a history from a state in which a set is chosen.
//!
//! 1. If a member moves in `w`, its first step `t` can be put in front. The steps before it are
//!    outsiders', so `t` was possible from the start, and they observe after it what they did
//!    before. The history ends in the same state, with the same output. The search takes `t`, and
//!    what is left of `w` is shorter.
//! 2. If none does, any member's step `t` stays possible all along, so `w` ends in no deadlock, no
//!    rest and no end of the program. `t` and then `w` is a history too, and since `t` is
//!    invisible, it shows each property what `w` shows. The search takes `t`, and `w` is still to
//!    be followed.
//!
//! Case 2 could repeat for ever round a cycle. So a state with a step back to one that is no newer
//! is expanded in full, and every cycle has such a step. Thus each deadlock and each end is
//! reached, each safety property that can be broken is, and there is a cycle if the program has
//! one. Without a cycle, liveness depends only on the last states and the order of visible steps,
//! and is kept too. Whether a cycle is *fair* depends on the states that were left out, so liveness
//! is then decided without this reduction. The number of histories is lost.
//!
//! # Rivals that are not known yet
//!
//! "Can ever" is answered from the automata, which are learned during the search. Suppose a set was
//! chosen although an outsider's step `u` is a rival of it, and take such a `u` with the shortest
//! way `w` to it, over all choices. No step of `w` is then a rival of any chosen set, so by the two
//! cases the search comes to a state where `u` is next and observes the same. It works out all next
//! steps of each state, so it learns `u`. That makes the footprints *stale*, and the search starts
//! again. One that ends without being stale has therefore chosen only closed sets.
//!
//! It may use `machine` and all below that.

mod footprints;
mod probe;

use cobegin_runtime::seam::Role;

use crate::graph::{Mover, MoverKind};
use crate::input::options::Options;
use crate::input::survey::Spot;
use crate::machine::{Machine, Miss, Successors};
use crate::model::{ActorId, GroupId, Model, Op};
use crate::tables::{Id, IdVec};
use footprints::Footprints;
use probe::{Probe, Scene};

/// What is known of a process in the state at hand.
#[derive(Default)]
struct Candidate {
    can_move: bool,
    probe: Option<Probe>,
    /// Whether its own set has been tried. Any set that holds it is then no better.
    was_seed: bool,
    /// The last attempt that has looked at it, and the last whose set it is in.
    needed_in: u32,
    member_in: u32,
}

pub struct Order {
    pub footprints: Footprints,
    spots: Vec<Spot>,
    /// Whether a survey looks for races.
    finds_races: bool,
    candidates: IdVec<ActorId, Candidate>,
    attempt: u32,
    /// The set that is being closed.
    members: Vec<ActorId>,
}

impl Order {
    pub fn new(options: &Options) -> Order {
        let crowds = options.survey.iter().flat_map(|survey| &survey.crowds);
        Order {
            footprints: Footprints::default(),
            spots: crowds.flat_map(|crowd| crowd.spots.clone()).collect(),
            finds_races: options.survey.is_some() || options.claims.needs().races,
            candidates: IdVec::default(),
            attempt: 0,
            members: Vec::new(),
        }
    }

    /// The movers of the smallest set that can be chosen, unless that is all of them.
    pub fn choose(
        &mut self,
        machine: &mut Machine<'_>,
        state: &[u64],
        successors: &Successors,
    ) -> Result<Option<Vec<Mover>>, Miss> {
        self.footprints.update(&machine.model);
        self.candidates = ActorId::first(machine.model.actors.len())
            .map(|_| Candidate::default())
            .collect();
        self.attempt = 0;
        let mut seeds = Vec::new();
        for step in &successors.moves {
            if let MoverKind::Process(actor) = step.mover.kind()
                && seeds.last() != Some(&actor)
            {
                seeds.push(actor);
                self.candidates[actor].can_move = true;
            }
        }
        let mut fewest = seeds.len();
        let mut best = None;
        for seed in seeds {
            if fewest <= 1 {
                break;
            }
            if let Some(movers) = self.close(machine, state, seed, fewest)? {
                fewest = movers;
                best = Some(self.members.clone());
            }
            self.candidates[seed].was_seed = true;
        }
        let Some(members) = best else {
            return Ok(None);
        };
        for &member in &members {
            for &(resource, how) in self.candidates[member]
                .probe
                .iter()
                .flat_map(|probe| &probe.uses)
            {
                self.footprints.rely_on(resource, how);
            }
        }
        Ok(Some(members.into_iter().map(Mover::process).collect()))
    }

    /// Makes `members` a closed set around the seed. Returns how many of them can move, unless that
    /// reaches `limit` or one of their steps is visible.
    fn close(
        &mut self,
        machine: &mut Machine<'_>,
        state: &[u64],
        seed: ActorId,
        limit: usize,
    ) -> Result<Option<usize>, Miss> {
        self.attempt += 1;
        self.members.clear();
        // A parent that can move at its join would end its daemons.
        let is_at_join = machine
            .model
            .standing(state, seed)
            .is_some_and(|node| matches!(node.op, Op::Join(_)));
        if is_at_join || !self.need(&machine.model, state, seed) {
            return Ok(None);
        }
        let mut movers = 0;
        let mut rivals = Vec::new();
        let mut next = 0;
        while let Some(&member) = self.members.get(next) {
            next += 1;
            if self.candidates[member].probe.is_none() {
                self.candidates[member].probe = Some(self.probe(machine, state, member)?);
            }
            let Candidate {
                can_move,
                probe: Some(probe),
                ..
            } = &self.candidates[member]
            else {
                unreachable!("it has just been probed")
            };
            movers += usize::from(*can_move);
            if movers >= limit || *can_move && probe.is_visible {
                return Ok(None);
            }
            for &(resource, how) in &probe.uses {
                rivals.extend(self.footprints.rivals(resource, how));
            }
            if !rivals
                .drain(..)
                .all(|rival| self.need(&machine.model, state, rival))
            {
                return Ok(None);
            }
        }
        Ok(Some(movers))
    }

    fn probe(
        &self,
        machine: &mut Machine<'_>,
        state: &[u64],
        actor: ActorId,
    ) -> Result<Probe, Miss> {
        let mut probe = Probe::default();
        let node = machine
            .model
            .node_of(state, actor)
            .expect("a member is running");
        machine.probe(state, node, |model, events| {
            let scene = Scene {
                model,
                state,
                footprints: &self.footprints,
                spots: &self.spots,
                finds_races: self.finds_races,
            };
            probe.add(&scene, events);
        })?;
        Ok(probe)
    }

    /// Adds whoever keeps this process from moving before a member does. Tells whether the set may
    /// still be worth having.
    fn need(&mut self, model: &Model, state: &[u64], actor: ActorId) -> bool {
        let candidate = &mut self.candidates[actor];
        if std::mem::replace(&mut candidate.needed_in, self.attempt) == self.attempt {
            return true;
        }
        let parent = model.actors[actor].parent;
        match model.standing(state, actor).map(|node| node.op) {
            None | Some(Op::Done) => {
                return parent.is_none_or(|parent| self.need(model, state, parent));
            }
            Some(Op::Join(group)) => return self.hold(model, state, group),
            Some(_) if candidate.was_seed => return false,
            Some(_) => candidate.member_in = self.attempt,
        }
        self.members.push(actor);
        // A daemon must not be ended under its feet.
        let mut below = actor;
        while let Some(above) = model.actors[below].parent {
            if model.actors[below].role == Role::Daemon && !self.need(model, state, above) {
                return false;
            }
            below = above;
        }
        true
    }

    /// Keeps a group from being joined.
    fn hold(&mut self, model: &Model, state: &[u64], group: GroupId) -> bool {
        if self.is_held(model, state, group) {
            return true;
        }
        let first = awaited(model, state, group).next();
        first.is_some_and(|child| self.need(model, state, child))
    }

    fn is_held(&self, model: &Model, state: &[u64], group: GroupId) -> bool {
        awaited(model, state, group).any(|child| {
            match model.standing(state, child).map(|node| node.op) {
                Some(Op::Join(inner)) => self.is_held(model, state, inner),
                _ => self.candidates[child].member_in == self.attempt,
            }
        })
    }
}

/// The members of a group that must still end before it is joined.
fn awaited(model: &Model, state: &[u64], group: GroupId) -> impl Iterator<Item = ActorId> {
    let is_awaited = |&child: &ActorId| {
        model.is_running(state, child) && model.actors[child].role != Role::Daemon
    };
    model.groups[group].actors().filter(is_awaited)
}
