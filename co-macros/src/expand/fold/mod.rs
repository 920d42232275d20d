//! The calls that keep the checker's key in step with a process's locals. The runtime's `fold`
//! folder states the rule that they follow, and why it is sound.
//!
//! This file gives each statement its start, and `slots` each local its place in the key. `inputs`
//! collects what a statement reads, `uses` what it may change, and `announce` writes the calls that
//! say so. `foreign` looks for locks of `std`. This folder may use all of the expander.

mod announce;
mod foreign;
mod inputs;
mod part;
mod slots;
mod uses;

use proc_macro2::{Ident, Span, TokenStream};
use quote::quote;

use super::Expander;
use super::listing::outline::outlined;
use crate::ast::Source;
use crate::resolve::tree::{BindingId, LoopShape, Name, Role, Stmt};
pub use announce::{Announcement, Effect, pin};
pub use foreign::shown;
pub use inputs::Mention;
pub use slots::{Locals, NamedClosure, opaque_slots};
pub use uses::Use;

/// How much the checker is told of the code that is being expanded.
#[derive(Clone, Copy, Default, PartialEq)]
pub enum Folds {
    /// Each statement has folds of its own.
    #[default]
    Own,
    /// It is all a part of the enclosing statement.
    Enclosing,
    /// The checker need not know about it.
    None,
}

/// What the current statement announces before it runs.
#[derive(Default)]
pub struct Prologue {
    /// The locals that it mentions.
    pub mentions: Vec<Mention>,
    calls: Vec<TokenStream>,
    /// Its frame's bindings from this one on are the statement's own.
    first_own: BindingId,
    /// Its position in the key.
    mark: Option<Ident>,
}

impl Prologue {
    /// For the code of a frame that stands outside all its statements.
    pub fn of_frame(start: &Ident) -> Prologue {
        Prologue {
            mark: Some(start.clone()),
            ..Prologue::default()
        }
    }
}

/// What a frame's code has to do with the names around it.
#[derive(Default)]
pub struct Outer {
    /// Those that have a slot in this frame, since it may change or move them.
    pub slots: Vec<Name>,
    mentions: Vec<Mention>,
    effects: Vec<Effect>,
}

/// The start of a statement, or of a loop's round.
pub struct Start<'a> {
    /// A variant of the runtime's `Fold`.
    fold: &'static str,
    first_own: BindingId,
    span: Span,
    text: &'a str,
    mark: &'a Ident,
    /// Its text in the outline, unless it is left out.
    outlined: Option<&'a str>,
}

impl<'a> Start<'a> {
    /// Reports show the statement as `text`.
    pub fn of_statement(stmt: &Stmt, text: &'a str, mark: &'a Ident) -> Start<'a> {
        Start {
            fold: "At",
            first_own: stmt.first_own,
            span: stmt.source.span,
            text,
            mark,
            outlined: outlined(stmt, text),
        }
    }

    pub fn of_round(shape: LoopShape, head: &'a Source, mark: &'a Ident) -> Start<'a> {
        Start {
            fold: "Head",
            first_own: shape.first_own,
            span: head.span,
            text: &head.text,
            mark,
            outlined: None,
        }
    }
}

impl Expander {
    /// Whether statements get folds of their own.
    pub fn is_folding(&self) -> bool {
        self.folds == Folds::Own
    }

    pub fn with_folds<T>(&mut self, folds: Folds, expand: impl FnOnce(&mut Self) -> T) -> T {
        let outer = std::mem::replace(&mut self.folds, folds);
        let expanded = expand(self);
        self.folds = outer;
        expanded
    }

    /// Expands code that gets no folds of its own.
    pub fn unfolded<T>(&mut self, expand: impl FnOnce(&mut Self) -> T) -> T {
        let folds = if self.is_folding() {
            Folds::Enclosing
        } else {
            self.folds
        };
        self.with_folds(folds, expand)
    }

    /// Whether the current statement has bound the name, so that it ends with the statement.
    fn is_own(&self, name: &Name) -> bool {
        let first = self.prologue.first_own;
        !name.is_outside(self.depth()) && name.origin.is_some_and(|origin| origin.id >= first)
    }

    /// The position of the statement under way.
    pub fn statement_mark(&self) -> Ident {
        self.prologue
            .mark
            .clone()
            .unwrap_or_else(|| self.frames[0].start.clone())
    }

    /// Takes a mark at the top of the key.
    pub fn mark(&mut self) -> (TokenStream, Ident) {
        let mark = self.fresh("mark");
        if !self.is_folding() {
            return (TokenStream::new(), mark);
        }
        let take = code!(Span::call_site() => let #mark = __f.fold(__co::Fold::Mark););
        (take, mark)
    }

    /// Takes a mark for a block in the middle of an expression. A token below it keeps the operands
    /// so far, whatever the block assigns.
    pub fn mark_above_operands(&mut self) -> (TokenStream, Ident) {
        let operands = self
            .is_folding()
            .then(|| opaque_slots(1, &self.statement_mark()));
        let (take, mark) = self.mark();
        (quote!(#operands #take), mark)
    }

    /// Expands a statement or a test, and returns what must run before it.
    pub fn announced<T>(
        &mut self,
        start: &Start<'_>,
        expand: impl FnOnce(&mut Self) -> T,
    ) -> (TokenStream, T) {
        let Start {
            span, text, mark, ..
        } = *start;
        if !self.is_folding() {
            return (self.boundary(span, text), expand(self));
        }
        let own = Prologue {
            first_own: start.first_own,
            mark: Some(mark.clone()),
            ..Prologue::default()
        };
        let outer = std::mem::replace(&mut self.prologue, own);
        let position = self.outline.len();
        let expanded = expand(self);
        let own = std::mem::replace(&mut self.prologue, outer);
        let inputs = self.inputs(mark, own.mentions);
        let calls = own.calls;
        let site = self.site_at(span, text);
        if let Some(text) = start.outlined {
            self.outline(position, span, text);
        }
        let fold = Ident::new(start.fold, Span::call_site());
        let before = code!(span =>
            if __f.on {
                __f.fold(__co::Fold::#fold { position: #mark, site: #site });
                #inputs #(#calls)*
            }
        );
        (before, expanded)
    }

    /// Marks the start of a statement in a closure that has no folds, so that it is a step of its
    /// own at statement grain.
    pub fn boundary(&mut self, span: Span, text: &str) -> TokenStream {
        if self.here().role != Role::Closure || self.here().in_condition {
            return TokenStream::new();
        }
        let site = self.site_at(span, text);
        code!(span => __co::statement(#site);)
    }
}
