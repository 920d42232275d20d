//! Claims as text: what they are read as, how slips are shown, and what their code works out.

use std::collections::BTreeMap;

use cobegin_claims::{Claim, Given, Phrase, Scope, Source, Stop, Value};

fn read(text: &str) -> Claim {
    Claim::read(Source::of(text)).unwrap_or_else(|slip| panic!("{slip}"))
}

fn value_of(text: &str) -> Result<Value, Stop> {
    let given = Given::read(&Source::of("f(x)"), Source::of(text)).unwrap();
    let constants = BTreeMap::from([("N".to_owned(), Value::Number(4))]);
    Scope::new(&constants, &[], Some(2))
        .bind(&given.call, &[Value::Unknown])?
        .value(&given.value)
}

const PHRASES: [(&str, &[&str]); 18] = [
    ("at most N - 1 in A, B", &["A", "B"]),
    ("At most 5 in Cross(w) weighing 2 * w", &["Cross"]),
    ("at most 1 in Use for each argument", &["Use"]),
    (
        "never Read() with \"write it down\"",
        &["Read", "write it down"],
    ),
    ("possible N in A", &["A"]),
    ("possible A with M.b", &["A", "M.b"]),
    ("each P does A N + 1 times", &["A"]),
    ("all A before any B", &["A", "B"]),
    ("A(x) only after B(y, x)", &["B", "A"]),
    ("at A(x): x > id", &["A"]),
    ("Señal in order of id", &["Señal"]),
    ("A in order of arrival of P", &["A"]),
    ("no A overtakes B", &["B", "A"]),
    ("A by greatest id % 2 of P", &["A"]),
    ("no starvation in A", &["A"]),
    ("no starvation in A of P", &["A"]),
    ("no A of P overtakes B of Q", &["B", "A"]),
    (
        "int n; on end A { n++ } on start B assert(n > 0);",
        &["A", "B"],
    ),
];

#[test]
fn each_phrase_names_its_actions() {
    for (text, actions) in PHRASES {
        let claim = read(text);
        let named: Vec<String> = claim
            .uses()
            .iter()
            .map(|used| used.action.name.to_string())
            .collect();
        assert_eq!(named, actions, "{text}");
    }
}

#[test]
fn a_slip_has_its_caret_and_its_fix() {
    for (text, marked, fix) in [
        ("at most 1 on Print", "on", "as in `at most 1 in Print`"),
        ("Print in order of arival", "arival", "`arrival` or `id`"),
        ("at Take(r): r = 1", "=", "write `==`"),
        ("no waiting", "waiting", "`busy waiting`"),
        ("at most id in A", "id", "write a watcher"),
        ("Use printer in order of id", "Use", "in quotes"),
        ("on end A { count++; }", "count", "`int count = 0;`"),
        ("at A(x): 0 < x < 2", "<", "`a < b and b < c`"),
    ] {
        let slip = Claim::read(Source::of(text)).unwrap_err();
        let carets = slip
            .excerpt
            .lines()
            .last()
            .unwrap()
            .strip_prefix("  | ")
            .unwrap();
        assert_eq!(&text[carets.find('^').unwrap()..carets.len()], marked);
        assert!(slip.message.contains(fix), "{slip}");
    }
}

#[test]
fn no_part_of_a_phrase_and_no_depth_makes_the_reader_panic() {
    for (text, _) in PHRASES {
        let cuts = Vec::from_iter(text.char_indices().map(|(offset, _)| offset));
        for (&start, &end) in cuts
            .iter()
            .flat_map(|start| cuts.iter().map(move |end| (start, end)))
        {
            if let Err(slip) =
                Claim::read(Source::of(&format!("{}{}", &text[..start], &text[end..])))
            {
                assert!(slip.excerpt.ends_with('^'));
            }
        }
    }
    for deep in [
        "(".repeat(9000),
        "1+".repeat(9000),
        "not ".repeat(4000),
        "1 ".repeat(20_000),
    ] {
        let slip = Claim::read(Source::of(&format!("at A: {deep}1"))).unwrap_err();
        assert!(
            slip.message.contains("limit") || slip.message.contains("at most"),
            "{slip}"
        );
    }
}

#[test]
fn expressions_mean_what_they_do_in_a_listing() {
    for (text, number) in [
        ("1 + 2 * N - id", 7),
        ("(id - 3) mod N", 3),
        ("not id == 1 and N > 3", 1),
        ("id > 2 ? x : max(N, 7) / 2", 3),
        ("false and x == 1", 0),
    ] {
        assert_eq!(value_of(text), Ok(Value::Number(number)), "{text}");
    }
    for text in ["x == x", "1 / (id - 2)", "9223372036854775807 + 1", "M"] {
        assert!(matches!(value_of(text), Err(Stop::Unsure(_))), "{text}");
    }
}

#[test]
fn a_watcher_keeps_its_variables_and_forgets_its_locals() {
    let claim = read("queue q; int seen[N];
        on start Put(x) { push(q, x); seen[id]++; }
        on start Get(x) { int sum; for [i = 0 to 2] { sum += seen[i]; seen[i] = 0; } assert(x + sum == q.pop()); }");
    let Phrase::Watch(watcher) = &claim.phrase else {
        panic!("it is a watcher")
    };
    let constants = BTreeMap::new();
    let scope = || Scope::new(&constants, &[], Some(1));
    let first = scope().set_up(watcher).unwrap();
    let full = scope()
        .handle(&watcher.handlers[0], &first, &[Value::Number(7)])
        .unwrap();
    let get = |x| scope().handle(&watcher.handlers[1], &full, &[Value::Number(x)]);
    assert_eq!(get(6), Ok(first));
    let words = "`x + sum == q.pop()` is false, with x = 5, sum = 1, q.pop() = 7";
    assert_eq!(get(5), Err(Stop::Broken(words.to_owned())));
}
