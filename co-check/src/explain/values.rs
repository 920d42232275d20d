//! Puts the value of one cell into words.

use cobegin_runtime::seam::{Construct, Pid};

use crate::model::{ActorId, CellId, Model};
use crate::tables::{Id, ValueId};

/// The process that the text between two [`Pid::QUOTE`]s stands for.
fn process(model: &Model, quoted: &str) -> Option<ActorId> {
    let actor = ActorId::from_raw(quoted.parse().ok()?);
    model.actors.get(actor).map(|_| actor)
}

/// A `Debug` form, with the processes in it by name.
pub fn with_names(model: &Model, text: &str) -> String {
    let mut named = String::new();
    for (index, part) in text.split(Pid::QUOTE).enumerate() {
        let is_quoted = index % 2 == 1;
        match process(model, part) {
            Some(actor) if is_quoted => named.push_str(model.name(actor)),
            _ => named.push_str(part),
        }
    }
    named
}

pub fn value_text(model: &Model, cell: CellId, value: ValueId) -> String {
    with_names(model, model.cells[cell].values.text(value))
}

/// The processes that a value names, in order.
pub fn processes_in(model: &Model, cell: CellId, value: ValueId) -> Vec<ActorId> {
    let parts = model.cells[cell].values.text(value).split(Pid::QUOTE);
    let quoted = parts.skip(1).step_by(2);
    quoted.filter_map(|part| process(model, part)).collect()
}

/// Who is inside, by the value of a monitor's door.
pub fn occupant(model: &Model, door: CellId, value: ValueId) -> Option<ActorId> {
    let is_free = !model.cells[door].values.text(value).starts_with(Pid::QUOTE);
    let first = processes_in(model, door, value).first().copied();
    first.filter(|_| !is_free)
}

/// Whether a cell that holds a `bool` is true.
pub fn is_true(model: &Model, cell: CellId, value: ValueId) -> bool {
    model.cells[cell].values.text(value) == "true"
}

/// `x = 1`.
pub fn setting(model: &Model, cell: CellId, value: ValueId) -> String {
    let name = &model.cells[cell].name;
    format!("{name} = {}", value_text(model, cell, value))
}

/// What a part of a construct says with this value, unless it means nothing to a reader.
pub fn state_of_part(model: &Model, cell: CellId, value: ValueId) -> Option<String> {
    let name = model.cells[cell].written_name();
    let text = value_text(model, cell, value);
    Some(match model.cells[cell].construct()? {
        Construct::Semaphore | Construct::Channel => format!("{name} = {text}"),
        Construct::Sleepers | Construct::Condition => format!("the queue of {name} is {text}"),
        Construct::Door if occupant(model, cell, value).is_some() => {
            text.replacen(" inside", &format!(" is in {name}"), 1)
        }
        Construct::Door => format!("{name} is {text}"),
        Construct::Region if is_true(model, cell, value) => format!("{name} is in use"),
        Construct::Region => format!("{name} is free"),
        Construct::Replies => format!("the replies of {name} are {text}"),
        Construct::Port => format!("the port {name} holds {text}"),
        Construct::Wishes => format!("the waiting inputs are {text}"),
        Construct::Arrivals if text == "0" => format!("{name} opens"),
        Construct::Arrivals => format!("{name} holds back {text}"),
        Construct::Cutoff => "the history is past the bound".to_owned(),
        Construct::Phase => return None,
    })
}
