//! Assignments. One to a shared variable takes its steps left to right; any other is Rust's.

use proc_macro2::{Ident, Span, TokenStream};
use quote::quote;

use super::arithmetic::update;
use crate::ast::Operator;
use crate::expand::Expander;
use crate::expand::fold::Use;
use crate::expand::loans::Temporaries;
use crate::resolve::tree::{Expr, ExprKind, Name, Sharing};

impl Expander {
    pub fn assignment(&mut self, target: &Expr, op: Operator, value: &Expr) -> TokenStream {
        let span = target.span;
        let target = target.unparenthesised();
        if let ExprKind::Tuple(parts) | ExprKind::Array(parts) = &target.kind
            && op.text == "="
            && !parts
                .iter()
                .any(|part| matches!(part.kind, ExprKind::Range(..)))
        {
            return self.destructure(target, parts, op, value);
        }
        let code = match target.sharing {
            Sharing::Cell => self.assign_cell(target, op, value, span),
            Sharing::InsideCell => self.assign_inside(target, op, value),
            Sharing::Undecided | Sharing::Field if !stays_plain(target, value) => {
                self.assign_undecided(target, op, value)
            }
            _ => self.assign_plain(target, op, value, span),
        };
        self.changed.extend(target.root().cloned());
        code
    }

    /// Assigns a hidden local to the user's place.
    pub fn assign_from(&mut self, target: &Expr, name: &Ident) -> TokenStream {
        let op = Operator {
            text: "=",
            span: target.span,
        };
        self.assignment(target, op, &Expr::hidden(name))
    }

    /// The right side, as the target's declared type. `text += "a"` takes its literal as it is.
    ///
    /// Also tells whether it may change what the left side reads. Rust then evaluates it first.
    fn assigned_value(&mut self, target: &Expr, op: Operator, value: &Expr) -> (TokenStream, bool) {
        let ty = target
            .single_type()
            .filter(|ty| op.text == "=" || ty.is_number());
        let first = self.changed.len();
        let code = match ty {
            None if op.text == "=" && target.sharing.is_shared() => {
                self.value_whose(Temporaries::End, value)
            }
            _ => self.value_as(value, ty),
        };
        let is_changed = |part: &Expr| {
            part.name()
                .is_some_and(|name| self.changed[first..].contains(name))
        };
        let changes_index = target.any(&|part| match &part.kind {
            ExprKind::Index { indices, .. } => indices.iter().any(|index| index.any(&is_changed)),
            _ => false,
        });
        (
            code,
            changes_index || op.text != "=" && target.any(&is_changed),
        )
    }

    fn assign_cell(
        &mut self,
        target: &Expr,
        op: Operator,
        value: &Expr,
        span: Span,
    ) -> TokenStream {
        let place = self.place(target);
        let value_code = self.assigned_value(target, op, value);
        in_order(value_code, span, |code| {
            if op.text == "=" {
                return code!(span => #place.set(#code));
            }
            let update = update([target, value], op, [code!(span => *__opened), code]);
            code!(span => { let __variable = &#place; let mut __opened = __variable.__open(); #update })
        })
    }

    fn assign_plain(
        &mut self,
        target: &Expr,
        op: Operator,
        value: &Expr,
        span: Span,
    ) -> TokenStream {
        let position = self.loans.position();
        let (code, _) = self.assigned_value(target, op, value);
        if let (
            Some(Name {
                origin: Some(origin),
                ..
            }),
            "=",
        ) = (target.name(), op.text)
        {
            self.loans.hold(position, value, &[origin.id]);
        }
        let place = self.narrowed(target, op.text == "=", |this| this.place(target));
        let after = self.after_plain(target, op);
        let update = update([target, value], op, [place, code]);
        // The slides write `d = 2 * d`, which is nothing for a lint to correct.
        code!(span => { #[allow(clippy::assign_op_pattern)] { #update } #after })
    }

    /// Tells the checker of an assignment to plain Rust.
    fn after_plain(&mut self, target: &Expr, op: Operator) -> TokenStream {
        let how = if op.text == "=" {
            Use::Assign
        } else {
            Use::Mutate
        };
        self.record(target, how)
    }

    /// Evaluates a place's indices and calls once, into `before`, and puts their values in their stead.
    fn hoist(&mut self, place: &mut Expr, before: &mut TokenStream) {
        match &mut place.kind {
            ExprKind::Paren(base) | ExprKind::Unary("*", base) | ExprKind::Field { base, .. } => {
                self.hoist(base, before);
            }
            ExprKind::Index { base, indices, .. } => {
                self.hoist(base, before);
                for index in indices {
                    let name = self.fresh("index");
                    let value = self.value(index);
                    before.extend(code!(index.span => let #name = #value;));
                    *index = Expr::hidden(&name);
                }
            }
            ExprKind::Name(_) => {}
            _ => {
                let name = self.fresh("base");
                let value = self.value(place);
                before.extend(code!(place.span => let #name = &#value;));
                *place = Expr::hidden(&name);
            }
        }
    }

    /// The statements that evaluate a place's indices, and the place over their values.
    fn hoisted(&mut self, place: &Expr) -> (TokenStream, Expr) {
        let mut before = TokenStream::new();
        let mut place = place.clone();
        self.hoist(&mut place, &mut before);
        (before, place)
    }

    fn assign_undecided(&mut self, target: &Expr, op: Operator, value: &Expr) -> TokenStream {
        let span = target.span;
        if op.text == "=" && may_be_argument(target, value) {
            let place = self.place(target);
            let value = self.value(value);
            let after = self.after_plain(target, op);
            return code!(span => if (#place).__assign(#value) { #after });
        }
        let (before, hoisted) = self.hoisted(target);
        let place = self.place(&hoisted);
        let (code, changes_target) = self.assigned_value(target, op, value);
        let after = self.after_plain(target, op);
        let evaluate = code!(span => let __value = #code;);
        // Rust evaluates the right side first, which also shows if both sides have effects.
        let is_value_first = changes_target || !target.only_reads() && !value.only_reads();
        let early = is_value_first.then_some(&evaluate);
        let late = (!is_value_first).then_some(&evaluate);
        if op.text == "=" {
            return code!(span => { #early #before #late if (#place).__assign(__value) { #after } });
        }
        let operands = [
            code!(span => *(#place).__modify(__before)),
            code!(span => __value),
        ];
        let update = update([target, value], op, operands);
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
        let span = target.span;
        let (before, hoisted) = self.hoisted(target);
        // With the user's span on the whole too, a bad index names the user's line.
        let whole = Ident::new("__whole", span);
        let part = self.within(&hoisted, code!(span => (*#whole)));
        let old = (op.text != "=").then(|| self.loaded(&hoisted));
        let edited = self.edited(&hoisted);
        in_order(self.assigned_value(target, op, value), span, |code| {
            let new = match old {
                None => code!(span => let __part = #code;),
                Some(old) => {
                    let update = update([target, value], op, [code!(span => __part), code]);
                    code!(span => let mut __part = { let #whole = &#old; #part.clone() }; #update)
                }
            };
            code!(span => { #before #new #edited.__edit(|#whole| #part = __part); })
        })
    }

    fn destructure(
        &mut self,
        target: &Expr,
        parts: &[Expr],
        op: Operator,
        value: &Expr,
    ) -> TokenStream {
        let names: Vec<Ident> = parts.iter().map(|_| self.fresh("part")).collect();
        let pattern = match target.kind {
            ExprKind::Tuple(_) => quote!((#(#names,)*)),
            _ => quote!([#(#names),*]),
        };
        let value = self.value(value);
        let pairs = parts.iter().zip(&names);
        let assignments = pairs.map(|(part, name)| self.assignment(part, op, &Expr::hidden(name)));
        code!(target.span => { let #pattern = #value; #(#assignments;)* })
    }
}

/// What `assign` makes of the right side's code, which is evaluated before all else if it must be.
fn in_order(
    (value, is_first): (TokenStream, bool),
    span: Span,
    assign: impl FnOnce(TokenStream) -> TokenStream,
) -> TokenStream {
    if !is_first {
        return assign(value);
    }
    let assignment = assign(code!(span => __first));
    code!(span => match (#value,) { (__first,) => #assignment })
}

/// Whether only a plain target could take this value: it moves the target, as in `s.a = f(s.a)`,
/// or it is a `&mut`.
fn stays_plain(target: &Expr, value: &Expr) -> bool {
    let moves_target = value.any(&|part| match &part.kind {
        ExprKind::Call(call) => call.args.iter().any(|arg| same_field(arg, target)),
        ExprKind::Method(method) => same_field(&method.receiver, target),
        ExprKind::Binary(left, ..) => same_field(left, target),
        _ => false,
    });
    let owns_root = target
        .root_local()
        .is_some_and(|local| local.mutable && !local.borrowed)
        && target.root().is_some_and(|name| name.ident != "self");
    moves_target && owns_root
        || matches!(
            value.kind,
            ExprKind::Borrow {
                is_mutable: true,
                ..
            }
        )
}

/// Whether the value may be evaluated while the target is borrowed, as the argument of a method.
/// There it is coerced to the target's type.
fn may_be_argument(target: &Expr, value: &Expr) -> bool {
    let is_root = |name: Option<&Name>| name.is_some() && name == target.root();
    let needs_root = !value.only_reads() || value.any(&|part| is_root(part.name()));
    let only_shares_root = value.all(&|part| match &part.kind {
        ExprKind::Borrow {
            is_mutable, place, ..
        } => !(*is_mutable && is_root(place.root())),
        ExprKind::Method(method) => !is_root(method.receiver.root()),
        kind => matches!(
            kind,
            ExprKind::Call(_) | ExprKind::Name(_) | ExprKind::Verbatim(_)
        ),
    });
    target.only_reads() && (!needs_root || target.name().is_some() && only_shares_root)
}

/// Whether both are the same field of the same name.
fn same_field(one: &Expr, other: &Expr) -> bool {
    let ExprKind::Field { base: one, member } = &one.kind else {
        return false;
    };
    let ExprKind::Field {
        base: other,
        member: other_member,
    } = &other.kind
    else {
        return false;
    };
    let same_name = one.name().is_some() && one.name() == other.name();
    member.to_string() == other_member.to_string() && (same_name || same_field(one, other))
}
