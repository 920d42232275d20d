//! Declarations. Each becomes a `let` with the type that the editor should show for its name.

use proc_macro2::{Ident, TokenStream};

use super::names::Kind;
use super::{Sketcher, any, any_from};
use crate::ast::{Decl, Dimension, Init, Param, Type};

impl Sketcher {
    /// A declaration in `shared!`. Plain Rust may use its name, so that has its true type.
    pub(super) fn shared(&mut self, decl: &Decl) -> TokenStream {
        if decl.constant {
            return self.local(decl);
        }
        let (before, value) = self.first_value(decl);
        let item = rust_type(&decl.ty);
        let rank = decl.dimensions.len();
        let (ty, value) = match (decl.ty.is_object(), rank) {
            (true, _) => (array_of(item, rank), any_from(value)),
            (false, 0) => (
                sketch!(::cobegin::Shared<#item>),
                sketch!(::cobegin::Shared::new(#value)),
            ),
            (false, _) => (
                array_of(sketch!(::cobegin::Shared<#item>), rank),
                any_from(value),
            ),
        };
        let kind = match kind(&decl.ty, rank) {
            Kind::Course => Kind::Undecided,
            kind => kind,
        };
        let declaration = self.declaration(&decl.name, kind, &sketch!(&#ty), &sketch!(&#value));
        sketch!(#before #declaration)
    }

    /// A declaration of the course, whether or not processes share it.
    pub(super) fn local(&mut self, decl: &Decl) -> TokenStream {
        let (before, value) = self.first_value(decl);
        let rank = decl.dimensions.len();
        let ty = array_of(rust_type(&decl.ty), rank);
        let declaration = self.declaration(&decl.name, kind(&decl.ty, rank), &ty, &value);
        sketch!(#before #declaration)
    }

    /// Only the name and the type of a declaration.
    pub(super) fn name_of(&mut self, decl: &Decl) -> TokenStream {
        let rank = decl.dimensions.len();
        let ty = array_of(rust_type(&decl.ty), rank);
        self.declaration(&decl.name, kind(&decl.ty, rank), &ty, &any())
    }

    /// Only the values in a declaration.
    pub(super) fn mention_of(&mut self, decl: &Decl) -> TokenStream {
        let (before, value) = self.first_value(decl);
        sketch!(#before #value;)
    }

    pub(super) fn param(&mut self, param: &Param) -> TokenStream {
        let ty = array_of(rust_type(&param.ty), param.dimensions);
        let kind = match kind(&param.ty, param.dimensions) {
            _ if param.takes_variable() => Kind::Undecided,
            kind => kind,
        };
        self.declaration(&param.name, kind, &ty, &any())
    }

    /// Declares a name of which Rust has no type, such as a monitor's.
    pub(super) fn foreign(&mut self, name: &Ident) -> TokenStream {
        self.declaration(name, Kind::Foreign, &sketch!(_), &any())
    }

    fn declaration(
        &mut self,
        name: &Ident,
        kind: Kind,
        ty: &TokenStream,
        value: &TokenStream,
    ) -> TokenStream {
        self.scope.declare(name, kind);
        sketch!(#[allow(non_snake_case)] let #name: #ty = #value;)
    }

    pub(super) fn bounds(&mut self, dimensions: &[Dimension]) -> TokenStream {
        self.mention(
            dimensions
                .iter()
                .flat_map(|it| it.first.iter().chain([&it.last])),
        )
    }

    /// What comes before a declaration, and its value, which a type of the course converts.
    fn first_value(&mut self, decl: &Decl) -> (TokenStream, TokenStream) {
        let bounds = self.bounds(&decl.dimensions);
        let value = match &decl.init {
            Init::None => any(),
            Init::Value(value) if decl.dimensions.is_empty() && !decl.ty.is_of_course() => {
                self.value(value)
            }
            Init::Value(value) => any_from(self.value(value)),
            Init::List(runs) => {
                let values = runs
                    .iter()
                    .flat_map(|run| run.counts.iter().chain([&run.value]));
                any_from(self.values(values))
            }
        };
        (bounds, value)
    }
}

fn kind(ty: &Type, rank: usize) -> Kind {
    match ty {
        _ if rank > 0 || ty.is_object() => Kind::Foreign,
        Type::Queue(_) => Kind::Foreign,
        Type::Double | Type::Text | Type::Tuple(_) => Kind::Converting,
        _ => Kind::Course,
    }
}

fn array_of(item: TokenStream, rank: usize) -> TokenStream {
    match rank {
        0 => item,
        _ => sketch!(::cobegin::Array<#item, #rank>),
    }
}

fn rust_type(ty: &Type) -> TokenStream {
    let message = |fields: &[Type]| {
        let fields = fields.iter().map(rust_type);
        sketch!((#(#fields),*))
    };
    match ty {
        Type::Int => sketch!(i64),
        Type::Bool => sketch!(bool),
        Type::Double => sketch!(f64),
        Type::Text => sketch!(::std::string::String),
        Type::Inferred | Type::Barrier => sketch!(_),
        Type::Rust(tokens) => tokens.clone(),
        Type::Tuple(parts) => {
            let parts = parts.iter().map(rust_type);
            sketch!((#(#parts,)*))
        }
        Type::Queue(item) => {
            let item = rust_type(item);
            sketch!(::cobegin::Queue<#item>)
        }
        Type::Semaphore { .. } => sketch!(::cobegin::Semaphore),
        Type::Condition => sketch!(::cobegin::Condition),
        Type::Channel(fields) | Type::Handle(fields) => {
            let message = message(fields);
            sketch!(::cobegin::Channel<#message>)
        }
        Type::Operation { fields, result } => {
            let (message, result) = (message(fields), result.as_deref().map(rust_type));
            sketch!(::cobegin::Operation<#message, (#result)>)
        }
    }
}
