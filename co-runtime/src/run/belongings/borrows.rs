//! The shared variables of which a process has changed a copy, and not stored it yet.
//!
//! Until it does, the process must not use the variable in any other way: it would read an old
//! value, or lose a store. The compiler sees to that for the variable's own name. This list does
//! for all other ways, such as a procedure or a second `&Shared<T>`. If the process takes steps
//! meanwhile, no other process may read the old value. A run notices if one does, unless the value is
//! a number, and a check if one can.

use std::any::Any;
use std::rc::Rc;
use std::sync::atomic::{AtomicBool, Ordering::Relaxed};
use std::sync::{Mutex, PoisonError};

use super::unique_number;
use crate::run::context::{self, mode, with_checker};
use crate::seam::{CellNumber, Site};
use crate::seam::{Obstacle, Refusal};

/// A place in the text that borrows a shared value.
pub struct Borrowing {
    /// Its text is the variable, as the user has written it.
    pub site: &'static Site,
    /// The fields that lead to the part that is borrowed, each followed by a `:`.
    pub path: &'static str,
    /// Whether the file has a `Cell` or a `RefCell`, with which a `&` could change the copy.
    pub may_have_cell: bool,
}

pub(crate) struct Unstored {
    id: u64,
    address: usize,
    /// The variable, under a check.
    cell: Option<CellNumber>,
    by: &'static Borrowing,
    /// Until the method is called, its arguments may read the variable, as in `v.push(v.len())`.
    is_in_use: bool,
    /// Whether it is among those that are [`LASTING`].
    is_lasting: bool,
    /// Whether it can store its own part alone.
    has_carry: bool,
    /// Once the process has stored to other parts: the functions that move those, where known.
    beside: Option<Vec<Rc<dyn Any>>>,
}

/// A borrow whose process has taken a step since it began: its number, its variable and its place.
type Lasting = (u64, usize, &'static Site);

/// Those of all runs, and whether there are any.
static LASTING: Mutex<Vec<Lasting>> = Mutex::new(Vec::new());
static IS_ANY_LASTING: AtomicBool = AtomicBool::new(false);

fn with_lasting<R>(body: impl FnOnce(&mut Vec<Lasting>) -> R) -> R {
    let mut lasting = LASTING.lock().unwrap_or_else(PoisonError::into_inner);
    let result = body(&mut lasting);
    IS_ANY_LASTING.store(!lasting.is_empty(), Relaxed);
    result
}

/// In a run, the process takes a step while it has borrows.
#[cold]
pub(crate) fn before_step() {
    with_list(|list| {
        for copy in list.iter_mut().filter(|copy| copy.is_in_use) {
            if !std::mem::replace(&mut copy.is_lasting, true) {
                with_lasting(|lasting| lasting.push((copy.id, copy.address, copy.by.site)));
            }
        }
    });
}

/// In a run, fails if another process has this variable borrowed across its steps.
#[inline]
pub(crate) fn before_load(address: usize) {
    #[cold]
    fn look(address: usize) {
        let is_it = |&&(_, own, _): &&Lasting| own == address;
        let lasting = with_lasting(|lasting| lasting.iter().find(is_it).copied());
        if let Some((id, _, site)) = lasting
            && context::with_belongings(|own| own.unstored.iter().all(|own| own.id != id))
            && !std::thread::panicking()
        {
            refuse(read_too_early(&context::process_name(), site));
        }
    }
    if IS_ANY_LASTING.load(Relaxed) {
        look(address);
    }
}

/// The error for a process that reads a variable while another has it borrowed at this site.
pub fn read_too_early(
    process: &str,
    Site {
        file, line, text, ..
    }: &Site,
) -> String {
    format!(
        "{process} can read `{text}` while {file}:{line} has it borrowed for a change and takes other \
         steps, so it would miss that change. Put the whole borrow inside `atomic!`, or end it \
         before the next step, as by using an index or `std::mem::take`"
    )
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
pub(crate) fn add(
    address: usize,
    cell: Option<CellNumber>,
    by: &'static Borrowing,
    has_carry: bool,
) -> u64 {
    let id = unique_number();
    with_list(|list| {
        list.push(Unstored {
            id,
            address,
            cell,
            by,
            is_in_use: false,
            is_lasting: false,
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
        let copy = list.remove(position);
        if copy.is_lasting {
            with_lasting(|lasting| lasting.retain(|&(own, ..)| own != id));
        }
        copy.beside
    })
}

/// The call at this site has returned, and its result may hold the borrow. Beside the borrows
/// at the sites `with_neighbours`, the process itself uses other parts of the value.
#[inline]
pub fn goes_on(serial: u32, with_neighbours: &[u32]) {
    if are_any() {
        let lasting = with_list(|list| {
            let copy = list
                .iter_mut()
                .rfind(|copy| copy.by.site.serial == serial)?;
            copy.is_in_use = true;
            let is_alone = !copy.has_carry && !with_neighbours.contains(&serial);
            Some((copy.cell.filter(|_| is_alone)?, copy.by.site))
        });
        if let Some((cell, site)) = lasting {
            with_checker(|checker| checker.lend(cell, site));
        }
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
    refuse(reason);
}

/// The copy has changed although it was only borrowed with `&`.
#[cold]
pub(crate) fn fail_for_cell(
    Site {
        file, line, text, ..
    }: &Site,
) {
    refuse(format!(
        "{file}:{line} changes `{text}` through a `Cell` or a `RefCell` inside it, and only a copy \
         would get that change; give the shared value plain fields, and change them with `&mut`"
    ));
}

fn refuse(reason: String) {
    if with_checker(|checker| checker.refuse(Refusal::new(Obstacle::Borrowed, &reason))).is_none() {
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
