//! Puts states and histories into words and pictures, and reads and writes schedules.
//!
//! It decides nothing. It may use `search` and all below that, and `report`.

pub mod causes;
pub mod diagram;
pub mod limits;
pub mod moves;
pub mod positions;
pub mod schedule;
pub mod sentences;
pub mod states;
pub mod steps;
pub mod trace;
mod values;

/// `1 field` or `2 fields`.
pub fn counted(count: usize, thing: &str) -> String {
    let ending = if count == 1 { "" } else { "s" };
    format!("{count} {thing}{ending}")
}

/// `a, b and c`.
pub fn list(items: &[String]) -> String {
    match items {
        [rest @ .., last] if !rest.is_empty() => format!("{} and {last}", rest.join(", ")),
        _ => items.concat(),
    }
}
