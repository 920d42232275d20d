//! What the checker is told of the file around a macro call.

use proc_macro2::{Span, TokenStream};
use quote::quote;

use crate::expand::tokens::option;
use crate::file::{File, Makeup, Variable};

/// The runtime's `File`, as seen from this line.
pub fn around(file: Option<&File>, line: usize) -> TokenStream {
    let span = Span::call_site();
    let Some(File { items, .. }) = file else {
        return code!(span => &__co::File::UNKNOWN);
    };
    let depth = items.depth_at(line);
    let other_files = &items.other_files;
    let makeups = items.makeups.iter().map(makeup);
    let variables = items.variables.iter().map(variable);
    let (compares_addresses, counts_clones) = (items.compares_addresses, items.counts_clones);
    code!(span => &__co::File {
        module: ::core::module_path!(), depth: #depth, other_files: &[#(#other_files),*],
        makeups: &[#(#makeups),*], variables: &[#(#variables),*],
        compares_addresses: #compares_addresses, counts_clones: #counts_clones,
    })
}

fn makeup(makeup: &Makeup) -> TokenStream {
    let Makeup {
        name,
        may_hide,
        foreign,
        is_unordered,
    } = makeup;
    let foreign = option(foreign.as_ref().map(|path| quote!(#path)));
    code!(Span::call_site() => __co::Makeup {
        name: #name, may_hide: #may_hide, foreign: #foreign, is_unordered: #is_unordered,
    })
}

fn variable(variable: &Variable) -> TokenStream {
    let (line, column) = (variable.line as u32, variable.column as u32);
    let name = &variable.name;
    code!(Span::call_site() => __co::Variable { line: #line, column: #column, name: #name })
}
