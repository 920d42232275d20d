//! An `ok` that a guessed bound may have brought about gets a larger bound.

use super::trial::Effort;
use super::{Checked, Judge, Runnable, withdraw};
use crate::interpret::Sighting;
use crate::options::Options;
use cobegin_check::options::{Status, Verdict};
use cobegin_verdict::report::Report;

/// How often a guessed bound is raised.
const MOST_RAISES: usize = 3;
/// After a search of so few states it is raised even with no sign of harm, and at last past each
/// figure of the listing up to this.
const FEW_STATES: u64 = 5000;
const LARGEST_FIGURE: i64 = 1000;

/// A claim is often about the very thing that grows, so it is worth a larger search.
const FEW_STATES_WITH_CLAIMS: u64 = 50_000;

impl Judge<'_> {
    /// Raises a guessed bound while it may hide something. What stays cut off has no verdict.
    pub(super) fn with_larger_bounds(&self, mut checked: Checked) -> Checked {
        let first = checked
            .runnable
            .plan
            .limits
            .as_ref()
            .map(|limits| limits.length);
        let Some(mut bound) = first.filter(|_| checked.runnable.reading.options.bound.is_none())
        else {
            return checked;
        };
        let mut states = checked.report.states;
        for raise in 1..=MOST_RAISES {
            let Checked { runnable, report } = &checked;
            let is_cut_off = cut_off(&checked).is_some();
            let has_open_claim = report.incomplete.is_none()
                && report
                    .listed_claims()
                    .any(|claim| claim.status != Status::Violated);
            let few = if has_open_claim {
                FEW_STATES_WITH_CLAIMS
            } else {
                FEW_STATES
            };
            let is_large = !is_cut_off && report.unreached.is_empty() && states > few;
            if report.verdict != Verdict::Ok && !has_open_claim
                || !runnable.was_cut()
                || is_large && !has_open_claim
            {
                break;
            }
            bound = 2 * bound + 2;
            if raise == MOST_RAISES {
                bound = bound.max(runnable.largest_figure() + 1);
            }
            let options = Options {
                bound: Some(bound),
                ..runnable.reading.options.clone()
            };
            let Ok(mut larger) = Runnable::of(&runnable.reading.with(options), runnable.sizing)
            else {
                break;
            };
            // Random histories can still break a claim where a search would cost too much.
            let effort = if is_large {
                Effort::Sample
            } else {
                Effort::Look
            };
            let Ok(found) = self.trial(&mut larger, effort) else {
                break;
            };
            if found.incomplete.is_some()
                && (found.verdict == Verdict::Incomplete || report.verdict == Verdict::Violated)
            {
                break;
            }
            states = found.states;
            let is_whole = !larger.was_cut();
            if is_cut_off
                || decides_more(&found, report)
                || found.findings.cut_off.is_some()
                || larger.reaches_more_than(runnable)
            {
                larger.changed_flags.clone_from(&runnable.changed_flags);
                larger.raised_bound = Some(bound);
                checked = Checked {
                    runnable: larger,
                    report: found,
                };
            }
            if is_whole {
                break;
            }
        }
        if let Some(sign) = cut_off(&checked) {
            let reason = format!(
                "Something grows past each bound that was tried, and {sign}. That is likely to be \
                 a fault, and no finite search can show it. See what grows, under \"Assumed\"."
            );
            withdraw(&mut checked.report, reason);
        }
        checked
    }
}

/// Whether the larger bound has shown a fault, or decided a claim, that the smaller has not.
fn decides_more(larger: &Report, smaller: &Report) -> bool {
    let mut claims = larger.claims.iter().zip(&smaller.claims);
    larger.counterexamples.len() > smaller.counterexamples.len()
        || claims
            .any(|(large, small)| large.status != small.status && large.status != Status::Unknown)
}

/// What shows that a guessed bound, and not the program, may have made an `ok`.
fn cut_off(Checked { runnable, report }: &Checked) -> Option<String> {
    if report.verdict != Verdict::Ok || !runnable.was_cut() {
        return None;
    }
    let never_ends = !runnable.is_endless() && !report.findings.can_end;
    let waiting = report
        .findings
        .cut_off
        .as_ref()
        .map(|waits| format!("all the while {waits}"));
    waiting.or(never_ends.then(|| "no history ends before that".to_owned()))
}

impl Runnable {
    fn largest_figure(&self) -> i64 {
        let figures = self
            .reading
            .program
            .literals
            .values()
            .filter_map(|literal| literal.value.as_int());
        figures
            .filter(|&figure| figure <= LARGEST_FIGURE)
            .max()
            .unwrap_or(0)
    }

    /// Whether a guessed bound has ended some history.
    fn was_cut(&self) -> bool {
        self.sightings
            .all()
            .iter()
            .any(|sighting| matches!(sighting, Sighting::Cut { .. }))
    }
}
