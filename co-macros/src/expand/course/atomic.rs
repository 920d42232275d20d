//! Atomic actions and awaits.

use proc_macro2::{Ident, TokenStream};

use crate::ast::Source;
use crate::expand::Expander;
use crate::resolve::tree::{Block, Expr, ExprKind};

impl Expander {
    pub fn atomic(
        &mut self,
        source: &Source,
        condition: Option<&Expr>,
        body: &Block,
        mark: &Ident,
    ) -> TokenStream {
        let span = source.span;
        let site = self.site(source);
        let action = self.fresh("action");
        self.heavy += 1;
        let wait = condition.map(|condition| {
            let test = self.condition(condition);
            let hint = equality_hint(condition);
            code!(span =>
                while __co::not(#test) { #hint if !#action.wait() { break; } }
                #action.pass();
            )
        });
        let body = self.block(body, mark);
        let kind = Ident::new(if wait.is_some() { "Await" } else { "Atomic" }, span);
        code!(span => {
            #[allow(unused_mut)]
            let mut #action = __co::Action::begin(__co::Kind::#kind, __co::Site::label(#site));
            #wait
            #body
        })
    }
}

/// For `await x == i`, tells the runtime the one value that is worth a wake-up.
fn equality_hint(condition: &Expr) -> Option<TokenStream> {
    let ExprKind::Binary(left, op, right) = &condition.unparenthesised().kind else {
        return None;
    };
    if op.text != "==" {
        return None;
    }
    let one = &left.name()?.ident;
    let other = &right.name()?.ident;
    Some(code!(op.span =>
        __co::Equality(&#one, &#other).announce();
        __co::Equality(&#other, &#one).announce();
    ))
}
