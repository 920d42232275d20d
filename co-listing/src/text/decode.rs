//! A file's bytes to plain text, in which each character knows the bytes that it came from.

use std::ops::{Deref, Range};
use std::sync::Arc;

use encoding_rs::{Encoding, GBK, UTF_8, UTF_16BE, UTF_16LE, WINDOWS_1252};
use unicode_normalization::char::canonical_combining_class;
use unicode_normalization::{IsNormalized, UnicodeNormalization, is_nfc_quick};

use super::Source;
use super::source::Origins;
use crate::message::{Code, Diagnostic};

/// The size of the largest file that is read, in bytes.
pub const LARGEST_FILE: usize = 1_000_000;

/// The text of a file, with `\n` at the ends of its lines.
#[derive(Debug)]
pub struct Document {
    text: String,
    pub(super) origins: Arc<Origins>,
}

impl Deref for Document {
    type Target = str;

    fn deref(&self) -> &str {
        &self.text
    }
}

impl Document {
    /// All of it as one listing, whose lines count from `first_line`.
    pub fn into_source(self, first_line: u32) -> Source {
        Source {
            lost_fences: Vec::new(),
            first_line,
            last_line: first_line + self.text.lines().count().saturating_sub(1) as u32,
            origins: Arc::new(self.origins.counted_from(first_line)),
            text: self.text,
        }
    }
}

/// A character, and its bytes in the file.
type Letter = (char, Range<usize>);

/// The text of a file, however an editor has saved it.
///
/// Characters that could control a terminal or turn text round become `\u{fffd}`.
pub fn decode(bytes: &[u8]) -> Result<Document, Diagnostic> {
    if bytes.len() > LARGEST_FILE {
        let text = format!(
            "this file is over the limit of {} MB; put the listing in a file of its own",
            LARGEST_FILE / 1_000_000
        );
        return Err(Diagnostic::whole(Code::PastLimit, text));
    }
    let letters = letters(bytes);
    let has_zero = letters.iter().any(|(letter, _)| *letter == '\0');
    if has_zero || starts_with(&letters, "%PDF") || starts_with(&letters, "{\\rtf") {
        let text = "this is not plain text; copy the listing into a `.txt` file";
        return Err(Diagnostic::whole(Code::NotText, text));
    }
    let cleaned = composed(&without_codes(&letters)).into_iter();
    let (text, ranges): (String, Vec<Range<usize>>) = cleaned
        .filter_map(|(letter, bytes)| Some((plain(letter)?, bytes)))
        .unzip();
    let gaps = gaps(&letters, &ranges);
    let origins = Arc::new(Origins::new(&text, 1, ranges, gaps));
    Ok(Document { text, origins })
}

/// For each letter with which none of those that are `kept` starts, the index of the next of those.
fn gaps(letters: &[Letter], kept: &[Range<usize>]) -> Vec<usize> {
    let gap = |(letter, bytes): &Letter| {
        let next = kept.partition_point(|own| own.start < bytes.start);
        let is_kept = kept.get(next).is_some_and(|own| own.start == bytes.start);
        (!is_kept && !matches!(letter, '\r' | '\n')).then_some(next)
    };
    letters.iter().filter_map(gap).collect()
}

/// The characters in the file's encoding, without any mark that names that.
fn letters(bytes: &[u8]) -> Vec<Letter> {
    let is_utf8 = std::str::from_utf8(bytes).is_ok();
    let legacy = || {
        east_asian(bytes).unwrap_or(if is_mostly_utf8(bytes) {
            UTF_8
        } else {
            WINDOWS_1252
        })
    };
    let encoding = encoding_of(bytes).unwrap_or_else(|| if is_utf8 { UTF_8 } else { legacy() });
    let mut end = Encoding::for_bom(bytes).map_or(0, |(_, length)| length);
    let body = &bytes[end..];
    let mut letters = Vec::with_capacity(body.len());
    let mut add = |letter: char, length: usize| {
        letters.push((letter, end..bytes.len().min(end + length)));
        end += length;
    };
    if encoding == UTF_8 {
        for chunk in body.utf8_chunks() {
            for letter in chunk.valid().chars() {
                add(letter, letter.len_utf8());
            }
            if !chunk.invalid().is_empty() {
                add(char::REPLACEMENT_CHARACTER, chunk.invalid().len());
            }
        }
    } else {
        for letter in encoding.decode_without_bom_handling(body).0.chars() {
            // Half a pair in UTF-16 becomes one character, which is as long as that half was.
            let length = if encoding == UTF_16LE || encoding == UTF_16BE {
                2 * letter.len_utf16()
            } else if encoding.is_single_byte() || letter.is_ascii() {
                1
            } else {
                encoding.encode(letter.encode_utf8(&mut [0; 4])).0.len()
            };
            add(letter, length);
        }
    }
    letters
}

fn starts_with(letters: &[Letter], start: &str) -> bool {
    let own = letters.iter().take(start.len()).map(|(letter, _)| *letter);
    own.eq(start.chars())
}

/// The characters with one for each end of a line, entity of HTML or letter with a loose accent,
/// and without the codes that colour text in a terminal, from which it may have been copied.
fn without_codes(mut rest: &[Letter]) -> Vec<Letter> {
    let mut kept = Vec::with_capacity(rest.len());
    while let [(first, bytes), ..] = rest {
        let line_end = ["\r\r\n", "\r\n"]
            .into_iter()
            .find(|end| starts_with(rest, end));
        let length = match (line_end, colour_code(rest)) {
            (Some(end), _) => {
                kept.push(('\n', bytes.start..rest[end.len() - 1].1.end));
                end.len()
            }
            (None, Some(length)) => length,
            (None, None) => {
                let follows_letter = kept
                    .last()
                    .is_some_and(|(last, _): &Letter| last.is_alphabetic());
                let (letter, length) = entity(rest)
                    .or_else(|| loose_accent(rest, follows_letter))
                    .unwrap_or((*first, 1));
                kept.push((letter, bytes.start..rest[length - 1].1.end));
                length
            }
        };
        rest = &rest[length..];
    }
    kept
}

/// The character of the entity that these start with, and its length.
fn entity(letters: &[Letter]) -> Option<(char, usize)> {
    const ENTITIES: [(&str, char); 10] = [
        ("&nbsp;", ' '),
        ("&emsp;", '\t'),
        ("&ensp;", ' '),
        ("&lt;", '<'),
        ("&gt;", '>'),
        ("&amp;", '&'),
        ("&quot;", '"'),
        ("&ne;", '≠'),
        ("&le;", '≤'),
        ("&ge;", '≥'),
    ];
    if starts_with(letters, "&#") {
        let digits: String = letters[2..]
            .iter()
            .take(6)
            .map(|letter| letter.0)
            .take_while(char::is_ascii_digit)
            .collect();
        let letter = char::from_u32(digits.parse().ok()?).filter(|letter| !letter.is_control())?;
        let letter = if letter.is_whitespace() { ' ' } else { letter };
        return (letters.get(digits.len() + 2)?.0 == ';').then_some((letter, digits.len() + 3));
    }
    let mut possible = ENTITIES.iter().filter(|_| letters[0].0 == '&');
    possible
        .find(|(name, _)| starts_with(letters, name))
        .map(|&(name, letter)| (letter, name.len()))
}

/// The same for an accent before its letter, as in the `secci´on` or `secci´ on` of a PDF.
fn loose_accent(letters: &[Letter], follows_letter: bool) -> Option<(char, usize)> {
    let mark = match letters[0].0 {
        '´' => '\u{301}',
        '˜' => '\u{303}',
        '¨' => '\u{308}',
        _ => return None,
    };
    let length = if follows_letter && letters.get(1)?.0 == ' ' {
        3
    } else {
        2
    };
    let letter = match letters.get(length - 1)?.0 {
        'ı' => 'i',
        letter => letter,
    };
    let is_usual = "aeiou".contains(letter.to_ascii_lowercase()) || mark == '\u{303}';
    Some((
        unicode_normalization::char::compose(letter, mark).filter(|_| is_usual)?,
        length,
    ))
}

/// The length of the code for a colour that these characters start with.
fn colour_code(letters: &[Letter]) -> Option<usize> {
    if !starts_with(letters, "\u{1b}[") {
        return None;
    }
    let is_parameter = |(letter, _): &Letter| letter.is_ascii_digit() || *letter == ';';
    let last = 2 + letters[2..]
        .iter()
        .position(|letter| !is_parameter(letter))?;
    (letters[last].0 == 'm').then_some(last + 1)
}

/// The characters with each accent joined to its letter. The result has the bytes of both.
fn composed(letters: &[Letter]) -> Vec<Letter> {
    let may_join = |_: &Letter, &(next, _): &Letter| {
        canonical_combining_class(next) != 0
            || is_nfc_quick([next].into_iter()) != IsNormalized::Yes
    };
    let mut all = Vec::with_capacity(letters.len());
    for cluster in letters.chunk_by(may_join) {
        let bytes = cluster[0].1.start..cluster[cluster.len() - 1].1.end;
        let joined = cluster.iter().map(|(letter, _)| *letter).nfc();
        all.extend(joined.map(|letter| (letter, bytes.clone())));
    }
    all
}

/// The encoding that a mark at the start names, or that the zeros of UTF-16 show.
fn encoding_of(bytes: &[u8]) -> Option<&'static Encoding> {
    if let Some((encoding, _)) = Encoding::for_bom(bytes) {
        return Some(encoding);
    }
    let zeros = |offset: usize| {
        bytes
            .iter()
            .skip(offset)
            .step_by(2)
            .filter(|&&byte| byte == 0)
            .count()
    };
    let most = bytes.len() / 4;
    match (zeros(0), zeros(1)) {
        (even, odd) if odd > most && even <= most / 8 => Some(UTF_16LE),
        (even, odd) if even > most && odd <= most / 8 => Some(UTF_16BE),
        _ => None,
    }
}

/// The encoding of a Chinese, Korean or Japanese text. Its characters come in runs, where the
/// accents of a Western one stand alone.
fn east_asian(bytes: &[u8]) -> Option<&'static Encoding> {
    let runs = bytes.split(u8::is_ascii).map(<[u8]>::len);
    let (long, short): (Vec<usize>, Vec<usize>) = runs.partition(|&length| length >= 3);
    let mut detector = chardetng::EncodingDetector::new();
    detector.feed(bytes, true);
    let guesses = [detector.guess(None, false), GBK];
    let reads_all = |encoding: &&'static Encoding| {
        !encoding.is_single_byte() && !encoding.decode_without_bom_handling(bytes).1
    };
    let has_runs =
        long.iter().sum::<usize>() > short.iter().sum::<usize>() && !is_mostly_utf8(bytes);
    guesses.into_iter().find(reads_all).filter(|_| has_runs)
}

/// Whether it is UTF-8 with a few stray bytes, as after a paste from another file.
fn is_mostly_utf8(bytes: &[u8]) -> bool {
    let mut balance = 0;
    for chunk in bytes.utf8_chunks() {
        balance += chunk.valid().chars().filter(|c| !c.is_ascii()).count() as isize;
        balance -= chunk.invalid().len() as isize;
    }
    balance > 0
}

/// A character as the lexer wants it, unless it is invisible.
fn plain(character: char) -> Option<char> {
    Some(match character {
        '\n' | '\r' | '\u{b}' | '\u{85}' | '\u{2028}' | '\u{2029}' => '\n',
        '\t' => '\t',
        '\u{feff}' | '\u{ad}' | '\u{200b}'..='\u{200f}' | '\u{2060}' | '\u{1a}' => return None,
        _ if character.is_whitespace() => ' ',
        // The full-width forms of ASCII, and the brackets and the comma that are typed beside them.
        '\u{ff01}'..='\u{ff5e}' => char::from_u32(u32::from(character) - 0xfee0)?,
        '【' => '[',
        '】' => ']',
        '、' => ',',
        '\u{202a}'..='\u{202e}' | '\u{2066}'..='\u{2069}' => '\u{fffd}',
        _ if character.is_control() => '\u{fffd}',
        _ => character,
    })
}

#[cfg(test)]
mod tests {
    use super::decode;

    #[test]
    fn each_way_of_saving_gives_one_text() {
        let text = "int año;\nx = 1 – 2\n";
        let utf16 = |to_bytes: fn(u16) -> [u8; 2], mark: &str| -> Vec<u8> {
            format!("{mark}{text}")
                .encode_utf16()
                .flat_map(to_bytes)
                .collect()
        };
        let saved = [
            text.into(),
            format!("\u{feff}{}", text.replace('\n', "\r\n")).into_bytes(),
            text.replace('\n', "\r").replace(' ', "\u{a0}").into_bytes(),
            text.replace('ñ', "n\u{303}").into_bytes(),
            b"int a\xf1o;\nx = 1 \x96 2\n".to_vec(),
            utf16(u16::to_le_bytes, "\u{feff}"),
            utf16(u16::to_be_bytes, "\u{feff}"),
            utf16(u16::to_le_bytes, ""),
            utf16(u16::to_be_bytes, ""),
        ];
        for bytes in saved {
            assert_eq!(decode(&bytes).as_deref(), Ok(text), "{bytes:?}");
        }
    }

    #[test]
    fn chinese_and_korean_encodings_are_told_from_western_ones() {
        for (encoding, text) in [
            (encoding_rs::GBK, "P(s); // 申请一个空闲缓冲区\n临界区;\n"),
            (
                encoding_rs::EUC_KR,
                "P(s); // 공유 자원에 접근한다\n임계 구역;\n",
            ),
            (
                encoding_rs::WINDOWS_1252,
                "// região crítica, ação, pingüino\n",
            ),
        ] {
            assert_eq!(decode(&encoding.encode(text).0).as_deref(), Ok(text));
        }
    }

    #[test]
    fn nothing_in_a_text_can_control_a_terminal() {
        assert_eq!(
            &*decode("a\u{1b}[2J\u{202e}".as_bytes()).unwrap(),
            "a\u{fffd}[2J\u{fffd}"
        );
        assert!(
            decode(b"PK\x03\x04\0\0\0\x01")
                .unwrap_err()
                .to_string()
                .contains("not plain text")
        );
        assert!(
            decode(&vec![b' '; 1_000_001])
                .unwrap_err()
                .to_string()
                .contains("1 MB")
        );
    }
}
