//! The user's file, for what a macro cannot see in its own tokens. This folder uses only `text`.

mod functions;
mod items;
mod names;

use std::cell::RefCell;
use std::collections::HashMap;
use std::path::{Path, PathBuf};
use std::rc::Rc;

use proc_macro2::{LineColumn, Span};

use crate::text::{Text, comment_length, is_word_char};
use functions::Passing;
pub use items::{Items, Makeup, SharedField, Variable};

/// The words with which code starts processes. A `critical` beside one may be those processes'.
pub const STARTERS: &[&str] = &[
    "process",
    "Process",
    "Thread",
    "co",
    "co_values",
    "cobegin",
    "COBEGIN",
    "fork",
];

/// A file of the user's, with comments and literals blanked out.
pub struct File {
    /// Nothing is blanked out here.
    pub text: Text,
    pub items: Items,
    lines: Vec<String>,
    /// The functions that pass a `critical` when they are called.
    with_critical: Vec<Passing>,
    /// Those that pass anything that a property rests on.
    with_claims: Vec<Passing>,
}

/// The files that one macro call has asked about. Each is read once.
#[derive(Default)]
pub struct Files(HashMap<PathBuf, Option<Rc<File>>>);

impl Files {
    /// The file that holds a span.
    pub fn of(&mut self, span: Span) -> Option<Rc<File>> {
        // Without its text, a span's lines cannot be trusted either.
        span.source_text()?;
        let path = span.local_file()?;
        self.0
            .entry(path)
            .or_insert_with_key(|path| File::read(path))
            .clone()
    }
}

impl File {
    fn read(path: &Path) -> Option<Rc<File>> {
        thread_local! {
            /// The last file's text and what was made of it, for the next macro call in that file.
            static LAST: RefCell<Option<(String, Rc<File>)>> = const { RefCell::new(None) };
        }
        if path.extension()? != "rs" {
            return None;
        }
        let text = std::fs::read_to_string(path).ok()?;
        LAST.with_borrow_mut(|last| {
            last.take_if(|(known, _)| *known != text);
            let (_, file) = last.get_or_insert_with(|| (text.clone(), Rc::new(File::new(&text))));
            Some(file.clone())
        })
    }

    fn new(text: &str) -> File {
        let mut rest = text.trim_start_matches('\u{feff}');
        let mut code = String::new();
        while let Some(first) = rest.chars().next() {
            let blank = comment_length(rest).or_else(|| literal_length(rest));
            let (taken, after) = rest.split_at(blank.unwrap_or(first.len_utf8()));
            code.extend(
                taken
                    .chars()
                    .map(|c| if blank.is_some() && c != '\n' { ' ' } else { c }),
            );
            rest = after;
        }
        let marks = names::with_reading_as_critical(&code);
        File {
            text: Text::of_file(text.trim_start_matches('\u{feff}')),
            items: Items::of(&code),
            lines: code.split('\n').map(str::to_owned).collect(),
            with_critical: functions::passing(&marks, &["critical"]),
            with_claims: functions::passing(
                &marks,
                &["critical", "invariant", "reach", "leads_to"],
            ),
        }
    }

    /// The code before and after a position.
    fn split(&self, at: LineColumn) -> Option<(String, String)> {
        let line = self.lines.get(at.line.checked_sub(1)?)?;
        let (left, right) = line.split_at(
            line.char_indices()
                .nth(at.column)
                .map_or(line.len(), |(index, _)| index),
        );
        Some((
            self.lines[..at.line - 1].join("\n") + "\n" + left,
            format!("{right}\n{}", self.lines[at.line..].join("\n")),
        ))
    }

    /// Whether something outside the span could declare or import `name`.
    pub fn may_declare(&self, outside: Span, name: &str) -> bool {
        let Some((before, _)) = self.split(outside.start()) else {
            return true;
        };
        let Some((_, after)) = self.split(outside.end()) else {
            return true;
        };
        let code = format!("{before} {after}").replace("cobegin::prelude::*", "");
        code.contains("::*")
            || code.contains("include!")
            || code.split(|c| !is_word_char(c)).any(|word| word == name)
    }

    /// Whether a pattern before `name`, in the item that holds it, could bind it. A binding is
    /// never a call or a part of a path. `None` if the name is not written there.
    pub fn may_bind(&self, at: Span, name: &str) -> Option<bool> {
        let (before, from) = self.split(at.start())?;
        from.trim_start_matches("r#").strip_prefix(name)?;
        let mut depth = 0;
        let mut start = 0;
        for (index, byte) in before.bytes().enumerate() {
            depth += i32::from(b"([{".contains(&byte)) - i32::from(b")]}".contains(&byte));
            if depth == 0 && b";}".contains(&byte) {
                start = index;
            }
        }
        let item = &before[start..];
        let binds = |(index, _)| {
            let left: &str = &item[..index];
            let right: &str = &item[index + name.len()..];
            let is_word = !left.ends_with(is_word_char) && !right.starts_with(is_word_char);
            let is_member = left.ends_with("::") || left.ends_with('.') && !left.ends_with("..");
            // What can follow a name in a pattern. `process P[...]` and `P(s)` bind nothing.
            let next = right.trim_start();
            let can_follow = next.starts_with(['=', ':', ',', ';', ')', ']', '}', '|', '@'])
                || matches!(next.split(|c| !is_word_char(c)).next(), Some("in" | "if"));
            is_word && !is_member && can_follow && !next.starts_with("::")
        };
        Some(item.match_indices(name).any(binds))
    }

    /// Whether the file's function or method of this name passes a `critical`.
    pub fn holds_critical(&self, name: &str) -> bool {
        self.with_critical.iter().any(|known| known.name == name)
    }

    /// Whether it is a `#[procedure]` that passes anything that a property rests on.
    pub fn holds_claim(&self, name: &str) -> bool {
        self.with_claims
            .iter()
            .any(|known| known.name == name && known.is_procedure)
    }

    /// Whether `function(argument)` could be a call of a function that the user has.
    pub fn may_call(&self, function: &str, argument: &str) -> bool {
        names::may_call(&self.lines.join("\n"), function, argument)
    }

    /// Whether `name(...)` could be a call of a function other than the prelude's.
    pub fn may_hide(&self, name: &str) -> bool {
        names::may_hide(&self.lines.join("\n"), name)
    }

    /// Whether a method of this name could be the user's, or another crate's.
    pub fn may_have_method(&self, name: &str) -> bool {
        names::may_have_method(&self.lines.join("\n"), name)
    }

    /// Whether the file has a method of this name that borrows its receiver.
    pub fn borrows_self(&self, name: &str) -> bool {
        names::borrows_self(&self.lines.join("\n"), name)
    }

    /// Whether the file's `macro_rules!` of this name may change one of its arguments.
    pub fn macro_may_change(&self, name: &str) -> bool {
        names::macro_may_change(&self.lines.join("\n"), name)
    }

    /// Whether the file could define or import a type of this name.
    pub fn may_have_type(&self, name: &str) -> bool {
        names::may_have_type(&self.lines.join("\n"), name)
    }

    /// Whether the file says `reach(point)`.
    pub fn has_reach(&self, point: &str) -> bool {
        self.lines
            .iter()
            .any(|line| functions::has_reach(line, point))
    }

    /// Whether the file has a `macro_rules!` of this name.
    pub fn defines_macro(&self, name: &str) -> bool {
        let defined = self
            .lines
            .iter()
            .filter_map(|line| line.split_once("macro_rules!"));
        defined
            .map(|(_, rest)| rest.trim_start())
            .any(|rest| rest.split(|c| !is_word_char(c)).next() == Some(name))
    }

    /// Whether the function says `let mut name =` before `call`, and nothing about sharing from
    /// there on.
    pub fn declares_mutable(&self, call: Span, name: &str) -> bool {
        let before = self
            .split(call.start())
            .map(|(before, _)| before)
            .unwrap_or_default();
        let function = before.rsplit("fn ").next().unwrap_or_default();
        function
            .rsplit_once(&format!("let mut {name} ="))
            .is_some_and(|(above, below)| {
                let in_shared = above
                    .rsplit_once("shared!")
                    .is_some_and(|(_, inside)| !inside.contains('}'));
                !in_shared && !below.to_lowercase().contains("shared") && !below.contains('&')
            })
    }

    /// Whether the file could define or import a function with one of these names.
    pub fn may_define(&self, names: &[&str]) -> bool {
        let imports = |line: &String, name| {
            line.contains("use ")
                && (line.contains(name)
                    || line.contains("::*") && !line.contains("cobegin::prelude::*"))
        };
        self.lines.iter().any(|line| {
            names
                .iter()
                .any(|name| line.contains(&format!("fn {name}")) || imports(line, name))
        })
    }

    /// For the call of `process!` at `call`: whether its block has an earlier one. `None` if the
    /// call is not written there.
    pub fn has_earlier_process(&self, call: Span) -> Option<bool> {
        let (before, from) = self.split(call.start())?;
        from.split('!')
            .next()
            .filter(|path| path.trim_end().ends_with("process") && path.len() < 40)?;
        let mut depth = 0;
        let mut level = String::new();
        for c in before.chars().rev() {
            depth +=
                i32::from(matches!(c, ')' | ']' | '}')) - i32::from(matches!(c, '(' | '[' | '{'));
            match depth {
                ..0 => break,
                0 if !c.is_whitespace() => level.push(c),
                _ => {}
            }
        }
        let level: String = level.chars().rev().collect();
        let is_statement = |before: &str| {
            before
                .trim_end_matches("cobegin::")
                .chars()
                .next_back()
                .is_none_or(|c| matches!(c, ';' | '{'))
        };
        Some(
            is_statement(&level)
                && level
                    .match_indices("process!")
                    .any(|(at, _)| is_statement(&level[..at])),
        )
    }
}

/// The length of the string or character literal at the start of `text`.
fn literal_length(text: &str) -> Option<usize> {
    if let Some(raw) = text.strip_prefix('r') {
        let hashes = &raw[..raw.len() - raw.trim_start_matches('#').len()];
        let body = raw[hashes.len()..].strip_prefix('"')?;
        return Some(
            text.len() - body.len() + body.find(&format!("\"{hashes}"))? + 1 + hashes.len(),
        );
    }
    let quote = text.chars().next().filter(|c| matches!(c, '"' | '\''))?;
    if quote == '\'' && !text[1..].starts_with('\\') && text.chars().nth(2) != Some('\'') {
        return None;
    }
    let mut escaped = true;
    text.find(|c| {
        let ends = !escaped && c == quote;
        escaped = !escaped && c == '\\';
        ends
    })
    .map(|at| at + 1)
}
