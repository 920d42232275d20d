//! Fork and join.

use std::cell::RefCell;
use std::collections::BTreeMap;
use std::sync::Arc;
use std::sync::atomic::{AtomicUsize, Ordering::SeqCst};

use parking_lot::Mutex;

use crate::action;
use crate::process::start::{self, AsProcesses};
use crate::raw::scope::Lender;
pub use crate::raw::scope::Scope;
use crate::run::context::{self, Process, is_checking, with_checker};
use crate::run::crew::seat::Seat;
use crate::run::in_run;
use crate::run::state::Stop;
use crate::run::threads::{self, Permit};
use crate::seam::{Group, Label, Role, Ticket};

type Body<'env> = Box<dyn FnOnce() + Send + 'env>;

struct Child<'env> {
    name: String,
    body: Mutex<Option<Body<'env>>>,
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

/// A process that the checker runs when it is joined.
struct Checked<'env> {
    child: Child<'env>,
    ticket: Ticket,
    /// Its place among its parent's live forks.
    position: usize,
}

/// A place to fork processes, all of which are joined before it ends. See [`forking`].
pub struct Forks<'env> {
    lender: Lender<'env>,
    /// In a run, how many threads have not ended. Nothing else is kept of a process that has.
    running: Arc<AtomicUsize>,
    /// Under a check, the processes that are not joined, in the order in which they were forked.
    checked: RefCell<BTreeMap<u64, Checked<'env>>>,
    unjoined: std::cell::Cell<usize>,
}

/// A forked process. Joining it gives its result.
pub struct Forked<'forks, 'env, R> {
    forks: &'forks Forks<'env>,
    number: u64,
    /// 1 until its thread has ended.
    running: Arc<AtomicUsize>,
    result: Arc<Mutex<Option<R>>>,
}

/// Lets `body` fork processes that borrow the caller's locals, and joins those that it leaves.
pub fn forking<'env, R>(body: impl FnOnce(&Forks<'env>) -> R) -> R {
    in_run(|_| Scope::around(|scope| body(&Forks::__within(scope))))
}

/// Counts a thread until it ends, however that comes, and then wakes its parent.
struct Running {
    counts: [Arc<AtomicUsize>; 2],
    parent: Arc<Seat>,
}

impl Drop for Running {
    fn drop(&mut self) {
        for count in &self.counts {
            count.fetch_sub(1, SeqCst);
        }
        self.parent.signal.fire();
    }
}

impl<'env> Forks<'env> {
    #[doc(hidden)]
    pub fn __within(scope: &Scope<'env>) -> Self {
        Forks {
            lender: scope.lender(),
            running: Arc::default(),
            checked: RefCell::default(),
            unjoined: 0.into(),
        }
    }

    /// Starts `body` beside the caller, as a process called `name`.
    #[track_caller]
    pub fn fork<R: Send + 'env>(
        &self,
        name: &str,
        body: impl FnOnce() -> R + Send + 'env,
    ) -> Forked<'_, 'env, R> {
        self.__fork(Label::here(&"fork"), name, body)
    }

    /// The same, at the file and the line of `label`.
    #[doc(hidden)]
    #[track_caller]
    pub fn __fork<R: Send + 'env>(
        &self,
        label: Label<'_>,
        name: &str,
        body: impl FnOnce() -> R + Send + 'env,
    ) -> Forked<'_, 'env, R> {
        action::forbid_in_action("fork");
        let number = crate::run::belongings::unique_number();
        let forked = Forked {
            forks: self,
            number,
            running: Arc::default(),
            result: Arc::new(Mutex::new(None)),
        };
        let result = forked.result.clone();
        let body: Body<'env> = Box::new(move || {
            let value = body();
            *result.lock() = Some(value);
        });
        let child = Child {
            name: name.to_owned(),
            body: Mutex::new(Some(body)),
        };
        context::with_process(|parent| {
            let parent = parent.expect("`fork` belongs inside a program or a process");
            let position = parent.belongings(|own| own.forks);
            let group = AsProcesses {
                parent,
                group: &child,
                first: position,
            };
            match with_checker(|checker| checker.spawn(label, &group)) {
                Some(ticket) => {
                    _ = self.checked.borrow_mut().insert(
                        number,
                        Checked {
                            child,
                            ticket,
                            position,
                        },
                    )
                }
                None => self.start_thread(parent, (child, position), &forked.running, label),
            }
            parent.belongings(|own| own.forks += 1);
            self.unjoined.set(self.unjoined.get() + 1);
            parent.after_join();
        });
        forked
    }

    fn start_thread(
        &self,
        parent: &Process<'_>,
        (child, position): (Child<'env>, usize),
        own_count: &Arc<AtomicUsize>,
        label: Label<'_>,
    ) {
        let run = parent.run.clone();
        let heritage = parent.heritage_of(position);
        let name = child.name.clone();
        let counts = [self.running.clone(), own_count.clone()];
        for count in &counts {
            count.fetch_add(1, SeqCst);
        }
        let running = Running {
            counts,
            parent: Seat::with(Arc::clone),
        };
        run.threads.fetch_add(1, SeqCst);
        let job = self.lender.job(Box::new(move || {
            start::run_on_this_thread(&run, &heritage, &child, 0)
        }));
        let spawn = |permit: Permit| {
            threads::builder(&name).spawn(move || {
                let _kept = (running, permit);
                job.run();
            })
        };
        if let Err(error) = Permit::wait_for_one().and_then(spawn) {
            start::out_of_threads(parent.run, &name, label, &error);
        }
    }

    fn join_checked(
        &self,
        Checked {
            child,
            ticket,
            position,
        }: Checked<'env>,
    ) {
        in_run(|parent| {
            with_checker(|checker| {
                checker.join(
                    ticket,
                    &AsProcesses {
                        parent,
                        group: &child,
                        first: position,
                    },
                )
            })
        });
    }

    fn count_joined(&self, count: usize) {
        self.unjoined.set(self.unjoined.get() - count);
        context::with_belongings(|own| own.forks = own.forks.saturating_sub(count));
    }
}

impl<R> Forked<'_, '_, R> {
    /// Waits for the process to end, and returns its result.
    #[track_caller]
    pub fn join(self) -> R {
        self.__try_join()
            .expect("a process that was not cancelled has a result")
    }

    /// The same for a process that may stop by returning, and then gets nothing.
    #[doc(hidden)]
    #[track_caller]
    pub fn __try_join(self) -> Option<R> {
        action::forbid_in_action("join");
        let checked = self.forks.checked.borrow_mut().remove(&self.number);
        match checked {
            Some(checked) => self.forks.join_checked(checked),
            None => Seat::with(|seat| seat.join(|| self.running.load(SeqCst) == 0)),
        }
        self.forks.count_joined(1);
        in_run(|parent| parent.after_join());
        self.result.lock().take()
    }
}

impl Drop for Forks<'_> {
    fn drop(&mut self) {
        for checked in self.checked.take().into_values() {
            self.join_checked(checked);
        }
        self.count_joined(self.unjoined.get());
        if is_checking() {
            return;
        }
        in_run(|parent| {
            if std::thread::panicking() && self.running.load(SeqCst) > 0 && !parent.is_cancelled() {
                parent.run.stop(Stop::Unwinding);
            }
            Seat::with(|seat| seat.join(|| self.running.load(SeqCst) == 0));
            parent.run.resume_after_unwinding();
            parent.after_join();
        });
    }
}
