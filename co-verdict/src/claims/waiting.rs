//! The referees of order and waiting, which look at settled states.

use std::collections::BTreeSet;
use std::rc::Rc;

use cobegin_check::graph::{Hop, Mover, StateId};
use cobegin_check::limits::{Alarm, Limit};
use cobegin_check::machine::Machine;
use cobegin_check::model::{ActorId, Model, NodeId, Op};
use cobegin_check::search::Search;
use cobegin_check::tables::{Interner, Map, Set};
use cobegin_claims::{Action, Claim, Phrase, Queueing, Stop};

use super::cast::{Cast, Role};
use super::crowds::Crowd;
use super::referee::{Memory, Passage, Referee};
use super::settled::{Held, Hold, Settled, Wish};
use crate::explain::list;
use crate::explain::sentences::names;

/// A value that says who goes first.
struct Ranking {
    text: String,
    values: Map<ActorId, i64>,
    is_least_first: bool,
}

/// Guesses a settled state in which one client is ahead of another, and stops if that other is in
/// its action in a later one, while the first has been waiting all along.
pub struct Order {
    settled: Rc<Settled>,
    /// The action of the one that is ahead, and of the other.
    ahead: Role,
    behind: Role,
    /// Without one, the one that has come first is ahead.
    ranking: Option<Ranking>,
    pairs: Interner<Memory, Option<[ActorId; 2]>>,
}

impl Order {
    pub fn of_arrival(settled: Rc<Settled>, ahead: Role, behind: Role) -> Order {
        Order {
            settled,
            ahead,
            behind,
            ranking: None,
            pairs: Interner::with_default(),
        }
    }

    pub fn of(
        cast: &Cast,
        model: &Model,
        settled: Rc<Settled>,
        action: &Action,
        queueing: &Queueing,
    ) -> Result<Order, Stop> {
        let role = cast.role(action);
        role.require_clients(model)?;
        let key = match queueing {
            Queueing::Arrival(later) => {
                return Ok(Order::of_arrival(
                    settled,
                    role.clone(),
                    cast.role(later).clone(),
                ));
            }
            Queueing::Least(key) | Queueing::Greatest(key) => key,
        };
        let value = |&client: &ActorId| Ok((client, cast.scope(model, client).number(key)?));
        let ranking = Ranking {
            text: key.text.clone(),
            values: role
                .clients
                .iter()
                .map(value)
                .collect::<Result<_, Stop>>()?,
            is_least_first: matches!(queueing, Queueing::Least(_)),
        };
        Ok(Order {
            ranking: Some(ranking),
            ..Order::of_arrival(settled, role.clone(), role.clone())
        })
    }

    /// Whether `other` is behind `first`, which waits in this settled state.
    fn is_behind(&self, passage: &Passage<'_>, id: StateId, [first, other]: [ActorId; 2]) -> bool {
        let waits = self.settled.waits(passage.model, id, other, &self.behind);
        match &self.ranking {
            // One that is away may have left a request with a server.
            None => {
                let is_served = || {
                    self.behind
                        .served(passage.model, passage.to)
                        .any(|(client, _)| client == other)
                };
                other != first
                    && passage.model.doing(passage.to, other).is_away()
                    && !waits
                    && !is_served()
            }
            Some(Ranking {
                values,
                is_least_first,
                ..
            }) => {
                waits
                    && values[&first] != values[&other]
                    && (values[&first] < values[&other]) == *is_least_first
            }
        }
    }

    fn words(&self, model: &Model, [first, other]: [ActorId; 2]) -> String {
        let (waiter, passer, action) = (model.name(first), model.name(other), &self.behind.name);
        let got = if self.behind.doers().contains(&other) {
            "started"
        } else {
            "was served by"
        };
        match &self.ranking {
            None if self.ahead.works == self.behind.works => {
                format!("{passer} came while {waiter} was waiting, and {got} {action} first.")
            }
            None => format!(
                "{passer} came while {waiter} was waiting for {}, and {got} {action} first.",
                self.ahead.name
            ),
            Some(Ranking { text, values, .. }) => format!(
                "{waiter} and {passer} were both waiting, and {passer} {got} {action} first. But \
                 `{text}` is {} for {waiter}, and {} for {passer}.",
                values[&first], values[&other]
            ),
        }
    }
}

impl Referee for Order {
    fn pass(
        &mut self,
        memory: Memory,
        passage: &Passage<'_>,
        next: &mut Vec<Memory>,
    ) -> Result<(), Stop> {
        let model = passage.model;
        let Some(id) = passage.id else {
            next.push(Memory::FIRST);
            return Ok(());
        };
        let is_settled = self.settled.is_settled[id];
        let waits = |&first: &ActorId| self.settled.waits(model, id, first, &self.ahead);
        if let Some(pair @ [first, other]) = self.pairs[memory] {
            if waits(&first) {
                if is_settled
                    && self
                        .behind
                        .served(model, passage.to)
                        .any(|(client, _)| client == other)
                {
                    return Err(Stop::Broken(self.words(model, pair)));
                }
                next.push(memory);
            }
            return Ok(());
        }
        next.push(memory);
        for &first in self
            .ahead
            .clients
            .iter()
            .filter(|first| is_settled && waits(first))
        {
            for &other in &self.behind.clients {
                if self.is_behind(passage, id, [first, other]) {
                    next.push(self.pairs.id(&Some([first, other])));
                }
            }
        }
        Ok(())
    }

    fn untested(&self, _: &Model) -> Option<String> {
        let case = if self.ranking.is_some() {
            "no two wait with different values"
        } else {
            "nobody comes while another waits"
        };
        (self.pairs.len() == 1).then(|| case.to_owned())
    }
}

/// Stops at a settled state in which a client waits, and no claim says that it must.
pub struct Needless {
    settled: Rc<Settled>,
    limits: Vec<Crowd>,
    /// Whether a client may have to wait behind another.
    has_order: bool,
    /// The actions that go by turns, and so keep out those whose turn it is not.
    by_turns: Vec<Role>,
}

impl Needless {
    pub fn of(cast: &Rc<Cast>, settled: Rc<Settled>, all: &[Claim]) -> Result<Needless, Stop> {
        let limits = all
            .iter()
            .filter(|claim| claim.is_limit())
            .map(|claim| Crowd::of(cast, claim));
        let by_turns = all.iter().filter_map(|claim| match &claim.phrase {
            Phrase::ById(action) => Some(cast.role(action).clone()),
            _ => None,
        });
        Ok(Needless {
            settled,
            limits: limits.collect::<Result<_, _>>()?,
            has_order: all.iter().any(Claim::is_on_order),
            by_turns: by_turns.collect(),
        })
    }
}

impl Referee for Needless {
    fn pass(
        &mut self,
        memory: Memory,
        passage: &Passage<'_>,
        next: &mut Vec<Memory>,
    ) -> Result<(), Stop> {
        next.push(memory);
        let Some(id) = passage.id.filter(|&id| self.settled.is_settled[id]) else {
            return Ok(());
        };
        let (model, state) = (passage.model, passage.to);
        let mut free: Vec<&Wish> = Vec::new();
        let mut barred = Vec::new();
        for wish in self.settled.open(id) {
            let mut own = self
                .limits
                .iter_mut()
                .filter(|limit| limit.counts(model, wish.deed))
                .peekable();
            if own.peek().is_none() || self.by_turns.iter().any(|role| role.has(model, wish.deed)) {
                continue;
            }
            match own
                .try_for_each(|limit| limit.judge(model, state, Some((wish.client, wish.deed))))
            {
                Ok(()) => free.push(wish),
                Err(Stop::Broken(_)) => barred.push(wish),
                Err(unsure) => return Err(unsure),
            }
        }
        // One that may still get any of several booths can enter if one of those is free.
        let work = |wish: &Wish| (wish.client, &model.sections.deeds[wish.deed].work);
        barred.retain(|wish| free.iter().all(|other| work(other) != work(wish)));
        let found = free
            .into_iter()
            .find(|wish| barred.iter().all(|other| other.client != wish.client));
        let Some(wish) = found.filter(|_| barred.is_empty() || !self.has_order) else {
            return Ok(());
        };
        let roles = &self.settled.roles;
        let wanted = roles
            .iter()
            .find(|role| role.has(model, wish.deed))
            .map_or("", |role| &role.name);
        let mut inside = Vec::new();
        for role in roles {
            let actors = Vec::from_iter(role.inside(model, state).map(|(actor, _)| actor));
            inside.extend(
                (!actors.is_empty())
                    .then(|| format!("{} in {}", names(model, actors.into_iter()), role.name)),
            );
        }
        let scene = if inside.is_empty() {
            "nobody in any action".to_owned()
        } else {
            format!("only {}", list(&inside))
        };
        Err(Stop::Broken(format!(
            "{} is kept waiting for {wanted}, although it could enter, with {scene}.",
            model.name(wish.client)
        )))
    }

    fn untested(&self, model: &Model) -> Option<String> {
        let is_judged = |wish: &Wish| {
            !self.by_turns.iter().any(|role| role.has(model, wish.deed))
                && self
                    .limits
                    .iter()
                    .any(|limit| limit.counts(model, wish.deed))
        };
        (!self.settled.wishes.iter().any(is_judged)).then(|| {
            "its actions go in order of id, so a process may have to wait for its turn".to_owned()
        })
    }

    fn is_forgetful(&self) -> bool {
        true
    }
}

/// Stops at a settled state from which a process goes round a circle that has no work in it.
pub struct Busy {
    held: Held,
    /// For each such state, that process and the lines of its circle.
    circles: Map<StateId, (ActorId, Rc<BTreeSet<u32>>)>,
}

/// Whether a process that goes round these nodes is waiting: it only reads, or in other histories it
/// goes on to something else. A clock that has nothing but its circle is not.
fn is_waiting(model: &Model, nodes: &Set<NodeId>, alarm: &Alarm<'_>) -> Result<bool, Limit> {
    if nodes
        .iter()
        .all(|&node| model.nodes[node].op.loaded().is_some())
    {
        return Ok(true);
    }
    let places: Set<_> = nodes.iter().map(|&node| model.nodes[node].place).collect();
    let mut seen = nodes.clone();
    let mut todo = Vec::from_iter(nodes.iter().copied());
    while let Some(id) = todo.pop() {
        alarm.check()?;
        let node = &model.nodes[id];
        if node.starts_step() && (node.op == Op::Done || !places.contains(&node.place)) {
            return Ok(true);
        }
        todo.extend(
            node.next
                .iter()
                .map(|(_, next)| next)
                .filter(|&next| seen.insert(next)),
        );
    }
    Ok(false)
}

impl Busy {
    pub fn of(machine: &Machine<'_>, search: &Search) -> Result<Busy, Limit> {
        let (model, graph) = (&machine.model, &search.graph);
        let held = Held::of(model, &Hold::All);
        let mut circles = Map::default();
        held.rests(machine, search, |members| {
            let hops = members.iter().flat_map(|&state| graph.hops(state));
            let left: Vec<_> = hops
                .filter(|&(hop, edge)| held.lets(model, search, hop.from, edge))
                .collect();
            for &actor in model.actors.processes() {
                if left
                    .iter()
                    .all(|(_, edge)| edge.mover != Mover::process(actor))
                {
                    continue;
                }
                let nodes: Set<NodeId> = members
                    .iter()
                    .filter_map(|&state| model.node_of(search.store.get(state), actor))
                    .collect();
                if is_waiting(model, &nodes, machine.program.alarm)? {
                    let lines = Rc::new(BTreeSet::from_iter(
                        nodes.iter().map(|&node| model.place_of(node).line),
                    ));
                    circles.extend(members.iter().map(|&state| (state, (actor, lines.clone()))));
                    break;
                }
            }
            Ok(())
        })?;
        Ok(Busy { held, circles })
    }
}

impl Referee for Busy {
    fn pass(
        &mut self,
        memory: Memory,
        passage: &Passage<'_>,
        next: &mut Vec<Memory>,
    ) -> Result<(), Stop> {
        next.push(memory);
        let Some((actor, lines)) = passage.id.and_then(|id| self.circles.get(&id)) else {
            return Ok(());
        };
        let noun = if lines.len() == 1 { "line" } else { "lines" };
        let lines = list(&Vec::from_iter(lines.iter().map(u32::to_string)));
        Err(Stop::Broken(format!(
            "{} waits busily: it goes round {noun} {lines}, and does no work, until another \
             process moves.",
            passage.model.name(*actor)
        )))
    }

    fn is_forgetful(&self) -> bool {
        true
    }

    /// One round of the circle.
    fn sequel(
        &self,
        model: &Model,
        search: &Search,
        state: StateId,
        alarm: &Alarm<'_>,
    ) -> Result<Vec<Hop>, Limit> {
        let (graph, spinner) = (&search.graph, Mover::process(self.circles[&state].0));
        let lets = |from, edge| self.held.lets(model, search, from, edge);
        let mut way = graph.way(state, spinner, alarm, lets, |edge, _| edge.mover == spinner)?;
        if let Some(end) = way
            .last()
            .map(|&hop| graph.edge(hop).to)
            .filter(|&end| end != state)
        {
            way.extend(graph.way(end, spinner, alarm, lets, |edge, _| edge.to == state)?);
        }
        Ok(way)
    }
}
