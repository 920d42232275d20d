//! `co`, processes, atomic actions and listings.

use proc_macro2::{Span, TokenStream, TokenTree};

use super::port::Company;
use super::rest::Afterwards;
use crate::ast::{self, Source, Value, word};
use crate::resolve::Resolver;
use crate::resolve::block::Level;
use crate::resolve::frame::Frame;
use crate::resolve::tree::{
    Arm, Block, ExprKind, Kind, Name, Processes, Quantifier, Role, Stmt, StmtKind,
};

/// An arm, with what it does to the names around it.
struct Started {
    arm: Arm,
    frame: Frame,
}

impl Resolver {
    pub fn co(&mut self, span: Span, arms: &[ast::Arm], values: Value) -> Vec<Arm> {
        let mut started = Vec::new();
        for (index, arm) in arms.iter().enumerate() {
            let is_family = !arm.quantifiers.is_empty();
            let name = if arms.len() == 1 || is_family && index == 0 {
                "arm".to_owned()
            } else {
                format!("arm {}", index + 1)
            };
            started.push(self.arm(name, arm, Role::Arm { is_family }, values));
        }
        let resolved = self.start(span, started);
        for (index, written) in arms.iter().enumerate() {
            self.warn_of_arm(written, &resolved[index], resolved.get(index + 1));
        }
        resolved
    }

    /// The processes of `stmts`, as one statement. `later` follows them in their block, and
    /// `afterwards` follows that, where it is known.
    pub fn processes(
        &mut self,
        stmts: &[&ast::Stmt],
        later: &[ast::Stmt],
        afterwards: Option<&Afterwards>,
    ) -> Stmt {
        let first_own = self.next_id;
        let first_use = self.uses.len();
        let mut processes = Vec::new();
        for stmt in stmts {
            if let ast::StmtKind::Processes(own) = &stmt.kind {
                processes.extend(own);
            }
        }
        let company = Company::new(self.next_number(), &processes);
        self.companies.push(company);
        let mut started: Vec<Started> = Vec::new();
        for process in processes {
            let one = self.process(process, &started);
            started.push(one);
        }
        let ports = self.close_company();
        let has_daemons = started.iter().any(|one| one.arm.is_daemon);
        let rest = match afterwards {
            Some(afterwards) if has_daemons => self.rest(later, afterwards),
            _ => None,
        };
        let source = stmts[0].source.clone();
        let arms = self.start(source.span, started);
        Stmt {
            attrs: TokenStream::new(),
            label: None,
            source,
            first_own,
            uses: self.uses[first_use..].to_vec(),
            opens_forks: false,
            kind: StmtKind::Processes(Processes { arms, ports, rest }),
        }
    }

    /// The next process of the innermost company, after the `earlier` ones.
    fn process(&mut self, process: &ast::Process, earlier: &[Started]) -> Started {
        let name = word(&process.name);
        if earlier.iter().any(|other| other.arm.name == name) {
            let message = format!(
                "there is already a process `{name}`; rename one, or declare a family: \
                 `{name}[i = 1 to 2]`"
            );
            self.error(process.name.span(), message);
        }
        let depth = self.companies.len() - 1;
        self.companies[depth].current = earlier.len();
        let is_family = !process.arm.quantifiers.is_empty();
        let mut started = self.arm(
            name,
            &process.arm,
            Role::Process { is_family },
            Value::Dropped,
        );
        let company = &self.companies[depth];
        started.arm.company = company.current_uses_ports().then_some(company.number);
        started.arm.is_daemon = process.daemon;
        started
    }

    /// Checks that the arms may run together: none assigns a plain local that another uses.
    fn start(&mut self, span: Span, started: Vec<Started>) -> Vec<Arm> {
        self.forbid_in_action(span, "start processes");
        for (index, Started { arm, frame }) in started.iter().enumerate() {
            for name in &frame.assigned {
                let is_rival =
                    |&other: &usize| other != index && started[other].frame.used.contains(name);
                let is_blamed = match (0..started.len()).find(is_rival) {
                    // Of two writers, only the first is reported.
                    Some(rival) => rival > index || !started[rival].frame.assigned.contains(name),
                    // The members of a family are each other's rivals.
                    None => !arm.quantifiers.is_empty(),
                };
                if is_blamed && self.is_plain_local(name) {
                    let name = &name.ident;
                    let message = format!(
                        "`{name}` is a plain local, which one process at a time may use; to share \
                         it, declare it with `shared! {{ int {name} = 0; }}` or at the top of the \
                         `program!`"
                    );
                    self.error(name.span(), message);
                }
            }
        }
        started.into_iter().map(|one| one.arm).collect()
    }

    fn is_plain_local(&mut self, name: &Name) -> bool {
        match &name.kind {
            Kind::Local(local) => local.mutable,
            Kind::Undecided if name.origin.is_none() => {
                let file = self.files.of(name.ident.span());
                file.is_some_and(|file| {
                    file.declares_mutable(Span::call_site(), &word(&name.ident))
                })
            }
            _ => false,
        }
    }

    fn arm(&mut self, name: String, arm: &ast::Arm, role: Role, value: Value) -> Started {
        let gives_value = value == Value::Kept;
        let is_grid = is_grid(&arm.quantifiers);
        let quantifiers = self.scoped(|this| this.quantifiers(&arm.quantifiers));
        let mut stmts = arm.body.stmts.iter();
        let has_barrier =
            !quantifiers.is_empty() && stmts.any(|stmt| says_barrier(&stmt.source.tokens));
        let has_outer_barrier = self.here().has_barrier;
        let (arm, frame) = self.frame(role, |this| {
            this.here().has_barrier = has_barrier || has_outer_barrier;
            let mut bindings = Vec::new();
            for quantifier in &arm.quantifiers {
                bindings.extend(this.bind_quantified(&quantifier.pattern, &quantifier.domain));
            }
            this.warn_of_redeclared(&bindings, &arm.body);
            let body = this.body_with_result(&arm.body, gives_value);
            Arm {
                name,
                role,
                is_daemon: false,
                gives_value,
                quantifiers,
                is_grid,
                has_barrier,
                company: None,
                bindings,
                body,
            }
        });
        Started { arm, frame }
    }

    /// The quantifiers of a family, as its starter evaluates them. Each sees those before it.
    fn quantifiers(&mut self, quantifiers: &[ast::Quantifier]) -> Vec<Quantifier> {
        let mut resolved = Vec::new();
        for quantifier in quantifiers {
            let domain = self.domain(&quantifier.domain);
            self.bind_quantified(&quantifier.pattern, &quantifier.domain);
            resolved.push(Quantifier {
                pattern: quantifier.pattern.clone(),
                domain,
                such_that: quantifier
                    .such_that
                    .as_ref()
                    .map(|test| self.test(&test.expr)),
                source: quantifier.source.clone(),
            });
        }
        resolved
    }

    /// Checks `barrier;`.
    pub fn check_barrier(&mut self, span: Span) {
        self.forbid_in_action(span, "wait at a barrier");
        if !self.here().has_barrier {
            let message = "`barrier;` belongs in a quantified `co` or process; elsewhere declare \
                `barrier b(n);` and write `b(i);`";
            self.error(span, message);
        }
    }

    pub fn atomic(
        &mut self,
        source: &Source,
        condition: Option<&ast::Expr>,
        body: &ast::Block,
    ) -> ExprKind {
        if condition.is_some() {
            self.forbid_in_action(source.span, "hold another `await`");
        }
        if let Some(condition) = condition.filter(|it| !it.patterns().is_empty()) {
            return self.await_let(source, condition, body);
        }
        let condition = condition.map(|condition| Box::new(self.condition(condition)));
        let body = self.in_action(|this| this.block(body));
        ExprKind::Atomic {
            source: source.clone(),
            condition,
            body,
        }
    }

    /// `program!`. Among the statements of `main` it is a plain block, and elsewhere a closure.
    pub fn program(&mut self, body: &ast::Block) -> ExprKind {
        let has_own_frame = self.here().role != Role::Main || self.here().in_one_statement;
        let body = if has_own_frame {
            self.listing_in_frame(body)
        } else {
            self.block_at(body, Level::Listing)
        };
        ExprKind::Program {
            body,
            has_own_frame,
        }
    }

    pub fn listing_in_frame(&mut self, body: &ast::Block) -> Block {
        let (body, _) = self.frame(Role::Listing, |this| this.block_at(body, Level::Listing));
        body
    }
}

/// Whether the quantifiers are ranges without `st`, none of which mentions an earlier one.
fn is_grid(quantifiers: &[ast::Quantifier]) -> bool {
    let mut earlier: Vec<String> = Vec::new();
    for quantifier in quantifiers {
        let is_range = match &quantifier.domain {
            ast::Domain::Iterator(iterator) => {
                let kind = &iterator.unparenthesised().kind;
                matches!(kind, ast::ExprKind::Range(Some(_), _, Some(_)))
            }
            ast::Domain::Steps { .. } => true,
        };
        let depends = earlier.iter().any(|name| quantifier.source.mentions(name));
        if !is_range || depends || quantifier.such_that.is_some() {
            return false;
        }
        earlier.extend(
            quantifier
                .pattern
                .names
                .iter()
                .map(|name| word(&name.ident)),
        );
    }
    true
}

/// Whether the tokens say `barrier;`, at any depth.
fn says_barrier(tokens: &[TokenTree]) -> bool {
    tokens.iter().enumerate().any(|(at, token)| match token {
        TokenTree::Ident(ident) if ident == "barrier" => tokens.get(at + 1).is_none_or(|next| {
            next.to_string() == ";" || next.span().start().line != ident.span().end().line
        }),
        TokenTree::Group(group) => says_barrier(&Vec::from_iter(group.stream())),
        _ => false,
    })
}
