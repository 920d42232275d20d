//! The checker against SPIN and loom.

use std::path::Path;
use std::process::Command;
use std::time::Duration;

use cobegin::prelude::*;
use cobegin::{Check, Property, Reduce, Verdict};

use crate::measure::{Sample, Target, compare, in_child, seconds};
use crate::spin::{self, Claim, Searched, Verifier};
use crate::tools::{cargo, package, run};

fn filter(n: usize) {
    program! {
        int stage[n], victim[n];
        process Contender[i = 0 to n as i64 - 1] {
            while (true) {
                for [at = 1 to n as i64 - 1] {
                    stage[i] = at; victim[at] = i;
                    for [rival = 0 to n as i64 - 1 st rival != i]
                        while (stage[rival] >= at and victim[at] == i) skip;
                }
                critical;
                leaves: stage[i] = 0;
            }
        }
    }
}

/// Checks the safety of the filter lock for `size` processes, or its first `size` states for 6.
pub fn child(size: usize) -> u64 {
    let check = Check::new()
        .safety_only()
        .reduce(Reduce::Off)
        .max_memory(u64::MAX);
    let report = if size < 10 {
        check.run(|| filter(size))
    } else {
        check.max_states(size as u64).run(|| filter(6))
    }
    .unwrap();
    assert_ne!(report.verdict, Verdict::Violated);
    report.states
}

/// Checks every property of the filter lock for `size` processes.
pub fn whole_child(size: usize) -> u64 {
    let report = Check::new()
        .max_memory(u64::MAX)
        .run(|| filter(size))
        .unwrap();
    assert!(report.holds(Property::EventualEntry));
    report.states
}

pub fn safety() {
    if spin::is_missing() {
        return;
    }
    for (n, states, rounds) in [(4, 200_000, 11), (5, 23_000_000, 3)] {
        let verifier = Verifier::build("filter", n, Claim::Safety);
        let mut ours = [0.0; 3];
        let mut peer = Searched::default();
        let our_time = || {
            ours = in_child("filter", n);
            ours[0]
        };
        let peer_time = || {
            peer = verifier.search(states, Duration::MAX).unwrap();
            peer.seconds
        };
        compare(
            &format!("filter lock, n={n}, safety"),
            Target::Speed(4.0),
            rounds,
            our_time,
            peer_time,
        );
        println!(
            "  {} states in {:.0} MB, peer {:.0} MB: {:.2}x its memory",
            ours[1],
            ours[2] / 1e6,
            peer.bytes / 1e6,
            ours[2] / peer.bytes
        );
        if n == 5 {
            let [time, _, bytes] = in_child("whole", n);
            let share = bytes / peer.bytes;
            println!(
                "  with every property {time:.1} s and {:.0} MB: {share:.2}x that memory, target 0.3x{}",
                bytes / 1e6,
                if share > 0.3 { " MISSED" } else { "" }
            );
        }
    }
}

pub fn entry() {
    if spin::is_missing() {
        return;
    }
    let verifier = Verifier::build("filter", 4, Claim::Entry);
    let ours = || assert!(cobegin::check(|| filter(4)).holds(Property::EventualEntry));
    compare(
        "filter lock, n=4, eventual entry",
        Target::Speed(10.0),
        9,
        || seconds(ours),
        || verifier.search(200_000, Duration::MAX).unwrap().seconds,
    );
}

pub fn formula() {
    if spin::is_missing() {
        return;
    }
    let verifier = Verifier::build("filter", 4, Claim::Entry);
    let check = Check::new()
        .safety_only()
        .claim("[] <> at(Contender[0], leaves)");
    let ours = || assert!(check.run(|| filter(4)).unwrap().holds(Property::Claim));
    compare(
        "filter lock, n=4, one formula",
        Target::Speed(4.0),
        9,
        || seconds(ours),
        || verifier.search(200_000, Duration::MAX).unwrap().seconds,
    );
}

/// A monitor with a queue. Nearly all of its check is spent on learning, which the audit adds to.
fn buffer() {
    program! {
        monitor Buffer {
            queue items; cond room, filled;
            procedure put(int item) { while (items.len() == 2) wait(room); push(items, item); signal(filled); }
            int take() { while (empty(items)) wait(filled); signal(room); return pop(items); }
        }
        process Producer[i = 1 to 2] { while (true) Buffer.put(i); }
        process Consumer[i = 1 to 2] { while (true) assert(Buffer.take() > 0); }
    }
}

pub fn audit() {
    let programs: [(&str, fn()); 2] = [
        ("filter lock, n=4", || filter(4)),
        ("buffer in a monitor", buffer),
    ];
    for (name, program) in programs {
        let time = |check: Check| seconds(|| check.run(program).unwrap());
        let unaudited = || time(cobegin::__private::without_audit(Check::new()));
        compare(
            &format!("{name}, against no audit"),
            Target::Time(1.5),
            11,
            || time(Check::new()),
            unaudited,
        );
    }
}

pub fn scaling() {
    for states in [200_000, 2_000_000, 20_000_000] {
        let runs = [(); 3].map(|()| in_child("filter", states));
        let [time, count, bytes] =
            [0, 1, 2].map(|column| Sample::of(runs.map(|run| run[column])).median());
        println!(
            "{states} states: {:.0} ns and {:.0} bytes each",
            1e9 * time / count,
            bytes / count
        );
    }
}

const LOOM: &str = "use loom::sync::{Arc, atomic::{AtomicUsize, Ordering::SeqCst}};
fn main() {
    loom::model(|| {
        let x = Arc::new(AtomicUsize::new(0));
        let start = |x: Arc<AtomicUsize>| loom::thread::spawn(move || (0..5).for_each(|_| x.store(x.load(SeqCst) + 1, SeqCst)));
        [x.clone(), x].map(start).into_iter().for_each(|thread| thread.join().unwrap());
    });
}";

pub fn against_loom() {
    let increments = || program! { int x; process P[i = 1 to 2] { for [k = 1 to 5] x = x + 1; } };
    let ours = Sample::of(
        (0..11).map(|_| seconds(|| assert_eq!(cobegin::check(increments).outcomes.len(), 9))),
    );
    let folder = package("loom-peer", "loom = \"0.7\"", LOOM);
    run(cargo().args(["build", "--release"]), &folder);
    let mut loom = Command::new(Path::new(&folder).join("target/release/loom-peer"))
        .spawn()
        .unwrap();
    let mut is_done = false;
    let peer = seconds(|| {
        is_done = (0..10_000).any(|_| {
            std::thread::sleep(Duration::from_millis(10));
            loom.try_wait().unwrap().is_some()
        });
    });
    _ = loom.kill().and_then(|()| loom.wait());
    let answer = if is_done { "an answer" } else { "no answer" };
    println!(
        "two processes of five increments: {ours}, peer {answer} in {peer:.0} s: 1/{:.0} of that, target under 1/1000",
        peer / ours.median()
    );
}
