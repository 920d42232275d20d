//! What reports need to know of code that no history comes to: its statements, and the processes
//! that a block is going to start.

use proc_macro2::{Span, TokenStream};

use crate::expand::Expander;
use crate::resolve::tree::{Block, Stmt, StmtKind};

/// The statement's text in the outline, unless it is left out.
pub fn outlined<'a>(stmt: &Stmt, text: &'a str) -> Option<&'a str> {
    match stmt.kind {
        StmtKind::Declare(Some(_)) => Some(""),
        StmtKind::Declare(None)
        | StmtKind::Skip
        | StmtKind::Monitor(_)
        | StmtKind::Resource(_)
        | StmtKind::Invariant(_)
        | StmtKind::Bound(_)
        | StmtKind::Temporal(_)
        | StmtKind::LeadsTo { .. } => None,
        _ => Some(text),
    }
}

/// Tells a check of each row of processes in the block.
pub fn coming_processes(block: &Block) -> TokenStream {
    let mut code = TokenStream::new();
    for stmt in block.lines.iter().flat_map(|line| &line.stmts) {
        let StmtKind::Processes(processes) = &stmt.kind else {
            continue;
        };
        let declared = processes.arms.iter().map(|arm| {
            let name = &arm.name;
            let file = arm.body.span.file();
            let line = arm.body.span.start().line as u32;
            code!(block.span => __co::Declared { name: #name, file: #file, line: #line })
        });
        code.extend(code!(block.span =>
            __co::remark(__co::Remark::WillStart(&[#(#declared),*]));
        ));
    }
    code
}

impl Expander {
    /// Adds the statement whose site was the last to be made. Its `position` is before those of the
    /// statements inside it.
    pub fn outline(&mut self, position: usize, span: Span, text: &str) {
        let line = span.start().line as u32;
        let serial = self.serial;
        let body = self.here().number;
        let statement = code!(Span::call_site() =>
            __co::Statement { line: #line, serial: #serial, body: #body, text: #text }
        );
        self.outline.insert(position, (span.file(), statement));
    }

    /// The statements that stand in this file, since those of a `macro_rules!` may not.
    pub fn outline_of(&self, file: &str) -> TokenStream {
        let own = self.outline.iter().filter(|(other, _)| other == file);
        let statements = own.map(|(_, statement)| statement);
        code!(Span::call_site() => &[#(#statements),*])
    }
}
