//! Rust's patterns.

use proc_macro2::{Ident, TokenStream};

/// A Rust pattern, with what the later stages need to know of it.
#[derive(Clone, Default)]
pub struct Pattern {
    pub tokens: TokenStream,
    pub names: Vec<PatternName>,
    pub borrows_mutably: bool,
    /// Whether it binds anything by value.
    pub moves: bool,
    /// Whether it binds all of the value or nothing: `x`, `Some(x)` and the like.
    pub whole: bool,
}

/// A name that a pattern binds.
#[derive(Clone)]
pub struct PatternName {
    pub ident: Ident,
    pub is_mutable: bool,
}

/// A parameter of a Rust function or closure.
#[derive(Clone)]
pub struct RustParam {
    pub pattern: Pattern,
    pub ty: Option<TokenStream>,
}

impl Pattern {
    /// Whether it is one name or `_`, and so takes nothing apart.
    pub fn is_name(&self) -> bool {
        let is_word = |token| matches!(token, proc_macro2::TokenTree::Ident(_));
        let is_variant = self.names.is_empty() && self.tokens.to_string() != "_";
        self.tokens.clone().into_iter().all(is_word) && !is_variant
    }

    /// Whether these patterns, tried on one value, take all of it and not just parts.
    pub fn take_whole(patterns: &[&Pattern]) -> bool {
        patterns.iter().all(|pattern| pattern.whole) && patterns.iter().any(|pattern| pattern.moves)
    }
}
