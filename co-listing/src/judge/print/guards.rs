//! Ports and guarded commands.

use super::Printer;
use super::names::identifier;
use crate::program::{End, Guard, Transfer};

impl<'p> Printer<'p> {
    /// `B[i]!name`, without its arguments.
    pub(super) fn end(&mut self, end: &End, sign: char) -> String {
        let peer = &self.program.parties[end.peer];
        let indices = match &end.indices[..] {
            [] if peer.is_family => "[*]".to_owned(),
            [] => String::new(),
            indices => format!("[{}]", self.exprs(indices)),
        };
        let name = &self.program.ports[end.port].written;
        format!(
            "{}{indices}{sign}{}",
            identifier(&peer.name),
            if name.is_empty() {
                String::new()
            } else {
                identifier(name)
            }
        )
    }

    pub(super) fn select(&mut self, line: u32, guards: &'p [Guard]) {
        match guards {
            [
                only @ Guard {
                    condition: None,
                    range: None,
                    transfer: Some(Transfer::Input(..)),
                    ..
                },
            ] if only.body.is_empty() => {
                let code = self.guard(only);
                self.line(line, &format!("{code};"));
            }
            [
                Guard {
                    transfer: Some(Transfer::Accept { .. }),
                    ..
                },
                ..,
            ] => self.guards(line, ["in", "ni"], guards),
            _ => self.guards(line, ["if", "fi"], guards),
        }
    }

    /// One with a range is written once for each value.
    pub(super) fn guards(&mut self, line: u32, [mut lead, closer]: [&str; 2], guards: &'p [Guard]) {
        self.last_line = self.last_line.min(line);
        for guard in guards {
            let values = guard.range.as_ref().map(|range| {
                let [first, last] = if range.by.is_some() {
                    [&range.last, &range.first]
                } else {
                    [&range.first, &range.last]
                };
                self.plan
                    .range(first, last)
                    .into_iter()
                    .flatten()
                    .take(1000)
                    .map(|value| (range.variable, value))
            });
            for value in values.map_or(vec![None], |values| values.map(Some).collect()) {
                if let Some((variable, value)) = value {
                    self.names.substitute(variable, value.to_string());
                }
                let head = self.guard(guard);
                self.line(guard.line, &format!("{lead} {head} ->"));
                self.indented(|this| this.block(&guard.body));
                lead = "[]";
            }
        }
        self.plain(closer);
    }

    fn guard(&mut self, guard: &Guard) -> String {
        let transfer = guard.transfer.as_ref().map(|transfer| match transfer {
            Transfer::Receive(channel, targets) => {
                format!("receive {}({})", self.place(channel), self.targets(targets))
            }
            Transfer::Input(end, targets) => {
                format!("{}({})", self.end(end, '?'), self.targets(targets))
            }
            Transfer::Output(end, args) => format!("{}({})", self.end(end, '!'), self.exprs(args)),
            Transfer::Accept {
                operation, params, ..
            } => {
                for id in params.iter().filter_map(|param| param.whole()) {
                    self.names.declare(id);
                }
                format!("{}({})", self.place(operation), self.targets(params))
            }
        });
        let condition = guard
            .condition
            .as_ref()
            .map(|condition| self.operand(condition));
        match (condition, transfer, &guard.transfer) {
            (condition, Some(call), Some(Transfer::Accept { by, .. })) => {
                let by = by
                    .as_ref()
                    .map(|rank| format!(" by {}", self.expr(rank)))
                    .unwrap_or_default();
                format!(
                    "{call}{}{by}",
                    condition
                        .map(|condition| format!(" and {condition}"))
                        .unwrap_or_default()
                )
            }
            (Some(condition), Some(transfer), _) => format!("{condition}; {transfer}"),
            (Some(only), None, _) | (None, Some(only), _) => only,
            (None, None, _) => if guard.is_default { "else" } else { "true" }.to_owned(),
        }
    }
}
