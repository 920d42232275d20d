//! Ports: synchronous messages that match on their sender, their receiver and a name.
//!
//! In each meeting one side leaves a note and waits, and the other takes the note in one action.
//!
//! - An output statement leaves its message in the [`Port`], and waits until that is gone. An
//!   input, as a statement or a guard, takes one that is for it.
//! - A message that is *posted* is left there too, and its sender goes on. Of those from one sender
//!   to one receiver, only the oldest can be taken.
//! - An output *guard* can leave nothing, since it may never be picked. So on a port that has one,
//!   each input also leaves a wish in the [`Switchboard`]. The guard is ready if a wish fits it,
//!   and then turns all that process's wishes into one promise, in the same action that picks it.
//!
//! Say `A` and `B` are both at `if B!p() [] B?q() fi`, with the names swapped. Each leaves its
//! wish. Whichever acts first, say `A`, picks its output, withdraws its own wish and makes `B` a
//! promise. `B` looks for a promise before it looks at any guard, so it takes `p` and sends
//! nothing.

use std::fmt::{self, Debug};

use super::message::Letter;
use crate::action::{step, when};
use crate::data::shared::Shared;
use crate::fold::summed_up;
use crate::run::context;
use crate::seam::value::Value;
use crate::seam::{Construct, Kind, Label, Pid};

/// Which processes of a family are meant. A single process has no indices.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Members {
    /// `A[*]`.
    Any,
    /// `A[i]`.
    One(Vec<i64>),
}

impl Members {
    /// The one with these indices.
    pub fn one(indices: &[i64]) -> Self {
        Members::One(indices.to_vec())
    }

    fn include(&self, member: &Members) -> bool {
        *self == Members::Any || self == member
    }
}

/// One end of a port: a process, and those at the other end that it would talk to.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct End {
    me: Members,
    peers: Members,
}

impl End {
    /// The end of the member `me`.
    pub fn new(me: &Members, peers: Members) -> Self {
        let me = me.clone();
        End { me, peers }
    }

    fn meets(&self, other: &End) -> bool {
        self.peers.include(&other.me) && other.peers.include(&self.me)
    }
}

/// A message that has not been taken yet.
#[derive(Clone, PartialEq)]
struct Parcel<T> {
    from: End,
    waiter: Waiter,
    message: T,
}

/// Who waits at a parcel.
#[derive(Clone, Copy, PartialEq)]
enum Waiter {
    Sender(Pid),
    /// The parcel is promised to this process, and its sender has gone on.
    Receiver(Pid),
    /// It was posted by this process.
    Gone(Pid),
}

impl<T: Debug> Debug for Parcel<T> {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self.waiter {
            Waiter::Sender(sender) | Waiter::Gone(sender) => {
                write!(formatter, "{:?} from {sender:?}", self.message)
            }
            Waiter::Receiver(receiver) => write!(formatter, "{:?} for {receiver:?}", self.message),
        }
    }
}

/// The messages of one name from one declared process or family to another.
pub struct Port<T: Value> {
    name: &'static str,
    /// In the order of their senders. Any may be taken, so that of their arrival would only make
    /// more states.
    parcels: Shared<Vec<Parcel<T>>>,
}

impl<T: Value> Port<T> {
    /// A port that traces call `name`, which no other port of its switchboard has.
    pub fn new(name: &'static str) -> Self {
        let parcels = Shared::named(name, Vec::new()).__part_of(Construct::Port, name);
        Port { name, parcels }
    }

    /// Sends, and waits until the message is taken.
    pub fn send(&self, label: Label<'_>, from: End, message: T) {
        let waiter = Waiter::Sender(context::pid());
        let parcel = Parcel {
            from,
            waiter,
            message,
        };
        summed_up(|| step(Kind::Operation, label, || self.put(parcel)));
        summed_up(|| {
            when(
                Kind::Resume,
                label,
                || self.position(waiter).is_none(),
                || (),
            )
        });
    }

    /// Inside an action: sends without waiting. Returns how many messages now wait on this way.
    pub fn post(&self, from: End, message: T) -> usize {
        let waiter = Waiter::Gone(context::pid());
        summed_up(|| {
            self.put(Parcel {
                from: from.clone(),
                waiter,
                message,
            });
            self.parcels
                .look(|parcels| parcels.iter().filter(|parcel| parcel.from == from).count())
        })
    }

    fn put(&self, parcel: Parcel<T>) {
        self.parcels.change(|parcels| {
            let position = parcels.partition_point(|other| other.from <= parcel.from);
            parcels.insert(position, parcel);
        });
    }

    fn position(&self, waiter: Waiter) -> Option<usize> {
        self.parcels
            .look(|parcels| parcels.iter().position(|parcel| parcel.waiter == waiter))
    }

    /// Inside an action: the positions of the messages that an input at this end may take.
    pub fn offered(&self, to: &End) -> Vec<usize> {
        let fits = |parcel: &Parcel<T>| {
            !matches!(parcel.waiter, Waiter::Receiver(_)) && parcel.from.meets(to)
        };
        let oldest = |parcels: &Vec<Parcel<T>>| {
            let is_behind = |at: usize| {
                parcels[..at].last().is_some_and(|earlier| {
                    matches!(earlier.waiter, Waiter::Gone(_)) && earlier.from == parcels[at].from
                })
            };
            let mut found = positions(parcels, fits);
            found.retain(|&at| !is_behind(at));
            found
        };
        summed_up(|| self.parcels.look(oldest))
    }

    /// Inside an action: the position of the message that is promised to this process.
    pub fn promised(&self) -> Option<usize> {
        summed_up(|| self.position(Waiter::Receiver(context::pid())))
    }

    /// Inside an action: takes the message at a position.
    pub fn remove(&self, position: usize) -> Letter<T> {
        self.try_remove(position).expect("a message is waiting")
    }

    /// The same for a process that may stop by returning, and then gets nothing.
    pub fn try_remove(&self, position: usize) -> Option<Letter<T>> {
        let take = |parcels: &mut Vec<Parcel<T>>| {
            (position < parcels.len()).then(|| parcels.remove(position).message)
        };
        Some(Letter(summed_up(|| self.parcels.change(take))?, None))
    }

    /// The wish of the input guard with this number.
    pub fn wish(&self, guard: usize, to: End) -> Wish {
        Wish {
            to,
            guard,
            port: self.name,
            receiver: context::pid(),
            is_granted: false,
        }
    }

    /// Inside an action: the positions of the wishes that an output guard at this end may grant.
    pub fn wished(&self, switchboard: &Switchboard, from: &End) -> Vec<usize> {
        let me = context::pid();
        let fits = |wish: &Wish| {
            wish.port == self.name && wish.to.meets(from) && wish.receiver != me && !wish.is_granted
        };
        summed_up(|| switchboard.wishes.look(|wishes| positions(wishes, fits)))
    }

    /// Inside an action: grants the wish at a position, with this message.
    pub fn grant(&self, switchboard: &Switchboard, position: usize, me: &Members, message: T) {
        summed_up(|| {
            let receiver = switchboard.wishes.change(|wishes| {
                let granted = wishes.get_mut(position)?;
                granted.is_granted = true;
                let receiver = granted.receiver;
                wishes.retain(|wish| wish.receiver != receiver || wish.is_granted);
                Some(receiver)
            });
            // Only a process that has stopped finds no wish.
            let Some(receiver) = receiver else { return };
            let from = End::new(me, Members::Any);
            self.put(Parcel {
                from,
                waiter: Waiter::Receiver(receiver),
                message,
            });
        });
    }
}

fn positions<T>(items: &[T], fits: impl Fn(&T) -> bool) -> Vec<usize> {
    (0..items.len()).filter(|&at| fits(&items[at])).collect()
}

/// An input that waits for an output guard.
#[derive(Clone, PartialEq)]
pub struct Wish {
    to: End,
    guard: usize,
    port: &'static str,
    receiver: Pid,
    is_granted: bool,
}

impl Debug for Wish {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        let verb = if self.is_granted { "gets" } else { "awaits" };
        write!(formatter, "{:?} {verb} {}", self.receiver, self.port)
    }
}

/// The wishes of processes that start together.
pub struct Switchboard {
    /// In an order that does not depend on their arrival.
    wishes: Shared<Vec<Wish>>,
}

impl Default for Switchboard {
    fn default() -> Self {
        let wishes = Shared::named("waiting inputs", Vec::new()).__part_of(Construct::Wishes, "");
        Switchboard { wishes }
    }
}

impl Switchboard {
    /// Inside an action: leaves a wish.
    pub fn add(&self, wish: Wish) {
        summed_up(|| {
            self.wishes.change(|wishes| {
                let is_before = |other: &Wish| (other.port, &other.to) <= (wish.port, &wish.to);
                wishes.insert(wishes.partition_point(is_before), wish);
            });
        });
    }

    /// Inside an action: the guard of this process whose wish has been granted.
    pub fn granted(&self) -> Option<usize> {
        let me = context::pid();
        let is_mine = |wish: &&Wish| wish.receiver == me && wish.is_granted;
        summed_up(|| {
            self.wishes
                .look(|wishes| Some(wishes.iter().find(is_mine)?.guard))
        })
    }

    /// Inside an action: takes back all the wishes of this process.
    pub fn withdraw(&self) {
        let me = context::pid();
        summed_up(|| {
            self.wishes
                .change(|wishes| wishes.retain(|wish| wish.receiver != me))
        });
    }
}
