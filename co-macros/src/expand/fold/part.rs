//! The part of a local that a place names.

use proc_macro2::{Ident, TokenStream};
use quote::quote;

use crate::ast::{Expr, ExprKind};

/// A place that is rooted at a name, up to its first index.
#[derive(Clone)]
pub struct Part {
    pub name: Ident,
    pub tokens: TokenStream,
    /// See the runtime's `Part::path`.
    pub path: String,
    pub is_indexed: bool,
}

impl Part {
    pub fn of(place: &Expr) -> Option<Part> {
        let (base, member) = match &place.kind {
            ExprKind::Name(name) => {
                return Some(Part {
                    name: name.clone(),
                    tokens: quote!(#name),
                    path: String::new(),
                    is_indexed: false,
                });
            }
            ExprKind::Paren(base) => return Part::of(base),
            ExprKind::Index(base, ..) => {
                return Some(Part {
                    is_indexed: true,
                    ..Part::of(base)?
                });
            }
            ExprKind::Field(base, member) => (base, Some(member)),
            ExprKind::Unary("*", base) => (base, None),
            _ => return None,
        };
        let mut part = Part::of(base)?;
        if !part.is_indexed {
            let tokens = &part.tokens;
            let fields = part.path.trim_end_matches('.');
            (part.tokens, part.path) = match member {
                Some(member) => (
                    quote!(#tokens #member),
                    format!("{fields}{}:", member.to_string().replace(' ', "")),
                ),
                None => (code!(place.span => (*#tokens)), format!("{fields}.")),
            };
        }
        Some(part)
    }
}
