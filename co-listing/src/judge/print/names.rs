//! A name for each variable that means no other where it stands, and is no keyword.

use std::collections::{HashMap, HashSet};

use crate::program::{Program, Storage, VariableId};
use crate::text::spelling::names_in;

#[rustfmt::skip]
const KEYWORDS: &[&str] = &[
    "and", "assert", "assume", "atomic", "await", "barrier", "bound", "break", "by", "call", "case", "co", "continue", "critical", "do",
    "else", "end", "fi", "for", "forever", "if", "in", "invariant", "loop", "mod", "monitor", "new", "ni", "not", "null", "oc", "od", "or",
    "out", "proc", "procedure", "process", "receive", "ref", "region", "repeat", "res", "return", "send", "skip", "st", "switch", "then", "to", "val", "var", "while",
];

/// Any text as a name of the notation.
pub fn identifier(text: &str) -> String {
    let name = Vec::from_iter(names_in(text)).join("_");
    if !name.starts_with(|first: char| first.is_alphabetic() || first == '_') {
        format!("work{name}")
    } else if KEYWORDS.contains(&name.to_lowercase().as_str()) {
        name + "_"
    } else {
        name
    }
}

pub struct Names<'p> {
    program: &'p Program,
    given: HashMap<VariableId, String>,
    in_sight: HashSet<String>,
    /// For each open scope, the names that end with it.
    scopes: Vec<Vec<String>>,
    /// The locals of the current process, arm or procedure that no statement declares.
    pub undeclared: Vec<VariableId>,
}

impl<'p> Names<'p> {
    /// Names all that is shared.
    pub fn of(program: &'p Program) -> Self {
        let mut names = Names {
            program,
            given: HashMap::new(),
            in_sight: HashSet::new(),
            scopes: Vec::new(),
            undeclared: Vec::new(),
        };
        for (id, variable) in program.variables.iter() {
            if matches!(variable.storage, Storage::Global(_) | Storage::Constant) {
                names.declare(id);
            }
        }
        names
    }

    /// Gives a variable its name, up to the end of the current scope.
    pub fn declare(&mut self, id: VariableId) -> String {
        if let Some(name) = self.given.get(&id) {
            return name.clone();
        }
        let own = identifier(&self.program.variables[id].name);
        let numbered = (2..).map(|number| format!("{own}_{number}"));
        let mut candidates = std::iter::once(own.clone()).chain(numbered);
        let name = candidates
            .find(|name| !self.in_sight.contains(name))
            .expect("they have no end");
        self.in_sight.insert(name.clone());
        if let Some(scope) = self.scopes.last_mut() {
            scope.push(name.clone());
        }
        self.given.insert(id, name.clone());
        name
    }

    /// The name of a variable that is used here.
    pub fn of_use(&mut self, id: VariableId) -> String {
        if !self.given.contains_key(&id) && self.program.variables[id].storage.slot().is_some() {
            self.undeclared.push(id);
        }
        self.declare(id)
    }

    pub fn is_named(&self, id: VariableId) -> bool {
        self.given.contains_key(&id)
    }

    /// Has a variable written as this text from now on.
    pub fn substitute(&mut self, id: VariableId, text: String) {
        self.given.insert(id, text);
    }

    /// Lets a later variable have this one's name.
    pub fn release(&mut self, id: VariableId) {
        if let Some(name) = self.given.get(&id) {
            self.in_sight.remove(name);
        }
    }

    pub fn open(&mut self) {
        self.scopes.push(Vec::new());
    }

    pub fn close(&mut self) {
        for name in self.scopes.pop().unwrap_or_default() {
            self.in_sight.remove(&name);
        }
    }
}
