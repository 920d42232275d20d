//! What a program leaves behind: its top-level variables and its output.

use std::fmt::Display;

use crate::action::attempt::is_rehearsing;
use crate::action::timing;
use crate::data::array::Nested;
use crate::data::variables::Variables;
use crate::run::context::{self, is_checking, with_checker};
use crate::run::in_run;

/// Makes a variable of the program itself part of the outcome, with the value that it has last.
pub struct TopLevel<'a, V: Variables> {
    name: String,
    declared: &'a V,
}

fn in_program(test: impl FnOnce(&context::Process<'_>) -> bool) -> bool {
    context::with_process(|process| {
        process.is_some_and(|process| process.group.is_none() && test(process))
    })
}

impl<'a, V: Variables> TopLevel<'a, V> {
    /// Registers the variable.
    pub fn new(name: impl Display, declared: &'a V) -> Self {
        let name = name.to_string();
        if in_program(|_| is_checking()) {
            let (variables, shape) = declared.variables();
            with_checker(|checker| {
                checker.outcome(
                    &name,
                    &Vec::from_iter(variables.iter().map(|one| one.cell(checker))),
                    &shape,
                )
            });
        }
        TopLevel { name, declared }
    }
}

impl<V: Variables> Drop for TopLevel<'_, V> {
    fn drop(&mut self) {
        if in_program(|process| process.run.settings.collect) {
            let (variables, shape) = self.declared.variables();
            let text = format!("{:?}", Nested(variables, &shape));
            in_run(|process| {
                process
                    .run
                    .results
                    .lock()
                    .variables
                    .insert(self.name.clone(), text)
            });
        }
    }
}

/// Prints, as one step.
pub fn print(text: std::fmt::Arguments<'_>, newline: bool) {
    let mut text = text.to_string();
    text.extend(newline.then_some('\n'));
    if is_rehearsing() || with_checker(|checker| checker.print(&text)).is_some() {
        return;
    }
    if context::mode() & context::mode::ACTION == 0 {
        timing::before_step();
    }
    let keeps = |process: &&context::Process<'_>| {
        process.run.settings.collect && !process.run.settings.is_captured
    };
    context::with_process(|process| match process.filter(keeps) {
        Some(process) => process.run.results.lock().output.push_str(&text),
        None => print!("{text}"),
    });
}

/// Prints to standard error, except under a check, which would repeat it in every replay.
pub fn eprint(text: std::fmt::Arguments<'_>, newline: bool) {
    let text = text.to_string();
    if !is_checking() && !is_rehearsing() {
        eprint!("{text}{}", if newline { "\n" } else { "" });
    }
}

/// Prints a value on a line of its own, as one step.
pub fn write(value: impl Display) {
    print(format_args!("{value}"), true);
}
