//! The shared variables of which a process has changed a copy, and not stored it yet.
//!
//! Until it does, the process must not use the variable in any other way: it would read an old
//! value, or lose a store. The compiler sees to that for the variable's own name. This list does
//! for all other ways, such as a procedure or a second `&Shared<T>`.

use std::any::Any;
use std::rc::Rc;

use super::belongings::unique_number;
use super::context::{self, mode, with_checker};
use crate::seam::Site;

/// A place in the text that borrows a shared value.
pub struct Borrowing {
    /// Its text is the variable, as the user has written it.
    pub site: &'static Site,
    /// The fields that lead to the part that is borrowed, each followed by a `:`.
    pub path: &'static str,
}

pub(crate) struct Unstored {
    id: u64,
    address: usize,
    by: &'static Borrowing,
    /// Until the method is called, its arguments may read the variable, as in `v.push(v.len())`.
    is_in_use: bool,
    /// Whether it can store its own part alone.
    has_carry: bool,
    /// Once the process has stored to other parts: the functions that move those, where known.
    beside: Option<Vec<Rc<dyn Any>>>,
}

/// Whether the process has any.
#[inline(always)]
pub(crate) fn are_any() -> bool {
    context::mode() & mode::BORROW != 0
}

fn with_list<R>(body: impl FnOnce(&mut Vec<Unstored>) -> R) -> R {
    context::with_belongings(|own| {
        let result = body(&mut own.unstored);
        context::set_mode(mode::BORROW, !own.unstored.is_empty());
        result
    })
}

/// Adds a copy, and returns its number.
pub(crate) fn add(address: usize, by: &'static Borrowing, has_carry: bool) -> u64 {
    let id = unique_number();
    with_list(|list| {
        list.push(Unstored {
            id,
            address,
            by,
            is_in_use: false,
            has_carry,
            beside: None,
        });
    });
    id
}

/// Removes a copy. If other parts have been stored to, returns the functions that move them.
pub(crate) fn remove(id: u64) -> Option<Vec<Rc<dyn Any>>> {
    with_list(|list| {
        let position = list.iter().position(|copy| copy.id == id)?;
        list.remove(position).beside
    })
}

/// The call at this site has returned, and its result may hold the borrow.
#[inline]
pub fn goes_on(serial: u32) {
    if are_any() {
        with_list(|list| {
            if let Some(copy) = list.iter_mut().rfind(|copy| copy.by.site.serial == serial) {
                copy.is_in_use = true;
            }
        });
    }
}

/// Lets the process load or store a part of a variable, or else fails. To store beside a part that
/// is borrowed, one of the two needs a `carry`.
#[cold]
pub(crate) fn admit(address: usize, path: &str, is_store: bool, carry: Option<Rc<dyn Any>>) {
    let clash = with_list(|list| {
        for copy in list.iter_mut().filter(|copy| copy.address == address) {
            let is_apart = !path.starts_with(copy.by.path) && !copy.by.path.starts_with(path);
            if is_store && is_apart && (carry.is_some() || copy.has_carry) {
                copy.beside.get_or_insert_default().extend(carry.clone());
            } else if is_store || copy.is_in_use && !is_apart {
                return Some(copy.by.site);
            }
        }
        None
    });
    if let Some(site) = clash.filter(|_| !std::thread::panicking()) {
        fail(site);
    }
}

fn fail(
    Site {
        file, line, text, ..
    }: &Site,
) {
    let reason = format!(
        "{} uses `{text}` while {file}:{line} has it borrowed for a change, and Rust allows that \
         for no variable; end the borrow first, as with a `let` for the argument or an `atomic!` \
         around the change",
        context::process_name()
    );
    if with_checker(|checker| checker.refuse(reason.clone())).is_none() {
        panic!("{reason}");
    }
}

/// Runs an access that has been admitted.
pub(crate) fn admitted<R>(access: impl FnOnce() -> R) -> R {
    struct Restore(bool);

    impl Drop for Restore {
        fn drop(&mut self) {
            context::set_mode(mode::BORROW, self.0);
        }
    }

    let _restore = Restore(are_any());
    context::set_mode(mode::BORROW, false);
    access()
}
