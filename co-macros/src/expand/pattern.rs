//! What a pattern binds: what its names mean, and which temporaries live on with them.

use proc_macro2::{Ident, TokenStream};

use super::Expander;
use super::scope::{Kind, Local, root};
use crate::ast::{Block, Expr, ExprKind, Pattern, Stmt, StmtKind, Type, any_word, word};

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
        let mentions = |names: &[&str]| {
            any_word(ty.cloned().unwrap_or_default(), &mut |found| {
                names.contains(&found)
            })
        };
        let shared_type = ["& Shared <", "&Shared<", "&Shared <"].iter().any(|start| {
            text.replace("cobegin ::", "")
                .replace("cobegin::", "")
                .starts_with(start)
        });
        let kind = |mutable: bool| match init.map(|init| &init.kind) {
            _ if alone && shared_type => Kind::Shared(Type::Inferred, 0),
            _ if mentions(&["Shared"]) && !alone => Kind::Undecided,
            Some(ExprKind::Borrow(_, false, place)) if alone && self.is_cell(place) => {
                Kind::Shared(
                    self.declared_type(place).map_or(Type::Inferred, |ty| ty.0),
                    0,
                )
            }
            Some(ExprKind::Call(callee, ..)) if alone && starts_with(callee, &["Shared"]) => {
                Kind::Shared(Type::Inferred, 0)
            }
            Some(ExprKind::Borrow(_, false, place))
                if alone && !mutable && root(place).is_some() && !self.is_wholly_plain(place) =>
            {
                Kind::Undecided
            }
            _ => {
                let is_collection = init.is_some_and(|init| match &init.kind {
                    ExprKind::Call(callee, ..) => starts_with(
                        callee,
                        &[
                            "Vec", "VecDeque", "HashMap", "BTreeMap", "String", "Default",
                        ],
                    ),
                    ExprKind::Macro(call) => call.name == "vec" && !call.source.mentions("Shared"),
                    _ => false,
                });
                let borrowed = alone && text.starts_with('&') && !mentions(&["mut"]);
                let is_exclusive = alone
                    && pattern.tokens.clone().into_iter().count() == 1
                    && match ty {
                        Some(ty) => syn::parse2::<syn::TypeReference>(ty.clone())
                            .is_ok_and(|ty| ty.mutability.is_some()),
                        None => init
                            .is_some_and(|init| matches!(init.kind, ExprKind::Borrow(_, true, _))),
                    };
                Kind::Local(Local {
                    mutable: mutable || text.starts_with("&mut") || text.starts_with("& mut"),
                    is_alias: is_exclusive && !mutable,
                    ty: None,
                    wholly_plain: is_collection && !mentions(&["Shared"]),
                    borrowed,
                    has_critical: false,
                    closure: None,
                })
            }
        };
        pattern
            .names
            .iter()
            .map(|(name, mutable)| (name.clone(), kind(*mutable)))
            .collect()
    }

    pub(super) fn is_wholly_plain(&self, place: &Expr) -> bool {
        matches!(
            root(place).map(|name| self.kind(name)),
            Some(Kind::Local(Local {
                wholly_plain: true,
                ..
            }))
        )
    }
}

fn starts_with(callee: &Expr, types: &[&str]) -> bool {
    matches!(&callee.kind, ExprKind::Verbatim(path) if any_word(path.clone(), &mut |found| types.contains(&found)))
}

/// Whether a `let` keeps a temporary of this value alive, as `let guard = &lock(m)` does. The value
/// `is_borrowed` if the pattern binds by `ref`.
pub fn extends_temporaries(value: &Expr, is_borrowed: bool) -> bool {
    let extends = |inner: &Expr| extends_temporaries(inner, false);
    let in_tail = |block: &Block| matches!(block.stmts.last(), Some(Stmt { kind: StmtKind::Expr(tail, false), .. }) if extends(tail));
    match &value.kind {
        _ if is_borrowed => root(value).is_none(),
        ExprKind::Borrow(_, _, place) => root(place).is_none(),
        ExprKind::Paren(inner) | ExprKind::Cast(inner, _) => extends(inner),
        ExprKind::Tuple(items) | ExprKind::Array(items) => items.iter().any(extends),
        ExprKind::Call(callee, _, fields) => is_constructor(callee) && fields.iter().any(extends),
        ExprKind::Struct { fields, .. } => fields.iter().any(|(_, field)| extends(field)),
        ExprKind::Block(_, block) => in_tail(block),
        ExprKind::If(_, then, otherwise) => {
            in_tail(then) || otherwise.as_ref().is_some_and(in_tail)
        }
        ExprKind::Match(_, arms) => arms.iter().any(|arm| in_tail(&arm.body)),
        _ => false,
    }
}

fn is_constructor(callee: &Expr) -> bool {
    let name = match &callee.kind {
        ExprKind::Name(name) => Some(word(name)),
        ExprKind::Verbatim(path) => path.clone().into_iter().last().map(|last| last.to_string()),
        _ => None,
    };
    name.is_some_and(|name| !name.starts_with(char::is_lowercase))
}
