//! Following an error's advice never turns a faulty listing into an `ok`.
//!
//! Each listing here has a real fault, and a slip that keeps it from a verdict.

mod common;

use common::{Output, cases, check};

fn refused(listing: &str, phrase: &str) -> Output {
    let output = check(listing, "");
    assert!(
        output.status == 2 && output.words().contains(phrase),
        "{listing}\n{}",
        output.words()
    );
    output
}

/// The listing, and below it the lines that its error offers.
fn with_callers(listing: &str) -> String {
    refused(listing, "paste these");
    let report = common::report(listing, "");
    let message = report["errors"][0]["message"].as_str().unwrap();
    let (_, lines) = message.split_once('\n').unwrap();
    format!("{listing}\n{lines}\n")
}

/// The sets of flags that the errors have between backticks.
fn offered_flags(output: &Output) -> Vec<String> {
    let words = output.words();
    let quoted = words.split('`').skip(1).step_by(2);
    let flags = quoted.filter(|text| text.starts_with('-') && *text != "--dialect");
    flags.map(str::to_owned).collect()
}

#[test]
fn no_offered_flag_hides_a_fault() {
    let listings = [
        // With `ready = 1`, nobody would miss the signal that is never given.
        (
            "process A { work(); }\nprocess B { P(ready); }",
            "`ready` is not declared",
            0,
        ),
        (
            "process A { V(done); }\nprocess B { P(done); P(done); }",
            "`done` is not declared",
            2,
        ),
        (
            "process A[i = 1 to 2] { P(mutex); P(mutex); V(mutex); V(mutex); }",
            "`mutex` is not declared",
            2,
        ),
        (
            "semaphore oar[3] = {1};\nrower() { while (1) { P(oar[l]); P(oar[r]); V(oar[l]); \
             V(oar[r]); } }",
            "`l` decides",
            0,
        ),
        (
            "semaphore m, ready;\nA() { P(m); V(ready); V(m); }\nB() { P(m); P(ready); V(m); }",
            "has no first value",
            1,
        ),
    ];
    for (listing, phrase, count) in listings {
        let offers = offered_flags(&refused(listing, phrase));
        assert_eq!(offers.len(), count, "{listing}: {offers:?}");
        for flags in offers {
            assert_ne!(check(listing, &flags).status, 0, "{listing} with {flags}");
        }
    }
}

#[test]
fn the_offered_callers_find_a_fault() {
    let listings = [
        "int busy = 0;\nvoid enter_region(int process) { while (busy); busy = 1 + process; }\n\
         void leave_region(int process) { busy = 0; }",
        "busy = 0\ns = Semaphore(2)\ndef acquire():\n    s.wait()\ndef release():\n    s.signal()",
        "monitor Key { bool taken; cond free;\n procedure acquire() { if (taken) wait(free); }\n\
         procedure release() { signal(free); } }",
        "monitor Book { int readers = 0;\n void startRead() { readers++; }\n void endRead() { \
         readers--; }\nvoid startWrite() { }\n void endWrite() { } }",
        "monitor Key;\nvar taken : boolean; free : condition;\n\
         procedure enter; begin if taken then free.wait() end;\n\
         procedure leave; begin free.signal() end;\nbegin taken := false end;",
    ];
    for listing in listings {
        let whole = with_callers(listing);
        let output = check(&whole, "");
        assert!(
            output.words().contains("violated mutual-exclusion"),
            "{whole}\n{}",
            output.words()
        );
    }
}

#[test]
fn the_offered_callers_keep_the_books_discipline() {
    let listing = "monitor Key { bool taken = false; condition free;\n\
        void acquire() { if (taken) free.wait(); taken = true; }\n\
        void release() { taken = false; free.signal(); } }";
    let output = check(&with_callers(listing), "--safety");
    assert_eq!(output.status, 0, "{}", output.words());
}

#[test]
fn each_offered_edit_keeps_the_fault() {
    let lock = "while (busy); busy = true; critical; busy = false;";
    let alone = format!("bool busy;\nprocess A {{ {lock} }}");
    let half = "semaphore gaps = 1, jars = 0;\ndo { wait(gaps); signal(jars); } while (true);\n";
    let pointers = "typedef struct { int held; } key_t;\nvoid lock(key_t *key) { while \
        (key->held); key->held = 1; }\nvoid unlock(key_t *key) { key->held = 0; }\n";
    let edits = [
        (
            alone.clone(),
            "give it a range",
            alone.replace("process A", "process A[id: 1..2]"),
        ),
        (
            half.to_owned(),
            "add its partner",
            format!("{half}// Thread B\ndo {{ wait(jars); }} while (true);"),
        ),
        (
            pointers.to_owned(),
            "declare one shared variable",
            format!(
                "{pointers}key_t key;\nvoid user(int id) {{ lock(&key); critical; unlock(&key); }}"
            ),
        ),
    ];
    for (listing, phrase, edited) in edits {
        refused(&listing, phrase);
        let output = check(&edited, "");
        assert_eq!(output.status, 1, "{edited}\n{}", output.words());
    }
}

#[test]
fn a_wrong_dialect_passes_no_faulty_program_of_the_books() {
    let all = [common::TEXTBOOKS, common::LITTLE_BOOK, common::BEN_ARI]
        .into_iter()
        .flat_map(cases);
    for case in all.filter(|case| !["ok", "error"].contains(&case.answer)) {
        for dialect in ["andrews", "granada", "c-like", "pascal-like", "little-book"] {
            let output = check(
                &case.listing,
                &format!("{} --dialect {dialect}", case.flags),
            );
            assert_ne!(
                output.status,
                0,
                "{} as {dialect}: {}",
                case.title,
                output.words()
            );
        }
    }
}
