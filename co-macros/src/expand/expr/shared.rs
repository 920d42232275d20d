//! Shared places: a variable, or a part of its value. A read goes to a copy, and a method or a
//! `&mut` to a loan.

use proc_macro2::{Delimiter, Ident, TokenStream};
use quote::{quote, quote_spanned};

use crate::ast::Type;
use crate::expand::Expander;
use crate::expand::fold::Use;
use crate::expand::loans::Borrowed;
use crate::expand::tokens::{bundle, group, option, preceded};
use crate::resolve::tree::{Expr, ExprKind, Kind, Name, Sharing};

/// The fields that lead from a place's variable towards it, up to the first index or `*`.
fn members(place: &Expr) -> (Vec<&TokenStream>, bool) {
    match &place.kind {
        _ if place.is_variable() => (Vec::new(), true),
        ExprKind::Paren(base) => members(base),
        ExprKind::Field { base, member } => {
            let (mut members, goes_on) = members(base);
            members.extend(goes_on.then_some(member));
            (members, goes_on)
        }
        _ => (
            members(place.base().expect("it lies in a variable")).0,
            false,
        ),
    }
}

fn borrowed(place: &Expr) -> Borrowed {
    let variable = place.variable();
    let is_element = variable.any(&|part| matches!(part.kind, ExprKind::Index { .. }));
    let path = members(place)
        .0
        .into_iter()
        .map(|member| format!("{member}:"));
    let nameless = || Name {
        ident: Ident::new("field", variable.span),
        kind: Kind::Item,
        origin: None,
        is_from_macro: false,
    };
    Borrowed {
        root: variable.root().cloned().unwrap_or_else(nameless),
        variable: if is_element || variable.root().is_none() {
            String::new()
        } else {
            variable.written()
        },
        path: path.collect::<String>().replace(' ', ""),
    }
}

/// The runtime's `Carry` for the fields of a place.
fn carry(place: &Expr) -> TokenStream {
    let span = place.span;
    let part = |whole: TokenStream| {
        let step = |base, member| code!(span => &mut __co::Thaw(#base).thaw() #member);
        members(place).0.into_iter().fold(whole, step)
    };
    let from = part(code!(span => __from));
    let to = part(code!(span => __to));
    code!(span => |__from, __to| ::core::mem::swap(#from, #to))
}

impl Expander {
    /// The variable in which a shared place lies, once the borrows of that place have ended.
    pub fn variable_of(&mut self, place: &Expr) -> TokenStream {
        let variable = place.variable();
        if variable.sharing == Sharing::Field {
            self.touch_early(variable, Use::Read, "");
        }
        let code = self.narrowed(variable, false, |this| this.projection(variable));
        self.after_borrows(place, code)
    }

    /// The `code` of a place's variable, with the stores that must come before the place is used.
    pub fn after_borrows(&mut self, place: &Expr, code: TokenStream) -> TokenStream {
        let stores = self.loans.make_way(&borrowed(place));
        if stores.is_empty() {
            code
        } else {
            code!(place.span => (*{ #stores &#code }))
        }
    }

    /// The runtime's `Piece` for a place.
    fn piece(&mut self, place: &Expr, may_store: bool) -> TokenStream {
        let used = borrowed(place);
        let path = &used.path;
        let carry = option((may_store && self.loans.borrows_beside(&used)).then(|| carry(place)));
        let variable = self.variable_of(place);
        if place.variable().is_cell() {
            code!(place.span => #variable.__piece(#path, #carry))
        } else {
            code!(place.span => __co::Place(&#variable).piece(#path, #carry))
        }
    }

    /// A copy of the whole value in which a place lies.
    pub fn loaded(&mut self, place: &Expr) -> TokenStream {
        let span = place.variable().span;
        if self.loans.borrows_beside(&borrowed(place)) {
            let piece = self.piece(place, false);
            return code!(span => #piece.get());
        }
        let variable = self.variable_of(place);
        if place.variable().is_cell() {
            code!(span => #variable.get())
        } else {
            code!(span => (*__co::Place(&#variable).peek()))
        }
    }

    /// What has the method `__edit`, for a store to a part of a value.
    pub fn edited(&mut self, place: &Expr) -> TokenStream {
        if self.loans.borrows_beside(&borrowed(place)) {
            self.piece(place, true)
        } else {
            self.variable_of(place)
        }
    }

    /// A place, with `whole` for the value of its variable.
    pub fn within(&mut self, place: &Expr, whole: TokenStream) -> TokenStream {
        match &place.kind {
            _ if place.is_variable() => whole,
            ExprKind::Field { base, member } => {
                let base = self.within(base, whole);
                quote!(#base #member)
            }
            ExprKind::Index {
                base,
                brackets,
                indices,
            } => {
                // With the user's span on the base too, a panic names the user's line.
                let base = group(Delimiter::Parenthesis, *brackets, self.within(base, whole));
                let index = group(Delimiter::Bracket, *brackets, bundle(&self.values(indices)));
                quote!(#base #index)
            }
            ExprKind::Unary(_, base) => {
                let base = self.within(base, whole);
                code!(place.span => (*#base))
            }
            _ => self.within(place.base().expect("it lies in a variable"), whole),
        }
    }

    /// A shared place as one that may be borrowed in either way. The first part must run before.
    pub fn lent(&mut self, place: &Expr) -> (TokenStream, TokenStream) {
        let piece = self.piece(place, true);
        let (open, loan) = self.lend(borrowed(place), &piece, place.variable());
        (open, self.within(place, code!(place.span => (**#loan))))
    }

    /// `&mut place`.
    pub fn lent_mutably(&mut self, place: &Expr) -> TokenStream {
        let (open, code) = self.lent(place);
        preceded(&open, code!(place.span => &mut #code), place.span)
    }

    /// A shared place as one expression, for a macro that may use it any number of times.
    pub fn lent_at_each_use(&mut self, place: &Expr) -> TokenStream {
        let piece = self.piece(place, true);
        let (open, loan) = self.lend(borrowed(place), &piece, place.variable());
        self.within(place, code!(place.span => (***{ #open &mut #loan })))
    }

    /// Whether the place is a `Shared` beyond doubt. A field of a struct whose type the text does not
    /// show may only have the name of one.
    pub fn is_surely_variable(&self, place: &Expr) -> bool {
        let ExprKind::Field { base, member } = &place.kind else {
            return place.is_cell();
        };
        let owner = match base.name() {
            Some(name) if name.ident == "self" => Some("Self"),
            name => name.and_then(|name| name.kind.local()?.ty.as_deref()),
        };
        let field = member.to_string().replace(['.', ' '], "");
        let line = place.span.start().line;
        let holds_it = |owner| self.file_says(|items| items.holds_shared(owner, line, &field));
        place.is_cell() || place.is_variable() && owner.is_some_and(holds_it)
    }

    /// A variable or its value, whichever is expected. If it `is_borrowed`, the user has written
    /// `&place`.
    pub fn as_expected(&mut self, place: &Expr, is_borrowed: bool) -> TokenStream {
        let span = place.span;
        let wanted: Ident = self.fresh("wanted");
        self.declare_before(&wanted, &code!(span => __co::Wanted::NEW));
        let variable = self.place(place);
        let offered = code!(span => #wanted.of(#variable.__itself()));
        let value = if is_borrowed {
            code!(span => #offered.borrowed().reference())
        } else {
            code!(span => #offered.bare())
        };
        quote_spanned!(span => __co::fitted(#wanted, #value))
    }
}

/// Whether the name may be a Rust `&Shared<T>`, which can be handed on as one.
pub fn may_be_reference(place: &Expr) -> bool {
    place.name().is_some() && matches!(place.single_type(), Some(Type::Inferred))
}
