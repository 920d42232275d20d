//! What a listing states of itself beside its code: formulas, and the assertions of a proof
//! outline.
//!
//! A formula has a language of its own, so it makes no tokens. An assertion makes none either,
//! unless the outline is to be checked. Then its braces become [`OPEN`] and [`CLOSE`].

use std::collections::HashSet;
use std::ops::Range;

use super::{Kind, Lexer, Token};

pub const OPEN: &str = "{assert";
pub const CLOSE: &str = "assert}";

/// The most bytes of a formula and the most tokens of an assertion that are looked at.
const LONGEST_FORMULA: usize = 30_000;
const LONGEST_ASSERTION: usize = 500;

const RELATIONS: &[&str] = &[
    "==", "!=", "<", "<=", ">", ">=", "&&", "||", "¬", "->", "=>",
];
const CONNECTIVES: &[&str] = &["and", "or", "not"];
/// The words after which a statement can start, or has ended.
const BORDERS: &[&str] = &[
    "co", "cobegin", "oc", "coend", "begin", "end", "do", "od", "then", "else", "fi", "loop",
    "repeat", "skip",
];

/// What a listing states of itself.
#[derive(Default)]
pub struct Stated {
    /// The bytes between the parentheses of each `temporal`.
    pub formulas: Vec<Range<usize>>,
    /// The line of each assertion in braces.
    pub assertions: Vec<u32>,
}

/// Where the `(` that a text starts with is closed.
fn closer(text: &str) -> Option<usize> {
    let (mut depth, mut is_quoted) = (0, false);
    text.find(|sign| {
        is_quoted ^= sign == '"';
        if !is_quoted {
            depth += i32::from(sign == '(') - i32::from(sign == ')');
        }
        depth == 0
    })
}

/// Whether a text has a sign or a word of logic, and so is neither prose nor a list of names.
fn has_logic(text: &str) -> bool {
    let is_word = |word: &str| {
        [
            "always",
            "eventually",
            "until",
            "unless",
            "leads",
            "U",
            "W",
            "finally",
            "possible",
            "matches",
            "true",
        ]
        .iter()
        .chain(CONNECTIVES)
        .any(|known| word.eq_ignore_ascii_case(known))
    };
    let words = Vec::from_iter(text.split(|sign: char| !sign.is_alphanumeric()));
    text.contains([
        '=', '<', '>', '≠', '≤', '≥', '∧', '∨', '¬', '□', '◻', '☐', '◇', '◊', '⋄', '♢', '@',
    ]) || text.contains("[]")
        || words.len() > 1 && words.into_iter().any(is_word)
}

/// Whether the listing has a procedure of its own that is called `temporal`.
pub(super) fn defines_temporal(text: &str) -> bool {
    let text = text.to_ascii_lowercase();
    text.match_indices("temporal").any(|(start, word)| {
        let kind = text[..start]
            .trim_end_matches([' ', '\t'])
            .rsplit(char::is_whitespace)
            .next();
        kind.is_some_and(|kind| {
            [
                "procedure",
                "function",
                "def",
                "void",
                "int",
                "bool",
                "boolean",
            ]
            .contains(&kind)
        }) && text[start + word.len()..].trim_start().starts_with('(')
    })
}

impl Lexer<'_> {
    /// Takes `temporal(F);`, if that starts here.
    pub(super) fn formula(&mut self) -> bool {
        let rest = self.rest();
        let is_word = |&(word, _): &(&str, &str)| word.eq_ignore_ascii_case("temporal");
        let Some(call) = rest
            .split_at_checked("temporal".len())
            .filter(is_word)
            .map(|(_, call)| call.trim_start())
            .filter(|call| call.starts_with('(') && !self.defines_temporal)
        else {
            return false;
        };
        let starts_statement = self
            .previous()
            .is_none_or(|last| last.is_any(&[";", "{", "}"]) || last.key == "begin");
        let end = closer(&call[..call.floor_char_boundary(LONGEST_FORMULA)]);
        let Some(end) = end.filter(|&end| starts_statement && has_logic(&call[1..end])) else {
            return false;
        };
        let start = self.position + rest.len() - call.len();
        self.stated.formulas.push(start + 1..start + end);
        self.advance(
            start + end + 1 + usize::from(call[end + 1..].starts_with(';')) - self.position,
        );
        true
    }

    /// Takes the start of `{NAME: formula}`, or all of it as a comment.
    pub(super) fn named_assertion(&mut self) {
        let inside = self.rest()[1..].split('}').next().unwrap_or_default();
        let (name, formula) = inside.split_once(':').unwrap_or_default();
        let is_remark = ["TODO", "FIXME", "NOTE"].contains(&name.trim());
        let is_assertion = !is_remark
            && (has_logic(formula)
                || formula.split_whitespace().count() == 1
                || formula.contains(['(', '[']));
        if is_assertion && self.reads_outline {
            return self.push(Kind::Sign(OPEN), 1);
        }
        self.stated
            .assertions
            .extend(is_assertion.then_some(self.at.line));
        self.block_comment("{", "}");
    }
}

/// What the tokens between two braces can be.
#[derive(Clone, Copy, PartialEq)]
enum Look {
    Code,
    /// Either, as `{x = 1}` and `{ready()}`.
    Both,
    /// A condition, or a slip for an assignment: `{x == 1}`.
    Equation,
    Condition,
}

/// `names` are those of earlier assertions.
fn look_of(tokens: &[Token], names: &HashSet<String>) -> Look {
    let is_operand = |token: &Token| {
        token.ends_operand() && !token.is_word(CONNECTIVES) && !token.is_word(&["mod", "div"])
    };
    let starts_operand = |token: &Token| is_operand(token) && !token.is_any(&[")", "]"]);
    let is_code = |token: &Token| {
        token.is_any(&[";", "{", ":=", "++", "--", "+=", "-=", "?", "⟨"])
            || token.is_word(&[
                "await",
                "assert",
                "return",
                "invariant",
                "bound",
                "if",
                "while",
                "skip",
                "break",
                "continue",
            ])
    };
    let (mut depth, mut relations, mut equals) = (0, Vec::new(), 0);
    for (position, token) in tokens.iter().enumerate() {
        depth += i32::from(token.is_any(&["(", "["])) - i32::from(token.is_any(&[")", "]"]));
        let is_relation =
            token.is_any(RELATIONS) || token.is_word(CONNECTIVES) || position == 0 && token.is("!");
        relations.extend((is_relation && (depth == 0 || tokens[0].is("("))).then_some(token));
        equals += usize::from(token.is("="));
    }
    let is_prose = tokens
        .windows(2)
        .any(|pair| is_operand(&pair[0]) && starts_operand(&pair[1]));
    // Only a quantifier's sign stands in such a place.
    let has_quantifier = tokens
        .iter()
        .find(|token| !token.is("("))
        .is_some_and(|first| first.kind == Kind::Other);
    match (tokens, &relations[..]) {
        ([], _) => Look::Code,
        _ if tokens[0].is("<") || tokens.iter().any(is_code) => Look::Code,
        ([only], _) if only.is_word(&["true", "false"]) || names.contains(&only.key) => {
            Look::Condition
        }
        (_, [_, ..]) if has_quantifier => Look::Condition,
        (_, []) => Look::Both,
        _ if is_prose || equals == 1 => Look::Both,
        (_, [only]) if only.is("==") => Look::Equation,
        _ => Look::Condition,
    }
}

/// Whether braces after these tokens hold a value, as in `= {{true}}` and `new bool[] {true}`.
fn holds_value(before: &[Token]) -> bool {
    let mut outer = before
        .iter()
        .rev()
        .take(LONGEST_ASSERTION)
        .skip_while(|token| token.is("{"));
    outer
        .next()
        .is_some_and(|token| token.is_any(&["=", ":=", ",", "("]))
        || matches!(before, [.., open, close] if open.is("[") && close.is("]"))
}

/// Whether the start of a statement lacks what the braces hold, as in `bool b {true}`,
/// `assert {x > 0}` and `bool f() {x > 0}`.
fn needs_braces(statement: &[Token], brace: &Token) -> bool {
    let is_name = |token: &Token| token.kind == Kind::Word && !token.is_word(BORDERS);
    let Some(last) = statement.last() else {
        return false;
    };
    let mut declarator = statement.iter().rev().take_while(|token| !token.is(","));
    if is_name(last) || last.is("]") {
        last.bytes.end == brace.bytes.start
            || !declarator.any(|token| token.is_any(&["=", ":=", "(", "?", "!"]))
    } else {
        let is_header = statement.iter().take_while(|token| is_name(token)).count() >= 2;
        is_header && last.is(")") && !statement.iter().any(|token| token.is_any(&["=", ":="]))
    }
}

/// Whether braces with such contents are an assertion, between these tokens.
fn is_assertion(
    before: &[Token],
    [brace, next]: [&Token; 2],
    look: Look,
    reads_outline: bool,
) -> bool {
    let last = before.last().unwrap_or(brace);
    let starts_statement = |&start: &usize| {
        before[start].starts_line || before[start - 1].is_any(&[";", "{", "}", CLOSE])
    };
    let start = (1..before.len())
        .rev()
        .take(LONGEST_ASSERTION)
        .find(starts_statement);
    let statement = &before[start.unwrap_or(before.len().saturating_sub(LONGEST_ASSERTION))..];
    let head = statement.first().unwrap_or(brace);
    let opens = last.is_any(&["{", "||", "//"]) || last.is_word(&["co", "cobegin"]);
    let has_head = head.is_word(&["if", "else", "while", "for", "process", "procedure"]);
    let is_between = opens
        || last.is_any(&[";", "}", CLOSE, ">", "⟩"])
        || last.is_word(&["oc", "coend"])
        || brace.starts_line && (!has_head || last.is(":"));
    let closes = next.is_any(&["}", "||", "//"]) || next.is_word(&["oc", "coend", "else"]);
    let goes_on = !closes && !next.starts_line && !next.is(";");
    let ends_statement = !brace.starts_line && !next.is("{") && needs_braces(statement, brace);
    !holds_value(before)
        && !ends_statement
        && !next.is(",")
        && match look {
            Look::Code => false,
            Look::Both => reads_outline && is_between && !(opens && closes),
            Look::Equation => {
                is_between || goes_on || last.is_any(&["->", ":"]) || !has_head && !last.is(")")
            }
            Look::Condition => true,
        }
}

/// If `rest` starts with an assertion, the position of its `}` and its name.
fn assertion(
    before: &[Token],
    rest: &[Token],
    text: &str,
    names: &HashSet<String>,
    reads_outline: bool,
) -> Option<(usize, Option<String>)> {
    let brace = rest.first().filter(|token| token.is_any(&[OPEN, "{"]))?;
    let is_open = brace.is(OPEN);
    let end = rest
        .iter()
        .take(LONGEST_ASSERTION)
        .position(|inner| inner.is("}") || !is_open && inner.is(";"))
        .filter(|&end| rest[end].is("}"))?;
    let (name, condition) = match &rest[1..end] {
        [name, colon, condition @ ..] if colon.is(":") => (Some(name), condition),
        all => (None, all),
    };
    let has_capitals =
        name.is_some_and(|name| !text[name.bytes.clone()].contains(char::is_lowercase));
    let look = match look_of(condition, names) {
        Look::Both if has_capitals && !condition.iter().any(|token| token.is_any(&["=", "("])) => {
            Look::Condition
        }
        Look::Equation if name.is_some() => Look::Condition,
        look => look,
    };
    (is_open || is_assertion(before, [brace, &rest[end + 1]], look, reads_outline))
        .then(|| (end, name.map(|name| name.key.clone())))
}

/// The tokens with each assertion marked, or else left out.
pub fn with_assertions(
    mut tokens: Vec<Token>,
    text: &str,
    reads_outline: bool,
    stated: &mut Stated,
) -> Vec<Token> {
    let mut kept: Vec<Token> = Vec::with_capacity(tokens.len());
    let comments = tokens.iter().flat_map(|token| &token.comments);
    let named =
        comments.filter(|comment| stated.assertions.binary_search(&comment.at.line).is_ok());
    let mut names: HashSet<String> = named
        .filter_map(|comment| Some(comment.text.split_once(':')?.0.trim().to_lowercase()))
        .collect();
    let mut position = 0;
    while let Some(token) = tokens.get(position) {
        let Some((length, name)) =
            assertion(&kept, &tokens[position..], text, &names, reads_outline)
        else {
            kept.push(token.clone());
            position += 1;
            continue;
        };
        let end = position + length;
        names.extend(name);
        stated.assertions.push(token.at.line);
        if reads_outline {
            (tokens[position].kind, tokens[end].kind) = (Kind::Sign(OPEN), Kind::Sign(CLOSE));
            kept.extend_from_slice(&tokens[position..=end]);
        } else {
            let Token {
                starts_line,
                follows_gap,
                comments,
                ..
            } = token.clone();
            let next = &mut tokens[end + 1];
            // What follows must not seem to go on with the statement before.
            next.starts_line |= starts_line
                || kept.last().is_some_and(|last| {
                    last.ends_operand()
                        && !last.is_any(&[")", "]"])
                        && !last.is_word(&["co", "cobegin"])
                });
            next.follows_gap |= follows_gap;
            next.comments.splice(..0, comments);
        }
        position = end + 1;
    }
    stated.assertions.sort_unstable();
    stated.assertions.dedup();
    kept
}
