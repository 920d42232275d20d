//! Closures inside a body.

use proc_macro2::{Delimiter, TokenStream};
use quote::quote;

use crate::expand::Expander;
use crate::expand::fold::{Effect, Folds, NamedClosure, pin};
use crate::expand::tokens::{group, in_block};
use crate::resolve::tree::{Block, Closure, ClosureBody, Expr, Let, Role};

impl Expander {
    pub fn closure(&mut self, closure: &Closure) -> TokenStream {
        let (code, _) = self.closure_with_effects(closure);
        code
    }

    /// The closure of `let f = || ...`. Its marks and effects count where `f` is called.
    pub fn named_closure(&mut self, closure: &Closure, local: &Let) -> TokenStream {
        let signs = self.here().signs;
        let changed = self.changed.len();
        let (code, effects) = self.closure_with_effects(closure);
        let has_critical = self.here().signs.has_section_since(signs);
        self.here().signs = signs;
        if let [binding] = &local.bindings[..]
            && binding.kind.local().is_some()
            && local.is_complete
        {
            self.locals.add_closure(
                binding,
                NamedClosure {
                    effects,
                    has_critical,
                    changes: self.changed[changed..].to_vec(),
                },
            );
        }
        code
    }

    /// A closure, and the effects that the code which calls it must announce.
    fn closure_with_effects(&mut self, closure: &Closure) -> (TokenStream, Vec<Effect>) {
        self.heavy += 1;
        let head = &closure.head;
        for &name in &closure.uses {
            self.loans.note_use(name);
        }
        match &closure.body {
            ClosureBody::Framed {
                block,
                has_typed_params,
            } => {
                let body = self.framed_body(closure, block, *has_typed_params);
                (quote!(#head #body), Vec::new())
            }
            ClosureBody::Frameless(body) => {
                let frameless = self.frameless(|this| this.frameless_body(closure, body));
                let body = frameless.body;
                let code = in_block(&frameless.before, quote!(#head #body), closure.source.span);
                (code, frameless.effects)
            }
        }
    }

    fn frameless_body(&mut self, closure: &Closure, body: &Expr) -> TokenStream {
        let (_, mark) = self.mark();
        let (mut before, code) =
            self.apart_from_loans(|this| this.scoped(|this| this.owning(body, &mark)));
        if body.is_step() {
            before.extend(self.boundary(closure.source.span, &closure.source.text));
        }
        if before.is_empty() {
            code
        } else {
            code!(body.span => { #before #code })
        }
    }

    fn framed_body(
        &mut self,
        closure: &Closure,
        block: &Block,
        has_typed_params: bool,
    ) -> TokenStream {
        // The types of untyped parameters may be inferred only after the closure, too late for
        // tags.
        let folds = if has_typed_params {
            Folds::Own
        } else {
            Folds::None
        };
        let pin = (!has_typed_params).then(|| pin("a closure with untyped parameters", None));
        let expand = |this: &mut Self| {
            let (params, mark) = this.given(&closure.params);
            let body = this.statements(block, &mark);
            quote!(#pin #params #body)
        };
        let code = self.with_tags(|this| {
            let (code, outer) = this.frame(Role::Closure, |this| this.with_folds(folds, expand));
            this.adopt_inputs(&outer);
            code
        });
        group(Delimiter::Brace, block.span, code).into()
    }
}
