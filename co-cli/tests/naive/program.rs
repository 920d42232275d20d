//! Small programs of three clients, in which each statement is one step.

use std::fmt;

use crate::common::random::Random;

/// The shared variables are `v0` to `v3`. The first two are used as semaphores.
pub const VARIABLES: usize = 4;

/// All counting is modulo this, so every program is finite.
pub const MODULUS: u8 = 4;

#[derive(Clone, Copy, PartialEq)]
pub enum Operand {
    Number(u8),
    /// The process's one local.
    Mine,
    Id,
}

#[derive(Clone, Copy, PartialEq)]
pub enum Op {
    /// The check adds this step, so it is not printed.
    Arrive,
    /// Waits until the variable is above 0, and lowers it.
    Take(usize),
    Add(usize, u8),
    /// Copies the variable into the local, and raises it.
    Draw(usize),
    /// Blocks until the variable has the value.
    Await(usize, Operand),
    /// Tests again and again until it has.
    Spin(usize, Operand),
    /// Waits until the first is 0, and raises the second.
    Join(usize, usize),
    /// The action `A`, or `B`.
    Act(usize),
}

pub struct Program {
    pub first: [u8; VARIABLES],
    /// That of the process with each index.
    pub bodies: Vec<Vec<Op>>,
    pub is_endless: bool,
}

/// What stands before an action and after it.
fn protocol(kind: usize, action: usize) -> (Vec<Op>, Vec<Op>) {
    use Op::{Add, Await, Draw, Join, Spin, Take};
    let (own, other) = (2 + action, 3 - action);
    match kind {
        0 => (vec![Take(0)], vec![Add(0, 1)]),
        1 => (vec![Draw(2), Await(3, Operand::Mine)], vec![Add(3, 1)]),
        2 => (vec![Draw(2), Spin(3, Operand::Mine)], vec![Add(3, 1)]),
        3 => (
            vec![Draw(2), Await(3, Operand::Mine), Take(0), Add(3, 1)],
            vec![Add(0, 1)],
        ),
        4 => (vec![Join(other, own)], vec![Add(own, MODULUS - 1)]),
        5 => (
            vec![Take(1), Join(other, own), Add(1, 1)],
            vec![Add(own, MODULUS - 1)],
        ),
        6 => (vec![Take(1), Take(0), Add(1, 1)], vec![Add(0, 1)]),
        7 => (
            vec![Spin(other, Operand::Number(0)), Add(own, 1)],
            vec![Add(own, MODULUS - 1)],
        ),
        _ => (vec![Await(3, Operand::Id)], vec![Add(3, 1)]),
    }
}

impl Program {
    pub fn random(random: &mut Random) -> Program {
        let kind = random.below(9);
        let mut bodies = Vec::new();
        for action in [0, 0, 1] {
            let (before, after) = protocol(kind, action);
            bodies.push([vec![Op::Arrive], before, vec![Op::Act(action)], after].concat());
        }
        for _ in 0..random.below(3) {
            let body = &mut bodies[random.below(3)];
            let [one, other] = [0; 2].map(|_| 1 + random.below(body.len() - 1));
            match random.below(3) {
                0 => body.swap(one, other),
                1 if !matches!(body[one], Op::Act(_)) => _ = body.remove(one),
                _ => {
                    body.insert(one.max(other), Op::Add(1, 1));
                    body.insert(one.min(other), Op::Take(1));
                }
            }
        }
        let first = [
            1 + random.below(4) as u8 / 3,
            1 + random.below(4) as u8 / 3,
            0,
            0,
        ];
        Program {
            first,
            bodies,
            is_endless: random.below(3) == 0,
        }
    }
}

impl fmt::Display for Program {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        for (variable, first) in self.first.iter().enumerate() {
            writeln!(formatter, "int v{variable} = {first};")?;
        }
        for (id, body) in self.bodies.iter().enumerate() {
            let shown = |operand| match operand {
                Operand::Number(number) => number.to_string(),
                Operand::Mine => "mine".to_owned(),
                Operand::Id => "id".to_owned(),
            };
            let add =
                |variable, amount| format!("v{variable} = (v{variable} + {amount}) % {MODULUS};");
            let statements = String::from_iter(body.iter().map(|&op| match op {
                Op::Arrive => String::new(),
                Op::Take(variable) => {
                    format!("<await (v{variable} > 0) v{variable} = v{variable} - 1;>\n")
                }
                Op::Add(variable, amount) => format!("<{}>\n", add(variable, amount)),
                Op::Draw(variable) => format!("<mine = v{variable}; {}>\n", add(variable, 1)),
                Op::Await(variable, value) => {
                    format!("<await (v{variable} == {});>\n", shown(value))
                }
                Op::Spin(variable, value) => {
                    format!("while (v{variable} != {}) skip;\n", shown(value))
                }
                Op::Join(other, own) => format!("<await (v{other} == 0) {}>\n", add(own, 1)),
                Op::Act(action) => format!("{}();\n", ["A", "B"][action]),
            }));
            let rounds = if self.is_endless { "while (true)" } else { "" };
            writeln!(
                formatter,
                "process Q{id}[id: {id}..{id}] {{ int mine = 0; {rounds} {{\n{statements}}} }}"
            )?;
        }
        Ok(())
    }
}
