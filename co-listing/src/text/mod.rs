//! Bytes to text, and a file's text to the listings in it.
//!
//! `markdown` finds the listings, `foreign` tells other languages, `sections` knows the words for
//! the critical section, and `spelling` compares names. It may use `message`.

pub mod foreign;
mod markdown;
pub mod sections;
pub mod spelling;

use encoding_rs::{Encoding, UTF_16BE, UTF_16LE, WINDOWS_1252};
use unicode_normalization::UnicodeNormalization;

pub use markdown::{Source, sources};

/// The size of the largest file that is read, in bytes.
pub const LARGEST_FILE: usize = 1_000_000;

/// The text of a file, however an editor has saved it, with `\n` at the ends of its lines.
///
/// Characters that could control a terminal or turn text round become `\u{fffd}`.
pub fn decode(bytes: &[u8]) -> Result<String, String> {
    if bytes.len() > LARGEST_FILE {
        return Err(format!(
            "this file is over the limit of {} MB; put the listing in a file of its own",
            LARGEST_FILE / 1_000_000
        ));
    }
    let text = match (encoding_of(bytes), std::str::from_utf8(bytes)) {
        (Some(encoding), _) => encoding.decode(bytes).0,
        (None, Ok(text)) => text.into(),
        (None, Err(_)) if is_mostly_utf8(bytes) => String::from_utf8_lossy(bytes),
        (None, Err(_)) => WINDOWS_1252.decode(bytes).0,
    };
    if text.contains('\0') || text.starts_with("%PDF") || text.starts_with("{\\rtf") {
        return Err("this is not plain text; copy the listing into a `.txt` file".to_owned());
    }
    let text = text.replace("\r\r\n", "\n").replace("\r\n", "\n");
    Ok(without_colours(&text).nfc().filter_map(plain).collect())
}

/// The text without the codes that colour it in a terminal, from which it may have been copied.
fn without_colours(text: &str) -> String {
    let mut pieces = text.split("\u{1b}[");
    let mut plain = pieces.next().unwrap_or_default().to_owned();
    for piece in pieces {
        let rest = piece
            .trim_start_matches(|character: char| character.is_ascii_digit() || character == ';');
        match rest.strip_prefix('m') {
            Some(rest) => plain += rest,
            None => plain.extend(["\u{1b}[", piece]),
        }
    }
    plain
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
    fn nothing_in_a_text_can_control_a_terminal() {
        assert_eq!(
            decode("a\u{1b}[2J\u{202e}".as_bytes()).unwrap(),
            "a\u{fffd}[2J\u{fffd}"
        );
        assert!(
            decode(b"PK\x03\x04\0\0\0\x01")
                .unwrap_err()
                .contains("not plain text")
        );
        assert!(decode(&vec![b' '; 1_000_001]).unwrap_err().contains("1 MB"));
    }
}
