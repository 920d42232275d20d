//! The definitions of the manual, word for word, over sets of states.

use std::collections::{BTreeMap, BTreeSet};

use crate::program::{MODULUS, Op, Operand, Program, VARIABLES};

pub const CLAIMS: [&str; 8] = [
    "at most 1 in A",
    "never A with B",
    "A in order of arrival",
    "no A overtakes B",
    "no B overtakes A",
    "A by greatest id",
    "no needless waiting",
    "no busy waiting",
];

/// The actions of the three processes.
const ACTIONS: [usize; 3] = [0, 0, 1];

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
struct State {
    shared: [u8; VARIABLES],
    places: [usize; 3],
    locals: [u8; 3],
}

type States = BTreeSet<State>;

fn reach(from: impl IntoIterator<Item = State>, next: impl Fn(State) -> Vec<State>) -> States {
    let mut seen = States::from_iter(from);
    let mut todo = Vec::from_iter(seen.clone());
    while let Some(state) = todo.pop() {
        todo.extend(next(state).into_iter().filter(|&after| seen.insert(after)));
    }
    seen
}

pub struct Model<'p>(&'p Program);

impl<'p> Model<'p> {
    pub fn of(program: &'p Program) -> Self {
        Model(program)
    }

    fn op(&self, state: State, process: usize) -> Option<Op> {
        self.0.bodies[process].get(state.places[process]).copied()
    }

    fn is_in(&self, state: State, process: usize) -> bool {
        matches!(self.op(state, process), Some(Op::Act(_)))
    }

    fn is_away(&self, state: State, process: usize) -> bool {
        self.op(state, process) == Some(Op::Arrive)
    }

    fn is_held(&self, state: State, process: usize) -> bool {
        self.is_in(state, process) || self.is_away(state, process)
    }

    fn step(&self, mut state: State, process: usize) -> Option<State> {
        let has = |variable: usize, operand| {
            state.shared[variable]
                == match operand {
                    Operand::Number(number) => number,
                    Operand::Mine => state.locals[process],
                    Operand::Id => process as u8,
                }
        };
        let (variable, amount) = match self.op(state, process)? {
            Op::Spin(variable, operand) if !has(variable, operand) => return Some(state),
            Op::Await(variable, operand) if !has(variable, operand) => return None,
            Op::Take(variable) if state.shared[variable] == 0 => return None,
            Op::Join(other, _) if state.shared[other] != 0 => return None,
            Op::Take(variable) => (variable, MODULUS - 1),
            Op::Add(variable, amount) => (variable, amount),
            Op::Join(_, own) => (own, 1),
            Op::Draw(variable) => {
                state.locals[process] = state.shared[variable];
                (variable, 1)
            }
            Op::Arrive | Op::Act(_) | Op::Spin(..) | Op::Await(..) => (0, 0),
        };
        state.shared[variable] = (state.shared[variable] + amount) % MODULUS;
        state.places[process] += 1;
        if self.0.is_endless {
            state.places[process] %= self.0.bodies[process].len();
        }
        Some(state)
    }

    fn next(&self, state: State) -> Vec<State> {
        (0..3)
            .filter_map(|process| self.step(state, process))
            .collect()
    }

    fn free(&self, state: State) -> Vec<State> {
        let free = (0..3).filter(|&process| !self.is_held(state, process));
        free.filter_map(|process| self.step(state, process))
            .collect()
    }

    fn waits(&self, state: State, process: usize) -> bool {
        let ahead = reach([state], |state| {
            if self.is_held(state, process) {
                Vec::new()
            } else {
                self.next(state)
            }
        });
        let is_stranded = |&state: &State| {
            let rest = &self.0.bodies[process][state.places[process]..];
            rest.iter().any(|op| matches!(op, Op::Act(_)))
                && self.step(state, process).is_none()
                && reach([state], |state| self.next(state))
                    .iter()
                    .all(|&later| self.step(later, process).is_none())
        };
        !self.is_held(state, process)
            && (ahead.iter().any(|&state| self.is_in(state, process))
                || ahead.iter().any(is_stranded))
    }

    /// Whether each of [`CLAIMS`] is violated, unless an action is never reached.
    pub fn violations(&self) -> Option<[bool; 8]> {
        let all = reach(
            [State {
                shared: self.0.first,
                places: [0; 3],
                locals: [0; 3],
            }],
            |state| self.next(state),
        );
        let can = |test: &dyn Fn(State) -> bool| all.iter().any(|&state| test(state));
        if !(0..3).all(|process| can(&|state| self.is_in(state, process))) {
            return None;
        }
        let closure = BTreeMap::from_iter(
            all.iter()
                .map(|&state| (state, reach([state], |state| self.free(state)))),
        );
        let is_settled = |state: &&State| {
            closure[*state]
                .iter()
                .all(|other| closure[other].contains(*state))
        };
        let waiting: BTreeMap<State, Vec<usize>> = all
            .iter()
            .filter(is_settled)
            .map(|&state| {
                (
                    state,
                    (0..3)
                        .filter(|&process| self.waits(state, process))
                        .collect(),
                )
            })
            .collect();

        let passes = |first: usize, other: usize, is_behind: &dyn Fn(State) -> bool| {
            let starts = waiting
                .keys()
                .copied()
                .filter(|state| waiting[state].contains(&first) && is_behind(*state));
            let later = reach(starts, |state| {
                self.next(state)
                    .into_iter()
                    .filter(|&after| !self.is_held(after, first))
                    .collect()
            });
            later.into_iter().any(|state| {
                waiting.get(&state).is_some_and(|all| all.contains(&first))
                    && self.is_in(state, other)
            })
        };
        let overtakes =
            |other: usize, first: usize| passes(first, other, &|state| self.is_away(state, other));
        // Only a second B could join a B, and there is none.
        let could_enter = |state: State, process: usize| {
            (0..3).all(|other| !self.is_in(state, other) || ACTIONS[other] + ACTIONS[process] == 2)
        };
        Some([
            can(&|state| self.is_in(state, 0) && self.is_in(state, 1)),
            can(&|state| self.is_in(state, 2) && (self.is_in(state, 0) || self.is_in(state, 1))),
            overtakes(0, 1) || overtakes(1, 0),
            overtakes(0, 2) || overtakes(1, 2),
            overtakes(2, 0) || overtakes(2, 1),
            passes(1, 0, &|state| waiting[&state].contains(&0)),
            waiting.iter().any(|(&state, all)| {
                !all.is_empty() && all.iter().all(|&process| could_enter(state, process))
            }),
            waiting.keys().any(|&state| !self.free(state).is_empty()),
        ])
    }
}
