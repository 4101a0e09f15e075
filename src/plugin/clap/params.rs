//! The parameters extension. A CLAP value runs from 0 to 1, or is the number of a step.

use std::ffi::{CStr, c_char};
use std::slice;

use clap_sys::ext::params::*;
use clap_sys::id::clap_id;
use clap_sys::plugin::clap_plugin;

use super::{Front, enter, process};
use crate::plugin::values::Value;

pub(super) static PARAMS: clap_plugin_params = clap_plugin_params {
    count: Some(count),
    get_info: Some(get_info),
    get_value: Some(get_value),
    value_to_text: Some(value_to_text),
    text_to_value: Some(text_to_value),
    flush: Some(process::flush),
};

/// A step is an exact integer, since hosts truncate.
pub(super) fn to_clap(value: &Value, position: f32) -> f64 {
    let position = f64::from(position);
    (value.steps).map_or(position, |steps| (position * steps as f64).round())
}

/// The position of a value, or the distance of a modulation. NaN if it is not finite.
///
/// The nearest step is taken: projects hold the first release's 14.9999996, which meant 15.
pub(super) fn from_clap(value: &Value, number: f64) -> f32 {
    match number.is_finite() {
        true => number as f32 / value.steps.unwrap_or(1) as f32,
        false => f32::NAN,
    }
}

impl Front {
    pub(super) fn framework_params(&self) -> Option<&clap_plugin_params> {
        // SAFETY: that is the extension's table.
        unsafe { self.framework(CLAP_EXT_PARAMS) }
    }
}

/// Writes what `find` gives to the host's place for it, and says whether there was anything.
///
/// # Safety
/// As for [`enter`]; `place` is null or can be written to.
unsafe fn answer<T>(
    plugin: *const clap_plugin,
    place: *mut T,
    find: impl FnOnce(&Front) -> Option<T>,
) -> bool {
    // SAFETY: the caller vouches for both pointers.
    unsafe {
        let found = enter(plugin, None, find).filter(|_| !place.is_null());
        found.map(|found| place.write(found)).is_some()
    }
}

unsafe extern "C" fn count(plugin: *const clap_plugin) -> u32 {
    // SAFETY: the host passes its instance.
    unsafe { enter(plugin, 0, |front| front.shared.values.all().len() as u32) }
}

unsafe extern "C" fn get_info(
    plugin: *const clap_plugin,
    index: u32,
    place: *mut clap_param_info,
) -> bool {
    // SAFETY: the host passes its instance and a place. The framework gets an index in range, and
    // zeros are a valid `clap_param_info`.
    unsafe {
        answer(plugin, place, |front| {
            let value = front.shared.values.all().get(index as usize)?;
            let mut info: clap_param_info = std::mem::zeroed();
            front.framework_params()?.get_info?(plugin, index, &mut info).then_some(())?;
            info.default_value = to_clap(value, value.control()?.default_normalized());
            if value.is_list {
                info.flags |= CLAP_PARAM_IS_ENUM;
            }
            Some(info)
        })
    }
}

unsafe extern "C" fn get_value(plugin: *const clap_plugin, id: clap_id, place: *mut f64) -> bool {
    let find = |front: &Front| {
        let value = front.shared.values.find(id)?;
        Some(to_clap(value, value.position()))
    };
    // SAFETY: the host passes its instance and a place.
    unsafe { answer(plugin, place, find) }
}

unsafe extern "C" fn value_to_text(
    plugin: *const clap_plugin,
    id: clap_id,
    number: f64,
    place: *mut c_char,
    capacity: u32,
) -> bool {
    let find = |front: &Front| {
        let value = front
            .shared
            .values
            .find(id)
            .filter(|_| number.is_finite())?;
        Some(
            value
                .control()?
                .text(from_clap(value, number).clamp(0.0, 1.0)),
        )
    };
    // SAFETY: the host passes its instance.
    let text = unsafe { enter(plugin, None, find) };
    let Some(text) = text.filter(|_| !place.is_null() && capacity > 0) else {
        return false;
    };
    let length = text.floor_char_boundary(capacity as usize - 1);
    // SAFETY: the host has room for `capacity` bytes, which are zeroed before they are borrowed.
    let place = unsafe {
        place.write_bytes(0, length + 1);
        slice::from_raw_parts_mut(place.cast::<u8>(), length)
    };
    place.copy_from_slice(&text.as_bytes()[..length]);
    true
}

unsafe extern "C" fn text_to_value(
    plugin: *const clap_plugin,
    id: clap_id,
    text: *const c_char,
    place: *mut f64,
) -> bool {
    // SAFETY: the host passes its instance, a C string and a place.
    unsafe {
        answer(plugin, place, |front| {
            let value = front.shared.values.find(id).filter(|_| !text.is_null())?;
            let position = value
                .control()?
                .parse(CStr::from_ptr(text).to_str().ok()?)?;
            Some(to_clap(value, position))
        })
    }
}
