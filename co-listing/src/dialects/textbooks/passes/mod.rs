//! The passes that make an ordinary tree of a book's listing. `listing` gives their order.

pub mod counts;
pub mod own;
pub mod primitives;
pub mod processes;
pub mod records;
pub mod values;

mod callers;
mod deeds;
mod members;

use crate::syntax::ast::{Block, Decl, Procedure, Process, Stmt, StmtKind};

/// The variables that a block itself declares.
fn declared(block: &[Stmt]) -> impl Iterator<Item = &Decl> {
    block.iter().flat_map(|stmt| match &stmt.kind {
        StmtKind::Declare(decls) => &decls[..],
        _ => &[],
    })
}

fn declared_mut(block: &mut Block) -> impl Iterator<Item = &mut Decl> {
    block.iter_mut().flat_map(|stmt| match &mut stmt.kind {
        StmtKind::Declare(decls) => &mut decls[..],
        _ => &mut [],
    })
}

fn procedures(block: &[Stmt]) -> impl Iterator<Item = &Procedure> {
    block.iter().filter_map(|stmt| match &stmt.kind {
        StmtKind::Procedure(procedure) => Some(procedure),
        _ => None,
    })
}

fn processes_mut(block: &mut Block) -> impl Iterator<Item = &mut Process> {
    block.iter_mut().filter_map(|stmt| match &mut stmt.kind {
        StmtKind::Process(process) => Some(process),
        _ => None,
    })
}
