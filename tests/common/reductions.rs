//! What a reduced check must have in common with a full one.

use std::collections::BTreeSet;

use serde_json::Value;

use super::checked;

/// These parts of each item in a report's list, if it has the list.
fn items(report: &Value, list: &str, parts: &[&str]) -> BTreeSet<String> {
    let text =
        |item: &Value| Vec::from_iter(parts.iter().map(|&part| item[part].to_string())).join(" ");
    report[list]
        .as_array()
        .into_iter()
        .flatten()
        .map(text)
        .collect()
}

/// How two JSON reports of one program contradict each other, in sentences.
pub fn differences(full: &Value, reduced: &Value) -> Vec<String> {
    let mut found = Vec::new();
    let mut compare = |what: &str, in_full: String, in_reduced: String| {
        if in_full != in_reduced {
            found.push(format!("{what}: {in_full} in full, {in_reduced} reduced"));
        }
    };
    for (property, status) in full["properties"].as_object().unwrap() {
        let other = &reduced["properties"][property];
        if status != "unknown" && other != "unknown" && !other.is_null() {
            compare(property, status.to_string(), other.to_string());
        }
    }
    if !full["incomplete"].is_null() {
        return found;
    }
    for key in [
        "incomplete",
        "verdict",
        "properties",
        "bounded",
        "overtakes",
    ] {
        compare(key, full[key].to_string(), reduced[key].to_string());
    }
    if !reduced["histories"].is_null() {
        compare(
            "histories",
            full["histories"].to_string(),
            reduced["histories"].to_string(),
        );
    }
    let mut lists = vec![("actions", &["line", "most"][..]), ("races", &["lines"])];
    if !full["notes"]
        .to_string()
        .contains("too many different outputs")
    {
        lists.push(("outcomes", &["variables", "output"]));
    }
    for (list, parts) in lists {
        let in_full = items(full, list, parts);
        let in_reduced = items(reduced, list, parts);
        let only =
            |one: &BTreeSet<String>, other| format!("only {:?}", one.difference(other).next());
        compare(
            list,
            only(&in_full, &in_reduced),
            only(&in_reduced, &in_full),
        );
    }
    found
}

/// Requires an example's check to find the same with the reductions on and off, under each fairness
/// and each memory model. `line` is its command line.
pub fn agree(line: &str) {
    let fairnesses = ["none", "unconditional", "weak", "strong"]
        .map(|fairness| format!("--fairness {fairness}"));
    // The buffers multiply the states, so these searches are cut short.
    let memories =
        ["tso", "pso", "wo", "rc"].map(|memory| format!("--memory {memory} --max-states 300"));
    for flags in fairnesses.iter().chain(&memories) {
        let report = |reduce: &str| checked(&format!("{line} {flags} --reduce {reduce}"));
        assert_eq!(
            differences(&report("off"), &report("on")),
            [""; 0],
            "{line} {flags}"
        );
    }
}
