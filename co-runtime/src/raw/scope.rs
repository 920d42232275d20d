//! Lets other threads use closures that borrow, for as long as a local lives.

use std::cell::Cell;
use std::marker::PhantomData;
use std::sync::Arc;

use parking_lot::{Condvar, Mutex};

/// Dropping it ends the loans that were made through it, and waits for those that are in use.
pub struct Scope<'env>(Lender<'env>);

/// Makes loans for a [`Scope`]. It may outlive that, or be leaked: later loans are refused.
#[derive(Clone)]
pub(crate) struct Lender<'env> {
    door: Arc<Door>,
    invariant: PhantomData<Cell<&'env ()>>,
}

#[derive(Default)]
struct Door {
    state: Mutex<DoorState>,
    emptied: Condvar,
}

#[derive(Default)]
struct DoorState {
    is_closed: bool,
    users: usize,
}

/// Keeps a scope from ending.
struct User(Arc<Door>);

impl User {
    fn enter(door: &Arc<Door>) -> Option<User> {
        let mut state = door.state.lock();
        if state.is_closed {
            return None;
        }
        state.users += 1;
        Some(User(door.clone()))
    }
}

impl Drop for User {
    fn drop(&mut self) {
        let mut state = self.0.state.lock();
        state.users -= 1;
        if state.users == 0 {
            self.0.emptied.notify_all();
        }
    }
}

impl<'env> Scope<'env> {
    /// A scope for the macros, which cannot put the rest of a block in a closure.
    ///
    /// # Safety
    /// It must be dropped, not leaked. The macros keep it in a local that no other code can name,
    /// and never where an `.await` could put that local in a future.
    pub unsafe fn new() -> Self {
        Scope(Lender {
            door: Arc::default(),
            invariant: PhantomData,
        })
    }

    /// A scope that lasts as long as `body`.
    pub fn around<R>(body: impl FnOnce(&Scope<'env>) -> R) -> R {
        // SAFETY: `body` only borrows it, so it is dropped here.
        body(&unsafe { Scope::new() })
    }

    pub(crate) fn lender(&self) -> Lender<'env> {
        self.0.clone()
    }
}

impl Drop for Scope<'_> {
    fn drop(&mut self) {
        let door = &self.0.door;
        let mut state = door.state.lock();
        state.is_closed = true;
        door.emptied.wait_while(&mut state, |state| state.users > 0);
    }
}

type Work<'env> = Box<dyn FnOnce() + Send + 'env>;
type Test<'env> = dyn Fn() -> bool + Sync + 'env;

/// Work that its scope waits for, until it has been done or dropped.
pub(crate) struct Job {
    // The fields are dropped in this order.
    work: Option<Work<'static>>,
    _user: User,
}

impl Job {
    pub(crate) fn run(mut self) {
        if let Some(work) = self.work.take() {
            work();
        }
    }
}

/// A condition that can be tested until its scope ends.
pub(crate) struct Loan {
    door: Arc<Door>,
    test: std::ptr::NonNull<Test<'static>>,
}

// SAFETY: the pointer stands for a shared reference to a `Sync` closure.
unsafe impl Send for Loan {}
// SAFETY: as for `Send`.
unsafe impl Sync for Loan {}

impl Loan {
    /// The condition's value, or `None` once its scope has ended.
    pub(crate) fn test(&self) -> Option<bool> {
        let _user = User::enter(&self.door)?;
        // SAFETY: the scope cannot end while it has a user, and the closure outlives the scope.
        Some(unsafe { self.test.as_ref() }())
    }
}

impl<'env> Lender<'env> {
    pub(crate) fn job(&self, work: Work<'env>) -> Job {
        let user = User::enter(&self.door).expect("a process is forked within its scope");
        // SAFETY: only the lifetime changes. The scope ends within `'env`, and not before the job
        // has dropped its user, which it does after the work.
        let work = unsafe { std::mem::transmute::<Work<'env>, Work<'static>>(work) };
        Job {
            work: Some(work),
            _user: user,
        }
    }

    pub(crate) fn lend(&self, test: &'env Test<'env>) -> Loan {
        // SAFETY: only the lifetime changes, and `Loan::test` uses the pointer only within the
        // scope.
        let test = unsafe {
            std::mem::transmute::<&'env Test<'env>, std::ptr::NonNull<Test<'static>>>(test)
        };
        Loan {
            door: self.door.clone(),
            test,
        }
    }
}
