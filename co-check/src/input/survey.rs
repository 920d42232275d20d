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
    /// The serials of the statements at which a daemon has work in hand. To be left waiting there
    /// is a deadlock.
    pub mid_round: Vec<u32>,
    /// Whether the program states no `bound`, so that one which cuts the search is a guess.
    pub has_guessed_bound: bool,
    /// Whether a cycle is no fault if it needs a choice or a daemon, and the program can still end
    /// from it. The choices of unknown code would otherwise repeat for ever.
    pub may_dawdle: bool,
    /// Whether a process that can never move again, while others go on, is a deadlock.
    pub finds_stuck: bool,
    /// Who can end which waits, if the text shows that. A bound then hides no deadlock among them.
    pub circles: Vec<Circle>,
    /// Whether one that is trying to enter a section is left to the properties of sections.
    pub spares_contenders: bool,
    /// Whether to give up early on listing every output, and give one for each end.
    pub samples_outputs: bool,
    /// The tests of busy loops. To go round in one is not to move.
    pub spins: Vec<Spot>,
    /// The properties that are not judged.
    pub skipped: Vec<Property>,
    /// The random histories to take past a limit, if not as many as suit the search's size.
    pub sampling: Option<Sampling>,
}

/// The code that has to do with one semaphore or channel, by the serials of its statements.
#[derive(Clone, Debug, Default)]
pub struct Circle {
    /// Those that wait for it.
    pub waits: Vec<u32>,
    /// All that a process which uses it can stand at, in order.
    pub users: Vec<u32>,
}

/// How many random histories to take.
#[derive(Clone, Copy, Debug)]
pub struct Sampling {
    /// The most histories.
    pub histories: usize,
    /// The most words of states to work out for them all.
    pub words: usize,
    /// The most actions to replay for them all.
    pub work: u64,
    /// How long the first may be.
    pub depth: usize,
}

/// Places whose processes are counted together.
#[derive(Clone, Debug)]
pub struct Crowd {
    /// The places.
    pub spots: Vec<Spot>,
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
