//! Checks, replays, steps through or runs one listing.

use std::io::Write;
use std::time::Duration;

use cobegin_check::options::Subject;
use cobegin_host::streams::{final_status, reserve_for_json, show, show_error};
use cobegin_host::{Native, with_interrupt_caught};
use cobegin_listing::{Facts, Judgement, Messages, Reading, Runnable};
use cobegin_report::style::Style;
use cobegin_runtime::system::Shell;
use cobegin_verdict::report::Report;

use crate::arguments::{Arguments, Verb};
use crate::files::Found;
use crate::terminal::{self, Progress};
use crate::{diagnostics, findings, json};

/// How long a run or a replay may take, and a run that is meant never to end.
const USUAL_TIME: Duration = Duration::from_secs(10);
const ENDLESS_TIME: Duration = Duration::from_secs(2);

/// Shows the answer, and returns the exit status.
pub fn answer(arguments: Arguments, found: Found) -> Result<i32, String> {
    let style = &terminal::style();
    if arguments.flags.json {
        reserve_for_json();
    }
    let source = match &found.source {
        Ok(source) => source,
        Err(reason) => {
            let messages = Messages::from(reason.clone());
            return Ok(refuse(&arguments, &found, &messages, style));
        }
    };
    let listing = Reading::new(&found.file, source, &arguments.options);
    let host = &Native::default();
    let options = &arguments.flags.options;
    if arguments.verb == Verb::Read {
        let shown = listing.understood(host, options).map(|text| show(&text));
        return Ok(shown.map_or_else(
            |messages| refuse(&arguments, &found, &messages, style),
            |()| 0,
        ));
    }
    let runnable = match &arguments.flags.replay {
        Some(schedule) => listing.for_replay(host, options, schedule),
        None if arguments.flags.steps => listing.for_stepping(host, options),
        None if arguments.flags.checks => return check(&arguments, &found, &listing, style),
        None => listing.for_run(),
    };
    match runnable {
        Ok(runnable) => execute(arguments, &found, runnable, style),
        Err(messages) => Ok(refuse(&arguments, &found, &messages, style)),
    }
}

/// Shows the errors that keep a listing from having an answer.
pub fn refuse(arguments: &Arguments, found: &Found, messages: &Messages, style: &Style<'_>) -> i32 {
    if arguments.flags.json || arguments.member.is_some() {
        show(&diagnostics::brief(found, messages, arguments.flags.json));
    } else {
        let style = Style {
            colour: true,
            ..*style
        };
        let mends = findings::mends(messages, &style);
        _ = write!(
            anstream::stderr(),
            "{}{mends}",
            diagnostics::text(found, messages, &style)
        );
    }
    2
}

/// Runs it on threads, through a schedule, or by the steps that the user picks.
fn execute(
    mut arguments: Arguments,
    found: &Found,
    mut runnable: Runnable,
    style: &Style<'_>,
) -> Result<i32, String> {
    let command = command_for(&arguments, found, &runnable.flags());
    let flags = &mut arguments.flags;
    runnable.choose_entry(&mut flags.options.monitors);
    let coloured = Style {
        colour: true,
        ..*style
    };
    let said = diagnostics::text(found, &runnable.messages(), &coloured)
        + &findings::mends(&runnable.messages(), &coloured)
        + &findings::assumptions(&runnable.messages(), &coloured);
    if !said.is_empty() {
        _ = writeln!(anstream::stderr(), "{}", said.trim_start());
    }
    if flags.steps || flags.replay.is_some() {
        flags.options = runnable.check_options(&flags.options);
    }
    if flags.steps {
        let style = Style {
            command: Some(&command),
            ..*style
        };
        return cobegin_host::step(flags, &Subject::interpreted(&|| runnable.execute()), &style);
    }
    if let Some(schedule) = flags.replay.clone() {
        flags.options.timeout.get_or_insert(USUAL_TIME);
        return cobegin_host::replay(
            flags,
            &schedule,
            &Subject::interpreted(&|| runnable.execute()),
            style,
        );
    }
    flags.limit.get_or_insert(if runnable.is_endless() {
        ENDLESS_TIME
    } else {
        USUAL_TIME
    });
    cobegin_host::run(flags, &Subject::interpreted(&|| runnable.execute()))
}

fn check(
    arguments: &Arguments,
    found: &Found,
    listing: &Reading,
    style: &Style<'_>,
) -> Result<i32, String> {
    let give_up = |mut report: Report| {
        report.incomplete = Some(
            "The check was ended at its limit of time or memory, and what it had found is lost."
                .to_owned(),
        );
        let judgement = Judgement {
            report,
            messages: Messages::default(),
            actions: Vec::new(),
            facts: Facts::Unasked,
            unchecked: Vec::new(),
            flags: Vec::new(),
            has_written_sizes: false,
        };
        let status =
            publish(arguments, found, judgement, style).unwrap_or_else(|error| show_error(&error));
        std::process::exit(final_status(status));
    };
    let progress = Progress::of_states();
    let host = Native {
        progress: Some(&|states| progress.count(states)),
        give_up: Some(&give_up),
    };
    let judged = with_interrupt_caught(|| listing.judge(&host, &arguments.flags.options));
    drop(progress);
    match judged {
        Ok(judgement) => publish(arguments, found, judgement, style),
        Err(messages) => Ok(refuse(arguments, found, &messages, style)),
    }
}

/// The command that checks this listing with the same meaning, and these flags too.
fn command_for(arguments: &Arguments, found: &Found, flags: &[String]) -> String {
    let address = found.address();
    let address = if address.starts_with('-') && found.file != "-" {
        format!("./{address}")
    } else {
        address
    };
    let mut words = vec!["cobegin check".to_owned(), Shell::NATIVE.word(&address)];
    words.extend(arguments.reading.iter().chain(flags).cloned());
    words.join(" ")
}

/// Shows a judgement, writes its files, and returns the exit status.
fn publish(
    arguments: &Arguments,
    found: &Found,
    mut judgement: Judgement,
    style: &Style<'_>,
) -> Result<i32, String> {
    let command = command_for(arguments, found, &judgement.flags);
    show(&if arguments.flags.json {
        json::judgement(found, &judgement)
    } else if arguments.member.is_some() {
        findings::brief(found, &judgement)
    } else {
        findings::text(
            found,
            &judgement,
            arguments.flags.is_verbose,
            &Style {
                command: Some(&command),
                ..*style
            },
        )
    });
    let notes = findings::notes(&judgement);
    judgement.report.notes.extend(notes);
    cobegin_host::save(
        &arguments.flags,
        &judgement.report,
        &found.address(),
        &command,
    )?;
    Ok(cobegin_host::status(&judgement.report))
}
