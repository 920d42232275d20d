//! The shipped exercises: right answers have full marks, and each faulty one breaks what its first
//! line says.

mod common;

use common::exercises::{all, mark, stem, text};
use common::{broken, cobegin};
use serde_json::Value;

/// What the first line of a faulty answer says that it violates.
fn expected(report: &Value) -> Option<String> {
    let listing = std::fs::read_to_string(report["file"].as_str().unwrap()).unwrap();
    Some(
        listing
            .lines()
            .next()?
            .strip_prefix("// Violates: ")?
            .to_owned(),
    )
}

#[test]
fn each_answer_gets_its_marks_and_each_violation_replays() {
    for folder in all() {
        let exercise = folder.join("exercise.toml");
        let reports = mark(&folder, &["--exercise", text(&exercise)]);
        let (wrong, right): (Vec<_>, Vec<_>) = reports
            .iter()
            .partition(|report| stem(report).starts_with("wrong"));
        assert!(right.len() == 3 && wrong.len() >= 3, "{folder:?}");
        for report in right {
            assert_eq!(report["verdict"], "ok", "{report}");
        }
        for report in wrong {
            let fault = expected(report).unwrap();
            assert!(
                broken(report).contains(&fault) && report["points"].is_number(),
                "{report}"
            );
            let mut found = report["counterexamples"].as_array().unwrap().iter();
            if let Some(found) = found.find(|found| found["claim"] == *fault) {
                let [file, schedule] =
                    [&report["file"], &found["schedule"]].map(|value| value.as_str().unwrap());
                let needed = report["replay_flags"]
                    .as_array()
                    .unwrap()
                    .iter()
                    .filter_map(Value::as_str);
                let replay = [
                    "check",
                    file,
                    "--exercise",
                    text(&exercise),
                    "--replay",
                    schedule,
                    "--timeout",
                    "150s",
                ];
                let replayed = cobegin(&Vec::from_iter(replay.into_iter().chain(needed)), "");
                assert!(
                    replayed.status == 1
                        && replayed
                            .words()
                            .contains(&format!("This violates \"{fault}\"")),
                    "{file}: {}",
                    replayed.words()
                );
            }
        }
    }
}
