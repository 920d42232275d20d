//! The exercises against mutants of their model answers, and against drafts of those.

mod common;

use std::collections::BTreeSet;
use std::path::Path;

use common::exercises::{all, mark, stem, text};
use common::random::pieces;
use common::{broken, cobegin, folder};

/// The mutants that get full marks, each with a label and the reason. The labels are a model's.
const PASSING: &str = include_str!("solutions/passing_mutants.txt");

const CHANGES: [(&str, &str); 19] = [
    ("P", "V"),
    ("V", "P"),
    ("0", "1"),
    ("1", "0"),
    ("1", "2"),
    ("2", "1"),
    ("true", "false"),
    ("false", "true"),
    ("while", "if"),
    ("signal_all", "signal"),
    ("or", "and"),
    ("+", "-"),
    ("-", "+"),
    ("=", "!"),
    (">", "<"),
    ("id", "0"),
    ("who", "0"),
    ("min", "max"),
    ("queue", "stack"),
];

/// Each with what has been done to it: a statement is left out or swapped with the next, or one
/// word or sign is changed.
fn mutants(model: &str) -> Vec<(String, String)> {
    let lines = Vec::from_iter(model.lines());
    let is_plain = |line: &str| {
        line.starts_with("  ")
            && line.ends_with(';')
            && !["int ", "bool ", "cond ", "if ", "else "]
                .iter()
                .any(|start| line.trim().starts_with(start))
    };
    let mut all = Vec::new();
    let mut add = |index: usize, length: usize, new: &[&str]| {
        let changed = [&lines[..index], new, &lines[index + length..]].concat();
        let shown = Vec::from_iter(new.iter().map(|line| line.trim())).join(" ");
        all.push((format!("{}: {shown}", index + 1), changed.join("\n")));
    };
    for (index, &line) in lines
        .iter()
        .enumerate()
        .filter(|(_, line)| !line.starts_with("process"))
    {
        if is_plain(line) {
            add(index, 1, &["skip;"]);
            if let Some(&next) = lines.get(index + 1).filter(|next| is_plain(next)) {
                add(index, 2, &[next, line]);
            }
        }
        let parts = pieces(line);
        for (position, &part) in parts.iter().enumerate() {
            for (_, new) in CHANGES
                .iter()
                .filter(|(old, _)| *old == part && (part != "=" || parts[position + 1] == "="))
            {
                let is_doubled = parts.get(position + 1) == Some(&part) && part != "=";
                let new = new.repeat(1 + usize::from(is_doubled));
                let rest = parts[position + 1 + usize::from(is_doubled)..].concat();
                if position == 0 || parts[position - 1] != part {
                    add(
                        index,
                        1,
                        &[&format!("{}{new}{rest}", parts[..position].concat())],
                    );
                }
            }
        }
    }
    all
}

fn name(folder: &Path) -> &str {
    folder.file_name().unwrap().to_str().unwrap()
}

#[test]
fn nineteen_in_twenty_harmful_mutants_are_caught() {
    let mut passing = BTreeSet::new();
    let (mut caught, mut unmarked) = (0, 0);
    for exercise in all() {
        let class = folder(&format!("mutants-{}", name(&exercise)));
        let mutants = mutants(&std::fs::read_to_string(exercise.join("model.txt")).unwrap());
        for (number, (_, listing)) in mutants.iter().enumerate() {
            std::fs::write(class.join(format!("{number}.txt")), listing).unwrap();
        }
        for report in mark(
            &class,
            &[
                "--exercise",
                text(&exercise.join("exercise.toml")),
                "--max-states",
                "100000",
            ],
        ) {
            let (change, _) = &mutants[stem(&report).parse::<usize>().unwrap()];
            match report["verdict"].as_str() {
                Some("ok") => _ = passing.insert(format!("{} {change}", name(&exercise))),
                Some("violated") => caught += 1,
                _ => unmarked += 1,
            }
        }
    }
    println!(
        "{caught} caught, {unmarked} for the teacher to read, {} with full marks",
        passing.len()
    );
    let listed = PASSING
        .lines()
        .filter_map(|line| Some(line.split_once(" // ")?.0.to_owned()));
    assert_eq!(passing, listed.collect());
    let missed = PASSING.matches("// harmful").count();
    assert!(caught >= 19 * missed);
}

#[test]
fn the_reductions_change_no_claim() {
    for exercise in all() {
        let file = std::fs::read_to_string(exercise.join("exercise.toml")).unwrap();
        // A claim that needs arrivals turns the reductions off for all.
        let kept = file.split("[[claim]]").filter(|claim| {
            !["waiting\"", "arriv", "overtakes", " by "]
                .iter()
                .any(|word| claim.contains(word) && claim.contains("say"))
        });
        let reducible = folder(&format!("reduced-{}", name(&exercise))).join("exercise.toml");
        std::fs::write(&reducible, Vec::from_iter(kept).join("[[claim]]")).unwrap();
        let [on, off] = ["on", "off"].map(|reduce| {
            mark(
                &exercise,
                &["--exercise", text(&reducible), "--reduce", reduce],
            )
        });
        assert!(
            on.iter().map(broken).eq(off.iter().map(broken)),
            "{exercise:?}"
        );
        let states = |reports: &[serde_json::Value]| {
            reports
                .iter()
                .map(|report| report["states"].as_u64().unwrap())
                .sum::<u64>()
        };
        assert!(states(&on) <= states(&off));
    }
}

#[test]
fn a_draft_passes_the_right_answers_and_catches_most_of_the_others() {
    let (mut wrong, mut missed) = (0, Vec::new());
    for exercise in all() {
        let model = exercise.join("model.txt");
        let file = std::fs::read_to_string(exercise.join("exercise.toml")).unwrap();
        let sizes = Vec::from_iter(file.lines().nth(1).unwrap().split('"').skip(1).step_by(2));
        let drafted = cobegin(
            &[&["draft", text(&model), "--timeout", "150s"], &sizes[..]].concat(),
            "",
        );
        assert_eq!(drafted.status, 0, "{model:?}: {}", drafted.stderr);
        let saved = folder(&format!("draft-{}", name(&exercise))).join("draft.toml");
        std::fs::write(&saved, drafted.stdout).unwrap();

        // The answers may need the values that the exercise gives.
        let given = saved.with_file_name("given.toml");
        std::fs::write(&given, file.split("[[claim]]").next().unwrap()).unwrap();
        let reports = mark(
            &exercise,
            &["--like", text(&model), "--exercise", text(&given)],
        );
        if !file.contains("[given]") {
            let by_file = mark(&exercise, &["--exercise", text(&saved)]);
            assert!(reports.iter().map(broken).eq(by_file.iter().map(broken)));
        }
        for report in &reports {
            if stem(report).starts_with("wrong") {
                wrong += 1;
                missed.extend(
                    broken(report)
                        .is_empty()
                        .then(|| report["file"].to_string()),
                );
            } else {
                assert_eq!(broken(report), [""; 0], "{}", report["file"]);
            }
        }
    }
    println!("of {wrong} faulty answers, drafts miss {missed:?}");
    assert!(4 * missed.len() <= wrong);
}
