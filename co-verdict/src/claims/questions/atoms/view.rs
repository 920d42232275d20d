//! The values of a formula's names in one state.

use cobegin_check::analyse::Sight;
use cobegin_check::model::{CellId, Model};
use cobegin_check::tables::ValueId;
use cobegin_claims::{Action, Letter, Name, Slip, State, Stop, Value};

use super::{Atoms, lacking_label, process_names, processes};
use crate::claims::cast::lacking;
use crate::claims::questions::variables::{self, Element};
use crate::explain::list;

fn indexed(name: &Name, indices: &[Value]) -> Name {
    let indices = Vec::from_iter(indices.iter().map(Value::to_string)).join(", ");
    let text = if indices.is_empty() {
        name.text.clone()
    } else {
        format!("{name}[{indices}]")
    };
    Name {
        text,
        bytes: name.bytes.clone(),
    }
}

/// One state, as the atoms see it.
pub struct View<'a> {
    pub atoms: &'a Atoms,
    pub model: &'a Model,
    pub state: &'a [u64],
}

impl View<'_> {
    fn exists(&self, element: &Element) -> bool {
        self.model.value_of(self.state, element.cell) != ValueId::ABSENT
    }

    pub fn sight(&self) -> Sight {
        for (name, elements) in &self.atoms.variables {
            if !elements.iter().any(|element| self.exists(element)) {
                return Sight::Lacks(name.clone());
            }
        }
        let mut scope = self.atoms.cast.constants().of_state(self);
        let mut letter = 0;
        for (position, atom) in self.atoms.formula().atoms.iter().enumerate() {
            match scope.number(atom) {
                Ok(number) => letter |= Letter::from(number != 0) << position,
                Err(Stop::Unsure(reason) | Stop::Broken(reason)) => return Sight::Unsure(reason),
            }
        }
        Sight::Letter(letter)
    }

    /// Notes a mistake. It is an error only once the whole program is known.
    fn doubt(&self, slip: Slip) -> Stop {
        let stop = Stop::Unsure(slip.message.clone());
        self.atoms.mistake.borrow_mut().get_or_insert(slip);
        stop
    }

    fn form_of(&self, cell: CellId) -> &str {
        self.model.cells[cell]
            .values
            .text(self.model.value_of(self.state, cell))
    }

    /// The element that the first indices pick, and the form of the item that the others pick in
    /// it.
    fn find(&self, name: &Name, indices: &[Value]) -> Result<(&Element, &str), Stop> {
        let Some(elements) = self.atoms.variables.get(&name.text) else {
            return Err(Stop::Unsure(format!("`{name}` is a constant")));
        };
        let is_meant = |element: &&Element| {
            let own = element.indices.iter().copied().map(Value::Number);
            own.eq(indices.iter().take(element.indices.len()).cloned()) && self.exists(element)
        };
        let title =
            |element: &Element| format!("`{}`", self.model.cells[element.cell].written_name());
        let whole = indexed(name, indices);
        let text = match Vec::from_iter(elements.iter().filter(is_meant))[..] {
            [element] => {
                let mut form = self.form_of(element.cell);
                for index in &indices[element.indices.len()..] {
                    let item = match index {
                        &Value::Number(index @ 0..) => variables::items(form)
                            .and_then(|items| items.get(index as usize).copied()),
                        _ => None,
                    };
                    form = item.ok_or_else(|| {
                        Stop::Unsure(format!("there is no `{whole}` in some state"))
                    })?;
                }
                return Ok((element, form));
            }
            [] => {
                let [first, last] =
                    [elements.first(), elements.last()].map(|end| end.map_or(String::new(), title));
                format!("there is no `{whole}`; name one of {first} to {last}")
            }
            ref several => {
                let all = list(&Vec::from_iter(
                    several.iter().take(3).map(|element| title(element)),
                ));
                format!(
                    "`{whole}` names several variables, such as {all}; name one that is shared, \
                     and only that"
                )
            }
        };
        Err(self.doubt(self.atoms.claim.source.slip(&name.bytes, text)))
    }
}

impl State for View<'_> {
    fn value(&self, name: &Name, indices: &[Value]) -> Result<Value, Stop> {
        let (element, form) = self.find(name, indices)?;
        let debt = element
            .debt
            .filter(|&debt| self.model.value_of(self.state, debt) != ValueId::ABSENT);
        match (
            variables::value(form),
            debt.and_then(|debt| variables::value(self.form_of(debt))),
        ) {
            (Some(Value::Number(units)), Some(Value::Number(debt))) => {
                Ok(Value::Number(units - debt))
            }
            (Some(value), _) => Ok(value),
            (None, _) => Err(Stop::Unsure(format!(
                "`{}` is no whole number, truth or text; of a queue, a formula can ask the `size`",
                indexed(name, indices)
            ))),
        }
    }

    fn is_truth(&self, name: &Name, indices: &[Value]) -> bool {
        matches!(self.find(name, indices), Ok((_, "true" | "false")))
    }

    fn length(&self, name: &Name, indices: &[Value]) -> Result<i64, Stop> {
        match variables::items(self.find(name, indices)?.1) {
            Some(items) => Ok(items.len() as i64),
            None => Err(Stop::Unsure(format!(
                "`{name}` is no queue, channel or condition"
            ))),
        }
    }

    fn is_at(&self, process: Option<(&Name, &[Value])>, label: &Name) -> Result<bool, Stop> {
        let (model, claim) = (self.model, &self.atoms.claim);
        if let Some(slip) = lacking_label(claim, label, model) {
            return Err(self.doubt(slip));
        }
        let actors = match process {
            Some((name, indices)) => processes(model, name, indices),
            None => model.actors.processes().to_vec(),
        };
        if let Some((name, indices)) = process.filter(|_| actors.is_empty()) {
            return Err(self.doubt(lacking(
                claim,
                &indexed(name, indices),
                "process",
                process_names(model),
            )));
        }
        let mut nodes = actors
            .into_iter()
            .filter_map(|actor| model.node_of(self.state, actor));
        Ok(nodes.any(|node| {
            model
                .sections
                .at(node)
                .labels
                .all()
                .any(|own| label.is(own))
        }))
    }

    fn inside(&self, action: &Action) -> i64 {
        self.atoms
            .cast
            .role(action)
            .inside(self.model, self.state)
            .count() as i64
    }
}
