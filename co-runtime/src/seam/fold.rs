//! The edits of a process's key. The module `fold` says what a key is, and when each edit is sound.

use std::fmt::Debug;

use super::Site;
use crate::seam::value::Erased;

/// What the checker learns of a value.
#[derive(Clone, Copy)]
pub enum Record<'a> {
    /// A value that its `Debug` form shows in full.
    Text(&'a dyn Debug),
    /// A local of another type. To compare it the checker needs a copy, which the program must
    /// never meet: it may share an `Rc` with the original.
    Local(&'a (dyn Erased + 'static)),
    /// A value from a shared variable, which is always a copy.
    Shared(&'a (dyn Erased + 'static)),
    /// It cannot be recorded, so the entries of the statement that made it stand for it.
    Opaque {
        /// Whether it has a destructor that may change another local.
        drops: bool,
    },
}

impl Record<'_> {
    /// A value without a destructor that cannot be recorded.
    pub const OPAQUE: Self = Record::Opaque { drops: false };
}

/// A part of a local that a statement changes.
#[derive(Clone, Copy)]
pub struct Part {
    /// The local.
    pub name: &'static str,
    /// The position of its slot.
    pub slot: usize,
    /// `.name:` for each field, and a last `.` for a dereference. So the path of a part starts
    /// with that of each part that holds it, and the whole local's is empty.
    pub path: &'static str,
    /// The position of the statement.
    pub statement: usize,
    /// Whether the change may land in another local, and so outlast this one.
    pub reaches_out: bool,
    /// Whether the part itself may hold a `&mut`, and so be made to refer to another local.
    pub refers_out: bool,
}

/// A value that is handed to a function, as the caller or the function sees it.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub struct Call {
    /// The function's name.
    pub function: &'static str,
    /// The value's type, where it is known.
    pub ty: Option<&'static str>,
    /// Whether the value is a method's receiver.
    pub is_receiver: bool,
}

/// A reason to keep the whole history.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub struct Pin {
    /// What the statement may change out of sight.
    pub name: &'static str,
    /// The call that it is handed to. A procedure lifts the pin, since it has folds of its own.
    pub call: Option<Call>,
    /// The path of a lock or the like inside it, which other processes may use unseen. The check
    /// cannot go on unless such a pin is lifted.
    pub foreign: Option<&'static str>,
}

impl Pin {
    /// A pin that nothing lifts.
    pub const fn on(name: &'static str) -> Pin {
        Pin {
            name,
            call: None,
            foreign: None,
        }
    }
}

/// An edit of the key. Positions index the key, and each edit returns the key's new length.
#[derive(Clone, Copy)]
pub enum Fold<'a> {
    /// Changes nothing.
    Mark,
    /// A statement starts: the one whose entries lie above the position has ended.
    At {
        /// Where the entries start that are forgotten.
        position: usize,
        /// Where the process now stands.
        site: &'static Site,
    },
    /// Like `At`, in the middle of a statement.
    Rewind {
        /// Where the entries start that are forgotten.
        position: usize,
        /// Where the process now stands.
        site: &'static Site,
    },
    /// Like `At`, at the head of a `while` or `loop`.
    Head {
        /// Where the entries start that are forgotten.
        position: usize,
        /// Where the process now stands.
        site: &'static Site,
    },
    /// A statement starts, and nothing is forgotten.
    Statement(&'static Site),
    /// A `for` starts a round: one token sums up all above the position.
    Turn(usize),
    /// A statement reads locals.
    Inputs {
        /// The position of the statement.
        statement: usize,
        /// Each part that it reads, as an expansion writes it: [`Part::slot`] and [`Part::path`].
        inputs: &'a [(usize, &'static str)],
    },
    /// Appends that many slots whose values follow from the key below the frame. The caller
    /// answers for what is changed through them.
    Given(usize),
    /// Appends a slot.
    Push {
        /// The position of the statement that made the value.
        statement: usize,
        /// The value.
        record: Record<'a>,
    },
    /// Moves appended slots down.
    Keep {
        /// Where they go.
        position: usize,
        /// How many they are.
        count: usize,
    },
    /// The part has a new value.
    Set(Part, Record<'a>),
    /// The part is about to be read, and has this value.
    Look(Part, Record<'a>),
    /// The part may change until the statement ends. The record is its value before that.
    Lend(Part, Option<Record<'a>>),
    /// A closure may be called. If it was given to the frame, the code that made it answers for
    /// what it has captured, so this is a loan of that part. Otherwise it is the pin.
    Invoke(Part, Pin),
    /// The part is handed to a call that can change nothing else. That is a loan, unless the call
    /// turns out to be a procedure, which answers for the part as it does for a pin.
    Offer(Part, Call),
    /// A method is called that may take the local by value.
    MayMove {
        /// The position of the local's slot.
        slot: usize,
        /// The position of the statement.
        statement: usize,
        /// Identifies the call.
        serial: u32,
    },
    /// Keeps the history up to the statement's end.
    Pin(Pin),
    /// A procedure starts, or receives a parameter.
    Receive {
        /// The procedure.
        call: Call,
        /// The position of the parameter's slot.
        slot: Option<usize>,
    },
    /// A `signal` has left a monitor whose procedure is still running.
    LeftMonitor,
    /// That procedure ends.
    LeftMonitorEnd,
    /// Keeps the whole history from here on.
    Never,
}
