//! Asks SPIN, which must be installed, with a C compiler.

use std::process::Command;

use crate::common::{DEADLINE, folder, run};
use crate::program::{Formula, Program};

/// Whether SPIN makes its automaton for a formula at once. For a few it takes many minutes.
pub fn can_translate(program: &Program, formula: &Formula) -> bool {
    let folder = folder("formulas-spin");
    std::fs::write(
        folder.join("model.pml"),
        format!("{}ltl {{ {} }}", program.promela(), formula.promela()),
    )
    .unwrap();
    run(
        Command::new("timeout")
            .args(["1", "spin", "-a", "model.pml"])
            .current_dir(&folder),
        "",
        DEADLINE,
    )
    .status
        != 124
}

/// For each formula, whether it holds with no fairness, and whether with weak fairness. Now and
/// then a search with `-f` never comes back up, and so has no answer.
pub fn verdicts(program: &Program, formulas: &[Formula]) -> Vec<Option<[bool; 2]>> {
    let folder = folder("formulas-spin");
    let mut model = program.promela();
    for (number, formula) in formulas.iter().enumerate() {
        model += &format!("ltl f{number} {{ {} }}\n", formula.promela());
    }
    std::fs::write(folder.join("model.pml"), &model).unwrap();
    let tool = |line: &str| {
        let words = Vec::from_iter(line.split(' '));
        let output = run(
            Command::new(words[0])
                .args(&words[1..])
                .current_dir(&folder),
            "",
            DEADLINE,
        );
        assert_eq!(output.status, 0, "{line}\n{}\n{model}", output.words());
        output.stdout
    };
    tool("spin -o3 -a model.pml");
    tool("cc -w -DNOREDUCE -DNFAIR=3 -o pan pan.c");
    let holds = |number: usize, flags: &str| {
        let said = tool(&format!("./pan -w16 -m100000 -N f{number} {flags}"));
        let is_broken = [
            "acceptance cycle (",
            "assertion violated",
            "end state in claim",
        ]
        .iter()
        .any(|fault| said.contains(fault));
        assert!(is_broken || said.contains("errors: 0"), "{said}\n{model}");
        (is_broken || !said.contains("too small")).then_some(!is_broken)
    };
    (0..formulas.len())
        .map(|number| Some([holds(number, "-a")?, holds(number, "-a -f")?]))
        .collect()
}
