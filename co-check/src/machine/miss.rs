//! A step that needs something first gives up, and is taken again from its start.

use crate::model::{GroupId, Link, Model, NodeId, Seen};
use crate::tables::Grown;

/// Why a step could not be taken yet. The boxes keep the result of a step small.
pub enum Miss {
    Unlearned(Box<Unlearned>),
    /// A field has grown, so states may have too.
    Grown,
    Daemons(Box<DaemonQuestion>),
    /// The step passes this join, among others, without end.
    Endless(NodeId),
}

/// What follows this link is still to be learned. It was met in that state.
pub struct Unlearned {
    pub link: Link,
    pub state: Vec<u64>,
}

/// Whether this group's daemons may be ended in that state.
#[derive(PartialEq, Eq, Hash)]
pub struct DaemonQuestion {
    pub group: GroupId,
    pub state: Vec<u64>,
}

impl From<Grown> for Miss {
    fn from(_: Grown) -> Miss {
        Miss::Grown
    }
}

/// The node that follows an observation, if that has been learned.
#[inline(always)]
pub fn next_node(model: &Model, state: &[u64], node: NodeId, seen: Seen) -> Result<NodeId, Miss> {
    match model.nodes[node].next.get(seen) {
        Some(next) => Ok(next),
        None => Err(unlearned(Link { node, seen }, state)),
    }
}

#[cold]
fn unlearned(link: Link, state: &[u64]) -> Miss {
    let state = state.to_vec();
    Miss::Unlearned(Box::new(Unlearned { link, state }))
}
