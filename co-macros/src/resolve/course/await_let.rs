//! `await let PATTERN = E => S`. It becomes an action with the body `if let PATTERN = E { S }`, so
//! `S` holds what `E` has borrowed as it does in any `if let`.

use std::mem::take;

use proc_macro2::{Span, TokenStream};

use crate::ast::{self, Source, Value};
use crate::resolve::Resolver;
use crate::resolve::tree::{
    BindingId, Block, Branch, Expr, ExprKind, If, Line, Sharing, Stmt, StmtKind,
};

impl Resolver {
    pub fn await_let(
        &mut self,
        source: &Source,
        condition: &ast::Expr,
        body: &ast::Block,
    ) -> ExprKind {
        let first_own = self.next_id;
        let first_use = self.uses.len();
        let bound = self.scope.len();
        let test = Box::new(self.in_action(|this| this.attempted(condition)));
        let mut then = self.in_action(|this| this.branch(bound, body));
        let tried = |has_matched| line(source, first_own, &[], StmtKind::Tried { has_matched });
        then.body.lines.insert(0, tried(true));
        let block = |line| Block {
            lines: vec![line],
            ..Block::empty(body.span)
        };
        let choice = Expr {
            span: source.span,
            kind: ExprKind::If(If {
                test: test.clone(),
                source: source.clone(),
                then,
                otherwise: Some(Branch {
                    bindings: Vec::new(),
                    body: block(tried(false)),
                }),
            }),
            declared: None,
            sharing: Sharing::Plain,
        };
        let choice = StmtKind::Expr(choice, Value::Kept);
        ExprKind::Atomic {
            source: source.clone(),
            condition: Some(test),
            body: block(line(source, first_own, &self.uses[first_use..], choice)),
        }
    }

    /// The condition, in which no jump has a target outside it.
    fn attempted(&mut self, condition: &ast::Expr) -> Expr {
        let first_own = self.next_id;
        let outer = self.here().attempt.replace(first_own);
        let loops = take(&mut self.here().loops);
        let labels = take(&mut self.here().labels);
        let test = self.in_one_statement(|this| this.test(condition));
        let frame = self.here();
        (frame.attempt, frame.loops, frame.labels) = (outer, loops, labels);
        test
    }

    /// Whether the code is in the value of an `await let`, and in no closure inside that.
    pub fn is_in_attempt(&mut self) -> bool {
        self.here().attempt.is_some()
    }

    /// Reports a `return`, `?`, `break` or `continue` out of the value of an `await let`.
    pub fn forbid_leaving_attempt(&mut self, span: Span, jump: &str) {
        if self.is_in_attempt() {
            let message = format!(
                "`{jump}` cannot leave the value of an `await let`, which is worked out any number \
                 of times; match all that may come, and jump after the `=>`"
            );
            self.error(span, message);
        }
    }

    /// Reports a change of a local from outside the value of an `await let`. Where the text does
    /// not show one, the compiler refuses it.
    pub fn forbid_change_in_attempt(&mut self, place: &ast::Expr) {
        let (Some(first_own), Some(root)) = (self.here().attempt, place.root()) else {
            return;
        };
        let name = self.look_up(root);
        let is_outer = name.origin.is_some_and(|origin| origin.id < first_own);
        let is_mutable = name.kind.local().is_some_and(|local| local.mutable);
        if is_outer && is_mutable && self.sharing(place) == Sharing::Plain {
            let message = format!(
                "`{root}` is a plain local, and a try of `await let` that fails could not take \
                 this change back; declare `{root}` with `shared!`, or change it after the `=>`"
            );
            self.error(place.span, message);
        }
    }
}

fn line(source: &Source, first_own: BindingId, uses: &[BindingId], kind: StmtKind) -> Line {
    let stmt = Stmt {
        attrs: TokenStream::new(),
        label: None,
        source: source.clone(),
        first_own,
        uses: uses.to_vec(),
        opens_forks: false,
        kind,
    };
    Line {
        procedures: Vec::new(),
        stmts: vec![stmt],
    }
}
