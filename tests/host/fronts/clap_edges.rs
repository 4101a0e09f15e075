//! CLAP's entry points, called as C calls them, by a host that has no extension at all.

use std::ffi::{CStr, c_char, c_void};
use std::{mem, ptr};

use clap_sys::audio_buffer::clap_audio_buffer;
use clap_sys::events::*;
use clap_sys::ext::audio_ports::*;
use clap_sys::ext::audio_ports_config::*;
use clap_sys::ext::gui::*;
use clap_sys::ext::note_ports::*;
use clap_sys::ext::params::*;
use clap_sys::ext::remote_controls::*;
use clap_sys::ext::render::*;
use clap_sys::ext::state::*;
use clap_sys::ext::track_info::*;
use clap_sys::factory::plugin_factory::*;
use clap_sys::host::clap_host;
use clap_sys::plugin::clap_plugin;
use clap_sys::process::*;
use clap_sys::stream::{clap_istream, clap_ostream};
use polespin_host::{Host, Script, numeric_id, signal};

use crate::{LIBRARY, RATE, host};

extern "C" fn no_extension(_: *const clap_host, _: *const c_char) -> *const c_void {
    ptr::null()
}

extern "C" fn ignore(_: *const clap_host) {}

static BARE_HOST: clap_host = clap_host {
    clap_version: clap_sys::version::CLAP_VERSION,
    host_data: ptr::null_mut(),
    name: c"Bare".as_ptr(),
    vendor: ptr::null(),
    url: ptr::null(),
    version: c"1".as_ptr(),
    get_extension: Some(no_extension),
    request_restart: Some(ignore),
    request_process: Some(ignore),
    request_callback: Some(ignore),
};

/// Calls a function of a table.
macro_rules! call {
    ($table:expr, $function:ident($($argument:expr),*)) => {
        // SAFETY: the instance is alive, and each pointer is to a live value of the type that CLAP
        // names, or null where it allows that.
        unsafe { $table.$function.unwrap()($($argument),*) }
    };
}

/// One of CLAP's plain structs, as a place for an answer.
fn blank<T: Copy>() -> T {
    // SAFETY: those used here hold only numbers, raw pointers and optional functions.
    unsafe { mem::zeroed() }
}

fn factory() -> &'static clap_plugin_factory {
    let factory = call!(
        polespin::clap_entry,
        get_factory(CLAP_PLUGIN_FACTORY_ID.as_ptr())
    );
    // SAFETY: that id names this table.
    unsafe { &*factory.cast() }
}

struct Instance(*const clap_plugin, clap_plugin);

impl Instance {
    fn new() -> Self {
        let id = c"polespin.polespin".as_ptr();
        let plugin = call!(factory(), create_plugin(factory(), &BARE_HOST, id));
        // SAFETY: the plugin has just been made.
        let instance = Self(plugin, *unsafe { plugin.as_ref() }.unwrap());
        assert!(call!(instance.1, init(plugin)));
        instance
    }

    /// `T` must be the table of that id.
    fn extension<T: Copy>(&self, id: &CStr) -> Option<T> {
        let table = call!(self.1, get_extension(self.0, id.as_ptr()));
        // SAFETY: each caller names the table of its id.
        unsafe { table.cast::<T>().as_ref().copied() }
    }
}

impl Drop for Instance {
    fn drop(&mut self) {
        call!(self.1, destroy(self.0));
    }
}

#[test]
fn the_factory_knows_one_plugin() {
    assert!(call!(polespin::clap_entry, get_factory(c"other".as_ptr())).is_null());
    assert!(call!(factory(), get_plugin_descriptor(factory(), 1)).is_null());
    let other = c"other".as_ptr();
    assert!(call!(factory(), create_plugin(factory(), &BARE_HOST, other)).is_null());
}

#[test]
fn every_index_past_the_last_is_refused() {
    let instance = Instance::new();
    let plugin = instance.0;
    let params: clap_plugin_params = instance.extension(CLAP_EXT_PARAMS).unwrap();
    let ports: clap_plugin_audio_ports = instance.extension(CLAP_EXT_AUDIO_PORTS).unwrap();
    let notes: clap_plugin_note_ports = instance.extension(CLAP_EXT_NOTE_PORTS).unwrap();
    let layouts: clap_plugin_audio_ports_config =
        instance.extension(CLAP_EXT_AUDIO_PORTS_CONFIG).unwrap();
    let pages: clap_plugin_remote_controls = instance.extension(CLAP_EXT_REMOTE_CONTROLS).unwrap();
    let check = |count: u32, get: &dyn Fn(u32) -> bool| {
        assert!((0..count).all(get));
        assert!(![count, count + 1, u32::MAX].into_iter().any(get));
    };
    check(call!(params, count(plugin)), &|index| {
        call!(params, get_info(plugin, index, &mut blank()))
    });
    check(call!(pages, count(plugin)), &|index| {
        call!(pages, get(plugin, index, &mut blank()))
    });
    check(call!(layouts, count(plugin)), &|index| {
        call!(layouts, get(plugin, index, &mut blank()))
    });
    check(call!(layouts, count(plugin)), &|index| {
        call!(layouts, select(plugin, index))
    });
    for side in [true, false] {
        check(1, &|index| {
            call!(ports, get(plugin, index, side, &mut blank()))
        });
        check(side.into(), &|index| {
            call!(notes, get(plugin, index, side, &mut blank()))
        });
    }
}

#[test]
fn unknown_ids_odd_values_and_short_buffers_are_survived() {
    let instance = Instance::new();
    let plugin = instance.0;
    let params: clap_plugin_params = instance.extension(CLAP_EXT_PARAMS).unwrap();
    let text = |id, value, capacity: usize| {
        let mut text = [b'#'; 64];
        let place = text.as_mut_ptr().cast();
        let is_known = call!(
            params,
            value_to_text(plugin, id, value, place, capacity as u32)
        );
        assert!(text[capacity..].iter().all(|&byte| byte == b'#'));
        is_known.then(|| CStr::from_bytes_until_nul(&text).unwrap().to_owned())
    };
    assert!(!call!(params, get_value(plugin, 7, &mut 0.0)));
    assert!(!call!(
        params,
        text_to_value(plugin, 7, c"1".as_ptr(), &mut 0.0)
    ));
    assert_eq!(text(7, 0.0, 64), None);
    assert_eq!(text(numeric_id("mix"), 1.0, 0), None);
    assert_eq!(text(numeric_id("mix"), 1.0, 4).unwrap(), c"100");
    for parameter in Host::inactive(&LIBRARY).parameters() {
        let id = parameter.numeric_id;
        assert_eq!(text(id, -1e300, 64), text(id, 0.0, 64));
        assert_eq!(text(id, 1e300, 64), text(id, parameter.max, 64));
        assert_eq!(text(id, f64::NAN, 64), None);
        for typed in [c"", c"\xff\xfe", c"nan", c"1e999", c"-99999999999", c"µ"] {
            let mut value = 0.0;
            call!(
                params,
                text_to_value(plugin, id, typed.as_ptr(), &mut value)
            );
            assert!((0.0..=parameter.max).contains(&value), "{typed:?}");
        }
    }
}

#[test]
fn a_host_with_no_extensions_can_call_all_of_ours() {
    let instance = Instance::new();
    let plugin = instance.0;
    if let Some(gui) = instance.extension::<clap_plugin_gui>(CLAP_EXT_GUI) {
        for api in [
            CLAP_WINDOW_API_X11,
            CLAP_WINDOW_API_WIN32,
            CLAP_WINDOW_API_COCOA,
        ] {
            if call!(gui, create(plugin, api.as_ptr(), false)) {
                call!(gui, destroy(plugin));
            }
        }
    }
    if let Some(track) = instance.extension::<clap_plugin_track_info>(CLAP_EXT_TRACK_INFO) {
        call!(track, changed(plugin));
    }
    let render: clap_plugin_render = instance.extension(CLAP_EXT_RENDER).unwrap();
    assert!(call!(render, set(plugin, CLAP_RENDER_OFFLINE)));
    call!(instance.1, on_main_thread(plugin));
    assert!(instance.extension::<u8>(c"no.such.extension").is_none());
}

#[test]
fn a_stream_that_fails_is_reported() {
    extern "C" fn read(_: *const clap_istream, _: *mut c_void, _: u64) -> i64 {
        -1
    }
    extern "C" fn write(_: *const clap_ostream, _: *const c_void, _: u64) -> i64 {
        -1
    }
    let instance = Instance::new();
    let state: clap_plugin_state = instance.extension(CLAP_EXT_STATE).unwrap();
    let input = clap_istream {
        read: Some(read),
        ..blank()
    };
    let output = clap_ostream {
        write: Some(write),
        ..blank()
    };
    assert!(!call!(state, load(instance.0, &input)));
    assert!(!call!(state, save(instance.0, &output)));
    assert!(!host(RATE, 1).load_state(&[0xff; 64]), "an absurd length");
}

/// A list of the events in a slice.
fn list(events: &&[*const clap_event_header]) -> clap_input_events {
    unsafe extern "C" fn size(list: *const clap_input_events) -> u32 {
        // SAFETY: the context is the slice.
        unsafe { (&*(*list).ctx.cast::<&[*const clap_event_header]>()).len() as u32 }
    }
    unsafe extern "C" fn get(
        list: *const clap_input_events,
        index: u32,
    ) -> *const clap_event_header {
        // SAFETY: the context is the slice.
        unsafe { (&*(*list).ctx.cast::<&[*const clap_event_header]>())[index as usize] }
    }
    clap_input_events {
        ctx: ptr::from_ref(events).cast_mut().cast(),
        size: Some(size),
        get: Some(get),
    }
}

#[test]
fn blocks_with_parts_missing_or_foreign_events_are_played() {
    let instance = Instance::new();
    let plugin = instance.0;
    assert!(call!(instance.1, activate(plugin, RATE, 1, 64)));
    assert!(call!(instance.1, start_processing(plugin)));
    let event = |space_id, type_, time, id| clap_event_param_value {
        header: clap_event_header {
            size: size_of::<clap_event_param_value>() as u32,
            time,
            space_id,
            type_,
            flags: 0,
        },
        param_id: numeric_id(id),
        ..blank()
    };
    let events = [
        event(9, CLAP_EVENT_PARAM_VALUE, 0, "gain"),
        event(CLAP_CORE_EVENT_SPACE_ID, 999, 1, "gain"),
        event(
            CLAP_CORE_EVENT_SPACE_ID,
            CLAP_EVENT_PARAM_VALUE,
            2,
            "unknown",
        ),
        event(
            CLAP_CORE_EVENT_SPACE_ID,
            CLAP_EVENT_PARAM_VALUE,
            64,
            "curve",
        ),
    ];
    let events = events.each_ref().map(|event| ptr::from_ref(event).cast());
    let events = &events[..];
    let events = list(&events);
    for (inputs, expected) in [(1, 0.5), (0, 0.0)] {
        let mut audio = [[0.5_f32; 64]; 2];
        let mut channels = audio.each_mut().map(|channel| channel.as_mut_ptr());
        let mut port = clap_audio_buffer {
            data32: channels.as_mut_ptr(),
            channel_count: 2,
            ..blank()
        };
        let block = clap_process {
            frames_count: 64,
            audio_inputs: &raw const port,
            audio_outputs: &raw mut port,
            audio_inputs_count: inputs,
            audio_outputs_count: 1,
            in_events: &events,
            ..blank()
        };
        assert_eq!(
            call!(instance.1, process(plugin, &block)),
            CLAP_PROCESS_CONTINUE
        );
        assert_eq!(audio, [[expected; 64]; 2]);
    }
    let params: clap_plugin_params = instance.extension(CLAP_EXT_PARAMS).unwrap();
    let mut curve = f64::NAN;
    call!(params, get_value(plugin, numeric_id("curve"), &mut curve));
    assert_eq!(curve, 0.0, "an event just past the end counts");
    call!(instance.1, stop_processing(plugin));
    call!(instance.1, deactivate(plugin));
}

#[test]
fn mono_to_stereo_plays_the_input_on_both_sides() {
    let input = signal::noise(1, 0.5, 4000);
    let script = Script::new().at(2000, "ratio", 0.5);
    let mut widening = Host::inactive(&LIBRARY);
    assert!(widening.activate_layout(RATE, 1, 2));
    let expected = host(RATE, 2).render(&[input.clone(), input.clone()], &script);
    assert_eq!(widening.render(&[input], &script), expected);
}

#[test]
fn the_reason_for_refusing_a_state_is_logged() {
    let mut host = Host::inactive(&LIBRARY);
    let good = host.save_state();
    let json = String::from_utf8(good[8..].to_vec()).unwrap();
    let foreign = json.replace("polespin_format", "polespin_ancient");
    host.load_state(&[&(foreign.len() as u64).to_le_bytes(), foreign.as_bytes()].concat());
    host.load_state(&good);
    assert_eq!(
        host.log(),
        ["Could not load the saved state: it is not Polespin's"]
    );
}
