//! What a type can hold. Traits cannot tell all of it, so the rest is read from the type's full
//! name, and from its definition if that is in one of the user's files. A name that is not
//! understood always gets the cautious answer.

use std::cell::Cell;

use super::files;
use crate::raw::cast::owns_all;

/// What is known of a type.
#[derive(Clone, Copy)]
pub struct Type {
    pub(super) name: &'static str,
    /// Whether it is `Clone + PartialEq + Debug + RefUnwindSafe`, which no `&mut`, cell, lock or
    /// atomic is.
    pub(super) is_comparable: bool,
    pub(super) state: State,
    /// Whether two values are equal just if their `Debug` forms are.
    pub(super) prints_exactly: bool,
    /// Whether a change of a part of such a value may land in another local.
    pub(super) reaches_out: bool,
    /// Whether anything but memory depends on when such a value is dropped.
    pub(super) has_visible_drop: bool,
    pub(super) is_shared_reference: bool,
    /// Whether it is a shared variable, or a reference to one.
    pub(super) is_variable: bool,
    /// The path of a lock, an atomic or a channel through which processes could talk unseen, if its
    /// name or its fields show one.
    pub(super) foreign: Option<&'static str>,
}

/// Where a value keeps its state.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) enum State {
    /// In shared variables alone, which the checker sees for itself.
    Shared,
    /// In the value, where only a `&mut` changes it.
    Inside,
    /// As `Inside`, by the definitions of the user's types, but it cannot be recorded.
    Inert,
    /// Anywhere.
    Hidden,
}

fn state(name: &'static str, is_comparable: bool) -> State {
    // A channel or an `Arc` of a lock can be compared, but only `clone_from` and an assignment change
    // which one it is.
    let referent = referent(name);
    let is_handle = leading_path(referent) == "cobegin_runtime::blocking::message::Channel"
        || referent.starts_with("cobegin_runtime::sync::") && is_construct(referent);
    if is_comparable && !is_handle {
        // A lock is unwind safe, and `OnceLock` or a struct around any lock can be compared.
        return if foreign(name).is_some() {
            State::Hidden
        } else {
            State::Inside
        };
    }
    if name.contains("&mut ") || name.contains('*') {
        return State::Hidden;
    }
    if is_construct(referent) {
        return State::Shared;
    }
    let is_known = |path: &str| is_plain(path) || is_construct(path);
    if paths(name).all(is_known) {
        State::Inside
    } else if paths(name).all(|path| is_known(path) || is_inert(path)) {
        State::Inert
    } else {
        State::Hidden
    }
}

fn foreign(name: &'static str) -> Option<&'static str> {
    const MODULES: &[&str] = &[
        "std::sync::",
        "core::sync::",
        "lock_api::",
        "parking_lot::",
        "crossbeam",
    ];
    paths(name).find_map(|path| {
        let is_inside = MODULES.iter().any(|module| path.starts_with(module));
        let is_harmless = ["Error", "::Ordering", "::LazyLock"]
            .iter()
            .any(|end| path.ends_with(end));
        if is_inside && !is_harmless {
            return Some(path);
        }
        files::makeup(path)?.foreign
    })
}

const KEPT: usize = 61;

thread_local! {
    /// Each statement asks about types, so the last answers are kept.
    static KNOWN: [Cell<Type>; KEPT] = const { [const { Cell::new(Type::UNKNOWN) }; KEPT] };
}

impl Type {
    /// A type that the macro cannot see.
    pub const UNKNOWN: Type = Type {
        name: "?",
        is_comparable: false,
        state: State::Hidden,
        prints_exactly: false,
        reaches_out: true,
        has_visible_drop: true,
        is_shared_reference: false,
        is_variable: false,
        foreign: None,
    };

    /// Forgets the answers so far, since a file has turned up that may define some of the types.
    pub(super) fn forget_all() {
        KNOWN.with(|known| known.iter().for_each(|kept| kept.set(Type::UNKNOWN)));
    }

    /// The type of this name, which `drops` if it needs a destructor.
    #[cold]
    pub(super) fn of(name: &'static str, is_comparable: bool, drops: bool) -> Type {
        KNOWN.with(|known| {
            let kept = &known[name.as_ptr().addr() % KEPT];
            if !std::ptr::eq(kept.get().name, name) || kept.get().is_comparable != is_comparable {
                kept.set(Type::read(name, is_comparable, drops));
            }
            kept.get()
        })
    }

    pub(super) fn read(name: &'static str, is_comparable: bool, drops: bool) -> Type {
        let state = state(name, is_comparable);
        Type {
            name,
            is_comparable,
            state,
            prints_exactly: prints_exactly(name),
            reaches_out: state == State::Hidden && !owns_all(name),
            has_visible_drop: drops && !paths(name).all(is_plain),
            is_shared_reference: name.starts_with('&') && !name.starts_with("&mut "),
            is_variable: name
                .trim_start_matches('&')
                .starts_with("cobegin_runtime::data::shared::Shared<"),
            foreign: foreign(name),
        }
    }

    /// Whether the name itself shows the lock, and no field of a type in it.
    pub(super) fn names_foreign(self) -> bool {
        self.foreign
            .is_some_and(|foreign| paths(self.name).any(|path| std::ptr::eq(path, foreign)))
    }

    /// Whether code that is handed the value can use the lock with no use of a local that shows it.
    /// So can a guard's `Deref`, which leads into an `UnsafeCell`.
    pub(super) fn shows_foreign(self) -> bool {
        self.names_foreign()
            || self
                .foreign
                .is_some_and(|path| path.ends_with("UnsafeCell"))
    }

    /// Whether no other value can lead to what the name shows.
    pub(super) fn is_sole_owner(self) -> bool {
        let name = self.name.strip_prefix("&mut ").unwrap_or(self.name);
        let sharers = ["::Arc<", "::Weak<", "::mpsc::", "crossbeam"];
        owns_all(name) && !sharers.iter().any(|sharer| name.contains(sharer))
    }

    /// Whether it is a `&`, an `Arc` or an `Rc`, through which a method can only look.
    pub(super) fn is_shared_pointer(self) -> bool {
        let counted = ["alloc::sync::Arc<", "alloc::rc::Rc<"];
        self.is_shared_reference || counted.iter().any(|start| self.name.starts_with(start))
    }

    /// Whether it is a closure or a function, or a pointer to one.
    pub(super) fn is_closure(self) -> bool {
        let name = referent(self.name);
        let starts = ["core::ops::function::Fn", "fn("];
        name.trim_end_matches('>').ends_with("{{closure}}")
            || starts.iter().any(|start| name.starts_with(start))
    }
}

#[cfg_attr(not(debug_assertions), inline(always))]
pub(super) fn is_number(name: &str) -> bool {
    let is_signed = matches!(
        name,
        "i8" | "i16" | "i32" | "i64" | "i128" | "isize" | "f32" | "f64"
    );
    is_signed
        || matches!(
            name,
            "u8" | "u16" | "u32" | "u64" | "u128" | "usize" | "bool" | "char"
        )
}

/// Whether it is a number, a text, or a container that adds no state to that of its items.
fn is_plain(path: &str) -> bool {
    const CONTAINERS: &[&str] = &[
        "str",
        "alloc::string::String",
        "alloc::vec::Vec",
        "alloc::boxed::Box",
        "alloc::collections::vec_deque::VecDeque",
        "alloc::collections::btree::map::BTreeMap",
        "alloc::collections::btree::set::BTreeSet",
        "core::option::Option",
        "core::result::Result",
        "core::ops::range::Range",
        "cobegin_runtime::data::array::Array",
        "cobegin_runtime::data::queue::Queue",
    ];
    is_number(path) || CONTAINERS.contains(&path) || path.bytes().all(|byte| byte.is_ascii_digit())
}

/// Whether a `&` lets code change nothing of such a type but its shared variables, if that is so
/// of its parameters. The `_` is that of a lifetime.
fn is_inert(path: &str) -> bool {
    const OF_STD: &[&str] = &[
        "_",
        "alloc::sync::Arc",
        "alloc::rc::Rc",
        "core::sync::atomic::Ordering",
        "core::slice::iter::Iter",
        "std::collections::hash::map::HashMap",
        "std::collections::hash::set::HashSet",
    ];
    OF_STD.contains(&path) || files::makeup(path).is_some_and(|makeup| !makeup.may_hide)
}

/// Whether the name starts with a type of this library that is made of shared variables. A guard of
/// `sync` is not, since it holds a working copy.
fn is_construct(name: &str) -> bool {
    let path = leading_path(name);
    let is_guard = path.starts_with("cobegin_runtime::sync::") && path.ends_with("Guard");
    let is_ours = path.starts_with("cobegin::") || path.starts_with("cobegin_runtime::");
    is_ours && !is_guard && !is_plain(path)
}

fn is_path_char(c: char) -> bool {
    c.is_alphanumeric() || matches!(c, '_' | ':' | '{' | '}')
}

fn leading_path(name: &str) -> &str {
    &name[..name.find(|c| !is_path_char(c)).unwrap_or(name.len())]
}

/// The paths in a name, without the parameters of constructs: those are shared values.
fn paths(name: &str) -> impl Iterator<Item = &str> {
    let mut rest = name;
    std::iter::from_fn(move || {
        rest = &rest[rest.find(is_path_char)?..];
        let path = leading_path(rest);
        rest = &rest[path.len()..];
        if is_construct(path) && rest.starts_with('<') {
            let mut depth = 0;
            let end = rest.find(|c| {
                depth += i32::from(c == '<') - i32::from(c == '>');
                depth == 0
            });
            rest = &rest[end.unwrap_or(0)..];
        }
        Some(path)
    })
}

/// Whether two values of the type are equal just if their `Debug` forms are.
fn prints_exactly(name: &str) -> bool {
    // A reference does not print its address, nor a course array its bounds.
    let has_pointer =
        name.contains('*') || name.matches('&').count() > name.matches("&str").count();
    !has_pointer && !name.contains("::Array<") && paths(name).all(is_plain)
}

/// Whether a value of this type has a `HashMap` or a `HashSet`, which prints in any order.
pub fn is_unordered(name: &str) -> bool {
    paths(name).any(|path| {
        path.starts_with("std::collections::hash::")
            || files::makeup(path).is_some_and(|makeup| makeup.is_unordered)
    })
}

/// Whether code may tell two values of this type apart by an address. That of a file which has not
/// been read may.
pub fn may_compare_addresses(name: &str) -> bool {
    let is_read = |path| is_plain(path) || is_construct(path) || is_inert(path);
    files::compares_addresses() || !paths(name).all(is_read)
}

/// Whether merely dereferencing such a value may change it.
pub(super) fn changes_when_read(name: &str) -> bool {
    name.contains("::LazyCell<") || name.contains("::LazyLock<")
}

fn strip<'a>(mut name: &'a str, prefixes: &[&str]) -> &'a str {
    while let Some(inner) = prefixes.iter().find_map(|prefix| name.strip_prefix(prefix)) {
        name = inner;
    }
    name
}

const POINTERS: &[&str] = &[
    "&",
    "mut ",
    "alloc::boxed::Box<",
    "alloc::sync::Arc<",
    "alloc::rc::Rc<",
];

/// The name from where its pointers end.
fn referent(name: &str) -> &str {
    strip(strip(name, POINTERS), &["dyn "])
}

/// The type that a call is handed: a method's receiver, or an argument, which may become a slice.
/// It is `None` for a trait object, which may be of any type.
pub(super) fn handed(name: &str, is_receiver: bool) -> Option<&str> {
    let name = strip(name, POINTERS);
    let name = if is_receiver {
        name
    } else {
        strip(strip(name, &["alloc::vec::Vec<", "["]), POINTERS)
    };
    if name.starts_with("dyn ") {
        None
    } else {
        Some(leading_path(name))
    }
}

#[cfg(test)]
mod tests {
    use std::any::{type_name, type_name_of_val};
    use std::collections::BTreeMap;
    use std::rc::Rc;

    use super::*;

    struct Own;

    #[test]
    fn only_the_library_and_plain_containers_hide_nothing() {
        // These types lie above this module, so their names are spelt out.
        let state = |name: &str| {
            let name = name.replace("Shared", "cobegin_runtime::data::shared::Shared");
            let name = name.replace(
                "Semaphore",
                "cobegin_runtime::blocking::semaphore::Semaphore",
            );
            super::state(name.leak(), false)
        };
        assert_eq!(
            [
                state("&Shared<user::Own>"),
                state("alloc::boxed::Box<Semaphore>")
            ],
            [State::Shared; 2]
        );
        assert_eq!(
            [
                state("alloc::vec::Vec<Shared<alloc::vec::Vec<user::Own>>>"),
                state("(i64, &Semaphore)")
            ],
            [State::Inside; 2]
        );
        assert_eq!(
            [
                state("(Shared<i64>, core::cell::Cell<i64>)"),
                state("&mut &Semaphore"),
                state("std::time::Instant")
            ],
            [State::Hidden; 3]
        );
    }

    #[test]
    fn only_std_containers_of_numbers_and_text_print_exactly() {
        assert!(prints_exactly(type_name::<(
            Vec<Option<&str>>,
            [u8; 3],
            BTreeMap<i64, String>
        )>()));
        assert!(
            !prints_exactly(type_name::<Vec<Own>>()) && !prints_exactly(type_name::<Rc<i64>>())
        );
        assert!(
            !prints_exactly(type_name::<fn(i64)>()) && !prints_exactly(type_name::<*const i64>())
        );
    }

    #[test]
    fn a_borrow_shows_wherever_it_hides() {
        let local = 1;
        let inside = || {
            struct Inner;
            type_name::<Vec<Inner>>()
        };
        assert!(owns_all(type_name::<Vec<Own>>()) && owns_all(inside()));
        assert!(
            !owns_all(type_name_of_val(&Some(|| local))) && !owns_all(type_name::<Box<dyn Fn()>>())
        );
        assert!(
            !owns_all(type_name::<std::slice::Iter<'_, i64>>())
                && !owns_all(type_name::<Option<&Own>>())
        );
    }
}
