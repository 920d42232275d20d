//! The lines that a student can paste below a monitor which nothing calls.

use super::procedures::declared_in;
use crate::notation::Phrases;
use crate::syntax::ast::{Direction, Monitor, Param, Procedure, Type};

/// The most procedures that the lines call.
const MOST_CALLS: usize = 6;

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

/// Three processes, each of which calls each of its procedures.
pub fn callers(monitor: &Monitor, phrases: &Phrases) -> String {
    let called: Vec<&Procedure> = declared_in(&monitor.body).take(MOST_CALLS).collect();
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
    let calls: String = called
        .iter()
        .map(|procedure| format!("    {}\n", call(monitor, procedure, phrases)))
        .collect();
    phrases
        .callers
        .replace("{locals}", &locals)
        .replace("{calls}", &calls)
}
