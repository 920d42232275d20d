//! What the current thread is doing: its mode, its process, its run and its checker.

use std::cell::{Cell, RefCell};
use std::sync::Arc;
use std::sync::atomic::Ordering::Relaxed;
use std::sync::atomic::{AtomicBool, AtomicUsize};

use crate::raw::Borrowing;
use crate::raw::current::Current;
use crate::run::belongings::Belongings;
use crate::run::state::Run;
use crate::run::threads::{self, Lasting, lasting};
use crate::seam::{Checker, Group, Pid};

/// Reasons for an access to leave its fast path.
pub(crate) mod mode {
    pub(crate) const ACTION: u8 = 1;
    pub(crate) const CHECK: u8 = 2;
    pub(crate) const SHAKE: u8 = 4;
    pub(crate) const COUNT: u8 = 8;
    pub(crate) const PROCESSOR: u8 = 16;
    pub(crate) const BORROW: u8 = 32;
    pub(crate) const REHEARSAL: u8 = 64;
}

struct AnyProcess;

impl Borrowing for AnyProcess {
    type For<'a> = Process<'a>;
}

struct AnyChecker;

impl Borrowing for AnyChecker {
    type For<'a> = dyn Checker + 'a;
}

thread_local! {
    static MODE: Cell<u8> = const { Cell::new(0) };
    static PROCESS: Current<AnyProcess> = const { Current::empty() };
    static CHECKER: Current<AnyChecker> = const { Current::empty() };
    /// Outside any run, the thread itself counts as a process.
    static BELONGINGS: Lasting<Option<Box<Belongings>>> = const { lasting(None) };
}

/// Counts what stores and loop heads must look at: stopping runs, and invariants.
static ALERTS: AtomicUsize = AtomicUsize::new(0);

/// Keeps stores and loop heads on their slow path while it lives.
pub(crate) struct Alert(());

impl Alert {
    pub(crate) fn raise() -> Self {
        ALERTS.fetch_add(1, Relaxed);
        Alert(())
    }

    #[inline(always)]
    pub(crate) fn is_raised() -> bool {
        ALERTS.load(Relaxed) != 0
    }
}

impl Drop for Alert {
    fn drop(&mut self) {
        ALERTS.fetch_sub(1, Relaxed);
    }
}

#[inline(always)]
pub(crate) fn mode() -> u8 {
    MODE.get()
}

#[inline]
pub(crate) fn set_mode(bit: u8, on: bool) {
    MODE.set(if on {
        MODE.get() | bit
    } else {
        MODE.get() & !bit
    });
}

#[inline(always)]
fn in_mode<R>(mode: u8, body: impl FnOnce() -> R) -> R {
    struct Restore(u8);
    impl Drop for Restore {
        #[inline(always)]
        fn drop(&mut self) {
            MODE.set(self.0);
        }
    }
    let _restore = Restore(MODE.replace(mode));
    body()
}

/// A running process. It lives on the stack of the thread that runs it, and may stand for one
/// arm of a `co` after another.
pub(crate) struct Process<'a> {
    pub(crate) run: &'a Arc<Run>,
    /// Its group; `None` for the program itself.
    pub(crate) group: Option<&'a dyn Group>,
    pub(crate) index: Cell<usize>,
    pub(crate) heritage: &'a Heritage,
    /// Most processes never have any.
    belongings: RefCell<Option<Box<Belongings>>>,
    has_belongings: Cell<bool>,
}

/// What a process passes on to those that it starts.
#[derive(Clone, Default)]
pub(crate) struct Heritage {
    /// Set when the daemon that it is part of must end.
    pub(crate) dismissed: Option<Arc<AtomicBool>>,
    /// The index of its modelled processor.
    pub(crate) processor: Option<usize>,
}

impl<'a> Process<'a> {
    #[inline]
    pub(crate) fn new(
        run: &'a Arc<Run>,
        group: Option<&'a dyn Group>,
        index: usize,
        heritage: &'a Heritage,
    ) -> Self {
        Process {
            run,
            group,
            index: Cell::new(index),
            heritage,
            belongings: RefCell::new(None),
            has_belongings: Cell::new(false),
        }
    }

    /// Becomes another member of its group, which has nothing of the last one's.
    #[inline(always)]
    pub(crate) fn become_member(&self, index: usize) {
        #[cold]
        fn discard(process: &Process<'_>) {
            process.belongings.take();
            process.has_belongings.set(false);
        }
        self.index.set(index);
        if self.has_belongings.get() {
            discard(self);
        }
    }

    pub(crate) fn name(&self) -> String {
        self.group.map_or_else(
            || "main".to_owned(),
            |group| group.describe(self.index.get()).0,
        )
    }

    /// `body` runs no code of the user's.
    #[inline]
    pub(crate) fn belongings<R>(&self, body: impl FnOnce(&mut Belongings) -> R) -> R {
        self.has_belongings.set(true);
        body(self.belongings.borrow_mut().get_or_insert_default())
    }

    /// Makes this the thread's process during `body`.
    #[inline]
    pub(crate) fn enter<R>(&self, body: impl FnOnce() -> R) -> R {
        let shake = if self.run.settings.shake {
            mode::SHAKE
        } else {
            0
        };
        let processor = if self.heritage.processor.is_some() {
            mode::PROCESSOR
        } else {
            0
        };
        let kept = MODE.get() & (mode::CHECK | mode::ACTION);
        in_mode(kept | shake | processor, || {
            PROCESS.with(|current| current.hold(Some(self), body))
        })
    }

    /// Like [`Process::enter`], for a thread that is in no run and goes on as the same process.
    pub(crate) fn enter_as_the_thread<R>(&self, body: impl FnOnce() -> R) -> R {
        struct HandBack<'p, 'a>(&'p Process<'a>);
        impl Drop for HandBack<'_, '_> {
            fn drop(&mut self) {
                if let Some(belongings) = self.0.belongings.take() {
                    set_mode(mode::COUNT, !belongings.counters.is_empty());
                    thread_belongings(|own| *own = *belongings);
                }
            }
        }
        let counts = MODE.get() & mode::COUNT != 0;
        self.belongings.replace(BELONGINGS.with(|own| {
            own.borrow_mut()
                .as_deref_mut()
                .map(std::mem::take)
                .map(Box::new)
        }));
        let _hand_back = HandBack(self);
        self.enter(|| {
            set_mode(mode::COUNT, counts);
            body()
        })
    }
}

#[inline]
pub(crate) fn with_process<R>(body: impl FnOnce(Option<&Process<'_>>) -> R) -> R {
    PROCESS.with(|current| current.with(body))
}

pub(crate) fn process_name() -> String {
    with_process(|process| process.map_or_else(|| "main".to_owned(), Process::name))
}

fn thread_belongings<R>(body: impl FnOnce(&mut Belongings) -> R) -> R {
    let first = || {
        threads::at_exit(|| BELONGINGS.with(|own| drop(own.take())));
        Box::default()
    };
    BELONGINGS.with(|own| body(own.borrow_mut().get_or_insert_with(first)))
}

/// What belongs to the current process. `body` runs no code of the user's.
#[inline]
pub(crate) fn with_belongings<R>(body: impl FnOnce(&mut Belongings) -> R) -> R {
    with_process(|process| match process {
        Some(process) => process.belongings(body),
        None => thread_belongings(body),
    })
}

/// Tells the current process from every other.
pub(crate) fn pid() -> Pid {
    with_checker(|checker| checker.process())
        .unwrap_or_else(|| Pid(with_belongings(|own| own.id())))
}

#[inline(always)]
pub(crate) fn is_checking() -> bool {
    mode() & mode::CHECK != 0
}

/// Calls `body` if this thread is being checked.
#[inline]
pub(crate) fn with_checker<R>(body: impl FnOnce(&dyn Checker) -> R) -> Option<R> {
    CHECKER.with(|current| current.with(|checker| checker.map(body)))
}

/// Like [`with_checker`], but the user's code that `body` runs is not part of the checked program.
pub(crate) fn beside_program<R>(body: impl FnOnce(&dyn Checker) -> R) -> Option<R> {
    with_checker(|checker| {
        CHECKER.with(|current| current.hold(None, || in_mode(0, || body(checker))))
    })
}

/// Runs code that is no part of the current process, such as an invariant's condition.
pub(crate) fn as_bystander<R>(body: impl FnOnce() -> R) -> R {
    with_process(|process| {
        let Some(process) = process else {
            return body();
        };
        let bystander = Process::new(
            process.run,
            process.group,
            process.index.get(),
            process.heritage,
        );
        bystander.enter(body)
    })
}

/// Routes every action of `body` to `checker`.
pub(crate) fn under_checker<R>(checker: &dyn Checker, body: impl FnOnce() -> R) -> R {
    CHECKER.with(|current| current.hold(Some(checker), || in_mode(mode::CHECK, body)))
}
