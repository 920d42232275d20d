//! `fork`.

use proc_macro2::{Span, TokenStream};
use quote::{quote, quote_spanned};

use crate::expand::Expander;
use crate::expand::fold::shown;
use crate::resolve::tree::{Fork, Handed, Kind, Role};

impl Expander {
    /// Opens a place to fork, whose processes are joined at the end of the current block.
    pub fn open_forks(&mut self, span: Span) -> TokenStream {
        let (declaration, scope) = self.lending_scope(span);
        let name = self.fresh("forks");
        self.here().forks = Some(name.clone());
        code!(span => #declaration let #name = __co::Forks::__within(&#scope);)
    }

    pub fn fork(&mut self, fork: &Fork) -> TokenStream {
        let span = fork.source.span;
        let forks = self.here().forks.clone();
        let mut before = TokenStream::new();
        for Handed { name, value } in &fork.handed {
            let is_object = value
                .root()
                .is_some_and(|name| matches!(name.kind, Kind::Object(_)));
            let text = shown(value);
            let value = if is_object {
                self.reference(value)
            } else {
                self.value(value)
            };
            before.extend(code!(span => let #name = __co::Owned(__co::handed(#value, #text));));
        }
        let (code, outer) = self.frame(Role::Forked, |this| {
            let (take, mark) = this.mark();
            let body = this.process_body(&fork.body, &mark);
            quote!(#take #body)
        });
        before.extend(self.adopt(outer));
        let taken = fork.handed.iter().map(|handed| &handed.name);
        let body = code!(span => || { #(let #taken = #taken.into_inner();)* #code });
        let name = &fork.name;
        let start = quote_spanned!(span => #forks.fork(#name, #body));
        code!(Span::call_site() => ({ #before #start }))
    }
}
