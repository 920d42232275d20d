//! Calls of methods.

use proc_macro2::{Delimiter, TokenStream};
use quote::{quote, quote_spanned};

use crate::ast::{Type, word};
use crate::expand::Expander;
use crate::expand::fold::Use;
use crate::expand::tokens::{group, preceded};
use crate::resolve::tree::{Expr, ExprKind, Method, MethodKind, Passes, READERS, Sharing};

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
    "map_or_else",
    "map_err",
    "ok_or_else",
    "or",
    "or_else",
    "xor",
    "and",
    "filter",
    "flatten",
    "zip",
    "err",
    "unwrap_err",
    "is_ok_and",
    "is_err_and",
];

/// The readers whose result borrows from the receiver, and so would outlive a copy of it.
const BORROWERS: &[&str] = &[
    "value", "iter", "chars", "first", "last", "keys", "values", "front", "back", "as_str",
];

/// The notation's own questions to a queue or an array.
const SIZES: &[&str] = &["empty", "is_empty", "len"];

/// What a method of a shared value is called on.
enum Receiver {
    /// A place, and what must run before it is used.
    Place {
        before: TokenStream,
        place: TokenStream,
    },
    Copy(TokenStream),
}

impl Expander {
    pub fn method(&mut self, method: &Method) -> TokenStream {
        match &method.kind {
            MethodKind::Rust(passes) => {
                let call = self.rust_method(method, &method.args, *passes);
                if method.name == "collect" {
                    self.settled(call, method.name.span())
                } else {
                    call
                }
            }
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
        let position = self.loans.position();
        if !READERS.contains(&text.as_str()) {
            self.changed.extend(receiver.root().cloned());
        }
        let shared = self.shared_receiver(receiver, &text, args, passes);
        let is_computed = shared.is_none() && receiver.root().is_none();
        let computed = is_computed.then(|| self.place(receiver));
        self.loans.note_method(position, &text);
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
        match shared {
            Some(Receiver::Place { before, place }) => {
                return preceded(&before, quote!(#place #call), method.parens);
            }
            // Without a `mut`, no method can change the copy unnoticed.
            Some(Receiver::Copy(value)) => {
                return code!(span => (match (#value,) { (__copy,) => __copy #call }));
            }
            None => {}
        }
        let place = computed.unwrap_or_else(|| self.place(receiver));
        let is_queue = matches!(receiver.single_type(), Some(Type::Queue(_)));
        let is_array = receiver
            .declared
            .as_ref()
            .is_some_and(|declared| declared.dimensions > 0);
        let is_in = |names: &[&str]| names.contains(&text.as_str());
        let place = self.inspected(receiver, place, &text);
        if receiver.root().is_none() || (is_queue || is_array) && is_in(SIZES) {
            return quote!(#place #call);
        }
        if is_queue && is_in(&["push", "pop"]) {
            let before = self.look(receiver);
            let after = self.record(receiver, Use::Mutate);
            return code!(span => ({ #before }, #place #call, { #after }).1);
        }
        let mut before = self.inspect_captured(receiver, &place, &text);
        before.extend(self.touch(receiver, &place, Use::Receiver, &text));
        let is_unknown =
            receiver.is_undecided() && receiver.name().is_some_and(|name| name.origin.is_none());
        let peeks = is_unknown && is_in(READERS) && !is_in(BORROWERS);
        let receiver = if peeks { self.operand(receiver) } else { place };
        // A fix that rustc suggests for the value must come after its parentheses.
        preceded(&before, quote!(#receiver #call), method.parens)
    }

    /// Whether the receiver is declared with a type that the file gives a method of this name.
    fn value_has_method(&self, receiver: &Expr, name: &str) -> bool {
        let Some(Type::Rust(ty)) = receiver.single_type() else {
            return false;
        };
        let text = ty.to_string();
        let owner = text.split('<').next().unwrap_or_default().trim();
        self.file_says(|items| items.has_method(owner, name))
    }

    /// A shared variable or a part of one, as the method `name` needs it. `None` if the receiver is
    /// neither, or its type is to decide.
    fn shared_receiver(
        &mut self,
        receiver: &Expr,
        name: &str,
        args: &[Expr],
        passes: Passes,
    ) -> Option<Receiver> {
        let is_queue = matches!(receiver.element_type(), Some(Type::Queue(_)));
        let is_of_variable = match name {
            "set" | "update" | "get" if self.value_has_method(receiver, name) => false,
            "set" | "update" => args.len() == 1,
            "get" => args.is_empty(),
            "push" | "pop" => is_queue,
            _ => is_queue && SIZES.contains(&name),
        };
        let is_part = receiver.sharing == Sharing::InsideCell;
        let is_element =
            is_part && receiver.any(&|part| matches!(part.kind, ExprKind::Index { .. }));
        let consumes = CONSUMERS.contains(&name) || name.starts_with("into_");
        let only_looks = READERS.contains(&name) && !BORROWERS.contains(&name);
        let as_it_is = |place| Receiver::Place {
            before: TokenStream::new(),
            place,
        };
        Some(match receiver.sharing {
            Sharing::Plain | Sharing::Undecided => return None,
            Sharing::Field if is_of_variable => return None,
            Sharing::Cell if is_of_variable => as_it_is(self.place(receiver)),
            _ if consumes && !is_element && !passes.borrows_self => {
                Receiver::Copy(self.value(receiver))
            }
            // A loan would keep the struct from being moved or replaced.
            Sharing::Field if only_looks && !passes.borrows_self => as_it_is(self.loaded(receiver)),
            _ => {
                let (before, place) = self.lent(receiver);
                Receiver::Place { before, place }
            }
        })
    }
}
