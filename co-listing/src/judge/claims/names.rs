//! What the names in claims stand for in one listing.

use std::collections::BTreeSet;

use cobegin_check::options::Binding;
use cobegin_claims::{Claim, Name, Phrase, Source};

use super::staging;
use crate::message::{Code, Log, Slip, list};
use crate::options::{Exercise, Options};
use crate::program::{Arm, Plan, Premise, Program, StmtKind, Storage, Value, Variable};
use crate::text::spelling::{fold, key};

/// The longest name that is compared letter by letter.
const LONGEST_NAME: usize = 60;

/// A piece of the text that a claim can name.
pub struct Nameable {
    /// As the listing writes it.
    pub name: String,
    /// The keys of its other names.
    keys: Vec<String>,
    pub line: u32,
    pub number: u32,
    /// Whether it is a call or a section, and no prose.
    pub is_code: bool,
}

/// The undefined calls, the prose and the sections.
pub fn work(program: &Program) -> Vec<Nameable> {
    let mut all = Vec::new();
    for action in &program.actions {
        let is_code = action
            .name
            .chars()
            .all(|letter| letter.is_alphanumeric() || letter == '_')
            && action.text.contains('(');
        all.push(Nameable {
            name: action.name.clone(),
            keys: vec![key(&action.text)],
            line: action.line,
            number: action.serial,
            is_code,
        });
    }
    program.visit(&mut |stmt| {
        if let StmtKind::Critical(section, _) = &stmt.kind {
            let name = section
                .as_ref()
                .map_or("critical", |section| &program.texts.labels[section.name]);
            all.push(Nameable {
                name: name.to_owned(),
                keys: vec![key(&stmt.site.text)],
                line: stmt.site.line,
                number: stmt.site.serial,
                is_code: true,
            });
        }
    });
    all
}

fn procedures(program: &Program) -> Vec<Nameable> {
    let all = program.procedures.iter().map(|(id, procedure)| Nameable {
        name: procedure.name.clone(),
        keys: Vec::from_iter(procedure.monitor.map(|monitor| {
            key(&format!(
                "{}.{}",
                program.monitors[monitor].name, procedure.name
            ))
        })),
        line: 0,
        number: program.number_of(id),
        is_code: true,
    });
    all.collect()
}

/// What the declaration of a process or an arm calls it.
pub fn family(arm: &Arm) -> &str {
    arm.family.as_ref().unwrap_or(&arm.name)
}

/// The value of the listing's own constant of this name, or else of one in another case.
pub fn constant<'p>(program: &Program, plan: &'p Plan, name: &str) -> Option<&'p Value> {
    let find = |is_it: &dyn Fn(&str) -> bool| {
        let mut shared = program
            .variables
            .iter()
            .filter(|(_, variable)| variable.storage.slot().is_none());
        shared.find_map(|(id, variable)| {
            plan.constants[id]
                .as_ref()
                .filter(|_| is_it(&variable.name))
        })
    };
    find(&|own| own == name).or_else(|| find(&|own| fold(own) == fold(name)))
}

/// Whether a name in a formula stands for a variable that processes can share.
pub fn is_variable(program: &Program, name: &Name) -> bool {
    let name = name.text.rsplit('.').next().unwrap_or_default();
    let has = |is_meant: &dyn Fn(&Variable) -> bool| program.variables.values().any(is_meant);
    has(&|own| is_visible(own) && own.name == name)
        || has(&|own| is_visible(own) && own.name.to_lowercase() == name.to_lowercase())
            && !has(&|own| own.storage == Storage::Constant && own.name == name)
}

fn is_visible(variable: &Variable) -> bool {
    !matches!(variable.storage, Storage::Constant | Storage::Local(_))
}

/// The labels and the points of `reach`.
fn labels(program: &Program) -> Vec<&str> {
    let labels = program
        .texts
        .premises
        .iter()
        .filter_map(|(premise, _)| match *premise {
            Premise::Label(id) | Premise::Reach(id) => Some(program.texts.labels[id].as_str()),
            _ => None,
        });
    labels.collect()
}

struct Binder<'a> {
    program: &'a Program,
    exercise: &'a Exercise,
    work: Vec<Nameable>,
    procedures: Vec<Nameable>,
    binding: Binding,
    log: &'a mut Log,
}

/// Reports each name that stands for nothing.
pub fn bind(program: &Program, plan: &Plan, options: &Options, log: &mut Log) -> Binding {
    let exercise = &options.exercise;
    if exercise.claims.is_empty() && exercise.given.is_empty() {
        return Binding::default();
    }
    let mut binder = Binder {
        program,
        exercise,
        work: work(program),
        procedures: procedures(program),
        binding: Binding::default(),
        log,
    };
    for claim in &exercise.claims {
        for used in claim.uses() {
            binder.action(claim, &used.action.name);
        }
        for (name, action) in claim.families() {
            if binder.log.errors.is_empty() {
                binder.family(claim, name, &action.name);
            }
        }
    }
    for (mentions, source) in exercise.mentions() {
        let is_constant = |name: &&Name| !is_variable(program, name);
        let of_formula = Vec::from_iter(mentions.names.into_iter().filter(is_constant));
        for (position, name) in of_formula.iter().chain(&mentions.constants).enumerate() {
            let defined = options
                .defines
                .get(&name.text)
                .map(|text| Value::of_text(text));
            match constant(program, plan, &name.text).or(defined.as_ref()) {
                None if position < of_formula.len() => binder.refuse_variable(source, name),
                value => binder.constant(source, name, value),
            }
        }
        for (_, label) in mentions.labels {
            binder.label(source, label);
        }
    }
    binder.binding
}

/// What to write in place of a name, out of those that there are.
fn offer(name: &Name, known: &[&str], none: &str) -> String {
    let mut seen = BTreeSet::new();
    let quoted = known
        .iter()
        .filter(|name| seen.insert(**name))
        .take(10)
        .map(|name| format!("`{name}`"));
    let all = list(&Vec::from_iter(quoted));
    let is_near = |known: &&&str| {
        strsim::damerau_levenshtein(&key(known), &key(&name.text)) <= 1 + name.text.len() / 8
    };
    match known
        .iter()
        .take(500)
        .filter(|known| known.len() <= LONGEST_NAME)
        .find(is_near)
    {
        _ if known.is_empty() => none.to_owned(),
        Some(meant) => format!("did you mean `{meant}`?"),
        None => format!("it has {all}"),
    }
}

impl Binder<'_> {
    fn refuse(&mut self, source: &Source, name: &Name, text: String) {
        self.log.errors.push(Slip::of_claim(
            Code::UnknownFlagName,
            source.slip(&name.bytes, text),
        ));
    }

    /// A procedure counts only where no work has its name, since `Printer.use()` may well be the
    /// request for a `Use()` that stands elsewhere.
    fn action(&mut self, claim: &Claim, name: &Name) {
        if self.binding.actions.contains_key(&name.text) {
            return;
        }
        let keys = self.exercise.keys(&name.text);
        let is_meant = |one: &&Nameable| match name.text.parse::<u32>() {
            Ok(line) => one.line == line && line > 0,
            Err(_) => {
                keys.contains(&key(&one.name)) || one.keys.iter().any(|own| keys.contains(own))
            }
        };
        let numbers =
            |all: &[Nameable]| Vec::from_iter(all.iter().filter(is_meant).map(|one| one.number));
        let found = [numbers(&self.work), numbers(&self.procedures)]
            .into_iter()
            .find(|found| !found.is_empty());
        if found.is_none() {
            let known = Vec::from_iter(
                self.work
                    .iter()
                    .chain(&self.procedures)
                    .map(|one| one.name.as_str()),
            );
            let mut fix = offer(
                name,
                &known,
                "it has none, so add one where the work is done, such as `Work();`",
            );
            if self.program.arms().is_empty() {
                fix = "it has no process at all".to_owned();
            } else if claim.source.file.is_some() && !known.is_empty() {
                fix += " (`[actions]` gives an action other names)";
            }
            let naming = if claim.is_property {
                format!("`--at-most {name}`")
            } else {
                format!("`{name}` in a claim")
            };
            self.refuse(
                &claim.source,
                name,
                format!("{naming} names no action of this listing; {fix}"),
            );
        }
        self.binding
            .actions
            .insert(name.text.clone(), found.unwrap_or_default());
    }

    /// Students name their processes as they like, so the only one that can be meant is taken.
    fn family(&mut self, claim: &Claim, name: &Name, action: &Name) {
        let arms = self.program.arms();
        let keys = self.exercise.keys(&name.text);
        let named = arms
            .iter()
            .map(|arm| family(arm))
            .find(|own| keys.contains(&key(own)));

        let numbers = &self.binding.actions[&action.text];
        let can_be = |arm: &&&Arm| {
            let does = staging::holds(self.program, &arm.body.block, &|number| {
                numbers.contains(&number)
            });
            if matches!(claim.phrase, Phrase::Each(..)) {
                does
            } else {
                !does && !arm.is_daemon && arm.family.is_some()
            }
        };
        let possible: Vec<&&Arm> = arms.iter().filter(can_be).collect();
        let found = match (named, possible.first()) {
            (Some(found), _) => found,
            (None, Some(first)) if possible.iter().all(|arm| family(arm) == family(first)) => {
                let text = format!(
                    "`{name}` in the claims means `{}`, the only process that it can be.",
                    family(first)
                );
                self.log
                    .assume(first.line, text, format!("a process called `{name}`"));
                family(first)
            }
            _ => {
                let fix = offer(
                    name,
                    &Vec::from_iter(arms.iter().map(|arm| family(arm))),
                    "it has none",
                );
                return self.refuse(
                    &claim.source,
                    name,
                    format!("`{name}` in a claim names no process of this listing; {fix}"),
                );
            }
        };
        self.binding
            .families
            .entry(name.text.clone())
            .or_insert(found.to_owned());
    }

    fn refuse_variable(&mut self, source: &Source, name: &Name) {
        let variables = || self.program.variables.values();
        let text = if labels(self.program).into_iter().any(|label| name.is(label)) {
            format!(
                "`{name}` is a label; write `at({name})`, or `at(P[1], {name})` for one process"
            )
        } else if variables().any(|own| name.is(&own.name)) {
            format!(
                "`{name}` is local to a process, and a formula speaks of shared variables; \
                 declare it at the top"
            )
        } else {
            let known = Vec::from_iter(
                variables()
                    .filter(|own| is_visible(own))
                    .map(|own| own.name.as_str()),
            );
            format!(
                "`{name}` in a formula names no shared variable of this listing; {}",
                offer(name, &known, "it has none")
            )
        };
        self.refuse(source, name, text);
    }

    fn label(&mut self, source: &Source, name: &Name) {
        let known = labels(self.program);
        if !known.iter().any(|label| name.is(label)) {
            let fix = offer(name, &known, &format!("write `{name}:` before a statement"));
            self.refuse(
                source,
                name,
                format!("`{name}` in a formula names no label of this listing; {fix}"),
            );
        }
    }

    fn constant(&mut self, source: &Source, name: &Name, value: Option<&Value>) {
        let value = match value.map(|value| (value, value.as_int())) {
            Some((_, Some(number))) => cobegin_claims::Value::Number(number),
            Some((Value::Text(text), _)) => cobegin_claims::Value::Text(text.to_string()),
            _ => {
                let text = format!(
                    "`{name}` is no whole constant of this listing, and a claim can use none of \
                     its variables; give it with `-D {name}=3`, or name an argument, as in `at \
                     A({name}): ...`"
                );
                return self.refuse(source, name, text);
            }
        };
        self.binding.constants.insert(name.text.clone(), value);
    }
}
