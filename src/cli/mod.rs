//! What `#[cobegin::main]` does with its flags.
//!
//! It may use `checking`, `render` and `attribute`.

mod arguments;
mod progress;

use std::collections::BTreeMap;
use std::ffi::OsString;
use std::io::{IsTerminal, Write};
use std::sync::atomic::{AtomicBool, Ordering};

use cobegin_check::options::Subject;
use cobegin_host::flags::{Flags, mention_json};
use cobegin_host::streams::{self, show, show_error};
use cobegin_host::units::duration;
use cobegin_host::{Native, save, status, with_interrupt_caught};
use cobegin_report::style::Style;
use cobegin_report::{json, text};
use cobegin_runtime::run::params::{Params, misuse, param};
use cobegin_runtime::run::stack::{CHECK_STACK, STACK, with_stack};
use cobegin_runtime::system::{self, Shell};

use crate::attribute::{About, Returns};
use crate::{Render, Report};
use arguments::Arguments;
use progress::ProgressLine;

/// The body of `#[cobegin::main]`.
pub fn main<R: Returns>(about: &About, program: &(dyn Fn() -> R + Sync)) -> R {
    let status =
        dispatch(about, &|| program().require()).unwrap_or_else(|error| show_error(&error));
    let status = streams::final_status(status);
    if status != 0 {
        _ = std::io::stdout().flush();
        std::process::exit(status);
    }
    R::FINE
}

/// Returns the exit status, or a usage error.
fn dispatch(about: &About, program: &(dyn Fn() + Sync)) -> Result<i32, String> {
    let words: Vec<OsString> = std::env::args_os().skip(1).collect();
    let style = style();
    let parsed = Arguments::parse(&words);
    if (parsed.as_ref()).map_or_else(|_| mention_json(&words), |parsed| parsed.flags.json) {
        streams::reserve_for_json();
        streams::start_capture();
    }
    let Arguments {
        mut flags,
        wants_help,
    } = parsed.map_err(|error| format!("{error}\n`--help` lists the flags."))?;
    if wants_help {
        let help = arguments::help(about.params);
        show(&if flags.json {
            json::object([("schema", 1.into()), ("help", help.as_str().into())]).to_string()
        } else {
            help
        });
        return Ok(0);
    }
    let params = Params::new(flags.defines.clone());
    params.declare(about.params);
    if about.all_params_known {
        params.unknown().map_or(Ok(()), Err)?;
    }
    let subject = || Subject {
        run: program,
        stops_by_returning: false,
        params: params.clone(),
        plain_output: Some(&streams::take_captured),
    };
    if !flags.checks && !flags.steps && flags.replay.is_none() {
        if let Some((_, time)) = about.options.first() {
            let time = duration(time).map_err(|error| format!("run_for: {error}"))?;
            flags.limit.get_or_insert(time);
        }
        return with_stack(STACK, || cobegin_host::run(&flags, &subject()));
    }
    let mut command = command(&flags.defines);
    for claim in &flags.options.claims.all {
        command += &format!(" --claim {}", Shell::NATIVE.word(claim.source.text()));
    }
    let style = &Style {
        command: Some(&command),
        ..style
    };
    streams::start_capture();
    with_stack(CHECK_STACK, || match &flags.replay {
        _ if flags.steps => cobegin_host::step(&flags, &subject(), style),
        Some(schedule) => cobegin_host::replay(&flags, schedule, &subject(), style),
        None => check(&flags, &subject(), style),
    })
}

/// The width and colour of standard output. Ask before that is captured.
fn style() -> Style<'static> {
    let columns = std::env::var("COLUMNS")
        .ok()
        .and_then(|columns| columns.parse().ok());
    let wants_colour = std::env::var_os("NO_COLOR").is_none_or(|value| value.is_empty());
    Style {
        width: columns
            .or_else(system::terminal_width)
            .filter(|&width| width > 0)
            .unwrap_or(100),
        colour: wants_colour && std::io::stdout().is_terminal() && system::terminal_has_colour(),
        command: None,
    }
}

fn check(flags: &Flags, subject: &Subject<'_>, style: &Style<'_>) -> Result<i32, String> {
    let give_up = |report| {
        let status = publish(flags, &report, style);
        std::process::exit(streams::final_status(
            status.unwrap_or_else(|error| show_error(&error)),
        ));
    };
    let line = ProgressLine::start();
    let host = Native {
        progress: Some(&|states| line.show(states)),
        give_up: Some(&give_up),
    };
    let checked = with_interrupt_caught(|| cobegin_verdict::check(subject, &host, &flags.options));
    drop(line);
    publish(
        flags,
        &checked.map_err(|refusal| refusal.sentence())?,
        style,
    )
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
