//! Reads an exercise file, which is TOML.

use std::ops::Range;
use std::sync::Arc;

use cobegin_claims::{Claim, Given, Slip, Source};
use toml::Spanned;
use toml::de::{DeString, DeTable, DeValue};

use super::Exercise;
use crate::text::spelling::most_alike;

const MOST_CLAIMS: usize = 200;
const MOST_POINTS: f64 = 1_000_000.0;

type Item<'t> = Spanned<DeValue<'t>>;

struct File {
    name: Arc<str>,
    text: Arc<str>,
}

impl Exercise {
    /// Reads the text of the file of this name.
    pub fn read(name: &str, text: &str) -> Result<Exercise, Slip> {
        let file = File {
            name: name.into(),
            text: text.into(),
        };
        let table = DeTable::parse(text).map_err(|error| {
            let message = format!(
                "{}; this file is TOML, as in `say = \"at most 1 in Print\"`",
                error.message()
            );
            file.slip(error.span().unwrap_or(0..0), message)
        })?;
        let mut exercise = Exercise::default();
        for (key, item) in table.get_ref() {
            match &key.get_ref()[..] {
                "title" => {
                    exercise.title = Some(file.string(item, "title = \"One printer\"")?.to_owned())
                }
                "flags" => {
                    exercise.flags = file.strings(item, "flags = [\"-D\", \"N=3\"]")?;
                    exercise.flags_at = Some(file.part(item.span()));
                }
                "actions" => exercise.synonyms = file.synonyms(item)?,
                "given" => exercise.given = file.given(item)?,
                "claim" => exercise.claims = file.claims(item)?,
                _ => {
                    return Err(file.unknown(key, &["title", "flags", "actions", "given", "claim"]));
                }
            }
        }
        Ok(exercise)
    }
}

impl File {
    fn part(&self, bytes: Range<usize>) -> Source {
        let start = self.text.floor_char_boundary(bytes.start);
        Source {
            file: Some(self.name.clone()),
            whole: self.text.clone(),
            bytes: start..self.text.ceil_char_boundary(bytes.end),
        }
    }

    fn slip(&self, bytes: Range<usize>, message: String) -> Slip {
        let part = self.part(bytes);
        part.slip(&(0..part.bytes.len()), message)
    }

    fn wrong(&self, item: &Item<'_>, example: &str) -> Slip {
        self.slip(
            item.span(),
            format!(
                "this cannot be such a {}; write it as in `{example}`",
                item.get_ref().type_str()
            ),
        )
    }

    fn unknown(&self, key: &Spanned<DeString<'_>>, known: &[&str]) -> Slip {
        let name = key.get_ref();
        self.slip(
            key.span(),
            match most_alike(name, known.iter().copied()) {
                Some(meant) => format!("there is no key `{name}` here; did you mean `{meant}`?"),
                None => format!(
                    "there is no key `{name}` here; choose one of: {}",
                    known.join(", ")
                ),
            },
        )
    }

    fn string<'i>(&self, item: &'i Item<'_>, example: &str) -> Result<&'i str, Slip> {
        item.get_ref()
            .as_str()
            .ok_or_else(|| self.wrong(item, example))
    }

    fn strings(&self, item: &Item<'_>, example: &str) -> Result<Vec<String>, Slip> {
        let items = item
            .get_ref()
            .as_array()
            .ok_or_else(|| self.wrong(item, example))?;
        items
            .iter()
            .map(|item| self.string(item, example).map(str::to_owned))
            .collect()
    }

    fn table<'i, 't>(&self, item: &'i Item<'t>, example: &str) -> Result<&'i DeTable<'t>, Slip> {
        item.get_ref()
            .as_table()
            .ok_or_else(|| self.wrong(item, example))
    }

    /// Where the value of a string stands. One with an escape stands nowhere as it is, and so is
    /// shown alone, on its own line.
    fn source(&self, bytes: Range<usize>, value: &str) -> Source {
        if let Some(offset) = self.text[bytes.clone()].find(value) {
            let start = bytes.start + offset;
            return self.part(start..start + value.len());
        }
        let lines = "\n".repeat(self.text[..bytes.start].matches('\n').count());
        Source {
            file: Some(self.name.clone()),
            whole: format!("{lines}{value}").into(),
            bytes: lines.len()..lines.len() + value.len(),
        }
    }

    fn synonyms(&self, item: &Item<'_>) -> Result<Vec<Vec<String>>, Slip> {
        let list = |(name, others): (&Spanned<DeString<'_>>, &Item<'_>)| {
            let mut names = self.strings(others, "Print = [\"UsePrinter\"]")?;
            names.push(name.get_ref().to_string());
            Ok(names)
        };
        self.table(item, "[actions]")?.iter().map(list).collect()
    }

    fn given(&self, item: &Item<'_>) -> Result<Vec<Given>, Slip> {
        let given = |(call, value): (&Spanned<DeString<'_>>, &Item<'_>)| {
            let text = match value.get_ref() {
                DeValue::Integer(_) | DeValue::Boolean(_) => &self.text[value.span()],
                _ => self.string(value, "\"Pages(k)\" = \"k + 1\"")?,
            };
            Given::read(
                &self.source(call.span(), call.get_ref()),
                self.source(value.span(), text),
            )
        };
        self.table(item, "[given]")?.iter().map(given).collect()
    }

    fn claims(&self, item: &Item<'_>) -> Result<Vec<Claim>, Slip> {
        let items = item
            .get_ref()
            .as_array()
            .ok_or_else(|| self.wrong(item, "[[claim]]"))?;
        if let Some(extra) = items.get(MOST_CLAIMS) {
            return Err(self.slip(
                extra.span(),
                format!("an exercise can have at most {MOST_CLAIMS} claims; split it"),
            ));
        }
        let mut claims: Vec<Claim> = Vec::new();
        for item in items.iter() {
            let claim = self.claim(item)?;
            if claims.iter().any(|known| known.say == claim.say) {
                return Err(self.slip(
                    item.span(),
                    "an earlier claim says the same; give this one a `say` of its own".to_owned(),
                ));
            }
            claims.push(claim);
        }
        Ok(claims)
    }

    fn claim(&self, item: &Item<'_>) -> Result<Claim, Slip> {
        const KEYS: [&str; 4] = ["say", "points", "hint", "watch"];
        const SAY: &str = "say = \"at most 1 in Print\"";
        let table = self.table(item, "[[claim]]")?;
        if let Some(key) = table.keys().find(|key| !KEYS.contains(&&key.get_ref()[..])) {
            let mut slip = self.unknown(key, &KEYS);
            if ["title", "flags"].contains(&&key.get_ref()[..]) {
                slip.message = format!(
                    "`{}` is no part of a claim; move it to the top of the file",
                    key.get_ref()
                );
            }
            return Err(slip);
        }
        let say = table.get("say").ok_or_else(|| {
            self.slip(
                item.span(),
                format!("this claim says nothing; add a line such as `{SAY}`"),
            )
        })?;
        let said = self.string(say, SAY)?;
        let mut claim = match table.get("watch") {
            Some(watch) => {
                let text = self.string(watch, "watch = 'on start Print { assert(id > 0); }'")?;
                let say = Vec::from_iter(said.split_whitespace()).join(" ");
                Claim {
                    say,
                    ..Claim::read_watcher(self.source(watch.span(), text))?
                }
            }
            None => Claim::read(self.source(say.span(), said))?,
        };
        if let Some(hint) = table.get("hint") {
            claim.hint = Some(
                self.string(hint, "hint = \"Who else may print?\"")?
                    .trim()
                    .to_owned(),
            );
        }
        if let Some(points) = table.get("points") {
            let number = self.text[points.span()]
                .parse()
                .ok()
                .filter(|number| (0.0..=MOST_POINTS).contains(number));
            let message =
                || format!("points are a number from 0 to {MOST_POINTS}, as in `points = 1.5`");
            claim.points = number.ok_or_else(|| self.slip(points.span(), message()))?;
        }
        Ok(claim)
    }
}
