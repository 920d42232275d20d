//! No text makes the command panic or hang, or turns into anything but text.
//!
//! `COBEGIN_SEED` and `COBEGIN_MUTANTS` choose other mutants, and more of them.

mod common;

use common::random::{Random, pieces};
use common::{CASES, cases, check, cobegin, folder};

const PIECES: &str = "( ) [ ] { } < > ; , . .. ... : :: = == ! ? -> [] || // /* \" ' - -- ++ * ^ \
% 0 1 -1 2 7 1000 9223372036854775807 -9223372036854775807 \
    0.5 co oc if fi do od in ni else while for to by st process monitor procedure sem cond chan \
    op queue int const out send receive await \
    P V wait signal push pop empty max fork join return break critical assert invariant barrier \
    end begin then until repeat var type array of case switch select when s_send endwhile endif \
     parbegin parend semaphore Semaphore mutex lock unlock sleep wakeup goto loop forever \
     def class self struct typedef enum #define # ## Thread p1 ← | i j n init local \
     cobegin coend main void cout << & := (* *) waitc atomic function null true N id é \u{1b} ```";

/// A listing with a few pieces dropped, replaced or taken from another, or cut short.
fn mutant(listings: &[String], random: &mut Random) -> String {
    let extra = Vec::from_iter(PIECES.split_whitespace());
    let mut own = pieces(&listings[random.below(listings.len())]);
    for _ in 0..1 + random.below(3) {
        let at = random.below(own.len());
        let is_like = |piece: &&str| {
            piece.starts_with(char::is_numeric) == own[at].starts_with(char::is_numeric)
                && piece.contains(char::is_alphanumeric)
        };
        let alike = Vec::from_iter(own.iter().chain(&extra).copied().filter(is_like));
        match random.below(7) {
            0 if own.len() > 1 => _ = own.remove(at),
            1 => own.insert(at, extra[random.below(extra.len())]),
            2 => {
                let lines =
                    Vec::from_iter(listings[random.below(listings.len())].split_inclusive('\n'));
                let start = own[..at]
                    .iter()
                    .rposition(|piece| *piece == "\n")
                    .map_or(0, |end| end + 1);
                own.insert(start, lines[random.below(lines.len())]);
            }
            3 if random.below(3) == 0 => own.truncate(at + 1),
            _ if own[at].contains(char::is_alphanumeric) => {
                own[at] = alike[random.below(alike.len())]
            }
            _ => {}
        }
    }
    own.concat()
}

fn setting(name: &str, default: u64) -> u64 {
    std::env::var(name).map_or(default, |text| text.parse().unwrap())
}

#[test]
fn each_mutant_gets_an_answer() {
    let listings = Vec::from_iter(CASES.into_iter().flat_map(cases).map(|case| case.listing));
    let first = setting("COBEGIN_SEED", 0);
    let mut faults = Vec::new();
    for seed in first..first + setting("COBEGIN_MUTANTS", 600) {
        let text = mutant(
            &listings,
            &mut Random(seed.wrapping_mul(0x9e37_79b9_7f4a_7c15)),
        );
        let mending: &[&str] = if seed % 2 == 0 { &["--mend"] } else { &[] };
        let checking = ["check", "-", "--format", "json", "--timeout", "300ms"];
        let output = cobegin(&[&checking, mending].concat(), text.clone());
        if output.status <= 1 && output.stdout.lines().count() == 1 {
            let read = cobegin(&[&["read", "-"], mending].concat(), text.clone());
            assert_eq!(read.status, 0, "seed {seed}:\n{text}\n{}", read.stderr);
        }
        // A fence can make several listings of it, each with its line.
        let is_json = !output.stdout.is_empty()
            && output
                .stdout
                .lines()
                .all(|line| serde_json::from_str::<serde_json::Value>(line).is_ok());
        // A panic of the interpreter's would be reported as a failure of the listing's.
        let has_panicked = [
            "panicked",
            "internal error",
            "attempt to",
            "unwrap()",
            "the len is",
            "when run again",
        ]
        .iter()
        .any(|sign| output.words().contains(sign));
        if !(0..=3).contains(&output.status) || !is_json || has_panicked {
            faults.push(format!(
                "seed {seed}, status {}:\n{text}\n{:.1500}",
                output.status,
                output.words()
            ));
        }
    }
    assert!(faults.is_empty(), "{}", faults.join("\n\n"));
}

#[test]
fn what_is_past_a_limit_is_refused_by_name() {
    let undeclared: String = (0..600).map(|number| format!("v{number} = 1;\n")).collect();
    let listings = [
        (" ".repeat(1_000_001), "over the limit of 1 MB"),
        (
            format!("process A {}", "{".repeat(100_000)),
            "nested more than 100 deep",
        ),
        (
            format!("process A {{ x = {}1; }}", "(".repeat(100_000)),
            "nested more than 100 deep",
        ),
        (
            format!("process A {{ x = {}1; }}", "1 + ".repeat(100_000)),
            "nested more than 100 deep",
        ),
        (
            format!("process A {{ {undeclared} }}"),
            "more than 500 names",
        ),
        (
            "procedure f() { f(); }\nprocess A { f(); }".to_owned(),
            "more than 1000 calls",
        ),
        (
            "int a[99999999];\nprocess A { a[0] = 1; }".to_owned(),
            "more than 10000 elements",
        ),
        (
            "process A[i: 1..99999999] { skip; }".to_owned(),
            "more than 4096 processes",
        ),
        (
            format!(
                "typedef struct {{ int a; }} box;\nbox {}last;\nA() {{ last.a = 1; }}",
                (0..600)
                    .map(|number| format!("v{number}, "))
                    .collect::<String>()
            ),
            "more than 1000 parts",
        ),
    ];
    for (listing, phrase) in listings {
        let output = check(&listing, "--scale off");
        assert!(
            output.status == 2 && output.words().contains(phrase),
            "{phrase}: {:.500}",
            output.words()
        );
    }
}

#[test]
fn a_check_that_cannot_finish_stops_at_its_limit() {
    let listing = "int x;\nprocess A { while (true) { x++; assert(x > 0); } }";
    let output = cobegin(
        &["check", "-", "--bound", "off", "--timeout", "200ms"],
        listing,
    );
    assert_eq!(output.status, 3, "{}", output.words());
}

#[test]
fn a_listing_stays_text_in_each_report() {
    let listing = "sem s = 0;\nprocess A {\n  write(\"\u{1b}[2J\");\n  \
         \"</script><script>alert(1)</script> \u{1b}[2J \u{202e}\"\n  P(s);\n}\n";
    let page = folder("page").join("report.html");
    let text = cobegin(&["check", "-", "--html", page.to_str().unwrap()], listing);
    assert_eq!(text.status, 1);
    assert!(!text.stdout.contains(['\u{1b}', '\u{202e}']));
    let html = std::fs::read_to_string(page).unwrap();
    assert!(html.contains("alert(1)") && !html.contains("<script>alert"));
    let found = common::report(listing, "");
    assert!(
        found["actions"][0]["text"]
            .as_str()
            .unwrap()
            .starts_with("\"</script>")
    );
}
