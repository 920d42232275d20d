//! The constructs of the course. Each is sketched as the code in it, with the names that it binds.

use proc_macro2::TokenStream;

use super::{Sketcher, any};
use crate::ast::{
    Arm, Block, Expr, ExprKind, Guard, Members, Message, Monitor, Port, Procedure, StmtKind,
    Transfer, Value,
};

impl Sketcher {
    pub(super) fn statement(&mut self, kind: &StmtKind) -> TokenStream {
        match kind {
            StmtKind::Let(binding) => self.binding(binding),
            StmtKind::Expr(expr, _) => self.value(expr),
            StmtKind::Declare(decls) => decls.iter().map(|decl| self.local(decl)).collect(),
            StmtKind::Shared(decls) => decls.iter().map(|decl| self.shared(decl)).collect(),
            StmtKind::Processes(all) => self.arms(all.iter().map(|process| &process.arm)),
            StmtKind::Procedure(procedure) => self.scoped(|this| this.procedure(procedure)),
            StmtKind::Monitor(monitor) => self.scoped(|this| this.monitor(monitor)),
            StmtKind::Resource(_, decls) => {
                decls.iter().map(|decl| self.mention_of(decl)).collect()
            }
            StmtKind::Region {
                condition, body, ..
            } => {
                let (condition, body) = (self.mention(condition), self.body(body));
                sketch!(#condition #body)
            }
            StmtKind::Critical(section, body) => {
                let indices = self.mention(section.iter().flat_map(|section| &section.indices));
                let body = body.as_ref().map(|body| self.body(body));
                sketch!(#indices #body)
            }
            StmtKind::Noncritical(Some(body)) => self.body(body),
            StmtKind::Assert(claim) | StmtKind::Invariant(claim) | StmtKind::Bound(claim) => {
                self.mention([claim])
            }
            StmtKind::Send { message, .. } | StmtKind::Receive(message) => self.message(message),
            StmtKind::Port(port) => self.port(port),
            StmtKind::Guarded { repeats, guards } => {
                let guards = guards
                    .iter()
                    .map(|guard| self.scoped(|this| this.guard(guard)));
                let head = if *repeats {
                    sketch!(while)
                } else {
                    sketch!(if)
                };
                sketch!(#head true { #(#guards)* })
            }
            StmtKind::Item(_)
            | StmtKind::Skip
            | StmtKind::Barrier
            | StmtKind::Noncritical(None)
            | StmtKind::Reach(_)
            | StmtKind::Temporal(_)
            | StmtKind::LeadsTo { .. } => TokenStream::new(),
        }
    }

    /// Declares what the statements above this one in its block may use.
    pub(super) fn early(&mut self, kind: &StmtKind) -> TokenStream {
        self.scope.declare_processes(kind);
        match kind {
            StmtKind::Procedure(Procedure { name, .. })
            | StmtKind::Monitor(Monitor { name, .. }) => self.foreign(name),
            StmtKind::Resource(_, decls) => decls.iter().map(|decl| self.name_of(decl)).collect(),
            _ => TokenStream::new(),
        }
    }

    /// A statement that only computes these values.
    pub(super) fn mention<'a>(&mut self, all: impl IntoIterator<Item = &'a Expr>) -> TokenStream {
        // A field of a message may be received into `_`.
        let is_named =
            |expr: &&Expr| !matches!(&expr.kind, ExprKind::Verbatim(it) if it.to_string() == "_");
        let values = self.values(all.into_iter().filter(is_named));
        sketch!((#values);)
    }

    /// A call of one of our macros, whose name stays, so that it can be looked up.
    pub(super) fn own_macro(&mut self, path: &TokenStream, value: &Expr) -> TokenStream {
        let code = self.value(value);
        let block = sketch!({ #path!(@seen); #code });
        match value.kind {
            ExprKind::Co(.., Value::Dropped) => block,
            _ => sketch!((#block)),
        }
    }

    /// The arms of a `co`, or processes, one after the other.
    pub(super) fn arms<'a>(&mut self, arms: impl IntoIterator<Item = &'a Arm>) -> TokenStream {
        let arms = arms
            .into_iter()
            .map(|arm| self.scoped(|this| this.arm(arm, Sketcher::body)));
        sketch!({ #(if true { #arms })* })
    }

    /// The arms of a `co_values!`, as the tuple or the `Vec` that it gives.
    pub(super) fn values_of_arms(&mut self, arms: &[Arm]) -> TokenStream {
        let values = arms.iter().map(|arm| {
            if arm.quantifiers.is_empty() {
                return self.scoped(|this| this.construct(&arm.body));
            }
            // A label, unlike a local, is not among the names that an editor offers.
            let member = |this: &mut Self, body: &Block| {
                let value = this.block(body);
                sketch!(break 'family ::cobegin::__editor::each(#value);)
            };
            let family = self.scoped(|this| this.arm(arm, member));
            sketch!('family: { #family loop {} })
        });
        sketch!((#(#values),*))
    }

    /// An arm within the loops of its quantifiers. `body` sketches what each member does.
    fn arm(
        &mut self,
        arm: &Arm,
        body: impl FnOnce(&mut Self, &Block) -> TokenStream,
    ) -> TokenStream {
        self.is_in_construct = true;
        let mut heads = Vec::new();
        for quantifier in &arm.quantifiers {
            let head = self.ranging(&quantifier.pattern, &quantifier.domain);
            let test = quantifier.such_that.iter().map(|test| &*test.expr);
            heads.push((head, self.mention(test)));
        }
        let nest = |body, (head, test)| sketch!(#head { #test #body });
        heads.into_iter().rfold(body(self, &arm.body), nest)
    }

    /// An atomic action, whose body sees what its condition binds.
    pub(super) fn action(&mut self, condition: Option<&Expr>, body: &Block) -> TokenStream {
        let condition = condition.map_or(sketch!(true), |condition| self.value(condition));
        let body = self.block(body);
        sketch!((if #condition #body else { loop {} }))
    }

    /// An `await let` without a body, whose names are in sight of the statements after it.
    pub(super) fn awaited_let(&mut self, expr: &Expr) -> Option<TokenStream> {
        expr.as_awaited_let()?;
        Some(self.unwrapped(expr))
    }

    fn unwrapped(&mut self, expr: &Expr) -> TokenStream {
        match &expr.unparenthesised().kind {
            ExprKind::Named { path, value } => {
                let code = self.unwrapped(value);
                sketch!(#path!(@seen); #code)
            }
            ExprKind::Atomic {
                condition: Some(condition),
                ..
            } => self.unwrapped(condition),
            ExprKind::Binary(left, op, right) if op.text == "&&" => {
                TokenStream::from_iter([self.unwrapped(left), self.unwrapped(right)])
            }
            ExprKind::Let(..) => {
                let code = self.value(expr.unparenthesised());
                sketch!(#code else { loop {} };)
            }
            _ => self.mention([expr]),
        }
    }

    /// A block that a `return` leaves.
    pub(super) fn construct(&mut self, body: &Block) -> TokenStream {
        self.is_in_construct = true;
        self.block(body)
    }

    fn procedure(&mut self, procedure: &Procedure) -> TokenStream {
        self.is_in_construct = true;
        let params = procedure.params.iter().map(|param| self.param(param));
        let params: TokenStream = params.collect();
        let body = self.body(&procedure.body);
        sketch!(if true { #params #body })
    }

    fn monitor(&mut self, monitor: &Monitor) -> TokenStream {
        let bounds = self.bounds(monitor.dimension.as_slice());
        let index = monitor
            .dimension
            .iter()
            .flat_map(|dimension| &dimension.name);
        let (index, any) = (Vec::from_iter(index), any());
        let body = self.body(&monitor.body);
        sketch!({ #bounds #(let #index: i64 = #any;)* #body })
    }

    fn message(&mut self, message: &Message) -> TokenStream {
        self.mention([&message.channel].into_iter().chain(&message.args))
    }

    fn port(&mut self, port: &Port) -> TokenStream {
        let members = match &port.members {
            Members::At(indices) => &indices[..],
            Members::Unsaid | Members::Any => &[],
        };
        self.mention(members.iter().chain(&port.args))
    }

    fn guard(&mut self, guard: &Guard) -> TokenStream {
        let transfer = guard.transfer.as_ref().map(|transfer| match transfer {
            Transfer::Port(port) => self.port(port),
            Transfer::Receive(message) => self.message(message),
            Transfer::Accept(accept) => {
                self.is_in_construct = true;
                let mut code = self.mention([&accept.operation]);
                code.extend(accept.params.iter().map(|name| self.foreign(name)));
                code.extend(self.mention(&accept.by));
                code
            }
        });
        let (condition, body) = (self.mention(&guard.condition), self.body(&guard.body));
        sketch!(if true { #transfer #condition #body })
    }
}
