//! The referees that look at one state: who is in which actions together, and races.

use std::rc::Rc;

use cobegin_check::analyse::races::collisions;
use cobegin_check::graph::StateId;
use cobegin_check::limits::Limit;
use cobegin_check::machine::Machine;
use cobegin_check::model::{ActorId, DeedId, Model};
use cobegin_check::options::Options;
use cobegin_check::search::Search;
use cobegin_check::tables::Map;
use cobegin_claims::{Action, Claim, Measure, Phrase, Stop, Value};

use super::cast::{Cast, Role};
use super::referee::{Memory, Passage, Referee};
use crate::explain::sentences::names;

enum Rule {
    AtMost(i64, Measure),
    AtLeast(i64),
    /// One process in the first action, and another in the second.
    Pair,
}

/// Stops at the state that breaks an `at most` or a `never`, or that shows a `possible`.
pub struct Crowd {
    cast: Rc<Cast>,
    actions: Vec<(Action, Role)>,
    rule: Rule,
    is_existential: bool,
    most: u32,
}

/// A process in one of a claim's actions.
#[derive(Clone, Copy)]
struct Member {
    actor: ActorId,
    deed: DeedId,
    /// The position of that action.
    action: usize,
}

impl Crowd {
    pub fn of(cast: &Rc<Cast>, claim: &Claim) -> Result<Crowd, Stop> {
        let rule = match &claim.phrase {
            Phrase::AtMost(most, _, measure) => {
                Rule::AtMost(cast.constants().number(most)?, measure.clone())
            }
            Phrase::Possible(least, _) => Rule::AtLeast(cast.constants().number(least)?),
            _ => Rule::Pair,
        };
        let actions = claim
            .uses()
            .into_iter()
            .map(|used| (used.action.clone(), cast.role(used.action).clone()));
        Ok(Crowd {
            cast: cast.clone(),
            actions: actions.collect(),
            rule,
            is_existential: claim.is_existential(),
            most: 0,
        })
    }

    /// Whether it speaks of this deed.
    pub fn counts(&self, model: &Model, deed: DeedId) -> bool {
        self.actions.iter().any(|(_, role)| role.has(model, deed))
    }

    /// Judges a state, as it would be if `newcomer` had started that deed.
    pub fn judge(
        &mut self,
        model: &Model,
        state: &[u64],
        newcomer: Option<(ActorId, DeedId)>,
    ) -> Result<(), Stop> {
        let mut members = Vec::new();
        for (action, (_, role)) in self.actions.iter().enumerate() {
            let all = role
                .inside(model, state)
                .chain(newcomer.filter(|&(_, deed)| role.has(model, deed)));
            members.extend(all.map(|(actor, deed)| Member {
                actor,
                deed,
                action,
            }));
        }
        if matches!(self.rule, Rule::Pair) {
            return self.pair(model, &members);
        }
        members.sort_by_key(|member| member.actor);
        members.dedup_by_key(|member| member.actor);
        self.most = self.most.max(members.len() as u32);
        let count = members.len() as i64;
        match &self.rule {
            Rule::AtLeast(least) if count >= *least => {
                Err(Stop::Broken(format!("{}.", self.together(model, &members))))
            }
            Rule::AtMost(most, Measure::Heads) if count > *most => {
                Err(self.excess(model, &members, "", *most))
            }
            Rule::AtMost(most, Measure::EachArgument) => self.by_argument(model, &members, *most),
            Rule::AtMost(most, Measure::Weight(weight)) => {
                let mut sum: i64 = 0;
                for &Member {
                    actor,
                    deed,
                    action,
                } in &members
                {
                    let arguments = &model.sections.deeds[deed].arguments;
                    let mut scope = self
                        .cast
                        .scope(model, actor)
                        .bind(&self.actions[action].0, arguments)?;
                    sum = sum.saturating_add(scope.number(weight)?);
                }
                if sum > *most {
                    Err(self.excess(model, &members, &format!(", weighing {sum}"), *most))
                } else {
                    Ok(())
                }
            }
            _ => Ok(()),
        }
    }

    fn pair(&self, model: &Model, members: &[Member]) -> Result<(), Stop> {
        for one in members.iter().filter(|member| member.action == 0) {
            if let Some(other) = members
                .iter()
                .find(|other| other.action == 1 && other.actor != one.actor)
            {
                let [one, other] = [one, other].map(|member| {
                    format!(
                        "{} is in {}",
                        model.name(member.actor),
                        self.actions[member.action].1.name
                    )
                });
                return Err(Stop::Broken(format!("{one} while {other}.")));
            }
        }
        Ok(())
    }

    fn by_argument(&self, model: &Model, members: &[Member], most: i64) -> Result<(), Stop> {
        let first = |member: &Member| model.sections.deeds[member.deed].arguments.first();
        for member in members {
            let name = &self.actions[member.action].1.name;
            let value = match first(member) {
                None => return Err(Stop::Unsure(format!("{name} has no argument to count by"))),
                Some(Value::Unknown) => {
                    return Err(Stop::Unsure(format!(
                        "the program leaves the argument of {name} open"
                    )));
                }
                Some(value) => value,
            };
            let alike: Vec<Member> = members
                .iter()
                .copied()
                .filter(|other| first(other) == Some(value))
                .collect();
            if alike.len() as i64 > most {
                return Err(self.excess(
                    model,
                    &alike,
                    &format!(", with the argument {value}"),
                    most,
                ));
            }
        }
        Ok(())
    }

    fn together(&self, model: &Model, members: &[Member]) -> String {
        let actions =
            Vec::from_iter(self.actions.iter().map(|(_, role)| role.name.as_str())).join(" or ");
        let who = names(model, members.iter().map(|member| member.actor));
        match members {
            [] => format!("Nobody is in {actions}"),
            [_] => format!("{who} is in {actions}"),
            _ => format!("{who} are in {actions} at once"),
        }
    }

    fn excess(&self, model: &Model, members: &[Member], how: &str, most: i64) -> Stop {
        Stop::Broken(format!(
            "{}{how}, and the claim is at most {most}.",
            self.together(model, members)
        ))
    }
}

impl Referee for Crowd {
    fn pass(
        &mut self,
        memory: Memory,
        passage: &Passage<'_>,
        next: &mut Vec<Memory>,
    ) -> Result<(), Stop> {
        next.push(memory);
        self.judge(passage.model, passage.to, None)
    }

    fn is_forgetful(&self) -> bool {
        true
    }

    fn most(&self) -> u32 {
        self.most
    }

    fn lack(&self, _: &Model) -> Option<String> {
        self.is_existential
            .then(|| "has them there at the same time".to_owned())
    }

    fn untested(&self, model: &Model) -> Option<String> {
        let Rule::AtMost(most @ 1.., Measure::Heads) = self.rule else {
            return None;
        };
        // Under symmetry the states show only some of a family's members in an action.
        let doers = Vec::from_iter(self.actions.iter().flat_map(|(_, role)| role.doers()));
        let is_kin = |actor: &&ActorId| {
            doers.iter().any(|&doer| {
                model.actors[doer].declared_name() == model.actors[**actor].declared_name()
            })
        };
        let count = model.actors.processes().iter().filter(is_kin).count();
        (count as i64 <= most).then(|| format!("only {count} can ever be there"))
    }
}

/// Stops at each state that the report's list of races is made from.
pub struct Racing(Map<StateId, String>);

impl Racing {
    pub fn of(machine: &Machine<'_>, search: &Search, options: &Options) -> Result<Racing, Limit> {
        let model = &machine.model;
        let unguarded = options
            .survey
            .as_ref()
            .map_or(&[][..], |survey| &survey.unguarded);
        let mut races = Map::default();
        for race in collisions(model, search, unguarded, machine.program.alarm)? {
            let [one, other] = [0, 1].map(|side| {
                format!(
                    "{} at line {}",
                    model.name(race.actors[side]),
                    race.lines[side]
                )
            });
            let variable = &model.cells[race.cell].name;
            races.insert(
                race.state,
                format!(
                    "{one} and {other} can use `{variable}` at the same moment, and one writes it."
                ),
            );
        }
        Ok(Racing(races))
    }
}

impl Referee for Racing {
    fn pass(
        &mut self,
        memory: Memory,
        passage: &Passage<'_>,
        next: &mut Vec<Memory>,
    ) -> Result<(), Stop> {
        next.push(memory);
        passage
            .id
            .and_then(|id| self.0.get(&id))
            .map_or(Ok(()), |words| Err(Stop::Broken(words.clone())))
    }

    fn is_forgetful(&self) -> bool {
        true
    }
}
