//! Text whose encoding the file does not state.

use chardetng::{EncodingDetector, Iso2022JpDetection, Utf8Detection};
use encoding_rs::{EUC_KR, Encoding, GBK, SHIFT_JIS, WINDOWS_1251, WINDOWS_1252};

use crate::notes::Notes;

/// More text than this does not improve the guess.
const SAMPLE_BYTES: usize = 4096;
/// With more bytes than this that are not ASCII, the detector is believed.
const SHORT_BYTES: usize = 12;

/// The encoding of those texts in a file that are not UTF-8.
#[derive(Clone, Copy)]
pub struct CodePage(&'static Encoding);

impl CodePage {
    /// Takes all the texts together, since one title alone says little. Warns of its guess.
    pub fn guess<'a>(texts: impl Iterator<Item = &'a [u8]>, notes: &mut Notes) -> Self {
        let mut sample = Vec::new();
        for text in texts.flat_map(|text| text.split(|&byte| byte == 0)) {
            if sample.len() < SAMPLE_BYTES && str::from_utf8(text).is_err() {
                sample.extend(text.iter().take(SAMPLE_BYTES).chain(b"\n"));
            }
        }
        if sample.is_empty() {
            return Self(WINDOWS_1252);
        }
        let mut detector = EncodingDetector::new(Iso2022JpDetection::Deny);
        detector.feed(&sample, true);
        let page = Self(corrected(
            detector.guess(None, Utf8Detection::Deny),
            &sample,
        ));
        if page.decode(&sample) != Self(WINDOWS_1252).decode(&sample) {
            notes.warn(format!("guessed that its tags are in {}", page.0.name()));
        }
        page
    }

    /// The text up to its terminator.
    pub fn decode(self, bytes: &[u8]) -> String {
        let bytes = bytes.split(|&byte| byte == 0).next().unwrap_or_default();
        match str::from_utf8(bytes) {
            Ok(text) => text.to_owned(),
            Err(_) => self.0.decode_without_bom_handling(bytes).0.into_owned(),
        }
    }

    /// Decodes anew a text that was taken for Latin-1, as ID3 demands and few programs obeyed.
    pub fn mend(self, latin1: &str) -> String {
        let bytes = |part: &str| part.chars().map(|c| c as u8).collect::<Vec<_>>();
        let parts = latin1.split('\0').map(|part| self.decode(&bytes(part)));
        parts.collect::<Vec<_>>().join("\0")
    }
}

/// The detector is made for whole pages, and often errs on a word or two. There, the pattern of
/// the bytes tells the commonest encodings better.
fn corrected(guess: &'static Encoding, text: &[u8]) -> &'static Encoding {
    let words: Vec<_> = text
        .split(u8::is_ascii)
        .filter(|word| !word.is_empty())
        .collect();
    let high_bytes: usize = words.iter().map(|word| word.len()).sum();
    if is_japanese(text) {
        SHIFT_JIS
    } else if high_bytes > SHORT_BYTES {
        guess
    } else if high_bytes <= 2 && guess.is_single_byte() {
        WINDOWS_1252
    } else if is_chinese(&words) && !(guess == EUC_KR && is_everyday_korean(text)) {
        GBK
    } else if is_cyrillic(&words) {
        WINDOWS_1251
    } else {
        guess
    }
}

/// Whether these are GBK's punctuation and commonest characters, and not Cyrillic capitals.
fn is_chinese(words: &[&[u8]]) -> bool {
    let mut pairs = words.iter().flat_map(|word| word.chunks(2));
    pairs.all(|pair| matches!(pair, [0xa1..=0xa3 | 0xb0..=0xd7, 0xa1..=0xfe]))
        && words.iter().any(|word| word.len() >= 4)
        && !words
            .concat()
            .iter()
            .all(|byte| matches!(byte, 0xc0..=0xdf))
}

/// Chinese that is read as Korean gives syllables with rare final consonants.
fn is_everyday_korean(text: &[u8]) -> bool {
    let text = EUC_KR.decode_without_bom_handling(text).0;
    let mut syllables = text.chars().filter(|c| ('가'..='힣').contains(c));
    syllables.all(|c| matches!((c as u32 - '가' as u32) % 28, 0 | 1 | 4 | 8 | 16 | 17 | 21))
}

/// Whether these are Windows-1251 words in lower case, at least one of them with a capital.
fn is_cyrillic(words: &[&[u8]]) -> bool {
    let is_small = |byte: &u8| matches!(byte, 0xb8 | 0xe0..);
    let is_letter = |byte: u8| matches!(byte, 0xa8 | 0xb8 | 0xc0..);
    words
        .iter()
        .all(|word| is_letter(word[0]) && word[1..].iter().all(is_small))
        && words
            .iter()
            .any(|word| word.len() >= 3 && !is_small(&word[0]))
}

/// Whether this is Shift-JIS, with only kana and common kanji, and some of them in a row.
fn is_japanese(mut text: &[u8]) -> bool {
    let (mut run, mut has_run) = (0, false);
    loop {
        (text, run) = match text {
            [] => return has_run,
            [0..=0x7f, rest @ ..] => (rest, 0),
            // A curly quote and a letter in Windows-1252 look like a kanji, so those count less.
            [0x91..=0x97, 0x40..=0x7e, rest @ ..] => (rest, run + 1),
            [
                0x81..=0x83 | 0x88..=0x98,
                0x40..=0x7e | 0x80..=0xfc,
                rest @ ..,
            ] => (rest, run + 2),
            _ => return false,
        };
        has_run |= run >= 3;
    }
}
