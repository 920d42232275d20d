//! Schedules that release 0.1.0 printed still replay, to the same end.
//!
//! A fingerprint covers a program's tokens. rustfmt would add commas, so some examples skip it.

mod common;

use cobegin::prelude::*;
use common::example;

/// Programs that release 0.1.0 cut into other steps than later ones do.
fn recut(name: &str) -> fn() {
    match name {
        "part" => || {
            program! {
                int a, b;
                shared! { let pair: (i64, i64) = (0, 0); }
                co pair.0 = b + 1; a = pair.1 || pair.1 = 1; b = pair.0 oc
            }
        },
        "processors" => || {
            program! { int x, y, a, b; processors(2); process A { x = y + 1; a = y; } process B { y = 1; b = x; } }
        },
        "closure" => || {
            program! { int x; let add = || { let t = x; x = t + 1; }; co add() || add() oc }
        },
        "action" => || {
            program! { int x; process W[i = 1 to 2] { < critical; x = i; > } }
        },
        "declaration" => || {
            program! {
                int x, y, a, b;
                process A { x = 1; invariant(x <= 1); a = y; }
                process B { y = 1; shared! { int own = 0; } b = x + own; }
            }
        },
        "sections" => || {
            program! { int x; procedure visit() { critical; } process W[i = 1 to 2] { visit(); visit(); x = i; } }
        },
        // The name of a forked block has its line, and a schedule has a hash of the names.
        // So that `fork` must stay on its line.
        "fork" => || {
            program! {
                int datum, seen, other; bool flag;
                process W { datum = 1; write_fence(); flag = true; }
                process R { if (flag) { let t = fork { other = 1 }; seen = 1 + datum; join t; } }
            }
        },
        "count down" => || {
            program! {
                int x;
                monitor M { int left; procedure drain() { left = 5; while (left > 0) left--; } }
                process W { while (true) { M.drain(); x = 1; assert(x == 0); } }
            }
        },
        "assertion" => || program! { int x; co assert(FA(x, 1) < 2) || assert(FA(x, 1) < 2) oc },
        "message" => || {
            program! { int datum, flag, seen; processors(2); co datum = 1; flag = 1 || seen = flag + datum oc }
        },
        "waking" => || {
            program! { int x; process A { noncritical; reach(awake); x = 1; noncritical; co x++ || x = 5 oc } }
        },
        _ => panic!("no program is called {name}"),
    }
}

#[test]
fn schedules_of_programs_whose_steps_have_changed_replay() {
    for row in include_str!("data/schedules_v1_recut.tsv").lines().skip(1) {
        let [name, schedule, variables] = row.split('\t').collect::<Vec<_>>()[..] else {
            panic!("{row}")
        };
        let replayed = cobegin::__private::replay(recut(name), schedule)
            .unwrap_or_else(|error| panic!("{row}: {error}"));
        assert_eq!(
            format!("{:?}", top_level(replayed.variables)),
            variables,
            "{row}"
        );
    }
}

#[test]
fn schedules_of_the_examples_replay() {
    for row in include_str!("data/schedules_v1.tsv").lines().skip(1) {
        let [line, schedule, status, steps, variables] = row.split('\t').collect::<Vec<_>>()[..]
        else {
            panic!("{row}")
        };
        if let Some((name, variant)) = line.split_once(" -D variant=")
            && let Some(program) = released(name)
        {
            let check = cobegin::Check::new().define("variant", variant);
            let replayed = cobegin::__private::replay_with(&check, program, schedule)
                .unwrap_or_else(|error| panic!("{row}: {error}"));
            let is_violation =
                replayed.violation.is_some() || replayed.history.cycle_start.is_some();
            assert_eq!(i32::from(is_violation).to_string(), status, "{row}");
            assert_eq!(replayed.history.steps.len().to_string(), steps, "{row}");
            assert_eq!(
                serde_json::json!(top_level(replayed.variables)).to_string(),
                variables,
                "{row}"
            );
            continue;
        }
        let run = example(&format!("{line} --format json --replay {schedule}"));
        assert_eq!(run.status.to_string(), status, "{row}: {}", run.stderr);
        let replayed = run.json();
        assert_eq!(
            replayed["steps"].as_array().unwrap().len().to_string(),
            steps,
            "{row}"
        );
        let all = serde_json::from_value(replayed["variables"].clone()).unwrap();
        assert_eq!(
            serde_json::json!(top_level(all)).to_string(),
            variables,
            "{row}"
        );
    }
}

#[path = "data/released/bakery.rs"]
mod bakery;
#[path = "data/released/butterfly_barrier.rs"]
mod butterfly_barrier;

/// The source of an example whose tokens have changed since its schedules were stored.
fn released(example: &str) -> Option<fn()> {
    match example {
        "bakery" => Some(bakery::main),
        "butterfly_barrier" => Some(butterfly_barrier::main),
        "readers_writers" => Some(readers_writers),
        _ => None,
    }
}

/// The example as release 0.1.0 had it, token for token.
#[procedure]
fn readers_writers() {
    let fair = variant(&["turnstile"], &["readers_first"]) == "turnstile";
    program! {
        const readers = 2, writers = 1;
        int nr = 0, reading = 0, writing = 0;
        fifo sem rw = 1, mutex = 1, turnstile = 1;
        invariant(writing == 0 or (writing == 1 and reading == 0));
        leads_to(asks, served);

        process Reader[i = 1 to readers] {
            while (true) {
                reach(asks);
                if (fair) { P(turnstile); V(turnstile); }
                P(mutex); nr++; if (nr == 1) P(rw); V(mutex);
                reach(served);
                <reading++> <reading-->
                P(mutex); nr--; if (nr == 0) V(rw); V(mutex);
            }
        }
        process Writer[i = 1 to writers] {
            while (true) {
                reach(asks);
                if (fair) P(turnstile);
                P(rw);
                if (fair) V(turnstile);
                reach(served);
                <writing++> <writing-->
                V(rw);
            }
        }
    }
}

/// The variables that were stored with the schedules: all but those of monitors, such as `M.x`.
fn top_level(mut variables: Variables) -> Variables {
    variables.retain(|name, _| !name.contains('.'));
    variables
}

type Variables = std::collections::BTreeMap<String, String>;
