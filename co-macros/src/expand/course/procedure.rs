//! Procedures. Each is a closure behind a handle, which exists from the top of its block.
//!
//! The closure takes the parameters that are copied in, and returns its result followed by those
//! that are copied out. In a monitor it also takes the proof of being inside, and the index.

use proc_macro2::{Ident, Span, TokenStream};
use quote::{quote, quote_spanned};

use crate::ast::Param;
use crate::expand::Expander;
use crate::expand::tokens::{default_of, hidden, result_type};
use crate::resolve::tree::{Expr, ExprKind, Procedure, Role, Served, Signature};

/// How a call from outside gets into a monitor.
pub struct Entering {
    pub statement: TokenStream,
    /// The two hidden arguments, each with its comma.
    pub arguments: TokenStream,
}

impl Signature {
    fn handle(&self) -> Ident {
        hidden("procedure", self.number)
    }

    fn inputs(&self) -> impl Iterator<Item = &Param> {
        self.params.iter().filter(|param| param.copies_in())
    }

    fn outputs(&self) -> impl Iterator<Item = &Param> {
        self.params.iter().filter(|param| param.copies_out())
    }

    fn input_types(&self) -> Vec<TokenStream> {
        let mut types = Vec::new();
        if self.in_monitor {
            types.extend([quote!(&__co::Inside<'_>), quote!(i64)]);
        }
        types.extend(self.inputs().map(param_type));
        types
    }

    fn output_type(&self) -> TokenStream {
        let result = result_type(self.result.as_ref());
        let outputs = self.outputs().map(param_type);
        quote!((#result, #(#outputs),*))
    }

    /// Declares the handle.
    pub(in crate::expand) fn declaration(&self) -> TokenStream {
        let handle = self.handle();
        let inputs = self.input_types();
        let output = self.output_type();
        code!(self.name.span() =>
            let #handle = __co::Procedure::<
                dyn ::core::ops::Fn(#(#inputs),*) -> #output + ::core::marker::Sync + '_
            >::declare();
        )
    }
}

impl Expander {
    pub fn define_all(&mut self, procedures: &[Procedure]) -> TokenStream {
        procedures
            .iter()
            .map(|procedure| self.define(procedure))
            .collect()
    }

    fn define(&mut self, procedure: &Procedure) -> TokenStream {
        let signature = &procedure.signature;
        let span = signature.name.span();
        let (code, outer) = self.frame(Role::Procedure, |this| {
            let instance = procedure.instance.as_ref();
            let instance = instance.map(|instance| instance.open(&procedure.params));
            let (params, mark) = this.given(&procedure.params);
            let body = this.statements(&procedure.body, &mark);
            quote!(#instance #params #body)
        });
        self.capture(&outer);
        let mut names = Vec::new();
        if signature.in_monitor {
            names.extend([code!(span => __inside), code!(span => __index)]);
        }
        names.extend(
            signature
                .inputs()
                .map(|Param { name, .. }| quote!(mut #name)),
        );
        let unset = signature.params.iter().filter(|param| !param.copies_in());
        let unset = unset.map(|param| {
            let name = &param.name;
            let ty = param_type(param);
            let first = default_of(&param.ty, Span::mixed_site().located_at(span));
            code!(span => let mut #name: #ty = #first;)
        });
        let types = signature.input_types();
        let returns = signature.output_type();
        let outputs = signature.outputs().map(|param| &param.name);
        let handle = signature.handle();
        let body = self.fresh("body");
        let label = Served::Procedure.label();
        code!(span =>
            #[allow(
                unused_mut, unused_labels, unused_variables, unused_assignments, unreachable_code,
                non_snake_case
            )]
            let #body = |#(#names: #types),*| -> #returns {
                #(#unset)*
                let __result = #label: { #code };
                (__result, #(#outputs),*)
            };
            #handle.define(&#body);
        )
    }

    pub fn procedure_call(
        &mut self,
        signature: &Signature,
        entering: Option<Entering>,
        span: Span,
        args: &[Expr],
    ) -> TokenStream {
        self.heavy += 1;
        self.note_mark();
        if signature.has_critical {
            self.note_critical();
        }
        let mut before = TokenStream::new();
        let mut after = TokenStream::new();
        let mut inputs = Vec::new();
        let mut outputs = Vec::new();
        for (param, arg) in signature.params.iter().zip(args) {
            let name = self.fresh("argument");
            if param.copies_in() {
                let ty = param_type(param);
                let value = self.procedure_argument(param, arg);
                before.extend(code!(arg.span => let #name: #ty = #value;));
                inputs.push(name.clone());
            }
            if param.copies_out() {
                let assign = self.assign_from(arg, &name);
                after.extend(quote!(#assign;));
                outputs.push(name);
            }
        }
        let enter = entering.as_ref().map(|entering| &entering.statement);
        let hidden = match &entering {
            Some(entering) => entering.arguments.clone(),
            None if signature.in_monitor => code!(span => __inside, __index,),
            None => TokenStream::new(),
        };
        let handle = signature.handle();
        let body = quote_spanned!(span => #handle.body());
        code!(span => ({
            #before
            let (__result, #(#outputs),*) = { #enter #body(#hidden #(#inputs),*) };
            #after
            __result
        }))
    }

    fn procedure_argument(&mut self, param: &Param, arg: &Expr) -> TokenStream {
        let is_borrowed =
            param.dimensions > 0 || param.ty.is_object() || param.takes_variable() && arg.is_cell();
        match &arg.kind {
            ExprKind::Name(_) | ExprKind::Index { .. } if is_borrowed => self.reference(arg),
            _ => self.value_as(arg, Some(&param.ty)),
        }
    }
}

/// An array or an object is passed by reference.
fn param_type(param: &Param) -> TokenStream {
    let ty = &param.ty;
    match (param.dimensions, ty.is_object()) {
        (0, false) => quote!(#ty),
        (0, true) => quote!(&#ty),
        (rank, true) => quote!(&__co::Array<#ty, #rank>),
        (rank, false) => quote!(&__co::Array<__co::Shared<#ty>, #rank>),
    }
}
