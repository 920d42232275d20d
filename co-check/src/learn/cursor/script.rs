//! The history that a replay feeds to one process.

use crate::model::{Link, NodeId};

/// Why a process is being run.
#[derive(Clone, Copy, PartialEq)]
pub enum Purpose {
    /// To see what it does after its script.
    Learn,
    /// To see whether it does what its script says.
    Audit,
    /// To reach the child that the script's last observation names.
    Descend,
    /// For its effects on its parent's locals, up to the script's last node.
    Finish,
}

pub struct Script {
    purpose: Purpose,
    /// The links to pass, the next one last.
    ahead: Vec<Link>,
    start: NodeId,
    last: Link,
}

impl Script {
    /// `ahead` are the links that follow `start`, the first one last.
    pub(super) fn new(purpose: Purpose, start: NodeId, ahead: Vec<Link>) -> Script {
        Script {
            purpose,
            ahead,
            start,
            last: Link::past(start),
        }
    }

    pub fn purpose(&self) -> Purpose {
        self.purpose
    }

    /// The process's `Start`.
    pub fn start(&self) -> NodeId {
        self.start
    }

    /// The link just passed.
    pub fn last(&self) -> Link {
        self.last
    }

    pub fn links_left(&self) -> usize {
        self.ahead.len()
    }

    pub fn take_next(&mut self) -> Option<Link> {
        self.ahead.pop()
    }

    /// Passes a link, which was taken from here or has just been learned.
    pub(super) fn pass(&mut self, link: Link) {
        self.last = link;
    }

    /// Whether the process is run for this purpose, and has come to the end of its script.
    pub fn has_arrived_to(&self, purpose: Purpose) -> bool {
        self.purpose == purpose && self.ahead.is_empty()
    }
}
