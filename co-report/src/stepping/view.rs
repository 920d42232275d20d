//! What `--step` shows: the steps just taken, the state after them, and the steps that can follow.

use cobegin_check::options::Property;
use cobegin_runtime::seam::Listing;
use cobegin_verdict::View;
use cobegin_verdict::report::Fate;

use crate::history::positions;
use crate::style::{BOLD, DIM, GREEN, RED, Style, YELLOW};
use cobegin_verdict::report::{History, Step};

/// The most steps that are offered, and the most characters of output that are shown.
const MOST_CHOICES: usize = 40;
const MOST_OUTPUT: usize = 300;

/// A step on one line.
fn sentence(step: &Step) -> String {
    let mut text = match step.line {
        0 => format!("{}, memory: {}", step.process, step.action),
        line => format!(
            "{}, line {line}, `{}{}`",
            step.process, step.labels, step.action
        ),
    };
    if !step.effects.is_empty() {
        text += &format!(": {}", step.effects.join("; "));
    }
    text
}

/// The steps from the one at this index on.
pub fn steps(history: &History, first: usize, style: &Style<'_>) -> String {
    let numbered = history.steps.iter().zip(1..).skip(first);
    let line = |(step, number): (&Step, usize)| {
        let lead = format!("Step {number}: ");
        style.beside(&lead, lead.len(), &sentence(step))
    };
    numbered.map(line).collect()
}

pub fn state(view: &View, style: &Style<'_>) -> String {
    let heading = match view.history.steps.len() {
        0 => "At the start:".to_owned(),
        count => format!("After step {count}:"),
    };
    let mut text = style.heading(BOLD, &heading) + &positions(&view.history.end, style);
    if !view.values.is_empty() {
        text += &format!("{}\n", style.paint(BOLD, "Variables and queues:"));
    }
    for (name, value) in &view.values {
        text += &style.item(&format!("{name} = {value}"));
    }
    let steps = view.history.steps.iter();
    let output: String = steps.map(|step| step.output.as_str()).collect();
    if !output.is_empty() {
        let skipped = output.chars().count().saturating_sub(MOST_OUTPUT);
        let end: String = output.chars().skip(skipped).collect();
        let dots = if skipped > 0 { "..." } else { "" };
        text += &style.paragraph(0, &format!("Printed so far: {dots}{end:?}"));
    }
    text + &violations(view, style) + &outlook(view, style) + &choices(view, style)
}

pub fn violations(view: &View, style: &Style<'_>) -> String {
    let mut text = String::new();
    for found in &view.violations {
        let history = &found.history;
        let condition = match history.cycle_start {
            Some(start) if start < history.steps.len() => "Repeated for ever, this",
            Some(_) if !view.choices.is_empty() => "If nothing more happens, this",
            _ => "This",
        };
        let sentence = format!(
            "{condition} violates {}. {}",
            found.name(),
            found.explanation
        );
        text += &style.painted_paragraph(RED, &sentence);
    }
    if let Some(cause) = view
        .violations
        .iter()
        .find_map(|found| found.cause.as_ref())
    {
        text += &style.paragraph(0, &format!("Likely cause: {cause}"));
    }
    text
}

/// What else is true of the state, if no property is broken in it.
fn outlook(view: &View, style: &Style<'_>) -> String {
    let mut text = String::new();
    if view.is_finished {
        text += &style.painted_paragraph(GREEN, "The program has ended.");
    } else if view.is_cut {
        text += &style.paragraph(0, "A bound is false here, so the history goes no further.");
    }
    if !view.violations.is_empty() {
        return text;
    }
    if view.fate == Fate::Doomed {
        text += &style.painted_paragraph(YELLOW, "From here a violation is unavoidable.");
    }
    match view.repeats {
        Some(0) => text + "This is the same state as at the start.\n",
        Some(step) => text + &format!("This is the same state as after step {step}.\n"),
        None => text,
    }
}

fn choices(view: &View, style: &Style<'_>) -> String {
    if view.choices.is_empty() {
        return "No step is possible. `back` takes the last one back.\n".to_owned();
    }
    let mut text = format!("{}\n", style.paint(BOLD, "Possible steps:"));
    for (choice, number) in view.choices.iter().zip(1..).take(MOST_CHOICES) {
        text += &style.beside(&format!("{number:>3}  "), 5, &sentence(&choice.step));
        let mark = match choice.fate {
            Fate::Breaks(Property::Claim) => "! this step violates a claim".to_owned(),
            Fate::Breaks(property) => format!("! this step violates {property}"),
            Fate::Doomed if view.fate != Fate::Doomed => {
                "! after this step a violation is unavoidable".to_owned()
            }
            Fate::Doomed | Fate::Open => continue,
        };
        text += &format!("     {}\n", style.paint(YELLOW, &mark));
    }
    if view.choices.len() > MOST_CHOICES {
        text += &format!("     ... and so on, up to {}\n", view.choices.len());
    }
    text
}

/// The program's text, with each process beside its line.
pub fn listing(listings: &[&Listing], view: &View, style: &Style<'_>) -> String {
    let mut text = String::new();
    for listing in listings {
        if listings.len() > 1 {
            text += &style.heading(BOLD, listing.file);
        }
        for (source, line) in listing.text.lines().zip(listing.line..) {
            let all = view.history.end.iter();
            let here = all.filter(|at| at.line == line && at.file == listing.file);
            let names: Vec<&str> = here.map(|at| at.process.as_str()).collect();
            let source = source.replace('\t', "    ").replace(char::is_control, " ");
            let mut row = format!("{}  {source}", style.paint(DIM, &format!("{line:>4}")));
            if !names.is_empty() {
                row += &style.paint(YELLOW, &format!("   <-- {}", names.join(", ")));
            }
            text += &format!("{}\n", row.trim_end());
        }
    }
    text
}
