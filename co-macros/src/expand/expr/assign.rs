//! Assignments. One to a shared variable takes its steps left to right; any other is Rust's.

use proc_macro2::{Ident, TokenStream};
use quote::{quote, quote_spanned};

use crate::ast::{Expr, ExprKind, Operator, Type};
use crate::expand::Expander;
use crate::expand::expr::unparenthesised;
use crate::expand::fold::Use;
use crate::expand::scope::{Kind, Local, any, only_reads, root};

impl Expander {
    pub fn assignment(&mut self, target: &Expr, op: Operator, value: &Expr) -> TokenStream {
        self.forbid_in_condition(op.span);
        let (target, span) = (unparenthesised(target), target.span);
        if let ExprKind::Tuple(parts) | ExprKind::Array(parts) = &target.kind
            && op.text == "="
            && !parts
                .iter()
                .any(|part| matches!(part.kind, ExprKind::Range(..)))
        {
            return self.destructure(target, parts, op, value);
        }
        if let ExprKind::Name(name) = &target.kind
            && let Some(reason) = self.unassignable(name)
        {
            return self.error(span, reason);
        }
        let ty = self
            .declared_type(target)
            .filter(|(_, dimensions)| *dimensions == 0)
            .map(|(ty, _)| ty);
        let ty = ty.filter(|ty| op.text == "=" || !matches!(ty, Type::Text));
        if self.is_cell(target) {
            let (place, code) = (self.place(target), self.value_as(value, ty.as_ref()));
            if op.text == "=" {
                return code!(span => #place.set(#code));
            }
            let update = self.update([target, value], op, [code!(span => *__opened), code]);
            return code!(span => { let mut __opened = #place.__open(); #update });
        }
        if self.is_inside_cell(target) {
            return self.assign_inside(target, op, value);
        }
        let moves_target = any(value, &mut |part| match &part.kind {
            ExprKind::Call(_, _, args) => args.iter().any(|arg| same_field(arg, target)),
            ExprKind::Method { receiver, .. } | ExprKind::Binary(receiver, ..) => {
                same_field(receiver, target)
            }
            _ => false,
        });
        let owns_root = matches!(
            root(target).map(|name| self.kind(name)),
            Some(Kind::Local(Local {
                borrowed: false,
                mutable: true,
                ..
            }))
        );
        let stays_plain =
            moves_target && owns_root && root(target).is_some_and(|name| name != "self")
                || matches!(value.kind, ExprKind::Borrow(_, true, _));
        if self.is_undecided(target) && !stays_plain {
            return self.assign_undecided(target, op, value);
        }
        let code = self.value_as(value, ty.as_ref());
        let place = self.narrowed(target, op.text == "=", |this| this.place(target));
        let after = self.after_plain(target, op);
        let update = self.update([target, value], op, [place, code]);
        // The slides write `d = 2 * d`, which is nothing for a lint to correct.
        code!(span => { #[allow(clippy::assign_op_pattern)] { #update } #after })
    }

    fn unassignable(&self, name: &Ident) -> Option<String> {
        match self.kind(name) {
            Kind::Shared(_, 1..) => Some(format!(
                "`{name}` is a shared array; assign its elements, as in `for [i = 1 to n] {name}[i] = 0;`"
            )),
            Kind::Object(Type::Semaphore { .. }, _) => Some(format!(
                "a semaphore changes only through `P({name})` and `V({name})`; give its first value where it is declared"
            )),
            Kind::Local(Local {
                mutable: false,
                ty: Some(_),
                ..
            }) => Some(format!(
                "`{name}` is a constant or a quantifier's variable, so it cannot be assigned; declare a variable with `int`"
            )),
            _ => None,
        }
    }

    /// Tells the checker of an assignment to plain Rust.
    fn after_plain(&mut self, target: &Expr, op: Operator) -> TokenStream {
        self.record(
            target,
            if op.text == "=" {
                Use::Assign
            } else {
                Use::Mutate
            },
        )
    }

    /// Evaluates a place's indices once, into `before`, and returns the place over their values.
    fn hoisted(&mut self, place: &Expr, before: &mut TokenStream) -> Expr {
        let kind = match &place.kind {
            ExprKind::Paren(base) => ExprKind::Paren(Box::new(self.hoisted(base, before))),
            ExprKind::Unary("*", base) => {
                ExprKind::Unary("*", Box::new(self.hoisted(base, before)))
            }
            ExprKind::Field(base, member) => {
                ExprKind::Field(Box::new(self.hoisted(base, before)), member.clone())
            }
            ExprKind::Index(base, span, indices) => {
                let base = Box::new(self.hoisted(base, before));
                let hoist = |index: &Expr| {
                    let (name, value) = (self.fresh("index"), self.value(index));
                    before.extend(code!(index.span => let #name = #value;));
                    verbatim(&name)
                };
                ExprKind::Index(base, *span, indices.iter().map(hoist).collect())
            }
            kind => kind.clone(),
        };
        Expr {
            span: place.span,
            kind,
        }
    }

    fn assign_undecided(&mut self, target: &Expr, op: Operator, value: &Expr) -> TokenStream {
        let (span, mut before) = (target.span, TokenStream::new());
        let name = root(target).expect("an undecided place has a root");
        let needs_root = !only_reads(value)
            || any(
                value,
                &mut |part| matches!(&part.kind, ExprKind::Name(used) if used == name),
            );
        let is_simple = matches!(target.kind, ExprKind::Name(_));
        let coerces = is_simple
            && !any(value, &mut |part| match &part.kind {
                ExprKind::Borrow(_, true, place) => root(place) == Some(name),
                ExprKind::Method { receiver, .. } => root(receiver) == Some(name),
                kind => !matches!(
                    kind,
                    ExprKind::Call(..)
                        | ExprKind::Name(_)
                        | ExprKind::Verbatim(_)
                        | ExprKind::Borrow(..)
                ),
            });
        if op.text == "=" && (!needs_root || coerces) && only_reads(target) {
            let (place, value) = (self.place(target), self.value(value));
            let after = self.after_plain(target, op);
            return code!(span => if (#place).__assign(#value) { #after });
        }
        // Rust evaluates the right side first, which shows only if both sides have effects.
        let value_first = !only_reads(target) && !only_reads(value);
        let operands = [target, value];
        let hoisted = self.hoisted(target, &mut before);
        let (place, value) = (self.place(&hoisted), self.value(value));
        let (after, value) = (
            self.after_plain(target, op),
            code!(span => let __value = #value;),
        );
        let (early, late) = if value_first {
            (Some(value), None)
        } else {
            (None, Some(value))
        };
        if op.text == "=" {
            return code!(span => { #early #before #late if (#place).__assign(__value) { #after } });
        }
        let update = self.update(
            operands,
            op,
            [
                code!(span => *(#place).__modify(__before)),
                code!(span => __value),
            ],
        );
        code!(span => {
            #early #before
            let __before = __co::Place(&#place).early();
            let __plain = __before.is_plain();
            #late
            #update
            if __plain { #after }
        })
    }

    /// An assignment to a field or element of a shared value: its store changes that part alone.
    fn assign_inside(&mut self, target: &Expr, op: Operator, value: &Expr) -> TokenStream {
        let (span, mut before) = (target.span, TokenStream::new());
        let target = self.hoisted(target, &mut before);
        let mut cell = &target;
        let mut path = TokenStream::new();
        while !self.is_cell(cell) {
            (cell, path) = match &cell.kind {
                ExprKind::Field(base, member) => (&**base, quote!(#member #path)),
                ExprKind::Index(base, brackets, indices) => {
                    let indices = self.values(indices);
                    (&**base, quote_spanned!(*brackets => [#(#indices),*] #path))
                }
                ExprKind::Paren(base) => (&**base, path),
                _ => unreachable!("the place lies inside a shared variable"),
            };
        }
        let (cell, code) = (self.place(cell), self.value(value));
        // With the user's span on the whole too, a bad index names the user's line.
        let whole = Ident::new("__whole", span);
        let new = if op.text == "=" {
            code!(span => let __part = #code;)
        } else {
            let update = self.update([&target, value], op, [code!(span => __part), code]);
            code!(span => let mut __part = { let #whole = #cell.get(); #whole #path.clone() }; #update)
        };
        code!(span => { #before #new #cell.__edit(|#whole| #whole #path = __part); })
    }

    fn destructure(
        &mut self,
        target: &Expr,
        parts: &[Expr],
        op: Operator,
        value: &Expr,
    ) -> TokenStream {
        let names: Vec<Ident> = parts.iter().map(|_| self.fresh("part")).collect();
        let pattern = if let ExprKind::Tuple(_) = target.kind {
            quote!((#(#names,)*))
        } else {
            quote!([#(#names),*])
        };
        let value = self.value(value);
        let assignments = parts
            .iter()
            .zip(&names)
            .map(|(part, name)| self.assignment(part, op, &verbatim(name)));
        code!(target.span => { let #pattern = #value; #(#assignments;)* })
    }

    /// Assigns a hidden local to the user's place.
    pub fn assign_from(&mut self, target: &Expr, name: &Ident) -> TokenStream {
        if root(target).is_none()
            && !matches!(&target.kind, ExprKind::Verbatim(tokens) if tokens.to_string() == "_")
        {
            return self.error(
                target.span,
                "a value is stored here, so this must be a variable or an array element",
            );
        }
        self.assignment(
            target,
            Operator {
                text: "=",
                span: target.span,
            },
            &verbatim(name),
        )
    }
}

pub fn verbatim(name: &Ident) -> Expr {
    Expr {
        span: name.span(),
        kind: ExprKind::Verbatim(quote!(#name)),
    }
}

/// Whether both are the same field of the same name.
fn same_field(one: &Expr, other: &Expr) -> bool {
    match (&one.kind, &other.kind) {
        (ExprKind::Field(one, member), ExprKind::Field(other, same)) => {
            member.to_string() == same.to_string()
                && (same_field(one, other)
                    || matches!((&one.kind, &other.kind), (ExprKind::Name(one), ExprKind::Name(other)) if one == other))
        }
        _ => false,
    }
}
