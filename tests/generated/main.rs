//! Random programs over the whole notation, to catch a checker that merges histories wrongly.
//!
//! Each program is checked with and without folding, and so is a twin that was rewritten in ways
//! that keep its meaning. All four answers must agree. Programs without Rust are also checked as
//! files, by the command's interpreter. Each is also checked with the reductions on, and so are the
//! programs of
//! `families`, which are made to fool them. `values` compares shared values with plain ones.
//!
//! ```sh
//! cargo test --test generated
//! COBEGIN_SEED=10000 COBEGIN_PROGRAMS=3000 cargo test --test generated -- --nocapture
//! ```
//!
//! The programs of a run have consecutive seeds from `COBEGIN_SEED` on, so each can be run again by
//! itself.

mod answer;
mod batch;
mod case;
#[path = "../common/mod.rs"]
mod common;
mod dice;
mod families;
mod fill;
mod generate;
mod grammar;
mod judge;
mod oracle;
mod print;
mod reductions;
mod rewrite;
mod tally;
mod tree;
mod values;

use std::collections::BTreeSet;
use std::io::Write;
use std::sync::Mutex;

use batch::Batch;
use case::Case;
use dice::Dice;
use judge::Judgement;
use rewrite::Rewrite;
use tally::Tally;

const DEFAULT_SEED: u64 = 0;

/// About a minute on two cores.
const DEFAULT_PROGRAMS: u64 = 200;

/// The cases in one binary: enough to share the cost of linking, and few enough to keep all cores
/// busy to the end.
const BATCH_SIZE: usize = 20;

fn setting(name: &str, default: u64) -> u64 {
    match std::env::var(name) {
        Ok(text) => text
            .parse()
            .unwrap_or_else(|_| panic!("{name} must be a number, not `{text}`")),
        Err(_) => default,
    }
}

fn on_all_cores(work: impl Fn() + Sync) {
    std::thread::scope(|scope| {
        for _ in 0..std::thread::available_parallelism().map_or(1, usize::from) {
            scope.spawn(&work);
        }
    });
}

fn judge_batch(seeds: &[u64], tally: &Mutex<Tally>) {
    let cases = Vec::from_iter(seeds.iter().copied().map(Case::new));
    let batch = Batch::compile(&Vec::from_iter(cases.iter().flat_map(Case::modules)));
    for case in &cases {
        let judgement = Judgement::of(case, &batch);
        tally.lock().unwrap().add(case, &judgement);
    }
}

#[test]
fn neither_folding_nor_rewriting_changes_an_answer() {
    let first = setting("COBEGIN_SEED", DEFAULT_SEED);
    let count = setting("COBEGIN_PROGRAMS", DEFAULT_PROGRAMS);
    let seeds = Vec::from_iter((0..count).map(|index| first.wrapping_add(index)));
    let batches = Mutex::new(seeds.chunks(BATCH_SIZE));
    let next_batch = || batches.lock().unwrap().next();
    let tally = Mutex::new(Tally::default());
    on_all_cores(|| {
        while let Some(seeds) = next_batch() {
            judge_batch(seeds, &tally);
        }
    });
    let tally = tally.into_inner().unwrap();
    // Unlike `eprintln!`, this shows when the test passes.
    writeln!(std::io::stderr(), "{tally}").unwrap();
    assert!(
        tally.failed.is_empty(),
        "some programs failed; each is printed above"
    );
}

#[test]
fn shared_values_compute_what_plain_ones_do() {
    let first = setting("COBEGIN_SEED", DEFAULT_SEED);
    let count = setting("COBEGIN_PROGRAMS", DEFAULT_PROGRAMS);
    let seeds = Vec::from_iter((0..count).map(|index| first.wrapping_add(index)));
    let batches = Mutex::new(seeds.chunks(5 * BATCH_SIZE));
    let next_batch = || batches.lock().unwrap().next();
    let results = Mutex::new((0, Vec::new()));
    on_all_cores(|| {
        while let Some(seeds) = next_batch() {
            let (compared, faults) = values::compare(seeds);
            let mut results = results.lock().unwrap();
            results.0 += compared;
            results.1.extend(faults);
        }
    });
    let (compared, faults) = results.into_inner().unwrap();
    writeln!(
        std::io::stderr(),
        "{compared} of {count} bodies were valid Rust"
    )
    .unwrap();
    assert!(
        faults.is_empty(),
        "{} differ:\n{}",
        faults.len(),
        faults.join("\n")
    );
    assert!(2 * compared >= seeds.len(), "too few bodies are valid");
}

#[test]
fn the_command_gives_the_answers_of_the_macros() {
    let first = setting("COBEGIN_SEED", DEFAULT_SEED);
    let seeds = Vec::from_iter(
        (0..setting("COBEGIN_PROGRAMS", DEFAULT_PROGRAMS)).map(|index| first.wrapping_add(index)),
    );
    let verdicts = Vec::from_iter(seeds.chunks(2 * BATCH_SIZE).flat_map(oracle::compare));
    let compared = verdicts
        .iter()
        .filter(|verdict| **verdict == Ok(true))
        .count();
    writeln!(
        std::io::stderr(),
        "{compared} of {} listings were compared in full",
        seeds.len()
    )
    .unwrap();
    let faults = Vec::from_iter(verdicts.into_iter().filter_map(Result::err));
    assert!(faults.is_empty(), "{}", faults.join("\n"));
    assert!(10 * compared >= 9 * seeds.len());
}

#[test]
fn the_reductions_change_no_answer_of_a_family() {
    let first = setting("COBEGIN_SEED", DEFAULT_SEED);
    let count = setting("COBEGIN_PROGRAMS", DEFAULT_PROGRAMS);
    let seeds = Mutex::new((0..count).map(|index| first.wrapping_add(index)));
    let next_seed = || seeds.lock().unwrap().next();
    let results = Mutex::new(Vec::new());
    on_all_cores(|| {
        while let Some(seed) = next_seed() {
            let result = reductions::compare(seed);
            results.lock().unwrap().push(result);
        }
    });
    let results = results.into_inner().unwrap();
    let share = |has: fn(&reductions::Coverage) -> bool| {
        100 * results
            .iter()
            .flatten()
            .filter(|coverage| coverage.is_complete && has(coverage))
            .count()
            / results.len()
    };
    let complete = share(|_| true);
    let order = share(|coverage| coverage.has_order);
    let symmetry = share(|coverage| coverage.has_symmetry);
    writeln!(std::io::stderr(), "of {count} families, {complete}% were compared in full: {order}% under the partial order, {symmetry}% under symmetry").unwrap();
    let faults = Vec::from_iter(results.into_iter().filter_map(Result::err));
    assert!(faults.is_empty(), "{}", faults.join("\n"));
    assert!(count < DEFAULT_PROGRAMS || complete >= 80 && order >= 20 && symmetry >= 30);
}

#[test]
fn the_reductions_change_no_answer_of_a_family_in_a_macro() {
    let first = setting("COBEGIN_SEED", DEFAULT_SEED).wrapping_add(1 << 32);
    let count = setting("COBEGIN_PROGRAMS", DEFAULT_PROGRAMS).div_ceil(2);
    let modules =
        Vec::from_iter((0..count).map(|index| reductions::module(first.wrapping_add(index))));
    for modules in modules.chunks(BATCH_SIZE) {
        let batch = Batch::compile(&Vec::from_iter(modules));
        for module in modules {
            if let Err(fault) = reductions::compare_compiled(module, &batch) {
                panic!("{}: {fault}\n{}", module.name, module.source);
            }
        }
    }
}

#[test]
fn the_default_run_has_each_construct_and_each_rewrite() {
    let cases = Vec::from_iter((DEFAULT_SEED..DEFAULT_SEED + DEFAULT_PROGRAMS).map(Case::new));
    let mut missing = BTreeSet::from_iter(grammar::all_forms().iter().map(|form| form.construct));
    missing.extend([
        grammar::statements::NONCRITICAL.construct,
        grammar::statements::LEADS_TO.construct,
    ]);
    for form in cases.iter().flat_map(|case| case.original.program.forms()) {
        missing.remove(form.construct);
    }
    assert!(missing.is_empty(), "no program has {missing:?}");
    for rewrite in Rewrite::ALL {
        assert!(
            cases.iter().any(|case| case.rewrites.contains(&rewrite)),
            "no twin comes from {rewrite:?}"
        );
    }
    for case in &cases {
        assert_ne!(
            case.original.module.source, case.twin.module.source,
            "the twin of {} is the original",
            case.seed
        );
    }
}

#[test]
fn a_long_run_has_each_form() {
    let mut missing = grammar::all_forms();
    let mut dice = Dice::new(DEFAULT_SEED);
    for _ in 0..3000 {
        for used in generate::program(&mut dice).forms() {
            missing.retain(|form| *form != used);
        }
        if missing.is_empty() {
            return;
        }
    }
    panic!("no program has {missing:#?}");
}
