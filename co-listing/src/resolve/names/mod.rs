//! What a name means: the scopes, the census, and the names that nothing declares.
//!
//! This folder may use all of the resolver.

mod census;
mod implicit;
mod lookup;

use std::collections::HashMap;

use crate::program::VariableId;
use crate::syntax::ast::Name;

pub use census::{Census, Role, Subject, UnitId, Usage};
pub use implicit::Implicit;
pub use lookup::Want;

#[derive(Clone)]
struct Binding {
    text: String,
    variable: VariableId,
    /// How many scopes stand around its own.
    depth: usize,
}

/// The names in sight.
#[derive(Default)]
pub struct Scopes {
    /// By their folded spelling, the innermost last.
    bindings: HashMap<String, Vec<Binding>>,
    /// The folded names of each open scope but the outermost.
    open: Vec<Vec<String>>,
    /// Whom the census knows each variable as.
    subjects: HashMap<VariableId, Subject>,
}

impl Scopes {
    pub fn open(&mut self) {
        self.open.push(Vec::new());
    }

    pub fn close(&mut self) {
        for key in self.open.pop().unwrap_or_default() {
            if let Some(bindings) = self.bindings.get_mut(&key) {
                bindings.pop();
            }
        }
    }

    pub fn bind(&mut self, name: &Name, variable: VariableId) {
        let binding = Binding {
            text: name.text.clone(),
            variable,
            depth: self.open.len(),
        };
        self.bindings
            .entry(name.key.clone())
            .or_default()
            .push(binding);
        if let Some(scope) = self.open.last_mut() {
            scope.push(name.key.clone());
        }
    }

    /// The variables of this name in any case, the innermost first, each with whether it is spelt
    /// just so.
    fn candidates<'a>(&'a self, name: &'a Name) -> impl Iterator<Item = (VariableId, bool)> + 'a {
        let bindings = self.bindings.get(&name.key).into_iter().flatten().rev();
        bindings
            .take(16)
            .map(|binding| (binding.variable, binding.text == name.text))
    }

    /// The variable of this very name in the innermost scope.
    pub fn twin(&self, name: &Name) -> Option<VariableId> {
        let last = self.bindings.get(&name.key)?.last()?;
        (last.depth == self.open.len() && last.text == name.text).then_some(last.variable)
    }

    pub fn subject(&self, variable: VariableId) -> Option<&Subject> {
        self.subjects.get(&variable)
    }

    pub fn set_subject(&mut self, variable: VariableId, subject: Subject) {
        self.subjects.insert(variable, subject);
    }
}
