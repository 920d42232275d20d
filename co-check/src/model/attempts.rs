//! When a process is trying to enter its critical section.
//!
//! That depends on where it is going, and must not depend on which procedure holds which mark. So
//! each place where an attempt might start is a *point*, told apart by the calls that lead to it,
//! and the checker collects what follows it. A point starts an attempt if some history goes from it
//! to `critical`. It also does if the text announces a `critical` and no history is diverted first,
//! since a process that never gets in is trying too.
//!
//! In `loop { P(job); think(); P(s); critical; }` the top of the loop is announced, but is diverted
//! by the `noncritical` in `think`. The end of that `noncritical` starts the attempt.

use crate::tables::{IdVec, Interner, define_ids};

define_ids! {
    PointId;
}

/// The kinds of place where an attempt might start.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Origin {
    Process,
    /// The top of a loop.
    Round,
    /// The end of a `noncritical`.
    Rest,
    /// The start of a section, inside which another may lie.
    Entry,
    /// The end of a `critical`, or of a loop that holds one.
    Section,
    /// A place with a `critical` ahead of it in its block.
    Announcement,
    /// A place with none ahead of it, where there was one before.
    Withdrawal,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Point {
    id: PointId,
    origin: Origin,
}

impl Point {
    /// Whether an attempt that starts here goes on at the top of a loop that holds a `critical`.
    /// What a process does before such a loop, or after its section, is no entry protocol.
    fn spans_rounds(self) -> bool {
        matches!(self.origin, Origin::Round | Origin::Rest)
    }
}

/// What is known of a point.
#[derive(Clone, Copy, Default)]
struct Evidence {
    enters: bool,
    is_announced: bool,
    is_diverted: bool,
    /// For the top of a loop: whether the loop holds a `critical`.
    holds: bool,
    /// The answers that this search has relied on.
    told_attempt: Option<bool>,
    told_holds: Option<bool>,
}

impl Evidence {
    fn is_attempt(self) -> bool {
        self.enters || self.is_announced && !self.is_diverted
    }
}

/// The evidence on all points of a program.
#[derive(Clone, Default)]
pub struct Attempts {
    points: Interner<PointId, (Origin, Vec<usize>)>,
    evidence: IdVec<PointId, Evidence>,
    have_changed: bool,
}

impl Attempts {
    /// Whether an answer that has been given is now known to be wrong.
    pub fn have_changed(&self) -> bool {
        self.have_changed
    }

    pub fn for_next_search(&self) -> Attempts {
        let untold = |evidence: &Evidence| Evidence {
            told_attempt: None,
            told_holds: None,
            ..*evidence
        };
        Attempts {
            points: self.points.clone(),
            evidence: self.evidence.iter().map(untold).collect(),
            have_changed: false,
        }
    }

    /// The point of this kind that the statements in `context` lead to.
    pub fn point(&mut self, origin: Origin, context: Vec<usize>) -> Point {
        let id = self.points.id(&(origin, context));
        self.evidence.get_or_default(id);
        Point { id, origin }
    }

    fn note(&mut self, point: Point, add: impl FnOnce(&mut Evidence)) {
        let evidence = &mut self.evidence[point.id];
        add(evidence);
        self.have_changed |= evidence
            .told_attempt
            .is_some_and(|told| told != evidence.is_attempt());
        self.have_changed |= evidence
            .told_holds
            .is_some_and(|told| told != evidence.holds);
    }

    fn is_attempt(&mut self, point: Point) -> bool {
        let evidence = &mut self.evidence[point.id];
        evidence.told_attempt = Some(evidence.is_attempt());
        evidence.is_attempt()
    }

    fn holds(&mut self, top: Point) -> bool {
        let evidence = &mut self.evidence[top.id];
        evidence.told_holds = Some(evidence.holds);
        evidence.holds
    }
}

/// One process's way among the points.
#[derive(Default)]
pub struct Attempt {
    /// The points that it has passed and whose outcome is open.
    open: Vec<Point>,
    /// Points from which it is not trying any more, but from which it may yet enter.
    withdrawn: Vec<Point>,
    /// Points before the loop whose round has just started. They lead to `critical` if that comes
    /// before any step, since then the entry protocol stands before the loop.
    before_loop: Vec<Point>,
    /// How many of the statements under way are followed by a `critical` in their blocks.
    followed: u32,
    /// The tops of the loops that it is in, the outermost first.
    loops: Vec<Point>,
    /// Whether it has taken a step of its present attempt.
    pub has_stepped: bool,
}

impl Attempt {
    pub fn is_trying(&self, attempts: &mut Attempts) -> bool {
        self.open.iter().any(|&point| attempts.is_attempt(point))
    }

    pub fn pass(&mut self, point: Point) {
        if !self.open.contains(&point) {
            self.open.push(point);
        }
    }

    fn end(&mut self) {
        self.open.clear();
        self.withdrawn.clear();
        self.before_loop.clear();
        self.has_stepped = false;
    }

    /// A `critical` lies ahead in the text.
    pub fn announce(&mut self, attempts: &mut Attempts) {
        for &point in &self.open {
            attempts.note(point, |evidence| evidence.is_announced = true);
        }
    }

    /// A `critical` lies ahead in the text, but in a loop of its own.
    pub fn announce_in_loop(&mut self, attempts: &mut Attempts) {
        for &point in &self.open {
            if point.spans_rounds() {
                attempts.note(point, |evidence| evidence.is_announced = true);
            }
        }
    }

    pub fn enter(&mut self, attempts: &mut Attempts) {
        let passed = self.open.iter().chain(&self.withdrawn);
        for &point in passed.chain(&self.before_loop) {
            attempts.note(point, |evidence| evidence.enters = true);
        }
        for &top in &self.loops {
            attempts.note(top, |evidence| evidence.holds = true);
        }
        self.end();
    }

    /// It has left all its sections, so none lies inside them any more.
    pub fn leave(&mut self) {
        for points in [&mut self.open, &mut self.withdrawn, &mut self.before_loop] {
            points.retain(|point| point.origin != Origin::Entry);
        }
    }

    /// Whether a statement is under way after which its block has a section.
    pub fn is_followed(&self) -> bool {
        self.followed > 0
    }

    /// A `noncritical` starts.
    pub fn rest(&mut self, attempts: &mut Attempts) {
        for &point in self.open.iter().chain(&self.before_loop) {
            attempts.note(point, |evidence| evidence.is_diverted = true);
        }
        self.end();
    }

    fn is_in_holding_loop(&self, attempts: &mut Attempts) -> bool {
        self.loops.iter().any(|&top| attempts.holds(top))
    }

    pub fn start_followed(&mut self) {
        self.followed += 1;
    }

    pub fn end_followed(&mut self) {
        self.followed = self.followed.saturating_sub(1);
    }

    /// A section of either kind ends. A `critical` lies ahead if one follows a statement under way,
    /// and after a `noncritical` also if a loop around it holds one.
    pub fn resume(&mut self, attempts: &mut Attempts, point: Point) {
        self.pass(point);
        if self.followed > 0 || point.origin == Origin::Rest && self.is_in_holding_loop(attempts) {
            attempts.note(point, |evidence| evidence.is_announced = true);
        }
    }

    /// The block has no `critical` ahead. Unless one around it has, the process is trying only if
    /// some history from here enters all the same.
    pub fn withdraw(&mut self, attempts: &mut Attempts, point: Point) {
        if self.followed == 0 && !self.is_in_holding_loop(attempts) {
            self.withdrawn.append(&mut self.open);
            self.withdrawn.dedup();
            self.pass(point);
        }
    }

    pub fn step(&mut self, attempts: &mut Attempts) {
        for point in self.before_loop.drain(..) {
            attempts.note(point, |evidence| evidence.is_diverted = true);
        }
    }

    /// A loop starts, whose text `holds` a `critical` or not.
    pub fn start_loop(&mut self, attempts: &mut Attempts, top: Point, holds: bool) {
        attempts.note(top, |evidence| evidence.holds |= holds);
        self.loops.push(top);
    }

    pub fn start_round(&mut self, attempts: &mut Attempts) {
        let Some(&top) = self.loops.last().filter(|&&top| attempts.holds(top)) else {
            return;
        };
        self.before_loop.append(&mut self.withdrawn);
        self.before_loop
            .extend(self.open.extract_if(.., |point| !point.spans_rounds()));
        self.pass(top);
    }

    /// A loop is left, in any way. Tells whether that has ended the attempt.
    pub fn end_loop(&mut self, attempts: &mut Attempts) -> bool {
        let holds = self.loops.pop().is_some_and(|top| attempts.holds(top));
        if holds {
            self.end();
        }
        holds
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn an_announced_point_is_an_attempt_until_it_is_diverted() {
        let mut attempts = Attempts::default();
        let start = attempts.point(Origin::Process, vec![1]);
        let mut attempt = Attempt::default();
        attempt.pass(start);
        attempt.announce(&mut attempts);
        assert!(attempt.is_trying(&mut attempts) && !attempts.have_changed());
        attempt.rest(&mut attempts);
        assert!(attempts.have_changed());

        let mut attempts = attempts.for_next_search();
        attempt.pass(start);
        assert!(!attempt.is_trying(&mut attempts) && !attempts.have_changed());
    }

    #[test]
    fn a_loop_counts_once_a_history_has_entered_inside_it() {
        let mut attempts = Attempts::default();
        let top = attempts.point(Origin::Round, vec![1]);
        let mut searches = Vec::new();
        while searches.is_empty() || attempts.have_changed() {
            attempts = attempts.for_next_search();
            let mut attempt = Attempt::default();
            attempt.start_loop(&mut attempts, top, false);
            attempt.start_round(&mut attempts);
            searches.push(attempt.is_trying(&mut attempts));
            attempt.enter(&mut attempts);
        }
        assert_eq!(
            (searches.first(), searches.last()),
            (Some(&false), Some(&true))
        );
    }
}
