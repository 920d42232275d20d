//! Makes one report of what several searches of a program have found.

use super::outcomes;
use crate::report::{Report, worst};
use cobegin_check::options::{Property, Status, Verdict};

/// Fills in what `report` has left open, and takes each counterexample that is shorter.
pub fn add_findings(report: &mut Report, other: Report) {
    for (property, status) in other.properties {
        let known = report.properties.entry(property).or_insert(status);
        if *known == Status::Unknown || status == Status::Violated {
            *known = status;
        }
    }
    for found in other.counterexamples {
        match report
            .counterexamples
            .iter_mut()
            .find(|known| known.name() == found.name())
        {
            Some(known) if found.history.steps.len() < known.history.steps.len() => *known = found,
            Some(_) => {}
            None => report.counterexamples.push(found),
        }
    }
    for (known, found) in report.claims.iter_mut().zip(other.claims) {
        let most = known.most.max(found.most);
        let shown = report
            .counterexamples
            .iter()
            .find(|shown| shown.claim.as_ref() == Some(&known.say));
        let is_shown = shown.is_some_and(|shown| Some(&shown.history) == found.history.as_ref());
        if is_shown || known.status == Status::Unknown && found.status != Status::Unknown {
            *known = found;
        }
        known.most = most;
    }
    if report.incomplete.is_some() {
        report.ranges.are_partial |= !other.outcomes.is_empty();
        for outcome in &other.outcomes {
            report.ranges.add(&outcome.variables);
        }
        for (name, &range) in &other.ranges.all {
            report.ranges.widen(name, range);
        }
        outcomes::merge(&mut report.outcomes, other.outcomes);
        report.bounded |= other.bounded;
        report.overtakes = report.overtakes.or(other.overtakes);
        if other.incomplete.is_none() && other.states > 0 {
            report.findings = other.findings;
        } else {
            let most = &mut report.findings.most;
            most.resize(most.len().max(other.findings.most.len()), 0);
            for (known, found) in most.iter_mut().zip(other.findings.most) {
                *known = found.max(*known);
            }
        }
    }
    conclude(report);
}

/// Takes back what has been found of a claim, since the check cannot tell for this reason.
pub fn withdraw_claim(report: &mut Report, index: usize, reason: &str) {
    let claim = &mut report.claims[index];
    report
        .counterexamples
        .retain(|found| found.claim.as_ref() != Some(&claim.say));
    claim.doubt(reason);
    conclude(report);
}

/// Works out the verdict, and the property that stands for each `--at-most`.
pub fn conclude(report: &mut Report) {
    let at_most = worst(report.claims.iter().filter(|claim| claim.is_property));
    report
        .properties
        .extend(at_most.map(|status| (Property::AtMost, status)));
    report.verdict = match worst(report.claims.iter()) {
        _ if !report.counterexamples.is_empty() => Verdict::Violated,
        Some(Status::Violated) => Verdict::Violated,
        Some(Status::Unknown) => Verdict::Incomplete,
        _ if report.incomplete.is_some() => Verdict::Incomplete,
        _ => Verdict::Ok,
    };
}
