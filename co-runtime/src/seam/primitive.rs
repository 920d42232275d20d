//! Operations on queues and counters that the checker carries out itself.
//!
//! A process that loads a whole queue observes all of it, so each content costs a replay. One that
//! uses a primitive observes only the answer. The checker also sees which primitives commute, and
//! which processes a queue holds.

use std::rc::Rc;

use super::value::Erased;
use super::{CellNumber, Pid};

/// A value that the runtime lends to the checker.
pub type Lent<'a> = &'a (dyn Erased + 'static);

/// An operation on a list of items `I` that processes `P` may own, or on a counter. `C` names
/// another variable.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Primitive<I, P = Pid, C = CellNumber> {
    /// How many items there are.
    Length,
    /// 1 if there is no item, or the counter is 0.
    IsEmpty,
    /// The opposite, asked by a process that blocks unless it is 1.
    CanTake,
    /// The first item.
    First,
    /// The last item that this process owns.
    Find(P),
    /// Adds an item, after all those whose rank is no greater.
    Put(I),
    /// Removes the first item, or lowers the counter. The step has just made sure that it can.
    Take,
    /// Removes the item at this position, if there is one.
    Remove(u32),
    /// Removes what `Find` finds.
    Withdraw(P),
    /// Removes all items, and enrols their owners in the other list.
    Pour(C),
    /// Raises the counter. The answer is 0 if it is at its greatest, and stays there.
    Raise,
}

impl<I, P, C> Primitive<I, P, C> {
    /// Whether it may change the variable.
    #[inline(always)]
    pub fn changes(&self) -> bool {
        !matches!(
            self,
            Self::Length | Self::IsEmpty | Self::CanTake | Self::First | Self::Find(_)
        )
    }

    /// Whether its answer is an item or none, and no number.
    pub fn yields_item(&self) -> bool {
        matches!(
            self,
            Self::First | Self::Find(_) | Self::Take | Self::Remove(_) | Self::Withdraw(_)
        )
    }

    /// The same operation, with its operand in other terms.
    pub fn map<J, Q, D>(
        self,
        item: impl FnOnce(I) -> J,
        owner: impl FnOnce(P) -> Q,
        cell: impl FnOnce(C) -> D,
    ) -> Primitive<J, Q, D> {
        match self {
            Self::Length => Primitive::Length,
            Self::IsEmpty => Primitive::IsEmpty,
            Self::CanTake => Primitive::CanTake,
            Self::First => Primitive::First,
            Self::Find(whose) => Primitive::Find(owner(whose)),
            Self::Put(new) => Primitive::Put(item(new)),
            Self::Take => Primitive::Take,
            Self::Remove(position) => Primitive::Remove(position),
            Self::Withdraw(whose) => Primitive::Withdraw(owner(whose)),
            Self::Pour(into) => Primitive::Pour(cell(into)),
            Self::Raise => Primitive::Raise,
        }
    }
}

/// What a primitive yields.
pub enum Answer<I, W> {
    /// A length, or 0 or 1.
    Number(u32),
    /// An item, if there was one.
    Item(Option<I>),
    /// The variable holds this value, which is no list, and nothing was done to it.
    Other(W),
}

/// An answer as the checker hands it over.
pub type ErasedAnswer = Answer<Rc<dyn Erased>, Rc<dyn Erased>>;

/// Shows each item of a value, and tells whether that is a list.
type Split = fn(Lent<'_>, &mut dyn FnMut(Lent<'_>)) -> bool;

/// What the checker needs to know of an item.
#[derive(Clone, Copy, Default)]
pub struct Badge {
    /// Items stand in the order of their ranks, and then of their arrival.
    pub rank: i64,
    /// The process that it stands for.
    pub owner: Option<Pid>,
}

/// What a variable is to the primitives.
#[derive(Clone, Copy)]
pub enum Structure {
    /// An `i64` that is never negative.
    Counter,
    /// A list.
    List(ListForm),
}

/// How to take the values of a list apart, and to put them together.
#[derive(Clone, Copy)]
pub struct ListForm {
    /// Takes a value apart.
    pub split: Split,
    /// The value that has these items.
    pub join: fn(&[Lent<'_>]) -> Rc<dyn Erased>,
    /// The badge of an item.
    pub badge: fn(Lent<'_>) -> Badge,
    /// The item for a process that is poured in.
    pub enrol: fn(Pid) -> Rc<dyn Erased>,
}
