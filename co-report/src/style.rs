//! Width and colour of text for a terminal.

use anstyle::AnsiColor;
use unicode_width::{UnicodeWidthChar, UnicodeWidthStr};

/// A colour or a weight.
pub type Ink = anstyle::Style;

/// How text is laid out.
#[derive(Clone, Copy)]
pub struct Style<'a> {
    /// The most columns of a line.
    pub width: usize,
    /// Whether to use colour.
    pub colour: bool,
    /// The command that starts the program, if it is one that takes flags.
    pub command: Option<&'a str>,
}

/// For a heading.
pub const BOLD: Ink = Ink::new().bold();
/// For what matters less.
pub const DIM: Ink = Ink::new().dimmed();
/// For a violation or an error.
pub const RED: Ink = AnsiColor::Red.on_default();
/// For what holds.
pub const GREEN: Ink = AnsiColor::Green.on_default();
/// For what is in doubt.
pub const YELLOW: Ink = AnsiColor::Yellow.on_default();

impl Style<'_> {
    /// For text that goes to no terminal.
    pub const PLAIN: Style<'static> = Style {
        width: 100,
        colour: false,
        command: None,
    };

    /// The text in one of the colours above.
    pub fn paint(&self, ink: Ink, text: &str) -> String {
        if self.colour {
            format!("{ink}{text}{ink:#}")
        } else {
            text.to_owned()
        }
    }

    /// A line of its own, after an empty one.
    pub fn heading(&self, ink: Ink, text: &str) -> String {
        format!("\n{}\n", self.paint(ink, text))
    }

    /// The text, broken into indented lines.
    pub fn paragraph(&self, indent: usize, text: &str) -> String {
        wrap(text, self.width.saturating_sub(indent))
            .iter()
            .map(|line| format!("{:indent$}{line}\n", ""))
            .collect()
    }

    /// A paragraph in one colour.
    pub fn painted_paragraph(&self, ink: Ink, text: &str) -> String {
        format!("{}\n", self.paint(ink, self.paragraph(0, text).trim_end()))
    }

    /// A `lead` that takes that many `columns`, with the text broken into lines beside it.
    pub fn beside(&self, lead: &str, columns: usize, text: &str) -> String {
        let paragraph = self.paragraph(columns, text);
        format!("{lead}{}", paragraph.get(columns..).unwrap_or("\n"))
    }

    /// An item of a list, whose later lines are indented further.
    pub fn item(&self, text: &str) -> String {
        self.paragraph(4, text)
            .get(2..)
            .unwrap_or_default()
            .to_owned()
    }

    /// The rows that a terminal of this width needs for the text.
    pub fn rows(&self, text: &str) -> usize {
        let rows = |line: &str| {
            // Each piece but the first starts with the rest of a colour code.
            let mut pieces = line.split('\x1b');
            let first = pieces.next();
            let shown = pieces.filter_map(|piece| Some(piece.split_once('m')?.1));
            let length: usize = first.into_iter().chain(shown).map(str::width).sum();
            length.div_ceil(self.width).max(1)
        };
        text.lines().map(rows).sum()
    }

    /// `flags` are those that the schedule needs, each with a space after it.
    pub fn replay(&self, flags: &str, schedule: &str) -> String {
        match self.command {
            Some(command) => format!("Replay it: {command} {flags}--replay {schedule}\n"),
            None if flags.is_empty() => format!("Schedule: {schedule}\n"),
            None => format!("Schedule: {flags}--replay {schedule}\n"),
        }
    }
}

/// The start of a text that fits in so many columns, and the rest.
fn split_at_column(text: &str, columns: usize) -> (&str, &str) {
    let mut used = 0;
    let past = text.char_indices().find(|(_, character)| {
        used += character.width().unwrap_or(0);
        used > columns
    });
    text.split_at(past.map_or(text.len(), |(index, _)| index))
}

/// A text in exactly so many columns: cut, or with spaces after it.
pub fn padded(text: &str, columns: usize) -> String {
    let (fitting, _) = split_at_column(text, columns);
    format!(
        "{fitting}{:1$}",
        "",
        columns.saturating_sub(fitting.width())
    )
}

/// Breaks text at spaces, and inside a word that is too long.
pub(crate) fn wrap(text: &str, width: usize) -> Vec<String> {
    let width = width.max(8);
    let mut lines: Vec<String> = Vec::new();
    for paragraph in text.lines() {
        lines.push(String::new());
        for word in paragraph.split(' ') {
            let word = word.replace(char::is_control, " ");
            let mut rest = word.as_str();
            while !rest.is_empty() {
                let piece;
                (piece, rest) = split_at_column(rest, width);
                match lines.last_mut() {
                    Some(line) if line.is_empty() => *line += piece,
                    Some(line) if line.width() + 1 + piece.width() <= width => {
                        line.extend([" ", piece]);
                    }
                    _ => lines.push(piece.to_owned()),
                }
            }
        }
    }
    lines
}

#[cfg(test)]
mod tests {
    use super::{padded, wrap};

    #[test]
    fn text_breaks_at_spaces_and_inside_long_words() {
        assert_eq!(wrap("one two three", 8), ["one two", "three"]);
        assert_eq!(wrap("abcdefghijk\nl", 8), ["abcdefgh", "ijk", "l"]);
    }

    #[test]
    fn a_chinese_character_takes_two_columns_and_an_accent_none() {
        assert_eq!(wrap("生产者消费者 ab", 9), ["生产者消", "费者 ab"]);
        assert_eq!(padded("生产者", 5), "生产 ");
        assert_eq!(padded("e\u{301}", 2), "e\u{301} ");
    }
}
