//! Chooses the size that a verdict is about.
//!
//! The written size comes first. If it cannot be searched to the end, its random histories are
//! *evidence* of how the program behaves. A shrinking is only a conjecture that a smaller program
//! behaves alike, and is dropped where the evidence differs. With `load + 20 > 50` shrunk to
//! `load + 20 > 4`, each small history deadlocks and no large one does, so that deadlock is ours.

use std::cmp::Ordering;

use cobegin_check::options::{Status, Verdict};
use cobegin_check::search::sample::Sampled;
use cobegin_verdict::report::Report;

use super::trial::{Effort, TRIAL_STATES};
use super::{Checked, Judge, Reading, Runnable};
use crate::guess::{Size, Sizing};
use crate::message::{At, Code, Messages};

/// How many shrinkings of one size are sampled, and how many of all are searched in vain.
const MOST_SHRINKINGS: usize = 8;
const MOST_DROPPED: usize = 3;

/// The sizes that are left once the written one is too large.
struct Ladder<'a> {
    judge: &'a Judge<'a>,
    reading: &'a Reading,
    /// What the written size has shown, unless it is past a limit of the checker's.
    written: Option<&'a Checked>,
    /// The flags of each that has been looked at.
    tried: Vec<Vec<String>>,
    has_dropped: bool,
}

impl Judge<'_> {
    /// Checks the largest size that can be searched in full, and behaves as the written one does.
    pub(super) fn search(&self, reading: &Reading) -> Result<Checked, Messages> {
        let mut runnable = written(reading)?;
        if runnable.guessed.flags.is_empty() {
            let report = self.trial(&mut runnable, Effort::Full)?;
            return Ok(Checked { runnable, report });
        }
        let tried = vec![runnable.guessed.flags.clone()];
        let can_shrink = Runnable::of(reading, Sizing::USUAL)?.guessed.anchors > 0;
        let effort = if can_shrink {
            Effort::Look
        } else {
            Effort::Trial
        };
        let written = self
            .trial(&mut runnable, effort)
            .map(|report| Checked { runnable, report });
        let is_final = match &written {
            Ok(written) => written.report.incomplete.is_none() || self.is_over(),
            Err(refused) => refused
                .errors
                .iter()
                .all(|error| error.code != Code::PastLimit),
        };
        let mut ladder = Ladder {
            judge: self,
            reading,
            written: written.as_ref().ok(),
            tried,
            has_dropped: false,
        };
        let smaller = if is_final { None } else { ladder.descend()? };
        let larger = match (&smaller, &written) {
            (Some(checked), _) | (None, Ok(checked)) => ladder.larger(checked),
            _ => None,
        };
        let has_dropped = ladder.has_dropped;
        let (mut checked, written) = match larger.or(smaller) {
            Some(other) => (other, written.ok()),
            None => (written?, None),
        };
        if checked.is_unfinished() && !self.is_over() {
            let mut report = self.trial(&mut checked.runnable, Effort::Full)?;
            // A search that the time has ended may not have come to look for races.
            if report.incomplete.is_some() && report.findings.races.is_empty() {
                report.findings.races = checked.report.findings.races;
            }
            checked.report = report;
        }
        checked.add_evidence(written);
        match &mut checked.report.incomplete {
            // A search that has shown a violation is not taken up again, so its limit is no news.
            Some(reason) if checked.report.verdict == Verdict::Violated => {
                *reason =
                    "The search has found a violation, and was not taken to its end.".to_owned();
            }
            Some(_) if has_dropped && !checked.runnable.guessed.is_shrunk => {
                let text = "no smaller numbers were found with which the program behaves as it \
                    does with these; write smaller ones that keep their relations, or give them as \
                    in `--scale 60=4,12=2`";
                checked
                    .runnable
                    .log
                    .warn(Code::CannotShrink, At::default(), text);
            }
            _ => {}
        }
        Ok(checked)
    }

    /// The usual size or another shrinking that behaves as the written size does, or else that.
    pub(super) fn small(&self, reading: &Reading) -> Result<Runnable, Messages> {
        let usual = Runnable::of(reading, Sizing::USUAL)?;
        if usual.guessed.anchors == 0 {
            return Ok(usual);
        }
        let mut runnable = written(reading)?;
        let Ok(report) = self.trial(&mut runnable, Effort::Sample) else {
            return Ok(usual);
        };
        let written = Checked { runnable, report };
        let mut ladder = Ladder {
            judge: self,
            reading,
            written: Some(&written),
            tried: Vec::new(),
            has_dropped: false,
        };
        Ok(ladder.next(Size::Usual).unwrap_or(written.runnable))
    }
}

impl Ladder<'_> {
    /// The first smaller size that decides the check. If all are too large, the last of them.
    fn descend(&mut self) -> Result<Option<Checked>, Messages> {
        let mut best: Option<Checked> = None;
        let mut dropped = 0;
        for size in [Size::Usual, Size::Smaller, Size::Smallest] {
            while let Some(mut runnable) = self.next(size).filter(|_| dropped < MOST_DROPPED) {
                let report = self.judge.trial(&mut runnable, Effort::Trial)?;
                let checked = Checked { runnable, report };
                if self
                    .written
                    .is_some_and(|written| checked.misses_what(written))
                {
                    self.has_dropped = true;
                    dropped += 1;
                    continue;
                }
                let is_final = checked.report.incomplete.is_none() || self.judge.is_over();
                if checked.is_violated() || !best.as_ref().is_some_and(Checked::is_violated) {
                    best = Some(checked);
                }
                if is_final {
                    return Ok(best);
                }
                break;
            }
        }
        Ok(best)
    }

    /// The cheapest way to have this size that is new, and whose random histories agree.
    fn next(&mut self, size: Size) -> Option<Runnable> {
        for rank in (0..MOST_SHRINKINGS).map(Some).chain([None]) {
            let mut runnable = Runnable::of(
                self.reading,
                Sizing {
                    size,
                    shrinking: rank,
                },
            )
            .ok()?;
            let is_last = runnable.guessed.anchors == 0;
            if self.judge.is_over() {
                return None;
            }
            if !self.tried.contains(&runnable.guessed.flags) {
                self.tried.push(runnable.guessed.flags.clone());
                if self.agrees(&mut runnable) {
                    return Some(runnable);
                }
                self.has_dropped = true;
            }
            if is_last {
                break;
            }
        }
        None
    }

    fn agrees(&self, smaller: &mut Runnable) -> bool {
        if smaller.guessed.upsets_totals {
            return false;
        }
        let Some(written) = self
            .written
            .filter(|written| written.report.findings.sampled.taken > 0)
        else {
            return true;
        };
        let Ok(report) = self.judge.trial(smaller, Effort::Sample) else {
            return false;
        };
        let [large, small] = [&written.report, &report].map(|report| report.findings.sampled);
        let is_endless = smaller.is_endless();
        !fails_alone(small, large, is_endless)
            && !fails_alone(large, small, is_endless)
            && !runs_out_alone(small, large, is_endless)
            && !is_unlike(
                large.ended,
                large.taken,
                small.ended + small.broken,
                small.taken,
            )
            && tightness(&written.runnable, &written.report) == tightness(smaller, &report)
    }

    /// A second look at larger sizes, if it finds a violation or reaches more statements.
    fn larger(&mut self, checked: &Checked) -> Option<Checked> {
        let Checked { runnable, report } = checked;
        let is_guessed = runnable.guessed.constants + runnable.guessed.anchors > 0;
        // To overtake one that waits at a capacity, it takes one client more than outnumbers it.
        let most_states = if runnable.guessed.capacity >= 3 {
            TRIAL_STATES
        } else {
            TRIAL_STATES / 15
        };
        let has_room = matches!(runnable.sizing.size, Size::Usual | Size::Outnumbering)
            && report.states < most_states;
        if report.verdict != Verdict::Ok
            || !is_guessed
            || !has_room
            || runnable.has_foreign_constant()
        {
            return None;
        }
        let mut larger = if runnable.guessed.anchors > 0 {
            self.next(Size::Larger)?
        } else {
            Runnable::of(self.reading, Sizing::written(Size::Larger)).ok()?
        };
        if larger.guessed.flags == runnable.guessed.flags {
            return None;
        }
        let report = self.judge.trial(&mut larger, Effort::Look).ok()?;
        let reaches_more = report.incomplete.is_none() && larger.reaches_more_than(runnable);
        (reaches_more || report.verdict == Verdict::Violated).then_some(Checked {
            runnable: larger,
            report,
        })
    }
}

/// The written size, unless no family could be large enough to fill it.
fn written(reading: &Reading) -> Result<Runnable, Messages> {
    let written = Runnable::of(reading, Sizing::WRITTEN)?;
    if written.guessed.has_too_few_clients {
        Runnable::of(reading, Sizing::USUAL)
    } else {
        Ok(written)
    }
}

/// Whether something is so common in `all` histories that it is no chance if `others` lack it.
fn is_unlike(with_it: usize, all: usize, others_with_it: usize, others: usize) -> bool {
    let share = with_it as f64 / (all + 1) as f64;
    others_with_it == 0 && share >= 0.25 && (1.0 - share).powi(others as i32) < 0.05
}

/// Whether only one of two sizes fails. A history that was cut short might have failed later.
fn fails_alone(one: Sampled, other: Sampled, is_endless: bool) -> bool {
    is_unlike(
        one.broken,
        one.taken,
        other.broken,
        if is_endless { other.taken } else { other.ended },
    )
}

/// Whether only the smaller size fails when its processes take turns, which is no matter of chance.
fn runs_out_alone(small: Sampled, large: Sampled, is_endless: bool) -> bool {
    small.breaks_in_turns && large.broken == 0 && (large.ends_in_turns || is_endless)
}

/// How the largest crowd compares with its claim, for each claim that shrinking can change.
fn tightness(runnable: &Runnable, report: &Report) -> Vec<Ordering> {
    let all = runnable
        .reading
        .options
        .exercise
        .claims
        .iter()
        .zip(&report.claims);
    let limits = all
        .filter(|(claim, _)| claim.is_limit())
        .filter_map(|(claim, claimed)| Some((claim.capacity()?, claimed.most)));
    limits
        .filter(|&(written, _)| written >= 3)
        .map(|(written, most)| i64::from(most).cmp(&runnable.plan.count(written)))
        .collect()
}

impl Checked {
    pub(super) fn is_violated(&self) -> bool {
        self.report.verdict == Verdict::Violated
    }

    /// Whether a longer search could decide the verdict, or one more claim.
    fn is_unfinished(&self) -> bool {
        let Report {
            verdict,
            incomplete,
            ..
        } = &self.report;
        let has_open_claim = self
            .report
            .listed_claims()
            .any(|claim| claim.status == Status::Unknown);
        incomplete.is_some() && (*verdict == Verdict::Incomplete || has_open_claim)
    }

    /// Whether the written size has shown a violation, a race or a statement that this one lacks.
    fn misses_what(&self, written: &Checked) -> bool {
        let mut claims = written.report.claims.iter().zip(&self.report.claims);
        if claims.any(|(large, small)| {
            large.status != Status::Unknown
                && small.status != Status::Unknown
                && large.status != small.status
        }) {
            return true;
        }
        if let Some(found) = written.report.counterexamples.first() {
            return !self.report.violates(found.property);
        }
        let has_race = |lines| {
            self.report
                .findings
                .races
                .iter()
                .any(|race| race.lines == lines)
        };
        let has_races = written
            .report
            .findings
            .races
            .iter()
            .all(|race| has_race(race.lines));
        self.report.verdict == Verdict::Ok
            && (written.runnable.reaches_more_than(&self.runnable) || !has_races)
    }

    /// Says how far a shrinking was tested, and counts the crowds in the listing's own units.
    fn add_evidence(&mut self, written: Option<Checked>) {
        if !self.runnable.guessed.is_shrunk {
            return;
        }
        let written = written.filter(|written| !written.runnable.guessed.is_shrunk);
        let sampled = written
            .as_ref()
            .map(|written| written.report.findings.sampled)
            .unwrap_or_default();
        let whole = if self.runnable.is_endless() {
            sampled.taken
        } else {
            sampled.ended
        };
        let note = match &written {
            Some(written) if written.is_violated() => "The written size has the same fault. The \
                history here is one of a smaller size, which is shorter."
                .to_owned(),
            _ if whole == 0 => "The written size is too large even for random histories, so \
                nothing has tested the smaller one against it."
                .to_owned(),
            _ if self.is_violated() => format!(
                "The written size is too large to search. None of \
                its {whole} random histories has shown a fault."
            ),
            _ => format!(
                "The written size is too large to search. Its {whole} random histories \
                agree with the smaller one."
            ),
        };
        let is_blind = self.runnable.claims.needs().arrivals && whole > 0;
        self.report.notes.insert(
            0,
            if is_blind {
                note + " They cannot judge order or waiting."
            } else {
                note
            },
        );
        let crowds = written
            .iter()
            .flat_map(|written| &written.report.findings.most);
        for (most, &seen) in self.report.findings.most.iter_mut().zip(crowds) {
            *most = seen.max(*most);
        }
    }
}
