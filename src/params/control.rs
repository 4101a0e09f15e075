//! Any parameter behind one safe handle, for code that walks all of them.

use nice_plug::prelude::{BoolParam, IntParam, Param, ParamPtr};

use super::Number;

/// A parameter of any kind. Positions are normalised, from 0 to 1.
#[derive(Clone, Copy)]
pub enum Control<'a> {
    /// A continuous value.
    Number(&'a Number),
    /// A list or a whole number.
    Stepped(&'a IntParam),
    /// On or off.
    Switch(&'a BoolParam),
}

macro_rules! forward {
    ($control:expr, $($call:tt)+) => {
        match $control {
            Control::Number(param) => param.$($call)+,
            Control::Stepped(param) => param.$($call)+,
            Control::Switch(param) => param.$($call)+,
        }
    };
}

impl<'a> Control<'a> {
    /// The framework's handle, for gestures.
    pub fn as_ptr(self) -> ParamPtr {
        forward!(self, as_ptr())
    }

    /// The name that hosts show.
    pub fn name(self) -> &'a str {
        forward!(self, name())
    }

    /// The position now, without the host's modulation.
    pub fn normalized(self) -> f32 {
        forward!(self, unmodulated_normalized_value())
    }

    /// The position in a new instance.
    pub fn default_normalized(self) -> f32 {
        forward!(self, default_normalized_value())
    }

    /// The number of steps from the first position to the last, unless it is continuous.
    pub fn step_count(self) -> Option<usize> {
        forward!(self, step_count())
    }

    /// A position as hosts show it.
    pub fn text(self, normalized: f32) -> String {
        forward!(self, normalized_value_to_string(normalized, true))
    }

    /// A position with as many digits as it takes to read it back.
    pub fn exact_text(self, normalized: f32) -> String {
        match self {
            Self::Number(number) => number.exact_text(normalized),
            _ => self.text(normalized),
        }
    }

    /// The position of a typed value, clamped to the range.
    pub fn parse(self, text: &str) -> Option<f32> {
        forward!(self, string_to_normalized_value(text))
    }
}

impl<'a> From<&'a Number> for Control<'a> {
    fn from(param: &'a Number) -> Self {
        Self::Number(param)
    }
}

impl<'a> From<&'a IntParam> for Control<'a> {
    fn from(param: &'a IntParam) -> Self {
        Self::Stepped(param)
    }
}

impl<'a> From<&'a BoolParam> for Control<'a> {
    fn from(param: &'a BoolParam) -> Self {
        Self::Switch(param)
    }
}
