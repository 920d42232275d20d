//! Gives each head without a range its members: as many as `--count` says, or as its signs show.

use crate::message::{At, Code, list};
use crate::options::Members;
use crate::program::Head;
use crate::resolve::Resolver;
use crate::syntax::ast::{
    self, Count, Domain, Expr, ExprKind, Name, Operator, Process, Quantifier, Sign, StmtKind,
};
use crate::syntax::parse::control::looping;
use crate::syntax::parse::extras::lower::implied;
use crate::text::spelling::most_alike;

/// The most heads that one message names.
const MOST_NAMED: usize = 8;

pub fn with_counts(resolver: &mut Resolver<'_>, mut block: ast::Block) -> ast::Block {
    let mut names = Vec::new();
    let mut singles = Vec::new();
    for stmt in &mut block {
        let StmtKind::Process(process) = &mut stmt.kind else {
            continue;
        };
        names.push(process.name.clone());
        let given = resolver.options.counts.get(&process.name.key).copied();
        if !process.arm.quantifiers.is_empty() {
            if given.is_some() {
                let text = format!(
                    "`{}` has a range of its own, so `--count` is not for it; change that range, \
                     or set its constant with `-D`",
                    process.name.text
                );
                resolver
                    .log
                    .error(Code::UnknownFlagName, process.name.at, text);
            }
            continue;
        }
        if let (Some(count), None) = (&process.count, given) {
            match reason(&process.name.text, count) {
                Some(text) => {
                    resolver
                        .log
                        .assume(process.name.at.line, text, offer(&process.name, count))
                }
                None if count.sign != Sign::Stated => singles.push(process.name.clone()),
                None => {}
            }
            resolver.program.heads.push(Head {
                name: process.name.clone(),
                sign: count.sign,
            });
        }
        resolver.census.has_capacity |= process
            .count
            .as_ref()
            .is_some_and(|count| count.shares_section);
        add_members(process, given);
    }
    if let [first, ..] = &singles[..] {
        let each = if singles.len() == 1 { "" } else { " each of" };
        let text = format!("There is one{each} {}.", quoted(&singles));
        resolver
            .log
            .assume(first.at.line, text, format!("--count {}=2", first.text));
    }
    check_names(resolver, &names);
    block
}

fn quoted(names: &[Name]) -> String {
    let mut all = Vec::from_iter(
        names
            .iter()
            .take(MOST_NAMED)
            .map(|name| format!("`{}`", name.text)),
    );
    all.extend((names.len() > MOST_NAMED).then(|| "more".to_owned()));
    list(&all)
}

/// The number of members, if it is in figures.
fn figure(count: &Count) -> Option<i64> {
    match count.members.as_ref()? {
        Domain::Count(size) => size.figure(),
        _ => None,
    }
}

/// Why a head stands for several processes, if it does and the text has not said so.
fn reason(name: &str, count: &Count) -> Option<String> {
    let subject = &count.subject;
    let so_many = match (figure(count), count.constant()) {
        (Some(size), _) => size.to_string(),
        (None, Some(constant)) => format!("`{}`", constant.text),
        (None, None) => "that many".to_owned(),
    };
    let why = match count.sign {
        Sign::None | Sign::Single | Sign::Stated => return None,
        Sign::Array => {
            return Some(format!(
                "There is one `{name}` for each element of `{subject}`."
            ));
        }
        Sign::Capacity => {
            return Some(format!(
                "There is one more of `{name}` than `{subject}` has places."
            ));
        }
        Sign::Pair => "each knows the index of the other".to_owned(),
        Sign::Gate => "a gate opens at that number".to_owned(),
        Sign::Named => "its head names several".to_owned(),
        Sign::Counter => format!("they count themselves in `{subject}`"),
        Sign::OwnLock => format!("no other process takes `{subject}`"),
        Sign::Visit => "each comes once, and a server loops".to_owned(),
        Sign::Alone => "there is no other process".to_owned(),
    };
    Some(format!("There are {so_many} of `{name}`, since {why}."))
}

/// The flag that would change a head's count.
fn offer(name: &Name, count: &Count) -> String {
    match (count.sign, count.constant()) {
        (Sign::Array | Sign::Gate, Some(constant)) => format!("-D {}=4", constant.text),
        (Sign::Array | Sign::Gate | Sign::Pair, _) => {
            "a head with a range, as `process Name[i: 0..2]`".to_owned()
        }
        _ => format!(
            "--count {}={}",
            name.text,
            figure(count).map_or(3, |size| size + 1)
        ),
    }
}

fn add_members(process: &mut Process, given: Option<Members>) {
    let at = process.name.at;
    let count = process.count.take().map_or(Count::OPEN, |count| *count);
    let figure = |number: u16| Expr::new(at, ExprKind::Int(number.into()));
    let size = match given {
        Some(Members::Server) => {
            let round = std::mem::take(&mut process.arm.body);
            process.arm.body = vec![implied(
                at,
                &process.name.text,
                looping(None, round, Vec::new()),
            )];
            None
        }
        // `Reading` has then set the constant.
        Some(Members::Exactly(size)) => count.constant().is_none().then_some(size),
        None => None,
    };
    let domain = match (size, count.members) {
        (Some(1), _) | (None, None) if count.index.is_none() => return,
        (Some(size), Some(Domain::Steps { first, .. })) => {
            let last = Expr::binary(Operator::Add, first.clone(), figure(size - 1));
            Domain::Steps {
                first,
                last,
                by: None,
            }
        }
        (None, Some(members)) => members,
        (size, _) => Domain::Count(figure(size.unwrap_or(1))),
    };
    // No text can name this one.
    let unnamed = Name {
        text: "member".to_owned(),
        key: " member".to_owned(),
        at,
    };
    let name = count.index.unwrap_or(unnamed);
    process.arm.quantifiers.push(Quantifier {
        name,
        domain,
        such_that: None,
    });
}

/// Reports each `--count` that names no head.
fn check_names(resolver: &mut Resolver<'_>, names: &[Name]) {
    let options = resolver.options;
    let is_unknown =
        |key: &&String| !options.is_one_of_many && names.iter().all(|name| name.key != **key);
    for key in options.counts.keys().filter(is_unknown) {
        let fix = match most_alike(key, names.iter().take(500).map(|name| name.text.as_str())) {
            Some(meant) => format!("did you mean `{meant}`?"),
            None if names.is_empty() => "leave it out".to_owned(),
            None => format!("it has {}", quoted(names)),
        };
        let text = format!("`--count {key}` names no process of this listing; {fix}");
        resolver
            .log
            .error(Code::UnknownFlagName, At::default(), text);
    }
}
