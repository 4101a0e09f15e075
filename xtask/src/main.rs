//! Build, demo and install commands.

fn main() {}
