//! Ports. Nothing declares one, so each is found from its uses, when all the processes that start
//! together have been read.

use std::cell::OnceCell;
use std::rc::Rc;

use proc_macro2::{Ident, Span};

use crate::ast::{self, ExprKind, Members, Type, word};
use crate::resolve::Resolver;
use crate::resolve::tree::{Expr, Port, PortInfo, PortUse};

/// Processes that start together, and the ports between them so far.
pub struct Company {
    pub number: usize,
    processes: Vec<Party>,
    /// The process that is being resolved.
    pub current: usize,
    links: Vec<Link>,
}

/// A declared process or family.
struct Party {
    name: Ident,
    /// How many indices each member has.
    indices: usize,
}

/// A port, with its uses.
struct Link {
    /// Positions in `Company::processes`.
    sender: usize,
    receiver: usize,
    name: Option<String>,
    port: Rc<Port>,
    outputs: Vec<Mention>,
    inputs: Vec<Mention>,
    has_output_guard: bool,
}

/// One input or output.
struct Mention {
    span: Span,
    line: usize,
    /// The type of each field, where the text shows it.
    fields: Vec<Option<Type>>,
}

impl Company {
    pub fn new(number: usize, processes: &[&ast::Process]) -> Company {
        let party = |process: &&ast::Process| {
            let quantifiers = process.arm.quantifiers.iter();
            Party {
                name: process.name.clone(),
                indices: quantifiers
                    .map(|quantifier| quantifier.pattern.names.len())
                    .sum(),
            }
        };
        Company {
            number,
            processes: processes.iter().map(party).collect(),
            current: 0,
            links: Vec::new(),
        }
    }

    fn position(&self, name: &Ident) -> Option<usize> {
        self.processes
            .iter()
            .position(|party| word(&party.name) == word(name))
    }

    /// Whether the current process has an input or an output.
    pub fn current_uses_ports(&self) -> bool {
        self.links.iter().any(|link| {
            link.sender == self.current && !link.outputs.is_empty()
                || link.receiver == self.current && !link.inputs.is_empty()
        })
    }

    /// How the process at the other end, `peer`, is written in an input or output of this port.
    fn spelling(&self, link: &Link, is_output: bool) -> String {
        let peer = &self.processes[if is_output {
            link.receiver
        } else {
            link.sender
        }];
        let index = match (peer.indices, is_output) {
            (0, _) => "",
            (_, true) => "[i]",
            (_, false) => "[*]",
        };
        let sign = if is_output { '!' } else { '?' };
        format!(
            "{}{index}{sign}{}(...)",
            peer.name,
            link.name.as_deref().unwrap_or_default()
        )
    }
}

impl Resolver {
    /// Whether a process of this name starts together with the current one.
    pub fn is_process(&self, name: &Ident) -> bool {
        let mut companies = self.companies.iter();
        companies.any(|company| company.position(name).is_some())
    }

    /// `B!(x)` as an output, if `B` is a process and no macro.
    pub fn as_output(&mut self, expr: &ast::Expr) -> Option<ast::Port> {
        let ExprKind::Macro(call) = &expr.kind else {
            return None;
        };
        let peer: Ident = syn::parse2(call.path.clone()).ok()?;
        self.companies
            .iter()
            .find(|company| company.position(&peer).is_some())?;
        if self.may_be_macro(&peer) {
            return None;
        }
        let args = call
            .args
            .as_ref()?
            .iter()
            .map(|arg| (*arg.value.expr).clone());
        Some(ast::Port {
            peer,
            members: Members::Unsaid,
            is_output: true,
            name: None,
            args: args.collect(),
        })
    }

    /// An input or an output, as a statement or as a guard.
    pub fn port(&mut self, written: &ast::Port, is_guard: bool) -> Option<PortUse> {
        let peer = &written.peer;
        let Some(depth) = self
            .companies
            .iter()
            .rposition(|company| company.position(peer).is_some())
        else {
            return self.unknown_peer(peer);
        };
        if let [
            ast::Expr {
                kind: ExprKind::Name(name),
                ..
            },
        ] = &written.args[..]
            && written.name.is_none()
            && self.find(&word(name)).is_none()
            && self.is_unknown_outside(name)
        {
            let message =
                format!("`{name}` is no variable; for a port with no fields write `{name}()`");
            return self.refuse(name.span(), message);
        }
        let members = self.members(written, depth);
        let args: Vec<Expr> = if !written.is_output {
            written
                .args
                .iter()
                .map(|arg| self.destination(arg))
                .collect()
        } else if is_guard {
            // The message is made in the action that picks the guard.
            self.in_action(|this| this.in_one_statement(|this| this.exprs(&written.args)))
        } else {
            self.exprs(&written.args)
        };
        let mention = Mention {
            span: peer.span(),
            line: peer.span().start().line,
            fields: args.iter().map(Expr::known_type).collect(),
        };
        let link = self.link(written, depth);
        link.has_output_guard |= is_guard && written.is_output;
        if written.is_output {
            link.outputs.push(mention);
        } else {
            link.inputs.push(mention);
        }
        Some(PortUse {
            port: link.port.clone(),
            span: peer.span(),
            is_output: written.is_output,
            members,
            args,
        })
    }

    fn unknown_peer<T>(&mut self, peer: &Ident) -> Option<T> {
        let Some(company) = self.companies.last() else {
            let message = "a port joins two processes, so this must stand in the body of one; move \
                it there, or use a channel: `chan c(int);`";
            return self.refuse(peer.span(), message);
        };
        let names = company.processes.iter().map(|party| party.name.to_string());
        let names = Vec::from_iter(names).join(", ");
        let message =
            format!("no process `{peer}` starts together with this one; name one of: {names}");
        self.refuse(peer.span(), message)
    }

    /// The indices of the member that is meant, or `None` for any.
    fn members(&mut self, written: &ast::Port, depth: usize) -> Option<Vec<Expr>> {
        let company = &self.companies[depth];
        let peer = &written.peer;
        let expected = company.processes[company.position(peer)?].indices;
        let Members::At(indices) = &written.members else {
            return None;
        };
        if expected == 0 {
            self.error(
                peer.span(),
                format!("`{peer}` is a single process; leave out the index"),
            );
        } else if indices.len() != expected {
            let given = indices.len();
            let message = format!(
                "a member of `{peer}` has {expected} index(es), not {given}; give one for each \
                 quantifier, or write `{peer}[*]` for any member"
            );
            self.error(peer.span(), message);
        }
        Some(indices.iter().map(|index| self.retested(index)).collect())
    }

    fn link(&mut self, written: &ast::Port, depth: usize) -> &mut Link {
        let number = self.next_number();
        let company = &mut self.companies[depth];
        let mut sender = company.current;
        let mut receiver = company
            .position(&written.peer)
            .expect("it is of this company");
        if !written.is_output {
            std::mem::swap(&mut sender, &mut receiver);
        }
        let is_same = |link: &Link| {
            link.sender == sender && link.receiver == receiver && link.name == written.name
        };
        let position = company
            .links
            .iter()
            .position(is_same)
            .unwrap_or(company.links.len());
        if position == company.links.len() {
            let from = &company.processes[sender].name;
            let to = &company.processes[receiver].name;
            let name = written.name.clone();
            let port = Rc::new(Port {
                number,
                company: company.number,
                name: format!(
                    "{} from {from} to {to}",
                    name.as_deref().unwrap_or("message")
                ),
                info: OnceCell::new(),
            });
            company.links.push(Link {
                sender,
                receiver,
                name,
                port,
                outputs: Vec::new(),
                inputs: Vec::new(),
                has_output_guard: false,
            });
        }
        &mut company.links[position]
    }

    /// The ports of the processes that have just been resolved.
    pub fn close_company(&mut self) -> Vec<Rc<Port>> {
        let company = self.companies.pop().expect("the company was pushed");
        for link in &company.links {
            if link.inputs.is_empty() || link.outputs.is_empty() {
                self.report_no_opposite(&company, link);
            }
            let info = PortInfo {
                fields: self.port_fields(&company, link),
                has_output_guard: link.has_output_guard,
            };
            link.port.info.get_or_init(|| info);
        }
        company.links.into_iter().map(|link| link.port).collect()
    }

    fn report_no_opposite(&mut self, company: &Company, link: &Link) {
        let is_output = link.inputs.is_empty();
        let (own, peer) = if is_output {
            (link.sender, link.receiver)
        } else {
            (link.receiver, link.sender)
        };
        let written = company.spelling(link, is_output);
        let opposite = company.spelling(link, !is_output);
        let peer_name = &company.processes[peer].name;
        let mentions = if is_output {
            &link.outputs
        } else {
            &link.inputs
        };
        // A port of the peer's towards us that has no opposite either is likely to be the one
        // meant.
        let stray = company.links.iter().find_map(|other| {
            let sends = other.sender == peer && other.receiver == own && other.inputs.is_empty();
            let takes = other.sender == own && other.receiver == peer && other.outputs.is_empty();
            let mention = other.outputs.iter().chain(&other.inputs).next()?;
            (sends || takes).then(|| {
                format!(
                    "`{}` on line {}",
                    company.spelling(other, sends),
                    mention.line
                )
            })
        });
        let fix = match &stray {
            Some(stray) if own != peer => format!("it has {stray}, so correct one of the two"),
            _ => "add that, or correct this".to_owned(),
        };
        for mention in mentions {
            self.error(
                mention.span,
                format!("this would wait for ever: `{peer_name}` has no `{opposite}`; {fix}"),
            );
        }
        if stray.is_none() {
            let own = &company.processes[own].name;
            let line = mentions[0].line;
            let message = format!(
                "`{peer_name}` never answers `{written}`, which `{own}` has on line {line}; add \
                 `{opposite}` to its body"
            );
            self.error(peer_name.span(), message);
        }
    }

    /// The types of a port's fields. Those of the inputs decide, since an output converts its
    /// values.
    fn port_fields(&mut self, company: &Company, link: &Link) -> Vec<Type> {
        let mentions: Vec<&Mention> = link.inputs.iter().chain(&link.outputs).collect();
        let first = mentions[0];
        let port = company.spelling(link, true);
        for other in &mentions {
            let (count, expected) = (other.fields.len(), first.fields.len());
            if count != expected {
                self.report_both_ends(
                    [other, first],
                    [count, expected].map(|count| format!("{count} field(s)")),
                    &port,
                );
            }
        }
        let mut types = Vec::new();
        for position in 0..first.fields.len() {
            let mut known = Vec::new();
            for (at, mention) in mentions.iter().enumerate() {
                if let Some(Some(ty)) = mention.fields.get(position) {
                    known.push((*mention, ty, at >= link.inputs.len()));
                }
            }
            // An `int` may be sent as a `double`, and taken into one.
            let sends_double = known
                .iter()
                .any(|&(_, ty, is_output)| is_output && matches!(ty, Type::Double));
            let takes_int = known
                .iter()
                .find(|&&(_, ty, is_output)| !is_output && matches!(ty, Type::Int));
            let Some(&(deciding, ty, _)) = takes_int.or(known.first()) else {
                types.push(Type::Inferred);
                continue;
            };
            for &(other, other_ty, is_output) in &known {
                let are_numbers = ty.is_number() && other_ty.is_number();
                let loses_fraction =
                    takes_int.is_some() && is_output && matches!(other_ty, Type::Double);
                if loses_fraction || !are_numbers && ty.differs_from(other_ty) {
                    let describe =
                        |ty: &Type| format!("{} as field {}", ty.described(), position + 1);
                    self.report_both_ends(
                        [other, deciding],
                        [describe(other_ty), describe(ty)],
                        &port,
                    );
                }
            }
            types.push(match ty {
                _ if sends_double => Type::Double,
                Type::Channel(fields) => Type::Handle(fields.clone()),
                _ => ty.clone(),
            });
        }
        types
    }

    /// Reports two uses of a port, which `have` different things.
    fn report_both_ends(&mut self, ends: [&Mention; 2], have: [String; 2], port: &str) {
        for (here, there) in [(0, 1), (1, 0)] {
            let message = format!(
                "this use of `{port}` has {}, but that on line {} has {}; make them agree",
                have[here], ends[there].line, have[there]
            );
            self.error(ends[here].span, message);
        }
    }
}
