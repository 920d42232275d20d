//! The `name = value` pairs of an attribute. The library reads each value as it reads a flag's.

use proc_macro2::{TokenStream, TokenTree};
use quote::quote;
use syn::{Error, Result};

/// An option that an attribute takes.
pub struct Known {
    name: &'static str,
    /// Its values, or none if the library judges them.
    choices: &'static [&'static str],
}

const fn option(name: &'static str, choices: &'static [&'static str]) -> Known {
    Known { name, choices }
}

pub const OF_MAIN: &[Known] = &[option("run_for", &[])];

pub const OF_TEST: &[Known] = &[
    option("fairness", &["none", "unconditional", "weak", "strong"]),
    option("memory", &["sc", "tso", "pso", "wo", "rc"]),
    option("grain", &["fine", "statement"]),
    option("reduce", &["auto", "on", "off"]),
    option("entry", &["fifo", "any"]),
    option("spurious", &["true", "false"]),
    option("violates", PROPERTIES),
    option("claim", &[]),
    option("max_states", &[]),
    option("timeout", &[]),
];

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
    "claim",
];

/// Each option as a pair of strings.
pub fn read(arguments: TokenStream, known: &[Known]) -> Result<Vec<TokenStream>> {
    let tokens: Vec<TokenTree> = arguments.into_iter().collect();
    let pairs = tokens.split(|token| token.to_string() == ",");
    pairs
        .filter(|pair| !pair.is_empty())
        .map(|pair| read_pair(pair, known))
        .collect()
}

fn read_pair(pair: &[TokenTree], known: &[Known]) -> Result<TokenStream> {
    let [name, equals, first, ..] = pair else {
        return Err(unknown(&pair[0], known));
    };
    let found = known.iter().find(|known| name.to_string() == known.name);
    let Some(Known { name, choices }) = found.filter(|_| equals.to_string() == "=") else {
        return Err(unknown(name, known));
    };
    let written: TokenStream = pair[2..].iter().cloned().collect();
    let value = &match syn::parse2::<syn::LitStr>(written) {
        Ok(text) => text.value(),
        Err(_) => pair[2..].iter().map(TokenTree::to_string).collect(),
    }[..];
    if !choices.is_empty() && !choices.contains(&value) {
        let choices = choices.join(", ");
        let message = format!("`{name}` cannot be `{value}`; choose one of: {choices}");
        return Err(Error::new(first.span(), message));
    }
    Ok(quote!((#name, #value)))
}

fn unknown(name: &TokenTree, known: &[Known]) -> Error {
    if known.is_empty() {
        return Error::new(name.span(), "this attribute takes no options; remove them");
    }
    let names = Vec::from_iter(known.iter().map(|known| known.name)).join(", ");
    let message = format!("unknown option; write `name = value` with one of: {names}");
    Error::new(name.span(), message)
}
