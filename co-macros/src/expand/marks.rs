//! What the text shows of critical sections and other claims.
//!
//! The checker finds out by running the program where attempts start. The text adds what no history
//! shows: that a `critical` lies ahead of a process which never gets there.

use proc_macro2::{Ident, Span, TokenStream, TokenTree};
use quote::quote;

use super::Expander;
use super::tokens::group;
use crate::ast::word;
use crate::resolve::tree::{Block, Expr, LoopShape, Passes, Section, Stmt, StmtKind};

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

/// The code of one branch of an `if` or a `match`.
pub struct SignedBranch {
    code: TokenTree,
    has_section: bool,
}

/// The marks around a loop.
#[derive(Default)]
pub struct LoopMarks {
    /// Stands before it, in a block that ends with it.
    pub start: TokenStream,
    /// Starts each round.
    pub round: TokenStream,
    /// Whether it holds a `critical`.
    pub holds: bool,
}

/// The next `critical` of a block.
#[derive(Clone, Copy)]
struct Ahead {
    in_loop: bool,
}

pub fn mark(span: Span, mark: &TokenStream) -> TokenStream {
    code!(span => __co::mark(__co::Mark::#mark);)
}

impl Signed {
    fn has_section(&self) -> bool {
        self.after.has_section_since(self.before)
    }

    fn may_pass_marks(&self) -> bool {
        self.before != self.after
    }
}

impl Signs {
    pub fn has_section_since(self, before: Signs) -> bool {
        self.sections != before.sections || self.looped_sections != before.looped_sections
    }
}

/// A guard that keeps a process at a label.
pub fn labelled(label: &Ident) -> TokenStream {
    let name = word(label);
    code!(label.span() => __co::Labelled::start(#name))
}

/// The test of a branch or a loop, at whose label the process is while it makes that test.
pub fn labelled_test(label: Option<&Ident>, test: &Expr, code: TokenStream) -> TokenStream {
    let Some(label) = label.filter(|_| !test.has_let()) else {
        return code;
    };
    let start = labelled(label);
    code!(label.span() => ({ let __label = #start; #code }))
}

/// Puts a block together. Where a mark may just have been passed, it says whether a `critical` lies
/// ahead. So does a guard around each statement that may pass marks of its own.
pub fn with_announcements(statements: &[Signed], span: Span) -> TokenStream {
    // The block is put together from its end, where nothing lies ahead.
    let mut parts = Vec::new();
    let mut ahead = None;
    for (index, statement) in statements.iter().enumerate().rev() {
        let Signed { code, guard, .. } = statement;
        if ahead.is_some() && statement.may_pass_marks() && !statement.rests {
            parts.push(code!(span =>
                let #guard = __co::Followed::start();
                #code
                #[allow(unreachable_code)] ::core::mem::drop(#guard);
            ));
        } else {
            parts.push(code.clone());
        }
        if statement.rests {
            ahead = None;
        } else if statement.has_section() {
            let in_loop = statement.after.sections == statement.before.sections;
            ahead = Some(Ahead { in_loop });
        }
        let previous = statements[..index].last();
        match ahead {
            Some(Ahead { in_loop }) if previous.is_none_or(Signed::may_pass_marks) => {
                parts.push(mark(span, &quote!(Ahead { in_loop: #in_loop })));
            }
            None if previous.is_some_and(Signed::has_section) => {
                parts.push(mark(span, &quote!(NoneAhead)));
            }
            _ => {}
        }
    }
    parts.into_iter().rev().collect()
}

/// Where some branches have a `critical`, the others say that they have none.
pub fn with_withdrawals(branches: Vec<SignedBranch>) -> Vec<TokenTree> {
    let any_has = branches.iter().any(|branch| branch.has_section);
    let withdraw = |branch: SignedBranch| match branch.code {
        TokenTree::Group(block) if any_has && !branch.has_section => {
            let mark = mark(block.span(), &quote!(NoneAhead));
            let body = block.stream();
            group(block.delimiter(), block.span(), quote!(#mark #body))
        }
        code => code,
    };
    branches.into_iter().map(withdraw).collect()
}

impl Expander {
    pub fn note_critical(&mut self) {
        self.heavy += 1;
        self.here().signs.sections += 1;
    }

    /// Notes a mark other than `critical`, or a call.
    pub fn note_mark(&mut self) {
        self.here().signs.marks += 1;
    }

    /// Notes a call of a function or method of Rust.
    pub fn note_call(&mut self, name: &str, passes: Passes, span: Span) {
        self.note_mark();
        if passes.critical {
            self.note_critical();
        }
        if passes.claim {
            self.add_claim(&quote!(Call), span, name);
        }
    }

    pub fn signed_branch(&mut self, expand: impl FnOnce(&mut Self) -> TokenTree) -> SignedBranch {
        let before = self.here().signs;
        let code = expand(self);
        let has_section = self.here().signs.has_section_since(before);
        SignedBranch { code, has_section }
    }

    /// The marks for a loop whose code has been expanded since the signs were `before`.
    pub fn loop_marks(&mut self, before: Signs, shape: LoopShape, span: Span) -> LoopMarks {
        let signs = &mut self.here().signs;
        let holds = signs.has_section_since(before);
        let may_hold = *signs != before;
        // The entry protocol of a loop that starts with its section stands before the loop.
        if !shape.starts_with_critical {
            signs.looped_sections += signs.sections - before.sections;
            signs.sections = before.sections;
        }
        if !may_hold || self.is_copy {
            return LoopMarks::default();
        }
        let mut round = mark(span, &quote!(Round));
        if holds && !shape.has_noncritical {
            round.extend(mark(span, &quote!(Ahead { in_loop: true })));
        }
        if holds && shape.is_outermost {
            round.extend(code!(span => __co::round();));
        }
        LoopMarks {
            start: code!(span => let __loop = __co::Loop::start(#holds);),
            round,
            holds,
        }
    }

    /// Expands the body of a process, at whose start an attempt may start.
    pub fn process_body(&mut self, body: &Block, mark_below: &Ident) -> TokenStream {
        let code = self.statements(body, mark_below);
        if self.here().signs == Signs::default() {
            return code;
        }
        let site = self.site_at(body.span, "");
        code!(body.span => if __f.on { __co::mark(__co::Mark::Start(#site)); } #code)
    }

    /// Notes the statement, if a property rests on it.
    pub fn claim(&mut self, stmt: &Stmt) {
        let source = &stmt.source;
        let kind = match &stmt.kind {
            StmtKind::Critical(None, _) => quote!(Critical),
            StmtKind::Critical(Some(Section { name, .. }), _) => quote!(Section(#name)),
            StmtKind::Invariant(_) => quote!(Invariant),
            StmtKind::Temporal(text) => quote!(Temporal(#text)),
            StmtKind::Reach(point) => {
                let point = word(point);
                quote!(Reach(#point))
            }
            StmtKind::LeadsTo {
                from,
                to,
                file_has_reach,
            } => {
                let from = word(from);
                let to = word(to);
                // Its `reach` may stand in a function that no history calls.
                if *file_has_reach {
                    self.add_claim(&quote!(Reach(#from)), source.span, &source.text);
                }
                quote!(LeadsTo { from: #from, to: #to })
            }
            _ => return,
        };
        self.add_claim(&kind, source.span, &source.text);
    }

    pub fn add_claim(&mut self, kind: &TokenStream, span: Span, text: &str) {
        if !self.is_copy {
            let site = self.site_at(span, text);
            let claim = code!(span => __co::Claim { kind: __co::ClaimKind::#kind, site: #site });
            self.claims.push(claim);
        }
    }

    /// Expands a listing or a function, and starts it with the list of its claims.
    pub fn with_claims(&mut self, expand: impl FnOnce(&mut Self) -> TokenStream) -> TokenStream {
        let outer = std::mem::take(&mut self.claims);
        let code = expand(self);
        let claims = std::mem::replace(&mut self.claims, outer);
        if claims.is_empty() {
            return code;
        }
        let list = mark(Span::call_site(), &quote!(Claims(&[#(#claims),*])));
        quote!(#list #code)
    }
}
