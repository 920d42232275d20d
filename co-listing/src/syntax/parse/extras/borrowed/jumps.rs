//! Each `goto` and its label, which become loops and branches.
//!
//! A `goto L` sets a local flag. While that is set, each statement on the way to `L` is passed over
//! and each loop is left. Those from `L` to the last `goto L` below it make a loop of their own.

use crate::message::{At, Code};
use crate::syntax::ast::{Block, Decl, Expr, ExprKind, Name, Stmt, StmtKind, Type, walk};
use crate::syntax::parse::control::looping;
use crate::syntax::parse::extras::ended;
use crate::syntax::parse::extras::lower::implied;
use crate::syntax::parse::{Parser, Result};

/// The most `goto`s of a listing.
const MOST_JUMPS: usize = 20;

pub fn goto(parser: &mut Parser<'_>) -> Result<Stmt> {
    let start = parser.cursor.position();
    parser.cursor.skip(1);
    let label = parser.name("a label")?;
    ended(parser, start, StmtKind::Goto(label))
}

/// Leaves no label and no `goto` in the listing.
pub fn lower_all(parser: &mut Parser<'_>, listing: &mut Block) {
    if parser.overview.jumps.is_empty() {
        return;
    }
    let jumps = parser
        .overview
        .occurrences
        .get("goto")
        .copied()
        .unwrap_or_default();
    if jumps <= MOST_JUMPS {
        walk::rewrite_statements(listing, &mut |stmt| {
            stmt.blocks_mut().into_iter().for_each(lower)
        });
    }
    walk::rewrite_statements(listing, &mut |stmt| {
        match &stmt.kind {
            StmtKind::Goto(_) if jumps > MOST_JUMPS => {
                let text = format!("a listing can have at most {MOST_JUMPS} `goto`s; write loops");
                parser.log.error(Code::PastLimit, stmt.at, text);
            }
            StmtKind::Goto(label) => {
                let text = format!(
                    "`{}` must be a label in a block round this `goto`, with no `break` or \
                     `continue` of an outer loop between them; write a loop",
                    label.text
                );
                parser.log.error(Code::NotRead, stmt.at, text);
            }
            StmtKind::Label(_) => {}
            _ => return,
        }
        stmt.kind = StmtKind::Skip;
    });
}

fn jumps_to(stmt: &Stmt, label: &Name) -> bool {
    let all = walk::statements(std::slice::from_ref(stmt));
    all.iter()
        .any(|stmt| matches!(&stmt.kind, StmtKind::Goto(own) if own.key == label.key))
}

/// Whether a `break` or a `continue` there belongs to a loop round the block.
fn leaves(block: &[Stmt]) -> bool {
    block.iter().any(|stmt| match stmt.kind {
        StmtKind::Break | StmtKind::Continue => true,
        StmtKind::Loop(_) | StmtKind::For(..) => false,
        _ => stmt.blocks().into_iter().any(|inner| leaves(inner)),
    })
}

/// The local that says whether a process is on its way to a label.
struct Flag<'n> {
    label: &'n Name,
    name: Name,
}

impl Flag<'_> {
    fn set(&self, at: At, text: &str, value: bool) -> Stmt {
        let assign = Expr::assign(
            Expr::named(&self.name),
            None,
            Expr::new(at, ExprKind::Bool(value)),
        );
        implied(at, text, StmtKind::Expr(assign))
    }

    fn branch(&self, at: At, then: Block, otherwise: Block) -> Stmt {
        let test = Expr::named(&self.name);
        implied(
            at,
            &self.name.text,
            StmtKind::If {
                test,
                then,
                otherwise,
            },
        )
    }

    /// Makes each `goto` of the block set it, and what follows one depend on it.
    fn guard(&self, block: &mut Block, in_loop: bool) {
        let Some(first) = block.iter().position(|stmt| jumps_to(stmt, self.label)) else {
            return;
        };
        let mut rest = block.split_off(first + 1);
        self.guard(&mut rest, in_loop);
        let stmt = &mut block[first];
        let at = stmt.at;
        let is_loop = matches!(stmt.kind, StmtKind::Loop(_) | StmtKind::For(..));
        for inner in stmt.blocks_mut() {
            self.guard(inner, in_loop || is_loop);
        }
        if matches!(stmt.kind, StmtKind::Goto(_)) {
            *stmt = self.set(at, &stmt.text, true);
        }
        let leave = Vec::from_iter(in_loop.then(|| implied(at, &self.name.text, StmtKind::Break)));
        if in_loop || !rest.is_empty() {
            block.push(self.branch(at, leave, rest));
        }
    }
}

/// Does away with the labels of this block, and with the jumps to them from inside it.
fn lower(block: &mut Block) {
    // The last label goes first, so that no loop which is made hides one from a jump above it.
    while let Some(position) = block
        .iter()
        .rposition(|stmt| matches!(stmt.kind, StmtKind::Label(_)))
    {
        let Stmt {
            at,
            kind: StmtKind::Label(label),
            ..
        } = block.remove(position)
        else {
            unreachable!("a label has been found there")
        };
        let flag = Flag {
            name: Name::new(&format!("goto {}", label.text), at),
            label: &label,
        };
        let mut below = block.split_off(position);
        if let Some(last) = below.iter().rposition(|stmt| jumps_to(stmt, &label))
            && !leaves(&below[..=last])
        {
            let mut round = Vec::from_iter(below.drain(..=last));
            let is_endless = round
                .pop_if(|last| matches!(last.kind, StmtKind::Goto(_)))
                .is_some();
            flag.guard(&mut round, false);
            round.insert(0, flag.set(at, &label.text, false));
            if !is_endless {
                round.push(flag.branch(
                    at,
                    Vec::new(),
                    vec![implied(at, &label.text, StmtKind::Break)],
                ));
            }
            below.insert(
                0,
                implied(at, &label.text, looping(None, round, Vec::new())),
            );
        }
        // An earlier label, and all that may jump back to it, must stay in the block itself.
        let first = block
            .iter()
            .rposition(|stmt| matches!(stmt.kind, StmtKind::Label(_)))
            .map_or(0, |earlier| earlier + 1);
        let mut above = block.split_off(first);
        flag.guard(&mut above, false);
        above.push(flag.set(at, &label.text, false));
        let decl = Decl::plain(
            flag.name.clone(),
            Type::Bool,
            Some(Expr::new(at, ExprKind::Bool(false))),
        );
        block.insert(0, implied(at, &label.text, StmtKind::Declare(vec![decl])));
        block.extend(above.into_iter().chain(below));
    }
}
