//! Checks a program with the reductions on and off, which must find the same.

use std::collections::BTreeSet;
use std::path::Path;

use serde_json::Value;

use crate::batch::{Batch, Mode, Module};
use crate::common::reductions::differences;
use crate::common::{cobegin, twin::AS_IN_MACROS};
use crate::dice::Dice;
use crate::families;
use crate::judge::TO_FINISH;

const MOST_STATES: &str = "60000";
const FAIRNESSES: [&str; 4] = ["weak", "strong", "none", "unconditional"];
const RELAXED_MEMORIES: [&str; 4] = ["tso", "pso", "wo", "rc"];
/// The flags under which the command also surveys a listing, as it does a student's.
const AS_A_STUDENTS: [&str; 6] = ["--scale", "off", "--timeout", "120s", "--format", "json"];

/// What the checks of one listing have used.
#[derive(Default)]
pub struct Coverage {
    pub is_complete: bool,
    pub has_order: bool,
    pub has_symmetry: bool,
}

/// The same seed's listing in a macro.
pub fn module(seed: u64) -> Module {
    let listing = families::listing(&mut Dice::new(seed));
    Module {
        name: format!("family_{seed}"),
        source: format!(
            "use cobegin::prelude::*;\npub fn program() {{ program! {{\n{listing}}} }}\n"
        ),
    }
}

/// Compares the checks of a program in a batch, under each fairness.
pub fn compare_compiled(module: &Module, batch: &Batch) -> Result<(), String> {
    if let Some(errors) = batch.errors(module) {
        return Err(errors.to_owned());
    }
    for fairness in FAIRNESSES {
        let full = batch.report(module, Mode::Full(fairness), TO_FINISH)?;
        let reduced = batch.report(module, Mode::Reduced(fairness), TO_FINISH)?;
        let found = differences(&full, &reduced);
        if !found.is_empty() {
            return Err(format!("under {fairness} fairness, {}", found.join("; ")));
        }
        if !full["incomplete"].is_null() {
            break;
        }
    }
    Ok(())
}

/// Compares the checks of one seed's listing, under each fairness and one relaxed memory model.
pub fn compare(seed: u64) -> Result<Coverage, String> {
    let mut dice = Dice::new(seed);
    let text = families::listing(&mut dice);
    let file = Path::new(env!("CARGO_TARGET_TMPDIR")).join(format!("family_{seed}.txt"));
    std::fs::write(&file, &text).unwrap();
    let mut common = vec!["check", file.to_str().unwrap(), "--entry", "fifo"];
    common.extend(if dice.one_in(3) {
        &AS_A_STUDENTS[..]
    } else {
        &AS_IN_MACROS
    });
    let memory = RELAXED_MEMORIES[dice.below(RELAXED_MEMORIES.len())];
    let mut settings = Vec::from_iter(
        FAIRNESSES.map(|fairness| ["--fairness", fairness, "--max-states", MOST_STATES]),
    );
    settings.push(["--memory", memory, "--max-states", "300"]);
    let mut coverage = Coverage::default();
    for setting in settings {
        let arguments = [&common[..], &setting].concat();
        let compared = compare_with(&arguments, &mut coverage);
        compared.map_err(|fault| {
            format!(
                "==== COBEGIN_SEED={seed}: cobegin {}\n{fault}\n{text}",
                arguments.join(" ")
            )
        })?;
        if !coverage.is_complete {
            break;
        }
    }
    std::fs::remove_file(&file).unwrap();
    Ok(coverage)
}

fn report(arguments: &[&str], more: &[&str]) -> Result<Value, String> {
    let output = cobegin(&[arguments, more].concat());
    match serde_json::from_str::<Value>(&output.stdout) {
        Ok(report) if output.status != 2 => Ok(report),
        _ => Err(format!("{more:?}: {}{}", output.stdout, output.stderr)),
    }
}

fn compare_with(arguments: &[&str], coverage: &mut Coverage) -> Result<(), String> {
    let full = report(arguments, &["--reduce", "off"])?;
    let reduced = report(arguments, &["--reduce", "on"])?;
    let notes = reduced["notes"].to_string();
    coverage.is_complete |= full["incomplete"].is_null();
    coverage.has_order |= notes.contains("partial order");
    coverage.has_symmetry |= notes.contains("symmetry");
    let found = differences(&full, &reduced);
    if !found.is_empty() {
        return Err(found.join("\n"));
    }
    if reduced["fairness"] == "weak" {
        replay(arguments, &reduced)
    } else {
        Ok(())
    }
}

/// Each counterexample, and the last outcome, must be what the real program does.
fn replay(arguments: &[&str], found: &Value) -> Result<(), String> {
    let flags = Vec::from_iter(
        found["replay_flags"]
            .as_array()
            .unwrap()
            .iter()
            .filter_map(Value::as_str),
    );
    let of_checks = BTreeSet::from(["--fairness", "--memory", "--max-states"]);
    let kept = arguments
        .iter()
        .position(|flag| of_checks.contains(flag))
        .unwrap();
    let replayed = |what: &Value| {
        report(
            &[&arguments[..kept], &flags].concat(),
            &["--replay", what["schedule"].as_str().unwrap()],
        )
    };
    for counterexample in found["counterexamples"].as_array().unwrap() {
        if replayed(counterexample)?["steps"] != counterexample["steps"] {
            return Err(format!(
                "the history against {} replays differently",
                counterexample["property"]
            ));
        }
    }
    if let Some(outcome) = found["outcomes"].as_array().unwrap().last() {
        let replayed = replayed(outcome)?;
        if replayed["variables"] != outcome["variables"] || replayed["output"] != outcome["output"]
        {
            return Err(format!("{outcome} replays as {replayed}"));
        }
    }
    Ok(())
}
