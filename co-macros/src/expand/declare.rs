//! Declarations.

use proc_macro2::{Ident, Span, TokenStream};
use quote::{quote, quote_spanned};

use super::Expander;
use super::scope::{Kind, Local, Role};
use crate::ast::{Decl, Dimension, Expr, ExprKind, Init, Type, word};

#[derive(Clone, Copy, PartialEq)]
pub enum Storage {
    Local,
    Shared,
    /// In a monitor or a resource.
    Guarded,
}

impl Type {
    /// Whether it is a blocking construct's object, which is used through a reference.
    pub fn is_object(&self) -> bool {
        matches!(
            self,
            Type::Semaphore { .. }
                | Type::Condition
                | Type::Channel(_)
                | Type::Operation(..)
                | Type::Barrier
        )
    }

    /// Whether it holds only numbers and text.
    pub fn is_plain_data(&self) -> bool {
        match self {
            Type::Int | Type::Bool | Type::Double | Type::Text => true,
            Type::Queue(item) => item.is_plain_data(),
            _ => false,
        }
    }

    pub fn tokens(&self) -> TokenStream {
        match self {
            Type::Int => quote!(::core::primitive::i64),
            Type::Bool => quote!(::core::primitive::bool),
            Type::Double => quote!(::core::primitive::f64),
            Type::Text => quote!(::std::string::String),
            Type::Inferred => quote!(_),
            Type::Rust(tokens) => tokens.clone(),
            Type::Queue(item) => {
                let item = item.tokens();
                quote!(__co::Queue<#item>)
            }
            Type::Semaphore { .. } => quote!(__co::Semaphore),
            Type::Condition => quote!(__co::Condition),
            Type::Channel(fields) => {
                let message = bundle(fields.iter().map(Type::tokens).collect());
                quote!(__co::Channel<#message>)
            }
            Type::Operation(fields, result) => {
                let (message, result) = (
                    bundle(fields.iter().map(Type::tokens).collect()),
                    result.as_ref().map_or(quote!(()), |result| result.tokens()),
                );
                quote!(__co::Operation<#message, #result>)
            }
            Type::Barrier => quote!(__co::ReadyBarrier),
        }
    }
}

/// One field as itself, any other number as a tuple.
pub fn bundle(fields: Vec<TokenStream>) -> TokenStream {
    if let [only] = &fields[..] {
        only.clone()
    } else {
        quote!((#(#fields),*))
    }
}

/// The type of `var x = value`, where the value's first literal shows it.
fn literal_type(value: &Expr, constant: bool) -> Option<Type> {
    match &value.kind {
        ExprKind::Paren(inner) | ExprKind::Unary("-", inner) => literal_type(inner, constant),
        ExprKind::Verbatim(tokens) => match syn::parse2(tokens.clone()).ok()? {
            syn::Lit::Int(int) if int.suffix().is_empty() => Some(Type::Int),
            syn::Lit::Float(float) if float.suffix().is_empty() => Some(Type::Double),
            syn::Lit::Bool(_) => Some(Type::Bool),
            syn::Lit::Str(_) if !constant => Some(Type::Text),
            _ => None,
        },
        _ => None,
    }
}

impl Expander {
    pub(super) fn bounds(&mut self, Dimension { first, last, .. }: &Dimension) -> TokenStream {
        let (span, first, last) = (
            last.span,
            first.as_ref().map(|first| self.value(first)),
            self.value(last),
        );
        match first {
            Some(first) => quote_spanned!(span => __co::Bounds::between(#first, #last)),
            None => quote_spanned!(span => __co::Bounds::count(#last)),
        }
    }

    /// The code of a declaration, and the name that it binds. A shared variable or an object is
    /// a reference to the hidden local that [`owner`] names.
    pub(super) fn declaration(
        &mut self,
        decl: &Decl,
        storage: Storage,
    ) -> (TokenStream, Vec<(Ident, Kind)>) {
        let Decl {
            name,
            constant,
            dimensions,
            ..
        } = decl;
        let (span, text, rank) = (name.span(), word(name), dimensions.len());
        let ty = self.type_of(decl);
        if matches!(
            (&ty, self.kind(name)),
            (Type::Operation(..), Kind::Procedure(_))
        ) {
            return (TokenStream::new(), Vec::new());
        }
        if let Type::Condition = ty
            && storage != Storage::Guarded
        {
            self.error(
                span,
                "a condition variable belongs to a monitor; declare it inside `monitor M { ... }`, or use a `sem`",
            );
        }
        let is_plain = !ty.is_object() && (*constant || storage == Storage::Local);
        let (tokens, exposure) = (
            ty.tokens(),
            Ident::new(
                if storage == Storage::Guarded {
                    "Guarded"
                } else {
                    "Open"
                },
                span,
            ),
        );
        let make = |name: TokenStream, value: TokenStream| match &ty {
            _ if is_plain => value,
            Type::Semaphore {
                constructor,
                is_binary,
            } => {
                let constructor = Ident::new(constructor, span);
                if *is_binary {
                    quote_spanned!(span => <#tokens>::binary(#name, #value, <#tokens>::#constructor))
                } else {
                    quote_spanned!(span => <#tokens>::#constructor(#name, #value))
                }
            }
            Type::Barrier => {
                quote_spanned!(span => <#tokens>::new(#name, #value))
            }
            _ if ty.is_object() => quote_spanned!(span => <#tokens>::new(#name)),
            _ => {
                code!(span => __co::Shared::<#tokens>::declare(&#name, __co::Exposure::#exposure, #value))
            }
        };
        let value = if rank == 0 {
            let value = self.first_value(decl, &ty);
            if *constant {
                self.params.insert(text.clone());
            }
            make(
                quote!(#text),
                if *constant {
                    quote_spanned!(span => __co::param(#text, #value))
                } else {
                    value
                },
            )
        } else {
            let bounds: Vec<_> = dimensions
                .iter()
                .map(|dimension| self.bounds(dimension))
                .collect();
            let (fill, make) = (
                self.fill(decl, &ty),
                make(code!(span => __name), code!(span => __value)),
            );
            let (item, given) = (
                if is_plain { tokens.clone() } else { quote!(_) },
                if ty.is_object() {
                    quote!(_)
                } else {
                    tokens.clone()
                },
            );
            let make = code!(span => |__name, __value: #given| #make);
            quote_spanned!(span => __co::Array::<#item, #rank>::declare(#text, [#(#bounds),*], #fill, #make))
        };
        let allow =
            quote!(#[allow(non_snake_case, unused_mut, unused_variables, unused_assignments)]);
        if is_plain {
            let (mutable, annotation) = (
                (!constant).then(|| quote!(mut)),
                (rank == 0).then(|| quote!(: #tokens)),
            );
            let local = Local {
                mutable: !constant,
                wholly_plain: !matches!(ty, Type::Rust(_) | Type::Inferred),
                ty: Some((ty, rank)),
                ..Local::default()
            };
            return (
                code!(span => #allow let #mutable #name #annotation = #value;),
                vec![(name.clone(), Kind::Local(local))],
            );
        }
        let owner = owner(name);
        let in_program = self.frames.iter().all(|frame| {
            frame.loops.is_empty()
                && matches!(
                    frame.role,
                    Role::Main | Role::Function | Role::Listing | Role::Closure
                )
        });
        let outcome = (in_program && storage == Storage::Shared && !ty.is_object())
            .then(|| code!(span => let __outcome = __co::TopLevel::new(#text, #name);));
        let kind = if ty.is_object() {
            Kind::Object(ty, rank)
        } else {
            Kind::Shared(ty, rank)
        };
        if self.frames.len() == 1 && self.bare {
            self.bind(name, kind.clone());
        }
        (
            code!(span => #allow let #owner = #value; #allow let #name = &#owner; #outcome),
            vec![(name.clone(), kind)],
        )
    }

    fn type_of(&mut self, decl: &Decl) -> Type {
        let first = match &decl.init {
            Init::Value(value) => Some(value),
            Init::List(values) => values.first().map(|(_, value)| value),
            Init::None => None,
        };
        let is_negative = |value: &Expr| matches!(&value.kind, ExprKind::Unary("-", inner) if literal_type(inner, false).is_some());
        if let (Type::Semaphore { .. }, Some(value)) =
            (&decl.ty, first.filter(|value| is_negative(value)))
        {
            self.error(
                value.span,
                "a semaphore's value is never negative; start it at 0 or more",
            );
        }
        match (&decl.ty, first) {
            (Type::Inferred, None) => Type::Int,
            (Type::Inferred, Some(value)) => {
                literal_type(value, decl.constant).unwrap_or(Type::Inferred)
            }
            (ty, _) => ty.clone(),
        }
    }

    fn first_value(&mut self, decl: &Decl, ty: &Type) -> TokenStream {
        match (&decl.init, ty) {
            (Init::Value(value), Type::Condition | Type::Channel(_) | Type::Operation(..)) => {
                self.error(value.span, "this takes no initial value; it starts empty")
            }
            (Init::Value(value), _) => self.value_as(value, Some(ty)),
            (_, Type::Semaphore { .. }) => quote!(0),
            _ if ty.is_object() => quote!(()),
            _ => code!(decl.name.span() => ::core::default::Default::default()),
        }
    }

    fn fill(&mut self, decl: &Decl, ty: &Type) -> TokenStream {
        let span = decl.name.span();
        let Init::List(values) = &decl.init else {
            let value = self.first_value(decl, ty);
            return code!(span => __co::Fill::All(#value));
        };
        let runs = values.iter().map(|(counts, value)| {
            let (counts, value) = (self.values(counts), self.value_as(value, Some(ty)));
            code!(span => (1_i64 #(.saturating_mul(__co::Integer::int(#counts)))*, #value))
        });
        code!(span => __co::Fill::List(::std::vec![#(#runs),*]))
    }
}

/// The hidden local that owns a shared variable or an object.
pub fn owner(name: &Ident) -> Ident {
    Ident::new(&format!("__own_{}", word(name)), Span::mixed_site())
}
