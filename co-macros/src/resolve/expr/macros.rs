//! Rust's macros inside a body: which are known, and which names they can reach.

use proc_macro2::{Ident, TokenStream, TokenTree};

use crate::ast::{self, any_word, word};
use crate::resolve::Resolver;
use crate::resolve::tree::{ArgRole, Kind, Macro, MacroArg, Name, Reach};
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

impl Resolver {
    pub fn macro_call(&mut self, call: &ast::Macro) -> Macro {
        let name = call.name.as_str();
        let channel = self.find(name).filter(|binding| match &binding.kind {
            Kind::Object(declared) => matches!(declared.ty, ast::Type::Channel(_)),
            _ => false,
        });
        if let Some(channel) = channel.map(|binding| binding.ident.clone())
            && !self.may_be_macro(&channel)
        {
            let message = format!("`!` gives to a process; to a channel write `send {name}(x)`");
            self.error(call.source.span, message);
        }
        let mentions = self.mentions(call.group.stream());
        mentions.iter().for_each(|name| self.note_use(name));
        let is_known = FORMATTERS.contains(&name) || TAKERS.contains(&name);
        let is_understood = is_known && call.args.is_some() || CONSTANTS.contains(&name);
        let has_active_guard = name == "matches" && has_active_guard(call.group.stream());
        let reach = if is_understood && !has_active_guard && self.is_standard(call) {
            Reach::Known
        } else {
            self.calls_out = true;
            self.has_foreign_macros = true;
            self.foreign_reach(&mentions)
        };
        let needs_expanding = is_known || name != "stringify" && self.names_shared(call);
        let args = call.args.as_ref().filter(|_| needs_expanding);
        let args = args.map(|args| self.macro_arguments(name, args));
        let only_reads = |args: &Vec<MacroArg>| args.iter().all(|arg| arg.value.only_reads());
        self.warn_of_macro(call);
        Macro {
            is_one_action: name.contains("assert") && args.as_ref().is_some_and(only_reads),
            path: call.path.clone(),
            name: call.name.clone(),
            group: call.group.clone(),
            source: call.source.clone(),
            mentions,
            reach,
            is_debug: name == "dbg" && self.is_standard(call),
            args,
        }
    }

    /// The names in tokens that may stay as they are.
    fn mentions(&self, tokens: TokenStream) -> Vec<Name> {
        let words = words_of(tokens);
        let in_sight = words.iter().filter_map(|word| self.find(word));
        let mut names: Vec<Name> = in_sight
            .map(|binding| self.look_up(&binding.ident))
            .collect();
        if !self.sees_all_locals {
            // A name that is not in sight may be one that this frame has changed.
            let idents = words
                .iter()
                .filter_map(|word| syn::parse_str::<Ident>(word).ok());
            names.extend(idents.map(|ident| self.look_up(&ident)));
        }
        names
    }

    /// Whether the call is of the macro that `std` has under its name, whose meaning is known.
    fn is_standard(&mut self, call: &ast::Macro) -> bool {
        let path = call.path.to_string().replace(' ', "");
        let module = path
            .trim_start_matches("::")
            .strip_suffix(&call.name)
            .unwrap_or_default();
        if module.is_empty() {
            let file = self.files.of(call.source.span);
            file.is_none_or(|file| !file.defines_macro(&call.name))
        } else {
            ["std::", "core::", "alloc::"].contains(&module)
        }
    }

    /// Whether the macro is ours, or one of `std` that neither jumps nor declares anything.
    pub fn is_harmless(&mut self, name: &Ident) -> bool {
        let text = word(name);
        let lists = [FORMATTERS, TAKERS, CONSTANTS, ast::OUR_MACROS];
        lists.iter().any(|names| names.contains(&text.as_str()))
            && self
                .files
                .of(name.span())
                .is_none_or(|file| !file.defines_macro(&text))
    }

    /// Whether a macro of this name may exist. One from elsewhere is taken to be in lower case.
    pub fn may_be_macro(&mut self, name: &Ident) -> bool {
        let text = word(name);
        let is_defined = self
            .files
            .of(name.span())
            .is_some_and(|file| file.defines_macro(&text));
        let may_be_imported =
            text.starts_with(char::is_lowercase) && !self.is_unknown_outside(name);
        is_defined || may_be_imported || self.is_harmless(name)
    }

    /// A macro that is not known may do anything to the locals that it names.
    fn foreign_reach(&self, mentions: &[Name]) -> Reach {
        let may_change = |name: &Name| match &name.kind {
            Kind::Local(local) => local.mutable || !local.is_plain_data(),
            kind => matches!(kind, Kind::Undecided),
        };
        // A macro that is defined in the function can reach locals without naming them.
        if !self.sees_all_locals || self.has_local_macros || mentions.iter().any(may_change) {
            Reach::Locals
        } else {
            Reach::NoLocals
        }
    }

    /// Whether it names something that plain Rust cannot use as it is written.
    fn names_shared(&self, call: &ast::Macro) -> bool {
        any_word(call.group.stream(), &mut |word| {
            let kind = self.find(word).map(|binding| &binding.kind);
            matches!(
                kind,
                Some(Kind::Shared(_) | Kind::Procedure(_) | Kind::Monitor(_))
            )
        })
    }

    fn macro_arguments(&mut self, name: &str, args: &[ast::MacroArg]) -> Vec<MacroArg> {
        let mut resolved = Vec::new();
        for (index, arg) in args.iter().enumerate() {
            let role = if name.starts_with("write") && index == 0 {
                ArgRole::Destination
            } else if FORMATTERS.contains(&name) {
                ArgRole::LookedAt
            } else if TAKERS.contains(&name) {
                ArgRole::Taken
            } else if self
                .file
                .as_ref()
                .is_some_and(|file| file.macro_may_change(name))
            {
                ArgRole::Place
            } else {
                ArgRole::Unknown
            };
            resolved.push(MacroArg {
                before: arg.before.clone(),
                value: self.expr(&arg.value.expr),
                text: arg.value.source.text.clone(),
                after: arg.after.clone(),
                role,
            });
        }
        resolved
    }
}

/// The words of the tokens, and those inside their string literals, which a format may capture.
pub fn words_of(tokens: TokenStream) -> Vec<String> {
    let mut words = Vec::new();
    for token in tokens {
        match token {
            TokenTree::Ident(ident) => words.push(word(&ident)),
            TokenTree::Group(group) => words.extend(words_of(group.stream())),
            TokenTree::Literal(literal) => {
                for after_brace in literal.to_string().split('{').skip(1) {
                    let field = after_brace.split('}').next().unwrap_or_default();
                    words.extend(field.split(|c| !is_word_char(c)).map(str::to_owned));
                }
            }
            TokenTree::Punct(_) => {}
        }
    }
    words
}

/// Whether the pattern of a `matches!` has a guard that does more than compare.
fn has_active_guard(args: TokenStream) -> bool {
    let mut guard = args
        .into_iter()
        .skip_while(|token| token.to_string() != "if");
    guard.any(|token| matches!(token, TokenTree::Group(_)))
}
