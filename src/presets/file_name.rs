//! A preset's name as the name of its file, and back.
//!
//! Users' folders hold files that earlier versions named, so `unescape` must never change.

/// What some file system reads as more than a letter, and the mark that stands in for them.
const ESCAPED: &str = r#"/\:*?"<>|%"#;

/// A name as a plain, visible file name on every platform: `33/45` becomes `33%2F45`.
/// A final dot or space, which Windows would drop, is safe because the extension follows it.
pub(super) fn escape(name: &str) -> String {
    let escapes_first = name.starts_with('.') || is_windows_device(name);
    let pieces = name.char_indices().map(|(index, letter)| {
        if letter.is_ascii_control() || ESCAPED.contains(letter) || (index == 0 && escapes_first) {
            format!("%{:02X}", u32::from(letter))
        } else {
            letter.to_string()
        }
    });
    pieces.collect()
}

pub(super) fn unescape(stem: &str) -> String {
    let mut pieces = stem.split('%');
    let mut name = pieces.next().unwrap_or_default().to_owned();
    for piece in pieces {
        let digits = piece.get(..2).filter(|digits| !digits.starts_with('+'));
        match digits
            .and_then(|digits| u8::from_str_radix(digits, 16).ok())
            .filter(u8::is_ascii)
        {
            Some(code) => name.extend([char::from(code)].into_iter().chain(piece[2..].chars())),
            None => name.extend(['%'].into_iter().chain(piece.chars())),
        }
    }
    name
}

/// Windows takes these for devices, whatever follows a dot.
fn is_windows_device(name: &str) -> bool {
    let word = name
        .split('.')
        .next()
        .unwrap_or_default()
        .trim()
        .to_ascii_uppercase();
    let numbered = word.strip_prefix("COM").or(word.strip_prefix("LPT"));
    ["CON", "PRN", "AUX", "NUL", "CONIN$", "CONOUT$"].contains(&word.as_str())
        || numbered
            .is_some_and(|rest| rest.chars().count() == 1 && rest.chars().all(char::is_numeric))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn names_have_the_files_that_the_first_release_gave_them() {
        for (name, stem) in [
            ("CON", "%43ON"),
            ("aux .old", "%61ux .old"),
            ("lpt²", "%6Cpt²"),
            ("Console", "Console"),
            ("a:b", "a%3Ab"),
            ("x.", "x."),
            (".x", "%2Ex"),
            ("50% wet", "50%25 wet"),
        ] {
            assert_eq!((escape(name), unescape(stem)), (stem.into(), name.into()));
        }
    }

    #[test]
    fn the_consoles_own_devices_are_escaped_too() {
        assert_eq!(escape("CONIN$"), "%43ONIN$");
        assert_eq!(escape("conout$"), "%63onout$");
    }
}
