//! The procedural macros of the `cobegin` crate, which documents them.
//!
//! Each call goes through three stages, which `entry` puts together:
//!
//! ```text
//! tokens --parse--> ast --resolve--> resolve::tree --expand--> Rust
//! ```
//!
//! For rust-analyzer, `editor` takes the place of the last two.

mod ast;
mod editor;
mod entry;
mod expand;
mod file;
mod manual;
mod parse;
mod resolve;
mod text;

use proc_macro::TokenStream;

/// Declares shared variables: `shared! { int x = 0; let name: T = value; }`.
///
/// Inside the other macros, a bare name reads or assigns the variable, and `&x` passes it.
#[proc_macro]
pub fn shared(input: TokenStream) -> TokenStream {
    entry::shared(input.into()).into()
}

/// Runs arms concurrently and waits for all: `co! { A || B }`, or `co! { [i in 0..n] BODY }`.
#[proc_macro]
pub fn co(input: TokenStream) -> TokenStream {
    entry::expression(input.into(), "co").into()
}

/// Like `co!`, with the arms' values: `co_values! { A || B }` gives a tuple, and
/// `co_values! { [i in 0..n] E }` a `Vec` in the order of the indices.
#[proc_macro]
pub fn co_values(input: TokenStream) -> TokenStream {
    entry::expression(input.into(), "co_values").into()
}

/// Starts named processes: `process!(Name[i in 1..=n] { BODY })`.
#[proc_macro]
pub fn process(input: TokenStream) -> TokenStream {
    entry::process(input.into()).into()
}

/// An atomic action: `atomic!(await COND => BODY)`, `atomic!(await COND)` or `atomic!(BODY)`.
///
/// `atomic!(await let PATTERN = VALUE => BODY)` waits until the pattern matches. A try that fails
/// changes no shared variable.
#[proc_macro]
pub fn atomic(input: TokenStream) -> TokenStream {
    entry::expression(input.into(), "atomic").into()
}

/// A whole listing in course notation. Its top-level declarations are shared.
#[proc_macro]
pub fn program(input: TokenStream) -> TokenStream {
    entry::expression(input.into(), "program").into()
}

/// Gives a function or method the same treatment as a macro's body.
#[proc_macro_attribute]
pub fn procedure(arguments: TokenStream, item: TokenStream) -> TokenStream {
    entry::procedure(arguments.into(), item.into()).into()
}

/// Makes `main` a program that reads the flags; `--help` lists them.
///
/// `#[cobegin::main(run_for = "1s")]` stops an endless program after that time.
#[proc_macro_attribute]
pub fn main(arguments: TokenStream, item: TokenStream) -> TokenStream {
    entry::main(arguments.into(), item.into()).into()
}

/// Makes a test that checks every history of the function's body.
///
/// It takes `fairness = strong`, `memory = tso`, `grain = statement`, `max_states = 1000000`,
/// `timeout = "30s"`, and `violates = "mutual-exclusion"` for a fault that must be found.
#[proc_macro_attribute]
pub fn test(arguments: TokenStream, item: TokenStream) -> TokenStream {
    entry::test(arguments.into(), item.into()).into()
}

/// Makes modules of cobegin's manual, for rustdoc.
#[doc(hidden)]
#[proc_macro]
pub fn manual(_: TokenStream) -> TokenStream {
    manual::modules().into()
}
