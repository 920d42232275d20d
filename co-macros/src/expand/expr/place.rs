//! Places, and the ways to use one: to look at it, to take its value, or to borrow it.
//!
//! Where a place's sharing is undecided, the code calls a method that both a `Shared` and any other
//! type have, and so leaves the choice to the compiler.

use proc_macro2::{Delimiter, Span, TokenStream};
use quote::{quote, quote_spanned};

use super::shared::may_be_reference;
use crate::ast::Pattern;
use crate::expand::Expander;
use crate::expand::fold::Use;
use crate::expand::tokens::{bundle, group, in_block, preceded};
use crate::resolve::tree::{Expr, ExprKind, Kind, Sharing};

impl Expander {
    /// A place, without loading it. A shared variable that it projects from is loaded.
    pub fn place(&mut self, place: &Expr) -> TokenStream {
        if place.sharing == Sharing::InsideCell {
            let whole = self.loaded(place);
            return self.within(place, whole);
        }
        let code = self.narrowed(place, false, |this| this.projection(place));
        if place.is_variable() {
            self.after_borrows(place, code)
        } else {
            code
        }
    }

    pub(super) fn projection(&mut self, place: &Expr) -> TokenStream {
        match &place.kind {
            ExprKind::Name(name) => {
                self.mention(name);
                if let Some(origin) = name.origin {
                    self.loans.note_use(origin.id);
                }
                if name.kind.is_shared_or_object() {
                    self.heavy += 1;
                }
                let ident = &name.ident;
                quote!(#ident)
            }
            ExprKind::Paren(inner) if inner.is_place() => group(
                Delimiter::Parenthesis,
                Span::mixed_site(),
                self.place(inner),
            )
            .into(),
            ExprKind::Field { base, member } => {
                let base = self.base(base);
                quote!(#base #member)
            }
            ExprKind::Index {
                base,
                brackets,
                indices,
            } => {
                let mut code = self.base(base);
                if base.name().is_none() {
                    // With the user's span on the base too, a panic names the user's line.
                    code = group(Delimiter::Parenthesis, *brackets, code).into();
                }
                let index = group(Delimiter::Bracket, *brackets, bundle(&self.values(indices)));
                quote!(#code #index)
            }
            ExprKind::Unary("*", base) if base.is_cell() => self.place(base),
            ExprKind::Unary("*", base) => {
                let base = self.place(base);
                quote_spanned!(place.span => *#base)
            }
            _ => self.value_or_place(place),
        }
    }

    /// An expression without a root, which stays a place if it is a part of a temporary.
    fn value_or_place(&mut self, expr: &Expr) -> TokenStream {
        if expr.unparenthesised().base().is_some() {
            self.as_written(expr)
        } else {
            self.value(expr)
        }
    }

    fn base(&mut self, base: &Expr) -> TokenStream {
        if base.is_variable() {
            self.loaded(base)
        } else {
            self.place(base)
        }
    }

    /// An operand that is only looked at: compared, formatted or matched without binding.
    pub fn operand(&mut self, expr: &Expr) -> TokenStream {
        if !expr.is_place() {
            return self.value_or_place(expr);
        }
        let place = self.place(expr);
        match expr.sharing {
            Sharing::Plain | Sharing::InsideCell => place,
            Sharing::Cell => code!(expr.span => #place.get()),
            Sharing::Undecided | Sharing::Field => {
                code!(expr.span => (*__co::Place(&#place).peek()))
            }
        }
    }

    /// The value that `patterns` take apart.
    pub fn scrutinee(&mut self, expr: &Expr, patterns: &[&Pattern]) -> TokenStream {
        let is_one_name = matches!(patterns, [only] if only.is_name());
        if !is_one_name && let Some(code) = self.viewed(expr) {
            return code;
        }
        if Pattern::take_whole(patterns) {
            return self.value(expr);
        }
        if !expr.is_place() {
            return self.value_or_place(expr);
        }
        let borrows_mutably = patterns.iter().any(|pattern| pattern.borrows_mutably);
        if borrows_mutably && self.can_be_lent(expr) {
            let borrow = self.borrow(&quote!(&mut), true, expr, "");
            return code!(expr.span => (*#borrow));
        }
        let moves = patterns.iter().any(|pattern| pattern.moves);
        if patterns.iter().any(|pattern| !pattern.names.is_empty()) {
            let how = if borrows_mutably {
                Use::Mutate
            } else {
                Use::Move
            };
            self.touch_early(expr, how, "");
        }
        if expr.is_cell() || !borrows_mutably && !moves {
            self.operand(expr)
        } else if expr.is_variable() {
            self.value(expr)
        } else {
            self.place(expr)
        }
    }

    /// For `&variable` where only a value makes sense, as after `in`: a reference to its copy.
    pub fn viewed(&mut self, expr: &Expr) -> Option<TokenStream> {
        match &expr.unparenthesised().kind {
            ExprKind::Borrow {
                is_mutable: false,
                place,
                ..
            } if place.is_variable() => {
                let value = self.loaded(place);
                Some(code!(expr.span => &#value))
            }
            _ => None,
        }
    }

    /// Whether a `&mut` of the place borrows a shared value. One of a `Shared` field that Rust
    /// itself allows borrows the field.
    pub fn can_be_lent(&self, place: &Expr) -> bool {
        let is_rusts = place.root_local().is_some_and(|local| local.mutable);
        place.sharing.is_shared() || place.is_variable() && !is_rusts
    }

    /// A place used as a value: loaded, copied or moved. `callee` gets it, if anything does.
    pub fn taken(&mut self, expr: &Expr, callee: &str) -> TokenStream {
        if expr.is_cell() && may_be_reference(expr) {
            return self.as_expected(expr, false);
        }
        let span = expr.span;
        let place = self.place(expr);
        let inner = expr.unparenthesised();
        if expr.is_cell() {
            return code!(span => #place.get());
        }
        if expr.sharing == Sharing::InsideCell {
            return place;
        }
        if expr.is_undecided() && inner.name().is_some() {
            return match self.touch_taken(inner, callee) {
                Some(tag) => code!(span => #place.__take_as(#tag)),
                None => code!(span => #place.__take()),
            };
        }
        let is_borrowed = expr.root_local().is_some_and(|local| local.borrowed);
        let is_element = expr.any(&|part| matches!(part.kind, ExprKind::Index { .. }));
        let may_be_moved = self.file_says(|items| items.moves.may_want(callee, span.start().line));
        let is_loaded = expr.sharing == Sharing::Field && !may_be_moved;
        if (is_borrowed || is_element || is_loaded) && inner.name().is_none() {
            return self.copied(expr, place, callee);
        }
        self.touch_early(expr, Use::Move, callee);
        match &inner.kind {
            _ if !expr.is_undecided() => place,
            // `*p` moves out of a `Box`, but loads through a `&Shared`.
            ExprKind::Unary(_, pointer) => match pointer.name().map(|name| &name.kind) {
                Some(Kind::Undecided) => code!(span => __co::Place(&#place).copy()),
                _ => place,
            },
            _ => code!(span => #place.__take()),
        }
    }

    /// A shared variable itself, where the text shows that it is moved.
    pub fn moved(&mut self, variable: &Expr) -> TokenStream {
        self.touch_early(variable, Use::Move, "");
        self.place(variable)
    }

    /// The variable that is moved into a field of the struct `owner`, if that is a `Shared`.
    pub fn moved_into(&mut self, owner: &str, field: &str, value: &Expr) -> Option<TokenStream> {
        let line = value.span.start().line;
        let is_moved =
            value.is_variable() && self.file_says(|items| items.holds_shared(owner, line, field));
        is_moved.then(|| self.moved(value))
    }

    /// The value of a place out of which nothing can be moved. `place` is its code.
    fn copied(&mut self, expr: &Expr, place: TokenStream, callee: &str) -> TokenStream {
        let span = expr.span;
        let mut before = self.touch(expr, &place, Use::Read, callee);
        if expr.declared.is_none() {
            before.extend(self.look(expr));
        }
        if expr.is_undecided() {
            preceded(&before, code!(span => __co::Place(&#place).copy()), span)
        } else {
            in_block(&before, place, span)
        }
    }

    /// `&place`, where the user has written only `place`.
    pub fn reference(&mut self, place: &Expr) -> TokenStream {
        self.borrow(&quote!(&), false, place, "")
    }

    /// `&place` or `&mut place`, of which `tokens` are the start.
    pub fn borrow(
        &mut self,
        tokens: &TokenStream,
        is_mutable: bool,
        place: &Expr,
        callee: &str,
    ) -> TokenStream {
        if is_mutable || place.is_variable() {
            self.changed.extend(place.root().cloned());
        }
        if is_mutable && self.can_be_lent(place) {
            return self.lent_mutably(place);
        }
        let code = self.place(place);
        let before = if is_mutable {
            self.touch(place, &code, Use::Mutate, callee)
        } else {
            self.touch_early(place, Use::Read, callee);
            self.look(place)
        };
        let borrow = if place.is_cell() {
            code!(place.span => #code.__itself())
        } else if place
            .name()
            .is_some_and(|name| name.kind.is_shared_or_object())
        {
            code!(place.span => (&*#code))
        } else if place.is_undecided() && tokens.to_string() == "&" {
            // `&x` is how the notation passes a variable, so no lint may call this borrow needless.
            code!(place.span => (&#code))
        } else {
            quote!(#tokens #code)
        };
        preceded(&before, borrow, place.span)
    }
}
