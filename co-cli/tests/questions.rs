//! Formulas that a listing states, proof outlines, sweeps, and the ranges of final values.

mod common;

use common::pages::checkout;
use common::{Output, check, cobegin, folder, json_lines, report, step};
use serde_json::json;

const LAMP: &str = "bool on, seen;
temporal(eventually seen);
process Lamp { while (true) { up: on = true; on = false; } }
process Moth { look: <await (on) seen = true;> }
";

fn claiming(listing: &str, claim: &str) -> Output {
    cobegin(&["check", "-", "--claim", claim], listing)
}

#[test]
fn a_listing_states_a_formula_and_keeps_it_when_it_is_read() {
    let understood = cobegin(&["read", "-"], LAMP).stdout;
    for listing in [LAMP, &understood] {
        for (fairness, status) in [("weak", "violated"), ("strong", "holds")] {
            let found = report(listing, &format!("--fairness {fairness}"));
            assert_eq!(found["claims"][0]["status"], status, "{listing}");
        }
    }
    let own =
        "int x; procedure temporal(int k) { x = k; } process A { temporal(3); } assert(x == 3);";
    assert_eq!(report(own, "")["verdict"], "ok");
}

#[test]
fn a_stated_formula_is_a_fault_of_an_answer_and_no_column() {
    let class = folder("stated-formula");
    std::fs::write(class.join("lamp.txt"), LAMP).unwrap();
    let table = cobegin(
        &[
            "mark",
            class.to_str().unwrap(),
            "--claim",
            "always not (seen and false)",
            "--format",
            "csv",
        ],
        "",
    )
    .stdout;
    let rows = Vec::from_iter(table.lines().map(|line| line.split(',').count()));
    assert!(
        rows == [rows[0]; 2] && table.contains("breaks eventually seen"),
        "{table}"
    );
}

#[test]
fn stepping_shows_labels_and_names_a_cycle_that_breaks_a_formula() {
    let stepped = step("stepping-formula", LAMP, "", "Lamp\nLamp\n").words();
    for words in [
        "`up: on = true`",
        "`look: <await",
        "Repeated for ever, this violates \"eventually seen\"",
    ] {
        assert!(stepped.contains(words), "{words}: {stepped}");
    }
    let unfair = step(
        "stepping-formula",
        LAMP,
        "--fairness strong",
        "Lamp\nLamp\n",
    );
    assert!(!unfair.words().contains("violates"), "{}", unfair.stdout);
    assert_eq!(
        report(LAMP, "")["counterexamples"][0]["steps"][0]["label"],
        "up"
    );
}

#[test]
fn a_wrong_formula_is_an_error_with_its_fix() {
    let listing =
        "int x, a[2]; process T[i = 0 to 1] { int own = x; go: x = own; a[i] = 1; <inner: x++;> }";
    let long = "always ".repeat(25) + "x == 0";
    for (claim, words) in [
        ("always y == 0", "names no shared variable"),
        ("always own == 0", "is local to a process"),
        ("eventually go", "write `at(go)`"),
        ("eventually at(og)", "did you mean `go`?"),
        (
            "eventually at(T[2], go)",
            "the program has `T[0]` and `T[1]`",
        ),
        ("eventually at(U1, go)", "names the process `U1`"),
        ("always a[2] == 0", "name one of `a[0]` to `a[1]`"),
        ("eventually at(inner)", "inside an atomic action"),
        ("always (x == 0 -> X x == 1)", "there is no \"next\""),
        ("output matches \"(a\"", "never closed"),
        (&long, "at most 24 temporal operators"),
    ] {
        let output = claiming(listing, claim);
        assert!(
            output.status == 2 && output.words().contains(words),
            "{claim}: {}",
            output.words()
        );
    }
    let stated = check("int x;\nprocess A { x = 1; }\ntemporal(always x ? 1);", "");
    assert!(
        stated.status == 2 && stated.stderr.contains(":3:19"),
        "{}",
        stated.stderr
    );
}

fn outline(name: &str) -> String {
    std::fs::read_to_string(checkout().join(format!("examples/outlines/{name}.txt"))).unwrap()
}

#[test]
fn a_valid_outline_passes_and_is_said_to_be_no_proof() {
    let output = check(&outline("valid"), "--outline");
    assert!(
        output.status == 0 && output.words().contains("That is no proof"),
        "{}",
        output.words()
    );
    let wrong = check(
        &outline("valid").replace("POST: x == 3", "POST: x == 1"),
        "--outline",
    );
    assert!(
        wrong.status == 1
            && wrong
                .words()
                .contains("is false as soon as main gets there"),
        "{}",
        wrong.words()
    );
}

#[test]
fn interference_names_both_processes_in_a_check_and_in_its_replay() {
    let words =
        "Thief interferes with Shop: step 2, `<stock = 0;>`, makes `{stock > 0}` of line 6 false";
    let listing = outline("interference");
    let found = &report(&listing, "--outline")["counterexamples"][0];
    assert!(
        found["explanation"].as_str().unwrap().starts_with(words),
        "{found}"
    );
    let replayed = check(
        &listing,
        &format!("--outline --replay {}", found["schedule"].as_str().unwrap()),
    );
    assert!(replayed.words().contains(words), "{}", replayed.stdout);
}

#[test]
fn without_the_flag_an_outline_is_listed_and_changes_no_history() {
    let found = report(&outline("valid"), "");
    assert_eq!(found["histories"], "2");
    assert!(
        found["not_checked"]
            .to_string()
            .contains("in braces, on line 4, 5, 6 and 8"),
        "{found}"
    );
}

#[test]
fn an_assertion_may_name_another_and_use_locals() {
    let listing = |claim: &str| {
        format!(
            "bool in1, in2;
             {{MUTEX: not (in1 and in2)}}
             process A {{ int k = 1; <await (not in2) in1 = true;>
                         {{MUTEX and {claim}}} in1 = false; }}
             process B {{ <await (not in1) in2 = true;> {{in2 -> MUTEX}} in2 = false; {{MUTEX}} }}"
        )
    };
    assert_eq!(report(&listing("k == 1"), "--outline")["verdict"], "ok");
    assert_eq!(
        report(&listing("k == 2"), "--outline")["verdict"],
        "violated"
    );
    for (listing, words) in [
        (
            "int a[2];\n{ALL: for all i, a[i] == 0}\nprocess A { a[0] = 1; }",
            "cannot read this assertion",
        ),
        (
            "int x;\nprocess A { x = 1; }\n{x == 1}\nprocess B { x = 2; }",
            "stands between processes",
        ),
    ] {
        let output = check(listing, "--outline");
        assert!(
            output.status == 2 && output.words().contains(words),
            "{}",
            output.words()
        );
    }
}

const ADDERS: &str = "const n = 1; int x = 0; sem s = 1; process A[i = 1 to 2] { for [k = 1 to n] \
    x = x + 1; P(s); }";

#[test]
fn a_sweep_gives_each_combination_what_its_own_check_gives() {
    let swept = check(ADDERS, "--sweep n=1..2 --sweep s=1..2 --format json");
    let rows = json_lines(&swept);
    assert_eq!((swept.status, rows.len()), (1, 4));
    for (row, (n, s)) in rows.iter().zip([(1, 1), (1, 2), (2, 1), (2, 2)]) {
        let alone = report(ADDERS, &format!("-D n={n} -D s={s}"));
        assert_eq!(row["sweep"], json!({"n": n, "s": s}));
        assert_eq!(
            (&row["verdict"], &row["states"]),
            (&alone["verdict"], &alone["states"])
        );
    }
    let table = check(ADDERS, "--sweep s=1..2").words();
    assert!(
        table.starts_with("s verdict 1 violated deadlock 2 ok x ends from 1 to 2"),
        "{table}"
    );
}

#[test]
fn a_wrong_sweep_is_refused_before_any_check() {
    for (flags, words) in [
        ("--sweep m=1..2", "names nothing in this listing"),
        ("--sweep n=2..1", "the lesser first"),
        ("--sweep n=1..2 -D n=1", "gets its values twice"),
        (
            "--sweep n=1..20 --sweep s=0..9223372036854775807",
            "at most 256 checks",
        ),
        ("--sweep n=1..2 --html x.html", "is about one check"),
    ] {
        let output = check(ADDERS, flags);
        assert!(
            output.status == 2 && output.stdout.is_empty() && output.words().contains(words),
            "{}",
            output.words()
        );
    }
}

#[test]
fn a_sweep_sets_a_semaphore_that_a_statement_starts_and_gives_no_shrunk_values() {
    let table = check("sem s; s = 0; process A { P(s); }", "--sweep s=0..1").words();
    assert!(
        table.starts_with("s verdict 0 violated deadlock 1 ok"),
        "{table}"
    );
    let large = "const n = 2; int x = 0; process A[i = 1 to n] { for [k = 1 to 100] x = x + 1; }";
    let table = check(large, "--sweep n=2..2").words();
    assert!(
        table.contains("smaller sizes") && !table.contains("x ends"),
        "{table}"
    );
}

/// Each is true with 1 for `@`, and false with 2.
const ASSERTIONS: [&str; 15] = [
    "x = 1; {x = @}",
    "x = 1 {x == @}",
    "x = 1; b = x == @; {Q: b}",
    "x = 1; b = x == @;\n{POST: b}\n",
    "x = @; {is_one(x)} skip;",
    "x = 1; {x = @ or x = 3}",
    "P(s); {s + 1 == @} V(s);",
    "if (x == 0) {x + 1 == @} x = 1; else x = 5;",
    "if (x == 1) {false} x = 7; {x + 1 == @}",
    "if (x == 0) x = 1; {x == @} else x = 5;",
    "while (x < 1) {I: x + 1 == @} { x++; }",
    "do x < 1 -> {x + 1 == @} x++; od",
    "<await (x == 0) {x + 1 == @} x = 1;>",
    "co [i = 1 to 1] {i == @} x = 1; oc",
    "\n  while x < 1:\n    {x + 1 == @}\n    x = x + 1\n",
];

#[test]
fn an_assertion_is_checked_in_each_place_and_spelling() {
    for code in ASSERTIONS {
        for (figure, verdict) in [("1", "ok"), ("2", "violated")] {
            let code = code.replace('@', figure);
            let listing = format!(
                "int x = 0; bool b; sem s = 1; bool is_one(int k) {{ return k == 1; }}\nprocess A \
                 {{ {code} }}"
            );
            let found = report(&listing, "--outline");
            assert_eq!(found["verdict"], verdict, "{code}: {found}");
            assert_eq!(report(&listing, "")["verdict"], "ok", "{code}");
        }
    }
    let quantified = "int a[2];\nprocess A { a[0] = 1; {(∀ j: a[j] >= 0)} }";
    assert_eq!(report(quantified, "")["verdict"], "ok");
    assert_eq!(check(quantified, "--outline").status, 2);
}

#[test]
fn a_cut_list_of_outcomes_has_the_least_and_the_greatest() {
    let listing =
        "int x = 1; co x = x * 2; x = x + 3 || x = x * 5; x = x - 7 || x = x * 3; x = x + 11 oc";
    let found = report(listing, "");
    let ends = found["outcomes"].as_array().unwrap().iter();
    let ends = Vec::from_iter(ends.map(|end| {
        end["variables"]["x"]
            .as_str()
            .unwrap()
            .parse::<i64>()
            .unwrap()
    }));
    let (least, greatest) = (ends.iter().min().unwrap(), ends.iter().max().unwrap());
    assert!(ends.len() > 40);
    assert_eq!(
        found["ranges"],
        json!({"x": {"least": least, "greatest": greatest}})
    );
    for flags in ["", "--verbose"] {
        assert!(
            check(listing, flags)
                .words()
                .contains(&format!("x from {least} to {greatest}"))
        );
    }
}

#[test]
fn braces_that_a_statement_needs_are_never_set_aside_as_an_assertion() {
    for listing in [
        "int x;\nprocess A { assert {x > 0}; }",
        "int x;\ninvariant {x < 1}\nprocess A { x = 1; }",
        "int x;\nprocess A { atomic {x > 0}; }",
        "int x;\nbool f() {x < 1}\nprocess A { if (f()) x = 1; }",
    ] {
        assert_eq!(check(listing, "").status, 2, "{listing}");
    }
}
