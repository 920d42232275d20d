//! All of the project's `unsafe` code, but for the calls into the operating system in `system`.
//!
//! Each module here is sound by itself, whatever its callers do and whatever code of the user's
//! they run: a `Clone` or a `Drop` that comes back in, a panic, or `mem::forget`. The one exception
//! is [`Scope::new`](scope::Scope::new), which is therefore an `unsafe fn`.
//!
//! It may use `seam` and `system`.

#![allow(unsafe_code, reason = "this is where it lives")]

pub(crate) mod board;
pub(crate) mod cast;
pub(crate) mod cell;
pub(crate) mod current;
pub(crate) mod detach;
#[forbid(unsafe_code)]
pub(crate) mod protocol;
pub(crate) mod scope;

/// A type with one lifetime, which `board` and `current` forget while a borrow keeps the value
/// alive.
pub(crate) trait Borrowing {
    type For<'a>: ?Sized;
}

/// Forgets the lifetime inside a value. The pointer is only good for as long as the borrow lasts.
#[inline(always)]
fn erase<'a, B: Borrowing>(value: &B::For<'a>) -> std::ptr::NonNull<B::For<'static>> {
    let pointer = std::ptr::NonNull::from(value);
    // SAFETY: the two pointer types differ in a lifetime alone, so they have one layout.
    unsafe { std::mem::transmute_copy(&pointer) }
}
