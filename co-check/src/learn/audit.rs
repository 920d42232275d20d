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
//!
//! The search also takes two hash maps with the same entries for one. Each replay gives them a new
//! order, so the audit walks on from the accesses to them several times.

use super::{Learner, replay};
use crate::input::limits::Halt;
use crate::input::program::Program;
use crate::model::{Link, Model, NodeId, Op, Seen};
use crate::tables::{Id, Map};

/// The nodes to follow after a merge.
const WALK: usize = 48;
/// A merge that a walk passes counts as tested if this many nodes follow it, or the walk is
/// complete.
const ENOUGH: usize = 16;
/// How often to test one merge, at most.
const ROUNDS: u32 = 3;
/// The allowance, in the units of [`Learner::work`], is a share of the search's within these
/// bounds.
const ALLOWANCE: std::ops::RangeInclusive<u64> = 300..=100_000;

/// How many accesses to hash maps are tested, and how often. Code that depends on the order of two
/// entries passes once in 2^15 checks.
const ACCESSES: usize = 48;
const ORDERS: usize = 16;

struct Audit<'a> {
    model: &'a mut Model,
    learner: &'a mut Learner,
    program: &'a Program<'a>,
    /// How many walks have taken each edge.
    taken: Map<Link, u32>,
    /// How many have tested each merge.
    tested: Map<Link, u32>,
    /// For the last node of a process, the joins that have been passed with it.
    joins: Map<NodeId, Vec<Link>>,
    random: u64,
}

/// A link, and the node that a walk comes to by it.
#[derive(Clone, Copy)]
struct Way {
    link: Link,
    to: NodeId,
}

struct Walk {
    links: Vec<Link>,
    /// The positions of the links that are merges. The first link is one.
    merges: Vec<usize>,
}

/// Audits a finished search of that many states. A wrong merge becomes a lesson.
#[inline(never)]
pub fn audit(
    model: &mut Model,
    learner: &mut Learner,
    program: &Program<'_>,
    states: usize,
) -> Result<(), Halt> {
    let share = learner.work / 5 + states as u64 / 64;
    let most_work = learner.work + share.clamp(*ALLOWANCE.start(), *ALLOWANCE.end());
    let kinds = kinds(model);
    let mut audit = Audit {
        joins: joins(model),
        model,
        learner,
        program,
        taken: Map::default(),
        tested: Map::default(),
        random: 1,
    };
    for kind in &kinds {
        if audit.model.lessons.are_new() {
            return Ok(());
        }
        audit.test_in_round(kind[0], 1)?;
    }
    let work = audit.learner.work;
    audit.test_orders()?;
    let most_work = most_work + (audit.learner.work - work);
    let longest = kinds.iter().map(Vec::len).max().unwrap_or(0);
    for round in 1..=ROUNDS {
        for index in 0..longest {
            for &merge in kinds.iter().filter_map(|kind| kind.get(index)) {
                if audit.model.lessons.are_new() || audit.learner.work > most_work {
                    return Ok(());
                }
                audit.test_in_round(merge, round)?;
            }
        }
    }
    Ok(())
}

fn joins(model: &Model) -> Map<NodeId, Vec<Link>> {
    let mut joins = Map::<NodeId, Vec<Link>>::default();
    for (id, node) in model.nodes.with_ids() {
        let Op::Join(group) = node.op else { continue };
        for (seen, _) in node.next.iter() {
            for &last in &model.groups[group].endings[seen.ending()] {
                joins.entry(last).or_default().push(Link { node: id, seen });
            }
        }
    }
    joins
}

/// The merges by kind. Within a kind, early and late ones alternate.
fn kinds(model: &Model) -> Vec<Vec<Link>> {
    let site = |node: NodeId| model.nodes[node].site.map(std::ptr::from_ref);
    let mut positions = Map::default();
    let mut kinds: Vec<Vec<Link>> = Vec::new();
    for &merge in model.nodes.merges() {
        let sites = (site(merge.node), site(model.nodes.target(merge)));
        let position = *positions.entry(sites).or_insert(kinds.len());
        if position == kinds.len() {
            kinds.push(Vec::new());
        }
        kinds[position].push(merge);
    }
    let alternate = |kind: &Vec<Link>| {
        let pairs = kind.iter().zip(kind.iter().rev());
        pairs
            .flat_map(|(&early, &late)| [early, late])
            .take(kind.len())
            .collect()
    };
    kinds.iter().map(alternate).collect()
}

/// Some of the links that load or store a hash map, spread over all.
fn unordered_accesses(model: &Model) -> Vec<Link> {
    let mut links = Vec::new();
    for (node, own) in model.nodes.with_ids() {
        for (seen, _) in own.next.iter() {
            let (cell, value) = match own.op {
                Op::Load(cell, _) => (cell, seen.value()),
                Op::Store(cell, _, value) => (cell, value),
                _ => continue,
            };
            if model.cells[cell].values.is_unordered(value) {
                links.push(Link { node, seen });
            }
        }
    }
    // The last of each statement has the most entries.
    let site = |link: &Link| model.nodes[link.node].site.map(std::ptr::from_ref);
    let lasts: Map<_, Link> = links.iter().map(|link| (site(link), *link)).collect();
    let stride = links.len() / ACCESSES + 1;
    let is_kept =
        |(index, link): &(usize, Link)| index % stride == 0 || lasts[&site(link)] == *link;
    let kept = links.into_iter().enumerate().filter(is_kept);
    kept.map(|(_, link)| link).collect()
}

impl Audit<'_> {
    fn test_orders(&mut self) -> Result<(), Halt> {
        if !self.model.has_unordered_values() {
            return Ok(());
        }
        let links = unordered_accesses(self.model);
        for &link in std::iter::repeat_n(&links, ORDERS).flatten() {
            if !self.model.lessons.are_new() {
                self.test_in_round(link, u32::MAX)?;
            }
        }
        Ok(())
    }

    fn random_below(&mut self, bound: usize) -> usize {
        self.random = self
            .random
            .wrapping_mul(6_364_136_223_846_793_005)
            .wrapping_add(1_442_695_040_888_963_407);
        (self.random >> 33) as usize % bound
    }

    /// How often a way has been taken. An await that is false ends the walk, so it is taken last.
    fn wear(&self, way: Way) -> u32 {
        let taken = |link| self.taken.get(&link).copied().unwrap_or(0);
        match self.model.nodes[way.to].op {
            Op::Start => taken(Link::past(way.to)),
            Op::Blocked => taken(way.link) + 2,
            _ => taken(way.link),
        }
    }

    /// One of the least taken ways on from a node. From a `Spawn`, one may lead into a child.
    fn way_on(&mut self, node: NodeId) -> Option<Way> {
        let way = |seen, to| Way {
            link: Link { node, seen },
            to,
        };
        let known = self.model.nodes[node].next.iter();
        let mut ways: Vec<Way> = known.map(|(seen, to)| way(seen, to)).collect();
        if let Op::Spawn(group) = self.model.nodes[node].op {
            for (index, member) in self.model.groups[group].members.iter().enumerate() {
                ways.push(way(Seen::from_index(index), member.start));
            }
        }
        let least = ways.iter().map(|&way| self.wear(way)).min()?;
        ways.retain(|&way| self.wear(way) == least);
        let way = ways[self.random_below(ways.len())];
        *self.taken.entry(way.link).or_default() += 1;
        Some(way)
    }

    /// A join of the parent that takes the process which has ended at this node.
    fn way_to_parent(&mut self, last: NodeId) -> Option<Way> {
        let count = self.joins.get(&last)?.len();
        let choice = self.random_below(count);
        let link = self.joins[&last][choice];
        let to = self.model.nodes.target(link);
        Some(Way { link, to })
    }

    fn walk_from(&mut self, merge: Link) -> Walk {
        let mut links = vec![merge];
        let mut merges = vec![0];
        let mut node = self.model.nodes.target(merge);
        let mut is_in_child = false;
        while links.len() < WALK {
            let way = if let Some(way) = self.way_on(node) {
                way
            } else if self.model.nodes[node].op == Op::Done
                && !is_in_child
                && let Some(way) = self.way_to_parent(node)
            {
                links.push(Link::past(node));
                way
            } else {
                break;
            };
            node = way.to;
            is_in_child |= self.model.nodes[node].op == Op::Start;
            if self.model.nodes[node].from != Some(way.link) {
                merges.push(links.len());
            }
            links.push(way.link);
        }
        let is_complete = links.len() < WALK && !is_in_child;
        for &position in &merges {
            if is_complete || position + ENOUGH <= links.len() {
                *self.tested.entry(links[position]).or_default() += 1;
            }
        }
        links.push(Link::past(node));
        Walk { links, merges }
    }

    /// Runs the links, each process among them after the first history that came to where its part
    /// starts. An error says how the code differed.
    fn run(&mut self, links: &[Link]) -> Result<(), Halt> {
        let nodes = &self.model.nodes;
        let parts = links.split_inclusive(|link| nodes[link.node].op == Op::Done);
        let whole = |part: &[Link]| [&nodes.route_to(part[0]), &part[1..]].concat();
        let mut routes: Vec<Vec<Link>> = parts.map(whole).collect();
        let route = routes.pop().expect("a walk has a node");
        replay::verify(self.model, self.learner, self.program, &route, &routes)
    }

    fn differs(&mut self, links: &[Link]) -> Result<bool, Halt> {
        match self.run(links) {
            Ok(()) => Ok(false),
            Err(Halt::Refused(_)) => Ok(true),
            Err(limit) => Err(limit),
        }
    }

    /// Tests a merge, unless that many walks have done so already. If the code differs, the merge
    /// to blame is the last from which it still does.
    fn test_in_round(&mut self, merge: Link, round: u32) -> Result<(), Halt> {
        if self.tested.get(&merge).is_some_and(|&count| count >= round) {
            return Ok(());
        }
        let Walk { links, merges } = self.walk_from(merge);
        if !self.differs(&links)? {
            return Ok(());
        }
        // Where it differs even with no merge on the way, it depends on more than it observes.
        self.run(&links[merges[merges.len() - 1] + 1..])?;
        let mut guilty = merge;
        for position in merges.into_iter().rev() {
            if self.differs(&links[position..])? {
                guilty = links[position];
                break;
            }
        }
        let target = self.model.nodes.target(guilty);
        self.model.lessons.keep(self.model.nodes[target].site);
        Ok(())
    }
}
