//! The macros that are called with `!`, where they stand in a plain function.

use proc_macro2::{Ident, Span, TokenStream, TokenTree};
use quote::{ToTokens, quote};
use syn::{Error, Result};

use super::{fingerprint, reported};
use crate::ast::{Block, Expr, ExprKind, Let, Source, Stmt, StmtKind, Value};
use crate::editor;
use crate::expand::{self, Excerpt};
use crate::file::Files;
use crate::parse::Parser;
use crate::resolve::{self, Around};
use crate::text::is_bare;

/// Expands `co!`, `co_values!`, `atomic!` or `program!`.
pub fn expression(input: TokenStream, name: &str) -> TokenStream {
    if is_seen(&input) {
        return TokenStream::new();
    }
    if editor::is_calling() {
        return editor::call(input, name);
    }
    let mut names = None;
    let code = statement(&input, name, |parser, source| {
        let span = source.span;
        let kind = match name {
            "co" => parser.co_macro(source, Value::Dropped)?,
            "co_values" => parser.co_macro(source, Value::Kept)?,
            "atomic" => parser.atomic_macro(None)?,
            _ => ExprKind::Program(parser.statements(span)?),
        };
        let mut expr = Expr { span, kind };
        if let Some(Let {
            pattern,
            init: Some(init),
            ..
        }) = expr.as_awaited_let()
        {
            names = Some(pattern.tokens);
            expr = init;
        }
        Ok(StmtKind::Expr(expr, Value::Kept))
    });
    match names {
        Some(names) => quote!(let #names = #code;),
        None => code,
    }
}

/// Expands `process!`.
pub fn process(input: TokenStream) -> TokenStream {
    if is_seen(&input) {
        return TokenStream::new();
    }
    if editor::is_calling() {
        return editor::call(input, "process");
    }
    let span = Span::call_site();
    let code = statement(&input, "process", |parser, _| parser.process_macro());
    let file = Files::default().of(span);
    match file.and_then(|file| file.has_earlier_process(span)) {
        Some(false) => code,
        Some(true) => {
            let message = "this `process!` would start only after the one before it has ended; put \
                both in one call, `process!(A { ... } B { ... })`, or mark the function \
                `#[procedure]`";
            failure(&Error::new(span, message))
        }
        None if is_bare(&input) => code,
        // Without the source text, a second call in the block defines this name a second time.
        None => quote! {
            #[allow(non_camel_case_types, dead_code)]
            struct two_process_calls_in_one_block_would_run_in_turn_so_put_both_families_in_one_call;
            #code
        },
    }
}

/// Expands `shared!`.
pub fn shared(input: TokenStream) -> TokenStream {
    if is_seen(&input) {
        return TokenStream::new();
    }
    if editor::is_calling() {
        return editor::shared(input);
    }
    let span = Span::call_site();
    let mut declared = Vec::new();
    let resolved = Parser::new(input.clone(), span).and_then(|mut parser| {
        let decls = parser.whole(Parser::shared_macro);
        declared = parser.declared();
        resolve::declarations(&decls?, span)
    });
    match resolved {
        Ok(resolved) => expand::declarations(&resolved),
        Err(error) => failed_declarations(&error, &input, &declared),
    }
}

/// Binds the declared names to the first error, which keeps their later uses quiet.
fn failed_declarations(error: &Error, input: &TokenStream, declared: &[String]) -> TokenStream {
    let written = |name: &String| {
        input
            .clone()
            .into_iter()
            .find(|token| token.to_string() == *name)
    };
    let is_name = |token: &TokenTree| syn::parse2::<Ident>(token.to_token_stream()).is_ok();
    let names = declared.iter().filter_map(written).filter(is_name);
    let mut errors = reported(error).into_iter();
    let first = errors.next();
    quote!(#(#errors)* let (#(#names,)*) = #first;)
}

/// Whether this is the call that only marks the macro's name as used.
fn is_seen(input: &TokenStream) -> bool {
    let first = input.clone().into_iter().next();
    matches!(first, Some(TokenTree::Punct(punct)) if punct.as_char() == '@')
        && input.to_string().replace(' ', "") == "@seen"
}

/// Expands a macro whose contents `parse` reads as one statement.
fn statement(
    input: &TokenStream,
    name: &str,
    parse: impl FnOnce(&mut Parser, Source) -> Result<StmtKind>,
) -> TokenStream {
    let span = Span::call_site();
    let source = Source {
        span,
        text: format!("{name}!"),
        tokens: input.clone().into_iter().collect(),
    };
    let resolved = Parser::new(input.clone(), span).and_then(|mut parser| {
        let kind = parser.whole(|parser| parse(parser, source.clone()))?;
        let attrs = TokenStream::new();
        let block = Block::of(
            span,
            Stmt {
                attrs,
                label: None,
                source,
                kind,
            },
        );
        resolve::body(&block, Around::PlainFunction, span)
    });
    let excerpt = Excerpt {
        span,
        fingerprint: fingerprint(input),
        function: None,
    };
    match resolved {
        Ok(resolved) => expand::body(&resolved, &excerpt),
        Err(error) => failure(&error),
    }
}

/// The errors as one expression that fits any type.
fn failure(error: &Error) -> TokenStream {
    let errors = reported(error);
    quote!({ #(#errors)* })
}
