//! The ways of writing that get their meaning from a guess.

/// A way of writing that is given a meaning by a guess.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Habit {
    /// An endless process among others that end is a server.
    Servers,
    /// Prose or a comment that names the critical section marks it.
    Sections,
    /// A comment on a line of its own is an action.
    Comments,
    /// An array `[N]` whose indices run from 1 has an element `N`.
    Arrays,
    /// A queue may be ordered, or filled beforehand.
    Queues,
    /// A variable that is never set has an unknown value.
    Unset,
    /// A parameter that is only assigned is handed back.
    Parameters,
    /// What grows in an endless loop is cut off.
    Bounds,
    /// A loop on an unknown condition may end.
    Loops,
    /// Among endless processes, one that can never move again is a deadlock.
    Stuck,
    /// An unknown value is never one that marks a special case.
    Marks,
}

/// Each with its name in `--strict`.
pub const HABITS: [(&str, Habit); 11] = [
    ("servers", Habit::Servers),
    ("sections", Habit::Sections),
    ("comments", Habit::Comments),
    ("arrays", Habit::Arrays),
    ("queues", Habit::Queues),
    ("unset", Habit::Unset),
    ("parameters", Habit::Parameters),
    ("bounds", Habit::Bounds),
    ("loops", Habit::Loops),
    ("stuck", Habit::Stuck),
    ("marks", Habit::Marks),
];

impl Habit {
    pub(crate) fn named(wanted: &str) -> Option<Habit> {
        HABITS
            .iter()
            .find(|(name, _)| *name == wanted)
            .map(|&(_, habit)| habit)
    }

    pub(crate) fn name(self) -> &'static str {
        let found = HABITS.iter().find(|(_, habit)| *habit == self);
        found.map_or("", |(name, _)| name)
    }

    /// The flag that turns its guess off.
    pub(crate) fn flag(self) -> String {
        format!("--strict {}", self.name())
    }
}
