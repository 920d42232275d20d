//! Functions such as `enter` and `leave`, which are there to be called, and the lines that call
//! them.

use super::super::calls;
use super::super::types::Kinds;
use super::processes::index_of;
use crate::message::Code;
use crate::syntax::ast::{Direction, Param, Procedure, Type};
use crate::syntax::callers::{Side, rounds, side};
use crate::syntax::parse::Parser;
use crate::text::vocabulary;

/// Those of the functions that nothing calls which cannot be processes.
pub fn services<'p>(uncalled: &[&'p Procedure], kinds: &Kinds) -> Vec<&'p Procedure> {
    let may_be_one = |function: &&Procedure| {
        !kinds.processes.contains(&function.name.key)
            && !vocabulary::SETTING_UP.has_part_of(&function.name.text)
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
    let first = &services[0].name;
    let mut params = services.iter().flat_map(|function| &function.params);
    if let Some(param) = params.find(|param| param.direction == Some(Direction::Alias)) {
        let text = format!(
            "nothing calls `{}`, so there is nothing to run; declare one shared variable for its \
             `{}`, and add a `void user(int id)` that gives it to each function",
            first.text, param.name.text
        );
        return parser.log.error(Code::NoCallers, first.at, text);
    }
    let rounds = rounds(services, &|function| {
        let args = Vec::from_iter(function.params.iter().map(|_| "id")).join(", ");
        format!("{}({args});", function.name.text)
    });
    let template = parser.notation.phrases.callers.replace("{locals}", "");
    let caller = |(number, calls): (usize, &String)| {
        template
            .replace("user", &format!("user{number}"))
            .replace("{calls}", calls)
    };
    let text = format!(
        "nothing calls `{}`, so there is nothing to run; paste these below it, and make them call \
         it as the exercise says:\n{}",
        first.text,
        Vec::from_iter((1..).zip(&rounds).map(caller)).join("\n")
    );
    parser.log.error(Code::NoCallers, first.at, text);
}
