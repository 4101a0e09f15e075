//! A small offline CLAP host.
