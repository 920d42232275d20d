//! Branches, loops and jumps.

use proc_macro2::{Ident, TokenStream};

use super::Resolver;
use super::block::Level;
use super::frame::{BlockLabel, OpenLoop};
use super::tree::{
    Binding, Block, Branch, Domain, ExprKind, Head, If, Kind, Local, Loop, LoopShape, MatchArm,
    Repetition, Role,
};
use crate::ast::{self, Pattern, StmtKind, Type, word};

/// A label as text, without spaces or a colon.
fn label_text(label: &TokenStream) -> String {
    label.to_string().replace([' ', ':'], "")
}

impl Resolver {
    /// A block that sees the names which a pattern or a condition has bound, from position `bound`
    /// of the scope on. They end with it.
    pub fn branch(&mut self, bound: usize, body: &ast::Block) -> Branch {
        let body = self.block(body);
        let bindings = self.scope.split_off(bound);
        Branch { bindings, body }
    }

    pub fn conditional(
        &mut self,
        test: &ast::Test,
        then: &ast::Block,
        otherwise: Option<&ast::Block>,
    ) -> If {
        let bound = self.scope.len();
        If {
            test: Box::new(self.test(&test.expr)),
            source: test.source.clone(),
            then: self.branch(bound, then),
            otherwise: otherwise.map(|block| self.branch(bound, block)),
        }
    }

    pub fn matching(&mut self, value: &ast::Expr, arms: &[ast::MatchArm]) -> ExprKind {
        let value = self.expr(value);
        let arms = arms.iter().map(|arm| self.match_arm(arm)).collect();
        ExprKind::Match(Box::new(value), arms)
    }

    fn match_arm(&mut self, arm: &ast::MatchArm) -> MatchArm {
        let bound = self.scope.len();
        self.bind_pattern(&arm.pattern, None);
        MatchArm {
            attrs: arm.attrs.clone(),
            pattern: arm.pattern.clone(),
            guard: self.in_one_statement(|this| arm.guard.as_ref().map(|guard| this.expr(guard))),
            branch: self.branch(bound, &arm.body),
        }
    }

    /// A block after its label or `unsafe`.
    pub fn labelled_block(&mut self, prefix: &TokenStream, block: &ast::Block) -> Block {
        let label = BlockLabel {
            label: label_text(prefix),
            loops_around: self.here().loops.len(),
        };
        self.here().labels.push(label);
        let block = self.block(block);
        self.here().labels.pop();
        block
    }

    pub fn domain(&mut self, domain: &ast::Domain) -> Domain {
        match domain {
            ast::Domain::Iterator(iterator) => Domain::Iterator(self.boxed(iterator)),
            ast::Domain::Steps { first, last, by } => Domain::Steps {
                first: Box::new(self.integer(first)),
                last: Box::new(self.integer(last)),
                by: self.optional(by),
            },
        }
    }

    /// Brings the names of a quantifier into scope.
    pub fn bind_quantified(&mut self, pattern: &Pattern, domain: &ast::Domain) -> Vec<Binding> {
        match (domain, &pattern.names[..]) {
            (ast::Domain::Steps { .. }, [name]) => {
                vec![self.bind(&name.ident, Kind::Local(Local::index()))]
            }
            _ => self.bind_pattern(pattern, None),
        }
    }

    /// Resolves the rounds of a loop, whose body is one block or one for each guard.
    pub fn in_loop<T>(
        &mut self,
        label: &TokenStream,
        bodies: &[&ast::Block],
        resolve: impl FnOnce(&mut Self) -> T,
    ) -> (T, LoopShape) {
        let first_own = self.next_id;
        let label = label_text(label);
        self.here().loops.push(OpenLoop {
            label,
            is_left: false,
            is_broken: false,
        });
        let resolved = self.scoped(resolve);
        let open = self.here().loops.pop().expect("the loop was pushed");
        let mut firsts = bodies.iter().filter_map(|body| body.stmts.first());
        let shape = LoopShape {
            first_own,
            is_left: open.is_left,
            is_broken: open.is_broken,
            is_outermost: self.here().loops.is_empty(),
            starts_with_critical: firsts.any(|first| matches!(first.kind, StmtKind::Critical(..))),
            has_noncritical: bodies.iter().any(|body| body.mentions("noncritical")),
        };
        (resolved, shape)
    }

    pub fn looping(&mut self, looping: &ast::Loop) -> Loop {
        match &looping.head {
            ast::Head::For(pattern, domain) => self.for_loop(looping, pattern, domain),
            ast::Head::Loop => self.repetition(looping, None, None, None),
            ast::Head::While(test) => self.repetition(looping, None, Some(test), None),
            ast::Head::Counted { init, test, step } => self.scoped(|this| {
                let span = looping.source.span;
                let init = init.as_ref().map(|init| {
                    let init = ast::Block::of(span, this.counter(init));
                    this.sequence(&init, Level::Inner)
                });
                let step = step.clone().map(|step| ast::Block::of(span, *step));
                this.repetition(looping, init, test.as_ref(), step.as_ref())
            }),
        }
    }

    fn for_loop(&mut self, looping: &ast::Loop, pattern: &Pattern, domain: &ast::Domain) -> Loop {
        let head = Head::For(pattern.clone(), self.domain(domain));
        let (round, shape) = self.in_loop(&looping.label, &[&looping.body], |this| Branch {
            bindings: this.bind_quantified(pattern, domain),
            body: this.block(&looping.body),
        });
        Loop {
            label: looping.label.clone(),
            source: looping.source.clone(),
            head,
            round,
            shape,
        }
    }

    /// The first part of `for (i = 1; ...)`, which declares `i` unless something else has.
    fn counter(&self, init: &ast::Stmt) -> ast::Stmt {
        let mut counter = init.clone();
        if let StmtKind::Expr(expr, _) = &init.kind
            && let ast::ExprKind::Assign(target, _, value) = &expr.kind
            && let ast::ExprKind::Name(name) = &target.kind
            && self.find(&word(name)).is_none()
        {
            let decl = ast::Decl::variable(name.clone(), Type::Int, (**value).clone());
            counter.kind = StmtKind::Declare(vec![decl]);
        }
        counter
    }

    /// `loop`, `while`, and the loop of `for (init; test; step)`.
    fn repetition(
        &mut self,
        looping: &ast::Loop,
        init: Option<Block>,
        test: Option<&ast::Test>,
        step: Option<&ast::Block>,
    ) -> Loop {
        let ast::Loop {
            label,
            source,
            body,
            ..
        } = looping;
        let only_skips = body
            .stmts
            .iter()
            .all(|stmt| matches!(stmt.kind, StmtKind::Skip) && stmt.label.is_none());
        let is_busy = step.is_none() && only_skips;
        if is_busy {
            self.forbid_in_action(source.span, "wait in a busy loop");
        }
        let mut repetition = Repetition {
            init,
            test: None,
            step: None,
            is_busy,
        };
        let (round, shape) = self.in_loop(label, &[body], |this| {
            repetition.step = step.map(|step| this.block(step));
            let bound = this.scope.len();
            repetition.test = test.map(|test| Box::new(this.test(&test.expr)));
            this.branch(bound, body)
        });
        Loop {
            label: label.clone(),
            source: source.clone(),
            head: Head::Repeat(repetition),
            round,
            shape,
        }
    }

    pub fn jump(
        &mut self,
        keyword: &Ident,
        label: &TokenStream,
        value: &Option<Box<ast::Expr>>,
    ) -> ExprKind {
        if keyword == "return" {
            self.forbid_leaving_attempt(keyword.span(), "return");
            self.here().leave_loops(0);
            if let Some(exit) = self.here().exit.clone() {
                let value = self.optional(value);
                self.check_returned(keyword.span(), value.as_deref(), exit.result.as_ref());
                let keyword = keyword.span();
                return ExprKind::Return {
                    exit,
                    keyword,
                    value,
                };
            }
            let ends_process = matches!(self.here().role, Role::Process { .. }) && value.is_none();
            if !ends_process {
                self.leave_frame(keyword.span(), "return");
            }
        } else {
            match self.loops_kept(keyword, &label_text(label)) {
                None if self.is_in_attempt() => {
                    self.forbid_leaving_attempt(keyword.span(), &keyword.to_string())
                }
                Some(kept) => self.here().break_loops(kept),
                None => self.leave_frame(keyword.span(), &keyword.to_string()),
            }
        }
        ExprKind::Jump {
            keyword: keyword.clone(),
            label: label.clone(),
            value: self.optional(value),
        }
    }

    /// How many loops a `break` or `continue` stays inside. `None` if its frame has no target for
    /// it.
    fn loops_kept(&mut self, keyword: &Ident, label: &str) -> Option<usize> {
        let frame = self.here();
        let target = frame
            .loops
            .iter()
            .rposition(|open| label.is_empty() || open.label == label);
        let by_loop = target.map(|target| target + usize::from(keyword == "continue"));
        let block = frame
            .labels
            .iter()
            .rfind(|block| !label.is_empty() && block.label == label);
        let by_block = block.map(|block| block.loops_around);
        by_loop.max(by_block)
    }
}
