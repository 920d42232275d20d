//! The labels that formulas name, and the formulas that a macro states.
//!
//! A formula sees only the states between steps. So a process must stand at each such label in some
//! state, and gets an idle step where its statement has none. Other labels change nothing.

use cobegin_runtime::seam::{Claim, ClaimKind, Mark, Obstacle, Refusal};

use crate::learn::replay::{Going, Replay};
use crate::model::Op;

impl Replay<'_> {
    /// Whether the process has come to a label, and no state has shown it there.
    pub(in crate::learn::replay) fn has_fresh_label(&self) -> bool {
        self.cursor(|cursor| !cursor.marks.labels().fresh.is_empty())
    }

    /// A `reach` counts until the next step, unless there is none, or it may never be taken.
    pub(in crate::learn::replay) fn leave_points(&self) -> Going {
        let point = self.cursor(|cursor| {
            let labels = cursor.marks.labels();
            labels
                .fresh
                .iter()
                .copied()
                .find(|point| !labels.open.contains(point))
        });
        point.map_or(Ok(()), |point| {
            self.go_past(&format!("goes on from {point}"))
        })
    }

    /// Takes a step that is shown as this text, unless the one out of `noncritical` will do.
    fn go_past(&self, text: &str) -> Going {
        self.wake()?;
        if self.has_fresh_label() {
            self.implied(Op::Idle, text)?;
        }
        Ok(())
    }

    /// Takes the steps that a mark needs, and notes where the process is after it.
    pub(in crate::learn::replay) fn follow_labels(&self, mark: Mark<'_>) -> Going {
        let watched = &self.program.watched;
        match mark {
            Mark::Label(label) | Mark::Reach(label) if watched.has_label(label) => {
                self.come_to(label)?;
                if matches!(mark, Mark::Label(_)) {
                    self.cursor(|cursor| cursor.marks.labels().open.push(label));
                }
            }
            Mark::LabelEnd(label) if watched.has_label(label) => {
                if self.cursor(|cursor| cursor.marks.labels().fresh.contains(&label)) {
                    self.go_past(&self.statement_place().text)?;
                }
                self.cursor(|cursor| cursor.marks.labels().open.pop());
            }
            Mark::Rest => self.leave_points()?,
            Mark::Claims(claims) => self.require_formulas(claims)?,
            _ => {}
        }
        Ok(())
    }

    fn come_to(&self, label: &'static str) -> Going {
        if self.is_in_action() {
            let line = self.statement_place().line;
            let text = format!(
                "a formula names `{label}`, which on line {line} is inside an atomic action, so \
                 nobody is ever at it; put it before that action"
            );
            return Err(self.give_up(Refusal::of_line(Obstacle::WrongProperty, line, text)));
        }
        self.leave_points()?;
        self.wake()?;
        self.leave_critical()?;
        self.cursor(|cursor| cursor.marks.labels().fresh.push(label));
        Ok(())
    }

    /// Gives up if the text states a formula that the search has not known from its start.
    fn require_formulas(&self, claims: &'static [Claim]) -> Going {
        let mut stated = self.program.stated.borrow_mut();
        let known = stated.len();
        for claim in claims {
            if let ClaimKind::Temporal(text) = claim.kind
                && !self.program.claims.has_formula(text)
            {
                stated.push((text, claim.site));
            }
        }
        if stated.len() == known {
            return Ok(());
        }
        let text = "the program states a formula in one search and not in another";
        Err(self.give_up(Refusal::new(Obstacle::WrongProperty, text)))
    }
}
