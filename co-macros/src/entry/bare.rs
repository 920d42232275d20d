//! Expands valid programs from tokens without text or lines, as another macro may give them.

use std::path::Path;

use proc_macro2::{Group, Span, TokenStream, TokenTree};

use crate::entry;

fn stripped(tokens: TokenStream) -> TokenStream {
    let strip = |token| {
        let mut token = match token {
            TokenTree::Group(group) => {
                Group::new(group.delimiter(), stripped(group.stream())).into()
            }
            token => token,
        };
        token.set_span(Span::call_site());
        token
    };
    tokens.into_iter().map(strip).collect()
}

/// Expands each of our macros and attributes among the tokens.
fn expand_all(tokens: TokenStream, expansions: &mut Vec<String>) {
    let tokens: Vec<TokenTree> = tokens.into_iter().collect();
    let is_body = |token: &TokenTree| token.to_string().starts_with('{');
    let mut rest = &tokens[..];
    while let [first, after @ ..] = rest {
        rest = after;
        let name = first.to_string().replace(' ', "");
        let expansion = match (first, after) {
            (TokenTree::Ident(_), [bang, TokenTree::Group(input), ..])
                if bang.to_string() == "!" =>
            {
                rest = &after[2..];
                match name.as_str() {
                    "program" | "co" | "co_values" | "atomic" => {
                        entry::expression(input.stream(), &name)
                    }
                    "process" => entry::process(input.stream()),
                    "shared" => entry::shared(input.stream()),
                    _ => continue,
                }
            }
            _ if name == "[procedure]" || name.starts_with("[cobegin::main") => {
                let item;
                (item, rest) = after.split_at(1 + after.iter().position(is_body).unwrap());
                let item = item.iter().cloned().collect();
                match name.as_str() {
                    "[procedure]" => entry::procedure(TokenStream::new(), item),
                    _ => entry::main(TokenStream::new(), item),
                }
            }
            (TokenTree::Group(group), _) => {
                expand_all(group.stream(), expansions);
                continue;
            }
            _ => continue,
        };
        expansions.push(expansion.to_string());
    }
}

fn expansions(text: &str) -> Vec<String> {
    let mut expansions = Vec::new();
    expand_all(stripped(text.parse().unwrap()), &mut expansions);
    expansions
}

fn require_full(text: &str) {
    let expansions = expansions(text);
    assert!(!expansions.is_empty());
    for code in expansions {
        assert!(
            !code.contains("compile_error") && !code.contains("core :: panic ! {"),
            "{text}\n{code}"
        );
    }
}

#[core::prelude::v1::test]
fn every_example_expands() {
    for file in Path::new(env!("CARGO_MANIFEST_DIR"))
        .join("../examples")
        .read_dir()
        .unwrap()
    {
        let path = file.unwrap().path();
        if path.extension().is_some_and(|extension| extension == "rs") {
            require_full(&std::fs::read_to_string(path).unwrap());
        }
    }
}

#[core::prelude::v1::test]
fn what_rests_on_line_ends_expands() {
    require_full("program! { int x \n int y \n co x = 1 //\n y = 2 oc \n x-- \n y++ }");
    require_full("program! { int x; process A { <await (x > 0)> x = 1; \n <x = 2> } }");
    require_full("fn f() { process!(A { skip }); let g = || process!(B { skip }); }");
}

#[core::prelude::v1::test]
fn a_compiler_gets_errors_and_never_a_sketch() {
    let valid = expansions("program! { int x; } shared! { int x; } #[procedure] fn f() { skip }");
    let wrong = expansions("program! { co x = } shared! { int x = ; } #[procedure] fn f() { x = }");
    assert_eq!((valid.len(), wrong.len()), (3, 3));
    assert!(valid.iter().all(|code| !code.contains("__editor")));
    assert!(wrong.iter().all(|code| code.contains("compile_error")));
}
