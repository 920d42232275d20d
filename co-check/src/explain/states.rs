//! Puts a state into words: the variables, the caches, and where each process stands.

use std::collections::BTreeMap;
use std::fmt;

use cobegin_runtime::data::array::Nested;
use cobegin_runtime::seam::Pid;

use crate::machine::Machine;
use crate::machine::memory::{Cache, Cached, Stored};
use crate::model::{ActorId, CellId, Model, Occupant, Op, SectionId, Variable};
use crate::report::{Position, Snapshot};
use crate::tables::{Id, ValueId};

/// The most cells to show beside those of the outcome.
const MOST_OTHER_CELLS: usize = 40;

/// Shows text as it is, where `Debug` is wanted.
struct Plain(String);

impl fmt::Debug for Plain {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter.write_str(&self.0)
    }
}

/// A value, with the processes in it by name.
pub fn value_text(model: &Model, cell: CellId, value: ValueId) -> String {
    let mut text = String::new();
    let parts = model.cells[cell].values.text(value).split(Pid::QUOTE);
    for (index, part) in parts.enumerate() {
        let is_quoted = index % 2 == 1;
        if is_quoted
            && let Ok(number) = part.parse()
            && let Some(actor) = model.actors.get(ActorId::from_raw(number))
        {
            text.push_str(&actor.name);
        } else {
            text.push_str(part);
        }
    }
    text
}

/// `x = 1`.
pub fn setting(model: &Model, cell: CellId, value: ValueId) -> String {
    format!(
        "{} = {}",
        model.cells[cell].name,
        value_text(model, cell, value)
    )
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

/// Where a process stands, unless it only waits for its children.
pub fn position(model: &Model, state: &[u64], actor: ActorId) -> Option<Position> {
    let id = model.node_of(state, actor)?;
    let node = &model.nodes[id];
    let place = &model.places[node.place];
    let (line, text) = match node.op {
        Op::Join(_) => return None,
        Op::Done => (0, "ended".to_owned()),
        _ => (place.line, place.text.clone()),
    };
    let access = match node.op {
        op if let Some(cell) = op.loaded() => format!("read {}", model.cells[cell].name),
        Op::Store(cell, _, value) => format!("write {}", setting(model, cell, value)),
        Op::Edit(cell) => format!("write a part of {}", model.cells[cell].name),
        _ => String::new(),
    };
    Some(Position {
        process: model.name(actor).to_owned(),
        line,
        text,
        access,
        inside: model.sections.at(id).is_inside(SectionId::UNNAMED),
    })
}

pub fn positions(model: &Model, state: &[u64]) -> Vec<Position> {
    let processes = model.actors.processes().iter();
    processes
        .filter_map(|&actor| position(model, state, actor))
        .collect()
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

pub fn snapshot(machine: &Machine<'_>, state: &[u64]) -> Snapshot {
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
        {
            values.push((cell.name.clone(), value));
        }
    }
    values.extend(named_sections(model, state));
    let memory = model.settings.memory;
    for &actor in model.actors.processes() {
        if memory.buffers_stores() && position(model, state, actor).is_some() {
            values.push(cache(machine, state, actor, Cache::Buffer));
            if memory.keeps_stale_values() {
                values.push(cache(machine, state, actor, Cache::Stale));
            }
        }
    }
    Snapshot {
        values,
        positions: positions(model, state),
    }
}
