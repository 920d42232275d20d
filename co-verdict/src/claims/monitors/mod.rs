//! The referees that remember events. `counts` has those of the phrases, and `code` those that run
//! the claim's own expressions.

mod code;
mod counts;

use std::hash::Hash;
use std::rc::Rc;

use cobegin_check::model::{ActorId, Model, Occurrence};
use cobegin_check::tables::{Interner, Map};
use cobegin_claims::{Phrase, Stop};

use super::cast::Cast;
use super::referee::{Memory, Passage, Referee};
use code::{At, Watch};
use counts::{After, Before, ById, Each, Served};

/// The most values that all memories of one monitor may hold together.
const MOST_VALUES: usize = 1_000_000;

/// Why a claim whose memory passes a limit has no answer.
pub const GROWS: &str =
    "what the claim must remember keeps growing, in a large program or an endless one";

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
enum Event {
    Step(Occurrence),
    /// The process has come to its end.
    Exit,
}

/// A claim as a function from one memory to the next.
trait Monitor {
    type State: Clone + Default + Eq + Hash;

    fn hear(
        &self,
        model: &Model,
        state: &mut Self::State,
        actor: ActorId,
        event: Event,
    ) -> Result<(), Stop>;

    /// How many values a memory holds.
    fn size(state: &Self::State) -> usize;

    /// See [`Referee::lack`].
    fn lack(&self, _: &Model, _: &Interner<Memory, Self::State>) -> Option<String> {
        None
    }

    /// The processes whose exits it hears.
    fn leavers(&self) -> &[ActorId] {
        &[]
    }
}

/// Numbers a monitor's memories, and works out each change of one only once.
struct Remembering<M: Monitor> {
    monitor: M,
    memories: Interner<Memory, M::State>,
    known: Map<(Memory, ActorId, Event), Result<Memory, Stop>>,
    values: usize,
}

impl<M: Monitor> Remembering<M> {
    fn after(
        &mut self,
        model: &Model,
        memory: Memory,
        actor: ActorId,
        event: Event,
    ) -> Result<Memory, Stop> {
        if let Some(known) = self.known.get(&(memory, actor, event)) {
            return known.clone();
        }
        let mut state = self.memories[memory].clone();
        let next = self
            .monitor
            .hear(model, &mut state, actor, event)
            .and_then(|()| {
                let count = self.memories.len();
                let next = self.memories.id(&state);
                self.values += (self.memories.len() - count) * M::size(&state);
                if self.values > MOST_VALUES {
                    Err(Stop::Unsure(GROWS.to_owned()))
                } else {
                    Ok(next)
                }
            });
        self.known.insert((memory, actor, event), next.clone());
        next
    }
}

impl<M: Monitor> Referee for Remembering<M> {
    fn pass(
        &mut self,
        mut memory: Memory,
        passage: &Passage<'_>,
        next: &mut Vec<Memory>,
    ) -> Result<(), Stop> {
        let &Passage {
            model,
            from,
            mover,
            to,
            ..
        } = passage;
        if let Some((from, mover)) = from.zip(mover)
            && let Some(occurrence) = model.doing(from, mover).next
        {
            memory = self.after(model, memory, mover, Event::Step(occurrence))?;
        }
        for position in 0..self.monitor.leavers().len() {
            let actor = self.monitor.leavers()[position];
            let has_left = match from.filter(|from| model.node_of(from, actor).is_some()) {
                Some(from) => model.is_running(from, actor) && !model.is_running(to, actor),
                None => model.is_done(to, actor),
            };
            if has_left {
                memory = self.after(model, memory, actor, Event::Exit)?;
            }
        }
        next.push(memory);
        Ok(())
    }

    fn lack(&self, model: &Model) -> Option<String> {
        self.monitor.lack(model, &self.memories)
    }
}

fn referee(monitor: impl Monitor + 'static) -> Box<dyn Referee> {
    Box::new(Remembering {
        monitor,
        memories: Interner::with_default(),
        known: Map::default(),
        values: 0,
    })
}

/// The referee of a phrase that is about events.
pub fn of(cast: &Rc<Cast>, model: &Model, phrase: &Phrase) -> Result<Box<dyn Referee>, Stop> {
    let role = |action| cast.role(action).clone();
    Ok(match phrase {
        Phrase::Each(family, action, times) => referee(Each {
            members: cast.members(family).to_vec(),
            role: role(action),
            times: cast.constants().number(times)?,
        }),
        Phrase::Before(first, then) => referee(Before {
            first: role(first),
            then: role(then),
        }),
        Phrase::After(then, first) => {
            referee(After::new([(first, role(first)), (then, role(then))]))
        }
        Phrase::ById(action) => referee(ById(role(action))),
        Phrase::NoStarvation(action) => referee(Served::new(model, role(action))),
        Phrase::At(action, test) => referee(At {
            cast: cast.clone(),
            action: action.clone(),
            test: test.clone(),
        }),
        Phrase::Watch(watcher) => referee(Watch {
            first: cast.constants().set_up(watcher)?,
            cast: cast.clone(),
            watcher: watcher.clone(),
        }),
        _ => unreachable!("the other phrases are about states"),
    })
}
