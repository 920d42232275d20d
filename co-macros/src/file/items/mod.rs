//! The items of a file that say what its values are made of: types, imports, `impl`s and modules.
//!
//! The file need not be Rust, since a listing is not, so this reads words and signs and no syntax
//! tree. `makeup` works out what the types can hold, `variables` what each `Shared` is called,
//! and `moves` where one may be moved.

mod makeup;
mod moves;
#[cfg(test)]
mod tests;
mod variables;

use std::ops::RangeInclusive;

use crate::text::is_word_char;
pub use makeup::Makeup;
use moves::Moves;
pub use variables::Variable;

/// The functions of `Arc` whose answers depend on its other clones.
const COUNTING: &[&str] = &[
    "downgrade",
    "strong_count",
    "try_unwrap",
    "into_inner",
    "get_mut",
    "make_mut",
];

/// A word, `::`, `->` or any other single sign. Lifetimes are left out.
#[derive(Clone, Copy)]
struct Token<'a> {
    text: &'a str,
    line: usize,
    column: usize,
}

/// A struct, an enum or an alias.
struct Definition {
    name: String,
    parameters: Vec<String>,
    /// Those of a tuple struct go by their numbers, and the parts of an enum have no name.
    fields: Vec<Field>,
    is_alias: bool,
}

struct Field {
    name: String,
    ty: Vec<String>,
}

/// Where a field keeps shared variables.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum SharedField {
    /// It is one.
    Itself,
    /// Its elements are.
    Elements,
}

#[derive(Default)]
pub struct Items {
    definitions: Vec<Definition>,
    /// Each imported name with its path. A `*` is a name like any other.
    imports: Vec<(String, String)>,
    /// The type that each `impl` is for, with its lines.
    impls: Vec<(String, RangeInclusive<usize>)>,
    /// The lines of each module that has its text in this file.
    modules: Vec<RangeInclusive<usize>>,
    /// The modules that have files of their own.
    pub other_files: Vec<String>,
    pub moves: Moves,
    pub makeups: Vec<Makeup>,
    pub variables: Vec<Variable>,
    /// Whether the file gives `Shared` a trait of its own.
    pub extends_shared: bool,
    /// Whether it has a word with which code looks at an address.
    pub compares_addresses: bool,
    /// Whether it has one with which code asks how many clones an `Arc` has.
    pub counts_clones: bool,
    /// Whether it names a `Cell` or a `RefCell`.
    pub has_cells: bool,
    /// Each function's name and line.
    functions: Vec<(String, usize)>,
}

fn tokens(code: &str) -> Vec<Token<'_>> {
    let mut tokens = Vec::new();
    for (line, text) in (1..).zip(code.split('\n')) {
        let mut rest = text.trim_start();
        while let Some(first) = rest.chars().next() {
            let word = |from: usize| {
                let length = rest[from..].find(|c| !is_word_char(c));
                length.map_or(rest.len(), |length| from + length)
            };
            let length = match first {
                _ if is_word_char(first) => word(0),
                '\'' => word(1),
                _ if rest.starts_with("::") || rest.starts_with("->") => 2,
                _ => first.len_utf8(),
            };
            if first != '\'' {
                tokens.push(Token {
                    text: &rest[..length],
                    line,
                    column: text[..text.len() - rest.len()].chars().count() + 1,
                });
            }
            rest = rest[length..].trim_start();
        }
    }
    tokens
}

fn is_word(text: &str) -> bool {
    text.starts_with(is_word_char)
}

/// How a sign changes the depth of brackets, of which `<` is one in a type.
fn nesting(text: &str, in_type: bool) -> i32 {
    match text {
        "(" | "[" | "{" => 1,
        ")" | "]" | "}" => -1,
        "<" if in_type => 1,
        ">" if in_type => -1,
        _ => 0,
    }
}

/// The tokens inside the bracket that `tokens` start with, and those after it.
fn bracketed<'t, 'a>(tokens: &'t [Token<'a>]) -> (&'t [Token<'a>], &'t [Token<'a>]) {
    let in_type = tokens[0].text == "<";
    let mut depth = 0;
    let end = tokens.iter().position(|token| {
        depth += nesting(token.text, in_type);
        depth == 0
    });
    match end {
        Some(end) => (&tokens[1..end], &tokens[end + 1..]),
        None => (&tokens[1..], &[]),
    }
}

/// The parts of a list of fields, parameters or imports.
fn listed<'t, 'a>(tokens: &'t [Token<'a>]) -> impl Iterator<Item = &'t [Token<'a>]> {
    let mut depth = 0;
    let parts = tokens.split(move |token| {
        depth += nesting(token.text, true);
        depth == 0 && token.text == ","
    });
    parts.map(without_prefixes).filter(|part| !part.is_empty())
}

/// A field without its attributes and its `pub`.
fn without_prefixes<'t, 'a>(tokens: &'t [Token<'a>]) -> &'t [Token<'a>] {
    let text = |at: usize| tokens.get(at).map_or("", |token| token.text);
    match (text(0), text(1), text(2)) {
        ("#", "[", _) | ("pub", "(", "crate" | "super" | "self" | "in") => {
            without_prefixes(bracketed(&tokens[1..]).1)
        }
        ("pub", ..) => &tokens[1..],
        _ => tokens,
    }
}

fn texts(tokens: &[Token<'_>]) -> Vec<String> {
    tokens.iter().map(|token| token.text.to_owned()).collect()
}

/// The fields in the bracket that `tokens` start with.
fn fields(tokens: &[Token<'_>]) -> Vec<Field> {
    let field = |(number, field): (usize, &[Token<'_>])| match field {
        [name, colon, ty @ ..] if colon.text == ":" => Field {
            name: name.text.to_owned(),
            ty: texts(ty),
        },
        ty => Field {
            name: number.to_string(),
            ty: texts(ty),
        },
    };
    listed(bracketed(tokens).0).enumerate().map(field).collect()
}

/// The tokens from the first of these signs on.
fn from_sign<'t, 'a>(tokens: &'t [Token<'a>], signs: &[&str]) -> Option<&'t [Token<'a>]> {
    let at = tokens
        .iter()
        .position(|token| signs.contains(&token.text))?;
    Some(&tokens[at..])
}

/// What follows `struct`, `enum` or `type`.
fn definition(keyword: &str, tokens: &[Token<'_>]) -> Option<Definition> {
    let (name, mut rest) = tokens
        .split_first()
        .filter(|(name, _)| is_word(name.text))?;
    let mut parameters = Vec::new();
    if rest.first()?.text == "<" {
        let list;
        (list, rest) = bracketed(rest);
        let name = |parameter: &[Token<'_>]| {
            let words = parameter.iter().find(|token| token.text != "const");
            words.map(|token| token.text.to_owned())
        };
        parameters = listed(list).filter_map(name).collect();
    }
    let has_bounds = rest.first()?.text == "where";
    let body = from_sign(
        rest,
        if has_bounds {
            &["{", ";"]
        } else {
            &["{", "(", "=", ";"]
        },
    )?;
    let fields = match (keyword, body[0].text) {
        ("struct", ";") => Vec::new(),
        ("struct", "{" | "(") => fields(body),
        ("enum", "{") => {
            let variants = listed(bracketed(body).0).map(|variant| &variant[1..]);
            let with_fields = variants.filter(|rest| rest.first().is_some_and(|t| t.text != "="));
            let unnamed = |field| Field {
                name: String::new(),
                ..field
            };
            with_fields.flat_map(fields).map(unnamed).collect()
        }
        ("type", "=") => {
            let mut depth = 0;
            let ty = body[1..]
                .split(|token| {
                    depth += nesting(token.text, false);
                    depth == 0 && token.text == ";"
                })
                .next()?;
            vec![Field {
                name: String::new(),
                ty: texts(ty),
            }]
        }
        _ => return None,
    };
    Some(Definition {
        name: name.text.to_owned(),
        parameters,
        fields,
        is_alias: keyword == "type",
    })
}

/// The type that an `impl` is for, from what follows that word, and its lines.
fn implementation(mut tokens: &[Token<'_>]) -> Option<(String, RangeInclusive<usize>)> {
    if tokens.first()?.text == "<" {
        tokens = bracketed(tokens).1;
    }
    let body = from_sign(tokens, &["{"])?;
    let head = &tokens[..tokens.len() - body.len()];
    let ty = from_sign(head, &["for"]).map_or(head, |rest| &rest[1..]);
    let is_in_path = |token: &&Token<'_>| token.text != "where" && !matches!(token.text, "<" | "(");
    let name = ty.iter().take_while(is_in_path).last()?;
    Some((name.text.to_owned(), lines(body)))
}

/// The lines of the bracket that `tokens` start with.
fn lines(tokens: &[Token<'_>]) -> RangeInclusive<usize> {
    let last = tokens.len() - bracketed(tokens).1.len() - 1;
    tokens[0].line..=tokens[last].line
}

impl Items {
    /// Reads code whose comments and literals are blanked out.
    pub fn of(code: &str) -> Items {
        let tokens = tokens(code);
        let mut items = Items {
            variables: variables::of(&tokens),
            moves: Moves::of(&tokens),
            ..Items::default()
        };
        for (at, token) in tokens.iter().enumerate() {
            let rest = &tokens[at + 1..];
            let before = tokens[..at].last().map_or(";", |token| token.text);
            let next = |ahead: usize| rest.get(ahead).map_or("", |token| token.text);
            match token.text {
                "struct" | "enum" | "type" => {
                    items.definitions.extend(definition(token.text, rest))
                }
                "impl" if [";", "{", "}", "]", "unsafe"].contains(&before) => {
                    items.impls.extend(implementation(rest));
                }
                "use" => items.import(
                    "",
                    rest.split(|token| token.text == ";")
                        .next()
                        .unwrap_or_default(),
                ),
                "mod" if next(1) == ";" => items.other_files.push(next(0).to_owned()),
                "mod" if next(1) == "{" && [";", "{", "}", "]", "pub", ")"].contains(&before) => {
                    items.modules.push(lines(&rest[1..]));
                }
                "ptr_eq" | "as_ptr" | "ptr" => items.compares_addresses = true,
                "Arc" if next(0) == "::" && COUNTING.contains(&next(1)) => {
                    items.counts_clones = true
                }
                "Cell" | "RefCell" | "OnceCell" => items.has_cells = true,
                "fn" => items.functions.push((next(0).to_owned(), token.line)),
                _ => {}
            }
        }
        items.extends_shared = items.impls.iter().any(|(name, _)| name == "Shared");
        items.makeups = items.find_makeups();
        items
    }

    /// Adds the imports of one branch of a `use`, whose path starts with `prefix`.
    fn import(&mut self, prefix: &str, tokens: &[Token<'_>]) {
        let end = tokens
            .iter()
            .position(|token| matches!(token.text, "{" | "as"));
        let (own, rest) = tokens.split_at(end.unwrap_or(tokens.len()));
        let path = format!("{prefix}{}", texts(own).concat());
        if rest.first().is_some_and(|token| token.text == "{") {
            return listed(bracketed(rest).0).for_each(|branch| self.import(&path, branch));
        }
        let path = path.trim_start_matches("::").trim_end_matches("::self");
        let name = match rest {
            [_, alias] => alias.text,
            _ => path.rsplit("::").next().unwrap_or_default(),
        };
        self.imports.push((name.to_owned(), path.to_owned()));
    }

    /// How many of the file's own modules stand around a line.
    pub fn depth_at(&self, line: usize) -> usize {
        self.modules
            .iter()
            .filter(|lines| lines.contains(&line))
            .count()
    }

    /// Where the field of this name keeps shared variables. If the text shows no `owner` that has
    /// it, every struct that has such a field must agree.
    pub fn shared_field(&self, name: &str, owner: Option<&str>) -> Option<SharedField> {
        let has_it = |owner: &&str| {
            let mut own = self.definitions.iter().filter(|own| own.name == *owner);
            own.any(|own| own.fields.iter().any(|field| field.name == name))
        };
        let owner = owner.filter(has_it);
        if owner.is_none() && name.starts_with(char::is_numeric) {
            return None;
        }
        self.field_of(owner, name)
    }

    pub fn has_function(&self, name: &str) -> bool {
        self.functions.iter().any(|(own, _)| own == name)
    }

    /// Whether the file gives the type a method of this name.
    pub fn has_method(&self, owner: &str, name: &str) -> bool {
        let mut lines = self.functions.iter().filter(|(own, _)| own == name);
        lines.any(|&(_, line)| self.implemented_at(line) == Some(owner))
    }

    /// Whether the field of the struct that is called `owner` on this line is a shared variable.
    pub fn holds_shared(&self, owner: &str, line: usize, name: &str) -> bool {
        let own = self.implemented_at(line).filter(|_| owner == "Self");
        self.field_of(Some(own.unwrap_or(owner)), name) == Some(SharedField::Itself)
    }

    /// The type that `Self` is on this line.
    pub fn implemented_at(&self, line: usize) -> Option<&str> {
        let (owner, _) = self
            .impls
            .iter()
            .rfind(|(_, lines)| lines.contains(&line))?;
        Some(owner)
    }

    fn field_of(&self, owner: Option<&str>, name: &str) -> Option<SharedField> {
        let mut kinds = self
            .definitions
            .iter()
            .filter(|definition| owner.is_none_or(|owner| definition.name == owner))
            .flat_map(|definition| &definition.fields)
            .filter(|field| field.name == name)
            .map(|field| self.shared_kind(&field.ty, true));
        let first = kinds.next()?;
        first.filter(|_| kinds.all(|kind| kind == first))
    }

    fn shared_kind(&self, ty: &[String], follows_aliases: bool) -> Option<SharedField> {
        let is_noise = |text: &&str| matches!(*text, "&" | "::" | "cobegin" | "prelude");
        let texts = Vec::from_iter(ty.iter().map(String::as_str).filter(|text| !is_noise(text)));
        match texts[..] {
            // A shared queue has methods of its own, each of which is one step.
            ["Shared", "<", "Queue", ..] | ["SharedArray", "<", "Queue", ..] => None,
            ["Shared", "<", ..] => Some(SharedField::Itself),
            ["SharedArray", "<", ..]
            | ["Vec", "<", "Shared", "<", ..]
            | ["[", "Shared", "<", ..] => Some(SharedField::Elements),
            [name, ..] => {
                let is_it = |alias: &&Definition| alias.is_alias && alias.name == name;
                let ty = &self.definitions.iter().find(is_it)?.fields[0].ty;
                if follows_aliases {
                    self.shared_kind(ty, false)
                } else {
                    None
                }
            }
            [] => None,
        }
    }
}
