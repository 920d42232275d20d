//! Runs one process: through its script, and then on into what is still to be learned.

use std::any::Any;
use std::mem::ManuallyDrop;
use std::panic::{AssertUnwindSafe, catch_unwind};

use cobegin_runtime::run::failure::{Payload, hook};
use cobegin_runtime::seam::look::Touched;
use cobegin_runtime::seam::{Obstacle, Refusal};

use super::divergence::touched;
use super::state::{LONGEST_STEP, Newborn, Request, Taken};
use super::{Exit, Going, Replay, Stop};
use crate::learn::cursor::{Cursor, Purpose, Step};
use crate::model::{Link, Op, Place, Seen};

/// Makes the place of a node, which is needed only if the node is learned. Without one, it is that
/// of the statement.
type LazyPlace<'a> = Option<&'a dyn Fn() -> Place>;

impl Replay<'_> {
    /// Runs a process to its end.
    pub(super) fn run(&self, cursor: Cursor, body: &dyn Fn()) -> Going {
        if cursor.script.has_arrived_to(Purpose::Audit) {
            return Err(self.stop());
        }
        let depth = self.state.borrow().running.0.len();
        self.state.borrow_mut().running.0.push(cursor);
        self.drop_plain_output();
        // However it ends, `exit` says what follows.
        let whole = || self.arrive_at_first().map(|()| body());
        _ = match catch_unwind(AssertUnwindSafe(whole)) {
            Ok(going) => going.and_then(|()| self.finish()),
            Err(payload) if self.exit.get().is_some() => {
                drop(Payload::new(payload));
                Err(Stop)
            }
            Err(payload) if payload.is::<Touched>() => Err(self.give_up(touched())),
            Err(payload) => self.after_panic(payload),
        };
        if self.exit.get() == Some(Exit::Replay) {
            return Err(Stop);
        }
        self.exit.set(None);
        self.has_skipped.set(false);
        self.state.borrow_mut().running.0.truncate(depth);
        Ok(())
    }

    /// The process's code has returned.
    fn finish(&self) -> Going {
        self.live()?;
        self.end_last_statement()?;
        self.before_parting()?;
        self.act_on(Op::Done, Step::New).map(drop)
    }

    /// Makes a panic the process's last action.
    fn after_panic(&self, payload: Box<dyn Any + Send>) -> Going {
        // It is never dropped, since its destructor would be no part of any process.
        let payload = ManuallyDrop::new(Payload::new(payload));
        let location = hook::caught(payload.text()).and_then(|panic| panic.location);
        self.end_in_failure(payload.text().unwrap_or(hook::NO_MESSAGE), location)
    }

    /// Makes a failure the process's last action. A panic has a `location`.
    pub(super) fn end_in_failure(&self, text: &str, location: Option<(String, u32)>) -> Going {
        let message = self.state.borrow_mut().model.texts.id(text);
        let site = self.cursor(|cursor| cursor.statement.site());
        let (file, line) = match (location, site) {
            (Some((file, line)), Some(site)) if site.file == file => (file, line),
            (_, Some(site)) => (site.file.to_owned(), site.line),
            (caught, None) => caught.unwrap_or_default(),
        };
        let place = Place {
            file,
            line,
            text: site.map_or("panic", |site| site.text).to_owned(),
        };
        let step = self.cursor(|cursor| cursor.statement.step_of_interruption());
        self.act(
            Request::Op(Op::Fail(message)),
            step,
            Some(&|| place.clone()),
        )?;
        Err(self.leave(Exit::Process))
    }

    /// Drops what plain Rust has printed on the way to the end of the script.
    pub(super) fn drop_plain_output(&self) {
        let mut state = self.state.borrow_mut();
        if state.running.top().script.has_arrived_to(Purpose::Learn)
            && let Some(take) = self.program.subject.plain_output
        {
            take();
        }
    }

    /// [`Self::act`] for an op at the place of its statement.
    pub(super) fn act_on(&self, op: Op, step: Step) -> Going<Seen> {
        Ok(self.act(Request::Op(op), step, None)?.seen)
    }

    /// Takes the process's next node.
    pub(super) fn act(
        &self,
        request: Request<'_>,
        step: Step,
        place: LazyPlace<'_>,
    ) -> Going<Taken> {
        self.report_in()?;
        self.withdraw_lent(request, step)?;
        while let Some(link) = self.cursor(|cursor| cursor.script.take_next()) {
            let op = self.follow(link, request, step)?;
            // Plain Rust prints without asking, so the request is for a later node.
            if !matches!(op, Op::PlainPrint(_)) {
                return Ok(Taken {
                    op,
                    seen: link.seen,
                });
            }
        }
        self.learn_plain_output()?;
        self.extend(request, step, place)
    }

    /// Passes a link of the script, which must agree with the request, and returns its op.
    fn follow(&self, link: Link, request: Request<'_>, step: Step) -> Going<Op> {
        let mut state = self.state.borrow_mut();
        let op = state.model.nodes[link.node].op;
        let agrees = matches!(op, Op::PlainPrint(_))
            || state.matches(request, op) && state.has_marks_of(link.node, step);
        if !agrees {
            let reason = state.divergence(request, link.node);
            drop(state);
            return Err(self.give_up(reason));
        }
        // A dismissed process observes nothing at its last node, so it does not pass that.
        if state.running.top().script.has_arrived_to(Purpose::Finish) && op != Op::Done {
            return Err(self.leave(Exit::Process));
        }
        state.pass(link);
        let is_audited = state.running.top().script.has_arrived_to(Purpose::Audit);
        drop(state);
        if is_audited {
            return Err(self.stop());
        }
        self.drop_plain_output();
        Ok(op)
    }

    /// Learns a node for what plain Rust has printed since the last action, if anything.
    fn learn_plain_output(&self) -> Going {
        let Some(take) = self.program.subject.plain_output else {
            return Ok(());
        };
        let text = take();
        if !text.is_empty() {
            let text = self.state.borrow_mut().model.texts.id(text.as_str());
            let step = self.cursor(|cursor| cursor.statement.step_of_interruption());
            self.extend(Request::Op(Op::PlainPrint(text)), step, None)?;
        }
        Ok(())
    }

    /// Learns the next node, and stops the replay unless the process can run on.
    fn extend(&self, request: Request<'_>, step: Step, place: LazyPlace<'_>) -> Going<Taken> {
        let place = place.map(|place| place());
        let members = match request {
            Request::Spawn(group) => (0..group.count())
                .map(|index| {
                    let (name, role) = group.describe(index);
                    let family = group.family(index).map(str::to_owned);
                    Newborn { name, family, role }
                })
                .collect(),
            _ => Vec::new(),
        };
        let taken = if self.state.borrow().learner.symbols.has_copied {
            self.state.borrow_mut().scout(request, step)
        } else {
            let place = place.unwrap_or_else(|| self.statement_place());
            self.refuse_endless_step(&place)?;
            self.state
                .borrow_mut()
                .learn(request, step, &place, members)
        };
        taken.ok_or_else(|| self.stop())
    }

    pub(super) fn statement_place(&self) -> Place {
        match self.cursor(|cursor| cursor.statement.site()) {
            Some(site) => site.label().into(),
            None => Place::default(),
        }
    }

    fn refuse_endless_step(&self, Place { file, line, .. }: &Place) -> Going {
        if self.cursor(|cursor| cursor.since_step.nodes()) > LONGEST_STEP {
            let actor = self.cursor(|cursor| cursor.actor);
            let name = self.state.borrow().model.name(actor).to_owned();
            let text = format!(
                "one step of {name} never ends, at {file}:{line}; an atomic action or a monitor's \
                 procedure must finish by itself"
            );
            return Err(self.give_up(Refusal::of_line(Obstacle::EndlessStep, *line, text)));
        }
        Ok(())
    }
}
