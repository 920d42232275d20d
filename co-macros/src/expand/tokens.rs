//! Small pieces of code that need nothing of the expander: types, operators and wrappers.

use proc_macro2::{Delimiter, Group, Ident, Punct, Spacing, Span, TokenStream, TokenTree};
use quote::{ToTokens, quote, quote_spanned};

use crate::ast::{Operator, Type};

/// A name that no code of the user's can see.
pub fn hidden(stem: &str, number: impl std::fmt::Display) -> Ident {
    Ident::new(&format!("__{stem}{number}"), Span::mixed_site())
}

/// Wraps tokens in the user's own delimiters.
pub fn group(delimiter: Delimiter, span: Span, tokens: TokenStream) -> TokenTree {
    let mut group = Group::new(delimiter, tokens);
    group.set_span(span);
    group.into()
}

/// One field as itself, any other number as a tuple.
pub fn bundle<T: ToTokens>(fields: &[T]) -> TokenStream {
    match fields {
        [only] => quote!(#only),
        _ => quote!((#(#fields),*)),
    }
}

/// An `Option` of the user's program.
pub fn option(value: Option<TokenStream>) -> TokenStream {
    match value {
        Some(value) => quote!(::core::option::Option::Some(#value)),
        None => quote!(::core::option::Option::None),
    }
}

/// A value with statements before it. Unlike a block, this lets the value's temporaries live on,
/// and coerces nothing.
pub fn preceded(before: &TokenStream, value: TokenStream, span: Span) -> TokenStream {
    if before.is_empty() {
        value
    } else {
        code!(span => __co::Preceded({ #before }, #value).value())
    }
}

/// Like [`preceded`], for a value that needs the type which is expected of it, as a closure does.
pub fn in_block(before: &TokenStream, value: TokenStream, span: Span) -> TokenStream {
    if before.is_empty() {
        value
    } else {
        code!(span => ({ #before #value }))
    }
}

/// What a variable holds that is declared without a value.
pub fn default_of(ty: &Type, span: Span) -> TokenStream {
    if matches!(ty, Type::Handle(_)) || ty.is_called_channel() {
        quote!(<#ty>::__unset())
    } else {
        quote_spanned!(span => ::core::default::Default::default())
    }
}

/// The type of a result, which is `()` if there is none.
pub fn result_type(result: Option<&Type>) -> TokenStream {
    result.map_or(quote!(()), Type::to_token_stream)
}

impl ToTokens for Type {
    fn to_tokens(&self, tokens: &mut TokenStream) {
        tokens.extend(match self {
            Type::Int => quote!(::core::primitive::i64),
            Type::Bool => quote!(::core::primitive::bool),
            Type::Double => quote!(::core::primitive::f64),
            Type::Text => quote!(::std::string::String),
            Type::Inferred => quote!(_),
            Type::Rust(tokens) => tokens.clone(),
            Type::Tuple(parts) => quote!((#(#parts,)*)),
            Type::Queue(item) => quote!(__co::Queue<#item>),
            Type::Semaphore { .. } => quote!(__co::Semaphore),
            Type::Condition => quote!(__co::Condition),
            Type::Channel(fields) | Type::Handle(fields) => {
                let message = bundle(fields);
                quote!(__co::Channel<#message>)
            }
            Type::Operation { fields, result } => {
                let message = bundle(fields);
                let result = result_type(result.as_deref());
                quote!(__co::Operation<#message, #result>)
            }
            Type::Barrier => quote!(__co::ReadyBarrier),
        });
    }
}

impl ToTokens for Operator {
    fn to_tokens(&self, tokens: &mut TokenStream) {
        for (index, character) in self.text.char_indices() {
            let is_last = index + 1 == self.text.len();
            let spacing = if is_last {
                Spacing::Alone
            } else {
                Spacing::Joint
            };
            let mut punct = Punct::new(character, spacing);
            punct.set_span(self.span);
            tokens.extend([TokenTree::from(punct)]);
        }
    }
}
