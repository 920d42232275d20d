//! Warnings for what compiles, and is unlikely to mean what its writer thinks.
//!
//! `arms` has what separates the arms of a `co`, `copies` parameters that are assigned in vain,
//! `layout` what a block's text suggests, and `operators` those that mean something else in
//! mathematics. This folder changes no tree.

mod arms;
mod copies;
mod layout;
mod operators;

use std::collections::BTreeMap;

use proc_macro2::Span;

use super::Resolver;
use super::tree::Warning;
use copies::Copies;

#[derive(Default)]
pub struct Warnings {
    found: Vec<Warning>,
    copies: Copies,
    /// How many indices each named section has had first.
    sections: BTreeMap<String, usize>,
}

impl Warnings {
    /// All of them, in the order of the text. Code that is resolved twice has each only once.
    pub fn finish(mut self) -> Vec<Warning> {
        self.found.extend(self.copies.in_vain());
        let key = |warning: &Warning| (warning.span.start(), warning.text.clone());
        self.found.sort_by_key(key);
        self.found.dedup_by_key(|warning| key(warning));
        self.found
    }
}

impl Resolver {
    fn warn(&mut self, span: Span, text: impl Into<String>) {
        let text = text.into();
        self.warnings.found.push(Warning { span, text });
    }
}
