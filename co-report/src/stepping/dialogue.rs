//! Keeps the steps that the user has taken, and carries out each order.

use std::hash::{DefaultHasher, Hasher};

use cobegin_verdict::report::Fate;
use cobegin_verdict::{Stepping, View, counted};

use super::orders::{self, HELP, Order};

use super::view;
use crate::style::{Style, YELLOW};
use crate::table::table;
use crate::text::grouped;

/// The steps that a user has picked, and what there is to say of them.
pub struct Dialogue<'a> {
    stepping: Stepping<'a>,
    style: &'a Style<'a>,
    /// The names of the steps so far.
    taken: Vec<String>,
    /// Those that were taken back, the next one last.
    undone: Vec<String>,
    view: View,
    /// Each random step feeds it, and takes its number from it.
    dice: DefaultHasher,
    /// What the host has not fetched yet.
    said: String,
}

impl<'a> Dialogue<'a> {
    /// Shows the first state, or the last one of a schedule. `seed` decides the random steps.
    pub fn start(
        mut stepping: Stepping<'a>,
        schedule: Option<&str>,
        style: &'a Style<'a>,
        seed: &[u8],
    ) -> Result<Self, String> {
        let taken = match schedule {
            Some(schedule) => stepping.read(schedule)?,
            None => Vec::new(),
        };
        let mut dice = DefaultHasher::new();
        dice.write(seed);
        let mut dialogue = Dialogue {
            view: stepping.view(&taken)?,
            stepping,
            style,
            taken,
            undone: Vec::new(),
            dice,
            said: String::new(),
        };
        let mut greeting =
            "Type a process's name or a step's number; or `back`, `random`, `quit`, or `?` for all \
             commands."
                .to_owned();
        if let Some(states) = dialogue.stepping.horizon() {
            greeting += &format!(
                " It looks ahead through {} states. Past those, no step is marked and no cycle is \
                 judged; `--max-states` looks further.",
                grouped(&states.to_string())
            );
        }
        dialogue.said = style.paragraph(0, &greeting);
        dialogue.show_from(0);
        Ok(dialogue)
    }

    /// What it has said since the last call.
    pub fn take_said(&mut self) -> String {
        std::mem::take(&mut self.said)
    }

    /// Whether the steps so far violate a property.
    pub fn has_violation(&self) -> bool {
        !self.view.violations.is_empty()
    }

    /// The schedule of the steps so far. That of a violation says where its cycle starts.
    pub fn schedule(&self) -> &str {
        let violation = self.view.violations.first();
        let history = violation.map_or(&self.view.history, |found| &found.history);
        &history.schedule
    }

    fn complain(&mut self, complaint: &str) {
        self.said += &self.style.painted_paragraph(YELLOW, complaint);
    }

    /// Answers a line of the user's, and says whether the dialogue goes on. An error ends it too.
    pub fn hear(&mut self, line: &str) -> Result<bool, String> {
        match Order::parse(line, &self.view) {
            Ok(Order::Quit) => return Ok(false),
            Ok(order) => self.obey(order)?,
            Err(complaint) => self.complain(&complaint),
        }
        Ok(true)
    }

    fn obey(&mut self, order: Order) -> Result<(), String> {
        match order {
            Order::Take(words) => return self.take_all(&words),
            Order::Back(count) => return self.back(count),
            Order::Forward(count) => return self.forward(count),
            Order::Random(count) => return self.random(count),
            Order::Load(schedule) => return self.load(&schedule),
            Order::History if self.taken.is_empty() => self.complain("No step has been taken."),
            Order::History => {
                self.said += &table(&self.view.history, self.style);
                self.said += &format!("Schedule: {}\n", self.schedule());
            }
            Order::List => {
                self.said += &view::listing(self.stepping.listings(), &self.view, self.style)
            }
            Order::Help | Order::Quit => self.said += HELP,
        }
        Ok(())
    }

    /// Shows the steps from this one on, and the state after them.
    fn show_from(&mut self, first: usize) {
        self.said += &view::steps(&self.view.history, first, self.style);
        self.said += &view::state(&self.view, self.style);
    }

    fn steps(&self) -> usize {
        self.view.history.steps.len()
    }

    fn take(&mut self, name: String) -> Result<(), String> {
        if self.undone.pop().is_some_and(|next| next != name) {
            self.undone.clear();
        }
        self.taken.push(name);
        self.view = self.stepping.view(&self.taken)?;
        Ok(())
    }

    /// Stops at the first word that names no step. A bad state on the way is not passed in silence.
    fn take_all(&mut self, words: &[String]) -> Result<(), String> {
        let mut unshown = self.steps();
        for (index, word) in words.iter().enumerate() {
            let name = match orders::choice(word, &self.view) {
                Ok(choice) => choice.name.clone(),
                Err(complaint) => {
                    if index > 0 {
                        self.show_from(unshown);
                    }
                    self.complain(&complaint);
                    return Ok(());
                }
            };
            if index > 0 && matches!(self.view.fate, Fate::Breaks(_)) {
                self.said += &view::steps(&self.view.history, unshown, self.style);
                self.said += &view::violations(&self.view, self.style);
                unshown = self.steps();
            }
            self.take(name)?;
        }
        self.show_from(unshown);
        Ok(())
    }

    fn back(&mut self, count: usize) -> Result<(), String> {
        if self.taken.is_empty() {
            self.complain("This is the start: there is no step to take back.");
            return Ok(());
        }
        let before = self.steps();
        let kept = self.taken.len().saturating_sub(count);
        self.undone.extend(self.taken.drain(kept..).rev());
        self.view = self.stepping.view(&self.taken)?;
        self.said += &format!("Took back {}.\n", counted(before - self.steps(), "step"));
        self.show_from(self.steps());
        Ok(())
    }

    fn forward(&mut self, count: usize) -> Result<(), String> {
        if self.undone.is_empty() {
            self.complain("No step has been taken back. Type a step's number, or `?` for help.");
            return Ok(());
        }
        let first = self.steps();
        let left = self.undone.len().saturating_sub(count);
        self.taken.extend(self.undone.drain(left..).rev());
        self.view = self.stepping.view(&self.taken)?;
        self.show_from(first);
        Ok(())
    }

    fn random(&mut self, count: usize) -> Result<(), String> {
        let first = self.steps();
        for _ in 0..count {
            self.dice.write_u8(0);
            let choices = &self.view.choices;
            let Some(index) = self.dice.finish().checked_rem(choices.len() as u64) else {
                break;
            };
            self.take(choices[index as usize].name.clone())?;
            if !self.view.violations.is_empty() {
                break;
            }
        }
        self.show_from(first);
        Ok(())
    }

    fn load(&mut self, schedule: &str) -> Result<(), String> {
        match self.stepping.read(schedule) {
            Ok(moves) => {
                self.taken = moves;
                self.undone.clear();
                self.view = self.stepping.view(&self.taken)?;
                self.show_from(0);
            }
            Err(reason) => self.complain(&format!("That cannot be followed: {reason}.")),
        }
        Ok(())
    }
}
