//! Statements that send and receive. `ports` joins the ends of those that name a process, and
//! `guards` has the guarded commands. This folder may use all of the resolver.

mod guards;
mod ports;

use super::Resolver;
use super::names::{Role, Want};
use crate::message::At;
use crate::message::Code;
use crate::program::{Guard, StmtKind, Target, Transfer};
use crate::syntax::ast::{self, ExprKind, Type};

pub use ports::Links;

impl Resolver<'_> {
    pub fn transfer(&mut self, at: At, transfer: &ast::Transfer) -> Option<StmtKind> {
        self.census.has_messages = true;
        if let ast::Transfer::Send {
            channel,
            args,
            waits,
        } = transfer
        {
            if *waits {
                self.forbid_in_action(at, "wait for a receiver");
            }
            let channel = self.object(channel, Want::Channel, Role::Sent);
            let args = self.fields(args);
            return Some(StmtKind::Send {
                channel,
                args,
                waits: *waits,
            });
        }
        self.forbid_in_action(at, "wait for a message");
        Some(match self.communication(transfer)? {
            Transfer::Receive(channel, targets) => StmtKind::Receive { channel, targets },
            Transfer::Output(end, args) => StmtKind::Output(end, args),
            input => {
                let guard = Guard {
                    line: at.line,
                    text: String::new(),
                    range: None,
                    condition: None,
                    is_default: false,
                    transfer: Some(input),
                    body: Vec::new(),
                };
                StmtKind::Select {
                    guards: vec![guard],
                    is_round: false,
                }
            }
        })
    }

    /// What a guard can wait for.
    fn communication(&mut self, transfer: &ast::Transfer) -> Option<Transfer> {
        self.census.has_messages = true;
        Some(match transfer {
            ast::Transfer::Send { channel, .. } => {
                self.log.error(
                    Code::Misplaced,
                    channel.at,
                    "a guard cannot `send`; move that after the `->`",
                );
                return None;
            }
            ast::Transfer::Receive { channel, args } => {
                let channel = self.object(channel, Want::Channel, Role::Received);
                Transfer::Receive(channel, self.received(args))
            }
            ast::Transfer::Port(port) if let Some(name) = self.bare_port(port) => {
                let named = ast::Port {
                    name: Some(name),
                    args: Vec::new(),
                    ..port.clone()
                };
                return self.communication(&ast::Transfer::Port(named));
            }
            ast::Transfer::Port(port) if port.is_output => {
                let args = self.fields(&port.args);
                Transfer::Output(self.end(port)?, args)
            }
            ast::Transfer::Port(port) => {
                let end = self.end(port);
                let targets = self.received(&port.args);
                Transfer::Input(end?, targets)
            }
            ast::Transfer::Accept {
                operation, params, ..
            } => {
                let operation = self.object(operation, Want::Channel, Role::Received);
                for name in params.iter().filter_map(ast::Expr::name) {
                    self.bind_local(name, Type::Unsaid);
                }
                Transfer::Accept {
                    operation,
                    params: self.targets(params),
                    by: None,
                }
            }
        })
    }

    /// The targets of a message. A literal among them, as in `receive go(true)`, takes nothing.
    fn received(&mut self, args: &[ast::Expr]) -> Vec<Target> {
        let mut targets = Vec::new();
        for arg in args {
            if matches!(
                arg.kind,
                ExprKind::Int(_) | ExprKind::Bool(_) | ExprKind::Text(_)
            ) {
                let text = "a message is stored here, and not matched, so this value plays no \
                            part; write a variable";
                self.log.warn(Code::NotAVariable, arg.at, text);
                targets.push(Target::Nowhere);
            } else {
                targets.extend(self.targets(std::slice::from_ref(arg)));
            }
        }
        targets
    }
}
