//! Which of the `||` and the empty `//` in a `co` start an arm.
//!
//! `||` and a `//` with no comment beside it always do. An empty line of a comment may, depending
//! on the rest of the `co`; the arm then keeps a `Doubt`, of which `resolve` warns.

use proc_macro2::Span;
use syn::{Error, Result};

use crate::ast::{Arm, Doubt, Slashes};

/// What stands between two stretches of statements in a `co`.
#[derive(Clone, Copy)]
pub enum Separator {
    /// `||`, and whether a lone `//` stands beside it.
    Bars { span: Span, has_slashes: bool },
    /// An empty `//` above the token with this span.
    Slashes(Span, Slashes),
}

/// The arms that these stretches make, and whether a `//` separates any two.
pub fn arms(first: Arm, rest: Vec<(Separator, Arm)>) -> Result<(Vec<Arm>, bool)> {
    let has_bars = rest
        .iter()
        .any(|(separator, _)| matches!(separator, Separator::Bars { .. }));
    let has_only_paragraphs = rest
        .iter()
        .all(|(separator, _)| matches!(separator, Separator::Slashes(_, Slashes::BetweenText)));
    // Then the `co` would have one arm, or `[...] { ... }` would go on after its block.
    let needs_paragraphs = has_only_paragraphs && !is_open_family(&first);
    let mut arms = vec![first];
    let mut by_slashes = None;
    for (separator, mut next) in rest {
        let last = arms.last_mut().expect("there is a first arm");
        let (span, slashes) = match separator {
            Separator::Slashes(span, slashes) => (span, slashes),
            Separator::Bars { span, has_slashes } => {
                by_slashes = has_slashes.then_some(span).or(by_slashes);
                arms.push(next);
                continue;
            }
        };
        let is_certain = slashes == Slashes::Alone || !next.quantifiers.is_empty();
        let starts_arm = match slashes {
            _ if is_certain => true,
            Slashes::BetweenText => needs_paragraphs,
            _ => !has_bars,
        };
        let is_usual = match slashes {
            Slashes::AboveText => starts_arm && !is_open_family(last),
            Slashes::BetweenText => has_bars,
            _ => false,
        };
        if !is_certain && !is_usual {
            last.doubts.push(Doubt { span, starts_arm });
        }
        if starts_arm {
            by_slashes = Some(span);
            arms.push(next);
        } else {
            if let Some(stmt) = last.body.stmts.last_mut() {
                stmt.drop_value();
            }
            last.body.stmts.append(&mut next.body.stmts);
            last.open_bars = next.open_bars;
        }
    }
    match by_slashes {
        Some(span) if has_bars => Err(Error::new(
            span,
            "this `co` separates its arms with both `||` and a bare `//`; use one of them \
                throughout",
        )),
        _ => Ok((arms, by_slashes.is_some())),
    }
}

/// Whether it is a family whose body has no braces around it.
fn is_open_family(arm: &Arm) -> bool {
    let is_block = matches!(&arm.body.stmts[..], [only] if only.is_block());
    !arm.quantifiers.is_empty() && !is_block
}
