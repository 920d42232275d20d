//! What a name means: the scopes, the census, and the names that nothing declares.
//!
//! This folder may use all of the resolver.

pub mod census;
pub mod directory;
pub mod implicit;
pub mod lookup;
pub mod unit;

use std::collections::HashMap;

use crate::program::{Block, Scope, VariableId};
use crate::syntax::ast::Name;

pub use census::{Census, Identity, Role, UnitId, Usage};
pub use directory::Directory;
pub use implicit::Undeclared;
pub use lookup::Want;
pub use unit::{Surroundings, Unit};

#[derive(Clone)]
struct Binding {
    text: String,
    variable: VariableId,
    /// How many scopes stand around its own.
    depth: usize,
}

/// What was to end with the block round the one that is open.
pub struct Outer {
    boxed: Vec<usize>,
    has_forks: Option<bool>,
}

/// The names in sight.
#[derive(Default)]
pub struct Scopes {
    /// By their folded spelling, the innermost last.
    bindings: HashMap<String, Vec<Binding>>,
    /// The folded names of each open scope but the outermost.
    open: Vec<Vec<String>>,
    /// Whom the census knows each variable as.
    subjects: HashMap<VariableId, Identity>,
    /// The slots of the boxed locals that end with the innermost block.
    boxed: Vec<usize>,
    /// Whether the innermost block that waits for forks has any.
    has_forks: bool,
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

    /// Opens a block, which `joins` the processes that are forked in it or leaves that to another.
    /// The result is for [`Self::close_block`].
    pub fn open_block(&mut self, joins: bool) -> Outer {
        self.open();
        Outer {
            boxed: std::mem::take(&mut self.boxed),
            has_forks: joins.then(|| std::mem::take(&mut self.has_forks)),
        }
    }

    /// The block of these statements, with what ends there.
    pub fn close_block(&mut self, outer: Outer, block: Block) -> Scope {
        self.close();
        Scope {
            block,
            boxed: std::mem::replace(&mut self.boxed, outer.boxed),
            has_forks: outer
                .has_forks
                .is_some_and(|had| std::mem::replace(&mut self.has_forks, had)),
        }
    }

    pub fn note_boxed(&mut self, slot: usize) {
        self.boxed.push(slot);
    }

    pub fn note_fork(&mut self) {
        self.has_forks = true;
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

    pub fn subject(&self, variable: VariableId) -> Option<&Identity> {
        self.subjects.get(&variable)
    }

    pub fn set_subject(&mut self, variable: VariableId, subject: Identity) {
        self.subjects.insert(variable, subject);
    }
}
