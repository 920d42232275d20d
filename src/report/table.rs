//! A history as a table, with one column for each process.

use super::style::{BOLD, DIM, Style, YELLOW, wrap};
use crate::{History, Step};

/// The narrowest column that can be read; below it, steps are listed one under the other.
const NARROWEST: usize = 22;
const WIDEST: usize = 48;
/// The room for a step's number.
const MARGIN: usize = 6;

/// A step's lines: its statement, and then its effects.
fn cell(step: &Step, prefix: &str, width: usize, style: &Style<'_>) -> Vec<String> {
    let place = match step.line {
        0 => "memory".to_owned(),
        line => line.to_string(),
    };
    let mut lines = wrap(&format!("{prefix}{place}: {}", step.action), width);
    for effect in &step.effects {
        for line in wrap(effect, width.saturating_sub(2)) {
            lines.push(style.paint(DIM, &format!("  {line}")));
        }
    }
    lines
}

pub fn table(history: &History, style: &Style<'_>) -> String {
    if history.steps.is_empty() {
        return "It needs no step: the first state shows it.\n".to_owned();
    }
    let room = style.width.saturating_sub(MARGIN);
    let column = (room / history.processes.len().max(1)).min(WIDEST);
    let has_columns = column >= NARROWEST;
    let mut table = String::new();
    if has_columns {
        let heading = |name: &String| format!("{name:<column$.cut$}", cut = column - 1);
        let names: String = history.processes.iter().map(heading).collect();
        let names = style.paint(BOLD, names.trim_end());
        table += &format!("{:MARGIN$}{names}\n", "step");
    }
    for (index, step) in history.steps.iter().enumerate() {
        if history.cycle_start == Some(index) {
            let rule = format!("{:-<1$}", "-- repeats for ever ", room.min(60));
            table += &format!("{}\n", style.paint(YELLOW, &rule));
        }
        let mut indent = 0;
        let lines = if has_columns {
            let lane = history
                .processes
                .iter()
                .position(|name| *name == step.process);
            indent = lane.unwrap_or(0) * column;
            cell(step, "", column - 2, style)
        } else {
            cell(step, &format!("{}, ", step.process), room, style)
        };
        let mut number = (index + 1).to_string();
        for line in lines {
            table += &format!("{number:>4}  {:indent$}{line}\n", "");
            number.clear();
        }
    }
    table
}
