//! The names in sight, and what they show of a place.

use proc_macro2::Ident;

use super::Resolver;
use super::tree::{Binding, Declared, Kind, Name, Origin, Sharing};
use crate::ast::{Expr, ExprKind, Type, word};
use crate::file::SharedField;

impl Resolver {
    /// A new binding of the current frame, which is not yet in scope.
    pub fn new_binding(&mut self, ident: &Ident, kind: Kind) -> Binding {
        let origin = Origin {
            id: self.next_id,
            depth: self.frames.len() - 1,
        };
        self.next_id = self.next_id.next();
        let ident = ident.clone();
        Binding {
            ident,
            kind,
            origin,
        }
    }

    /// Brings a new name into scope.
    pub fn bind(&mut self, ident: &Ident, kind: Kind) -> Binding {
        let binding = self.new_binding(ident, kind);
        self.scope.push(binding.clone());
        binding
    }

    /// Resolves code whose names go out of scope at its end.
    pub fn scoped<T>(&mut self, resolve: impl FnOnce(&mut Self) -> T) -> T {
        let outer = self.scope.len();
        let resolved = resolve(self);
        self.scope.truncate(outer);
        resolved
    }

    pub fn find(&self, name: &str) -> Option<&Binding> {
        self.scope
            .iter()
            .rfind(|binding| word(&binding.ident) == name)
    }

    /// What a name means, without counting as a use of it.
    pub fn look_up(&self, ident: &Ident) -> Name {
        let text = word(ident);
        let binding = self.find(&text);
        let is_camel_case =
            text.starts_with(char::is_uppercase) && text.contains(char::is_lowercase);
        let kind = match binding {
            Some(binding) => binding.kind.clone(),
            None if self.sees_all_locals || is_camel_case => Kind::Item,
            None => Kind::Undecided,
        };
        Name {
            ident: ident.clone(),
            kind,
            origin: binding.map(|binding| binding.origin),
            is_from_macro: false,
        }
    }

    /// What a name means, as a use of it.
    pub fn use_name(&mut self, ident: &Ident) -> Name {
        let mut name = self.look_up(ident);
        if name.origin.is_none() && self.has_foreign_macros {
            name.is_from_macro = self.is_unknown_outside(ident);
        }
        for (depth, frame) in self.frames.iter_mut().enumerate() {
            if name.is_outside(depth) && !frame.used.contains(&name) {
                frame.used.push(name.clone());
            }
        }
        self.warnings.note_read(&name);
        self.note_use(&name);
        let text = word(ident);
        let is_short = text.chars().count() == 1 || !text.contains(char::is_lowercase);
        if name.origin.is_none() && is_short && !self.unknown.contains(ident) {
            self.unknown.push(ident.clone());
        }
        if let Kind::Sealed(reason) = &name.kind {
            self.error(ident.span(), reason);
        }
        name
    }

    pub fn note_use(&mut self, name: &Name) {
        self.uses.extend(name.origin.map(|origin| origin.id));
    }

    /// Whether nothing in the user's file, outside this macro call, could declare the name.
    pub fn is_unknown_outside(&mut self, name: &Ident) -> bool {
        let call = self.call;
        self.files
            .of(call)
            .is_some_and(|file| !file.may_declare(call, &word(name)))
    }

    /// Reports the unknown names that nothing could declare.
    pub fn report_undeclared(&mut self) {
        for name in std::mem::take(&mut self.unknown) {
            if !self.has_foreign_macros && self.is_unknown_outside(&name) {
                let message = format!(
                    "`{name}` is not declared; add `const {name} = 3;` for a parameter, or \
                     `int {name};` for a variable"
                );
                self.error(name.span(), message);
            }
        }
    }

    /// What the name at the root of a place means.
    pub fn root_kind(&self, place: &Expr) -> Option<Kind> {
        Some(self.look_up(place.root()?).kind)
    }

    /// The declared type of a variable or element.
    pub fn declared(&self, place: &Expr) -> Option<Declared> {
        match &place.kind {
            ExprKind::Paren(inner) => self.declared(inner),
            ExprKind::Name(name) => match self.look_up(name).kind {
                Kind::Shared(declared) | Kind::Object(declared) => Some(declared),
                Kind::Local(local) => local.declared,
                _ => None,
            },
            ExprKind::Index { base, indices, .. } => {
                let Declared { ty, dimensions } = self.declared(base)?;
                let dimensions = dimensions.checked_sub(indices.len())?;
                Some(Declared { ty, dimensions })
            }
            _ => None,
        }
    }

    /// The declared type of a variable or element, unless that is an array.
    pub fn single_type(&self, place: &Expr) -> Option<Type> {
        self.declared(place)?.as_single().cloned()
    }

    /// The dimensions of a declared array, and 0 for anything else.
    pub fn dimensions(&self, place: &Expr) -> usize {
        self.declared(place)
            .map_or(0, |declared| declared.dimensions)
    }

    pub fn sharing(&self, place: &Expr) -> Sharing {
        let place = place.unparenthesised();
        // The result of a call is like an item: nothing is known of it, but its fields have names.
        let root = self.root_kind(place).unwrap_or(Kind::Item);
        let base = match &place.kind {
            ExprKind::Field { base, .. }
            | ExprKind::Index { base, .. }
            | ExprKind::Unary("*", base) => base,
            _ => {
                return match root {
                    Kind::Shared(declared) if declared.dimensions == 0 => Sharing::Cell,
                    Kind::Undecided => Sharing::Undecided,
                    _ => Sharing::Plain,
                };
            }
        };
        let is_field = self.is_shared_field(place);
        let is_deref = matches!(place.kind, ExprKind::Unary(..));
        match (self.sharing(base), root) {
            (Sharing::Cell, _) if is_deref && !self.is_pointer(base) => Sharing::Cell,
            (Sharing::Field, _) if is_deref => Sharing::Undecided,
            (Sharing::Cell | Sharing::Field | Sharing::InsideCell, _) if is_field => Sharing::Cell,
            (Sharing::Cell | Sharing::Field | Sharing::InsideCell, _) => Sharing::InsideCell,
            _ if is_field && place.root().is_none() => Sharing::Cell,
            (_, Kind::Shared(_)) if self.single_type(place).is_some() => Sharing::Cell,
            (_, Kind::Local(local)) if local.wholly_plain => Sharing::Plain,
            (_, Kind::Local(_) | Kind::Undecided) if is_field => Sharing::Field,
            // A field or an element of a local may be a `Shared`.
            (_, Kind::Local(_) | Kind::Undecided) => Sharing::Undecided,
            _ => Sharing::Plain,
        }
    }

    /// Whether a variable is declared to hold a pointer. A `*` before any other is the variable.
    fn is_pointer(&self, variable: &Expr) -> bool {
        let Some(Type::Rust(ty)) = self.single_type(variable) else {
            return false;
        };
        let text = ty.to_string();
        let path = text.split('<').next().unwrap_or_default().trim_end();
        path.ends_with("Box") || path.ends_with("Arc")
    }

    /// Whether the user's file declares the place as a field that is a `Shared`, or as an element
    /// of a field that holds them.
    fn is_shared_field(&self, place: &Expr) -> bool {
        let (field, wanted) = match &place.kind {
            ExprKind::Index { base, .. } => (base.unparenthesised(), SharedField::Elements),
            _ => (place, SharedField::Itself),
        };
        let (ExprKind::Field { base, member }, Some(file)) = (&field.kind, &self.file) else {
            return false;
        };
        let owner = match (&base.kind, self.root_kind(base)) {
            (ExprKind::Name(name), _) if name == "self" => file
                .items
                .implemented_at(name.span().start().line)
                .map(str::to_owned),
            (ExprKind::Name(_), Some(Kind::Local(local))) => local.ty,
            _ => None,
        };
        let name = member.to_string().replace(['.', ' '], "");
        !file.items.extends_shared
            && file.items.shared_field(&name, owner.as_deref()) == Some(wanted)
    }

    /// Whether the place lies in a local inside which nothing can be shared.
    pub fn is_wholly_plain(&self, place: &Expr) -> bool {
        matches!(self.root_kind(place), Some(Kind::Local(local)) if local.wholly_plain)
    }
}
