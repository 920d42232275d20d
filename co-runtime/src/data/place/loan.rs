//! Borrows of a shared value, for a method or a `&mut`.
//!
//! The borrow is of a copy, which is stored when the borrow ends if it was a mutable one. The
//! macros say where it ends, and the compiler checks that. In essence `sum = v.pop().unwrap()` is
//!
//! ```text
//! let mut loan = Loan::new();
//! loan.open(v);                   // a load
//! let item = loan.pop();
//! loan.store();                   // a store, which compiles only if `item` is no borrow
//! sum.set(item.unwrap());
//! ```
//!
//! Where only the result's type can tell, [`detach`] asks it.

use std::any::Any;
use std::cell::Cell;
use std::mem::ManuallyDrop;
use std::ops::{Deref, DerefMut};
use std::rc::Rc;

use super::{Carry, Place};
use crate::data::shared::Shared;
use crate::fold::Frame;
pub use crate::raw::detach::Detached;
use crate::run::belongings::borrows;
pub use crate::run::belongings::borrows::{Borrowing, goes_on, read_too_early};
use crate::run::context::with_checker;
use crate::seam::value::{Erased, Value};
use crate::seam::{Fold, Part, Record};

/// A shared variable, of which the code uses one part.
pub struct Piece<'a, T> {
    variable: &'a Shared<T>,
    path: &'static str,
    /// Given where another part may be borrowed.
    carry: Option<Carry<T>>,
}

impl<T: Value> Piece<'_, T> {
    fn access<R>(&self, is_store: bool, access: impl FnOnce(&Shared<T>) -> R) -> R {
        if !borrows::are_any() {
            return access(self.variable);
        }
        let carry = self.carry.map(|carry| Rc::new(carry) as Rc<dyn Any>);
        borrows::admit(self.variable.address(), self.path, is_store, carry);
        borrows::admitted(|| access(self.variable))
    }

    /// Loads the whole value.
    pub fn get(&self) -> T {
        self.access(false, Shared::get)
    }

    /// Changes the part, as one store.
    #[doc(hidden)]
    pub fn __edit(&self, edit: impl FnOnce(&mut T)) {
        self.access(true, |variable| variable.__edit(edit));
    }
}

impl<T: Value> Shared<T> {
    #[doc(hidden)]
    pub fn __piece(&self, path: &'static str, carry: Option<Carry<T>>) -> Piece<'_, T> {
        Piece {
            variable: self,
            path,
            carry,
        }
    }
}

impl<'a, T: Value> Place<'a, Shared<T>> {
    /// A part of a field that is a shared variable.
    pub fn piece(self, path: &'static str, carry: Option<Carry<T>>) -> Piece<'a, T> {
        self.0.__piece(path, carry)
    }
}

impl<'a, T: Value> Place<'a, &'a Shared<T>> {
    /// A part of a field that refers to a shared variable.
    pub fn piece(self, path: &'static str, carry: Option<Carry<T>>) -> Piece<'a, T> {
        self.0.__piece(path, carry)
    }
}

/// The slot of a loan in the key, and the statement that opens it.
type Positions = Option<(usize, usize)>;

/// The copy that a [`Loan`] lends.
pub struct WorkingCopy<'a, T: Value> {
    piece: Piece<'a, T>,
    value: T,
    /// What was loaded, if a `&` could change the copy, and until a `&mut` may have.
    loaded: Option<Box<T>>,
    by: &'static Borrowing,
    positions: Positions,
    /// Its number among the process's borrows, from a mutable borrow until the store.
    unstored: Cell<Option<u64>>,
}

/// The value of a loan's slot while it has nothing to store.
const NOTHING: Record<'static> = Record::Text(&0);

impl<T: Value> WorkingCopy<'_, T> {
    /// To the key, the copy is a local. So a change through a reference to it reaches its slot.
    fn tell(&self, fold: impl FnOnce(Part) -> Fold<'static>) {
        if let Some((slot, statement)) = self.positions {
            Frame::start().fold(fold(Part {
                name: self.by.site.text,
                slot,
                path: "",
                statement,
                reaches_out: false,
                refers_out: false,
            }));
        }
    }

    /// Stores the part that was borrowed, and keeps those that the process has stored meanwhile.
    fn merge(&self, mut value: T, stored: &mut T, carries: &[Rc<dyn Any>]) {
        if let Some(own) = self.piece.carry {
            return own(&mut value, stored);
        }
        for carry in carries
            .iter()
            .filter_map(|carry| carry.downcast_ref::<Carry<T>>())
        {
            carry(&mut stored.clone(), &mut value);
        }
        *stored = value;
    }
}

impl<T: Value> Deref for WorkingCopy<'_, T> {
    type Target = T;

    fn deref(&self) -> &T {
        &self.value
    }
}

impl<T: Value> DerefMut for WorkingCopy<'_, T> {
    fn deref_mut(&mut self) -> &mut T {
        if self.unstored.get().is_none() {
            let id = borrows::add(
                self.piece.variable.address(),
                with_checker(|checker| self.piece.variable.cell(checker)),
                self.by,
                self.piece.carry.is_some(),
            );
            self.unstored.set(Some(id));
            self.loaded = None;
            self.tell(|part| Fold::Lend(part, Some(NOTHING)));
        }
        &mut self.value
    }
}

impl<T: Value> Drop for WorkingCopy<'_, T> {
    fn drop(&mut self) {
        self.store();
        let has_changed = |loaded: Box<T>| !Erased::same(&*loaded, &self.value);
        if !std::thread::panicking() && self.loaded.take().is_some_and(has_changed) {
            borrows::fail_for_cell(self.by.site);
        }
    }
}

/// What a [`Loan`] can be opened on: a shared variable, or a field that turns out to be plain.
pub trait Source {
    /// What is lent.
    type Lent: Lent;

    /// Loads the value.
    fn lend(self, by: &'static Borrowing, positions: Positions) -> Self::Lent;
}

/// What a [`Loan`] holds.
pub trait Lent {
    /// Stores the value, if it has been borrowed mutably since the last store.
    fn store(&self);
}

impl<'a, T: Value> Source for Piece<'a, T> {
    type Lent = WorkingCopy<'a, T>;

    fn lend(self, by: &'static Borrowing, positions: Positions) -> Self::Lent {
        let value = self.get();
        WorkingCopy {
            loaded: by.may_have_cell.then(|| Box::new(value.clone())),
            value,
            piece: self,
            by,
            positions,
            unstored: Cell::new(None),
        }
    }
}

impl<T: Value> Lent for WorkingCopy<'_, T> {
    fn store(&self) {
        let Some(id) = self.unstored.take() else {
            return;
        };
        let beside = borrows::remove(id);
        if std::thread::panicking() {
            return;
        }
        let value = self.value.clone();
        self.piece.access(true, |variable| match beside {
            None => variable.set(value),
            Some(carries) => variable.edit(|stored| self.merge(value, stored, &carries)),
        });
        self.tell(|part| Fold::Set(part, NOTHING));
    }
}

impl<T: ?Sized> Source for &T {
    type Lent = Self;

    fn lend(self, _: &'static Borrowing, _: Positions) -> Self {
        self
    }
}

impl<T: ?Sized> Lent for &T {
    fn store(&self) {}
}

/// A hidden local through which one place in the text borrows a shared value, as `**loan`.
pub struct Loan<L> {
    lent: Option<L>,
    slot: Option<usize>,
}

impl<L: Lent> Loan<L> {
    /// A loan in code that has no folds.
    pub fn new() -> Self {
        Loan {
            lent: None,
            slot: None,
        }
    }

    /// A loan with a slot at the top of the key.
    pub fn with_slot(frame: Frame) -> Self {
        let length = frame.fold(Fold::Push {
            statement: 0,
            record: NOTHING,
        });
        Loan {
            lent: None,
            slot: length.checked_sub(1),
        }
    }

    /// Loads the value, in the statement at that position of the key.
    pub fn open<S>(&mut self, source: S, by: &'static Borrowing, statement: usize)
    where
        S: Source<Lent = L>,
    {
        // In a loop, the last round's copy must be stored first.
        self.lent = None;
        self.lent = Some(source.lend(by, self.slot.map(|slot| (slot, statement))));
    }

    /// Ends a mutable borrow.
    pub fn store(&self) {
        if let Some(lent) = &self.lent {
            lent.store();
        }
    }

    /// Ends all borrows, also that of the variable itself.
    pub fn close(self) {}
}

impl<L: Lent> Default for Loan<L> {
    fn default() -> Self {
        Loan::new()
    }
}

impl<L> Deref for Loan<L> {
    type Target = L;

    fn deref(&self) -> &L {
        self.lent.as_ref().expect("the loan is open")
    }
}

impl<L> DerefMut for Loan<L> {
    fn deref_mut(&mut self) -> &mut L {
        self.lent.as_mut().expect("the loan is open")
    }
}

/// Takes a value out of the borrow checker's sight, if a store is due and the value's type shows
/// that it is no borrow. Otherwise it comes back without a destructor, which would keep the borrow
/// alive in both branches.
#[inline]
pub fn detach<T>(value: T) -> Result<Detached, ManuallyDrop<T>> {
    if borrows::are_any() {
        Detached::new(value).map_err(ManuallyDrop::new)
    } else {
        Err(ManuallyDrop::new(value))
    }
}

/// A value on the way to a part, in a [`Carry`].
pub struct Thaw<'a, T: ?Sized>(pub &'a mut T);

impl<'a, T: ?Sized> Thaw<'a, std::sync::Arc<T>> {
    /// Nothing behind an `Arc` can have been changed, but the carry must compile.
    pub fn thaw(self) -> &'a mut T {
        unreachable!("no part of an `Arc` is stored to")
    }
}

/// The other half of [`Thaw::thaw`].
pub trait Unfrozen<'a, T: ?Sized> {
    /// The value itself.
    fn thaw(self) -> &'a mut T;
}

impl<'a, T: ?Sized> Unfrozen<'a, T> for Thaw<'a, T> {
    fn thaw(self) -> &'a mut T {
        self.0
    }
}
