//! Sequences of statements.
//!
//! A *mark* is a hidden local that holds a position in the checker's key. Each statement starts at
//! one, and one that binds names leaves a new mark above their slots for those that follow.

use proc_macro2::{Delimiter, Ident, TokenStream, TokenTree};
use quote::quote;

use crate::expand::Expander;
use crate::expand::listing::outline::coming_processes;
use crate::expand::marks::{Signed, with_announcements};
use crate::expand::tokens::group;
use crate::resolve::tree::{Block, StmtKind};

impl Expander {
    /// A block that is a statement's own, so that its statements take over the statement's mark.
    pub fn block(&mut self, block: &Block, mark: &Ident) -> TokenTree {
        group(Delimiter::Brace, block.span, self.statements(block, mark))
    }

    /// A block in the middle of an expression.
    pub fn inner_block(&mut self, block: &Block) -> TokenTree {
        let (take, mark) = self.mark_above_operands();
        let body = self.statements(block, &mark);
        group(Delimiter::Brace, block.span, quote!(#take #body))
    }

    /// The contents of a block, without braces.
    pub fn statements(&mut self, block: &Block, mark: &Ident) -> TokenStream {
        self.scoped(|this| this.sequence(block, mark))
    }

    fn sequence(&mut self, block: &Block, mark: &Ident) -> TokenStream {
        let declarations = block
            .signatures
            .iter()
            .map(|signature| signature.declaration());
        let mut mark = mark.clone();
        let mut lines = Vec::new();
        let stmts = Vec::from_iter(block.lines.iter().flat_map(|line| &line.stmts));
        let mut later = &stmts[..];
        let mut loans = self.loans.enter_block();
        let start = loans.start(&mut self.loans, later);
        for line in &block.lines {
            let before = self.here().signs;
            let mut code = self.define_all(&line.procedures);
            for stmt in &line.stmts {
                later = &later[1..];
                let at = mark.clone();
                let expand = |this: &mut Self| this.statement(stmt, &mut mark);
                code.extend(self.with_statement_loans(&mut loans, (stmt, later), &at, expand));
            }
            lines.push(Signed {
                code,
                before,
                after: self.here().signs,
                rests: line
                    .stmts
                    .iter()
                    .any(|stmt| matches!(stmt.kind, StmtKind::Noncritical(_))),
                guard: self.fresh("followed"),
            });
        }
        self.loans.leave_block(loans);
        let code = with_announcements(&lines, block.span);
        let last = self.define_all(&block.last_procedures);
        let coming = coming_processes(block);
        quote!(#(#declarations)* #coming #start #code #last)
    }
}
