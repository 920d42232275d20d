//! Who is inside a monitor, and who waits to be.

use std::collections::VecDeque;
use std::fmt::{self, Display};

use crate::data::list::{AlwaysList, Items, List};
use crate::data::shared::Shared;
use crate::seam::{Badge, Construct, Pid};

/// How a process stands to a monitor, in the order in which they are listed.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) enum Standing {
    Inside,
    Urgent,
    Entry,
    /// It has woken without a signal, and has not left or waited again since. It may have another
    /// standing too.
    Unsignalled,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) struct Guest {
    pid: Pid,
    standing: Standing,
}

#[derive(Clone, Default, PartialEq)]
pub(super) struct Guests(VecDeque<Guest>);

impl List for Guests {
    type Item = Guest;

    fn items(&self) -> Option<&VecDeque<Guest>> {
        Some(&self.0)
    }

    fn of(items: VecDeque<Guest>) -> Self {
        Guests(items)
    }

    fn badge(guest: &Guest) -> Badge {
        // The unsignalled are sorted, so that the order in which they woke makes no states.
        let among_equals = if guest.standing == Standing::Unsignalled {
            guest.pid.0 as i64
        } else {
            0
        };
        Badge {
            rank: guest.standing as i64 + among_equals,
            owner: Some(guest.pid),
        }
    }

    fn enrol(pid: Pid) -> Guest {
        Guest {
            pid,
            standing: Standing::Entry,
        }
    }
}

impl AlwaysList for Guests {
    fn items_mut(&mut self) -> &mut VecDeque<Guest> {
        &mut self.0
    }
}

/// All its methods belong inside an action.
pub(super) struct Door {
    guests: Shared<Guests>,
    /// Whether a wait can end without a signal.
    is_spurious: bool,
}

impl Door {
    pub(super) fn new(name: impl Display, is_spurious: bool) -> Door {
        Door {
            guests: Shared::named(&name, Guests::default()).__part_of(Construct::Door, &name),
            is_spurious,
        }
    }

    pub(super) fn guests(&self) -> Items<'_, Guests> {
        Items(&self.guests)
    }

    pub(super) fn add(&self, pid: Pid, standing: Standing) {
        self.guests().put(Guest { pid, standing });
    }

    pub(super) fn inside(&self) -> Option<Pid> {
        let first = self.guests().first()?;
        (first.standing == Standing::Inside).then_some(first.pid)
    }

    pub(super) fn is_unsignalled(&self, pid: Pid) -> bool {
        let is_so = |guest: Guest| guest.standing == Standing::Unsignalled;
        self.is_spurious && self.guests().find(pid).is_some_and(is_so)
    }

    /// Enters, or joins the entry queue. Tells whether it has entered.
    pub(super) fn knock(&self, me: Pid) -> bool {
        let is_free = self.inside().is_none();
        self.add(
            me,
            if is_free {
                Standing::Inside
            } else {
                Standing::Entry
            },
        );
        is_free
    }

    /// Whether a process may knock where entry is in any order.
    ///
    /// It may while the monitor is free, so whoever moves first gets in and no queue forms. It also
    /// may while one who was not signalled is inside. That allows no new order of entries, but
    /// otherwise a waiter could wake, test and wait again for ever, and so keep its signaller out.
    pub(super) fn is_open(&self) -> bool {
        self.inside()
            .is_none_or(|inside| self.is_unsignalled(inside))
    }

    fn vacate(&self) {
        if let Some(last) = self.inside() {
            self.guests().remove(0);
            if self.is_unsignalled(last) {
                self.guests().withdraw(last);
            }
        }
    }

    /// The process inside leaves, and the next in a queue enters.
    pub(super) fn hand_over(&self) {
        self.vacate();
        if let Some(Guest {
            pid,
            standing: Standing::Urgent | Standing::Entry,
        }) = self.guests().first()
        {
            self.guests().remove(0);
            self.add(pid, Standing::Inside);
        }
    }

    /// The process inside leaves, and one that is in no queue enters.
    pub(super) fn hand_to(&self, next: Pid) {
        self.vacate();
        self.add(next, Standing::Inside);
    }
}

impl fmt::Debug for Guests {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        let those = |standing| -> Vec<Pid> {
            let guests = self.0.iter().filter(|guest| guest.standing == standing);
            guests.map(|guest| guest.pid).collect()
        };
        match those(Standing::Inside).first() {
            Some(inside) => write!(formatter, "{inside:?} inside")?,
            None => formatter.write_str("free")?,
        }
        for (name, standing) in [("urgent", Standing::Urgent), ("entry", Standing::Entry)] {
            let queue = those(standing);
            if !queue.is_empty() {
                write!(formatter, ", {name} queue {queue:?}")?;
            }
        }
        for pid in those(Standing::Unsignalled) {
            write!(formatter, ", {pid:?} woke without a signal")?;
        }
        Ok(())
    }
}
