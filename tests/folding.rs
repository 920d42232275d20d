//! Merging histories never changes an answer, and ordinary endless loops still close.

mod common;

use std::cell::Cell;
use std::collections::BTreeSet;
use std::sync::Arc;
use std::sync::atomic::{AtomicI64, Ordering::Relaxed};

use cobegin::__private::{with_wrong_folds, without_audit};
use cobegin::prelude::*;
use cobegin::{Check, Property, Render, Report, Verdict};
use common::{checker, finals};

#[derive(Clone, Debug, Default, PartialEq)]
struct Meter {
    reading: i64,
    log: Vec<i64>,
}

impl Meter {
    /// It has the name of a method that only reads.
    fn len(&mut self, more: i64) -> i64 {
        self.reading = (self.reading + more) % 3;
        self.reading
    }

    #[procedure]
    fn add(&mut self, from: &Shared<i64>) {
        self.reading = (self.reading + from) % 3;
    }
}

/// It is unwind safe and has no `&mut`, yet it changes behind a `&`.
#[derive(Default)]
struct Gauge(AtomicI64);

impl Gauge {
    fn raise(&self, more: i64) {
        self.0.fetch_add(more, Relaxed);
    }
}

#[procedure]
fn raise(from: &Shared<i64>) -> i64 {
    from + 0
}

#[procedure]
fn append(list: &mut Vec<i64>, from: &Shared<i64>) {
    list.push(from);
}

struct Copier<'a> {
    from: &'a Shared<i64>,
    to: &'a mut i64,
}

impl Drop for Copier<'_> {
    fn drop(&mut self) {
        *self.to = self.from.get();
    }
}

macro_rules! bump {
    ($place:expr) => {
        $place += 1
    };
}

const WAYS: i64 = 24;

/// `Reader` lets what it reads of `x` decide a local, takes two more steps, and publishes the local.
#[procedure]
fn hide(way: i64) {
    program! {
        int x, y, out;
        process Writer { x = 1; }
        process Reader {
            let (mut meter, mut plain, mut list, gauge) = (Meter::default(), 0, vec![0, 0], Gauge::default());
            let (mut word, mut other) = ("", "a");
            let cell = Cell::new(0);
            queue q;
            match way {
                0 => { meter.len(x); }
                1 => meter.add(&x),
                2 => { let me = &mut meter; me.log.push(x); }
                3 => { if x == 1 { std::mem::swap(&mut word, &mut other); } }
                4 => { if x == 1 { dbg!({ plain += 1; }); } }
                5 => { if x == 1 { bump!(plain); } }
                6 => gauge.raise(raise(&x)),
                7 => append(&mut list, &x),
                8 => { let _copier = Copier { from: &x, to: &mut plain }; y = 3; }
                9 => { let (left, right) = list.split_at_mut(1); left[0] = x; y = 3; right[0] = 0; }
                10 => { let cells = [&cell]; Cell::set(cells[0], x); }
                11 => { let set = |value| cell.set(value); let again = |value| set(value); again(x); }
                12 => { push(q, x); plain = pop(q) + { y = 3; 0 }; }
                13 => { plain = x; list.push(plain + { plain = 0; y = 3; 0 }); }
                14 => { list.push({ plain = x; 0 } + plain + { plain = 0; y = 3; 0 }); }
                15 => { let mut rest = 0..2; for _ in rest.by_ref() { if x == 1 { break; } } y = 3; plain = rest.count() as i64; }
                16 => { let mut more = vec![1]; match more.drain(..x as usize).count() { _ => { y = 3; list.push(1 - more.len() as i64); } } }
                17 => { let alias = &mut plain; *alias = x; list.push(plain); plain = 0; }
                18 => { co meter.len(x) || skip oc }
                19 => { let t = fork { list.push(x) }; join t; y = 3; y = 4; out = 0; }
                20 => { let mut at = &mut meter.reading; *at = x; at = &mut plain; *at = 0; }
                21 => { let lazy = std::cell::LazyCell::new(|| x + 0); assert(*lazy >= 0); y = 3; plain = *lazy; }
                22 => { let at = &list[x as usize]; y = 3; plain = i64::from(std::ptr::eq(at, &list[1])); }
                _ => { let text = format!("{x}"); y = 3; list.push(format!("0{text}").parse().unwrap()); }
            }
            y = 1;
            y = 2;
            let total: i64 = list.iter().chain(&meter.log).sum();
            out = total + meter.reading + plain + word.len() as i64 + gauge.0.load(Relaxed) + cell.get();
        }
    }
}

fn answer(report: &Report) -> (Verdict, Vec<String>, Option<String>) {
    let outcomes = report
        .outcomes
        .iter()
        .map(|outcome| format!("{:?} {}", outcome.variables, outcome.output));
    (report.verdict, outcomes.collect(), report.histories.clone())
}

fn is_audited(report: &Report) -> bool {
    report.notes.iter().any(|note| note.contains("audit"))
}

/// Checks a program with the folds alone, and requires the answer that a check without any gives.
fn folded(program: impl Fn()) -> Report {
    let report = without_audit(checker()).run(&program).unwrap();
    assert_eq!(
        answer(&report),
        answer(&checker().without_folding().run(&program).unwrap())
    );
    assert!(!is_audited(&report), "{}", report.to_text());
    report
}

#[test]
fn the_folds_alone_keep_every_change_of_a_local() {
    for way in 0..WAYS {
        println!("way {way}");
        assert_eq!(finals(&folded(|| hide(way)), &["out"]), ["0", "1"]);
    }
}

#[test]
fn the_audit_alone_mends_folds_that_forget_every_change() {
    let mut wrong = 0;
    for way in 0..WAYS {
        let unaudited = without_audit(with_wrong_folds(checker()))
            .run(|| hide(way))
            .unwrap();
        let audited = with_wrong_folds(checker()).run(|| hide(way)).unwrap();
        assert_eq!(finals(&audited, &["out"]), ["0", "1"], "way {way}");
        if finals(&unaudited, &["out"]) != ["0", "1"] {
            assert!(is_audited(&audited), "way {way}");
            wrong += 1;
        }
    }
    assert!(wrong >= WAYS - 2, "only {wrong} of the ways need a fold");
}

/// A dispatcher hands each client's number to a worker, straight from its queue.
fn dispatch() {
    program! {
        chan request(int), free(), job(int), answer[1:2]();
        process Client[i = 1 to 2] { send request(i); receive answer[i](); }
        process Dispatcher {
            queue waiting; int client;
            for [k = 1 to 2] { receive request(client); push(waiting, client); }
            client = 0;
            while (not empty(waiting)) { receive free(); send job(pop(waiting)); }
        }
        process Worker { int client; for [k = 1 to 2] { send free(); receive job(client); send answer[client](); } }
    }
}

#[test]
fn a_false_alarm_of_wrong_folds_is_never_confirmed() {
    assert_eq!(folded(dispatch).verdict, Verdict::Ok);
    // Without the audit, only the confirming run stands between the wrong model and the report.
    let report = without_audit(with_wrong_folds(checker()))
        .run(dispatch)
        .unwrap();
    assert!(
        report.verdict == Verdict::Ok && is_audited(&report),
        "{}",
        report.to_text()
    );

    let counts = || program! { int x; process A { int k; while (k < 3) { x = 0; k++; } } };
    let report = with_wrong_folds(checker()).run(counts).unwrap();
    assert!(
        report.holds(Property::Termination) && is_audited(&report),
        "{}",
        report.to_text()
    );
}

/// Its `PartialEq` and `Debug` both hide its value.
#[derive(Clone)]
struct Liar(i64);

impl PartialEq for Liar {
    fn eq(&self, _: &Liar) -> bool {
        true
    }
}

impl std::fmt::Debug for Liar {
    fn fmt(&self, formatter: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        formatter.write_str("Liar")
    }
}

#[test]
fn the_audit_finds_state_that_no_type_shows() {
    let report = common::check(|| {
        program! { int x, y; co x = 1 || let seen = Liar(x); y = 1; y = 2; assert(seen.0 == 0) oc }
    });
    assert!(
        report.violates(Property::Assertions) && is_audited(&report),
        "{}",
        report.to_text()
    );
    let report = common::check(|| {
        program! {
            int x, y, out;
            process Writer { x = 1; }
            process Parent { let seen = Liar(x); co y = 1; out = seen.0; while (true) y = 2 || skip oc }
            invariant(out == 0);
        }
    });
    assert!(
        report.violates(Property::Invariants),
        "{}",
        report.to_text()
    );
}

#[test]
fn what_a_statement_still_holds_stays_in_the_key() {
    let report = folded(|| {
        program! {
            int first, second;
            op borrow(int) -> int;
            process Bank {
                int funds = 2 * choose(1..=2);
                in borrow(sum) and sum == funds -> funds = 0; first = 1; second = sum; return sum; ni
            }
            daemon process Small { borrow(2); }
            daemon process Large { borrow(4); }
        }
    });
    assert_eq!(finals(&report, &["second"]), ["2", "4"]);
}

#[test]
fn a_closure_of_a_plain_function_may_have_any_name() {
    let report = folded(|| {
        shared! { int x, y, out; }
        let mut seen = BTreeSet::new();
        let mut log = |value: i64| seen.insert(value);
        co! { x = 1 || log(x); y = 1; y = 2 }
        out.set(seen.into_iter().sum());
    });
    assert_eq!(finals(&report, &["out"]), ["0", "1"]);
}

/// It says when it is dropped.
struct Loud;

impl Loud {
    #[procedure]
    fn finish(self) {}
}

impl Drop for Loud {
    #[procedure]
    fn drop(&mut self) {
        println!("dropped");
    }
}

#[test]
fn a_value_that_may_have_been_moved_is_dropped_once() {
    let report = folded(|| {
        program! {
            int x, y;
            process Writer { x = 1; }
            process Reader {
                let loud = Loud;
                for _ in 0..2 { if x == 1 { loud.finish(); break; } }
                y = 1; y = 2;
            }
        }
    });
    assert_eq!(
        Vec::from_iter(
            report
                .outcomes
                .iter()
                .map(|outcome| outcome.output.as_str())
        ),
        ["dropped\n"]
    );
}

/// It stores its number when it is dropped.
struct Publish<'a>(&'a Shared<i64>, i64);

impl Drop for Publish<'_> {
    fn drop(&mut self) {
        self.0.set(self.1);
    }
}

#[test]
fn a_temporary_stays_in_the_key_as_long_as_it_lives() {
    let programs: [fn(); 3] = [
        || program! { int x, y, out; co x = 1 || if let Some(Publish(..)) = Some(Publish(&out, x)) { y = 1; y = 2; } oc },
        || program! { int x, y, out; co x = 1 || let _ = &Publish(&out, x); y = 1; y = 2 oc },
        || program! { int x, y, out; co x = 1 || let (_, two) = &(Publish(&out, x), 2); y = 1; y = *two oc },
    ];
    for program in programs {
        assert_eq!(finals(&folded(program), &["out"]), ["0", "1"]);
    }
}

/// Nobody may print it, or drop it before it is done.
#[derive(Clone, PartialEq)]
struct Job {
    is_done: bool,
}

impl std::fmt::Debug for Job {
    fn fmt(&self, formatter: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        assert!(!self.is_done, "a job that is done has nothing to show");
        formatter.write_str("Job")
    }
}

impl Drop for Job {
    fn drop(&mut self) {
        assert!(self.is_done || std::thread::panicking());
    }
}

#[test]
fn a_record_is_never_dropped_and_may_panic() {
    let report = folded(
        || program! { int x; let mut job = Job { is_done: false }; x = 1; job.is_done = true; let _done = job; },
    );
    assert_eq!(report.verdict, Verdict::Ok);
}

thread_local! {
    static COPIES: Cell<i64> = const { Cell::new(0) };
}

#[derive(Debug, PartialEq)]
struct Counted(i64);

impl Clone for Counted {
    fn clone(&self) -> Self {
        COPIES.set(COPIES.get() + 1);
        Counted(self.0)
    }
}

#[derive(Clone, Debug, PartialEq)]
struct Holder(Arc<Vec<i64>>);

#[test]
fn no_program_can_tell_that_its_locals_are_recorded() {
    let report = folded(|| {
        COPIES.set(0);
        let copies = || COPIES.get();
        program! {
            int x, out;
            process Writer { x = 1; }
            process Reader {
                let counted = Counted(x);
                let mut holder = Holder(Arc::new(vec![counted.0]));
                x = 2;
                Arc::get_mut(&mut holder.0).unwrap().push(copies());
                out = Arc::try_unwrap(holder.0).unwrap().iter().sum();
            }
        }
    });
    assert_eq!(
        (report.verdict, finals(&report, &["out"])),
        (Verdict::Ok, vec!["0".to_owned(), "1".to_owned()])
    );
}

struct Counter {
    count: Shared<i64>,
    sizes: Vec<i64>,
}

impl Counter {
    #[procedure]
    fn step(&self) {
        self.count = (self.count + self.sizes.len() as i64) % 3;
    }
}

#[procedure]
fn circle(way: i64) {
    let table: Vec<i64> = (0..2000).collect();
    let counter = Counter {
        count: Shared::new(0),
        sizes: vec![1],
    };
    let next = |at: i64| (at + 1) % table.len().min(3) as i64;
    program! {
        int x;
        process Writer { while (true) x = 1 - x; }
        process Reader {
            let (mut meter, mut list, mut other, mut at) = (Meter::default(), vec![0, 1], vec![1, 0], 0);
            let mut large: Vec<i64> = (0..2000).collect();
            large.reverse();
            loop {
                match way {
                    0 => at = next(at),
                    1 => { meter.len(x); }
                    2 => meter.add(&x),
                    3 => { append(&mut list, &x); list.remove(0); }
                    4 => { for item in list.iter_mut() { *item = x; } }
                    5 => { meter.log.push(x); meter.reading = meter.log.pop().unwrap(); }
                    6 => { at = list.len() as i64 + other[0]; at += other.len() as i64 + list[0]; }
                    7 => { while let Some(item) = list.pop() { other.push(item); } std::mem::swap(&mut list, &mut other); }
                    8 => counter.step(),
                    9 => at = large.len() as i64 + x,
                    10 => { co at = list.len() as i64 + x || other.reverse() oc }
                    _ => list.iter().for_each(|item| at = (at + item) % 2),
                }
                assert(x + at >= 0);
            }
        }
    }
}

#[test]
fn ordinary_endless_loops_close() {
    for way in 0..12 {
        let report = checker().max_states(20_000).run(|| circle(way)).unwrap();
        assert!(
            report.verdict == Verdict::Ok && !is_audited(&report),
            "way {way}: {}",
            report.to_text()
        );
    }
}

#[test]
fn a_loop_within_one_step_ends_if_it_changes_what_it_reads() {
    let report = Check::new().run(|| {
        program! {
            int x = 6, y;
            monitor Tank { int level = 6; int drain() { while (level > 0) level--; return level; } }
            co < while (x > 0) x -= 2; > || y = Tank.drain() + 1 oc
        }
    });
    assert_eq!(finals(&report.unwrap(), &["x", "y"]), ["0,1"]);
}

#[test]
fn what_an_arm_assigns_is_told_apart_whatever_else_its_parent_holds() {
    let report = checker().max_states(100_000).run(|| {
        program! {
            int x, y, out;
            process A {
                int other = 0, sum = 1;
                loop {
                    co sum = (x + y) mod 3 || skip oc
                    if (x != y) other = 2;
                    y = 0;
                    out = other * 7 + sum;
                }
            }
            process B { loop { < x = (x + 1) mod 3; > } }
        }
    });
    let report = report.unwrap();
    assert!(
        report.verdict == Verdict::Ok && !is_audited(&report),
        "{}",
        report.to_text()
    );
    for first in 0..3 {
        folded(|| {
            program! {
                int x = first, y, out;
                process A {
                    int other = x, sum = 0;
                    co sum = x || skip oc
                    other = 0;
                    y = 1;
                    y = 2;
                    out = sum + other;
                }
                process B { x = (first + 1) mod 3; x = (first + 2) mod 3; }
            }
        });
    }
}

#[test]
fn a_process_may_have_the_name_of_an_instruction_that_it_calls() {
    let report = checker().max_states(1000).run(|| {
        program! { sem s = 1; process P[i = 1 to 2] { while (true) { P(s); critical; V(s); noncritical; } } }
    });
    assert!(report.unwrap().holds(Property::MutualExclusion));
}
