//! What to find out about a program that states no property of its own, as a student's listing.

use super::options::Property;

/// Questions for a check, beyond its properties.
#[derive(Clone, Debug, Default)]
pub struct Survey {
    /// The places at which processes are counted.
    pub crowds: Vec<Crowd>,
    /// The serials of the statements whose atomic actions stand for plain accesses, as a `push`
    /// does. They can race.
    pub unguarded: Vec<u32>,
    /// The lines at which a daemon has a request in hand. To be left blocked there is a deadlock.
    pub mid_round: Vec<u32>,
    /// Whether the program states no `bound`, so that one which cuts the search is a guess.
    pub has_guessed_bound: bool,
    /// Whether termination holds as long as the program *can* always still end. That suits one in
    /// which the choices of unknown code would otherwise repeat for ever.
    pub may_dawdle: bool,
    /// Whether a process that can never move again, while others go on, is a deadlock.
    pub finds_stuck: bool,
    /// Whether to give up early on listing every output, and give one for each end.
    pub samples_outputs: bool,
    /// The tests of busy loops. To go round in one is not to move.
    pub spins: Vec<Spot>,
    /// The properties that are not judged.
    pub skipped: Vec<Property>,
}

/// Places whose processes are counted together.
#[derive(Clone, Debug)]
pub struct Crowd {
    /// What a report calls them, such as `Water()`.
    pub name: String,
    /// The places.
    pub spots: Vec<Spot>,
    /// The most processes that may be there at once.
    pub limit: Option<u32>,
}

/// Where a process is about to take a step.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Spot {
    /// The step's line.
    pub line: u32,
    /// Its text. Without one, any step of the line counts.
    pub text: Option<String>,
}

impl Spot {
    /// Whether the step of this line and text is at the spot.
    pub(crate) fn has(&self, line: u32, text: &str) -> bool {
        self.line == line && self.text.as_ref().is_none_or(|own| own == text)
    }
}
