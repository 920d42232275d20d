//! A borrow of a shared value that lasts while its process takes steps, as in
//! `for flag in flags.iter_mut() { *flag = true; V(go); }`.
//!
//! The changes go to a copy, which is stored only when the borrow ends. That is exact if nobody
//! else looks at the variable meanwhile, as under a lock. So the variable has no value from the
//! first of those steps, and a process that loads it then has the check refused.

use cobegin_runtime::data::place::loan::read_too_early;
use cobegin_runtime::seam::Kind;
use cobegin_runtime::seam::{Obstacle, Refusal};

use super::state::Request;
use super::{Going, Replay, Stop};
use crate::learn::cursor::Step;
use crate::model::{CellId, Op};

impl Replay<'_> {
    /// The process is about to do this, which may end a borrow or be a step during one.
    pub(super) fn withdraw_lent(&self, request: Request<'_>, step: Step) -> Going {
        let lent = self.cursor(|cursor| {
            if let Request::Store(stored, ..) = request {
                cursor.lent.retain(|&cell| cell != stored);
            }
            // A step on a modelled processor starts before it is known to be the store.
            let is_step = step == Step::New
                && !matches!(request, Request::Op(Op::Begin(Kind::Access) | Op::Fail(_)));
            (is_step && !cursor.lent.is_empty()).then(|| std::mem::take(&mut cursor.lent))
        });
        for cell in lent.into_iter().flatten() {
            self.act_on(Op::Free(cell), Step::Same)?;
        }
        Ok(())
    }

    /// The process has loaded a cell that has no value.
    pub(super) fn refuse_absent(&self, cell: CellId) -> Stop {
        let actor = self.cursor(|cursor| cursor.actor);
        let reason = {
            let model = &self.state.borrow().model;
            match model.cells[cell].lent_at {
                Some(site) => Refusal::of_line(
                    Obstacle::Borrowed,
                    site.line,
                    read_too_early(model.name(actor), site),
                ),
                None => Refusal::new(
                    Obstacle::HiddenState,
                    "a shared variable outlives one execution of the program; declare it inside \
                     the program, not in a static",
                ),
            }
        };
        self.give_up(reason)
    }
}
