//! What to check, and how far.

use std::fmt;
use std::str::FromStr;
use std::time::Duration;

use cobegin_runtime::run::settings::MonitorOptions;

use super::claims::Claims;
use super::limits::{LONGEST_LEARNING, MOST_WORK};
use super::survey::{Crowd, Survey};

/// Defines an enum whose variants have names on the command line and in reports.
#[doc(hidden)]
#[macro_export]
macro_rules! named {
    (
        $(#[$doc:meta])*
        $name:ident $what:literal {
            $($(#[$variant_doc:meta])* $variant:ident = $text:literal,)*
        }
    ) => {
        $(#[$doc])*
        #[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
        #[non_exhaustive]
        pub enum $name {
            $($(#[$variant_doc])* $variant,)*
        }

        impl $name {
            #[doc(hidden)]
            pub fn __names() -> Vec<&'static str> {
                vec![$($text),*]
            }
        }

        impl fmt::Display for $name {
            fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
                formatter.pad(match self { $(Self::$variant => $text,)* })
            }
        }

        impl FromStr for $name {
            type Err = String;

            fn from_str(text: &str) -> Result<Self, String> {
                match text {
                    $($text => Ok(Self::$variant),)*
                    _ => {
                        let names = Self::__names().join(", ");
                        Err(format!("unknown {} `{text}`; choose one of: {names}", $what))
                    }
                }
            }
        }
    };
}

named! {
    /// Which endless histories a scheduler may produce.
    Fairness "fairness" {
        /// Any.
        None = "none",
        /// An unconditional action that is next is eventually executed.
        Unconditional = "unconditional",
        /// So is an await whose condition stays true.
        Weak = "weak",
        /// So is an await whose condition is true infinitely often.
        Strong = "strong",
    }
}

named! {
    /// The memory model, from the strictest to the most relaxed.
    Memory "memory model" {
        /// Sequential consistency.
        Sc = "sc",
        /// Total store ordering.
        Tso = "tso",
        /// Partial store ordering.
        Pso = "pso",
        /// Weak ordering.
        Wo = "wo",
        /// Release consistency.
        Rc = "rc",
    }
}

/// All that tells one memory model from another. The checker asks only these questions.
impl Memory {
    /// Whether a plain store waits in its process's buffer on its way to memory.
    #[inline(always)]
    #[doc(hidden)]
    pub fn buffers_stores(self) -> bool {
        match self {
            Memory::Sc => false,
            Memory::Tso | Memory::Pso | Memory::Wo | Memory::Rc => true,
        }
    }

    /// Whether a buffered store may pass an older one to another variable.
    #[inline(always)]
    pub(crate) fn reorders_stores(self) -> bool {
        match self {
            Memory::Sc | Memory::Tso => false,
            Memory::Pso | Memory::Wo | Memory::Rc => true,
        }
    }

    /// Whether a process may go on seeing a value that another has overwritten in memory.
    #[inline(always)]
    #[doc(hidden)]
    pub fn keeps_stale_values(self) -> bool {
        match self {
            Memory::Sc | Memory::Tso | Memory::Pso => false,
            Memory::Wo | Memory::Rc => true,
        }
    }

    /// Whether an acquiring load or a releasing store orders less than a full fence does.
    #[inline(always)]
    pub(crate) fn has_one_way_fences(self) -> bool {
        match self {
            Memory::Sc | Memory::Tso | Memory::Pso | Memory::Wo => false,
            Memory::Rc => true,
        }
    }
}

named! {
    /// What one step is, outside atomic actions.
    Grain "grain" {
        /// Each read and each write of a shared variable.
        Fine = "fine",
        /// Each assignment and each test.
        Statement = "statement",
    }
}

named! {
    /// Whether a check leaves out states that cannot change its verdicts.
    Reduce "reduction" {
        /// Only where there are more than a million.
        Auto = "auto",
        /// From the start.
        On = "on",
        /// Never.
        Off = "off",
    }
}

named! {
    /// What a check decides.
    Property "property" {
        /// No process panics.
        Assertions = "assertions",
        /// Every `invariant` is true in every state.
        Invariants = "invariants",
        /// Some process can always move, until the program has ended.
        NoDeadlock = "no-deadlock",
        /// Every fair history ends.
        Termination = "termination",
        /// At most one process is in the critical section.
        MutualExclusion = "mutual-exclusion",
        /// If two or more processes are trying to enter, one does.
        NoDeadlockOrLivelock = "no-deadlock-or-livelock",
        /// A process enters if all the others rest or have ended.
        NoUnnecessaryDelay = "no-unnecessary-delay",
        /// A process that is trying to enter does.
        EventualEntry = "eventual-entry",
        /// Others enter only a bounded number of times while a process waits. It does not decide
        /// the verdict.
        BoundedWaiting = "bounded-waiting",
        /// A process that reaches the first point of a `leads_to` reaches the second.
        LeadsTo = "leads-to",
        /// No more processes are at an action at once than `cobegin check --at-most` claims.
        AtMost = "at-most",
        /// A phrase or a watcher, given by `--claim`. A report lists each among its `claims`.
        Claim = "claim",
    }
}

named! {
    /// What is known of a property.
    Status "status" {
        /// It holds in every history.
        Holds = "holds",
        /// Some history breaks it.
        Violated = "violated",
        /// The check stopped before it could tell.
        Unknown = "unknown",
    }
}

named! {
    /// What a whole check found.
    Verdict "verdict" {
        /// The check finished, and every property holds.
        Ok = "ok",
        /// A property is violated.
        Violated = "violated",
        /// The check stopped early without finding a violation.
        Incomplete = "incomplete",
    }
}

/// How a check merges the histories of a process. Only tests change it.
#[derive(Clone, Copy, Debug)]
pub struct Folding {
    /// Merge local states with equal keys. Without it, only finite programs can be checked.
    pub merges: bool,
    /// Test the merges against the real code.
    pub audits: bool,
    /// Leave every change of a local out of the keys, which is wrong.
    pub forgets_changes: bool,
}

impl Default for Folding {
    fn default() -> Self {
        Folding {
            merges: true,
            audits: true,
            forgets_changes: false,
        }
    }
}

impl Folding {
    /// Keeps every history apart.
    pub fn without_merges(self) -> Folding {
        Folding {
            merges: false,
            ..self
        }
    }
}

/// How a program is cut into steps.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Rules {
    /// As today.
    Current,
    /// As in 0.1.0, whose schedules must replay. It took some accesses and declarations for fences,
    /// a closure for one statement, and a section in an atomic action for one that lasts.
    FirstRelease,
}

/// The settings of a check.
#[derive(Clone, Debug)]
pub struct Options {
    /// Which endless histories count.
    pub fairness: Fairness,
    /// The memory model.
    pub memory: Memory,
    /// What one step is.
    pub grain: Grain,
    /// Whether to leave out states that cannot change the verdicts.
    pub reduce: Reduce,
    /// How monitors admit and wake.
    pub monitors: MonitorOptions,
    /// Stop after this many states.
    pub max_states: Option<u64>,
    /// Stop at this many bytes.
    pub max_memory: u64,
    /// Stop after this time.
    pub timeout: Option<Duration>,
    /// Stop after replaying this many actions, whatever the other limits are.
    pub max_work: Option<u64>,
    /// Whether the check only serves another, and so ends where its search does.
    pub is_aside: bool,
    /// Only the steps of an old schedule need other rules than the current ones.
    pub rules: Rules,
    /// Decide only the safety properties, which needs no edges.
    pub safety_only: bool,
    /// How histories are merged.
    pub folding: Folding,
    /// Also produce the state diagram, the precedence graph and each outcome's steps.
    pub illustrate: bool,
    /// What else to find out.
    pub survey: Option<Survey>,
    /// What is claimed of its actions.
    pub claims: Claims,
}

impl Default for Options {
    fn default() -> Self {
        Options {
            fairness: Fairness::Weak,
            memory: Memory::Sc,
            grain: Grain::Fine,
            reduce: Reduce::Auto,
            monitors: MonitorOptions::default(),
            max_states: None,
            max_memory: 2 << 30,
            timeout: None,
            max_work: None,
            is_aside: false,
            rules: Rules::Current,
            safety_only: false,
            folding: Folding::default(),
            illustrate: false,
            survey: None,
            claims: Claims::default(),
        }
    }
}

impl Options {
    /// The places at which processes are counted.
    pub fn crowds(&self) -> &[Crowd] {
        self.survey.as_ref().map_or(&[], |survey| &survey.crowds)
    }

    /// Whether so many actions may be replayed. A user who has said how long the check may go on
    /// has lifted the usual limit.
    pub(crate) fn allows_work(&self, work: u64) -> bool {
        match self.max_work {
            Some(most) => work <= most,
            None => self.has_own_limit() || work <= MOST_WORK,
        }
    }

    /// Whether learning may take so long. A limit of the user's lifts the usual one.
    pub fn allows_learning(&self, time: Duration) -> bool {
        self.has_own_limit() || time <= LONGEST_LEARNING
    }

    fn has_own_limit(&self) -> bool {
        self.max_states.is_some() || self.timeout.is_some()
    }

    pub(crate) fn allows_states(&self, states: usize) -> bool {
        self.max_states.is_none_or(|most| states as u64 <= most)
    }
}
