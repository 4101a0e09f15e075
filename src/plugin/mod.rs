//! The wiring between the framework and the engine.

mod formats;
pub(crate) mod vst3;

use std::ops::RangeInclusive;
use std::sync::Arc;

use nice_plug::prelude::*;
use triple_buffer::Output;

use crate::display::Publisher;
use crate::editor::PolespinEditor;
use crate::engine::{Engine, settings};
use crate::params::PolespinParams;
use crate::patterns::Patterns;
use crate::state;
use crate::worker::Worker;

/// The host rates that are accepted, with room on both sides of the usual 8 to 768 kHz.
const SAMPLE_RATES: RangeInclusive<f32> = 1_000.0..=1_536_000.0;

/// One instance in a host.
#[derive(Default)]
pub struct Polespin {
    params: Arc<PolespinParams>,
    /// Present while the instance is active.
    active: Option<(Engine, Worker, Output<Patterns>)>,
    publisher: Publisher,
}

const fn layout(name: &'static str, channels: u32) -> AudioIOLayout {
    AudioIOLayout {
        main_input_channels: NonZeroU32::new(channels),
        main_output_channels: NonZeroU32::new(channels),
        names: PortNames {
            layout: Some(name),
            ..PortNames::const_default()
        },
        ..AudioIOLayout::const_default()
    }
}

impl Plugin for Polespin {
    const NAME: &'static str = "Polespin";
    const VENDOR: &'static str = "Polespin";
    const URL: &'static str = "";
    const EMAIL: &'static str = "";
    const VERSION: &'static str = env!("CARGO_PKG_VERSION");

    // CLAP hosts store the index of a layout, and the first is the default.
    const AUDIO_IO_LAYOUTS: &'static [AudioIOLayout] = &[
        layout("Stereo", 2),
        layout("Mono", 1),
        layout("Quad", 4),
        layout("5.1", 6),
        layout("7.1", 8),
    ];

    const SAMPLE_ACCURATE_AUTOMATION: bool = true;
    // VST3 gathers a block's automation points in a list that allocates when it is full.
    const INPUT_EVENT_CAPACITY: usize = 4096;

    type Editor = PolespinEditor;
    type SysExMessage = ();
    // Posted only to end the framework's task thread, which is not safe to use.
    type BackgroundTask = Box<dyn FnOnce() + Send>;

    fn task_executor(&mut self) -> TaskExecutor<Self> {
        Box::new(|task| task())
    }

    fn editor(&mut self, _tasks: AsyncExecutor<Self>) -> Option<Self::Editor> {
        #[cfg(target_os = "linux")]
        vst3::task_thread::offer(_tasks);
        Some(PolespinEditor::new(
            self.params.clone(),
            self.publisher.display(),
        ))
    }

    fn params(&self) -> Arc<dyn Params> {
        self.params.clone()
    }

    fn filter_state(state: &mut PluginState) {
        state::sanitize(state);
    }

    /// No logger: the framework's own writes from the audio thread and replaces the panic hook.
    fn setup_logger() -> Option<bool> {
        Some(false)
    }

    fn activate(
        &mut self,
        layout: &AudioIOLayout,
        config: &BufferConfig,
        _: &mut impl ActivateContext<Self>,
    ) -> bool {
        // The old tape goes first, so that two are never held at once.
        self.active = None;
        self.active = (layout.main_output_channels)
            .filter(|_| SAMPLE_RATES.contains(&config.sample_rate))
            .map(|channels| {
                let (worker, plans) = Worker::spawn();
                let sample_rate = f64::from(config.sample_rate);
                self.publisher.activate(sample_rate);
                let engine = Engine::new(sample_rate, channels.get() as usize, plans);
                (engine, worker, self.params.patterns.reader())
            });
        self.active.is_some()
    }

    fn reset(&mut self) {
        if let Some((engine, ..)) = &mut self.active {
            engine.reset();
        }
    }

    fn deactivate(&mut self) {
        self.active = None;
    }

    fn process(
        &mut self,
        buffer: &mut Buffer,
        _: &mut AuxiliaryBuffers,
        context: &mut impl ProcessContext<Self>,
    ) -> ProcessStatus {
        let Some((engine, _, patterns)) = &mut self.active else {
            return ProcessStatus::Normal;
        };
        // Read on every call, since a state can be loaded at any time without notice.
        let settings = self.params.settings();
        let transport = timeline(context.transport());
        let audio = buffer.as_slice();
        self.publisher.input(audio);
        engine.process(audio, &settings, &transport, patterns.read());
        self.publisher.output(audio, engine);
        ProcessStatus::Tail(engine.tail_frames())
    }
}

fn timeline(host: &Transport) -> settings::Transport {
    settings::Transport {
        playing: host.playing,
        tempo_bpm: host.tempo,
        position_quarters: host.pos_beats(),
        position_seconds: host.pos_seconds(),
        bar_start_quarters: host.bar_start_pos_beats,
        bar_number: host.bar_number,
        time_signature: host.time_sig_numerator.zip(host.time_sig_denominator),
    }
}
