//! What a statement does with locals. The syntax says how each place is used, and the runtime
//! decides from the types what that could change.

use proc_macro2::{Ident, TokenStream};

use super::Folds;
use super::announce::{Effect, Occasion};
use super::part::Part;
use super::slots::bind;
use crate::ast::word;
use crate::expand::Expander;
use crate::resolve::tree::{Expr, Kind, Name};

/// How a place is used; see the runtime's `Use`.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Use {
    Read,
    Move,
    Receiver,
    Mutate,
    Assign,
}

impl Use {
    pub(super) fn only_reads(self) -> bool {
        matches!(self, Use::Read | Use::Move)
    }
}

/// What the compiler lets the code do with a local; see the runtime's `Access`.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Access {
    Look,
    Move,
    Change,
}

/// A use of a place.
#[derive(Clone)]
pub struct Usage {
    pub(super) part: Part,
    pub(super) how: Use,
    pub(super) callee: String,
    pub(super) access: Access,
    /// The tags of the place and of its part, and the statement that gives the latter its type.
    pub(super) of_place: Ident,
    pub(super) of_part: Ident,
    pub(super) bind_part: TokenStream,
    /// The tag of the local, if it is in sight. To name it here would make an arm capture all of
    /// it.
    pub(super) of_local: Option<Ident>,
    /// Whether it is announced at the start of its statement. There its part may not be borrowable
    /// and its indices not in scope, so the part's type stands for that of the place.
    pub(super) is_early: bool,
}

impl Expander {
    pub(super) fn access(&self, name: &Name) -> Access {
        let inner = &self.frames[name.origin.map_or(0, |origin| origin.depth + 1)..];
        match &name.kind {
            _ if inner.iter().any(|frame| frame.role.runs_many_times()) => Access::Look,
            Kind::Local(local) if local.mutable || local.is_alias => Access::Change,
            Kind::Local(local) if !local.is_scalar() => Access::Move,
            Kind::Undecided if name.origin.is_none() => Access::Change,
            Kind::Undecided => Access::Move,
            _ => Access::Look,
        }
    }

    /// The use of a place, unless the grammar shows that it changes nothing outside the statement.
    fn usage(&mut self, place: &Expr, mut how: Use, callee: &str) -> Option<Box<Usage>> {
        let mut part = Part::of(place)?;
        // To use a `&mut` is to use what it refers to, and to pass it on is to lend that.
        if part.path.is_empty() && part.name.is_alias() {
            let name = &part.name.ident;
            part.tokens = code!(place.span => (*#name));
            part.path = ".".to_owned();
            if how == Use::Move && !part.is_indexed {
                how = Use::Mutate;
            }
        }
        if self.folds == Folds::None || self.is_own(&part.name) || !may_matter(&part.name, how) {
            return None;
        }
        let of_part = self.tag();
        let of_local = if part.path.is_empty() {
            Some(of_part.clone())
        } else {
            self.locals.tag(&part.name).cloned()
        };
        Some(Box::new(Usage {
            how,
            callee: callee.to_owned(),
            access: self.access(&part.name),
            bind_part: bind(&of_part, &part.tokens, place.span),
            of_place: of_part.clone(),
            of_part,
            of_local,
            is_early: false,
            part,
        }))
    }

    /// Announces a use of `place`, whose code is `code`. Returns the statements that must run just
    /// before it, where its part is sure to be borrowable.
    pub fn touch(
        &mut self,
        place: &Expr,
        code: &TokenStream,
        how: Use,
        callee: &str,
    ) -> TokenStream {
        if let Some(calls) = self.call_closure(place) {
            return calls;
        }
        let Some(mut usage) = self.usage(place, how, callee) else {
            return TokenStream::new();
        };
        let mut inline = TokenStream::new();
        if usage.part.is_indexed {
            // A copy of an element has nothing to do with the other elements.
            if how == Use::Read {
                usage.bind_part = TokenStream::new();
            } else {
                usage.of_place = self.tag();
            }
            inline = bind(&usage.of_place, code, place.span);
        }
        inline.extend(self.announce(Effect::Use(usage), Occasion::Own));
        inline
    }

    /// Announces a use at the start of its statement, for a place that must stay a place.
    pub fn touch_early(&mut self, place: &Expr, how: Use, callee: &str) {
        if let Some(usage) = self.early_usage(place, how, callee) {
            self.announce_early(Effect::Use(usage));
        }
    }

    /// Like [`Expander::touch_early`] for a move of a name that may turn out to be shared. The
    /// caller gives the returned tag the type of the value that is taken.
    pub fn touch_taken(&mut self, place: &Expr, callee: &str) -> Option<Ident> {
        let mut usage = self.early_usage(place, Use::Move, callee)?;
        usage.bind_part = TokenStream::new();
        let tag = usage.of_place.clone();
        self.announce_early(Effect::Use(usage));
        Some(tag)
    }

    fn early_usage(&mut self, place: &Expr, how: Use, callee: &str) -> Option<Box<Usage>> {
        if let Some(calls) = self.call_closure(place) {
            self.prologue.calls.push(calls);
            return None;
        }
        let mut usage = self.usage(place, how, callee)?;
        usage.is_early = true;
        Some(usage)
    }

    pub(super) fn announce_early(&mut self, effect: Effect) {
        let call = self.announce(effect, Occasion::Own);
        self.prologue.calls.push(call);
    }

    /// Announces what a call does, if the place is a closure that was bound in sight.
    fn call_closure(&mut self, place: &Expr) -> Option<TokenStream> {
        let name = place.name().filter(|name| !self.is_own(name))?;
        let mut calls = TokenStream::new();
        for mut effect in self.locals.closure(name)?.effects.clone() {
            if let (Effect::Use(usage), Access::Look) = (&mut effect, self.access(name)) {
                usage.access = Access::Look;
            }
            calls.extend(self.announce(effect, Occasion::Called));
        }
        Some(calls)
    }

    /// The statements that record a place, if its slot holds a token, just before it is read.
    /// Otherwise the tokens of two locals that are computed from each other would pile up.
    pub fn look(&mut self, place: &Expr) -> TokenStream {
        let Some(Part {
            name, tokens, path, ..
        }) = Part::of(place)
        else {
            return TokenStream::new();
        };
        let is_told = self.folds != Folds::None && self.closure.is_none();
        if !is_told || self.access(&name) != Access::Change || self.is_own(&name) {
            return TokenStream::new();
        }
        let Some(slot) = self.slot(&name) else {
            return TokenStream::new();
        };
        let text = word(&name.ident);
        let statement = self.statement_mark();
        let tag = self.tag();
        let bind = bind(&tag, &tokens, place.span);
        code!(place.span =>
            #bind
            if __f.on { __f.look((#text, #path), (#slot, #statement), #tag, &#tokens); }
        )
    }

    /// The statements that follow an assignment to plain Rust, or the course's `push` or `pop`.
    pub fn record(&mut self, place: &Expr, how: Use) -> TokenStream {
        self.records += 1;
        let Some(usage) = self.usage(place, how, "") else {
            return TokenStream::new();
        };
        if self.closure.is_some() {
            return self.announce(Effect::Use(usage), Occasion::Own);
        }
        let arguments = self.arguments_of(&usage, Occasion::Own);
        self.pass_on(&usage);
        let Usage {
            part,
            of_part,
            bind_part,
            ..
        } = &*usage;
        let tokens = &part.tokens;
        code!(place.span =>
            #bind_part
            #[allow(unreachable_code)] if __f.on { __f.after(#arguments, #of_part, &#tokens); }
        )
    }
}

/// Whether such a use of the name could change it, or anything through it.
fn may_matter(name: &Name, how: Use) -> bool {
    match &name.kind {
        Kind::Local(local) if local.is_plain_data() => local.mutable && !how.only_reads(),
        Kind::Local(_) | Kind::Undecided => true,
        // A static. A constant that is named in upper case alone is taken for one too.
        Kind::Item => !word(&name.ident).contains(char::is_lowercase) && how != Use::Move,
        _ => false,
    }
}
