//! The procedures of a listing, which are closures that may call themselves and each other.

use std::sync::OnceLock;

/// A name for a closure that is defined later.
pub struct Procedure<'a, F: ?Sized>(OnceLock<&'a F>);

impl<'a, F: ?Sized> Procedure<'a, F> {
    /// A procedure without a body yet.
    pub fn declare() -> Self {
        Procedure(OnceLock::new())
    }

    /// Gives it its body.
    pub fn define(&self, body: &'a F) {
        _ = self.0.set(body);
    }

    /// Its body.
    #[inline]
    #[track_caller]
    pub fn body(&self) -> &'a F {
        let caller = std::panic::Location::caller();
        crate::run::failure::limit_depth(caller.file(), caller.line());
        self.0.get().expect(
            "this procedure uses a variable that is declared after the call; move the declaration \
             up",
        )
    }
}
