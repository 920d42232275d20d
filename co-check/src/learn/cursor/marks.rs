//! The marks that the properties speak of. They become flags on the process's next node.

use cobegin_runtime::seam::{ClaimKind, Mark, Mode, Section, Site};

use super::statement::Statement;
use crate::input::options::Rules;
use crate::learn::key::Key;
use crate::model::attempts::{Attempt, Attempts, Origin};
use crate::model::{ActorId, Doing, Flags, Goal, GoalSet, Labels, Model, Node, Op, Presence, Stay};

/// What the marks that a process has passed say of it.
pub struct Marks {
    stays: Vec<Stay>,
    /// The statement of each of those.
    entrances: Vec<Option<&'static Site>>,
    pause: Option<&'static Site>,
    /// What they have said of its sections since its last step.
    presence: Presence,
    /// The flags that they have set since its last step.
    flags: Flags,
    attempt: Attempt,
    /// For each loop that it is in: whether that is known to hold a critical section.
    loops: Vec<bool>,
    pending: GoalSet,
    met: GoalSet,
    /// Whether its last step was its arrival.
    has_just_arrived: bool,
}

impl Marks {
    pub(super) fn new() -> Marks {
        Marks {
            stays: Vec::new(),
            entrances: Vec::new(),
            pause: None,
            presence: Presence::default(),
            flags: Flags::EMPTY,
            attempt: Attempt::default(),
            loops: Vec::new(),
            pending: GoalSet::EMPTY,
            met: GoalSet::EMPTY,
            has_just_arrived: false,
        }
    }

    /// The sections that it has entered and not left, the outermost first.
    pub fn stays(&self) -> &[Stay] {
        &self.stays
    }

    /// The `critical` or `noncritical` that it has passed since its last step, and so is still in.
    pub fn pause(&self) -> Option<&'static Site> {
        self.pause
    }

    /// The goals that it is on its way to.
    pub fn pending(&self) -> GoalSet {
        self.pending
    }

    /// The goals that it has met since its last step.
    pub fn met(&self) -> GoalSet {
        self.met
    }

    pub fn doing(&mut self) -> &mut Doing {
        &mut self.presence.doing
    }

    pub fn labels(&mut self) -> &mut Labels {
        &mut self.presence.labels
    }

    pub fn has_just_arrived(&self) -> bool {
        self.has_just_arrived
    }

    pub fn may_rest(&self) -> bool {
        self.flags.has(Flags::MAY_REST)
    }

    /// Whether its innermost loop is known to hold a critical section.
    pub fn loop_holds_section(&self) -> bool {
        self.loops.last() == Some(&true)
    }

    /// Whether it has passed through a section and taken no step since.
    pub fn is_leaving(&self) -> bool {
        let mut inside = self.presence.inside.iter();
        inside.any(|stay| !self.stays.contains(stay))
    }

    /// The flags of a node for `op` that do not depend on what lies ahead or on the key.
    pub fn flags_at(&self, op: Op) -> Flags {
        if op == Op::Done {
            self.flags & Flags::ENTERED
        } else {
            self.flags
        }
    }

    /// The sections of a node for `op`, as far as [`Self::flags_at`] has flags for them.
    pub fn presence_at(&self, model: &Model, op: Op) -> Presence {
        let mut presence = self.presence.clone();
        if op == Op::Done {
            presence.inside.clear();
            presence.doing = Doing::default();
            presence.labels = Labels::default();
        }
        presence.is_followed = model.lessons.has_named_sections() && self.attempt.is_followed();
        presence
    }

    /// The flags that say whether the process is trying, for a node that starts a step with `op`.
    pub(super) fn attempt_at(&mut self, model: &mut Model, op: Op) -> Flags {
        self.attempt.step(&mut model.lessons.attempts);
        let has_other_sections =
            !self.flags.has(Flags::INSIDE) || model.lessons.has_named_sections();
        let may_try = op != Op::Done && has_other_sections;
        if !may_try || !self.attempt.is_trying(&mut model.lessons.attempts) {
            Flags::EMPTY
        } else if self.attempt.has_stepped || matches!(op, Op::Begin(kind) if kind.may_wait()) {
            Flags::TRYING | Flags::REQUESTED
        } else {
            Flags::TRYING
        }
    }

    /// The process passes a node that starts a step.
    pub(super) fn start_step(&mut self, attempts: &mut Attempts, node: &Node) {
        self.flags = if self.stays.is_empty() {
            Flags::EMPTY
        } else {
            Flags::INSIDE
        };
        self.has_just_arrived = self.presence.doing.is_away();
        self.presence.start_step(&self.stays);
        self.pause = None;
        self.met = GoalSet::EMPTY;
        self.attempt.step(attempts);
        // To arrive, or to wake up in `noncritical`, is no step of the entry protocol.
        let wakes_up = node.op == Op::Idle && node.flags.has(Flags::MAY_REST);
        self.attempt.has_stepped =
            node.flags.has(Flags::TRYING) && !wakes_up && !self.has_just_arrived;
    }

    /// Notes what a mark means for the next node's flags, and for the model.
    pub(super) fn flag(
        &mut self,
        model: &mut Model,
        mark: Mark<'_>,
        actor: ActorId,
        statement: &Statement,
    ) {
        model.coverage.has_critical |= matches!(
            mark,
            Mark::Enter(..) | Mark::Ahead { .. } | Mark::Loop { holds: true }
        );
        match mark {
            Mark::Enter(section, mode) => self.enter(model, section, mode, statement),
            Mark::Leave => self.leave(model, statement),
            Mark::Rest => {
                self.flags |= Flags::MAY_REST;
                self.pause = statement.site();
            }
            Mark::Loop { holds } => self.loops.push(holds),
            Mark::LoopEnd => _ = self.loops.pop(),
            Mark::Endless if model.actors.is_daemon(actor) => {}
            Mark::Endless => model.coverage.add_endless(actor),
            Mark::LeadsTo { from, to } => model
                .lessons
                .add_goal(Goal { from, to }, model.coverage.points()),
            Mark::DefaultEntry => model.coverage.has_default_entry = true,
            Mark::Reach(point) => self.reach(model, point),
            Mark::Claims(claims) => {
                model.coverage.add_claims(claims);
                for claim in claims {
                    if let ClaimKind::Section(name) = claim.kind {
                        model.sections.add_name(name);
                        model.lessons.note_named_section();
                    }
                }
            }
            Mark::Start(_)
            | Mark::Call
            | Mark::Return
            | Mark::Ahead { .. }
            | Mark::NoneAhead
            | Mark::Followed
            | Mark::FollowedEnd
            | Mark::Round
            | Mark::Rested
            | Mark::Label(_)
            | Mark::LabelEnd(_)
            | Mark::Work(_)
            | Mark::LastStep
            | Mark::WorkEnd(_)
            | Mark::OtherWork
            | Mark::Arrive { .. } => {}
        }
    }

    fn enter(
        &mut self,
        model: &mut Model,
        section: Section<'_>,
        mode: Mode,
        statement: &Statement,
    ) {
        if !section.name.is_empty() {
            model.lessons.note_named_section();
        }
        let stay = model.sections.stay(section, mode);
        self.flags |= Flags::INSIDE | Flags::ENTERED;
        self.stays.push(stay);
        self.entrances.push(statement.site());
        self.pause = None;
        self.presence.enter(stay);
        self.presence.has_arrived |=
            model.lessons.has_named_sections() && !self.attempt.is_followed();
    }

    fn leave(&mut self, model: &Model, statement: &Statement) {
        self.stays.pop();
        let entrance = self.entrances.pop().flatten();
        if statement.action().is_none() {
            self.pause = entrance;
        }
        self.loops.fill(true);
        // A section inside an atomic action is over when the action is.
        if statement.action().is_some() && model.settings.rules == Rules::Current {
            let inside = &mut self.presence.inside;
            inside.retain(|stay| self.stays.contains(stay));
            if inside.is_empty() {
                self.flags = self.flags.without(Flags::INSIDE);
            }
        }
    }

    fn reach(&mut self, model: &mut Model, point: &'static str) {
        model.coverage.add_point(point);
        let goals = model.lessons.goals.iter().take(GoalSet::CAPACITY);
        for (index, goal) in goals.enumerate() {
            if goal.to == point {
                self.met.insert(index);
                self.pending.remove(index);
            }
            if goal.from == point {
                self.pending.insert(index);
            }
        }
    }

    /// Notes what a mark means for the attempt to enter.
    pub(super) fn follow_attempt(
        &mut self,
        model: &mut Model,
        mark: Mark<'_>,
        key: &Key,
        statement: &Statement,
    ) {
        let has_names = model.lessons.has_named_sections();
        let attempts = &mut model.lessons.attempts;
        let site = if let Mark::Start(site) = mark {
            Some(site)
        } else {
            statement.site()
        };
        let here = || {
            key.sites()
                .chain(site.map(|site| std::ptr::from_ref(site).addr()))
                .collect()
        };
        let attempt = &mut self.attempt;
        match mark {
            Mark::Start(_) => attempt.pass(attempts.point(Origin::Process, here())),
            Mark::Ahead { in_loop: true } => attempt.announce_in_loop(attempts),
            Mark::Ahead { in_loop: false } => {
                attempt.pass(attempts.point(Origin::Announcement, here()));
                attempt.announce(attempts);
            }
            Mark::Enter(..) => {
                attempt.enter(attempts);
                if has_names {
                    attempt.pass(attempts.point(Origin::Entry, here()));
                }
            }
            Mark::NoneAhead => {
                let point = attempts.point(Origin::Withdrawal, here());
                attempt.withdraw(attempts, point);
            }
            Mark::Followed => attempt.start_followed(),
            Mark::FollowedEnd => attempt.end_followed(),
            Mark::Leave => {
                if self.stays.is_empty() {
                    attempt.leave();
                }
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
