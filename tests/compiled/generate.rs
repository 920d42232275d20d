//! Random programs over the shared `x` and `y`, in which each arm has a local `r`.

use crate::common::Random;

/// 0 and 1 are the shared variables, and 2 is the local.
pub type Variable = usize;

#[derive(Clone)]
pub enum Expr {
    Number(i64),
    Read(Variable),
    Add(Box<Expr>, Box<Expr>),
}

#[derive(Clone)]
pub enum Test {
    Less(Expr, Expr),
    /// `and` if true, else `or`.
    Both(bool, Box<Test>, Box<Test>),
}

#[derive(Clone)]
pub enum Stmt {
    Assign(Variable, Expr),
    Increase(Variable, Expr),
    Write(Expr),
    If(Test, Vec<Stmt>, Vec<Stmt>),
    Twice(Vec<Stmt>),
    /// Counts the local up to 2, running the body each time.
    CountUp(Box<Stmt>),
    Atomic(Option<Test>, Vec<Stmt>),
}

fn expr(random: &mut Random) -> Expr {
    match random.below(7) {
        0 | 1 => Expr::Number(random.below(3) as i64 + 1),
        2 => Expr::Add(
            Box::new(Expr::Read(random.below(3))),
            Box::new(expr(random)),
        ),
        _ => Expr::Read(random.below(3)),
    }
}

fn test(random: &mut Random) -> Test {
    match random.below(4) {
        0 => Test::Both(
            random.below(2) == 0,
            Box::new(test(random)),
            Box::new(test(random)),
        ),
        _ => Test::Less(expr(random), expr(random)),
    }
}

fn block(random: &mut Random, depth: usize, in_action: bool) -> Vec<Stmt> {
    (0..1 + random.below(if depth == 0 { 3 } else { 2 }))
        .map(|_| match random.below(if depth < 2 { 12 } else { 6 }) {
            4 => Stmt::Increase(random.below(3), expr(random)),
            5 => Stmt::Write(expr(random)),
            6 | 7 => Stmt::If(
                test(random),
                block(random, depth + 1, in_action),
                block(random, depth + 1, in_action),
            ),
            8 => Stmt::Twice(block(random, depth + 1, in_action)),
            9 => Stmt::CountUp(Box::new(Stmt::Assign(random.below(2), expr(random)))),
            10 | 11 if !in_action => Stmt::Atomic(
                (random.below(2) == 0).then(|| test(random)),
                block(random, depth + 1, true),
            ),
            _ => Stmt::Assign(random.below(3), expr(random)),
        })
        .collect()
}

pub fn program(random: &mut Random) -> Vec<Vec<Stmt>> {
    (0..2 + random.below(2))
        .map(|_| block(random, 0, false))
        .collect()
}

const NAMES: [&str; 3] = ["x", "y", "r"];

fn expr_text(expr: &Expr) -> String {
    match expr {
        Expr::Number(number) => number.to_string(),
        Expr::Read(variable) => NAMES[*variable].to_owned(),
        Expr::Add(left, right) => format!("{} + {}", expr_text(left), expr_text(right)),
    }
}

fn test_text(test: &Test) -> String {
    match test {
        Test::Less(left, right) => format!("({} < {})", expr_text(left), expr_text(right)),
        Test::Both(all, left, right) => {
            format!(
                "({} {} {})",
                test_text(left),
                if *all { "and" } else { "or" },
                test_text(right)
            )
        }
    }
}

fn block_text(block: &[Stmt]) -> String {
    let text = |stmt: &Stmt| match stmt {
        Stmt::Assign(variable, value) => format!("{} = {}; ", NAMES[*variable], expr_text(value)),
        Stmt::Increase(variable, value) => {
            format!("{} += {}; ", NAMES[*variable], expr_text(value))
        }
        Stmt::Write(value) => format!("write({}); ", expr_text(value)),
        Stmt::If(test, then, otherwise) => {
            format!(
                "if {} {{ {}}} else {{ {}}} ",
                test_text(test),
                block_text(then),
                block_text(otherwise)
            )
        }
        Stmt::Twice(body) => format!("for [k = 1 to 2] {{ {}}} ", block_text(body)),
        Stmt::CountUp(body) => format!(
            "while (r < 2) {{ r++; {}}} ",
            block_text(std::slice::from_ref(body))
        ),
        Stmt::Atomic(test, body) => format!(
            "< {}{}> ",
            test.as_ref()
                .map(|test| format!("await {}; ", test_text(test)))
                .unwrap_or_default(),
            block_text(body)
        ),
    };
    block.iter().map(text).collect()
}

pub fn listing(arms: &[Vec<Stmt>]) -> String {
    format!(
        "int x, y; co {} oc",
        arms.iter()
            .map(|arm| format!("int r; {}", block_text(arm)))
            .collect::<Vec<_>>()
            .join("|| ")
    )
}
