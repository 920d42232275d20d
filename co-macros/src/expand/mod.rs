//! Syntax tree to Rust. Misuse that needs to know what names mean is reported on the way.

/// Generated code, hygienic, that errors blame on the user's `span`.
macro_rules! code {
    ($span:expr => $($tokens:tt)*) => {
        quote::quote_spanned!(proc_macro2::Span::mixed_site().located_at($span) => $($tokens)*)
    };
}

mod block;
mod control;
mod course;
mod declare;
mod expr;
mod fold;
mod marks;
mod pattern;
mod scope;

use std::collections::BTreeSet;

use proc_macro2::{Delimiter, Group, Ident, Span, TokenStream, TokenTree};
use quote::quote;
use syn::Error;

use crate::ast::{Block, Decl, Pattern, Source};
use course::rest::Afterwards;
use fold::{Effect, Occasion, Prologue, Tags};
use scope::{Binding, Frame, Role};

/// Expands one macro call.
pub struct Expander {
    /// Whether every local is in sight, so that an unknown name is an item.
    closed: bool,
    /// Whether it defines a `macro_rules!`.
    has_local_macros: bool,
    /// Whether it has called a macro that is not known, and so may have declared locals.
    has_foreign_macros: bool,
    bindings: Vec<Binding>,
    frames: Vec<Frame>,
    tags: Tags,
    prologue: Prologue,
    /// Whether statements get folds of their own.
    folding: bool,
    /// Whether to leave out all that only the checker needs.
    bare: bool,
    /// Whether this is the copy of a loop that only a run executes.
    is_copy: bool,
    /// The claims so far of the listing or function that is being expanded.
    claims: Vec<TokenStream>,
    /// Grows with each construct that rules out expanding a loop twice.
    heavy: usize,
    /// The effects so far of the closure without a frame that is being expanded.
    closure: Option<Vec<(Effect, Occasion)>>,
    /// Grows with each assignment to plain Rust.
    records: usize,
    /// The first use of each unknown name in a listing.
    unknown: Vec<Ident>,
    /// Our nested macros, as the user named them.
    named: Vec<TokenStream>,
    /// The names that `-D` can set.
    pub params: BTreeSet<String>,
    /// Whether the code calls a function that may have parameters of its own.
    pub calls_out: bool,
    /// What follows the next block to be expanded, where that is known.
    afterwards: Option<Afterwards>,
    serial: u32,
    errors: Vec<Error>,
}

/// Wraps tokens in the user's own delimiters.
fn group(delimiter: Delimiter, span: Span, tokens: TokenStream) -> TokenTree {
    let mut group = Group::new(delimiter, tokens);
    group.set_span(span);
    group.into()
}

impl Expander {
    pub fn new(closed: bool) -> Self {
        Expander {
            closed,
            has_local_macros: false,
            has_foreign_macros: false,
            bindings: Vec::new(),
            frames: Vec::new(),
            tags: Tags::default(),
            prologue: Prologue::default(),
            folding: true,
            bare: false,
            is_copy: false,
            claims: Vec::new(),
            heavy: 0,
            closure: None,
            records: 0,
            unknown: Vec::new(),
            named: Vec::new(),
            params: BTreeSet::new(),
            calls_out: false,
            afterwards: None,
            serial: 0,
            errors: Vec::new(),
        }
    }

    fn error(&mut self, span: Span, message: impl std::fmt::Display) -> TokenStream {
        self.errors.push(Error::new(span, message));
        TokenStream::new()
    }

    /// A name that no code of the user's can see.
    fn fresh(&mut self, stem: &str) -> Ident {
        self.serial += 1;
        Ident::new(&format!("__{stem}{}", self.serial), Span::mixed_site())
    }

    /// Declares a `Scope`, and returns its name. That is sound only if the local is dropped, so
    /// there is none where the code may stand in the user's `async` function.
    fn lending_scope(&mut self, span: Span) -> Option<(TokenStream, Ident)> {
        if !self.closed && self.frames.len() == 1 && self.here().role == Role::Function {
            return None;
        }
        let name = self.fresh("scope");
        Some((
            code!(span => let #name = unsafe { __co::Scope::new() };),
            name,
        ))
    }

    fn site(&mut self, source: &Source) -> TokenStream {
        self.serial += 1;
        let (line, serial, text) = (source.span.start().line as u32, self.serial, &source.text);
        code!(source.span => &__co::Site { file: ::core::file!(), line: #line, serial: #serial, text: #text })
    }

    /// Expands a whole function body, or the body of a macro in a plain function.
    pub fn root(&mut self, body: &Block, entry: Entry<'_>) -> TokenStream {
        let role = if entry.is_main {
            Role::Main
        } else {
            Role::Function
        };
        self.afterwards = entry.is_main.then(|| Afterwards {
            stmts: Vec::new(),
            has_result: entry.has_result,
        });
        let code = self.with_tags(|this| {
            let (code, _) = this.frame(role, |this| {
                let (params, mark) = this.parameters(entry.params);
                let receipt = entry
                    .procedure
                    .as_ref()
                    .map(|name| this.receipt(name, body.span));
                let body = this.with_claims(|this| this.statements(body, &mark));
                quote!(#params #receipt #body)
            });
            code
        });
        let (line, text, fingerprint) = (
            entry.span.start().line as u32,
            entry.span.source_text().unwrap_or_default(),
            entry.fingerprint,
        );
        let named = &self.named;
        code!(body.span => {
            #[allow(unused_imports)]
            use ::cobegin::__private::scope::*;
            #(#named!(@seen);)*
            __co::Frame::listing(&__co::Listing { file: ::core::file!(), line: #line, text: #text, fingerprint: #fingerprint });
            #code
        })
    }

    /// Expands `shared!` in a plain function, where its names must reach the code after it.
    pub fn bare_declarations(&mut self, decls: &[Decl]) -> TokenStream {
        (self.folding, self.bare) = (false, true);
        self.frames.push(Frame::new(Role::Function, 0));
        let decls: TokenStream = decls
            .iter()
            .map(|decl| self.declaration(decl, declare::Storage::Shared).0)
            .collect();
        code!(Span::call_site() =>
            #[allow(unused_imports)]
            use ::cobegin::__private::scope::*;
            #decls
        )
    }

    pub fn finish(mut self, call: Span) -> syn::Result<()> {
        let file = self
            .unknown
            .first()
            .and_then(|_| crate::file::File::of(call));
        let file = file.filter(|_| !self.has_foreign_macros);
        for name in std::mem::take(&mut self.unknown) {
            if file
                .as_ref()
                .is_some_and(|file| !file.may_declare(call, &name.to_string()))
            {
                self.error(name.span(), format!("`{name}` is not declared; add `const {name} = 3;` for a parameter, or `int {name};` for a variable"));
            }
        }
        self.errors
            .sort_by_key(|error| (error.span().start(), error.to_string()));
        self.errors
            .dedup_by_key(|error| (error.span().start(), error.to_string()));
        self.errors
            .into_iter()
            .reduce(|mut all, error| {
                all.combine(error);
                all
            })
            .map_or(Ok(()), Err)
    }
}

/// What a macro knows of the code around its body.
pub struct Entry<'a> {
    /// Spans the text to show in reports.
    pub span: Span,
    pub fingerprint: u64,
    pub is_main: bool,
    /// Whether it is the body of a function with a return type.
    pub has_result: bool,
    pub procedure: Option<String>,
    pub params: &'a [(Pattern, Option<TokenStream>)],
}
