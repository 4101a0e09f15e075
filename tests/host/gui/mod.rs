//! The entry points of the editor in both formats, with no display.
