//! Where a claim is written, and what is wrong there.

use std::fmt;
use std::ops::Range;
use std::sync::Arc;

/// The text of a claim, which may be a part of a file.
#[derive(Clone, Debug)]
pub struct Source {
    /// The name of the file, if it stands in one.
    pub file: Option<Arc<str>>,
    /// All of that file, or else the claim alone.
    pub whole: Arc<str>,
    /// The claim's own bytes in it.
    pub bytes: Range<usize>,
}

/// A word of a claim.
#[derive(Clone, Debug)]
pub struct Name {
    /// As it is written, without quotes.
    pub text: String,
    /// Its bytes in the claim.
    pub bytes: Range<usize>,
}

/// What is wrong with a claim. It is displayed with its line and a caret.
#[derive(Clone, Debug)]
pub struct Slip {
    /// The cause, and what to do.
    pub message: String,
    /// The line, with a caret under it.
    pub excerpt: String,
}

/// The most characters of a line that are shown on each side of the caret.
const CONTEXT: usize = 70;

impl Source {
    /// A text that stands in no file.
    pub fn of(text: &str) -> Source {
        Source {
            file: None,
            whole: text.into(),
            bytes: 0..text.len(),
        }
    }

    /// The claim's own text.
    pub fn text(&self) -> &str {
        &self.whole[self.bytes.clone()]
    }

    /// A slip at these bytes of the claim.
    pub fn slip(&self, bytes: &Range<usize>, message: impl Into<String>) -> Slip {
        let (before, after) = self.whole.split_at(self.bytes.start + bytes.start);
        let line = before.matches('\n').count() + 1;
        let before: Vec<char> = before
            .rsplit('\n')
            .next()
            .unwrap_or_default()
            .chars()
            .collect();
        let after = after.lines().next().unwrap_or_default();
        let marked = after
            .char_indices()
            .take_while(|&(offset, _)| offset < bytes.len());
        let carets = "^".repeat(marked.count().clamp(1, CONTEXT));

        let lead = &before[before.len().saturating_sub(CONTEXT)..];
        let shown = lead.iter().copied().chain(after.chars().take(CONTEXT));
        let shown: String = shown
            .map(|sign| if sign.is_control() { ' ' } else { sign })
            .collect();
        let gap = " ".repeat(line.to_string().len());
        let place = match &self.file {
            Some(file) => format!("{gap}--> {file}:{line}:{}\n", before.len() + 1),
            None => String::new(),
        };
        let indent = " ".repeat(lead.len());
        Slip {
            message: message.into(),
            excerpt: format!("{place}{gap} |\n{line} | {shown}\n{gap} | {indent}{carets}"),
        }
    }
}

impl Name {
    /// Whether it is this word, in any case.
    pub fn is(&self, word: &str) -> bool {
        self.text == word || self.text.to_lowercase() == word.to_lowercase()
    }
}

impl fmt::Display for Name {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter.write_str(&self.text)
    }
}

impl fmt::Display for Slip {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(formatter, "{}\n{}", self.message, self.excerpt)
    }
}
