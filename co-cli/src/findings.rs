//! A judgement as text: the checker's report, and what a listing adds to it.

use cobegin_check::options::Property;
use cobegin_listing::{
    Assumption, Crowding, Diagnostic, Facts, Judgement, Mend, Messages, Unchecked,
};
use cobegin_report::screen::{Loss, Part};
use cobegin_report::style::{DIM, Style};
use cobegin_report::text::{self, Additions, list, shrinking_list, with_fewer_items};
use cobegin_verdict::counted;
use cobegin_verdict::report::{Arrivals, Conduct, Race, Report};

use crate::diagnostics;
use crate::files::Found;

/// The most guesses that are printed.
const MOST_ASSUMPTIONS: usize = 60;

fn assumption(Assumption { line, text, flag }: &Assumption) -> String {
    format!("line {line}: {text} To change it: {flag}")
}

fn crowding(Crowding { line, text, most }: &Crowding) -> String {
    match most {
        0 => format!("line {line}: no process ever reaches `{text}`"),
        _ => format!("line {line}: at most {most} in `{text}`"),
    }
}

/// The actions that can be under way beside one, in the fewest words.
fn company(actions: &[Crowding], conducts: &[Conduct], own: usize) -> Option<String> {
    let others =
        (0..actions.len()).filter(|&other| other != own && !conducts[other].doers.is_empty());
    let (beside, apart): (Vec<usize>, Vec<usize>) =
        others.partition(|other| conducts[own].with.contains(other));
    let named = |some: &[usize]| {
        let name = |&other: &usize| {
            let Crowding { line, text, .. } = &actions[other];
            let is_twice = actions.iter().filter(|action| action.text == *text).count() > 1;
            if is_twice {
                format!("`{text}` of line {line}")
            } else {
                format!("`{text}`")
            }
        };
        cobegin_verdict::list(&Vec::from_iter(some.iter().map(name)))
    };
    Some(match (&beside[..], &apart[..]) {
        ([], []) => return None,
        ([], [_, _, ..]) => "never with another action".to_owned(),
        ([_, _, ..], []) => "possibly with any other action".to_owned(),
        _ if beside.is_empty() || !apart.is_empty() && apart.len() <= beside.len() => {
            format!("never with {}", named(&apart))
        }
        (_, []) => format!("possibly with {}", named(&beside)),
        _ => format!("possibly with {}, and no other", named(&beside)),
    })
}

/// What is so of each action, and of waiting.
fn conduct(Judgement { actions, facts, .. }: &Judgement) -> Vec<String> {
    let mut items: Vec<String> = actions.iter().map(crowding).collect();
    match facts {
        Facts::Unasked => {}
        Facts::LeftOut => items.push(
            "Their order and busy waiting are left out, since the search is too large.".to_owned(),
        ),
        Facts::Known(description) => {
            let all = items.iter_mut().zip(&description.actions).enumerate();
            for (own, (item, conduct)) in all.filter(|(_, (_, conduct))| !conduct.doers.is_empty())
            {
                let order = match conduct.arrivals {
                    Arrivals::NoQueue | Arrivals::Unknown => None,
                    Arrivals::InOrder => Some("in order of arrival".to_owned()),
                    Arrivals::Overtaken => Some("not in order of arrival".to_owned()),
                };
                item.extend(
                    order
                        .into_iter()
                        .chain(company(actions, &description.actions, own))
                        .map(|fact| format!("; {fact}")),
                );
            }
            items.push(
                description
                    .busy
                    .clone()
                    .unwrap_or_else(|| "Nobody waits busily.".to_owned()),
            );
        }
    }
    items
}

fn race(
    Race {
        variable,
        lines,
        processes,
        ..
    }: &Race,
) -> String {
    format!(
        "`{variable}`: {} at line {}, and {} at line {}",
        processes[0], lines[0], processes[1], lines[1]
    )
}

/// All that `--mend` has changed.
pub fn mends(messages: &Messages, style: &Style<'_>) -> String {
    let items: Vec<String> = messages.mends.iter().map(Mend::to_string).collect();
    list("Mended:", &items, items.len(), style)
}

pub fn assumptions(messages: &Messages, style: &Style<'_>) -> String {
    let items: Vec<String> = messages.assumptions.iter().map(assumption).collect();
    list("Assumed:", &items, MOST_ASSUMPTIONS, style)
}

/// Each guess with its flag, or else without.
fn assumed(messages: &Messages, style: &Style<'_>) -> Part {
    let all = messages.assumptions.iter();
    let mut items: Vec<String> = all.map(|one| one.text.clone()).collect();
    items.dedup();
    let together = style.paragraph(0, &format!("Assumed: {}", items.join(" ")));
    let part = Part::new(assumptions(messages, style)).or(Loss::Detail, format!("\n{together}"));
    with_fewer_items(part, "Assumed:", &items, style)
}

fn actions(judgement: &Judgement, style: &Style<'_>) -> Part {
    let so_far = judgement
        .report
        .incomplete
        .as_ref()
        .map_or("", |_| ", so far");
    let heading = format!("Processes in each action at once{so_far}:");
    shrinking_list(&heading, &conduct(judgement), style)
}

fn races(report: &Report, style: &Style<'_>) -> Part {
    const HEADING: &str = "Races (two accesses at the same moment, one of them a write):";
    let races = &report.findings.races;
    let items: Vec<String> = races.iter().map(race).collect();
    let listed = list(HEADING, &items, items.len(), style);
    let Some(first) = races.first() else {
        return Part::new(listed);
    };
    let way = format!(
        "The way to the first: {} {}--replay {}",
        style.command.unwrap_or_default(),
        cobegin_report::replay_flags(report),
        first.schedule
    );
    let whole = format!("{listed}  {}\n", style.paint(DIM, &way));
    let part = Part::new(whole).or(Loss::Detail, listed);
    with_fewer_items(part, HEADING, &items, style)
}

/// Each item with its advice, or else without.
fn unchecked(all: &[Unchecked], style: &Style<'_>) -> Part {
    const HEADING: &str = "Not checked:";
    let items: Vec<String> = all.iter().map(ToString::to_string).collect();
    let facts: Vec<String> = all.iter().map(|item| item.fact.clone()).collect();
    let together = style.paragraph(0, &format!("{HEADING} {}", facts.join(" ")));
    let part = Part::new(list(HEADING, &items, items.len(), style));
    with_fewer_items(
        part.or(Loss::Detail, format!("\n{together}")),
        HEADING,
        &facts,
        style,
    )
}

/// The warnings with their lines and carets, or else without.
fn warnings(found: &Found, messages: &Messages, style: &Style<'_>) -> Part {
    let whole = diagnostics::text(found, messages, style);
    if whole.is_empty() {
        return Part::new(whole);
    }
    let item = |warning: &Diagnostic| format!("line {}: {}", warning.line().unwrap_or(0), warning);
    let items: Vec<String> = messages.warnings.iter().map(item).collect();
    let listed = list("Warnings:", &items, items.len(), style);
    let part = Part::new(format!("\n{}\n", whole.trim_end())).or(Loss::Nothing, listed);
    with_fewer_items(part, "Warnings:", &items, style)
}

pub fn text(found: &Found, judgement: &Judgement, is_verbose: bool, style: &Style<'_>) -> String {
    let report = &judgement.report;
    let additions = Additions {
        early: vec![
            Part::new(mends(&judgement.messages, style)),
            warnings(found, &judgement.messages, style),
        ],
        late: vec![
            actions(judgement, style),
            races(report, style),
            assumed(&judgement.messages, style),
            unchecked(&judgement.unchecked, style),
        ],
    };
    text::report(report, additions, is_verbose, style)
}

/// What has gone wrong, by the name of a violated property. `no-deadlock` would read as the
/// opposite.
pub fn fault(property: &str) -> String {
    match property.parse() {
        Ok(Property::NoDeadlock) => "deadlock".to_owned(),
        Ok(Property::Assertions) => "failure".to_owned(),
        Ok(Property::Termination) => "never ends".to_owned(),
        _ => format!("breaks {property}"),
    }
}

/// One line among those of many listings.
pub fn brief(
    found: &Found,
    Judgement {
        report, messages, ..
    }: &Judgement,
) -> String {
    let mut parts = text::violations(report);
    parts.extend(report.bounded.then(|| "within bounds".to_owned()));
    parts.extend(report.caveats.iter().cloned());
    for (count, thing) in [
        (report.findings.races.len(), "race"),
        (
            messages
                .warnings
                .iter()
                .filter(|warning| !warning.code.doubts_the_reading())
                .count(),
            "warning",
        ),
        (messages.assumptions.len(), "assumption"),
    ] {
        parts.extend((count > 0).then(|| counted(count, thing)));
    }
    let details = if parts.is_empty() {
        String::new()
    } else {
        format!(" ({})", parts.join(", "))
    };
    format!(
        "{}:{}: {}{details}",
        found.file,
        found.line(),
        report.verdict
    )
}

/// What the page says beside the checker's own notes.
pub fn notes(judgement: &Judgement) -> Vec<String> {
    let Judgement {
        report,
        messages,
        unchecked,
        ..
    } = judgement;
    let mut notes = Vec::new();
    if !report.caveats.is_empty() {
        notes.push(format!(
            "What limits this verdict: {}.",
            report.caveats.join(", ")
        ));
    }
    notes.extend(messages.mends.iter().map(|one| format!("Mended, {one}")));
    notes.extend(
        messages
            .warnings
            .iter()
            .map(|warning| format!("Warning, line {}: {}", warning.line().unwrap_or(0), warning)),
    );
    notes.extend(
        messages
            .assumptions
            .iter()
            .map(|one| format!("Assumed, {}", assumption(one))),
    );
    notes.extend(
        conduct(judgement)
            .iter()
            .map(|item| format!("Actions: {item}")),
    );
    notes.extend(
        report
            .findings
            .races
            .iter()
            .map(|one| format!("A race on {}", race(one))),
    );
    notes.extend(unchecked.iter().map(|text| format!("Not checked: {text}")));
    notes
}
