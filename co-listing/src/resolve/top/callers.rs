//! The lines that a student can paste below a monitor which nothing calls.

use super::procedures::procedures;
use crate::options::Dialect;
use crate::syntax::ast::{Direction, Monitor, Param, Procedure, Type};

/// The most procedures that the lines call.
const MOST_CALLS: usize = 6;

fn needs_variable(param: &Param) -> bool {
    param.is_array || !matches!(param.direction, None | Some(Direction::In))
}

fn call(monitor: &Monitor, procedure: &Procedure, dialect: Dialect) -> String {
    let argument = |param: &Param| match param.ty {
        _ if needs_variable(param) => param.name.text.clone(),
        Type::Bool if dialect != Dialect::BaciC => "id = 1".to_owned(),
        _ => "id".to_owned(),
    };
    let args: Vec<String> = procedure.params.iter().map(argument).collect();
    let prefix = match &monitor.index {
        _ if dialect.is_baci() => String::new(),
        Some(_) => format!("{}[1].", monitor.name.text),
        None => format!("{}.", monitor.name.text),
    };
    let args = args.join(", ").replace(
        "id = 1",
        if dialect.is_pascal() {
            "id = 1"
        } else {
            "id == 1"
        },
    );
    format!("{prefix}{}({args});", procedure.name.text)
}

/// Three processes, each of which calls each of its procedures.
pub fn callers(monitor: &Monitor, dialect: Dialect) -> String {
    let called: Vec<&Procedure> = procedures(&monitor.body).take(MOST_CALLS).collect();
    let mut locals = Vec::new();
    for param in called
        .iter()
        .flat_map(|procedure| &procedure.params)
        .filter(|param| needs_variable(param))
    {
        let line = format!(
            "    {}\n",
            dialect.declaration(&param.name.text, "integer", None)
        );
        if !locals.contains(&line) {
            locals.push(line);
        }
    }
    let locals = locals.concat();
    let calls: String = called
        .iter()
        .map(|procedure| format!("    {}\n", call(monitor, procedure, dialect)))
        .collect();
    match dialect {
        Dialect::Andrews | Dialect::Genoa => {
            format!("process User[id: 1..3] {{\n{locals}{calls}}}")
        }
        Dialect::Granada => format!("process User[id : 1..3];\n{locals}begin\n{calls}end"),
        Dialect::BaciC => format!(
            "void user(int id) {{\n{locals}{calls}}}\nmain() {{ cobegin {{ user(1); user(2); \
             user(3); }} }}"
        ),
        Dialect::BaciPascal | Dialect::PascalFc => format!(
            "procedure User(id: integer);\n{locals}begin\n{calls}end;\n\
             begin cobegin User(1); User(2); User(3) coend end."
        ),
    }
}
