//! The user's text, and the words in it.

use proc_macro2::{Delimiter, Ident, Span, TokenTree};

/// A stretch of the user's text.
#[derive(Clone)]
pub struct Source {
    pub span: Span,
    pub text: String,
    pub tokens: Vec<TokenTree>,
}

impl Source {
    /// Whether the word occurs anywhere in it.
    pub fn mentions(&self, word: &str) -> bool {
        any_word(self.tokens.iter().cloned(), &mut |found| found == word)
    }

    /// Whether its last token is `{ ... }`.
    pub fn ends_with_block(&self) -> bool {
        let last = self.tokens.last();
        matches!(last, Some(TokenTree::Group(group)) if group.delimiter() == Delimiter::Brace)
    }

    /// How often the word occurs in it.
    pub fn count(&self, word: &str) -> usize {
        let mut count = 0;
        any_word(self.tokens.iter().cloned(), &mut |found| {
            count += usize::from(found == word);
            false
        });
        count
    }
}

/// Whether `test` accepts an identifier, at any depth.
pub fn any_word(
    tokens: impl IntoIterator<Item = TokenTree>,
    test: &mut dyn FnMut(&str) -> bool,
) -> bool {
    tokens.into_iter().any(|token| match token {
        TokenTree::Ident(ident) => test(&word(&ident)),
        TokenTree::Group(group) => any_word(group.stream(), test),
        _ => false,
    })
}

/// An identifier as the user thinks of it, without `r#`.
pub fn word(ident: &Ident) -> String {
    ident.to_string().trim_start_matches("r#").to_owned()
}
