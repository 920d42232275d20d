//! Runs a resolved program over the runtime's own variables, semaphores, monitors and channels. So
//! it runs on threads or under the checker just as a macro's expansion does.
//!
//! # The key
//!
//! The checker tells the states of a process apart by its *key*. When a statement starts, the key
//! becomes that statement's site and the values of the live locals. The program is structured, so
//! those say all that the rest of the procedure can do. What the statement then observes is
//! appended by the checker, and stays until the next one starts.
//!
//! Code that has more to do afterwards *raises the base*: the entries so far stay, and the
//! statements that follow build their keys above them. A call does that, so the key is a stack
//! with one part for each call under way. No entry is forgotten unless the new ones say all that
//! came of it, which makes the key exact by construction.
//!
//! # Stopping
//!
//! Under a check nothing here unwinds. Once the checker has what it came for, or the process has
//! failed, the runtime gives inert answers. The statement under way goes on with those, so it must
//! bear any value, and record nothing. No further statement or round starts.
//!
//! It may use `program`, and all below that.

mod call;
mod concurrent;
mod declare;
mod expr;

mod message;
mod object;
mod operation;
mod place;
mod stmt;
mod unknown;
mod world;

use std::fmt::{self, Debug, Display};
use std::sync::Arc;

use cobegin_runtime::blocking::barrier::ReadyBarrier;
use cobegin_runtime::blocking::monitor::Inside;
use cobegin_runtime::blocking::port::Members;
use cobegin_runtime::fold::Frame as Key;
use cobegin_runtime::run::failure;
use cobegin_runtime::seam::{Fold, Record, Site};

use crate::program::{Live, Value};
use concurrent::Forking;

use object::{Handle, Shape};
use world::{Instance, World};
pub use world::{Lasting, Sighting, Sightings, run};

/// What a local holds.
#[derive(Clone, Debug)]
enum Slot {
    Value(Value),
    Array(Shape, Arc<Vec<Value>>),
    /// A shared variable or an object, or an array of them.
    Handle(Handle),
}

const EMPTY: Slot = Slot::Value(Value::Unknown);

/// The locals of `main`, a process, a call or a monitor's setup.
struct Frame {
    slots: Vec<Slot>,
    /// Where its entries start in the key.
    base: usize,
}

impl Frame {
    fn new(slots: Vec<Slot>) -> Frame {
        let base = Key::start().fold(Fold::Mark);
        Frame { slots, base }
    }
}

/// What the running code stands in.
#[derive(Clone, Copy)]
struct Around<'a, 'w> {
    instance: Option<&'w Instance>,
    inside: Option<&'a Inside<'a>>,
    forks: Option<&'a dyn Forking<'w>>,
    barrier: Option<&'a Arc<ReadyBarrier>>,
    /// Which member of its family the process is.
    me: &'a Members,
    calls: usize,
    in_loop: bool,
    in_endless_loop: bool,
}

/// Code that is running.
struct Activation<'a, 'w> {
    world: &'w World<'w>,
    frame: &'a mut Frame,
    around: Around<'a, 'w>,
    /// The statement under way.
    site: &'static Site,
    key: Key,
}

/// How a statement has ended.
#[derive(Default, PartialEq)]
enum Flow {
    #[default]
    Next,
    Break,
    Continue,
    Return(Value),
}

impl Flow {
    /// The result of a body that has ended so.
    fn result(self) -> Value {
        match self {
            Flow::Return(value) => value,
            _ => Value::Unknown,
        }
    }
}

impl<'w> Activation<'_, 'w> {
    /// The same code in other surroundings.
    fn within<'b>(&'b mut self, around: Around<'b, 'w>) -> Activation<'b, 'w> {
        Activation {
            frame: self.frame,
            around,
            ..*self
        }
    }

    /// Other code, with locals of its own.
    fn other<'b>(&self, frame: &'b mut Frame, around: Around<'b, 'w>) -> Activation<'b, 'w> {
        Activation {
            world: self.world,
            frame,
            around,
            site: self.site,
            key: self.key,
        }
    }

    /// Replaces the entries from `position` on by one for `state`, and returns the key's length.
    fn sum_up(&self, position: usize, state: &dyn Debug) -> usize {
        self.key.fold(Fold::Push {
            statement: position,
            record: Record::Text(state),
        });
        self.key.fold(Fold::Keep { position, count: 1 })
    }

    /// Forgets all that the frame has done, but for its live locals.
    fn forget(&self, live: Live) -> usize {
        if !self.key.on {
            return 0;
        }
        let state = fmt::from_fn(|formatter| {
            for (index, slot) in self.frame.slots.iter().enumerate() {
                match slot {
                    Slot::Value(Value::Unknown) => {}
                    // A handle counts even if it is dead, since its variable ends with it.
                    Slot::Value(_) | Slot::Array(..) if !live.has(index) => {}
                    Slot::Value(value) => write!(formatter, "{index}={value:?};")?,
                    _ => write!(formatter, "{index}={slot:?};")?,
                }
            }
            self.around
                .forks
                .map_or(Ok(()), |forks| forks.fmt(formatter))
        });
        self.sum_up(self.frame.base, &state)
    }

    /// Keeps the entries so far in the key, whatever the frame does next.
    fn raise_base(&mut self) {
        self.frame.base = self.key.fold(Fold::Mark);
    }

    /// Whether the checker wants the process to return.
    fn has_stopped(&self) -> bool {
        self.key.on && failure::has_stopped()
    }

    /// Notes that a history has come to rest on a guess.
    fn sight(&self, sighting: Sighting) {
        if !self.has_stopped() {
            self.world.sightings.add(sighting);
        }
    }

    /// Ends the process with a run-time error of the listing. Under a check it has then stopped,
    /// and the result only fills the gap.
    #[must_use = "under a check this returns, and its caller must too"]
    fn fail<T: Default>(&self, cause: impl Display) -> T {
        if !self.key.on {
            let Site { file, line, .. } = self.site;
            std::panic::resume_unwind(Box::new(format!("at {file}:{line}, {cause}")));
        }
        // A check names the statement by itself.
        failure::fail(cause);
        T::default()
    }

    /// Gives up at one of the command's limits, and returns as [`Self::fail`] does.
    #[must_use = "under a check this returns, and its caller must too"]
    fn refuse<T: Default>(&self, cause: &str) -> T {
        if self.key.on {
            failure::past_limit(self.site.file, self.site.line, cause);
        }
        self.fail(cause)
    }
}
