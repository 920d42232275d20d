//! The queues that must hold items before the program starts, which only a comment says.

use std::collections::BTreeSet;

use super::Guesser;
use super::flows::{Holder, Node, Via};
use crate::message::{Code, Slip, counted};
use crate::notation::Habit;
use crate::program::{Pool, Value, Variable, VariableId};
use crate::syntax::ast::{QueueOrder, Type};

/// How many items a queue starts with if nothing shows that.
const USUAL_ITEMS: i64 = 2;
const MOST_ITEMS: i64 = 1000;
/// How many fields of an item are looked at for a new value.
const MOST_FIELDS: usize = 8;

impl<'p> Guesser<'p> {
    pub(super) fn fill_pools(&mut self) {
        let copied = self.copied_queues();
        let stray = self.stray_queue();
        for (id, variable) in self.program.variables.iter() {
            let passages = self
                .flows
                .passages
                .get(&Holder::Variable(id))
                .map_or(&[][..], Vec::as_slice);
            let given = self
                .options
                .defines
                .get(&variable.name)
                .and_then(|text| text.parse::<i64>().ok());
            if !matches!(variable.ty, Type::Queue(_)) || variable.is_parameter {
                continue;
            }
            if variable.ty == Type::Queue(QueueOrder::Unknown) && !passages.is_empty() {
                let text = format!(
                    "`{}` is ordered by a key that is not known, so it gives its items in any \
                     order.",
                    variable.name
                );
                self.guessed
                    .log
                    .assume(variable.at.line, text, Habit::Queues.flag());
            }
            if let Some(count) = given {
                self.guessed.settable.insert(variable.name.clone());
                self.fill(id, count);
                continue;
            }
            let is_copied = copied.contains(&id);
            let is_popped = is_copied || passages.iter().any(|passage| !passage.is_output);
            let is_pushed = passages.iter().any(|passage| passage.is_output);
            if variable.is_implicit && passages.is_empty() && !self.flows.changed.contains(&id) {
                let text = format!(
                    "`{}` is not declared, and nothing is ever put into it, so it is always empty; \
                     correct the name",
                    variable.name
                );
                self.guessed.log.error(Code::EmptyQueue, variable.at, text);
            }
            let is_filled = !variable.init.is_empty() || self.flows.changed.contains(&id);
            if is_popped && is_pushed && !is_filled && !self.flows.is_circular(Node::of(id)) {
                self.guessed.supplied.insert(id);
            }
            if !is_popped
                || is_filled
                || !self.options.guesses(Habit::Queues)
                || is_pushed && self.has_supply(id)
            {
                continue;
            }
            let name = &variable.name;
            if let Some(stray) = stray.filter(|_| !is_pushed) {
                let text = format!(
                    "`{}` is not declared and is never popped, while nothing is ever pushed to \
                     `{name}`; if they are one queue, correct the name",
                    stray.name
                );
                let slip = Slip::new(Code::EmptyQueue, stray.at, text);
                self.guessed
                    .log
                    .errors
                    .push(slip.replacing(name).sure_if(self.has_one_unpushed_queue()));
                continue;
            }
            let is_measured = is_copied || self.flows.measured.contains(&id);
            let count = self
                .stock()
                .filter(|_| is_pushed)
                .or(is_measured.then_some(USUAL_ITEMS));
            let text = match count {
                Some(count) => {
                    self.fill(id, count);
                    format!(
                        "`{name}` starts with {}, since nothing new is ever pushed.",
                        counted(count as usize, "item")
                    )
                }
                None if is_pushed => {
                    let text = format!(
                        "the queue `{name}` only gets back what is taken from it, so it must start \
                         with some items; push those first, or give their number with `-D {name}=2`"
                    );
                    self.guessed.log.error(Code::EmptyQueue, variable.at, text);
                    continue;
                }
                None => {
                    self.plan
                        .pools
                        .insert(id, Pool::Endless(self.domain(Node::of(id))));
                    let text = format!(
                        "nothing is ever pushed to `{name}`, so it is taken to be filled \
                         beforehand; if it starts empty, a `push` is missing"
                    );
                    self.guessed.log.warn(Code::EmptyQueue, variable.at, text);
                    format!(
                        "`{name}` is filled beforehand and never runs out, since nothing is ever \
                         pushed."
                    )
                }
            };
            self.guessed.has_filled_queues = true;
            self.guessed
                .log
                .assume(variable.at.line, text, format!("-D {name}=3"));
        }
    }

    /// The queues that are assigned whole to another, as a refill is.
    fn copied_queues(&self) -> BTreeSet<VariableId> {
        let queue = |node: Node| match node {
            Node::Part(Holder::Variable(id), 0)
                if matches!(self.program.variables[id].ty, Type::Queue(_)) =>
            {
                Some(id)
            }
            _ => None,
        };
        let pairs = self
            .flows
            .edges
            .iter()
            .filter_map(|(from, to)| queue(from.item).zip(queue(*to)));
        pairs
            .filter(|(_, to)| self.flows.changed.contains(to))
            .map(|(from, _)| from)
            .collect()
    }

    fn has_one_unpushed_queue(&self) -> bool {
        let is_queue = |holder: &Holder| matches!(*holder, Holder::Variable(id) if matches!(self.program.variables[id].ty, Type::Queue(_)));
        let queues = self
            .flows
            .passages
            .iter()
            .filter(|(holder, _)| is_queue(holder));
        queues
            .filter(|(_, passages)| passages.iter().all(|passage| !passage.is_output))
            .count()
            == 1
    }

    /// An undeclared queue that is only pushed to.
    fn stray_queue(&self) -> Option<&'p Variable> {
        self.flows.passages.iter().find_map(|(holder, passages)| {
            let Holder::Variable(id) = *holder else {
                return None;
            };
            let variable = &self.program.variables[id];
            (variable.is_implicit
                && !variable.ty.is_object()
                && passages.iter().all(|passage| passage.is_output))
            .then_some(variable)
        })
    }

    /// Whether the queue gets any item that has not come from itself.
    fn has_supply(&self, queue: VariableId) -> bool {
        let field = |position| Via::copy(Node::Part(Holder::Variable(queue), position));
        let own = Vec::from_iter((0..MOST_FIELDS).map(field));
        // The first value of a variable that is set later only holds its place.
        let is_new = |origin: Via<Node>| {
            self.flows
                .first_values
                .get(&origin.item)
                .is_none_or(|variable| {
                    !self.flows.changed.contains(variable) || self.flows.counters.contains(variable)
                })
        };
        self.flows.origins(&own).any(is_new) || !self.flows.is_circular(Node::of(queue))
    }

    /// The one number of units that a semaphore or a counter starts with, if there is just one.
    fn stock(&self) -> Option<i64> {
        let mut stocks = self
            .program
            .variables
            .iter()
            .take(1000)
            .filter_map(|(id, variable)| {
                let counts = matches!(variable.ty, Type::Semaphore { .. })
                    || self.flows.counters.contains(&id);
                let first = &variable
                    .init
                    .first()
                    .filter(|_| counts && variable.storage.slot().is_none())?
                    .value;
                let written = self.program.figure(first).unwrap_or(i64::MAX);
                self.plan.int(first).filter(|_| written > 1)
            });
        let first = stocks.next()?;
        stocks.all(|other| other == first).then_some(first)
    }

    fn fill(&mut self, queue: VariableId, count: i64) {
        let values = self.domain(Node::of(queue)).values;
        let item = |position: usize| {
            values
                .get(position % values.len().max(1))
                .cloned()
                .unwrap_or(Value::Unknown)
        };
        let items = (0..count.clamp(0, MOST_ITEMS) as usize).map(item).collect();
        self.plan.pools.insert(queue, Pool::Items(items));
    }
}
