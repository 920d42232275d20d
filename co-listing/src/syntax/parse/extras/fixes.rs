//! The edits for slips of syntax. Each is offered only if no other could reasonably be meant.

use crate::message::{Code, Edit, Slip};
use crate::syntax::lex::{Kind, Token};
use crate::syntax::parse::cursor::Cursor;
use crate::text::vocabulary;

/// Adds the partner of the bracket at `open`, where the cursor has stopped.
///
/// In `f(g(a, b);` or `(a + b * c;` it might as well belong further in.
pub fn closing_bracket(cursor: &Cursor<'_>, open: usize, closer: &str) -> Option<Edit> {
    let inside = cursor.tokens.get(open + 1..cursor.position())?;
    let is_operator = |token: &&Token| {
        token.is_any(&["+", "-", "*", "/", "%", "&&", "||", ","])
            || token.is_word(&["and", "or", "mod"])
    };
    let mut in_inner = inside.iter().skip_while(|token| !token.is_any(&["(", "["]));
    let has_inner_operator = in_inner.any(|token| is_operator(&token));
    let follows_name = open > 0 && cursor.tokens[open - 1].kind == Kind::Word;
    let is_sure =
        !has_inner_operator && (follows_name || inside.iter().filter(is_operator).count() <= 1);
    // The wrong kind of bracket, as in `P(s];`, is another slip.
    let is_line_whole = !cursor.peek().is_any(&[")", "]"])
        && cursor.previous().at.line == cursor.tokens[open].at.line;
    (is_sure && is_line_whole).then(|| Edit::Append(cursor.previous().at, closer.to_owned()))
}

/// Removes the bracket here, if it is doubled.
pub fn stray_bracket(cursor: &Cursor<'_>) -> Option<Edit> {
    let token = cursor.peek();
    let is_last = cursor.ahead(1).starts_line || cursor.ahead(1).is_any(&[";", "{", "="]);
    (is_last && cursor.previous().kind == token.kind)
        .then(|| Edit::Replace(token.at, String::new()))
}

/// Adds `closer` after the last line that is indented under the token at `open`.
pub fn closing_by_layout(tokens: &[Token], open: usize, closer: &str) -> Option<Edit> {
    let indent = tokens[open].indent;
    let length = tokens[open + 1..]
        .iter()
        .position(|token| token.starts_line && token.indent <= indent)?;
    let inside = &tokens[open + 1..=open + length];
    let count = |sign| inside.iter().filter(|token| token.is(sign)).count();
    let next = &tokens[open + 1 + length];
    let is_closed = next.is(closer) && next.indent == indent;
    (!is_closed && count("{") == count("}"))
        .then_some(Edit::Append(inside.last()?.at, format!(" {closer}")))
}

/// The error for a statement that cannot be read, if it starts with a misspelt keyword.
pub fn misspelt_keyword(cursor: &Cursor<'_>, start: usize) -> Option<Slip> {
    let first = &cursor.tokens[start];
    let meant = vocabulary::LEADING_KEYWORDS
        .near(&first.key)
        .filter(|&meant| meant != first.key)?;
    let next = cursor.tokens.get(start + 1)?;
    let fits = match meant {
        "else" => next.is("{") || next.key == "if",
        "send" => next.kind == Kind::Word,
        _ => next.is("("),
    };
    let text = format!(
        "`{}` is no keyword; did you mean `{meant}`?",
        cursor.written(first)
    );
    fits.then(|| Slip::new(Code::MisspeltKeyword, first.at, text).replacing(meant))
}
