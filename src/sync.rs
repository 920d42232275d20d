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

/// In place of `std::sync::Mutex`.
///
/// ```
/// use cobegin::prelude::*;
/// use cobegin::sync::Mutex;
///
/// let count = Mutex::new(0);
/// co! { [_ in 0..3] *count.lock().unwrap() += 1 }
/// assert_eq!(count.into_inner().unwrap(), 3);
/// ```
///
pub use cobegin_runtime::sync::mutex::Mutex;

/// What [`Mutex::lock`] gives.
///
/// ```
/// let names = cobegin::sync::Mutex::new(Vec::new());
/// let mut guard = names.lock().unwrap();
/// guard.push("Ada");
/// assert!(names.try_lock().is_err());
/// drop(guard);
/// assert_eq!(*names.lock().unwrap(), ["Ada"]);
/// ```
///
pub use cobegin_runtime::sync::mutex::MutexGuard;

/// In place of `std::sync::RwLock`.
///
/// ```
/// use cobegin::prelude::*;
/// use cobegin::sync::RwLock;
///
/// let pair = RwLock::new((0, 0));
/// co! {
///     *pair.write().unwrap() = (1, 1)
///     || { let seen = pair.read().unwrap(); assert_eq!(seen.0, seen.1); }
/// }
/// ```
///
pub use cobegin_runtime::sync::rwlock::RwLock;

/// What [`RwLock::read`] gives.
///
/// ```
/// let lock = cobegin::sync::RwLock::new(7);
/// let guard = lock.read().unwrap();
/// assert!(*guard == 7 && lock.try_read().is_ok() && lock.try_write().is_err());
/// ```
///
pub use cobegin_runtime::sync::rwlock::RwLockReadGuard;

/// What [`RwLock::write`] gives.
///
/// ```
/// let lock = cobegin::sync::RwLock::new(7);
/// let mut guard = lock.write().unwrap();
/// *guard += 1;
/// assert!(lock.try_read().is_err());
/// ```
///
pub use cobegin_runtime::sync::rwlock::RwLockWriteGuard;

/// In place of `std::sync::Condvar`.
///
/// ```
/// use cobegin::prelude::*;
/// use cobegin::sync::{Condvar, Mutex};
///
/// let (is_ready, changed) = (Mutex::new(false), Condvar::new());
/// co! {
///     { *is_ready.lock().unwrap() = true; changed.notify_one(); }
///     || {
///         let mut ready = is_ready.lock().unwrap();
///         while !*ready { ready = changed.wait(ready).unwrap(); }
///     }
/// }
/// ```
///
pub use cobegin_runtime::sync::condvar::Condvar;

/// What [`Condvar::wait_timeout`] gives beside the guard.
///
/// ```
/// use cobegin::sync::{Condvar, Mutex};
///
/// let (mutex, silent) = (Mutex::new(()), Condvar::new());
/// let limit = std::time::Duration::from_millis(1);
/// let (_guard, result) = silent.wait_timeout(mutex.lock().unwrap(), limit).unwrap();
/// assert!(result.timed_out());
/// ```
///
pub use cobegin_runtime::sync::condvar::WaitTimeoutResult;

/// `std::sync::atomic`, in a form that can be checked. Each ordering is `SeqCst`, unless a check
/// has a relaxed [`Memory`](crate::Memory).
pub mod atomic {
    #[doc(no_inline)]
    pub use std::sync::atomic::{Ordering, compiler_fence};

    /// The type behind all the names of this module.
    ///
    /// ```
    /// use cobegin::prelude::*;
    /// use cobegin::sync::atomic::{AtomicUsize, Ordering::SeqCst};
    ///
    /// let count = AtomicUsize::new(0);
    /// co! { [_ in 0..3] { count.fetch_add(1, SeqCst); } }
    /// assert_eq!(count.load(SeqCst), 3);
    /// ```
    ///
    pub use cobegin_runtime::sync::atomic::Atomic;

    /// In place of `std::sync::atomic::fence`.
    ///
    /// ```
    /// use cobegin::sync::atomic::{AtomicBool, Ordering, fence};
    ///
    /// let is_ready = AtomicBool::new(false);
    /// fence(Ordering::Release);
    /// is_ready.store(true, Ordering::Relaxed);
    /// ```
    ///
    pub use cobegin_runtime::sync::ordering::fence;

    macro_rules! atomics {
        ($($name:ident: $value:ty),*) => {$(
            #[doc = concat!("An [`Atomic`] `", stringify!($value), "`.")]
            ///
            /// ```
            #[doc = concat!("use cobegin::sync::atomic::{", stringify!($name), ", Ordering};")]
            ///
            #[doc = concat!("let atomic = ", stringify!($name), "::new(true.into());")]
            #[doc = concat!("let zero = ", stringify!($value), "::default();")]
            /// assert_ne!(atomic.swap(zero, Ordering::SeqCst), zero);
            /// ```
            pub type $name = Atomic<$value>;
        )*};
    }

    atomics!(AtomicBool: bool);
    atomics!(AtomicI8: i8, AtomicI16: i16, AtomicI32: i32, AtomicI64: i64, AtomicIsize: isize);
    atomics!(AtomicU8: u8, AtomicU16: u16, AtomicU32: u32, AtomicU64: u64, AtomicUsize: usize);
}
