//! What a host saves in a project, and how whatever it hands back is made safe.

use std::collections::BTreeMap;

use nice_plug::plugin::ParamValue;
use nice_plug::prelude::{Param, ParamPtr, Params, PluginState};

use crate::engine::pattern;
use crate::lock;
use crate::params::{Control, Format, PolespinParams};
use crate::patterns::{Patterns, parse_slot, slot_id};

const FORMAT_KEY: &str = "polespin_format";
const EDITOR_SIZE_KEY: &str = "editor_size";
/// Never saved. It carries a refusal from [`sanitize`], which has no instance, to the parameters.
const FAULT_KEY: &str = "fault";

// SAFETY: the pointers lead into `self`, which the wrappers keep alive and in place in an `Arc`.
unsafe impl Params for PolespinParams {
    fn param_map(&self) -> Vec<(String, ParamPtr, String)> {
        self.entries()
            .map(|entry| (entry.id.into(), entry.control.as_ptr(), entry.group.into()))
            .collect()
    }

    fn serialize_fields(&self) -> BTreeMap<String, String> {
        let mut fields = BTreeMap::from([(FORMAT_KEY.to_owned(), Format::CURRENT.to_owned())]);
        for (slot, pattern) in self.patterns.get().iter().enumerate() {
            fields.insert(slot_id(slot), pattern.to_string());
        }
        let size = *lock(&self.editor_size);
        if let Some((width, height)) = size {
            fields.insert(EDITOR_SIZE_KEY.to_owned(), format!("{width}x{height}"));
        }
        fields
    }

    fn deserialize_fields(&self, fields: &BTreeMap<String, String>) {
        let fault = fields.get(FAULT_KEY);
        *lock(&self.state_fault) = fault.cloned();
        if let (None, Ok(patterns)) = (fault, read_patterns(fields)) {
            self.patterns.load(patterns);
        }
        if let Some(size) = fields
            .get(EDITOR_SIZE_KEY)
            .and_then(|text| parse_size(text))
        {
            *lock(&self.editor_size) = Some(size);
        }
    }
}

fn parse_size(text: &str) -> Option<(u32, u32)> {
    let (width, height) = text.split_once('x')?;
    let side = |text: &str| text.parse().ok().filter(|n| (1..=16_384).contains(n));
    Some((side(width)?, side(height)?))
}

/// The patterns of a state. A slot that it lacks has its default.
fn read_patterns(fields: &BTreeMap<String, String>) -> Result<Patterns, String> {
    let mut patterns = pattern::defaults();
    for (slot, pattern) in patterns.iter_mut().enumerate() {
        if let Some(text) = fields.get(&slot_id(slot)) {
            *pattern = parse_slot(slot, text)?;
        }
    }
    Ok(patterns)
}

/// The format of a state that can be loaded whole, or else its fault.
fn check(fields: &BTreeMap<String, String>) -> Result<Format, String> {
    let number = fields.get(FORMAT_KEY).ok_or("it is not Polespin's")?;
    let format = Format::parse(number).map_err(|fault| format!("it {fault}"))?;
    read_patterns(fields)?;
    Ok(format)
}

/// Leaves a state with a value in range for every parameter. One that is another plugin's, in an
/// unknown format or with a damaged pattern is left with nothing but a message for the editor, so
/// that loading it changes nothing.
///
/// The framework stores what it reads unchecked, and keeps the current value of what is missing.
pub(crate) fn sanitize(state: &mut PluginState) {
    state.fields.remove(FAULT_KEY);
    match check(&state.fields) {
        Ok(Format::One) => {
            let off = ParamValue::Bool(false);
            state.params.insert("keep_time".to_owned(), off);
        }
        Ok(Format::Two) => {}
        Err(fault) => {
            let message = format!("Could not load the saved state: {fault}");
            state.params.clear();
            state.fields = BTreeMap::from([(FAULT_KEY.to_owned(), message)]);
            return;
        }
    }
    state.params = PolespinParams::default()
        .entries()
        .map(|entry| {
            let value = in_range(entry.control, state.params.get(entry.id));
            (entry.id.to_owned(), value)
        })
        .collect();
}

/// The stored value clamped to the range, or the default if it is missing or of the wrong type.
fn in_range(control: Control<'_>, stored: Option<&ParamValue>) -> ParamValue {
    match (control, stored) {
        (Control::Number(param), Some(&ParamValue::F32(value))) if !value.is_nan() => {
            ParamValue::F32(value.clamp(param.preview_plain(0.0), param.preview_plain(1.0)))
        }
        (Control::Stepped(param), Some(&ParamValue::I32(value))) => {
            ParamValue::I32(value.clamp(param.preview_plain(0.0), param.preview_plain(1.0)))
        }
        (Control::Switch(_), Some(&ParamValue::Bool(value))) => ParamValue::Bool(value),
        (Control::Number(param), _) => ParamValue::F32(param.default_plain_value()),
        (Control::Stepped(param), _) => ParamValue::I32(param.default_plain_value()),
        (Control::Switch(param), _) => ParamValue::Bool(param.default_plain_value()),
    }
}
