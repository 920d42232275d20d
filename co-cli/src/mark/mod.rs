//! `cobegin mark`: a table of answers by claims.
//!
//! `answers` finds and checks them, and `sheet` makes a row of each report. `tables` writes the rows
//! as text, CSV and JUnit's XML, and `pages` as HTML. `draft` makes claims of a model answer.

mod answers;
pub mod draft;
mod pages;
mod sheet;
mod tables;

use std::ffi::OsString;
use std::io::{self, Write};
use std::sync::atomic::Ordering::Relaxed;

use cobegin_host::streams::note_lost_report;
use cobegin_runtime::system::{INTERRUPTED, catch_interrupt};

use crate::arguments::{Arguments, Format};
use crate::terminal;
use sheet::{Row, Sheet};

/// Returns the exit status.
pub fn mark(mut arguments: Arguments) -> Result<i32, String> {
    if let Some(model) = arguments.marking.model.clone()
        && !draft::adopt(&mut arguments, &model)?
    {
        return Ok(2);
    }
    let exercise = &arguments.options.exercise;
    if exercise.claims.is_empty() {
        return Err(
            "there is nothing to mark by; give `--exercise FILE` with a `[[claim]]` in it, \
            `--like MODEL` or `--claim TEXT`"
                .to_owned(),
        );
    }
    let answers = answers::find(&arguments)?;
    if answers.is_empty() {
        return Err(
            "there is no answer in that folder; name one that holds the students' files".to_owned(),
        );
    }
    let folder = arguments.marking.pages.as_deref();
    folder.map_or(Ok(()), pages::prepare)?;

    catch_interrupt();
    let mut flags = arguments.words.clone();
    flags.extend(["--mend", "--format=json"].map(OsString::from));
    let reports = answers::check(&answers, &flags, folder);
    let rows = answers
        .iter()
        .zip(&reports)
        .map(|(answer, report)| Row::new(answer, report));
    let sheet = Sheet::new(exercise, rows.collect());
    let table = match arguments.marking.format {
        Format::Text => tables::text(&sheet, &terminal::style()),
        Format::Csv => tables::csv(&sheet),
        Format::Junit => tables::junit(&sheet),
        Format::Json => reports
            .iter()
            .map(|report| format!("{}\n", report.trim_end()))
            .collect(),
    };
    if let Err(error) = io::stdout().write_all(table.as_bytes()) {
        note_lost_report(&error);
    }
    folder.map_or(Ok(()), |folder| pages::write(folder, &sheet))?;
    if INTERRUPTED.load(Relaxed) {
        _ = writeln!(
            io::stderr(),
            "Interrupted. The answers that were left have no points."
        );
        return Ok(3);
    }
    Ok(sheet.rows.iter().map(Row::status).max().unwrap_or(0))
}
