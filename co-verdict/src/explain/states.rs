//! Puts a state into words: the variables and the caches.

use std::collections::BTreeMap;
use std::fmt;

use cobegin_runtime::data::array::Nested;
use cobegin_runtime::seam::Construct;

use super::positions::positions;
use super::values::{setting, value_text};
use crate::report::Snapshot;
use cobegin_check::machine::Machine;
use cobegin_check::machine::memory::{Cache, Cached, Stored};
use cobegin_check::model::{ActorId, CellId, Model, Occupant, Op, SectionId, Variable};
use cobegin_check::tables::ValueId;

/// The most cells to show beside those of the outcome.
const MOST_OTHER_CELLS: usize = 40;

/// Shows text as it is, where `Debug` is wanted.
struct Plain(String);

impl fmt::Debug for Plain {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter.write_str(&self.0)
    }
}

/// The value of a cell that exists in the state.
fn cell_text(model: &Model, state: &[u64], cell: CellId) -> Option<String> {
    match model.value_of(state, cell) {
        ValueId::ABSENT => None,
        value => Some(value_text(model, cell, value)),
    }
}

/// The name and the value of a variable or array that exists in the state.
fn variable(model: &Model, state: &[u64], variable: &Variable) -> Option<(String, String)> {
    let mut elements = Vec::new();
    for &cell in &variable.cells {
        elements.push(Plain(cell_text(model, state, cell)?));
    }
    let value = format!("{:?}", Nested(&elements, &variable.shape));
    Some((variable.name.clone(), value))
}

fn outcome(model: &Model, state: &[u64]) -> impl Iterator<Item = (String, String)> {
    model
        .cells
        .outcome()
        .filter_map(|each| variable(model, state, each))
}

/// The top-level shared variables.
pub fn variables(model: &Model, state: &[u64]) -> BTreeMap<String, String> {
    outcome(model, state).collect()
}

/// Whether the process exists, and does not merely wait for its children.
fn has_own_steps(model: &Model, state: &[u64], actor: ActorId) -> bool {
    let node = model.standing(state, actor);
    node.is_some_and(|node| !matches!(node.op, Op::Join(_)))
}

/// The title and the contents of a cache.
fn cache(machine: &Machine<'_>, state: &[u64], actor: ActorId, cache: Cache) -> (String, String) {
    let model = &machine.model;
    let title = match cache {
        Cache::Buffer => format!("store buffer of {}", model.name(actor)),
        Cache::Stale => format!("old values seen by {}", model.name(actor)),
    };
    let mut entries = Vec::new();
    for &entry in machine.memory.entries(model, state, actor, cache) {
        entries.push(match entry {
            Cached::WriteFence => "fence".to_owned(),
            Cached::Store(_, Stored::Part(edit)) => model.place_of(edit).text.clone(),
            Cached::Store(cell, Stored::Whole(value)) => setting(model, cell, value),
        });
    }
    (title, format!("[{}]", entries.join(", ")))
}

/// Each use of a section with a name, and the processes that make it.
fn named_sections(model: &Model, state: &[u64]) -> Vec<(String, String)> {
    let mut rows: Vec<(String, String)> = Vec::new();
    for Occupant { actor, stay } in model.occupants(state) {
        if stay.section == SectionId::UNNAMED {
            continue;
        }
        let title = format!("in {}", model.sections.describe(stay).replace('`', ""));
        match rows.iter_mut().find(|(known, _)| *known == title) {
            Some((_, names)) => *names += &format!(", {}", model.name(actor)),
            None => rows.push((title, model.name(actor).to_owned())),
        }
    }
    rows
}

/// Each variable, queue and buffer with its value.
pub fn values(machine: &Machine<'_>, state: &[u64]) -> Vec<(String, String)> {
    let model = &machine.model;
    let mut values: Vec<(String, String)> = outcome(model, state).collect();
    let most = values.len() + MOST_OTHER_CELLS;
    for (id, cell) in model.cells.with_ids() {
        if values.len() == most {
            break;
        }
        if !cell.is_in_outcome
            && let Some(value) = cell_text(model, state, id)
            && value != "()"
            && !matches!(cell.construct(), Some(Construct::Phase | Construct::Cutoff))
        {
            values.push((cell.name.clone(), value));
        }
    }
    values.extend(named_sections(model, state));
    let memory = model.settings.memory;
    for &actor in model.actors.processes() {
        if memory.buffers_stores() && has_own_steps(model, state, actor) {
            values.push(cache(machine, state, actor, Cache::Buffer));
            if memory.keeps_stale_values() {
                values.push(cache(machine, state, actor, Cache::Stale));
            }
        }
    }
    values
}

pub fn snapshot(machine: &mut Machine<'_>, state: &[u64]) -> Snapshot {
    Snapshot {
        values: values(machine, state),
        positions: positions(machine, state, &[]),
    }
}
