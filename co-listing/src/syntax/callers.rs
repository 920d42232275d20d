//! Functions that get a process in and out, such as `enter` and `leave`, and the lines that call
//! them.

use super::ast::Procedure;
use crate::text::spelling::parts;
use crate::text::vocabulary::{CUTLERY, ENTERING, LEAVING};

/// The most functions that the lines call.
const MOST_CALLS: usize = 6;

#[derive(Clone, Copy, PartialEq)]
pub enum Side {
    In,
    Out,
}

/// Whether a function gets a process in or out, and the rest of its name.
pub fn side(function: &Procedure) -> Option<(Side, Vec<String>)> {
    let mut parts = parts(&function.name.text);
    let has_cutlery = parts.iter().any(|part| CUTLERY.has(part));
    let side_of = |part: &String| match part.as_str() {
        "get" if has_cutlery => Some(Side::In),
        "put" if has_cutlery => Some(Side::Out),
        "take" if !has_cutlery => None,
        _ if ENTERING.has(part) => Some(Side::In),
        _ => LEAVING.has(part).then_some(Side::Out),
    };
    let (position, side) = parts
        .iter()
        .enumerate()
        .find_map(|(position, part)| Some((position, side_of(part)?)))?;
    parts.remove(position);
    Some((side, parts))
}

/// The lines of each thing that a caller can do: a pair of calls round some work, or one call.
///
/// The work of the only pair is the critical section, and that of readers and writers is their own.
/// A pair with nothing between its calls would pass any check.
pub fn rounds(functions: &[&Procedure], call: &dyn Fn(&Procedure) -> String) -> Vec<String> {
    let functions = &functions[..functions.len().min(MOST_CALLS)];
    let line = |function: &Procedure| format!("    {}\n", call(function));
    let of_side = |wanted| {
        functions
            .iter()
            .filter(move |function| side(function).is_some_and(|(side, _)| side == wanted))
    };
    let names = |function: &Procedure, stem: &str| {
        parts(&function.name.text)
            .iter()
            .any(|part| part.starts_with(stem))
    };
    let has_readers = of_side(Side::In).any(|function| names(function, "read"));
    let is_lone_pair = functions.len() == 2;
    let rest = |function: &Procedure| side(function).map(|(_, rest)| rest);
    let mut rounds = Vec::new();
    let mut paired = Vec::new();
    for way_in in of_side(Side::In) {
        let Some(way_out) =
            of_side(Side::Out).find(|other| is_lone_pair || rest(other) == rest(way_in))
        else {
            continue;
        };
        let eats = parts(&way_in.name.text)
            .iter()
            .any(|part| CUTLERY.has(part) || part == "pickup");
        let work = if names(way_in, "read") {
            "reading(data)".to_owned()
        } else if has_readers && names(way_in, "writ") {
            "critical(data)".to_owned()
        } else if is_lone_pair && !eats {
            "critical".to_owned()
        } else {
            format!("work{}()", rounds.len() + 1)
        };
        rounds.push(format!("{}    {work};\n{}", line(way_in), line(way_out)));
        paired.extend([&way_in.name.key, &way_out.name.key]);
    }
    let others = functions
        .iter()
        .filter(|function| !paired.contains(&&function.name.key));
    rounds.extend(others.map(|function| line(function)));
    rounds
}
