//! Statements that send and receive. `ports` joins the ends of those that name a process, and
//! `guards` has the guarded commands. This folder may use all of the resolver.

pub mod guards;
pub mod ports;

use super::Resolver;
use super::names::{Role, Want};
use crate::message::{At, Code};
use crate::program::{Guard, StmtKind, Target, Transfer};
use crate::resolve::call::queues;
use crate::resolve::{assign, declare, expr};
use crate::syntax::ast::{self, ExprKind, Type};

pub use ports::Links;

pub fn transfer(resolver: &mut Resolver<'_>, at: At, transfer: &ast::Transfer) -> Option<StmtKind> {
    resolver.census.has_messages = true;
    if let ast::Transfer::Send {
        channel,
        args,
        waits,
    } = transfer
    {
        if *waits {
            resolver.forbid_in_action(at, "wait for a receiver");
        }
        let channel = expr::object(resolver, channel, Want::Channel, Role::Sent);
        let args = queues::fields(resolver, args);
        return Some(StmtKind::Send {
            channel,
            args,
            waits: *waits,
        });
    }
    resolver.forbid_in_action(at, "wait for a message");
    Some(match communication(resolver, transfer)? {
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
fn communication(resolver: &mut Resolver<'_>, transfer: &ast::Transfer) -> Option<Transfer> {
    resolver.census.has_messages = true;
    Some(match transfer {
        ast::Transfer::Send { channel, .. } => {
            resolver.log.error(
                Code::Misplaced,
                channel.at,
                "a guard cannot `send`; move that after the `->`",
            );
            return None;
        }
        ast::Transfer::Receive { channel, args } => {
            let channel = expr::object(resolver, channel, Want::Channel, Role::Received);
            Transfer::Receive(channel, received(resolver, args))
        }
        ast::Transfer::Port(port) if let Some(name) = ports::bare_port(resolver, port) => {
            let named = ast::Port {
                name: Some(name),
                args: Vec::new(),
                ..port.clone()
            };
            return communication(resolver, &ast::Transfer::Port(named));
        }
        ast::Transfer::Port(port) if port.is_output => {
            let args = queues::fields(resolver, &port.args);
            Transfer::Output(ports::end(resolver, port)?, args)
        }
        ast::Transfer::Port(port) => {
            let end = ports::end(resolver, port);
            let targets = received(resolver, &port.args);
            Transfer::Input(end?, targets)
        }
        ast::Transfer::Accept {
            operation, params, ..
        } => {
            let operation = expr::object(resolver, operation, Want::Channel, Role::Received);
            for name in params.iter().filter_map(ast::Expr::name) {
                declare::bind_local(resolver, name, Type::Unsaid);
            }
            Transfer::Accept {
                operation,
                params: assign::targets(resolver, params),
                by: None,
            }
        }
    })
}

/// The targets of a message. A literal among them, as in `receive go(true)`, takes nothing.
fn received(resolver: &mut Resolver<'_>, args: &[ast::Expr]) -> Vec<Target> {
    let mut targets = Vec::new();
    for arg in args {
        if matches!(
            arg.kind,
            ExprKind::Int(_) | ExprKind::Bool(_) | ExprKind::Text(_)
        ) {
            let text = "a message is stored here, and not matched, so this value plays no part; \
                        write a variable";
            resolver.log.warn(Code::NotAVariable, arg.at, text);
            targets.push(Target::Nowhere);
        } else {
            targets.extend(assign::targets(resolver, std::slice::from_ref(arg)));
        }
    }
    targets
}
