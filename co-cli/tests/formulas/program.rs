//! Small programs and formulas, and how each is written in the notation and in Promela.

use crate::common::random::Random;

pub const VARIABLES: [&str; 2] = ["a", "b"];

/// Each variable stays below this.
pub const VALUES: usize = 3;

/// A variable by its position, and a value.
pub type Setting = (usize, usize);

#[derive(Clone, Copy, PartialEq)]
pub enum Statement {
    Set(Setting),
    /// Atomically, this variable becomes the other plus one.
    Follow(usize),
    Await(Setting, Setting),
    Spin(Setting),
    If(Setting, Setting),
    Take,
    Give,
    Rest,
}

pub struct Process {
    pub statements: Vec<Statement>,
    pub is_endless: bool,
}

pub struct Program(pub Vec<Process>);

pub enum Formula {
    Is(Setting),
    /// A process is at one of its statements.
    At(usize, usize),
    Unary(Prefix, Box<Formula>),
    Binary(Infix, Box<Formula>, Box<Formula>),
}

#[derive(Clone, Copy, PartialEq)]
pub enum Prefix {
    Not,
    Always,
    Eventually,
}

#[derive(Clone, Copy, PartialEq)]
pub enum Infix {
    And,
    Or,
    Implies,
    Equivalent,
    Until,
    LeadsTo,
}

fn setting(random: &mut Random) -> Setting {
    (random.below(2), [0, 0, 1, 1, 2][random.below(5)])
}

fn test((variable, value): Setting) -> String {
    format!("{} == {value}", VARIABLES[variable])
}

fn store((variable, value): Setting) -> String {
    format!("{} = {value}", VARIABLES[variable])
}

fn follow(variable: usize) -> String {
    format!(
        "{} = ({} + 1) % {VALUES}",
        VARIABLES[variable],
        VARIABLES[1 - variable]
    )
}

impl Process {
    fn random(random: &mut Random) -> Process {
        let mut statements = Vec::new();
        for _ in 0..1 + random.below(3) {
            statements.push(match random.below(8) {
                0 => Statement::Follow(random.below(2)),
                1 | 2 => Statement::Await(setting(random), setting(random)),
                3 => Statement::Spin(setting(random)),
                4 => Statement::If(setting(random), setting(random)),
                _ => Statement::Set(setting(random)),
            });
        }
        if random.below(3) == 0 {
            statements.insert(random.below(statements.len()), Statement::Take);
            statements.push(Statement::Give);
        }
        if random.below(5) == 0 {
            statements.insert(0, Statement::Rest);
        }
        Process {
            statements,
            is_endless: random.below(4) > 0,
        }
    }
}

impl Program {
    /// Each variable is assigned, since a test of a constant would be no step.
    pub fn random(random: &mut Random) -> Program {
        loop {
            let program = Program(
                (0..2 + random.below(2))
                    .map(|_| Process::random(random))
                    .collect(),
            );
            let listing = program.listing();
            if VARIABLES
                .iter()
                .all(|name| listing.matches(&format!("{name} = ")).count() > 1)
            {
                return program;
            }
        }
    }

    pub fn listing(&self) -> String {
        let mut text = "int a = 0, b = 0; sem s = 1;\n".to_owned();
        for (number, process) in self.0.iter().enumerate() {
            let mut body = String::new();
            for (position, &statement) in process.statements.iter().enumerate() {
                let code = match statement {
                    Statement::Set(setting) => format!("{};", store(setting)),
                    Statement::Follow(variable) => format!("<{};>", follow(variable)),
                    Statement::Await(first, then) => {
                        format!("<await ({}) {};>", test(first), store(then))
                    }
                    Statement::Spin(first) => format!("while ({}) skip;", test(first)),
                    Statement::If(first, then) => format!("if ({}) {};", test(first), store(then)),
                    Statement::Take => "P(s);".to_owned(),
                    Statement::Give => "V(s);".to_owned(),
                    Statement::Rest => "noncritical;".to_owned(),
                };
                body += &format!("at{position}: {code} ");
            }
            if process.is_endless {
                body = format!("while (true) {{ {body}}} ");
            }
            text += &format!("process T{number} {{ {body}}}\n");
        }
        text
    }

    /// One who rests for ever stays at the label of its `noncritical`, so that has a variable.
    /// With `-f`, SPIN does not always repeat the state in which a history has stopped, so a
    /// process of its own does.
    pub fn promela(&self) -> String {
        let mut text = "byte a, b, s = 1; bool rests[3];\n".to_owned();
        let mut all_stuck = Vec::new();
        for (number, process) in self.0.iter().enumerate() {
            text += &format!("active proctype T{number}() {{\n");
            let mut stuck = format!("rests[{number}] || T{number}@over");
            for (position, &statement) in process.statements.iter().enumerate() {
                match statement {
                    Statement::Await(first, _) => {
                        stuck += &format!(" || T{number}@at{position} && !({})", test(first))
                    }
                    Statement::Take => stuck += &format!(" || T{number}@at{position} && s == 0"),
                    _ => {}
                }
                let code = match statement {
                    Statement::Set(setting) => store(setting),
                    Statement::Follow(variable) => follow(variable),
                    Statement::Await(first, then) => {
                        format!("atomic {{ {} -> {} }}", test(first), store(then))
                    }
                    Statement::Spin(first) => {
                        format!("if :: {} -> goto at{position} :: else fi", test(first))
                    }
                    Statement::If(first, then) => {
                        format!("if :: {} -> {} :: else fi", test(first), store(then))
                    }
                    Statement::Take => "atomic { s > 0 -> s-- }".to_owned(),
                    Statement::Give => "s++".to_owned(),
                    Statement::Rest => format!("if :: a == a :: rests[{number}] = true; false fi"),
                };
                text += &format!("at{position}: {code};\n");
            }
            text += if process.is_endless {
                "goto at0;\nover: false\n}\n"
            } else {
                "over: false\n}\n"
            };
            all_stuck.push(format!("({stuck})"));
        }
        text + &format!(
            "active proctype Stutter() {{ do :: {} od }}\n",
            all_stuck.join(" && ")
        )
    }
}

impl Formula {
    pub fn random(random: &mut Random, program: &Program) -> Formula {
        let unary = |prefix, inner| Formula::Unary(prefix, Box::new(inner));
        let inner = Formula::of_depth(random, program, 2);
        // Most formulas of no particular shape are decided by the first state.
        match random.below(8) {
            0 | 1 => unary(Prefix::Always, unary(Prefix::Eventually, inner)),
            2 => unary(Prefix::Eventually, unary(Prefix::Always, inner)),
            3 => unary(Prefix::Eventually, inner),
            4 | 5 => Formula::Binary(
                Infix::LeadsTo,
                Box::new(Formula::of_depth(random, program, 0)),
                Box::new(inner),
            ),
            _ => Formula::of_depth(random, program, 3),
        }
    }

    fn of_depth(random: &mut Random, program: &Program, depth: usize) -> Formula {
        use Infix::*;
        let part = |random: &mut Random| Box::new(Formula::of_depth(random, program, depth - 1));
        match random.below(if depth == 0 { 2 } else { 6 }) {
            0 => Formula::Is(setting(random)),
            1 => {
                let process = random.below(program.0.len());
                Formula::At(process, random.below(program.0[process].statements.len()))
            }
            2 | 3 => Formula::Unary(
                [Prefix::Not, Prefix::Not, Prefix::Always, Prefix::Eventually][random.below(4)],
                part(random),
            ),
            _ => Formula::Binary(
                [And, Or, Or, Implies, Equivalent, Until, Until, LeadsTo][random.below(8)],
                part(random),
                part(random),
            ),
        }
    }

    pub fn claim(&self) -> String {
        match self {
            Formula::Is(setting) => test(*setting),
            Formula::At(process, position) => format!("at(T{process}, at{position})"),
            Formula::Unary(prefix, inner) => format!(
                "{} ({})",
                ["not", "always", "eventually"][*prefix as usize],
                inner.claim()
            ),
            Formula::Binary(infix, left, right) => {
                let word = ["and", "or", "->", "<->", "until", "leads to"][*infix as usize];
                format!("({}) {word} ({})", left.claim(), right.claim())
            }
        }
    }

    pub fn promela(&self) -> String {
        match self {
            Formula::Is(setting) => test(*setting),
            Formula::At(process, 0) => format!("T{process}@at0 || rests[{process}]"),
            Formula::At(process, position) => format!("T{process}@at{position}"),
            Formula::Unary(prefix, inner) => format!(
                "{} ({})",
                ["!", "[]", "<>"][*prefix as usize],
                inner.promela()
            ),
            Formula::Binary(Infix::LeadsTo, left, right) => {
                format!("[] (({}) -> <> ({}))", left.promela(), right.promela())
            }
            Formula::Binary(infix, left, right) => {
                format!(
                    "({}) {} ({})",
                    left.promela(),
                    ["&&", "||", "->", "<->", "U"][*infix as usize],
                    right.promela()
                )
            }
        }
    }
}
