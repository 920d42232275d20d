//! Who is inside a monitor, and who waits to be.

use std::collections::VecDeque;
use std::fmt;

use crate::seam::Pid;

#[derive(Clone, Default, PartialEq)]
pub(super) struct Door {
    pub(super) inside: Option<Pid>,
    pub(super) urgent: VecDeque<Pid>,
    pub(super) entry: VecDeque<Pid>,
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

    pub(super) fn hand_over(&mut self) {
        self.inside = self.urgent.pop_front().or_else(|| self.entry.pop_front());
    }
}

impl fmt::Debug for Door {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        let Some(inside) = self.inside else {
            return formatter.write_str("free");
        };
        write!(formatter, "{inside:?} inside")?;
        let queues = [("urgent", &self.urgent), ("entry", &self.entry)];
        for (name, queue) in queues {
            if !queue.is_empty() {
                write!(formatter, ", {name} queue {queue:?}")?;
            }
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
