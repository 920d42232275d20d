//! How a notation writes the code that a message proposes. `{name}` and its like are filled in.

pub struct Phrases {
    /// A declaration, without its value.
    pub declaration: &'static str,
    /// The type of whole numbers.
    pub integer: &'static str,
    /// The type of semaphores.
    pub semaphore: &'static str,
    /// The type of condition variables.
    pub condition: &'static str,
    /// The sign before a value.
    pub assigns: &'static str,
    /// The sign that compares.
    pub equals: &'static str,
    /// How to declare an array of semaphores.
    pub semaphores: &'static str,
    /// The words for taking a semaphore, and for giving it back.
    pub semaphore_verbs: [&'static str; 2],
    /// All that a condition has.
    pub condition_verbs: &'static str,
    /// What stands round several statements.
    pub block: &'static str,
    /// What ends them.
    pub block_end: &'static str,
    /// The word that starts arms.
    pub co: &'static str,
    /// The word before a parameter that is no copy, where there is no `out`.
    pub by_reference: Option<&'static str>,
    /// Whether a call has its monitor's name before it.
    pub names_monitors: bool,
    /// Three processes, each with these locals and calls.
    pub callers: &'static str,
}

impl Phrases {
    pub const PLAIN: Phrases = Phrases {
        declaration: "{type} {name}",
        integer: "int",
        semaphore: "sem",
        condition: "cond",
        assigns: "=",
        equals: "==",
        semaphores: "`sem {name}[N] = ([N] 0);` or `([N] 1)`",
        semaphore_verbs: ["P", "V"],
        condition_verbs: "`wait(c)`, `signal(c)`, `signal_all(c)` and `empty(c)`",
        block: "braces",
        block_end: "}",
        co: "co",
        by_reference: None,
        names_monitors: true,
        callers: "process User[id: 1..3] {\n{locals}{calls}}",
    };

    /// What the notations after Pascal have in common.
    pub const PASCAL: Phrases = Phrases {
        declaration: "var {name} : {type}",
        integer: "integer",
        semaphore: "semaphore",
        condition: "condition",
        assigns: ":=",
        equals: "=",
        semaphores: "`var {name} : array[0..N-1] of semaphore := 0;`",
        semaphore_verbs: ["wait", "signal"],
        block: "`begin ... end`",
        block_end: "end",
        co: "cobegin",
        by_reference: Some("var"),
        callers: "procedure User(id: integer);\n{locals}begin\n{calls}end;\n\
                  begin cobegin User(1); User(2); User(3) coend end.",
        ..Phrases::PLAIN
    };

    /// The declaration of a variable of one of its types.
    pub fn declare(&self, name: &str, ty: &str, value: Option<&str>) -> String {
        let head = self
            .declaration
            .replace("{type}", ty)
            .replace("{name}", name);
        match value {
            Some(value) => format!("{head} {} {value};", self.assigns),
            None => format!("{head};"),
        }
    }
}
