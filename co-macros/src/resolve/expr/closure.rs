//! Closures inside a body.

use crate::ast::{self, ExprKind as Written};
use crate::resolve::Resolver;
use crate::resolve::tree::{Closure, ClosureBody, Role};

/// A closure that says one of these may run for long, and so gets a frame with folds of its own.
const LONG: &[&str] = &[
    "loop",
    "while",
    "for",
    "co",
    "co_values",
    "cobegin",
    "process",
    "program",
    "shared",
    "fork",
];

fn has_typed_params(closure: &ast::Closure) -> bool {
    let mut params = closure.params.iter();
    params.all(|param| param.ty.is_some() || param.pattern.names.is_empty())
}

impl Resolver {
    pub fn closure(&mut self, closure: &ast::Closure) -> Closure {
        let first_use = self.uses.len();
        let mentions = |word: &&str| closure.source.mentions(word);
        // A frame keeps the whole history if its parameters have no types.
        let is_long = LONG.iter().any(mentions) || mentions(&"atomic") && has_typed_params(closure);
        let resolved = if is_long {
            self.framed_closure(closure)
        } else {
            self.frameless_closure(closure)
        };
        Closure {
            uses: self.uses[first_use..].to_vec(),
            ..resolved
        }
    }

    fn frameless_closure(&mut self, closure: &ast::Closure) -> Closure {
        // It stays in the frame around it, but its jumps cannot reach that frame's targets.
        let loops = std::mem::take(&mut self.here().loops);
        let exit = self.here().exit.take();
        let attempt = self.here().attempt.take();
        let role = std::mem::replace(&mut self.here().role, Role::Closure);
        let resolved = self.scoped(|this| Closure {
            head: closure.head.clone(),
            params: this.rust_params(&closure.params),
            body: ClosureBody::Frameless(this.boxed(&closure.body)),
            uses: Vec::new(),
            source: closure.source.clone(),
        });
        self.here().loops = loops;
        self.here().exit = exit;
        self.here().attempt = attempt;
        self.here().role = role;
        resolved
    }

    fn framed_closure(&mut self, closure: &ast::Closure) -> Closure {
        let ast::Closure {
            head,
            params,
            body,
            source,
        } = closure;
        let block = match &body.kind {
            Written::Block { prefix, block } if prefix.is_empty() => block.clone(),
            _ => ast::Block::of_value(body.span, (**body).clone(), source.clone()),
        };
        let (resolved, _) = self.frame(Role::Closure, |this| Closure {
            head: head.clone(),
            params: this.rust_params(params),
            body: ClosureBody::Framed {
                block: this.block(&block),
                has_typed_params: has_typed_params(closure),
            },
            uses: Vec::new(),
            source: source.clone(),
        });
        resolved
    }
}
