//! The marks that the properties speak of. They become flags on the process's next node.

use cobegin_runtime::seam::{ClaimKind, Mark, Mode, Section};

use super::Cursor;
use crate::input::options::Rules;
use crate::model::attempts::Origin;
use crate::model::{Flags, Goal, GoalSet, Model};

impl Cursor {
    pub fn pass_mark(&mut self, model: &mut Model, mark: Mark<'_>) {
        self.flag(model, mark);
        self.follow_attempt(model, mark);
    }

    fn flag(&mut self, model: &mut Model, mark: Mark<'_>) {
        model.sightings.has_critical |= matches!(
            mark,
            Mark::Enter(..) | Mark::Ahead { .. } | Mark::Loop { holds: true }
        );
        match mark {
            Mark::Enter(section, mode) => self.enter(model, section, mode),
            Mark::Leave => self.leave(model),
            Mark::Rest => self.flags |= Flags::MAY_REST,
            Mark::Loop { holds } => self.loops.push(holds),
            Mark::LoopEnd => _ = self.loops.pop(),
            Mark::Endless => {
                model.sightings.has_endless_process |= !model.actors.is_daemon(self.actor)
            }
            Mark::LeadsTo(from, to) => model
                .lessons
                .add_goal(Goal { from, to }, model.sightings.points()),
            Mark::DefaultEntry => model.sightings.has_default_entry = true,
            Mark::Reach(point) => self.reach(model, point),
            Mark::Claims(claims) => {
                model.sightings.add_claims(claims);
                for claim in claims {
                    if let ClaimKind::Section(name) = claim.kind {
                        model.sections.add_name(name);
                        model.lessons.note_named_section();
                    }
                }
            }
            Mark::Start(_)
            | Mark::Ahead { .. }
            | Mark::NoneAhead
            | Mark::Followed
            | Mark::FollowedEnd
            | Mark::Round
            | Mark::Rested => {}
        }
    }

    fn enter(&mut self, model: &mut Model, section: Section<'_>, mode: Mode) {
        if !section.name.is_empty() {
            model.lessons.note_named_section();
        }
        let stay = model.sections.stay(section, mode);
        self.flags |= Flags::INSIDE | Flags::ENTERED;
        self.stays.push(stay);
        self.presence.enter(stay);
        self.presence.has_arrived |=
            model.lessons.has_named_sections() && !self.attempt.is_followed();
    }

    fn leave(&mut self, model: &Model) {
        self.stays.pop();
        self.loops.fill(true);
        // A section inside an atomic action is over when the action is.
        if self.action.is_some() && model.settings.rules == Rules::Current {
            let inside = &mut self.presence.inside;
            inside.retain(|stay| self.stays.contains(stay));
            if inside.is_empty() {
                self.flags = self.flags.without(Flags::INSIDE);
            }
        }
    }

    fn reach(&mut self, model: &mut Model, point: &'static str) {
        model.sightings.add_point(point);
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

    /// Only a process that has a key makes or compares nodes, and so needs to know if it is trying.
    fn follow_attempt(&mut self, model: &mut Model, mark: Mark<'_>) {
        let Some(key) = &self.key else { return };
        let has_names = model.lessons.has_named_sections();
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
