//! Turns what several dialects have into the constructs of the one tree.

use std::collections::HashSet;

use super::borrowed::objects;
use crate::message::{At, Code};
use crate::syntax::ast::{
    Arm, Block, Decl, Dimension, Expr, ExprKind, Name, Operator, Param, Procedure, Stmt, StmtKind,
    Type,
};
use crate::syntax::parse::{DEEPEST, Parser, Result};
use crate::text::sections::{Section, section_printed};

/// A statement that has no part in the program, such as its header.
pub const NOTHING: StmtKind = StmtKind::Declare(Vec::new());

/// One branch of a `case` or a `switch`.
pub struct Case {
    pub labels: Vec<Expr>,
    pub body: Block,
}

/// The arms of a `cobegin` in which `;` parts them. A `for` there starts one for each value.
pub fn one_arm_each(block: Block) -> Vec<Arm> {
    let arm = |stmt: Stmt| match stmt.kind {
        StmtKind::Comment => None,
        StmtKind::For(quantifiers, body) => Some(Arm { quantifiers, body }),
        _ => Some(Arm {
            quantifiers: Vec::new(),
            body: vec![stmt],
        }),
    };
    block.into_iter().filter_map(arm).collect()
}

pub fn printing(parts: Vec<Expr>) -> StmtKind {
    let texts = parts.iter().filter_map(|part| match &part.kind {
        ExprKind::Text(text) => Some(text.as_str()),
        _ => None,
    });
    let section = section_printed(&Vec::from_iter(texts).join(" "));
    StmtKind::Print(parts, section)
}

pub fn starts_processes(block: &Block) -> bool {
    block
        .iter()
        .any(|stmt| matches!(stmt.kind, StmtKind::Co(_)))
}

/// A statement of ours, which reports show as this text.
pub fn implied(at: At, text: &str, kind: StmtKind) -> Stmt {
    Stmt {
        at,
        text: text.to_owned(),
        kind,
    }
}

/// The procedure whose header starts at the token `start`, perhaps with `atomic`.
pub fn procedure_of(
    parser: &mut Parser<'_>,
    start: usize,
    name: Name,
    params: Vec<Param>,
    mut body: Block,
) -> StmtKind {
    for stmt in &mut body {
        if let StmtKind::Loop(looping) = &mut stmt.kind {
            mend_announcements(parser, &mut looping.body);
        }
    }
    if parser.cursor.tokens[start].key == "atomic" {
        body = vec![implied(name.at, &name.text, StmtKind::Atomic(None, body))];
    }
    StmtKind::Procedure(Procedure { name, params, body })
}

/// A round that says twice that it is in the critical section, first of all and again further
/// down, means the other section the first time.
fn mend_announcements(parser: &mut Parser<'_>, round: &mut Block) {
    let says = |stmt: &Stmt, section| match stmt.kind {
        StmtKind::Print(_, own) => own == Some(section),
        _ => false,
    };
    if let [first, between, rest @ ..] = &mut round[..]
        && !says(between, Section::Critical)
        && rest.iter().any(|stmt| says(stmt, Section::Critical))
        && !rest.iter().any(|stmt| says(stmt, Section::Noncritical))
        && let StmtKind::Print(_, Some(section @ Section::Critical)) = &mut first.kind
    {
        *section = Section::Noncritical;
        let text = "this says \"critical\" before the entry protocol, and is taken as the \
                    noncritical section; correct its words";
        parser.log.warn(Code::DoubtfulMark, first.at, text);
    }
}

/// A `case` or a `switch` that starts at the token `start`, as a chain of `if`s.
pub fn choice(
    parser: &mut Parser<'_>,
    start: usize,
    selector: Expr,
    cases: Vec<Case>,
    mut otherwise: Block,
) -> Result<StmtKind> {
    let labels: usize = cases.iter().map(|case| case.labels.len()).sum();
    if parser.depth + labels > DEEPEST {
        return Err(parser.too_deep());
    }
    let head = &parser.cursor.tokens[start];
    let word = parser.cursor.written(head);
    let value = Name::new(word, head.at);
    for Case { labels, body } in cases.into_iter().rev() {
        let tests = labels.into_iter().map(|label| {
            let is = |operator, other| Expr::binary(operator, Expr::named(&value), other);
            match label.kind {
                ExprKind::Range(first, last) => Expr::binary(
                    Operator::And,
                    is(Operator::AtLeast, *first),
                    is(Operator::AtMost, *last),
                ),
                _ => is(Operator::Equal, label),
            }
        });
        if let Some(test) = tests.reduce(|one, other| Expr::binary(Operator::Or, one, other)) {
            otherwise = vec![implied(
                head.at,
                word,
                StmtKind::If {
                    test,
                    then: body,
                    otherwise,
                },
            )];
        }
    }
    let decl = Decl::plain(value, Type::Unsaid, Some(selector));
    otherwise.insert(0, implied(head.at, word, StmtKind::Declare(vec![decl])));
    Ok(StmtKind::Block(otherwise))
}

/// The listing with its enumerations first, and without the statements that came to nothing.
pub fn with_symbols_first(parser: &mut Parser<'_>, mut block: Block) -> Block {
    let is_empty = |stmt: &Stmt| {
        matches!(&stmt.kind, StmtKind::Block(inner) if inner.is_empty())
            || matches!(&stmt.kind, StmtKind::Declare(decls) if decls.is_empty())
    };
    block.retain(|stmt| !is_empty(stmt));
    if let Some(first) = parser.declared.symbols.first() {
        let at = first.at;
        block.insert(
            0,
            implied(
                at,
                "type",
                StmtKind::Symbols(std::mem::take(&mut parser.declared.symbols)),
            ),
        );
    }

    block
}

/// The statements, with each first assignment to an undeclared name made its declaration.
pub fn with_declarations(block: &Block) -> Block {
    let mut declared: HashSet<String> = HashSet::new();
    for stmt in block {
        if let StmtKind::Declare(decls) = &stmt.kind {
            declared.extend(decls.iter().map(|decl| decl.name.key.clone()));
        }
    }
    let mut block = block.clone();
    for stmt in &mut block {
        let StmtKind::Expr(Expr {
            kind: ExprKind::Assign(assign),
            ..
        }) = &stmt.kind
        else {
            continue;
        };
        let (name, sizes) = match &assign.target.kind {
            ExprKind::Name(name) => (name, &[][..]),
            ExprKind::Index(base, sizes)
                if matches!(assign.value.kind, ExprKind::List(_))
                    && let Some(name) = base.name() =>
            {
                (name, &sizes[..])
            }
            _ => continue,
        };
        if assign.operator.is_none() && declared.insert(name.key.clone()) {
            let mut decl = Decl::plain(name.clone(), Type::Unsaid, Some((*assign.value).clone()));
            decl.dimensions
                .extend(sizes.iter().map(|size| match &size.kind {
                    ExprKind::Range(first, last) => {
                        Dimension::Between((**first).clone(), (**last).clone())
                    }
                    _ => Dimension::Count(size.clone()),
                }));
            objects::construct(&mut decl);
            stmt.kind = StmtKind::Declare(vec![decl]);
        }
    }
    block
}
