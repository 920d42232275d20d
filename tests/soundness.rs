//! The user's code may come back into the runtime, panic or leak anywhere. `.ci/run` also runs these
//! under valgrind, which sees a use of freed memory that no assertion would.

#![forbid(unsafe_code)]

mod common;

use std::cell::RefCell;
use std::panic::{AssertUnwindSafe, catch_unwind, panic_any};
use std::sync::atomic::{AtomicBool, AtomicI64, Ordering::SeqCst};
use std::sync::{Arc, LazyLock, mpsc};

use cobegin::prelude::*;
use cobegin::{Channel, Check, Verdict, forking};
use common::{check, fails, passes, within_deadline};

/// Runs a closure when it is dropped.
struct OnDrop<F: FnMut()>(F);

impl<F: FnMut()> Drop for OnDrop<F> {
    fn drop(&mut self) {
        self.0();
    }
}

#[test]
fn a_payload_whose_destructor_panics_does_not_end_a_co_early() {
    within_deadline(|| {
        let (dropped, has_been_dropped) = mpsc::channel();
        let (started, has_started) = mpsc::channel();
        let (cancelled, is_cancelled) = mpsc::channel();
        let sum = AtomicI64::new(0);
        let job = || {
            let data = vec![7; 4];
            let slice = data.as_slice();
            shared! { bool never; int ready; }
            let grumpy = OnDrop(move || {
                dropped.send(()).unwrap();
                panic!("dropped")
            });
            let second = move || {
                is_cancelled.recv().unwrap();
                panic_any(grumpy)
            };
            let read = || {
                let waits = has_been_dropped;
                started.send(()).unwrap();
                waits.recv().unwrap();
                sum.store(slice.iter().sum(), SeqCst)
            };
            let first = move || {
                has_started.into_iter().next();
                panic!("first")
            };
            let witness = OnDrop(move || cancelled.send(()).unwrap());
            co! { second() || read() || { let _witness = witness; ready = 1; atomic!(await never) } || { atomic!(await ready == 1); first() } }
        };
        let message = catch_unwind(AssertUnwindSafe(job))
            .unwrap_err()
            .downcast::<String>()
            .unwrap();
        assert!(
            message.contains("first") && sum.load(SeqCst) == 28,
            "{message}"
        );
    });
}

#[test]
fn a_leaked_fork_is_still_awaited() {
    within_deadline(|| {
        let sum = AtomicI64::new(0);
        let data = vec![7; 4];
        let (sender, receiver) = mpsc::channel();
        let (sum, slice) = (&sum, data.as_slice());
        forking(|forks| {
            std::mem::forget(forks.fork("reader", move || {
                receiver
                    .recv()
                    .map(|()| sum.store(slice.iter().sum(), SeqCst))
            }));
            sender.send(()).unwrap();
        });
        drop(data);
        assert_eq!(sum.load(SeqCst), 28);
    });
}

#[test]
fn a_fork_outlives_the_run_in_which_it_was_made() {
    within_deadline(|| {
        let (sender, receiver) = mpsc::channel();
        let receiver = RefCell::new(Some(receiver));
        let counted = &Shared::new(0);
        forking(|forks| {
            let inner = || {
                let receiver = receiver.take().unwrap();
                forks.fork("late", move || receiver.recv().map(|()| FA(counted, 1)));
            };
            cobegin_runtime::run::execute(Default::default(), &inner);
            sender.send(()).unwrap();
        });
        assert_eq!(counted.get(), 1);
    });
}

static NOTE: LazyLock<Shared<Note>> = LazyLock::new(|| Shared::new(Note(vec![7; 4])));

#[derive(Debug, PartialEq)]
struct Note(Vec<i64>);

impl Clone for Note {
    fn clone(&self) -> Self {
        let items = self.0.as_slice();
        NOTE.set(Note(Vec::new()));
        Note(items.to_vec())
    }
}

#[test]
fn a_clone_that_stores_to_its_own_variable_panics_with_the_cause() {
    let cause = ["in the middle of an access to itself", "Note"];
    fails(&cause, || _ = NOTE.get());
    fails(&cause, || _ = atomic!(NOTE.get()));
}

static SHELF: LazyLock<Shared<(Loud, i64)>> = LazyLock::new(|| Shared::new((Loud(None), 0)));

/// Its destructor replaces the variable that it lies in.
#[derive(Clone, Debug, PartialEq)]
struct Loud(Option<String>);

impl Drop for Loud {
    fn drop(&mut self) {
        if let Some(text) = &self.0 {
            SHELF.set((Loud(None), text.len() as i64));
        }
    }
}

#[test]
fn a_destructor_may_store_to_the_variable_that_it_has_left() {
    passes(|| {
        SHELF.set((Loud(Some("four".to_owned())), 0));
        SHELF.set((Loud(None), 0));
        assert_eq!(SHELF.get().1, 4);
    });
}

#[derive(Debug)]
struct Counted(Arc<Shared<i64>>);

impl PartialEq for Counted {
    fn eq(&self, _: &Self) -> bool {
        FA(&self.0, 0) >= 0
    }
}

impl Clone for Counted {
    fn clone(&self) -> Self {
        FA(&self.0, 1);
        Counted(self.0.clone())
    }
}

#[test]
fn a_clone_and_a_comparison_may_use_other_variables() {
    passes(|| {
        let copies = Arc::new(Shared::new(0));
        let value = Shared::new(Counted(copies.clone()));
        co! {
            for _ in 0..300 { value.get(); }
            || for _ in 0..300 { atomic!({ copies.get(); value.get(); }); }
            || for _ in 0..300 { CAS(&value, Counted(copies.clone()), Counted(copies.clone())); }
        }
        assert_eq!(copies.get(), 900);
    });
}

#[test]
fn a_listing_may_be_called_inside_an_action() {
    fn successor(x: &Shared<i64>) -> i64 {
        program! { invariant(x >= 0); x.get() + 1 }
    }
    within_deadline(|| {
        shared! { int x = 1; }
        atomic!(x = x + successor(&x));
        assert_eq!(x.get(), 3);
        let refusal = atomic!(Check::new().run(|| ())).unwrap_err();
        assert!(refusal.to_string().contains("inside an atomic action"));
    });
}

#[test]
fn an_invariant_may_call_code_that_declares_one() {
    #[procedure]
    fn is_small(x: &Shared<i64>) -> bool {
        program! { invariant(x >= 0); x < 5 }
    }
    passes(|| program! { int x; invariant(is_small(&x)); co x = 1 || x = 2 oc });
}

#[test]
fn a_thread_local_may_use_every_construct_as_its_thread_ends() {
    type Farewell = OnDrop<Box<dyn FnMut()>>;
    thread_local!(static LAST: RefCell<Option<Farewell>> = const { RefCell::new(None) });
    fn use_everything(results: &Channel<i64>) {
        program! {
            int x; sem s;
            let reads = count_accesses();
            while (not SC(x, LL(x) + 1)) skip;
            co { P(s); x++; } || V(s) oc
            let t = fork { FA(x, 1) };
            join t;
            process Last { <await (x == 3) x++> }
            results.send(x + reads.reads(&x));
        }
    }
    within_deadline(|| {
        let results = Arc::new(Channel::new("results"));
        let own = results.clone();
        let life = move || {
            // Thread-locals end in one order or the other, so the runtime is used before and after.
            let again = own.clone();
            LAST.set(Some(OnDrop(Box::new(move || use_everything(&again)))));
            use_everything(&own);
        };
        std::thread::spawn(life).join().unwrap();
        assert_eq!([results.receive(), results.receive()], [6, 6]);
    });
}

#[derive(Clone)]
struct View<F>(F);

impl<F: Fn() -> Vec<i64>> PartialEq for View<F> {
    fn eq(&self, other: &Self) -> bool {
        self.0() == other.0()
    }
}

impl<F: Fn() -> Vec<i64>> std::fmt::Debug for View<F> {
    fn fmt(&self, formatter: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        self.0().fmt(formatter)
    }
}

#[derive(Clone, Debug, PartialEq)]
struct Defaulted<T = &'static [i64]>(T);

#[test]
fn no_copy_is_kept_of_a_local_that_borrows() {
    static HAS_SEEN_FREED: AtomicBool = AtomicBool::new(false);
    fn copy(items: &[i64]) -> Vec<i64> {
        HAS_SEEN_FREED.fetch_or(items != [7; 4], SeqCst);
        items.to_vec()
    }
    let report = check(|| {
        program! {
            int x;
            process P[i = 1 to 2] {
                let data = vec![7_i64; 4];
                let slice = data.as_slice();
                let (view, wrapped) = (View(move || copy(slice)), Defaulted(slice));
                x = x + 1;
                x = x + view.0()[0] + wrapped.0[0];
            }
        }
    });
    assert!(report.verdict == Verdict::Ok && !HAS_SEEN_FREED.load(SeqCst));
}
