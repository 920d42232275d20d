//! The flags of a `#[cobegin::main]` program.

use std::ffi::OsString;
use std::path::PathBuf;
use std::time::Duration;

use lexopt::Arg;

use crate::options::{CHECK_OPTIONS, count, duration, set_option};
use crate::{Backend, Check};

pub const HELP: &str = "\
Runs the program once on real threads, checks every history of it, or lets you pick its steps.

Running:
  --backend lock|condvar|spin   How `await` waits (default: condvar, or COBEGIN_BACKEND)
  -D name=value                 Sets a `const` of a listing or a `param`
  --for TIME                    Stops an endless program, as in --for 2s
  --runs N                      Runs N times and counts the outcomes
  --shake                       Perturbs the timing, so that rare races show

Checking:
  --check                       Explores every history
  --fairness none|unconditional|weak|strong     (default: weak)
  --memory sc|tso|pso|wo|rc     (default: sc)
  --grain fine|statement        (default: fine)
  --reduce auto|on|off          Leaves out states that change no verdict (auto: past a million)
  --safety                      Leaves out liveness and outcomes, for large programs
  --max-states N, --max-memory SIZE, --timeout TIME     (default: 2G of memory)
  --replay SCHEDULE             Runs the program through one reported history

Stepping:
  --step                        Lets you pick each next step; with --replay, from that history on

Monitors, in a run and in a check:
  --entry fifo|any              Who enters next, where the monitor does not say (default: fifo)
  --spurious                    A `wait` may end without a signal

Reports:
  --verbose                     Does not cut a passing report to one screen
  --format text|json            With json, standard output holds the JSON alone
  --html FILE                   Writes a check's report as one page
  --dot FILE                    Writes its state diagram and precedence graph for Graphviz

Exit status: 0 fine, 1 violated or failed, 2 wrong usage or cannot be checked, 3 incomplete.";

const NOT_FOR_STEPS: [&str; 9] = [
    "safety", "verbose", "html", "dot", "reduce", "timeout", "for", "runs", "shake",
];

/// What a command line asks for.
#[derive(Default)]
pub struct Flags {
    pub(super) help: bool,
    pub(super) backend: Option<Backend>,
    /// `--for`.
    pub limit: Option<Duration>,
    pub(super) runs: Option<u64>,
    pub(super) shake: bool,
    /// Whether it is a check, and no run.
    pub checks: bool,
    /// `--step`.
    pub steps: bool,
    pub(super) check: Check,
    /// `--replay`.
    pub replay: Option<String>,
    /// `--format json`.
    pub json: bool,
    /// `--verbose`.
    pub is_verbose: bool,
    /// `--html`.
    pub html: Option<PathBuf>,
    /// `--dot`.
    pub dot: Option<PathBuf>,
}

fn spelt(name: &str) -> String {
    format!("{}{name}", if name.len() == 1 { "-" } else { "--" })
}

/// A flag's value. One that looks like a flag must be joined to it by `=`.
fn value_of(name: &str, parser: &mut lexopt::Parser) -> Result<OsString, String> {
    if let Some(value) = parser.optional_value() {
        return Ok(value);
    }
    match parser.value() {
        Ok(next)
            if next == "-h"
                || [b"--", b"-D"]
                    .iter()
                    .any(|flag| next.as_encoded_bytes().starts_with(*flag)) =>
        {
            Err(format!(
                "`{}` needs a value, but the flag `{}` follows it; put the value between them",
                spelt(name),
                next.display()
            ))
        }
        Ok(value) => Ok(value),
        Err(_) => Err(format!("`{}` needs a value after it", spelt(name))),
    }
}

/// A flag's value as text.
fn text_of(name: &str, value: OsString) -> Result<String, String> {
    let not_text = |value: OsString| {
        format!(
            "the value `{}` of `{}` is not UTF-8 text",
            value.display(),
            spelt(name)
        )
    };
    value.into_string().map_err(not_text)
}

/// Whether the arguments ask for JSON, even if they are wrong otherwise.
pub fn mention_json(arguments: &[OsString]) -> bool {
    arguments.iter().any(|argument| argument == "--format=json")
        || arguments
            .windows(2)
            .any(|pair| pair == ["--format", "json"])
}

impl Flags {
    pub(super) fn parse(mut parser: lexopt::Parser) -> Result<Flags, String> {
        let mut flags = Flags::default();
        let mut given = Vec::new();
        while let Some(arg) = parser.next().map_err(|error| error.to_string())? {
            let name = match arg {
                Arg::Short('D') => "D".to_owned(),
                Arg::Short('h') => "help".to_owned(),
                Arg::Long(name) => name.to_owned(),
                other => {
                    return Err(format!(
                        "{}; parameters are set with `-D name=value`",
                        other.unexpected()
                    ));
                }
            };
            flags.set(&name, || value_of(&name, &mut parser))?;
            given.push(name);
        }
        let first = |names: &[&str]| given.iter().find(|name| names.contains(&name.as_str()));
        flags.check_beside_step(&given)?;
        let explores = flags.checks || flags.steps || flags.replay.is_some();
        if first(&["memory"]).is_some() && !explores {
            return Err(
                "`--memory` needs `--check`: a run on real threads is always sequentially \
                 consistent"
                    .to_owned(),
            );
        }
        if let Some(name) = first(&CHECK_OPTIONS)
            .filter(|_| !explores)
            .or(first(&["safety", "verbose", "html", "dot"]).filter(|_| !flags.checks))
        {
            return Err(format!("`--{name}` belongs to a check; add `--check`"));
        }
        match first(&["for", "runs", "shake"]).filter(|_| explores) {
            Some(name) => Err(format!(
                "`--{name}` belongs to a run; leave it out of a check, which `--timeout` limits"
            )),
            None => Ok(flags),
        }
    }

    /// Fails if `--step` comes with a flag that it has no use for. `given` are the names of all.
    pub fn check_beside_step(&self, given: &[String]) -> Result<(), String> {
        let is_useless = |name: &&String| NOT_FOR_STEPS.contains(&name.as_str());
        match given.iter().find(is_useless) {
            _ if !self.steps => Ok(()),
            Some(name) => Err(format!(
                "`--{name}` has no meaning while you pick the steps; leave it out, or leave out \
                 `--step`"
            )),
            None if self.json => {
                Err("`--step` talks to you in text; leave out `--format json`".to_owned())
            }
            None => Ok(()),
        }
    }

    /// Takes one flag, and asks for its value if it has one.
    pub fn set(
        &mut self,
        name: &str,
        mut raw_value: impl FnMut() -> Result<OsString, String>,
    ) -> Result<(), String> {
        let mut value = || text_of(name, raw_value()?);
        match name {
            "help" => self.help = true,
            "backend" => self.backend = Some(value()?.parse()?),
            "for" => self.limit = Some(duration(&value()?)?),
            "runs" => self.runs = Some(count(&value()?)?),
            "shake" => self.shake = true,
            "entry" => set_option(&mut self.check.options, name, &value()?)?,
            "spurious" => self.check.options.monitors.spurious = true,
            "verbose" => self.is_verbose = true,
            "check" => self.checks = true,
            "step" => self.steps = true,
            "safety" => self.check.options.safety_only = true,
            "replay" => self.replay = Some(value()?),
            "html" => self.html = Some(raw_value()?.into()),
            "dot" => self.dot = Some(raw_value()?.into()),
            "format" => match value()?.as_str() {
                format @ ("text" | "json") => self.json = format == "json",
                other => return Err(format!("unknown format `{other}`; choose text or json")),
            },
            "D" => {
                let pair = value()?;
                let (name, value) = pair
                    .split_once('=')
                    .ok_or_else(|| format!("`-D {pair}` has no value; write `-D {pair}=3`"))?;
                self.check.defines.insert(name.to_owned(), value.to_owned());
            }
            _ if CHECK_OPTIONS.contains(&name) => {
                set_option(&mut self.check.options, name, &value()?)?
            }
            _ => return Err(format!("unknown flag `--{name}`")),
        }
        Ok(())
    }
}
