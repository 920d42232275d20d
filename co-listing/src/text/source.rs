//! The text of one listing, and where it lies in its file.

use std::ops::Range;
use std::sync::Arc;

use crate::message::{At, Span};

/// For each character of a file's text, the bytes that it came from.
#[derive(Clone, Debug, PartialEq)]
pub struct Origins {
    first_line: u32,
    /// How many characters stand before each line.
    line_starts: Vec<usize>,
    bytes: Vec<Range<usize>>,
    /// For each character that the file has and the text lacks, the index of the next in the text.
    gaps: Vec<usize>,
}

impl Origins {
    pub fn new(text: &str, first_line: u32, bytes: Vec<Range<usize>>, gaps: Vec<usize>) -> Origins {
        let ends = (1..)
            .zip(text.chars())
            .filter(|&(_, letter)| letter == '\n');
        let line_starts = std::iter::once(0)
            .chain(ends.map(|(count, _)| count))
            .collect();
        Origins {
            first_line,
            line_starts,
            bytes,
            gaps,
        }
    }

    /// The same for a text that starts on this line.
    pub fn counted_from(&self, first_line: u32) -> Origins {
        Origins {
            first_line,
            ..self.clone()
        }
    }

    /// How many characters stand before a position.
    fn index(&self, at: At) -> usize {
        let start = self.line_starts.get((at.line - self.first_line) as usize);
        start.map_or(self.bytes.len(), |start| {
            self.bytes.len().min(start + at.column as usize - 1)
        })
    }

    /// How many characters of the file are missing on a line, up to a position.
    fn gaps_before(&self, at: At) -> usize {
        let first = self.index(At { column: 1, ..at });
        let last = self.index(at);
        self.gaps.partition_point(|&gap| gap <= last)
            - self.gaps.partition_point(|&gap| gap < first)
    }

    fn between(&self, start: At, end: At) -> Range<usize> {
        let [first, past] = [start, end].map(|at| self.index(at));
        let past_byte = self.bytes[..past].last().map_or(0, |last| last.end);
        self.bytes[first..past]
            .first()
            .map_or(past_byte, |first| first.start)..past_byte
    }
}

/// The text of one listing.
#[derive(Clone, Debug, PartialEq)]
pub struct Source {
    /// The line of the file on which `text` starts.
    pub first_line: u32,
    /// Its lines, with the columns that they have in the file. What stands between two fences of
    /// one listing is left blank but for the head of a process, and so is the `>` of a quotation.
    pub text: String,
    /// The last line of the file that picks this listing in `FILE:LINE`.
    pub last_line: u32,
    /// The first lines of the file's fences that synchronise, and belong to no listing.
    pub lost_fences: Vec<u32>,
    pub(super) origins: Arc<Origins>,
}

impl Source {
    /// A listing that is all of this text, whose lines count from `first_line`.
    pub fn new(text: &str, first_line: u32) -> Source {
        let letters = text.char_indices();
        let bytes = letters
            .map(|(at, letter)| at..at + letter.len_utf8())
            .collect();
        Source {
            first_line,
            text: text.to_owned(),
            lost_fences: Vec::new(),
            last_line: first_line + text.lines().count().saturating_sub(1) as u32,
            origins: Arc::new(Origins::new(text, first_line, bytes, Vec::new())),
        }
    }

    /// A position of the text, with its column as the file counts it. That has each accent and each
    /// invisible character for one of its own.
    pub fn in_file(&self, at: At) -> At {
        let column = at.column + self.origins.gaps_before(at) as u32;
        At { column, ..at }
    }

    /// The text with an invisible character for each that only the file has. From that,
    /// [`Document::into_source`](super::Document::into_source) gives the same columns again.
    pub fn padded(&self) -> String {
        let mut padded = String::new();
        for (line, text) in (self.first_line..).zip(self.text.split_inclusive('\n')) {
            let mut added = 0;
            for (column, letter) in (1..).zip(text.chars()) {
                let gaps = self.origins.gaps_before(At { line, column }).max(added);
                padded.extend(std::iter::repeat_n('\u{200b}', gaps - added));
                padded.push(letter);
                added = gaps;
            }
        }
        padded
    }

    /// The span of `written`, which stands on one line from `start` on.
    pub(crate) fn span(&self, start: At, written: &str) -> Span {
        let column = start.column + written.chars().count() as u32;
        let end = At { column, ..start };
        let bytes = self.origins.between(start, end);
        Span { start, end, bytes }
    }
}
