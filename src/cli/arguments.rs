//! Reads the flags of a `#[cobegin::main]` program, and lists them.

use std::ffi::OsString;

use cobegin_check::options::{Flag, Takes};
use cobegin_host::flags::{
    self, BACKEND, CHECK, CLAIM, FORMAT, Flags, HISTORIES, PROGRAM, REPORT, RUN, SEARCH, STEP,
    first_of,
};
use lexopt::Arg;

/// What a command line asks for.
#[derive(Default)]
pub struct Arguments {
    pub flags: Flags,
    pub wants_help: bool,
}

/// The text of `--help`. `params` are the names that `-D` can set.
pub fn help(params: &[&str]) -> String {
    let sections: [(&str, &[&[Flag<Flags>]]); 5] = [
        ("The program", &[PROGRAM]),
        ("Running", &[BACKEND, RUN]),
        ("Checking", &[CHECK, CLAIM, HISTORIES, SEARCH]),
        ("Stepping", &[STEP]),
        ("Reports", &[REPORT, FORMAT]),
    ];
    let mut help =
        "Runs the program once on real threads, checks every history of it, or lets you pick its \
         steps.\n"
            .to_owned();
    for (heading, tables) in sections {
        help += &format!("\n{heading}:\n");
        help.extend(tables.iter().copied().flatten().map(help_line));
    }
    help += "\nExit status: 0 fine, 1 violated or failed, 2 wrong usage or cannot be checked, 3 \
             incomplete.";
    if !params.is_empty() {
        help += &format!("\nParameters for -D: {}", params.join(", "));
    }
    help
}

fn help_line(flag: &Flag<Flags>) -> String {
    let value = match flag.takes {
        Takes::Nothing(_) => String::new(),
        Takes::Text(shape, _) => shape.to_owned(),
        Takes::OneOf(offered, _) => offered().join("|"),
        Takes::File(_) => "FILE".to_owned(),
    };
    let usage = format!("{} {value}", flag.spelt());
    let default = flag.default.map(|value| format!(" (default: {value})"));
    format!(
        "  {usage:28} {}{}\n",
        flag.help,
        default.unwrap_or_default()
    )
}

/// A flag's value. One that looks like a flag must be joined to it by `=`.
fn value_of(flag: &Flag<Flags>, parser: &mut lexopt::Parser) -> Result<OsString, String> {
    if let Some(value) = parser.optional_value() {
        return Ok(value);
    }
    match parser.value() {
        Ok(next)
            if next == "-h"
                || [b"--", b"-D"]
                    .iter()
                    .any(|flag| next.as_encoded_bytes().starts_with(*flag)) =>
        {
            Err(format!(
                "`{}` needs a value, but the flag `{}` follows it; put the value between them",
                flag.spelt(),
                next.display()
            ))
        }
        Ok(value) => Ok(value),
        Err(_) => Err(format!("`{}` needs a value after it", flag.spelt())),
    }
}

impl Arguments {
    pub fn parse(words: &[OsString]) -> Result<Arguments, String> {
        let mut parser = lexopt::Parser::from_args(words);
        let mut arguments = Arguments::default();
        let mut given = Vec::new();
        while let Some(arg) = parser.next().map_err(|error| error.to_string())? {
            let name = match arg {
                Arg::Short('h') | Arg::Long("help") => {
                    arguments.wants_help = true;
                    continue;
                }
                Arg::Short('D') => "D".to_owned(),
                Arg::Long(name) => name.to_owned(),
                other => {
                    return Err(format!(
                        "{}; parameters are set with `-D name=value`",
                        other.unexpected()
                    ));
                }
            };
            let flag = flags::named(&name).ok_or_else(|| format!("unknown flag `--{name}`"))?;
            flag.set(&mut arguments.flags, || value_of(flag, &mut parser))?;
            given.push(name);
        }
        arguments.flags.check_beside_step(&given)?;
        check_purpose(&arguments.flags, &given)?;
        Ok(arguments)
    }
}

/// Fails if a flag for a check comes with a run, or one for a run with a check.
fn check_purpose(flags: &Flags, given: &[String]) -> Result<(), String> {
    let explores = flags.checks || flags.steps || flags.replay.is_some();
    if given.iter().any(|name| name == "memory") && !explores {
        return Err(
            "`--memory` needs `--check`: a run on real threads is always sequentially consistent"
                .to_owned(),
        );
    }
    let of_search = first_of(given, &[CLAIM, HISTORIES, SEARCH]).filter(|_| !explores);
    let of_report = first_of(given, &[REPORT]).filter(|_| !flags.checks);
    if let Some(name) = of_search.or(of_report) {
        return Err(format!("`--{name}` belongs to a check; add `--check`"));
    }
    match first_of(given, &[RUN]).filter(|_| explores) {
        Some(name) => Err(format!(
            "`--{name}` belongs to a run; leave it out of a check, which `--timeout` limits"
        )),
        None => Ok(()),
    }
}
