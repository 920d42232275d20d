//! What the user can type while stepping.

use cobegin_verdict::{Choice, View, list};

pub const HELP: &str = "\
Type one of these. The first letter of a word is enough.
  2, NAME       Takes that step, or that process's. A line may have several.
  back [N]      Takes back one step, or N. `back all` goes to the start.
  forward [N]   Takes them again. So does an empty line.
  random [N]    Takes 20 steps at random, or N. It stops if a property breaks.
  history       Shows the steps so far, and their schedule.
  list          Shows the program, with each process on its line.
  v1-...        Starts from that schedule of a report.
  quit          Prints the schedule and leaves, as Ctrl-D and Ctrl-C do.
";

const RANDOM_STEPS: usize = 20;
const MOST_RANDOM_STEPS: usize = 2000;

pub enum Order {
    /// Each word names a step by its number or its process.
    Take(Vec<String>),
    Back(usize),
    Forward(usize),
    Random(usize),
    Load(String),
    History,
    List,
    Help,
    Quit,
}

/// The words of a line. A space inside brackets, as in `P[1, 2]`, and that of `arm 1` end none.
fn words(line: &str) -> Vec<String> {
    let mut words: Vec<String> = Vec::new();
    for word in line.split_whitespace() {
        let is_open = |last: &&mut String| {
            let is_arm = last.rsplit('/').next() == Some("arm");
            is_arm || last.matches('[').count() > last.matches(']').count()
        };
        match words.last_mut().filter(is_open) {
            Some(last) => *last += &format!(" {word}"),
            None => words.push(word.to_owned()),
        }
    }
    words
}

impl Order {
    /// A process's name wins over a command that is spelt the same.
    pub fn parse(line: &str, view: &View) -> Result<Order, String> {
        let words = words(line);
        let Some((first, rest)) = words.split_first() else {
            return Ok(Order::Forward(1));
        };
        if let Some(schedule) = words.iter().find(|word| word.starts_with("v1-")) {
            return Ok(Order::Load(schedule.clone()));
        }
        if view.history.end.iter().any(|at| at.process == *first) {
            return Ok(Order::Take(words));
        }
        let count = |usual: usize| match rest {
            [] => Ok(usual),
            [count] if count == "all" => Ok(usize::MAX),
            [count] if let Ok(count) = count.parse() => Ok(count),
            _ => Err(format!(
                "`{first}` takes one number of steps, as in `{first} 3`."
            )),
        };
        Ok(match first.as_str() {
            "b" | "back" => Order::Back(count(1)?),
            "f" | "forward" => Order::Forward(count(1)?),
            "r" | "random" => Order::Random(count(RANDOM_STEPS)?.min(MOST_RANDOM_STEPS)),
            "h" | "history" => Order::History,
            "l" | "list" => Order::List,
            "?" | "help" => Order::Help,
            "q" | "quit" | "exit" => Order::Quit,
            _ => Order::Take(words),
        })
    }
}

/// The step that a word names, or why it names none.
pub fn choice<'v>(word: &str, view: &'v View) -> Result<&'v Choice, String> {
    let choices = &view.choices;
    if let Ok(number) = word.parse::<usize>() {
        let chosen = number.checked_sub(1).and_then(|index| choices.get(index));
        return chosen.ok_or_else(|| match choices.len() {
            0 => "No step is possible. `back` takes the last one back.".to_owned(),
            1 => format!("There is no step {number}; the only one is 1."),
            count => format!("There is no step {number}; pick one from 1 to {count}."),
        });
    }
    let positions = &view.history.end;
    let is_exact = positions.iter().any(|at| at.process == word);
    let plain = |name: &str| name.replace([' ', '[', ']'], "").to_lowercase();
    let is_meant = |name: &str| name == word || !is_exact && plain(name) == plain(word);
    let numbered = choices.iter().zip(1..);
    let own: Vec<(&Choice, usize)> = numbered
        .filter(|(one, _)| is_meant(&one.step.process))
        .collect();
    match (&own[..], positions.iter().find(|at| is_meant(&at.process))) {
        (&[(only, _)], _) => Ok(only),
        ([], Some(at)) => Err(format!("{} cannot move: it {}.", at.process, at.sentence)),
        ([], None) => Err(format!(
            "`{word}` is no step, process or command. Type a step's number, or `?` for help."
        )),
        _ => {
            let numbers: Vec<String> = own.iter().map(|(_, number)| number.to_string()).collect();
            Err(format!(
                "{word} can take steps {}; pick one by its number.",
                list(&numbers)
            ))
        }
    }
}
