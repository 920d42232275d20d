//! What `#[cobegin::main]` and `#[cobegin::test]` hand over with a program.

/// What an attribute knows of its program.
pub struct About {
    /// Each of the attribute's options, by name and value.
    pub options: &'static [(&'static str, &'static str)],
    /// The names that `-D` can set, as far as the function's own text shows.
    pub params: &'static [&'static str],
    /// Whether `params` is complete, so that any other name is a mistake.
    pub all_params_known: bool,
}

/// What the function of a program may return.
#[diagnostic::on_unimplemented(message = "a program returns `()` or `Result<(), E>`, not `{Self}`")]
pub trait Returns {
    /// What is returned if the program has not failed.
    const FINE: Self;

    /// Panics if the program has failed.
    fn require(self);
}

impl Returns for () {
    const FINE: Self = ();

    fn require(self) {}
}

impl<E: std::fmt::Debug> Returns for Result<(), E> {
    const FINE: Self = Ok(());

    fn require(self) {
        self.unwrap_or_else(|error| panic!("the program returned an error: {error:?}"));
    }
}
