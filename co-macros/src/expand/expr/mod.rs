//! Expressions, as values, as operands that are only looked at, and as places.

pub mod arithmetic;
pub mod assign;
pub mod call;
pub mod closure;
pub mod macros;

use proc_macro2::{Delimiter, Ident, Punct, Spacing, Span, TokenStream, TokenTree};
use quote::{quote, quote_spanned};

use super::fold::Use;
use super::scope::{BlockLabel, Kind, Local, any, root};
use super::{Expander, group};
use crate::ast::{Expr, ExprKind, Operator, Pattern, Source, Type};

impl quote::ToTokens for Operator {
    fn to_tokens(&self, tokens: &mut TokenStream) {
        for (index, character) in self.text.char_indices() {
            let mut punct = Punct::new(
                character,
                if index + 1 < self.text.len() {
                    Spacing::Joint
                } else {
                    Spacing::Alone
                },
            );
            punct.set_span(self.span);
            tokens.extend([TokenTree::from(punct)]);
        }
    }
}

/// What is known of a place's last projection.
enum Sharing {
    Plain,
    Shared,
    /// Its type decides.
    Undecided,
}

impl Expander {
    fn sharing(&self, place: &Expr) -> Sharing {
        let Some(name) = root(place) else {
            return Sharing::Plain;
        };
        let projected = !matches!(unparenthesised(place).kind, ExprKind::Name(_));
        match self.kind(name) {
            _ if self.is_cell(place) => Sharing::Shared,
            Kind::Undecided => Sharing::Undecided,
            Kind::Local(local) if projected && !local.wholly_plain => Sharing::Undecided,
            _ => Sharing::Plain,
        }
    }

    /// Whether the place is a field or element of a shared variable's value.
    pub(super) fn is_inside_cell(&self, place: &Expr) -> bool {
        match &place.kind {
            ExprKind::Paren(base) => self.is_inside_cell(base),
            ExprKind::Field(base, _) | ExprKind::Index(base, ..) => {
                self.is_cell(base) || self.is_inside_cell(base)
            }
            _ => false,
        }
    }

    pub(super) fn is_undecided(&self, place: &Expr) -> bool {
        matches!(self.sharing(place), Sharing::Undecided)
    }

    /// A place, without loading it. A shared variable that it projects from is loaded.
    pub(super) fn place(&mut self, place: &Expr) -> TokenStream {
        self.narrowed(place, false, |this| this.projection(place))
    }

    fn projection(&mut self, place: &Expr) -> TokenStream {
        match &place.kind {
            ExprKind::Name(name) => {
                if let Kind::Procedure(_) | Kind::Monitor(_) | Kind::Resource(_) =
                    self.resolve(name)
                {
                    return self.error(
                        name.span(),
                        format!(
                            "`{name}` is not a value; call it as `p(...)` or `M.p(...)`, or enter it with `region`"
                        ),
                    );
                }
                quote!(#name)
            }
            ExprKind::Paren(inner) if root(inner).is_some() => group(
                Delimiter::Parenthesis,
                Span::mixed_site(),
                self.place(inner),
            )
            .into(),
            ExprKind::Field(base, member) => {
                if let ExprKind::Name(name) = &base.kind
                    && let Kind::Monitor(_) | Kind::Resource(_) = self.kind(name)
                {
                    return self.error(
                        place.span,
                        format!("the variables of `{name}` are private; use them in its procedures or regions"),
                    );
                }
                let base = self.base(base);
                quote!(#base #member)
            }
            ExprKind::Index(base, span, indices) => {
                let (base, indices) = self.flatten(base, indices);
                let base_code = self.base(base);
                if let Some((_, dimensions)) = self
                    .declared_type(base)
                    .filter(|&(_, dimensions)| dimensions > 0 && dimensions != indices.len())
                {
                    return self.error(*span, format!("this array has {dimensions} dimension(s); give one index for each, as in `a[i]` or `c[i, j]`"));
                }
                let indices: Vec<_> = indices.iter().map(|index| self.value(index)).collect();
                let index = group(
                    Delimiter::Bracket,
                    *span,
                    if let [only] = &indices[..] {
                        only.clone()
                    } else {
                        quote!((#(#indices),*))
                    },
                );
                if matches!(base.kind, ExprKind::Name(_)) && !self.is_cell(base) {
                    return quote!(#base_code #index);
                }
                // With the user's span on the base too, a panic names the user's line.
                let base_code = group(Delimiter::Parenthesis, *span, base_code);
                quote!(#base_code #index)
            }
            ExprKind::Unary("*", base) if self.is_cell(base) => self.place(base),
            ExprKind::Unary("*", base) => {
                let base = self.place(base);
                quote_spanned!(place.span => *#base)
            }
            _ => self.value(place),
        }
    }

    /// Reads `c[i][j]` as `c[i, j]` where `c` is declared with two dimensions.
    fn flatten<'a>(&self, base: &'a Expr, indices: &'a [Expr]) -> (&'a Expr, Vec<&'a Expr>) {
        match &base.kind {
            ExprKind::Index(inner, _, outer)
                if matches!(self.declared_type(base), Some((_, 1..))) =>
            {
                let (base, mut all) = self.flatten(inner, outer);
                all.extend(indices);
                (base, all)
            }
            _ => (base, indices.iter().collect()),
        }
    }

    fn base(&mut self, base: &Expr) -> TokenStream {
        if self.is_cell(base) {
            self.value(base)
        } else {
            self.place(base)
        }
    }

    /// An operand that is only looked at: compared, formatted or matched without binding.
    pub(super) fn operand(&mut self, expr: &Expr) -> TokenStream {
        if root(expr).is_none() {
            return self.value(expr);
        }
        let (sharing, place) = (self.sharing(expr), self.place(expr));
        match sharing {
            Sharing::Plain => place,
            Sharing::Shared => code!(expr.span => #place.get()),
            Sharing::Undecided => code!(expr.span => (*__co::Place(&#place).peek())),
        }
    }

    /// The value that `patterns` take apart.
    pub(super) fn scrutinee(&mut self, expr: &Expr, patterns: &[&Pattern]) -> TokenStream {
        if root(expr).is_none()
            || patterns.iter().all(|pattern| pattern.whole)
                && patterns.iter().any(|pattern| pattern.moves)
        {
            return self.value(expr);
        }
        let borrows_mutably = patterns.iter().any(|pattern| pattern.borrows_mutably);
        if borrows_mutably && (self.is_cell(expr) || self.is_inside_cell(expr)) {
            return self.error(
                expr.span,
                "`ref mut` would change a copy of the shared variable; assign the variable instead",
            );
        }
        if patterns.iter().any(|pattern| !pattern.names.is_empty()) {
            self.touch_early(
                expr,
                if borrows_mutably {
                    Use::Mutate
                } else {
                    Use::Move
                },
                "",
            );
        }
        if self.is_cell(expr) || !borrows_mutably && !patterns.iter().any(|pattern| pattern.moves) {
            self.operand(expr)
        } else {
            self.place(expr)
        }
    }

    /// A place used as a value: loaded, copied or moved.
    pub(super) fn taken(&mut self, expr: &Expr, callee: &str) -> TokenStream {
        let (sharing, span) = (self.sharing(expr), expr.span);
        let place = self.place(expr);
        let is_borrowed = matches!(
            root(expr).map(|name| self.kind(name)),
            Some(Kind::Local(Local { borrowed: true, .. }))
        );
        let cannot_move =
            is_borrowed || any(expr, &mut |part| matches!(part.kind, ExprKind::Index(..)));
        let kind = &unparenthesised(expr).kind;
        match (sharing, kind) {
            (Sharing::Shared, _) => code!(span => #place.get()),
            (Sharing::Undecided, ExprKind::Name(_)) => {
                match self.touch_taken(unparenthesised(expr), callee) {
                    Some(tag) => code!(span => #place.__take_as(#tag)),
                    None => code!(span => #place.__take()),
                }
            }
            (sharing, _) if cannot_move && !matches!(kind, ExprKind::Name(_)) => {
                let mut before = self.touch(expr, &place, Use::Read, callee);
                if self.declared_type(expr).is_none() {
                    before.extend(self.look(expr));
                }
                match sharing {
                    Sharing::Plain => in_block(&before, place, span),
                    _ => preceded(&before, code!(span => __co::Place(&#place).copy()), span),
                }
            }
            (sharing, _) => {
                self.touch_early(expr, Use::Move, callee);
                match (sharing, kind) {
                    (Sharing::Undecided, ExprKind::Unary(..)) => self.dereferenced(expr, place),
                    (Sharing::Undecided, _) => code!(span => #place.__take()),
                    _ => place,
                }
            }
        }
    }

    /// `*p`, which moves out of a `Box` but loads through a `&Shared`.
    fn dereferenced(&mut self, expr: &Expr, place: TokenStream) -> TokenStream {
        let ExprKind::Unary(_, pointer) = &unparenthesised(expr).kind else {
            return place;
        };
        let ExprKind::Name(name) = &pointer.kind else {
            return place;
        };
        match self.kind(name) {
            Kind::Undecided => code!(expr.span => __co::Place(&#place).copy()),
            _ => place,
        }
    }

    /// Whether course arithmetic makes this a `double`.
    pub(super) fn is_double(&self, expr: &Expr) -> bool {
        match &expr.kind {
            ExprKind::Paren(inner) | ExprKind::Unary("-", inner) => self.is_double(inner),
            ExprKind::Binary(left, op, right) => {
                ["+", "-", "*", "/", "%"].contains(&op.text)
                    && (self.is_double(left) || self.is_double(right))
            }
            _ => matches!(self.declared_type(expr), Some((Type::Double, 0))),
        }
    }

    /// A value for a variable of a course type, which accepts an integer as a `double` and a
    /// literal as a `string`.
    pub(super) fn value_as(&mut self, expr: &Expr, ty: Option<&Type>) -> TokenStream {
        let code = self.value(expr);
        match ty {
            Some(Type::Double) if !self.is_double(expr) => {
                code!(expr.span => __co::Number::double(#code))
            }
            Some(Type::Text) => code!(expr.span => ::std::string::String::from(#code)),
            _ => code,
        }
    }

    /// A condition, without the parentheses that the course puts around it.
    pub(super) fn test(&mut self, expr: &Expr) -> TokenStream {
        let inner = unparenthesised(expr);
        let code = self.value(inner);
        let has_struct = any(inner, &mut |part| {
            matches!(part.kind, ExprKind::Struct { .. })
        });
        if has_struct {
            code!(expr.span => (#code))
        } else {
            code
        }
    }

    fn binary(&mut self, left: &Expr, op: Operator, right: &Expr) -> TokenStream {
        let compares = ["==", "!=", "<", ">", "<=", ">="].contains(&op.text);
        let doubles = (compares || ["+", "-", "*", "/"].contains(&op.text))
            && (self.is_double(left) || self.is_double(right));
        let records = self.records;
        let side = |this: &mut Self, side: &Expr| match () {
            () if doubles => this.value_as(side, Some(&Type::Double)),
            () if compares => this.operand(side),
            () => this.value(side),
        };
        let first = side(self, left);
        let left_assigns = self.records > records;
        let second = side(self, right);
        let binds = |side| any(side, &mut |part| matches!(part.kind, ExprKind::Let(..)));
        match op.text {
            "mod" => quote_spanned!(op.span => __co::modulo(#first, #second)),
            // Once the right side is reached, only the truth of the left side matters.
            "&&" | "||" if self.folding && !left_assigns && !binds(left) && !binds(right) => {
                let (take, mark) = self.mark();
                let site = self.site(&Source {
                    span: op.span,
                    text: String::new(),
                    tokens: Vec::new(),
                });
                code!(op.span => ({ #take (#first) #op { __f.fold(__co::Fold::Rewind(#mark, #site)); #second } }))
            }
            _ => self.operation([left, right], op, [first, second]),
        }
    }

    pub(super) fn values(&mut self, exprs: &[Expr]) -> Vec<TokenStream> {
        exprs.iter().map(|expr| self.value(expr)).collect()
    }

    pub(super) fn borrow(
        &mut self,
        tokens: &TokenStream,
        mutable: bool,
        place: &Expr,
        callee: &str,
    ) -> TokenStream {
        let is_name = matches!(&place.kind, ExprKind::Name(name) if matches!(self.kind(name), Kind::Shared(..) | Kind::Object(..)));
        if mutable && (is_name || self.is_cell(place) || self.is_inside_cell(place)) {
            return self.error(place.span, "a shared variable cannot be borrowed mutably; pass it as `&x` to a `&Shared<T>` parameter, or assign it");
        }
        let code = self.place(place);
        let before = if mutable {
            self.touch(place, &code, Use::Mutate, callee)
        } else {
            self.touch_early(place, Use::Read, callee);
            self.look(place)
        };
        let borrow = match () {
            () if is_name => code!(place.span => (&*#code)),
            // `&x` is how the notation passes a variable, so no lint may call this borrow needless.
            () if self.is_undecided(place) && tokens.to_string() == "&" => {
                code!(place.span => (&#code))
            }
            () => quote!(#tokens #code),
        };
        preceded(&before, borrow, place.span)
    }

    /// An expression's value.
    pub(super) fn value(&mut self, expr: &Expr) -> TokenStream {
        let span = expr.span;
        match &expr.kind {
            ExprKind::Paren(inner) => {
                let code = self.value(inner);
                code!(span => (#code))
            }
            ExprKind::Name(_)
            | ExprKind::Field(..)
            | ExprKind::Index(..)
            | ExprKind::Unary("*", _) => self.taken(expr, ""),
            ExprKind::Verbatim(tokens) => {
                // An `async` block stays as it is, and may use any local that it names.
                if tokens
                    .clone()
                    .into_iter()
                    .next()
                    .is_some_and(|first| first.to_string() == "async")
                {
                    self.pin("an `async` block", None);
                }
                tokens.clone()
            }
            ExprKind::Tuple(items) => {
                let items = self.values(items);
                group(Delimiter::Parenthesis, span, quote!(#(#items,)*)).into()
            }
            ExprKind::Array(items) => {
                let items = self.values(items);
                group(Delimiter::Bracket, span, quote!(#(#items),*)).into()
            }
            ExprKind::Repeat(item, count) => {
                let item = self.value(item);
                group(Delimiter::Bracket, span, quote!(#item; #count)).into()
            }
            ExprKind::Unary("not", operand) => {
                let operand = self.value(operand);
                code!(span => __co::not(#operand))
            }
            ExprKind::Unary(text, operand) => {
                let (op, code) = (Operator { text, span }, self.value(operand));
                if *text == "-" {
                    self.negation(op, operand, &code)
                } else {
                    quote!(#op #code)
                }
            }
            ExprKind::Borrow(tokens, mutable, place) => self.borrow(tokens, *mutable, place, ""),
            ExprKind::Binary(left, op, right) => self.binary(left, *op, right),
            ExprKind::Assign(target, op, value) => self.assignment(target, *op, value),
            ExprKind::Range(start, op, end) => {
                let [start, end] =
                    [start, end].map(|bound| bound.as_ref().map(|bound| self.value(bound)));
                quote!(#start #op #end)
            }
            ExprKind::Cast(value, ty) => {
                let value = self.value(value);
                code!(span => (#value as #ty))
            }
            ExprKind::Slice(..) => self.error(
                span,
                "a slice such as `a[1:n]` can only stand in `max`, `min` or `sum`",
            ),
            ExprKind::Call(callee, parens, args) => self.call(callee, *parens, args),
            ExprKind::Method {
                receiver,
                name,
                generics,
                args,
            } => self.method(receiver, name, generics, args),
            ExprKind::Try(value, mark) => {
                self.leave_frame(*mark, "?");
                let value = self.value(value);
                quote_spanned!(*mark => #value?)
            }
            ExprKind::Struct { path, fields, rest } => {
                let fields: Vec<_> = fields
                    .iter()
                    .map(|(member, value)| (member, self.value(value)))
                    .map(|(member, value)| code!(span => #member: #value))
                    .collect();
                let rest = rest.iter().map(|rest| {
                    self.scrutinee(
                        rest,
                        &[&Pattern {
                            moves: true,
                            ..Pattern::default()
                        }],
                    )
                });
                code!(span => #path { #(#fields,)* #(..#rest)* })
            }
            ExprKind::Macro(call) => self.macro_call(call),
            ExprKind::Closure {
                head,
                params,
                body,
                source,
            } => self.closure(head, params, body, source).0,
            ExprKind::Let(pattern, value) => {
                let (tokens, value) = (&pattern.tokens, self.scrutinee(value, &[pattern]));
                self.names_of(pattern, None, None)
                    .into_iter()
                    .for_each(|(name, kind)| self.bind(&name, kind));
                quote_spanned!(span => let #tokens = #value)
            }
            ExprKind::Jump(keyword, label, value) => self.jump(keyword, label, value.as_deref()),
            ExprKind::Fork(source, body) => self.fork(source, body),
            _ => {
                let (take, mark) = self.mark_above_operands();
                let code = self.owning(expr, &mark);
                code!(span => ({ #take #code }))
            }
        }
    }

    /// The value of an expression that is all of its statement, whose mark its blocks take over.
    pub(super) fn owning(&mut self, expr: &Expr, mark: &Ident) -> TokenStream {
        match &expr.kind {
            ExprKind::Named(path, inner) => {
                self.named.push(path.clone());
                self.owning(inner, mark)
            }
            ExprKind::Block(prefix, block) => {
                let label = prefix.to_string().replace([' ', ':'], "");
                let loops_around = self.here().loops.len();
                self.here().labels.push(BlockLabel {
                    label,
                    loops_around,
                });
                let block = self.block(block, mark);
                self.here().labels.pop();
                quote!(#prefix #block)
            }
            ExprKind::If(test, then, otherwise) => {
                self.conditional(test, then, otherwise.as_ref(), mark)
            }
            ExprKind::Match(value, arms) => self.matching(value, arms, expr.span),
            ExprKind::Loop(looping) => self.looping(looping),
            ExprKind::Atomic {
                source,
                condition,
                body,
            } => self.atomic(source, condition.as_deref(), body, mark),
            ExprKind::Co(source, arms) => self.co(source, arms),
            ExprKind::Program(body) => self.program(body, mark),
            _ => self.value(expr),
        }
    }
}

pub fn unparenthesised(mut expr: &Expr) -> &Expr {
    while let ExprKind::Paren(inner) = &expr.kind {
        expr = inner;
    }
    expr
}

/// A value with statements before it. Unlike a block, this lets the value's temporaries live on,
/// and coerces nothing.
pub fn preceded(before: &TokenStream, value: TokenStream, span: Span) -> TokenStream {
    if before.is_empty() {
        value
    } else {
        code!(span => __co::Preceded({ #before }, #value).value())
    }
}

/// Like [`preceded`], for a value that needs the type which is expected of it, as a closure does.
pub fn in_block(before: &TokenStream, value: TokenStream, span: Span) -> TokenStream {
    if before.is_empty() {
        value
    } else {
        code!(span => ({ #before #value }))
    }
}
