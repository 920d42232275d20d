//! Says where each process stands in a state, and why.

use cobegin_runtime::seam::{ClaimKind, Construct, Kind};

use super::list;
use super::values::{is_true, lock_with_holders, occupant, processes_in, setting, title};
use crate::report::{Position, Standing};
use cobegin_check::machine::{Machine, Wait};
use cobegin_check::model::{ActorId, CellId, Flags, Model, NodeId, Op, Place, Remark, SectionId};
use cobegin_check::tables::ValueId;

/// The most values that one sentence gives.
const MOST_VALUES: usize = 6;

/// All processes, and then those that are yet to start. Those that are `awake` have left
/// `noncritical`, even if they have taken no step since.
pub fn positions(machine: &mut Machine<'_>, state: &[u64], awake: &[ActorId]) -> Vec<Position> {
    let mut positions = Vec::new();
    for actor in machine.model.actors.processes().to_vec() {
        let wait = wait(machine, state, actor);
        let model = &machine.model;
        let Some(node) = model.node_of(state, actor) else {
            continue;
        };
        let only_waits = matches!(model.nodes[node].op, Op::Join(_) | Op::Done);
        if actor != ActorId::MAIN || !only_waits {
            let is_awake = awake.contains(&actor);
            positions.push(position(model, state, node, wait.as_ref(), is_awake));
        }
    }
    for place in unstarted(&machine.model, state) {
        positions.push(Position {
            process: place.text.clone(),
            file: place.file.clone(),
            line: place.line,
            standing: Standing::NotStarted,
            sentence: format!("has not started; it is declared at line {}", place.line),
            inside: false,
        });
    }
    positions
}

/// The position of a process that has ended.
pub fn ended(process: &str) -> Position {
    Position {
        process: process.to_owned(),
        file: String::new(),
        line: 0,
        standing: Standing::Ended,
        sentence: "has ended".to_owned(),
        inside: false,
    }
}

/// What holds a process up. One that sleeps in a monitor watches the door, and is said to wait for
/// its condition.
pub fn wait(machine: &mut Machine<'_>, state: &[u64], actor: ActorId) -> Option<Wait> {
    let mut wait = machine.wait_of(state, actor)?;
    let model = &machine.model;
    if model.standing(state, actor)?.op == Op::Begin(Kind::Resume) {
        for (id, cell) in model.cells.with_ids() {
            let value = model.value_of(state, id);
            if cell.construct() == Some(Construct::Condition)
                && processes_in(model, id, value).contains(&actor)
            {
                wait.reads = vec![(id, value)];
            }
        }
    }
    Some(wait)
}

/// The declarations of the processes that blocks under way have still to start.
pub fn unstarted<'m>(model: &'m Model, state: &[u64]) -> Vec<&'m Place> {
    let mut places = Vec::new();
    for &actor in model.actors.processes() {
        if let Some(node) = model.node_of(state, actor)
            && model.nodes[node].op != Op::Done
            && model.remarks.starts_processes(actor)
        {
            places.extend(still_to_start(model, node));
        }
    }
    places
}

/// All histories that come to a node are in the same blocks, so the first one will do.
fn still_to_start(model: &Model, mut node: NodeId) -> Vec<&Place> {
    let mut started = Vec::new();
    let mut rows = Vec::new();
    while model.nodes[node].op != Op::Start {
        let link = model.nodes.before(node);
        for remark in model.remarks.after(link).iter().rev() {
            if let Remark::WillStart(row) = remark
                && !row
                    .iter()
                    .any(|place| started.contains(&place.text.as_str()))
                && !rows.contains(&row)
            {
                rows.push(row);
            }
        }
        node = link.node;
        if let Op::Spawn(group) = model.nodes[node].op {
            let members = model.groups[group].actors();
            started.extend(members.map(|member| model.actors[member].declared_name()));
        }
    }
    rows.into_iter().rev().flatten().collect()
}

/// `fork` for `fork[2]`.
pub fn without_indices(name: &str) -> &str {
    name.split('[').next().unwrap_or(name)
}

fn position(
    model: &Model,
    state: &[u64],
    id: NodeId,
    wait: Option<&Wait>,
    is_awake: bool,
) -> Position {
    let node = &model.nodes[id];
    let name = model.name(node.actor);
    let failure = model.incidents.failure(&model.layout, state);
    let failure = failure.filter(|&failure| model.nodes[failure].actor == node.actor);
    if node.op == Op::Done && failure.is_none() {
        return ended(name);
    }
    let next = model.place_of(failure.unwrap_or(id));
    let at_next = format!(
        "at line {}, `{}{}`",
        next.line,
        labels(model, failure.unwrap_or(id)),
        next.text
    );
    let rests = node.flags.has(Flags::MAY_REST) && !is_awake;
    let stays = model.sections.describe_all(&model.sections.at(id).inside);
    let inside = if stays.is_empty() {
        String::new()
    } else {
        format!(" in {}", list(&stays))
    };
    let mut place = next.clone();
    let (standing, sentence) = match (wait, model.remarks.pause(id)) {
        _ if failure.is_some() => (Standing::Failed, format!("has failed {at_next}")),
        (_, pause) if rests => {
            if let Some(pause) = pause {
                place = pause.label().into();
            }
            let mut sentence = format!("rests in `noncritical` at line {}", place.line);
            if wait.is_some_and(|wait| !wait.is_spinning) {
                sentence += &format!(", and would be blocked {at_next}");
            }
            (Standing::Resting, sentence)
        }
        (Some(wait), _) if wait.is_spinning => {
            let reads = settings(model, &wait.reads);
            let sentence = format!("spins{inside} {at_next}, and keeps reading {reads}");
            (Standing::Spinning, sentence)
        }
        (Some(wait), _) => {
            let reason = reason(model, node.op, &wait.reads);
            let sentence = format!("is blocked{inside} {at_next}: {reason}");
            (Standing::Blocked, sentence)
        }
        _ if let Op::Join(group) = node.op => {
            let children = model.groups[group].actors();
            let running = children.filter(|&child| model.is_running(state, child));
            let running: Vec<String> = running.map(|child| model.name(child).to_owned()).collect();
            let sentence = format!("waits at line {} for {} to end", next.line, list(&running));
            (Standing::Joining, sentence)
        }
        (None, Some(pause)) if !stays.is_empty() => {
            place = pause.label().into();
            (
                Standing::Ready,
                format!("is{inside} at line {}", place.line),
            )
        }
        (None, _) => (Standing::Ready, format!("is{inside} {at_next}")),
    };
    Position {
        process: name.to_owned(),
        file: place.file,
        line: place.line,
        standing,
        sentence,
        inside: model.sections.at(id).is_inside(SectionId::UNNAMED),
    }
}

/// `x = 0 and y = 1`.
fn settings(model: &Model, reads: &[(CellId, ValueId)]) -> String {
    let shown = reads.iter().take(MOST_VALUES);
    let mut settings: Vec<String> = shown
        .map(|&(cell, value)| setting(model, cell, value))
        .collect();
    if reads.len() > MOST_VALUES {
        settings.push(format!("{} more", reads.len() - MOST_VALUES));
    }
    list(&settings)
}

/// Why the step that starts with `op` is blocked after these reads.
fn reason(model: &Model, op: Op, reads: &[(CellId, ValueId)]) -> String {
    let mut awaited = Vec::new();
    let mut variables = Vec::new();
    for &(cell, value) in reads {
        if model.cells[cell].part.is_none() || op == Op::Begin(Kind::Await) {
            variables.push((cell, value));
        } else {
            awaited.extend(awaited_of(model, op, cell, value));
        }
    }
    match op {
        _ if !awaited.is_empty() => format!("it waits {}", awaited.join(", or ")),
        Op::Begin(Kind::Access) => "it waits for its processor".to_owned(),
        Op::Begin(Kind::Await | Kind::Waiting) if !variables.is_empty() => {
            format!(
                "its condition is false, with {}",
                settings(model, &variables)
            )
        }
        _ if model.settings.memory.buffers_stores() && reads.is_empty() => {
            "it waits for its stores to reach memory".to_owned()
        }
        _ => "its condition is false".to_owned(),
    }
}

/// What a process waits for that has read this of a construct.
fn awaited_of(model: &Model, op: Op, cell: CellId, value: ValueId) -> Option<String> {
    let name = model.cells[cell].written_name();
    let has_sent = op == Op::Begin(Kind::Resume);
    Some(match model.cells[cell].construct()? {
        Construct::Semaphore | Construct::Sleepers => {
            format!("for the semaphore `{name}`, which is 0")
        }
        Construct::Condition => format!("for a signal on `{name}`"),
        Construct::Door => {
            let inside = model.name(occupant(model, cell, value)?);
            format!("to enter `{name}`, where {inside} is inside")
        }
        Construct::Region if is_true(model, cell, value) => {
            format!("for `{name}`, which is in use")
        }
        Construct::Channel | Construct::Port if has_sent => {
            "until its message is received".to_owned()
        }
        Construct::Channel if model.cells[cell].values.text(value) != "[]" => {
            let waiting = setting(model, cell, value);
            format!("for a message that meets its condition, with {waiting}")
        }
        Construct::Channel => format!("for a message on `{name}`"),
        Construct::Replies => format!("for the reply to its call of `{name}`"),
        Construct::Port => format!("for a message on the port `{name}`"),
        Construct::Phase => format!("for the others to arrive at `{name}`"),
        Construct::Lock => format!("for {}", lock_with_holders(model, cell, value)?),
        Construct::Claimants => {
            let writer = model.name(*processes_in(model, cell, value).first()?);
            format!(
                "behind {writer}, which waits to write {}",
                title(model, cell)
            )
        }
        Construct::Condvar => format!("for a notification on {}", title(model, cell)),
        Construct::Region
        | Construct::Wishes
        | Construct::Arrivals
        | Construct::Hidden
        | Construct::Cutoff => return None,
    })
}

/// The marks of the statement that a node belongs to.
pub fn marks(model: &Model, node: NodeId) -> impl Iterator<Item = ClaimKind> {
    let site = model.nodes[node].site.into_iter();
    site.flat_map(|site| model.coverage.claims_of(site))
        .map(|claim| claim.kind)
}

/// Each label of a node, as in `ask: `.
pub fn labels(model: &Model, node: NodeId) -> String {
    let written = marks(model, node).filter_map(|kind| match kind {
        ClaimKind::Label(label) => Some(label),
        _ => None,
    });
    // An idle step that the checker adds on the way to a statement is no part of it.
    let written = written.filter(|_| model.nodes[node].op != Op::Idle);
    let mut all = Vec::new();
    for label in model.sections.at(node).labels.all().chain(written) {
        if !all.contains(&label) {
            all.push(label);
        }
    }
    all.into_iter().map(|label| format!("{label}: ")).collect()
}
