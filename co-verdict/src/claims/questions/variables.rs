//! The cells that a name in a formula stands for, and their values.
//!
//! The checker knows a value by its `Debug` form, which is the same for a listing and for Rust.

use cobegin_check::model::{Cell, CellId, Model};
use cobegin_check::tables::Map;
use cobegin_claims::{Name, Value};
use cobegin_runtime::blocking::semaphore::DEBT;
use cobegin_runtime::seam::Construct;

/// A variable, or one element of an array.
pub struct Element {
    pub indices: Vec<i64>,
    pub cell: CellId,
    /// What to subtract, for a semaphore that has started below zero.
    pub debt: Option<CellId>,
}

/// `Bank.open` and `[2, 0]` for `Bank[2].open[0]`. A process may have parentheses instead.
pub fn without_indices(name: &str) -> (String, Vec<i64>) {
    let (mut bare, mut indices) = (String::new(), Vec::new());
    for (position, part) in name.split(['[', ']', '(', ')']).enumerate() {
        let numbers: Result<Vec<i64>, _> =
            part.split(',').map(|index| index.trim().parse()).collect();
        match numbers {
            Ok(numbers) if position % 2 == 1 => indices.extend(numbers),
            _ if position % 2 == 1 => return (name.to_owned(), Vec::new()),
            _ => bare += part,
        }
    }
    (bare, indices)
}

/// Each cell that a formula can name, with that name.
pub fn nameable(model: &Model) -> impl Iterator<Item = (CellId, String, Vec<i64>)> {
    let has_meaning = |cell: &Cell| {
        matches!(
            cell.construct(),
            None | Some(Construct::Semaphore | Construct::Channel | Construct::Condition)
        ) && !cell.written_name().starts_with(DEBT)
    };
    // In Rust only the outcome says which monitor a variable belongs to.
    let mut monitors = Map::default();
    for variable in model.cells.outcome() {
        if let Some((monitor, _)) = variable.name.rsplit_once('.') {
            monitors.extend(variable.cells.iter().map(|&cell| (cell, monitor)));
        }
    }
    model
        .cells
        .with_ids()
        .filter(move |(_, cell)| has_meaning(cell))
        .map(move |(id, cell)| {
            let own = cell.written_name();
            let (bare, indices) = match monitors.get(&id).filter(|_| !own.contains('.')) {
                Some(monitor) => without_indices(&format!("{monitor}.{own}")),
                None => without_indices(own),
            };
            (id, bare, indices)
        })
}

/// The elements that a name fits best. It may differ in case, or leave out the name of a monitor.
pub fn elements(model: &Model, name: &Name) -> Vec<Element> {
    let mut fitting = Vec::new();
    for (cell, bare, indices) in nameable(model) {
        let member = bare.rsplit('.').next().unwrap_or_default();
        let fits = [
            bare == name.text && model.cells[cell].is_in_outcome,
            bare == name.text,
            member == name.text,
            name.is(&bare),
            name.is(member),
            // A condition of a single monitor is known without that one's name.
            model.cells[cell].part.is_some() && name.text.rsplit('.').next() == Some(&bare),
        ];
        if let Some(rank) = fits.iter().position(|&fits| fits) {
            fitting.push((
                rank,
                Element {
                    indices,
                    cell,
                    debt: debt_of(model, cell),
                },
            ));
        }
    }
    let best = fitting.iter().map(|(rank, _)| *rank).min();
    fitting
        .into_iter()
        .filter(|(rank, _)| Some(*rank) == best)
        .map(|(_, element)| element)
        .collect()
}

fn debt_of(model: &Model, semaphore: CellId) -> Option<CellId> {
    let semaphore = &model.cells[semaphore];
    if semaphore.construct() != Some(Construct::Semaphore) {
        return None;
    }
    let is_debt = |cell: &Cell| cell.name.strip_prefix(DEBT) == Some(semaphore.written_name());
    model
        .cells
        .with_ids()
        .find(|(_, cell)| is_debt(cell))
        .map(|(id, _)| id)
}

/// The value that a form shows, if it is a whole number, a truth, a text or a word.
pub fn value(form: &str) -> Option<Value> {
    let quoted = |quote: char| {
        form.strip_prefix(quote)?
            .strip_suffix(quote)
            .filter(|text| !text.contains('\\'))
    };
    let is_word = form.starts_with(char::is_alphabetic)
        && form
            .chars()
            .all(|sign| sign.is_alphanumeric() || sign == '_');
    Some(match form {
        "true" => Value::Number(1),
        "false" => Value::Number(0),
        "?" => Value::Unknown,
        _ if is_word => Value::Text(form.to_owned()),
        _ => match form.strip_suffix(".0").unwrap_or(form).parse() {
            Ok(number) => Value::Number(number),
            Err(_) => Value::Text(quoted('"').or(quoted('\''))?.to_owned()),
        },
    })
}

/// The forms of the items of a list.
pub fn items(form: &str) -> Option<Vec<&str>> {
    let inside = form.strip_prefix('[')?.strip_suffix(']')?;
    let (mut items, mut start, mut depth) = (Vec::new(), 0, 0);
    let (mut quote, mut is_escaped) = (None, false);
    for (position, sign) in inside.char_indices() {
        match (quote, sign) {
            _ if std::mem::take(&mut is_escaped) => {}
            (Some(_), '\\') => is_escaped = true,
            (Some(open), _) if sign == open => quote = None,
            (None, '"' | '\'') => quote = Some(sign),
            (None, '(' | '[' | '{') => depth += 1,
            (None, ')' | ']' | '}') => depth -= 1,
            (None, ',') if depth == 0 => {
                items.push(inside[start..position].trim());
                start = position + 1;
            }
            _ => {}
        }
    }
    items.extend((!inside.is_empty()).then(|| inside[start..].trim()));
    Some(items)
}
