//! What the report's first line says after its verdict.

use cobegin_check::options::{Status, Verdict};
use cobegin_verdict::report::Report;

use crate::judge::Runnable;
use crate::message::{Code, counted, list};
use crate::notation::Habit;

use crate::syntax::ast::{Sign, Type};

impl Runnable {
    pub(super) fn has_written_sizes(&self) -> bool {
        !self.guessed.is_shrunk && !self.reading.program.traits.has_smaller_number
    }

    /// Whether some history has taken a value that the listing leaves open.
    pub(in crate::judge) fn has_met_unknowns(&self) -> bool {
        !self.chosen().is_empty()
            || !self.undecided_lines().is_empty()
            || self.reading.program.has_ordered_queue()
    }

    /// The guesses that give the program a meaning which its text does not have.
    fn guesses(&self) -> Vec<String> {
        let has = |habit: Habit| {
            self.log
                .assumptions
                .iter()
                .any(|one| one.flag == habit.flag())
        };
        let mut variables = self.reading.program.variables.values();
        let shares_unsaid = variables.any(|variable| {
            variable.is_implicit && variable.ty == Type::Unsaid && variable.storage.is_shared()
        });
        let has_index = self
            .chosen()
            .iter()
            .any(|&(id, _)| self.plan.domains[id].is_index);
        let all = [
            (self.guessed.constants > 0, "sizes"),
            (
                self.has_guessed_counts
                    || self
                        .reading
                        .program
                        .heads
                        .iter()
                        .any(|head| head.sign != Sign::Stated),
                "counts",
            ),
            (has(Habit::Servers), "servers"),
            (has(Habit::Arrays), "arrays"),
            (
                has(Habit::Queues) || self.guessed.has_filled_queues,
                "queues",
            ),
            (has(Habit::Parameters), "parameters"),
            (shares_unsaid, "variables"),
            (has(Habit::Marks), "marks"),
            (
                has_index && self.plan.splits_evenly && self.reading.options.choices.is_none(),
                "choices",
            ),
        ];
        let made = all.into_iter().filter(|&(is_made, _)| is_made);
        made.map(|(_, name)| name.to_owned()).collect()
    }

    /// What limits the verdict, in a few words each.
    pub(super) fn caveats(&self, report: &Report) -> Vec<String> {
        let traits = &self.reading.program.traits;
        let is_ok = report.verdict == Verdict::Ok;
        let claims = traits.states_properties || traits.has_sections || !self.claims.all.is_empty();
        let mut log = self.log.clone();
        log.tidy();
        let doubts = log
            .warnings
            .iter()
            .filter(|warning| warning.code.doubts_the_reading())
            .count();
        let mends = self.reading.mending.mends.len();
        let guesses = self.guesses();
        let unused = self.unused_sizes();
        let longer = Vec::from_iter(self.longer_calls().into_iter().map(str::to_owned));
        let untested = report
            .listed_claims()
            .filter(|claim| claim.is_untested && claim.status == Status::Holds)
            .count();
        let all = [
            (is_ok && !claims, "nothing claimed".to_owned()),
            (
                is_ok && traits.has_doubtful_sections,
                "mutual exclusion not judged".to_owned(),
            ),
            (
                is_ok && report.findings.processes < 2,
                "one process".to_owned(),
            ),
            (
                log.warnings
                    .iter()
                    .any(|warning| warning.code == Code::IdleServer),
                "work left undone".to_owned(),
            ),
            (!self.has_written_sizes(), "smaller sizes".to_owned()),
            (self.has_met_unknowns(), "unknown values".to_owned()),
            (
                !unused.is_empty(),
                format!("no constant {}", unused.join(" or ")),
            ),
            (
                !longer.is_empty(),
                format!("more arguments of {}", list(&longer)),
            ),
            (untested > 0, counted(untested, "claim") + " untested"),
            (
                is_ok
                    && !self.reading.parsed.stated.assertions.is_empty()
                    && !self.reading.options.checks_outline,
                "outline not checked".to_owned(),
            ),
            (mends > 0, counted(mends, "mend")),
            (doubts > 0, counted(doubts, "warning") + " on the reading"),
            (!guesses.is_empty(), format!("guessed {}", list(&guesses))),
        ];
        all.into_iter()
            .filter(|(applies, _)| *applies)
            .map(|(_, text)| text)
            .collect()
    }
}
