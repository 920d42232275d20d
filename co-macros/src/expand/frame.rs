//! The functions and closures of the expansion.

use proc_macro2::{Ident, Span, TokenStream};

use super::Expander;
use super::fold::{Folds, Mention, Outer, Prologue, opaque_slots};
use super::marks::Signs;
use crate::resolve::tree::Role;

/// A function or closure that is being expanded.
pub struct Frame {
    pub role: Role,
    /// Tells it from the other frames of the macro call.
    pub number: u32,
    /// The mark at which its slots for outer names start.
    pub start: Ident,
    pub outer: Outer,
    /// What the procedures that it has defined have captured.
    pub captured: Vec<Mention>,
    pub in_condition: bool,
    pub signs: Signs,
    /// The place to fork that a statement around this one has opened.
    pub forks: Option<Ident>,
    /// The barrier that `barrier;` means.
    pub barrier: Option<Ident>,
}

impl Frame {
    pub fn new(role: Role, start: Ident, number: u32) -> Frame {
        Frame {
            role,
            number,
            start,
            outer: Outer::default(),
            captured: Vec::new(),
            in_condition: false,
            signs: Signs::default(),
            forks: None,
            barrier: None,
        }
    }
}

impl Expander {
    /// The frame of the current code.
    pub fn here(&mut self) -> &mut Frame {
        self.frames.last_mut().expect("code stands in a frame")
    }

    /// How many frames stand around that of the current code.
    pub fn depth(&self) -> usize {
        self.frames.len() - 1
    }

    /// Expands code that runs in a function or closure of its own. Also returns what that has to do
    /// with the names around it.
    pub fn frame(
        &mut self,
        role: Role,
        expand: impl FnOnce(&mut Self) -> TokenStream,
    ) -> (TokenStream, Outer) {
        let start = self.fresh("start");
        self.heavy += 1;
        self.frames
            .push(Frame::new(role, start.clone(), self.serial));
        let prologue = std::mem::replace(&mut self.prologue, Prologue::of_frame(&start));
        let closure = self.closure.take();
        let (loans, body) = self.apart_from_loans(|this| this.with_folds(Folds::Own, expand));
        // Code without folds has mentioned names outside any statement.
        let own = std::mem::replace(&mut self.prologue, prologue);
        self.pass_outwards(&own.mentions);
        self.closure = closure;
        let outer = self.frames.pop().expect("the frame was pushed").outer;
        let count = outer.slots.len();
        let slots = if role.outlasts_its_statement() {
            opaque_slots(count, &start)
        } else if count > 0 {
            code!(Span::call_site() => __f.fold(__co::Fold::Given(#count));)
        } else {
            TokenStream::new()
        };
        let called = matches!(role, Role::Procedure | Role::Function)
            .then(|| code!(Span::call_site() => let __called = __co::Called::start(__f.on);));
        let code = code!(Span::call_site() =>
            let __f = __co::Frame::start();
            #called
            let #start = __f.fold(__co::Fold::Mark);
            #slots
            #loans
            #body
        );
        (code, outer)
    }

    /// Expands code whose procedures, and so what they have captured, end with it.
    pub fn scoped<T>(&mut self, expand: impl FnOnce(&mut Self) -> T) -> T {
        let captured = self.here().captured.len();
        let expanded = expand(self);
        self.here().captured.truncate(captured);
        expanded
    }
}
