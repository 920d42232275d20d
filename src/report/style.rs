//! Width and colour of text for a terminal.

/// How text is laid out.
pub struct Style<'a> {
    /// The most characters of a line.
    pub width: usize,
    /// Whether to use colour.
    pub colour: bool,
    /// The command that starts the program, if it is one that takes flags.
    pub command: Option<&'a str>,
}

/// For a heading.
pub const BOLD: u8 = 1;
/// For what matters less.
pub const DIM: u8 = 2;
/// For a violation or an error.
pub const RED: u8 = 31;
/// For what holds.
pub const GREEN: u8 = 32;
/// For what is in doubt.
pub const YELLOW: u8 = 33;

impl Style<'_> {
    /// The text in one of the colours above.
    pub fn paint(&self, code: u8, text: &str) -> String {
        if self.colour {
            format!("\x1b[{code}m{text}\x1b[0m")
        } else {
            text.to_owned()
        }
    }

    /// A line of its own, after an empty one.
    pub fn heading(&self, code: u8, text: &str) -> String {
        format!("\n{}\n", self.paint(code, text))
    }

    /// The text, broken into indented lines.
    pub fn paragraph(&self, indent: usize, text: &str) -> String {
        wrap(text, self.width.saturating_sub(indent))
            .iter()
            .map(|line| format!("{:indent$}{line}\n", ""))
            .collect()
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

/// Breaks text at spaces, and inside a word that is too long.
pub fn wrap(text: &str, width: usize) -> Vec<String> {
    let width = width.max(8);
    let mut lines: Vec<String> = Vec::new();
    for paragraph in text.lines() {
        lines.push(String::new());
        let words: Vec<Vec<char>> = paragraph
            .split(' ')
            .map(|word| {
                word.chars()
                    .map(|c| if c.is_control() { ' ' } else { c })
                    .collect()
            })
            .collect();
        for piece in words.iter().flat_map(|word| word.chunks(width)) {
            match lines.last_mut() {
                Some(line) if line.is_empty() => line.extend(piece),
                Some(line) if line.chars().count() + 1 + piece.len() <= width => {
                    line.extend([' '].iter().chain(piece))
                }
                _ => lines.push(piece.iter().collect()),
            }
        }
    }
    lines
}

#[cfg(test)]
mod tests {
    use super::wrap;

    #[test]
    fn text_breaks_at_spaces_and_inside_long_words() {
        assert_eq!(wrap("one two three", 8), ["one two", "three"]);
        assert_eq!(wrap("abcdefghijk\nl", 8), ["abcdefgh", "ijk", "l"]);
    }
}
