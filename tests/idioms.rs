//! What a Rust user writes can be checked: locks with guards and closures in endless loops, hash
//! maps, and structs of shared variables.

mod common;

use std::collections::{HashMap, HashSet};
use std::sync::Arc;

use cobegin::prelude::*;
use cobegin::{Property, Report, Verdict};
use common::{checker, ends_with, refusal};

/// Each of these programs has few states, if its loops close.
fn check(program: impl Fn()) -> Report {
    checker().max_states(50_000).run(program).unwrap()
}

/// The properties that a complete check has found violated.
fn violated(report: &Report) -> Vec<Property> {
    assert_eq!(report.incomplete, None);
    let found = report.counterexamples.iter();
    found.map(|found| found.property).collect()
}

#[derive(Debug)]
struct Waiter {
    must_wait: Shared<bool>,
    next: Shared<Option<Arc<Waiter>>>,
}

impl PartialEq for Waiter {
    fn eq(&self, other: &Waiter) -> bool {
        std::ptr::eq(self, other)
    }
}

impl Waiter {
    fn new(must_wait: bool) -> Arc<Waiter> {
        Arc::new(Waiter {
            must_wait: Shared::new(must_wait),
            next: Shared::new(None),
        })
    }
}

struct Mcs {
    tail: Shared<Option<Arc<Waiter>>>,
    /// Without it, a successor that has not yet linked itself in is never woken.
    waits_for_link: bool,
}

struct McsGuard<'a> {
    lock: &'a Mcs,
    own: Arc<Waiter>,
}

impl Mcs {
    #[procedure]
    fn lock(&self) -> McsGuard<'_> {
        let own = Waiter::new(true);
        if let Some(before) = swap(self.tail, Some(own.clone())) {
            before.next = Some(own.clone());
            while own.must_wait {}
        }
        McsGuard { lock: self, own }
    }
}

impl Drop for McsGuard<'_> {
    #[procedure]
    fn drop(&mut self) {
        if !CAS(self.lock.tail, Some(self.own.clone()), None) {
            while self.lock.waits_for_link && self.own.next.is_none() {}
            if let Some(next) = self.own.next.get() {
                next.must_wait = false;
            }
        }
    }
}

#[test]
fn the_mcs_lock_closes_and_its_usual_fault_is_found() {
    #[procedure]
    fn contend(waits_for_link: bool) {
        let tail = Shared::new(None);
        let lock = Mcs {
            tail,
            waits_for_link,
        };
        process!(T[_ in 0..2] { loop { let _guard = lock.lock(); critical; } });
    }
    assert_eq!(violated(&check(|| contend(true))), []);
    assert!(violated(&check(|| contend(false))).contains(&Property::EventualEntry));
}

#[test]
fn the_clh_lock_closes_with_a_new_node_in_each_round_and_with_its_predecessors() {
    struct Guard(Arc<Waiter>);
    impl Drop for Guard {
        fn drop(&mut self) {
            self.0.must_wait.set(false);
        }
    }
    #[procedure]
    fn enter(tail: &Shared<Arc<Waiter>>, own: Arc<Waiter>) -> (Guard, Arc<Waiter>) {
        own.must_wait = true;
        let before = swap(tail, own.clone());
        while before.must_wait {}
        (Guard(own), before)
    }
    #[procedure]
    fn contend(keeps: &str) {
        let tail = Shared::new(Waiter::new(false));
        process!(T[_ in 0..2] {
            let mut own = Waiter::new(false);
            loop {
                let (_guard, before) = enter(&tail, own.clone());
                critical;
                match keeps {
                    "nothing" => own = Waiter::new(false),
                    "the predecessor's" => own = before,
                    _ => {}
                }
            }
        });
    }
    assert_eq!(violated(&check(|| contend("nothing"))), []);
    assert_eq!(violated(&check(|| contend("the predecessor's"))), []);
    assert_ne!(violated(&check(|| contend("its own"))), []);
}

#[derive(Default)]
struct Room {
    readers: Shared<i64>,
    has_writer: Shared<bool>,
}

enum Visit<'a> {
    Reading(&'a Room),
    Writing(&'a Room),
}

impl Room {
    #[procedure]
    fn read(&self) -> Visit<'_> {
        atomic!(await !self.has_writer => self.readers += 1);
        Visit::Reading(self)
    }

    #[procedure]
    fn write(&self, minds_readers: bool) -> Visit<'_> {
        atomic!(await !self.has_writer && (self.readers == 0 || !minds_readers) => self.has_writer = true);
        Visit::Writing(self)
    }

    #[procedure]
    fn alone<R>(&self, body: impl FnOnce() -> R) -> R {
        let _visit = self.write(true);
        body()
    }

    #[procedure]
    fn alone_twice(&self, mut body: impl FnMut()) {
        self.alone(&mut body);
        self.alone(body);
    }
}

impl Drop for Visit<'_> {
    #[procedure]
    fn drop(&mut self) {
        match self {
            Visit::Reading(room) => atomic!(room.readers -= 1),
            Visit::Writing(room) => room.has_writer = false,
        }
    }
}

#[test]
fn a_readers_writers_lock_with_guards_closes() {
    #[procedure]
    fn share(minds_readers: bool) {
        let room = Arc::new(Room::default());
        shared! { int x, y; }
        process!(Reader[_ in 0..2] { loop { let _visit = room.read(); assert!(x - y == 0); } });
        process!(Writer {
            let room = Arc::clone(&room);
            loop {
                let visit = room.write(minds_readers);
                x = 1 - x;
                y = x;
                drop(visit);
            }
        });
    }
    assert_eq!(violated(&check(|| share(true))), []);
    let report = check(|| share(false));
    assert_eq!(violated(&report), [Property::Assertions]);
    let steps = format!("{:?}", report.counterexamples[0].history.steps);
    assert!(
        steps.contains("has_writer") && !steps.contains("of line"),
        "{steps}"
    );
}

#[test]
fn a_lock_that_takes_a_closure_closes_and_forgets_nothing_that_the_closure_has_read() {
    #[procedure]
    fn rounds(limit: i64) {
        let room = Room::default();
        shared! { int x; }
        process!(Turner { loop { room.alone(|| x = (x + 1) % 3); } });
        process!(Adder {
            loop {
                let mut sum = 0;
                room.alone_twice(|| sum += x);
                assert!(sum + room.alone(|| x + 0) <= limit);
            }
        });
    }
    assert_eq!(violated(&check(|| rounds(6))), []);
    assert_eq!(violated(&check(|| rounds(5))), [Property::Assertions]);
}

#[test]
fn what_a_closure_hides_in_a_cell_or_a_box_keeps_histories_apart() {
    #[procedure]
    fn twice(mut body: Box<dyn FnMut() + '_>) {
        body();
        body();
    }
    #[procedure]
    fn sums() {
        shared! { int x, boxed, hidden; }
        let room = Room::default();
        co! {
            x = 1;
            //
            let mut sum = 0;
            twice(Box::new(|| sum += x));
            boxed = sum;
            //
            let sum = std::cell::Cell::new(0);
            room.alone_twice(|| sum.set(sum.get() + x));
            hidden = sum.get();
        }
    }
    let all = [
        "0,0", "0,1", "0,2", "1,0", "1,1", "1,2", "2,0", "2,1", "2,2",
    ];
    ends_with(&["boxed", "hidden"], &all, sums);
}

#[derive(Clone, Debug, Default, PartialEq)]
struct Stock {
    counts: HashMap<String, i64>,
}

#[test]
fn a_hash_map_whose_order_nothing_observes_is_a_value_like_any_other() {
    #[procedure]
    fn restock() {
        shared! { let stock: Stock = Stock::default(); int total; }
        process!(Supplier[names in [["nut", "bolt"], ["washer", "nut"]]] {
            for name in names {
                atomic!(*stock.counts.entry(name.to_owned()).or_default() += 1);
            }
        });
        total = stock.counts.values().sum();
    }
    let only = r#"Stock { counts: {"bolt": 1, "nut": 2, "washer": 1} },4"#;
    ends_with(&["stock", "total"], &[only], restock);

    #[procedure]
    fn toggle() {
        shared! { let lit: HashSet<i64> = HashSet::from([7, 8, 9]); }
        process!(Switch[i in 0..2] {
            let mut seen = HashSet::from([5, 6]);
            loop {
                atomic!(if !lit.remove(&i) { lit.insert(i); });
                seen.insert(lit.len());
            }
        });
    }
    let states = [0; 3]
        .map(|_| check(toggle))
        .map(|report| (report.verdict, report.states));
    assert!(
        states[0].0 == Verdict::Ok && states == [states[0]; 3],
        "{states:?}"
    );
}

#[test]
fn a_program_that_observes_the_order_is_refused_for_that() {
    #[procedure]
    fn first_of_two() {
        shared! { let names: HashSet<i64> = HashSet::new(); int first; }
        co! { atomic!(names.insert(1)) || atomic!(names.insert(2)) }
        first = *names.iter().next().unwrap();
    }
    let reason = refusal(first_of_two);
    assert!(
        reason.contains("order of a `HashMap`") && reason.contains("BTreeMap"),
        "{reason}"
    );
}

#[test]
fn a_trace_tells_the_fields_of_several_structs_apart() {
    struct Account {
        balance: Shared<i64>,
    }
    #[procedure]
    fn pay() {
        let accounts = [5, 0].map(|first| Account {
            balance: Shared::new(first),
        });
        let fee = Shared::new(1);
        co! { [_ in 0..2] accounts[1].balance = accounts[1].balance + accounts[0].balance - fee }
        assert!(accounts[1].balance == 8);
    }
    let report = check(pay);
    let steps = format!("{:?}", report.counterexamples[0].history.steps);
    for name in [
        "reads balance[0] = 5",
        "writes balance[1] = 4",
        "reads fee = 1",
    ] {
        assert!(steps.contains(name), "{steps}");
    }
}

#[test]
fn a_failure_is_no_less_one_for_a_hash_map_in_its_message_or_in_its_locals() {
    #[procedure]
    fn in_message() {
        shared! { let seen: HashSet<i64> = HashSet::from([7, 8, 9]); }
        co! { [i in 0..2] seen.insert(i) }
        assert_eq!(seen, HashSet::from([0, 1, 7, 8, 9]));
    }
    #[procedure]
    fn in_locals() {
        let counts: HashMap<i64, Shared<i64>> = (0..6).map(|key| (key, Shared::new(0))).collect();
        co! { [_ in 0..2] counts[&1].set(counts[&1].get() + 1) }
        assert_eq!(counts[&1].get(), 2);
    }
    for program in [in_message, in_locals] {
        assert_eq!(violated(&check(program)), [Property::Assertions]);
    }
}

#[test]
fn a_guard_that_gives_access_to_the_data_closes() {
    #[derive(Default)]
    struct Lock {
        held: Shared<bool>,
        data: Shared<i64>,
    }
    struct Guard<'a> {
        lock: &'a Lock,
        copy: i64,
    }
    impl Lock {
        #[procedure]
        fn lock(&self) -> Guard<'_> {
            atomic!(await !self.held => self.held = true);
            Guard {
                lock: self,
                copy: self.data,
            }
        }
    }
    impl Drop for Guard<'_> {
        fn drop(&mut self) {
            self.lock.data.set(self.copy);
            self.lock.held.set(false);
        }
    }
    impl std::ops::Deref for Guard<'_> {
        type Target = i64;
        fn deref(&self) -> &i64 {
            &self.copy
        }
    }
    impl std::ops::DerefMut for Guard<'_> {
        fn deref_mut(&mut self) -> &mut i64 {
            &mut self.copy
        }
    }
    #[procedure]
    fn count(most: i64) {
        let lock = Lock::default();
        shared! { int step; }
        process!(Toggler { loop { step = 1 - step; } });
        process!(Counter[_ in 0..2] {
            loop {
                let mut guard = lock.lock();
                assert!(guard.abs() <= most);
                *guard = (*guard + step) % 4;
                skip;
            }
        });
    }
    assert_eq!(violated(&check(|| count(3))), []);
    assert_eq!(violated(&check(|| count(2))), [Property::Assertions]);
}

#[test]
fn a_loop_closes_that_replaces_a_node_which_it_never_shares() {
    #[procedure]
    fn replace() {
        process!(Owner {
            let mut own = Waiter::new(true);
            loop {
                own.must_wait = false;
                own = Waiter::new(true);
            }
        });
    }
    assert_eq!(violated(&check(replace)), []);
}

#[test]
fn a_lock_of_sync_may_be_a_part_of_anothers_data() {
    use cobegin::sync::{Mutex, RwLock};
    #[procedure]
    fn count(holds_on: bool) {
        let table = RwLock::new(HashMap::<char, Arc<Mutex<i64>>>::new());
        co! { [_ in 0..2] {
            let count = table.write().unwrap().entry('a').or_default().clone();
            let guard = count.lock().unwrap();
            let old = *guard;
            let kept = holds_on.then_some(guard);
            *kept.unwrap_or_else(|| count.lock().unwrap()) = old + 1;
        } }
        assert_eq!(*table.read().unwrap()[&'a'].lock().unwrap(), 2);
    }
    common::passes(|| count(true));
    assert_eq!(violated(&check(|| count(true))), []);
    assert_eq!(violated(&check(|| count(false))), [Property::Assertions]);
}

#[test]
fn a_check_that_cannot_close_names_the_true_cause() {
    fn cause(program: fn()) -> String {
        let report = checker().max_states(200).run(program).unwrap();
        report.incomplete.unwrap()
    }
    fn spin(held: &Shared<bool>) {
        while TS(held) {}
    }
    struct Dice(i64);
    impl Dice {
        fn roll(&mut self) -> i64 {
            self.0 = 1 - self.0;
            self.0
        }
    }
    let cases: [(&str, fn()); 5] = [
        ("the `for` at line", || {
            program! { int x; process A { for v in (0..3).cycle() { x = v; } } }
        }),
        ("plain Rust, within line", || {
            program! { bool held = true; process A { spin(&held); } }
        }),
        ("cannot record `dice`", || {
            program! {
                int x;
                process A { let mut dice = Dice(0); let mut last; loop { last = dice.roll(); x = last; } }
            }
        }),
        ("cannot record `turns`", || {
            program! { int x; process A { let mut turns = (0..2).cycle(); loop { x = turns.next().unwrap(); } } }
        }),
        ("a linked structure that grows", || {
            program! {
                Option<Arc<Waiter>> top;
                process A { loop { let own = Waiter::new(true); own.next = top.clone(); top = Some(own); } }
            }
        }),
    ];
    for (expected, program) in cases {
        let cause = cause(program);
        assert!(cause.contains(expected), "{expected}: {cause}");
    }
}
