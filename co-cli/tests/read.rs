//! What `cobegin read` prints is a listing that needs no guess, and has the same answers.

mod common;

use common::{CASES, cases, check, cobegin, report};
use serde_json::Value;

/// The flags, each with its value, that say how to search and not what the listing means.
const OF_THE_SEARCH: [&str; 6] = [
    "--fairness",
    "--memory",
    "--grain",
    "--max-states",
    "--reduce",
    "--safety",
];
/// Those that both `read` and the second check need.
const OF_BOTH: [&str; 2] = ["--bound", "--choices"];

fn answers(report: &Value) -> (&Value, Vec<&String>) {
    let properties = report["properties"].as_object().into_iter().flatten();
    let violated = properties.filter(|(_, status)| *status == "violated");
    (&report["verdict"], violated.map(|(name, _)| name).collect())
}

#[test]
fn each_case_has_the_same_answers_as_it_is_read() {
    let mut compared = 0;
    let mut unlike = Vec::new();
    for case in CASES
        .into_iter()
        .flat_map(cases)
        .filter(|case| case.answer != "error")
    {
        let words = Vec::from_iter(case.flags.split_whitespace());
        let flags = Vec::from_iter(words.chunk_by(|_, next| !next.starts_with('-')));
        let mut reading = vec!["read", "-"];
        let mut checking = vec!["--strict", "all"];
        for flag in flags.into_iter().filter(|flag| flag[0] != "--audit") {
            if !OF_THE_SEARCH.contains(&flag[0]) {
                reading.extend(flag);
            }
            if OF_THE_SEARCH.contains(&flag[0]) || OF_BOTH.contains(&flag[0]) {
                checking.extend(flag);
            }
        }
        let read = cobegin(&reading, case.listing.as_str());
        assert_eq!(read.status, 0, "{}: {}", case.title, read.stderr);
        let claims = read
            .stdout
            .lines()
            .filter_map(|line| line.strip_prefix("// Its claim at these sizes: "));
        checking.extend(claims);
        let [written, understood] = [
            report(&case.listing, case.flags),
            report(&read.stdout, &checking.join(" ")),
        ];
        if answers(&written) != answers(&understood) {
            unlike.push(format!(
                "{}: {:?}\n{}",
                case.title,
                answers(&understood),
                read.stdout
            ));
        }
        compared += 1;
    }
    assert!(unlike.is_empty(), "{}", unlike.join("\n"));
    assert!(compared > 200, "{compared}");
}

#[test]
fn it_shows_what_became_of_each_line() {
    let listing = "Exercise two of the first sheet
sem bowl = 1
process Cat[id: 1..N]:
    P(bowl)
    // bowl is taken now
    eats the fish
    V(bowl)
";
    let read = cobegin(&["read", "-"], listing).words();
    for part in [
        "// Warning, line 1: these words stand in no process, and are left out.",
        "// A comment with no effect starts on line 5.",
        "const N = 3; // line 3",
        "P(bowl); // line 4",
        "eats_the_fish(); // line 6: work, with no effect",
    ] {
        assert!(read.contains(part), "{part}\n{read}");
    }
}

#[test]
fn a_listing_with_slips_is_read_only_if_they_are_mended() {
    let listing = "sem bowl = 1;\nprocess Cat { P(bowll); }\n";
    assert_eq!(cobegin(&["read", "-"], listing).status, 2);
    let mended = cobegin(&["read", "-", "--mend"], listing).stdout;
    assert!(
        mended.contains("    P(bowl);") && check(&mended, "").status == 0,
        "{mended}"
    );
}
