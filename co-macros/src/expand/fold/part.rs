//! The part of a local that a place names.

use proc_macro2::TokenStream;
use quote::quote;

use crate::resolve::tree::{Expr, ExprKind, Name};

/// A place that is rooted at a name, up to its first index.
#[derive(Clone)]
pub struct Part {
    pub name: Name,
    pub tokens: TokenStream,
    /// See the runtime's `Part::path`.
    pub path: String,
    pub is_indexed: bool,
}

impl Part {
    pub fn of(place: &Expr) -> Option<Part> {
        // What lies in a shared value is no part of a local.
        if place
            .base()
            .is_some_and(|base| base.is_variable() && !matches!(place.kind, ExprKind::Paren(_)))
        {
            return None;
        }
        let (base, member) = match &place.kind {
            ExprKind::Name(name) => {
                let ident = &name.ident;
                return Some(Part {
                    name: name.clone(),
                    tokens: quote!(#ident),
                    path: String::new(),
                    is_indexed: false,
                });
            }
            ExprKind::Paren(base) => return Part::of(base),
            ExprKind::Index { base, .. } => {
                return Some(Part {
                    is_indexed: true,
                    ..Part::of(base)?
                });
            }
            ExprKind::Field { base, member } => (base, Some(member)),
            ExprKind::Unary("*", base) => (base, None),
            _ => return None,
        };
        let mut part = Part::of(base)?;
        if part.is_indexed {
            return Some(part);
        }
        let tokens = &part.tokens;
        let fields = part.path.trim_end_matches('.');
        if let Some(member) = member {
            part.path = format!("{fields}{}:", member.to_string().replace(' ', ""));
            part.tokens = quote!(#tokens #member);
        } else {
            part.path = format!("{fields}.");
            part.tokens = code!(place.span => (*#tokens));
        }
        Some(part)
    }
}
