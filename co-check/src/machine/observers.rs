//! Evaluates invariants and bounds. Each is an automaton that only loads, and blocks if it is
//! false.

use cobegin_runtime::seam::Role;

use super::miss::{Miss, next_node};
use crate::model::{ActorId, GroupId, Model, NodeId, Op, Seen};

/// Evaluates the invariant or bound that starts at this node. A panic in it counts as false.
fn holds(model: &Model, state: &[u64], mut node: NodeId) -> Result<bool, Miss> {
    loop {
        let seen = match model.nodes[node].op {
            Op::Done => return Ok(true),
            Op::Blocked | Op::Fail(_) => return Ok(false),
            Op::Load(cell, _) => model.value_of(state, cell).into(),
            Op::Apply(cell, question) if !question.changes() => model.cells[cell]
                .values
                .ask(model.value_of(state, cell), question),
            _ => Seen::NOTHING,
        };
        node = next_node(model, state, node, seen)?;
    }
}

/// The first invariant, or the first bound, that is false.
pub fn false_observer(model: &Model, state: &[u64], role: Role) -> Result<Option<ActorId>, Miss> {
    for &observer in model.actors.observers() {
        if model.actors[observer].role == role
            && let Some(start) = model.node_of(state, observer)
            && !holds(model, state, start)?
        {
            return Ok(Some(observer));
        }
    }
    if role == Role::Invariant {
        return Ok(model.incidents.broken(&model.layout, state));
    }
    Ok(None)
}

/// Tests an invariant or a bound in the middle of a step, and leaves a trace in the state if it is
/// false.
pub fn test_within_step(model: &mut Model, state: &mut [u64], group: GroupId) -> Result<(), Miss> {
    let observer = model.groups[group].members[0];
    if holds(model, state, observer.start)? {
        return Ok(());
    }
    if model.actors[observer.actor].role == Role::Bound {
        model.incidents.note_cut(&mut model.layout, state)?;
    } else {
        model
            .incidents
            .note_broken(&mut model.layout, state, observer.actor)?;
    }
    Ok(())
}
