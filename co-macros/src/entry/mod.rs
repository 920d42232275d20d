//! What each macro does with its input: it runs the three stages, and reports their errors.
//!
//! It may use every other folder. `calls` has the macros that are called with `!`, and `attributes`
//! those that stand on a function.

mod attributes;
#[cfg(test)]
mod bare;
mod calls;
#[cfg(test)]
mod fuzz;
mod options;

use proc_macro2::TokenStream;
use syn::Error;

pub use attributes::{main, procedure, test};
pub use calls::{expression, process, shared};

/// A hash of the tokens, which stays the same from release to release: FNV-1a without white space.
fn fingerprint(tokens: &TokenStream) -> u64 {
    let mut hash: u64 = 0xcbf2_9ce4_8422_2325;
    for byte in tokens.to_string().bytes() {
        if !byte.is_ascii_whitespace() {
            hash = (hash ^ u64::from(byte)).wrapping_mul(0x100_0000_01b3);
        }
    }
    hash
}

/// The errors, each as a macro call.
fn reported(error: &Error) -> Vec<TokenStream> {
    error
        .into_iter()
        .map(|error| error.to_compile_error())
        .collect()
}
