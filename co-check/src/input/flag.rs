//! How a flag is described. The help, the completions and the parsers all read such descriptions.

use std::ffi::OsString;
use std::path::PathBuf;

/// Stores a flag's value in a `T`, or says what is wrong with that value.
pub type Setter<T> = fn(&mut T, &str) -> Result<(), String>;

/// What follows a flag, and what is done with it.
pub enum Takes<T> {
    /// No value.
    Nothing(fn(&mut T)),
    /// A text, which the help shows in this shape.
    Text(&'static str, Setter<T>),
    /// A word, of which the help offers these.
    OneOf(fn() -> Vec<&'static str>, Setter<T>),
    /// The name of a file.
    File(fn(&mut T, PathBuf)),
}

/// A flag that sets something in a `T`.
pub struct Flag<T> {
    /// Its name, without dashes.
    pub name: &'static str,
    /// Its value.
    pub takes: Takes<T>,
    /// What it does.
    pub help: &'static str,
    /// What holds without it, if the help should say so.
    pub default: Option<&'static str>,
}

impl<T> Flag<T> {
    /// Its name as it is typed.
    pub fn spelt(&self) -> String {
        let dashes = if self.name.len() == 1 { "-" } else { "--" };
        format!("{dashes}{}", self.name)
    }

    /// Takes the flag once. `value` is called only if it has one.
    pub fn set(
        &self,
        target: &mut T,
        value: impl FnOnce() -> Result<OsString, String>,
    ) -> Result<(), String> {
        match self.takes {
            Takes::Nothing(set) => set(target),
            Takes::File(set) => set(target, value()?.into()),
            Takes::Text(_, set) | Takes::OneOf(_, set) => match value()?.into_string() {
                Ok(text) => set(target, &text)?,
                Err(value) => {
                    let (value, flag) = (value.display(), self.spelt());
                    return Err(format!("the value `{value}` of `{flag}` is not UTF-8 text"));
                }
            },
        }
        Ok(())
    }
}
