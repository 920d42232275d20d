//! Where steps begin, and the steps that the user did not write.

use cobegin_runtime::seam::{Exposure, Fence, Kind, Mark};

use super::state::Request;
use super::{Going, Replay};
use crate::input::options::{Grain, Rules};
use crate::learn::cursor::Step;
use crate::model::{CellId, Op, Place};

impl Replay<'_> {
    pub(super) fn has_current_rules(&self) -> bool {
        self.settings.rules == Rules::Current
    }

    pub(super) fn is_relaxed(&self) -> bool {
        self.settings.memory.buffers_stores()
    }

    pub(super) fn is_in_action(&self) -> bool {
        self.cursor(|cursor| cursor.statement.action().is_some())
    }

    /// Whether any process can see the cell. One that was declared after a replay stopped does not
    /// exist, and counts as open.
    pub(super) fn exposure_of(&self, cell: CellId) -> Exposure {
        let state = self.state.borrow();
        state
            .model
            .cells
            .get(cell)
            .map_or(Exposure::Open, |cell| cell.exposure)
    }

    /// The step of an action here. Inside an assertion, it begins that one's step.
    pub(super) fn step_here(&self) -> Going<Step> {
        if !self.is_in_action() {
            return Ok(Step::New);
        }
        if let Some(place) = self.cursor(|cursor| cursor.statement.begin_assertion()) {
            self.act(
                Request::Op(Op::Begin(Kind::Assert)),
                Step::New,
                Some(&|| place.clone()),
            )?;
        }
        Ok(Step::Same)
    }

    pub(super) fn step_of_access(&self, cell: CellId) -> Going<Step> {
        let is_seen = self.exposure_of(cell) == Exposure::Open || self.has_fresh_label();
        let is_new = is_seen && self.step_here()? == Step::New && !self.continues_statement();
        Ok(if is_new { Step::New } else { Step::Same })
    }

    /// Whether an access here joins the step of its statement's earlier ones.
    pub(super) fn continues_statement(&self) -> bool {
        self.settings.grain == Grain::Statement
            && self.cursor(|cursor| {
                cursor.statement.has_accessed() && cursor.statement.site().is_some()
            })
    }

    /// Notes a store that may wait in the process's buffer.
    pub(super) fn note_store(&self, cell: CellId) {
        if self.is_relaxed() && self.exposure_of(cell) == Exposure::Open {
            let action = self.cursor(|cursor| cursor.statement.action());
            let is_direct =
                action.is_some_and(|kind| kind.synchronises() || !self.has_current_rules());
            if !is_direct {
                self.cursor(|cursor| cursor.note_buffered());
            }
        }
    }

    /// A step that the user did not write, shown as `text` at the current statement's line.
    pub(super) fn implied(&self, op: Op, text: &str) -> Going {
        let place = || Place {
            text: text.to_owned(),
            ..self.statement_place()
        };
        self.act(Request::Op(op), self.step_here()?, Some(&place))
            .map(drop)
    }

    /// Starting, joining and ending synchronise, so the process's stores must reach memory first.
    pub(super) fn drain(&self) -> Going {
        if self.cursor(|cursor| cursor.has_buffered()) {
            self.cursor(|cursor| cursor.note_drained());
            self.implied(Op::Fence(Fence::Full), "synchronises")?;
        }
        Ok(())
    }

    /// A declaration is no fence, but it was in the first release.
    pub(super) fn drain_for_declaration(&self) -> Going {
        if !self.has_current_rules() {
            self.drain()?;
        }
        Ok(())
    }

    pub(super) fn before_parting(&self) -> Going {
        self.leave_points()?;
        self.leave_critical()?;
        self.drain()
    }

    /// Leaving the critical section is part of the next step, unless there is none to carry it.
    pub(super) fn leave_critical(&self) -> Going {
        if self.cursor(|cursor| cursor.marks.is_leaving()) && !self.is_in_action() {
            self.implied(Op::Idle, "leaves the critical section")?;
        }
        Ok(())
    }

    /// A process may rest until its next step, so what must not happen before that needs one.
    pub(super) fn wake(&self) -> Going {
        if self.cursor(|cursor| cursor.marks.may_rest()) {
            self.implied(Op::Idle, "leaves the noncritical section")?;
        }
        Ok(())
    }

    /// Takes the steps that must separate a mark from the one before it.
    pub(super) fn step_before(&self, mark: Mark<'_>) -> Going {
        match mark {
            Mark::Reach(_) if self.has_current_rules() => self.wake(),
            Mark::Enter(section, mode) if self.has_current_rules() && self.is_in_action() => {
                self.step_here()?;
                let stay = self.state.borrow_mut().model.sections.stay(section, mode);
                self.act_on(Op::Visit(stay), Step::Same).map(drop)
            }
            Mark::Enter(..) => self.wake(),
            Mark::Rest => self.leave_critical(),
            Mark::Round if self.cursor(|cursor| cursor.marks.loop_holds_section()) => {
                self.leave_critical()
            }
            Mark::Ahead { in_loop: false } if !self.has_current_rules() => self.leave_critical(),
            _ => Ok(()),
        }
    }
}
