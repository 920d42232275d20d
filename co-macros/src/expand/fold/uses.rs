//! What a statement does with locals. The syntax says how each place is used, and the runtime
//! decides from the types what that could change.

use proc_macro2::{Ident, TokenStream};

use super::announce::{Effect, Occasion};
use super::bind;
use super::part::Part;
use crate::ast::{Expr, ExprKind, word};
use crate::expand::Expander;
use crate::expand::scope::{Kind, Local};

/// How a place is used; see the runtime's `Use`.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Use {
    Read,
    Move,
    Receiver,
    Mutate,
    Assign,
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
    /// The index of the local's binding, if it is in sight.
    pub(super) binding: Option<usize>,
    pub(super) access: Access,
    /// The tags of the place and of its part, and the statement that gives the latter its type.
    pub(super) of_place: Ident,
    pub(super) of_part: Ident,
    pub(super) bind_part: TokenStream,
    /// The tag of the local, if it is in sight. To name it here would make an arm capture all of it.
    pub(super) of_local: Option<Ident>,
    /// Whether it is announced at the start of its statement. There its part may not be borrowable
    /// and its indices not in scope, so the part's type stands for that of the place.
    pub(super) is_early: bool,
}

impl Expander {
    pub(super) fn access(&self, name: &Ident) -> Access {
        let frame = self
            .find(&word(name))
            .map(|index| self.bindings[index].frame);
        let inner = &self.frames[frame.map_or(0, |frame| frame + 1)..];
        match self.kind(name) {
            _ if inner.iter().any(|frame| frame.role.runs_many_times()) => Access::Look,
            Kind::Local(local) if local.mutable || local.is_alias => Access::Change,
            Kind::Local(local) if !local.is_scalar() => Access::Move,
            Kind::Undecided if frame.is_none() => Access::Change,
            Kind::Undecided => Access::Move,
            _ => Access::Look,
        }
    }

    /// The use of a place, unless the grammar shows that it changes nothing outside the statement.
    fn usage(&mut self, place: &Expr, how: Use, callee: &str) -> Option<Box<Usage>> {
        let mut part = Part::of(place).filter(|_| !self.bare)?;
        let mut how = how;
        // To use a `&mut` is to use what it refers to, and to pass it on is to lend that.
        if part.path.is_empty()
            && matches!(
                self.kind(&part.name),
                Kind::Local(Local { is_alias: true, .. })
            )
        {
            let name = &part.name;
            part.tokens = code!(place.span => (*#name));
            part.path = ".".to_owned();
            how = if how == Use::Move && !part.is_indexed {
                Use::Mutate
            } else {
                how
            };
        }
        let text = word(&part.name);
        let binding = self.find(&text);
        let only_reads = matches!(how, Use::Read | Use::Move);
        match self.kind(&part.name) {
            _ if binding.is_some_and(|index| index >= self.prologue.base) => return None,
            Kind::Local(local) if local.is_plain_data() && (only_reads || !local.mutable) => {
                return None;
            }
            Kind::Local(_) | Kind::Undecided => {}
            // A static. A constant that is named in upper case alone is taken for one too.
            Kind::Item if !text.contains(char::is_lowercase) && how != Use::Move => {}
            _ => return None,
        }
        let of_part = self.tag();
        let bind_part = bind(&of_part, &part.tokens, place.span);
        let of_local = match binding {
            _ if part.path.is_empty() => Some(of_part.clone()),
            Some(index) => self.bindings[index].tag.clone(),
            None => None,
        };
        let access = self.access(&part.name);
        let callee = callee.to_owned();
        let of_place = of_part.clone();
        let is_early = false;
        Some(Box::new(Usage {
            part,
            how,
            callee,
            binding,
            access,
            of_place,
            of_part,
            bind_part,
            of_local,
            is_early,
        }))
    }

    /// Announces a use of `place`, whose code is `code`. Returns the statements that must run just
    /// before it, where its part is sure to be borrowable.
    pub(in crate::expand) fn touch(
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
    pub(in crate::expand) fn touch_early(&mut self, place: &Expr, how: Use, callee: &str) {
        if let Some(usage) = self.early_usage(place, how, callee) {
            self.announce_early(Effect::Use(usage));
        }
    }

    /// Like [`Expander::touch_early`] for a move of a name that may turn out to be shared. The
    /// caller gives the returned tag the type of the value that is taken.
    pub(in crate::expand) fn touch_taken(&mut self, place: &Expr, callee: &str) -> Option<Ident> {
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
        let ExprKind::Name(name) = &place.kind else {
            return None;
        };
        let Kind::Local(local) = self.kind(name) else {
            return None;
        };
        let is_outer = self
            .find(&word(name))
            .is_some_and(|index| index < self.prologue.base);
        let mut calls = TokenStream::new();
        for mut effect in local.closure.filter(|_| is_outer)? {
            if let (Effect::Use(usage), Access::Look) = (&mut effect, self.access(name)) {
                usage.access = Access::Look;
            }
            calls.extend(self.announce(effect, Occasion::Called));
        }
        Some(calls)
    }

    /// The statements that record a place, if its slot holds a token, just before it is read.
    /// Otherwise the tokens of two locals that are computed from each other would pile up.
    pub(in crate::expand) fn look(&mut self, place: &Expr) -> TokenStream {
        let Some(Part {
            name, tokens, path, ..
        }) = Part::of(place)
        else {
            return TokenStream::new();
        };
        let is_local = matches!(self.kind(&name), Kind::Local(_) | Kind::Undecided);
        if self.bare || self.closure.is_some() || !is_local || self.access(&name) != Access::Change
        {
            return TokenStream::new();
        }
        let is_outer = self
            .find(&word(&name))
            .is_none_or(|index| index < self.prologue.base);
        let Some(slot) = self.slot(&name).filter(|_| is_outer) else {
            return TokenStream::new();
        };
        let (text, statement, tag) = (word(&name), self.statement_mark(), self.tag());
        let bind = bind(&tag, &tokens, place.span);
        code!(place.span => #bind if __f.on { __f.look((#text, #path), (#slot, #statement), #tag, &#tokens); })
    }

    /// The statements that follow an assignment to plain Rust, or the course's `push` or `pop`.
    pub(in crate::expand) fn record(&mut self, place: &Expr, how: Use) -> TokenStream {
        self.records += 1;
        let Some(usage) = self.usage(place, how, "") else {
            return TokenStream::new();
        };
        if usage.binding.is_none_or(|index| index < self.here().base) && usage.part.path.is_empty()
        {
            self.here().assigned.push(usage.part.name.clone());
        }
        if self.closure.is_some() {
            return self.announce(Effect::Use(usage), Occasion::Own);
        }
        let arguments = self.arguments_of(&usage, Occasion::Own);
        self.pass_on(&usage);
        let Usage {
            part: Part { tokens, .. },
            of_part,
            bind_part,
            ..
        } = &*usage;
        code!(place.span => #bind_part #[allow(unreachable_code)] if __f.on { __f.after(#arguments, #of_part, &#tokens); })
    }
}
