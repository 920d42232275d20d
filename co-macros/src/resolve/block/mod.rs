//! Sequences of statements: which are shared, and which run together or early.
//!
//! `order` moves declarations up to their first use, and `ending` looks at how a procedure ends.
//! This folder may use all of the resolver.

mod ending;
mod order;

use proc_macro2::TokenTree;

use super::Resolver;
use super::course::procedure::Undefined;
use super::tree::{Block, Line, Stmt};
use crate::ast::{self, StmtKind, word};

/// What a block's statements need to know of it.
#[derive(Clone, Copy, PartialEq)]
pub enum Level {
    Inner,
    /// Its declarations are shared.
    Listing,
}

/// A block that says one of these is a listing, unless it stands in a process or a procedure.
const LISTING_WORDS: &[&str] = &[
    "process",
    "Process",
    "Thread",
    "co",
    "co_values",
    "cobegin",
    "COBEGIN",
];

impl Resolver {
    pub fn block(&mut self, block: &ast::Block) -> Block {
        let may_be_top_level = self
            .frames
            .iter()
            .all(|frame| frame.role.may_be_top_level());
        if may_be_top_level && LISTING_WORDS.iter().any(|word| block.mentions(word)) {
            self.block_at(block, Level::Listing)
        } else {
            self.block_at(block, Level::Inner)
        }
    }

    /// The body of something that has a result or not. Without one, its last value is dropped.
    pub fn body_with_result(&mut self, block: &ast::Block, has_result: bool) -> Block {
        if has_result {
            self.body_with_value(block)
        } else {
            self.body_without_result(block)
        }
    }

    /// A body whose value counts. An endless loop at its end stands for any.
    pub fn body_with_value(&mut self, block: &ast::Block) -> Block {
        let mut body = self.block(block);
        ending::seal_endless_loops(&mut body);
        body
    }

    pub fn body_without_result(&mut self, block: &ast::Block) -> Block {
        let mut block = block.clone();
        if let Some(last) = block.stmts.last_mut() {
            last.drop_value();
        }
        self.block(&block)
    }

    pub fn block_at(&mut self, block: &ast::Block, level: Level) -> Block {
        self.scoped(|this| this.sequence(block, level))
    }

    /// Resolves statements in the current scope.
    pub fn sequence(&mut self, block: &ast::Block, level: Level) -> Block {
        self.warn_of_block(block);
        let block = &*order::with_declarations_first(block);
        let afterwards = self.afterwards.take();
        let mut undefined = self.predeclare(block);
        let signatures = undefined.iter().map(Undefined::signature).collect();
        // The processes that wait for those after them, and the properties that have been moved up.
        let mut waiting = Vec::new();
        let mut hoisted = Vec::new();
        let mut lines = Vec::new();
        for (index, stmt) in block.stmts.iter().enumerate() {
            let later = &block.stmts[index + 1..];
            let procedures = self.define_due(&mut undefined, index);
            let mut stmts: Vec<Stmt> = Vec::new();
            self.note_nested_macro(stmt);
            if is_processes(stmt) {
                waiting.push(stmt);
                let count = later.iter().take_while(|next| is_declarative(next)).count();
                let following = &later[..count];
                if !following.iter().any(is_processes) {
                    hoisted = properties_of_processes(following, &undefined);
                    for property in &hoisted {
                        stmts.extend(self.statement(property, level));
                    }
                    stmts.push(self.processes(&waiting, later, afterwards.as_ref()));
                    waiting.clear();
                }
            } else if !hoisted.iter().any(|property| std::ptr::eq(*property, stmt)) {
                self.afterwards = afterwards
                    .as_ref()
                    .and_then(|own| own.of_listing(stmt, later));
                stmts = self.statement(stmt, level);
            }
            lines.push(Line { procedures, stmts });
        }
        Block {
            span: block.span,
            signatures,
            lines,
            last_procedures: self.define_due(&mut undefined, block.stmts.len()),
        }
    }

    /// Notes a nested `process!` or `shared!`, so that its import counts as used.
    fn note_nested_macro(&mut self, stmt: &ast::Stmt) {
        if !matches!(stmt.kind, StmtKind::Processes(_) | StmtKind::Shared(_)) {
            return;
        }
        if let [path @ .., TokenTree::Punct(bang), _]
        | [path @ .., TokenTree::Punct(bang), _, TokenTree::Punct(_)] = &stmt.source.tokens[..]
            && bang.as_char() == '!'
        {
            self.nested_macros.push(path.iter().cloned().collect());
        }
    }
}

fn is_processes(stmt: &ast::Stmt) -> bool {
    matches!(stmt.kind, StmtKind::Processes(_))
}

pub fn is_property(stmt: &ast::Stmt) -> bool {
    matches!(
        stmt.kind,
        StmtKind::Invariant(_)
            | StmtKind::Bound(_)
            | StmtKind::LeadsTo { .. }
            | StmtKind::Temporal(_)
    )
}

/// Whether a statement between two processes leaves them starting together.
fn is_declarative(stmt: &ast::Stmt) -> bool {
    is_property(stmt)
        || matches!(
            stmt.kind,
            StmtKind::Processes(_)
                | StmtKind::Declare(_)
                | StmtKind::Shared(_)
                | StmtKind::Procedure(_)
                | StmtKind::Monitor(_)
                | StmtKind::Resource(..)
                | StmtKind::Item(_)
        )
}

/// The properties among the declarations after the last process, which still speak of it. One that
/// needs a variable declared there cannot: that variable exists only when the processes have ended.
fn properties_of_processes<'a>(
    following: &'a [ast::Stmt],
    undefined: &[Undefined<'_>],
) -> Vec<&'a ast::Stmt> {
    let mut late: Vec<String> = undefined.iter().map(Undefined::name).collect();
    let mut properties = Vec::new();
    for stmt in following {
        late.extend(stmt.declared_names().into_iter().map(word));
        // The points of a `leads_to` are no variables.
        let needs_late = !matches!(stmt.kind, StmtKind::LeadsTo { .. } | StmtKind::Temporal(_))
            && late.iter().any(|name| stmt.source.mentions(name));
        if is_property(stmt) && !needs_late {
            properties.push(stmt);
        }
    }
    properties
}
