//! Where a process stands in the text, as far as that decides where its steps begin.

use cobegin_runtime::seam::{Kind, Site};

use crate::model::{Node, Op, Place};

/// Which step an action belongs to.
#[derive(Clone, Copy, PartialEq)]
pub enum Step {
    /// It starts one, so other processes may move just before it.
    New,
    /// That of the action before it.
    Same,
}

impl Step {
    pub fn of(node: &Node) -> Step {
        if node.starts_step() {
            Step::New
        } else {
            Step::Same
        }
    }
}

/// An atomic action under way.
struct OpenAction {
    /// The place of an assertion that has loaded nothing yet, and so is no step so far.
    unbegun: Option<Place>,
    kind: Kind,
}

/// The statement under way.
#[derive(Default)]
pub struct Statement {
    site: Option<&'static Site>,
    /// The statements whose calls are under way, the innermost last.
    callers: Vec<Option<&'static Site>>,
    has_accessed: bool,
    action: Option<OpenAction>,
}

impl Statement {
    /// The next statement starts. One that has no text is shown as the one before it.
    pub fn start(&mut self, site: &'static Site) {
        if !site.text.is_empty() {
            self.site = Some(site);
        }
        self.has_accessed = false;
    }

    pub(super) fn call(&mut self) {
        self.callers.push(self.site);
    }

    /// What follows is shown as the caller's statement again.
    pub(super) fn come_back(&mut self) {
        self.site = self.callers.pop().flatten().or(self.site);
    }

    pub fn site(&self) -> Option<&'static Site> {
        self.site
    }

    /// Whether it has made an access, whose step the next one could share.
    pub fn has_accessed(&self) -> bool {
        self.has_accessed
    }

    /// No later access shares a step with the earlier ones.
    pub fn forget_accesses(&mut self) {
        self.has_accessed = false;
    }

    pub(super) fn start_step(&mut self, op: Op) {
        self.has_accessed = matches!(
            op,
            Op::Load(..) | Op::Store(..) | Op::Edit(_) | Op::Apply(..) | Op::Begin(Kind::Access)
        );
    }

    /// The kind of the atomic action under way.
    pub fn action(&self) -> Option<Kind> {
        self.action.as_ref().map(|open| open.kind)
    }

    /// Opens an action whose step has begun.
    pub fn open_action(&mut self, kind: Kind) {
        self.action = Some(OpenAction {
            unbegun: None,
            kind,
        });
    }

    /// Opens an assertion, which is no step until it loads something.
    pub fn open_assertion(&mut self, place: Place) {
        self.action = Some(OpenAction {
            unbegun: Some(place),
            kind: Kind::Assert,
        });
    }

    /// The place of an open assertion whose step has not begun. From now on it has.
    pub fn begin_assertion(&mut self) -> Option<Place> {
        self.action.as_mut()?.unbegun.take()
    }

    pub fn close_action(&mut self) {
        self.action = None;
    }

    /// The step of what comes unasked, such as a panic: its own, unless it interrupts an atomic
    /// action whose step has begun.
    pub fn step_of_interruption(&self) -> Step {
        match &self.action {
            Some(open) if open.unbegun.is_none() => Step::Same,
            _ => Step::New,
        }
    }
}
