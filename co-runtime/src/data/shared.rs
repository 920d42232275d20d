//! The shared variable.

use std::fmt::{self, Debug, Display};
use std::panic::{Location, RefUnwindSafe};
use std::rc::Rc;
use std::sync::atomic::{AtomicU32, Ordering::Relaxed};

use super::tag::Tag;
use crate::action::attempt;
use crate::action::log::{self, stripe};
use crate::action::timing;
use crate::action::{self, Action};
use crate::data::accesses::{self, Direction};
use crate::raw::cell::{Borrowed, Cell, bits_of, is_word};
use crate::raw::protocol::stripe::{Bits, Held};
use crate::run::belongings::{self, borrows};
use crate::run::context::{self, Alert, mode, with_checker};
use crate::seam::look::{self, Handle};
use crate::seam::value::Value;
use crate::seam::{
    CellNumber, Change, CheckId, Checker, Construct, Declaration, Exposure, Kind, Label, Order,
};
use crate::seam::{Obstacle, Refusal};

/// A variable that processes share. Each read and each write of it is one step.
///
/// Inside the macros a bare name reads or assigns it; [`get`](Self::get) and [`set`](Self::set)
/// do the same in plain Rust.
pub struct Shared<T> {
    cell: Cell<T>,
}

impl<T> RefUnwindSafe for Shared<T> {}

/// The id of the last check whose variable was used by a thread that it does not control.
static FOREIGN: AtomicU32 = AtomicU32::new(0);

/// Whether a thread outside this check has used one of its variables.
pub fn has_foreign_thread(check: CheckId) -> bool {
    FOREIGN.load(Relaxed) == check.0
}

impl<T: Value> Shared<T> {
    /// A variable that traces call by the field or the `let` that it is made for, or else by the
    /// line of this call.
    #[track_caller]
    pub fn new(value: T) -> Self {
        let line = Location::caller().line();
        Self::of_caller(&format_args!("variable of line {line}"), value)
    }

    /// A variable that traces call `name`.
    pub fn named(name: impl Display, value: T) -> Self {
        Self::declare(&name, Exposure::Open, value)
    }

    /// A variable whose name ends in "of line N", for the caller's line.
    #[track_caller]
    pub(crate) fn of_caller(name: &dyn Display, value: T) -> Self {
        Self::make(name, Some(Location::caller()), Exposure::Open, value)
    }

    #[doc(hidden)]
    #[inline]
    pub fn declare(name: &dyn Display, exposure: Exposure, value: T) -> Self {
        Self::make(name, None, exposure, value)
    }

    #[inline]
    fn make(
        name: &dyn Display,
        made_at: Option<&'static Location<'static>>,
        exposure: Exposure,
        value: T,
    ) -> Self {
        let declare = |checker: &dyn Checker| {
            look::touch();
            let declaration = Declaration {
                name,
                made_at,
                exposure,
                value: &value,
            };
            Tag::Checked {
                check: checker.id(),
                number: checker.declare(declaration),
            }
        };
        let tag = with_checker(declare).unwrap_or(Tag::Plain);
        Shared {
            cell: Cell::new(value, tag.pack()),
        }
    }

    /// Lets traces show the variable as a part of the construct `name`.
    #[doc(hidden)]
    #[must_use]
    pub fn __part_of(self, construct: Construct, name: impl Display) -> Self {
        with_checker(|checker| checker.part_of(self.cell(checker), construct, &name));
        self
    }

    /// Reads the variable, in one step.
    #[cfg_attr(not(debug_assertions), inline(always))]
    pub fn get(&self) -> T {
        if is_word::<T>()
            && context::mode() == 0
            && let Some(value) = self.cell.bare()
        {
            return value;
        }
        std::hint::cold_path();
        self.get_settled()
    }

    #[inline(never)]
    fn get_settled(&self) -> T {
        if is_word::<T>()
            && context::mode() == 0
            && self.cell.is_blank()
            && let Some(value) = stripe(self.address()).read(|| self.cell.word())
        {
            return value;
        }
        self.load(Order::Plain)
    }

    /// Writes the variable, in one step.
    #[cfg_attr(not(debug_assertions), inline(always))]
    pub fn set(&self, value: T) {
        if context::mode() != 0 || Alert::is_raised() || !self.cell.set_bare(&value) {
            std::hint::cold_path();
            self.set_settled(value);
        }
    }

    #[inline(never)]
    fn set_settled(&self, value: T) {
        if self.is_unobserved() {
            self.write_alone(stripe(self.address()).lock(), value)
        } else {
            self.store(Order::Plain, value)
        }
    }

    /// Changes the variable in one step, and returns what `change` returns.
    #[track_caller]
    pub fn update<R>(&self, change: impl FnOnce(&mut T) -> R) -> R {
        action::step(Kind::Atomic, Label::here(&""), || {
            let mut value = self.get();
            let result = change(&mut value);
            self.set(value);
            result
        })
    }

    #[cfg_attr(not(debug_assertions), inline(always))]
    fn is_unobserved(&self) -> bool {
        context::mode() == 0 && self.cell.is_blank() && !Alert::is_raised()
    }

    #[cfg_attr(not(debug_assertions), inline(always))]
    pub(crate) fn address(&self) -> usize {
        self.cell.address()
    }

    #[cfg_attr(not(debug_assertions), inline(always))]
    fn tag(&self) -> Tag {
        Tag::unpack(self.cell.tag())
    }

    /// Under a check, a number that no other variable has.
    #[doc(hidden)]
    pub fn __stamp(&self) -> u64 {
        self.cell.tag()
    }

    /// The variable's number under the current check.
    pub(crate) fn cell(&self, checker: &dyn Checker) -> CellNumber {
        match self.tag() {
            Tag::Checked { check, number } if check == checker.id() => number,
            _ => {
                let text =
                    "a shared variable was made outside the checked program; declare it inside";
                checker.refuse(Refusal::new(Obstacle::HiddenState, text));
                CellNumber::PLACEHOLDER
            }
        }
    }

    /// Inside an action, reserves the variable for this process until the next store to it.
    pub(crate) fn reserve(&self) {
        if with_checker(|checker| checker.reserve(self.cell(checker))).is_some() {
            return;
        }
        self.reservation();
        if let Tag::Reserved(reservation) = self.tag() {
            context::with_belongings(|own| own.reservations.insert(self.address(), reservation));
        }
    }

    /// Inside an action of a run, makes sure that the variable has a reservation which a process
    /// can join. Returns its stamp, which no other variable has.
    fn reservation(&self) -> u64 {
        log::claim_for_load(self.address());
        self.cell.settle();
        if self.tag() == Tag::Plain {
            self.cell
                .set_tag(Tag::Reserved(belongings::unique_number()).pack());
        }
        self.cell.tag()
    }

    /// Inside an action, gives up this process's reservation, and tells whether it stood.
    pub(crate) fn unreserve(&self) -> bool {
        if let Some(stood) = with_checker(|checker| checker.unreserve(self.cell(checker))) {
            return stood;
        }
        log::claim_for_load(self.address());
        let own = context::with_belongings(|own| own.reservations.remove(&self.address()));
        own.is_some_and(|own| self.tag() == Tag::Reserved(own))
    }

    /// Changes the value in one step, or in none inside its monitor.
    pub(crate) fn edit<R>(&self, edit: impl FnOnce(&mut T) -> R) -> R {
        self.in_one_step(|| self.change_in_step(edit))
    }

    fn is_guarded(&self) -> bool {
        with_checker(|checker| checker.exposure(self.cell(checker))) == Some(Exposure::Guarded)
    }

    /// Runs code that uses this variable as one step, or as none inside its monitor.
    pub(crate) fn in_one_step<R>(&self, body: impl FnOnce() -> R) -> R {
        if self.is_guarded() {
            return body();
        }
        action::step(Kind::Atomic, Label::here(&""), body)
    }

    /// Changes the value within the step under way.
    #[inline]
    pub(crate) fn change_in_step<R>(&self, change: impl FnOnce(&mut T) -> R) -> R {
        if self.is_guarded() {
            return change(&mut self.__open());
        }
        self.change(change)
    }

    /// Stores to a part of the value, and leaves the rest as it is when the store reaches memory.
    pub(crate) fn store_part(&self, edit: impl FnOnce(&mut T)) {
        if with_checker(|checker| checker.defers_edits(self.cell(checker))) != Some(true) {
            return self.edit(edit);
        }
        let is_on_processor = self.announce(Direction::Write) & mode::PROCESSOR != 0;
        let _action = is_on_processor.then(|| Action::begin(Kind::Access, Label::here(&"")));
        let change: Change<'_> = Box::new(|old| {
            let mut value = old
                .as_any()
                .downcast_ref::<T>()
                .expect("a variable keeps its type")
                .clone();
            edit(&mut value);
            Rc::new(value)
        });
        with_checker(|checker| checker.edit(self.cell(checker), change));
    }

    /// The value of a variable that is no word. The caller holds the stripe, so only its own thread
    /// can have borrowed the value before.
    #[inline]
    fn borrow(&self) -> Borrowed<'_, T> {
        self.cell.borrow().unwrap_or_else(|| {
            panic!(
                "a shared `{}` is used in the middle of an access to itself, by a `Clone`, \
                 `Drop`, `Index` or `Deref` of its value; such code may use other shared \
                 variables only",
                std::any::type_name::<T>()
            )
        })
    }

    /// Any store ends the reservations. The caller holds the stripe.
    #[cfg_attr(not(debug_assertions), inline(always))]
    fn end_reservations(&self) {
        if !self.cell.is_blank() && matches!(self.tag(), Tag::Reserved(_)) {
            self.cell.set_tag(Tag::Plain.pack());
        }
    }

    /// Returns the old value, and a word's old and new bits. The caller holds the stripe.
    #[cfg_attr(not(debug_assertions), inline(always))]
    fn replace(&self, value: T) -> (T, Option<Bits>) {
        self.cell.settle();
        self.end_reservations();
        if !is_word::<T>() {
            return (std::mem::replace(&mut self.borrow(), value), None);
        }
        let old = self.cell.word();
        self.cell.set_word(&value);
        let bits = Bits {
            old: bits_of(&old),
            new: bits_of(&value),
        };
        (old, Some(bits))
    }

    /// Stores outside any action. The old value is dropped once the stripe is free.
    #[cfg_attr(not(debug_assertions), inline(always))]
    fn write_alone(&self, mut held: Held<'_>, value: T) {
        let (_old, bits) = self.replace(value);
        if held.stored() {
            wake(held, self.address(), bits)
        } else {
            drop(held)
        }
    }

    /// A machine instruction: in one step, stores what `next` makes of the old value, if anything.
    /// For a word, `next` runs no code of the user's.
    #[inline]
    #[track_caller]
    pub(crate) fn instruction(&self, next: impl FnOnce(&T) -> Option<T>) -> T {
        if is_word::<T>() && self.is_unobserved() {
            let held = stripe(self.address()).lock();
            let old = self.cell.word();
            if let Some(new) = next(&old) {
                self.write_alone(held, new);
            }
            return old;
        }
        action::step(Kind::Atomic, Label::here(&""), || {
            let old = self.get();
            if let Some(new) = next(&old) {
                self.set(new);
            }
            old
        })
    }

    /// Inside an action, looks at the value without copying it.
    pub(crate) fn look<R>(&self, look: impl FnOnce(&T) -> R) -> R {
        if is_word::<T>() || context::mode() & !mode::SHAKE != mode::ACTION {
            return look(&self.get());
        }
        log::claim_for_load(self.address());
        look(&self.borrow())
    }

    /// Inside an action, changes the value without copying it.
    pub(crate) fn change<R>(&self, change: impl FnOnce(&mut T) -> R) -> R {
        if is_word::<T>() || context::mode() & !mode::SHAKE != mode::ACTION {
            return self.update(change);
        }
        log::claim_for_store(self.address());
        log::stored(self.address(), None);
        self.end_reservations();
        change(&mut self.borrow())
    }

    #[inline(never)]
    pub(crate) fn load(&self, order: Order) -> T {
        let mode = self.announce(Direction::Read);
        if mode & mode::REHEARSAL != 0
            && let Some(value) = attempt::stand_in(self.cell.tag())
        {
            return value;
        }
        if mode & (mode::PROCESSOR | mode::ACTION) == mode::PROCESSOR {
            return action::step(Kind::Access, Label::here(&""), || self.load(order));
        }
        if let Some(Some(value)) = with_checker(|checker| checker.load(self.cell(checker), order)) {
            return value
                .as_any()
                .downcast_ref::<T>()
                .expect("a variable keeps its type")
                .clone();
        }
        if is_word::<T>() && mode & (mode::ACTION | mode::CHECK) != mode::ACTION {
            let _held = stripe(self.address()).lock();
            self.cell.settle();
            return self.cell.word();
        }
        if mode & mode::CHECK != 0 {
            // The replay is unwinding, and no other thread has a part in it.
            return self.borrow().clone();
        }
        // A `Clone` may use other variables. Only an action can hold a stripe and take more.
        let _action =
            (mode & mode::ACTION == 0).then(|| Action::begin(Kind::Assert, Label::here(&"")));
        log::claim_for_load(self.address());
        if is_word::<T>() {
            self.cell.settle();
            self.cell.word()
        } else {
            self.borrow().clone()
        }
    }

    #[inline(never)]
    pub(crate) fn store(&self, order: Order, value: T) {
        let mode = context::mode();
        if mode & mode::ACTION == 0 && (mode & mode::PROCESSOR != 0 || mode & mode::CHECK == 0) {
            return action::step(Kind::Access, Label::here(&""), || self.store(order, value));
        }
        self.announce(Direction::Write);
        if mode & mode::CHECK != 0 {
            log::forbid_in_condition();
            with_checker(|checker| checker.store(self.cell(checker), order, &value));
        } else if mode & mode::REHEARSAL != 0 {
            // Unlike its address, a reservation stays with the variable and with no other.
            attempt::set_stand_in(self.reservation(), value);
        } else {
            log::claim_for_store(self.address());
            let (_old, bits) = self.replace(value);
            log::stored(self.address(), bits);
        }
    }

    /// Does what the thread's mode asks before an access, and returns the mode.
    #[inline]
    fn announce(&self, direction: Direction) -> u8 {
        let mode = context::mode();
        if let Tag::Checked { check, .. } = self.tag() {
            look::touch();
            if mode & mode::CHECK == 0 {
                FOREIGN.store(check.0, Relaxed);
            }
        }
        if !is_word::<T>() && direction == Direction::Read {
            borrows::before_load(self.address());
        }
        if mode & (mode::BORROW | mode::COUNT | mode::SHAKE) == 0 {
            return mode;
        }
        if mode & mode::BORROW != 0 {
            borrows::admit(self.address(), "", direction == Direction::Write, None);
            if mode & (mode::ACTION | mode::CHECK) == 0 {
                borrows::before_step();
            }
        }
        if mode & mode::COUNT != 0 {
            accesses::count(self.address(), direction);
        }
        if mode & (mode::SHAKE | mode::ACTION) == mode::SHAKE {
            timing::before_step();
        }
        mode
    }
}

#[cold]
fn wake(mut held: Held<'_>, address: usize, bits: Option<Bits>) {
    let mut woken = Vec::new();
    held.take_woken(address, bits, &mut woken);
    drop(held);
    for signal in woken {
        signal.fire();
    }
}

impl<T> Drop for Shared<T> {
    #[inline]
    fn drop(&mut self) {
        if let Tag::Checked { check, number } = Tag::unpack(self.cell.tag())
            && !look::is_looking()
        {
            with_checker(|checker| {
                if check == checker.id() {
                    checker.forget(number);
                }
            });
        }
    }
}

impl<T: Value + Default> Default for Shared<T> {
    #[track_caller]
    fn default() -> Self {
        Self::new(T::default())
    }
}

impl<T: Value> Debug for Shared<T> {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self.tag() {
            Tag::Checked { number: cell, .. } if look::is_looking() => {
                let address = self.address();
                Handle { cell, address }.fmt(formatter)
            }
            _ => self.get().fmt(formatter),
        }
    }
}

macro_rules! formats {
    ($($format:path),*) => {$(
        impl<T: Value + $format> $format for Shared<T> {
            fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
                <T as $format>::fmt(&self.get(), formatter)
            }
        }
    )*};
}

formats!(
    Display,
    fmt::Binary,
    fmt::Octal,
    fmt::LowerHex,
    fmt::UpperHex,
    fmt::LowerExp
);
