//! What the tests share: deadlines, runs on each backend, and the examples as programs.

#![allow(dead_code, reason = "each test crate uses a part")]

pub mod examples;
pub mod reductions;
pub mod twin;

use std::collections::BTreeSet;
use std::path::PathBuf;
use std::process::{Command, Stdio};
use std::sync::{LazyLock, mpsc};
use std::time::Duration;

use cobegin::{Backend, Check, Report, Verdict};
use cobegin_runtime::run::{Ending, Results, Settings, execute};

pub const BACKENDS: [Backend; 3] = [Backend::Lock, Backend::Condvar, Backend::Spin];
pub const DEADLINE: Duration = Duration::from_secs(120);

/// Fails if `body` does not end in time.
pub fn within_deadline<T: Send + 'static>(body: impl FnOnce() -> T + Send + 'static) -> T {
    let (done, waiting) = mpsc::channel();
    let thread = std::thread::spawn(move || done.send(body()));
    match waiting.recv_timeout(DEADLINE) {
        Ok(result) => result,
        Err(mpsc::RecvTimeoutError::Timeout) => panic!("the test hangs"),
        Err(_) => std::panic::resume_unwind(thread.join().expect_err("the thread has panicked")),
    }
}

pub fn run_on(backend: Backend, program: fn()) -> (Ending, Results) {
    within_deadline(move || {
        execute(
            Settings {
                backend,
                collect: true,
                ..Settings::default()
            },
            &program,
        )
    })
}

/// Runs a program that verifies itself, on each backend.
pub fn passes(program: fn()) {
    for backend in BACKENDS {
        if let (Ending::Failed(message), _) = run_on(backend, program) {
            panic!("on {backend:?}: {message}");
        }
    }
}

/// Requires a failure whose message has all these parts, on each backend.
pub fn fails(parts: &[&str], program: fn()) {
    for backend in BACKENDS {
        let (Ending::Failed(message), _) = run_on(backend, program) else {
            panic!("no failure on {backend:?}")
        };
        assert!(
            parts.iter().all(|part| message.contains(part)),
            "on {backend:?}: {message}"
        );
    }
}

pub fn checker() -> Check {
    Check::new().timeout(DEADLINE)
}

pub fn check(program: impl Fn()) -> Report {
    checker().run(program).unwrap()
}

/// Why the program cannot be checked.
pub fn refusal(program: impl Fn()) -> String {
    checker().run(program).unwrap_err().to_string()
}

/// The values that these variables end with, each outcome as `1,2`.
pub fn finals(report: &Report, names: &[&str]) -> Vec<String> {
    let values = |outcome: &cobegin::Outcome| {
        names
            .iter()
            .map(|name| outcome.variables[*name].clone())
            .collect::<Vec<_>>()
            .join(",")
    };
    report
        .outcomes
        .iter()
        .map(values)
        .collect::<BTreeSet<_>>()
        .into_iter()
        .collect()
}

/// Requires these final values in a check, and no failure in a run.
pub fn ends_with(names: &[&str], expected: &[&str], program: fn()) {
    passes(program);
    let report = check(program);
    assert_eq!(
        (report.verdict, finals(&report, names)),
        (
            Verdict::Ok,
            expected.iter().map(|text| text.to_string()).collect()
        ),
        "{report:?}"
    );
}

pub struct Output {
    pub status: i32,
    pub stdout: String,
    pub stderr: String,
}

impl Output {
    pub fn json(&self) -> serde_json::Value {
        serde_json::from_str(&self.stdout)
            .unwrap_or_else(|_| panic!("no JSON:\n{}\n{}", self.stdout, self.stderr))
    }
}

/// Runs a command to its end, or kills it at the deadline.
pub fn output(command: &mut Command) -> Output {
    let child = command
        .stdin(Stdio::null())
        .stdout(Stdio::piped())
        .stderr(Stdio::piped())
        .spawn()
        .unwrap();
    let (id, (done, waiting)) = (child.id().to_string(), mpsc::channel());
    std::thread::spawn(move || done.send(child.wait_with_output().unwrap()));
    let Ok(output) = waiting.recv_timeout(3 * DEADLINE) else {
        _ = Command::new("kill").args(["-9", &id]).status();
        panic!("{command:?} hangs");
    };
    let text = |bytes| String::from_utf8(bytes).unwrap();
    Output {
        status: output.status.code().unwrap_or(-1),
        stdout: text(output.stdout),
        stderr: text(output.stderr),
    }
}

/// The folder of the built examples. The command stands beside it.
static EXAMPLES: LazyLock<PathBuf> = LazyLock::new(|| {
    let profile = std::env::current_exe()
        .unwrap()
        .ancestors()
        .nth(2)
        .unwrap()
        .to_owned();
    let mut build = Command::new(env!("CARGO"));
    build
        .args(["build", "--workspace", "--examples", "--bins"])
        .args(profile.ends_with("release").then_some("--release"));
    let built = output(build.current_dir(env!("CARGO_MANIFEST_DIR")));
    assert_eq!(built.status, 0, "{}", built.stderr);
    profile.join("examples")
});

/// The command for an example with its arguments, as in `bakery --check`.
pub fn command(line: &str) -> Command {
    let mut words = line.split_whitespace();
    let mut command = Command::new(EXAMPLES.join(words.next().unwrap()));
    command
        .args(words)
        .env_remove("COBEGIN_BACKEND")
        .env_remove("COLUMNS");
    command
}

pub fn example(line: &str) -> Output {
    output(&mut command(line))
}

/// Runs the `cobegin` command.
pub fn cobegin(arguments: &[&str]) -> Output {
    output(Command::new(EXAMPLES.with_file_name("cobegin")).args(arguments))
}

/// The JSON report of an example's check.
pub fn checked(line: &str) -> serde_json::Value {
    example(&format!("{line} --check --format json")).json()
}

/// A seeded generator of numbers below a bound.
pub struct Random(pub u64);

impl Random {
    pub fn below(&mut self, bound: usize) -> usize {
        self.0 = self
            .0
            .wrapping_mul(6_364_136_223_846_793_005)
            .wrapping_add(1_442_695_040_888_963_407);
        (self.0 >> 33) as usize % bound
    }
}
