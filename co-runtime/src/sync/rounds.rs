//! Lets the checker close a loop of the library's that calls a closure of the user's.

use crate::fold::Frame;
use crate::seam::Fold;
use crate::seam::value::Value;

/// Where such a loop starts in the key, if its rounds may be forgotten.
pub(super) struct Rounds(Option<usize>);

impl Rounds {
    /// A closure that has captured anything may have counted its calls, and no type tells. So only
    /// the rounds of one that has no size are forgotten.
    pub(super) fn calling<F>(_: &F) -> Self {
        Rounds((size_of::<F>() == 0).then(|| Frame::start().fold(Fold::Mark)))
    }

    /// A round starts, and these two are all that the loop has kept of the earlier ones.
    pub(super) fn start(&self, first: &impl Value, second: &impl Value) {
        if let Some(position) = self.0 {
            let frame = Frame::start();
            frame.hold(position, first);
            frame.hold(position, second);
            frame.fold(Fold::Keep { position, count: 2 });
        }
    }
}
