//! Fits a report on one screen, by showing its parts in shorter forms.

use crate::style::{DIM, Style};

/// The lines of a small terminal, without the one for the next prompt.
pub const HEIGHT: usize = 23;

/// What a reader misses in a shorter form. The least is given up first.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub enum Loss {
    /// Only the layout changes.
    Nothing,
    /// Schedules, advice and the like.
    Detail,
    /// Some of the findings themselves.
    Items,
}

/// A part of a report, in each of its forms.
pub struct Part {
    text: String,
    /// The next shorter form comes last.
    shorter: Vec<(Loss, String)>,
}

impl Part {
    /// A part that has only this form so far.
    pub fn new(text: String) -> Part {
        Part {
            text,
            shorter: Vec::new(),
        }
    }

    /// Adds a form, unless it has as many lines as the one before it.
    #[must_use]
    pub fn or(mut self, loss: Loss, text: String) -> Part {
        let last = self.shorter.first().map_or(&self.text, |(_, last)| last);
        if text.lines().count() < last.lines().count() {
            self.shorter.insert(0, (loss, text));
        }
        self
    }
}

/// All parts in their fullest forms.
pub fn whole(parts: &[Part]) -> String {
    parts.iter().map(|part| part.text.as_str()).collect()
}

/// Shortens parts, the tallest first among those that lose the least, until all fit or none can be
/// shortened. The empty lines between them go before any item does.
pub fn fitted(mut parts: Vec<Part>, style: &Style<'_>) -> String {
    let mut footer = String::new();
    let mut has_gaps = true;
    loop {
        let mut text = whole(&parts) + &footer;
        if !has_gaps {
            text = text.replace("\n\n", "\n");
        }
        let shrinkable = parts.iter_mut().filter(|part| !part.shorter.is_empty());
        let next = shrinkable.min_by_key(|part| {
            let loss = part.shorter.last().map(|&(loss, _)| loss);
            (loss, std::cmp::Reverse(style.rows(&part.text)))
        });
        if style.rows(&text) <= HEIGHT {
            return text;
        }
        let loses_items = |part: &&mut Part| matches!(part.shorter.last(), Some((Loss::Items, _)));
        if has_gaps && next.as_ref().is_none_or(loses_items) {
            has_gaps = false;
        } else if let Some(part) = next
            && let Some((loss, shorter)) = part.shorter.pop()
        {
            part.text = shorter;
            if loss != Loss::Nothing {
                footer = style.paint(DIM, "`--verbose` shows the whole report.") + "\n";
            }
        } else {
            return text;
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn lines(letter: &str, count: usize) -> String {
        format!("{letter}\n").repeat(count)
    }

    fn fit(first: usize) -> String {
        let parts = vec![
            Part::new(lines("a", first)).or(Loss::Items, lines("a", 1)),
            Part::new(lines("b", 10)).or(Loss::Nothing, lines("b", 2)),
        ];
        fitted(parts, &Style::PLAIN)
    }

    #[test]
    fn nothing_is_left_out_while_a_change_of_layout_is_enough() {
        assert_eq!(fit(13), lines("a", 13) + &lines("b", 10));
        assert_eq!(fit(21), lines("a", 21) + &lines("b", 2));
        assert_eq!(fit(22), "a\nb\nb\n`--verbose` shows the whole report.\n");
    }
}
