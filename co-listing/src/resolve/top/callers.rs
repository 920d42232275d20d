//! The lines that a student can paste below a monitor which nothing calls.

use std::collections::HashSet;

use super::procedures::declared_in;
use crate::notation::Phrases;
use crate::syntax::ast::{Direction, ExprKind, Monitor, Param, Procedure, Type, walk};
use crate::syntax::callers::rounds;

fn needs_variable(param: &Param) -> bool {
    param.is_array || !matches!(param.direction, None | Some(Direction::In))
}

fn call(monitor: &Monitor, procedure: &Procedure, phrases: &Phrases) -> String {
    let argument = |param: &Param| match param.ty {
        _ if needs_variable(param) => param.name.text.clone(),
        Type::Bool => format!("id {} 1", phrases.equals),
        _ => "id".to_owned(),
    };
    let args: Vec<String> = procedure.params.iter().map(argument).collect();
    let prefix = match &monitor.index {
        _ if !phrases.names_monitors => String::new(),
        Some(_) => format!("{}[1].", monitor.name.text),
        None => format!("{}.", monitor.name.text),
    };
    let args = args.join(", ");
    format!("{prefix}{}({args});", procedure.name.text)
}

/// Three processes, each of which calls each procedure that is no mere helper of the others.
pub fn callers(monitor: &Monitor, phrases: &Phrases) -> String {
    let helpers: HashSet<&str> = walk::expressions(&monitor.body)
        .into_iter()
        .filter_map(|expr| match &expr.kind {
            ExprKind::Call(call) => Some(call.callee.name()?.key.as_str()),
            _ => None,
        })
        .collect();

    let is_helper = |procedure: &&Procedure| {
        helpers.contains(procedure.name.key.as_str()) && declared_in(&monitor.body).count() > 2
    };
    let called =
        Vec::from_iter(declared_in(&monitor.body).filter(|procedure| !is_helper(procedure)));
    let mut locals = Vec::new();
    for param in called
        .iter()
        .flat_map(|procedure| &procedure.params)
        .filter(|param| needs_variable(param))
    {
        let line = format!(
            "    {}\n",
            phrases.declare(&param.name.text, phrases.integer, None)
        );
        if !locals.contains(&line) {
            locals.push(line);
        }
    }
    let locals = locals.concat();
    let calls = rounds(&called, &|procedure| call(monitor, procedure, phrases)).concat();
    phrases
        .callers
        .replace("{locals}", &locals)
        .replace("{calls}", &calls)
}
