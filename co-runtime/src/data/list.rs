//! Shared lists and counters, of which queues, channels, monitors and semaphores are made.
//!
//! A run changes the value in place. A check hands each operation over as a primitive, so that the
//! process observes only the answer.

use std::collections::VecDeque;
use std::rc::Rc;

use crate::data::shared::Shared;
use crate::run::context::{self, mode, with_checker};
use crate::seam::value::Value;
use crate::seam::{Answer, Badge, ErasedAnswer, Lent, ListForm, Pid, Primitive, Structure};

/// A value that consists of items.
pub trait List: Value {
    /// One of them.
    type Item: Value;

    /// Its items, unless this value is no list.
    fn items(&self) -> Option<&VecDeque<Self::Item>>;

    /// The list of these items.
    fn of(items: VecDeque<Self::Item>) -> Self;

    /// An item's rank and owner.
    fn badge(_: &Self::Item) -> Badge {
        Badge::default()
    }

    /// The item for a process that is poured in.
    fn enrol(_: Pid) -> Self::Item {
        unreachable!("nothing is poured into this list")
    }
}

/// A type whose values are all lists.
pub(crate) trait AlwaysList: List {
    fn items_mut(&mut self) -> &mut VecDeque<Self::Item>;
}

/// An item of a construct's own queue.
pub trait Badged: Value {
    /// Its rank and owner.
    fn badge(&self) -> Badge;
}

impl<I: Badged> List for VecDeque<I> {
    type Item = I;

    fn items(&self) -> Option<&VecDeque<I>> {
        Some(self)
    }

    fn of(items: VecDeque<I>) -> Self {
        items
    }

    fn badge(item: &I) -> Badge {
        item.badge()
    }
}

impl<I: Badged> AlwaysList for VecDeque<I> {
    fn items_mut(&mut self) -> &mut VecDeque<I> {
        self
    }
}

fn typed<T: Value>(value: Lent<'_>) -> &T {
    value
        .as_any()
        .downcast_ref()
        .expect("a variable keeps its type")
}

fn structure<L: List>() -> Structure {
    Structure::List(ListForm {
        split: |value, visit| {
            let items = typed::<L>(value).items();
            for item in items.into_iter().flatten() {
                visit(item);
            }
            items.is_some()
        },
        join: |items| {
            let copies = items.iter().map(|&item| typed::<L::Item>(item).clone());
            Rc::new(L::of(copies.collect()))
        },
        badge: |item| L::badge(typed(item)),
        enrol: |pid| Rc::new(L::enrol(pid)),
    })
}

/// Whether the checker takes primitives. Where accesses are counted, or wait for a processor, it
/// gets loads and stores.
#[inline(always)]
fn has_primitives() -> bool {
    context::mode() & !(mode::ACTION | mode::SHAKE | mode::BORROW) == mode::CHECK
}

#[inline(never)]
fn hand_over<T: Value>(
    variable: &Shared<T>,
    structure: Structure,
    primitive: Primitive<Lent<'_>>,
) -> Option<ErasedAnswer> {
    if primitive.changes() {
        crate::action::log::forbid_in_condition();
    }
    with_checker(|checker| {
        let cell = variable.cell(checker);
        checker.structure(cell, structure);
        checker.apply(cell, primitive)
    })?
}

/// Has the checker apply a primitive. After `None`, the caller must do the work itself.
#[inline]
pub fn apply<L: List>(
    list: &Shared<L>,
    primitive: Primitive<&L::Item>,
) -> Option<Answer<L::Item, L>> {
    if !has_primitives() {
        return None;
    }
    let primitive = primitive.map(|item| item as Lent<'_>, |owner| owner, |cell| cell);
    Some(match hand_over(list, structure::<L>(), primitive)? {
        Answer::Number(number) => Answer::Number(number),
        Answer::Item(item) => Answer::Item(item.map(|item| typed::<L::Item>(&*item).clone())),
        Answer::Other(value) => Answer::Other(typed::<L>(&*value).clone()),
    })
}

/// The operations on a shared list. Those that change it belong inside an action or a monitor.
pub(crate) struct Items<'a, L>(pub(crate) &'a Shared<L>);

impl<L: AlwaysList> Items<'_, L> {
    #[inline]
    fn look<R>(&self, look: impl FnOnce(&VecDeque<L::Item>) -> R) -> R {
        self.0
            .look(|list| look(list.items().expect("it is always a list")))
    }

    #[inline]
    fn change<R>(&self, change: impl FnOnce(&mut VecDeque<L::Item>) -> R) -> R {
        self.0.change_in_step(|list| change(list.items_mut()))
    }

    /// The checker's answer, or else what `otherwise` computes.
    #[inline]
    fn number(&self, primitive: Primitive<&L::Item>, otherwise: impl FnOnce() -> usize) -> usize {
        match apply(self.0, primitive) {
            Some(Answer::Number(number)) => number as usize,
            _ => otherwise(),
        }
    }

    #[inline]
    fn item(
        &self,
        primitive: Primitive<&L::Item>,
        otherwise: impl FnOnce() -> Option<L::Item>,
    ) -> Option<L::Item> {
        match apply(self.0, primitive) {
            Some(Answer::Item(item)) => item,
            _ => otherwise(),
        }
    }

    fn position(items: &VecDeque<L::Item>, owner: Pid) -> Option<usize> {
        items
            .iter()
            .rposition(|item| L::badge(item).owner == Some(owner))
    }

    pub(crate) fn len(&self) -> usize {
        self.number(Primitive::Length, || self.look(VecDeque::len))
    }

    pub(crate) fn is_empty(&self) -> bool {
        self.number(Primitive::IsEmpty, || self.look(VecDeque::is_empty).into()) == 1
    }

    /// Whether there is an item, for a caller that blocks otherwise.
    pub(crate) fn can_take(&self) -> bool {
        self.number(Primitive::CanTake, || self.look(VecDeque::len).min(1)) == 1
    }

    pub(crate) fn first(&self) -> Option<L::Item> {
        self.item(Primitive::First, || {
            self.look(|items| items.front().cloned())
        })
    }

    /// The last item that the process owns.
    pub(crate) fn find(&self, owner: Pid) -> Option<L::Item> {
        self.item(Primitive::Find(owner), || {
            self.look(|items| Some(items[Self::position(items, owner)?].clone()))
        })
    }

    /// Whether it owns one. In a run, this copies nothing.
    pub(crate) fn has(&self, owner: Pid) -> bool {
        if has_primitives() {
            return self.find(owner).is_some();
        }
        self.look(|items| Self::position(items, owner).is_some())
    }

    /// Adds an item, after all those whose rank is no greater.
    pub(crate) fn put(&self, item: L::Item) {
        if apply(self.0, Primitive::Put(&item)).is_some() {
            return;
        }
        let rank = L::badge(&item).rank;
        self.change(|items| {
            let before = items.iter().rposition(|other| L::badge(other).rank <= rank);
            items.insert(before.map_or(0, |before| before + 1), item);
        });
    }

    /// Removes the first item, which the step has seen to be there. Only a process that is being
    /// unwound finds none.
    pub(crate) fn take(&self) -> Option<L::Item> {
        self.item(Primitive::Take, || self.change(VecDeque::pop_front))
    }

    pub(crate) fn remove(&self, position: usize) -> Option<L::Item> {
        self.item(Primitive::Remove(position as u32), || {
            self.change(|items| items.remove(position))
        })
    }

    /// Removes the last item that the process owns.
    pub(crate) fn withdraw(&self, owner: Pid) -> Option<L::Item> {
        self.item(Primitive::Withdraw(owner), || {
            self.change(|items| items.remove(Self::position(items, owner)?))
        })
    }

    /// Removes all items, and enrols their owners in another list.
    pub(crate) fn pour<M: AlwaysList>(&self, into: &Items<'_, M>) {
        let target = with_checker(|checker| {
            let cell = into.0.cell(checker);
            checker.structure(cell, structure::<M>());
            cell
        });
        if target.is_some_and(|cell| apply(self.0, Primitive::Pour(cell)).is_some()) {
            return;
        }
        for item in self.change(std::mem::take) {
            if let Some(owner) = L::badge(&item).owner {
                into.put(M::enrol(owner));
            }
        }
    }
}

/// The operations on a shared number that is never negative. They belong inside an action.
pub(crate) struct Counter<'a>(pub(crate) &'a Shared<i64>);

impl Counter<'_> {
    /// Whether the checker answers 1, if it answers.
    #[inline]
    fn apply(&self, primitive: Primitive<Lent<'_>>) -> Option<bool> {
        if !has_primitives() {
            return None;
        }
        let answer = hand_over(self.0, Structure::Counter, primitive)?;
        Some(matches!(answer, Answer::Number(1)))
    }

    #[inline]
    pub(crate) fn is_zero(&self) -> bool {
        self.apply(Primitive::IsEmpty)
            .unwrap_or_else(|| self.0.get() <= 0)
    }

    /// Whether it is positive, for a caller that blocks otherwise.
    #[inline]
    pub(crate) fn can_lower(&self) -> bool {
        self.apply(Primitive::CanTake)
            .unwrap_or_else(|| self.0.get() > 0)
    }

    /// The step must have seen that it is positive.
    #[inline]
    pub(crate) fn lower(&self) {
        if self.apply(Primitive::Take).is_none() {
            self.0.set(self.0.get() - 1);
        }
    }

    /// Tells whether it could, without passing the greatest `int`.
    #[inline]
    pub(crate) fn raise(&self) -> bool {
        if let Some(has_risen) = self.apply(Primitive::Raise) {
            return has_risen;
        }
        let Some(raised) = self.0.get().checked_add(1) else {
            return false;
        };
        self.0.set(raised);
        true
    }
}
