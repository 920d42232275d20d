//! The macros that stand on a function.

use proc_macro2::{Delimiter, Group, Ident, Span, TokenStream, TokenTree};
use quote::{ToTokens, quote, quote_spanned};
use syn::{Error, Result};

use super::options::{self, Known};
use super::{fingerprint, reported};
use crate::ast::{OUR_MACROS, Pattern, RustParam};
use crate::editor;
use crate::expand::{self, Excerpt};
use crate::parse::Parser;
use crate::resolve::tree::Body;
use crate::resolve::{self, Around, Resolved};

/// Expands `#[procedure]`.
pub fn procedure(arguments: TokenStream, item: TokenStream) -> TokenStream {
    attribute(item, "procedure", &TokenStream::new(), |function| {
        options::read(arguments, &[])?;
        let params = function.params();
        let resolved = function.resolve(Around::Procedure(&params))?;
        let head = &function.head;
        let body = function.expand(&resolved);
        Ok(quote!(#head #body))
    })
}

/// Expands `#[cobegin::main]`.
pub fn main(arguments: TokenStream, item: TokenStream) -> TokenStream {
    attribute(item, "cobegin::main", &TokenStream::new(), |function| {
        function.program(arguments, options::OF_MAIN, &quote!(main))
    })
}

/// Expands `#[cobegin::test]`.
pub fn test(arguments: TokenStream, item: TokenStream) -> TokenStream {
    attribute(
        item,
        "cobegin::test",
        &quote!(#[::core::prelude::v1::test]),
        |function| function.program(arguments, options::OF_TEST, &quote!(test)),
    )
}

/// Expands an attribute, and puts `marker` on the function. After an error the function keeps its
/// signature, so that nothing cascades.
fn attribute(
    item: TokenStream,
    name: &str,
    marker: &TokenStream,
    expand: impl FnOnce(&Function) -> Result<TokenStream>,
) -> TokenStream {
    let function = match Function::of(item.clone(), name) {
        Ok(function) => function,
        Err(_) if editor::is_calling() => return item,
        Err(error) => return error.to_compile_error().into_iter().chain(item).collect(),
    };
    let head = &function.head;
    if editor::is_calling() {
        let body = editor::body(&function.body, &function.params());
        return quote!(#marker #head #body);
    }
    let expanded = expand(&function).map(|code| quote!(#marker #code));
    expanded.unwrap_or_else(|error| {
        let errors = reported(&error);
        let named = our_macros(function.body.stream());
        quote!(#[allow(unused)] #head { #(#named!(@seen);)* #(#errors)* ::core::unreachable!() })
    })
}

/// A function, split before its body.
struct Function {
    head: TokenStream,
    signature: syn::Signature,
    body: Group,
}

impl Function {
    fn of(item: TokenStream, attribute: &str) -> Result<Function> {
        let mut tokens: Vec<TokenTree> = item.into_iter().collect();
        let misplaced = || {
            let message =
                format!("`#[{attribute}]` belongs on a function with a body; put it on each `fn`");
            Error::new(Span::call_site(), message)
        };
        let Some(TokenTree::Group(mut body)) = tokens.pop() else {
            return Err(misplaced());
        };
        // A body that a `macro_rules!` has matched comes in invisible delimiters.
        while body.delimiter() == Delimiter::None
            && let Some(TokenTree::Group(inner)) = body.stream().into_iter().next()
        {
            body = inner;
        }
        let head: TokenStream = tokens.into_iter().collect();
        let function = syn::parse2::<syn::ItemFn>(quote!(#head {}));
        let signature = function.map_err(|_| misplaced())?.sig;
        if signature.asyncness.is_some() || signature.constness.is_some() {
            let message =
                format!("`#[{attribute}]` needs an ordinary function; remove `async` or `const`");
            return Err(Error::new(signature.ident.span(), message));
        }
        Ok(Function {
            head,
            signature,
            body,
        })
    }

    fn params(&self) -> Vec<RustParam> {
        self.signature.inputs.iter().map(param).collect()
    }

    /// Parses and resolves the body.
    fn resolve(&self, around: Around<'_>) -> Result<Resolved<Body>> {
        let span = self.body.span();
        let mut parser = Parser::new(self.body.stream(), span)?;
        if let Around::Procedure(params) = around {
            for name in params.iter().flat_map(|param| &param.pattern.names) {
                parser.declare(&name.ident);
            }
        }
        let block = parser.whole(|parser| parser.statements(span))?;
        resolve::body(&block, around, span)
    }

    fn expand(&self, resolved: &Resolved<Body>) -> TokenStream {
        let excerpt = Excerpt {
            span: self.body.span(),
            fingerprint: fingerprint(&self.body.stream()),
            function: Some(&self.signature.ident),
        };
        expand::body(resolved, &excerpt)
    }

    /// The function as a whole program, which the library's function `run` is given.
    fn program(
        &self,
        arguments: TokenStream,
        known: &[Known],
        run: &TokenStream,
    ) -> Result<TokenStream> {
        let options = options::read(arguments, known)?;
        let Function {
            head,
            signature,
            body,
        } = self;
        if !signature.inputs.is_empty() || signature.generics.lt_token.is_some() {
            let message = "a program takes no parameters; read them with `param(\"n\", 4)` or \
                `const n = 4;`";
            return Err(Error::new(signature.ident.span(), message));
        }
        let output = &signature.output;
        let has_result = !matches!(output, syn::ReturnType::Default);
        let resolved = self.resolve(Around::Main { has_result })?;
        let code = self.expand(&resolved);
        let settable = resolved.tree().settable.iter();
        let all_known = !resolved.tree().calls_out;
        Ok(
            quote_spanned!(Span::mixed_site().located_at(body.span()) => #head {
                let program = || #output #code;
                let about = ::cobegin::__private::About {
                    options: &[#(#options),*],
                    params: &[#(#settable),*],
                    all_params_known: #all_known
                };
                ::cobegin::__private::#run(&about, &program)
            }),
        )
    }
}

fn param(input: &syn::FnArg) -> RustParam {
    let receiver = match input {
        syn::FnArg::Receiver(receiver) => receiver,
        syn::FnArg::Typed(typed) => {
            return RustParam {
                pattern: Pattern::of(&typed.pat, false),
                ty: Some(typed.ty.to_token_stream()),
            };
        }
    };
    let text = receiver.to_token_stream().to_string();
    let is_mutable = text.contains("mut");
    let mut pattern = Pattern::name(&Ident::new("self", receiver.self_token.span));
    let mut ty = None;
    if !text.starts_with('&') {
        pattern.names[0].is_mutable = is_mutable;
    } else if is_mutable {
        ty = Some(quote!(&mut Self));
    } else {
        ty = Some(quote!(&Self));
    }
    RustParam { pattern, ty }
}

/// The bare names of our macros that are called in the tokens.
fn our_macros(tokens: TokenStream) -> Vec<Ident> {
    let tokens: Vec<TokenTree> = tokens.into_iter().collect();
    let is = |token: Option<&TokenTree>, text| token.is_some_and(|token| token.to_string() == text);
    let mut names = Vec::new();
    for (at, token) in tokens.iter().enumerate() {
        let is_bare_call = is(tokens.get(at + 1), "!") && !is(tokens[..at].last(), ":");
        match token {
            TokenTree::Group(group) => names.extend(our_macros(group.stream())),
            TokenTree::Ident(name)
                if is_bare_call && OUR_MACROS.iter().any(|ours| name == ours) =>
            {
                names.push(name.clone());
            }
            _ => {}
        }
    }
    names
}
