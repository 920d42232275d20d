//! Puts all states and steps of a small program into words, for a page in which the reader picks
//! the steps.

use std::hash::Hash;

use super::outlook::Outlook;
use crate::explain::schedule::{monitor_flags, program_hash, signature};
use crate::explain::{states, steps};
use crate::report::{Atlas, AtlasEdge, AtlasState, MOST_STATES_TO_STEP, Move, Position};
use cobegin_check::limits::Halt;
use cobegin_check::machine::Machine;
use cobegin_check::options::Options;
use cobegin_check::search::Search;
use cobegin_check::tables::{Id, Interner, define_ids};

/// The most text of positions, values and steps that a page carries.
const MOST_BYTES: usize = 16 << 20;

define_ids! {
    /// The number of something that many states share.
    Shared;
}

/// Each distinct item once, and the length of their texts.
struct Table<T> {
    items: Interner<Shared, T>,
    bytes: usize,
}

impl<T: Clone + Eq + Hash> Table<T> {
    fn new() -> Self {
        Table {
            items: Interner::default(),
            bytes: 0,
        }
    }

    fn index(&mut self, item: &T, bytes: usize) -> usize {
        let known = self.items.len();
        let index = self.items.id(item).index();
        self.bytes += if index == known { bytes } else { 0 } + 4;
        index
    }

    fn into_vec(self) -> Vec<T> {
        self.items.iter().cloned().collect()
    }
}

/// The atlas, or why it is left out.
pub fn of(machine: &mut Machine<'_>, search: &Search, options: &Options) -> Result<Atlas, String> {
    let count = search.store.len();
    if count > MOST_STATES_TO_STEP {
        return Err(format!(
            "The check has found {count} states, and a page can carry {MOST_STATES_TO_STEP}."
        ));
    }
    if search.limit.is_some() {
        return Err("The check has not found all states.".to_owned());
    }
    if options.safety_only {
        return Err("With `--safety` a check keeps no steps between states.".to_owned());
    }
    if search.reduced.is_any() {
        return Err("The check has left states out; `--reduce off` keeps them.".to_owned());
    }
    match gather(machine, search, options) {
        Ok(Some(atlas)) => Ok(atlas),
        Ok(None) => Err(format!(
            "The states take more than the {} MB that a page can carry.",
            MOST_BYTES >> 20
        )),
        Err(_) => Err("The check has reached a limit.".to_owned()),
    }
}

/// `None` if it is too large.
fn gather(
    machine: &mut Machine<'_>,
    search: &Search,
    options: &Options,
) -> Result<Option<Atlas>, Halt> {
    let outlook = Outlook::of(machine, search, options)?;
    let mut positions = Table::<Position>::new();
    let mut values = Table::<(String, String)>::new();
    let mut moves = Table::<Move>::new();
    let mut all = Vec::new();
    for id in search.states() {
        let state = search.store.get(id);
        let (facts, successors) = machine.expand::<true>(state)?;
        let snapshot = states::snapshot(machine, state);
        let mut own = AtlasState {
            positions: Vec::new(),
            values: Vec::new(),
            edges: Vec::new(),
            fate: outlook.fates[id],
            is_finished: facts.is_finished,
            is_cut: facts.is_cut,
        };
        for position in &snapshot.positions {
            let bytes = 100 + position.sentence.len();
            own.positions.push(positions.index(position, bytes));
        }
        for value in &snapshot.values {
            own.values
                .push(values.index(value, value.0.len() + value.1.len()));
        }
        for (position, traced) in successors.traces.iter().enumerate() {
            let told = Move {
                name: traced.name.clone(),
                steps: steps::tell(&machine.model, state, &traced.events),
                signature: signature(&machine.model, &traced.events),
            };
            let effects = told.steps.iter().flat_map(|step| &step.effects);
            let bytes = 150
                + effects
                    .chain(&told.signature)
                    .map(String::len)
                    .sum::<usize>();
            if let Some(to) = outlook.find(successors.state(position)) {
                own.edges.push(AtlasEdge {
                    by: moves.index(&told, bytes),
                    to: to.index(),
                });
            }
        }
        all.push(own);
        if positions.bytes + values.bytes + moves.bytes > MOST_BYTES {
            return Ok(None);
        }
    }
    let model = &machine.model;
    let processes = model.actors.processes().iter();
    Ok(Some(Atlas {
        states: all,
        positions: positions.into_vec(),
        values: values.into_vec(),
        moves: moves.into_vec(),
        processes: processes.map(|&one| model.name(one).to_owned()).collect(),
        program: program_hash(model),
        monitor_flags: monitor_flags(model.settings.monitors),
    }))
}
