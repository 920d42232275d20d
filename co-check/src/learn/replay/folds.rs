//! Hands each fold to the process's key, and notes what it says of statements, calls and loops.

use cobegin_runtime::fold::foreign;
use cobegin_runtime::seam::{Fold, Obstacle, Part, Refusal, Site};

use super::state::State;
use super::{Going, Replay};
use crate::input::options::Rules;
use crate::learn::Learner;
use crate::learn::cursor::{Cursor, Purpose};
use crate::model::Op;

/// The most rounds that a loop may take without a step.
const LONGEST_LOOP: u64 = 5_000_000;

impl Replay<'_> {
    /// Returns the key's length.
    pub(super) fn apply_fold(&self, fold: Fold<'_>) -> Going<usize> {
        // The state is borrowed while a value's own `Debug` or `Clone` runs, which may be a
        // procedure.
        let Ok(mut state) = self.state.try_borrow_mut() else {
            return Ok(0);
        };
        if self.is_leaving() || self.ignores(fold) {
            return Ok(0);
        }
        let length = record(&mut state, fold);
        drop(state);
        self.refuse_foreign()?;
        match fold {
            Fold::Head { .. } => self.loop_head()?,
            // Each call and each round of a `for` has one of these, even if it takes no step.
            Fold::Mark | Fold::Turn(_) => self.report_in()?,
            _ => {}
        }
        Ok(length)
    }

    /// The process has run its last statement, whose pins nothing can lift any more.
    pub(super) fn end_last_statement(&self) -> Going {
        {
            let state = &mut *self.state.borrow_mut();
            if let Some(key) = &mut state.running.top().key {
                key.note_foreign(&state.learner.symbols, 0);
            }
        }
        self.refuse_foreign()
    }

    fn refuse_foreign(&self) -> Going {
        let pin = self.cursor(|cursor| cursor.key.as_ref()?.foreign);
        if let Some((name, path)) = pin.and_then(|pin| Some((pin.name, pin.foreign?))) {
            let actor = self.cursor(|cursor| cursor.actor);
            let reason = foreign::refusal(self.state.borrow().model.name(actor), name, path);
            return Err(self.give_up(reason));
        }
        Ok(())
    }

    fn ignores(&self, fold: Fold<'_>) -> bool {
        match fold {
            Fold::Set(..)
            | Fold::Lend(..)
            | Fold::Invoke(..)
            | Fold::Offer(..)
            | Fold::Pin(_)
            | Fold::MayMove { .. } => self.settings.folding.forgets_changes,
            Fold::Statement(_) => self.settings.rules == Rules::FirstRelease,
            _ => false,
        }
    }

    /// Notices a loop that goes round without a step: if its state repeats, that is a step.
    fn loop_head(&self) -> Going {
        self.report_in()?;
        let repeats = {
            let state = &mut *self.state.borrow_mut();
            // An interpreter's round takes as long as an action.
            state.learner.work += u64::from(self.settings.is_listing);
            state.running.top().goes_round(&mut state.learner.symbols)
        };
        let is_endless = repeats || self.cursor(|cursor| cursor.since_step.rounds()) > LONGEST_LOOP;
        if repeats && !self.is_in_action() {
            self.implied(Op::Idle, "goes round a loop that reads no shared variable")?;
        } else if is_endless && let Some(site) = self.cursor(|cursor| cursor.statement.site()) {
            let Site {
                file, line, text, ..
            } = site;
            let text = format!(
                "the loop at {file}:{line} (`{text}`) goes round without a step and does not end; \
                 give it an exit, or let it read a shared variable outside any atomic action"
            );
            return Err(self.give_up(Refusal::of_line(Obstacle::EndlessStep, *line, text)));
        }
        Ok(())
    }
}

fn record(state: &mut State<'_>, fold: Fold<'_>) -> usize {
    let cursor = state.running.top();
    let length = match &mut cursor.key {
        Some(key) => key.fold(&mut state.learner.symbols, fold),
        None => 0,
    };
    let is_new = cursor.script.has_arrived_to(Purpose::Learn);
    match fold {
        Fold::At { position, .. } | Fold::Head { position, .. } => {
            cursor.lengths.start_statement(position);
        }
        Fold::Turn(position) => cursor
            .lengths
            .start_round(position, cursor.statement.site()),
        _ => {}
    }
    match fold {
        Fold::At { site, .. } | Fold::Head { site, .. } | Fold::Statement(site) => {
            cursor.statement.start(site);
            if is_new {
                state.model.coverage.add_statement(site);
            }
            if is_new && let Fold::Head { position, .. } = fold {
                state
                    .learner
                    .growth_mut(cursor.actor)
                    .note_loop(site, position);
            }
        }
        Fold::Receive { call, slot: None } => state.model.coverage.add_call(call.function),
        Fold::Set(part, _) | Fold::Lend(part, _) | Fold::Invoke(part, _) | Fold::Offer(part, _)
            if cursor.since_step.rounds() < 100 =>
        {
            note_change(cursor, state.learner, part, is_new);
        }
        _ => {}
    }
    length
}

/// Keeps what a report needs to say which local grows. The process `is_learning` or on its way.
fn note_change(cursor: &mut Cursor, learner: &mut Learner, part: Part, is_learning: bool) {
    let key = cursor.key.as_ref();
    let Some((slot, is_exact)) = key.and_then(|key| key.slot(&learner.symbols, part.slot)) else {
        return;
    };
    let is_piling_up = cursor.lengths.count_change(part.slot, is_exact);
    if is_learning && is_exact {
        learner.growth_mut(cursor.actor).note_value(part.name, slot);
    } else if is_learning && is_piling_up {
        learner.growth_mut(cursor.actor).unrecorded = Some(part.name);
    }
}
