//! Checks, replays or runs one listing.

use std::io::Write;
use std::time::Duration;

use cobegin::__private::command::{self, Style, reserve_for_json, show, style};
use cobegin::Report;
use cobegin_listing::{At, Diagnostic, Judgement, Listing, Messages, Runnable};
use cobegin_runtime::system::Shell;

use crate::arguments::Arguments;
use crate::files::Found;
use crate::{diagnostics, findings};

/// How long a run or a replay may take, and a run that is meant never to end.
const USUAL_TIME: Duration = Duration::from_secs(10);
const ENDLESS_TIME: Duration = Duration::from_secs(2);

/// Shows the answer, and returns the exit status.
pub fn answer(mut arguments: Arguments, found: Found) -> Result<i32, String> {
    if arguments.flags.json {
        reserve_for_json();
    }
    let source = match &found.source {
        Ok(source) => source,
        Err(reason) => {
            let messages = Messages::of_error(Diagnostic::new(At::default(), reason));
            return Ok(refuse(&arguments, &found, &messages));
        }
    };
    let options = std::mem::take(&mut arguments.options);
    let listing = Listing {
        file: found.file.clone().leak(),
        source,
        options: &options,
    };
    let runnable = match &arguments.flags.replay {
        Some(_) => listing.for_replay(),
        None if arguments.flags.checks => return check(arguments, &found, &listing),
        None => listing.for_run(),
    };
    match runnable {
        Ok(runnable) => execute(arguments, &found, runnable),
        Err(messages) => Ok(refuse(&arguments, &found, &messages)),
    }
}

/// Shows the errors that keep a listing from having an answer.
fn refuse(arguments: &Arguments, found: &Found, messages: &Messages) -> i32 {
    if arguments.flags.json || arguments.member.is_some() {
        show(&diagnostics::brief(found, messages, arguments.flags.json));
    } else {
        _ = write!(
            std::io::stderr(),
            "{}",
            diagnostics::text(found, messages, &style())
        );
    }
    2
}

/// Runs it on threads, or through a schedule.
fn execute(mut arguments: Arguments, found: &Found, mut runnable: Runnable) -> Result<i32, String> {
    let flags = &mut arguments.flags;
    runnable.choose_entry(&mut flags.options().monitors);
    let plain = Style {
        width: 100,
        colour: false,
        command: None,
    };
    let said = diagnostics::text(found, &runnable.messages, &plain)
        + &findings::assumptions(&runnable.messages, &plain);
    if !said.is_empty() {
        _ = writeln!(std::io::stderr(), "{}", said.trim_start());
    }
    if let Some(schedule) = flags.replay.clone() {
        flags.options().timeout.get_or_insert(USUAL_TIME);
        return command::replay(flags, &schedule, &|| runnable.execute());
    }
    flags.limit.get_or_insert(if runnable.is_endless() {
        ENDLESS_TIME
    } else {
        USUAL_TIME
    });
    command::run(flags, &|| runnable.execute())
}

fn check(mut arguments: Arguments, found: &Found, listing: &Listing<'_>) -> Result<i32, String> {
    let given = arguments.flags.options().clone();
    let give_up = |mut report: Report| {
        report.incomplete = Some(
            "The check was ended at its limit of time or memory, and what it had found is lost."
                .to_owned(),
        );
        let judgement = Judgement {
            report,
            messages: Messages::default(),
            actions: Vec::new(),
            unchecked: Vec::new(),
            flags: Vec::new(),
        };
        std::process::exit(
            publish(&arguments, found, judgement)
                .unwrap_or_else(|error| command::show_error(&error)),
        );
    };
    match listing.judge(&given, &|body, options| {
        command::search(body, options, &give_up)
    }) {
        Ok(judgement) => publish(&arguments, found, judgement),
        Err(messages) => Ok(refuse(&arguments, found, &messages)),
    }
}

/// Shows a judgement, writes its files, and returns the exit status.
fn publish(arguments: &Arguments, found: &Found, mut judgement: Judgement) -> Result<i32, String> {
    let address = found.address();
    let address = if address.starts_with('-') && found.file != "-" {
        format!("./{address}")
    } else {
        address
    };
    let mut words = vec!["cobegin check".to_owned(), Shell::NATIVE.word(&address)];
    words.extend(arguments.reading.iter().chain(&judgement.flags).cloned());
    let command = words.join(" ");
    show(&if arguments.flags.json {
        findings::json(found, &judgement).to_string()
    } else if arguments.member.is_some() {
        findings::brief(found, &judgement)
    } else {
        findings::text(
            found,
            &judgement,
            arguments.flags.is_verbose,
            &Style {
                command: Some(&command),
                ..style()
            },
        )
    });
    let notes = findings::notes(&judgement);
    judgement.report.notes.extend(notes);
    command::save(
        &arguments.flags,
        &judgement.report,
        &found.address(),
        &command,
    )?;
    Ok(command::status(&judgement.report))
}
