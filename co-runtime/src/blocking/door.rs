//! Who is inside a monitor, and who waits to be.

use std::collections::{BTreeSet, VecDeque};
use std::fmt;

use crate::seam::Pid;

#[derive(Clone, Default, PartialEq)]
pub(super) struct Door {
    pub(super) inside: Option<Pid>,
    pub(super) urgent: VecDeque<Pid>,
    pub(super) entry: VecDeque<Pid>,
    /// Those who have woken without a signal, and have not left or waited again since.
    pub(super) unsignalled: BTreeSet<Pid>,
}

impl Door {
    /// Enters, or joins the entry queue. Tells whether it has entered.
    pub(super) fn knock(&mut self, me: Pid) -> bool {
        if self.inside.is_some() {
            self.entry.push_back(me);
            false
        } else {
            self.inside = Some(me);
            true
        }
    }

    /// Whether a process may knock where entry is in any order.
    ///
    /// It may while the monitor is free, so whoever moves first gets in and no queue forms. It also
    /// may while one who was not signalled is inside. That allows no new order of entries, but
    /// otherwise a waiter could wake, test and wait again for ever, and so keep its signaller out.
    pub(super) fn is_open(&self) -> bool {
        self.inside
            .is_none_or(|inside| self.unsignalled.contains(&inside))
    }

    /// The process inside leaves, and the next in a queue enters.
    pub(super) fn hand_over(&mut self) {
        let next = self.urgent.pop_front().or_else(|| self.entry.pop_front());
        self.hand_to(next);
    }

    pub(super) fn hand_to(&mut self, next: Option<Pid>) {
        if let Some(last) = self.inside {
            self.unsignalled.remove(&last);
        }
        self.inside = next;
    }
}

impl fmt::Debug for Door {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self.inside {
            Some(inside) => write!(formatter, "{inside:?} inside")?,
            None => formatter.write_str("free")?,
        }
        let queues = [("urgent", &self.urgent), ("entry", &self.entry)];
        for (name, queue) in queues {
            if !queue.is_empty() {
                write!(formatter, ", {name} queue {queue:?}")?;
            }
        }
        for pid in &self.unsignalled {
            write!(formatter, ", {pid:?} woke without a signal")?;
        }
        Ok(())
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_urgent_queue_goes_first_and_the_entry_queue_in_order() {
        let mut door = Door::default();
        assert_eq!(
            [1, 2, 3].map(|pid| door.knock(Pid(pid))),
            [true, false, false]
        );
        door.urgent.push_back(Pid(4));
        for next in [Some(4), Some(2), Some(3), None] {
            door.hand_over();
            assert_eq!(door.inside, next.map(Pid));
        }
    }
}
