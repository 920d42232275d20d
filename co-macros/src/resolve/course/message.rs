//! Messages, guarded commands and rendezvous.

use proc_macro2::{Span, TokenStream};

use crate::ast::{self, Type};
use crate::resolve::Resolver;
use crate::resolve::tree::{
    Accept, Declared, Exit, Expr, Guard, Guarded, Kind, Local, Message, Served, Transfer,
};

impl Resolver {
    /// The channel that a message goes through.
    fn channel(&mut self, message: &ast::Message) -> Expr {
        let channel = &message.channel;
        if let Some(Kind::Procedure(_)) = self.root_kind(channel) {
            let reason = "a `proc` serves this operation, so it has no queue; write `call f(x)`, \
                or `fork f(x)` not to wait";
            self.error(channel.span, reason);
            return self.resolved_as(channel, None);
        }
        let resolved = self.expr(channel);
        if let Some(Declared { ty, dimensions }) = &resolved.declared {
            match (ty, dimensions) {
                (Type::Channel(_) | Type::Handle(_) | Type::Operation { .. }, 0) => {
                    self.check_count(channel, message.args.len())
                }
                (Type::Channel(_) | Type::Handle(_), _) => {
                    let reason = "this is an array of channels; pick one, as in `c[i](x)`";
                    self.error(channel.span, reason);
                }
                (Type::Rust(_) | Type::Inferred, _) => {}
                _ => {
                    let reason = "this is not a channel; declare one with `chan c(int);`";
                    self.error(channel.span, reason);
                }
            }
        }
        resolved
    }

    /// Checks that a message has as many fields as its channel or operation is declared with.
    pub fn check_count(&mut self, channel: &ast::Expr, given: usize) {
        if let Some(fields) = self.single_type(channel).as_ref().and_then(Type::fields)
            && fields.len() != given
        {
            let count = fields.len();
            let message = format!(
                "a message here has {count} field(s), not {given}; give one for each declared type"
            );
            self.error(channel.span, message);
        }
    }

    /// The fields of a message that goes through a channel, or of a call of an operation.
    pub fn fields(&mut self, channel: &Expr, args: &[ast::Expr]) -> Vec<Expr> {
        let args = self.exprs(args);
        for (arg, ty) in args.iter().zip(field_types(channel)) {
            self.check_fits(arg, ty);
        }
        args
    }

    pub fn sent(&mut self, message: &ast::Message) -> Message {
        let channel = self.channel(message);
        let args = self.fields(&channel, &message.args);
        Message { channel, args }
    }

    pub fn received(&mut self, message: &ast::Message) -> Message {
        let channel = self.channel(message);
        let targets = message.args.iter();
        let args: Vec<Expr> = targets.map(|arg| self.destination(arg)).collect();
        for (arg, ty) in args.iter().zip(field_types(&channel)) {
            self.check_takes(arg, ty);
        }
        Message { channel, args }
    }

    pub fn guarded(&mut self, guards: &[ast::Guard], repeats: bool, span: Span) -> Guarded {
        if guards.iter().any(|guard| guard.transfer.is_some()) {
            self.forbid_in_action(span, "wait for a message");
        }
        let resolve = |this: &mut Self| {
            guards
                .iter()
                .filter_map(|guard| this.guard(guard))
                .collect()
        };
        if !repeats {
            return Guarded {
                guards: resolve(self),
                repeats: None,
            };
        }
        let bodies: Vec<&ast::Block> = guards.iter().map(|guard| &guard.body).collect();
        let (guards, shape) = self.in_loop(&TokenStream::new(), &bodies, resolve);
        Guarded {
            guards,
            repeats: Some(shape),
        }
    }

    fn guard(&mut self, guard: &ast::Guard) -> Option<Guard> {
        let mut condition = guard.condition.as_ref();
        let mut transfer = guard.transfer.clone();
        if transfer.is_none()
            && let Some(port) = condition.and_then(|condition| self.as_output(condition))
        {
            self.forbid_in_action(port.peer.span(), "wait at a port");
            condition = None;
            transfer = Some(ast::Transfer::Port(port));
        }
        if let Some(ast::Transfer::Accept(accept)) = &transfer {
            return self.scoped(|this| this.accept(guard, accept));
        }
        let condition = condition.map(|condition| self.condition(condition));
        let transfer = match &transfer {
            Some(ast::Transfer::Receive(message)) => Some(Transfer::Receive(self.awaited(message))),
            Some(ast::Transfer::Port(port)) => self.port(port, true).map(Transfer::Port),
            _ => None,
        };
        let body = self.block(&guard.body);
        Some(Guard {
            text: guard.text.clone(),
            condition,
            transfer,
            body,
        })
    }

    /// The message of a guard. Like the condition, its channel is worked out at each test.
    fn awaited(&mut self, message: &ast::Message) -> Message {
        if let Some(Type::Channel(_) | Type::Handle(_)) = self.single_type(&message.channel) {
            self.retested(&message.channel);
        }
        self.received(message)
    }

    /// A guard of `in`.
    fn accept(&mut self, guard: &ast::Guard, accept: &ast::Accept) -> Option<Guard> {
        let Some(Type::Operation { fields, result }) = self.single_type(&accept.operation) else {
            let message = "`in` serves an operation that no `proc` serves; declare one with \
                `op f(int) -> int;`";
            return self.refuse(accept.operation.span, message);
        };
        self.check_count(&accept.operation, accept.params.len());
        let operation = self.expr(&accept.operation);
        let mut params = Vec::new();
        for (param, ty) in accept.params.iter().zip(fields) {
            let local = Local {
                mutable: true,
                declared: Some(Declared::single(ty)),
                wholly_plain: true,
                ..Local::default()
            };
            params.push(self.bind(param, Kind::Local(local)));
        }
        let condition = guard
            .condition
            .as_ref()
            .map(|condition| self.condition(condition));
        let by = accept.by.as_ref().map(|by| self.retested(by));
        let exit = Exit {
            from: Served::Rendezvous,
            result: result.map(|result| *result),
        };
        // The caller waits for its reply, so no jump but `return` leaves the body.
        let outer_exit = self.here().exit.replace(exit.clone());
        let outer_loops = std::mem::take(&mut self.here().loops);
        let body = self.body_with_result(&guard.body, exit.result.is_some());
        self.here().exit = outer_exit;
        self.here().loops = outer_loops;
        let transfer = Some(Transfer::Accept(Accept {
            operation,
            params,
            by,
            exit,
        }));
        Some(Guard {
            text: guard.text.clone(),
            condition,
            transfer,
            body,
        })
    }
}

fn field_types(channel: &Expr) -> &[Type] {
    channel
        .single_type()
        .and_then(Type::fields)
        .unwrap_or_default()
}
