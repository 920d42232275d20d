//! Channels, ports and guarded commands.

use std::collections::BTreeMap;

use super::control::is_left;
use super::names::{Role, Want};
use super::{Resolver, Surroundings};
use crate::ast::{self, ExprKind, Name, Operator, Type};
use crate::message::At;
use crate::options::Dialect;
use crate::program::{
    Block, End, Expr, ExtentKind, Guard, Loop, PartyId, Port, PortId, StmtKind, Storage, Target,
    Transfer,
};
use crate::text::spelling::most_alike;

/// What a message must match on.
#[derive(Clone, PartialEq, Eq, PartialOrd, Ord)]
struct Route {
    sender: PartyId,
    receiver: PartyId,
    name: String,
}

struct Link {
    port: PortId,
    /// Its name as it is written.
    name: String,
    output: Option<At>,
    input: Option<At>,
}

/// The ports that the listing uses.
#[derive(Default)]
pub struct Links {
    all: BTreeMap<Route, Link>,
    /// Whether some end names no process, so that its opposite is not to blame.
    has_lost_ends: bool,
}

impl Resolver<'_> {
    pub fn transfer(&mut self, at: At, transfer: &ast::Transfer) -> Option<StmtKind> {
        self.census.has_messages = true;
        if let ast::Transfer::Send {
            channel,
            args,
            waits,
        } = transfer
        {
            if *waits {
                self.forbid_in_action(at, "wait for a receiver");
            }
            let channel = self.object(channel, Want::Channel, Role::Sent);
            let args = self.fields(args);
            return Some(StmtKind::Send {
                channel,
                args,
                waits: *waits,
            });
        }
        self.forbid_in_action(at, "wait for a message");
        Some(match self.communication(transfer)? {
            Transfer::Receive(channel, targets) => StmtKind::Receive { channel, targets },
            Transfer::Output(end, args) => StmtKind::Output(end, args),
            input => {
                let guard = Guard {
                    line: at.line,
                    range: None,
                    condition: None,
                    is_default: false,
                    transfer: Some(input),
                    body: Vec::new(),
                };
                StmtKind::Select {
                    guards: vec![guard],
                    is_round: false,
                }
            }
        })
    }

    /// What a guard can wait for.
    fn communication(&mut self, transfer: &ast::Transfer) -> Option<Transfer> {
        self.census.has_messages = true;
        Some(match transfer {
            ast::Transfer::Send { channel, .. } => {
                self.messages.error(
                    channel.at,
                    "a guard cannot `send`; move that after the `->`",
                );
                return None;
            }
            ast::Transfer::Receive { channel, args } => {
                let channel = self.object(channel, Want::Channel, Role::Received);
                Transfer::Receive(channel, self.received(args))
            }
            ast::Transfer::Port(port) if let Some(name) = self.bare_port(port) => {
                let named = ast::Port {
                    name: Some(name),
                    args: Vec::new(),
                    ..port.clone()
                };
                return self.communication(&ast::Transfer::Port(named));
            }
            ast::Transfer::Port(port) if port.is_output => {
                let args = self.fields(&port.args);
                Transfer::Output(self.end(port)?, args)
            }
            ast::Transfer::Port(port) => {
                let end = self.end(port);
                let targets = self.received(&port.args);
                Transfer::Input(end?, targets)
            }
            ast::Transfer::Accept {
                operation, params, ..
            } => {
                let operation = self.object(operation, Want::Channel, Role::Received);
                for name in params.iter().filter_map(ast::Expr::name) {
                    self.bind_local(name, Type::Unsaid);
                }
                Transfer::Accept {
                    operation,
                    params: self.targets(params),
                    by: None,
                }
            }
        })
    }

    /// The port of `A!ready`, if `ready` is a port's name and no variable's.
    fn bare_port(&mut self, port: &ast::Port) -> Option<Name> {
        if self.dialect == Dialect::Granada {
            return None;
        }
        if let Some(name) = &port.name {
            self.census
                .ports
                .extend(port.args.is_empty().then(|| name.key.clone()));
            return None;
        }
        let [only] = &port.args[..] else { return None };
        let name = only.name()?;
        let variable = self.find(name, Want::Value);
        if port.is_output && variable.is_none() {
            self.census.ports.insert(name.key.clone());
        }
        let is_declared = variable.is_some_and(|id| self.is_declared(id));
        (self.known.ports.contains(&name.key) && !is_declared).then(|| name.clone())
    }

    /// The targets of a message. A literal among them, as in `receive go(true)`, takes nothing.
    fn received(&mut self, args: &[ast::Expr]) -> Vec<Target> {
        let mut targets = Vec::new();
        for arg in args {
            if matches!(
                arg.kind,
                ExprKind::Int(_) | ExprKind::Bool(_) | ExprKind::Text(_)
            ) {
                let text = "a message is stored here, and not matched, so this value plays no \
                     part; write a variable";
                self.messages.warn(arg.at, text);
                targets.push(Target::Nowhere);
            } else {
                targets.extend(self.targets(std::slice::from_ref(arg)));
            }
        }
        targets
    }

    fn end(&mut self, written: &ast::Port) -> Option<End> {
        let ast::Port {
            peer: name,
            indices,
            is_output,
            ..
        } = written;
        self.program.traits.has_blocking = true;
        let indices: Vec<Expr> = indices.iter().map(|index| self.test(index)).collect();
        let Some(&peer) = self.parties.get(&name.key) else {
            let text = self.no_peer(written);
            self.messages.error(name.at, text);
            self.links.has_lost_ends = true;
            return None;
        };
        let Some(me) = self.unit.party else {
            self.messages.error(
                name.at,
                match self.dialect {
                    Dialect::Granada => {
                        "a message goes between two processes that start by themselves, so this \
                                         must stand in the body of one"
                    }
                    _ => "a port joins two processes, so this must stand in the body of one",
                },
            );
            return None;
        };
        if !indices.is_empty() && !self.program.parties[peer].is_family {
            let text = format!(
                "`{0}` is a single process; leave out the index, or give it a range, as \
                     in `process {0}[id: 0..N-1]`",
                name.text
            );
            self.messages.error(name.at, text);
        }
        let [sender, receiver] = if *is_output { [me, peer] } else { [peer, me] };
        let key = written
            .name
            .as_ref()
            .map(|name| name.key.clone())
            .unwrap_or_default();
        let route = Route {
            sender,
            receiver,
            name: key,
        };
        if !self.links.all.contains_key(&route) {
            let own = written
                .name
                .as_ref()
                .map(|name| name.text.clone())
                .unwrap_or_default();
            let parties = &self.program.parties;
            let label = format!(
                "{own} from {} to {}",
                parties[sender].name, parties[receiver].name
            );
            let port = self.program.ports.push(Port {
                name: self.lasting(label.trim()),
                has_output_guard: false,
                backlog: None,
            });
            self.links.all.insert(
                route.clone(),
                Link {
                    port,
                    name: own,
                    output: None,
                    input: None,
                },
            );
        }
        let link = self.links.all.get_mut(&route)?;
        let side = if *is_output {
            &mut link.output
        } else {
            &mut link.input
        };
        side.get_or_insert(name.at);
        let port = link.port;
        let is_posting = written.may_go_on && self.options.send_waits != Some(true);
        if is_posting {
            self.allow_backlog(port, name.at);
        }
        Some(End {
            port,
            peer,
            indices,
            is_posting,
        })
    }

    fn allow_backlog(&mut self, port: PortId, at: At) {
        if self
            .program
            .ports
            .values()
            .all(|port| port.backlog.is_none())
            && self.options.send_waits.is_none()
        {
            self.messages.assume(
                at.line,
                "`send` does not wait for its receiver.",
                "--send sync",
            );
        }
        if self.program.ports[port].backlog.is_none() {
            let name = Name::new(&format!("messages {}", self.program.ports[port].name), at);
            let storage = Storage::Local(self.new_slot());
            self.program.ports[port].backlog =
                Some(self.new_variable(&name, Type::Unsaid, storage));
        }
    }

    fn no_peer(&self, written: &ast::Port) -> String {
        let name = &written.peer;
        if self
            .find(name, Want::Channel)
            .is_some_and(|id| self.program.variables[id].ty.is_object())
        {
            let word = if written.is_output { "send" } else { "receive" };
            return format!(
                "`{0}` is a channel, and no process; write `{word} {0}(x)`",
                name.text
            );
        }
        let names = self
            .program
            .parties
            .values()
            .take(500)
            .map(|party| party.name.as_str());
        match most_alike(&name.text, names) {
            Some(meant) => format!(
                "there is no process `{}`; did you mean `{meant}`?",
                name.text
            ),
            None => format!(
                "there is no process `{}` in this listing; correct the name, or add it",
                name.text
            ),
        }
    }

    /// Reports each port that has only one end.
    pub fn check_ports(&mut self) {
        let links = &self.links.all;
        let lonely = || {
            links
                .iter()
                .filter(|(_, link)| link.output.is_none() || link.input.is_none())
        };
        for (route, link) in lonely().take(20).filter(|_| !self.links.has_lost_ends) {
            let is_output = link.output.is_some();
            let [me, peer] = if is_output {
                [route.sender, route.receiver]
            } else {
                [route.receiver, route.sender]
            };
            let [own, opposite] = if is_output { ['!', '?'] } else { ['?', '!'] };
            let my_name = &self.program.parties[me].name;
            let peer_name = &self.program.parties[peer].name;
            if self.dialect == Dialect::Granada {
                let lack = if is_output { "receive" } else { "send" };
                let text = format!(
                    "`{peer_name}` has no `{lack}(..., {my_name})` to match this; add one, or \
                     correct a name"
                );
                self.messages
                    .error(link.output.or(link.input).unwrap_or_default(), text);
                continue;
            }
            let others = || lonely().take(100).filter(|(other, _)| *other != route);
            let line = |link: &Link| link.output.or(link.input).unwrap_or_default().line;
            let mirrored = others().find(|(other, link)| {
                other.name == route.name
                    && other.sender == route.receiver
                    && other.receiver == route.sender
                    && link.output.is_some() == is_output
            });
            let renamed = others().find(|(other, link)| {
                other.sender == route.sender
                    && other.receiver == route.receiver
                    && link.output.is_some() != is_output
            });
            let elsewhere = links.iter().take(500).find(|(other, link)| {
                *other != route
                    && other.name == route.name
                    && if is_output {
                        link.input.is_some()
                    } else {
                        link.output.is_some()
                    }
            });
            let fix = if let Some((_, twin)) = mirrored {
                format!(
                    "line {} has `{own}` too, so write `{opposite}` at one of the two",
                    line(twin)
                )
            } else if let Some((_, twin)) = renamed {
                format!(
                    "line {} has `{my_name}{opposite}{}(...)`, so correct one of the two",
                    line(twin),
                    twin.name
                )
            } else if let Some((other, twin)) = elsewhere {
                let parties = &self.program.parties;
                let at = if is_output { twin.input } else { twin.output };
                format!(
                    "the one on line {} goes from `{}` to `{}`, so a name of a process \
                         may be wrong",
                    at.unwrap_or_default().line,
                    parties[other.sender].name,
                    parties[other.receiver].name
                )
            } else {
                "add that, or remove this".to_owned()
            };
            let text = format!(
                "this would wait for ever, since `{peer_name}` has no \
                     `{my_name}{opposite}{}(...)`; {fix}",
                link.name
            );
            self.messages
                .error(link.output.or(link.input).unwrap_or_default(), text);
        }
    }

    pub fn guarded(&mut self, at: At, written: &[ast::Guard], repeats: bool) -> StmtKind {
        if written.iter().any(|guard| guard.transfer.is_some()) {
            self.forbid_in_action(at, "wait for a message");
        }
        let around = Surroundings {
            in_loop: self.around.in_loop || repeats,
            ..self.around
        };
        let guards: Vec<Guard> = self.within(around, |this| {
            written.iter().map(|guard| this.guard(guard)).collect()
        });
        if !repeats {
            return StmtKind::Select {
                guards,
                is_round: false,
            };
        }
        let is_ever_closed = self.can_all_close(&guards);
        let body: Block = vec![self.implied(StmtKind::Select {
            guards,
            is_round: true,
        })];
        StmtKind::Loop(Loop {
            is_endless: !is_ever_closed && !is_left(&body),
            may_go_on: !is_ever_closed,
            test: None,
            body,
            step: Vec::new(),
            is_counted: false,
            is_busy: false,
            signs: None,
        })
    }

    /// Whether the text shows that a `do` is meant to end. One that communicates is a server's,
    /// unless each of its guards waits for a count or a flag that goes only one way.
    fn can_all_close(&self, guards: &[Guard]) -> bool {
        let is_true = |test: &Expr| self.program.figure(test) == Some(1);
        if guards
            .iter()
            .any(|guard| guard.condition.as_ref().is_none_or(is_true))
        {
            return false;
        }
        if guards.iter().all(|guard| guard.transfer.is_none()) || self.known.states_properties {
            return true;
        }
        let mut changes = BTreeMap::new();
        let mut note = |expr: &Expr| {
            let Expr::Assign(assign) = expr else { return };
            let direction = match (assign.operator, &*assign.value) {
                (Some(operator), _) | (None, &Expr::Binary(operator, ..)) => {
                    i64::from(operator == Operator::Add)
                }
                (None, Expr::Literal(id)) => self.program.literals[*id]
                    .value
                    .as_int()
                    .map_or(2, |value| value.saturating_add(3)),
                _ => 2,
            };
            for place in assign.targets.iter().filter_map(|target| target.place()) {
                let known = changes.entry(place.variable).or_insert(Some(direction));
                known.take_if(|known| *known != direction);
            }
        };
        for stmt in guards.iter().flat_map(|guard| &guard.body) {
            stmt.visit_exprs(&mut note);
        }
        let is_one_way = |part: &Expr| match part {
            Expr::Load(place) => matches!(changes.get(&place.variable), Some(Some(_))),
            _ => false,
        };
        let mut conditions = guards.iter().filter_map(|guard| guard.condition.as_ref());
        conditions.any(|condition| condition.any(is_one_way))
    }

    fn guard(&mut self, written: &ast::Guard) -> Guard {
        self.scopes.open();
        let range = written
            .quantifier
            .as_ref()
            .map(|quantifier| self.range(quantifier, ExtentKind::Loop));
        let is_accept = matches!(written.transfer, Some(ast::Transfer::Accept { .. }));
        let mut condition = None;
        if !is_accept {
            condition = written
                .condition
                .as_ref()
                .map(|condition| self.condition(condition));
        }
        let mut transfer = written
            .transfer
            .as_ref()
            .and_then(|transfer| self.communication(transfer));
        if let (Some(Transfer::Accept { by, .. }), Some(ast::Transfer::Accept { by: rank, .. })) =
            (&mut transfer, &written.transfer)
        {
            condition = written
                .condition
                .as_ref()
                .map(|condition| self.condition(condition));
            *by = rank.as_ref().map(|rank| self.condition(rank));
        }
        if let Some(Transfer::Output(end, _)) = &transfer {
            self.program.ports[end.port].has_output_guard = true;
        }
        let around = Surroundings {
            in_rendezvous: self.around.in_rendezvous || is_accept,
            in_loop: self.around.in_loop && !is_accept,
            ..self.around
        };
        let body = self.within(around, |this| this.block(&written.body));
        self.scopes.close();
        Guard {
            line: written.at.line,
            range,
            condition,
            is_default: written.is_default,
            transfer,
            body,
        }
    }
}
