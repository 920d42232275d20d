//! The source text behind tokens: what a statement looked like, and the comments between tokens.

use proc_macro2::{LineColumn, Span, TokenStream};

/// How many lines are searched for the other end of a gap.
const LONGEST_GAP: usize = 20;

/// The text of a span that encloses tokens, by line and character.
pub struct Text {
    start: LineColumn,
    lines: Vec<Vec<char>>,
}

impl Text {
    pub fn of(span: Span) -> Option<Text> {
        let lines = span
            .source_text()?
            .split('\n')
            .map(|line| line.chars().collect())
            .collect();
        Some(Text {
            start: span.start(),
            lines,
        })
    }

    /// The text of a whole file.
    pub fn of_file(text: &str) -> Text {
        Text {
            start: LineColumn { line: 1, column: 0 },
            lines: text
                .split('\n')
                .map(|line| line.chars().collect())
                .collect(),
        }
    }

    /// What stands between two tokens, if that is only space and comments.
    pub fn gap(&self, from: LineColumn, to: LineColumn) -> Option<String> {
        self.between(from, to)
            .filter(|gap| line_comments(gap).is_some())
    }

    /// The gap after a token of a `macro_rules!`, if a `$` follows.
    pub fn gap_before_variable(&self, from: LineColumn) -> Option<String> {
        let last = (from.line + LONGEST_GAP).min(self.start.line + self.lines.len() - 1);
        let text = self.between(from, self.end_of_line(last)?)?;
        let gaps = text.match_indices('$').map(|(at, _)| &text[..at]);
        let mut gaps = gaps.filter(|gap| line_comments(gap).is_some() && !ends_in_comment(gap));
        gaps.next().map(str::to_owned)
    }

    /// The gap before a token of a `macro_rules!`, if it follows a `$name` or a `$(...)*`.
    pub fn gap_after_variable(&self, to: LineColumn) -> Option<String> {
        let line = to.line.saturating_sub(LONGEST_GAP);
        let from = LineColumn { line, column: 0 }.max(self.start);
        let text = self.between(from, to)?;
        let ends = text.char_indices().map(|(at, c)| at + c.len_utf8());
        let mut gaps = ends
            .filter(|&end| ends_with_variable(&text[..end]))
            .map(|end| &text[end..]);
        gaps.find(|gap| line_comments(gap).is_some())
            .map(str::to_owned)
    }

    fn end_of_line(&self, line: usize) -> Option<LineColumn> {
        let index = line.checked_sub(self.start.line)?;
        let first = if index == 0 { self.start.column } else { 0 };
        let column = first + self.lines.get(index)?.len();
        Some(LineColumn { line, column })
    }

    pub fn between(&self, from: LineColumn, to: LineColumn) -> Option<String> {
        let column = |at: LineColumn| {
            at.column.checked_sub(if at.line == self.start.line {
                self.start.column
            } else {
                0
            })
        };
        let first = from.line.checked_sub(self.start.line)?;
        let last = to.line.checked_sub(self.start.line)?;
        let mut text = String::new();
        for (index, line) in self
            .lines
            .get(first..=last)
            .filter(|lines| !lines.is_empty())?
            .iter()
            .enumerate()
        {
            let end = if first + index == last {
                column(to)?
            } else {
                line.len()
            };
            if index > 0 {
                text.push('\n');
            }
            text.extend(line.get(if index == 0 { column(from)? } else { 0 }..end)?);
        }
        Some(text)
    }
}

fn ends_in_comment(gap: &str) -> bool {
    gap.rsplit('\n')
        .next()
        .is_some_and(|last| last.contains("//"))
}

/// Whether a template's text ends with `$name`, or with the end of a repetition such as `),*`.
fn ends_with_variable(text: &str) -> bool {
    match text.strip_suffix(['*', '+', '?']) {
        Some(rest) => rest.chars().rev().take(3).any(|c| c == ')'),
        None => text.ends_with(is_word_char) && text.trim_end_matches(is_word_char).ends_with('$'),
    }
}

/// Whether a span lies inside another.
pub fn is_within(inner: Span, outer: Span) -> bool {
    outer.start() <= inner.start() && inner.end() <= outer.end() && inner.file() == outer.file()
}

/// Whether the tokens come without source text, and so without true lines, as from rust-analyzer.
pub fn is_bare(tokens: &TokenStream) -> bool {
    !tokens.is_empty()
        && tokens.clone().into_iter().all(|token| {
            token
                .span()
                .source_text()
                .is_none_or(|text| text.is_empty())
        })
}

/// The texts of the `//` comments in a gap between tokens, or `None` if it holds anything else.
pub fn line_comments(gap: &str) -> Option<Vec<&str>> {
    let mut rest = gap.trim_start();
    let mut comments = Vec::new();
    while !rest.is_empty() {
        let length = comment_length(rest)?;
        comments.extend(rest[..length].strip_prefix("//").map(str::trim));
        rest = rest[length..].trim_start();
    }
    Some(comments)
}

pub fn comment_length(text: &str) -> Option<usize> {
    if text.starts_with("//") {
        return Some(text.find('\n').unwrap_or(text.len()));
    }
    if !text.starts_with("/*") {
        return None;
    }
    let mut depth = 1;
    let mut at = 2;
    while depth > 0 {
        match text.as_bytes().get(at..at + 2)? {
            b"/*" => {
                depth += 1;
                at += 2;
            }
            b"*/" => {
                depth -= 1;
                at += 2;
            }
            _ => at += 1,
        }
    }
    Some(at)
}

pub fn is_word_char(c: char) -> bool {
    c.is_alphanumeric() || c == '_'
}

/// Whether a comment looks like code that its writer expects to run.
pub fn reads_as_statement(comment: &str) -> bool {
    let code = comment.trim_end_matches("oc").trim_end();
    let name_length = code.find(|c| !is_word_char(c)).unwrap_or(code.len());
    let (name, rest) = code.split_at(name_length);
    let ends_as_code = code.ends_with([';', ')', '}', ']', '>']);
    if name.is_empty() {
        return code.starts_with(['<', '{', '[', '*', '(']) && code.ends_with([';', '}', '>']);
    }
    let keywords = [
        "while", "if", "for", "loop", "let", "int", "bool", "send", "receive", "call", "co",
        "match", "region",
    ];
    if keywords.contains(&name) && code.ends_with([';', '}'])
        || ["send", "receive", "call"].contains(&name) && code.ends_with(')')
    {
        return true;
    }
    let mut depth = 0;
    let place_length = rest.find(|c: char| {
        depth += i32::from(c == '[') - i32::from(c == ']');
        depth == 0 && !is_word_char(c) && !matches!(c, ']' | '.')
    });
    let after = &rest[place_length.unwrap_or(rest.len())..];
    let calls = ["(", "!(", "![", "!{", "! {", "::"]
        .iter()
        .any(|start| after.starts_with(start));
    let assigns = ["=", ":=", "+=", "-=", "*=", "/=", "%=", "|=", "&=", "^="]
        .iter()
        .any(|op| after.trim_start().starts_with(op));
    calls && ends_as_code
        || assigns && !after.contains("==")
        || assigns && ends_as_code
        || ["++", "--", ";"].contains(&after.trim_end_matches("+;").trim())
        || ["++;", "--;"].contains(&after)
}
