//! Decides whether the checker's answers about a case agree.

use std::time::Duration;

use crate::answer::{Answer, Side, differences};
use crate::batch::{Batch, Limit, Mode};
use crate::case::{Case, Version};
use crate::reductions;
use crate::rewrite::Rewrite;

/// For a finite program.
pub const TO_FINISH: Limit = Limit {
    states: 60_000,
    time: Duration::from_secs(20),
};

/// For an endless program that should close.
const TO_CLOSE: Limit = Limit {
    states: 20_000,
    time: Duration::from_secs(1),
};

/// For a check that is not expected to end. Each new state of a process costs a replay, so these
/// states are dear.
const TO_SAMPLE: Limit = Limit {
    states: 1_500,
    time: Duration::from_millis(250),
};

/// A way in which a case fails.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Fault {
    DoesNotCompile,
    /// The checker refused the program, or crashed.
    Refused,
    /// The checker caught a wrong merge of its own.
    Audit,
    FoldingChangesAnswer,
    RewriteChangesAnswer,
    ReductionChangesAnswer,
}

/// A fault, and what shows it.
pub struct Failure {
    pub fault: Fault,
    pub detail: String,
}

/// What the checks of a case came to.
#[derive(Default)]
pub struct Judgement {
    pub failures: Vec<Failure>,
    /// The default check of the original, if it gave a report.
    pub answer: Option<Answer>,
    /// The endless programs that should close but did not, each with the checker's reason and its
    /// source.
    pub unclosed: Vec<String>,
    /// How many finite programs had too many states for a full comparison.
    pub too_large: usize,
}

impl Judgement {
    /// Compares each program of the case with its unfolded self, and the two with each other.
    pub fn of(case: &Case, batch: &Batch) -> Judgement {
        let mut judgement = Judgement::default();
        let original = judgement.version(&case.original, batch);
        let twin = judgement.version(&case.twin, batch);
        if let (Some(original), Some(twin)) = (&original, &twin) {
            for difference in twin_differences(case, original, twin) {
                judgement.fail(Fault::RewriteChangesAnswer, difference);
            }
        }
        Judgement {
            answer: original,
            ..judgement
        }
    }

    fn fail(&mut self, fault: Fault, detail: String) {
        self.failures.push(Failure { fault, detail });
    }

    /// Judges one program, and gives the answer of its default check.
    fn version(&mut self, version: &Version, batch: &Batch) -> Option<Answer> {
        if let Some(errors) = batch.errors(&version.module) {
            self.fail(Fault::DoesNotCompile, errors.to_owned());
            return None;
        }
        let is_finite = !version.program.is_endless;
        let should_close = !is_finite && version.program.is_recordable();
        let limit = if is_finite { TO_FINISH } else { TO_SAMPLE };
        let folded = self.check(
            version,
            batch,
            Mode::Folded,
            if should_close { TO_CLOSE } else { limit },
        )?;
        if let Some(reason) = &folded.incomplete
            && should_close
        {
            self.unclosed.push(format!(
                "{}: {reason}\n{}",
                version.module.name, version.module.source
            ));
        }
        if let Some(unfolded) = self.check(version, batch, Mode::Unfolded, limit) {
            self.too_large += usize::from(is_finite && !unfolded.is_complete());
            if is_finite && unfolded.is_complete() && !folded.is_complete() {
                self.fail(
                    Fault::FoldingChangesAnswer,
                    format!("{}: only the unfolded check finishes", version.module.name),
                );
            }
            for difference in folding_differences(&folded, &unfolded) {
                self.fail(
                    Fault::FoldingChangesAnswer,
                    format!("{}: {difference}", version.module.name),
                );
            }
        }
        if folded.is_complete()
            && let Err(difference) = reductions::compare_compiled(&version.module, batch)
        {
            self.fail(
                Fault::ReductionChangesAnswer,
                format!("{}: {difference}", version.module.name),
            );
        }
        Some(folded)
    }

    fn check(
        &mut self,
        version: &Version,
        batch: &Batch,
        mode: Mode,
        limit: Limit,
    ) -> Option<Answer> {
        match batch.check(&version.module, mode, limit) {
            Ok(answer) => {
                for note in answer
                    .notes
                    .iter()
                    .filter(|note| note.to_lowercase().contains("audit"))
                {
                    self.fail(Fault::Audit, format!("{}: {note}", version.module.name));
                }
                Some(answer)
            }
            Err(refusal) => {
                self.fail(
                    Fault::Refused,
                    format!("{}: {refusal}", version.module.name),
                );
                None
            }
        }
    }
}

fn folding_differences(folded: &Answer, unfolded: &Answer) -> Vec<String> {
    let mut found = differences(
        Side {
            name: "folded",
            answer: folded,
        },
        Side {
            name: "unfolded",
            answer: unfolded,
        },
    );
    if folded.is_complete() && unfolded.is_complete() && folded.histories != unfolded.histories {
        found.push(format!(
            "histories: {:?} folded, {:?} unfolded",
            folded.histories, unfolded.histories
        ));
    }
    found
}

fn twin_differences(case: &Case, original: &Answer, twin: &Answer) -> Vec<String> {
    let compare = |original: &Answer, twin: &Answer| {
        differences(
            Side {
                name: "in the original",
                answer: original,
            },
            Side {
                name: "in the twin",
                answer: twin,
            },
        )
    };
    // Termination is left out once a process enters a loop without an exit. If it never gets
    // through the first round, it does not enter the unrolled loop.
    if case.rewrites.contains(&Rewrite::Unroll) && !original.properties.contains_key("termination")
    {
        return compare(original, &twin.without_termination());
    }
    compare(original, twin)
}
