//! The marks that the properties speak of. They become flags on the process's next node.

use cobegin_runtime::seam::Mark;

use crate::input::options::Rules;
use crate::learn::cursor::Cursor;
use crate::learn::replay::{Replay, Request, State};
use crate::model::attempts::Origin;
use crate::model::{Model, Op, flag};

impl Replay<'_> {
    /// Leaving the critical section is part of the next step, unless there is none to carry it.
    pub fn leave_critical(&self) {
        if self.cursor(|cursor| cursor.is_leaving() && cursor.action.is_none()) {
            self.implied(Op::Idle, "leaves the critical section");
        }
    }

    /// A process may rest until its next step, so what must not happen before that needs one.
    pub fn wake(&self) {
        if self.cursor(|cursor| cursor.flags & flag::MAY_REST != 0) {
            self.implied(Op::Idle, "leaves the noncritical section");
        }
    }

    /// Takes the steps that must separate a mark from the one before it.
    fn step_before(&self, mark: Mark) {
        let rules = self.state.borrow().model.rules;
        match mark {
            Mark::Reach(_) if rules == Rules::Current => self.wake(),
            Mark::Enter
                if rules == Rules::Current && self.cursor(|cursor| cursor.action.is_some()) =>
            {
                self.stands_alone();
                self.act(Request::Op(Op::Visit), false, None);
            }
            Mark::Enter => self.wake(),
            Mark::Rest => self.leave_critical(),
            Mark::Round if self.cursor(|cursor| cursor.loops.last() == Some(&true)) => {
                self.leave_critical()
            }
            Mark::Ahead { in_loop: false } if rules == Rules::FirstRelease => self.leave_critical(),
            _ => {}
        }
    }

    pub fn pass_mark(&self, mark: Mark) {
        self.step_before(mark);
        let State { model, running, .. } = &mut *self.state.borrow_mut();
        let cursor = running.last_mut().expect("a process is running");
        cursor.flag(model, mark);
        cursor.follow_attempt(model, mark);
    }
}

impl Cursor {
    fn flag(&mut self, model: &mut Model, mark: Mark) {
        model.has_critical |= matches!(
            mark,
            Mark::Enter | Mark::Ahead { .. } | Mark::Loop { holds: true }
        );
        match mark {
            Mark::Enter => {
                self.flags |= flag::INSIDE | flag::ENTERED;
                self.critical_depth += 1;
            }
            Mark::Leave => {
                self.critical_depth = self.critical_depth.saturating_sub(1);
                self.loops.fill(true);
                // A section inside an atomic action is over when the action is.
                if self.critical_depth == 0
                    && self.action.is_some()
                    && model.rules == Rules::Current
                {
                    self.flags &= !flag::INSIDE;
                }
            }
            Mark::Rest => self.flags |= flag::MAY_REST,
            Mark::Loop { holds } => self.loops.push(holds),
            Mark::LoopEnd => _ = self.loops.pop(),
            Mark::Endless => model.has_endless_process |= !model.is_daemon(self.actor),
            Mark::LeadsTo(from, to) => model.lessons.add_goal((from, to), &model.points),
            Mark::Reach(point) => self.reach(model, point),
            Mark::Claims(claims) => {
                if !model
                    .claims
                    .iter()
                    .any(|&known| std::ptr::eq(known, claims))
                {
                    model.claims.push(claims);
                }
            }
            Mark::Start(_)
            | Mark::Ahead { .. }
            | Mark::NoneAhead
            | Mark::Followed(_)
            | Mark::Round
            | Mark::Rested => {}
        }
    }

    fn reach(&mut self, model: &mut Model, point: &'static str) {
        if !model.points.contains(&point) {
            model.points.push(point);
        }
        for (bit, &(from, to)) in model.lessons.goals.iter().take(32).enumerate() {
            let starts = u32::from(from == point) << bit;
            let ends = u32::from(to == point) << bit;
            self.met |= ends;
            self.pending = self.pending & !ends | starts;
        }
    }

    /// Only a process that has a key makes or compares nodes, and so needs to know if it is trying.
    fn follow_attempt(&mut self, model: &mut Model, mark: Mark) {
        let Some(key) = &self.key else { return };
        let attempts = &mut model.lessons.attempts;
        let site = if let Mark::Start(site) = mark {
            Some(site)
        } else {
            self.site
        };
        let here = || {
            key.sites()
                .chain(site.map(|site| std::ptr::from_ref(site).addr()))
                .collect()
        };
        let attempt = &mut self.attempt;
        match mark {
            Mark::Start(_) => attempt.pass(attempts.point(Origin::Process, here())),
            Mark::Ahead { in_loop } => {
                if !in_loop {
                    attempt.pass(attempts.point(Origin::Announcement, here()));
                }
                attempt.announce(attempts, in_loop);
            }
            Mark::Enter => attempt.enter(attempts),
            Mark::NoneAhead => {
                let point = attempts.point(Origin::Withdrawal, here());
                attempt.withdraw(attempts, point);
            }
            Mark::Followed(starts) => attempt.follow(starts),
            Mark::Leave => {
                let point = attempts.point(Origin::Section, here());
                attempt.resume(attempts, point);
            }
            Mark::Rest => attempt.rest(attempts),
            Mark::Rested => {
                let point = attempts.point(Origin::Rest, here());
                attempt.resume(attempts, point);
            }
            Mark::Loop { holds } => {
                let top = attempts.point(Origin::Round, here());
                attempt.start_loop(attempts, top, holds);
            }
            Mark::Round => attempt.start_round(attempts),
            Mark::LoopEnd if attempt.end_loop(attempts) => {
                attempt.pass(attempts.point(Origin::Section, here()))
            }
            _ => {}
        }
    }
}
