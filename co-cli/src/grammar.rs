//! The commands and their flags, from which clap makes the parser, the help and the completions.
//!
//! A flag's value is only text here. Its description reads it, so that a program and the command
//! take the same values and refuse the others in the same words.

use std::ffi::{OsStr, OsString};
use std::path::PathBuf;

use clap::builder::{PossibleValue, TypedValueParser};
use clap::{Arg, ArgAction, Command, ValueHint, value_parser};
use clap_complete::Shell;
use cobegin_check::options::{Flag, Takes};
use cobegin_host::flags::{BACKEND, CLAIM, FORMAT, HISTORIES, PROGRAM, REPORT, RUN, SEARCH, STEP};
use cobegin_listing::{CLAIMS, MEANINGS};

/// Any text, of which completions and the help offer these.
#[derive(Clone)]
struct Offered(Vec<&'static str>);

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

/// Where the command's default is not a program's.
const DEFAULTS: [(&str, &str); 3] = [
    ("entry", "any"),
    ("timeout", "10s for each listing"),
    ("for", "10s, and 2s if it is endless"),
];

fn arg<T>(flag: &Flag<T>) -> Arg {
    let own = DEFAULTS.iter().find(|(name, _)| *name == flag.name);
    let help = match own.map(|&(_, default)| default).or(flag.default) {
        Some(default) => format!("{} ({default})", flag.help),
        None => flag.help.to_owned(),
    };
    let arg = match flag.name.parse::<char>() {
        Ok(letter) => Arg::new(flag.name).short(letter),
        Err(_) => Arg::new(flag.name).long(flag.name),
    };
    let arg = arg.help(help);
    match flag.takes {
        Takes::Nothing(_) => arg.action(ArgAction::SetTrue),
        Takes::Text(shape, _) => valued(arg, shape, Vec::new()),
        Takes::OneOf(offered, _) => valued(arg, "WHICH", offered()),
        Takes::File(_) => valued(arg, "FILE", Vec::new()).value_hint(ValueHint::FilePath),
    }
}

fn args<T>(table: &[Flag<T>]) -> Vec<Arg> {
    table.iter().map(arg).collect()
}

fn valued(arg: Arg, shape: &'static str, offered: Vec<&'static str>) -> Arg {
    arg.action(ArgAction::Append)
        .value_name(shape)
        .value_parser(Offered(offered))
        .allow_negative_numbers(true)
}

/// A command on the listings in some files, with the flags that say what a listing means.
fn reading(name: &'static str, about: &'static str, files: &'static str) -> Command {
    let paths = Arg::new("paths")
        .value_name("FILE")
        .action(ArgAction::Append);
    Command::new(name)
        .about(about)
        .arg(paths.value_parser(value_parser!(PathBuf)).help(files))
        .next_help_heading("What the listing leaves open (the report prints each guess)")
        .args(args(PROGRAM))
        .args(args(MEANINGS))
}

fn file(name: &'static str, shape: &'static str, help: &'static str) -> Arg {
    valued(Arg::new(name).long(name).help(help), shape, Vec::new()).value_hint(ValueHint::AnyPath)
}

fn claims() -> Vec<Arg> {
    let exercise = file(
        "exercise",
        "FILE",
        "Takes the claims and the flags of an exercise file",
    );
    [args(CLAIM), vec![exercise], args(CLAIMS)].concat()
}

/// The flags that decide which histories a check of several listings looks at.
fn searching(command: Command) -> Command {
    let histories = args(HISTORIES)
        .into_iter()
        .filter(|flag| flag.get_id() != "replay");
    command
        .next_help_heading("Histories")
        .args(histories)
        .args(args(SEARCH))
}

fn mark() -> Command {
    let format = Arg::new("format")
        .long("format")
        .help("The form of the table (text)");
    let command = reading(
        "mark",
        "Marks each answer by the claims of an exercise",
        "A folder of answers, or files",
    );
    let command = command
        .next_help_heading("What the exercise asks")
        .args(claims())
        .arg(file(
            "like",
            "MODEL",
            "Takes the claims that `cobegin draft` makes of a model answer",
        ));
    searching(command)
        .next_help_heading("Reports")
        .arg(valued(
            format,
            "WHICH",
            vec!["text", "csv", "json", "junit"],
        ))
        .arg(file(
            "html",
            "FOLDER",
            "Writes an index, and a page for each answer",
        ))
}

fn draft() -> Command {
    let files = "A file, or FILE:LINE for one listing of many";
    searching(reading(
        "draft",
        "Prints an exercise file that a model answer solves",
        files,
    ))
}

/// The flags that a check and stepping share.
fn exploring(command: Command) -> Command {
    command
        .next_help_heading("What the exercise asks")
        .args(claims())
        .next_help_heading("Histories")
        .args(args(HISTORIES))
}

fn check() -> Command {
    let sweep = Arg::new("sweep")
        .long("sweep")
        .help("Checks it with each of these values, as `-D` would set them");
    let files = "A file, FILE:LINE for one listing of many, a folder, or - for standard input";
    exploring(reading("check", "Checks every history", files))
        .args(args(SEARCH))
        .arg(valued(sweep, "NAME=A..B", Vec::new()))
        .args(args(STEP))
        .next_help_heading("Reports")
        .args(args(REPORT))
        .args(args(FORMAT))
}

fn step() -> Command {
    let files = "A file, or FILE:LINE for one listing of many";
    exploring(reading("step", "Lets you pick each next step", files))
}

fn run() -> Command {
    let files = "A file, FILE:LINE for one listing of many, or - for standard input";
    reading("run", "Runs it once on real threads", files)
        .next_help_heading("Running")
        .args(args(BACKEND))
        .args(args(RUN))
        .args(args(FORMAT))
}

fn read() -> Command {
    let files = "A file, FILE:LINE for one listing of many, or - for standard input";
    reading("read", "Prints the listing as it was understood", files).args(claims())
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

/// All that the help and the completions show.
pub fn cobegin() -> Command {
    Command::new("cobegin")
        .version(env!("CARGO_PKG_VERSION"))
        .about("Checks every history of a concurrent program, as a course's notation has it.")
        .subcommands([
            check(),
            step(),
            run(),
            read(),
            mark(),
            draft(),
            completions(),
        ])
        .args_override_self(true)
        .max_term_width(100)
        .after_help(
            "Start with `cobegin check FILE`. `cobegin check --help` lists its flags.\n\
             Exit status: 0 fine, 1 violated or failed, 2 errors or wrong usage, 3 incomplete.",
        )
}

/// The same with the flags that are not offered. clap would put those in the completions too.
pub fn with_hidden_flags() -> Command {
    let hidden = |name: &'static str| Arg::new(name).long(name).hide(true);
    let audit = hidden("audit").action(ArgAction::SetTrue);
    let member = valued(hidden("member"), "LINE:FILE", Vec::new());
    cobegin()
        .mut_subcommand("check", |check| check.args([audit.clone(), member]))
        .mut_subcommand("step", |step| step.arg(audit.clone()))
        .mut_subcommand("run", |run| {
            run.args(args(STEP).into_iter().map(|step| step.hide(true)))
        })
}
