//! Builds and runs SPIN's verifier for one of the models.

use std::path::PathBuf;
use std::process::Command;
use std::time::Duration;

use crate::measure::{MOST_MEBIBYTES, seconds, watch};
use crate::tools::{folder, run};

pub fn is_missing() -> bool {
    let is_missing = Command::new("spin").arg("-V").output().is_err();
    if is_missing {
        println!("SPIN is not installed, so this comparison is skipped.");
    }
    is_missing
}

/// The path of a model's file with this ending.
pub fn model_file(model: &str, ending: &str) -> String {
    format!(
        "{}/benches/peers/models/{model}.{ending}",
        env!("CARGO_MANIFEST_DIR")
    )
}

/// What a verifier decides.
#[derive(Clone, Copy, PartialEq)]
pub enum Claim {
    /// Assertions and deadlock, with the partial-order reduction.
    Safety,
    /// The filter lock's eventual entry, under weak fairness.
    Entry,
}

/// A search that has finished.
#[derive(Clone, Copy, Default)]
pub struct Searched {
    pub seconds: f64,
    pub states: u64,
    pub bytes: f64,
}

pub struct Verifier {
    folder: PathBuf,
    claim: Claim,
    /// What it took to generate and compile it.
    pub build_seconds: f64,
}

impl Verifier {
    pub fn build(model: &str, n: usize, claim: Claim) -> Verifier {
        let folder = folder(&format!("spin-{model}"));
        std::fs::copy(model_file(model, "pml"), folder.join("model.pml")).unwrap();
        let (defines, switches) = match claim {
            Claim::Safety => (None, &["-DSAFETY"][..]),
            Claim::Entry => (Some("-DENTRY"), &["-DNFAIR=3", "-DNOREDUCE"][..]),
        };
        // Only the ring's channels need more than the usual state vector.
        let vector = format!("-DVECTORSZ={}", 1024.max(n * (n + 24)));
        let memory = format!("-DMEMLIM={MOST_MEBIBYTES}");
        let build_seconds = seconds(|| {
            run(
                Command::new("spin")
                    .arg(format!("-DN={n}"))
                    .args(defines)
                    .args(["-a", "model.pml"]),
                &folder,
            );
            run(
                Command::new("cc")
                    .args(["-O2", "-w", "-o", "pan", "pan.c", &vector, &memory])
                    .args(switches),
                &folder,
            );
        });
        Verifier {
            folder,
            claim,
            build_seconds,
        }
    }

    /// One search, unless it runs out of time or memory. Its table and its stack are sized for
    /// about so many `states`.
    pub fn search(&self, states: u64, limit: Duration) -> Option<Searched> {
        let sizes = if states < 500_000 {
            ["-m2000000", "-w22"]
        } else {
            ["-m30000000", "-w26"]
        };
        let mut pan = Command::new(self.folder.join("pan"));
        pan.current_dir(&self.folder).args(sizes);
        if self.claim == Claim::Entry {
            pan.args(["-a", "-f"]);
        }
        let output = watch(&mut pan, limit)?.output;
        if output.contains("Search not completed") || output.contains("too small") {
            return None;
        }
        assert!(output.contains("errors: 0"), "{output}");
        let number = |key: &str| {
            let lines = output.lines().filter(|line| line.contains(key));
            lines
                .flat_map(str::split_whitespace)
                .find_map(|word| word.parse::<f64>().ok())
                .unwrap()
        };
        Some(Searched {
            seconds: number("elapsed time"),
            states: number("states, stored") as u64,
            // The stack is set aside in full but mostly untouched, so it is not counted.
            bytes: (number("total actual memory") - number("DFS stack")) * 1_048_576.0,
        })
    }
}
