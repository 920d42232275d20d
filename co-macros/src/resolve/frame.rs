//! What code is nested in, and what it may therefore not do.

use std::rc::Rc;

use proc_macro2::Span;

use super::Resolver;
use super::tree::{BindingId, Exit, Expr, MonitorInfo, Name, Role};
use crate::ast;

/// A function or closure of the expansion.
pub struct Frame {
    pub role: Role,
    /// The outer names that it assigns.
    pub assigned: Vec<Name>,
    /// Every outer name that it uses.
    pub used: Vec<Name>,
    /// The loops around the current code, the innermost last.
    pub loops: Vec<OpenLoop>,
    pub labels: Vec<BlockLabel>,
    pub in_action: bool,
    pub in_condition: bool,
    /// In the value of an `await let`: the first binding that is made inside that.
    pub attempt: Option<BindingId>,
    /// Whether the code is a part of a test or of a monitor's setup, and so of one statement.
    pub in_one_statement: bool,
    /// Whether a statement around this one has opened a place to fork.
    pub may_fork: bool,
    /// Whether `barrier;` has a meaning.
    pub has_barrier: bool,
    /// Where `return` goes, in a procedure or a rendezvous.
    pub exit: Option<Exit>,
    /// The monitor whose procedure this is.
    pub monitor: Option<Rc<MonitorInfo>>,
}

pub struct OpenLoop {
    pub label: String,
    pub is_left: bool,
    pub is_broken: bool,
}

/// A block that a `break` can leave.
pub struct BlockLabel {
    pub label: String,
    /// How many of the frame's loops stand around it.
    pub loops_around: usize,
}

impl Frame {
    pub fn new(role: Role) -> Frame {
        Frame {
            role,
            assigned: Vec::new(),
            used: Vec::new(),
            loops: Vec::new(),
            labels: Vec::new(),
            in_action: false,
            in_condition: false,
            attempt: None,
            in_one_statement: false,
            may_fork: false,
            has_barrier: false,
            exit: None,
            monitor: None,
        }
    }

    /// Notes a `break` or `continue` out of all its open loops but the `kept` outermost.
    pub fn break_loops(&mut self, kept: usize) {
        self.leave_loops(kept);
        for open in self.loops.iter_mut().skip(kept) {
            open.is_broken = true;
        }
    }

    /// Notes a jump out of all its open loops but the `kept` outermost.
    pub fn leave_loops(&mut self, kept: usize) {
        for open in self.loops.iter_mut().skip(kept) {
            open.is_left = true;
        }
    }
}

impl Resolver {
    /// The frame of the current code.
    pub fn here(&mut self) -> &mut Frame {
        self.frames.last_mut().expect("code stands in a frame")
    }

    /// Resolves code that runs in a closure of its own. Also returns what that has used.
    pub fn frame<T>(&mut self, role: Role, resolve: impl FnOnce(&mut Self) -> T) -> (T, Frame) {
        let mut frame = Frame::new(role);
        if role == Role::Closure {
            frame.in_action = self.here().in_action;
            frame.monitor = self.here().monitor.clone();
        }
        self.frames.push(frame);
        let resolved = self.scoped(resolve);
        (resolved, self.frames.pop().expect("the frame was pushed"))
    }

    /// Resolves code whose statements, if it has any, are parts of the one around them.
    pub fn in_one_statement<T>(&mut self, resolve: impl FnOnce(&mut Self) -> T) -> T {
        let outer = std::mem::replace(&mut self.here().in_one_statement, true);
        let resolved = resolve(self);
        self.here().in_one_statement = outer;
        resolved
    }

    /// Resolves code that is a part of an atomic action.
    pub fn in_action<T>(&mut self, resolve: impl FnOnce(&mut Self) -> T) -> T {
        let outer = std::mem::replace(&mut self.here().in_action, true);
        let resolved = resolve(self);
        self.here().in_action = outer;
        resolved
    }

    /// A condition that is tested any number of times.
    pub fn condition(&mut self, condition: &ast::Expr) -> Expr {
        let resolved = self.retested(condition);
        self.check_condition(&resolved);
        resolved
    }

    /// A value of any type that is worked out at each such test.
    pub fn retested(&mut self, value: &ast::Expr) -> Expr {
        let outer = std::mem::replace(&mut self.here().in_condition, true);
        let resolved = self.in_one_statement(|this| this.expr(value));
        self.here().in_condition = outer;
        resolved
    }

    /// Whether the code may lend its locals to other processes until its block ends. That is sound
    /// only if the block does end, so not where it may stand in the user's `async` function.
    pub fn may_lend(&self) -> bool {
        let is_outermost = matches!(&self.frames[..], [only] if only.role == Role::Function);
        self.sees_all_locals || !is_outermost
    }

    /// Reports something that cannot happen inside an atomic action.
    pub fn forbid_in_action(&mut self, span: Span, what: &str) {
        if self.here().in_action {
            let message = format!(
                "an atomic action cannot {what}, because no other process runs during it; do that \
                 before or after the action"
            );
            self.error(span, message);
        }
    }

    /// Reports a change inside the condition of an await or a property.
    pub fn forbid_in_condition(&mut self, span: Span) {
        if self.here().in_condition {
            let message = "this condition is tested any number of times, so it must change \
                nothing; make the change in the body, as in `<await (not lock) lock = true>`";
            self.error(span, message);
        }
    }

    /// Notes a jump out of the frame, and reports it if the code runs as a closure of its own.
    pub fn leave_frame(&mut self, span: Span, jump: &str) {
        self.here().leave_loops(0);
        let what = match self.here().role {
            Role::Arm { .. } => "an arm of a `co`, which runs beside the code around it",
            Role::Process { .. } | Role::Forked => {
                "a process, which runs beside the code around it"
            }
            Role::Listing => "this `program!`",
            Role::Procedure => "a procedure",
            Role::Main | Role::Function | Role::Closure => return,
        };
        let message = format!(
            "`{jump}` cannot leave {what}; store the result in a variable, and act on it afterwards"
        );
        self.error(span, message);
    }
}
