//! What the text shows of critical sections and other claims.
//!
//! The checker finds out by running the program where attempts start. The text adds what no history
//! shows: that a `critical` lies ahead of a process which never gets there.

use proc_macro2::{Ident, Span, TokenStream};
use quote::quote;

use super::Expander;
use super::scope::Kind;
use crate::ast::{Block, Procedure, Source, StmtKind, word};
use crate::file::STARTERS;

/// How many of each sign a frame's code has shown so far.
#[derive(Clone, Copy, Default, PartialEq)]
pub struct Signs {
    /// Critical sections outside the loops that have ended, and inside them.
    sections: usize,
    looped_sections: usize,
    /// Marks, and calls that may pass one.
    marks: usize,
}

/// The code of a statement, with the signs before and after it.
pub struct Signed {
    pub code: TokenStream,
    pub before: Signs,
    pub after: Signs,
    pub rests: bool,
}

/// The marks around a loop.
#[derive(Default)]
pub struct LoopMarks {
    /// Stands before it, in a block that ends with it.
    pub start: TokenStream,
    /// Starts each round.
    pub round: TokenStream,
    pub holds: bool,
}

pub fn mark(span: Span, mark: &TokenStream) -> TokenStream {
    code!(span => __co::mark(__co::Mark::#mark);)
}

/// Puts a block together. Where a mark may just have been passed, it says what lies ahead.
pub fn with_announcements(statements: Vec<Signed>, span: Span) -> TokenStream {
    let mut parts = Vec::new();
    let mut in_loop = None;
    for (index, Signed { code, before, after, rests }) in statements.iter().enumerate().rev() {
        if *rests {
            in_loop = None;
        } else if after.sections > before.sections {
            in_loop = Some(false);
        } else if after.looped_sections > before.looped_sections {
            in_loop = Some(true);
        }
        parts.push(code.clone());
        let follows_mark = index == 0 || statements[index - 1].before != statements[index - 1].after;
        if let Some(in_loop) = in_loop.filter(|_| follows_mark) {
            parts.push(mark(span, &quote!(Ahead { in_loop: #in_loop })));
        }
    }
    parts.into_iter().rev().collect()
}

impl Expander {
    pub(super) fn note_critical(&mut self) {
        self.heavy += 1;
        self.here().signs.sections += 1;
    }

    /// Notes a mark other than `critical`, or a call.
    pub(super) fn note_mark(&mut self) {
        self.here().signs.marks += 1;
    }

    /// The marks for a loop whose code has been expanded since the signs were `before`.
    pub(super) fn loop_marks(&mut self, before: Signs, body_rests: bool, span: Span) -> LoopMarks {
        let signs = &mut self.here().signs;
        let holds = (signs.sections, signs.looped_sections) != (before.sections, before.looped_sections);
        let may_hold = *signs != before;
        signs.looped_sections += signs.sections - before.sections;
        signs.sections = before.sections;
        if !may_hold || self.is_copy {
            return LoopMarks::default();
        }
        let mut round = mark(span, &quote!(Round));
        if holds && !body_rests {
            round.extend(mark(span, &quote!(Ahead { in_loop: true })));
        }
        if holds && self.here().loops.is_empty() {
            round.extend(code!(span => __co::round();));
        }
        LoopMarks { start: code!(span => let __loop = __co::Loop::start(#holds);), round, holds }
    }

    /// Expands the body of a process, at whose start an attempt may start.
    pub(super) fn process_body(&mut self, body: &Block, mark_below: &Ident) -> TokenStream {
        let code = self.statements(body, mark_below);
        if self.here().signs == Signs::default() {
            return code;
        }
        let site = self.call_site(body.span, String::new());
        code!(body.span => if __f.on { __co::mark(__co::Mark::Start(#site)); } #code)
    }

    /// Whether a procedure's text has a `critical`, or a call of one that does. `others` are the
    /// procedures of its block.
    pub(super) fn holds_critical(&self, procedure: &Procedure, others: &[&Procedure]) -> bool {
        let body = &procedure.body;
        if STARTERS.iter().any(|word| body.mentions(word)) {
            return false;
        }
        let rest: Vec<&Procedure> = others.iter().copied().filter(|other| !std::ptr::eq(*other, procedure)).collect();
        let is_known = |name: &Ident, kind: &Kind| {
            matches!(kind, Kind::Procedure(signature) if signature.has_critical) && body.mentions(&word(name))
        };
        body.mentions("critical")
            || self.bindings.iter().any(|binding| is_known(&binding.name, &binding.kind))
            || rest.iter().any(|other| other.body.mentions("critical"))
                && rest.iter().any(|other| body.mentions(&word(&other.name)) && self.holds_critical(other, &rest))
    }

    /// Notes a statement that a property rests on.
    pub(super) fn claim(&mut self, kind: &StmtKind, source: &Source) {
        let kind = match kind {
            StmtKind::Critical(_) => quote!(Critical),
            StmtKind::Invariant(_) => quote!(Invariant),
            StmtKind::Reach(point) => {
                let point = word(point);
                quote!(Reach(#point))
            }
            StmtKind::LeadsTo(from, to) => {
                let (from, to) = (word(from), word(to));
                quote!(LeadsTo(#from, #to))
            }
            _ => return,
        };
        if !self.is_copy {
            let site = self.site(source);
            self.claims.push(code!(source.span => __co::Claim { kind: __co::ClaimKind::#kind, site: #site }));
        }
    }

    /// Expands a listing or a function, and starts it with the list of its claims.
    pub(super) fn with_claims(&mut self, expand: impl FnOnce(&mut Self) -> TokenStream) -> TokenStream {
        let outer = std::mem::take(&mut self.claims);
        let code = expand(self);
        let claims = std::mem::replace(&mut self.claims, outer);
        let list = (!claims.is_empty()).then(|| mark(Span::call_site(), &quote!(Claims(&[#(#claims),*]))));
        quote!(#list #code)
    }
}
