//! What the types of a file can hold. No trait tells whether a struct has a `Mutex` inside, and a
//! type's name does not show its fields. A name that is not understood gets the cautious answer.

use super::{Definition, Items, is_word};

/// What the fields of a type are, at any depth. Its parameters are left to whoever knows them.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Makeup {
    pub name: String,
    /// Whether it may have state that a `&` lets code change, other than shared variables.
    pub may_hide: bool,
    /// A lock, an atomic or a channel in it that the checker cannot see.
    pub foreign: Option<String>,
    /// Whether it has a `HashMap` or a `HashSet`.
    pub is_unordered: bool,
}

/// The types of the language and of `std` that add no state to that of their items.
const PLAIN: &[&str] = &[
    "i8",
    "i16",
    "i32",
    "i64",
    "i128",
    "isize",
    "u8",
    "u16",
    "u32",
    "u64",
    "u128",
    "usize",
    "f32",
    "f64",
    "bool",
    "char",
    "str",
    "String",
    "Vec",
    "Box",
    "Option",
    "Result",
    "Arc",
    "Rc",
    "VecDeque",
    "BTreeMap",
    "BTreeSet",
    "BinaryHeap",
    "PhantomData",
    "Range",
    "Duration",
];

/// The types of our prelude. They are made of shared variables, whatever those hold.
const OF_PRELUDE: &[&str] = &["Shared", "SharedArray", "Semaphore"];

/// The modules whose types let threads talk, and those of their types that do not.
const FOREIGN: &[&str] = &["std::sync::", "core::sync::", "parking_lot::", "crossbeam"];
const NOT_FOREIGN: &[&str] = &["Arc", "Weak", "LazyLock", "Ordering"];

impl Makeup {
    fn add(&mut self, part: &Makeup) {
        self.may_hide |= part.may_hide;
        self.is_unordered |= part.is_unordered;
        if self.foreign.is_none() {
            self.foreign.clone_from(&part.foreign);
        }
    }
}

/// What a type that the file does not define is, by its path. One of Rust's prelude has no more
/// than its name.
fn imported(path: &str) -> Makeup {
    let name = path.rsplit("::").next().unwrap_or_default();
    let is_standard = path == name
        || ["std::", "core::", "alloc::"]
            .iter()
            .any(|start| path.starts_with(start));
    let is_unordered = matches!(name, "HashMap" | "HashSet");
    let is_foreign = name == "UnsafeCell"
        || FOREIGN.iter().any(|start| path.starts_with(start)) && !NOT_FOREIGN.contains(&name);
    Makeup {
        name: String::new(),
        may_hide: !(is_standard && (is_unordered || PLAIN.contains(&name))),
        foreign: is_foreign.then(|| match name {
            "UnsafeCell" => "std::cell::UnsafeCell".to_owned(),
            _ => path.to_owned(),
        }),
        is_unordered,
    }
}

fn is_ours(path: &str) -> bool {
    path.starts_with("cobegin::") || OF_PRELUDE.contains(&path)
}

impl Items {
    /// One for each name that the file defines. Where several types have one, it covers them all.
    pub(super) fn find_makeups(&self) -> Vec<Makeup> {
        let mut all: Vec<Makeup> = Vec::new();
        for Definition { name, .. } in &self.definitions {
            if all.iter().all(|known| known.name != *name) {
                all.push(Makeup {
                    name: name.clone(),
                    ..Makeup::default()
                });
            }
        }
        // Types may hold each other, so each starts harmless and gains what its fields have.
        loop {
            let before = all.clone();
            for definition in &self.definitions {
                let own = all.iter_mut().find(|own| own.name == definition.name);
                let own = own.expect("each name has been added");
                for field in &definition.fields {
                    own.add(&self.makeup_of(&field.ty, definition, &before));
                }
            }
            if all == before {
                return all;
            }
        }
    }

    /// The paths that a written one may stand for.
    fn meanings(&self, written: &str) -> Vec<String> {
        let (first, rest) = written.split_at(written.find("::").unwrap_or(written.len()));
        let imports = self.imports.iter();
        let named = imports.clone().filter(|(name, _)| name == first);
        let mut paths = Vec::from_iter(named.map(|(_, path)| format!("{path}{rest}")));
        let is_lock = first.starts_with("Atomic")
            || ["Mutex", "RwLock", "Condvar", "mpsc", "atomic"].contains(&first);
        if paths.is_empty() && is_lock {
            let globs = imports.filter(|(name, path)| name == "*" && path.contains("::sync::"));
            paths.extend(globs.map(|(_, path)| path.replace('*', written)));
        }
        if paths.is_empty() {
            paths.push(written.to_owned());
        }
        paths
    }

    fn makeup_of(&self, mut ty: &[String], owner: &Definition, defined: &[Makeup]) -> Makeup {
        let mut makeup = Makeup::default();
        while let Some(first) = ty.first() {
            if !is_word(first) || first.starts_with(char::is_numeric) {
                makeup.may_hide |= first == "*";
                ty = if first == ";" {
                    after(ty, "]", "[")
                } else {
                    &ty[1..]
                };
                continue;
            }
            let length = 1 + 2 * ty[1..]
                .chunks_exact(2)
                .take_while(|pair| pair[0] == "::")
                .count();
            let written = ty[..length].concat();
            ty = &ty[length..];
            if written == "Self" || owner.parameters.contains(&written) {
                continue;
            }
            let own = defined.iter().find(|own| own.name == written);
            let is_imported = self.imports.iter().any(|(name, _)| *name == written);
            own.into_iter().for_each(|own| makeup.add(own));
            if own.is_some() && !is_imported {
                continue;
            }
            let paths = self.meanings(&written);
            let of_others = Vec::from_iter(paths.iter().filter(|path| !is_ours(path)));
            if of_others.is_empty() && ty.first().is_some_and(|next| next == "<") {
                ty = after(&ty[1..], ">", "<");
            }
            of_others
                .into_iter()
                .for_each(|path| makeup.add(&imported(path)));
        }
        makeup
    }
}

/// What follows the `close` of a bracket that is open.
fn after<'a>(ty: &'a [String], close: &str, open: &str) -> &'a [String] {
    let mut depth = 1;
    let end = ty.iter().position(|text| {
        depth += i32::from(text == open) - i32::from(text == close);
        depth == 0
    });
    end.map_or(&[], |end| &ty[end + 1..])
}
