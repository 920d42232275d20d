//! Syntax tree to resolved tree: works out what each name means, and reports all misuse.
//!
//! It writes no code. It uses `ast`, and `file` and `text` for what a macro cannot see in its own
//! tokens. `tree` is its output, `scope` and `frame` are what it knows on the way, `warn` finds
//! what is only suspect, and each other file resolves one family of constructs.

mod block;
mod control;
mod course;
mod declare;
mod expr;
mod frame;
mod scope;
mod stmt;
#[cfg(test)]
mod tests;
pub mod tree;
mod warn;

use std::collections::BTreeSet;
use std::rc::Rc;

use proc_macro2::{Ident, Span, TokenStream, TokenTree};
use syn::{Error, Result};

use crate::ast;
use crate::file::{File, Files};
use course::port::Company;
use course::rest::Afterwards;
use declare::Storage;
use declare::revise::Revisions;
use frame::Frame;
use tree::{Binding, BindingId, Body, Declarations, Role};
use warn::Warnings;

/// A tree that has no misuse. Only this module can make one, and `expand` takes nothing else.
pub struct Resolved<T>(T);

impl<T> Resolved<T> {
    pub fn tree(&self) -> &T {
        &self.0
    }
}

/// What a macro knows of the code around its body.
#[derive(Clone, Copy)]
pub enum Around<'a> {
    /// It stands in a plain function, whose locals it cannot see.
    PlainFunction,
    /// It is the body of a `#[procedure]` with these parameters.
    Procedure(&'a [ast::RustParam]),
    /// It is the body of a program or a test.
    Main { has_result: bool },
}

/// Resolves a whole function body, or the body of a macro in a plain function. `call` spans it.
pub fn body(block: &ast::Block, around: Around<'_>, call: Span) -> Result<Resolved<Body>> {
    let mut revisions = Revisions::default();
    let first = revised_body(block, around, call, &mut revisions);
    if revisions.is_empty() {
        first
    } else {
        revised_body(block, around, call, &mut revisions)
    }
}

/// One pass over a body. It heeds the revisions that it is given, and adds those that it finds.
fn revised_body(
    block: &ast::Block,
    around: Around<'_>,
    call: Span,
    revisions: &mut Revisions,
) -> Result<Resolved<Body>> {
    let role = match around {
        Around::Main { .. } => Role::Main,
        _ => Role::Function,
    };
    let mut resolver = Resolver::new(role, call);
    resolver.revisions = std::mem::take(revisions);
    resolver.sees_all_locals = !matches!(around, Around::PlainFunction);
    let mut params = Vec::new();
    match around {
        Around::PlainFunction => {}
        Around::Procedure(written) => params = resolver.rust_params(written),
        Around::Main { has_result } => resolver.afterwards = Some(Afterwards::of_main(has_result)),
    }
    let block = match around {
        Around::Procedure(_) => resolver.body_with_value(block),
        _ => resolver.block(block),
    };
    *revisions = std::mem::take(&mut resolver.revisions);
    resolver.finish()?;
    Ok(Resolved(Body {
        role,
        params,
        block,
        nested_macros: resolver.nested_macros,
        settable: resolver.settable,
        calls_out: resolver.calls_out,
        warnings: resolver.warnings.finish(),
        file: resolver.file,
    }))
}

/// Resolves `shared!` in a plain function.
pub fn declarations(decls: &[ast::Decl], call: Span) -> Result<Resolved<Declarations>> {
    let mut resolver = Resolver::new(Role::Function, call);
    resolver.warn_of_twins(decls.iter().map(|decl| &decl.name));
    let mut resolved = Vec::new();
    for decl in decls {
        let Some(decl) = resolver.declaration(decl, Storage::Shared) else {
            continue;
        };
        // A constant is a local of the plain function, like those that the macro cannot see.
        if decl.binding.kind.is_shared_or_object() {
            resolver.scope.push(decl.binding.clone());
        }
        resolved.push(decl);
    }
    resolver.finish()?;
    Ok(Resolved(Declarations {
        decls: resolved,
        warnings: resolver.warnings.finish(),
    }))
}

/// Resolves one macro call.
struct Resolver {
    /// Spans the macro call, or the body of the function that has the attribute.
    call: Span,
    /// The names in sight, the innermost last.
    scope: Vec<Binding>,
    /// The frames around the current code, the innermost last.
    frames: Vec<Frame>,
    /// The groups of processes around the current code, the innermost last.
    companies: Vec<Company>,
    next_id: BindingId,
    /// Each use of a name in sight so far.
    uses: Vec<BindingId>,
    /// How many procedures, monitors and hidden names there have been.
    numbered: usize,
    /// Whether every local is in sight, so that an unknown name is an item.
    sees_all_locals: bool,
    /// Whether the code defines a `macro_rules!`.
    has_local_macros: bool,
    /// Whether it has called a macro that is not known, and so may have declared locals.
    has_foreign_macros: bool,
    /// What follows the next block to be resolved, where that is known.
    afterwards: Option<Afterwards>,
    /// The first use of each unknown name that looks like a slide's `n` or `SIZE`.
    unknown: Vec<Ident>,
    files: Files,
    /// The file that holds the call.
    file: Option<Rc<File>>,
    revisions: Revisions,
    errors: Vec<Error>,
    // These four end up in the `Body`.
    nested_macros: Vec<TokenStream>,
    settable: BTreeSet<String>,
    calls_out: bool,
    warnings: Warnings,
}

impl Resolver {
    fn new(role: Role, call: Span) -> Resolver {
        let mut files = Files::default();
        Resolver {
            call,
            file: files.of(call),
            scope: Vec::new(),
            frames: vec![Frame::new(role)],
            companies: Vec::new(),
            next_id: BindingId::default(),
            uses: Vec::new(),
            numbered: 0,
            sees_all_locals: false,
            has_local_macros: false,
            has_foreign_macros: false,
            afterwards: None,
            unknown: Vec::new(),
            files,
            revisions: Revisions::default(),
            errors: Vec::new(),
            nested_macros: Vec::new(),
            settable: BTreeSet::new(),
            calls_out: false,
            warnings: Warnings::default(),
        }
    }

    fn next_number(&mut self) -> usize {
        self.numbered += 1;
        self.numbered
    }

    /// A name that no code of the user's can see, and an expression that is that name.
    fn hidden(&mut self, stem: &str) -> (Ident, ast::Expr) {
        let span = Span::mixed_site();
        let name = Ident::new(&format!("__{stem}{}", self.next_number()), span);
        let kind = ast::ExprKind::Verbatim(TokenTree::from(name.clone()).into());
        (name, ast::Expr { span, kind })
    }

    /// Notes a misuse. Resolving goes on, so that one compilation reports them all.
    fn error(&mut self, span: Span, message: impl std::fmt::Display) {
        self.errors.push(Error::new(span, message));
    }

    /// Notes a misuse that leaves nothing to resolve. `None` means "reported" throughout this
    /// stage.
    fn refuse<T>(&mut self, span: Span, message: impl std::fmt::Display) -> Option<T> {
        self.error(span, message);
        None
    }

    /// All the errors, in the order of the text.
    fn finish(&mut self) -> Result<()> {
        self.report_undeclared();
        let key = |error: &Error| (error.span().start(), error.to_string());
        self.errors.sort_by_key(key);
        self.errors.dedup_by_key(|error| key(error));
        let mut errors = self.errors.drain(..);
        let Some(mut all) = errors.next() else {
            return Ok(());
        };
        all.extend(errors);
        Err(all)
    }
}
