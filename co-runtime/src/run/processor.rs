//! The modelled processor that a process is on, if any.

use super::context::{self, Process};
use crate::seam::Pid;

/// It keeps its state in a shared variable, of which a run knows nothing.
pub(crate) trait Processor: Send + Sync {
    /// The process that has interrupts off.
    fn holder(&self) -> Option<Pid>;
    fn set_holder(&self, holder: Option<Pid>);
}

impl Process<'_> {
    pub(crate) fn processor(&self) -> Option<&dyn Processor> {
        Some(&**self.run.processors.get()?.get(self.heritage.processor?)?)
    }
}

/// Whether no other process has interrupts off on the current one's processor.
pub(crate) fn may_run() -> bool {
    let holder = context::with_process(|process| process?.processor()?.holder());
    holder.is_none_or(|holder| holder == context::pid())
}
