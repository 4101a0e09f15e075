//! The audio thread: music at about the speed of life, or silence.

use std::sync::atomic::{AtomicBool, Ordering::Relaxed};
use std::sync::{Arc, LazyLock, Mutex};
use std::thread::{self, JoinHandle};
use std::time::{Duration, Instant};

use clack_host::events::event_types::ParamValueEvent;
use clack_host::events::spaces::CoreEventSpace;
use clack_host::prelude::*;
use polespin_host::Audio;

use super::callbacks::Requests;
use crate::x11::Result;

const RATE: f64 = 48_000.0;
const BLOCK_FRAMES: usize = 480;

static MUSIC: LazyLock<Audio> = LazyLock::new(|| polespin_host::music(RATE, 4));

/// What the main thread and the audio thread tell each other.
#[derive(Default)]
pub struct Exchange {
    pub playing: AtomicBool,
    pub automation: Mutex<Vec<ParamValueEvent>>,
    /// A word for each parameter event that the plugin has sent.
    pub gestures: Mutex<Vec<&'static str>>,
    /// Whether a block has had any sound in it.
    pub has_sounded: AtomicBool,
    quits: AtomicBool,
}

pub struct Player {
    pub exchange: Arc<Exchange>,
    thread: JoinHandle<StoppedPluginAudioProcessor<Requests>>,
}

impl Player {
    pub fn start(instance: &mut PluginInstance<Requests>) -> Result<Self> {
        let configuration = PluginAudioConfiguration {
            sample_rate: RATE,
            min_frames_count: 1,
            max_frames_count: BLOCK_FRAMES as u32,
        };
        let processor = instance.activate(|_, _| (), configuration)?;
        let exchange = Arc::<Exchange>::default();
        let shared = exchange.clone();
        let thread = thread::spawn(move || play(processor, &shared));
        Ok(Self { exchange, thread })
    }

    pub fn stop(self, instance: &mut PluginInstance<Requests>) {
        self.exchange.quits.store(true, Relaxed);
        instance.deactivate(self.thread.join().expect("the audio thread panicked"));
    }
}

fn play(
    stopped: StoppedPluginAudioProcessor<Requests>,
    exchange: &Exchange,
) -> StoppedPluginAudioProcessor<Requests> {
    let mut processor = stopped
        .start_processing()
        .expect("the plugin refused to start");
    let mut due = Instant::now();
    for start in (0..MUSIC[0].len() / BLOCK_FRAMES)
        .map(|block| block * BLOCK_FRAMES)
        .cycle()
    {
        if exchange.quits.load(Relaxed) {
            break;
        }
        let mut input = [[0.0; BLOCK_FRAMES]; 2];
        if exchange.playing.load(Relaxed) {
            for (channel, music) in input.iter_mut().zip(MUSIC.iter()) {
                channel.copy_from_slice(&music[start..][..BLOCK_FRAMES]);
            }
        }
        process(&mut processor, input, exchange);
        due += Duration::from_secs_f64(BLOCK_FRAMES as f64 / RATE);
        thread::sleep(due.saturating_duration_since(Instant::now()));
    }
    processor.stop_processing()
}

fn process(
    processor: &mut StartedPluginAudioProcessor<Requests>,
    mut input: [[f32; BLOCK_FRAMES]; 2],
    exchange: &Exchange,
) {
    let mut output = [[0.0; BLOCK_FRAMES]; 2];
    let [mut input_ports, mut output_ports] = [(); 2].map(|()| AudioPorts::with_capacity(2, 1));
    let channels =
        AudioPortBufferType::f32_input_only(input.iter_mut().map(InputChannel::variable));
    let inputs = input_ports.with_input_buffers([AudioPortBuffer {
        channels,
        latency: 0,
    }]);
    let channels =
        AudioPortBufferType::f32_output_only(output.iter_mut().map(|channel| &mut channel[..]));
    let mut outputs = output_ports.with_output_buffers([AudioPortBuffer {
        channels,
        latency: 0,
    }]);

    let automation = std::mem::take(&mut *exchange.automation.lock().unwrap());
    let (events, mut replies) = (InputEvents::from_buffer(&automation), EventBuffer::new());
    let status = processor.process(
        &inputs,
        &mut outputs,
        &events,
        &mut replies.as_output(),
        None,
        None,
    );
    status.expect("process failed");
    if output[0].iter().any(|&sample| sample != 0.0) {
        exchange.has_sounded.store(true, Relaxed);
    }
    let words = replies
        .iter()
        .filter_map(|event| match event.as_core_event()? {
            CoreEventSpace::ParamGestureBegin(_) => Some("begin"),
            CoreEventSpace::ParamValue(_) => Some("set"),
            CoreEventSpace::ParamGestureEnd(_) => Some("end"),
            _ => None,
        });
    exchange.gestures.lock().unwrap().extend(words);
}
