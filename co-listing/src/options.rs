//! The flags that override what is guessed about a listing.

use std::collections::{BTreeMap, BTreeSet};
use std::str::FromStr;

use cobegin_runtime::blocking::monitor::Discipline;

use crate::dialects::Dialect;
use crate::notation::{HABITS, Habit, Waking};

/// How to read a listing. The defaults guess wherever that is needed.
#[derive(Clone, Default)]
pub struct Options {
    /// `-D name=value`.
    pub defines: BTreeMap<String, String>,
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
    /// `--at-most`: each action's name or line, with its claim.
    pub at_most: Vec<(String, u32)>,
    /// Whether the flags are for several listings, so that `-D` may name what this one lacks.
    pub is_one_of_many: bool,
    /// Whether the checker tests its merges, as the interpreter's own tests have it do.
    pub audits: bool,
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

impl Options {
    /// The names of the flags that [`Options::set`] knows.
    pub const FLAGS: [&str; 9] = [
        "scale",
        "bound",
        "choices",
        "semaphores",
        "discipline",
        "dialect",
        "send",
        "strict",
        "at-most",
    ];

    /// Takes one flag with its value, or says what is wrong with that.
    pub fn set(&mut self, flag: &str, value: &str) -> Result<(), String> {
        let unknown = |known: &str| {
            Err(format!(
                "unknown value `{value}` of `--{flag}`; choose {known}"
            ))
        };
        match (flag, value) {
            ("scale", _) => self.scale = Some(scale(value)?),
            ("bound", "off") => _ = self.strict.insert(Habit::Bounds),
            ("bound", _) => self.bound = Some(number::<u16>(flag, value)?.into()),
            ("choices", "any") => self.choices = Some(Choices::Any),
            ("choices", "even") => self.choices = Some(Choices::Even),
            ("choices", _) => return unknown("any or even"),
            ("semaphores", "weak") => self.semaphores = Some(Waking::Weak),
            ("semaphores", "handoff") => self.semaphores = Some(Waking::HandOff),
            ("semaphores", "fifo") => self.semaphores = Some(Waking::Fifo),
            ("semaphores", _) => return unknown("weak, fifo or handoff"),
            ("discipline", _) => match discipline_named(value) {
                Some(discipline) => self.discipline = Some(discipline),
                None => return unknown("SC, SS, SE or SU"),
            },
            ("dialect", _) => match Dialect::named(value) {
                Some(dialect) => self.dialect = Some(dialect),
                None => return unknown(&Dialect::names().join(", ")),
            },
            ("send", "async") => self.send_waits = Some(false),
            ("send", "sync") => self.send_waits = Some(true),
            ("send", _) => return unknown("async or sync"),
            ("strict", "all") => self.strict.extend(HABITS.map(|(_, habit)| habit)),
            ("strict", _) => {
                for wanted in value.split(',') {
                    let Some((_, habit)) = HABITS.iter().find(|(name, _)| *name == wanted) else {
                        let names = HABITS.map(|(name, _)| name).join(", ");
                        return unknown(&format!("all, or some of: {names}"));
                    };
                    self.strict.insert(*habit);
                }
            }
            _ => {
                let Some((action, most)) = value.rsplit_once('=') else {
                    return Err(format!(
                        "`--at-most {value}` has no number; write `--at-most {value}=1`"
                    ));
                };
                self.at_most
                    .push((action.trim().to_owned(), number(flag, most)?));
            }
        }
        Ok(())
    }

    pub(crate) fn guesses(&self, habit: Habit) -> bool {
        !self.strict.contains(&habit)
    }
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
