//! The one trait through which the runtime knows the checker, and all that passes through it.
//!
//! It uses nothing else of the crate.

mod file;
mod fold;
mod ids;
pub mod look;
mod mark;
mod primitive;
mod refusal;
mod remark;
mod site;
pub mod value;

use std::panic::Location;
use std::rc::Rc;

use crate::seam::value::Erased;
pub use file::{File, Makeup, Variable};
pub use fold::{Call, Fold, Part, Pin, Record};
pub use ids::{CellNumber, CheckId, Pid, Ticket};
pub use mark::{Claim, ClaimKind, FALSE_ASSERTION, Mark, Mode, Operand, Section, Work};
pub use primitive::{Answer, Badge, ErasedAnswer, Lent, ListForm, Primitive, Structure};
pub use refusal::{Obstacle, Refusal};
pub use remark::{Construct, Declared, Remark};
pub use site::{Label, Listing, Site, Statement};

/// Under a check, the most processes that one may have started and not joined, and the most values
/// of one `choose`.
pub const MOST_CHECKED: usize = 4096;

/// What sort of step an atomic action is.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Kind {
    /// `< S >`, or an instruction.
    Atomic,
    /// `<await (B) S>`.
    Await,
    /// The loads of an assertion. It is no step if there are none, and no fence.
    Assert,
    /// A blocking construct's action that never waits. Its accesses are not shown.
    Operation,
    /// A blocking construct's action that may wait. Its accesses are not shown.
    Waiting,
    /// The wake-up of a queued process, which is part of the step that releases it.
    Resume,
    /// A plain access on a modelled processor. Its first load asks whether the process may run,
    /// and it is no fence.
    Access,
}

impl Kind {
    /// Whether the action is also a fence.
    pub fn synchronises(self) -> bool {
        !matches!(self, Kind::Assert | Kind::Access)
    }

    /// Whether the action has a condition.
    pub fn may_wait(self) -> bool {
        matches!(
            self,
            Kind::Await | Kind::Waiting | Kind::Resume | Kind::Access
        )
    }
}

/// How a load or store outside an atomic action orders memory.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Order {
    /// Not at all.
    Plain,
    /// An acquiring load or a releasing store.
    OneWay,
    /// Like a full fence.
    Sync,
}

/// A memory fence.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Fence {
    /// Orders everything.
    Full,
    /// Orders loads.
    Read,
    /// Orders stores.
    Write,
}

/// Who can see a variable.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Exposure {
    /// Any process: each access is a step.
    Open,
    /// Only the process inside a monitor or region: accesses are no steps.
    Guarded,
}

/// A variable that is being made.
#[derive(Clone, Copy)]
pub struct Declaration<'a> {
    /// What it is called.
    pub name: &'a dyn std::fmt::Display,
    /// The call that makes it, if `name` ends in that call's line for want of a real name.
    pub made_at: Option<&'static Location<'static>>,
    /// Who can see it.
    pub exposure: Exposure,
    /// Its first value.
    pub value: &'a (dyn Erased + 'static),
}

/// How processes were started.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Role {
    /// An arm or a named process.
    Process,
    /// A server that may be left waiting.
    Daemon,
    /// A process that runs beside its parent.
    Forked,
    /// The condition of an `invariant`.
    Invariant,
    /// The condition of a `bound`.
    Bound,
}

/// A group of processes to start.
pub trait Group {
    /// How many there are.
    fn count(&self) -> usize;
    /// The name and role of one.
    fn describe(&self, index: usize) -> (String, Role);
    /// What one has in common with the others that run the same text, if there may be such.
    fn family(&self, _index: usize) -> Option<&str> {
        None
    }
    /// Runs one to its end on this thread. Called at most once for each.
    fn run(&self, index: usize);
}

/// Makes the new value of a variable from the old one.
pub type Change<'a> = Box<dyn FnOnce(&(dyn Erased + 'static)) -> Rc<dyn Erased> + 'a>;

/// The checker, as the runtime sees it.
///
/// Any call may end a replay. Compiled code is then unwound. A program that stops by returning gets
/// inert answers from there on, as the destructors of the other kind do, and must soon ask
/// [`Checker::has_stopped`].
pub trait Checker {
    /// Identifies this check among all those of the program.
    fn id(&self) -> CheckId;
    /// Identifies the current process.
    fn process(&self) -> Pid;
    /// Creates a variable.
    fn declare(&self, declaration: Declaration<'_>) -> CellNumber;
    /// Says that a variable is a part of the blocking construct of this name.
    fn part_of(&self, cell: CellNumber, construct: Construct, name: &dyn std::fmt::Display);
    /// Who can see a variable.
    fn exposure(&self, cell: CellNumber) -> Exposure;
    /// Ends a variable's life.
    fn forget(&self, cell: CellNumber);
    /// The process has borrowed the variable for a change at this site, and the borrow goes on
    /// until it stores to it. If it takes a step before that, nobody may load the variable.
    fn lend(&self, cell: CellNumber, site: &'static Site);
    /// How many variables the program has made so far.
    fn made(&self) -> usize;
    /// The value to use in place of one that is made of variables from the `since`th on, so that
    /// those have the addresses that they had in earlier replays.
    fn settle(&self, since: usize, value: Lent<'_>) -> Option<Rc<dyn Erased>>;
    /// Makes variables part of the program's outcome, as an array of that shape.
    fn outcome(&self, name: &str, cells: &[CellNumber], shape: &[usize]);
    /// Loads a variable; `None` once a replay has stopped.
    fn load(&self, cell: CellNumber, order: Order) -> Option<Rc<dyn Erased>>;
    /// Stores to a variable.
    fn store(&self, cell: CellNumber, order: Order, value: &(dyn Erased + 'static));
    /// Whether a store to a part of the variable goes through [`Checker::edit`] just now. Otherwise
    /// it is an atomic action.
    fn defers_edits(&self, cell: CellNumber) -> bool;
    /// Stores to a part of a variable. The checker may ask what `change` makes of a whole value.
    fn edit(&self, cell: CellNumber, change: Change<'_>);
    /// Says what a variable is, before a primitive is applied to it.
    fn structure(&self, cell: CellNumber, structure: Structure);
    /// Applies a primitive; `None` once a replay has stopped. One that changes the variable belongs
    /// inside an action or a monitor.
    fn apply(&self, cell: CellNumber, primitive: Primitive<Lent<'_>>) -> Option<ErasedAnswer>;
    /// Reserves a variable for this process.
    fn reserve(&self, cell: CellNumber);
    /// Gives up this process's reservation, and tells whether it stood.
    fn unreserve(&self, cell: CellNumber) -> bool;
    /// Starts an atomic action.
    fn begin(&self, kind: Kind, label: Label<'_>);
    /// Starts an action that is a fence inside another action.
    fn nest(&self);
    /// Ends an atomic action.
    fn end(&self);
    /// The action's condition is false. Returns only once a replay has stopped.
    fn block(&self);
    /// Picks a number below `count`.
    fn choose(&self, count: usize) -> usize;
    /// Whether the [`Kind::Resume`] action under way is a wake-up that nothing has caused. The
    /// checker tries that in every state, and counts on it in none.
    fn wakes_spuriously(&self) -> bool;
    /// Prints.
    fn print(&self, text: &str);
    /// Whether the memory model is a relaxed one.
    fn reorders_accesses(&self) -> bool;
    /// Executes a fence.
    fn fence(&self, fence: Fence);
    /// Passes a point that the properties speak of.
    fn mark(&self, mark: Mark<'_>);
    /// Notes something for reports.
    fn remark(&self, remark: Remark<'_>);
    /// Starts a group, and returns a ticket for `join`.
    fn spawn(&self, label: Label<'_>, group: &dyn Group) -> Ticket;
    /// Waits for a group; for an invariant or a bound, ends it.
    fn join(&self, ticket: Ticket, group: &dyn Group);
    /// Edits the key.
    fn fold(&self, fold: Fold<'_>) -> usize;
    /// Learns the program's source text.
    fn listing(&self, listing: &'static Listing);
    /// The check's limit on memory, in bytes.
    fn memory_limit(&self) -> u64;
    /// Gives up on a program that cannot be checked.
    fn refuse(&self, refusal: Refusal);
    /// Whether the process is to return, since none of its actions counts any more.
    fn has_stopped(&self) -> bool;
    /// Makes a failure the last action of a process that stops by returning. Any other panics
    /// instead.
    fn fail(&self, text: &str);
}
