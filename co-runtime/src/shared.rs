//! The shared variable.

use std::any::TypeId;
use std::cell::UnsafeCell;
use std::fmt::{self, Debug, Display};
use std::mem::{align_of, size_of, transmute_copy};
use std::panic::{Location, RefUnwindSafe};
use std::rc::Rc;
use std::sync::atomic::{AtomicU8, AtomicU32, AtomicU64, Ordering::Relaxed};

use crate::action::{self, Action, stripe};
use crate::context::{self, Alert, mode, with_checker};
use crate::seam::{Change, Checker, Exposure, Kind, Label, Order};
use crate::value::Value;
use crate::{accesses, timing};

/// A variable that processes share. Each read and each write of it is one step.
///
/// Inside the macros a bare name reads or assigns it; [`get`](Self::get) and [`set`](Self::set)
/// do the same in plain Rust.
pub struct Shared<T> {
    value: UnsafeCell<T>,
    /// Zero in a run. Under a check, the check's serial and the variable's number there.
    tag: u64,
}

// SAFETY: the value is only reached while its stripe is held, by one thread at a time, except for
// words, which are only accessed atomically.
unsafe impl<T: Send> Sync for Shared<T> {}

impl<T> RefUnwindSafe for Shared<T> {}

/// The serial of the last check whose variable was used by a thread that it does not control.
static STRAY: AtomicU32 = AtomicU32::new(0);

/// Whether a thread outside the check with this serial has used one of its variables.
pub fn has_stray_thread(serial: u32) -> bool {
    STRAY.load(Relaxed) == serial
}

/// Whether `T` is a number or `bool` that an atomic of its size can hold.
#[inline(always)]
fn is_word<T: 'static>() -> bool {
    macro_rules! among {
        ($($word:ty)*) => { $(TypeId::of::<T>() == TypeId::of::<$word>())||* };
    }
    align_of::<T>() == size_of::<T>() && among!(i64 bool f64 usize i32 u64 u32 u8)
}

#[inline(always)]
fn bits_of<T: 'static>(value: &T) -> Option<u64> {
    // SAFETY: a word has no padding, and each arm reads exactly its size.
    is_word::<T>().then(|| unsafe {
        match size_of::<T>() {
            8 => transmute_copy::<T, u64>(value),
            4 => transmute_copy::<T, u32>(value).into(),
            _ => transmute_copy::<T, u8>(value).into(),
        }
    })
}

impl<T: Value> Shared<T> {
    /// A variable that traces call by the line of this call.
    #[track_caller]
    pub fn new(value: T) -> Self {
        Self::named(format_args!("variable of line {}", Location::caller().line()), value)
    }

    /// A variable that traces call `name`.
    pub fn named(name: impl Display, value: T) -> Self {
        Self::declare(&name, Exposure::Open, value)
    }

    #[doc(hidden)]
    #[inline]
    pub fn declare(name: &dyn Display, exposure: Exposure, value: T) -> Self {
        let declare = |checker: &dyn Checker| {
            u64::from(checker.serial()) << 32 | u64::from(checker.declare(name, exposure, &value))
        };
        Shared { tag: with_checker(declare).unwrap_or(0), value: UnsafeCell::new(value) }
    }

    /// Reads the variable, in one step.
    #[inline(always)]
    pub fn get(&self) -> T {
        if is_word::<T>()
            && u64::from(context::mode()) | self.tag == 0
            // SAFETY: `T` is a word.
            && let Some(value) = stripe(self.address()).read(|| unsafe { self.copy() })
        {
            return value;
        }
        self.load(Order::Plain)
    }

    /// Writes the variable, in one step.
    #[inline(always)]
    pub fn set(&self, value: T) {
        if self.is_unobserved() { drop(self.exchange(|_| Some(value))) } else { self.store(Order::Plain, value) }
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

    #[inline(always)]
    fn is_unobserved(&self) -> bool {
        u64::from(context::mode()) | self.tag == 0 && !Alert::is_raised()
    }

    #[inline(always)]
    pub(crate) fn address(&self) -> usize {
        self.value.get().addr()
    }

    /// The variable's number under the current check.
    pub(crate) fn cell(&self, checker: &dyn Checker) -> u32 {
        if (self.tag >> 32) as u32 != checker.serial() {
            checker.refuse("a shared variable was made outside the checked program; declare it inside".to_owned());
        }
        self.tag as u32
    }

    /// Changes the value in one step, or in none inside its monitor. `edit` touches no shared variable.
    pub(crate) fn edit<R>(&self, edit: impl FnOnce(&mut T) -> R) -> R {
        if with_checker(|checker| checker.exposure(self.cell(checker))) == Some(Exposure::Guarded) {
            return edit(&mut self.__open());
        }
        action::step(Kind::Atomic, Label::here(&""), || self.change(edit))
    }

    /// Stores to a part of the value, and leaves the rest as it is when the store reaches memory.
    pub(crate) fn store_part(&self, edit: impl FnOnce(&mut T)) {
        if with_checker(|checker| checker.defers_edits(self.cell(checker))) != Some(true) {
            return self.edit(edit);
        }
        let is_on_processor = self.announce(true) & mode::PROCESSOR != 0;
        let _action = is_on_processor.then(|| Action::begin(Kind::Access, Label::here(&"")));
        let change: Change<'_> = Box::new(|old| {
            let mut value = old.as_any().downcast_ref::<T>().expect("a variable keeps its type").clone();
            edit(&mut value);
            Rc::new(value)
        });
        with_checker(|checker| checker.edit(self.cell(checker), change));
    }

    /// # Safety
    /// `T` is a word, or the caller holds the stripe.
    #[inline(always)]
    unsafe fn copy(&self) -> T {
        let place = self.value.get();
        // SAFETY: a word is aligned for the atomic of its size and only ever accessed through it,
        // and it only holds bits that came from a `T`. Anything else is guarded by the stripe.
        unsafe {
            match size_of::<T>() {
                _ if !is_word::<T>() => (*place).clone(),
                8 => transmute_copy(&AtomicU64::from_ptr(place.cast()).load(Relaxed)),
                4 => transmute_copy(&AtomicU32::from_ptr(place.cast()).load(Relaxed)),
                _ => transmute_copy(&AtomicU8::from_ptr(place.cast()).load(Relaxed)),
            }
        }
    }

    /// Returns the old value, and a word's old and new bits.
    ///
    /// # Safety
    /// The caller holds the stripe.
    #[inline(always)]
    unsafe fn replace(&self, value: T) -> (T, Option<(u64, u64)>) {
        let place = self.value.get();
        // SAFETY: as in `copy`; the stripe excludes every other writer.
        unsafe {
            let Some(bits) = bits_of(&value) else { return (place.replace(value), None) };
            let old = self.copy();
            match size_of::<T>() {
                8 => AtomicU64::from_ptr(place.cast()).store(bits, Relaxed),
                4 => AtomicU32::from_ptr(place.cast()).store(bits as u32, Relaxed),
                _ => AtomicU8::from_ptr(place.cast()).store(bits as u8, Relaxed),
            }
            let change = bits_of(&old).map(|old| (old, bits));
            (old, change)
        }
    }

    /// Outside any action, stores what `next` gives and returns the old value.
    #[inline(always)]
    fn exchange(&self, next: impl FnOnce(&dyn Fn() -> T) -> Option<T>) -> Option<T> {
        let mut held = stripe(self.address()).lock();
        // SAFETY: the stripe is held.
        let (old, bits) = unsafe { self.replace(next(&|| self.copy())?) };
        if held.stored() {
            wake(held, self.address(), bits);
        }
        Some(old)
    }

    /// A machine instruction: in one step, stores what `next` makes of the old value, if anything.
    #[inline]
    #[track_caller]
    pub(crate) fn instruction(&self, next: impl FnOnce(&T) -> Option<T>) -> T {
        let mut old = None;
        if is_word::<T>() && self.is_unobserved() {
            self.exchange(|read| next(old.insert(read())));
        } else {
            action::step(Kind::Atomic, Label::here(&""), || next(old.insert(self.get())).map(|new| self.set(new)));
        }
        old.expect("the instruction has read the variable")
    }

    /// Inside an action, looks at the value without copying it. `look` touches no shared variable.
    pub(crate) fn look<R>(&self, look: impl FnOnce(&T) -> R) -> R {
        if is_word::<T>() || context::mode() & !mode::SHAKE != mode::ACTION {
            return look(&self.get());
        }
        action::claim_for_load(self.address());
        // SAFETY: this thread's action holds the stripe, and `look` makes no other access.
        look(unsafe { &*self.value.get() })
    }

    /// Inside an action, changes the value without copying it. `change` touches no shared variable.
    pub(crate) fn change<R>(&self, change: impl FnOnce(&mut T) -> R) -> R {
        if is_word::<T>() || context::mode() & !mode::SHAKE != mode::ACTION {
            return self.update(change);
        }
        action::claim_for_store(self.address());
        action::stored(self.address(), None);
        // SAFETY: this thread's action holds the stripe, and `change` makes no other access.
        change(unsafe { &mut *self.value.get() })
    }

    #[inline(never)]
    pub(crate) fn load(&self, order: Order) -> T {
        let mode = self.announce(false);
        if mode & (mode::PROCESSOR | mode::ACTION) == mode::PROCESSOR {
            return action::step(Kind::Access, Label::here(&""), || self.load(order));
        }
        if let Some(Some(value)) = with_checker(|checker| checker.load(self.cell(checker), order)) {
            return value.as_any().downcast_ref::<T>().expect("a variable keeps its type").clone();
        }
        let _held = if mode & (mode::ACTION | mode::CHECK) == mode::ACTION {
            action::claim_for_load(self.address());
            None
        } else {
            Some(stripe(self.address()).lock())
        };
        // SAFETY: the stripe is held.
        unsafe { self.copy() }
    }

    #[inline(never)]
    pub(crate) fn store(&self, order: Order, value: T) {
        let mode = context::mode();
        if mode & mode::ACTION == 0 && (mode & mode::PROCESSOR != 0 || mode & mode::CHECK == 0) {
            return action::step(Kind::Access, Label::here(&""), || self.store(order, value));
        }
        self.announce(true);
        if mode & mode::CHECK != 0 {
            action::forbid_in_condition();
            with_checker(|checker| checker.store(self.cell(checker), order, &value));
        } else {
            action::claim_for_store(self.address());
            // SAFETY: this thread's action holds the stripe.
            let (_old, bits) = unsafe { self.replace(value) };
            action::stored(self.address(), bits);
        }
    }

    /// Does what the thread's mode asks before an access, and returns the mode.
    #[inline]
    fn announce(&self, writes: bool) -> u8 {
        let mode = context::mode();
        if mode & mode::CHECK == 0 && self.tag != 0 {
            STRAY.store((self.tag >> 32) as u32, Relaxed);
        }
        if mode & mode::COUNT != 0 {
            accesses::count(self.address(), writes);
        }
        if mode & (mode::SHAKE | mode::ACTION) == mode::SHAKE {
            timing::before_step();
        }
        mode
    }
}

#[cold]
fn wake(mut held: crate::protocol::stripe::Held<'_>, address: usize, bits: Option<(u64, u64)>) {
    let mut woken = Vec::new();
    held.take_woken(address, bits, &mut woken);
    drop(held);
    woken.iter().for_each(|signal| signal.fire());
}

impl<T> Drop for Shared<T> {
    #[inline]
    fn drop(&mut self) {
        if self.tag != 0 {
            with_checker(|checker| {
                ((self.tag >> 32) as u32 == checker.serial()).then(|| checker.forget(self.tag as u32))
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

macro_rules! formats {
    ($($format:path),*) => {$(
        impl<T: Value + $format> $format for Shared<T> {
            fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
                <T as $format>::fmt(&self.get(), formatter)
            }
        }
    )*};
}

formats!(Debug, Display, fmt::Binary, fmt::Octal, fmt::LowerHex, fmt::UpperHex, fmt::LowerExp);
