//! A history as a table, with one column for each process that takes a step.

use crate::style::{BOLD, DIM, Style, YELLOW, padded, wrap};
use cobegin_verdict::report::{History, Step};
use unicode_width::UnicodeWidthStr;

/// The narrowest column that can be read; below it, steps are listed one under the other.
const NARROWEST: usize = 22;
const WIDEST: usize = 48;
/// The room for a step's number.
const MARGIN: usize = 6;

/// Where a step stands.
fn place(step: &Step, names_files: bool) -> String {
    let file = step.file.rsplit(['/', '\\']).next().unwrap_or_default();
    match step.line {
        0 => "memory".to_owned(),
        line if names_files => format!("{file}:{line}"),
        line => line.to_string(),
    }
}

/// A step's lines: its statement after `prefix`, and then its effects.
fn cell(step: &Step, prefix: &str, width: usize, style: &Style<'_>) -> Vec<String> {
    let mut lines = wrap(&format!("{prefix}: {}{}", step.labels, step.action), width);
    for effect in &step.effects {
        for line in wrap(effect, width.saturating_sub(2)) {
            lines.push(style.paint(DIM, &format!("  {line}")));
        }
    }
    lines
}

/// Whether at least two effects in three fit on one line of a column.
fn effects_fit(history: &History, column: usize) -> bool {
    let effects = || history.steps.iter().flat_map(|step| &step.effects);
    let too_long = effects().filter(|effect| effect.width() + 4 > column);
    column == WIDEST || 3 * too_long.count() <= effects().count()
}

pub fn table(history: &History, style: &Style<'_>) -> String {
    if history.steps.is_empty() {
        return "It needs no step: the first state shows it.\n".to_owned();
    }
    let room = style.width.saturating_sub(MARGIN);
    let moves = |name: &&String| history.steps.iter().any(|step| step.process == **name);
    let lanes: Vec<&String> = history.processes.iter().filter(moves).collect();
    let column = (room / lanes.len().max(1)).min(WIDEST);
    let has_columns = column >= NARROWEST && effects_fit(history, column);
    let names_files = super::spans_files(history);
    let mut table = String::new();
    if has_columns {
        let heading = |name: &String| padded(name, column - 1) + " ";
        let names: String = lanes.iter().copied().map(heading).collect();
        let names = style.paint(BOLD, names.trim_end());
        table += &format!("{:MARGIN$}{names}\n", "step");
    }
    for (index, step) in history.steps.iter().enumerate() {
        if history.cycle_start == Some(index) {
            let rule = format!("{:-<1$}", "-- repeats for ever ", room.min(60));
            table += &format!("{}\n", style.paint(YELLOW, &rule));
        }
        let place = place(step, names_files);
        let mut indent = 0;
        let lines = if has_columns {
            let lane = lanes.iter().position(|name| **name == step.process);
            indent = lane.unwrap_or(0) * column;
            cell(step, &place, column - 2, style)
        } else {
            cell(step, &format!("{}, {place}", step.process), room, style)
        };
        let mut number = (index + 1).to_string();
        for line in lines {
            table += &format!("{number:>4}  {:indent$}{line}\n", "");
            number.clear();
        }
    }
    table
}
