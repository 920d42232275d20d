//! Tells tokens apart by where they stand. rust-analyzer gives a macro no lines or columns, but it
//! prints each span in a way of its own.

use std::collections::BTreeMap;

use proc_macro2::{Span, TokenStream, TokenTree};

pub fn is_same(left: Span, right: Span) -> bool {
    key(left) == key(right)
}

fn key(span: Span) -> String {
    format!("{span:?}")
}

pub fn is_sign(token: &TokenTree, sign: char) -> bool {
    matches!(token, TokenTree::Punct(punct) if punct.as_char() == sign)
}

/// The user's commas in each group, which the syntax tree does not keep. From the one before the
/// cursor, an editor finds the call whose signature it shows.
#[derive(Default)]
pub struct Commas(BTreeMap<String, Vec<TokenTree>>);

impl Commas {
    pub fn of(tokens: &TokenStream) -> Commas {
        let mut commas = BTreeMap::new();
        let mut open = vec![tokens.clone()];
        while let Some(tokens) = open.pop() {
            for token in tokens {
                if let TokenTree::Group(group) = token {
                    let own = group.stream().into_iter().filter(|it| is_sign(it, ','));
                    commas.insert(key(group.span()), own.collect());
                    open.push(group.stream());
                }
            }
        }
        Commas(commas)
    }

    /// The comma after the item with this index, in the group with this span.
    pub fn after(&self, group: Span, index: usize) -> TokenStream {
        match self.0.get(&key(group)).and_then(|commas| commas.get(index)) {
            Some(comma) => comma.clone().into(),
            None => sketch!(,),
        }
    }
}
