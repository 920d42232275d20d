//! What learning has noted only for reports. No verdict depends on it.

use cobegin_runtime::seam::{self, Site};

use super::{ActorId, CellId, Link, NodeId, Place};
use crate::tables::{Id, Map, Set};

/// Something that a process does after one node and before the next.
#[derive(PartialEq)]
pub enum Remark {
    /// What the branch of a choice means.
    Chose(String),
    /// It signals the condition with this queue, and nobody waits.
    LostSignal(CellId),
    /// It enters a block that starts these processes together. Each text is a name.
    WillStart(Vec<Place>),
}

impl From<seam::Remark<'_>> for Remark {
    fn from(remark: seam::Remark<'_>) -> Remark {
        match remark {
            seam::Remark::Chose(text) => Remark::Chose(text.to_string()),
            seam::Remark::LostSignal(cell) => Remark::LostSignal(CellId::from_raw(cell.0)),
            seam::Remark::WillStart(row) => {
                let places = row.iter().map(|declared| Place {
                    file: declared.file.to_owned(),
                    line: declared.line,
                    text: declared.name.to_owned(),
                });
                Remark::WillStart(places.collect())
            }
        }
    }
}

#[derive(Default)]
pub struct Remarks {
    after: Map<Link, Vec<Remark>>,
    pauses: Map<NodeId, &'static Site>,
    /// The actors that have made a [`Remark::WillStart`].
    starters: Set<ActorId>,
}

impl Remarks {
    /// A replay that is repeated makes its remarks again, so each is kept once.
    pub fn add(&mut self, actor: ActorId, link: Link, remark: Remark) {
        if matches!(remark, Remark::WillStart(_)) {
            self.starters.insert(actor);
        }
        let known = self.after.entry(link).or_default();
        if !known.contains(&remark) {
            known.push(remark);
        }
    }

    pub fn after(&self, link: Link) -> &[Remark] {
        self.after.get(&link).map_or(&[], Vec::as_slice)
    }

    pub fn starts_processes(&self, actor: ActorId) -> bool {
        self.starters.contains(&actor)
    }

    pub fn set_pause(&mut self, node: NodeId, site: &'static Site) {
        self.pauses.insert(node, site);
    }

    /// The `critical` or `noncritical` that a process is still in while it stands at this node,
    /// although the node belongs to a later statement.
    pub fn pause(&self, node: NodeId) -> Option<&'static Site> {
        self.pauses.get(&node).copied()
    }

    /// What it holds, roughly.
    pub(super) fn bytes(&self) -> usize {
        200 * self.after.len() + 24 * self.pauses.len()
    }
}
