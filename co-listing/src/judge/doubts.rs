//! Second opinions. A violation that goes away under another guess may be ours and not the
//! listing's, so the user is asked.

use cobegin_check::options::{Property, Verdict};
use cobegin_verdict::report::Report;

use super::{Judge, Reading, Runnable, TRIAL_STATES};
use crate::guess::Size;
use crate::interpret::Sighting;
use crate::message::{At, Code, Messages, Slip};
use crate::notation::Habit;
use crate::options::{Choices, Options};
use crate::program::{Origin, Unknown};

impl Judge<'_> {
    /// Fails with a question, if the violation in this report rests on a guess.
    pub(super) fn doubt(&self, runnable: &Runnable, report: &Report) -> Result<(), Messages> {
        let Some(found) = report.counterexamples.first() else {
            return Ok(());
        };
        let fault = match found.property {
            Property::NoDeadlock => "it can deadlock",
            Property::Termination => "it may never end",
            Property::Assertions => "it can fail",
            _ => return Ok(()),
        };
        let ask =
            |at: At, text: String| Err(runnable.refused(Slip::new(Code::DependsOnGuess, at, text)));
        let reading = &runnable.reading;
        let options = &reading.options;

        let index = runnable
            .chosen(|unknown, is_index| is_index && !matches!(unknown.origin, Origin::Extreme(_)));
        if let Some(Unknown { at, text, .. }) =
            index.filter(|_| options.choices.is_none() && !runnable.plan.splits_evenly)
        {
            let even = Options {
                choices: Some(Choices::Even),
                ..options.clone()
            };
            if self.passing(&reading.with(even), runnable.size).is_some() {
                return ask(
                    *at,
                    format!(
                        "the verdict depends on `{text}`: {fault} if that gives any index, and not \
                         if it gives each in turn; say which with `--choices any` or `--choices \
                         even`"
                    ),
                );
            }
        }

        if let Some(Unknown { at, text, .. }) =
            runnable.chosen(|unknown, _| unknown.origin == Origin::Loop)
        {
            let mut endless = options.clone();
            endless.strict.insert(Habit::Loops);
            if self
                .passing(&reading.with(endless), runnable.size)
                .is_some()
            {
                return ask(
                    *at,
                    format!(
                        "the verdict depends on `{text}`: {fault} if that ends the loop at any \
                         moment, and not if it never does; write what it tests, or give `--strict \
                         loops`"
                    ),
                );
            }
        }

        let data = runnable.chosen(|unknown, _| unknown.origin == Origin::Unset);
        if let Some(Unknown { at, text, .. }) = data.filter(|_| {
            found.property == Property::Termination && found.history.cycle_start.is_some()
        }) {
            return ask(
                *at,
                format!(
                    "the verdict depends on `{text}`, which no statement sets: {fault} if that \
                     keeps its value; write the statements that change it"
                ),
            );
        }

        for size in [Size::Equal, Size::Multiples]
            .into_iter()
            .filter(|_| runnable.guessed.constants > usize::from(runnable.guessed.tally.is_none()))
        {
            if let Some(other) = self.passing(reading, size) {
                let [ours, others] = [runnable, &other].map(Runnable::sizes);

                return ask(
                    At::line(runnable.guessed.first_constant.unwrap_or(0)),
                    format!(
                        "the verdict depends on how the constants are related: {fault} with \
                         `{ours}`, and not with `{others}`; give the values that the exercise \
                         allows"
                    ),
                );
            }
        }
        Ok(())
    }

    /// The listing under other guesses, if nothing is violated then.
    fn passing(&self, reading: &Reading, size: Size) -> Option<Runnable> {
        if self.is_over() {
            return None;
        }
        let mut runnable = Runnable::of(reading, size).ok()?;
        let report = self.trial(&mut runnable, Some(TRIAL_STATES)).ok()?;
        (report.verdict == Verdict::Ok).then_some(runnable)
    }
}

impl Runnable {
    /// An unknown that has taken a value in some history. `test` is also told if it is an index.
    fn chosen(&self, test: impl Fn(&Unknown, bool) -> bool) -> Option<&Unknown> {
        self.sightings
            .all()
            .into_iter()
            .find_map(|sighting| match sighting {
                Sighting::Chosen(id) => Some(&self.reading.program.unknowns[id])
                    .filter(|unknown| test(unknown, self.plan.domains[id].is_index)),
                _ => None,
            })
    }

    fn sizes(&self) -> String {
        self.guessed.flags.join(" ")
    }
}
