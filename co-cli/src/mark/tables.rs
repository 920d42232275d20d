//! The marks as text, as CSV and as JUnit's XML. Students' text stays text in each.

use cobegin_check::options::Status;
use cobegin_report::style::{BOLD, GREEN, RED, Style, YELLOW, padded};
use quick_xml::escape::escape;

use super::sheet::{Cell, FAULTS, Row, Sheet};

/// The widest name that the text lines its columns up with.
const WIDEST_NAME: usize = 40;

/// A word for a claim's status, which needs no colour.
pub fn word(status: Status) -> &'static str {
    match status {
        Status::Holds => "yes",
        Status::Violated => "NO",
        _ => "?",
    }
}

pub fn text(sheet: &Sheet<'_>, style: &Style<'_>) -> String {
    let mut text = style.painted_paragraph(BOLD, sheet.title);
    for (claim, number) in sheet.claims.iter().zip(1..) {
        let unit = if claim.points == 1.0 {
            "point"
        } else {
            "points"
        };
        text += &style.beside(
            &format!("{number:>3}  "),
            5,
            &format!("{} ({} {unit})", claim.say, claim.points),
        );
    }
    let marked = Vec::from_iter(sheet.rows.iter().filter(|row| row.points.is_some()));
    let columns = |name: &str| Style { width: 1, ..*style }.rows(name);
    let width = marked
        .iter()
        .map(|row| columns(&row.answer.name))
        .fold(6, usize::max)
        .min(WIDEST_NAME);
    if !marked.is_empty() {
        let numbers =
            String::from_iter((1..=sheet.claims.len()).map(|number| format!("{number:<4}")));
        text += &style.heading(
            BOLD,
            &format!("{}  {numbers}points  {FAULTS}", padded("answer", width)),
        );
    }
    for row in marked {
        let name = &row.answer.name;
        let mut line = if columns(name) > width {
            format!("{name}\n{:width$}  ", "")
        } else {
            padded(name, width + 2)
        };
        for Cell { status, .. } in &row.cells {
            let ink = if *status == Status::Holds { GREEN } else { RED };
            line += &style.paint(ink, &format!("{:<4}", word(*status)));
        }
        let points = format!("{}/{}", row.points.unwrap_or_default(), sheet.most_points());
        let faults = if row.faults.is_empty() {
            "-".to_owned()
        } else {
            style.paint(RED, &row.fault_names())
        };
        let note = if row.notes.is_empty() {
            String::new()
        } else {
            format!("  ({})", row.note())
        };
        text += &format!("{line}{points:<7} {faults}{note}\n");
    }
    let mut unmarked = sheet
        .rows
        .iter()
        .filter(|row| row.points.is_none())
        .peekable();
    if unmarked.peek().is_some() {
        text += &style.heading(YELLOW, "No points; read these yourself:");
    }
    text.extend(unmarked.map(|row| {
        style.item(&format!(
            "{}: {}: {}",
            row.answer.name,
            row.outcome(),
            row.note()
        ))
    }));
    format!("{text}\n{}\n", sheet.summary())
}

/// Text that no spreadsheet takes for a formula, even one that splits cells at `;` or `,` whatever
/// the quotes say.
fn inert(text: &str) -> String {
    let mut safe = String::new();
    let mut may_start_cell = true;
    for sign in text
        .chars()
        .map(|sign| if sign.is_control() { ' ' } else { sign })
    {
        if may_start_cell && "=+-@＝＋－＠".contains(sign) {
            safe.push('\'');
        }
        may_start_cell =
            ",;".contains(sign) || may_start_cell && (sign.is_whitespace() || sign == '"');
        safe.push(sign);
    }
    safe
}

pub fn csv(sheet: &Sheet<'_>) -> String {
    // Without a byte order mark, Excel would not take it for UTF-8.
    let mut writer = csv::WriterBuilder::new()
        .terminator(csv::Terminator::CRLF)
        .from_writer("\u{feff}".as_bytes().to_vec());
    let mut write = |cells: Vec<String>| {
        writer
            .write_record(cells.iter().map(|cell| inert(cell)))
            .expect("the rows have one length")
    };
    let says = sheet.claims.iter().map(|claim| &claim.say[..]);
    write(
        ["answer", "points", "out of", "verdict"]
            .into_iter()
            .chain(says)
            .chain([FAULTS, "notes"])
            .map(str::to_owned)
            .collect(),
    );
    for row in &sheet.rows {
        let points = row
            .points
            .map(|points| points.to_string())
            .unwrap_or_default();
        let mut cells = vec![
            row.answer.name.clone(),
            points,
            sheet.most_points().to_string(),
            row.outcome(),
        ];
        let status = |position| {
            row.cells
                .get(position)
                .map(|cell: &Cell| cell.status.to_string())
                .unwrap_or_default()
        };
        cells.extend(
            (0..sheet.claims.len())
                .map(status)
                .chain([row.fault_names(), row.note()]),
        );
        write(cells);
    }
    String::from_utf8(writer.into_inner().expect("a list takes any bytes"))
        .expect("all cells are text")
}

/// Text as XML or HTML takes it, in an element or an attribute.
pub fn escaped(text: &str) -> String {
    let is_barred = |sign: char| {
        sign.is_control() && !"\n\t".contains(sign) || matches!(sign, '\u{fffe}' | '\u{ffff}')
    };
    escape(text.replace(is_barred, "\u{fffd}")).into_owned()
}

/// One test of an answer, with the element and the words that say how it has gone wrong.
type Test<'a> = (&'a str, Option<(&'static str, String)>);

fn tests<'a>(sheet: &'a Sheet<'_>, row: &'a Row<'_>) -> Vec<Test<'a>> {
    let mut all: Vec<Test<'_>> = Vec::new();
    for (position, claim) in sheet.claims.iter().enumerate() {
        let hint = claim
            .hint
            .as_ref()
            .map(|hint| format!(" Hint: {hint}"))
            .unwrap_or_default();
        all.push((
            &claim.say,
            match row.cells.get(position) {
                Some(Cell {
                    status: Status::Holds,
                    ..
                }) => None,
                Some(Cell {
                    status: Status::Violated,
                    explanation,
                    ..
                }) => Some(("failure", format!("{explanation}{hint}"))),
                _ => Some(("error", row.note())),
            },
        ));
    }
    all.push((
        "no deadlock or failure",
        match row.faults.first() {
            Some(fault) => Some((
                "failure",
                format!("{}: {}", fault.fault(), fault.explanation),
            )),
            None => row.points.is_none().then(|| ("error", row.note())),
        },
    ));
    all
}

pub fn junit(sheet: &Sheet<'_>) -> String {
    let mut xml = format!(
        "<?xml version=\"1.0\" encoding=\"UTF-8\"?>\n<testsuites name=\"{}\">\n",
        escaped(sheet.title)
    );
    for row in &sheet.rows {
        let (name, tests) = (escaped(&row.answer.name), tests(sheet, row));
        let count = |kind: &str| {
            tests
                .iter()
                .filter(|(_, wrong)| wrong.as_ref().is_some_and(|(own, _)| *own == kind))
                .count()
        };
        xml += &format!(
            "  <testsuite name=\"{name}\" tests=\"{}\" failures=\"{}\" errors=\"{}\">\n",
            tests.len(),
            count("failure"),
            count("error")
        );
        if let Some(points) = row.points {
            xml += &format!(
                "    <properties><property name=\"points\" value=\"{points}\"/></properties>\n"
            );
        }
        for (test, wrong) in &tests {
            let inside = wrong
                .iter()
                .map(|(kind, words)| format!("<{kind} message=\"{}\"/>", escaped(words)));
            xml += &format!(
                "    <testcase classname=\"{name}\" name=\"{}\">{}</testcase>\n",
                escaped(test),
                String::from_iter(inside)
            );
        }
        xml += "  </testsuite>\n";
    }
    xml + "</testsuites>\n"
}
