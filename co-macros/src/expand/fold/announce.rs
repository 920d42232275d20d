//! The calls that tell the runtime of a use or a pin, from wherever the key can be edited.

use std::rc::Rc;

use proc_macro2::{Span, TokenStream};
use quote::{format_ident, quote};

use super::part::Part;
use super::uses::{Access, Usage, Use};
use crate::ast::word;
use crate::expand::Expander;
use crate::expand::scope::{Kind, Role};
use crate::file::File;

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

impl Expander {
    /// Keeps the history of the current statement, unless `function` turns out to be a procedure.
    pub(in crate::expand) fn pin(&mut self, name: &str, function: Option<&str>) {
        self.announce_early(Effect::Pin(pin(name, function)));
    }

    /// Expands the body of a closure that has no frame. It may run anywhere, so the code that makes
    /// or names it announces its effects. Returns those, and the statements that announce them here.
    pub(in crate::expand) fn frameless<T>(
        &mut self,
        expand: impl FnOnce(&mut Self) -> T,
    ) -> (T, Vec<Effect>, TokenStream) {
        let outer = self.closure.replace(Vec::new());
        let expanded = self.unfolded(expand);
        let own = std::mem::replace(&mut self.closure, outer).unwrap_or_default();
        let mut calls = TokenStream::new();
        for (effect, occasion) in &own {
            calls.extend(self.announce(effect.clone(), *occasion));
        }
        (
            expanded,
            own.into_iter().map(|(effect, _)| effect).collect(),
            calls,
        )
    }

    pub(super) fn announce(&mut self, effect: Effect, occasion: Occasion) -> TokenStream {
        if let Some(effects) = &mut self.closure {
            effects.push((effect, occasion));
            return TokenStream::new();
        }
        let usage = match effect {
            _ if self.bare => return TokenStream::new(),
            Effect::Pin(pin) => return pin,
            // The closure or arm has captured a name that this statement has bound.
            Effect::Use(usage)
                if usage
                    .binding
                    .is_some_and(|index| index >= self.prologue.base) =>
            {
                return TokenStream::new();
            }
            Effect::Use(usage) => usage,
        };
        let Part { name, tokens, .. } = &usage.part;
        let arguments = self.arguments_of(&usage, occasion);
        if occasion != Occasion::Called {
            self.pass_on(&usage);
        }
        let bind_part = (occasion == Occasion::Own).then_some(&usage.bind_part);
        let may_change =
            !matches!(usage.how, Use::Read | Use::Move) && usage.access != Access::Look;
        if may_change && !usage.is_early && occasion != Occasion::Called {
            let tag = &usage.of_part;
            code!(name.span() => #bind_part if __f.on { __f.before(#arguments, #tag, &#tokens); })
        } else {
            code!(name.span() => #bind_part if __f.on { __co::Touch::announce(#arguments, ::core::option::Option::None); })
        }
    }

    /// Notes a use of an outer name for the statement that makes this frame.
    pub(super) fn pass_on(&mut self, usage: &Usage) {
        // A name that only a macro in here can have declared means nothing outside.
        let call = Span::call_site();
        let is_unknown_outside = |file: Rc<File>| !file.may_declare(call, &word(&usage.part.name));
        if usage.binding.is_none()
            && self.has_foreign_macros
            && File::of(call).is_some_and(is_unknown_outside)
        {
            return;
        }
        let frame = self.here();
        if usage.how != Use::Read
            && usage.access != Access::Look
            && usage.binding.is_none_or(|index| index < frame.base)
        {
            frame
                .outer
                .effects
                .push(Effect::Use(Box::new(usage.clone())));
        }
    }

    /// The runtime's `Touch`, `Positions` and `Types`.
    pub(super) fn arguments_of(&mut self, usage: &Usage, occasion: Occasion) -> TokenStream {
        let Usage {
            part:
                Part {
                    name,
                    path,
                    is_indexed,
                    ..
                },
            callee,
            binding,
            is_early,
            of_place,
            of_part,
            ..
        } = usage;
        let slot = if occasion == Occasion::Called {
            None
        } else {
            self.slot(name)
        };
        let slot = slot.map_or(
            quote!(::core::option::Option::None),
            |slot| quote!(::core::option::Option::Some(#slot)),
        );
        let statement = self.statement_mark();
        let text = word(name);
        let how = format_ident!("{}", format!("{:?}", usage.how));
        let access = format_ident!("{}", format!("{:?}", usage.access));
        let is_outer = self.is_outer(*binding);
        let is_repeated = occasion == Occasion::Repeated;
        let frame = self.here();
        let escapes =
            frame.role.outlasts_its_statement() && binding.is_none_or(|index| index < frame.base);
        let local = usage
            .of_local
            .as_ref()
            .map_or(quote!(__co::Type::UNKNOWN), |tag| quote!(#tag.ty()));
        self.serial += 1;
        let serial = self.serial;
        code!(name.span() =>
            &__co::Touch {
                name: #text, path: #path, is_indexed: #is_indexed, how: __co::Use::#how, access: __co::Access::#access,
                is_early: #is_early, callee: #callee, is_outer: #is_outer, is_repeated: #is_repeated, escapes: #escapes, serial: #serial,
            },
            (#slot, #statement),
            [#of_place.ty(), #of_part.ty(), #local]
        )
    }

    /// Whether the binding may be known to other processes too.
    fn is_outer(&self, binding: Option<usize>) -> bool {
        let process = self
            .frames
            .iter()
            .rposition(|frame| frame.role != Role::Closure)
            .unwrap_or(0);
        binding
            .map(|index| &self.bindings[index])
            .is_none_or(|binding| {
                let is_owned = matches!(&binding.kind, Kind::Local(local) if !local.borrowed);
                binding.frame < process || self.frames[process].role == Role::Function && !is_owned
            })
    }
}

/// The statement that keeps the history, unless `function` turns out to be a procedure.
pub fn pin(name: &str, function: Option<&str>) -> TokenStream {
    let span = Span::call_site();
    let none = quote!(::core::option::Option::None);
    let call = function.map_or(none.clone(), |function| {
        code!(span => ::core::option::Option::Some(__co::Call { function: #function, ty: #none, is_receiver: false }))
    });
    code!(span => __f.fold(__co::Fold::Pin(__co::Pin { name: #name, call: #call }));)
}
