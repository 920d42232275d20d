//! `cobegin::sync` does what `std::sync` does, and its checks find what can go wrong with it.

mod common;

use std::collections::BTreeSet;
use std::time::Duration;

use cobegin::__private::without_audit;
use cobegin::prelude::*;
use cobegin::sync::atomic::Ordering::{self, AcqRel, Acquire, Relaxed, Release, SeqCst};
use cobegin::sync::atomic::{AtomicBool, AtomicI64, fence};
use cobegin::sync::{Arc, Condvar, Mutex, MutexGuard, RwLock};
use cobegin::{Check, Fairness, Memory, Property, Reduce, Render, Report, Verdict};
use common::{check, checker, fails, passes, within_deadline};

const MOMENT: Duration = Duration::from_millis(1);

/// The same source under one import or the other. Each function prints what it sees.
macro_rules! against {
    ($root:ident) => {
        use std::panic::{AssertUnwindSafe, catch_unwind};

        use $root::sync::atomic::Ordering::*;
        use $root::sync::atomic::*;
        use $root::sync::*;

        fn show(log: &mut Vec<String>, seen: impl std::fmt::Debug) {
            log.push(format!("{seen:?}"));
        }

        pub fn locks() -> Vec<String> {
            let mut all = Vec::new();
            let log = &mut all;
            let (mut mutex, changed) = (Mutex::from(vec![1]), Condvar::default());
            mutex.lock().unwrap().push(2);
            for item in [3, 4] {
                mutex.get_mut().unwrap().push(item);
                show(log, (&mutex, &changed));
                mutex.try_lock().unwrap().push(0);
                show(log, &mutex);
            }
            let guard = mutex.lock().unwrap();
            show(log, (&guard, mutex.try_lock()));
            changed.notify_one();
            let shrink = |list: &mut Vec<i32>| list.pop().is_none();
            let guard = changed.wait_while(guard, shrink).unwrap();
            let waited = changed.wait_timeout_while(guard, super::MOMENT, |_| true);
            show(log, &waited);
            let guard = waited.unwrap().0;
            show(
                log,
                changed.wait_timeout_while(guard, super::MOMENT, shrink),
            );
            show(log, mutex.into_inner());

            let mut lock = RwLock::<String>::default();
            lock.get_mut().unwrap().push('a');
            show(log, (lock.read(), lock.try_read(), lock.try_write()));
            let mut writer = lock.write().unwrap();
            writer.push('b');
            show(
                log,
                (format!("{writer:>4}"), lock.try_read(), lock.try_write()),
            );
            let reader = RwLockWriteGuard::downgrade(writer);
            show(log, (&reader, lock.try_read(), lock.try_write()));
            drop(reader);
            show(log, &lock);
            show(log, lock.into_inner());
            all
        }

        pub fn atomics() -> Vec<String> {
            let mut all = Vec::new();
            let log = &mut all;
            let mut byte = AtomicU8::new(250);
            for _ in 0..2 {
                show(log, [byte.fetch_add(9, Relaxed), byte.fetch_sub(7, AcqRel)]);
                show(log, [byte.fetch_and(77, SeqCst), byte.fetch_or(3, Release)]);
                show(
                    log,
                    [byte.fetch_xor(9, SeqCst), byte.fetch_nand(6, Acquire)],
                );
                show(
                    log,
                    [byte.fetch_min(9, SeqCst), byte.fetch_max(200, SeqCst)],
                );
                show(log, byte.compare_exchange(1, 2, SeqCst, Relaxed));
                show(log, byte.compare_exchange(200, 2, SeqCst, Acquire));
                show(log, byte.compare_exchange_weak(7, 2, SeqCst, SeqCst));
                show(
                    log,
                    byte.fetch_update(SeqCst, SeqCst, |old| old.checked_sub(2)),
                );
                show(
                    log,
                    byte.try_update(SeqCst, SeqCst, |old| old.checked_sub(2)),
                );
                show(log, byte.update(SeqCst, SeqCst, |old| old + 5));
                *byte.get_mut() += 1;
                show(log, (&byte, byte.load(Acquire)));
            }
            byte.store(8, Release);
            show(log, byte.into_inner());
            let (wide, signed) = (AtomicU64::from(u64::MAX), AtomicIsize::default());
            show(log, (wide.fetch_add(2, SeqCst), &wide));
            show(log, (signed.fetch_min(-1, SeqCst), &signed));
            let flag = AtomicBool::new(true);
            show(log, [flag.fetch_nand(true, SeqCst), flag.fetch_not(SeqCst)]);
            show(log, [flag.swap(false, SeqCst), flag.load(Relaxed)]);
            all
        }

        pub fn panics() -> Vec<String> {
            let mut all = Vec::new();
            let log = &mut all;
            let message = |body: &dyn Fn()| {
                let payload = catch_unwind(AssertUnwindSafe(body)).err()?;
                let text = payload.downcast_ref::<&str>().map(|text| text.to_string());
                text.or(payload.downcast_ref().cloned())
            };
            let flag = AtomicBool::new(true);
            for order in [Relaxed, Acquire, Release, AcqRel, SeqCst] {
                show(log, message(&|| _ = flag.load(order)));
                show(log, message(&|| flag.store(true, order)));
                show(log, message(&|| fence(order)));
                let exchange = || _ = flag.compare_exchange(true, true, Relaxed, order);
                show(log, message(&exchange));
            }
            let (mut mutex, lock) = (Mutex::new(1), RwLock::new(1));
            message(&|| {
                let (mut guard, _reader) = (mutex.lock().unwrap(), lock.read());
                *guard = 2;
                panic!("half done");
            });
            show(log, (&mutex, &lock));
            show(log, mutex.try_lock().map(drop));
            let guard = mutex.lock().unwrap_err().into_inner();
            show(
                log,
                Condvar::new().wait_timeout(guard, super::MOMENT).is_err(),
            );
            show(log, mutex.get_mut().is_err());
            mutex.clear_poison();
            show(log, mutex.into_inner());
            message(&|| panic!("{:?}", lock.write()));
            show(log, (lock.is_poisoned(), lock.read().is_err()));
            show(log, lock.into_inner().map_err(PoisonError::into_inner));
            all
        }

        pub fn threads() -> (i32, usize) {
            let shared = Arc::new((Mutex::new(0), Condvar::new(), AtomicUsize::new(0)));
            let threads = [0, 1, 2].map(|me| {
                let shared = Arc::clone(&shared);
                std::thread::spawn(move || {
                    let (turn, changed, count) = &*shared;
                    for _ in 0..100 {
                        let guard = turn.lock().unwrap();
                        *changed.wait_while(guard, |turn| *turn % 3 != me).unwrap() += 1;
                        changed.notify_all();
                        count.fetch_add(1, Relaxed);
                    }
                })
            });
            for thread in threads {
                thread.join().unwrap();
            }
            (*shared.0.lock().unwrap(), shared.2.load(SeqCst))
        }
    };
}

mod ours {
    against!(cobegin);
}

mod theirs {
    against!(std);
}

#[test]
fn one_source_does_the_same_under_both_imports() {
    fn alone() {
        assert_eq!(ours::locks(), theirs::locks());
        assert_eq!(ours::atomics(), theirs::atomics());
    }
    within_deadline(|| {
        alone();
        assert_eq!(ours::panics(), theirs::panics());
        assert_eq!(ours::threads(), theirs::threads());
    });
    passes(alone);
    assert_eq!(check(alone).verdict, Verdict::Ok);
}

fn violated(report: &Report) -> Vec<Property> {
    assert_ne!(report.verdict, Verdict::Incomplete, "{}", report.to_text());
    Vec::from_iter(report.counterexamples.iter().map(|found| found.property))
}

fn outputs(report: &Report) -> Vec<&str> {
    assert_eq!(violated(report), [], "{}", report.to_text());
    let outputs = report.outcomes.iter().map(|outcome| outcome.output.trim());
    Vec::from_iter(BTreeSet::from_iter(outputs))
}

fn says(report: &Report, parts: &[&str]) {
    let text = Vec::from_iter(report.counterexamples.iter().map(|one| format!("{one:?}"))).concat();
    for part in parts {
        assert!(text.contains(part), "no `{part}` in\n{}", report.to_text());
    }
}

#[test]
fn a_lock_that_is_given_up_too_soon_loses_an_update() {
    fn pay(balance: &Mutex<i64>, keeps_lock: bool) {
        let guard = balance.lock().unwrap();
        let old = *guard;
        let kept = keeps_lock.then_some(guard);
        *kept.unwrap_or_else(|| balance.lock().unwrap()) = old + 1;
    }
    fn both(keeps_lock: bool) {
        let balance = Mutex::new(0);
        co! { [_ in 0..2] pay(&balance, keeps_lock) }
        assert_eq!(balance.into_inner().unwrap(), 2);
    }
    passes(|| both(true));
    assert_eq!(violated(&check(|| both(true))), []);
    let report = check(|| both(false));
    assert_eq!(violated(&report), [Property::Assertions]);
    says(
        &report,
        &["\"locks the mutex of line", "\"unlocks the mutex"],
    );
}

#[procedure]
fn cross() {
    let forks = [0, 1].map(Mutex::new);
    shared! { let holding: i64 = 0; }
    process!(Diner[i in 0..2] {
        let _first = forks[i].lock().unwrap();
        atomic!(holding += 1);
        atomic!(await holding == 2);
        let _second = forks[1 - i].lock().unwrap();
    });
}

#[test]
fn a_deadlock_names_its_locks() {
    fails(&["deadlock", "lock()"], cross);
    let parts = [
        "it waits for the mutex forks[1]",
        "which Diner[1] holds",
        "a cycle of waits",
        "in one order",
    ];
    says(&check(cross), &parts);
    let twice = check(|| {
        let mutex = Mutex::new(0);
        drop((mutex.lock(), mutex.lock()));
    });
    says(&twice, &["which it holds itself"]);
}

#[test]
fn a_run_reports_the_panic_and_not_the_poison_that_it_leaves() {
    for _ in 0..5 {
        fails(&["the first fault"], || {
            let (mutex, is_held) = (Mutex::new(0), Semaphore::new("is_held", 0));
            co! {
                { let _guard = mutex.lock().unwrap(); is_held.v(); panic!("the first fault"); }
                || { is_held.p(); drop(mutex.lock().unwrap()); }
            }
        });
    }
}

#[test]
fn a_check_refuses_threads_that_it_cannot_schedule() {
    let refusal = |program: fn()| checker().run(program).unwrap_err().to_string();
    let locks = refusal(|| {
        let mutex = Mutex::new(());
        std::thread::scope(|scope| drop(scope.spawn(|| drop(mutex.lock()))));
    });
    let adds = refusal(|| {
        let count = AtomicI64::new(0);
        std::thread::scope(|scope| drop(scope.spawn(|| count.fetch_add(1, SeqCst))));
    });
    for reason in [locks, adds] {
        assert!(reason.contains("start it with `co!`"), "{reason}");
    }
}

const WAYS: i64 = 16;

struct Wrapper<'a>(MutexGuard<'a, Vec<i64>>);

fn append(guard: &mut MutexGuard<'_, Vec<i64>>, item: i64) {
    guard.push(item);
}

/// `Reader` lets what it reads of `x` decide what a guard holds, and takes a step before it
/// unlocks.
#[procedure]
fn hide(way: i64) {
    shared! { let x: i64 = 0; let y: i64 = 0; }
    let (a, b) = (Mutex::new(vec![0]), Mutex::new(vec![0]));
    let (cell, lock) = (Mutex::new(std::cell::Cell::new(0)), RwLock::new(0));
    let (mut own, mut count) = (Mutex::new(0), AtomicI64::new(0));
    process!(Writer { x = 1; });
    process!(Reader {
        match way {
            0 => { let mut g = a.lock().unwrap(); g.push(x); y = 1; }
            1 => { let mut g = a.lock().unwrap(); g[0] = x; y = 1; }
            2 => { let mut g = a.lock().unwrap(); append(&mut g, x); y = 1; }
            3 => { let mut g = if x == 1 { a.lock() } else { b.lock() }.unwrap(); y = 1; g.push(5); }
            4 => { let mut g = a.lock(); g.as_mut().unwrap().push(x); y = 1; }
            5 => { let mut g = a.lock().ok(); if let Some(g) = &mut g { g.push(x); } y = 1; }
            6 => { let mut g = (a.lock().unwrap(), 0); g.0.push(x); y = 1; }
            7 => { let mut g = vec![a.lock().unwrap()]; g[0].push(x); y = 1; }
            8 => { let mut g = Box::new(a.lock().unwrap()); g.push(x); y = 1; }
            9 => { let mut g = Wrapper(a.lock().unwrap()); g.0.push(x); y = 1; }
            10 => { let list = &mut *a.lock().unwrap(); list.push(x); y = 1; }
            11 => { let g = cell.lock().unwrap(); g.set(x); y = 1; }
            12 => { let mut g = lock.write().unwrap(); *g = x; y = 1; }
            13 => { *own.get_mut().unwrap() = x; y = 1; }
            14 => { *count.get_mut() = x; y = 1; }
            _ => { let mut g = a.lock().unwrap(); let first = g.first_mut().unwrap(); *first = x; y = 1; }
        }
        y = 2;
    });
    println!("{a:?} {b:?} {cell:?} {lock:?} {own:?} {count:?}");
}

#[test]
fn no_way_of_holding_a_guard_merges_two_histories() {
    for way in 0..WAYS {
        let folded = without_audit(checker()).run(|| hide(way)).unwrap();
        let apart = checker().without_folding().run(|| hide(way)).unwrap();
        assert_eq!(outputs(&folded).len(), 2, "way {way}");
        assert_eq!(outputs(&folded), outputs(&apart), "way {way}");
    }
}

#[test]
fn a_condition_that_counts_its_calls_is_not_merged() {
    let report = without_audit(checker()).run(|| {
        let (mutex, changed) = (Mutex::new(()), Condvar::new());
        let mut calls = 0;
        let count = |_: &mut ()| {
            calls += 1;
            true
        };
        let mut wait =
            Some(|| drop(changed.wait_timeout_while(mutex.lock().unwrap(), MOMENT, count)));
        co! { wait.take().unwrap()() || for _ in 0..2 { changed.notify_one(); } }
        program! { println!("{calls}"); }
    });
    assert_eq!(outputs(&report.unwrap()), ["2", "3", "4"]);
}

/// An endless producer and endless consumers round a buffer of two.
#[procedure]
fn buffer(consumers: usize, wakes_all: bool) {
    let (items, changed) = (Arc::new(Mutex::new(Vec::new())), Condvar::new());
    process!(Producer {
        loop {
            let guard = items.lock().unwrap();
            let mut guard = changed.wait_while(guard, |items| items.len() == 2).unwrap();
            guard.push(7);
            if wakes_all { changed.notify_all() } else { changed.notify_one() }
        }
    });
    process!(Consumer[_i in 0..consumers] {
        loop {
            let mut guard = items.lock().unwrap();
            while guard.is_empty() {
                guard = changed.wait(guard).unwrap();
            }
            assert_eq!(guard.pop(), Some(7));
            if wakes_all { changed.notify_all() } else { changed.notify_one() }
        }
    });
}

#[test]
fn endless_loops_close() {
    let checks = [
        checker(),
        without_audit(checker()),
        checker().spurious(),
        checker().reduce(Reduce::On),
    ];
    for check in checks {
        let found = |consumers, all| violated(&check.run(|| buffer(consumers, all)).unwrap());
        assert_eq!(found(1, false), []);
        assert_eq!(found(2, true), []);
        assert_eq!(found(4, false), [Property::NoDeadlock]);
    }
}

#[procedure]
fn gate(way: &str) {
    let (is_open, opened) = (Mutex::new(false), Condvar::new());
    process!(Opener {
        if way != "forgetful" { *is_open.lock().unwrap() = true; }
        opened.notify_all();
    });
    process!(Waiter[_i in 0..2] {
        let mut open = is_open.lock().unwrap();
        match way {
            "while" => while !*open { open = opened.wait(open).unwrap(); },
            "polling" => while !*open { (open, _) = opened.wait_timeout(open, MOMENT).unwrap(); },
            _ => if !*open { open = opened.wait(open).unwrap(); },
        }
        assert!(*open || way == "forgetful");
    });
}

#[test]
fn only_a_wait_in_a_loop_survives_spurious_wake_ups() {
    passes(|| ["while", "polling", "if"].into_iter().for_each(gate));
    let found = |check: Check, way| violated(&check.run(|| gate(way)).unwrap());
    for way in ["while", "polling"] {
        assert_eq!(found(checker(), way), [], "{way}");
        assert_eq!(found(checker().spurious(), way), [], "{way}");
    }
    assert_eq!(found(checker(), "if"), []);
    assert_eq!(found(checker().spurious(), "if"), [Property::Assertions]);
    let parts = ["a lost notification", "for a notification on the condvar"];
    says(&check(|| gate("forgetful")), &parts);
}

#[test]
fn notify_one_wakes_any_waiter_and_time_may_run_out() {
    let any = check(|| {
        let (arrived, bell, full) = (Mutex::new(0), Condvar::new(), Condvar::new());
        let wait = || {
            let mut count = arrived.lock().unwrap();
            *count += 1;
            let place = *count;
            full.notify_one();
            let _guard = bell.wait(count).unwrap();
            program! { print!("{place}"); }
            bell.notify_one();
        };
        let ring = || {
            drop(full.wait_while(arrived.lock().unwrap(), |count| *count < 2));
            bell.notify_one();
        };
        co! { wait() || wait() || ring() }
    });
    assert_eq!(outputs(&any), ["12", "21"]);
    let timed = check(|| {
        let (mutex, bell) = (Mutex::new(()), Condvar::new());
        let hour = Duration::from_secs(3600);
        co! {
            println!("{}", bell.wait_timeout(mutex.lock().unwrap(), hour).unwrap().1.timed_out())
            || bell.notify_one()
        }
    });
    assert_eq!(outputs(&timed), ["false", "true"]);
}

#[procedure]
fn library(readers: usize) {
    let book = RwLock::new(false);
    process!(Reader[_i in 0..readers] {
        loop { let _page = book.read().unwrap(); reading(book) {} }
    });
    process!(Writer {
        loop { let mut page = book.write().unwrap(); *page = !*page; critical(book) {} }
    });
}

#[test]
fn a_waiting_writer_may_or_may_not_keep_readers_out() {
    let strong = checker().fairness(Fairness::Strong);
    let starves = |readers| violated(&strong.run(|| library(readers)).unwrap());
    assert_eq!(starves(1), []);
    assert_eq!(starves(2), [Property::EventualEntry]);
    let twice = check(|| {
        let lock = RwLock::new(0);
        co! { drop((lock.read(), lock.read())) || drop(lock.write()) }
    });
    says(&twice, &["which waits to write the rwlock", "is reading"]);
}

#[test]
fn a_weak_exchange_fails_spuriously_only_if_asked_to() {
    let once = || {
        let flag = AtomicBool::new(false);
        assert!(
            flag.compare_exchange_weak(false, true, SeqCst, SeqCst)
                .is_ok()
        );
    };
    assert_eq!(violated(&check(once)), []);
    says(
        &checker().spurious().run(once).unwrap(),
        &["fails spuriously"],
    );
    let retried = checker().spurious().run(|| {
        let count = AtomicI64::new(0);
        co! { [_ in 0..2] { count.update(SeqCst, SeqCst, |old| old + 1); } }
        assert_eq!(count.into_inner(), 2);
    });
    assert_eq!(violated(&retried.unwrap()), []);
}

/// The first of `tso`, `pso`, `wo` and `rc` on which the program fails. It passes under `sc`.
fn first_to_fail(program: impl Fn()) -> Option<Memory> {
    assert_eq!(violated(&check(&program)), []);
    let fails =
        |&memory: &Memory| !violated(&checker().memory(memory).run(&program).unwrap()).is_empty();
    let models = [Memory::Tso, Memory::Pso, Memory::Wo, Memory::Rc];
    let first = models.iter().position(fails)?;
    assert!(models[first..].iter().all(fails));
    Some(models[first])
}

/// A relaxed access, an access with its own ordering, or a relaxed one with a fence.
#[derive(Clone, Copy)]
enum Way {
    Own(Ordering),
    Fenced(Ordering),
}

impl Way {
    fn store(self, flag: &AtomicBool) {
        match self {
            Way::Own(order) => flag.store(true, order),
            Way::Fenced(order) => {
                fence(order);
                flag.store(true, Relaxed);
            }
        }
    }

    fn load(self, flag: &AtomicBool) -> bool {
        match self {
            Way::Own(order) => flag.load(order),
            Way::Fenced(order) => (flag.load(Relaxed), fence(order)).0,
        }
    }
}

#[test]
fn a_message_needs_a_release_and_an_acquire() {
    use Way::{Fenced, Own};
    let pass = |store: Way, load: Way| {
        first_to_fail(|| {
            let (datum, flag) = (AtomicBool::new(false), AtomicBool::new(false));
            let send = || {
                datum.store(true, Relaxed);
                store.store(&flag);
            };
            let receive = || assert!(!load.load(&flag) || datum.load(Relaxed));
            co! { send() || receive() }
        })
    };
    assert_eq!(pass(Own(Relaxed), Own(Acquire)), Some(Memory::Pso));
    assert_eq!(pass(Own(Release), Own(Relaxed)), Some(Memory::Wo));
    assert_eq!(pass(Fenced(Acquire), Own(Acquire)), Some(Memory::Pso));
    assert_eq!(pass(Own(Release), Fenced(Release)), Some(Memory::Wo));
    assert_eq!(pass(Own(Release), Own(Acquire)), None);
    assert_eq!(pass(Fenced(Release), Fenced(Acquire)), None);
    assert_eq!(pass(Fenced(AcqRel), Fenced(AcqRel)), None);
    assert_eq!(pass(Own(SeqCst), Own(SeqCst)), None);
}

#[test]
fn only_seq_cst_keeps_a_store_before_a_load() {
    let both = |store, between: Option<Ordering>, load| {
        first_to_fail(|| {
            let flags = [false; 2].map(AtomicBool::new);
            let sees_other = |me: usize| {
                flags[me].store(true, store);
                between.into_iter().for_each(fence);
                flags[1 - me].load(load)
            };
            let (mut left, mut right) = (false, false);
            co! { left = sees_other(0); || right = sees_other(1); }
            assert!(left || right);
        })
    };
    assert_eq!(both(Release, None, Acquire), Some(Memory::Tso));
    assert_eq!(both(Relaxed, Some(AcqRel), Relaxed), Some(Memory::Tso));
    assert_eq!(both(Relaxed, Some(SeqCst), Relaxed), None);
    assert_eq!(both(SeqCst, None, SeqCst), None);
}

#[test]
fn a_relaxed_check_refuses_an_instruction_that_it_would_order_too_much() {
    let refusal = |program: fn()| {
        let result = checker().memory(Memory::Pso).run(program);
        result.err().map(|error| error.to_string())
    };
    let swap = refusal(|| _ = AtomicBool::new(false).swap(true, Acquire)).unwrap();
    assert!(swap.contains("`swap` with `Acquire` at tests"), "{swap}");
    let exchange = refusal(|| _ = AtomicI64::new(0).compare_exchange(0, 1, SeqCst, Relaxed));
    assert!(
        exchange
            .unwrap()
            .contains("`compare_exchange` with `Relaxed`")
    );
    assert_eq!(refusal(|| _ = AtomicI64::new(0).fetch_add(1, SeqCst)), None);
}
