//! The calls that tell the runtime of a use or a pin, from wherever the key can be edited.

use proc_macro2::{Span, TokenStream};
use quote::{format_ident, quote};

use super::Folds;
use super::part::Part;
use super::uses::{Access, Usage, Use};
use crate::ast::word;
use crate::expand::Expander;
use crate::expand::tokens::option;
use crate::resolve::tree::{Name, Role};

/// What a closure or an arm does, kept to be announced by the code around it.
#[derive(Clone)]
pub enum Effect {
    Use(Box<Usage>),
    Pin(TokenStream),
}

/// Where a use is announced.
#[derive(Clone, Copy, PartialEq)]
pub enum Occasion {
    /// Where it stands, or where its closure is made.
    Own,
    /// Again, where its arm is started.
    Repeated,
    /// Where its closure is named, and so may be called.
    Called,
}

/// An effect that waits to be announced where its closure is made.
pub struct Announcement {
    effect: Effect,
    occasion: Occasion,
}

/// A closure without a frame.
pub struct Frameless {
    pub body: TokenStream,
    /// The statements that announce its effects where it is made.
    pub before: TokenStream,
    pub effects: Vec<Effect>,
}

impl Expander {
    /// Keeps the history of the current statement, unless `function` turns out to be a procedure.
    pub fn pin(&mut self, name: &str, function: Option<&str>) {
        self.announce_early(Effect::Pin(pin(name, function)));
    }

    /// Expands the body of a closure that has no frame. It may run anywhere, so the code that makes
    /// or names it announces its effects.
    pub fn frameless(&mut self, expand: impl FnOnce(&mut Self) -> TokenStream) -> Frameless {
        let outer = self.closure.replace(Vec::new());
        let role = std::mem::replace(&mut self.here().role, Role::Closure);
        let body = self.unfolded(expand);
        self.here().role = role;
        let own = std::mem::replace(&mut self.closure, outer).unwrap_or_default();
        let mut before = TokenStream::new();
        let mut effects = Vec::new();
        for Announcement { effect, occasion } in own {
            before.extend(self.announce(effect.clone(), occasion));
            effects.push(effect);
        }
        Frameless {
            body,
            before,
            effects,
        }
    }

    pub(super) fn announce(&mut self, effect: Effect, occasion: Occasion) -> TokenStream {
        if let Some(waiting) = &mut self.closure {
            waiting.push(Announcement { effect, occasion });
            return TokenStream::new();
        }
        let usage = match effect {
            _ if self.folds == Folds::None => return TokenStream::new(),
            Effect::Pin(pin) => return pin,
            // The closure or arm has captured a name that this statement has bound.
            Effect::Use(usage) if self.is_own(&usage.part.name) => return TokenStream::new(),
            Effect::Use(usage) => usage,
        };
        let arguments = self.arguments_of(&usage, occasion);
        if occasion != Occasion::Called {
            self.pass_on(&usage);
        }
        let span = usage.part.name.ident.span();
        let bind_part = (occasion == Occasion::Own).then_some(&usage.bind_part);
        let may_change = !usage.how.only_reads() && usage.access != Access::Look;
        let call = if may_change && !usage.is_early && occasion != Occasion::Called {
            let tag = &usage.of_part;
            let tokens = &usage.part.tokens;
            code!(span => __f.before(#arguments, #tag, &#tokens))
        } else {
            code!(span => __co::Touch::announce(#arguments, ::core::option::Option::None))
        };
        code!(span => #bind_part if __f.on { #call; })
    }

    /// Notes a use of an outer name for the statement that makes this frame.
    pub(super) fn pass_on(&mut self, usage: &Usage) {
        let name = &usage.part.name;
        let is_outer = name.is_outside(self.depth()) && !name.is_from_macro;
        if is_outer && usage.how != Use::Read && usage.access != Access::Look {
            let effect = Effect::Use(Box::new(usage.clone()));
            self.here().outer.effects.push(effect);
        }
    }

    /// The runtime's `Touch`, `Positions` and `Types`.
    pub(super) fn arguments_of(&mut self, usage: &Usage, occasion: Occasion) -> TokenStream {
        let Usage {
            callee,
            is_early,
            of_place,
            of_part,
            ..
        } = usage;
        let Part {
            name,
            path,
            is_indexed,
            ..
        } = &usage.part;
        let slot = option(if occasion == Occasion::Called {
            None
        } else {
            self.slot(name)
        });
        let statement = self.statement_mark();
        let text = word(&name.ident);
        let how = format_ident!("{}", format!("{:?}", usage.how));
        let access = format_ident!("{}", format!("{:?}", usage.access));
        let is_outer = self.may_be_known_to_others(name);
        let is_made_here = self.locals.is_made_here(name);
        let is_repeated = occasion == Occasion::Repeated;
        let escapes = self.here().role.outlasts_its_statement() && name.is_outside(self.depth());
        let local = match &usage.of_local {
            Some(tag) => quote!(#tag.ty()),
            None => quote!(__co::Type::UNKNOWN),
        };
        let serial = self.next_serial();
        code!(name.ident.span() =>
            &__co::Touch {
                name: #text, path: #path, is_indexed: #is_indexed, how: __co::Use::#how,
                access: __co::Access::#access, is_early: #is_early, callee: #callee,
                is_outer: #is_outer, is_made_here: #is_made_here, is_repeated: #is_repeated,
                escapes: #escapes, serial: #serial,
            },
            (#slot, #statement),
            [#of_place.ty(), #of_part.ty(), #local]
        )
    }

    /// Whether other processes may know the name, or what it refers to.
    pub(super) fn may_be_known_to_others(&self, name: &Name) -> bool {
        let process = self
            .frames
            .iter()
            .rposition(|frame| frame.role != Role::Closure);
        let process = process.unwrap_or(0);
        let is_owned = name.kind.local().is_some_and(|local| !local.borrowed);
        name.is_outside(process) || self.frames[process].role == Role::Function && !is_owned
    }
}

/// The statement that keeps the history, unless `function` turns out to be a procedure.
pub fn pin(name: &str, function: Option<&str>) -> TokenStream {
    let span = Span::call_site();
    let none = option(None);
    let call = option(function.map(
        |function| code!(span => __co::Call { function: #function, ty: #none, is_receiver: false }),
    ));
    code!(span => __f.fold(__co::Fold::Pin(__co::Pin { call: #call, ..__co::Pin::on(#name) }));)
}
