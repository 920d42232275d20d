//! Calls of the listing's procedures, inside monitors and out. `work` has those of the rest.

mod work;

use cobegin_runtime::fold::Frame as Key;
use cobegin_runtime::property::marks::mark;
use cobegin_runtime::run::poll;
use cobegin_runtime::seam::{Fold, Mark};

use super::place::Location;
use super::world::{Instance, Lock};
use super::{Activation, Around, EMPTY, Frame, Slot};
use crate::program::{Argument, Call, Entrance, MonitorId, Value};

/// The most calls that a process can have under way.
pub const DEEPEST_CALL: usize = 1000;

impl<'w> Activation<'_, 'w> {
    pub(super) fn call(&mut self, call: &Call) -> Value {
        let program = self.world.program;
        let procedure = &program.procedures[call.procedure];
        if self.around.calls >= DEEPEST_CALL {
            return self.refuse(&format!(
                "more than {DEEPEST_CALL} calls are under way, which is the limit; make sure that \
                 the recursion ends, or write it as a loop"
            ));
        }
        // This also stops a recursion that is about to fill the stack.
        Key::listing(&self.world.lasting.listing);
        poll();
        if self.has_stopped() {
            return Value::Unknown;
        }
        let entered = call.entrance.as_ref().zip(procedure.monitor);
        let entered = entered.and_then(|(entrance, monitor)| {
            let instance = self.called_instance(entrance, monitor)?;
            Some((self.world.lasting.site(&entrance.site), instance))
        });
        let mut slots = vec![EMPTY; procedure.body.slots];
        let mut lent = Vec::new();
        for (slot, (param, arg)) in procedure.params.iter().zip(&call.args).enumerate() {
            let ty = &program.variables[param.variable].ty;
            slots[slot] = match arg {
                Argument::In(value) | Argument::InOut(value, _) => {
                    Slot::Value(self.eval(value).stored_as(ty))
                }
                Argument::Out(_) if program.traits.states_properties => {
                    Slot::Value(Value::zero(ty))
                }
                Argument::Out(_) => EMPTY,
                Argument::Whole(place) => {
                    let location = self.locate(place);
                    lent.push((slot, location.clone()));
                    match location {
                        Location::Shared(handle) => Slot::Handle(handle),
                        Location::Local(own, None) => self.frame.slots[own].clone(),
                        other => Slot::Value(self.load(&other)),
                    }
                }
            };
        }
        let position = self.key.fold(Fold::Mark);
        let inside = entered.and_then(|(site, instance)| match &instance.lock {
            Lock::Monitor(monitor) => Some(monitor.__call(site)),
            Lock::Resource(_) => None,
        });
        let around = Around {
            instance: entered
                .map(|(_, instance)| instance)
                .or(self.around.instance),
            inside: inside.as_ref().or(self.around.inside),
            forks: None,
            calls: self.around.calls + 1,
            in_loop: true,
            ..self.around
        };
        let number = program.number_of(call.procedure);
        let is_watched = self.watched(number).is_some();
        if is_watched {
            let value = |slot: &Slot| {
                if let Slot::Value(value) = slot {
                    value.clone()
                } else {
                    Value::Unknown
                }
            };
            self.start_work(
                number,
                &procedure.name,
                &Vec::from_iter(slots[..call.args.len()].iter().map(value)),
            );
        }
        let mut frame = Frame {
            slots,
            base: position,
        };
        let result = self
            .other(&mut frame, around)
            .block(&procedure.body.block)
            .result();
        let is_output = |arg: &Argument| !matches!(arg, Argument::In(_));
        let outputs: Vec<&Slot> = frame
            .slots
            .iter()
            .zip(&call.args)
            .filter(|(_, arg)| is_output(arg))
            .map(|(slot, _)| slot)
            .collect();
        self.sum_up(position, &(&result, outputs));
        self.key.fold(Fold::Statement(self.site));
        if is_watched {
            mark(Mark::WorkEnd(&procedure.name));
        }
        drop(inside);
        self.hand_back(call, &frame.slots, lent);
        result
    }

    /// Stores the last values of the parameters that go out. A local that was lent is one of them.
    fn hand_back(&mut self, call: &Call, slots: &[Slot], lent: Vec<(usize, Location)>) {
        let value_in = |slot: usize| match &slots[slot] {
            Slot::Value(value) => Some(value.clone()),
            Slot::Array(_, items) => Some(Value::Array(items.clone())),
            Slot::Handle(_) => None,
        };
        for (slot, location) in lent {
            if let Some(value) = value_in(slot) {
                self.store(&location, value);
            }
        }
        for (slot, arg) in call.args.iter().enumerate() {
            if let Argument::Out(target) | Argument::InOut(_, target) = arg {
                self.unpack(
                    std::slice::from_ref(target),
                    &value_in(slot).unwrap_or_default(),
                );
            }
        }
    }

    fn called_instance(&mut self, entrance: &Entrance, monitor: MonitorId) -> Option<&'w Instance> {
        let world = self.world;
        let name = &world.program.monitors[monitor].name;
        let Some((shape, instances)) = world.monitors[monitor].get() else {
            return self.too_early(name);
        };
        let (Some(index), [range]) = (&entrance.index, &shape.0[..]) else {
            return instances.first();
        };
        let index = [self.index(index, range.clone())];
        match shape.offset(&index) {
            Some(offset) => instances.get(offset),
            None => self.fail(shape.misuse(name, &index)),
        }
    }
}
