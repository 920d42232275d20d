//! How a notation is written.

/// The words that Pascal keeps for itself.
#[rustfmt::skip]
const PASCAL_WORDS: &[&str] = &[
    "begin", "end", "cobegin", "coend", "if", "then", "else", "while", "for", "to", "downto", "do",
    "repeat", "until", "forever", "of", "and", "or", "mod", "div", "procedure", "function",
];

pub struct Syntax {
    /// The words that cannot be names.
    pub reserved: &'static [&'static str],
    /// Its own words and signs that end a list of statements.
    pub closers: &'static [&'static str],
    /// Whether those count only in lower case.
    pub is_case_sensitive: bool,
    /// Whether its units are written as in Pascal, braces hold comments, and `=` always compares.
    pub has_begin_and_end: bool,
    /// Whether a body follows `then` or `do`, and `var` opens a section.
    pub has_keyword_bodies: bool,
    /// Whether `endif` and its like are reserved, and may close a head.
    pub has_closing_words: bool,
    /// Whether a process runs on to the next, however it is indented.
    pub has_flat_processes: bool,
    /// Whether `//` can stand between the arms of a `co`.
    pub slashes_part_arms: bool,
    /// Whether `P(i)` needs no range, and `j` is the other of two.
    pub has_open_families: bool,
    /// Whether such a family has two members where no array says more, and not `N`.
    pub prefers_pairs: bool,
    /// Whether `a, b := 0` sets each.
    pub assigns_several: bool,
    /// Whether `max{a[1], ..., a[n]}` is a call.
    pub has_sets: bool,
    /// Whether `i + 1 mod n` means `(i + 1) mod n`.
    pub mod_binds_last: bool,
    /// Whether `*p` is the caller's variable, and `p->f` a field.
    pub has_pointers: bool,
    /// Whether `(* *)` holds a comment.
    pub has_starred_comments: bool,
    /// Whether `<-` assigns.
    pub assigns_by_arrow: bool,
    /// Whether a body on a line of its own must be indented, since nothing else shows its end.
    pub indents_bodies: bool,
    /// Whether a statement with a label such as `p1` is one step, and `a[i + 1]` goes round the end
    /// of an array, as in Ben-Ari's tables.
    pub has_tables: bool,
    /// Whether the words round a program are left out before it is read, and not by its grammar.
    pub has_frame: bool,
    /// The width of a tab, unless the listing shows another.
    pub tab: u32,
    /// Whether `mod` is `%`.
    pub mod_keeps_sign: bool,
    /// The words that start the header of a function, if `function` does not.
    pub result_types: &'static [&'static str],
}

impl Syntax {
    pub const PLAIN: Syntax = Syntax {
        reserved: &[],
        closers: &[],
        is_case_sensitive: false,
        has_begin_and_end: false,
        has_keyword_bodies: false,
        has_closing_words: false,
        has_flat_processes: false,
        slashes_part_arms: true,
        has_open_families: false,
        prefers_pairs: false,
        assigns_several: false,
        has_sets: false,
        mod_binds_last: false,
        has_pointers: false,
        has_starred_comments: false,
        assigns_by_arrow: false,
        indents_bodies: false,
        has_tables: false,
        has_frame: true,
        tab: 4,
        mod_keeps_sign: false,
        result_types: &[],
    };

    /// What the notations after Pascal have in common.
    pub const PASCAL: Syntax = Syntax {
        reserved: PASCAL_WORDS,
        closers: &["end", "coend", "else", "until", "forever"],
        has_begin_and_end: true,
        has_starred_comments: true,
        has_keyword_bodies: true,
        slashes_part_arms: false,
        has_open_families: true,
        assigns_several: true,
        ..Syntax::PLAIN
    };
}
