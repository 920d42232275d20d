//! Fork and join.

use std::cell::{Cell, RefCell};
use std::marker::PhantomData;
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering::SeqCst};
use std::thread::JoinHandle;

use parking_lot::Mutex;

use crate::action;
use crate::context::{self, is_checking, with_checker};
use crate::run::{Stop, in_run};
use crate::seam::{Group, Label, Role};
use crate::seat::Seat;
use crate::start::{self, AsProcesses};

type Body<'env> = Box<dyn FnOnce() + Send + 'env>;

struct Child<'env> {
    name: String,
    body: Mutex<Option<Body<'env>>>,
    ended: AtomicBool,
}

impl Group for Child<'_> {
    fn count(&self) -> usize {
        1
    }

    fn describe(&self, _: usize) -> (String, Role) {
        (self.name.clone(), Role::Forked)
    }

    fn run(&self, _: usize) {
        let body = self.body.lock().take();
        body.expect("each process starts once")();
    }
}

enum Started {
    Thread(JoinHandle<()>),
    Checked(u32),
}

type Running<'env> = (Arc<Child<'env>>, Started);

/// A place to fork processes, all of which are joined before it ends. See [`forking`].
pub struct Forks<'env> {
    children: RefCell<Vec<Option<Running<'env>>>>,
    invariant: PhantomData<Cell<&'env ()>>,
}

/// A forked process. Joining it gives its result.
pub struct Forked<'forks, 'env, R> {
    forks: &'forks Forks<'env>,
    index: usize,
    result: Arc<Mutex<Option<R>>>,
}

/// Lets `body` fork processes that borrow the caller's locals, and joins those that it leaves.
pub fn forking<'env, R>(body: impl FnOnce(&Forks<'env>) -> R) -> R {
    in_run(|_| body(&Forks::__new()))
}

impl<'env> Forks<'env> {
    /// Only for the macros, which keep the value in a hidden local, so that it cannot be leaked.
    #[doc(hidden)]
    pub fn __new() -> Self {
        Forks { children: RefCell::default(), invariant: PhantomData }
    }

    /// Starts `body` beside the caller, as a process called `name`.
    #[track_caller]
    pub fn fork<R: Send + 'env>(&self, name: &str, body: impl FnOnce() -> R + Send + 'env) -> Forked<'_, 'env, R> {
        action::forbid_in_action("fork");
        let (result, label) = (Arc::new(Mutex::new(None)), Label::here(&"fork"));
        let slot = result.clone();
        let body: Body<'env> = Box::new(move || {
            let value = body();
            *slot.lock() = Some(value);
        });
        let child =
            Arc::new(Child { name: name.to_owned(), body: Mutex::new(Some(body)), ended: AtomicBool::new(false) });
        let started = context::with_process(|parent| {
            let parent = parent.expect("`fork` belongs inside a program or a process");
            if is_checking() {
                return with_checker(|checker| {
                    Started::Checked(checker.spawn(label, &AsProcesses { parent, group: &*child }))
                });
            }
            let (run, heritage, own) =
                (parent.run, parent.heritage_of(self.children.borrow().len() + 1), Seat::with(Arc::clone));
            let child = child.clone();
            run.threads.fetch_add(1, SeqCst);
            let life = move || {
                start::run_on_this_thread(run, heritage, &*child, 0);
                child.ended.store(true, SeqCst);
                own.signal.fire();
            };
            // SAFETY: `Forks` joins the thread when it is dropped, which is within both `'env` and
            // the parent's life, and it is never leaked: see `forking` and `__new`.
            let spawned = unsafe { start::thread(name).spawn_unchecked(life) };
            spawned.inspect_err(|error| start::out_of_threads(run, name, error)).ok().map(Started::Thread)
        });
        self.children.borrow_mut().push(started.map(|started| (child, started)));
        Forked { forks: self, index: self.children.borrow().len() - 1, result }
    }

    fn join(&self, index: usize) {
        let Some((child, started)) = self.children.borrow_mut()[index].take() else { return };
        match started {
            Started::Thread(thread) => {
                Seat::with(|seat| seat.join(|| child.ended.load(SeqCst)));
                _ = thread.join();
            }
            Started::Checked(ticket) => {
                in_run(|parent| with_checker(|checker| checker.join(ticket, &AsProcesses { parent, group: &*child })));
            }
        }
    }
}

impl<R> Forked<'_, '_, R> {
    /// Waits for the process to end, and returns its result.
    #[track_caller]
    pub fn join(self) -> R {
        action::forbid_in_action("join");
        self.forks.join(self.index);
        in_run(|parent| parent.after_join());
        let result = self.result.lock().take();
        result.expect("a process that was not cancelled has a result")
    }
}

impl Drop for Forks<'_> {
    fn drop(&mut self) {
        let count = self.children.get_mut().len();
        if std::thread::panicking() && !is_checking() && self.children.get_mut().iter().any(Option::is_some) {
            in_run(|parent| {
                if !parent.is_cancelled() {
                    parent.run.stop(Stop::Unwinding);
                }
            });
        }
        (0..count).for_each(|index| self.join(index));
        if !is_checking() {
            in_run(|parent| {
                parent.run.resume_after_unwinding();
                parent.after_join();
            });
        }
    }
}
