//! What the macros have read in the user's file, beside their own tokens.

use std::panic::Location;

/// The file that holds a [`Listing`](super::Listing), as seen from there.
#[derive(Debug)]
pub struct File {
    /// The path of the listing's module.
    pub module: &'static str,
    /// How many of that path's last parts are modules inside the file.
    pub depth: usize,
    /// The modules of the file that have files of their own.
    pub other_files: &'static [&'static str],
    /// One for each name of a type that it defines.
    pub makeups: &'static [Makeup],
    /// What it calls its variables.
    pub variables: &'static [Variable],
    /// Whether it has a word with which code looks at an address, such as `ptr_eq`.
    pub compares_addresses: bool,
    /// Whether it has one with which code asks how many clones an `Arc` has.
    pub counts_clones: bool,
}

/// What the fields of a type are, at any depth. It says nothing of the type's parameters.
#[derive(Debug)]
pub struct Makeup {
    /// The type's name, without its path.
    pub name: &'static str,
    /// Whether it may have state that a `&` lets code change, other than shared variables.
    pub may_hide: bool,
    /// The path of a lock, an atomic or a channel in it that the checker cannot see.
    pub foreign: Option<&'static str>,
    /// Whether it has a `HashMap` or a `HashSet`.
    pub is_unordered: bool,
}

/// A place that may call `Shared::new` or its like.
#[derive(Debug)]
pub struct Variable {
    /// Its line.
    pub line: u32,
    /// Its column, as in a [`Location`].
    pub column: u32,
    /// The field or the `let` that the variable is made for.
    pub name: &'static str,
}

impl File {
    /// A file of which nothing is known.
    pub const UNKNOWN: File = File {
        module: "",
        depth: 0,
        other_files: &[],
        makeups: &[],
        variables: &[],
        compares_addresses: false,
        counts_clones: false,
    };

    /// The makeup of the type with this full path, if this file defines it.
    pub fn makeup(&self, path: &str) -> Option<&'static Makeup> {
        let own_module = self.module.rsplitn(self.depth + 1, "::").last()?;
        let inner = path.strip_prefix(own_module)?.strip_prefix("::")?;
        let (modules, name) = inner.rsplit_once("::").unwrap_or(("", inner));
        let is_elsewhere = |module| self.other_files.contains(&module);
        if modules.split("::").any(is_elsewhere) {
            return None;
        }
        self.makeups.iter().find(|makeup| makeup.name == name)
    }

    /// What the variables are called that this place of the file makes. A derived `Default` makes
    /// several, one after the other.
    pub fn variables_of(&self, at: &Location<'_>) -> Vec<&'static str> {
        let variables = self.variables.iter();
        let own = variables.filter(|own| (own.line, own.column) == (at.line(), at.column()));
        own.map(|own| own.name).collect()
    }
}
