//! Makes one report of what several searches of a program have found.

use super::outcomes;
use crate::report::Report;
use cobegin_check::options::{Status, Verdict};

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
            .find(|known| known.property == found.property)
        {
            Some(known) if found.history.steps.len() < known.history.steps.len() => *known = found,
            Some(_) => {}
            None => report.counterexamples.push(found),
        }
    }
    if report.incomplete.is_some() {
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
    report.verdict = verdict(report);
}

pub fn verdict(report: &Report) -> Verdict {
    if !report.counterexamples.is_empty() {
        Verdict::Violated
    } else if report.incomplete.is_some() {
        Verdict::Incomplete
    } else {
        Verdict::Ok
    }
}
