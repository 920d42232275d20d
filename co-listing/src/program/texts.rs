//! The words of the user's that reports show: each statement's, and the names of points and ports.

use std::sync::Arc;

use super::{LabelId, Table};

/// A statement or a test, as reports show it.
#[derive(Clone, Default, PartialEq, Eq, Hash)]
pub struct Quote {
    /// They count from 1.
    pub serial: u32,
    pub line: u32,
    pub text: Arc<str>,
}

/// A statement that a property rests on.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub enum Premise {
    Critical,
    Section(LabelId),
    Invariant,
    Reach(LabelId),
    Label(LabelId),
    Outline,
    LeadsTo(LabelId, LabelId),
}

#[derive(Clone, Default, PartialEq, Eq, Hash)]
pub struct Texts {
    /// In the order of their serials.
    quotes: Vec<Quote>,
    /// The names of points, labels, sections and ports.
    pub labels: Table<LabelId, String>,
    pub premises: Vec<(Premise, Quote)>,
}

impl Texts {
    /// A new quote, with the next serial.
    pub fn quote(&mut self, line: u32, text: &str) -> Quote {
        let quote = Quote {
            serial: self.quotes.len() as u32 + 1,
            line,
            text: text.into(),
        };
        self.quotes.push(quote.clone());
        quote
    }

    pub fn quotes(&self) -> &[Quote] {
        &self.quotes
    }
}
