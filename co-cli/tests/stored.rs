//! What users stored with 2065ec6 still opens: its schedules replay, and its JSON keys stay.

mod common;

use common::{cases, check, report};
use serde_json::Value;

#[test]
fn each_schedule_replays_to_the_same_end() {
    let stored = cases(include_str!("stored/schedules.txt"));
    let mut shrunken = 0;
    for case in &stored {
        let replayed = report(&case.listing, case.flags);
        let end = match replayed["violates"].as_str() {
            Some(property) => property,
            None if replayed["cycle_start"].is_number() => "cycle",
            None if replayed["finished"] == true => "ended",
            None if replayed["finished"] == false => "stopped",
            None => "no replay",
        };
        assert_eq!(end, case.answer, "{}: {replayed}", case.title);
        let words = check(&case.listing, case.flags).words();
        assert!(words.contains(case.phrases[0]), "{}: {words}", case.title);
        shrunken += usize::from(words.contains("To keep the check small"));
    }
    assert!(shrunken >= 5, "only {shrunken} of them are shrunk");
}

/// The path of the first key of `old` that `new` lacks, or has with another type.
fn lost_key(old: &Value, new: &Value) -> Option<String> {
    let below = |key: &str, old, new| Some(format!("/{key}{}", lost_key(old, new)?));
    match (old, new) {
        // Schema 1 has null for the histories of a reduced search, which the sizes decide on.
        (Value::Object(old), Value::Object(new)) => old
            .iter()
            .filter(|(key, _)| *key != "histories" || new.get(*key) != Some(&Value::Null))
            .find_map(|(key, old)| {
                new.get(key)
                    .map_or(Some(format!("/{key}")), |new| below(key, old, new))
            }),
        (Value::Array(old), Value::Array(new)) => match (old.first(), new.first()) {
            (Some(old), Some(new)) => below("0", old, new),
            (old, _) => old.map(|_| "/0".to_owned()),
        },
        _ => (std::mem::discriminant(old) != std::mem::discriminant(new)).then(String::new),
    }
}

#[test]
fn each_key_of_the_json_stays() {
    for line in include_str!("stored/reports.jsonl").lines() {
        let stored: Value = serde_json::from_str(line).unwrap();
        let text = |key: &str| stored[key].as_str().unwrap();
        let new = report(text("listing"), text("flags"));
        assert_eq!(lost_key(&stored["report"], &new), None, "{new}");
        assert_eq!(new["verdict"], stored["report"]["verdict"]);
    }
}
