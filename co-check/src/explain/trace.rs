//! Follows a schedule, and puts what happens into words.

use std::collections::BTreeMap;

use cobegin_runtime::array::Nested;
use cobegin_runtime::seam::{Exposure, Kind, Pid};

use crate::explain::schedule::{Schedule, fingerprint};
use crate::input::limits::Halt;
use crate::input::options::Memory;
use crate::machine::memory::{Cache, PART};
use crate::machine::{Event, Facts, Machine, Source, Successors};
use crate::model::{ActorId, CellId, NONE, NodeId, Op, Variable, flag};
use crate::report::{History, Position, Snapshot, Step};
use crate::search::store::{StateId, Store};

/// A followed schedule.
pub struct Trace {
    pub history: History,
    pub fingerprint: u32,
    pub events: Vec<Event>,
    pub last: Vec<u64>,
    pub facts: Facts,
    pub can_move: bool,
}

/// Shows text as it is, where `Debug` is wanted.
struct Plain(String);

impl std::fmt::Debug for Plain {
    fn fmt(&self, formatter: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        formatter.write_str(&self.0)
    }
}

/// Whether a step's accesses are the inside of a blocking construct.
fn is_hidden(op: Op) -> bool {
    matches!(
        op,
        Op::Begin(Kind::Operation | Kind::Waiting | Kind::Resume)
    )
}

impl Machine<'_> {
    pub fn traced(&mut self, state: &[u64]) -> Result<(Facts, Successors), Halt> {
        let attempt = |machine: &mut Self, state: &mut Vec<u64>| {
            let mut successors = Successors::default();
            machine
                .successors::<true>(state, &mut successors)
                .map(|facts| (facts, successors))
        };
        self.complete(state, attempt).map(|(found, _)| found)
    }

    /// The names of the steps from each of these states to the next.
    pub fn moves_between(&mut self, store: &Store, way: &[StateId]) -> Result<Vec<String>, Halt> {
        let name = |pair: &[StateId]| {
            let (_, successors) = self.traced(store.get(pair[0]))?;
            let position = successors
                .words
                .chunks(store.get(0).len())
                .position(|next| next == store.get(pair[1]));
            Ok(
                successors.traces[position.expect("a state follows its parent")]
                    .0
                    .clone(),
            )
        };
        way.windows(2).map(name).collect()
    }

    /// The names of these edges.
    pub fn moves_along(
        &mut self,
        store: &Store,
        edges: &[(StateId, usize)],
    ) -> Result<Vec<String>, Halt> {
        edges
            .iter()
            .map(|&(state, position)| {
                Ok(self
                    .traced(store.get(state))?
                    .1
                    .traces
                    .swap_remove(position)
                    .0)
            })
            .collect()
    }

    /// Takes the named steps, or returns `None` if one cannot be taken. `in_full` adds each state.
    pub fn follow(
        &mut self,
        moves: Vec<String>,
        cycle_start: Option<usize>,
        in_full: bool,
    ) -> Result<Option<Trace>, Halt> {
        let (mut events, mut state) = self.initial()?;
        let snapshot = |machine: &Self, state: &[u64]| {
            if in_full {
                machine.snapshot(state)
            } else {
                Snapshot::default()
            }
        };
        let (start, mut steps, mut firsts, mut seen) =
            (snapshot(self, &state), Vec::new(), Vec::new(), Vec::new());
        for name in &moves {
            let (_, mut successors) = self.traced(&state)?;
            let Some((next, happened)) = successors.take(name) else {
                return Ok(None);
            };
            state = next;
            firsts.push(steps.len());
            let after = snapshot(self, &state);
            steps.extend(
                self.steps(&happened, &mut seen)
                    .into_iter()
                    .map(|step| Step {
                        after: after.clone(),
                        ..step
                    }),
            );
            events.extend(happened);
        }
        firsts.push(steps.len());
        let (facts, successors) = self.traced(&state)?;
        let fingerprint = fingerprint(
            self.model
                .listings
                .first()
                .map_or(0, |listing| listing.fingerprint),
            seen.iter().map(String::as_str),
        );
        let schedule = Schedule {
            fingerprint,
            memory: self.model.memory,
            grain: self.model.grain,
            moves,
            cycle_start,
        };
        let mut processes: Vec<String> = Vec::new();
        for &actor in &self.model.processes {
            let name = self.model.name(actor);
            let takes_part = steps.iter().any(|step| step.process == name)
                || self
                    .position(&state, actor)
                    .is_some_and(|position| position.line != 0);
            if takes_part && !processes.iter().any(|known| known == name) {
                processes.push(name.to_owned());
            }
        }
        let history = History {
            schedule: schedule.to_string(),
            cycle_start: cycle_start.map(|start| firsts[start]),
            steps,
            processes,
            start,
        };
        Ok(Some(Trace {
            history,
            fingerprint,
            events,
            last: state,
            facts,
            can_move: !successors.moves.is_empty(),
        }))
    }

    /// A value, with the processes in it by name.
    fn value(&self, cell: CellId, value: u32) -> String {
        let parts = self.model.cells[cell as usize]
            .values
            .text(value)
            .split(Pid::QUOTE)
            .enumerate();
        parts
            .map(|(index, part)| {
                part.parse::<usize>()
                    .ok()
                    .and_then(|actor| self.model.actors.get(actor))
                    .filter(|_| index % 2 == 1)
                    .map_or(part, |actor| &actor.name)
            })
            .collect()
    }

    fn setting(&self, cell: CellId, value: u32) -> String {
        format!(
            "{} = {}",
            self.model.cells[cell as usize].name,
            self.value(cell, value)
        )
    }

    /// The steps in one move: its own, and those of the processes that it wakes. `seen` collects
    /// what identifies the history: who moved, and the values that they read and wrote.
    pub fn steps(&self, events: &[Event], seen: &mut Vec<String>) -> Vec<Step> {
        let (mut steps, mut current) = (Vec::<Step>::new(), NONE);
        let of_memory = |actor: ActorId, action: String| Step {
            process: self.model.name(actor).to_owned(),
            action,
            ..Step::default()
        };
        for &event in events {
            let shows = |cell: CellId| {
                !is_hidden(self.model.nodes[current as usize].op)
                    || self.model.cells[cell as usize].exposure == Exposure::Guarded
            };
            let is_internal = |cell: CellId| {
                self.model.cells[cell as usize]
                    .name
                    .starts_with("waiting on ")
            };
            let effect = match event {
                Event::Step(node) => {
                    current = node;
                    steps.push(self.opening(node));
                    seen.extend(
                        (self.model.nodes[node as usize].op != Op::Begin(Kind::Resume)).then(
                            || {
                                self.model
                                    .name(self.model.nodes[node as usize].actor)
                                    .to_owned()
                            },
                        ),
                    );
                    continue;
                }
                Event::Flush(actor, cell, value) => {
                    steps.push(of_memory(
                        actor,
                        format!("{} reaches memory", self.setting(cell, value)),
                    ));
                    continue;
                }
                Event::Refresh(actor, cell, value) => {
                    steps.push(of_memory(
                        actor,
                        format!("now sees {}", self.setting(cell, value)),
                    ));
                    continue;
                }
                Event::Read(cell, value, source) | Event::Write(cell, value, source)
                    if shows(cell) && !is_internal(cell) =>
                {
                    seen.push(self.value(cell, value));
                    let setting = self.setting(cell, value);
                    match (event, source) {
                        (Event::Read(..), Source::Memory) => format!("reads {setting}"),
                        (Event::Read(..), Source::Buffer) => {
                            format!("reads {setting} from its own buffer")
                        }
                        (Event::Read(..), Source::Stale) => format!("reads {setting} (stale)"),
                        (_, Source::Buffer) => format!("puts {setting} in its buffer"),
                        _ => format!("writes {setting}"),
                    }
                }
                Event::Print(text) => {
                    steps
                        .last_mut()
                        .into_iter()
                        .for_each(|step| step.output.push_str(&self.model.texts[text]));
                    format!("prints {:?}", self.model.texts[text].trim_end_matches('\n'))
                }
                Event::Chose(branch) => format!("takes choice {}", branch + 1),
                Event::Fail(node) => format!("panics: {}", self.failure(node)),
                Event::Arrive(node)
                    if self.model.nodes[node as usize].actor
                        == self.model.nodes[current as usize].actor =>
                {
                    match &self.model.nodes[node as usize] {
                        node if node.flags & flag::ENTERED != 0 => {
                            "enters the critical section".to_owned()
                        }
                        node if node.met != 0 => {
                            format!(
                                "reaches {}",
                                self.model.lessons.goals[node.met.trailing_zeros() as usize].1
                            )
                        }
                        node if node.op == Op::Begin(Kind::Resume) => "waits".to_owned(),
                        _ => continue,
                    }
                }
                _ => continue,
            };
            steps
                .last_mut()
                .into_iter()
                .filter(|step| step.effects.last() != Some(&effect))
                .for_each(|step| step.effects.push(effect.clone()));
        }
        steps
    }

    fn opening(&self, node: NodeId) -> Step {
        let (place, op) = (
            self.model.place_of(node),
            self.model.nodes[node as usize].op,
        );
        let action = if let Op::Join(_) = op {
            "ends the idle daemons".to_owned()
        } else {
            place.text.clone()
        };
        let effects = Vec::from_iter((op == Op::Begin(Kind::Resume)).then(|| "resumes".to_owned()));
        Step {
            process: self
                .model
                .name(self.model.nodes[node as usize].actor)
                .to_owned(),
            file: place.file.clone(),
            line: place.line,
            action,
            effects,
            ..Step::default()
        }
    }

    pub fn failure(&self, node: NodeId) -> &str {
        if let Op::Fail(message) = self.model.nodes[node as usize].op {
            &self.model.texts[message]
        } else {
            ""
        }
    }

    fn array(&self, state: &[u64], variable: &Variable) -> Option<String> {
        let value = |&cell: &CellId| {
            Some(self.model.value_of(state, cell))
                .filter(|&value| value != 0)
                .map(|value| Plain(self.value(cell, value)))
        };
        Some(format!(
            "{:?}",
            Nested(
                &variable
                    .cells
                    .iter()
                    .map(value)
                    .collect::<Option<Vec<_>>>()?,
                &variable.shape
            )
        ))
    }

    fn each_variable(&self) -> impl Iterator<Item = &Variable> {
        (0..self.model.variables.len() as u32).map(|id| &self.model.variables[id])
    }

    /// The top-level shared variables.
    pub fn variables(&self, state: &[u64]) -> BTreeMap<String, String> {
        self.each_variable()
            .filter_map(|variable| Some((variable.name.clone(), self.array(state, variable)?)))
            .collect()
    }

    /// Where a process stands, unless it only waits for its children.
    pub fn position(&self, state: &[u64], actor: ActorId) -> Option<Position> {
        let id = self.model.node_of(state, actor)?;
        let (node, place) = (&self.model.nodes[id as usize], self.model.place_of(id));
        let (line, text) = match node.op {
            Op::Join(_) => return None,
            Op::Done => (0, "ended".to_owned()),
            _ => (place.line, place.text.clone()),
        };
        let access = match node.op {
            Op::Load(cell, _) => format!("read {}", self.model.cells[cell as usize].name),
            Op::Store(cell, _, value) => format!("write {}", self.setting(cell, value)),
            Op::Edit(cell) => format!("write a part of {}", self.model.cells[cell as usize].name),
            _ => String::new(),
        };
        Some(Position {
            process: self.model.name(actor).to_owned(),
            line,
            text,
            access,
            inside: node.flags & flag::INSIDE != 0,
        })
    }

    pub fn snapshot(&self, state: &[u64]) -> Snapshot {
        const MOST: usize = 40;
        let mut values: Vec<(String, String)> = self
            .each_variable()
            .filter_map(|variable| Some((variable.name.clone(), self.array(state, variable)?)))
            .collect();
        let others = self
            .model
            .cells
            .iter()
            .zip(0..)
            .map(|(cell, id)| (cell, id, self.model.value_of(state, id)))
            .filter(|(cell, _, value)| !cell.kept && *value != 0);
        let others = others.map(|(cell, id, value)| (cell.name.clone(), self.value(id, value)));
        values.extend(others.filter(|(_, value)| value != "()").take(MOST));
        for &actor in self.model.processes.iter().filter(|&&actor| {
            self.model.memory != Memory::Sc && self.position(state, actor).is_some()
        }) {
            let caches = [
                (Cache::Buffer, "store buffer of"),
                (Cache::Stale, "old values seen by"),
            ];
            for (cache, title) in caches.into_iter().take(if self.model.memory >= Memory::Wo {
                2
            } else {
                1
            }) {
                let entries = self
                    .entries(state, actor, cache)
                    .iter()
                    .map(|&(cell, value)| match cell {
                        NONE => "fence".to_owned(),
                        _ if value & PART != 0 => self.model.place_of(value & !PART).text.clone(),
                        _ => self.setting(cell, value),
                    });
                values.push((
                    format!("{title} {}", self.model.name(actor)),
                    format!("[{}]", entries.collect::<Vec<_>>().join(", ")),
                ));
            }
        }
        Snapshot {
            values,
            positions: self
                .model
                .processes
                .iter()
                .filter_map(|&actor| self.position(state, actor))
                .collect(),
        }
    }
}
