//! Shortens a history that breaks a safety property, where no breadth-first search has found it.
//!
//! It leaves out the last steps of one process, or a run of steps, and tries what is left. A step
//! that can no longer be taken is skipped. If the property is still broken, that is the new
//! history.

use super::walker::{Budget, Walker};
use crate::graph::Mover;
use crate::input::limits::Halt;

use crate::machine::{Facts, Machine, Pick};

struct Shortener<'m, 'a, F> {
    walker: Walker<'m, 'a>,
    is_bad: F,
    best: Vec<Pick>,
}

/// A history that is no longer than `picks` and also ends in a state that `is_bad` accepts.
pub fn shorten(
    machine: &mut Machine<'_>,
    picks: Vec<Pick>,
    budget: Budget,
    is_bad: impl FnMut(&Walker<'_, '_>, Facts) -> bool,
) -> Result<Vec<Pick>, Halt> {
    let mut shortener = Shortener {
        walker: Walker::new(machine, budget)?,
        is_bad,
        best: picks,
    };
    match shortener.run() {
        Ok(()) | Err(Halt::Limit(_)) => Ok(shortener.best),
        Err(refusal) => Err(refusal),
    }
}

impl<F: FnMut(&Walker<'_, '_>, Facts) -> bool> Shortener<'_, '_, F> {
    fn run(&mut self) -> Result<(), Halt> {
        loop {
            let before = self.best.len();
            let mut movers: Vec<Mover> = self.best.iter().map(|pick| pick.mover).collect();
            movers.sort_unstable();
            movers.dedup();
            for &mover in movers.iter().rev() {
                self.stop_early(mover)?;
            }
            self.cut_runs()?;
            if self.best.len() == before {
                return Ok(());
            }
        }
    }

    fn stop_early(&mut self, mover: Mover) -> Result<(), Halt> {
        let own = |picks: &[Pick]| -> Vec<usize> {
            (0..picks.len())
                .filter(|&index| picks[index].mover == mover)
                .collect()
        };
        let mut cut = own(&self.best).len();
        while cut > 0 {
            let steps = own(&self.best);
            let first = steps.get(steps.len().saturating_sub(cut)).copied();
            let is_cut = |index, pick: Pick| {
                pick.mover == mover && first.is_some_and(|first| index >= first)
            };
            if first.is_none() || !self.try_without(is_cut)? {
                cut /= 2;
            }
        }
        Ok(())
    }

    fn cut_runs(&mut self) -> Result<(), Halt> {
        let mut length = self.best.len() / 2;
        while length > 0 {
            let mut start = 0;
            while start < self.best.len() {
                if !self.try_without(|index, _| (start..start + length).contains(&index))? {
                    start += length;
                }
            }
            // A round of a loop has any length, so each of the short ones is tried.
            length = if length > 16 { length / 2 } else { length - 1 };
        }
        Ok(())
    }

    /// Tells whether the history has become shorter.
    fn try_without(&mut self, is_cut: impl Fn(usize, Pick) -> bool) -> Result<bool, Halt> {
        let walker = &mut self.walker;
        walker.restart();
        let mut rest = self
            .best
            .iter()
            .enumerate()
            .filter(|&(index, &pick)| !is_cut(index, pick));
        loop {
            let facts = walker.look()?;
            if (self.is_bad)(walker, facts) {
                break;
            }
            match rest.find_map(|(_, &pick)| walker.successors.position(pick)) {
                Some(position) => walker.take(position),
                None => return Ok(false),
            }
        }
        let is_shorter = walker.picks.len() < self.best.len();
        if is_shorter {
            self.best.clone_from(&walker.picks);
        }
        Ok(is_shorter)
    }
}
