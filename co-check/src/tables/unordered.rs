//! Sorts the entries of each map and set in a `Debug` form: `{10: 'a', 9: 'b'}` becomes
//! `{9: 'b', 10: 'a'}`. A struct has a space after its brace, and keeps its order.

use std::iter::Peekable;
use std::str::Chars;

/// The text with its maps and sets in order.
pub fn sorted(text: &str) -> String {
    let mut rest = text.chars().peekable();
    let mut sorted = String::new();
    while rest.peek().is_some() {
        let (parts, close) = list(&mut rest);
        sorted += &parts.join(", ");
        sorted.extend(close);
    }
    sorted
}

/// Reads up to the next bracket that closes, and returns the parts between the commas and it.
fn list(rest: &mut Peekable<Chars<'_>>) -> (Vec<String>, Option<char>) {
    let mut parts = Vec::new();
    let mut part = String::new();
    let close = loop {
        match rest.next() {
            close @ (None | Some(')' | ']' | '}')) => break close,
            Some(',') if rest.next_if_eq(&' ').is_some() => parts.push(std::mem::take(&mut part)),
            Some(open @ ('(' | '[' | '{')) => {
                let is_map = open == '{' && rest.peek() != Some(&' ');
                let (mut inner, close) = list(rest);
                if is_map {
                    inner.sort_unstable();
                    inner.sort_by_cached_key(|entry| number(entry));
                }
                part.push(open);
                part += &inner.join(", ");
                part.extend(close);
            }
            Some(quote @ ('"' | '\'')) => literal(quote, rest, &mut part),
            Some(other) => part.push(other),
        }
    };
    parts.push(part);
    (parts, close)
}

/// Copies a text or a character whose first quote has been read.
fn literal(quote: char, rest: &mut Peekable<Chars<'_>>, part: &mut String) {
    part.push(quote);
    while let Some(next) = rest.next() {
        part.push(next);
        match next {
            '\\' => part.extend(rest.next()),
            _ if next == quote => return,
            _ => {}
        }
    }
}

/// Keys that are numbers go by their values, and all others by their texts.
fn number(entry: &str) -> Option<i128> {
    entry.split(':').next()?.parse().ok()
}

#[cfg(test)]
mod tests {
    use super::sorted;

    #[test]
    fn maps_and_sets_are_sorted_at_any_depth_and_nothing_else_is() {
        assert_eq!(
            sorted("{10: 'a', -1: 'b', 9: 'c'}"),
            "{-1: 'b', 9: 'c', 10: 'a'}"
        );
        assert_eq!(
            sorted("Bank { z: [2, 1], a: {(2, 1): {4, 3}, (1, 2): {}} }"),
            "Bank { z: [2, 1], a: {(1, 2): {}, (2, 1): {3, 4}} }"
        );
    }

    #[test]
    fn brackets_in_a_text_and_brackets_that_do_not_match_stay_as_they_are() {
        assert_eq!(sorted(r#"{"b\", {2, 1}", "a"}"#), r#"{"a", "b\", {2, 1}"}"#);
        assert_eq!(sorted("{'}', '\\''}"), "{'\\'', '}'}");
        assert_eq!(sorted("b, a) {2, 1"), "b, a) {1, 2");
    }
}
