//! Mutants of correct solutions: a rewrite that changes no meaning changes no verdict, and neither
//! does a shrinking. Run it with `cargo test -p cobegin-cli --test rewrites`.
//!
//! `COBEGIN_SEED` and `COBEGIN_MUTANTS` choose other mutants, and more of them.

mod common;

use common::random::{Random, pieces, setting};
use common::{cases, check, report};

/// A solution with one number, word or statement changed.
fn mutant(solution: &str, random: &mut Random) -> String {
    loop {
        let mut own: Vec<String> = pieces(solution).into_iter().map(str::to_owned).collect();
        let at = random.below(own.len());
        own[at] = match (own[at].as_str(), own[at].parse::<usize>()) {
            (_, Ok(number @ 1..)) => [number - 1, number + 1][random.below(2)].to_string(),
            ("while", _) if own[at + 3] != "true" => "if".to_owned(),
            ("signal_all", _) => "signal".to_owned(),
            ("V" | "signal", _) if own[at + 3] == ")" => {
                own[at + 1..=at + 3].fill(String::new());
                "skip".to_owned()
            }
            ("<", _) if own[at + 1] == " " => "<=".to_owned(),
            _ => continue,
        };
        return own.concat();
    }
}

/// So many mutants of each solution, with its flags. The first is the solution itself.
fn mutants(solutions: &'static str, usual: usize) -> Vec<(String, &'static str)> {
    let mut random = Random(setting("COBEGIN_SEED", 1) as u64);
    let mut all = Vec::new();
    for solution in cases(solutions) {
        assert_eq!(
            check(&solution.listing, solution.flags).status,
            0,
            "{}",
            solution.title
        );
        all.push((solution.listing.clone(), solution.flags));
        all.extend(
            (0..setting("COBEGIN_MUTANTS", usual))
                .map(|_| (mutant(&solution.listing, &mut random), solution.flags)),
        );
    }
    all
}

/// The listing with a statement at the start of its first process.
fn with_statement(listing: &str, statement: &str) -> String {
    let head = listing.find("process").unwrap();
    let body = head + listing[head..].find('{').unwrap() + 1;
    format!("{} {statement}{}", &listing[..body], &listing[body..])
}

fn renamed(listing: &str) -> String {
    const NAMES: [&str; 12] = [
        "here", "lock", "gate", "room", "jobs", "done", "load", "some", "Guest", "Cook", "Desk",
        "id",
    ];
    let rename = |piece: &str| {
        NAMES
            .iter()
            .position(|&name| name == piece)
            .map_or(piece.to_owned(), |at| {
                format!("{}{at}", ["zebra", "Quay"][at / 8])
            })
    };
    pieces(listing).into_iter().map(rename).collect()
}

#[test]
fn a_rewrite_keeps_the_verdict() {
    let mut violated = 0;
    for (listing, flags) in mutants(include_str!("solutions/small.txt"), 12) {
        let status = check(&listing, flags).status;
        violated += usize::from(status == 1);
        let rewrites = [
            listing.replace('\n', " "),
            listing.replace("; ", ";\n").replace("{ ", "{\n"),
            renamed(&listing),
            format!("{listing}process Idler {{ Whistle(); }}\n"),
            with_statement(&listing, "assert(1 > 0);"),
            with_statement(&listing, "if (isSunny()) Whistle();"),
        ];
        // A bound now cuts histories short, which may leave it without a verdict.
        let ticking =
            format!("{listing}process Clock {{ int t; while (true) {{ t++; assert(t > 0); }} }}\n");
        assert!(
            [status, 3].contains(&check(&ticking, flags).status),
            "{status}\n{ticking}"
        );
        for rewrite in rewrites {
            assert_eq!(
                check(&rewrite, flags).status,
                status,
                "{listing}\nbecomes\n{rewrite}"
            );
        }
    }
    assert!(violated >= 20, "{violated}");
}

#[test]
fn a_shrinking_keeps_the_verdict() {
    let mut shrunken = 0;
    for (listing, flags) in mutants(include_str!("solutions/large.txt"), 8) {
        // So few states leave the written size unsearched.
        let small = report(&listing, &format!("{flags} --max-states 1500"));
        if small["sizes"] == "smaller" && small["verdict"] != "incomplete" {
            let written = report(&listing, &format!("{flags} --scale off --reduce on"));
            assert_eq!(
                small["verdict"], written["verdict"],
                "{listing}\n{}",
                small["replay_flags"]
            );
            shrunken += 1;
        }
    }
    assert!(shrunken >= 20, "{shrunken}");
}
