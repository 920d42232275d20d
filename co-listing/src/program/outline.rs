//! What reports need to know of code that no history comes to, as `expand/listing` of the macros
//! tells it.

use cobegin_runtime::seam::Declared;

use super::{Program, Quote, Stmt, StmtKind};

/// A statement that does or declares something.
#[derive(PartialEq, Eq, Hash)]
pub struct Outlined {
    pub quote: Quote,
    /// The same number for all statements of one process, arm or procedure.
    pub body: u32,
    pub is_declaration: bool,
}

impl Program {
    /// The statements that do or declare something.
    pub fn outline(&self) -> Vec<Outlined> {
        let mut outline = Outliner::default();
        outline.add_body(&self.main.block);
        for procedure in self.procedures.values() {
            outline.add_body(&procedure.body.block);
        }
        for monitor in self.monitors.values() {
            outline.add_body(&monitor.setup.block);
        }
        outline.statements
    }

    /// Each row of processes that start together.
    pub fn rows_of_processes<'a>(&'a self, file: &'a str) -> Vec<Vec<Declared<'a>>> {
        let mut rows = Vec::new();
        for stmt in &self.main.block {
            if let StmtKind::Start {
                arms,
                are_processes: true,
            } = &stmt.kind
            {
                let row = arms.iter().map(|arm| Declared {
                    name: &arm.name,
                    file,
                    line: arm.line,
                });
                rows.push(row.collect());
            }
        }
        rows
    }
}

#[derive(Default)]
struct Outliner {
    statements: Vec<Outlined>,
    bodies: u32,
}

impl Outliner {
    fn add_body(&mut self, block: &[Stmt]) {
        self.bodies += 1;
        self.add_block(block, self.bodies);
    }

    fn add_block(&mut self, block: &[Stmt], body: u32) {
        for stmt in block {
            if does_something(stmt) {
                self.statements.push(Outlined {
                    quote: stmt.site.clone(),
                    body,
                    is_declaration: matches!(stmt.kind, StmtKind::Declare(_)),
                });
            }
            for inner in stmt.blocks() {
                match &stmt.kind {
                    StmtKind::Start { .. } | StmtKind::Fork { .. } => self.add_body(inner),
                    // The interpreter pauses in place of a busy loop's body.
                    StmtKind::Loop(looping) if looping.is_busy => {}
                    _ => self.add_block(inner, body),
                }
            }
        }
    }
}

fn does_something(stmt: &Stmt) -> bool {
    !matches!(
        stmt.kind,
        StmtKind::Sign(_)
            | StmtKind::Skip
            | StmtKind::Open(_)
            | StmtKind::Block(_)
            | StmtKind::Invariant(_)
            | StmtKind::Bound(_)
            | StmtKind::LeadsTo(..)
    )
}
