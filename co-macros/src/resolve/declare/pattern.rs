//! What a pattern binds: what its names mean, and which temporaries live on with them.

use proc_macro2::TokenStream;

use crate::ast::{
    Block, Expr, ExprKind, Pattern, RustParam, StmtKind, Type, Value, any_word, word,
};
use crate::resolve::Resolver;
use crate::resolve::tree::{Binding, Declared, Kind, Local, Sharing};
use crate::text::is_word_char;

/// What one of their functions makes holds nothing shared, unless its type says so.
const COLLECTIONS: &[&str] = &[
    "Vec", "VecDeque", "HashMap", "BTreeMap", "String", "Default",
];

const POINTERS: &[&str] = &["Arc", "Rc", "Box"];

impl Resolver {
    /// The bindings of a pattern, which are not yet in scope.
    pub fn pattern_bindings(
        &mut self,
        pattern: &Pattern,
        ty: Option<&TokenStream>,
        init: Option<&Expr>,
    ) -> Vec<Binding> {
        let mut bindings = Vec::new();
        for name in &pattern.names {
            let kind = self.pattern_kind(pattern, name.is_mutable, ty, init);
            bindings.push(self.new_binding(&name.ident, kind));
        }
        bindings
    }

    /// Brings the names of a pattern into scope.
    pub fn bind_pattern(&mut self, pattern: &Pattern, ty: Option<&TokenStream>) -> Vec<Binding> {
        let bindings = self.pattern_bindings(pattern, ty, None);
        self.scope.extend(bindings.iter().cloned());
        bindings
    }

    /// Brings the parameters of a function or closure into scope.
    pub fn rust_params(&mut self, params: &[RustParam]) -> Vec<Binding> {
        let mut bindings = Vec::new();
        for RustParam { pattern, ty } in params {
            bindings.extend(self.bind_pattern(pattern, ty.as_ref()));
        }
        bindings
    }

    /// What one name of a pattern means. What the text does not show to be shared is plain.
    fn pattern_kind(
        &self,
        pattern: &Pattern,
        is_mutable: bool,
        ty: Option<&TokenStream>,
        init: Option<&Expr>,
    ) -> Kind {
        let shared = |ty| Kind::Shared(Declared::single(ty));
        if !is_alone(pattern) {
            if has_word(ty, &["Shared"]) {
                return Kind::Undecided;
            }
        } else if ty.is_some_and(is_shared_reference) {
            return shared(Type::Inferred);
        } else if let Some(init) = init {
            match &init.kind {
                ExprKind::Call { callee, .. } if is_path_with(callee, &["Shared"]) => {
                    return shared(Type::Inferred);
                }
                ExprKind::Borrow {
                    is_mutable: false,
                    place,
                    ..
                } => {
                    if self.sharing(place) == Sharing::Cell {
                        return shared(self.single_type(place).unwrap_or(Type::Inferred));
                    }
                    if !is_mutable && place.root().is_some() && !self.is_wholly_plain(place) {
                        return Kind::Undecided;
                    }
                }
                _ => {}
            }
        }
        Kind::Local(plain_local(pattern, is_mutable, ty, init))
    }
}

/// What the text shows of a name that is plain Rust.
fn plain_local(
    pattern: &Pattern,
    is_mutable: bool,
    ty: Option<&TokenStream>,
    init: Option<&Expr>,
) -> Local {
    let text = ty.map(ToString::to_string).unwrap_or_default();
    let named = ty.map_or_else(|| type_made_by(init?), |_| type_named_by(&text));
    let init = init.map(|init| &init.kind);
    let is_collection = match init {
        Some(ExprKind::Call { callee, .. }) => is_path_with(callee, COLLECTIONS),
        Some(ExprKind::Macro(call)) => call.name == "vec" && !call.source.mentions("Shared"),
        _ => false,
    };
    let is_exclusive = match ty {
        Some(ty) => {
            syn::parse2::<syn::TypeReference>(ty.clone()).is_ok_and(|ty| ty.mutability.is_some())
        }
        None => matches!(
            init,
            Some(ExprKind::Borrow {
                is_mutable: true,
                ..
            })
        ),
    };
    let is_bare_name = is_alone(pattern) && pattern.tokens.clone().into_iter().count() == 1;
    Local {
        mutable: is_mutable || text.starts_with("&mut") || text.starts_with("& mut"),
        declared: None,
        ty: named.filter(|_| is_alone(pattern)),
        wholly_plain: is_collection && !has_word(ty, &["Shared"]),
        borrowed: is_alone(pattern) && text.starts_with('&') && !has_word(ty, &["mut"]),
        is_alias: is_bare_name && is_exclusive && !is_mutable,
    }
}

/// `Ring` for `&'a Arc<Ring<T>>`.
fn type_named_by(text: &str) -> Option<String> {
    let mut words = text.split(|c| !is_word_char(c));
    let is_it = |word: &&str| word.starts_with(char::is_uppercase) && !POINTERS.contains(word);
    words.find(is_it).map(str::to_owned)
}

/// `Ring` for `Ring { .. }`, `Ring(..)` and `Arc::new(Ring::new(..))`.
fn type_made_by(init: &Expr) -> Option<String> {
    match &init.kind {
        ExprKind::Struct { path, .. } => type_named_by(&path.to_string()),
        ExprKind::Call { callee, args, .. } => match &callee.kind {
            _ if is_path_with(callee, POINTERS) => type_made_by(args.first()?),
            ExprKind::Verbatim(path) if has_word(Some(path), &["new", "default"]) => {
                type_named_by(&path.to_string())
            }
            ExprKind::Name(name) => type_named_by(&word(name)),
            _ => None,
        },
        _ => None,
    }
}

/// Whether the pattern binds one name, to all of the value.
fn is_alone(pattern: &Pattern) -> bool {
    pattern.whole && pattern.names.len() == 1
}

fn has_word(tokens: Option<&TokenStream>, words: &[&str]) -> bool {
    tokens.is_some_and(|tokens| any_word(tokens.clone(), &mut |found| words.contains(&found)))
}

fn is_shared_reference(ty: &TokenStream) -> bool {
    let text = ty
        .to_string()
        .replace("cobegin ::", "")
        .replace("cobegin::", "");
    ["& Shared <", "&Shared<", "&Shared <"]
        .iter()
        .any(|start| text.starts_with(start))
}

/// Whether the callee is a path with one of these types in it, as `Vec::new` is.
fn is_path_with(callee: &Expr, types: &[&str]) -> bool {
    matches!(&callee.kind, ExprKind::Verbatim(path) if has_word(Some(path), types))
}

/// Whether a `let` keeps a temporary of its value alive, as `let guard = &lock(m)` does.
pub fn extends_temporaries(pattern: &Pattern, value: &Expr) -> bool {
    let binds_by_ref = !pattern.moves && !pattern.names.is_empty();
    if binds_by_ref {
        value.root().is_none()
    } else {
        borrows_temporary(value)
    }
}

fn borrows_temporary(value: &Expr) -> bool {
    let in_tail = |block: &Block| match block.stmts.last().map(|last| &last.kind) {
        Some(StmtKind::Expr(tail, Value::Kept)) => borrows_temporary(tail),
        _ => false,
    };
    match &value.kind {
        ExprKind::Borrow { place, .. } => place.root().is_none(),
        ExprKind::Paren(value) | ExprKind::Cast { value, .. } => borrows_temporary(value),
        ExprKind::Tuple(items) | ExprKind::Array(items) => items.iter().any(borrows_temporary),
        ExprKind::Call { callee, args, .. } => {
            is_constructor(callee) && args.iter().any(borrows_temporary)
        }
        ExprKind::Struct { fields, .. } => {
            fields.iter().any(|field| borrows_temporary(&field.value))
        }
        ExprKind::Block { block, .. } => in_tail(block),
        ExprKind::If {
            then, otherwise, ..
        } => in_tail(then) || otherwise.as_ref().is_some_and(in_tail),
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
