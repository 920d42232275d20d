//! Resolved tree to Rust. It looks no name up and reports no error: `resolve` has done both.
//!
//! It uses `resolve::tree`, and `ast` for the parts that need no resolving. `fold` writes the calls
//! that keep the checker's key, `marks` those for critical sections, `listing` those for reports,
//! `loans` those that end borrows, and each other file writes one family of constructs. The code
//! reaches the runtime through `__co`.

/// Generated code, hygienic, that errors blame on the user's `span`.
macro_rules! code {
    ($span:expr => $($tokens:tt)*) => {
        quote::quote_spanned!(proc_macro2::Span::mixed_site().located_at($span) => $($tokens)*)
    };
}

mod course;
mod declare;
mod expr;
mod flow;
mod fold;
mod frame;
mod listing;
mod loans;
mod marks;
mod stmt;
mod tokens;

use std::rc::Rc;

use proc_macro2::{Ident, Span, TokenStream};
use quote::quote;

use crate::ast::Source;
use crate::file::{File, Items};
use crate::resolve::Resolved;
use crate::resolve::tree::{Body, Declarations, Name, Role, Warning};
use fold::{Announcement, Folds, Locals, Prologue};
use frame::Frame;
use loans::Loans;

/// Expands one macro call.
#[derive(Default)]
struct Expander {
    /// The frames around the current code, the innermost last.
    frames: Vec<Frame>,
    folds: Folds,
    locals: Locals,
    loans: Loans,
    /// The names through which code may have changed something, in the order of its expansion.
    changed: Vec<Name>,
    /// The type tags of the function or closure that is being expanded.
    tags: Vec<Ident>,
    prologue: Prologue,
    /// The effects so far of the closure without a frame that is being expanded.
    closure: Option<Vec<Announcement>>,
    /// Whether this is the copy of a loop that only a run executes.
    is_copy: bool,
    /// The label of the `if` or the loop that is expanded next.
    label_of_test: Option<Ident>,
    /// The claims so far of the listing or function that is being expanded.
    claims: Vec<TokenStream>,
    /// The statements so far, each with its file.
    outline: Vec<(String, TokenStream)>,
    /// Grows with each construct that rules out expanding a loop twice.
    heavy: usize,
    /// Grows with each assignment to plain Rust.
    records: usize,
    /// The file that holds the call.
    file: Option<Rc<File>>,
    /// Numbers hidden names and sites.
    serial: u32,
}

/// What reports say of the code that a macro was given.
pub struct Excerpt<'a> {
    /// Spans the text to show.
    pub span: Span,
    pub fingerprint: u64,
    /// The function whose body it is, if it is one.
    pub function: Option<&'a Ident>,
}

/// Expands a whole function body, or the body of a macro in a plain function.
pub fn body(resolved: &Resolved<Body>, excerpt: &Excerpt<'_>) -> TokenStream {
    let body = resolved.tree();
    let span = body.block.span;
    let mut expander = Expander {
        file: body.file.clone(),
        ..Expander::default()
    };
    let code = expander.with_tags(|this| {
        let (code, _) = this.frame(body.role, |this| {
            let (params, mark) = this.given(&body.params);
            let receipt = excerpt
                .function
                .map(|name| this.receipt(name, &body.params, span));
            let block = this.with_claims(|this| this.statements(&body.block, &mark));
            quote!(#params #receipt #block)
        });
        code
    });
    let line = excerpt.span.start().line as u32;
    let text = excerpt.span.source_text().unwrap_or_default();
    let fingerprint = excerpt.fingerprint;
    let file = excerpt.span.file();
    let statements = expander.outline_of(&file);
    let around = listing::file::around(body.file.as_deref(), line as usize);
    let with_neighbours = expander.loans.with_neighbours();
    let nested = &body.nested_macros;
    let warnings = body.warnings.iter().map(warning);
    code!(span => {
        #[allow(unused_imports)]
        use ::cobegin::__private::scope::*;
        #with_neighbours
        #(#nested!(@seen);)*
        #(#warnings)*
        __co::Frame::listing(&__co::Listing {
            file: #file, line: #line, text: #text, fingerprint: #fingerprint,
            caller_file: ::core::file!(), caller_line: ::core::line!(), statements: #statements,
            around: #around,
        });
        #code
    })
}

/// Expands `shared!` in a plain function, where its names must reach the code after it.
pub fn declarations(resolved: &Resolved<Declarations>) -> TokenStream {
    let mut expander = Expander {
        folds: Folds::None,
        ..Expander::default()
    };
    let start = expander.fresh("start");
    expander.frames.push(Frame::new(Role::Function, start, 0));
    let Declarations { decls, warnings } = resolved.tree();
    let warnings = warnings.iter().map(warning);
    let decls = decls.iter().map(|decl| expander.declaration(decl));
    code!(Span::call_site() =>
        #[allow(unused_imports)]
        use ::cobegin::__private::scope::*;
        #(#warnings)*
        #(#decls)*
    )
}

/// A macro cannot issue a warning on stable Rust, except by using something that is deprecated.
fn warning(warning: &Warning) -> TokenStream {
    let Warning { span, text } = warning;
    quote::quote_spanned!(*span => {
        #[deprecated(note = #text)]
        macro_rules! notation { () => {} }
        notation!();
    };)
}

impl Expander {
    /// Whether the file is known, and this is so of its items.
    fn file_says(&self, ask: impl FnOnce(&Items) -> bool) -> bool {
        self.file.as_ref().is_some_and(|file| ask(&file.items))
    }

    fn next_serial(&mut self) -> u32 {
        self.serial += 1;
        self.serial
    }

    /// A name that no code of the user's can see.
    fn fresh(&mut self, stem: &str) -> Ident {
        tokens::hidden(stem, self.next_serial())
    }

    /// Declares a `Scope`, and returns its name. That is sound only if the local is dropped, so
    /// `resolve` asks for none where the code may stand in the user's `async` function.
    fn lending_scope(&mut self, span: Span) -> (TokenStream, Ident) {
        let name = self.fresh("scope");
        let declaration = code!(span => let #name = unsafe { __co::Scope::new() };);
        (declaration, name)
    }

    /// The runtime's `Site` for a stretch of the user's text.
    fn site(&mut self, source: &Source) -> TokenStream {
        self.site_at(source.span, &source.text)
    }

    /// A site that reports show as `text`.
    fn site_at(&mut self, span: Span, text: &str) -> TokenStream {
        let file = span.file();
        let line = span.start().line as u32;
        let serial = self.next_serial();
        code!(span =>
            &__co::Site { file: #file, line: #line, serial: #serial, text: #text }
        )
    }
}
