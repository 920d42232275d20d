//! The commands and their flags, from which clap makes the parser, the help and the completions.
//!
//! A flag's value is only text here. The library or the front end reads it, so that a program and
//! the command take the same values and refuse the others in the same words.

use std::ffi::{OsStr, OsString};
use std::path::PathBuf;

use clap::builder::{PossibleValue, TypedValueParser};
use clap::{Arg, ArgAction, Command, ValueHint, value_parser};
use clap_complete::Shell;

/// Any text, of which completions and the help offer these.
#[derive(Clone)]
struct Offered(&'static [&'static str]);

impl TypedValueParser for Offered {
    type Value = OsString;

    fn parse_ref(
        &self,
        _: &Command,
        _: Option<&Arg>,
        value: &OsStr,
    ) -> Result<Self::Value, clap::Error> {
        Ok(value.to_owned())
    }

    fn possible_values(&self) -> Option<Box<dyn Iterator<Item = PossibleValue> + '_>> {
        let values = self.0.iter().copied().map(PossibleValue::new);
        (!self.0.is_empty()).then(|| Box::new(values) as _)
    }
}

fn switch(name: &'static str, help: &'static str) -> Arg {
    Arg::new(name)
        .long(name)
        .action(ArgAction::SetTrue)
        .help(help)
}

fn valued(name: &'static str, value: &'static str, help: &'static str) -> Arg {
    let flag = Arg::new(name).long(name).action(ArgAction::Append);
    flag.value_name(value)
        .value_parser(Offered(&[]))
        .allow_negative_numbers(true)
        .help(help)
}

fn one_of(name: &'static str, values: &'static [&'static str], help: &'static str) -> Arg {
    valued(name, "WHICH", help).value_parser(Offered(values))
}

fn file(name: &'static str, help: &'static str) -> Arg {
    valued(name, "FILE", help).value_hint(ValueHint::FilePath)
}

fn paths(help: &'static str) -> Arg {
    let paths = Arg::new("paths")
        .value_name("FILE")
        .action(ArgAction::Append);
    paths.value_parser(value_parser!(PathBuf)).help(help)
}

fn format() -> Arg {
    one_of(
        "format",
        &["text", "json"],
        "With json, one object for each listing, on its own line",
    )
}

/// The flags that say what a listing means.
fn reading(command: Command) -> Command {
    let dialects = &[
        "andrews",
        "genoa",
        "granada",
        "baci-c",
        "baci-pascal",
        "pascal-fc",
    ];
    let habits = "Turns guesses off: all, or some of servers, sections, comments, arrays, queues, \
                  unset, parameters, bounds, loops, stuck, marks";
    let defines = "A constant, a first value, or what an undefined function gives";
    command
        .next_help_heading("What the listing leaves open (the report prints each guess)")
        .args([
            valued("D", "NAME=VALUE", defines).long(None).short('D'),
            valued("scale", "60=4,12=2|off", "How large numbers are shrunk"),
            one_of("choices", &["any", "even"], "What an unknown index can be"),
            valued(
                "bound",
                "N|off",
                "How long a queue may grow in an endless loop",
            ),
            one_of("entry", &["fifo", "any"], "Who enters a monitor next (any)"),
            switch("spurious", "A `wait` may end without a signal"),
            one_of(
                "discipline",
                &["SC", "SS", "SE", "SU"],
                "What `signal` does (SC)",
            ),
            one_of(
                "semaphores",
                &["weak", "fifo", "handoff"],
                "Who gets a unit (weak)",
            ),
            valued("strict", "HABIT,...", habits),
            one_of(
                "dialect",
                dialects,
                "The notation, which may change those defaults",
            ),
            one_of(
                "send",
                &["async", "sync"],
                "Whether Granada's `send` waits (async)",
            ),
        ])
}

/// The flags that a check and stepping share.
fn exploring(command: Command) -> Command {
    let fairness = &["none", "unconditional", "weak", "strong"];
    command.next_help_heading("Histories").args([
        valued(
            "at-most",
            "NAME=K|LINE=K",
            "Claims that at most K are in that action at once",
        ),
        one_of("fairness", fairness, "Which endless histories count (weak)"),
        one_of(
            "memory",
            &["sc", "tso", "pso", "wo", "rc"],
            "The memory model (sc)",
        ),
        one_of("grain", &["fine", "statement"], "What one step is (fine)"),
        valued("replay", "SCHEDULE", "Follows one reported history"),
        valued("max-states", "N", "Stops the search at this many states"),
        switch("audit", "").hide(true),
        valued("max-memory", "SIZE", "Stops it at this much memory (2G)"),
    ])
}

fn check() -> Command {
    let command = Command::new("check")
        .about("Checks every history")
        .arg(paths(
            "A file, FILE:LINE for one listing of many, a folder, or - for standard input",
        ));
    exploring(reading(command))
        .args([
            valued(
                "timeout",
                "TIME",
                "Stops it after this time (10s for each listing)",
            ),
            one_of(
                "reduce",
                &["auto", "on", "off"],
                "Leaves out states that change no verdict",
            ),
            switch(
                "safety",
                "Leaves out liveness and outcomes, for large programs",
            ),
            switch("step", "The same as `cobegin step`"),
            valued("member", "LINE:FILE", "").hide(true),
        ])
        .next_help_heading("Reports")
        .args([
            switch("verbose", "Does not cut a passing report to one screen"),
            format(),
            file("html", "Writes the report as a page to step through"),
            file(
                "dot",
                "Writes its state diagram and precedence graph for Graphviz",
            ),
        ])
}

fn step() -> Command {
    let command = Command::new("step").about("Lets you pick each next step");
    exploring(reading(
        command.arg(paths("A file, or FILE:LINE for one listing of many")),
    ))
}

fn run() -> Command {
    let command = Command::new("run")
        .about("Runs it once on real threads")
        .arg(paths(
            "A file, FILE:LINE for one listing of many, or - for standard input",
        ));
    reading(command).next_help_heading("Running").args([
        one_of(
            "backend",
            &["lock", "condvar", "spin"],
            "How `await` waits (condvar)",
        ),
        valued(
            "for",
            "TIME",
            "Stops the program (10s, and 2s if it is endless)",
        ),
        valued("runs", "N", "Runs N times and counts the outcomes"),
        switch("step", "").hide(true),
        switch("shake", "Perturbs the timing, so that rare races show"),
        format(),
    ])
}

fn completions() -> Command {
    Command::new("completions")
        .about("Prints a script that completes the flags in a shell")
        .arg(
            Arg::new("shell")
                .required(true)
                .value_parser(value_parser!(Shell)),
        )
}

pub fn cobegin() -> Command {
    Command::new("cobegin")
        .version(env!("CARGO_PKG_VERSION"))
        .about("Checks every history of a concurrent program, as a course's notation has it.")
        .subcommands([check(), step(), run(), completions()])
        .args_override_self(true)
        .max_term_width(100)
        .after_help(
            "Start with `cobegin check FILE`. `cobegin check --help` lists its flags.\n\
             Exit status: 0 fine, 1 violated or failed, 2 errors or wrong usage, 3 incomplete.",
        )
}
