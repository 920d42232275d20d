//! Who can end which waits, so far as the text shows.
//!
//! Where a bound cuts a history, anything might have followed. But two processes that hold each
//! other's locks stay so whatever a third counts, if that never names the locks.

use std::collections::BTreeMap;

use cobegin_check::options::Circle;

use crate::program::{Contact, Expr, Operation, Program, StmtKind};

/// With more processes and families than this, nothing is worked out.
const MOST_ARMS: usize = 100;

/// A circle for each semaphore and channel. There is none unless all processes start at once, since
/// one that starts later might help.
pub fn of(program: &Program) -> Vec<Circle> {
    let arms = program.arms();
    let mut starts = 0;
    program.visit(&mut |stmt| {
        starts += usize::from(matches!(
            stmt.kind,
            StmtKind::Start { .. } | StmtKind::Fork { .. }
        ));
    });
    let is_at_top = program
        .main
        .block
        .iter()
        .any(|stmt| matches!(stmt.kind, StmtKind::Start { .. }));
    if starts != 1 || !is_at_top || arms.len() > MOST_ARMS {
        return Vec::new();
    }
    let mut circles: BTreeMap<Contact, Circle> = BTreeMap::new();
    program.visit(&mut |stmt| {
        if matches!(
            stmt.kind,
            StmtKind::Do(Expr::On(Operation::Acquire(_), ..)) | StmtKind::Receive { .. }
        ) && program.callees(stmt).is_empty()
            && let [contact] = program.awaited_by(stmt)[..]
        {
            circles
                .entry(contact)
                .or_default()
                .waits
                .push(stmt.site.serial);
        }
    });
    for arm in arms {
        let mut serials = Vec::new();
        program.visit_with_callees(&arm.body.block, &mut |stmt| serials.push(stmt.site.serial));
        let block = &arm.body.block;
        for contact in program.contacts(block).union(&program.supplied_by(block)) {
            if let Some(circle) = circles.get_mut(contact) {
                circle.users.extend(&serials);
            }
        }
    }
    for circle in circles.values_mut() {
        circle.users.sort_unstable();
    }
    circles.into_values().collect()
}
