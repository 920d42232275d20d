//! Rust's macros inside a body.

use proc_macro2::{Span, TokenStream};
use quote::{quote, quote_spanned};

use crate::expand::Expander;
use crate::expand::fold::{Folds, Use};
use crate::expand::tokens::{bundle, group};
use crate::resolve::tree::{ArgRole, Macro, MacroArg, Reach};

impl Expander {
    pub fn macro_call(&mut self, call: &Macro) -> TokenStream {
        for name in &call.mentions {
            self.mention(name);
        }
        if call.reach != Reach::Known {
            self.heavy += 1;
            self.note_mark();
        }
        if call.reach == Reach::Locals {
            self.pin(&format!("{}!", call.name), None);
        }
        let span = call.source.span;
        match &call.args {
            Some(args) if call.is_debug && !args.is_empty() => self.debug(args, span),
            Some(args) => self.with_expanded_arguments(call, args),
            None => {
                let Macro { path, group, .. } = call;
                quote_spanned!(span => #path! #group)
            }
        }
    }

    fn with_expanded_arguments(&mut self, call: &Macro, args: &[MacroArg]) -> TokenStream {
        let name = call.name.as_str();
        let span = call.source.span;
        let expand = |this: &mut Self| args.iter().map(|arg| this.macro_argument(arg)).collect();
        let mut inner: TokenStream = if call.is_one_action {
            self.unfolded(expand)
        } else {
            expand(self)
        };
        if let ("assert" | "debug_assert", [only]) = (name, args) {
            // Without a message of its own it would show the expansion.
            let comma = only.after.is_empty().then(|| quote!(,));
            let message = format!("assertion failed: {}", only.text);
            inner.extend(quote!(#comma "{}", #message));
        }
        let format = if args.is_empty() {
            quote!("")
        } else {
            inner.clone()
        };
        let newline = name.ends_with("ln");
        let path = &call.path;
        let delimited = group(call.group.delimiter(), call.group.span(), inner);
        let code = quote_spanned!(span => #path! #delimited);
        match name {
            "print" | "println" => {
                code!(span => __co::print(::core::format_args!(#format), #newline))
            }
            "eprint" | "eprintln" => {
                code!(span => __co::eprint(::core::format_args!(#format), #newline))
            }
            _ if call.is_one_action => {
                let begin = self.begin_assertion(&call.source);
                code!(span => { #begin #code; })
            }
            _ => code,
        }
    }

    /// `dbg!`, which must show the user's text and not its expansion.
    fn debug(&mut self, args: &[MacroArg], span: Span) -> TokenStream {
        let mut shown = Vec::new();
        for MacroArg { text, value, .. } in args {
            let value = self.value(value);
            shown.push(quote_spanned!(span => __co::dbg(#text, #value)));
        }
        bundle(&shown)
    }

    fn macro_argument(&mut self, arg: &MacroArg) -> TokenStream {
        let MacroArg {
            before,
            value,
            after,
            ..
        } = arg;
        let value = match arg.role {
            ArgRole::Destination if self.can_be_lent(value) => {
                let borrow = self.lent_mutably(value);
                code!(value.span => (*#borrow))
            }
            ArgRole::Place if value.sharing.is_shared() => self.lent_at_each_use(value),
            ArgRole::Destination => {
                self.touch_early(value, Use::Mutate, "");
                self.place(value)
            }
            ArgRole::LookedAt => self.operand(value),
            // The macro may use a local as a place. It has pinned, so no use is announced.
            ArgRole::Place | ArgRole::Unknown if value.is_place() => {
                self.with_folds(Folds::None, |this| this.as_written(value))
            }
            ArgRole::Taken | ArgRole::Place | ArgRole::Unknown => self.value(value),
        };
        quote!(#before #value #after)
    }
}
