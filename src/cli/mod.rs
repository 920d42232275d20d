//! What `#[cobegin::main]` does with its flags.
//!
//! It may use `checking`, `report`, `options`, `guard` and `attribute`.

pub mod command;
mod flags;
mod progress;
mod running;
mod stepping;
mod streams;

use std::collections::BTreeMap;
use std::ffi::OsString;
use std::io::Write;
use std::path::Path;
use std::sync::atomic::{AtomicBool, Ordering};

use cobegin_check::options::Program;
use cobegin_runtime::run::failure::ending::{self, Emergency};
use cobegin_runtime::run::params::{Params, misuse, param};
use cobegin_runtime::run::stack::{STACK, with_stack};
use cobegin_runtime::system::{self, Shell};

use crate::attribute::{About, Returns};
use crate::checking::{CHECK_STACK, Hooks};
use crate::guard::GiveUp;
use crate::report::style::Style;
use crate::report::{dot, history, html, json, text};
use crate::{Check, Render, Report, Verdict};
use flags::Flags;
use progress::ProgressLine;
use streams::{show, show_error};

/// The body of `#[cobegin::main]`.
pub fn main<R: Returns>(about: &About, program: &(dyn Fn() -> R + Sync)) -> R {
    let status =
        dispatch(about, &|| program().require()).unwrap_or_else(|error| show_error(&error));
    if status != 0 {
        _ = std::io::stdout().flush();
        std::process::exit(status);
    }
    R::FINE
}

/// Returns the exit status, or a usage error.
fn dispatch(about: &About, program: &(dyn Fn() + Sync)) -> Result<i32, String> {
    let arguments: Vec<OsString> = std::env::args_os().skip(1).collect();
    let style = streams::style();
    let flags = Flags::parse(lexopt::Parser::from_args(&arguments));
    if flags
        .as_ref()
        .map_or_else(|_| flags::mention_json(&arguments), |flags| flags.json)
    {
        streams::reserve_for_json();
    }
    let mut flags = flags.map_err(|error| format!("{error}\n`--help` lists the flags."))?;
    if flags.help {
        let mut help = flags::HELP.to_owned();
        if !about.params.is_empty() {
            help += &format!("\nParameters for -D: {}", about.params.join(", "));
        }
        show(&if flags.json {
            json::object([("schema", 1.into()), ("help", help.as_str().into())]).to_string()
        } else {
            help
        });
        return Ok(0);
    }
    if about.all_params_known {
        let params = Params::new(flags.check.defines.clone());
        params.declare(about.params);
        params.unknown().map_or(Ok(()), Err)?;
    }
    flags.check.declared = about.params;
    flags.check.options.illustrate = flags.html.is_some() || flags.dot.is_some();
    let command = command(&flags.check.defines);
    let style = &Style {
        command: Some(&command),
        ..style
    };
    match &flags.replay {
        _ if flags.steps => with_stack(CHECK_STACK, || stepping::step(&flags, program, style)),
        Some(schedule) => with_stack(CHECK_STACK, || replay(&flags, schedule, program, style)),
        None if flags.checks => with_stack(CHECK_STACK, || check(&flags, program, style)),
        None => with_stack(STACK, || running::run(&flags, about, program)),
    }
}

/// Runs `work` with standard output captured and Ctrl-C caught. `progress` is told the number of
/// states now and then.
fn explore<T>(
    check: &Check,
    body: &dyn Fn(),
    give_up: GiveUp<'_>,
    progress: Option<&dyn Fn(usize)>,
    work: impl Fn(&Program<'_>) -> Result<T, String>,
) -> Result<T, String> {
    system::catch_interrupt();
    streams::start_capture();
    ending::set_reporter(Box::new(|emergency| match emergency {
        Emergency::Refused(reason) => show_error(&reason),
        Emergency::Run(..) => show_error(
            "this program cannot be checked: a run that it has started cannot be stopped",
        ),
    }));
    let hooks = Hooks {
        plain_output: Some(&streams::take_captured),
        progress,
        give_up: Some(give_up),
    };
    let result = check.drive(body, &hooks, work);
    system::release_interrupt();
    result.map_err(|error| error.0)
}

fn check(flags: &Flags, program: &dyn Fn(), style: &Style<'_>) -> Result<i32, String> {
    let give_up = |limit| {
        let report = cobegin_check::given_up(&flags.check.options, limit);
        std::process::exit(
            publish(flags, &report, style).unwrap_or_else(|error| show_error(&error)),
        );
    };
    let line = ProgressLine::start();
    let progress = |states| line.show(states);
    let report = explore(
        &flags.check,
        program,
        &give_up,
        Some(&progress),
        |program| {
            cobegin_check::check(program, &flags.check.options)
                .map_err(|refusal| refusal.sentence())
        },
    )?;
    drop(line);
    publish(flags, &report, style)
}

/// Shows a report, writes its files, and returns the exit status.
fn publish(flags: &Flags, report: &Report, style: &Style<'_>) -> Result<i32, String> {
    show(&if flags.json {
        report.to_json()
    } else {
        text::report(report, text::Additions::default(), flags.is_verbose, style)
    });
    let command = style.command.unwrap_or_default();
    save(flags, report, &program_name(), command)?;
    Ok(status(report))
}

/// Writes the files that the flags ask for. `command` is what starts the program.
pub fn save(flags: &Flags, report: &Report, name: &str, command: &str) -> Result<(), String> {
    let save = |path: &Path, contents: String| {
        std::fs::write(path, contents)
            .map_err(|error| format!("cannot write {}: {error}", path.display()))
    };
    if let Some(path) = &flags.html {
        save(path, html::page(report, name, command))?;
    }
    if let Some(path) = &flags.dot {
        save(path, dot::both(report))?;
    }
    Ok(())
}

/// The exit status of a check.
pub fn status(report: &Report) -> i32 {
    match report.verdict {
        Verdict::Ok => 0,
        Verdict::Violated => 1,
        _ => 3,
    }
}

/// Shows one history, and returns the exit status.
pub fn replay(
    flags: &Flags,
    schedule: &str,
    program: &dyn Fn(),
    style: &Style<'_>,
) -> Result<i32, String> {
    let give_up = |_| {
        std::process::exit(show_error(
            "the replay was stopped by Ctrl-C, --timeout or --max-memory",
        ))
    };
    let replayed = explore(&flags.check, program, &give_up, None, |program| {
        cobegin_check::replay(program, flags.check.options.monitors, schedule)
    })?;
    show(&if flags.json {
        json::replayed(&replayed).to_string()
    } else {
        history::replayed(&replayed, style)
    });
    Ok((replayed.violation.is_some() || replayed.history.cycle_start.is_some()).into())
}

/// The variant chosen with `-D variant=...`, or else the first. Any other is a usage error.
///
/// A run of one of the `broken` ones says that it is broken on purpose, and how to see why.
pub fn variant(sound: &[&'static str], broken: &[&'static str]) -> &'static str {
    static SAID: AtomicBool = AtomicBool::new(false);
    let all = [sound, broken].concat();
    let chosen = param("variant", all.first().copied().unwrap_or_default());
    if !all.contains(&chosen) {
        misuse(format!(
            "unknown variant `{chosen}`; the known ones are: {}",
            all.join(", ")
        ));
    }
    if broken.contains(&chosen) && !SAID.swap(true, Ordering::Relaxed) {
        let command = command(&BTreeMap::from([("variant".to_owned(), chosen.to_owned())]));
        cobegin_runtime::property::outcome::eprint(
            format_args!("`{chosen}` is broken on purpose. To see why: {command} --check"),
            true,
        );
    }
    chosen
}

fn program_name() -> String {
    let path = std::env::current_exe().unwrap_or_default();
    path.file_stem().map_or_else(
        || "program".to_owned(),
        |stem| stem.to_string_lossy().into_owned(),
    )
}

/// The command that starts this program with the same parameters.
fn command(defines: &BTreeMap<String, String>) -> String {
    let name = program_name();
    let path = std::env::current_exe().unwrap_or_default();
    let start = match std::env::var("CARGO_PKG_NAME") {
        Ok(_)
            if path
                .parent()
                .is_some_and(|folder| folder.ends_with("examples")) =>
        {
            format!("cargo run --example {name} --")
        }
        Ok(package) if package == name => "cargo run --".to_owned(),
        Ok(_) => format!("cargo run --bin {name} --"),
        Err(_) => Shell::NATIVE.program(
            &std::env::args_os()
                .next()
                .map_or(name, |own| own.to_string_lossy().into_owned()),
        ),
    };
    defines.iter().fold(start, |command, (name, value)| {
        format!(
            "{command} -D {}",
            Shell::NATIVE.word(&format!("{name}={value}"))
        )
    })
}
