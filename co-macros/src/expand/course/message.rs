//! Sending and receiving messages, and calling operations.

use proc_macro2::{Ident, Span, TokenStream};

use crate::ast::{Source, Type};
use crate::expand::Expander;
use crate::expand::tokens::bundle;
use crate::resolve::tree::{Expr, Message};

impl Expander {
    /// The channel that a message goes through.
    pub fn channel(&mut self, channel: &Expr) -> TokenStream {
        self.heavy += 1;
        let place = self.place(channel);
        match channel.single_type() {
            _ if channel.is_cell() => code!(channel.span => #place.get()),
            Some(Type::Operation { .. }) => code!(channel.span => #place.__calls()),
            _ => place,
        }
    }

    /// The arguments as one message, whose fields have these types as far as they are known.
    pub fn fields(&mut self, types: &[Type], args: &[Expr]) -> TokenStream {
        let mut fields = Vec::new();
        for (index, arg) in args.iter().enumerate() {
            fields.push(self.value_as(arg, types.get(index)));
        }
        bundle(&fields)
    }

    pub fn send(&mut self, message: &Message, synchronous: bool, source: &Source) -> TokenStream {
        let channel = self.channel(&message.channel);
        let fields = self.fields(field_types(&message.channel), &message.args);
        let site = self.site(source);
        let send = Ident::new(
            if synchronous {
                "__synch_send"
            } else {
                "__send"
            },
            source.span,
        );
        code!(source.span => #channel.#send(__co::Site::label(#site), #fields);)
    }

    pub fn operation_call(
        &mut self,
        operation: &Expr,
        args: &[Expr],
        written: &str,
    ) -> TokenStream {
        let site = self.site_at(operation.span, &format!("call {written}"));
        let place = self.place(operation);
        let fields = self.fields(field_types(operation), args);
        code!(operation.span => #place.__call(__co::Site::label(#site), #fields))
    }

    /// Stores the fields of the code `taken` in the user's variables.
    pub fn unpack(&mut self, targets: &[Expr], taken: &TokenStream, span: Span) -> TokenStream {
        let names: Vec<Ident> = targets.iter().map(|_| self.fresh("field")).collect();
        let pattern = bundle(&names);
        let pairs = targets.iter().zip(&names);
        let assignments = pairs.map(|(target, name)| self.assign_from(target, name));
        code!(span => let #pattern = #taken; #(#assignments;)*)
    }

    pub fn receive(&mut self, message: &Message, source: &Source) -> TokenStream {
        let channel = self.channel(&message.channel);
        let site = self.site(source);
        let taken = code!(source.span => #channel.__receive(__co::Site::label(#site)));
        let unpack = self.unpack(&message.args, &taken, message.channel.span);
        code!(source.span => { #unpack };)
    }
}

fn field_types(channel: &Expr) -> &[Type] {
    channel
        .single_type()
        .and_then(Type::fields)
        .unwrap_or_default()
}
