//! The flags that override what is guessed about a listing.

mod exercise;
mod file;

use std::collections::{BTreeMap, BTreeSet};
use std::fmt;
use std::str::FromStr;

use cobegin_check::options::{Flag, Takes};
use cobegin_claims::Claim;
use cobegin_runtime::blocking::monitor::Discipline;

use crate::dialects::Dialect;
use crate::notation::{HABITS, Habit, Waking};

use crate::text::spelling::fold;
pub use exercise::Exercise;

/// How to read a listing. The defaults guess wherever that is needed.
#[derive(Clone, Default)]
pub struct Options {
    /// `-D name=value`.
    pub defines: BTreeMap<String, String>,
    /// `--count`, by the folded name of the head.
    pub counts: BTreeMap<String, Members>,
    /// `--scale`: the new value of each large number. An empty map shrinks none.
    pub scale: Option<BTreeMap<i64, i64>>,
    /// `--bound`: how long a queue may grow in an endless loop.
    pub bound: Option<i64>,
    /// `--choices`.
    pub choices: Option<Choices>,
    /// `--semaphores`, for those that do not say their kind.
    pub semaphores: Option<Waking>,
    /// `--discipline`, for the monitors that do not say theirs.
    pub discipline: Option<Discipline>,
    /// `--dialect`.
    pub dialect: Option<&'static Dialect>,
    /// `--send`: whether a `send` that names a process waits for its receiver.
    pub send_waits: Option<bool>,
    /// `--strict`: the habits that are taken literally.
    pub strict: BTreeSet<Habit>,
    /// The habits that the listing itself asks for, with `assume`.
    pub assumed: BTreeSet<Habit>,
    /// `--mend`.
    pub mends: bool,
    /// `--outline`.
    pub checks_outline: bool,
    /// `--exercise`, `--claim` and `--at-most`.
    pub exercise: Exercise,
    /// Whether the flags are for several listings, so that `-D` may name what this one lacks.
    pub is_one_of_many: bool,
    /// The names that an exercise sets, for which a listing need have no use either.
    pub spare_defines: BTreeSet<String>,
    /// Whether the checker tests its merges, as the interpreter's own tests have it do.
    pub audits: bool,
}

/// How many processes a head stands for.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Members {
    /// This many, each as it is written.
    Exactly(u16),
    /// As many as its signs show, each of which does its statements again and again.
    Server,
}

impl fmt::Display for Members {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Members::Exactly(count) => count.fmt(formatter),
            Members::Server => formatter.write_str("server"),
        }
    }
}

/// What an unknown value can be where it is used as an index.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Choices {
    /// Any index.
    Any,
    /// Each index in turn, so that the members of a family are split evenly.
    Even,
}

/// The discipline of this name, short or long.
pub(crate) fn discipline_named(name: &str) -> Option<Discipline> {
    let name = name.to_lowercase().replace([' ', '_', '-'], "");
    Some(match name.trim_start_matches("signaland") {
        "sc" | "continue" => Discipline::Continue,
        "ss" | "sx" | "exit" => Discipline::Exit,
        "se" | "sw" | "wait" => Discipline::Wait,
        "su" | "urgentwait" | "urgent" => Discipline::UrgentWait,
        _ => return None,
    })
}

fn number<T: FromStr>(flag: &str, text: &str) -> Result<T, String> {
    let wrong = |_| format!("`{text}` in `--{flag}` is no whole number; write one, such as 2");
    text.trim().parse().map_err(wrong)
}

/// The error for a value that a flag does not take.
fn unknown(flag: &str, value: &str, known: &str) -> String {
    format!("unknown value `{value}` of `--{flag}`; choose {known}")
}

/// The flags that say what a listing means.
pub static MEANINGS: &[Flag<Options>] = &[
    Flag {
        name: "scale",
        takes: Takes::Text("60=4,12=2|off", |options, value| {
            options.scale = Some(scale(value)?);
            Ok(())
        }),
        help: "How large numbers are shrunk",
        default: None,
    },
    Flag {
        name: "count",
        takes: Takes::Text("NAME=K|NAME=server", |options, value| {
            let (name, members) = count(value)?;
            options.counts.insert(fold(name), members);
            Ok(())
        }),
        help: "How many processes one head stands for",
        default: None,
    },
    Flag {
        name: "choices",
        takes: Takes::OneOf(
            || vec!["any", "even"],
            |options, value| {
                options.choices = Some(match value {
                    "any" => Choices::Any,
                    "even" => Choices::Even,
                    _ => return Err(unknown("choices", value, "any or even")),
                });
                Ok(())
            },
        ),
        help: "What an unknown index can be",
        default: None,
    },
    Flag {
        name: "bound",
        takes: Takes::Text("N|off", |options, value| {
            match value {
                "off" => _ = options.strict.insert(Habit::Bounds),
                _ => options.bound = Some(number::<u16>("bound", value)?.into()),
            }
            Ok(())
        }),
        help: "How long a queue may grow in an endless loop",
        default: None,
    },
    Flag {
        name: "discipline",
        takes: Takes::OneOf(
            || vec!["SC", "SS", "SE", "SU"],
            |options, value| {
                let wrong = || unknown("discipline", value, "SC, SS, SE or SU");
                options.discipline = Some(discipline_named(value).ok_or_else(wrong)?);
                Ok(())
            },
        ),
        help: "What `signal` does",
        default: Some("SC"),
    },
    Flag {
        name: "semaphores",
        takes: Takes::OneOf(
            || vec!["weak", "fifo", "handoff"],
            |options, value| {
                options.semaphores = Some(match value {
                    "weak" => Waking::Weak,
                    "fifo" => Waking::Fifo,
                    "handoff" => Waking::HandOff,
                    _ => return Err(unknown("semaphores", value, "weak, fifo or handoff")),
                });
                Ok(())
            },
        ),
        help: "Who gets a unit",
        default: Some("weak"),
    },
    Flag {
        name: "strict",
        takes: Takes::Text("HABIT,...", |options, value| {
            options.strict.extend(habits(value)?);
            Ok(())
        }),
        help: "Turns guesses off: all, or some of servers, sections, comments, arrays, queues, \
               unset, parameters, bounds, loops, stuck, marks",
        default: None,
    },
    Flag {
        name: "mend",
        takes: Takes::Nothing(|options| options.mends = true),
        help: "Corrects each slip that has one fix, and goes on; the file stays as it is",
        default: None,
    },
    Flag {
        name: "dialect",
        takes: Takes::OneOf(Dialect::names, |options, value| {
            let wrong = || unknown("dialect", value, &Dialect::names().join(", "));
            options.dialect = Some(Dialect::named(value).ok_or_else(wrong)?);
            Ok(())
        }),
        help: "The notation, which may change those defaults",
        default: None,
    },
    Flag {
        name: "send",
        takes: Takes::OneOf(
            || vec!["async", "sync"],
            |options, value| {
                options.send_waits = Some(match value {
                    "async" => false,
                    "sync" => true,
                    _ => return Err(unknown("send", value, "async or sync")),
                });
                Ok(())
            },
        ),
        help: "Whether a `send` to a process waits",
        default: Some("async"),
    },
];

/// The flags that claim something of a listing.
pub static CLAIMS: &[Flag<Options>] = &[
    Flag {
        name: "at-most",
        takes: Takes::Text("NAME=K|LINE=K", |options, value| {
            let Some((action, most)) = value.rsplit_once('=') else {
                return Err(format!(
                    "`--at-most {value}` has no number; write `--at-most {value}=1`"
                ));
            };
            let claim = Claim::at_most(action.trim(), number("at-most", most)?);
            options.exercise.claims.push(claim);
            Ok(())
        }),
        help: "Claims that at most K are in that action at once",
        default: None,
    },
    Flag {
        name: "outline",
        takes: Takes::Nothing(|options| options.checks_outline = true),
        help: "Checks the assertions that stand in braces between statements",
        default: None,
    },
];

impl Options {
    pub(crate) fn guesses(&self, habit: Habit) -> bool {
        !self.strict.contains(&habit)
    }
}

fn habits(value: &str) -> Result<Vec<Habit>, String> {
    if value == "all" {
        return Ok(HABITS.map(|(_, habit)| habit).into());
    }
    let named = |wanted: &str| match Habit::named(wanted) {
        Some(habit) => Ok(habit),
        None => {
            let names = HABITS.map(|(name, _)| name).join(", ");
            Err(unknown(
                "strict",
                value,
                &format!("all, or some of: {names}"),
            ))
        }
    };
    value.split(',').map(named).collect()
}

fn count(value: &str) -> Result<(&str, Members), String> {
    let Some((name, count)) = value.rsplit_once('=') else {
        return Err(format!(
            "`--count {value}` has no number; write `--count {value}=2`"
        ));
    };
    let members = match count {
        "server" => Members::Server,
        _ => match number("count", count)? {
            0 => {
                return Err(format!(
                    "`--count {value}` would check none of `{name}`; give 1 or more"
                ));
            }
            count => Members::Exactly(count),
        },
    };
    Ok((name.trim(), members))
}

fn scale(value: &str) -> Result<BTreeMap<i64, i64>, String> {
    let mut map = BTreeMap::new();
    for pair in value.split(',').filter(|_| value != "off") {
        let Some((from, to)) = pair.split_once('=') else {
            return Err(format!(
                "`{pair}` in `--scale` has no new value; write `--scale 60=4,12=2`, or `--scale \
                 off`"
            ));
        };
        let from: u32 = number("scale", from)?;
        let to: u32 = number("scale", to)?;
        map.insert(from.into(), to.into());
    }
    Ok(map)
}
