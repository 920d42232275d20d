//! Rust's macros inside a body.

use proc_macro2::{Ident, Span, TokenStream, TokenTree};
use quote::quote;

use crate::ast::{Macro, MacroArg, any_word, word};
use crate::expand::declare::bundle;
use crate::expand::fold::Use;
use crate::expand::scope::{Kind, only_reads, root};
use crate::expand::{Expander, group};
use crate::file::File;
use crate::text::is_word_char;

/// Macros that only look at their arguments.
const FORMATTERS: &[&str] = &[
    "print",
    "println",
    "eprint",
    "eprintln",
    "format",
    "format_args",
    "write",
    "writeln",
    "panic",
    "unreachable",
    "todo",
    "unimplemented",
    "assert",
    "assert_eq",
    "assert_ne",
    "debug_assert",
    "debug_assert_eq",
    "debug_assert_ne",
    "matches",
];

/// Macros that take their arguments by value.
const TAKERS: &[&str] = &["vec", "dbg"];

/// Macros of the compiler that evaluate nothing.
const CONSTANTS: &[&str] = &[
    "stringify",
    "concat",
    "line",
    "file",
    "cfg",
    "env",
    "include_str",
];

/// Whether the call is of the macro that `std` has under its name, whose meaning is known.
fn is_standard(call: &Macro) -> bool {
    let path = call.path.to_string().replace(' ', "");
    let module = path
        .trim_start_matches("::")
        .strip_suffix(&call.name)
        .unwrap_or_default();
    match module {
        "" => File::of(call.source.span).is_none_or(|file| !file.defines_macro(&call.name)),
        _ => ["std::", "core::", "alloc::"].contains(&module),
    }
}

/// Whether the macro is ours, or one of `std` that neither jumps nor declares anything.
pub(in crate::expand) fn is_harmless(name: &Ident) -> bool {
    const OURS: &[&str] = &["program", "co", "process", "shared", "atomic"];
    let text = word(name);
    [FORMATTERS, TAKERS, CONSTANTS, OURS]
        .iter()
        .any(|names| names.contains(&text.as_str()))
        && File::of(name.span()).is_none_or(|file| !file.defines_macro(&text))
}

/// The words of the tokens, and those inside their string literals, which a format may capture.
pub fn words_of(tokens: TokenStream, words: &mut Vec<String>) {
    for token in tokens {
        match token {
            TokenTree::Ident(ident) => words.push(word(&ident)),
            TokenTree::Group(group) => words_of(group.stream(), words),
            TokenTree::Literal(literal) => {
                let text = literal.to_string();
                let fields = text
                    .split('{')
                    .skip(1)
                    .map(|field| field.split('}').next().unwrap_or_default());
                words.extend(
                    fields
                        .flat_map(|field| field.split(|c| !is_word_char(c)))
                        .map(str::to_owned),
                );
            }
            TokenTree::Punct(_) => {}
        }
    }
}

/// Whether the pattern of a `matches!` has a guard that does more than compare.
fn has_active_guard(pattern: &TokenStream) -> bool {
    let guard: TokenStream = pattern
        .clone()
        .into_iter()
        .skip_while(|token| token.to_string() != "if")
        .collect();
    guard
        .into_iter()
        .any(|token| matches!(token, TokenTree::Group(_)))
}

impl Expander {
    /// Mentions the names in sight that occur in tokens which stay as they are, and returns them.
    pub fn mention_words(&mut self, tokens: TokenStream) -> Vec<Ident> {
        let mut words = Vec::new();
        words_of(tokens, &mut words);
        let names: Vec<Ident> = words
            .iter()
            .filter_map(|word| Some(self.bindings[self.find(word)?].name.clone()))
            .collect();
        names.iter().for_each(|name| self.mention(name));
        if !self.closed {
            // A name that is not in sight may be one that this frame has changed.
            for name in words
                .iter()
                .filter_map(|word| syn::parse_str::<Ident>(word).ok())
            {
                self.mention(&name);
            }
        }
        names
    }

    pub fn macro_call(&mut self, call: &Macro) -> TokenStream {
        let Macro {
            path,
            name,
            group: original,
            source,
            args,
        } = call;
        let (span, name) = (source.span, name.as_str());
        let words = self.mention_words(original.stream());
        let is_known = FORMATTERS.contains(&name) || TAKERS.contains(&name);
        let is_constant = CONSTANTS.contains(&name);
        let is_plain = !(name == "matches" && has_active_guard(&original.stream()))
            && (args.is_some() || is_constant);
        if !((is_known || is_constant) && is_plain && is_standard(call)) {
            self.pin_foreign(name, &words);
        }
        let has_shared = any_word(original.stream(), &mut |word| {
            let kind = self.find(word).map(|index| &self.bindings[index].kind);
            matches!(
                kind,
                Some(Kind::Shared(..) | Kind::Procedure(_) | Kind::Monitor(_))
            )
        });
        let Some(args) = args
            .as_ref()
            .filter(|_| is_known || has_shared && name != "stringify")
        else {
            return quote::quote_spanned!(span => #path! #original);
        };
        if name == "dbg" && !args.is_empty() && is_standard(call) {
            return self.debug(args, span);
        }
        let expand = |this: &mut Self| -> TokenStream {
            args.iter()
                .enumerate()
                .map(|(index, arg)| this.macro_argument(name, index, arg))
                .collect()
        };
        let asserts = name.contains("assert") && args.iter().all(|arg| only_reads(&arg.value.expr));
        let mut inner = if asserts {
            self.unfolded(expand)
        } else {
            expand(self)
        };
        if let ("assert" | "debug_assert", [MacroArg { value, after, .. }]) = (name, &args[..]) {
            let (comma, message) = (
                after.is_empty().then(|| quote!(,)),
                format!("assertion failed: {}", value.source.text),
            );
            inner.extend(quote!(#comma "{}", #message));
        }
        let delimited = group(original.delimiter(), original.span(), inner.clone());
        let call = quote::quote_spanned!(span => #path! #delimited);
        let format = if args.is_empty() { quote!("") } else { inner };
        match name {
            "print" | "println" => {
                let newline = name == "println";
                code!(span => __co::print(::core::format_args!(#format), #newline))
            }
            "eprint" | "eprintln" => {
                code!(span => __co::eprint(::core::format_args!(#format), #name == "eprintln"))
            }
            _ if asserts => {
                let site = self.site(source);
                code!(span => { let __action = __co::Action::begin(__co::Kind::Assert, __co::Site::label(#site)); #call; })
            }
            _ => call,
        }
    }

    /// `dbg!`, which must show the user's text and not its expansion.
    fn debug(&mut self, args: &[MacroArg], span: Span) -> TokenStream {
        let show = |MacroArg { value, .. }: &MacroArg| {
            let (text, value) = (&value.source.text, self.value(&value.expr));
            quote::quote_spanned!(span => __co::dbg(#text, #value))
        };
        bundle(args.iter().map(show).collect())
    }

    fn macro_argument(
        &mut self,
        name: &str,
        index: usize,
        MacroArg {
            before,
            value,
            after,
        }: &MacroArg,
    ) -> TokenStream {
        let expr = &*value.expr;
        let value = if name.starts_with("write") && index == 0 {
            self.touch_early(expr, Use::Mutate, "");
            self.place(expr)
        } else if FORMATTERS.contains(&name) {
            self.operand(expr)
        } else {
            // A macro that is not known may use a local as a place. It has pinned, so none is announced.
            if TAKERS.contains(&name) || root(expr).is_none() {
                self.value(expr)
            } else {
                self.bare(|this| this.value(expr))
            }
        };
        quote!(#before #value #after)
    }

    /// A macro that is not known may do anything to the locals that it names.
    fn pin_foreign(&mut self, name: &str, words: &[Ident]) {
        self.heavy += 1;
        self.calls_out = true;
        self.has_foreign_macros = true;
        self.note_mark();
        let may_change = |word: &Ident| match self.kind(word) {
            Kind::Local(local) => local.mutable || !local.is_plain_data(),
            kind => matches!(kind, Kind::Undecided),
        };
        // A macro that is defined in the function can reach locals without naming them.
        if !self.closed || words.iter().any(may_change) || self.has_local_macros {
            self.pin(&format!("{name}!"), None);
        }
    }
}
