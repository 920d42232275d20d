//! Six kinds of model against SPIN, each with its reductions on. Both decide safety.

use std::path::{Path, PathBuf};
use std::process::Command;
use std::time::Duration;

use crate::measure::{MOST_MEBIBYTES, Target, compare, seconds, watch};
use crate::spin::{self, Claim, Searched, Verifier, model_file};
use crate::tools::{cargo, package, run};

const MINUTE: Duration = Duration::from_secs(60);

/// Each model, and the sizes to try. SPIN has at most 255 processes.
const MODELS: [(&str, &[usize]); 6] = [
    ("filter", &[4, 5, 6]),
    ("ring", &[50, 100, 150, 200, 254]),
    (
        "barrier",
        &[14, 16, 17, 18, 19, 20, 21, 22, 50, 100, 150, 200],
    ),
    ("monitor", &[8, 9, 10, 11, 12, 20, 30, 40, 50, 60]),
    ("server", &[7, 8, 9, 10, 11, 12, 50, 100, 150, 200]),
    ("philosophers", &[11, 12, 13, 14, 15, 16, 17]),
];

/// A model's listing inside `program!`, as a user's package.
struct Program {
    folder: PathBuf,
    /// What it takes to compile after an edit, with the library already built.
    build_seconds: f64,
}

impl Program {
    fn build(model: &str) -> Program {
        let listing = std::fs::read_to_string(model_file(model, "txt")).unwrap();
        let main = format!(
            "use cobegin::prelude::*;\n#[cobegin::main]\nfn main() {{ program! {{\n{listing}}} }}\n"
        );
        let dependency = format!("cobegin = {{ path = {:?} }}", env!("CARGO_MANIFEST_DIR"));
        let folder = package("model", &dependency, &main);
        let build = || run(cargo().args(["build", "--release"]), &folder);
        build();
        std::fs::write(folder.join("src/main.rs"), main + "\n").unwrap();
        let build_seconds = seconds(build);
        Program {
            folder,
            build_seconds,
        }
    }

    fn search(&self, n: usize, limit: Duration) -> Option<Searched> {
        search(
            Command::new(self.folder.join("target/release/model")).arg("--check"),
            n,
            limit,
        )
    }
}

fn build_command() -> PathBuf {
    let root = Path::new(env!("CARGO_MANIFEST_DIR"));
    run(
        cargo().args(["build", "--release", "-p", "cobegin-cli"]),
        root,
    );
    root.join("target/release/cobegin")
}

fn search_file(command: &Path, model: &str, n: usize) -> Searched {
    let mut command = Command::new(command);
    command.args(["check", &model_file(model, "txt")]);
    command.args([
        "--strict",
        "all",
        "--scale",
        "off",
        "--entry",
        "fifo",
        "--timeout",
        "10m",
    ]);
    search(&mut command, n, 10 * MINUTE).expect("the command finishes")
}

/// The whole process is timed, its start and its report included.
fn search(command: &mut Command, n: usize, limit: Duration) -> Option<Searched> {
    command.args([
        "--safety",
        "--reduce",
        "on",
        "--format",
        "json",
        "--max-states",
        "1000m",
    ]);
    command.args([
        "-D",
        &format!("n={n}"),
        "--max-memory",
        &format!("{MOST_MEBIBYTES}M"),
    ]);
    let watched = watch(command, limit)?;
    let report: serde_json::Value = serde_json::from_str(&watched.output).unwrap();
    assert!(
        report["verdict"] == "ok" || report["verdict"] == "incomplete",
        "{report}"
    );
    let states = report["states"]
        .as_u64()
        .filter(|_| report["verdict"] == "ok")?;
    Some(Searched {
        seconds: watched.seconds,
        states,
        bytes: watched.bytes,
    })
}

fn row(
    tool: &str,
    Searched {
        seconds,
        states,
        bytes,
    }: Searched,
) -> String {
    format!(
        "{tool} {seconds:.2} s, {states} states, {:.0} MB",
        bytes / 1e6
    )
}

/// Takes both through the sizes, each until it has no answer in a minute.
fn climb(model: &str, sizes: &[usize], command: &Path) {
    let program = Program::build(model);
    let mut last_peer = Some(Searched::default());
    let mut largest = [0, 0];
    for &n in sizes {
        let ours = program.search(n, MINUTE);
        let mut line = format!(
            "{model}, n={n}: {}",
            ours.map_or("no answer".to_owned(), |ours| row("ours", ours))
        );
        // A first size can be small. Each further one has a few times the states of the last.
        let verifier =
            last_peer.map(|last| (Verifier::build(model, n, Claim::Safety), 10 * last.states));
        last_peer = verifier
            .as_ref()
            .and_then(|(verifier, states)| verifier.search(*states, MINUTE));
        if let (Some(peer), Some((verifier, _))) = (last_peer, &verifier) {
            largest[1] = n;
            line += &format!("; {}", row("SPIN", peer));
            if let Some(ours) = ours {
                let speed = peer.seconds / ours.seconds;
                line += &format!(
                    ": {speed:.1}x its speed{}",
                    if peer.seconds > 1.0 && speed < 4.0 {
                        " MISSED"
                    } else {
                        ""
                    }
                );
                line += &format!(
                    "\n  source to verdict: macro {:.2} s, command {:.2} s, SPIN {:.2} s",
                    program.build_seconds + ours.seconds,
                    search_file(command, model, n).seconds,
                    verifier.build_seconds + peer.seconds
                );
            }
        }
        println!("{line}");
        match ours {
            Some(_) => largest[0] = n,
            None if last_peer.is_none() => break,
            None => {}
        }
    }
    let [ours, peer] = largest;
    println!(
        "{model}, the largest size in a minute: ours {ours}, SPIN {peer}{}",
        if ours < peer { " MISSED" } else { "" }
    );
}

pub fn against_spin() {
    if spin::is_missing() {
        return;
    }
    let command = build_command();
    for (model, sizes) in MODELS {
        climb(model, sizes, &command);
    }
}

pub fn command() {
    let command = build_command();
    let program = Program::build("filter");
    for (n, rounds) in [(4, 11), (5, 3)] {
        compare(
            &format!("filter lock, n={n}, as a file against the macro"),
            Target::Time(1.5),
            rounds,
            || search_file(&command, "filter", n).seconds,
            || program.search(n, MINUTE).unwrap().seconds,
        );
    }
}
