//! With one process, a body computes on shared variables what it computes on `let mut` ones.
//!
//! Each body is compiled as plain Rust first, which is the oracle. If that compiles and does not
//! panic, the body must compile inside the macros too, and give the same values in a run and under
//! a check.

mod body;

use std::time::Duration;

use crate::batch::{Batch, Limit, Mode, Module};
use crate::dice::Dice;
use body::{ITEMS, VARIABLES};

/// How a body comes by its shared variables.
#[derive(Clone, Copy, Debug)]
enum Setting {
    Declared,
    Parameters,
    Fields,
}

const LIMIT: Limit = Limit {
    states: 100_000,
    time: Duration::from_secs(60),
};

struct Case {
    seed: u64,
    body: String,
    setting: Setting,
    is_atomic: bool,
}

/// One line for each variable that the text names.
fn each(text: &str, line: impl Fn(&str, &str, &str) -> String) -> String {
    let is_named = |name| text.contains(&format!("${name}")) || text.contains(&format!("@{name}"));
    let named = VARIABLES.iter().filter(|(name, ..)| is_named(name));
    named
        .map(|(name, ty, value)| line(name, ty, value))
        .collect()
}

impl Case {
    fn new(seed: u64) -> Case {
        let dice = &mut Dice::new(seed);
        Case {
            seed,
            body: body::body(dice),
            setting: [Setting::Declared, Setting::Parameters, Setting::Fields][dice.below(3)],
            is_atomic: dice.one_in(2),
        }
    }

    /// The statements of a function that gives all that the body has left behind.
    fn code(&self, body: &str, prefix: &str, look: impl Fn(&str) -> String) -> String {
        let shown = each(&self.body, |name, _, _| match name {
            "h" => "sorted(&$h.clone()), ".to_owned(),
            _ => format!("${name}.clone(), "),
        });
        let mut code = format!(
            "let mut k = 1_i64; let mut log: Vec<i64> = Vec::new();\n{body}\n\
             Some(format!(\"{{:?}}\", (k, log, {shown})))"
        );
        for (name, ..) in VARIABLES {
            code = code.replace(&format!("@{name}"), &look(name));
        }
        code.replace('$', prefix)
    }

    fn plain_function(&self) -> String {
        let variables = each(&self.body, |name, ty, value| {
            format!("let mut {name}: {ty} = {value};\n")
        });
        let code = self.code(&self.body, "", |name| format!("size(&{name})"));
        format!(
            "{ITEMS}\nfn size(value: &impl std::fmt::Debug) -> i64 {{ \
             format!(\"{{value:?}}\").bytes().map(i64::from).sum() }}\n\
             fn plain() -> Option<String> {{\n{variables}{code}\n}}\n"
        )
    }

    fn plain(&self) -> Module {
        Module {
            name: format!("plain{}", self.seed),
            source: format!("{}pub fn program() {{ plain(); }}\n", self.plain_function()),
        }
    }

    fn shared(&self) -> Module {
        let each = |line: &dyn Fn(&str, &str, &str) -> String| each(&self.body, line);
        let body = if self.is_atomic {
            format!("atomic! {{\n{}}}", self.body)
        } else {
            self.body.clone()
        };
        let prefix = if let Setting::Fields = self.setting {
            "self."
        } else {
            ""
        };
        let looks = each(&|name, _, _| format!("let look_{name} = looking(&{prefix}{name});\n"));
        let code = looks + &self.code(&body, prefix, |name| format!("look_{name}()"));
        let shared = match self.setting {
            Setting::Declared => {
                let variables = each(&|name, ty, value| format!("let {name}: {ty} = {value}; "));
                format!(
                    "#[procedure]\nfn shared() -> Option<String> {{\nshared! {{ int unused; {variables}}}\n{code}\n}}"
                )
            }
            Setting::Parameters => {
                let parameters = each(&|name, ty, _| format!("{name}: &Shared<{ty}>, "));
                let arguments = each(&|_, _, value| format!("&Shared::new({value}), "));
                format!(
                    "#[procedure]\nfn body({parameters}) -> Option<String> {{\n{code}\n}}\n\
                     fn shared() -> Option<String> {{ body({arguments}) }}"
                )
            }
            Setting::Fields => {
                let fields = each(&|name, ty, _| format!("{name}: Shared<{ty}>, "));
                let values = each(&|name, _, value| format!("{name}: Shared::new({value}), "));
                format!(
                    "struct All {{ {fields}}}\n\
                     impl All {{\n#[procedure]\nfn body(&self) -> Option<String> {{\n{code}\n}}\n}}\n\
                     fn shared() -> Option<String> {{ All {{ {values}}}.body() }}"
                )
            }
        };
        Module {
            name: format!("shared{}", self.seed),
            source: format!(
                "use cobegin::prelude::*;\n{}\
                 fn looking<T: cobegin::Value>(variable: &Shared<T>) -> impl Fn() -> i64 {{ \
                 || size(&variable.get()) }}\n{shared}\n\
                 pub fn program() {{ assert_eq!(shared(), plain()); }}\n",
                self.plain_function()
            ),
        }
    }
}

/// What is wrong with a program that compares the two.
fn fault(batch: &Batch, module: &Module) -> Option<String> {
    if let Some(errors) = batch.errors(module) {
        return Some(errors.to_owned());
    }
    if let Err(error) = batch.report(module, Mode::Run, LIMIT) {
        return Some(error);
    }
    match batch.report(module, Mode::Folded, LIMIT) {
        Ok(report) if report["verdict"] == "ok" => None,
        Ok(report) => Some(report["counterexamples"][0]["explanation"].to_string()),
        Err(error) => Some(error),
    }
}

/// Returns how many of the bodies were compared, and the faults.
pub fn compare(seeds: &[u64]) -> (usize, Vec<String>) {
    let cases = Vec::from_iter(seeds.iter().map(|&seed| Case::new(seed)));
    let plain = Vec::from_iter(cases.iter().map(Case::plain));
    let batch = Batch::compile(&Vec::from_iter(&plain));
    let is_valid =
        |module| batch.errors(module).is_none() && batch.report(module, Mode::Run, LIMIT).is_ok();
    let valid = cases
        .iter()
        .zip(&plain)
        .filter(|(_, module)| is_valid(module));
    let cases = Vec::from_iter(valid.map(|(case, _)| case));
    let shared = Vec::from_iter(cases.iter().map(|case| case.shared()));
    let batch = Batch::compile(&Vec::from_iter(&shared));
    let faults = cases.iter().zip(&shared).filter_map(|(case, module)| {
        let Case {
            seed,
            body,
            setting,
            is_atomic,
        } = case;
        let fault = fault(&batch, module)?;
        Some(format!(
            "seed {seed}, {setting:?}, atomic: {is_atomic}\n{body}{fault}\n"
        ))
    });
    (cases.len(), faults.collect())
}
