//! How many processes can be at one place at once.

use crate::graph::StateId;
use crate::input::limits::{Alarm, Limit};
use crate::input::survey::{Crowd, Spot};
use crate::model::{ActorId, Model, NodeId, Op};
use crate::search::Search;
use crate::tables::{IdVec, Map};

/// The greatest crowd.
#[derive(Clone, Default)]
pub struct Peak {
    pub most: u32,
    /// The nearest state with more than the limit, and who is there.
    pub excess: Option<(StateId, Vec<ActorId>)>,
}

/// For each node, the crowds that a process standing there is in.
fn memberships(model: &Model, crowds: &[Crowd]) -> IdVec<NodeId, Vec<usize>> {
    let mut at_spot: Map<&Spot, Vec<usize>> = Map::default();
    for (index, crowd) in crowds.iter().enumerate() {
        for spot in &crowd.spots {
            at_spot.entry(spot).or_default().push(index);
        }
    }
    let mut memberships = IdVec::filled(Vec::new(), model.nodes.len());
    for (id, node) in model.nodes.with_ids() {
        if !node.starts_step() || matches!(node.op, Op::Done | Op::Join(_)) {
            continue;
        }
        let place = model.place_of(id);
        let own: &mut Vec<usize> = &mut memberships[id];
        for text in [None, Some(place.text.clone())] {
            let line = place.line;
            own.extend(at_spot.get(&Spot { line, text }).into_iter().flatten());
        }
        own.sort_unstable();
        own.dedup();
    }
    memberships
}

pub fn peaks(
    model: &Model,
    search: &Search,
    crowds: &[Crowd],
    alarm: &Alarm,
) -> Result<Vec<Peak>, Limit> {
    let memberships = memberships(model, crowds);
    let mut peaks = vec![Peak::default(); crowds.len()];
    let mut present: Vec<Vec<ActorId>> = vec![Vec::new(); crowds.len()];
    let mut visited = Vec::new();
    for id in search.states() {
        alarm.check()?;
        let state = search.store.get(id);
        for &actor in model.actors.processes() {
            let Some(node) = model.node_of(state, actor) else {
                continue;
            };
            for &crowd in &memberships[node] {
                present[crowd].push(actor);
                visited.push(crowd);
            }
        }
        for crowd in visited.drain(..) {
            let count = present[crowd].len() as u32;
            let peak = &mut peaks[crowd];
            peak.most = peak.most.max(count);
            if peak.excess.is_none() && crowds[crowd].limit.is_some_and(|limit| count > limit) {
                peak.excess = Some((id, present[crowd].clone()));
            }
            present[crowd].clear();
        }
    }
    Ok(peaks)
}
