//! What `#[cobegin::main]` does with its flags.

pub(crate) mod flags;
mod running;
mod terminal;

use std::cell::Cell;
use std::collections::BTreeMap;
use std::io::{IsTerminal, Write};
use std::path::Path;
use std::sync::atomic::{AtomicBool, Ordering};
use std::time::{Duration, Instant};

use cobegin_check::options::Program;
use cobegin_runtime::params::{Params, misuse, param};

use crate::__private::{About, Returns};
use crate::checking::Hooks;
use crate::report::{dot, html, json, text};
use crate::{Render, Verdict};
use flags::Flags;
use terminal::Capture;

/// The body of `#[cobegin::main]`.
pub fn main<R: Returns>(about: &About, program: &dyn Fn() -> R) -> R {
    let status = dispatch(about, &|| program().require()).unwrap_or_else(|error| {
        eprintln!("error: {error}");
        2
    });
    if status != 0 {
        _ = std::io::stdout().flush();
        std::process::exit(status);
    }
    R::FINE
}

/// Prints a report. A reader that has gone away, as `head` does, is no error.
fn show(text: &str) {
    _ = writeln!(std::io::stdout(), "{}", text.trim_end());
}

/// Returns the exit status, or a usage error.
fn dispatch(about: &About, program: &dyn Fn()) -> Result<i32, String> {
    let mut flags =
        Flags::parse(lexopt::Parser::from_env()).map_err(|error| format!("{error}\n`--help` lists the flags."))?;
    if flags.help {
        let params = if about.params.is_empty() {
            String::new()
        } else {
            format!("\nParameters for -D: {}", about.params.join(", "))
        };
        show(&format!("{}{params}", flags::HELP));
        return Ok(0);
    }
    if about.all_params_known {
        let params = Params::new(flags.check.defines.clone());
        params.declare(about.params);
        params.unknown().map_or(Ok(()), Err)?;
    }
    flags.check.declared = about.params;
    match &flags.replay {
        Some(schedule) => replay(&flags, schedule, program),
        None if flags.checks => check(flags, program),
        None => running::run(&flags, about, program),
    }
}

/// Runs `work` with standard output captured, Ctrl-C caught, and progress shown on a terminal.
fn explore<T>(
    flags: &Flags,
    body: &dyn Fn(),
    work: impl FnOnce(&Program<'_>) -> Result<T, String>,
) -> Result<T, String> {
    terminal::catch_interrupt();
    let (capture, start, shown) = (Capture::start(), Instant::now(), Cell::new(Duration::ZERO));
    let take = || capture.as_ref().map(Capture::take).unwrap_or_default();
    let progress = |states: usize| {
        if start.elapsed() > shown.get() + Duration::from_millis(500) {
            shown.set(start.elapsed());
            eprint!(
                "\rChecking: {} states, {} s (Ctrl-C stops)",
                text::grouped(&states.to_string()),
                shown.get().as_secs()
            );
        }
    };
    let hooks = Hooks { stray_output: Some(&take), progress: std::io::stderr().is_terminal().then_some(&progress) };
    let result = flags.check.drive(body, &hooks, work);
    if !shown.get().is_zero() {
        eprint!("\r{:60}\r", "");
    }
    result.map_err(|error| error.0)
}

fn check(mut flags: Flags, program: &dyn Fn()) -> Result<i32, String> {
    flags.check.options.illustrate = flags.html.is_some() || flags.dot.is_some();
    let report = explore(&flags, program, |program| {
        cobegin_check::check(program, &flags.check.options).map_err(|reason| {
            if program.params.misuse().is_some() { reason } else { format!("this program cannot be checked: {reason}") }
        })
    })?;
    let command = command(&flags.check.defines);
    show(&if flags.json {
        report.to_json()
    } else {
        text::report(&report, &text::Style { command: Some(&command), ..terminal::style() })
    });
    let save = |path: &Path, contents: String| {
        std::fs::write(path, contents).map_err(|error| format!("cannot write {}: {error}", path.display()))
    };
    flags.html.iter().try_for_each(|path| save(path, html::page(&report, &program_name(), &command)))?;
    flags.dot.iter().try_for_each(|path| save(path, dot::both(&report)))?;
    Ok(match report.verdict {
        Verdict::Ok => 0,
        Verdict::Violated => 1,
        _ => 3,
    })
}

fn replay(flags: &Flags, schedule: &str, program: &dyn Fn()) -> Result<i32, String> {
    let replayed = explore(flags, program, |program| cobegin_check::replay(program, schedule))?;
    show(&if flags.json {
        json::replayed(&replayed).to_string()
    } else {
        text::replayed(&replayed, &terminal::style())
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
        misuse(format!("unknown variant `{chosen}`; the known ones are: {}", all.join(", ")));
    }
    if broken.contains(&chosen) && !SAID.swap(true, Ordering::Relaxed) {
        let command = command(&BTreeMap::from([("variant".to_owned(), chosen.to_owned())]));
        cobegin_runtime::property::eprint(
            format_args!("`{chosen}` is broken on purpose. To see why: {command} --check"),
            true,
        );
    }
    chosen
}

fn program_name() -> String {
    let path = std::env::current_exe().unwrap_or_default();
    path.file_stem().map_or_else(|| "program".to_owned(), |stem| stem.to_string_lossy().into_owned())
}

/// The command that starts this program with the same parameters.
fn command(defines: &BTreeMap<String, String>) -> String {
    let quoted = |word: String| match word.chars().all(|c| c.is_alphanumeric() || "_-=./,:".contains(c)) {
        true => word,
        false => format!("'{}'", word.replace('\'', r"'\''")),
    };
    let (name, path) = (program_name(), std::env::current_exe().unwrap_or_default());
    let start = match std::env::var("CARGO_PKG_NAME") {
        Ok(_) if path.parent().is_some_and(|folder| folder.ends_with("examples")) => {
            format!("cargo run --example {name} --")
        }
        Ok(package) if package == name => "cargo run --".to_owned(),
        Ok(_) => format!("cargo run --bin {name} --"),
        Err(_) => quoted(std::env::args_os().next().map_or(name, |own| own.to_string_lossy().into_owned())),
    };
    defines.iter().fold(start, |command, (name, value)| format!("{command} -D {}", quoted(format!("{name}={value}"))))
}
