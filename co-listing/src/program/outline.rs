//! What reports need to know of code that no history comes to, as `expand/listing` of the macros
//! tells it.

use cobegin_runtime::seam::{Declared, Statement};

use super::{Program, Stmt, StmtKind};

impl Program {
    /// The statements that do or declare something.
    pub fn outline(&self) -> Vec<Statement> {
        let mut outline = Outline::default();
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
    pub fn rows_of_processes(&self) -> Vec<Vec<Declared<'_>>> {
        let mut rows = Vec::new();
        for stmt in &self.main.block {
            if let StmtKind::Start {
                arms,
                are_processes: true,
            } = &stmt.kind
            {
                let row = arms.iter().map(|arm| Declared {
                    name: &arm.name,
                    file: stmt.site.file,
                    line: arm.line,
                });
                rows.push(row.collect());
            }
        }
        rows
    }
}

#[derive(Default)]
struct Outline {
    statements: Vec<Statement>,
    bodies: u32,
}

impl Outline {
    fn add_body(&mut self, block: &[Stmt]) {
        self.bodies += 1;
        self.add_block(block, self.bodies);
    }

    fn add_block(&mut self, block: &[Stmt], body: u32) {
        for stmt in block {
            if does_something(stmt) {
                self.statements.push(Statement {
                    line: stmt.site.line,
                    serial: stmt.site.serial,
                    body,
                    text: match stmt.kind {
                        StmtKind::Declare(_) => "",
                        _ => stmt.site.text,
                    },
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
