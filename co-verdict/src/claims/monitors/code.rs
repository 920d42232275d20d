//! The claims that run code of their own at an event: `at A(x): E`, and watchers.

use std::rc::Rc;

use cobegin_check::model::{ActorId, Model, Occurrence};
use cobegin_claims::{Action, Expr, Moment, Stop, Store, Value, Watcher};

use super::{Event, Monitor};
use crate::claims::cast::{Cast, Role};

/// The arguments of an event, if it is this moment of an action.
fn arguments<'m>(
    model: &'m Model,
    (actor, event): (ActorId, Event),
    moment: Moment,
    role: &Role,
) -> Option<&'m [Value]> {
    match (event, moment) {
        (Event::Step(Occurrence::Arrival), Moment::Arrive) if role.clients.contains(&actor) => {
            Some(&[])
        }
        (Event::Step(Occurrence::Start(deed)), Moment::Start)
        | (Event::Step(Occurrence::End(deed)), Moment::End)
            if role.has(model, deed) =>
        {
            Some(&model.sections.deeds[deed].arguments)
        }
        _ => None,
    }
}

/// Says at which event the code has stopped.
fn told(stop: Stop, who: &str, moment: Moment, role: &Role) -> Stop {
    let verb = match moment {
        Moment::Arrive => "arrives for",
        Moment::Start => "starts",
        Moment::End => "ends",
    };
    let when = format!("{who} {verb} {}", role.name);
    match stop {
        Stop::Broken(words) => Stop::Broken(format!("When {when}, {words}.")),
        Stop::Unsure(words) => Stop::Unsure(format!("when {when}, {words}")),
    }
}

pub struct At {
    pub cast: Rc<Cast>,
    pub action: Action,
    pub test: Expr,
}

impl Monitor for At {
    type State = ();

    fn hear(&self, model: &Model, (): &mut (), actor: ActorId, event: Event) -> Result<(), Stop> {
        let role = self.cast.role(&self.action);
        let Some(arguments) = arguments(model, (actor, event), Moment::Start, role) else {
            return Ok(());
        };
        let scope = self.cast.scope(model, actor).bind(&self.action, arguments);
        let tested = scope.and_then(|mut scope| scope.require(&self.test));
        tested.map_err(|stop| told(stop, model.name(actor), Moment::Start, role))
    }

    fn size((): &()) -> usize {
        0
    }
}

pub struct Watch {
    pub cast: Rc<Cast>,
    pub watcher: Watcher,
    pub first: Store,
}

impl Monitor for Watch {
    /// Its variables, unless they have their first values.
    type State = Option<Store>;

    fn hear(
        &self,
        model: &Model,
        store: &mut Self::State,
        actor: ActorId,
        event: Event,
    ) -> Result<(), Stop> {
        for handler in &self.watcher.handlers {
            let role = self.cast.role(&handler.action);
            if let Some(arguments) = arguments(model, (actor, event), handler.moment, role) {
                let after = self.cast.scope(model, actor).handle(
                    handler,
                    store.as_ref().unwrap_or(&self.first),
                    arguments,
                );
                let after =
                    after.map_err(|stop| told(stop, model.name(actor), handler.moment, role))?;
                *store = (after != self.first).then_some(after);
            }
        }
        Ok(())
    }

    fn size(store: &Self::State) -> usize {
        // Each of its values takes about ten times the room of a count.
        store.as_ref().map_or(0, |store| 10 * store.size())
    }
}
