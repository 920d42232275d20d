//! The examples get the verdicts that SPIN gave to Promela models of the same algorithms. Those
//! of the `kind/` rows are in `data/spin`. The command gives the same answers for their listings.
//! Neither those nor any other example's answers change with the reductions.

mod common;

use std::collections::{BTreeMap, BTreeSet};

use serde_json::Value;

/// Each model's name, and the example that is the same program.
const PROGRAMS: &str = "\
lock/unprotected dijkstra_attempts unprotected
lock/shared-flag dijkstra_attempts shared_flag
lock/strict-alternation dijkstra_attempts alternation
lock/refinement-test-then-set dijkstra_attempts test_then_set
lock/refinement-set-then-test dijkstra_attempts set_then_test
lock/refinement-back-off dijkstra_attempts back_off
lock/random-choice dijkstra_attempts random_choice
lock/dekker dekker plain
lock/peterson-000-002 peterson plain
lock/peterson-004 peterson turn_first
lock/peterson-writes-exchanged peterson exchanged
lock/tie-breaker-coarse tie_breaker coarse
lock/tie-breaker-coarse-writes-exchanged tie_breaker exchanged
lock/tie-breaker-n tie_breaker filter
lock/await-in1-in2 spin_locks flags
lock/await-lock spin_locks await
lock/test-and-set spin_locks ts
lock/test-and-test-and-set spin_locks ttas
lock/compare-and-swap spin_locks cas
lock/ticket-coarse ticket coarse
lock/ticket ticket fa
lock/ticket-without-fetch-and-add ticket split
lock/bakery-000-coarse bakery coarse
lock/bakery-000-coarse-max-not-atomic bakery coarse_split
lock/bakery-000-fine bakery fine
lock/bakery-004-first bakery first
lock/bakery-004-second bakery second
lock/bakery-004-second-atomic-max bakery second_atomic
lock/bakery-004-third bakery third
barrier/counter-no-reset counter_barrier once
barrier/counter-reset counter_barrier reset
barrier/counter-decrement counter_barrier decrement
barrier/two-counters-first-listing counter_barrier two_counters_first
barrier/two-counters-names-swapped counter_barrier two_counters_swapped
barrier/two-counters-alternate-halves counter_barrier two_counters_halves
barrier/two-counters-four-phases counter_barrier two_counters
barrier/counter-flag-003 counter_barrier flag
barrier/counter-flag-sense-reversal counter_barrier sense_reversal
barrier/coordinator-await coordinator_barrier await
barrier/coordinator-busy coordinator_barrier busy
barrier/tree tree_barrier
barrier/symmetric butterfly_barrier symmetric
barrier/semaphores semaphore_barrier
barrier/butterfly-000 butterfly_barrier clear_own
barrier/butterfly-one-array butterfly_barrier one_array
barrier/butterfly-per-stage butterfly_barrier per_stage
barrier/dissemination dissemination_barrier
race/000-disjoint at_most_once disjoint
race/000-one-reference at_most_once one_reference
race/000-crossed at_most_once crossed
race/000-crossed-atomic at_most_once crossed --grain statement
race/004-example-1 interleavings writers
race/004-example-2 interleavings endless
race/004-example-3 interleavings up_down
race/004-buffer-counter interleavings up_down
race/003-lost-update interleavings increments
race/003-two-stores interleavings two_stores
race/003-store-order interleavings store_order
race/increments interleavings increments
buffer/racy producer_consumer racy
buffer/atomic producer_consumer counter
fairness/spinner fairness spinner
fairness/flicker fairness flicker
kind/gate-if-fifo stolen_wakeup if --entry fifo
kind/gate-if-any stolen_wakeup if --entry any
kind/gate-if-fifo-spurious stolen_wakeup if --entry fifo --spurious
kind/gate-if-any-spurious stolen_wakeup if --entry any --spurious
kind/gate-while-fifo stolen_wakeup while --entry fifo
kind/gate-while-any stolen_wakeup while --entry any
kind/gate-while-fifo-spurious stolen_wakeup while --entry fifo --spurious
kind/gate-while-any-spurious stolen_wakeup while --entry any --spurious
kind/one-condition-wake-one one_condition signal
kind/one-condition-wake-all one_condition signal_all
kind/binary-barz barz barz
kind/binary-obvious barz obvious
kind/handoff-udding udding udding
kind/handoff-mutex udding mutex
kind/readers-turnstile readers_writers turnstile
kind/readers-first readers_writers readers_first
kind/ports-guarded port_server guarded
kind/ports-unguarded port_server unguarded";

/// The example's command line for a row.
fn command(program: &str, size: &str, property: &str) -> String {
    let words: Vec<String> = match program
        .strip_prefix("monitor/partial-barrier-")
        .and_then(|rest| rest.split_once('-'))
    {
        Some((style, discipline)) => {
            vec![
                "partial_barrier".to_owned(),
                style.to_owned(),
                format!("-D discipline={discipline}"),
            ]
        }
        None => {
            let line = PROGRAMS
                .lines()
                .find_map(|line| line.strip_prefix(program)?.strip_prefix(' '));
            line.unwrap_or_else(|| panic!("no example for {program}"))
                .split(' ')
                .map(str::to_owned)
                .collect()
        }
    };
    let has_fixed_size = [
        "dekker",
        "peterson",
        "semaphore_barrier",
        "at_most_once",
        "interleavings",
        "fairness",
    ]
    .contains(&words[0].as_str());
    let sizes = size
        .split(',')
        .filter(|size| !(has_fixed_size && size.starts_with("n=")))
        .map(|size| format!(" -D {}", size.replace("<=", "=")));
    let variant = words
        .get(1)
        .map(|variant| format!(" -D variant={variant} {}", words[2..].join(" ")));
    let fairness = [
        ("-no-fairness", " --fairness none"),
        ("-strong-fairness", " --fairness strong"),
    ]
    .into_iter()
    .find(|(suffix, _)| property.ends_with(suffix));
    format!(
        "{}{}{}{}",
        words[0],
        variant.unwrap_or_default(),
        sizes.collect::<String>(),
        fairness.map_or("", |(_, flag)| flag)
    )
}

/// The outcomes in the table's form: the variables that `expected` names, or else the output.
fn outcomes(report: &Value, expected: &str) -> BTreeSet<String> {
    let first = expected.trim_matches(['{', '}']).split(';').next().unwrap();
    let names: Vec<&str> = first
        .split(',')
        .filter_map(|part| Some(part.split_once('=')?.0))
        .collect();
    let outcome = |outcome: &Value| match names[..] {
        [] => outcome["output"]
            .as_str()
            .unwrap()
            .trim()
            .replace('\n', ","),
        _ => names
            .iter()
            .map(|name| format!("{name}={}", outcome["variables"][name].as_str().unwrap()))
            .collect::<Vec<_>>()
            .join(","),
    };
    report["outcomes"]
        .as_array()
        .unwrap()
        .iter()
        .map(outcome)
        .collect()
}

fn agrees(report: &Value, property: &str, expected: &str) -> bool {
    let is_ever = |flag: &str| {
        report["outcomes"]
            .as_array()
            .unwrap()
            .iter()
            .any(|outcome| outcome["variables"][flag] == "true")
    };
    match property {
        "outcomes" => {
            outcomes(report, expected)
                .iter()
                .map(String::as_str)
                .eq(BTreeSet::from_iter(
                    expected.trim_matches(['{', '}']).split("; "),
                ))
        }
        "round-order" | "delivery-in-order" => report["properties"]["assertions"] == expected,
        "counter-within-bounds" => report["properties"]["invariants"] == expected,
        "group-complete-before-leaving" => is_ever("too_soon") == (expected == "violated"),
        "groups-leave-in-order" => is_ever("overtook") == (expected == "violated"),
        "complete-groups-released" => is_ever("stranded") == (expected == "violated"),
        _ => {
            let name = ["-no-fairness", "-weak-fairness", "-strong-fairness"]
                .iter()
                .find_map(|suffix| property.strip_suffix(suffix));
            report["properties"][name.unwrap_or(property)] == expected
        }
    }
}

fn family(prefix: &str, rows: usize) {
    let (mut reports, mut wrong, mut count) = (BTreeMap::new(), Vec::new(), 0);
    for row in include_str!("data/spin_verdicts.tsv")
        .lines()
        .filter(|row| row.starts_with(prefix))
    {
        let [program, size, property, expected] = row.split('\t').collect::<Vec<_>>()[..] else {
            panic!("{row}")
        };
        let report = reports
            .entry(command(program, size, property))
            .or_insert_with_key(|line| common::checked(line));
        assert_eq!(report["incomplete"], Value::Null, "{row}");
        wrong.extend((!agrees(report, property, expected)).then_some(row));
        count += 1;
    }
    assert_eq!((wrong, count), (Vec::new(), rows));
}

#[test]
fn locks() {
    family("lock/", 167);
}

#[test]
fn barriers() {
    family("barrier/", 68);
}

#[test]
fn races() {
    family("race/", 13);
}

#[test]
fn buffers() {
    family("buffer/", 8);
}

#[test]
fn fairness() {
    family("fairness/", 5);
}

#[test]
fn monitors() {
    family("monitor/", 72);
}

#[test]
fn kinds_of_monitor_semaphore_section_and_port() {
    family("kind/", 202);
}

#[test]
fn the_filter_lock_has_about_the_states_of_a_model_written_by_hand() {
    let states = common::checked("tie_breaker -D variant=filter -D n=4 --safety")["states"]
        .as_u64()
        .unwrap();
    assert!((190_197..=190_197 * 12 / 10).contains(&states), "{states}");
}

/// The command line of each program in the table.
fn lines() -> BTreeSet<String> {
    let line = |row: &str| {
        let fields = Vec::from_iter(row.split('\t'));
        command(fields[0], fields[1], fields[2])
    };
    include_str!("data/spin_verdicts.tsv")
        .lines()
        .skip(1)
        .map(line)
        .collect()
}

#[test]
fn the_reductions_change_no_answer_in_the_table() {
    let programs = lines()
        .into_iter()
        .map(|line| line.split(" --fairness").next().unwrap().to_owned());
    for line in BTreeSet::from_iter(programs) {
        common::reductions::agree(&line);
    }
}

#[test]
fn the_reductions_change_no_answer_of_an_example() {
    for (line, _) in common::examples::variants() {
        common::reductions::agree(&line);
    }
}

#[test]
fn the_command_gives_the_same_answers() {
    for line in lines() {
        common::twin::agree(&line, &common::checked(&line));
    }
}
