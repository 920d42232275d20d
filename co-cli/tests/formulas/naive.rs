//! Decides a formula by brute force, with none of the checker's code or methods.
//!
//! A *world* is a state with a guess, for each temporal part of the formula, of whether it is true
//! in the next state. A history is a way through the worlds whose guesses come true. For each set
//! of processes in turn, it is asked whether a fair history can have just those move for ever.

use std::collections::BTreeMap;

use crate::program::{Formula, Infix, Prefix, Program, Statement, VALUES};

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Place {
    At(usize),
    /// In the branch of the `if` at this position.
    Inside(usize),
    RestsForEver,
    Ended,
}

#[derive(Clone, PartialEq, Eq, PartialOrd, Ord)]
struct State {
    values: [usize; 2],
    is_taken: bool,
    places: Vec<Place>,
}

fn steps(program: &Program, state: &State, mover: usize) -> Vec<State> {
    let process = &program.0[mover];
    let (Place::At(position) | Place::Inside(position)) = state.places[mover] else {
        return Vec::new();
    };
    let mut next = state.clone();
    next.places[mover] = match position + 1 {
        following if following < process.statements.len() => Place::At(following),
        _ if process.is_endless => Place::At(0),
        _ => Place::Ended,
    };
    let is = |(variable, value): (usize, usize)| state.values[variable] == value;
    match process.statements[position] {
        Statement::Await(test, _) if !is(test) => return Vec::new(),
        Statement::Take if state.is_taken => return Vec::new(),
        Statement::If(_, (variable, value)) if state.places[mover] == Place::Inside(position) => {
            next.values[variable] = value
        }
        Statement::Set((variable, value)) | Statement::Await(_, (variable, value)) => {
            next.values[variable] = value
        }
        Statement::Follow(variable) => {
            next.values[variable] = (state.values[1 - variable] + 1) % VALUES
        }
        Statement::Spin(test) if is(test) => next.places[mover] = Place::At(position),
        Statement::If(test, _) if is(test) => next.places[mover] = Place::Inside(position),
        Statement::Spin(_) | Statement::If(..) => {}
        Statement::Take | Statement::Give => next.is_taken = !state.is_taken,
        Statement::Rest => {
            let mut resting = state.clone();
            resting.places[mover] = Place::RestsForEver;
            return vec![next, resting];
        }
    }
    vec![next]
}

/// What is true in a world, with one bit for each temporal part.
#[derive(Default)]
struct Truths {
    parts: u32,
    now: u32,
    /// Those that are not putting off what they promise.
    kept: u32,
}

impl Truths {
    /// `first until second`, which is all that the other operators need.
    fn until(&mut self, first: bool, second: bool, guesses: u32) -> bool {
        let bit = 1 << self.parts;
        self.parts += 1;
        let is_true = second || first && guesses & bit != 0;
        self.now |= if is_true { bit } else { 0 };
        self.kept |= if second || !is_true { bit } else { 0 };
        is_true
    }

    fn of(&mut self, formula: &Formula, state: &State, guesses: u32) -> bool {
        match formula {
            Formula::Is((variable, value)) => state.values[*variable] == *value,
            Formula::At(process, position) => {
                let place = state.places[*process];
                place == Place::At(*position) || *position == 0 && place == Place::RestsForEver
            }
            Formula::Unary(prefix, inner) => {
                let inner = self.of(inner, state, guesses);
                match prefix {
                    Prefix::Not => !inner,
                    Prefix::Always => !self.until(true, !inner, guesses),
                    Prefix::Eventually => self.until(true, inner, guesses),
                }
            }
            Formula::Binary(infix, left, right) => {
                let (left, right) = (
                    self.of(left, state, guesses),
                    self.of(right, state, guesses),
                );
                match infix {
                    Infix::And => left && right,
                    Infix::Or => left || right,
                    Infix::Implies => !left || right,
                    Infix::Equivalent => left == right,
                    Infix::Until => self.until(left, right, guesses),
                    Infix::LeadsTo => {
                        let comes = self.until(true, right, guesses);
                        !self.until(true, left && !comes, guesses)
                    }
                }
            }
        }
    }
}

struct World {
    state: State,
    kept: u32,
    /// The processes that can move.
    enabled: u32,
    /// Each next world, with the bit of the mover. Where nobody can move, the state stays.
    next: Vec<(usize, u32)>,
}

/// The worlds that can follow one in which the formula is false.
pub struct Worlds<'a> {
    program: &'a Program,
    all: Vec<World>,
    parts: u32,
}

impl<'a> Worlds<'a> {
    pub fn of(program: &'a Program, formula: &Formula) -> Self {
        let judged = |state: &State, guesses| {
            let mut truths = Truths::default();
            (truths.of(formula, state, guesses), truths)
        };
        let first = State {
            values: [0; 2],
            is_taken: false,
            places: vec![Place::At(0); program.0.len()],
        };
        let parts = judged(&first, 0).1.parts;
        let failing = (0..1 << parts).filter(|&guesses| !judged(&first, guesses).0);
        let mut found = Vec::from_iter(failing.map(|guesses| (first.clone(), guesses)));
        let mut numbers = BTreeMap::from_iter(found.iter().cloned().zip(0..));
        let mut all = Vec::new();
        while let Some((state, guesses)) = found.get(all.len()).cloned() {
            let mut moves = Vec::new();
            for mover in 0..program.0.len() {
                moves.extend(
                    steps(program, &state, mover)
                        .into_iter()
                        .map(|next| (next, 1 << mover)),
                );
            }
            let enabled = moves.iter().fold(0, |all, (_, mover)| all | mover);
            moves.extend((enabled == 0).then(|| (state.clone(), 0)));
            let mut next = Vec::new();
            for (to, mover) in moves {
                for later in (0..1 << parts).filter(|&later| judged(&to, later).1.now == guesses) {
                    let number = numbers.entry((to.clone(), later)).or_insert_with(|| {
                        found.push((to.clone(), later));
                        found.len() - 1
                    });
                    next.push((*number, mover));
                }
            }
            all.push(World {
                kept: judged(&state, guesses).1.kept,
                state,
                enabled,
                next,
            });
        }
        Worlds {
            program,
            all,
            parts,
        }
    }

    /// The processes that can move in a world, and are at no statement that may wait.
    fn unconditional(&self, world: &World) -> u32 {
        let may_wait = |&mover: &usize| match world.state.places[mover] {
            Place::At(position) => matches!(
                self.program.0[mover].statements[position],
                Statement::Await(..) | Statement::Take
            ),
            _ => false,
        };
        (0..self.program.0.len())
            .filter(may_wait)
            .fold(world.enabled, |all, mover| all & !(1 << mover))
    }

    /// Whether the formula holds under this fairness.
    pub fn holds(&self, fairness: &str) -> bool {
        (0..1 << self.program.0.len()).all(|movers: u32| {
            let neglects = |world: &World| match fairness {
                "strong" => world.enabled & !movers != 0,
                "unconditional" => self.unconditional(world) & !movers != 0,
                _ => false,
            };
            let steps = |world: &World| {
                let allowed = world
                    .next
                    .iter()
                    .filter(|(_, mover)| mover & !movers == 0 && !neglects(world));
                Vec::from_iter(allowed.copied())
            };
            let steps = Vec::from_iter(self.all.iter().map(steps));
            components(&steps).iter().all(|members| {
                let inside = members
                    .iter()
                    .flat_map(|&from| &steps[from])
                    .filter(|(to, _)| members.binary_search(to).is_ok());
                let moved = inside
                    .map(|&(_, mover)| mover)
                    .reduce(|all, mover| all | mover);
                let kept = members
                    .iter()
                    .fold(0, |all, &member| all | self.all[member].kept);
                let always_enabled = members
                    .iter()
                    .fold(!0, |all, &member| all & self.all[member].enabled);
                let is_fair = fairness != "weak" || always_enabled & !movers == 0;
                !(moved == Some(movers) && kept + 1 == 1 << self.parts && is_fair)
            })
        })
    }
}

/// The strongly connected components by Kosaraju's algorithm, each in order.
fn components(steps: &[Vec<(usize, u32)>]) -> Vec<Vec<usize>> {
    let mut before = vec![Vec::new(); steps.len()];
    let (mut is_seen, mut finished) = (vec![false; steps.len()], Vec::new());
    let mut todo = Vec::from_iter((0..steps.len()).map(|world| (world, false)));
    while let Some((world, is_done)) = todo.pop() {
        if is_done {
            finished.push(world);
        } else if !std::mem::replace(&mut is_seen[world], true) {
            todo.push((world, true));
            for &(to, _) in &steps[world] {
                before[to].push(world);
                todo.push((to, false));
            }
        }
    }
    let mut all = Vec::new();
    for root in finished.into_iter().rev() {
        let (mut members, mut todo) = (Vec::new(), vec![root]);
        while let Some(world) = todo.pop() {
            if std::mem::replace(&mut is_seen[world], false) {
                members.push(world);
                todo.extend(&before[world]);
            }
        }
        members.sort_unstable();
        all.push(members);
    }
    all
}
