//! Ports: messages that name a process. Each must have both of its ends.

use std::collections::BTreeMap;

use crate::message::{At, Code, Edit, Slip};
use crate::program::{End, Expr, PartyId, Port, PortId, Storage};
use crate::resolve::names::Want;
use crate::resolve::{Resolver, expr};
use crate::syntax::ast::{self, Name, Type};
use crate::text::spelling::{most_alike, only_meant};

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
    /// Where that name first stands.
    named_at: Option<At>,
}

/// The ports that the listing uses.
#[derive(Default)]
pub struct Links {
    all: BTreeMap<Route, Link>,
    /// Whether some end names no process, so that its opposite is not to blame.
    has_lost_ends: bool,
}

/// The port of `A!ready`, if `ready` is a port's name and no variable's.
pub(super) fn bare_port(resolver: &mut Resolver<'_>, port: &ast::Port) -> Option<Name> {
    if !resolver.notation.meanings.has_named_ports {
        return None;
    }
    if let Some(name) = &port.name {
        resolver
            .census
            .ports
            .extend(port.args.is_empty().then(|| name.key.clone()));
        return None;
    }
    let [only] = &port.args[..] else { return None };
    let name = only.name()?;
    let variable = resolver.find(name, Want::Value);
    if port.is_output && variable.is_none() {
        resolver.census.ports.insert(name.key.clone());
    }
    let is_declared = variable.is_some_and(|id| resolver.is_declared(id));
    (resolver.known.ports.contains(&name.key) && !is_declared).then(|| name.clone())
}

pub(super) fn end(resolver: &mut Resolver<'_>, written: &ast::Port) -> Option<End> {
    let ast::Port {
        peer: name,
        indices,
        is_output,
        ..
    } = written;
    resolver.program.traits.has_blocking = true;
    let indices: Vec<Expr> = indices
        .iter()
        .map(|index| expr::test(resolver, index))
        .collect();
    let Some(peer) = resolver.directory.party(name) else {
        resolver.log.errors.push(no_peer(resolver, written));
        resolver.links.has_lost_ends = true;
        return None;
    };
    let Some(me) = resolver.unit.party else {
        resolver.log.error(
            Code::Misplaced,
            name.at,
            if resolver.notation.meanings.has_named_ports {
                "a port joins two processes, so this must stand in the body of one"
            } else {
                "a message goes between two processes that start by themselves, so this must stand \
                 in the body of one"
            },
        );
        return None;
    };
    if !indices.is_empty() && !resolver.program.parties[peer].is_family {
        let text = format!(
            "`{0}` is a single process; leave out the index, or give it a range, as in `process \
             {0}[id: 0..N-1]`",
            name.text
        );
        resolver.log.error(Code::IndexCount, name.at, text);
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
    if !resolver.links.all.contains_key(&route) {
        let own = written
            .name
            .as_ref()
            .map(|name| name.text.clone())
            .unwrap_or_default();
        let parties = &resolver.program.parties;
        let label = format!(
            "{own} from {} to {}",
            parties[sender].name, parties[receiver].name
        );
        let port = resolver.program.ports.push(Port {
            name: resolver.program.texts.labels.push(label.trim().to_owned()),
            written: own.clone(),
            has_output_guard: false,
            backlog: None,
        });
        resolver.links.all.insert(
            route.clone(),
            Link {
                port,
                name: own,
                output: None,
                input: None,
                named_at: written.name.as_ref().map(|name| name.at),
            },
        );
    }
    let link = resolver.links.all.get_mut(&route)?;
    let side = if *is_output {
        &mut link.output
    } else {
        &mut link.input
    };
    side.get_or_insert(name.at);
    let port = link.port;
    let is_posting = written.may_go_on && resolver.options.send_waits != Some(true);
    if is_posting {
        allow_backlog(resolver, port, name.at);
    }
    Some(End {
        port,
        peer,
        indices,
        is_posting,
    })
}

fn allow_backlog(resolver: &mut Resolver<'_>, port: PortId, at: At) {
    if resolver
        .program
        .ports
        .values()
        .all(|port| port.backlog.is_none())
        && resolver.options.send_waits.is_none()
    {
        resolver.log.assume(
            at.line,
            "`send` does not wait for its receiver.",
            "--send sync",
        );
    }
    if resolver.program.ports[port].backlog.is_none() {
        let label = &resolver.program.texts.labels[resolver.program.ports[port].name];
        let name = Name::new(&format!("messages {label}"), at);
        let storage = Storage::Local(resolver.unit.new_slot());
        resolver.program.ports[port].backlog =
            Some(resolver.program.new_variable(&name, Type::Unsaid, storage));
    }
}

fn no_peer(resolver: &Resolver<'_>, written: &ast::Port) -> Slip {
    let name = &written.peer;
    if resolver
        .find(name, Want::Channel)
        .is_some_and(|id| resolver.program.variables[id].ty.is_object())
    {
        let word = if written.is_output { "send" } else { "receive" };
        let text = format!(
            "`{0}` is a channel, and no process; write `{word} {0}(x)`",
            name.text
        );
        return Slip::new(Code::WrongKind, name.at, text);
    }
    let names = resolver
        .program
        .parties
        .values()
        .take(500)
        .map(|party| party.name.as_str());
    let lack = format!("there is no process `{}`", name.text);
    match most_alike(&name.text, names.clone()) {
        Some(meant) => Slip::misspelt(name.at, format!("{lack}; did you mean `{meant}`?"), meant)
            .sure_if(only_meant(&name.text, names) == Some(meant)),
        None => Slip::new(
            Code::UnknownProcess,
            name.at,
            format!("{lack} in this listing; correct the name, or add it"),
        ),
    }
}

/// Reports each port that has only one end.
pub fn check_ports(resolver: &mut Resolver<'_>) {
    let links = &resolver.links.all;
    let lonely = || {
        links
            .iter()
            .filter(|(_, link)| link.output.is_none() || link.input.is_none())
    };
    for (route, link) in lonely().take(20).filter(|_| !resolver.links.has_lost_ends) {
        let is_output = link.output.is_some();
        let [me, peer] = if is_output {
            [route.sender, route.receiver]
        } else {
            [route.receiver, route.sender]
        };
        let [own, opposite] = if is_output { ['!', '?'] } else { ['?', '!'] };
        let my_name = &resolver.program.parties[me].name;
        let peer_name = &resolver.program.parties[peer].name;
        if !resolver.notation.meanings.has_named_ports {
            let lack = if is_output { "receive" } else { "send" };
            let text = format!(
                "`{peer_name}` has no `{lack}(..., {my_name})` to match this; add one, or correct \
                 a name"
            );
            resolver.log.error(
                Code::UnmatchedMessage,
                link.output.or(link.input).unwrap_or_default(),
                text,
            );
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
        // With just two ends left over, one name is wrong, and it does not matter which.
        let twin = renamed.filter(|(_, twin)| {
            !twin.name.is_empty() && mirrored.is_none() && others().count() == 1
        });
        let edit = twin
            .zip(link.named_at)
            .map(|((_, twin), at)| Edit::Replace(at, twin.name.clone()));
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
            let parties = &resolver.program.parties;
            let at = if is_output { twin.input } else { twin.output };
            format!(
                "the one on line {} goes from `{}` to `{}`, so a name of a process may be wrong",
                at.unwrap_or_default().line,
                parties[other.sender].name,
                parties[other.receiver].name
            )
        } else {
            "add that, or remove this".to_owned()
        };
        let text = format!(
            "this would wait for ever, since `{peer_name}` has no `{my_name}{opposite}{}(...)`; \
             {fix}",
            link.name
        );
        let at = link.output.or(link.input).unwrap_or_default();
        resolver
            .log
            .errors
            .push(Slip::new(Code::UnmatchedMessage, at, text).with(edit));
    }
}
