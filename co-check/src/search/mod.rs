//! Breadth-first search of the states, so that the first bad state of each kind is a nearest one.
//!
//! It decides the safety properties, and leaves a graph for the others. A `strategy` says which
//! reductions it may use: `order` and `symmetry`, which the `reducer` applies in `rounds` of their
//! own. It may use `input`, `tables`, `model`, `graph` and `machine`.

mod batch;
mod order;
mod reducer;
mod rounds;
pub mod sample;
mod store;
mod strategy;
mod symmetry;
#[cfg(test)]
mod tests;
mod ways;

use std::collections::BTreeMap;
use std::sync::mpsc::{TryRecvError, channel};

use cobegin_runtime::seam::Refusal;

use crate::graph::{Edge, End, Graph, Hop, StateId};
use crate::input::limits::{Alarm, Halt, Limit};
use crate::input::options::{Options, Property};
use crate::machine::{Facts, Machine, Miss, Move};
use crate::tables::{Id, IdVec, Map};
use batch::{BATCH, Batch, ROUND};
use reducer::Reducer;
use rounds::Pace;
use store::MOST_STATES;

pub use store::Store;
pub use strategy::{Change, MOST_IN_FULL, Reduced, Strategy};
pub use ways::Turn;

/// Why a search has not gone to its end.
enum Stop {
    Halt(Halt),
    Change(Change),
}

impl<H: Into<Halt>> From<H> for Stop {
    fn from(halt: H) -> Stop {
        Stop::Halt(halt.into())
    }
}

pub struct Search {
    pub store: Store,
    /// The expanded states' edges, unless only safety is asked for.
    pub graph: Graph,
    /// The nearest state that breaks each safety property.
    pub bad: BTreeMap<Property, StateId>,
    pub finished: Vec<StateId>,
    pub was_cut: bool,
    pub limit: Option<Limit>,
    /// Why another search must take its place. It has a `limit` then too.
    pub change: Option<Change>,
    pub reduced: Reduced,
    /// For each state, the one from which it was first reached.
    parents: IdVec<StateId, StateId>,
    /// Under symmetry, the step by which it was.
    arrivals: IdVec<StateId, Option<Turn>>,
    /// Which of its mover's steps an edge is, where its position does not tell.
    odd_picks: Map<Hop, u32>,
    keeps_edges: bool,
    /// How many states have been expanded, and how many there were at the last tidying.
    expanded: usize,
    tidied: usize,
}

impl Search {
    fn new(options: &Options) -> Search {
        Search {
            store: Store::new(),
            graph: Graph::new(),
            bad: BTreeMap::new(),
            finished: Vec::new(),
            was_cut: false,
            limit: None,
            change: None,
            reduced: Reduced::default(),
            parents: IdVec::filled(StateId::INITIAL, 1),
            arrivals: IdVec::default(),
            odd_picks: Map::default(),
            keeps_edges: !options.safety_only || options.claims.needs().edges,
            expanded: 0,
            tidied: 64,
        }
    }

    /// Searches until all states are found, a limit is reached, or there is a new lesson.
    pub fn run(
        machine: &mut Machine<'_>,
        options: &Options,
        strategy: &Strategy,
    ) -> Result<Search, Refusal> {
        // Neither reduction knows that making a node depends on who holds which.
        let has_links = machine.model.lessons.has_links();
        let strategy = if has_links { &Strategy::FULL } else { strategy };
        let mut search = Search::new(options);
        let ended = Reducer::new(machine, options, strategy).and_then(|mut reducer| {
            let ended = search.explore(machine, options, strategy, &mut reducer);
            search.reduced = reducer.reduced;
            ended
        });
        search.limit = match ended {
            Ok(()) => machine.daemons.limit(),
            Err(Stop::Halt(halt)) => Some(halt.limit()?),
            Err(Stop::Change(change)) => {
                search.change = Some(change);
                Some(Limit::States)
            }
        };
        search.store.widen(machine.model.layout.words());
        search.store.seal();
        search.graph.close(search.store.len());
        Ok(search)
    }

    fn start(&mut self, machine: &mut Machine<'_>) -> Result<(), Halt> {
        let (_, first) = machine.initial()?;
        self.store.widen(first.len());
        self.store.insert(&first, store::hash(&first));
        Ok(())
    }

    fn explore(
        &mut self,
        machine: &mut Machine<'_>,
        options: &Options,
        strategy: &Strategy,
        reducer: &mut Reducer,
    ) -> Result<(), Stop> {
        self.start(machine)?;
        let mut pace = Pace::default();
        let mut frontier = Vec::new();
        let mut last_round = 0;
        while self.expanded < self.store.len() && !machine.model.lessons.are_new() {
            match self.check_limits(machine, options, reducer) {
                Ok(()) | Err(Limit::Memory) if strategy.gives_way && self.is_too_large(machine) => {
                    return Err(Stop::Change(Change::Reduce));
                }
                checked => checked?,
            }
            self.check_order_serves(machine, options, reducer, &mut pace)?;
            self.tidy(machine)?;
            let count = self.round_size(options, last_round);
            let before = self.expanded;
            if pace.wants_round(reducer, self.expanded) {
                self.reduced_round(machine, reducer, &mut pace, count)?;
            } else {
                self.full_round(machine, &mut frontier, count)?;
            }
            last_round = (self.expanded - before).max(last_round / 2);
            if reducer.is_stale(machine)
                && pace.wants_restart(self.expanded, self.expanded == self.store.len())
            {
                *self = Search::new(options);
                self.start(machine)?;
                reducer.start_again();
            }
            machine.program.alarm.host().progress(self.store.len());
        }
        Ok(())
    }

    /// Whether there are more states than are searched in full, or than fit in the memory.
    fn is_too_large(&self, machine: &Machine<'_>) -> bool {
        let alarm = machine.program.alarm;
        let is_full = alarm
            .check_bytes(self.bytes_with_analysis(machine))
            .is_err();
        alarm.limit().is_none() && (is_full || self.store.len() > MOST_IN_FULL)
    }

    /// Takes every step of the next `count` states, or of those up to a miss.
    fn full_round(
        &mut self,
        machine: &mut Machine<'_>,
        frontier: &mut Vec<u64>,
        count: usize,
    ) -> Result<(), Halt> {
        let most = ROUND.div_ceil(machine.model.layout.words());
        frontier.clear();
        frontier.extend_from_slice(self.store.run(self.expanded, count.min(most)));
        let round = if count >= 32 * BATCH && machine.program.alarm.host().has_spare_core() {
            Search::on_two_threads
        } else {
            Search::on_this_thread
        };
        if let Err(miss) = round(self, machine, frontier) {
            machine.resolve(miss)?;
            self.store
                .widen_within(machine.model.layout.words(), machine.program.alarm)?;
        }
        Ok(())
    }

    /// How many states to expand next. A round grows with the last one that learned nothing, so a
    /// miss wastes little copying, and it shrinks near `--max-states`.
    fn round_size(&self, options: &Options, last_round: usize) -> usize {
        let most = options.max_states.unwrap_or(u64::MAX);
        let room = most.saturating_sub(self.store.len() as u64) / 8;
        let room = usize::try_from(room).unwrap_or(usize::MAX);
        let waiting = self.store.len() - self.expanded;
        waiting.min(room.clamp(1, 2 * last_round + 16))
    }

    /// What the check holds, roughly.
    pub fn bytes(&self, machine: &Machine<'_>) -> usize {
        let lists = 4 * (self.parents.len() + self.finished.len()) + size_of_val(&*self.arrivals);
        let own = self.store.bytes() + lists + self.graph.bytes();
        own + machine.daemons.bytes() + machine.learned_bytes()
    }

    /// The analysis of a graph needs some more for each state.
    fn bytes_with_analysis(&self, machine: &Machine<'_>) -> usize {
        self.bytes(machine)
            + if self.keeps_edges {
                32 * self.store.len()
            } else {
                0
            }
    }

    fn check_limits(
        &self,
        machine: &Machine<'_>,
        options: &Options,
        reducer: &Reducer,
    ) -> Result<(), Limit> {
        let states = self.store.len();
        if !options.allows_states(states) {
            return Err(Limit::States);
        }
        machine
            .program
            .alarm
            .check_bytes(self.bytes_with_analysis(machine) + reducer.bytes())?;
        if states > MOST_STATES || self.graph.edges().len() > 2 * MOST_STATES {
            return Err(Limit::Memory);
        }
        let has_overspent = options
            .max_work
            .is_some_and(|most| machine.work_aside() > most);
        if has_overspent
            || !options.allows_work(machine.work())
            || !options.allows_learning(machine.learning_time())
        {
            return Err(Limit::Work);
        }
        Ok(())
    }

    fn on_this_thread(&mut self, machine: &mut Machine<'_>, states: &[u64]) -> Result<(), Miss> {
        let alarm = machine.program.alarm;
        batch::expand(machine, states, |batch| self.store(batch, alarm))
    }

    /// One thread takes steps while another stores what they reach, in the same order.
    #[allow(clippy::disallowed_methods, reason = "the host has a core to spare")]
    fn on_two_threads(&mut self, machine: &mut Machine<'_>, states: &[u64]) -> Result<(), Miss> {
        let (send_full, full) = channel::<Batch>();
        let (send_used, used) = channel::<Batch>();
        let alarm = machine.program.alarm;
        std::thread::scope(|scope| {
            scope.spawn(move || {
                loop {
                    // Waking a sleeping thread would take as long as storing a batch.
                    match full.try_recv() {
                        Ok(batch) => {
                            self.store(&batch, alarm);
                            _ = send_used.send(batch);
                        }
                        Err(TryRecvError::Empty) => std::thread::yield_now(),
                        Err(TryRecvError::Disconnected) => return,
                    }
                }
            });
            batch::expand(machine, states, move |batch| {
                let spare = used.try_recv().unwrap_or_default();
                _ = send_full.send(std::mem::replace(batch, spare));
            })
        })
    }

    #[inline(always)]
    fn classify(&mut self, id: StateId, facts: Facts, successors: usize) {
        let can_move = facts.can_move(successors);
        if !can_move || facts.is_bad(can_move) {
            for property in facts.violations(can_move) {
                self.bad.entry(property).or_insert(id);
            }
            self.was_cut |= facts.is_cut;
            if facts.is_finished {
                self.finished.push(id);
            }
        }
        if self.keeps_edges {
            let end = if !can_move && facts.is_finished {
                End::Finished
            } else if facts.is_halted() {
                End::Halted
            } else {
                End::Open
            };
            self.graph.add_state(successors, end);
        }
    }

    /// Joins the pieces of fields that have grown, at most once each time that the states double.
    fn tidy(&mut self, machine: &mut Machine<'_>) -> Result<(), Limit> {
        let layout = &machine.model.layout;
        let states = self.store.len();
        if states < 2 * self.tidied || !layout.is_fragmented() {
            return Ok(());
        }
        self.tidied = states;
        let compact = layout.compact();
        let alarm = machine.program.alarm;
        let is_worth_it = compact.words() < layout.words() || states * layout.fields() < 20_000_000;
        let with_copy = self.bytes(machine) + 8 * states * compact.words();
        if !is_worth_it || alarm.check_bytes(with_copy).is_err() {
            return Ok(());
        }
        self.store.repack(layout, &compact, alarm)?;
        machine.daemons.repack(layout, &compact);
        machine.model.layout = compact;
        self.store.reserve(0, alarm)
    }

    /// Stores a batch whole. From a limit on it stores none, so their states stay unexpanded.
    fn store(&mut self, batch: &Batch, alarm: &Alarm<'_>) {
        let successors = &batch.successors;
        if let Err(limit) = alarm.check_bytes(self.store.bytes() + self.graph.bytes()) {
            alarm.raise(limit);
            return;
        }
        let more = successors.moves.len();
        if !self.store.has_room(more) && self.store.reserve(more, alarm).is_err() {
            return;
        }
        // Each look-up's entry is fetched well ahead, and then the state that it names.
        const AHEAD: usize = 12;
        let width = self.store.width();
        let hashes: Vec<u64> = successors
            .words
            .chunks_exact(width)
            .map(store::hash)
            .collect();
        for &hash in hashes.iter().take(2 * AHEAD) {
            self.store.prefetch_entry(hash);
        }
        let mut at = 0;
        for expanded in &batch.states {
            let from = StateId::from_index(self.expanded);
            self.expanded += 1;
            self.classify(from, expanded.facts, expanded.successors as usize);
            for _ in 0..expanded.successors {
                if let Some(&[near, .., far]) = hashes.get(at + AHEAD..=at + 2 * AHEAD) {
                    self.store.prefetch_entry(far);
                    self.store.prefetch_state(near);
                }
                let state = &successors.words[at * width..][..width];
                let (to, is_new) = self.store.insert(state, hashes[at]);
                if is_new {
                    self.parents.push(from);
                }
                if self.keeps_edges {
                    let Move { mover, printed } = successors.moves[at];
                    self.graph.add_edge(Edge { to, mover }, printed);
                }
                at += 1;
            }
        }
    }

    /// All states that have been found, the nearest first.
    pub fn states(&self) -> impl Iterator<Item = StateId> + use<> {
        (0..self.store.len()).map(StateId::from_index)
    }

    /// Whether the steps from a state have been taken, which a limit may have prevented.
    pub fn is_expanded(&self, state: StateId) -> bool {
        state.index() < self.expanded
    }
}
