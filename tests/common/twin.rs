//! The listing of an example as a file for the command, which must then give the same answers.
//!
//! The Rust round a listing only picks its variant and its sizes. So the file gets those as
//! constants, and each `match variant` gives way to the arm that it picks.

use std::collections::BTreeSet;
use std::path::{Path, PathBuf};

use serde_json::Value;

use super::cobegin;

/// The flags under which a file means what the same text means in a macro.
pub const AS_IN_MACROS: [&str; 9] = [
    "--strict",
    "all",
    "--scale",
    "off",
    "--audit",
    "--timeout",
    "120s",
    "--format",
    "json",
];

/// Requires the command to find what this report of `line`, an example's command line, has.
pub fn agree(line: &str, report: &Value) {
    let mut words: Vec<&str> = line.split_whitespace().collect();
    // An example in Rust must agree with its released listing.
    let name = words.remove(0);
    let read = |folder: &str| std::fs::read_to_string(format!("{folder}/{name}.rs"));
    let source = read("tests/data/released").or(read("examples")).unwrap();
    let mut variant = "";
    if let Some(at) = words.iter().position(|word| word.starts_with("variant=")) {
        variant = &words.drain(at - 1..=at).next_back().unwrap()["variant=".len()..];
    }
    let listing = listing_of(&source, variant);
    let text =
        constants(&source, variant, &listing) + &without_printing(&listing).replace(" as i64", "");
    // An example takes the sizes of all its variants.
    while let Some(at) = words.iter().position(|word| {
        word.split_once('=')
            .is_some_and(|(name, _)| !text.contains(&format!(" {name} = ")))
    }) {
        words.drain(at - 1..=at);
    }
    let file = scratch(line);
    std::fs::write(&file, text).unwrap();
    let mut arguments = vec!["check", file.to_str().unwrap(), "--entry", "fifo"];
    arguments.extend(AS_IN_MACROS.into_iter().chain(words));
    let twin = cobegin(&arguments).json();
    assert_eq!(twin["errors"], Value::Null, "{}", file.display());
    let prints = !listing.contains("println!");
    assert_eq!(
        answers(&twin, prints),
        answers(report, prints),
        "{}",
        file.display()
    );
}

fn answers(report: &Value, with_output: bool) -> ([&Value; 4], BTreeSet<String>) {
    let outcomes = report["outcomes"].as_array().unwrap().iter();
    (
        ["verdict", "properties", "histories", "overtakes"].map(|key| &report[key]),
        outcomes
            .map(|outcome| {
                format!(
                    "{} {:?}",
                    outcome["variables"],
                    with_output.then(|| &outcome["output"])
                )
            })
            .collect(),
    )
}

fn scratch(line: &str) -> PathBuf {
    let name = line.replace(|character: char| !character.is_alphanumeric(), "_");
    let test = std::thread::current().name().unwrap_or_default().to_owned();
    Path::new(env!("CARGO_TARGET_TMPDIR"))
        .join(format!("{}-{name}.txt", &test[..test.len().min(20)]))
}

/// The text inside the `program!` that the variant picks.
fn listing_of(source: &str, variant: &str) -> String {
    let code = Vec::from_iter(
        source
            .lines()
            .filter(|line| !line.trim_start().starts_with("//")),
    );
    let picked = without_matches(&code.join("\n"), variant);
    let (_, listing) = picked.split_once("program! {").unwrap();
    listing[..reach(listing, &['}'])].to_owned()
}

/// Declares what the listing takes from the Rust round it.
fn constants(source: &str, variant: &str, listing: &str) -> String {
    let mut constants = vec![("variant", format!("{variant:?}"))];
    for call in source.split("param(\"").skip(1) {
        let (name, rest) = call.split_once("\", ").unwrap();
        constants.push((name, rest.split_once(')').unwrap().0.to_owned()));
    }
    for line in source.lines().filter(|line| line.contains("= variant(")) {
        if let Some((head, wanted)) = line.split_once(" == ") {
            let name = head.split_whitespace().nth(1).unwrap();
            constants.push((name, (wanted == format!("{variant:?};")).to_string()));
        }
    }
    let words = Vec::from_iter(
        listing.split(|character: char| !character.is_alphanumeric() && character != '_'),
    );
    let is_declared = |name: &str| words.windows(2).any(|pair| pair == ["const", name]);
    constants.retain(|(name, _)| !is_declared(name));
    constants
        .iter()
        .map(|(name, value)| format!("const {name} = {value};\n"))
        .collect()
}

/// The length of the text up to the first of these characters outside brackets.
fn reach(text: &str, ends: &[char]) -> usize {
    let mut depth = 0;
    let is_end = |character: char| {
        let is_end = depth == 0 && ends.contains(&character);
        depth += i32::from("({[".contains(character)) - i32::from(")}]".contains(character));
        is_end
    };
    text.find(is_end).unwrap_or(text.len())
}

fn without_matches(listing: &str, variant: &str) -> String {
    let Some((before, rest)) = listing.split_once("match variant") else {
        return listing.to_owned();
    };
    let rest = &rest[reach(rest, &['{']) + 1..];
    let (mut arms, after) = rest.split_at(reach(rest, &['}']));
    loop {
        let (pattern, rest) = arms.split_once("=> ").expect("some arm fits");
        let (arm, length) = match rest.strip_prefix('{') {
            Some(inside) => (&inside[..reach(inside, &['}'])], reach(inside, &['}']) + 2),
            None => (&rest[..reach(rest, &[','])], reach(rest, &[','])),
        };
        if pattern.contains(&format!("{variant:?}")) || !pattern.contains('"') {
            let picked = format!("{before}{arm};{}", &after[1..]);
            return without_matches(&picked, variant);
        }
        arms = &rest[length..];
    }
}

/// The listing with an empty block for each of Rust's macros that print.
fn without_printing(listing: &str) -> String {
    let Some((before, rest)) = listing.split_once("println!(") else {
        return listing.to_owned();
    };
    let after = &rest[reach(rest, &[')']) + 1..];
    format!(
        "{}{{}}{}",
        before.trim_end_matches('e'),
        without_printing(after)
    )
}
