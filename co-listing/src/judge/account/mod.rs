//! What a verdict rests on, and what it does not say.

mod causes;
mod caveats;

use cobegin_check::options::{Property, Verdict};
use cobegin_claims::Claim;
use cobegin_verdict::report::{Outcome, Report};

use super::{Crowding, Facts, Judgement, Runnable, Unchecked, survey};
use crate::interpret::Sighting;
use crate::message::{At, Code, list};
use crate::notation::Habit;
use crate::program::{Origin, StmtKind, UnknownId, Variable, VariableId};
use crate::syntax::ast::Type;

const NO_PROOF: &str = "Each assertion is tested where it stands, on the states that occur. That \
    is no proof of the outline's steps: one may be true in all of them, and too weak to imply the \
    next.";

const NO_OUTLINE: &str = "`--outline` has found no assertion to check; write one between two \
    statements, as in `{x == 0}`.";

impl Runnable {
    /// Adds an assumption or a warning for each guess that some history has come to rest on.
    pub(super) fn note_sightings(&mut self) {
        for sighting in self.sightings.all() {
            match sighting {
                Sighting::Chosen(id) => self.note_choice(id),
                Sighting::Undecided { .. } | Sighting::Printed { .. } => {}
                Sighting::Unranked { line } => {
                    let text = "The ranks of this `wait` are unknown, and are taken to be equal.";
                    self.log
                        .assume(line, text, "a rank that is known, such as `id`");
                }
                Sighting::Sentinel { line } => {
                    let text = "An unknown value is never the one that marks a special case here.";
                    self.log.assume(line, text, Habit::Marks.flag());
                }
                Sighting::Cut { variable, line } => self.note_cut(variable, line),
                Sighting::Overrun { variable, line } => {
                    let name = &self.reading.program.variables[variable].name;
                    let text = format!(
                        "this can signal the element just past the end of `{name}`, which is taken \
                         to do nothing; test the index first"
                    );
                    self.log.warn(Code::IndexRange, At::line(line), text);
                }
            }
        }
    }

    /// The judgement of a check that has ended.
    pub(super) fn account(mut self, mut report: Report, facts: Facts) -> Judgement {
        report.has_guessed_sizes = self.guessed.constants + self.guessed.anchors > 0;
        self.note_sightings();
        let undecided: Vec<String> = self
            .undecided_lines()
            .iter()
            .take(20)
            .map(u32::to_string)
            .collect();
        if !undecided.is_empty() {
            report.notes.push(format!(
                "A test or an index depends on a value that the listing does not determine, and \
                 goes every way, on line {}.",
                list(&undecided)
            ));
        }
        if report.verdict == Verdict::Ok && self.reading.program.traits.has_guessed_servers {
            self.warn_of_idle_servers(&report);
        }

        if self.reading.options.checks_outline {
            let has_outline = !self.reading.parsed.stated.assertions.is_empty();
            report
                .notes
                .push(if has_outline { NO_PROOF } else { NO_OUTLINE }.to_owned());
        }
        self.revise_causes(&mut report);
        self.note_shrunk_counts(&mut report);
        report.caveats = self.caveats(&report);
        let counted = survey::actions(&self.reading.program).zip(&report.findings.most);
        let actions = counted.map(|(action, &most)| Crowding {
            line: action.line,
            text: action.text.clone(),
            most,
        });
        Judgement {
            actions: actions.collect(),
            facts,
            unchecked: self.unchecked(&report),
            flags: self.flags(),
            has_written_sizes: self.has_written_sizes(),
            messages: self.reading.told(self.log),
            report,
        }
    }

    /// An explanation has the numbers that were checked, and so must say what they stand for.
    fn note_shrunk_counts(&self, report: &mut Report) {
        for (claim, claimed) in self
            .reading
            .options
            .exercise
            .claims
            .iter()
            .zip(&mut report.claims)
        {
            let Some(written) = claim
                .count()
                .and_then(|count| count.figure())
                .filter(|&count| self.plan.count(count) != count)
            else {
                continue;
            };
            let note = format!(
                " At these smaller sizes, {} stands for {written}.",
                self.plan.count(written)
            );
            let found = report
                .counterexamples
                .iter_mut()
                .filter(|found| found.claim.as_ref() == Some(&claim.say));
            for explanation in found
                .map(|found| &mut found.explanation)
                .chain(&mut claimed.explanation)
            {
                *explanation += &note;
            }
        }
    }

    /// A server that is left waiting is no deadlock, and so these signs of one would pass unseen.
    fn warn_of_idle_servers(&mut self, report: &Report) {
        let advice = "`--strict servers` shows where it waits";
        for arm in self
            .reading
            .program
            .arms()
            .into_iter()
            .filter(|arm| arm.is_daemon)
        {
            let mut round = survey::round(&arm.body.block)
                .iter()
                .filter(|stmt| !matches!(stmt.kind, StmtKind::Sign(_)));
            if let Some(stmt) = round.find(|stmt| !self.sightings.has_reached(&stmt.site)) {
                let text = format!(
                    "the server `{}` never gets here, in any history; {advice}",
                    arm.name
                );
                self.log
                    .warn(Code::IdleServer, At::line(stmt.site.line), text);
            }
        }
        let queues = self
            .reading
            .program
            .variables
            .iter()
            .filter(|(id, variable)| {
                matches!(variable.ty, Type::Queue(_)) && self.guessed.supplied.contains(id)
            });
        for (_, Variable { name, at, .. }) in queues.take(100) {
            let is_left = |outcome: &Outcome| {
                outcome.variables.iter().any(|(own, value)| {
                    own.rsplit('.').next() == Some(name)
                        && value.contains(|sign: char| !"[], ".contains(sign))
                })
            };
            if !report.findings.daemons_circle && report.outcomes.iter().any(is_left) {
                let text = format!(
                    "the program can end with items left in `{name}`; if a server should have \
                     taken them, {advice}"
                );
                self.log.warn(Code::IdleServer, *at, text);
            }
        }
    }

    fn note_choice(&mut self, id: UnknownId) {
        let Some(name) = self.guessed.unknowns.get(&id) else {
            return;
        };
        let unknown = &self.reading.program.unknowns[id];
        let domain = &self.plan.domains[id];
        let values: Vec<String> = domain.values.iter().map(ToString::to_string).collect();
        let own = if unknown.text == "..." {
            name
        } else {
            &unknown.text
        };
        let (text, flag) = match unknown.origin {
            Origin::Loop => (
                format!("`{own}` can end its loop after any round."),
                Habit::Loops.flag(),
            ),
            Origin::Extreme(_) => (
                format!("`{own}` is the index of that element, and not its value."),
                "a loop in its place".to_owned(),
            ),
            _ if domain.is_index && self.plan.splits_evenly => (
                format!(
                    "`{own}` gives {} in turn, and so splits its callers evenly.",
                    list(&values)
                ),
                "--choices any".to_owned(),
            ),
            _ if domain.is_index => (
                format!("`{own}` can be any of {}.", list(&values)),
                "--choices even".to_owned(),
            ),
            _ => (
                format!("`{own}` can be any of {}.", list(&values)),
                format!("-D {name}={}", values[0]),
            ),
        };
        self.log.assume(unknown.at.line, text, flag);
    }

    fn note_cut(&mut self, variable: VariableId, line: u32) {
        let Some(limits) = &self.plan.limits else {
            return;
        };
        let name = &self.reading.program.variables[variable].name;
        let most = limits
            .counts
            .get(&variable)
            .copied()
            .unwrap_or(limits.length);
        let text = format!(
            "`{name}` can grow here, and the histories in which it passes {most} are left out."
        );
        self.log.assume(
            line,
            text,
            format!("--bound {}", most.saturating_add(1).min(u16::MAX.into())),
        );
    }

    /// What an "ok" would not show.
    fn unchecked(&self, report: &Report) -> Vec<Unchecked> {
        let has = |property| report.properties.contains_key(&property);
        let mut all = Vec::new();
        let has_phrases = report.listed_claims().next().is_some();
        if !self.reading.program.traits.states_properties && !has_phrases {
            all.push(Unchecked {
                fact: "Whether it does what the exercise asks, such as serving in order or giving \
                       the right results."
                    .to_owned(),
                advice: Some("`--claim`, `--exercise` and `assert(B);` state that."),
            });
        }
        if survey::actions(&self.reading.program).next().is_some() && report.claims.is_empty() {
            all.push(Unchecked {
                fact: "Whether the numbers of processes in the actions are right.".to_owned(),
                advice: Some("`--claim \"at most 1 in NAME\"` claims one."),
            });
        }
        let stated = &self.reading.parsed.stated;
        if !stated.assertions.is_empty() && !self.reading.options.checks_outline {
            let lines = Vec::from_iter(stated.assertions.iter().take(20).map(u32::to_string));
            let more = if lines.len() < stated.assertions.len() {
                ", and further down"
            } else {
                ""
            };
            all.push(Unchecked {
                fact: format!("The assertions in braces, on line {}{more}.", list(&lines)),
                advice: Some("`--outline` checks them."),
            });
        }
        if !report.findings.races.is_empty() && !self.claims.needs().races {
            all.push(Unchecked {
                fact: "Whether the races do harm.".to_owned(),
                advice: Some("They do not decide the verdict."),
            });
        }
        if self.reading.program.traits.has_doubtful_sections {
            all.push(Unchecked {
                fact: "Mutual exclusion.".to_owned(),
                advice: Some(
                    "Its critical sections stand under different locks, or something lets several \
                     in; write `critical;` where one alone may be.",
                ),
            });
        }
        if self.reading.program.traits.is_endless
            && !has(Property::EventualEntry)
            && !has(Property::LeadsTo)
            && !self.claims.needs().progress
            && !self.claims.all.iter().any(Claim::is_temporal)
        {
            all.push(Unchecked {
                fact: "Whether a process can starve.".to_owned(),
                advice: Some(
                    "`leads_to(asks, gets);` with `reach(asks);` and `reach(gets);` in its loop \
                     asks that.",
                ),
            });
        }
        if has(Property::Termination)
            && (self.reading.program.traits.has_guessed_servers || self.plan.has_unknown_tests)
        {
            all.push(Unchecked {
                fact: "Whether an unlucky scheduler can put off the end for ever.".to_owned(),
                advice: Some(
                    "A cycle is not counted if it needs a server or an unknown value, and \
                    the program can still end.",
                ),
            });
        }
        if report.has_guessed_sizes {
            all.push(Unchecked {
                fact: "Any sizes but those assumed.".to_owned(),
                advice: None,
            });
        }
        all
    }
}
