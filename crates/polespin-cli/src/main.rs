//! The `polespin` command.

fn main() {}
