//! Formulas, and the questions on final values and output.
//!
//! `atoms` says what a formula sees of a state, through the `variables` that it names. The referee
//! of a formula stops the histories whose beginning breaks it. One that is broken only by a whole
//! endless history needs the product of `cobegin-check`. `output` has the referees that read what
//! is printed.

mod atoms;
mod output;
mod variables;

use std::cell::RefCell;
use std::rc::Rc;

use cobegin_check::analyse::{Memories, Sight};
use cobegin_check::model::{ActorId, Model};
use cobegin_check::tables::{Id, Map};
use cobegin_claims::{Automaton, Phrase, Stop, Teller, Word};

use super::referee::{Memory, Passage, Referee};
use crate::explain::sentences::for_ever;
use crate::explain::trace::Trace;

pub use atoms::Atoms;
pub use output::{Beginning, Matching};

/// The referee of a phrase that has atoms.
pub fn of_states(atoms: &Rc<RefCell<Atoms>>, phrase: &Phrase) -> Box<dyn Referee> {
    let atoms = atoms.clone();
    match phrase {
        Phrase::Temporal(formula) => Box::new(Following {
            atoms,
            automaton: Automaton::against(formula),
            known: Map::default(),
        }),
        _ => Box::new(Ending {
            atoms,
            stops_if: matches!(phrase, Phrase::PossibleEnd(_)),
            has_seen_end: false,
        }),
    }
}

fn is_end(passage: &Passage<'_>) -> bool {
    let Passage { model, to, .. } = *passage;
    model.is_done(to, ActorId::MAIN) && model.incidents.early_end(&model.layout, to).is_none()
}

/// Remembers a state of the formula's automaton.
struct Following {
    atoms: Rc<RefCell<Atoms>>,
    automaton: Automaton,
    known: Map<(Memory, u32), Result<Memories, Stop>>,
}

impl Referee for Following {
    fn pass(
        &mut self,
        memory: Memory,
        passage: &Passage<'_>,
        next: &mut Vec<Memory>,
    ) -> Result<(), Stop> {
        let mut atoms = self.atoms.borrow_mut();
        let position = atoms.look(passage.model, passage.to);
        let sight = &atoms.sights[position as usize];
        let read = || sight.read(&mut self.automaton, memory.raw().checked_sub(1));
        for state in self
            .known
            .entry((memory, position))
            .or_insert_with(read)
            .clone()?
        {
            if let (Some(state), &Sight::Letter(letter)) = (state, sight)
                && (self.automaton.is_final(state)
                    || is_end(passage) && self.automaton.accepts_rest(state, letter))
            {
                return Err(Stop::Broken(
                    "The formula is false of this history.".to_owned(),
                ));
            }
            next.push(Memory::from_raw(state.map_or(0, |state| state + 1)));
        }
        Ok(())
    }
}

/// Stops at an end of the program in which an expression has a certain truth.
struct Ending {
    atoms: Rc<RefCell<Atoms>>,
    stops_if: bool,
    has_seen_end: bool,
}

impl Referee for Ending {
    fn pass(
        &mut self,
        memory: Memory,
        passage: &Passage<'_>,
        next: &mut Vec<Memory>,
    ) -> Result<(), Stop> {
        next.push(memory);
        if !is_end(passage) {
            return Ok(());
        }
        self.has_seen_end = true;
        let mut atoms = self.atoms.borrow_mut();
        let position = atoms.look(passage.model, passage.to);
        match &atoms.sights[position as usize] {
            Sight::Letter(letter) if atoms.formula().holds_at(*letter) != self.stops_if => Ok(()),
            Sight::Letter(_) => {
                let all = 0..atoms.formula().atoms.len();
                let with = atoms.with(passage.model, passage.to, all);
                Err(Stop::Broken(format!(
                    "The program can end{}.",
                    with.strip_prefix(',').unwrap_or_default()
                )))
            }
            Sight::Lacks(name) => Err(Stop::Unsure(format!(
                "`{name}` does not exist at the end; declare it outside all processes and blocks"
            ))),
            Sight::Unsure(reason) => Err(Stop::Unsure(reason.clone())),
        }
    }

    fn is_forgetful(&self) -> bool {
        true
    }

    fn lack(&self, _: &Model) -> Option<String> {
        let lack = if self.has_seen_end { "ends so" } else { "ends" };
        self.stops_if.then(|| lack.to_owned())
    }

    fn untested(&self, _: &Model) -> Option<String> {
        (!self.has_seen_end).then(|| "no history ends".to_owned())
    }
}

/// A history as a temporal formula sees it.
struct Story<'a> {
    atoms: &'a Atoms,
    model: &'a Model,
    trace: &'a Trace,
    states: Vec<Vec<u64>>,
    /// How many of them come before the formula starts.
    early: usize,
    word: Word,
}

impl<'a> Story<'a> {
    /// The history repeats its moves from `start` on, if it has that.
    fn of(
        atoms: &'a mut Atoms,
        model: &'a Model,
        trace: &'a Trace,
        start: Option<usize>,
    ) -> Option<Self> {
        if !atoms.claim.is_temporal() {
            return None;
        }
        let mut states = trace.states(model);
        if start.is_some_and(|start| start < trace.path.len()) {
            states.pop();
        }
        let (mut early, mut letters, mut start) = (0, Vec::new(), start);
        for state in &states {
            let position = atoms.look(model, state);
            match atoms.sights[position as usize] {
                Sight::Letter(letter) => letters.push(letter),
                Sight::Lacks(_) if letters.is_empty() => early += 1,
                _ => {
                    start = None;
                    break;
                }
            }
        }
        let word = Word {
            letters,
            repeats_from: start.and_then(|start| start.checked_sub(early)),
        };
        (!word.letters.is_empty()).then_some(Story {
            atoms,
            model,
            trace,
            states,
            early,
            word,
        })
    }
}

impl Teller for Story<'_> {
    fn when(&self, position: usize) -> String {
        match self.trace.steps_before(self.early + position) {
            0 => "at the start".to_owned(),
            steps => format!("after step {steps}"),
        }
    }

    fn with(&self, atom: usize, position: usize) -> String {
        self.atoms.with(
            self.model,
            &self.states[self.early + position],
            atom..atom + 1,
        )
    }
}

pub fn fails(atoms: &mut Atoms, model: &Model, trace: &Trace, start: usize) -> bool {
    Story::of(atoms, model, trace, Some(start))
        .is_some_and(|story| story.atoms.formula().fails(&story.word))
}

/// Which part of a temporal formula fails where.
pub fn fault(atoms: &mut Atoms, model: &Model, trace: &Trace) -> Option<String> {
    let last = trace.path.len();
    let start = match trace.history.cycle_start {
        Some(steps) => (0..=last).find(|&position| trace.steps_before(position) == steps),
        None => trace.facts.is_finished.then_some(last),
    };
    let story = Story::of(atoms, model, trace, start)?;
    let fault = story.atoms.formula().fault(&story.word, &story);
    let rest = match story.word.repeats_from {
        None => return Some(format!("{fault}.")),
        Some(_) if trace.facts.is_finished => "The program ends, and so stays as it is".to_owned(),
        Some(_) if start == Some(last) && trace.can_move => {
            "Nobody has to leave `noncritical`".to_owned()
        }
        Some(_) => format!("In the end, {}", for_ever(trace)),
    };
    Some(format!("{fault}. {rest}."))
}
