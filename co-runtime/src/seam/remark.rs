//! What the checker is told only so that its reports can explain. No verdict depends on it.

use std::fmt::Display;

use super::CellNumber;

/// The part that a hidden variable plays in a construct.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Construct {
    /// A semaphore's value.
    Semaphore,
    /// The queue of a semaphore that hands its units over.
    Sleepers,
    /// Who is inside a monitor, and who waits to be.
    Door,
    /// The queue of a condition variable.
    Condition,
    /// Whether a region of a resource is under way.
    Region,
    /// The messages of a channel, or the calls of an operation.
    Channel,
    /// The replies of an operation.
    Replies,
    /// The messages of a port.
    Port,
    /// The inputs that wait for an output guard.
    Wishes,
    /// How many have arrived at a barrier.
    Arrivals,
    /// What a barrier turns round when all have.
    Phase,
    /// Who holds a `Mutex` or an `RwLock`.
    Lock,
    /// The waiting writers that keep new readers out of an `RwLock`.
    Claimants,
    /// Who waits on a `Condvar`.
    Condvar,
    /// Anything else, which means nothing to a reader.
    Hidden,
    /// Whether something has grown past a bound that the command has guessed.
    Cutoff,
}

/// Something that a process does between two actions.
#[derive(Clone, Copy)]
pub enum Remark<'a> {
    /// What the choice that it has just made means, such as `chooses 3`.
    Chose(&'a dyn Display),
    /// It signals the condition with this queue, and nobody waits.
    LostSignal(CellNumber),
    /// It enters a block that starts these processes together, further down.
    WillStart(&'a [Declared<'a>]),
}

/// The declaration of a process or a family.
#[derive(Clone, Copy)]
pub struct Declared<'a> {
    /// Its name, without indices.
    pub name: &'a str,
    /// The file that holds it.
    pub file: &'a str,
    /// Its line.
    pub line: u32,
}
