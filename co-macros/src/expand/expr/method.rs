//! Calls of methods.

use proc_macro2::{Delimiter, TokenStream};
use quote::{quote, quote_spanned};

use crate::ast::{Type, word};
use crate::expand::Expander;
use crate::expand::fold::Use;
use crate::expand::tokens::{group, preceded};
use crate::resolve::tree::{Expr, ExprKind, Method, MethodKind, Passes, READERS};

/// Methods that take their receiver by value, and so get a copy of a shared one.
const CONSUMERS: &[&str] = &[
    "unwrap",
    "expect",
    "unwrap_or",
    "unwrap_or_else",
    "unwrap_or_default",
    "into_iter",
    "into",
    "map",
    "map_or",
    "and_then",
    "ok",
    "ok_or",
    "is_some_and",
    "is_none_or",
];

/// The readers whose result borrows from the receiver, and so would outlive a copy of it.
const BORROWERS: &[&str] = &[
    "value", "iter", "chars", "first", "last", "keys", "values", "front", "back", "as_str",
];

/// The notation's own questions to a queue or an array.
const SIZES: &[&str] = &["empty", "is_empty", "len"];

impl Expander {
    pub fn method(&mut self, method: &Method) -> TokenStream {
        match &method.kind {
            MethodKind::Rust(passes) => self.rust_method(method, &method.args, *passes),
            MethodKind::Monitor(monitor, signature) => {
                self.monitor_call(monitor, signature, method)
            }
            MethodKind::Condition(call) => self.condition_call(call, method),
            MethodKind::PopInto => {
                let pop = self.rust_method(method, &[], Passes::default());
                self.store_popped(&pop, &method.args[0])
            }
        }
    }

    fn rust_method(&mut self, method: &Method, args: &[Expr], passes: Passes) -> TokenStream {
        let Method {
            receiver,
            name,
            generics,
            ..
        } = method;
        let text = word(name);
        let span = name.span();
        let code = match receiver.single_type() {
            Some(Type::Queue(item)) => args
                .iter()
                .map(|arg| self.value_as(arg, Some(item)))
                .collect(),
            _ => self.arguments(args, &text),
        };
        self.note_call(&text, passes, span);
        let arguments = group(Delimiter::Parenthesis, method.parens, quote!(#(#code),*));
        let call = quote_spanned!(span => .#name #generics #arguments);
        if receiver.sharing.is_shared() {
            let receiver = self.shared_receiver(receiver, &text, args);
            return quote!(#receiver #call);
        }
        let place = self.place(receiver);
        let is_queue = matches!(receiver.single_type(), Some(Type::Queue(_)));
        let is_array = receiver
            .declared
            .as_ref()
            .is_some_and(|declared| declared.dimensions > 0);
        let is_in = |names: &[&str]| names.contains(&text.as_str());
        if receiver.root().is_none() || (is_queue || is_array) && is_in(SIZES) {
            return quote!(#place #call);
        }
        if is_queue && is_in(&["push", "pop"]) {
            let before = self.look(receiver);
            let after = self.record(receiver, Use::Mutate);
            return code!(span => ({ #before }, #place #call, { #after }).1);
        }
        let before = self.touch(receiver, &place, Use::Receiver, &text);
        let is_unknown =
            receiver.is_undecided() && receiver.name().is_some_and(|name| name.origin.is_none());
        let peeks = is_unknown && is_in(READERS) && !is_in(BORROWERS);
        let receiver = if peeks { self.operand(receiver) } else { place };
        // A fix that rustc suggests for the value must come after its parentheses.
        preceded(&before, quote!(#receiver #call), method.parens)
    }

    /// A shared variable or a part of one, as the method `name` needs it.
    fn shared_receiver(&mut self, receiver: &Expr, name: &str, args: &[Expr]) -> TokenStream {
        let is_queue = matches!(receiver.element_type(), Some(Type::Queue(_)));
        let is_of_cell = match name {
            "set" | "update" => true,
            "get" => args.is_empty(),
            "push" | "pop" => is_queue,
            _ => is_queue && SIZES.contains(&name),
        };
        if receiver.is_cell() && is_of_cell {
            self.place(receiver)
        } else if CONSUMERS.contains(&name) {
            self.value(receiver)
        } else {
            self.opened(receiver)
        }
    }

    /// A shared value, or a part of it, that is stored back if the method borrows it mutably.
    fn opened(&mut self, place: &Expr) -> TokenStream {
        match &place.kind {
            _ if place.is_cell() => {
                let cell = self.place(place);
                code!(place.span => (*#cell.__open()))
            }
            ExprKind::Field { base, member } => {
                let base = self.opened(base);
                quote!(#base #member)
            }
            ExprKind::Index { base, indices, .. } => {
                let base = self.opened(base);
                let indices = self.values(indices);
                quote_spanned!(place.span => #base[#(#indices),*])
            }
            ExprKind::Paren(inner) => self.opened(inner),
            _ => unreachable!("the place lies inside a shared variable"),
        }
    }
}
