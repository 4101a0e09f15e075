//! The editor's sizes, places and colours. The check on X11 has the one list of them.

const LIST: &str = include_str!("../../../window/desktop.py");

/// A size or place, in a window of the smallest size at 96 DPI.
pub fn place(name: &str) -> (i32, i32) {
    numbers(name).into()
}

pub fn colour(name: &str) -> [i32; 3] {
    numbers(name)
}

/// Reads lines such as `A, B = (1, 2), (0x3, 0x4)`.
fn numbers<const N: usize>(name: &str) -> [i32; N] {
    let in_line = |line: &'static str| {
        let (names, tuples) = line.split_once(" = ")?;
        let index = names.split(", ").position(|known| known == name)?;
        tuples.split('(').nth(index + 1)?.split(')').next()
    };
    let number = |text: &str| match text.strip_prefix("0x") {
        Some(digits) => i32::from_str_radix(digits, 16).ok(),
        None => text.parse().ok(),
    };
    let tuple = LIST.lines().find_map(in_line);
    let numbers = tuple.and_then(|tuple| tuple.split(", ").map(number).collect::<Option<Vec<_>>>());
    let numbers = numbers.and_then(|numbers| numbers.try_into().ok());
    numbers.unwrap_or_else(|| panic!("the list has no {name} of {N} numbers"))
}
