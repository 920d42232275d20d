//! Breadth-first search of the states, so that the first bad state of each kind is a nearest one.

use std::collections::BTreeMap;
use std::sync::atomic::Ordering;
use std::time::Instant;

use crate::graph::{Edge, End, Graph};
use crate::machine::{Facts, Machine, Successors};
use crate::options::{Options, Property};
use crate::store::{self, MOST_STATES, StateId, Store};

/// Successors are looked up in batches of about this many, so that their cache misses overlap.
const BATCH: usize = 128;
/// Without a limit from the user, the most actions to replay. Only loops that never close need more.
const MOST_WORK: u64 = 10_000_000;

/// What stopped a search.
#[derive(Clone, Copy, PartialEq)]
pub enum Limit {
    States,
    Memory,
    Time,
    Interrupt,
    Work,
}

pub struct Search {
    pub store: Store,
    /// For each state, the one from which it was first reached.
    pub parents: Vec<StateId>,
    /// The expanded states' edges, unless only safety is asked for.
    pub graph: Graph,
    /// The nearest state that breaks each safety property.
    pub bad: BTreeMap<Property, StateId>,
    pub finished: Vec<StateId>,
    pub was_cut: bool,
    pub limit: Option<Limit>,
    keeps_edges: bool,
    batch: Successors,
    /// For each successor in the batch, its state.
    sources: Vec<StateId>,
    hashes: Vec<u64>,
}

/// The limits of a check.
pub struct Budget<'a> {
    pub options: &'a Options,
    pub start: Instant,
}

impl Budget<'_> {
    /// The limits that do not depend on the search's size.
    pub fn is_up(&self, machine: &Machine<'_>) -> Option<Limit> {
        let interrupted = machine.program.interrupted.load(Ordering::Relaxed).then_some(Limit::Interrupt);
        interrupted.or(self.options.timeout.filter(|&timeout| self.start.elapsed() > timeout).map(|_| Limit::Time))
    }

    fn limit(&self, machine: &Machine<'_>, search: &Search) -> Option<Limit> {
        let Options { max_states, max_memory, timeout, .. } = *self.options;
        // The analysis of a graph needs about this much again for each state.
        let analysis = if search.keeps_edges { 32 * search.store.len() } else { 0 };
        let bytes = search.store.bytes()
            + 4 * search.parents.len()
            + search.graph.bytes()
            + analysis
            + machine.model.bytes
            + machine.model.symbols.bytes;
        let work = (max_states.is_none() && timeout.is_none() && machine.model.work > MOST_WORK).then_some(Limit::Work);
        let is_full =
            bytes as u64 > max_memory || search.store.len() > MOST_STATES || search.graph.edges.len() > 2 * MOST_STATES;
        self.is_up(machine).or(is_full.then_some(Limit::Memory)).or(work)
    }
}

impl Search {
    pub fn run(machine: &mut Machine<'_>, budget: &Budget<'_>) -> Result<Search, String> {
        let mut search = Search {
            store: Store::new(),
            parents: vec![0],
            graph: Graph::new(),
            bad: BTreeMap::new(),
            finished: Vec::new(),
            was_cut: false,
            limit: None,
            keeps_edges: !budget.options.safety_only,
            batch: Successors::default(),
            sources: Vec::new(),
            hashes: Vec::new(),
        };
        let (_, mut state) = machine.initial()?;
        search.store.widen(state.len());
        search.store.insert(&state, store::hash(&state));
        let (mut head, most) = (0, budget.options.max_states.unwrap_or(u64::MAX));
        while search.limit.is_none() {
            if head as usize == search.store.len() || search.sources.len() >= BATCH {
                search.flush(machine);
                if head as usize == search.store.len() {
                    break;
                }
                search.limit = (search.store.len() as u64 > most).then_some(Limit::States);
            }
            state.clear();
            state.extend(search.store.get(head).iter().copied());
            let before = search.sources.len();
            match machine.successors::<false>(&state, &mut search.batch) {
                Ok(facts) => {
                    search.sources.resize(search.batch.moves.len(), head);
                    search.classify(head, facts, search.sources.len() - before);
                    head += 1;
                    if !head.is_multiple_of(4096) {
                        continue;
                    }
                }
                Err(miss) => {
                    search.batch.moves.truncate(before);
                    search.batch.words.truncate(before * state.len());
                    // The miss holds a state in today's layout, so it goes before any repacking.
                    machine.resolve(miss)?;
                    search.insert_batch(state.len());
                    search.store.widen(machine.model.layout.words());
                }
            }
            machine.program.progress.iter().for_each(|progress| progress(search.store.len()));
            search.limit = search.limit.or(budget.limit(machine, &search));
        }
        search.flush(machine);
        search.limit = search.limit.filter(|_| (head as usize) < search.store.len());
        search.graph.close(search.store.len());
        Ok(search)
    }

    #[inline(always)]
    fn classify(&mut self, id: StateId, facts: Facts, successors: usize) {
        let is_stuck = successors == 0 && !(facts.is_finished || facts.is_cut || facts.has_failed);
        if successors == 0 || facts.breaks_invariant || facts.inside > 1 {
            let broken = [
                (Property::Assertions, facts.has_failed),
                (Property::Invariants, facts.breaks_invariant),
                (Property::NoDeadlock, is_stuck),
                (Property::MutualExclusion, facts.inside > 1),
            ];
            broken
                .into_iter()
                .filter(|(_, is_broken)| *is_broken)
                .for_each(|(property, _)| _ = self.bad.entry(property).or_insert(id));
            self.was_cut |= facts.is_cut;
            self.finished.extend(facts.is_finished.then_some(id));
        }
        if self.keeps_edges {
            self.graph.add_state(
                successors,
                if successors > 0 || is_stuck {
                    End::Open
                } else if facts.is_finished {
                    End::Finished
                } else {
                    End::Halted
                },
            );
        }
    }

    /// Stores the batch, and tidies the layout when the table is about to grow anyway.
    fn flush(&mut self, machine: &mut Machine<'_>) {
        let layout = &mut machine.model.layout;
        self.insert_batch(layout.words());
        if !self.store.has_room(4 * BATCH) {
            let compact = layout.compact();
            if layout.is_fragmented()
                && (compact.words() < layout.words() || self.store.len() * layout.slots() < 20_000_000)
            {
                self.store.repack(layout, &compact);
                *layout = compact;
            }
            self.store.reserve(4 * BATCH);
        }
    }

    fn insert_batch(&mut self, width: usize) {
        let Search { store, batch, hashes, .. } = self;
        if !store.has_room(batch.moves.len()) {
            store.reserve(batch.moves.len());
        }
        hashes.clear();
        hashes.extend(batch.words.chunks_exact(width).map(store::hash).inspect(|&hash| store.prefetch_entry(hash)));
        hashes.iter().for_each(|&hash| store.prefetch_state(hash));
        for (at, state) in batch.words.chunks_exact(width).enumerate() {
            let (to, is_new) = store.insert(state, hashes[at]);
            if is_new {
                self.parents.push(self.sources[at]);
            }
            if self.keeps_edges {
                self.graph.add_edge(Edge { to, mover: batch.moves[at].0 }, batch.moves[at].1);
            }
        }
        batch.words.clear();
        batch.moves.clear();
        self.sources.clear();
    }

    /// The states on a shortest way from the first one to `state`.
    pub fn way_to(&self, state: StateId) -> Vec<StateId> {
        let mut way: Vec<StateId> =
            std::iter::successors(Some(state), |&state| (state != 0).then(|| self.parents[state as usize])).collect();
        way.reverse();
        way
    }
}
