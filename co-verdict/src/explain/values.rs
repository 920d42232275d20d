//! Puts the value of one cell into words.

use cobegin_runtime::seam::look::Handle;
use cobegin_runtime::seam::{Construct, Pid};

use super::list;
use cobegin_check::model::{ActorId, CellId, Model};
use cobegin_check::tables::{Id, ValueId};

/// The process that the text between two [`Pid::QUOTE`]s stands for.
fn process(model: &Model, quoted: &str) -> Option<ActorId> {
    let actor = ActorId::from_raw(quoted.parse().ok()?);
    model.actors.get(actor).map(|_| actor)
}

/// The text with a name for each number between two of these quotes.
fn unquoted(text: &str, quote: char, name: impl Fn(&str) -> Option<String>) -> String {
    let mut named = String::new();
    for (index, part) in text.split(quote).enumerate() {
        match (index % 2 == 1).then(|| name(part)).flatten() {
            Some(name) => named.push_str(&name),
            None => named.push_str(part),
        }
    }
    named
}

/// A `Debug` form, with the processes and the variables in it by name.
pub fn with_names(model: &Model, text: &str) -> String {
    let text = unquoted(text, Pid::QUOTE, |quoted| {
        Some(model.name(process(model, quoted)?).to_owned())
    });
    unquoted(&text, Handle::QUOTE, |quoted| {
        let cell = model.cells.get(CellId::from_raw(quoted.parse().ok()?))?;
        Some(format!("<{}>", cell.written_name()))
    })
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
        Construct::Lock => match holders_of_lock(model, cell, value).as_slice() {
            [] => format!("{} is free", title(model, cell)),
            holders => format!(
                "{} is held by {}",
                title(model, cell),
                names(model, holders)
            ),
        },
        Construct::Claimants => format!("the waiting writers of {} are {text}", title(model, cell)),
        Construct::Condvar => match processes_in(model, cell, value).as_slice() {
            [] => format!("nobody waits on {}", title(model, cell)),
            waiters => format!(
                "{} holds back {}",
                title(model, cell),
                names(model, waiters)
            ),
        },
        Construct::Phase | Construct::Hidden => return None,
    })
}

fn names(model: &Model, actors: &[ActorId]) -> String {
    let names = actors.iter().map(|&actor| model.name(actor).to_owned());
    list(&Vec::from_iter(names))
}

/// What to call a lock or a condvar of `sync`: `the mutex of line 8`, or `mutex 2 of line 8` if
/// that line has made several.
pub fn title(model: &Model, cell: CellId) -> String {
    let own = &model.cells[cell];
    let name = own.written_name();
    let namesakes = model
        .cells
        .with_ids()
        .filter(|(_, other)| other.construct() == own.construct() && other.written_name() == name);
    let namesakes = Vec::from_iter(namesakes.map(|(id, _)| id));
    match namesakes.iter().position(|&id| id == cell) {
        Some(position) if namesakes.len() > 1 => {
            let numbered = name.replacen(" of ", &format!(" {} of ", position + 1), 1);
            numbered.replacen("the ", "", 1)
        }
        _ => name.to_owned(),
    }
}

fn has_readers(model: &Model, lock: CellId, value: ValueId) -> bool {
    model.cells[lock].values.text(value).contains(" reading")
}

/// Who holds a lock of `sync`: all readers, or the one writer, behind whom others may queue.
pub fn holders_of_lock(model: &Model, lock: CellId, value: ValueId) -> Vec<ActorId> {
    let mut holders = processes_in(model, lock, value);
    if !has_readers(model, lock, value) {
        holders.truncate(1);
    }
    holders
}

/// `the mutex of line 8, which P holds`.
pub fn lock_with_holders(model: &Model, lock: CellId, value: ValueId) -> Option<String> {
    let holders = holders_of_lock(model, lock, value);
    let hold = match (holders.len(), has_readers(model, lock, value)) {
        (0, _) => return None,
        (1, false) => "holds",
        (1, true) => "is reading",
        _ => "are reading",
    };
    let (title, holders) = (title(model, lock), names(model, &holders));
    Some(format!("{title}, which {holders} {hold}"))
}

/// What a process does that changes a part of a lock or a condvar of `sync` in this way.
pub fn deed(model: &Model, cell: CellId, old: ValueId, new: ValueId) -> Option<String> {
    let before = processes_in(model, cell, old);
    let has_grown = processes_in(model, cell, new).len() > before.len();
    let title = || title(model, cell);
    Some(match model.cells[cell].construct()? {
        Construct::Lock if !has_grown => format!("unlocks {}", title()),
        Construct::Lock if has_readers(model, cell, new) => format!("locks {} to read", title()),
        Construct::Lock if before.is_empty() => format!("locks {}", title()),
        Construct::Lock => format!("queues for {}", title()),
        Construct::Claimants if has_grown => format!("keeps new readers out of {}", title()),
        Construct::Condvar if has_grown => format!("joins the waiters of {}", title()),
        _ => return None,
    })
}
