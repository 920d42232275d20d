//! What the names that a pattern binds mean.

use proc_macro2::{Ident, TokenStream};

use super::Expander;
use super::scope::{Kind, Local};
use crate::ast::{Expr, ExprKind, Pattern, Type, any_word};

impl Expander {
    /// The bindings of a pattern. What the text does not show to be shared is plain.
    pub(super) fn names_of(
        &self,
        pattern: &Pattern,
        ty: Option<&TokenStream>,
        init: Option<&Expr>,
    ) -> Vec<(Ident, Kind)> {
        let alone = pattern.whole && pattern.names.len() == 1;
        let text = ty.map(ToString::to_string).unwrap_or_default();
        let mentions = |names: &[&str]| any_word(ty.cloned().unwrap_or_default(), &mut |found| names.contains(&found));
        let shared_type = ["& Shared <", "&Shared<", "&Shared <"]
            .iter()
            .any(|start| text.replace("cobegin ::", "").replace("cobegin::", "").starts_with(start));
        let kind = |mutable: bool| match init.map(|init| &init.kind) {
            _ if alone && shared_type => Kind::Shared(Type::Inferred, 0),
            _ if mentions(&["Shared"]) && !alone => Kind::Undecided,
            Some(ExprKind::Borrow(_, false, place)) if alone && self.is_cell(place) => {
                Kind::Shared(self.declared_type(place).map_or(Type::Inferred, |ty| ty.0), 0)
            }
            Some(ExprKind::Call(callee, ..)) if alone && starts_with(callee, &["Shared"]) => {
                Kind::Shared(Type::Inferred, 0)
            }
            Some(ExprKind::Borrow(_, false, place))
                if alone && !mutable && super::scope::root(place).is_some() && !self.is_wholly_plain(place) =>
            {
                Kind::Undecided
            }
            _ => {
                let is_collection = init.is_some_and(|init| match &init.kind {
                    ExprKind::Call(callee, ..) => {
                        starts_with(callee, &["Vec", "VecDeque", "HashMap", "BTreeMap", "String", "Default"])
                    }
                    ExprKind::Macro(call) => call.name == "vec" && !call.source.mentions("Shared"),
                    _ => false,
                });
                let borrowed = alone && text.starts_with('&') && !mentions(&["mut"]);
                let is_exclusive = alone
                    && pattern.tokens.clone().into_iter().count() == 1
                    && match ty {
                        Some(ty) => {
                            syn::parse2::<syn::TypeReference>(ty.clone()).is_ok_and(|ty| ty.mutability.is_some())
                        }
                        None => init.is_some_and(|init| matches!(init.kind, ExprKind::Borrow(_, true, _))),
                    };
                Kind::Local(Local {
                    mutable: mutable || text.starts_with("&mut") || text.starts_with("& mut"),
                    is_alias: is_exclusive && !mutable,
                    ty: None,
                    wholly_plain: is_collection && !mentions(&["Shared"]),
                    borrowed,
                    closure: None,
                })
            }
        };
        pattern.names.iter().map(|(name, mutable)| (name.clone(), kind(*mutable))).collect()
    }

    pub(super) fn is_wholly_plain(&self, place: &Expr) -> bool {
        matches!(
            super::scope::root(place).map(|name| self.kind(name)),
            Some(Kind::Local(Local { wholly_plain: true, .. }))
        )
    }
}

fn starts_with(callee: &Expr, types: &[&str]) -> bool {
    matches!(&callee.kind, ExprKind::Verbatim(path) if any_word(path.clone(), &mut |found| types.contains(&found)))
}
