//! Runs a referee over all the states of a search, or along one history.

use cobegin_check::graph::{Hop, Mover, MoverKind, StateId};
use cobegin_check::limits::{Alarm, Limit};
use cobegin_check::model::{ActorId, Model, TextId};
use cobegin_check::search::Search;
use cobegin_check::tables::Set;
use cobegin_claims::Stop;

use super::monitors::GROWS;
use super::referee::{Memory, Passage, Referee};

/// The most pairs of a state and a memory: so many for each state, and so many more.
const PAIRS_PER_STATE: usize = 100;
const MORE_PAIRS: usize = 200_000;

/// Where a referee has stopped a history.
pub struct Found {
    pub state: StateId,
    /// The way there, unless any will do.
    pub way: Option<Vec<Hop>>,
    pub words: String,
}

/// What a referee makes of all histories.
pub enum Ruling {
    /// It stops none.
    Passes,
    /// This is a shortest that it stops.
    Stops(Found),
    /// It stops none, and cannot judge some, for this reason.
    Unsure(String),
}

pub fn process(mover: Mover) -> Option<ActorId> {
    match mover.kind() {
        MoverKind::Process(actor) => Some(actor),
        MoverKind::Memory(_) | MoverKind::Spurious(_) => None,
    }
}

impl<'a> Passage<'a> {
    /// A state with nothing before it.
    pub fn first(model: &'a Model, to: &'a [u64], id: Option<StateId>) -> Self {
        Passage {
            model,
            from: None,
            mover: None,
            printed: TextId::EMPTY,
            to,
            id,
        }
    }
}

/// Judges every history of a search.
pub fn all(
    referee: &mut dyn Referee,
    model: &Model,
    search: &Search,
    alarm: &Alarm<'_>,
) -> Result<Ruling, Limit> {
    if !referee.is_forgetful() {
        return product(referee, model, search, alarm);
    }
    let mut ruling = Ruling::Passes;
    let mut next = Vec::new();
    for state in search.states() {
        alarm.check()?;
        next.clear();
        match referee.pass(
            Memory::FIRST,
            &Passage::first(model, search.store.get(state), Some(state)),
            &mut next,
        ) {
            Ok(()) => {}
            Err(Stop::Broken(words)) => {
                return Ok(Ruling::Stops(Found {
                    state,
                    way: None,
                    words,
                }));
            }
            Err(Stop::Unsure(reason)) => ruling.doubt(reason),
        }
    }
    Ok(ruling)
}

impl Ruling {
    /// Keeps the first reason.
    fn doubt(&mut self, reason: String) {
        if matches!(self, Ruling::Passes) {
            *self = Ruling::Unsure(reason);
        }
    }
}

/// A state with a memory, and the pair and the step that first led to it.
struct Pair {
    state: StateId,
    memory: Memory,
    came: Option<(u32, Hop)>,
}

/// The breadth-first search of the pairs.
struct Product<'a> {
    referee: &'a mut dyn Referee,
    pairs: Vec<Pair>,
    seen: Set<(StateId, Memory)>,
    next: Vec<Memory>,
    ruling: Ruling,
}

impl Product<'_> {
    fn take(
        &mut self,
        memory: Memory,
        passage: &Passage<'_>,
        state: StateId,
        came: Option<(u32, Hop)>,
    ) -> Option<Found> {
        self.next.clear();
        match self.referee.pass(memory, passage, &mut self.next) {
            Ok(()) => {
                let new = self
                    .next
                    .iter()
                    .filter(|&&memory| self.seen.insert((state, memory)));
                self.pairs.extend(new.map(|&memory| Pair {
                    state,
                    memory,
                    came,
                }));
            }
            Err(Stop::Unsure(reason)) => self.ruling.doubt(reason),
            Err(Stop::Broken(words)) => {
                let back = std::iter::successors(came, |&(pair, _)| self.pairs[pair as usize].came);
                let mut way = Vec::from_iter(back.map(|(_, hop)| hop));
                way.reverse();
                return Some(Found {
                    state,
                    way: Some(way),
                    words,
                });
            }
        }
        None
    }
}

fn product(
    referee: &mut dyn Referee,
    model: &Model,
    search: &Search,
    alarm: &Alarm<'_>,
) -> Result<Ruling, Limit> {
    let (graph, store) = (&search.graph, &search.store);
    let mut product = Product {
        referee,
        pairs: Vec::new(),
        seen: Set::default(),
        next: Vec::new(),
        ruling: Ruling::Passes,
    };
    let first = Passage::first(model, store.get(StateId::INITIAL), Some(StateId::INITIAL));
    if let Some(found) = product.take(Memory::FIRST, &first, StateId::INITIAL, None) {
        return Ok(Ruling::Stops(found));
    }
    let mut position = 0;
    while let Some(&Pair { state, memory, .. }) = product
        .pairs
        .get(position as usize)
        .filter(|_| !graph.is_empty())
    {
        alarm.check_bytes(graph.bytes() + store.bytes() + 48 * product.pairs.len())?;
        if product.pairs.len() > PAIRS_PER_STATE * graph.len() + MORE_PAIRS {
            return Ok(Ruling::Unsure(GROWS.to_owned()));
        }
        for (hop, edge) in graph.hops(state) {
            let passage = Passage {
                model,
                from: Some(store.get(state)),
                mover: process(edge.mover),
                printed: graph.printed(hop).unwrap_or(TextId::EMPTY),
                to: store.get(edge.to),
                id: Some(edge.to),
            };
            if let Some(found) = product.take(memory, &passage, edge.to, Some((position, hop))) {
                return Ok(Ruling::Stops(found));
            }
        }
        position += 1;
    }
    Ok(product.ruling)
}

/// A referee's way along one history.
#[derive(Clone)]
pub struct Follower {
    memories: Vec<Memory>,
    /// What it has said, once it has stopped the history.
    pub words: Option<String>,
}

impl Follower {
    pub fn new() -> Follower {
        Follower {
            memories: vec![Memory::FIRST],
            words: None,
        }
    }

    pub fn pass(&mut self, referee: &mut dyn Referee, passage: &Passage<'_>) {
        let mut next = Vec::new();
        for memory in self.memories.drain(..) {
            if let Err(Stop::Broken(words)) = referee.pass(memory, passage, &mut next) {
                self.words = Some(words);
                return;
            }
        }
        next.sort_unstable();
        next.dedup();
        self.memories = next;
    }
}
