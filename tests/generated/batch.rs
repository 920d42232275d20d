//! Compiles many programs into one binary, and runs their checks.
//!
//! `rustc` is called directly, with the library that Cargo has built for this test. So nothing is
//! built twice, and batches compile side by side.

use std::collections::BTreeMap;
use std::fs;
use std::path::{Path, PathBuf};
use std::process::Command;
use std::sync::LazyLock;
use std::time::Duration;

use crate::answer::Answer;

use crate::common::output;

/// The folder of this test's binary, which also has the library's dependencies.
static DEPENDENCIES: LazyLock<PathBuf> = LazyLock::new(|| {
    std::env::current_exe()
        .unwrap()
        .parent()
        .unwrap()
        .to_owned()
});

/// The compiled `cobegin`. Cargo finds it up to date, and names it.
static LIBRARY: LazyLock<String> = LazyLock::new(|| {
    let mut cargo = Command::new(env!("CARGO"));
    cargo.args([
        "test",
        "--test",
        "generated",
        "--no-run",
        "--message-format",
        "json",
    ]);
    if DEPENDENCIES.ends_with("release/deps") {
        cargo.arg("--release");
    }
    let built = output(cargo.current_dir(env!("CARGO_MANIFEST_DIR")));
    assert_eq!(built.status, 0, "{}", built.stderr);
    let mut messages = built
        .stdout
        .lines()
        .map(|line| serde_json::from_str::<serde_json::Value>(line).unwrap());
    let library = messages
        .find(|message| message["target"]["name"] == "cobegin")
        .expect("the test uses the library");
    library["filenames"][0].as_str().unwrap().to_owned()
});

/// How a check searches.
#[derive(Clone, Copy)]
pub enum Mode {
    /// Not at all: the program runs once, and its report is empty.
    Run,
    Folded,
    Unfolded,
    /// Folded, and with the reductions, under this fairness.
    Reduced(&'static str),
    /// The same without them.
    Full(&'static str),
}

/// A Rust module with a function `program`.
pub struct Module {
    pub name: String,
    pub source: String,
}

/// Where a check gives up.
#[derive(Clone, Copy)]
pub struct Limit {
    pub states: u64,
    pub time: Duration,
}

/// Compiled programs, in a folder that goes when they do.
pub struct Batch {
    folder: PathBuf,
    /// The compiler's errors, by the name of the program that was left out for them.
    errors: BTreeMap<String, String>,
}

impl Batch {
    /// Compiles all the programs that can be compiled.
    pub fn compile(versions: &[&Module]) -> Batch {
        let name = format!("generated-{}-{}", std::process::id(), versions[0].name);
        let mut batch = Batch {
            folder: Path::new(env!("CARGO_TARGET_TMPDIR")).join(name),
            errors: BTreeMap::new(),
        };
        fs::create_dir_all(&batch.folder).unwrap();
        for version in versions {
            fs::write(
                batch.folder.join(format!("{}.rs", version.name)),
                &version.source,
            )
            .unwrap();
        }
        let mut names = Vec::from_iter(versions.iter().map(|version| version.name.as_str()));
        while let Err(errors) = batch.build(&names) {
            let before = names.len();
            for name in &names {
                let own = Vec::from_iter(
                    errors
                        .lines()
                        .filter(|line| line.starts_with(&format!("{name}.rs:"))),
                );
                if !own.is_empty() {
                    batch.errors.insert(name.to_string(), own.join("\n"));
                }
            }
            names.retain(|name| !batch.errors.contains_key(*name));
            assert!(
                names.len() < before,
                "a batch does not compile, through no program's fault:\n{errors}"
            );
        }
        batch
    }

    fn build(&self, names: &[&str]) -> Result<(), String> {
        let modules: String = names.iter().map(|name| format!("mod {name};\n")).collect();
        let entries: String = names
            .iter()
            .map(|name| format!("({name:?}, {name}::program),\n"))
            .collect();
        let driver = include_str!("driver.rs.in");
        let main =
            format!("{driver}\n{modules}\nconst PROGRAMS: &[(&str, fn())] = &[\n{entries}];\n");
        fs::write(self.folder.join("batch.rs"), main).unwrap();

        let mut rustc = Command::new(std::env::var_os("RUSTC").unwrap_or("rustc".into()));
        rustc.args([
            "batch.rs",
            "--edition=2024",
            "--cap-lints=allow",
            "--error-format=short",
        ]);
        rustc.args([
            "-Copt-level=0",
            "-Cdebuginfo=0",
            "-Cstrip=debuginfo",
            "-Cdebug-assertions=off",
        ]);
        rustc.arg(format!("--extern=cobegin={}", *LIBRARY));
        rustc.arg(format!("-Ldependency={}", DEPENDENCIES.display()));
        let built = output(rustc.current_dir(&self.folder));
        if built.status == 0 {
            Ok(())
        } else {
            Err(built.stderr)
        }
    }

    /// Why the program was left out, if it was.
    pub fn errors(&self, version: &Module) -> Option<&str> {
        self.errors.get(&version.name).map(String::as_str)
    }

    /// What a check of a program finds, or why there is no report.
    pub fn check(&self, version: &Module, mode: Mode, limit: Limit) -> Result<Answer, String> {
        Ok(Answer::from_json(&self.report(version, mode, limit)?))
    }

    /// The whole report. Each check is a process of its own, as a refusal can end one.
    pub fn report(
        &self,
        version: &Module,
        mode: Mode,
        limit: Limit,
    ) -> Result<serde_json::Value, String> {
        let (mode, fairness) = match mode {
            Mode::Run => ("run", "weak"),
            Mode::Folded => ("folded", "weak"),
            Mode::Unfolded => ("unfolded", "weak"),
            Mode::Reduced(fairness) => ("reduced", fairness),
            Mode::Full(fairness) => ("folded", fairness),
        };
        let mut command = Command::new(self.folder.join("batch"));
        command.args([
            &version.name,
            mode,
            fairness,
            &limit.states.to_string(),
            &limit.time.as_millis().to_string(),
        ]);
        let checked = output(command.env_remove("RUST_BACKTRACE"));
        if checked.status != 0 {
            return Err(format!(
                "the {mode} check ends with status {}: {}",
                checked.status,
                checked.stderr.trim()
            ));
        }
        Ok(checked.json())
    }
}

impl Drop for Batch {
    fn drop(&mut self) {
        _ = fs::remove_dir_all(&self.folder);
    }
}
