//! The steps that claims add: arrivals, and the starts and ends of actions.
//!
//! A listing says where those are, by marks. In Rust the actions are the sections. `labels` adds
//! the steps of formulas.

mod labels;

use cobegin_claims::Value;
use cobegin_runtime::seam::{Mark, Obstacle, Operand, Refusal, Section};

use super::state::Request;
use super::{Going, Replay};
use crate::learn::cursor::Step;
use crate::model::{ActorId, Deed, Doing, Occurrence, Op, Place, Work};

fn value(operand: &Operand<'_>) -> Value {
    match *operand {
        Operand::Number(number) => Value::Number(number),
        Operand::Text(text) => Value::Text(text.to_owned()),
        Operand::Unknown => Value::Unknown,
    }
}

impl Replay<'_> {
    fn doing<R>(&self, with: impl FnOnce(&mut Doing) -> R) -> R {
        self.cursor(|cursor| with(cursor.marks.doing()))
    }

    fn watches_sections(&self) -> bool {
        !self.settings.is_listing && !self.program.claims.all.is_empty()
    }

    /// Takes the steps that come just before a mark is passed.
    pub(super) fn work_before(&self, mark: Mark<'_>) -> Going {
        match mark {
            Mark::Work(work) if self.is_in_action() => self.refuse_atomic(work.text, work.is_named),
            Mark::Work(work) => {
                let deed = Deed {
                    work: Work::Numbered(work.number),
                    arguments: work.arguments.iter().map(value).collect(),
                };
                self.start_work(&deed, work.text, work.has_start)
            }
            Mark::LastStep | Mark::WorkEnd(_) | Mark::Arrive { .. } if self.is_in_action() => {
                Ok(())
            }
            Mark::LastStep => {
                self.doing(|doing| doing.next = doing.inside.last().copied().map(Occurrence::End));
                Ok(())
            }
            Mark::WorkEnd(text) => self.end_work(text),
            Mark::OtherWork | Mark::Enter(..) | Mark::Rest => {
                self.doing(|doing| doing.is_unserved = false);
                Ok(())
            }
            Mark::Arrive { line, needs_work } => self.arrive(Some(line), needs_work),
            Mark::Leave if self.watches_sections() && !self.is_in_action() => self.leave_section(),
            _ => Ok(()),
        }
    }

    /// Takes those that come just after it.
    pub(super) fn work_after(&self, mark: Mark<'_>) -> Going {
        match mark {
            _ if !self.watches_sections() => Ok(()),
            Mark::Enter(section, _) => self.enter_section(section),
            Mark::Round
                if self.program.needs.arrivals
                    && !self.is_in_action()
                    && self.cursor(|cursor| cursor.marks.loop_holds_section()) =>
            {
                self.arrive(Some(self.statement_place().line), true)
            }
            _ => Ok(()),
        }
    }

    /// Any process of a Rust program may turn out to be a client.
    pub(super) fn arrive_at_first(&self) -> Going {
        let actor = self.cursor(|cursor| cursor.actor);
        let may_be_client = self.watches_sections()
            && self.program.needs.arrivals
            && actor != ActorId::MAIN
            && !self.state.borrow().model.actors.is_observer(actor);
        if may_be_client {
            self.arrive(None, true)
        } else {
            Ok(())
        }
    }

    /// Without a line, it is shown where the process is started.
    fn arrive(&self, line: Option<u32>, needs_work: bool) -> Going {
        let is_there = self.cursor(|cursor| {
            let has_just_arrived = cursor.marks.has_just_arrived();
            let doing = cursor.marks.doing();
            has_just_arrived || needs_work && doing.is_unserved || !doing.inside.is_empty()
        });
        if is_there {
            return Ok(());
        }
        self.doing(|doing| {
            *doing = Doing {
                next: Some(Occurrence::Arrival),
                ..Doing::default()
            }
        });
        let actor = self.cursor(|cursor| cursor.actor);
        let place = || {
            let model = &self.state.borrow().model;
            let start = &model.places[model.actors[actor].place];
            Place {
                file: start.file.clone(),
                line: line.unwrap_or(start.line),
                text: "arrives".to_owned(),
            }
        };
        self.act(Request::Op(Op::Idle), Step::New, Some(&place))
            .map(drop)
    }

    fn start_work(&self, deed: &Deed, text: &str, has_start: bool) -> Going {
        let id = self.state.borrow_mut().model.sections.deeds.id(deed);
        if has_start {
            self.doing(|doing| doing.next = Some(Occurrence::Start(id)));
            self.implied(Op::Idle, &format!("starts {text}"))?;
        } else {
            self.doing(|doing| doing.inside.push(id));
        }
        self.doing(|doing| {
            doing.is_unserved = false;
            if self.program.needs.progress
                && let Err(position) = doing.started.binary_search(&deed.work)
            {
                doing.started.insert(position, deed.work.clone());
            }
        });
        Ok(())
    }

    fn end_work(&self, text: &str) -> Going {
        self.work_before(Mark::LastStep)?;
        self.implied(Op::Idle, &format!("ends {text}"))
    }

    fn refuse_atomic(&self, text: &str, is_named: bool) -> Going {
        if !is_named {
            return Ok(());
        }
        let line = self.statement_place().line;
        let text = format!(
            "a claim names `{text}`, which on line {line} is a part of an atomic action, so \
             nobody is ever in it; move it out of that action"
        );
        Err(self.give_up(Refusal::of_line(Obstacle::WrongProperty, line, text)))
    }

    fn is_watched(&self, section: &str) -> bool {
        self.program.needs.all_work || !self.program.claims.uses_of(section).is_empty()
    }

    fn enter_section(&self, section: Section<'_>) -> Going {
        let uses = self.program.claims.uses_of(section.name);
        if self.is_in_action() {
            return self.refuse_atomic(section.name, !uses.is_empty());
        } else if !self.is_watched(section.name) {
            return Ok(());
        }
        let wanted = uses.iter().map(|used| used.arguments).max().unwrap_or(0);
        let arguments = section
            .indices
            .iter()
            .take(wanted)
            .copied()
            .map(Value::Number);
        let deed = Deed {
            work: Work::Section(section.name.to_owned()),
            arguments: arguments.collect(),
        };
        self.start_work(
            &deed,
            &section.to_string(),
            uses.iter().any(|used| used.has_start),
        )
    }

    fn leave_section(&self) -> Going {
        let Some(stay) = self.cursor(|cursor| cursor.marks.stays().last().copied()) else {
            return Ok(());
        };
        let (family, text) = {
            let sections = &self.state.borrow().model.sections;
            (
                sections.family(stay.section).to_owned(),
                sections.describe(stay).replace('`', ""),
            )
        };
        if self.is_watched(&family) {
            self.end_work(&text)
        } else {
            Ok(())
        }
    }
}
