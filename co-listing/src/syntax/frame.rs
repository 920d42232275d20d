//! What is pasted with a program and is no part of it: numbers in the margin, a name, a title or
//! the exercise above it, and remarks below it. Each is left out with a warning.

use std::collections::BTreeSet;

use super::lex::{Kind, Token};
use crate::message::{At, Code, Log};
use crate::text::{Source, vocabulary};

/// The text with spaces for the numbers of its lines, if most of them have one.
pub fn without_numbers(source: &Source, log: &mut Log) -> Option<String> {
    let number = |line: &str| {
        let text = line.trim_start();
        let rest = text.trim_start_matches(|letter: char| letter.is_ascii_digit());
        let number: u32 = text[..text.len() - rest.len()].parse().ok()?;
        let rest = rest.strip_prefix(['.', ':', ')', '|']).unwrap_or(rest);
        Some((number, line.len() - rest.len()))
    };
    let lines = || source.text.lines().filter(|line| !line.trim().is_empty());
    let numbers: Vec<u32> = lines().filter_map(|line| Some(number(line)?.0)).collect();
    let in_order = numbers
        .windows(2)
        .filter(|pair| pair[1].checked_sub(pair[0]) == Some(1))
        .count();
    if numbers.len() < 2 || 2 * in_order < lines().count() {
        return None;
    }
    let first = source
        .text
        .lines()
        .position(|line| number(line).is_some())?;
    log.warn(
        Code::OutsideProcess,
        At::line(source.first_line + first as u32),
        "the line numbers in the margin are left out",
    );
    let blanked = source.text.split_inclusive('\n').map(|line| {
        let width = number(line).map_or(0, |(_, width)| width);
        line[..width].replace(|letter| letter != '\t', " ") + &line[width..]
    });
    Some(blanked.collect())
}

/// The lines above and below the program that cannot be code. `errors` are those of all the text.
pub fn stray_lines(tokens: &[Token], errors: &Log) -> BTreeSet<u32> {
    let lines: Vec<&[Token]> = tokens[..tokens.len() - 1]
        .chunk_by(|one, next| one.at.line == next.at.line)
        .collect();
    let title = (0..lines.len().min(5)).find(|&at| is_title(&lines[at..]));
    let is_start = |&at: &usize| Some(at) != title && starts_code(lines[at]);
    let Some(first) = (0..lines.len()).find(is_start) else {
        return BTreeSet::new();
    };
    let is_end = |line: &&[Token]| {
        line.last()
            .is_some_and(|last| last.is("}") && last.indent <= lines[first][0].indent)
    };
    let past = lines
        .iter()
        .rposition(is_end)
        .map_or(lines.len(), |last| last + 1);
    let has_error = |line: &[Token]| {
        errors
            .errors
            .iter()
            .any(|error| error.at.line == line[0].at.line)
    };
    let mut stray = BTreeSet::from_iter(
        title
            .filter(|&title| title < first)
            .map(|title| lines[title][0].at.line),
    );
    for outside in [&lines[..first], &lines[past.max(first + 1)..]] {
        if outside.iter().any(|line| has_error(line)) {
            let words = outside
                .iter()
                .filter(|line| is_sentence(line) || has_error(line) && is_label(line));
            stray.extend(words.map(|line| line[0].at.line));
        }
    }
    stray
}

/// Warns of each stretch of lines that is left out.
pub fn warn_of_stray(lines: &BTreeSet<u32>, log: &mut Log) {
    for stretch in Vec::from_iter(lines).chunk_by(|&&one, &&next| next <= one + 2) {
        let which = match stretch {
            [first, .., last] => format!("lines {first} to {last} are"),
            _ => "this line is".to_owned(),
        };
        log.warn(
            Code::OutsideProcess,
            At::line(*stretch[0]),
            format!("{which} no part of the program, and left out"),
        );
    }
}

fn starts_unit(line: &[Token]) -> bool {
    vocabulary::UNITS.has(&line[0].key) || line[0].is_word(&["co", "cobegin", "procedure"])
}

fn starts_code(line: &[Token]) -> bool {
    (starts_unit(line) || vocabulary::DECLARING.has(&line[0].key)) && !is_sentence(line)
}

/// Whether the first line only seems to start a unit, as `Process synchronization` does: nothing
/// but declarations stand between it and the next, and they are not indented.
fn is_title(lines: &[&[Token]]) -> bool {
    let head = lines[0];
    let is_declaration = |line: &&&[Token]| {
        let has_type = line.len() > 1
            && line[..2].iter().all(|token| token.kind == Kind::Word)
            && !starts_unit(line);
        (vocabulary::DECLARING.has(&line[0].key) || has_type && line[line.len() - 1].is(";"))
            && line[0].indent <= head[0].indent
    };
    let next = lines[1..].iter().find(|line| !is_declaration(line));
    vocabulary::UNITS.has(&head[0].key)
        && head.iter().all(|token| token.kind == Kind::Word)
        && next.is_some_and(|next| {
            vocabulary::UNITS.has(&next[0].key) && next[0].indent <= head[0].indent
        })
}

/// Whether it has four words in a row, and does not end as code does.
pub fn is_sentence(line: &[Token]) -> bool {
    let has_words = line
        .windows(4)
        .any(|part| part.iter().all(|token| token.kind == Kind::Word));
    has_words && !line[line.len() - 1].is_any(&[";", "{", "}"])
}

/// Whether it has none of the signs of a statement, as `Student ID: 1234` has none.
fn is_label(line: &[Token]) -> bool {
    !line
        .iter()
        .any(|token| token.is_any(&[";", "{", "}", "=", ":=", "[", "++", "--", "<", "!", "?"]))
}
