//! Prints what went wrong in a run, and counts what it covered.

use std::collections::{BTreeMap, BTreeSet};
use std::fmt;

use crate::case::Case;
use crate::judge::{Fault, Judgement};

/// The counts of a run so far.
#[derive(Default)]
pub struct Tally {
    programs: usize,
    twins: usize,
    endless: usize,
    /// Programs with more than one outcome.
    racy: usize,
    violated: usize,
    too_large: usize,
    unclosed: usize,
    /// The seeds of the cases with each fault.
    pub failed: BTreeMap<Fault, BTreeSet<u64>>,
}

impl Tally {
    /// Counts a case, and prints it if it has failed or did not close.
    pub fn add(&mut self, case: &Case, judgement: &Judgement) {
        self.programs += 1;
        self.twins += usize::from(!case.rewrites.is_empty());
        self.endless += usize::from(case.original.program.is_endless);
        if let Some(answer) = &judgement.answer {
            self.racy += usize::from(answer.outcomes.len() > 1);
            self.violated += usize::from(answer.verdict == "violated");
        }
        self.too_large += judgement.too_large;
        self.unclosed += judgement.unclosed.len();
        for unclosed in &judgement.unclosed {
            println!("==== DOES NOT CLOSE: {unclosed}");
        }
        if judgement.failures.is_empty() {
            return;
        }
        println!("==== FAILED: COBEGIN_SEED={} COBEGIN_PROGRAMS=1", case.seed);
        for failure in &judgement.failures {
            self.failed
                .entry(failure.fault)
                .or_default()
                .insert(case.seed);
            println!("{:?}: {}", failure.fault, failure.detail);
        }
        println!(
            "---- {}\n{}",
            case.original.module.name, case.original.module.source
        );
        println!(
            "---- {}, by {:?}\n{}",
            case.twin.module.name, case.rewrites, case.twin.module.source
        );
    }
}

impl fmt::Display for Tally {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        let Tally {
            programs,
            twins,
            endless,
            racy,
            violated,
            too_large,
            unclosed,
            failed,
        } = self;
        let finite = programs - endless;
        let failures = BTreeSet::from_iter(failed.values().flatten()).len();
        write!(
            formatter,
            "{programs} programs, {twins} twins: {finite} finite, {endless} endless, \
             {racy} with more than one outcome, {violated} violated, {failures} failed; \
             with the twins, {too_large} too large to unfold, {unclosed} do not close"
        )?;
        for (fault, seeds) in failed {
            write!(
                formatter,
                "\n{fault:?} in {}, with the seeds {seeds:?}",
                seeds.len()
            )?;
        }
        Ok(())
    }
}
