//! Claims on the named sections of Rust programs.

use std::time::Duration;

use cobegin::__private::replay_with;
use cobegin::Status::{Holds, Violated};
use cobegin::prelude::*;
use cobegin::{Check, Fairness, Property, Reduce, Status};

fn claiming(claims: &[&str]) -> Check {
    let check = Check::new().timeout(Duration::from_secs(120));
    claims.iter().fold(check, |check, claim| check.claim(claim))
}

/// Also that the reductions change nothing, that the properties are as without claims, and that
/// each violation replays.
fn assert_statuses(program: impl Fn(), expected: &[(&str, Status)]) {
    let check = claiming(&Vec::from_iter(expected.iter().map(|&(claim, _)| claim)));
    let plain = claiming(&[]).run(&program).unwrap();
    for reduce in [Reduce::On, Reduce::Off] {
        let report = check.clone().reduce(reduce).run(&program).unwrap();
        assert_eq!(
            Vec::from_iter(
                report
                    .claims
                    .iter()
                    .map(|claim| (&claim.say[..], claim.status))
            ),
            expected
        );
        assert_eq!(report.properties, plain.properties);
        for found in report
            .counterexamples
            .iter()
            .filter(|found| found.property == Property::Claim)
        {
            let replayed = replay_with(&check, &program, &found.history.schedule).unwrap();
            assert!(
                replayed
                    .claims
                    .iter()
                    .any(|again| again.claim == found.claim),
                "{:?}",
                found.claim
            );
        }
    }
}

#[test]
fn a_weak_semaphore_keeps_a_crowd_and_no_order() {
    let program = || {
        program! {
            sem lanes = 2;
            process Swimmer[i = 1 to 4] { P(lanes); reading(swim); V(lanes); }
        }
    };
    assert_statuses(
        program,
        &[
            ("at most 2 in swim", Holds),
            ("possible 2 in Swim", Holds),
            ("at most 1 in swim", Violated),
        ],
    );
    assert_statuses(
        program,
        &[
            ("swim in order of arrival", Violated),
            ("each Swimmer does swim once", Holds),
            ("no busy waiting", Holds),
            ("no races", Holds),
        ],
    );
}

#[test]
fn tickets_keep_the_order_in_each_round_and_wait_busily() {
    let program = || {
        program! {
            int next = 0, serving = 0;
            process P[i = 0 to 2] {
                while (true) {
                    int mine;
                    <mine = next; next = (next + 1) % 3;>
                    while (serving != mine) skip;
                    critical(print);
                    serving = (mine + 1) % 3;
                    noncritical;
                }
            }
        }
    };
    assert_statuses(
        program,
        &[
            ("print in order of arrival", Holds),
            ("no starvation in print", Holds),
            ("no busy waiting", Violated),
            ("print in order of id", Violated),
        ],
    );
}

#[test]
fn indices_are_arguments_and_parameters_are_constants() {
    let program = || {
        program! {
            const n = 2;
            chan items(int);
            process Maker { for [k = 1 to n] { critical(make[k]); send items(k); } }
            process User[i = 1 to n] { int k; receive items(k); critical(take[k]) { skip; } }
        }
    };
    assert_statuses(
        program,
        &[
            ("take(k) only after make(k)", Holds),
            ("at take(k): k == id", Violated),
            ("each Maker does make n times", Holds),
            (
                "int made; on end make { made++; } on start take { assert(made == n); }",
                Violated,
            ),
        ],
    );
}

#[test]
fn a_claim_that_cannot_be_judged_is_an_error() {
    let program = || program! { process P[i = 1 to 2] { reading(table); <critical(count);> } };
    for (claim, words) in [
        ("at most one in table", "the constant `one`"),
        ("at most 1 in tabel", "the program has `count` and `table`"),
        ("each Q does table once", "the process `Q`"),
        ("at most 1 table", "`in` should stand here"),
        ("at most 1 in count", "a part of an atomic action"),
    ] {
        let error = claiming(&[claim]).run(program).unwrap_err().to_string();
        assert!(error.contains(words), "{error}");
    }
}

#[cobegin::test(
    claim = "never \"read\" with write",
    violates = "claim",
    timeout = "120s"
)]
fn the_attribute_takes_claims() {
    program! { co reading(read) || critical(write) oc }
}

#[test]
fn formulas_see_the_labels_of_each_kind_of_statement() {
    let program = || {
        program! {
            int x = 0;
            sem s = 1, go = 0;
            process A {
                declares: int own = x;
                test: if (own == 0) { x = 1; }
                rounds: for [k = 1 to 2] { lock: P(s); both: { x = x + 1; V(s); } }
                V(go);
                spin: while (x < 9) skip;
                last: skip
            }
            process B {
                while (x == 0) idle: skip;
                P(go);
                again: loop { <x++;> if (x == 9) break; }
            }
        }
    };
    assert_statuses(
        program,
        &[
            ("at(declares) until at(test)", Holds),
            ("always (at(test) -> x == 0)", Holds),
            ("at(rounds) leads to at(A, lock)", Holds),
            ("always (at(both) <-> s == 0)", Holds),
            ("always (at(spin) -> (at(spin) until at(last)))", Holds),
            ("eventually (at(B, again) and x == 8)", Holds),
            ("eventually always at(last)", Violated),
            ("always not at(idle)", Violated),
            ("finally (x == 9 and s == 1)", Holds),
            ("possible finally x == 8", Violated),
        ],
    );
}

#[test]
fn a_program_states_its_formulas_itself() {
    let program = || {
        program! {
            bool on, seen;
            process Lamp { while (true) { on = true; on = false; } }
            temporal(eventually seen);
            process Moth { <await (on) seen = true;> }
            temporal([] <> on);
        }
    };
    for (fairness, status) in [(Fairness::Weak, Violated), (Fairness::Strong, Holds)] {
        let check = claiming(&[]).fairness(fairness);
        let report = check.run(program).unwrap();
        let found = Vec::from_iter(
            report
                .claims
                .iter()
                .map(|claim| (&claim.say[..], claim.status)),
        );
        assert_eq!(found, [("eventually seen", status), ("[] <> on", Holds)]);
        for found in &report.counterexamples {
            let replayed = replay_with(&check, program, &found.history.schedule).unwrap();
            assert_eq!(replayed.claims[0].explanation, found.explanation);
        }
    }
}

#[test]
fn a_function_called_temporal_is_still_called() {
    fn temporal(is_so: bool) {
        assert!(is_so);
    }
    let report = claiming(&[]).run(|| {
        program! { int until = 1; temporal(until > 1 or until <> 1); }
    });
    assert!(report.unwrap().violates(Property::Assertions));
}

#[test]
fn a_formula_on_what_rust_lacks_is_refused() {
    let program = || {
        program! { int x; co here: x = 1 || write(x) oc }
    };
    for (claim, words) in [
        (
            "always y == 0",
            "the shared variable `y`, and the program has `x`",
        ),
        (
            "eventually at(there)",
            "the label `there`, and the program has `here`",
        ),
    ] {
        let refusal = claiming(&[claim]).run(program).unwrap_err().to_string();
        assert!(refusal.contains(words), "{refusal}");
    }
    assert_statuses(
        program,
        &[
            ("output matches \"0|1\"", Holds),
            ("output matches \"1\"", Violated),
        ],
    );
}

#[test]
fn a_formula_tells_the_variables_of_two_monitors_apart() {
    let program = || {
        program! {
            monitor Left { int n = 0; cond c; procedure add() { n++; signal(c); } }
            monitor Right { int n = 5; procedure add() { n++; } }
            process A { Left.add(); Right.add(); }
        }
    };
    assert_statuses(
        program,
        &[
            (
                "always (Left.n <= 1 and Right.n >= 5 and empty(Left.c))",
                Holds,
            ),
            ("always Right.n == 5", Violated),
        ],
    );
    let refusal = claiming(&["always n == 0"]).run(program).unwrap_err();
    assert!(
        refusal.to_string().contains("names several variables"),
        "{refusal}"
    );
}
