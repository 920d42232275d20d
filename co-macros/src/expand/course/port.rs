//! Ports. The runtime's `blocking/port.rs` says how the two sides meet.

use std::rc::Rc;

use proc_macro2::{Ident, Span, TokenStream};
use quote::quote;

use super::guarded::{Alternative, Wish};
use crate::ast::Source;
use crate::expand::Expander;
use crate::expand::tokens::{bundle, hidden};
use crate::resolve::tree::{Binding, Block, Guard, Port, PortUse, Transfer};

impl Port {
    fn handle(&self) -> Ident {
        hidden("port", self.number)
    }

    fn switchboard(&self) -> Ident {
        hidden("switchboard", self.company)
    }
}

/// Declares the ports of processes that start together.
pub fn declare_ports(ports: &[Rc<Port>], span: Span) -> TokenStream {
    let mut code = TokenStream::new();
    for port in ports {
        let handle = port.handle();
        let message = bundle(&port.info().fields);
        let name = &port.name;
        code.extend(code!(span => let #handle = __co::Port::<#message>::new(#name);));
    }
    if let Some(port) = ports.iter().find(|port| port.info().has_output_guard) {
        let switchboard = port.switchboard();
        code.extend(code!(span => let #switchboard = __co::Switchboard::default();));
    }
    code
}

/// Notes which member of its family a process is, before its code can hide or change the indices.
pub fn declare_member(company: usize, indices: &[Binding], span: Span) -> TokenStream {
    let me = hidden("me", company);
    let indices = indices.iter().map(|index| &index.ident);
    code!(span => let #me = __co::Members::one(&[#(__co::Integer::int(#indices)),*]);)
}

impl Expander {
    /// An input or an output as a statement.
    pub fn port_statement(&mut self, used: &PortUse, source: &Source, mark: &Ident) -> TokenStream {
        self.heavy += 1;
        if !used.is_output {
            let guard = Guard {
                text: source.text.clone(),
                condition: None,
                transfer: Some(Transfer::Port(used.clone())),
                body: Block::empty(source.span),
            };
            let selection = self.selection(&[guard], source, mark, &quote!({}));
            return quote!(#selection;);
        }
        let port = used.port.handle();
        let end = self.end(used);
        let message = self.fields(&used.port.info().fields, &used.args);
        let site = self.site(source);
        code!(source.span => #port.send(__co::Site::label(#site), #end, #message);)
    }

    /// The runtime's `End`.
    fn end(&mut self, used: &PortUse) -> TokenStream {
        let me = hidden("me", used.port.company);
        let peers = match &used.members {
            Some(indices) => {
                let indices = self.unfolded(|this| this.integers(indices));
                code!(used.span => __co::Members::one(#indices))
            }
            None => code!(used.span => __co::Members::Any),
        };
        code!(used.span => __co::End::new(&#me, #peers))
    }

    /// An input or an output as a guard. `letter` gets what an input takes.
    pub fn port_guard(
        &mut self,
        guard: &Guard,
        used: &PortUse,
        letter: &Ident,
        mark: &Ident,
    ) -> Alternative {
        let span = used.span;
        let port = used.port.handle();
        let switchboard = used.port.switchboard();
        let is_open = self.guard_condition(guard);
        let end = self.end(used);
        if used.is_output {
            let me = hidden("me", used.port.company);
            let message = self.unfolded(|this| this.fields(&used.port.info().fields, &used.args));
            return Alternative {
                is_open,
                positions: code!(span => #port.wished(&#switchboard, &#end)),
                take: Some(code!(span => #port.grant(&#switchboard, __position, &#me, #message))),
                wish: None,
                body: self.block(&guard.body, mark).into(),
            };
        }
        let unpack = self.unpack(&used.args, &super::guarded::message_of(letter, span), span);
        let body = self.block(&guard.body, mark);
        let wish = Wish {
            port: port.clone(),
            switchboard,
            end: end.clone(),
        };
        Alternative {
            is_open,
            positions: code!(span => #port.offered(&#end)),
            take: Some(code!(span => #port.remove(__position))),
            wish: used.port.info().has_output_guard.then_some(wish),
            body: code!(span => { #unpack #body }),
        }
    }
}
