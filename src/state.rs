//! What a host saves in a project, and how whatever it hands back is made safe.

use std::collections::BTreeMap;

use nice_plug::plugin::ParamValue;
use nice_plug::prelude::{Param, ParamPtr, Params, PluginState};

use crate::lock;
use crate::params::{Control, PolespinParams};

const FORMAT_KEY: &str = "polespin_format";
const EDITOR_SIZE_KEY: &str = "editor_size";

/// Raised only when a stored value changes its meaning. New parameters need no new format.
const FORMAT: &str = "1";

// SAFETY: the pointers lead into `self`, which the wrappers keep alive and in place in an `Arc`.
unsafe impl Params for PolespinParams {
    fn param_map(&self) -> Vec<(String, ParamPtr, String)> {
        self.entries()
            .map(|entry| (entry.id.into(), entry.control.as_ptr(), entry.group.into()))
            .collect()
    }

    fn serialize_fields(&self) -> BTreeMap<String, String> {
        let mut fields = BTreeMap::from([(FORMAT_KEY.to_owned(), FORMAT.to_owned())]);
        let size = *lock(&self.editor_size);
        if let Some((width, height)) = size {
            fields.insert(EDITOR_SIZE_KEY.to_owned(), format!("{width}x{height}"));
        }
        fields
    }

    fn deserialize_fields(&self, fields: &BTreeMap<String, String>) {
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

/// Leaves a state with a value in range for every parameter, or, if it is another plugin's or in
/// an unknown format, with nothing, so that loading it changes nothing.
///
/// The framework stores what it reads unchecked, and keeps the current value of what is missing.
pub(crate) fn sanitize(state: &mut PluginState) {
    if state.fields.get(FORMAT_KEY).map(String::as_str) != Some(FORMAT) {
        state.params.clear();
        state.fields.clear();
        return;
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
