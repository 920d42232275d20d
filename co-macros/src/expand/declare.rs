//! Declarations. A shared variable or an object is a reference to a hidden local that owns it.

use proc_macro2::{Ident, Span, TokenStream};
use quote::{quote, quote_spanned};

use super::Expander;
use super::tokens::default_of;
use crate::ast::{Type, Waking, word};
use crate::resolve::tree::{Bounds, Decl, Init};

impl Expander {
    pub fn bounds(&mut self, bounds: &Bounds) -> TokenStream {
        let span = bounds.last.span;
        let first = bounds.first.as_ref().map(|first| self.value(first));
        let last = self.value(&bounds.last);
        match first {
            Some(first) => quote_spanned!(span => __co::Bounds::between(#first, #last)),
            None => quote_spanned!(span => __co::Bounds::count(#last)),
        }
    }

    pub fn declaration(&mut self, decl: &Decl) -> TokenStream {
        let name = &decl.binding.ident;
        let span = name.span();
        let is_array = !decl.bounds.is_empty();
        let value = self.with_own_loans(|this| {
            if is_array {
                this.array(decl)
            } else {
                this.single(decl)
            }
        });
        let allow =
            quote!(#[allow(non_snake_case, unused_mut, unused_variables, unused_assignments)]);
        if decl.is_local() {
            let ty = &decl.declared.ty;
            let mutable = (!decl.constant).then(|| quote!(mut));
            let annotation = (!is_array).then(|| quote!(: #ty));
            return code!(span => #allow let #mutable #name #annotation = #value;);
        }
        let owner = owner(name);
        let outcome = decl.is_outcome.then(|| outcome(name, span));
        code!(span => #allow let #owner = #value; #allow let #name = &#owner; #outcome)
    }

    fn single(&mut self, decl: &Decl) -> TokenStream {
        let name = &decl.binding.ident;
        let text = word(name);
        let mut value = self.first_value(decl);
        if decl.is_settable {
            value = quote_spanned!(name.span() => __co::param(#text, #value));
        }
        element(decl, &quote!(#text), value)
    }

    fn array(&mut self, decl: &Decl) -> TokenStream {
        let span = decl.binding.ident.span();
        let text = word(&decl.binding.ident);
        let ty = &decl.declared.ty;
        let rank = decl.bounds.len();
        let bounds: Vec<_> = decl
            .bounds
            .iter()
            .map(|bounds| self.bounds(bounds))
            .collect();
        let fill = self.fill(decl);
        let item = if decl.is_local() {
            quote!(#ty)
        } else {
            quote!(_)
        };
        let given = if ty.is_object() {
            quote!(_)
        } else {
            quote!(#ty)
        };
        let element = element(decl, &code!(span => __name), code!(span => __value));
        let make = code!(span => |__name, __value: #given| #element);
        quote_spanned!(span =>
            __co::Array::<#item, #rank>::declare(#text, [#(#bounds),*], #fill, #make)
        )
    }

    fn first_value(&mut self, decl: &Decl) -> TokenStream {
        match (&decl.init, &decl.declared.ty) {
            (Init::Value(value), ty) => self.value_as(value, Some(ty)),
            (_, Type::Semaphore { .. }) => quote!(0),
            (_, ty) if ty.is_object() => quote!(()),
            (_, ty) => default_of(ty, decl.binding.ident.span()),
        }
    }

    fn fill(&mut self, decl: &Decl) -> TokenStream {
        let span = decl.binding.ident.span();
        let Init::List(values) = &decl.init else {
            let value = self.first_value(decl);
            return code!(span => __co::Fill::All(#value));
        };
        let runs = values.iter().map(|repeated| {
            let counts = self.values(&repeated.counts);
            let value = self.value_as(&repeated.value, Some(&decl.declared.ty));
            code!(span => (1_i64 #(.saturating_mul(__co::Integer::int(#counts)))*, #value))
        });
        code!(span => __co::Fill::List(::std::vec![#(#runs),*]))
    }
}

/// Makes the variable, or one element of the array, from its name in reports and its first value.
fn element(decl: &Decl, name: &TokenStream, value: TokenStream) -> TokenStream {
    let span = decl.binding.ident.span();
    let ty = &decl.declared.ty;
    match ty {
        _ if decl.is_local() => value,
        Type::Semaphore { waking, is_binary } => {
            let make = match waking {
                Waking::Weak => quote_spanned!(span => <#ty>::new),
                Waking::HandOff => quote_spanned!(span => <#ty>::handoff),
                Waking::Fifo => quote_spanned!(span => <#ty>::fifo),
            };
            if *is_binary {
                quote_spanned!(span => <#ty>::binary(#name, #value, #make))
            } else {
                quote_spanned!(span => #make(#name, #value))
            }
        }
        Type::Barrier => quote_spanned!(span => <#ty>::new(#name, #value)),
        _ if ty.is_object() => quote_spanned!(span => <#ty>::new(#name)),
        _ => {
            let exposure = Ident::new(if decl.is_guarded { "Guarded" } else { "Open" }, span);
            code!(span => __co::Shared::<#ty>::declare(&#name, __co::Exposure::#exposure, #value))
        }
    }
}

/// Makes a variable's value at the end of the block a part of the program's outcome.
pub fn outcome(name: &Ident, span: Span) -> TokenStream {
    let text = word(name);
    code!(span => let __outcome = __co::TopLevel::new(#text, #name);)
}

/// The hidden local that owns a shared variable or an object.
pub fn owner(name: &Ident) -> Ident {
    Ident::new(&format!("__own_{}", word(name)), Span::mixed_site())
}
