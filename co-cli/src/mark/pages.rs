//! `mark --html`: the index, and a page for each answer whose check has written none.

use std::fs::{self, File};
use std::io::Read;
use std::path::Path;

use cobegin_check::options::Status;
use cobegin_claims::Claim;

use super::sheet::{FAULTS, Row, Sheet};
use super::tables::{escaped, word};

fn cannot_write(path: &Path, error: &std::io::Error) -> String {
    format!(
        "cannot write {}: {error}; give `--html` a folder that you can write to",
        path.display()
    )
}

/// What stands near the top of each page that the command writes.
const SIGNATURE: &str = "<meta name=\"generator\" content=\"cobegin\">";

/// Whether a file is such a page.
pub fn is_ours(path: &Path) -> bool {
    let mut start = Vec::new();
    let read = File::open(path).and_then(|file| file.take(500).read_to_end(&mut start));
    read.is_ok() && String::from_utf8_lossy(&start).contains(SIGNATURE)
}

/// Text with what stands in backquotes as code.
fn prose(text: &str) -> String {
    let parts = text.split('`').zip([false, true].into_iter().cycle());
    parts
        .map(|(part, is_code)| {
            if is_code {
                format!("<code>{}</code>", escaped(part))
            } else {
                escaped(part)
            }
        })
        .collect()
}

/// Makes the folder, so that a wrong one is told before any answer is checked. The pages of an
/// earlier marking go, since their numbers may now be others'.
pub fn prepare(folder: &Path) -> Result<(), String> {
    fs::create_dir_all(folder).map_err(|error| cannot_write(folder, &error))?;
    let index = folder.join("index.html");
    if index.exists() && !is_ours(&index) {
        return Err(format!(
            "`--html` would overwrite {}; give it a folder of its own",
            index.display()
        ));
    }
    for entry in fs::read_dir(folder).into_iter().flatten().flatten() {
        let name = entry.file_name().to_string_lossy().into_owned();
        let is_numbered = name
            .split_once('-')
            .is_some_and(|(number, _)| number.len() >= 3 && number.parse::<u32>().is_ok());
        if is_numbered && entry.path().is_file() && is_ours(&entry.path()) {
            fs::remove_file(entry.path()).map_err(|error| cannot_write(&entry.path(), &error))?;
        }
    }
    save(&index, "Marks", "<p>The answers are being marked.</p>")
}

fn save(path: &Path, title: &str, body: &str) -> Result<(), String> {
    let (title, style) = (escaped(title), include_str!("pages.css"));
    let page = format!(
        "<!DOCTYPE html>\n<html lang=\"en\">\n<meta charset=\"utf-8\">\n{SIGNATURE}\n\
         <meta name=\"viewport\" content=\"width=device-width, initial-scale=1\">\n\
         <title>{title}</title>\n<style>\n{style}</style>\n<h1>{title}</h1>\n{body}\n</html>\n"
    );
    fs::write(path, page).map_err(|error| cannot_write(path, &error))
}

pub fn write(folder: &Path, sheet: &Sheet<'_>) -> Result<(), String> {
    for row in sheet.rows.iter().filter(|row| row.verdict.is_none()) {
        save(
            &folder.join(&row.answer.page),
            &row.answer.name,
            &errors(row),
        )?;
    }
    let head = |claim: &&Claim| {
        format!(
            "<th>{} <small>({})</small></th>",
            escaped(&claim.say),
            claim.points
        )
    };
    let heads = String::from_iter(sheet.claims.iter().map(head));
    let rows = String::from_iter(sheet.rows.iter().map(|row| table_row(sheet, row)));
    let body = format!(
        "<p>{} Each name and each fault leads to its history.</p>\n<table>\n\
         <thead><tr><th>answer</th><th>points <small>(of {})</small></th>\
         {heads}<th>{FAULTS}</th><th>notes</th></tr></thead>\n<tbody>\n{rows}</tbody>\n</table>",
        sheet.summary(),
        sheet.most_points()
    );
    save(&folder.join("index.html"), sheet.title, &body)
}

fn table_row(sheet: &Sheet<'_>, row: &Row<'_>) -> String {
    let page = &row.answer.page;
    let points = row
        .points
        .map_or("<td class=\"unknown\">read it</td>".to_owned(), |points| {
            format!("<td><b>{points}</b></td>")
        });
    let mut cells = format!(
        "<th scope=\"row\"><a href=\"{page}\">{}</a></th>{points}",
        escaped(&row.answer.name)
    );
    for position in 0..sheet.claims.len() {
        cells += &match row.cells.get(position) {
            Some(cell) if cell.status == Status::Violated => {
                let link = format!(
                    "href=\"{page}#claim-{}\" title=\"{}\"",
                    position + 1,
                    escaped(&cell.explanation)
                );
                format!(
                    "<td class=\"violated\"><a {link}>{}</a></td>",
                    word(cell.status)
                )
            }
            Some(cell) => format!("<td class=\"{}\">{}</td>", cell.status, word(cell.status)),
            None => "<td></td>".to_owned(),
        };
    }
    let faults = row.faults.iter().map(|fault| {
        format!(
            "<a href=\"{page}#{}\">{}</a>",
            escaped(&fault.name),
            escaped(&fault.fault())
        )
    });
    let class = if row.faults.is_empty() {
        ""
    } else {
        "violated"
    };
    let faults = Vec::from_iter(faults).join(", ");
    format!(
        "<tr>{cells}<td class=\"{class}\">{faults}</td><td class=\"note\">{}</td></tr>\n",
        prose(&row.note())
    )
}

/// The errors of an answer, above its text.
fn errors(row: &Row<'_>) -> String {
    let errors = String::from_iter(
        row.notes
            .iter()
            .map(|error| format!("<li>{}</li>", prose(error))),
    );
    let sources = row.answer.found.source.iter();
    let lines = sources.flat_map(|source| source.text.lines().zip(source.first_line..));
    let text = String::from_iter(
        lines.map(|(line, number)| format!("<i>{number:>4}</i>  {}\n", escaped(line))),
    );
    format!(
        "<p>It could not be checked, and has no points. \
         <a href=\"index.html\">All answers</a></p>\n<ul>{errors}</ul>\n<pre>{text}</pre>"
    )
}
