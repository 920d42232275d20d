//! Breadth-first search of the states, so that the first bad state of each kind is a nearest one.

pub mod store;

use std::collections::BTreeMap;
use std::sync::mpsc::{TryRecvError, channel};

use crate::graph::{Edge, End, Graph};
use crate::input::limits::{Alarm, Halt, Limit, MOST_WORK};
use crate::input::options::{Options, Property};
use crate::machine::{Facts, Machine, Miss, Successors};
use crate::search::store::{MOST_STATES, StateId, Store};

/// States are expanded in batches of this many, so that their successors' cache misses overlap.
const BATCH: usize = 256;
/// The most words of states to expand between two looks at all limits, and of successors in a batch.
const ROUND: usize = 1 << 16;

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
    /// How many states have been expanded, and how many there were at the last tidying.
    expanded: usize,
    tidied: usize,
}

/// Consecutive states with their successors, which are still to be stored.
#[derive(Default)]
struct Batch {
    successors: Successors,
    /// For each state: what is true of it, and how many successors it has.
    states: Vec<(Facts, u32)>,
}

impl Batch {
    fn clear(&mut self) {
        self.states.clear();
        self.successors.words.clear();
        self.successors.moves.clear();
    }

    #[inline(always)]
    fn expand(&mut self, machine: &mut Machine<'_>, state: &[u64]) -> Result<(), Miss> {
        let before = self.successors.moves.len();
        let facts = machine
            .successors::<false>(state, &mut self.successors)
            .inspect_err(|_| {
                self.successors.moves.truncate(before);
                self.successors.words.truncate(before * state.len());
            })?;
        self.states
            .push((facts, (self.successors.moves.len() - before) as u32));
        Ok(())
    }
}

impl Search {
    /// Searches until all states are found, a limit is reached, or there is a new lesson.
    pub fn run(machine: &mut Machine<'_>, options: &Options) -> Result<Search, String> {
        let mut search = Search {
            store: Store::new(),
            parents: vec![0],
            graph: Graph::new(),
            bad: BTreeMap::new(),
            finished: Vec::new(),
            was_cut: false,
            limit: None,
            keeps_edges: !options.safety_only,
            expanded: 0,
            tidied: 64,
        };
        search.limit = match search.explore(machine, options) {
            Ok(()) => machine.daemons.limit,
            Err(halt) => Some(halt.limit()?),
        };
        search.store.widen(machine.model.layout.words());
        search.graph.close(search.store.len());
        Ok(search)
    }

    fn explore(&mut self, machine: &mut Machine<'_>, options: &Options) -> Result<(), Halt> {
        let (_, first) = machine.initial()?;
        self.store.widen(first.len());
        self.store.insert(&first, store::hash(&first));
        let most = options.max_states.unwrap_or(u64::MAX);
        let has_cores = std::thread::available_parallelism().is_ok_and(|cores| cores.get() > 1);
        let (mut frontier, mut looked_at) = (Vec::new(), 0);
        while self.expanded < self.store.len() && !machine.model.lessons.are_new() {
            self.check_limits(machine, options)?;
            self.tidy(machine)?;
            let room = usize::try_from(most.saturating_sub(self.store.len() as u64) / 8)
                .unwrap_or(usize::MAX);
            // A round grows with the last one that learned nothing, so a miss wastes little copying.
            let count = (self.store.len() - self.expanded).min(room.clamp(1, 2 * looked_at + 16));
            let width = machine.model.layout.words();
            frontier.clear();
            frontier.extend_from_slice(
                self.store
                    .run(self.expanded, count.min(ROUND.div_ceil(width))),
            );
            let before = self.expanded;
            let round = if has_cores && count >= 32 * BATCH {
                Search::on_two_threads
            } else {
                Search::on_this_thread
            };
            if let Err(miss) = round(self, machine, &frontier) {
                machine.resolve(miss)?;
                machine
                    .program
                    .alarm
                    .check_bytes(8 * self.store.len() * machine.model.layout.words())?;
                self.store.widen(machine.model.layout.words());
            }
            looked_at = (self.expanded - before).max(looked_at / 2);
            if let Some(progress) = machine.program.progress {
                progress(self.store.len());
            }
        }
        Ok(())
    }

    /// What the check holds, roughly.
    pub fn bytes(&self, machine: &Machine<'_>) -> usize {
        let own = self.store.bytes()
            + 4 * (self.parents.len() + self.finished.len())
            + self.graph.bytes();
        own + machine.daemons.bytes + machine.model.bytes_in_all()
    }

    fn check_limits(&self, machine: &Machine<'_>, options: &Options) -> Result<(), Limit> {
        if options
            .max_states
            .is_some_and(|most| self.store.len() as u64 > most)
        {
            return Err(Limit::States);
        }
        // The analysis of a graph needs about this much again for each state.
        let analysis = if self.keeps_edges {
            32 * self.store.len()
        } else {
            0
        };
        machine
            .program
            .alarm
            .check_bytes(self.bytes(machine) + analysis)?;
        if self.store.len() > MOST_STATES || self.graph.edges.len() > 2 * MOST_STATES {
            return Err(Limit::Memory);
        }
        if options.max_states.is_none()
            && options.timeout.is_none()
            && machine.model.work > MOST_WORK
        {
            return Err(Limit::Work);
        }
        Ok(())
    }

    /// Expands states up to the first miss, and hands each batch to `store`.
    #[inline(always)]
    fn expand(
        machine: &mut Machine<'_>,
        states: &[u64],
        mut store: impl FnMut(&mut Batch),
    ) -> Result<(), Miss> {
        let alarm = machine.program.alarm;
        let mut batch = Batch::default();
        let mut expanded = Ok(());
        for state in states.chunks_exact(machine.model.layout.words()) {
            expanded = batch.expand(machine, state);
            if expanded.is_err() {
                break;
            }
            if batch.states.len() == BATCH || batch.successors.words.len() > ROUND {
                store(&mut batch);
                batch.clear();
                if alarm.check().is_err() {
                    break;
                }
            }
        }
        store(&mut batch);
        expanded
    }

    fn on_this_thread(&mut self, machine: &mut Machine<'_>, states: &[u64]) -> Result<(), Miss> {
        let alarm = machine.program.alarm;
        Search::expand(machine, states, |batch| _ = self.store(batch, alarm))
    }

    /// One thread takes steps while another stores what they reach, in the same order.
    fn on_two_threads(&mut self, machine: &mut Machine<'_>, states: &[u64]) -> Result<(), Miss> {
        let ((full, filled), (emptied, empty)) = (channel::<Batch>(), channel());
        let alarm = machine.program.alarm;
        std::thread::scope(|scope| {
            scope.spawn(move || {
                loop {
                    // Waking a sleeping thread would take as long as storing a batch.
                    match filled.try_recv() {
                        Ok(batch) => {
                            _ = self.store(&batch, alarm);
                            _ = emptied.send(batch);
                        }
                        Err(TryRecvError::Empty) => std::thread::yield_now(),
                        Err(TryRecvError::Disconnected) => return,
                    }
                }
            });
            Search::expand(machine, states, move |batch| {
                _ = full.send(std::mem::replace(
                    batch,
                    empty.try_recv().unwrap_or_default(),
                ))
            })
        })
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

    /// Joins the pieces of slots that have grown, at most once each time that the states double.
    fn tidy(&mut self, machine: &mut Machine<'_>) -> Result<(), Limit> {
        let layout = &machine.model.layout;
        if self.store.len() < 2 * self.tidied || !layout.is_fragmented() {
            return Ok(());
        }
        self.tidied = self.store.len();
        let compact = layout.compact();
        let alarm = machine.program.alarm;
        let is_worth_it =
            compact.words() < layout.words() || self.store.len() * layout.slots() < 20_000_000;
        if !is_worth_it
            || alarm
                .check_bytes(self.bytes(machine) + 8 * self.store.len() * compact.words())
                .is_err()
        {
            return Ok(());
        }
        self.store.repack(layout, &compact, alarm)?;
        machine.model.layout = compact;
        machine.daemons.forget();
        self.store.reserve(0, alarm)
    }

    /// Stores a batch whole. From a limit on it stores none, so their states stay unexpanded.
    fn store(&mut self, Batch { successors, states }: &Batch, alarm: &Alarm) -> Result<(), Limit> {
        if let Err(limit) = alarm.check_bytes(self.store.bytes() + self.graph.bytes()) {
            alarm.raise(limit);
            return Err(limit);
        }
        if !self.store.has_room(successors.moves.len()) {
            self.store.reserve(successors.moves.len(), alarm)?;
        }
        // Each look-up's entry is fetched well ahead, and then the state that it names.
        const AHEAD: usize = 12;
        let width = self.store.width();
        let hashes: Vec<u64> = successors
            .words
            .chunks_exact(width)
            .map(store::hash)
            .collect();
        hashes
            .iter()
            .take(2 * AHEAD)
            .for_each(|&hash| self.store.prefetch_entry(hash));
        let mut at = 0;
        for &(facts, count) in states {
            let from = self.expanded as StateId;
            self.expanded += 1;
            self.classify(from, facts, count as usize);
            for _ in 0..count {
                if let Some(&[near, .., far]) = hashes.get(at + AHEAD..=at + 2 * AHEAD) {
                    self.store.prefetch_entry(far);
                    self.store.prefetch_state(near);
                }
                let (to, is_new) = self
                    .store
                    .insert(&successors.words[at * width..][..width], hashes[at]);
                if is_new {
                    self.parents.push(from);
                }
                if self.keeps_edges {
                    self.graph.add_edge(
                        Edge {
                            to,
                            mover: successors.moves[at].0,
                        },
                        successors.moves[at].1,
                    );
                }
                at += 1;
            }
        }
        Ok(())
    }

    /// The states on a shortest way from the first one to `state`.
    pub fn way_to(&self, state: StateId) -> Vec<StateId> {
        let mut way: Vec<StateId> = std::iter::successors(Some(state), |&state| {
            (state != 0).then(|| self.parents[state as usize])
        })
        .collect();
        way.reverse();
        way
    }
}
