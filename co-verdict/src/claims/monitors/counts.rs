//! The phrases that count starts and ends.

use std::collections::{BTreeMap, BTreeSet};

use cobegin_check::model::{ActorId, DeedId, Model, Occurrence};
use cobegin_check::tables::Interner;
use cobegin_claims::{Action, Stop, Value};

use super::{Event, Monitor};
use crate::claims::cast::Role;
use crate::claims::referee::Memory;
use crate::explain::counted;

/// A count for each key. None is 0, so that equal counts are equal maps.
type Counts<K> = BTreeMap<K, i64>;

fn add<K: Ord>(counts: &mut Counts<K>, key: K, amount: i64) -> i64 {
    let count = counts.remove(&key).unwrap_or(0) + amount;
    if count != 0 {
        counts.insert(key, count);
    }
    count
}

impl Event {
    fn start_of(self, model: &Model, role: &Role) -> Option<DeedId> {
        match self {
            Event::Step(Occurrence::Start(deed)) if role.has(model, deed) => Some(deed),
            _ => None,
        }
    }

    fn end_of(self, model: &Model, role: &Role) -> Option<DeedId> {
        match self {
            Event::Step(Occurrence::End(deed)) if role.has(model, deed) => Some(deed),
            _ => None,
        }
    }
}

fn times(count: i64) -> String {
    match count {
        1 => "once".to_owned(),
        _ => counted(count.max(0) as usize, "time"),
    }
}

/// `each P does A K times`.
pub struct Each {
    pub members: Vec<ActorId>,
    pub role: Role,
    pub times: i64,
}

impl Monitor for Each {
    type State = Counts<ActorId>;

    fn hear(
        &self,
        model: &Model,
        counts: &mut Self::State,
        actor: ActorId,
        event: Event,
    ) -> Result<(), Stop> {
        let (who, action, wanted) = (model.name(actor), &self.role.name, times(self.times));
        if event == Event::Exit {
            return match counts.remove(&actor).unwrap_or(0) {
                count if count == self.times => Ok(()),
                0 => Err(Stop::Broken(format!(
                    "{who} ends, and has never done {action}."
                ))),
                count => Err(Stop::Broken(format!(
                    "{who} ends, and has done {action} only {}.",
                    times(count)
                ))),
            };
        }
        if self.members.contains(&actor)
            && event.end_of(model, &self.role).is_some()
            && add(counts, actor, 1) > self.times
        {
            return Err(Stop::Broken(format!(
                "{who} does {action} more than {wanted}."
            )));
        }
        Ok(())
    }

    fn size(counts: &Self::State) -> usize {
        counts.len()
    }

    fn leavers(&self) -> &[ActorId] {
        &self.members
    }

    /// A member that hangs in every history never ends too early.
    fn lack(&self, model: &Model, memories: &Interner<Memory, Self::State>) -> Option<String> {
        let is_short = |member: &&ActorId| {
            memories
                .iter()
                .all(|counts| counts.get(member).copied().unwrap_or(0) < self.times)
        };
        let member = self.members.iter().find(is_short)?;
        Some(format!(
            "has {} do {} {}",
            model.name(*member),
            self.role.name,
            times(self.times)
        ))
    }
}

/// `all A before any B`.
pub struct Before {
    pub first: Role,
    pub then: Role,
}

impl Monitor for Before {
    /// The ends of the first action and the starts of the second, less the rounds that all have
    /// behind them. So an endless barrier has few memories.
    type State = [Counts<ActorId>; 2];

    fn hear(
        &self,
        model: &Model,
        [ends, starts]: &mut Self::State,
        actor: ActorId,
        event: Event,
    ) -> Result<(), Stop> {
        let (firsts, thens) = (self.first.doers(), self.then.doers());
        if event.end_of(model, &self.first).is_some() {
            add(ends, actor, 1);
        }
        if event.start_of(model, &self.then).is_some() {
            let round = add(starts, actor, 1);
            if let Some(&late) = firsts
                .iter()
                .find(|&other| ends.get(other).is_none_or(|&count| count < round))
            {
                return Err(Stop::Broken(format!(
                    "{} starts {} before {} has ended {} in the same round.",
                    model.name(actor),
                    self.then.name,
                    if late == actor {
                        "it"
                    } else {
                        model.name(late)
                    },
                    self.first.name
                )));
            }
            if thens.iter().all(|other| starts.contains_key(other)) {
                firsts.iter().for_each(|&other| _ = add(ends, other, -1));
                thens.iter().for_each(|&other| _ = add(starts, other, -1));
            }
        }
        Ok(())
    }

    fn size([ends, starts]: &Self::State) -> usize {
        ends.len() + starts.len()
    }
}

/// `A(x) only after B(x)`.
pub struct After {
    /// The action that comes first and the other, each with the positions of the shared arguments.
    sides: [(Role, Vec<usize>); 2],
}

impl After {
    pub fn new([(first, first_role), (then, then_role)]: [(&Action, Role); 2]) -> After {
        let shared = first.params.iter().enumerate().filter_map(|(own, param)| {
            Some((
                own,
                then.params
                    .iter()
                    .position(|other| other.text == param.text)?,
            ))
        });
        let (firsts, thens) = shared.unzip();
        After {
            sides: [(first_role, firsts), (then_role, thens)],
        }
    }

    fn key(&self, model: &Model, side: usize, deed: DeedId) -> Result<Vec<Value>, Stop> {
        let (Role { name, .. }, positions) = &self.sides[side];
        let value = |&position: &usize| match model.sections.deeds[deed].arguments.get(position) {
            None => Err(Stop::Unsure(format!("{name} has too few arguments"))),
            Some(Value::Unknown) => Err(Stop::Unsure(format!(
                "an argument of {name} is unknown; define the call that it comes from under \
                 `[given]`, or let a counter that only grows count modulo a number"
            ))),
            Some(value) => Ok(value.clone()),
        };
        positions.iter().map(value).collect()
    }

    /// An action with these shared arguments, in its own order.
    fn described(&self, side: usize, key: &[Value]) -> String {
        let (Role { name, .. }, positions) = &self.sides[side];
        let ordered = BTreeMap::from_iter(positions.iter().zip(key));
        match Vec::from_iter(ordered.into_values().map(Value::to_string)).join(", ") {
            values if values.is_empty() => name.clone(),
            values => format!("{name} with {values}"),
        }
    }
}

impl Monitor for After {
    /// The ends of the first action that no start has used.
    type State = Counts<Vec<Value>>;

    fn hear(
        &self,
        model: &Model,
        unused: &mut Self::State,
        actor: ActorId,
        event: Event,
    ) -> Result<(), Stop> {
        let [(first, _), (then, _)] = &self.sides;
        if let Some(deed) = event.end_of(model, first) {
            add(unused, self.key(model, 0, deed)?, 1);
        }
        if let Some(deed) = event.start_of(model, then) {
            let key = self.key(model, 1, deed)?;
            if add(unused, key.clone(), -1) < 0 {
                return Err(Stop::Broken(format!(
                    "{} starts {}, and no {} has ended that an earlier one has not used.",
                    model.name(actor),
                    self.described(1, &key),
                    self.described(0, &key)
                )));
            }
        }
        Ok(())
    }

    fn size(unused: &Self::State) -> usize {
        1 + unused.len()
    }
}

/// `A in order of id`. After the last member of a family, it is the turn of its first again.
pub struct ById(pub Role);

impl Monitor for ById {
    /// The last index of each family.
    type State = BTreeMap<String, i64>;

    fn hear(
        &self,
        model: &Model,
        lasts: &mut Self::State,
        actor: ActorId,
        event: Event,
    ) -> Result<(), Stop> {
        if event.start_of(model, &self.0).is_none() {
            return Ok(());
        }
        let (who, family) = (model.name(actor), model.actors[actor].declared_name());
        let own = model.actors[actor]
            .index()
            .ok_or_else(|| Stop::Unsure(format!("{who} has no index")))?;
        let last = lasts.insert(family.to_owned(), own);
        let turn = |index: i64| (last.is_some_and(|last| index <= last), index);
        let kin = self
            .0
            .doers()
            .into_iter()
            .filter(|&other| model.actors[other].declared_name() == family);
        match kin
            .filter_map(|other| Some((turn(model.actors[other].index()?), other)))
            .min()
        {
            Some((first, due)) if first < turn(own) => Err(Stop::Broken(format!(
                "{who} starts {} when it is the turn of {}.",
                self.0.name,
                model.name(due)
            ))),
            _ => Ok(()),
        }
    }

    fn size(lasts: &Self::State) -> usize {
        lasts.len()
    }
}

/// The part of `no starvation in A` that needs no cycle: a client that ends without being served.
pub struct Served {
    role: Role,
    clients: Vec<ActorId>,
}

impl Served {
    pub fn new(model: &Model, role: Role) -> Served {
        let mut clients = role.doers();
        clients.retain(|&client| !model.actors.is_daemon(client));
        Served { role, clients }
    }
}

impl Monitor for Served {
    /// Those who have done the action. A loop's last test may look like one more arrival, so only a
    /// client that has never done it counts.
    type State = BTreeSet<ActorId>;

    fn hear(
        &self,
        model: &Model,
        served: &mut Self::State,
        actor: ActorId,
        event: Event,
    ) -> Result<(), Stop> {
        if event.end_of(model, &self.role).is_some() {
            served.insert(actor);
        } else if event == Event::Exit && !served.remove(&actor) {
            return Err(Stop::Broken(format!(
                "{} has arrived, and ends without starting {}.",
                model.name(actor),
                self.role.name
            )));
        }
        Ok(())
    }

    fn size(served: &Self::State) -> usize {
        served.len()
    }

    fn leavers(&self) -> &[ActorId] {
        &self.clients
    }
}
