//! What is refused by name, before a listing is read.

use crate::message::Code;
use crate::syntax::lex::Token;
use crate::syntax::parse::Parser;
use crate::text::vocabulary;

/// What BACI has built in and a check cannot follow, with what to do instead.
const BUILT_IN: &[(&[&str], &str)] = &[
    (
        &["cin", "read", "readln", "eoln"],
        "a check has no input; give the variable a value, or one of several with `random(n)`",
    ),
    (
        &["suspend", "revive"],
        "let the process wait on a semaphore of its own",
    ),
    (
        &["which_proc"],
        "give each process its number as a parameter",
    ),
    (
        &["create", "makevisible", "moveby", "moveto", "changecolor"],
        "a check has no graphics; remove it",
    ),
    (
        &[
            "postnote",
            "removenote",
            "readnote",
            "removenoteeq",
            "readnoteeq",
        ],
        "that is Linda's; use a monitor or semaphores",
    ),
    (
        &[
            "stringcopy",
            "stringconcat",
            "stringcompare",
            "stringlength",
            "sscanf",
            "sprintf",
        ],
        "use numbers, or print the text directly",
    ),
];

/// The words of Pascal-FC that start what is not read.
const OF_PASCAL_FC: &[&str] = &[
    "channel", "entry", "accept", "select", "resource", "guarded",
];

/// Why the construct at the start of these tokens is refused, if it is.
fn refusal(parser: &Parser<'_>, token: &Token, next: &Token) -> Option<String> {
    let word = parser.cursor.written(token);
    if parser.overview.routines.contains(token.key.as_str()) {
        return None;
    }
    let is_called = next.is("(")
        || token.key == "cin"
        || next.is(";") && token.is_word(&["readln", "suspend", "which_proc"]);
    let starts_part = !next.key.is_empty() && !next.is_word(&["then", "do", "and", "or", "end"]);
    let fix = match BUILT_IN.iter().find(|(words, _)| token.is_word(words)) {
        Some((_, fix)) if is_called => fix,
        _ if token.is_word(&["extern", "external"]) && starts_part => {
            "put the whole program in one file"
        }
        _ if token.key == "process" && next.key == "type" => {
            return Some(
                "`process type` is not read; give the process a parameter, and start it with a \
                 `for` inside the `cobegin`"
                    .to_owned(),
            );
        }
        _ if parser.notation.syntax.has_begin_and_end
            && token.is_word(OF_PASCAL_FC)
            && starts_part =>
        {
            "use a monitor or semaphores"
        }
        _ => return None,
    };
    Some(format!("`{word}` is not read; {fix}"))
}

/// Reports what no dialect or not this one takes, and then gives up.
pub fn refuse_unread(parser: &mut Parser<'_>) {
    let known = parser.log.errors.len();
    let mut head: Option<&Token> = None;
    for pair in parser.cursor.tokens.windows(2) {
        let [token, next] = [&pair[0], &pair[1]];
        if token.is_word(&["process", "thread"])
            && !next.key.is_empty()
            && !parser.notation.is_compiled
        {
            let is_beside = |head: &Token| head.at.line == token.at.line && head.starts_line;
            if head.replace(token).is_some_and(is_beside)
                && !token.follows_border
                && parser.cursor.text[..token.bytes.start].ends_with(['\t', ' '])
            {
                let text = "two processes stand side by side here; put one below the other, \
                            without line numbers";
                parser.log.error(Code::NotRead, token.at, text);
            }
        } else if token.is_any(&["}", ">"]) || token.key.starts_with("end") {
            head = None;
        }
        if token.key == "new" && vocabulary::JAVA_SYNCHRONISERS.has(&next.key) {
            let text = format!(
                "`{}` is not read; build it from semaphores, or a lock and conditions",
                parser.cursor.written(next)
            );
            parser.log.error(Code::NotRead, next.at, text);
        }
        if !parser.notation.is_compiled {
            continue;
        }
        if let Some(text) = refusal(parser, token, next) {
            parser.log.error(Code::NotRead, token.at, text);
        }
        for comment in token.comments.iter().filter(|comment| comment.is_directive) {
            let text = "a line with `#`, such as an `#include`, is not read; put the whole program \
                        in one file, with `const` for its constants";
            parser.log.error(Code::NotRead, comment.at, text);
        }
    }
    if parser.log.errors.len() > known {
        parser.cursor.give_up();
    }
}
