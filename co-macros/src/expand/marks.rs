//! What the text shows of critical sections and other claims.
//!
//! The checker finds out by running the program where attempts start. The text adds what no history
//! shows: that a `critical` lies ahead of a process which never gets there.

use proc_macro2::{Ident, Span, TokenStream, TokenTree};
use quote::quote;

use super::scope::Kind;
use super::{Expander, group};
use crate::ast::{Block, Procedure, Source, Stmt, StmtKind, word};
use crate::file::{File, STARTERS};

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
    /// A name for a guard around it.
    pub guard: Ident,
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

impl Signed {
    fn has_section(&self) -> bool {
        self.after.has_section_since(self.before)
    }
}

impl Signs {
    pub fn has_section_since(self, before: Signs) -> bool {
        (self.sections, self.looped_sections) != (before.sections, before.looped_sections)
    }
}

/// Puts a block together. Where a mark may just have been passed, it says whether a `critical` lies
/// ahead. So does a guard around each statement that may pass marks of its own.
pub fn with_announcements(statements: Vec<Signed>, span: Span) -> TokenStream {
    let mut parts = Vec::new();
    // Whether the `critical` ahead stands in a loop, if there is one.
    let mut ahead = None;
    for (index, statement) in statements.iter().enumerate().rev() {
        let Signed {
            code,
            before,
            after,
            rests,
            guard,
        } = statement;
        parts.push(match ahead {
            Some(_) if before != after && !rests => {
                code!(span => let #guard = __co::Followed::start(); #code #[allow(unreachable_code)] ::core::mem::drop(#guard);)
            }
            _ => code.clone(),
        });
        if *rests {
            ahead = None;
        } else if statement.has_section() {
            ahead = Some(after.sections == before.sections);
        }
        let previous = index.checked_sub(1).map(|index| &statements[index]);
        match ahead {
            Some(in_loop) if previous.is_none_or(|previous| previous.before != previous.after) => {
                parts.push(mark(span, &quote!(Ahead { in_loop: #in_loop })));
            }
            None if previous.is_some_and(Signed::has_section) => {
                parts.push(mark(span, &quote!(NoneAhead)))
            }
            _ => {}
        }
    }
    parts.into_iter().rev().collect()
}

/// Where some branches have a `critical`, the others say that they have none. Each branch comes with
/// whether it has.
pub fn with_withdrawals(branches: Vec<(TokenTree, bool)>) -> Vec<TokenTree> {
    let any_has = branches.iter().any(|(_, has_section)| *has_section);
    let withdraw = |(branch, has_section): (TokenTree, bool)| match branch {
        TokenTree::Group(block) if any_has && !has_section => {
            let (mark, body) = (mark(block.span(), &quote!(NoneAhead)), block.stream());
            group(block.delimiter(), block.span(), quote!(#mark #body))
        }
        branch => branch,
    };
    branches.into_iter().map(withdraw).collect()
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

    /// Notes a call of a function or method that may be one of the user's file.
    pub(super) fn note_call(&mut self, name: &str, span: Span) {
        self.note_mark();
        let Some(file) = File::of(span) else { return };
        if file.holds_critical(name) {
            self.note_critical();
        }
        if file.holds_claim(name) {
            self.add_claim(
                &quote!(Call),
                &Source {
                    span,
                    text: name.to_owned(),
                    tokens: Vec::new(),
                },
            );
        }
    }

    /// Expands a branch, and tells whether it has a `critical`.
    pub(super) fn signed_branch(
        &mut self,
        expand: impl FnOnce(&mut Self) -> TokenTree,
    ) -> (TokenTree, bool) {
        let before = self.here().signs;
        let code = expand(self);
        (code, self.here().signs.has_section_since(before))
    }

    /// The marks for a loop whose code has been expanded since the signs were `before`. Its `body`
    /// is one block, or one for each guard.
    pub(super) fn loop_marks(&mut self, before: Signs, body: &[&Block], span: Span) -> LoopMarks {
        let signs = &mut self.here().signs;
        let holds = signs.has_section_since(before);
        let may_hold = *signs != before;
        // The entry protocol of a loop that starts with its section stands before the loop.
        if !body.iter().any(|block| {
            matches!(
                block.stmts.first(),
                Some(Stmt {
                    kind: StmtKind::Critical(..),
                    ..
                })
            )
        }) {
            signs.looped_sections += signs.sections - before.sections;
            signs.sections = before.sections;
        }
        if !may_hold || self.is_copy {
            return LoopMarks::default();
        }
        let mut round = mark(span, &quote!(Round));
        if holds && !body.iter().any(|block| block.mentions("noncritical")) {
            round.extend(mark(span, &quote!(Ahead { in_loop: true })));
        }
        if holds && self.here().loops.is_empty() {
            round.extend(code!(span => __co::round();));
        }
        LoopMarks {
            start: code!(span => let __loop = __co::Loop::start(#holds);),
            round,
            holds,
        }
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
        let rest: Vec<&Procedure> = others
            .iter()
            .copied()
            .filter(|other| !std::ptr::eq(*other, procedure))
            .collect();
        let is_known = |name: &Ident, kind: &Kind| {
            matches!(kind, Kind::Procedure(signature) if signature.has_critical)
                && body.mentions(&word(name))
        };
        let has_section = |it: &Procedure| it.has_reading || it.body.mentions("critical");
        has_section(procedure)
            || self
                .bindings
                .iter()
                .any(|binding| is_known(&binding.name, &binding.kind))
            || rest.iter().any(|other| has_section(other))
                && rest.iter().any(|other| {
                    body.mentions(&word(&other.name)) && self.holds_critical(other, &rest)
                })
    }

    /// Notes a statement that a property rests on.
    pub(super) fn claim(&mut self, kind: &StmtKind, source: &Source) {
        let kind = match kind {
            StmtKind::Critical(None, _) => quote!(Critical),
            StmtKind::Critical(Some(section), _) => {
                let name = word(&section.name);
                quote!(Section(#name))
            }
            StmtKind::Invariant(_) => quote!(Invariant),
            StmtKind::Reach(point) => {
                let point = word(point);
                quote!(Reach(#point))
            }
            StmtKind::LeadsTo(from, to) => {
                let (from, to) = (word(from), word(to));
                // Its `reach` may stand in a function that no history calls.
                if File::of(source.span).is_some_and(|file| file.has_reach(&from)) {
                    self.add_claim(&quote!(Reach(#from)), source);
                }
                quote!(LeadsTo(#from, #to))
            }
            _ => return,
        };
        self.add_claim(&kind, source);
    }

    fn add_claim(&mut self, kind: &TokenStream, source: &Source) {
        if !self.is_copy {
            let site = self.site(source);
            self.claims.push(
                code!(source.span => __co::Claim { kind: __co::ClaimKind::#kind, site: #site }),
            );
        }
    }

    /// Expands a listing or a function, and starts it with the list of its claims.
    pub(super) fn with_claims(
        &mut self,
        expand: impl FnOnce(&mut Self) -> TokenStream,
    ) -> TokenStream {
        let outer = std::mem::take(&mut self.claims);
        let code = expand(self);
        let claims = std::mem::replace(&mut self.claims, outer);
        let list =
            (!claims.is_empty()).then(|| mark(Span::call_site(), &quote!(Claims(&[#(#claims),*]))));
        quote!(#list #code)
    }
}
