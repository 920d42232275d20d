//! `std::sync`'s locks and atomics, in a form that can be checked. Only the import changes.
//!
//! ```
//! use cobegin::prelude::*;
//! use cobegin::sync::Mutex; // in place of `std::sync::Mutex`
//!
//! let report = cobegin::check(|| {
//!     let balance = Mutex::new(0);
//!     co! { [_ in 0..2] {
//!         let old = *balance.lock().unwrap();
//!         *balance.lock().unwrap() = old + 1;
//!     } }
//!     assert_eq!(*balance.lock().unwrap(), 2);
//! });
//! assert_eq!(report.verdict, cobegin::Verdict::Violated);
//! ```
//!
//! Two things differ at once. A lock's data must be a [`Value`](crate::Value), so give it
//! `#[derive(Clone, PartialEq, Debug)]`. And `new` is not `const`, so make what was a `static`
//! inside the program, and pass it on by reference. The manual's `library.md` has the rest.

#[doc(no_inline)]
pub use std::sync::{Arc, LockResult, PoisonError, TryLockError, TryLockResult, Weak};

pub use cobegin_runtime::sync::condvar::{Condvar, WaitTimeoutResult};
pub use cobegin_runtime::sync::mutex::{Mutex, MutexGuard};
pub use cobegin_runtime::sync::rwlock::{RwLock, RwLockReadGuard, RwLockWriteGuard};

/// `std::sync::atomic`, in a form that can be checked. Each ordering is `SeqCst`, unless a check
/// has a relaxed [`Memory`](crate::Memory).
pub mod atomic {
    #[doc(no_inline)]
    pub use std::sync::atomic::{Ordering, compiler_fence};

    pub use cobegin_runtime::sync::atomic::Atomic;
    pub use cobegin_runtime::sync::ordering::fence;

    macro_rules! atomics {
        ($($name:ident: $value:ty),*) => {$(
            #[doc = concat!("An [`Atomic`] `", stringify!($value), "`.")]
            pub type $name = Atomic<$value>;
        )*};
    }

    atomics!(AtomicBool: bool);
    atomics!(AtomicI8: i8, AtomicI16: i16, AtomicI32: i32, AtomicI64: i64, AtomicIsize: isize);
    atomics!(AtomicU8: u8, AtomicU16: u16, AtomicU32: u32, AtomicU64: u64, AtomicUsize: usize);
}
