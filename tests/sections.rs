//! Named sections: each property is judged for each name, in a check and in a run.

mod common;

use cobegin::Property::{
    BoundedWaiting, EventualEntry, MutualExclusion, NoDeadlockOrLivelock, NoUnnecessaryDelay,
};
use cobegin::prelude::*;
use cobegin::{Property, Report, Verdict};
use common::{check, checker, fails, passes};

fn explanation(report: &Report, property: Property) -> &str {
    let mut all = report.counterexamples.iter();
    let found = all.find(|found| found.property == property);
    &found
        .unwrap_or_else(|| panic!("{property} is not violated"))
        .explanation
}

#[test]
fn only_sections_of_one_name_and_index_exclude_each_other() {
    let program = || {
        program! {
            const locks = 3;
            fifo sem lock[3] = 1, other = 1;
            process Phil[i = 0 to 2] {
                int first = min(i, (i + 1) mod 3), second = max(i, (i + 1) mod 3);
                P(lock[first]); if (second < locks) P(lock[second]);
                critical(fork[first]) { critical(fork[second]); }
                V(lock[first]); if (second < locks) V(lock[second]);
            }
            process Grid[i = 1 to 2] { critical(cell[i, 3 - i]); }
            process Plain { P(other); critical; V(other); }
        }
    };
    assert_eq!(check(program).verdict, Verdict::Ok);
    passes(program);
    let report = checker().define("locks", 2).run(program).unwrap();
    assert_eq!(
        explanation(&report, MutualExclusion),
        "Phil[1] and Phil[2] are in `critical(fork[2])` at the same time."
    );
    let history = &report.counterexamples[0].history;
    let mut effects = history.steps.iter().flat_map(|step| &step.effects);
    assert!(effects.any(|effect| effect == "enters critical(fork[1]) and critical(fork[2])"));
}

#[test]
fn readers_overlap_each_other_and_no_writer() {
    let together = || {
        program! {
            barrier meet(2);
            process Reader[i = 0 to 1] { reading(data) { meet(i); } }
            reading(data) { critical(data); }
        }
    };
    assert_eq!(check(together).verdict, Verdict::Ok);
    passes(together);

    let with_writer = || {
        program! {
            sem inside = 0, done = 0;
            process Reader { reading(data) { V(inside); P(done); } }
            process Writer { P(inside); critical(data); V(done); }
        }
    };
    let report = check(with_writer);
    assert_eq!(
        explanation(&report, MutualExclusion),
        "Writer is in `critical(data)` while Reader is in `reading(data)`."
    );
    let replayed =
        cobegin::__private::replay(with_writer, &report.counterexamples[0].history.schedule);
    assert_eq!(replayed.unwrap().violation.unwrap().0, MutualExclusion);
    fails(
        &["Writer entered `critical(data)` while Reader was in `reading(data)`"],
        with_writer,
    );
}

#[test]
fn an_outer_section_outlasts_an_inner_one() {
    let program = || {
        program! {
            sem inside = 0, done = 0;
            process A { critical(outer) { critical(inner); critical(outer); V(inside); P(done); } }
            process B { P(inside); critical(inner); critical(outer); V(done); }
        }
    };
    assert_eq!(
        explanation(&check(program), MutualExclusion),
        "A and B are in `critical(outer)` at the same time."
    );
    fails(&["B entered `critical(outer)` while A was in it"], program);
}

#[test]
fn a_visit_inside_an_atomic_action_meets_only_its_rivals() {
    let program = || {
        program! {
            const k = 0, writes = false;
            int x;
            process A { reading(item[0]) { x = 1; } }
            process B { if (writes) <critical(item[k]); x = 2;> else <reading(item[k]); x = 2;> }
        }
    };
    let with = |k: i64, writes: bool| {
        let check = checker().define("k", k).define("writes", writes);
        check.run(program).unwrap()
    };
    assert!(with(0, false).holds(MutualExclusion) && with(1, true).holds(MutualExclusion));
    assert_eq!(
        explanation(&with(0, true), MutualExclusion),
        "B is in `critical(item[0])` while A is in `reading(item[0])`."
    );
}

#[test]
fn one_name_is_judged_like_none() {
    let verdicts = |report: Report| (report.properties, report.overtakes);
    for protocol in ["alternation", "flags", "peterson", "never", "weak"] {
        let check = checker().define("protocol", protocol);
        let program = || {
            program! {
                const protocol = "", named = false;
                int turn; bool want[2]; sem s = 1;
                process T[i = 0 to 1] {
                    while (true) {
                        match protocol {
                            "alternation" => { while (turn != i) skip; }
                            "flags" => { want[i] = true; while (want[1 - i]) skip; }
                            "peterson" => { want[i] = true; turn = i; while (want[1 - i] and turn == i) skip; }
                            "never" => { <await (turn == 5)> }
                            _ => P(s),
                        }
                        if (named) critical(only); else critical;
                        if (protocol == "alternation") turn = 1 - i;
                        if (protocol == "weak") V(s); else want[i] = false;
                        noncritical;
                    }
                }
            }
        };
        let plain = check.clone().run(program).unwrap();
        let named = check.define("named", true).run(program).unwrap();
        let starves = protocol != "peterson";
        assert_eq!(named.violates(EventualEntry), starves, "{protocol}");
        assert_eq!(verdicts(named), verdicts(plain), "{protocol}");
    }
}

#[test]
fn a_busy_section_hides_no_fault_of_another() {
    let report = check(|| {
        program! {
            int turn; bool want[2]; fifo sem s = 1;
            process Busy { while (true) { P(s); critical(log); V(s); } }
            process T[i = 0 to 1] { want[i] = true; while (want[1 - i]) skip; critical(disk); want[i] = false; }
            process U[i = 0 to 1] { while (true) { <await (turn == i)> critical(tape); turn = 1 - i; noncritical; } }
        }
    });
    assert!(report.holds(MutualExclusion));
    assert!(
        explanation(&report, NoDeadlockOrLivelock)
            .starts_with("T[0] and T[1] are trying to enter the section `disk`")
    );
    assert!(explanation(&report, NoUnnecessaryDelay).contains("never enters the section `tape`"));
}

#[test]
fn entries_elsewhere_overtake_nobody() {
    let report = check(|| {
        program! {
            fifo sem lock[2] = 1;
            process T[k = 0 to 1, i = 1 to 2] { while (true) { P(lock[k]); critical(side[k]); V(lock[k]); noncritical; } }
        }
    });
    assert!(report.verdict == Verdict::Ok && report.holds(BoundedWaiting));
    assert_eq!(report.overtakes, Some(0));
}

#[test]
fn to_choose_one_section_is_not_to_starve_for_the_other() {
    let report = check(|| {
        program! {
            fifo sem lock[2] = 1;
            process A { while (true) { int k = choose(0..=1); P(lock[k]); critical(disk[k]); V(lock[k]); } }
            process B { while (true) { P(lock[0]); if (choose(0..=1) == 0) critical(disk[0]); else critical(tape); V(lock[0]); } }
            process C { while (true) { if (choose(0..=1) == 0) <critical(left)> else <critical(right)> } }
        }
    });
    assert_eq!(report.verdict, Verdict::Ok);
}

#[test]
fn a_process_inside_one_section_can_starve_for_another() {
    let report = check(|| {
        program! {
            sem s = 1;
            process Hog { while (true) { P(s); critical(inner); V(s); } }
            process A { critical(outer) { P(s); critical(inner); V(s); } }
        }
    });
    assert!(
        explanation(&report, EventualEntry).starts_with("A is trying to enter the section `inner`")
    );
}

#[test]
fn processes_that_spin_for_each_others_sections_are_in_a_livelock() {
    let report = check(|| {
        program! {
            bool lock[2];
            process T[i = 0 to 1] {
                while (TS(lock[i])) skip;
                critical(fork[i]) { while (TS(lock[1 - i])) skip; critical(fork[1 - i]); lock[1 - i] = false; }
                lock[i] = false;
            }
        }
    });
    assert!(report.violates(NoDeadlockOrLivelock) && report.holds(NoUnnecessaryDelay));
}

#[test]
fn a_reader_can_starve_on_its_way_to_write() {
    let report = check(|| {
        program! {
            int readers;
            process T[i = 1 to 2] { <readers++> reading(data) { while (readers > 1) skip; critical(data); } <readers--> }
        }
    });
    assert!(explanation(&report, NoDeadlockOrLivelock).contains("the section `data`"));
}

#[test]
fn a_process_that_retries_through_one_section_can_starve_for_the_next() {
    let report = check(|| {
        program! {
            fifo sem mutex = 1; bool taken;
            process T[i = 1 to 2] {
                while (true) {
                    bool got = false;
                    while (not got) { P(mutex); critical(table) { got = not taken; taken = true; } V(mutex); }
                    critical(printer);
                    P(mutex); taken = false; V(mutex);
                    noncritical;
                }
            }
        }
    });
    assert!(explanation(&report, EventualEntry).contains("the section `printer`"));
    assert!(report.holds(NoDeadlockOrLivelock) && report.holds(NoUnnecessaryDelay));
    assert!(report.holds(MutualExclusion) && report.violates(BoundedWaiting));
}

#[procedure]
fn look(shut: &Shared<bool>) {
    reading(notes);
    shut = false;
}

#[test]
fn a_section_that_no_history_reaches_starves_its_processes() {
    let report = check(|| {
        program! {
            bool shut = true; int x;
            procedure browse() { reading(books); }
            process Busy { while (true) { critical(log); x = 1; } }
            process A { <await (not shut)> browse(); }
            process B { <await (not shut)> look(&shut); }
        }
    });
    assert!(
        explanation(&report, NoDeadlockOrLivelock)
            .starts_with("A and B are trying to enter a section")
    );
    let has_note = |text: &str| report.notes.iter().any(|note| note.contains(text));
    assert!(has_note("ever enters the section `books`") && has_note("No history calls `look`"));
    assert!(!has_note("`log`"));
}
