//! Rust's macros and closures inside a body.

use proc_macro2::TokenStream;
use quote::quote;

use super::fold::Use;
use super::scope::{Kind, Local, Role, only_reads, root};
use super::{Expander, group};
use crate::ast::{Block, Expr, ExprKind, Macro, MacroArg, Pattern, Source, Stmt, StmtKind, any_word};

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

impl Expander {
    pub(super) fn macro_call(&mut self, call: &Macro) -> TokenStream {
        let Macro { path, name, group: original, source, args } = call;
        let (span, name) = (source.span, name.as_str());
        let mut words = Vec::new();
        any_word(original.stream(), &mut |word| {
            words.extend(self.find(word).map(|index| self.bindings[index].name.clone()));
            false
        });
        let is_known = FORMATTERS.contains(&name) || name == "vec";
        let has_shared = words
            .iter()
            .any(|word| matches!(self.kind(word), Kind::Shared(..) | Kind::Procedure(_) | Kind::Monitor(_)));
        let Some(args) = args.as_ref().filter(|_| is_known || has_shared && name != "stringify") else {
            return self.foreign_macro(call, &words);
        };
        let expand = |this: &mut Self| -> TokenStream {
            args.iter().enumerate().map(|(index, arg)| this.macro_argument(name, index, arg)).collect()
        };
        let asserts = name.contains("assert") && args.iter().all(|arg| only_reads(&arg.value.expr));
        let mut inner = if asserts { self.unfolded(expand) } else { expand(self) };
        if let ("assert" | "debug_assert", [MacroArg { value, after, .. }]) = (name, &args[..]) {
            let (comma, message) =
                (after.is_empty().then(|| quote!(,)), format!("assertion failed: {}", value.source.text));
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
            "eprint" | "eprintln" => code!(span => __co::eprint(::core::format_args!(#format), #name == "eprintln")),
            _ if asserts => {
                let site = self.site(source);
                code!(span => { let __action = __co::Action::begin(__co::Kind::Assert, __co::Site::label(#site)); #call; })
            }
            _ => call,
        }
    }

    fn macro_argument(
        &mut self,
        name: &str,
        index: usize,
        MacroArg { before, value, after }: &MacroArg,
    ) -> TokenStream {
        let expr = &*value.expr;
        let value = if name.starts_with("write") && index == 0 {
            self.touch(expr, Use::Mutate, "");
            self.place(expr)
        } else if FORMATTERS.contains(&name) {
            self.operand(expr)
        } else {
            if name != "vec" && root(expr).is_some() {
                self.touch(expr, Use::Receiver, "");
            }
            self.value(expr)
        };
        quote!(#before #value #after)
    }

    /// A macro whose arguments stay as they are. It may do anything to the locals that it names.
    fn foreign_macro(&mut self, call: &Macro, words: &[proc_macro2::Ident]) -> TokenStream {
        let Macro { path, name, group, source, .. } = call;
        if !["stringify", "concat", "line", "file", "cfg", "env", "include_str", "dbg"].contains(&name.as_str()) {
            self.heavy += 1;
            self.calls_out = true;
            let may_change = |word: &proc_macro2::Ident| {
                matches!(
                    self.kind(word),
                    Kind::Undecided | Kind::Local(Local { mutable: true, .. } | Local { ty: None, .. })
                )
            };
            // A macro that is defined in the function can reach locals without naming them.
            if !self.closed || words.iter().any(may_change) || self.has_local_macros {
                self.pin(&format!("{name}!"), "");
            }
        }
        quote::quote_spanned!(source.span => #path! #group)
    }

    pub(super) fn closure(
        &mut self,
        head: &TokenStream,
        params: &[(Pattern, Option<TokenStream>)],
        body: &Expr,
        source: &Source,
    ) -> TokenStream {
        self.heavy += 1;
        let is_large = ["loop", "while", "for", "co", "cobegin", "process", "program", "shared", "atomic", "fork"]
            .iter()
            .any(|word| source.mentions(word));
        if !is_large {
            let outer = (
                std::mem::take(&mut self.here().loops),
                self.here().exit.take(),
                std::mem::replace(&mut self.here().role, Role::Closure),
            );
            let body = self.unfolded(|this| {
                this.scoped(|this| {
                    let (_, mark) = this.parameters(params, source.span);
                    this.owning(body, &mark)
                })
            });
            let frame = self.here();
            (frame.loops, frame.exit, frame.role) = outer;
            return quote!(#head #body);
        }
        let block = match &body.kind {
            ExprKind::Block(prefix, block) if prefix.is_empty() => block.clone(),
            _ => Block {
                span: body.span,
                stmts: vec![Stmt {
                    attrs: TokenStream::new(),
                    source: source.clone(),
                    kind: StmtKind::Expr(body.clone(), false),
                }],
            },
        };
        // The types of untyped parameters may be inferred only after the closure, too late for tags.
        let typed = params.iter().all(|(pattern, ty)| ty.is_some() || pattern.names.is_empty());
        let code = self.with_tags(|this| {
            this.frame(Role::Closure, |this| {
                (this.folding, this.bare) = (typed, !typed);
                let (params, mark) = this.parameters(params, source.span);
                let body = this.statements(&block, &mark);
                let pin = (!typed)
                    .then(|| code!(source.span => __f.fold(__co::Fold::Pin("a closure with untyped parameters", ""));));
                quote!(#pin #params #body)
            })
        });
        let body = group(proc_macro2::Delimiter::Brace, block.span, code);
        quote!(#head #body)
    }
}
