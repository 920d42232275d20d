//! Messages and items whose two ends differ in their numbers of fields.

use super::flows::{Flows, Holder, Passage};
use crate::message::{At, Code, Log, counted};
use crate::program::Program;
use crate::syntax::ast::{QueueOrder, Type};

/// The most ends of one channel that are compared.
const MOST_ENDS: usize = 50;

pub fn check(program: &Program, flows: &Flows<'_>, log: &mut Log) {
    for (holder, passages) in &flows.passages {
        let (name, ty) = match *holder {
            Holder::Variable(id) => (
                program.variables[id].name.as_str(),
                &program.variables[id].ty,
            ),
            Holder::Port(id) => (
                program.texts.labels[program.ports[id].name].as_str(),
                &Type::Channel(None),
            ),
            _ => continue,
        };
        let ends = |is_output: bool| {
            passages
                .iter()
                .take(MOST_ENDS)
                .filter(move |end| end.is_output == is_output && !end.is_open)
        };
        let mut is_sound = true;
        for input in ends(false) {
            let fits =
                |output: &&Passage| input.fields == output.fields || input.fields == output.written;
            // One channel may carry messages of several kinds, each with a `receive` of its own.
            // An ordered queue's key is not popped.
            let drops_key = *ty == Type::Queue(QueueOrder::Unknown) && input.fields == 1;
            if drops_key || ends(true).any(|output| fits(&output)) {
                continue;
            }
            if let Some(output) = ends(true).next() {
                is_sound = false;
                report(name, !ty.is_object(), input, output, log);
            }
        }
        if let (Type::Channel(Some(declared)), Holder::Variable(id)) = (ty, *holder)
            && let Some(input) = ends(false).next().filter(|_| is_sound)
            && !passages
                .iter()
                .any(|end| end.fields == *declared || end.written == *declared)
        {
            let text = format!(
                "`{name}` is declared with {}, but its messages have {}, as on line {}; correct \
                 the declaration",
                counted(*declared, "field"),
                input.fields,
                input.line
            );
            log.warn(Code::FieldCount, program.variables[id].at, text);
        }
    }
}

fn report(name: &str, is_queue: bool, input: &Passage, output: &Passage, log: &mut Log) {
    let at = At::line(input.line);
    let [takes, gives] = if is_queue {
        ["pops", "pushes"]
    } else {
        ["receives", "sends"]
    };
    let text = format!(
        "this {takes} {} of `{name}`, but line {} {gives} {}; give both the same fields",
        counted(input.fields, "field"),
        output.line,
        output.fields
    );
    // One variable can take all the fields, and a mere signal needs none.
    if input.fields <= 1 {
        log.warn(Code::FieldCount, at, text);
    } else {
        log.error(Code::FieldCount, at, text);
    }
}
