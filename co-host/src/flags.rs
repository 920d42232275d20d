//! The flags that a program and the command both take.
//!
//! Each table holds those that make sense together. A host picks its tables, and makes its parser
//! and its help from them.

use std::collections::BTreeMap;
use std::ffi::OsString;
use std::path::PathBuf;
use std::time::Duration;

use cobegin_check::options::{Fairness, Flag, Grain, Memory, Options, Reduce, Takes};
use cobegin_claims::{Claim, Source};
use cobegin_runtime::run::settings::Backend;

use crate::units::{count, duration, size};

/// What a command line asks for.
#[derive(Default)]
pub struct Flags {
    /// The options of a check, and those of monitors.
    pub options: Options,
    /// `-D`.
    pub defines: BTreeMap<String, String>,
    pub(crate) backend: Option<Backend>,
    /// `--for`.
    pub limit: Option<Duration>,
    pub(crate) runs: Option<u64>,
    pub(crate) shake: bool,
    /// `--check`.
    pub checks: bool,
    /// `--step`.
    pub steps: bool,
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

/// What the program is, in a run and in a check.
pub static PROGRAM: &[Flag<Flags>] = &[
    Flag {
        name: "D",
        takes: Takes::Text("NAME=VALUE", |flags, value| {
            let lacking = || format!("`-D {value}` has no value; write `-D {value}=3`");
            let (name, value) = value.split_once('=').ok_or_else(lacking)?;
            flags.defines.insert(name.to_owned(), value.to_owned());
            Ok(())
        }),
        help: "Sets a constant, or a value that the program leaves open",
        default: None,
    },
    Flag {
        name: "entry",
        takes: Takes::OneOf(
            || vec!["fifo", "any"],
            |flags, value| {
                flags.options.monitors.entry = Some(value.parse()?);
                Ok(())
            },
        ),
        help: "Who enters a monitor next",
        default: Some("fifo"),
    },
    Flag {
        name: "spurious",
        takes: Takes::Nothing(|flags| flags.options.monitors.spurious = true),
        help: "A `wait` may end without a signal",
        default: None,
    },
];

/// How threads wait. A check takes no notice of it.
pub static BACKEND: &[Flag<Flags>] = &[Flag {
    name: "backend",
    takes: Takes::OneOf(
        || vec!["lock", "condvar", "spin"],
        |flags, value| {
            flags.backend = Some(value.parse()?);
            Ok(())
        },
    ),
    help: "How `await` waits",
    default: Some("condvar, or COBEGIN_BACKEND"),
}];

/// Only for a run on threads.
pub static RUN: &[Flag<Flags>] = &[
    Flag {
        name: "for",
        takes: Takes::Text("TIME", |flags, value| {
            flags.limit = Some(duration(value)?);
            Ok(())
        }),
        help: "Stops an endless program, as in --for 2s",
        default: None,
    },
    Flag {
        name: "runs",
        takes: Takes::Text("N", |flags, value| {
            flags.runs = Some(count(value)?);
            Ok(())
        }),
        help: "Runs N times and counts the outcomes",
        default: None,
    },
    Flag {
        name: "shake",
        takes: Takes::Nothing(|flags| flags.shake = true),
        help: "Perturbs the timing, so that rare races show",
        default: None,
    },
];

/// Asks a program for a check. The command has a word for that.
pub static CHECK: &[Flag<Flags>] = &[Flag {
    name: "check",
    takes: Takes::Nothing(|flags| flags.checks = true),
    help: "Explores every history",
    default: None,
}];

/// Asks for stepping.
pub static STEP: &[Flag<Flags>] = &[Flag {
    name: "step",
    takes: Takes::Nothing(|flags| flags.steps = true),
    help: "Lets you pick each next step; with --replay, from that history on",
    default: None,
}];

/// What is claimed of the program's actions.
pub static CLAIM: &[Flag<Flags>] = &[Flag {
    name: "claim",
    takes: Takes::Text("TEXT", |flags, value| {
        let claim = Claim::read(Source::of(value)).map_err(|slip| slip.to_string())?;
        flags.options.claims.all.push(claim);
        Ok(())
    }),
    help: "Claims a phrase, such as \"at most 1 in Print\", or a watcher",
    default: None,
}];

/// For a check, a replay and stepping.
pub static HISTORIES: &[Flag<Flags>] = &[
    Flag {
        name: "fairness",
        takes: Takes::OneOf(Fairness::__names, |flags, value| {
            flags.options.fairness = value.parse()?;
            Ok(())
        }),
        help: "Which endless histories count",
        default: Some("weak"),
    },
    Flag {
        name: "memory",
        takes: Takes::OneOf(Memory::__names, |flags, value| {
            flags.options.memory = value.parse()?;
            Ok(())
        }),
        help: "The memory model",
        default: Some("sc"),
    },
    Flag {
        name: "grain",
        takes: Takes::OneOf(Grain::__names, |flags, value| {
            flags.options.grain = value.parse()?;
            Ok(())
        }),
        help: "What one step is",
        default: Some("fine"),
    },
    Flag {
        name: "replay",
        takes: Takes::Text("SCHEDULE", |flags, value| {
            flags.replay = Some(value.to_owned());
            Ok(())
        }),
        help: "Follows one reported history",
        default: None,
    },
    Flag {
        name: "max-states",
        takes: Takes::Text("N", |flags, value| {
            flags.options.max_states = Some(count(value)?);
            Ok(())
        }),
        help: "Stops the search at this many states",
        default: None,
    },
    Flag {
        name: "max-memory",
        takes: Takes::Text("SIZE", |flags, value| {
            flags.options.max_memory = size(value)?;
            Ok(())
        }),
        help: "Stops it at this much memory",
        default: Some("2G"),
    },
];

/// For a check and a replay, but not for stepping.
pub static SEARCH: &[Flag<Flags>] = &[
    Flag {
        name: "timeout",
        takes: Takes::Text("TIME", |flags, value| {
            flags.options.timeout = Some(duration(value)?);
            Ok(())
        }),
        help: "Stops it after this time",
        default: None,
    },
    Flag {
        name: "reduce",
        takes: Takes::OneOf(Reduce::__names, |flags, value| {
            flags.options.reduce = value.parse()?;
            Ok(())
        }),
        help: "Leaves out states that change no verdict",
        default: Some("auto, past a million"),
    },
];

/// Only for a check: what its report holds, and where that goes.
pub static REPORT: &[Flag<Flags>] = &[
    Flag {
        name: "safety",
        takes: Takes::Nothing(|flags| flags.options.safety_only = true),
        help: "Leaves out liveness and outcomes, for large programs",
        default: None,
    },
    Flag {
        name: "verbose",
        takes: Takes::Nothing(|flags| flags.is_verbose = true),
        help: "Does not cut a passing report to one screen",
        default: None,
    },
    Flag {
        name: "html",
        takes: Takes::File(|flags, path| {
            flags.html = Some(path);
            flags.options.illustrate = true;
        }),
        help: "Writes the report as a page to step through",
        default: None,
    },
    Flag {
        name: "dot",
        takes: Takes::File(|flags, path| {
            flags.dot = Some(path);
            flags.options.illustrate = true;
        }),
        help: "Writes its state diagram and precedence graph for Graphviz",
        default: None,
    },
];

/// For all but stepping.
pub static FORMAT: &[Flag<Flags>] = &[Flag {
    name: "format",
    takes: Takes::OneOf(
        || vec!["text", "json"],
        |flags, value| {
            flags.json = match value {
                "text" => false,
                "json" => true,
                _ => return Err(format!("unknown format `{value}`; choose text or json")),
            };
            Ok(())
        },
    ),
    help: "With json, standard output holds the JSON alone",
    default: Some("text"),
}];

/// The flag of this name.
pub fn named(name: &str) -> Option<&'static Flag<Flags>> {
    let all = [
        PROGRAM, BACKEND, RUN, CHECK, STEP, CLAIM, HISTORIES, SEARCH, REPORT, FORMAT,
    ];
    all.into_iter().flatten().find(|flag| flag.name == name)
}

/// The first of the given names that is in one of these tables.
pub fn first_of<'a>(given: &'a [String], tables: &[&[Flag<Flags>]]) -> Option<&'a String> {
    let flags = || tables.iter().copied().flatten();
    given
        .iter()
        .find(|&name| flags().any(|flag| flag.name == name))
}

/// Whether the arguments ask for JSON, even if they are wrong otherwise.
pub fn mention_json(arguments: &[OsString]) -> bool {
    arguments.iter().any(|argument| argument == "--format=json")
        || arguments
            .windows(2)
            .any(|pair| pair == ["--format", "json"])
}

impl Flags {
    /// Fails if `--step` comes with a flag that it has no use for. `given` are the names of all.
    pub fn check_beside_step(&self, given: &[String]) -> Result<(), String> {
        match first_of(given, &[RUN, SEARCH, REPORT]) {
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
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn each_value_that_the_help_offers_is_taken() {
        for flag in [PROGRAM, BACKEND, HISTORIES, SEARCH, FORMAT]
            .into_iter()
            .flatten()
        {
            if let Takes::OneOf(offered, set) = flag.takes {
                for value in offered() {
                    assert_eq!(set(&mut Flags::default(), value), Ok(()));
                }
                assert!(set(&mut Flags::default(), "other").is_err());
            }
        }
    }
}
