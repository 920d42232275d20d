//! The relaxed memory models.

mod common;

use std::collections::BTreeSet;

use cobegin::prelude::*;
use cobegin::{Memory, Property, Render, Verdict};
use common::{Random, checked, checker, example, finals};

const MODELS: [Memory; 5] = [Memory::Sc, Memory::Tso, Memory::Pso, Memory::Wo, Memory::Rc];

#[test]
fn the_litmus_table_has_the_published_results() {
    let expected = "\
Can it happen?                sc   tso  pso  wo   rc
store_buffering               no   yes  yes  yes  yes
store_buffering_fenced        no   no   no   no   no
store_buffering_marked        no   no   no   no   yes
message_passing               no   no   yes  yes  yes
message_passing_write_fence   no   no   no   yes  yes
message_passing_fenced        no   no   no   no   no
message_passing_marked        no   no   no   no   no
chain                         no   no   no   yes  yes
independent_reads             no   no   no   yes  yes
";
    assert_eq!(example("litmus").stdout, expected);
}

#[test]
fn two_stores_read_in_reverse_order() {
    let outcomes = MODELS.map(|memory| {
        let report = checker()
            .memory(memory)
            .run(|| program! { int x, y, a, b; co x = 1; y = 2 || a = y; b = x oc });
        finals(&report.unwrap(), &["a", "b"]).join(" ")
    });
    assert_eq!(
        outcomes,
        [
            "0,0 0,1 2,1",
            "0,0 0,1 2,1",
            "0,0 0,1 2,0 2,1",
            "0,0 0,1 2,0 2,1",
            "0,0 0,1 2,0 2,1"
        ]
    );
}

#[test]
fn the_software_locks_need_their_fences() {
    let rows = [
        ("peterson", "violated violated"),
        ("peterson -D variant=fenced", "holds violated"),
        ("peterson -D variant=fenced -D pso=true", "holds holds"),
        ("dekker", "violated violated"),
        ("dekker -D variant=fenced", "holds holds"),
        ("bakery -D n=2 -D tickets=3", "violated violated"),
        (
            "bakery -D n=2 -D tickets=3 -D variant=third",
            "violated violated",
        ),
        (
            "bakery -D n=2 -D tickets=3 -D variant=fenced",
            "holds violated",
        ),
        (
            "bakery -D n=2 -D tickets=3 -D variant=fenced -D pso=true",
            "holds holds",
        ),
    ];
    for (line, expected) in rows {
        let statuses = ["tso", "pso"].map(|memory| {
            checked(&format!("{line} --memory {memory}"))["properties"]["mutual-exclusion"]
                .as_str()
                .unwrap()
                .to_owned()
        });
        assert_eq!(statuses.join(" "), expected, "{line}");
    }
    assert_eq!(
        checked("peterson -D variant=fenced --memory tso")["verdict"],
        "ok"
    );
}

#[test]
fn a_trace_shows_buffers_and_stale_reads_and_replays() {
    let found = checked("post_wait --memory pso")["counterexamples"][0].clone();
    let replayed = example(&format!(
        "post_wait --replay {}",
        found["schedule"].as_str().unwrap()
    ));
    for part in [
        "puts datum = 15 in its buffer",
        "flag = true reaches memory",
        "reads datum = 0 (stale)",
    ] {
        assert!(replayed.stdout.contains(part), "{}", replayed.stdout);
    }
}

#[test]
fn buffers_drain_and_their_bound_is_reported() {
    for memory in &MODELS[1..] {
        let waits = checker()
            .memory(*memory)
            .run(|| program! { bool go; co go = true || while (not go) skip oc })
            .unwrap();
        assert!(
            waits.holds(Property::Termination) && !waits.bounded,
            "{}",
            waits.to_text()
        );
        let floods = checker()
            .memory(*memory)
            .run(|| program! { int x; process W { while (true) { x = 1; x = 0; } } })
            .unwrap();
        assert!(
            floods.verdict == Verdict::Ok
                && floods.bounded
                && floods.notes[0].contains("store buffer"),
            "{}",
            floods.to_text()
        );
    }
}

#[test]
fn blocking_constructs_and_starting_processes_synchronise() {
    let report = checker().memory(Memory::Rc).run(|| program! {
        int x, y, z; sem s; chan c();
        x = 1;
        co assert(x == 1); y = 1; V(s) || P(s); assert(y == 1); z = 1; send c() || receive c(); assert(z == 1); x = 2 oc
        assert(x == 2);
    });
    assert_eq!(report.unwrap().verdict, Verdict::Ok);
}

/// Each access: its kind, and its variable.
type Accesses = Vec<(usize, usize)>;

#[procedure]
fn generated(processes: &[Accesses], fenced: bool) {
    program! {
        int v[2], seen[processes.len()];
        process P[i in 0..processes.len()] {
            int log = 0, value = 2 * i as i64;
            for &(kind, at) in &processes[i] {
                match kind {
                    0..=2 => { value++; v[at] = value; }
                    3..=5 => log = 10 * log + v[at],
                    6 => { value++; store_release(v[at], value); }
                    _ => log = 10 * log + load_acquire(v[at]),
                }
                if (fenced) fence();
            }
            seen[i] = log;
        }
    }
}

#[test]
fn each_model_includes_the_stricter_and_fences_everywhere_give_sc() {
    let (mut random, mut wider) = (Random(3), [0; 4]);
    for round in 0..60 {
        let (count, length) = if round % 4 == 0 { (3, 2) } else { (2, 3) };
        let processes: Vec<Accesses> = (0..count)
            .map(|_| {
                (0..length)
                    .map(|_| (random.below(8), random.below(2)))
                    .collect()
            })
            .collect();
        let outcomes = |memory, fenced| {
            BTreeSet::from_iter(finals(
                &checker()
                    .memory(memory)
                    .run(|| generated(&processes, fenced))
                    .unwrap(),
                &["v", "seen"],
            ))
        };
        let plain = MODELS.map(|memory| outcomes(memory, false));
        for (index, pair) in plain.windows(2).enumerate() {
            assert!(
                pair[0].is_subset(&pair[1]),
                "{processes:?} under {}",
                MODELS[index + 1]
            );
            wider[index] += usize::from(pair[0] != pair[1]);
            assert_eq!(outcomes(MODELS[index + 1], true), plain[0], "{processes:?}");
        }
    }
    assert!(
        wider[..3].iter().all(|&count| count > 0),
        "the programs never tell the models apart: {wider:?}"
    );
}

#[derive(Clone, Debug, Default, PartialEq)]
struct Mailbox {
    datum: i64,
    is_full: bool,
}

#[test]
fn a_store_to_a_part_is_buffered_like_any_other() {
    let ends = |memory, program: fn()| {
        finals(&checker().memory(memory).run(program).unwrap(), &["a", "b"]).join(" ")
    };
    let crossed = || {
        program! {
            int a, b;
            shared! { let pair: (i64, i64) = (0, 0); }
            co pair.0 = 1; a = pair.1 || pair.1 = 1; b = pair.0 oc
            assert(pair == (1, 1));
        }
    };
    assert_eq!(
        [Memory::Sc, Memory::Tso].map(|memory| ends(memory, crossed)),
        ["0,1 1,0 1,1", "0,0 0,1 1,0 1,1"]
    );
    assert!(
        checker()
            .memory(Memory::Pso)
            .run(crossed)
            .unwrap()
            .holds(Property::Assertions)
    );

    #[procedure]
    fn post(is_fenced: bool) {
        program! {
            int a, b;
            shared! { let mailbox: Mailbox = Mailbox::default(); }
            process Writer { mailbox.datum = 2; mailbox.datum = 1; if (is_fenced) write_fence(); mailbox.is_full = true; a = mailbox.datum; }
            process Reader { while (not mailbox.is_full) skip; b = mailbox.datum; }
        }
    }
    assert_eq!(ends(Memory::Tso, || post(false)), "1,1");
    assert_eq!(ends(Memory::Pso, || post(false)), "1,0 1,1 1,2");
    assert_eq!(ends(Memory::Pso, || post(true)), "1,1");
    let refusal = checker()
        .memory(Memory::Wo)
        .run(|| post(true))
        .unwrap_err()
        .to_string();
    assert!(
        refusal.contains("`--memory wo` cannot model the store to a part of `mailbox`"),
        "{refusal}"
    );
}

#[test]
fn a_bad_index_in_a_buffered_store_is_a_panic() {
    let report = checker()
        .memory(Memory::Tso)
        .run(|| program! { shared! { let v: Vec<i64> = vec![0]; } co v[1] = 1 || skip oc });
    assert!(report.unwrap().violates(Property::Assertions));
}

#[test]
fn neither_processors_nor_declarations_are_fences() {
    let programs: [fn(); 3] = [
        || program! { int x, y, a, b; processors(2); co x = 1; a = y || y = 1; b = x oc },
        || program! { int x, y, a, b; co x = 1; invariant(x <= 1); a = y || y = 1; bound(y <= 1); b = x oc },
        || program! { int x, y, a, b; co x = 1; { shared! { int own; } own = 1; } a = y || y = 1; fence(); b = x oc },
    ];
    for (index, program) in programs.into_iter().enumerate() {
        let misses_both = |memory| {
            finals(&checker().memory(memory).run(program).unwrap(), &["a", "b"])[0] == "0,0"
        };
        assert_eq!(
            MODELS.map(misses_both),
            [false, true, true, true, true],
            "program {index}"
        );
    }
}

#[test]
fn starting_a_process_drops_the_starters_old_values() {
    let report = checker().memory(Memory::Rc).run(|| {
        program! {
            int datum, other; bool flag;
            process Writer { datum = 7; write_fence(); flag = true; }
            process Reader { if (flag) { let helper = fork { other = datum }; assert(datum == 7); join helper; assert(other == 7); } }
        }
    });
    assert_eq!(report.unwrap().verdict, Verdict::Ok);
}

#[test]
fn an_instruction_inside_an_assertion_is_still_atomic() {
    let report = checker()
        .memory(Memory::Tso)
        .run(|| program! { int x; co [i = 1 to 2] assert(FA(x, 1) < 2); oc assert(x == 2); });
    assert_eq!(report.unwrap().verdict, Verdict::Ok);
}
