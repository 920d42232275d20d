//! Values that `-D name=value` can set.

use std::collections::{BTreeMap, BTreeSet};
use std::sync::{Arc, OnceLock};

use parking_lot::Mutex;

use crate::run::context;
use crate::run::failure::Usage;

/// The values given for a program, and the names that it asked for.
#[derive(Default)]
pub struct Params {
    given: BTreeMap<String, String>,
    asked: Mutex<BTreeSet<String>>,
    /// The value of each that is a whole number.
    numbers: Mutex<BTreeMap<String, i64>>,
    misuse: Mutex<Option<String>>,
}

impl Params {
    /// Holds the given values.
    pub fn new(given: BTreeMap<String, String>) -> Arc<Self> {
        Arc::new(Params {
            given,
            ..Params::default()
        })
    }

    pub(crate) fn global() -> Arc<Self> {
        static NONE: OnceLock<Arc<Params>> = OnceLock::new();
        NONE.get_or_init(Arc::default).clone()
    }

    /// Counts `names` as known to the program.
    pub fn declare(&self, names: &[&str]) {
        self.asked
            .lock()
            .extend(names.iter().map(|&name| name.to_owned()));
    }

    /// The value of each parameter so far that is a whole number.
    pub fn numbers(&self) -> BTreeMap<String, i64> {
        self.numbers.lock().clone()
    }

    /// The same values, except for these.
    pub fn with(&self, numbers: &BTreeMap<String, i64>) -> Arc<Self> {
        let mut given = self.given.clone();
        given.extend(
            numbers
                .iter()
                .map(|(name, number)| (name.clone(), number.to_string())),
        );
        Params::new(given)
    }

    /// The error for a value that the program could not use.
    pub fn misuse(&self) -> Option<String> {
        self.misuse.lock().clone()
    }

    /// The error for a given name that the program has not asked for.
    pub fn unknown(&self) -> Option<String> {
        let asked = self.asked.lock();
        let name = self.given.keys().find(|name| !asked.contains(*name))?;
        let known = Vec::from_iter(asked.iter().map(String::as_str)).join(", ");
        Some(if known.is_empty() {
            format!(
                "unknown parameter `{name}`: this program has none; declare one with \
                 `const {name} = ...;`"
            )
        } else {
            format!("unknown parameter `{name}`; the known ones are: {known}")
        })
    }
}

/// A type that a parameter can have.
#[diagnostic::on_unimplemented(
    message = "a parameter cannot be a `{Self}`",
    note = "use a number, a `bool` or a string"
)]
pub trait Param: Sized {
    /// Reads the text after `=`.
    fn read(text: &str) -> Option<Self>;

    /// Its value, if it is a whole number.
    #[doc(hidden)]
    fn number(&self) -> Option<i64> {
        None
    }
}

macro_rules! parsed {
    ($($type:ty)*) => {$(impl Param for $type {
        fn read(text: &str) -> Option<Self> {
            text.parse().ok()
        }

        fn number(&self) -> Option<i64> {
            stringify!($type).starts_with(['i', 'u']).then(|| self.to_string().parse().ok())?
        }
    })*};
}

parsed!(i8 i16 i32 i64 i128 isize u8 u16 u32 u64 u128 usize f32 f64 bool char String);

impl Param for &'static str {
    fn read(text: &str) -> Option<Self> {
        static TEXTS: Mutex<BTreeSet<&'static str>> = Mutex::new(BTreeSet::new());
        let mut texts = TEXTS.lock();
        let kept = texts
            .get(text)
            .copied()
            .unwrap_or_else(|| text.to_owned().leak());
        texts.insert(kept);
        Some(kept)
    }
}

fn params() -> Option<Arc<Params>> {
    context::with_process(|process| process.map(|process| process.run.settings.params.clone()))
}

/// Ends the program with a usage error.
pub fn misuse(message: String) -> ! {
    if let Some(params) = params() {
        params.misuse.lock().get_or_insert(message.clone());
    }
    if cfg!(panic = "abort") {
        crate::run::failure::ending::exit(crate::run::failure::ending::Emergency::Refused(message));
    }
    std::panic::resume_unwind(Box::new(Usage(message)))
}

/// The value given with `-D name=value`, or else `default`.
pub fn param<T: Param>(name: &str, default: T) -> T {
    let Some(params) = params() else {
        return default;
    };
    params.declare(&[name]);
    let value = params
        .given
        .get(name)
        .map_or(default, |text| read(name, text));
    if let Some(number) = value.number() {
        params.numbers.lock().insert(name.to_owned(), number);
    }
    value
}

fn read<T: Param>(name: &str, text: &str) -> T {
    T::read(text).unwrap_or_else(|| {
        misuse(format!(
            "-D {name}={text}: the value must be of type {}",
            std::any::type_name::<T>()
        ))
    })
}
