//! Channels, ports and guarded commands. One action picks a ready guard and takes its message.

use std::fmt;

use cobegin_runtime::action::Action;
use cobegin_runtime::blocking::message::{Channel, Guards, Letter, Ready};
use cobegin_runtime::blocking::port::{self, Members, Switchboard};
use cobegin_runtime::seam::{Fold, Kind};

use super::object::{Elements, Handle};
use super::place::Location;
use super::{Activation, EMPTY, Flow, Slot};
use crate::program::{End, Expr, Guard, Party, PartyId, Place, Range, Target, Transfer, Value};

/// The most guards that one range stands for.
const MOST_BRANCHES: usize = 1000;

/// A guard, with one value of its range if it has one.
#[derive(Clone, Copy)]
struct Branch<'w> {
    guard: &'w Guard,
    value: Option<i64>,
}

impl fmt::Display for Branch<'_> {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter.write_str(&self.guard.text)?;
        match self.value {
            Some(value) => write!(formatter, " for {value}"),
            None => Ok(()),
        }
    }
}

impl<'w> Activation<'_, 'w> {
    fn handle(&mut self, place: &Place) -> Option<Handle> {
        match self.locate(place) {
            Location::Shared(handle) => Some(handle),
            _ => self.wrong_kind(place.variable),
        }
    }

    pub(super) fn channel<'h>(&self, handle: &'h Handle) -> Option<&'h Channel<Value>> {
        match (&handle.object.elements, handle.offset) {
            (Elements::Channels(all), Some(offset)) => Some(&all[offset]),
            (Elements::Operations(all), Some(offset)) => Some(all[offset].__calls()),
            _ => self.fail(format_args!(
                "`{}` is no single channel, and one is needed here",
                handle.name()
            )),
        }
    }

    pub(super) fn send(&mut self, place: &Place, args: &[Expr], waits: bool) {
        let Some(handle) = self.handle(place) else {
            return;
        };
        let message = self.fields(args);
        let Some(channel) = self.channel(&handle) else {
            return;
        };
        if waits {
            return channel.__synch_send(self.site.label(), message);
        }
        let _action = self.step();
        channel.__send(self.site.label(), message);
        self.limit_length(place.variable, || channel.__len() as i64);
    }

    pub(super) fn receive(&mut self, place: &Place, targets: &[Target]) {
        if let Some(handle) = self.handle(place)
            && let Some(channel) = self.channel(&handle)
            && let Some(message) = channel.__try_receive(self.site.label())
        {
            self.unpack(targets, &message);
        }
    }

    fn end(&mut self, end: &End) -> port::End {
        let peers = if end.indices.is_empty() {
            Members::Any
        } else {
            let indices = self.ints(&end.indices);
            self.require_member(end.peer, indices[0]);
            Members::One(indices)
        };
        port::End::new(self.around.me, peers)
    }

    /// Fails if the family has no such member, where the message would wait for ever.
    fn require_member(&self, family: PartyId, index: i64) {
        let Party { name, members, .. } = &self.world.program.parties[family];
        let may_be = |(first, last): &(Expr, Expr)| {
            self.world
                .plan
                .range(first, last)
                .is_none_or(|range| range.contains(&index) || range.is_empty())
        };
        if !members.iter().any(may_be) {
            self.fail(format_args!(
                "there is no process `{name}[{index}]`; test the index first"
            ))
        }
    }

    pub(super) fn output(&mut self, end: &End, args: &[Expr]) {
        let from = self.end(end);
        let message = self.fields(args);
        let port = &self.world.ports[end.port];
        match self.world.program.ports[end.port]
            .backlog
            .filter(|_| end.is_posting)
        {
            Some(backlog) => {
                let _action = self.step();
                let waiting = port.post(from, message);
                self.limit_length(backlog, || waiting as i64);
            }
            None => port.send(self.site.label(), from, message),
        }
    }

    fn switchboard(&self) -> &'w Switchboard {
        self.world
            .switchboard
            .as_ref()
            .expect("a program with an output guard has a switchboard")
    }

    fn branches(&mut self, guards: &'w [Guard]) -> Vec<Branch<'w>> {
        let mut branches = Vec::new();
        for guard in guards {
            let Some(range) = &guard.range else {
                branches.push(Branch { guard, value: None });
                continue;
            };
            let [first, last] = [self.int(&range.first), self.int(&range.last)];
            let values = if range.by.is_some() {
                last..=first
            } else {
                first..=last
            };
            if values.clone().nth(MOST_BRANCHES).is_some() {
                return self.refuse(&format!(
                    "a `for` can stand for at most {MOST_BRANCHES} guards; narrow its range"
                ));
            }
            branches.extend(values.map(|value| Branch {
                guard,
                value: Some(value),
            }));
        }
        branches
    }

    fn set_counter(&mut self, range: &Range, value: Slot) {
        let storage = self.world.program.variables[range.variable].storage;
        self.frame.slots[storage.slot().expect("a quantifier's variable is a local")] = value;
    }

    /// The guard of a branch, whose counter now has its value.
    fn turn_to(&mut self, Branch { guard, value }: Branch<'w>) -> &'w Guard {
        if let Some((range, value)) = guard.range.as_ref().zip(value) {
            self.set_counter(range, Slot::Value(Value::Int(value)));
        }
        guard
    }

    /// Picks a guard and runs its body. If all are closed, it ends as `otherwise`.
    pub(super) fn select(&mut self, guards: &'w [Guard], otherwise: Flow) -> Flow {
        let flow = self.pick_and_run(guards, otherwise);
        for range in guards.iter().filter_map(|guard| guard.range.as_ref()) {
            self.set_counter(range, EMPTY);
        }
        flow
    }

    fn pick_and_run(&mut self, guards: &'w [Guard], otherwise: Flow) -> Flow {
        let position = self.key.fold(Fold::Mark);
        let branches = &self.branches(guards);
        let wishes = self.leave_wishes(branches);
        let waits = guards.iter().any(|guard| guard.transfer.is_some());
        let mut action = Action::begin(
            if waits {
                Kind::Waiting
            } else {
                Kind::Operation
            },
            self.site.label(),
        );
        let picked = loop {
            let offers = self.offers(branches, wishes);
            if let Some(Ready { guard, position }) = offers.pick(|index| branches[index]) {
                action.pass();
                let picked = self.turn_to(branches[guard]);
                break self.take(picked, position).map(|letter| (guard, letter));
            }
            if !offers.open || !action.wait() {
                break None;
            }
        };
        if wishes {
            action.pass();
            self.switchboard().withdraw();
        }
        drop(action);
        let Some((index, Letter(message, caller))) = picked else {
            return otherwise;
        };
        let guard = branches[index].guard;
        let values: Vec<i64> = branches.iter().filter_map(|branch| branch.value).collect();
        self.sum_up(position, &(index, values, &message, caller));
        match &guard.transfer {
            Some(Transfer::Receive(_, targets) | Transfer::Input(_, targets)) => {
                self.unpack(targets, &message)
            }
            Some(Transfer::Accept {
                operation, params, ..
            }) => {
                let Some(handle) = self.handle(operation) else {
                    return Flow::Next;
                };
                let label = self.site.label();
                self.unpack(params, &message);
                let result = self.block_above(true, &guard.body).result();
                if let (Elements::Operations(all), Some(offset)) =
                    (&handle.object.elements, handle.offset)
                {
                    all[offset].__reply(label, caller, result);
                }
                return Flow::Next;
            }
            _ => {}
        }
        self.block(&guard.body)
    }

    fn is_open(&mut self, guard: &Guard) -> bool {
        guard
            .condition
            .as_ref()
            .is_none_or(|condition| self.test(condition))
    }

    /// Shows the inputs to the output guards that could meet them, and tells whether there are any.
    fn leave_wishes(&mut self, branches: &[Branch<'w>]) -> bool {
        let world = self.world;
        let mut action = None;
        for (index, &branch) in branches.iter().enumerate() {
            let guard = self.turn_to(branch);
            if let Some(Transfer::Input(end, _)) = &guard.transfer
                && world.program.ports[end.port].has_output_guard
            {
                action.get_or_insert_with(|| self.step());
                if self.is_open(guard) {
                    let wish = world.ports[end.port].wish(index, self.end(end));
                    self.switchboard().add(wish);
                }
            }
        }
        action.is_some()
    }

    fn offers(&mut self, branches: &[Branch<'w>], has_wishes: bool) -> Guards {
        let mut offers = Guards::default();
        if has_wishes && let Some(index) = self.switchboard().granted() {
            if let Some(Transfer::Input(end, _)) = &branches[index].guard.transfer {
                offers.offer(index, self.world.ports[end.port].promised());
            }
            return offers;
        }
        let mut is_any_ready = false;
        for (index, &branch) in branches
            .iter()
            .enumerate()
            .filter(|(_, branch)| !branch.guard.is_default)
        {
            let guard = self.turn_to(branch);
            if let Some(positions) = self.positions(guard) {
                is_any_ready |= !positions.is_empty();
                offers.offer(index, positions);
            }
        }
        if let Some(default) = branches
            .iter()
            .position(|branch| branch.guard.is_default)
            .filter(|_| !is_any_ready)
        {
            offers.offer(default, [0]);
        }
        offers
    }

    /// If a guard is open: where the messages stand that it could take, or the wishes that it could
    /// grant.
    fn positions(&mut self, guard: &Guard) -> Option<Vec<usize>> {
        let ports = &self.world.ports;
        Some(match &guard.transfer {
            Some(Transfer::Accept {
                operation,
                by: None,
                ..
            }) if guard.condition.is_none() => {
                let handle = self.handle(operation)?;
                Vec::from_iter(self.channel(&handle)?.__oldest())
            }
            // The condition of an `in` picks among the calls, so the guard itself is always open.
            Some(Transfer::Accept {
                operation,
                params,
                by,
            }) => {
                let handle = self.handle(operation)?;
                Vec::from_iter(self.channel(&handle)?.__find(|call| {
                    self.unpack(params, &call);
                    self.is_open(guard)
                        .then(|| by.as_ref().map_or(0, |rank| self.int(rank)))
                }))
            }
            _ if !self.is_open(guard) => return None,
            None => vec![0],
            Some(Transfer::Receive(channel, _)) => {
                let handle = self.handle(channel)?;
                Vec::from_iter(self.channel(&handle)?.__oldest())
            }
            Some(Transfer::Input(end, _)) => ports[end.port].offered(&self.end(end)),
            Some(Transfer::Output(end, _)) => {
                ports[end.port].wished(self.switchboard(), &self.end(end))
            }
        })
    }

    fn take(&mut self, guard: &Guard, position: usize) -> Option<Letter<Value>> {
        let ports = &self.world.ports;
        match &guard.transfer {
            Some(
                Transfer::Receive(channel, _)
                | Transfer::Accept {
                    operation: channel, ..
                },
            ) => {
                let handle = self.handle(channel)?;
                return self.channel(&handle)?.__try_remove(position);
            }
            Some(Transfer::Input(end, _)) => return ports[end.port].try_remove(position),
            Some(Transfer::Output(end, args)) => {
                let message = self.fields(args);
                ports[end.port].grant(self.switchboard(), position, self.around.me, message);
            }
            None => {}
        }
        Some(Letter(Value::Unknown, None))
    }
}
