//! The claims on order and waiting against a naive model, on generated listings.
//!
//! `program` makes the listings, and `model` judges them by the manual's definitions, with none of
//! the checker's code. `COBEGIN_SEED` and `COBEGIN_PROGRAMS` choose others.

#[path = "../common/mod.rs"]
mod common;
mod model;
mod program;

use std::collections::BTreeMap;

use common::exercises::{mark, stem};
use common::random::{Random, setting};
use common::{broken, folder};
use model::{CLAIMS, Model};
use program::Program;

#[test]
fn order_and_waiting_are_as_the_naive_model_has_them() {
    let mut random = Random(setting("COBEGIN_SEED", 1) as u64);
    let programs =
        Vec::from_iter((0..setting("COBEGIN_PROGRAMS", 300)).map(|_| Program::random(&mut random)));
    let class = folder("naive");
    for (number, program) in programs.iter().enumerate() {
        std::fs::write(class.join(format!("{number}.txt")), program.to_string()).unwrap();
    }
    let mut flags = vec!["--strict", "all", "--scale", "off"];
    flags.extend(CLAIMS.iter().flat_map(|claim| ["--claim", claim]));

    let mut outcomes = BTreeMap::new();
    for report in mark(&class, &flags) {
        let program = &programs[stem(&report).parse::<usize>().unwrap()];
        let Some(expected) = Model::of(program).violations() else {
            continue;
        };
        let found = broken(&report);
        for (claim, is_violated) in CLAIMS.into_iter().zip(expected) {
            assert_eq!(
                found.iter().any(|name| name == claim),
                is_violated,
                "{claim}\n{program}"
            );
            *outcomes.entry((claim, is_violated)).or_insert(0) += 1;
        }
    }
    println!("{outcomes:?}");
    assert!(outcomes.len() == 2 * CLAIMS.len() && outcomes.values().all(|&count| count >= 10));
}
