//! The command's interpreter as an oracle for the macros. Its keys hold all of its state, and it
//! shares no code with their folds.

use std::path::Path;

use crate::answer::{Answer, Side, differences};
use crate::batch::{Batch, Mode};
use crate::case::Version;
use crate::common::{cobegin, twin::AS_IN_MACROS};
use crate::dice::Dice;
use crate::generate;
use crate::judge::TO_FINISH;

/// For each seed, whether both checks were complete, or else how they differ.
pub fn compare(seeds: &[u64]) -> Vec<Result<bool, String>> {
    let version =
        |&seed: &u64| Version::new("listing", seed, generate::listing(&mut Dice::new(seed)));
    let versions = Vec::from_iter(seeds.iter().map(version));
    let batch = Batch::compile(&Vec::from_iter(
        versions.iter().map(|version| &version.module),
    ));
    let compare = |version: &Version| {
        both_ways(version, &batch).map_err(|fault| {
            format!(
                "==== {}: {fault}\n{}",
                version.module.name, version.module.source
            )
        })
    };
    versions.iter().map(compare).collect()
}

fn both_ways(version: &Version, batch: &Batch) -> Result<bool, String> {
    if let Some(errors) = batch.errors(&version.module) {
        return Err(errors.to_owned());
    }
    let compiled = batch.check(&version.module, Mode::Folded, TO_FINISH)?;
    let interpreted = as_file(version)?;
    let mut found = differences(
        Side {
            name: "in the macro",
            answer: &compiled,
        },
        Side {
            name: "in the file",
            answer: &interpreted,
        },
    );
    let are_complete = compiled.is_complete() && interpreted.is_complete();
    if are_complete && compiled.histories != interpreted.histories {
        found.push(format!(
            "histories: {:?} in the macro, {:?} in the file",
            compiled.histories, interpreted.histories
        ));
    }
    found.extend(
        interpreted
            .notes
            .iter()
            .filter(|note| note.contains("audit"))
            .cloned(),
    );
    if found.is_empty() {
        Ok(are_complete)
    } else {
        Err(found.join("; "))
    }
}

fn as_file(version: &Version) -> Result<Answer, String> {
    let (_, listing) = version.module.source.split_once("program! {").unwrap();
    let listing = listing.rsplitn(3, '}').last().unwrap();
    let file = Path::new(env!("CARGO_TARGET_TMPDIR")).join(format!("{}.txt", version.module.name));
    std::fs::write(&file, listing).unwrap();
    let states = TO_FINISH.states.to_string();
    let mut arguments = vec![
        "check",
        file.to_str().unwrap(),
        "--entry",
        "fifo",
        "--max-states",
        &states,
    ];
    arguments.extend(AS_IN_MACROS);
    let report = cobegin(&arguments).json();
    std::fs::remove_file(&file).unwrap();
    match report.get("errors") {
        Some(errors) => Err(errors.to_string()),
        None => Ok(Answer::from_json(&report)),
    }
}
