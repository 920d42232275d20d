//! Functions such as `enter` and `leave`, which are there to be called, and the lines that call them.

use super::super::calls;
use super::super::types::Kinds;
use super::processes::index_of;
use crate::message::Code;
use crate::syntax::ast::{Direction, Param, Procedure, Type};
use crate::syntax::parse::Parser;
use crate::text::spelling::parts;
use crate::text::vocabulary::{self, CUTLERY, ENTERING, LEAVING};

/// The most functions that the lines call.
const MOST_CALLS: usize = 6;

#[derive(Clone, Copy, PartialEq)]
enum Side {
    In,
    Out,
}

/// Whether a function gets a process in or out, and the rest of its name.
fn side(function: &Procedure) -> Option<(Side, Vec<String>)> {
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

/// Those of the functions that nothing calls which cannot be processes.
pub fn services<'p>(uncalled: &[&'p Procedure], kinds: &Kinds) -> Vec<&'p Procedure> {
    let may_be_one = |function: &&Procedure| {
        !kinds.processes.contains(&function.name.key)
            && !function.body.iter().any(calls::is_endless)
    };
    let candidates = Vec::from_iter(uncalled.iter().copied().filter(may_be_one));
    let has = |wanted| {
        candidates
            .iter()
            .any(|function| side(function).is_some_and(|(side, _)| side == wanted))
    };
    let needs_arguments = |function: &&Procedure| {
        let is_open = |param: &Param| {
            let is_index = index_of(function).is_some_and(|index| index.name.key == param.name.key);
            // A thread of C is given a `void *`.
            let is_unused = param.ty == Type::Opaque
                && param.direction == Some(Direction::Alias)
                && function.params.len() == 1;
            !is_index && !is_unused && param.name.text.contains(char::is_lowercase)
        };
        function.params.iter().any(is_open) && !vocabulary::ROLES.has_part_of(&function.name.text)
    };
    if has(Side::In) && has(Side::Out) || candidates.iter().any(needs_arguments) {
        candidates
    } else {
        Vec::new()
    }
}

/// Reports that nothing calls these, with processes that would.
pub fn ask_for(parser: &mut Parser<'_>, services: &[&Procedure]) {
    let call = |function: &Procedure| {
        let args = Vec::from_iter(function.params.iter().map(|_| "id")).join(", ");
        format!("    {}({args});\n", function.name.text)
    };
    let services = &services[..services.len().min(MOST_CALLS)];
    let of_side = |wanted| {
        services
            .iter()
            .filter(move |function| side(function).is_some_and(|(side, _)| side == wanted))
    };
    let is_lone_pair = services.len() == 2;
    let rest = |function: &Procedure| side(function).map(|(_, rest)| rest);
    let mut rounds = Vec::new();
    let mut paired = Vec::new();
    for way_in in of_side(Side::In) {
        let Some(way_out) =
            of_side(Side::Out).find(|other| is_lone_pair || rest(other) == rest(way_in))
        else {
            continue;
        };
        let shares = parts(&way_in.name.text)
            .iter()
            .any(|part| CUTLERY.has(part) || part == "pickup" || part.starts_with("read"));
        let work = if is_lone_pair && !shares {
            "critical".to_owned()
        } else {
            format!("work{}()", rounds.len() + 1)
        };
        rounds.push(format!("{}    {work};\n{}", call(way_in), call(way_out)));
        paired.extend([&way_in.name.key, &way_out.name.key]);
    }
    rounds.extend(
        services
            .iter()
            .filter(|function| !paired.contains(&&function.name.key))
            .map(|function| call(function)),
    );
    let template = parser.notation.phrases.callers.replace("{locals}", "");
    let caller = |(number, calls): (usize, &String)| {
        template
            .replace("user", &format!("user{number}"))
            .replace("{calls}", calls)
    };
    let text = format!(
        "nothing calls `{}`, so there is nothing to run; paste these below it, and make them call \
         it as the exercise says:\n{}",
        services[0].name.text,
        Vec::from_iter((1..).zip(&rounds).map(caller)).join("\n")
    );
    parser.log.error(Code::NoCallers, services[0].name.at, text);
}
