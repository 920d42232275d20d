//! The user's files that the checked program has come to so far.

use std::cell::RefCell;

use crate::seam::{File, Listing, Makeup};

thread_local! {
    static SEEN: RefCell<Vec<&'static Listing>> = const { RefCell::new(Vec::new()) };
}

/// Adds a listing's file, and tells whether it is new.
pub(super) fn add(listing: &'static Listing) -> bool {
    SEEN.with_borrow_mut(|seen| {
        let is_new = seen.iter().all(|known| known.file != listing.file);
        if is_new {
            seen.push(listing);
        }
        is_new
    })
}

fn find<T>(ask: impl Fn(&'static File) -> Option<T>) -> Option<T> {
    SEEN.with_borrow(|seen| seen.iter().find_map(|listing| ask(listing.around)))
}

/// The makeup of the type with this full path, if one of the files defines it.
pub(super) fn makeup(path: &str) -> Option<&'static Makeup> {
    find(|file| file.makeup(path))
}

/// Whether one of the files looks at an address.
pub(super) fn compares_addresses() -> bool {
    find(|file| file.compares_addresses.then_some(())).is_some()
}
