//! Tries every schedule of a generated program, one by one, and shares no code with the checker.

use std::collections::BTreeSet;

use crate::generate::{Expr, Stmt, Test, Variable};

/// The most histories worth enumerating.
const MOST: u64 = 4000;

#[derive(Clone, Default)]
struct World {
    shared: [i64; 2],
    output: String,
}

/// Why an arm stops before its end.
enum Pause {
    /// It has taken its step, and has come to the next.
    Stepped,
    Blocked,
}

/// Runs an arm from its start: steps taken before are fed what they read, and one more is taken.
struct Arm<'a> {
    world: &'a mut World,
    reads: &'a mut Vec<i64>,
    read: usize,
    /// Steps passed, and the number of the one that really happens.
    step: usize,
    live: usize,
    in_action: bool,
    local: i64,
}

impl Arm<'_> {
    /// Tells whether the access really happens.
    fn access(&mut self) -> Result<bool, Pause> {
        self.step += usize::from(!self.in_action);
        if self.step > self.live {
            Err(Pause::Stepped)
        } else {
            Ok(self.step == self.live)
        }
    }

    fn expr(&mut self, expr: &Expr) -> Result<i64, Pause> {
        Ok(match expr {
            Expr::Number(number) => *number,
            Expr::Read(2) => self.local,
            Expr::Read(variable) => {
                if self.access()? {
                    self.reads.push(self.world.shared[*variable]);
                }
                self.read += 1;
                self.reads[self.read - 1]
            }
            Expr::Add(left, right) => self.expr(left)? + self.expr(right)?,
        })
    }

    fn test(&mut self, test: &Test) -> Result<bool, Pause> {
        Ok(match test {
            Test::Less(left, right) => self.expr(left)? < self.expr(right)?,
            Test::Both(true, left, right) => self.test(left)? && self.test(right)?,
            Test::Both(false, left, right) => self.test(left)? || self.test(right)?,
        })
    }

    fn assign(&mut self, variable: Variable, value: &Expr) -> Result<(), Pause> {
        let value = self.expr(value)?;
        if variable == 2 {
            self.local = value;
        } else if self.access()? {
            self.world.shared[variable] = value;
        }
        Ok(())
    }

    fn block(&mut self, block: &[Stmt]) -> Result<(), Pause> {
        block.iter().try_for_each(|stmt| self.stmt(stmt))
    }

    fn stmt(&mut self, stmt: &Stmt) -> Result<(), Pause> {
        match stmt {
            Stmt::Assign(variable, value) => self.assign(*variable, value)?,
            Stmt::Increase(variable, value) => self.assign(
                *variable,
                &Expr::Add(Box::new(Expr::Read(*variable)), Box::new(value.clone())),
            )?,
            Stmt::Write(value) => {
                let value = self.expr(value)?;
                if self.access()? {
                    self.world.output += &format!("{value}\n");
                }
            }
            Stmt::If(test, then, otherwise) => self
                .test(test)
                .and_then(|holds| self.block(if holds { then } else { otherwise }))?,
            Stmt::Twice(body) => (0..2).try_for_each(|_| self.block(body))?,
            Stmt::CountUp(body) => {
                while self.local < 2 {
                    self.local += 1;
                    self.stmt(body)?;
                }
            }
            Stmt::Atomic(test, body) => {
                self.access()?;
                self.in_action = true;
                if !test.as_ref().map_or(Ok(true), |test| self.test(test))? {
                    return Err(Pause::Blocked);
                }
                self.block(body)?;
                self.in_action = false;
            }
        }
        Ok(())
    }
}

#[derive(Default)]
pub struct Found {
    pub outcomes: BTreeSet<String>,
    pub histories: u64,
    pub deadlocks: bool,
}

fn explore(arms: &[Vec<Stmt>], world: &World, progress: &[(usize, Vec<i64>)], found: &mut Found) {
    let (mut moved, mut blocked) = (false, false);
    for (index, body) in arms.iter().enumerate() {
        let (mut world, mut progress) = (world.clone(), progress.to_vec());
        let (steps, reads) = &mut progress[index];
        *steps += 1;
        let mut arm = Arm {
            world: &mut world,
            reads,
            read: 0,
            step: 0,
            live: *steps,
            in_action: false,
            local: 0,
        };
        match arm.block(body) {
            Err(Pause::Blocked) => blocked = true,
            Ok(()) if arm.step < arm.live => {}
            _ if found.histories > MOST => return,
            _ => {
                moved = true;
                explore(arms, &world, &progress, found);
            }
        }
    }
    if !moved {
        found.histories += 1;
        found.deadlocks |= blocked;
        found.outcomes.extend(
            (!blocked).then(|| format!("{} {} {}", world.shared[0], world.shared[1], world.output)),
        );
    }
}

/// `None` if the program has too many histories.
pub fn enumerate(arms: &[Vec<Stmt>]) -> Option<Found> {
    let mut found = Found::default();
    explore(
        arms,
        &World::default(),
        &vec![(0, Vec::new()); arms.len()],
        &mut found,
    );
    (found.histories <= MOST).then_some(found)
}
