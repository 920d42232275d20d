//! Messages, guarded commands and rendezvous.

use proc_macro2::{Span, TokenStream};

use crate::ast::{self, Type};
use crate::resolve::Resolver;
use crate::resolve::tree::{
    Accept, Declared, Exit, Expr, Guard, Guarded, Input, Kind, Local, Message, Served,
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
                (Type::Channel(_) | Type::Operation { .. }, 0) => {
                    self.check_count(channel, message.args.len())
                }
                (Type::Channel(_), _) => {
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
        if let Some(Type::Channel(fields) | Type::Operation { fields, .. }) =
            self.single_type(channel)
            && fields.len() != given
        {
            let count = fields.len();
            let message = format!(
                "a message here has {count} field(s), not {given}; give one for each declared type"
            );
            self.error(channel.span, message);
        }
    }

    pub fn sent(&mut self, message: &ast::Message) -> Message {
        Message {
            channel: self.channel(message),
            args: self.exprs(&message.args),
        }
    }

    pub fn received(&mut self, message: &ast::Message) -> Message {
        Message {
            channel: self.channel(message),
            args: message
                .args
                .iter()
                .map(|arg| self.destination(arg))
                .collect(),
        }
    }

    pub fn guarded(&mut self, guards: &[ast::Guard], repeats: bool, span: Span) -> Guarded {
        if guards.iter().any(|guard| guard.input.is_some()) {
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
        let message = match &guard.input {
            Some(ast::Input::Accept(accept)) => {
                return self.scoped(|this| this.accept(guard, accept));
            }
            Some(ast::Input::Receive(message)) => Some(message),
            None => None,
        };
        Some(Guard {
            condition: guard
                .condition
                .as_ref()
                .map(|condition| self.condition(condition)),
            input: message.map(|message| Input::Receive(self.received(message))),
            body: self.block(&guard.body),
        })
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
        let by = accept.by.as_ref().map(|by| self.condition(by));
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
        let input = Some(Input::Accept(Accept {
            operation,
            params,
            by,
            exit,
        }));
        Some(Guard {
            condition,
            input,
            body,
        })
    }
}
