//! How these notations are known. A listing whose processes have ranges is in none of them, unless
//! it has a word that only they have.

use super::heads::{Caption, caption};
use crate::dialects::signs::Signs;
use crate::syntax::lex::{Kind, Token};
use crate::syntax::parse::extras::borrowed::objects::lock_type;
use crate::text::sections::section_in;
use crate::text::spelling::is_near;
use crate::text::vocabulary;

const HEADS: &[&str] = &["process", "proceso", "thread"];

/// The words of a listing that is written after C.
const OF_C: &[&str] = &[
    "semaphore",
    "sem_t",
    "binary_semaphore",
    "typedef",
    "pthread_mutex_t",
];

/// Each line that stands in no braces.
fn outer_lines(signs: &Signs) -> Vec<&[Token]> {
    let mut depth = 0;
    let mut lines = Vec::from_iter(signs.tokens.chunk_by(|_, next| !next.starts_line));
    lines.retain(|line| {
        let is_outer = depth <= 0;
        depth += line
            .iter()
            .map(|token| i32::from(token.is("{")) - i32::from(token.is("}")))
            .sum::<i32>();
        is_outer
    });
    lines
}

/// The lines that a word such as `process` starts, with a name after it.
fn named_heads(signs: &Signs) -> Vec<&[Token]> {
    let is_head = |line: &&[Token]| {
        let rest = &line[usize::from(line[0].key == "daemon")..];
        let [word, name, ..] = rest else {
            return false;
        };
        let is_misspelt = word.key.len() < 8 && is_near(&word.key, "process");
        match name.kind {
            Kind::Word => word.is_word(HEADS) || is_misspelt,
            Kind::Int(_) => word.is_word(HEADS),
            _ => false,
        }
    };
    signs
        .tokens
        .split_inclusive(|token| token.is_any(&["}", ";"]))
        .flat_map(|part| part.chunk_by(|_, next| !next.starts_line))
        .filter(is_head)
        .collect()
}

/// Whether it says what runs together, as Andrews' notation does.
fn starts_processes(signs: &Signs) -> bool {
    let forks = signs.tokens.windows(2).any(|pair| {
        pair[0].key == "fork"
            && (pair[1].kind == Kind::Word && !pair[1].starts_line || pair[1].is("{"))
    });
    !named_heads(signs).is_empty() || signs.has(&["co", "cobegin"]) || forks
}

/// Whether braces hold a block.
fn has_braces(signs: &Signs) -> bool {
    signs
        .tokens
        .windows(3)
        .any(|part| part[1].is("{") && (part[0].is(")") || part[2].starts_line))
}

fn has_ranges(signs: &Signs) -> bool {
    let is_range =
        |token: &Token| token.is_any(&["[", "[]", "..", "..."]) || token.is_word(&["to"]);
    named_heads(signs)
        .iter()
        .any(|line| line.iter().take_while(|token| !token.is("{")).any(is_range))
}

/// The name that a line defines a function of, if it seems to.
fn defined(line: &[Token]) -> Option<&Token> {
    let words = line
        .iter()
        .take_while(|token| token.kind == Kind::Word || token.is("*"))
        .count();
    let name = line[..words]
        .last()
        .filter(|name| name.kind == Kind::Word)?;
    let has_keyword = line[0].is_word(&["void", "def", "function", "procedure"]);
    let is_head = match &line[words..] {
        [open, ..] if open.is("{") => true,
        [open, rest @ ..] if open.is("(") => {
            has_keyword
                || rest.iter().any(|token| token.is("{"))
                || rest.last().is_some_and(|last| last.is_any(&[")", ":"]))
                    && rest.len() <= 4
                    && !vocabulary::TAKING.has(&name.key)
        }
        _ => has_keyword && words == 2,
    };
    let is_other = vocabulary::CONTROLLING.has(&line[0].key)
        || line[0].is_word(&[
            "monitor",
            "resource",
            "region",
            "atomic",
            "critical",
            "noncritical",
            "enum",
            "struct",
            "record",
            "assert",
            "invariant",
            "write",
            "print",
        ]);
    (is_head && !is_other).then_some(name)
}

/// Whether some function is named only where it is defined. `P` may be a process beside `P(s)`.
fn has_uncalled_function(signs: &Signs) -> bool {
    let lines = outer_lines(signs);
    let has_monitor = signs.has(&["monitor"]);
    let mut names = lines
        .iter()
        .filter(|line| !has_monitor || line[0].indent == 0)
        .filter_map(|line| defined(line))
        .take(200);
    names.any(|name| {
        name.is_word(&["p", "main"])
            || signs
                .tokens
                .iter()
                .filter(|token| token.key == name.key)
                .count()
                == 1
    })
}

/// Whether the statements at its top can only be meant for several processes.
fn has_loose_code(signs: &Signs) -> bool {
    let is_telling = |line: &&[Token]| {
        let text = Vec::from_iter(line.iter().map(|token| token.key.as_str())).join(" ");
        let is_head = |text: &str| matches!(caption(text), Caption::Thread(_) | Caption::Role(_));
        let is_true = |token: &Token| token.key == "true" || token.kind == Kind::Int(1);
        let is_filler = |token: &Token| token.is("{") || token.key == "forever";
        let is_endless = match line[0].key.as_str() {
            "do" | "repeat" | "loop" => line[1..].iter().all(is_filler),
            "while" => line[1..].iter().take(2).any(is_true),
            _ => false,
        };
        let is_label = matches!(line, [_, colon, ..] if colon.is(":")) && is_head(&line[0].key);
        let waits = line.windows(2).any(|pair| {
            pair[1].is("(")
                && (vocabulary::ACQUIRING.has(&pair[0].key)
                    || vocabulary::TAKING.has(&pair[0].key.replace('_', "")))
        });
        let mut comments = line[0].comments.iter().filter(|comment| comment.is_alone);
        is_endless && !signs.has(&["od"])
            || is_label
            || line[0].follows_border
            || section_in(&text).is_some()
            || waits && !signs.has(&["assert", "sem"])
            || line.len() < 4 && !line[line.len() - 1].is_any(&[";", ")"]) && is_head(&text)
            || comments.any(|comment| is_head(&comment.text) || section_in(&comment.text).is_some())
    };
    let has_monitor = signs.has(&["monitor"]);
    outer_lines(signs)
        .iter()
        .filter(|line| !has_monitor || line[0].indent == 0)
        .any(is_telling)
}

/// Whether `cobegin` stands round definitions, and not round statements.
fn wraps_definitions(signs: &Signs) -> bool {
    let start = signs.tokens.iter().position(|token| token.key == "cobegin");
    start.is_some_and(|start| {
        let rest = &signs.tokens[start + 1..];
        let rest = &rest[rest
            .iter()
            .take_while(|token| token.is_any(&[":", "{", ";"]))
            .count()..];
        let open = rest
            .iter()
            .take(12)
            .position(|token| token.is_any(&["{", ";", "=", ":="]));
        let is_label = rest.get(1).is_some_and(|next| next.is(":"));
        rest[0].is_word(HEADS)
            || rest[0].is_word(&["procedure", "void"])
            || is_label
            || open.is_some_and(|open| rest[open].is("{") && defined(&rest[..=open]).is_some())
    })
}

/// Whether it has what no other notation reads.
fn has_own_words(signs: &Signs) -> bool {
    let is_unnamed = |pair: &[Token]| {
        pair[0].key == "thread"
            && pair[0].starts_line
            && (pair[1].starts_line || pair[1].is_any(&["{", ":"]))
    };
    signs.has(&[
        "parbegin",
        "cwait",
        "interfacemodule",
        "initialization_code",
    ]) || signs.has_pair(&["wakeup"], "(") && signs.has_pair(&["sleep"], "(")
        || wraps_definitions(signs)
        || signs.tokens.windows(2).any(is_unnamed)
}

pub fn is_c_like(signs: &Signs) -> bool {
    if signs.has_pascal_blocks || signs.has(&["endwhile", "sezione"]) {
        return false;
    }
    let is_after_c = signs.has(OF_C)
        || signs.tokens.windows(2).any(|pair| {
            pair[0].starts_line && lock_type(&pair[0].key).is_some() && pair[1].kind == Kind::Word
        });
    let has_parentheses = named_heads(signs)
        .iter()
        .any(|line| line.get(2).is_some_and(|next| next.is("(")));
    let has_main = signs.has_pair(&["main"], "(") && named_heads(signs).is_empty();
    let has_objects = signs.has(&["monitor"])
        && signs.has(&["void"])
        && signs
            .tokens
            .windows(2)
            .any(|pair| pair[0].is(".") && pair[1].key == "wait");
    let is_template = matches!(named_heads(signs)[..], [[_, name, ..]]
        if name.is_word(&["pi", "p_i"]))
        && !has_ranges(signs);
    has_own_words(signs)
        || is_template
        || !starts_processes(signs)
            && (has_objects
                || has_uncalled_function(signs)
                    && signs
                        .tokens
                        .iter()
                        .any(|token| token.is_any(&["(", "=", ":=", "++"]))
                || has_loose_code(signs))
        || !has_ranges(signs)
            && !signs.has(&["co"])
            && (has_main || is_after_c && (has_parentheses || named_heads(signs).is_empty()))
}

pub fn is_pascal_like(signs: &Signs) -> bool {
    let never_ends = signs.has(&["forever", "until", "true"]);
    signs.has_pascal_blocks
        && (has_own_words(signs)
            || !starts_processes(signs)
                && never_ends
                && (has_loose_code(signs) || has_uncalled_function(signs))
                && !signs.has(&["program"]))
}

pub fn is_little_book(signs: &Signs) -> bool {
    let is_made = |part: &[Token]| {
        part[0].is_any(&["=", "["])
            && part[1].is_word(&["semaphore", "lightswitch"])
            && part[2].is("(")
    };
    let mut comments = signs.tokens.iter().flat_map(|token| &token.comments);
    let has_threads = comments.any(|comment| {
        comment.is_directive && matches!(caption(&comment.text), Caption::Thread(_))
    });
    !has_braces(signs)
        && !signs.has_pascal_blocks
        && !starts_processes(signs)
        && (signs.tokens.windows(3).any(is_made)
            || has_threads
            || signs.has(&["def"]) && is_c_like(signs))
}

pub fn is_ben_ari(signs: &Signs) -> bool {
    let is_labelled = signs.tokens.iter().any(|token| {
        token
            .label
            .as_ref()
            .is_some_and(|label| label.starts_with(char::is_alphabetic))
    });
    let loops = signs
        .tokens
        .windows(2)
        .any(|pair| pair[0].key == "loop" && pair[1].key == "forever");

    !signs.has_pascal_blocks
        && !has_braces(signs)
        && !signs.has(&["endwhile", "sezione"])
        && (is_labelled || (signs.has_arrows || loops) && !starts_processes(signs))
}
