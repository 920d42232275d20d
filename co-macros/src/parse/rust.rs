//! The parts of Rust that pass through unchanged: types, patterns, attributes and items.

use proc_macro2::{Delimiter, Ident, TokenStream, TokenTree};
use syn::parse::{ParseStream, Parser as _};
use syn::{Pat, Result};

use super::Parser;
use crate::ast::{Pattern, PatternName};

/// Keywords of Rust that slides use as the names of variables.
pub const SLIDE_NAMES: &[&str] = &[
    "continue", "try", "in", "final", "gen", "box", "priv", "type", "yield", "abstract",
];

pub fn is_keyword(word: &str) -> bool {
    "as async await break const continue crate do dyn else enum extern false fn for if impl in \
        let loop match mod move mut \
     pub ref return self Self static struct super trait true try type unsafe use where while _"
        .split(' ')
        .any(|keyword| keyword == word)
}

impl Parser {
    /// Lets syn parse a prefix of the tokens.
    fn syn<T>(&mut self, parse: impl FnOnce(ParseStream<'_>) -> Result<T>) -> Result<T> {
        // syn recurses at each `<`, `&` and `*`, with frames too large for any number of them.
        let mut openers = 0;
        let ends = |token: &&TokenTree| {
            let TokenTree::Punct(punct) = token else {
                return true;
            };
            openers += usize::from("<&*".contains(punct.as_char()));
            punct.as_char() != ';' && openers < 32
        };
        let window: Vec<TokenTree> = self.tokens[self.at..]
            .iter()
            .take(150)
            .take_while(ends)
            .cloned()
            .collect();
        if window.is_empty() {
            return Err(self.error("a type or a pattern is missing here"));
        }
        let count = window.len();
        let with_rest = |input: ParseStream<'_>| {
            Ok((
                parse(input)?,
                input.parse::<TokenStream>()?.into_iter().count(),
            ))
        };
        let (parsed, rest) = with_rest.parse2(window.into_iter().collect())?;
        self.at += count.saturating_sub(rest);
        Ok(parsed)
    }

    pub fn rust_type(&mut self) -> Result<TokenStream> {
        let start = self.at;
        self.syn(syn::Type::without_plus)?;
        Ok(self.since(start))
    }

    /// `::<...>`, if it follows.
    pub fn turbofish(&mut self) -> Result<TokenStream> {
        let start = self.at;
        if self.is_op("::") {
            self.syn(syn::AngleBracketedGenericArguments::parse_turbofish)?;
        }
        Ok(self.since(start))
    }

    pub fn path(&mut self) -> Result<TokenStream> {
        let start = self.at;
        self.syn(|input| input.parse::<syn::ExprPath>())?;
        Ok(self.since(start))
    }

    /// A pattern; `alternatives` admits `a | b`.
    pub fn pattern(&mut self, alternatives: bool) -> Result<Pattern> {
        let start = self.at;
        let parsed = self.syn(if alternatives {
            Pat::parse_multi_with_leading_vert
        } else {
            Pat::parse_single
        })?;
        let pattern = Pattern {
            tokens: self.since(start),
            ..Pattern::of(&parsed, alternatives)
        };
        for name in &pattern.names {
            self.declare(&name.ident);
        }
        Ok(pattern)
    }

    pub fn attributes(&mut self) -> TokenStream {
        let start = self.at;
        while self.is_op("#") {
            let inner = usize::from(self.op_at(1) == Some("!"));
            if self.group_at(1 + inner, Delimiter::Bracket).is_none() {
                break;
            }
            self.at += 2 + inner;
        }
        self.since(start)
    }

    /// Skips an item, if one starts here, and returns the name that it defines.
    pub fn item(&mut self) -> Option<Option<Ident>> {
        let word = self.word_at(0)?;
        let next = self.word_at(1);
        let ends_with_block = match word.as_str() {
            "const" if next.as_deref() == Some("fn") => true,
            "const" if self.op_at(2) == Some(":") => false,
            "use" | "static" => false,
            "type" if next.is_some() && !self.is_declared("type") => false,
            "fn" | "struct" | "enum" | "impl" | "trait" | "mod" | "extern" | "pub" => true,
            "unsafe" | "async" if next.as_deref().is_some_and(|next| next != "move") => true,
            "union" if next.is_some() && self.group_at(2, Delimiter::Brace).is_some() => true,
            "macro_rules" if self.op_at(1) == Some("!") => true,
            _ => return None,
        };
        let mut name = None;
        while let Some(token) = self.peek().cloned() {
            let names_next = self.is_word(&["fn", "const", "static"]);
            self.at += 1;
            match (token, self.peek()) {
                (TokenTree::Punct(punct), _) if punct.as_char() == ';' => break,
                (TokenTree::Group(group), _)
                    if ends_with_block && group.delimiter() == Delimiter::Brace =>
                {
                    break;
                }
                (_, Some(TokenTree::Ident(next))) if names_next && next != "fn" => {
                    name.get_or_insert(next.clone());
                }
                _ => {}
            }
        }
        if let Some(name) = &name {
            self.declare(name);
        }
        Some(name)
    }
}

impl Pattern {
    pub fn name(name: &Ident) -> Pattern {
        Pattern {
            tokens: quote::quote!(#name),
            names: vec![PatternName {
                ident: name.clone(),
                is_mutable: false,
            }],
            moves: true,
            whole: true,
            ..Pattern::default()
        }
    }

    /// Where the pattern is `refutable`, a capitalised name is a constant or a variant.
    pub fn of(parsed: &Pat, refutable: bool) -> Pattern {
        let mut pattern = Pattern {
            tokens: quote::quote!(#parsed),
            whole: true,
            ..Pattern::default()
        };
        pattern.collect(parsed, refutable);
        pattern
    }

    fn collect(&mut self, pattern: &Pat, refutable: bool) {
        let bound = self.names.len();
        let parts: Vec<&Pat> = match pattern {
            Pat::Ident(ident)
                if refutable && ident.ident.to_string().starts_with(char::is_uppercase) =>
            {
                Vec::new()
            }
            Pat::Ident(ident) => {
                self.borrows_mutably |= ident.by_ref.is_some() && ident.mutability.is_some();
                self.moves |= ident.by_ref.is_none();
                self.whole &= ident.by_ref.is_none();
                self.names.push(PatternName {
                    ident: ident.ident.clone(),
                    is_mutable: ident.mutability.is_some(),
                });
                ident.subpat.iter().map(|(_, inner)| &**inner).collect()
            }
            // Each case binds the same names.
            Pat::Or(or) => or.cases.iter().take(1).collect(),
            Pat::Guard(guard) => vec![&guard.pat],
            Pat::Paren(paren) => vec![&paren.pat],
            Pat::Type(typed) => vec![&typed.pat],
            Pat::Reference(reference) => vec![&reference.pat],
            Pat::Slice(slice) => slice.elems.iter().collect(),
            Pat::Tuple(tuple) => tuple.elems.iter().collect(),
            Pat::TupleStruct(tuple) => tuple.elems.iter().collect(),
            Pat::Struct(fields) => fields.fields.iter().map(|field| &*field.pat).collect(),
            _ => Vec::new(),
        };
        for part in parts {
            self.collect(
                part,
                refutable || matches!(pattern, Pat::Ident(_) | Pat::Or(_)),
            );
        }
        let is_some = matches!(pattern, Pat::TupleStruct(tuple) if tuple.path.is_ident("Some"));
        self.whole &= self.names.len() == bound || matches!(pattern, Pat::Ident(_)) || is_some;
    }
}
