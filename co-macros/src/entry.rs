//! What each macro does with its input.

use proc_macro2::{Delimiter, Ident, Span, TokenStream, TokenTree};
use quote::{ToTokens, quote, quote_spanned};
use syn::{Error, Result};

use crate::ast::{Block, Expr, ExprKind, Pattern, Source, Stmt, StmtKind};
use crate::expand::{Entry, Expander};
use crate::file::File;
use crate::parse::Parser;
use crate::text::is_bare;

/// A hash of the tokens, which stays the same from release to release: FNV-1a without white space.
fn fingerprint(tokens: &TokenStream) -> u64 {
    let text = tokens.to_string();
    text.bytes()
        .filter(|byte| !byte.is_ascii_whitespace())
        .fold(0xcbf2_9ce4_8422_2325, |hash, byte| {
            (hash ^ u64::from(byte)).wrapping_mul(0x100_0000_01b3)
        })
}

/// Whether this is the call that only marks the macro's name as used.
fn is_seen(input: &TokenStream) -> bool {
    matches!(input.clone().into_iter().next(), Some(TokenTree::Punct(punct)) if punct.as_char() == '@')
        && input.to_string().replace(' ', "") == "@seen"
}

/// Expands a macro in a plain function, whose contents `parse` reads as one statement.
fn standalone(
    input: TokenStream,
    name: &str,
    parse: impl FnOnce(&mut Parser, Source) -> Result<StmtKind>,
) -> Result<TokenStream> {
    let span = Span::call_site();
    let source = Source {
        span,
        text: format!("{name}!"),
        tokens: input.clone().into_iter().collect(),
    };
    let kind = Parser::new(input.clone(), span)?.whole(|parser| parse(parser, source.clone()))?;
    let body = Block {
        span,
        stmts: vec![Stmt {
            attrs: TokenStream::new(),
            source,
            kind,
        }],
    };
    let mut expander = Expander::new(false);
    let code = expander.root(
        &body,
        Entry {
            span,
            fingerprint: fingerprint(&input),
            is_main: false,
            has_result: false,
            procedure: None,
            params: &[],
        },
    );
    expander.finish(span).map(|()| code)
}

/// The errors, each as a macro call. An editor shows a macro neither lines nor comments, so there
/// an error may be false. It is left to the compiler, and the editor gets code that fits any type.
fn reported(error: &Error, input: &TokenStream) -> Vec<TokenStream> {
    if is_bare(input) {
        let message = error.to_string();
        return vec![quote!(::core::panic! { "{}", #message })];
    }
    error
        .into_iter()
        .map(|error| error.to_compile_error())
        .collect()
}

/// The errors as one expression that fits any type.
fn failure(error: &Error, input: &TokenStream) -> TokenStream {
    let errors = reported(error, input);
    quote!({ #(#errors)* })
}

/// Expands `co!`, `atomic!` or `program!`.
pub fn expression(input: TokenStream, name: &str) -> TokenStream {
    if is_seen(&input) {
        return TokenStream::new();
    }
    let parse = |parser: &mut Parser, source: Source| {
        let span = source.span;
        let kind = match name {
            "co" => parser.co_macro(source)?,
            "atomic" => parser.atomic_macro(None)?,
            _ => ExprKind::Program(parser.statements(span)?),
        };
        Ok(StmtKind::Expr(Expr { span, kind }, false))
    };
    standalone(input.clone(), name, parse).unwrap_or_else(|error| failure(&error, &input))
}

pub fn process(input: TokenStream) -> TokenStream {
    if is_seen(&input) {
        return TokenStream::new();
    }
    let span = Span::call_site();
    let code = standalone(input.clone(), "process", |parser, _| parser.process_macro())
        .unwrap_or_else(|error| failure(&error, &input));
    match File::of(span).and_then(|file| file.has_earlier_process(span)) {
        Some(false) => code,
        Some(true) => failure(
            &Error::new(
                span,
                "this `process!` would start only after the one before it has ended; put both in one call, `process!(A { ... } B { ... })`, or mark the function `#[procedure]`",
            ),
            &input,
        ),
        None if is_bare(&input) => code,
        // Without the source text, a second call in the block defines this name a second time.
        None => quote! {
            #[allow(non_camel_case_types, dead_code)]
            struct two_process_calls_in_one_block_would_run_in_turn_so_put_both_families_in_one_call;
            #code
        },
    }
}

pub fn shared(input: TokenStream) -> TokenStream {
    if is_seen(&input) {
        return TokenStream::new();
    }
    let (span, mut names) = (Span::call_site(), Vec::new());
    let expanded = Parser::new(input.clone(), span).and_then(|mut parser| {
        let parsed = parser.whole(Parser::shared_macro);
        names = parser.declared();
        let StmtKind::Declare(decls, _) = parsed? else {
            unreachable!("`shared!` holds declarations")
        };
        let mut expander = Expander::new(false);
        let code = expander.bare_declarations(&decls);
        expander.finish(span).map(|()| code)
    });
    expanded.unwrap_or_else(|error| {
        // Binding the names to the error keeps their later uses quiet.
        let names = input.clone().into_iter().filter(|token| {
            names.contains(&token.to_string())
                && syn::parse2::<Ident>(token.to_token_stream()).is_ok()
        });
        let mut names: Vec<TokenTree> = names.collect();
        names.sort_by_key(TokenTree::to_string);
        names.dedup_by_key(|name| name.to_string());
        let mut errors = reported(&error, &input).into_iter();
        let first = errors.next();
        quote!(#(#errors)* let (#(#names,)*) = #first;)
    })
}

/// A function, split before its body.
struct Function {
    head: TokenStream,
    signature: syn::Signature,
    body: proc_macro2::Group,
}

impl Function {
    fn of(item: TokenStream, attribute: &str) -> Result<Function> {
        let mut tokens: Vec<TokenTree> = item.into_iter().collect();
        let misplaced = || {
            Error::new(
                Span::call_site(),
                format!("`#[{attribute}]` belongs on a function with a body; put it on each `fn`"),
            )
        };
        let Some(TokenTree::Group(mut body)) = tokens.pop() else {
            return Err(misplaced());
        };
        while let (Delimiter::None, Some(TokenTree::Group(inner))) =
            (body.delimiter(), body.stream().into_iter().next())
        {
            body = inner;
        }
        let head: TokenStream = tokens.into_iter().collect();
        let signature = syn::parse2::<syn::ItemFn>(quote!(#head {}))
            .map_err(|_| misplaced())?
            .sig;
        if signature.asyncness.is_some() || signature.constness.is_some() {
            return Err(Error::new(
                signature.ident.span(),
                format!("`#[{attribute}]` needs an ordinary function; remove `async` or `const`"),
            ));
        }
        Ok(Function {
            head,
            signature,
            body,
        })
    }

    fn params(&self) -> Vec<(Pattern, Option<TokenStream>)> {
        let param = |input: &syn::FnArg| match input {
            syn::FnArg::Typed(typed) => (
                Pattern::of(&typed.pat, false),
                Some(typed.ty.to_token_stream()),
            ),
            syn::FnArg::Receiver(receiver) => {
                let text = receiver.to_token_stream().to_string();
                let mut pattern = Pattern::name(&Ident::new("self", receiver.self_token.span));
                let ty = match (text.starts_with('&'), text.contains("mut")) {
                    (true, true) => Some(quote!(&mut Self)),
                    (true, false) => Some(quote!(&Self)),
                    (false, is_mutable) => {
                        pattern.names[0].1 = is_mutable;
                        None
                    }
                };
                (pattern, ty)
            }
        };
        self.signature.inputs.iter().map(param).collect()
    }

    /// The instrumented body, and the expander that knows its parameters.
    fn expand(&self, is_main: bool) -> Result<(TokenStream, TokenStream)> {
        let (tokens, span, params) = (self.body.stream(), self.body.span(), self.params());
        let mut parser = Parser::new(tokens.clone(), span)?;
        params
            .iter()
            .flat_map(|(pattern, _)| &pattern.names)
            .for_each(|(name, _)| parser.declare(name));
        let body = parser.whole(|parser| parser.statements(span))?;
        let mut expander = Expander::new(true);
        let has_result = !matches!(self.signature.output, syn::ReturnType::Default);
        let procedure = Some(self.signature.ident.to_string());
        let code = expander.root(
            &body,
            Entry {
                span,
                fingerprint: fingerprint(&tokens),
                is_main,
                has_result,
                procedure,
                params: &params,
            },
        );
        let (names, all_known) = (expander.params.clone().into_iter(), !expander.calls_out);
        expander.finish(span)?;
        Ok((
            code,
            quote!(params: &[#(#names),*], all_params_known: #all_known),
        ))
    }
}

/// The bare names of our macros that are called in the tokens.
fn our_macros(tokens: TokenStream) -> Vec<Ident> {
    let tokens: Vec<TokenTree> = tokens.into_iter().collect();
    let is = |at: Option<usize>, text: &str| {
        at.and_then(|at| tokens.get(at))
            .is_some_and(|token| token.to_string() == text)
    };
    let named = |(at, token): (usize, &TokenTree)| match token {
        TokenTree::Group(group) => our_macros(group.stream()),
        TokenTree::Ident(name) if is(Some(at + 1), "!") && !is(at.checked_sub(1), ":") => {
            Vec::from_iter(
                ["program", "co", "process", "shared", "atomic"]
                    .iter()
                    .any(|ours| name == ours)
                    .then(|| name.clone()),
            )
        }
        _ => Vec::new(),
    };
    tokens.iter().enumerate().flat_map(named).collect()
}

/// Expands an attribute. After an error the function keeps its signature, so that nothing cascades.
fn attribute(
    item: TokenStream,
    name: &str,
    expand: impl FnOnce(&Function) -> Result<TokenStream>,
) -> TokenStream {
    let function = match Function::of(item.clone(), name) {
        Ok(function) => function,
        Err(error) => return error.to_compile_error().into_iter().chain(item).collect(),
    };
    expand(&function).unwrap_or_else(|error| {
        let (head, errors) = (&function.head, reported(&error, &function.body.stream()));
        let named = our_macros(function.body.stream());
        quote!(#[allow(unused)] #head { #(#named!(@seen);)* #(#errors)* ::core::unreachable!() })
    })
}

pub fn procedure(arguments: TokenStream, item: TokenStream) -> TokenStream {
    attribute(item, "procedure", |function| {
        options(arguments, &[])?;
        let (head, (body, _)) = (&function.head, function.expand(false)?);
        Ok(quote!(#head #body))
    })
}

/// The `name = value` pairs of an attribute, each value as text.
fn options(arguments: TokenStream, known: &[&str]) -> Result<Vec<(Ident, String, Span)>> {
    let tokens: Vec<TokenTree> = arguments.into_iter().collect();
    let pair = |pair: &[TokenTree]| match pair {
        [TokenTree::Ident(name), TokenTree::Punct(equals), value @ ..]
            if equals.as_char() == '='
                && !value.is_empty()
                && known.contains(&name.to_string().as_str()) =>
        {
            Ok((
                name.clone(),
                value
                    .iter()
                    .map(TokenTree::to_string)
                    .collect::<String>()
                    .trim_matches('"')
                    .to_owned(),
                value[0].span(),
            ))
        }
        _ if known.is_empty() => Err(Error::new(
            pair[0].span(),
            "this attribute takes no options; remove them",
        )),
        _ => Err(Error::new(
            pair[0].span(),
            format!(
                "unknown option; write `name = value` with one of: {}",
                known.join(", ")
            ),
        )),
    };
    tokens
        .split(|token| token.to_string() == ",")
        .filter(|pair| !pair.is_empty())
        .map(pair)
        .collect()
}

const PROPERTIES: &[&str] = &[
    "assertions",
    "invariants",
    "no-deadlock",
    "termination",
    "mutual-exclusion",
    "no-deadlock-or-livelock",
    "no-unnecessary-delay",
    "eventual-entry",
    "bounded-waiting",
    "leads-to",
];

/// Expands `#[cobegin::main]` or `#[cobegin::test]`.
pub fn program(arguments: TokenStream, item: TokenStream, is_test: bool) -> TokenStream {
    attribute(
        item,
        if is_test {
            "cobegin::test"
        } else {
            "cobegin::main"
        },
        |function| {
            let known: &[&str] = if is_test {
                &[
                    "fairness",
                    "memory",
                    "grain",
                    "entry",
                    "spurious",
                    "violates",
                    "max_states",
                    "timeout",
                ]
            } else {
                &["run_for"]
            };
            let mut pairs = Vec::new();
            for (name, value, span) in options(arguments, known)? {
                let choices: &[&str] = match name.to_string().as_str() {
                    "fairness" => &["none", "unconditional", "weak", "strong"],
                    "memory" => &["sc", "tso", "pso", "wo", "rc"],
                    "grain" => &["fine", "statement"],
                    "entry" => &["fifo", "any"],
                    "spurious" => &["true", "false"],
                    "violates" => PROPERTIES,
                    _ => &[],
                };
                if !choices.is_empty() && !choices.contains(&value.as_str()) {
                    return Err(Error::new(
                        span,
                        format!(
                            "`{name}` cannot be `{value}`; choose one of: {}",
                            choices.join(", ")
                        ),
                    ));
                }
                let name = name.to_string();
                pairs.push(quote!((#name, #value)));
            }
            let Function {
                head,
                signature,
                body,
            } = function;
            if !signature.inputs.is_empty() || signature.generics.lt_token.is_some() {
                return Err(Error::new(
                    signature.ident.span(),
                    "a program takes no parameters; read them with `param(\"n\", 4)` or `const n = 4;`",
                ));
            }
            let ((code, params), output) = (function.expand(true)?, &signature.output);
            let (test, run) = if is_test {
                (Some(quote!(#[::core::prelude::v1::test])), quote!(test))
            } else {
                (None, quote!(main))
            };
            Ok(
                quote_spanned!(Span::mixed_site().located_at(body.span()) => #test #head {
                    let program = || #output #code;
                    let about = ::cobegin::__private::About { options: &[#(#pairs),*], #params };
                    ::cobegin::__private::#run(&about, &program)
                }),
            )
        },
    )
}
