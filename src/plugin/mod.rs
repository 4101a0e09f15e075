//! The plugin as the framework knows it, and our fronts for CLAP and VST3.
//!
//! The framework describes ports and parameters, stores the state and opens the editor. Blocks of
//! audio go from a front straight to the [`processor`]; `docs/framework.md` says why.

mod buffers;
pub(crate) mod clap;
mod formats;
mod notes;
mod processor;
mod shared;
#[cfg(test)]
mod tests;
mod timeline;
mod values;
pub(crate) mod vst3;

use std::panic::{self, AssertUnwindSafe};
use std::sync::Arc;

use nice_plug::midi::{Channel, Key};
use nice_plug::prelude::*;

use self::buffers::{Buffers, Layout};
use self::notes::Address;
use self::shared::{Shared, Task};
use self::timeline::Timeline;
use crate::editor::PolespinEditor;
use crate::engine::settings;
use crate::{lock, state};

/// Runs `work`, and gives `fallback` if it panics. A panic that reached the host would end it.
pub(crate) fn contain<T>(fallback: T, work: impl FnOnce() -> T) -> T {
    panic::catch_unwind(AssertUnwindSafe(work)).unwrap_or(fallback)
}

/// One instance in a host.
#[derive(Default)]
pub struct Polespin {
    shared: Arc<Shared>,
}

const fn layout(name: &'static str, inputs: u32, outputs: u32) -> AudioIOLayout {
    AudioIOLayout {
        main_input_channels: NonZeroU32::new(inputs),
        main_output_channels: NonZeroU32::new(outputs),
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
        layout("Stereo", 2, 2),
        layout("Mono", 1, 1),
        layout("Quad", 4, 4),
        layout("5.1", 6, 6),
        layout("7.1", 8, 8),
        layout("Mono to Stereo", 1, 2),
        layout("5.0", 5, 5),
    ];

    const MIDI_INPUT: MidiConfig = MidiConfig::Basic;

    type Editor = PolespinEditor;
    type SysExMessage = ();
    type BackgroundTask = Task;

    fn task_executor(&mut self) -> TaskExecutor<Self> {
        let shared = self.shared.clone();
        Box::new(move |task| contain((), || shared.run(task)))
    }

    fn editor(&mut self, tasks: AsyncExecutor<Self>) -> Option<Self::Editor> {
        self.shared.offer(tasks);
        Some(self.shared.editor.clone())
    }

    fn params(&self) -> Arc<dyn Params> {
        self.shared.params.clone()
    }

    fn filter_state(state: &mut PluginState) {
        state::sanitize(state);
    }

    /// No logger: the framework's own writes from the audio thread and replaces the panic hook.
    fn setup_logger() -> Option<bool> {
        Some(false)
    }

    /// Only the standalone program comes this way.
    fn activate(
        &mut self,
        layout: &AudioIOLayout,
        config: &BufferConfig,
        _: &mut impl ActivateContext<Self>,
    ) -> bool {
        let count = |channels: Option<NonZeroU32>| channels.map_or(0, |n| n.get() as usize);
        let layout = Layout {
            inputs: count(layout.main_input_channels),
            outputs: count(layout.main_output_channels),
        };
        lock(&self.shared.processor).activate(config.sample_rate.into(), layout)
    }

    /// The standalone program comes this way, and so does VST3's `setProcessing`.
    fn reset(&mut self) {
        self.shared.with_processor(processor::Processor::start);
    }

    fn deactivate(&mut self) {
        lock(&self.shared.processor).deactivate(None);
    }

    /// Only the standalone program comes this way.
    fn process(
        &mut self,
        buffer: &mut Buffer,
        _: &mut AuxiliaryBuffers,
        context: &mut impl ProcessContext<Self>,
    ) -> ProcessStatus {
        let timeline = Timeline::new(transport(context.transport()));
        let buffers = Buffers::in_place(buffer.as_slice());
        let mut next = context.next_event();
        self.shared.play(&buffers, timeline, |frame, controls| {
            while let Some(event) = next.take_if(|event| event.timing() as usize <= frame) {
                let address = |channel: Channel, key: Key| Address {
                    channel: channel.number(),
                    key: key.number(),
                    id: None,
                };
                match event {
                    NoteEvent::NoteOn { channel, key, .. } => controls.press(address(channel, key)),
                    NoteEvent::NoteOff { channel, key, .. } => {
                        controls.release(address(channel, key), |_| ());
                    }
                    _ => {}
                }
                next = context.next_event();
            }
            next.as_ref().map(|event| event.timing() as usize)
        });
        ProcessStatus::KeepAlive
    }
}

fn transport(host: &Transport) -> settings::Transport {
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
