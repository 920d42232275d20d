//! A program and its rewritten twin, both made from one seed.

use crate::batch::Module;
use crate::dice::Dice;
use crate::rewrite::{self, Rewrite};
use crate::tree::Program;
use crate::{generate, print};

/// What is compiled and judged together.
pub struct Case {
    pub seed: u64,
    pub original: Version,
    pub twin: Version,
    /// What made the twin.
    pub rewrites: Vec<Rewrite>,
}

/// One of the two programs of a case.
pub struct Version {
    pub program: Program,
    pub module: Module,
}

impl Version {
    pub fn new(role: &str, seed: u64, program: Program) -> Version {
        Version {
            module: Module {
                name: format!("{role}_{seed}"),
                source: print::source(&program),
            },
            program,
        }
    }
}

impl Case {
    pub fn new(seed: u64) -> Case {
        let mut dice = Dice::new(seed);
        let original = generate::program(&mut dice);
        let (twin, rewrites) = rewrite::twin(&original, &mut dice);
        let version = |role, program| Version::new(role, seed, program);
        Case {
            seed,
            original: version("original", original),
            twin: version("twin", twin),
            rewrites,
        }
    }

    pub fn modules(&self) -> [&Module; 2] {
        [&self.original.module, &self.twin.module]
    }
}
