//! The ways to a lock or an atomic of `std` that no use of a local shows: a path, the result of a
//! call, and what a closure has captured. The runtime goes by the receiver's type.

use proc_macro2::TokenStream;

use super::Folds;
use crate::expand::Expander;
use crate::resolve::tree::{Expr, ExprKind, Role};

/// How the methods of `std`'s locks and atomics start.
const METHODS: &[&str] = &[
    "lock",
    "try_lock",
    "read",
    "write",
    "load",
    "store",
    "swap",
    "fetch_",
    "compare_exchange",
];

fn may_be_of_lock(method: &str) -> bool {
    METHODS.iter().any(|start| method.starts_with(start))
}

impl Expander {
    /// The `code` of a method's receiver, which a check refuses if processes may share it unseen.
    pub fn inspected(&mut self, receiver: &Expr, code: TokenStream, method: &str) -> TokenStream {
        let span = receiver.span;
        let is_private = |part: &Expr| {
            part.name()
                .is_some_and(|name| self.locals.is_made_here(name))
        };
        if self.folds == Folds::None || !may_be_of_lock(method) {
            return code;
        }
        match &receiver.kind {
            ExprKind::Call(_) | ExprKind::Method(_) if !receiver.any(&is_private) => {
                let text = shown(receiver);
                code!(span => __co::inspected(#code, #text))
            }
            ExprKind::Verbatim(path) if is_static(&path.to_string()) => {
                let text = shown(receiver);
                code!(span => __co::inspected(&#code, #text))
            }
            _ => code,
        }
    }

    /// The statement that tests a captured receiver, in a closure that any process may call. One
    /// that a process makes has its uses announced there.
    pub fn inspect_captured(
        &mut self,
        receiver: &Expr,
        code: &TokenStream,
        method: &str,
    ) -> TokenStream {
        let is_in_process = self.frames.iter().any(|frame| {
            matches!(
                frame.role,
                Role::Arm { .. } | Role::Process { .. } | Role::Forked
            )
        });
        let has_index = receiver.any(&|part| matches!(part.kind, ExprKind::Index { .. }));
        let is_captured =
            self.closure.is_some() && receiver.root().is_some_and(|name| !self.is_own(name));
        if is_in_process || has_index || !is_captured || !may_be_of_lock(method) {
            return TokenStream::new();
        }
        let text = receiver.written();
        code!(receiver.span => __co::inspected(&#code, #text);)
    }
}

/// The name by which a message calls a value.
pub fn shown(value: &Expr) -> String {
    match &value.kind {
        ExprKind::Borrow { place, .. } => shown(place),
        ExprKind::Method(method) => shown(&method.receiver),
        ExprKind::Call(call) => format!("{}(..)", shown(&call.callee)),
        ExprKind::Verbatim(path) => path.to_string().replace(' ', ""),
        _ => value.written(),
    }
}

/// Whether the path ends in a name that is written as those of statics are.
fn is_static(path: &str) -> bool {
    let name = path.rsplit(':').next().unwrap_or_default().trim();
    path.contains("::")
        && name.starts_with(char::is_uppercase)
        && name
            .chars()
            .all(|c| c.is_ascii_uppercase() || c.is_ascii_digit() || c == '_')
}
