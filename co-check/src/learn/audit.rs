//! Tests merges against the real code.
//!
//! A merge claims that two histories have one future, and only the first has been run any further.
//! So the audit runs the second, and feeds it on along edges that have been learned. Any such walk
//! will do, even one that no state allows: a process depends on nothing but what it observes, so it
//! must do what the automaton says. A walk passes more merges on its way, and tests those too.
//! It may go down into a child, or on from a child's end to the parent that gets its results.
//!
//! Every kind of merge, from one statement to another, is tested. What is left of an allowance goes
//! to the other merges of each kind in turn.

use crate::input::limits::Halt;
use crate::learn::cursor::{Cursor, Link};
use crate::learn::replay;
use crate::machine::Machine;
use crate::model::{Model, NONE, NodeId, Op};
use crate::tables::intern::{Interner, Map};

/// The nodes to follow after a merge.
const WALK: usize = 48;
/// A merge that a walk passes counts as tested if this many nodes follow it, or the walk is complete.
const ENOUGH: usize = 16;
/// How often to test one merge, at most.
const ROUNDS: u32 = 3;
/// The allowance, in the units of [`Model::work`], is a share of the search's within these bounds.
const ALLOWANCE: std::ops::RangeInclusive<u64> = 300..=100_000;

struct Audit<'m, 'a> {
    machine: &'m mut Machine<'a>,
    /// How many walks have taken each edge.
    taken: Map<Link, u32>,
    /// How many have tested each merge.
    tested: Map<Link, u32>,
    /// For the last node of a process, the joins that have been passed with it.
    joins: Map<NodeId, Vec<Link>>,
    random: u64,
}

/// Audits a finished search of that many states. A wrong merge becomes a lesson.
#[inline(never)]
pub fn audit(machine: &mut Machine<'_>, states: usize) -> Result<(), Halt> {
    let allowance =
        (machine.model.work / 5 + states as u64 / 64).clamp(*ALLOWANCE.start(), *ALLOWANCE.end());
    let most_work = machine.model.work + allowance;
    let kinds = kinds(&machine.model);
    let joins = joins(&machine.model);
    let mut audit = Audit {
        machine,
        joins,
        taken: Map::default(),
        tested: Map::default(),
        random: 1,
    };
    let firsts = kinds.iter().map(|kind| (kind[0], 1, true));
    let longest = kinds.iter().map(Vec::len).max().unwrap_or(0);
    let in_turn =
        || (0..longest).flat_map(|index| kinds.iter().filter_map(move |kind| kind.get(index)));
    let others = (1..=ROUNDS).flat_map(|round| in_turn().map(move |&merge| (merge, round, false)));
    for (merge, round, is_required) in firsts.chain(others) {
        if audit.machine.model.lessons.are_new()
            || !is_required && audit.machine.model.work > most_work
        {
            break;
        }
        if audit.tested.get(&merge).is_none_or(|&count| count < round) {
            audit.test(merge)?;
        }
    }
    Ok(())
}

fn target(model: &Model, (node, seen): Link) -> NodeId {
    model.nodes[node as usize].next[seen as usize]
}

fn joins(model: &Model) -> Map<NodeId, Vec<Link>> {
    let mut joins = Map::<NodeId, Vec<Link>>::default();
    for (node, id) in model.nodes.iter().zip(0..) {
        let Op::Join(group) = node.op else { continue };
        for (_, ending) in node.next.iter().zip(0..).filter(|(next, _)| **next != NONE) {
            for &last in &model.groups[group as usize].endings[ending] {
                joins.entry(last).or_default().push((id, ending));
            }
        }
    }
    joins
}

/// The merges by kind. Within a kind, early and late ones alternate.
fn kinds(model: &Model) -> Vec<Vec<Link>> {
    let site = |node: NodeId| model.nodes[node as usize].site.map(std::ptr::from_ref);
    let mut ids = Interner::default();
    let mut kinds: Vec<Vec<Link>> = Vec::new();
    for &merge in &model.merges {
        let id = ids.id(&(site(merge.0), site(target(model, merge))));
        kinds.resize(ids.len(), Vec::new());
        kinds[id as usize].push(merge);
    }
    let alternate = |kind: &Vec<Link>| {
        kind.iter()
            .zip(kind.iter().rev())
            .flat_map(|(&early, &late)| [early, late])
            .take(kind.len())
            .collect()
    };
    kinds.iter().map(alternate).collect()
}

impl Audit<'_, '_> {
    fn below(&mut self, bound: usize) -> usize {
        self.random = self
            .random
            .wrapping_mul(6_364_136_223_846_793_005)
            .wrapping_add(1_442_695_040_888_963_407);
        (self.random >> 33) as usize % bound
    }

    /// One of the least taken ways on from a node, and where it leads. From a `Spawn`, one may lead
    /// into a child. An await that is false ends the walk, so it is taken last.
    fn next(&mut self, node: NodeId) -> Option<(Link, NodeId)> {
        let model = &self.machine.model;
        let known = model.nodes[node as usize]
            .next
            .iter()
            .zip(0..)
            .filter(|(next, _)| **next != NONE);
        let mut ways: Vec<(u32, NodeId)> = known.map(|(&next, seen)| (seen, next)).collect();
        if let Op::Spawn(group) = model.nodes[node as usize].op {
            ways.extend(
                model.groups[group as usize]
                    .members
                    .iter()
                    .zip(0..)
                    .map(|(member, index)| (index, member.1)),
            );
        }
        let wear = |&(seen, next): &(u32, NodeId)| {
            let edge = if model.nodes[next as usize].op == Op::Start {
                (next, 0)
            } else {
                (node, seen)
            };
            self.taken.get(&edge).copied().unwrap_or(0)
                + 2 * u32::from(model.nodes[next as usize].op == Op::Blocked)
        };
        let least = ways.iter().map(wear).min()?;
        ways.retain(|way| wear(way) == least);
        let (seen, next) = ways[self.below(ways.len())];
        *self.taken.entry((node, seen)).or_default() += 1;
        Some(((node, seen), next))
    }

    /// A join of the parent that takes the process which has ended at this node.
    fn join(&mut self, last: NodeId) -> Option<Link> {
        let count = self.joins.get(&last)?.len();
        let choice = self.below(count);
        Some(self.joins[&last][choice])
    }

    /// A walk that starts with the merge, and the positions in it of all its merges.
    fn walk(&mut self, merge: Link) -> (Vec<Link>, Vec<usize>) {
        let mut walk = vec![merge];
        let mut merges = vec![0];
        let mut node = target(&self.machine.model, merge);
        let mut is_in_child = false;
        while walk.len() < WALK {
            let (link, next) = if let Some(way) = self.next(node) {
                way
            } else if self.machine.model.nodes[node as usize].op == Op::Done
                && !is_in_child
                && let Some(join) = self.join(node)
            {
                walk.push((node, 0));
                (join, target(&self.machine.model, join))
            } else {
                break;
            };
            is_in_child |= self.machine.model.nodes[next as usize].op == Op::Start;
            if self.machine.model.nodes[next as usize].from != link {
                merges.push(walk.len());
            }
            walk.push(link);
            node = next;
        }
        let is_complete = walk.len() < WALK && !is_in_child;
        for &position in merges
            .iter()
            .filter(|&&position| is_complete || position + ENOUGH <= walk.len())
        {
            *self.tested.entry(walk[position]).or_default() += 1;
        }
        walk.push((node, 0));
        (walk, merges)
    }

    /// Runs the walk, each process in it after the first history that came to where its part starts.
    /// An error says how the code differed.
    fn run(&mut self, walk: &[Link]) -> Result<(), Halt> {
        let Machine { model, program, .. } = &mut *self.machine;
        let whole = |part: &[Link]| [&Cursor::route_to(model, part[0]), &part[1..]].concat();
        let mut routes: Vec<Vec<Link>> = walk
            .split_inclusive(|link| model.nodes[link.0 as usize].op == Op::Done)
            .map(whole)
            .collect();
        let route = routes.pop().expect("a walk has a node");
        replay::audit(model, program, &route, &routes)
    }

    fn differs(&mut self, walk: &[Link]) -> Result<bool, Halt> {
        match self.run(walk) {
            Ok(()) => Ok(false),
            Err(Halt::Refused(_)) => Ok(true),
            Err(limit) => Err(limit),
        }
    }

    /// If the code differs, the merge to blame is the last from which it still does.
    fn test(&mut self, merge: Link) -> Result<(), Halt> {
        let (walk, merges) = self.walk(merge);
        if !self.differs(&walk)? {
            return Ok(());
        }
        // Where it differs even with no merge on the way, it depends on more than it observes.
        self.run(&walk[merges[merges.len() - 1] + 1..])?;
        let mut guilty = 0;
        for position in merges.into_iter().rev() {
            if self.differs(&walk[position..])? {
                guilty = position;
                break;
            }
        }
        let model = &mut self.machine.model;
        let site = model.nodes[target(model, walk[guilty]) as usize].site;
        model.lessons.keep(site);
        Ok(())
    }
}
