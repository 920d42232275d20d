//! What only several tokens together show: labels, names with hyphens, and `[` as a brace.

use std::collections::HashSet;

use super::{Kind, Token};
use crate::text::spelling::fold;
use crate::text::vocabulary;

/// The most parts of one name.
const MOST_PARTS: usize = 6;

pub fn tidied(tokens: Vec<Token>, text: &str) -> Vec<Token> {
    let mut tokens = with_hyphens(without_labels(tokens, text), text);
    make_braces(&mut tokens);
    spell_out_true(&mut tokens, text);
    tokens
}

/// Makes `true` of the `T` in `while (T)`, if the listing has no other use for that name.
fn spell_out_true(tokens: &mut [Token], text: &str) {
    let uses =
        Vec::from_iter((0..tokens.len()).filter(|&at| &text[tokens[at].bytes.clone()] == "T"));
    let is_test = |&at: &usize| at >= 2 && tokens[at - 2].key == "while" && tokens[at + 1].is(")");
    if uses.iter().all(is_test) {
        uses.into_iter()
            .for_each(|at| tokens[at].key = "true".to_owned());
    }
}

/// A label at the start of a line.
struct Label {
    /// The `p` of `p3:`. A number alone has none.
    letter: Option<char>,
    number: i64,
    /// How many tokens it has.
    length: usize,
}

fn label(line: &[Token], text: &str) -> Option<Label> {
    let numbered = |number, length| {
        Some(Label {
            letter: None,
            number,
            length,
        })
    };
    match line {
        [
            Token {
                kind: Kind::Int(number),
                ..
            },
            sign,
            ..,
        ] if sign.is_any(&[":", ".", ")"]) => numbered(*number, 2),
        [
            Token {
                kind: Kind::Int(number),
                ..
            },
            word,
            ..,
        ] if word.kind == Kind::Word => numbered(*number, 1),
        [
            open,
            Token {
                kind: Kind::Int(number),
                ..
            },
            close,
            ..,
        ] if open.is("(") && close.is(")") => numbered(*number, 3),
        [word, colon, rest @ ..] if word.kind == Kind::Word && colon.is(":") => {
            let letter = text[word.bytes.clone()]
                .chars()
                .next()
                .filter(char::is_ascii_lowercase)?;
            let number = word.key[1..].parse().ok()?;
            // `x1: integer` declares, and `p1: a; b;` is all of a process.
            let is_other = rest.first().is_some_and(|next| {
                next.is("{") || vocabulary::DECLARING.has(&next.key) && rest.len() <= 2
            }) || rest.iter().rev().skip(1).any(|token| token.is(";"))
                && !rest[0].is_word(&["for"]);
            (!is_other).then_some(Label {
                letter: Some(letter),
                number,
                length: 2,
            })
        }
        _ => None,
    }
}

/// The tokens with each label set aside, if it is one of a sequence. What follows it then starts
/// the line.
fn without_labels(tokens: Vec<Token>, text: &str) -> Vec<Token> {
    let (end, code) = tokens.split_last().expect("the last token is the end");
    let lines = || code.chunk_by(|_, next| !next.starts_line);
    let labelled =
        lines().filter_map(|line| label(line, text).filter(|label| label.length < line.len()));
    let found: HashSet<(Option<char>, i64)> =
        labelled.map(|label| (label.letter, label.number)).collect();
    let has_cases =
        lines().any(|line| line[0].key == "case" && line.iter().any(|token| token.key == "of"));
    let is_in_sequence = |label: &Label| {
        let neighbours = [
            label.number.saturating_sub(1),
            label.number.saturating_add(1),
        ]
        .map(|number| (label.letter, number));
        // A process of one statement has `p1` beside another's `q1`.
        let others = ('p'..='r')
            .map(Some)
            .filter(|&letter| label.letter.is_some_and(|own| Some(own) != letter));
        let twins = others.map(|letter| (letter, label.number));
        neighbours
            .into_iter()
            .chain(twins)
            .any(|other| found.contains(&other))
    };
    let mut kept = Vec::with_capacity(tokens.len());
    for line in lines() {
        let label = label(line, text)
            .filter(|label| is_in_sequence(label) && (label.letter.is_some() || !has_cases));
        let first = kept.len();
        kept.extend_from_slice(&line[label.as_ref().map_or(0, |label| label.length)..]);
        if let (Some(Label { letter, number, .. }), [start, rest @ ..]) =
            (label, &mut kept[first..])
        {
            start.comments.splice(..0, line[0].comments.iter().cloned());
            start.label = Some(format!("{}{number}", String::from_iter(letter)));
            (start.starts_line, start.indent) = (true, start.offset);
            (start.follows_gap, start.follows_border) =
                (line[0].follows_gap, line[0].follows_border);
            rest.iter_mut()
                .for_each(|token| token.indent = start.offset);
        }
    }
    kept.push(end.clone());
    kept
}

/// The folded name that these tokens start with, and their number, if it has hyphens.
fn hyphenated(tokens: &[Token], text: &str) -> Option<(String, usize)> {
    let mut length = 1;
    while let Some([word, hyphen, next]) = tokens.get(length - 1..length + 2)
        && length < 2 * MOST_PARTS
        && word.kind == Kind::Word
        && hyphen.is("-")
        && next.kind == Kind::Word
        && word.bytes.end == hyphen.bytes.start
        && hyphen.bytes.end == next.bytes.start
    {
        length += 2;
    }
    (length > 1).then(|| {
        (
            fold(&text[tokens[0].bytes.start..tokens[length - 1].bytes.end]),
            length,
        )
    })
}

/// The tokens with one word for `not-full`, if a declaration or an instruction has that name.
fn with_hyphens(tokens: Vec<Token>, text: &str) -> Vec<Token> {
    let mut declared = HashSet::new();
    for line in tokens.chunk_by(|_, next| !next.starts_line) {
        let is_head = |token: &Token| {
            vocabulary::DECLARING.has(&token.key) || vocabulary::UNITS.has(&token.key)
        };
        let mut depth = 0;
        for (position, token) in line
            .iter()
            .enumerate()
            .skip(1)
            .filter(|_| line.iter().take(2).any(is_head))
        {
            let before = &line[position - 1];
            depth += i32::from(before.is_any(&["(", "[", "{"]))
                - i32::from(before.is_any(&[")", "]", "}"]));
            if token.kind == Kind::Word && depth == 0 && (is_head(before) || before.is(",")) {
                declared.extend(hyphenated(&line[position..], text).map(|(key, _)| key));
            }
        }
    }
    let mut kept = Vec::with_capacity(tokens.len());
    let mut rest = &tokens[..];
    while let [first, ..] = rest {
        let is_name =
            |(key, _): &(String, usize)| declared.contains(key) || vocabulary::HYPHENATED.has(key);
        let (key, length) = hyphenated(rest, text)
            .filter(is_name)
            .unwrap_or((first.key.clone(), 1));
        kept.push(Token {
            key,
            bytes: first.bytes.start..rest[length - 1].bytes.end,
            ..first.clone()
        });
        rest = &rest[length..];
    }
    kept
}

/// Makes braces of a `[` that ends a head's line, and of the `]` that starts a later one.
fn make_braces(tokens: &mut [Token]) {
    let mut open = Vec::new();
    for position in 1..tokens.len() - 1 {
        if tokens[position].is("[") {
            open.push(position);
        } else if tokens[position].is("]")
            && let Some(partner) = open.pop()
        {
            let before = &tokens[partner - 1];
            let follows_head = before.is(")") || before.is_word(&["else", "do"]);
            if follows_head && tokens[partner + 1].starts_line && tokens[position].starts_line {
                (tokens[partner].kind, tokens[position].kind) = (Kind::Sign("{"), Kind::Sign("}"));
            }
        }
    }
}
