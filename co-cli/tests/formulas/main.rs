//! Formulas against SPIN, against a `naive` evaluator, and against the built-in properties.
//!
//! `program` makes the pairs of a program and a formula. `COBEGIN_SEED` and `COBEGIN_PROGRAMS`
//! choose others.

#[path = "../common/mod.rs"]
mod common;
mod naive;
mod program;
mod spin;

use std::collections::BTreeMap;

use common::random::{Random, setting};
use common::{cases, cobegin};
use naive::Worlds;
use program::{Formula, Program};
use serde_json::Value;

const FORMULAS_PER_PROGRAM: usize = 10;

fn report(listing: &str, claims: &[String], flags: &[&str]) -> Value {
    let mut all = vec![
        "check",
        "-",
        "--strict",
        "all",
        "--timeout",
        "120s",
        "--format",
        "json",
    ];
    all.extend(flags);
    all.extend(claims.iter().flat_map(|claim| ["--claim", claim]));
    cobegin(&all, listing).json()
}

/// Whether each claim holds.
fn verdicts(report: &Value) -> Vec<bool> {
    let claims = report["claims"]
        .as_array()
        .unwrap_or_else(|| panic!("{report}"));
    assert!(
        claims.iter().all(|claim| claim["status"] != "unknown"),
        "{report}"
    );
    claims
        .iter()
        .map(|claim| claim["status"] == "holds")
        .collect()
}

fn generated(usual: usize) -> impl Iterator<Item = (Program, Vec<Formula>)> {
    let mut random = Random(setting("COBEGIN_SEED", 1) as u64);
    (0..setting("COBEGIN_PROGRAMS", usual)).map(move |_| {
        let program = Program::random(&mut random);
        let formulas = (0..FORMULAS_PER_PROGRAM)
            .map(|_| Formula::random(&mut random, &program))
            .collect();
        (program, formulas)
    })
}

/// Also that one counterexample of each check is named again by its replay.
#[test]
fn each_fairness_gives_the_verdicts_of_the_naive_evaluator() {
    let mut outcomes = BTreeMap::new();
    for (turn, (program, formulas)) in generated(40).enumerate() {
        let (listing, claims) = (
            program.listing(),
            Vec::from_iter(formulas.iter().map(Formula::claim)),
        );
        let worlds = Vec::from_iter(formulas.iter().map(|formula| Worlds::of(&program, formula)));
        let mut rows = vec![Vec::new(); claims.len()];
        for fairness in ["none", "unconditional", "weak", "strong"] {
            let flags = ["--fairness", fairness, "--reduce", ["on", "off"][turn % 2]];
            let found = report(&listing, &claims, &flags);
            for (number, holds) in verdicts(&found).into_iter().enumerate() {
                assert_eq!(
                    holds,
                    worlds[number].holds(fairness),
                    "{}, {fairness}\n{listing}",
                    claims[number]
                );
                rows[number].push(holds);
            }
            let all = found["claims"].as_array().unwrap().iter();
            if let Some(broken) = all
                .filter(|claim| claim["schedule"].is_string())
                .max_by_key(|claim| claim["schedule"].as_str().map(str::len))
            {
                let replay = [
                    &flags[..],
                    &["--replay", broken["schedule"].as_str().unwrap()],
                ]
                .concat();
                let again = report(&listing, &claims, &replay);
                assert!(
                    again["claims"].as_array().unwrap().contains(&broken["say"]),
                    "{broken}, {fairness}\n{listing}"
                );
            }
        }
        for row in rows {
            *outcomes
                .entry(row.iter().filter(|&&holds| holds).count())
                .or_insert(0) += 1;
        }
    }
    println!("formulas by the number of fairnesses under which they hold: {outcomes:?}");
    assert_eq!(
        outcomes.len(),
        5,
        "each fairness must decide some formula: {outcomes:?}"
    );
}

/// It prints its cases in the form of `stored/formulas.txt`.
#[test]
#[ignore = "it needs SPIN, and takes minutes"]
fn spin_gives_the_same_verdicts() {
    let word = |holds| if holds { "holds" } else { "violated" };
    for (number, (program, mut formulas)) in generated(150).enumerate() {
        formulas.retain(|formula| spin::can_translate(&program, formula));
        let answers = formulas.iter().zip(spin::verdicts(&program, &formulas));
        let answered = answers.filter_map(|(formula, row)| Some((formula.claim(), row?)));
        let (claims, expected): (Vec<_>, Vec<_>) = answered.unzip();
        let listing = program.listing();
        println!("\n== program {number}: any");
        for (claim, [unfair, fair]) in claims.iter().zip(&expected) {
            println!(">> {} {} {claim}", word(*unfair), word(*fair));
        }
        print!("{listing}");
        assert_agree(&listing, &claims, &expected);
    }
}

fn assert_agree(listing: &str, claims: &[String], expected: &[[bool; 2]]) {
    for (column, fairness) in ["none", "weak"].into_iter().enumerate() {
        let found = verdicts(&report(listing, claims, &["--fairness", fairness]));
        assert_eq!(found.len(), claims.len());
        for ((claim, holds), row) in claims.iter().zip(found).zip(expected) {
            assert_eq!(holds, row[column], "{claim}, {fairness}\n{listing}");
        }
    }
}

#[test]
fn the_stored_verdicts_of_spin_are_ours() {
    let all = cases(include_str!("../stored/formulas.txt"));
    assert!(all.len() >= 30);
    for case in all {
        let row = |phrase: &&str| {
            let words = Vec::from_iter(phrase.splitn(3, ' '));
            (
                words[2].to_owned(),
                [words[0] == "holds", words[1] == "holds"],
            )
        };
        let (claims, expected): (Vec<_>, Vec<_>) = case.phrases.iter().map(row).unzip();
        assert_agree(&case.listing, &claims, &expected);
    }
}

/// The entry and the exit protocol of each two-process lock among the examples.
const LOCKS: [(&str, &str); 11] = [
    ("while (turn != i) skip;", "turn = 1 - i;"),
    ("while (up[1 - i]) skip; up[i] = true;", "up[i] = false;"),
    ("up[i] = true; while (up[1 - i]) skip;", "up[i] = false;"),
    (
        "up[i] = true; while (up[1 - i]) { up[i] = false; up[i] = true; }",
        "up[i] = false;",
    ),
    (
        "up[i] = true; while (up[1 - i]) { if (turn != i) { up[i] = false; while (turn != i) \
         skip; up[i] = true; } }",
        "turn = 1 - i; up[i] = false;",
    ),
    (
        "up[i] = true; turn = i; while (up[1 - i] and turn == i) skip;",
        "up[i] = false;",
    ),
    (
        "turn = i; up[i] = true; while (up[1 - i] and turn == i) skip;",
        "up[i] = false;",
    ),
    ("while (TS(up[0])) skip;", "up[0] = false;"),
    ("<await (not up[0]) up[0] = true;>", "up[0] = false;"),
    ("P(weak);", "V(weak);"),
    ("P(fair);", "V(fair);"),
];

const PROPERTIES: [(&str, &str); 4] = [
    (
        "mutual-exclusion",
        "always not (at(T[0], inside) and at(T[1], inside))",
    ),
    (
        "eventual-entry",
        "(at(T[0], tries) leads to at(T[0], inside)) and (at(T[1], tries) leads to at(T[1], \
         inside))",
    ),
    (
        "no-deadlock-or-livelock",
        "at(T[0], tries) and at(T[1], tries) leads to at(inside)",
    ),
    (
        "no-unnecessary-delay",
        "not eventually always (at(tries) and at(rests))",
    ),
];

#[test]
fn the_properties_of_a_critical_section_are_these_formulas() {
    let claims = PROPERTIES.map(|(_, formula)| formula.to_owned());
    let mut outcomes = BTreeMap::new();
    for (entry, exit) in LOCKS {
        let listing = format!(
            "bool up[2] = ([2] false); int turn = 0; sem weak = 1; fifo sem fair = 1;
             process T[i = 0 to 1] {{
                 while (true) {{
                     rests: noncritical; tries: {{ {entry} }} inside: critical; {exit}
                 }}
             }}"
        );
        for flags in [
            ["--fairness", "weak"],
            ["--fairness", "strong"],
            ["--memory", "tso"],
        ] {
            let plain = report(&listing, &[], &flags);
            for ((property, _), holds) in PROPERTIES
                .iter()
                .zip(verdicts(&report(&listing, &claims, &flags)))
            {
                assert_eq!(
                    plain["properties"][property] == "holds",
                    holds,
                    "{property}, {flags:?}: {entry}"
                );
                *outcomes.entry((property, holds)).or_insert(0) += 1;
            }
        }
    }
    assert_eq!(outcomes.len(), 2 * PROPERTIES.len(), "{outcomes:?}");
}
