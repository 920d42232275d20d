//! `co`, processes, forks and regions.

use std::cell::RefCell;
use std::collections::BTreeMap;
use std::fmt::{self, Debug};
use std::sync::Arc;

use cobegin_runtime::blocking::barrier::ReadyBarrier;
use cobegin_runtime::blocking::port::Members;
use cobegin_runtime::fold::show_life;
use cobegin_runtime::process::fork::{Forked, Forks, forking};
use cobegin_runtime::process::start::{co, processes};
use cobegin_runtime::property::marks::mark;
use cobegin_runtime::run::crew::pool::Arms;
use cobegin_runtime::seam::{Fold, Group, Label, MOST_CHECKED, Mark, Role};

use super::world::{Instance, Lock, NOWHERE, World};
use super::{Activation, Around, EMPTY, Flow, Frame, Slot};
use crate::program::{Arm, Block, Expr, MonitorId, Range, Target, Value};

/// A process or an arm that is about to start.
struct Child<'w> {
    world: &'w World<'w>,
    slots: Vec<Slot>,
    me: Members,
    instance: Option<&'w Instance>,
    barrier: Option<Arc<ReadyBarrier>>,
    calls: usize,
    in_endless_loop: bool,
}

impl<'w> Child<'w> {
    fn run(&self, block: &'w Block) -> Value {
        let frame = &mut Frame::new(self.slots.clone());
        let mut own = Activation::start(self.world, frame, &self.me);
        own.around = Around {
            instance: self.instance,
            barrier: self.barrier.as_ref(),
            calls: self.calls,
            in_endless_loop: self.in_endless_loop,
            ..own.around
        };
        let base = own.frame.base;
        let result = own.block(block).result();
        let position = own.sum_up(base, &result);
        own.key.fold(Fold::At {
            position,
            site: &NOWHERE,
        });
        result
    }
}

struct Member<'w> {
    arm: &'w Arm,
    indices: Vec<i64>,
    child: Child<'w>,
}

/// All that start together.
struct Company<'w>(Vec<Member<'w>>);

impl Group for Company<'_> {
    fn count(&self) -> usize {
        self.0.len()
    }

    fn describe(&self, index: usize) -> (String, Role) {
        let Member { arm, indices, .. } = &self.0[index];
        let name = if indices.is_empty() {
            arm.name.clone()
        } else {
            format!("{}{indices:?}", arm.name)
        };
        (
            name,
            if arm.is_daemon {
                Role::Daemon
            } else {
                Role::Process
            },
        )
    }

    fn family(&self, index: usize) -> Option<&str> {
        self.0[index].arm.family.as_deref()
    }

    fn run(&self, index: usize) {
        let Member { arm, child, .. } = &self.0[index];
        if child.world.plan.staging.clients.contains(&arm.name) {
            mark(Mark::Arrive {
                line: arm.line,
                needs_work: true,
            });
        }
        child.run(&arm.body.block);
    }
}

impl Arms for Company<'_> {}

/// A scope's forks. Its `Debug` form shows those that have not been joined.
pub(super) trait Forking<'w>: Debug {
    /// Returns the number by which to join it.
    fn fork(
        &self,
        label: Label<'_>,
        name: &str,
        kept: Vec<Slot>,
        body: Box<dyn FnOnce() -> Value + Send + 'w>,
    ) -> i64;
    fn join(&self, number: i64) -> Option<Value>;
}

/// A fork that has not been joined, with the locals that it uses. Those must end in its starter.
type Running<'f, 'w> = (Forked<'f, 'w, Value>, Vec<Slot>);

struct ForkScope<'f, 'w> {
    forks: &'f Forks<'w>,
    running: RefCell<BTreeMap<i64, Running<'f, 'w>>>,
}

impl Debug for ForkScope<'_, '_> {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        let running = self.running.borrow();
        formatter
            .debug_map()
            .entries(running.iter().map(|(number, (_, kept))| (number, kept)))
            .finish()
    }
}

impl<'w> Forking<'w> for ForkScope<'_, 'w> {
    fn fork(
        &self,
        label: Label<'_>,
        name: &str,
        kept: Vec<Slot>,
        body: Box<dyn FnOnce() -> Value + Send + 'w>,
    ) -> i64 {
        let forked = self.forks.__fork(label, name, body);
        let mut running = self.running.borrow_mut();
        let number = running.last_key_value().map_or(0, |(last, _)| last + 1);
        running.insert(number, (forked, kept));
        number
    }

    fn join(&self, number: i64) -> Option<Value> {
        let (forked, _kept) = self.running.borrow_mut().remove(&number)?;
        forked.__try_join()
    }
}

impl<'w> Activation<'_, 'w> {
    fn child(&self, slots: Vec<Slot>) -> Option<Child<'w>> {
        if self.around.calls >= super::call::DEEPEST_CALL {
            return self.refuse(
                "processes start each other too deeply; make sure that the recursion ends",
            );
        }
        Some(Child {
            world: self.world,
            slots,
            me: self.around.me.clone(),
            instance: self.around.instance,
            barrier: self.around.barrier.cloned(),
            calls: self.around.calls + 1,
            in_endless_loop: self.around.in_endless_loop,
        })
    }

    pub(super) fn start_all(&mut self, arms: &'w [Arm], are_processes: bool) {
        let mut company = Company(Vec::new());
        for arm in arms {
            let slots = if are_processes {
                vec![EMPTY; arm.body.slots]
            } else {
                self.frame.slots.clone()
            };
            let first = company.0.len();
            self.other(&mut Frame::new(slots), self.around).gather(
                arm,
                &arm.ranges,
                &mut Vec::new(),
                &mut company.0,
            );
            let members = &mut company.0[first..];
            let barrier = arm
                .has_barrier
                .then(|| Arc::new(ReadyBarrier::new("barrier", members.len().max(1))));
            for Member { child, indices, .. } in members {
                if barrier.is_some() {
                    child.barrier.clone_from(&barrier);
                }
                if are_processes {
                    child.me = Members::one(indices);
                }
            }
        }
        if are_processes {
            processes(self.site, &[&company], None);
        } else {
            co(self.site, &[&company]);
        }
    }

    /// Adds a member for each value of the ranges, after the `indices` so far.
    fn gather(
        &mut self,
        arm: &'w Arm,
        ranges: &[Range],
        indices: &mut Vec<i64>,
        members: &mut Vec<Member<'w>>,
    ) {
        let Some((range, inner)) = ranges.split_first() else {
            if members.len() == MOST_CHECKED {
                return self.refuse(&format!(
                    "more than {MOST_CHECKED} processes would start, which is the limit; set a \
                     smaller size"
                ));
            }
            let child = self.child(self.frame.slots.clone());
            members.extend(child.map(|child| Member {
                arm,
                indices: indices.clone(),
                child,
            }));
            return;
        };
        let first = self.int(&range.first);
        let last = self.int(&range.last);
        let by = range.by.as_ref().map_or(1, |by| self.int(by));
        if by == 0 {
            return self.fail("a quantifier cannot count by 0");
        }
        let slot = self.world.program.variables[range.variable]
            .storage
            .slot()
            .expect("a quantifier's variable is a local");
        let values = std::iter::successors(Some(first), |value| value.checked_add(by));
        for value in values.take_while(|&value| if by > 0 { value <= last } else { value >= last })
        {
            show_life();
            if self.has_stopped() {
                return;
            }
            self.frame.slots[slot] = Slot::Value(Value::Int(value));
            if range.such_that.as_ref().is_none_or(|test| self.test(test)) {
                indices.push(value);
                self.gather(arm, inner, indices, members);
                indices.pop();
            }
        }
    }

    /// Runs a block, and then waits for the processes that it has forked.
    pub(super) fn forking(&mut self, block: &'w Block) -> Flow {
        let (flow, _kept) = forking(|forks: &Forks<'w>| {
            let scope = ForkScope {
                forks,
                running: RefCell::default(),
            };
            // The forks of a scope further out stay in the key.
            let flow = self
                .within(Around {
                    forks: Some(&scope),
                    ..self.around
                })
                .block_above(true, block);
            let kept: Vec<Vec<Slot>> = scope
                .running
                .into_inner()
                .into_values()
                .map(|(_, kept)| kept)
                .collect();
            (flow, kept)
        });
        flow
    }

    pub(super) fn fork(&mut self, handle: Option<&Target>, name: &str, body: &'w Block) {
        let Some(child) = self.child(self.frame.slots.clone()) else {
            return;
        };
        let kept = child
            .slots
            .iter()
            .filter(|slot| matches!(slot, Slot::Handle(_)))
            .cloned()
            .collect();
        let forks = self.around.forks.expect("a fork stands in a scope");
        let number = forks.fork(
            self.site.label(),
            name,
            kept,
            Box::new(move || child.run(body)),
        );
        self.unpack(
            handle.map_or(&[], std::slice::from_ref),
            &Value::Int(number),
        );
    }

    pub(super) fn join(&mut self, target: Option<&Target>, handle: &Expr) {
        let number = self.eval(handle).as_int();
        let Some(result) = self
            .around
            .forks
            .zip(number)
            .and_then(|(forks, number)| forks.join(number))
        else {
            return self.fail("`join` needs a fork of this block that has not been joined yet");
        };
        self.unpack(target.map_or(&[], std::slice::from_ref), &result);
    }

    pub(super) fn region(
        &mut self,
        resource: MonitorId,
        condition: Option<&Expr>,
        body: &'w Block,
    ) -> Flow {
        let Some(instance) = self.instance(resource) else {
            return Flow::Next;
        };
        let Lock::Resource(resource) = &instance.lock else {
            unreachable!("a region names a resource")
        };
        let site = self.site;
        let this = RefCell::new(&mut *self);
        let _region = resource.__enter(site, || {
            condition.is_none_or(|test| this.borrow_mut().test(test))
        });
        self.block(body)
    }
}
