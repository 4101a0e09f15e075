//! Look-Ahead's latency: reported, changed as each format asks, and switched without a click.

use std::sync::Mutex;
use std::thread::{self, ThreadId};

use nice_plug::wrapper::vst3::vst3::Steinberg::Vst::RestartFlags_::kLatencyChanged;
use nice_plug::wrapper::vst3::vst3::Steinberg::Vst::*;
use nice_plug::wrapper::vst3::vst3::Steinberg::*;
use nice_plug::wrapper::vst3::vst3::{Class, ComWrapper};
use polespin_host::{Host, Script, measure, numeric_id, signal};

use crate::vst3::Vst3;
use crate::vst3_block::Block;
use crate::{LIBRARY, RATE, host};

pub const LATENCY: usize = 4800;

/// A tone that the latency puts out of phase.
pub fn tone() -> Vec<f32> {
    signal::sine(203.0, 0.5, RATE, 72_000)
}

/// Look-Ahead goes on after a third of the tone, and off after two thirds.
fn assert_switched_cleanly(output: &[f32]) {
    let input = tone();
    assert!(output[40_000..48_000] == input[40_000 - LATENCY..48_000 - LATENCY]);
    assert!(output[64_000..] == input[64_000..]);
    let click = measure::worst_band_db(&output[4800..], 2048, 4000.0..24_000.0, RATE);
    assert!(click < -80.0, "{click} dBFS");
}

#[test]
fn clap_latency_is_a_tenth_of_a_second_at_any_rate() {
    let mut host = Host::inactive(&LIBRARY);
    host.set("look_ahead", true);
    for (rate, frames) in [(44_100.0, 4410), (48_000.0, 4800), (192_000.0, 19_200)] {
        assert!(host.activate(rate, 2));
        assert_eq!(host.latency_frames(), frames);
    }
    assert_eq!(
        (host.notices().restarts, host.notices().latency_changes),
        (0, 3)
    );
    let fixed = host
        .parameters()
        .into_iter()
        .filter(|parameter| !parameter.automatable);
    assert!(
        fixed
            .map(|parameter| parameter.numeric_id)
            .eq([numeric_id("look_ahead")])
    );
}

#[test]
fn clap_latency_changes_only_in_the_restart_that_is_asked_for() {
    let (mut host, input) = (host(RATE, 2), signal::noise(1, 0.5, 2000));
    let before = host.set("wow_rate", 3).set("bits", 9).save_state();
    host.grant_restarts(false).set("look_ahead", true);
    assert!(host.render_mono(&input, &Script::new()) == input);
    assert_eq!(host.latency_frames(), 0);

    assert_eq!(host.grant_restarts(true).latency_frames(), LATENCY as u32);
    assert_eq!(host.set("look_ahead", false).latency_frames(), 0);
    assert_eq!(
        (host.notices().restarts, host.notices().latency_changes),
        (2, 2)
    );
    assert_eq!(host.save_state(), before);
}

#[test]
fn a_loaded_state_brings_its_latency() {
    let state = host(RATE, 2).set("look_ahead", true).save_state();
    let mut clap = host(RATE, 2);
    assert!(clap.load_state(&state));
    assert_eq!(clap.latency_frames(), LATENCY as u32);

    let (mut vst3, handler) = watched(Vst3::new());
    assert!(vst3.load_state(&state[8..]));
    assert_eq!((handler.latency_notices(), latency(&vst3)), (1, LATENCY));
}

#[test]
fn a_clap_restart_makes_no_click() {
    let script = Script::new()
        .at(24_000, "look_ahead", true)
        .at(48_000, "look_ahead", false);
    for script in [script.clone(), script.playing(120.0, RATE)] {
        assert_switched_cleanly(&host(RATE, 2).render_mono(&tone(), &script));
    }
}

#[test]
fn a_restart_after_which_the_song_is_elsewhere_brings_no_old_sound() {
    let (mut host, script) = (host(RATE, 2), Script::new().playing(120.0, RATE));
    host.render_mono(&tone(), &script);
    let output = host
        .set("look_ahead", true)
        .render_mono(&[0.0; 9600], &script);
    assert_eq!(measure::peak(&output), 0.0);
}

/// Keeps each `restartComponent`: its flags and its thread.
#[derive(Default)]
pub struct Handler(Mutex<Vec<(int32, ThreadId)>>);

impl Handler {
    pub fn latency_notices(&self) -> usize {
        let calls = self.0.lock().unwrap();
        assert!(calls.iter().all(|call| call.1 == thread::current().id()));
        calls
            .iter()
            .filter(|call| call.0 & kLatencyChanged != 0)
            .count()
    }
}

impl Class for Handler {
    type Interfaces = (IComponentHandler,);
}

impl IComponentHandlerTrait for Handler {
    unsafe fn beginEdit(&self, _: ParamID) -> tresult {
        kResultOk
    }

    unsafe fn performEdit(&self, _: ParamID, _: ParamValue) -> tresult {
        kResultOk
    }

    unsafe fn endEdit(&self, _: ParamID) -> tresult {
        kResultOk
    }

    unsafe fn restartComponent(&self, flags: int32) -> tresult {
        self.0.lock().unwrap().push((flags, thread::current().id()));
        kResultOk
    }
}

pub fn watched(vst3: Vst3) -> (Vst3, ComWrapper<Handler>) {
    let handler = ComWrapper::new(Handler::default());
    // SAFETY: the handler is alive, and the instance takes a reference of its own.
    unsafe { (vst3.controller).setComponentHandler(handler.as_com_ref().unwrap().as_ptr()) };
    (vst3, handler)
}

pub fn latency(vst3: &Vst3) -> usize {
    // SAFETY: no pointer is involved.
    unsafe { vst3.processor.getLatencySamples() as usize }
}

#[test]
fn a_vst3_host_is_told_once_and_may_restart_at_once_later_or_never() {
    for frames_to_restart in [Some(0), Some(2048), None] {
        let ((mut vst3, handler), mut output) = (watched(Vst3::new()), Vec::new());
        vst3.set("wow_rate", 0.25);
        let setting = vst3.get("wow_rate");
        for (third, input) in tone().chunks(24_000).enumerate() {
            vst3.set("look_ahead", (third % 2) as f64);
            assert_eq!(
                (handler.latency_notices(), latency(&vst3)),
                (third, third % 2 * LATENCY)
            );
            let (before, after) = input.split_at(frames_to_restart.unwrap_or(0));
            output.extend(vst3.render_mono(before, 512, |_| Block::default()));
            if third > 0 && frames_to_restart.is_some() {
                vst3.restart(|_| ());
            }
            output.extend(vst3.render_mono(after, 512, |_| Block::default()));
        }
        assert_switched_cleanly(&output);
        assert_eq!(vst3.get("wow_rate"), setting);
    }
}

#[test]
fn a_vst3_restart_for_another_reason_brings_no_old_sound() {
    let (mut vst3, _handler) = watched(Vst3::new());
    vst3.set("look_ahead", 1.0)
        .render_mono(&tone(), 512, |_| Block::default());
    vst3.restart(|_| ());
    let output = vst3.render_mono(&[0.0; 9600], 512, |_| Block::default());
    assert_eq!(measure::peak(&output), 0.0);
}
