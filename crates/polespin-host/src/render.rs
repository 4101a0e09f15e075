//! Playing audio through an instance, block by block.

use std::ops::Range;
use std::time::Duration;

use clack_host::events::Match;
use clack_host::events::event_types::{
    MidiEvent, NoteChokeEvent, NoteOffEvent, NoteOnEvent, TransportEvent,
};
use clack_host::prelude::*;
use cpu_time::ThreadTime;

use crate::audio_thread::as_audio_thread;
use crate::host::{modulation_event, value_event};
use crate::script::Event;
use crate::{Audio, Host, MAX_BLOCK_FRAMES, Note, Script};

/// The buffers of one render.
struct Take {
    input: Audio,
    output: Audio,
    input_ports: AudioPorts,
    output_ports: AudioPorts,
    events: EventBuffer,
    /// The thread CPU time of each block, if wanted.
    times: Option<Vec<Duration>>,
}

impl Take {
    fn new(input: Audio, outputs: usize, timed: bool) -> Self {
        Self {
            // A frame that the plugin does not write must not pass for silence.
            output: vec![vec![f32::NAN; input[0].len()]; outputs],
            input_ports: AudioPorts::with_capacity(input.len(), 1),
            output_ports: AudioPorts::with_capacity(outputs, 1),
            events: EventBuffer::new(),
            times: timed.then(Vec::new),
            input,
        }
    }
}

fn address(note: &Note) -> Pckn {
    let (channel, key) = (
        Match::<u16>::from_raw(note.channel),
        Match::<u16>::from_raw(note.key),
    );
    Pckn::new(0_u16, channel, key, Match::<u32>::from_raw(note.id))
}

impl Host {
    /// Plays one vector of samples for each channel. A later render carries on where this ends.
    pub fn render(&mut self, input: &[Vec<f32>], script: &Script) -> Audio {
        self.run(input, script, false).output
    }

    /// Plays the same samples on every channel, and returns the first.
    pub fn render_mono(&mut self, input: &[f32], script: &Script) -> Vec<f32> {
        let input = vec![input.to_vec(); self.inputs()];
        self.render(&input, script).swap_remove(0)
    }

    /// Renders, and also returns the thread CPU time of each call to `process`.
    pub fn render_timed(&mut self, input: &[Vec<f32>], script: &Script) -> (Audio, Vec<Duration>) {
        let take = self.run(input, script, true);
        (take.output, take.times.unwrap_or_default())
    }

    /// Sends an empty block, unguarded: on macOS a mutex in the framework allocates on first use.
    pub(crate) fn prime(&mut self) {
        let mut take = Take::new(vec![Vec::new(); self.inputs()], self.channels(), false);
        self.process(&mut take, 0..0, None);
    }

    fn run(&mut self, input: &[Vec<f32>], script: &Script, timed: bool) -> Take {
        assert_eq!(input.len(), self.inputs(), "wrong number of channels");
        let mut events: Vec<_> = script.events.iter().collect();
        events.sort_by_key(|(frame, _)| *frame);
        let mut events = events.into_iter().peekable();
        let mut take = Take::new(input.to_vec(), self.channels(), timed);
        for block in script.schedule(input[0].len()) {
            assert!(block.len() <= MAX_BLOCK_FRAMES, "block too long");
            take.events.clear();
            let transport = self.transport(script, block.start, 0);
            while let Some((frame, event)) = events.next_if(|(frame, _)| *frame < block.end) {
                let (offset, list) = (frame - block.start, &mut take.events);
                let time = offset as u32;
                match event {
                    Event::Text(id, text) => {
                        list.push(&value_event(offset, id, self.must_parse(id, text)))
                    }
                    Event::Raw(id, value) => list.push(&value_event(offset, id, *value)),
                    Event::Modulation(id, by) => list.push(&modulation_event(offset, id, *by)),
                    Event::NoteOn(note) => list.push(&NoteOnEvent::new(time, address(note), 0.8)),
                    Event::NoteOff(note) => list.push(&NoteOffEvent::new(time, address(note), 0.5)),
                    Event::Choke(note) => list.push(&NoteChokeEvent::new(time, address(note))),
                    Event::Midi(message) => list.push(&MidiEvent::new(time, 0, *message)),
                    Event::Transport => {
                        let event = self.transport(script, *frame, offset);
                        list.push(&event.expect("there is no timeline"));
                    }
                }
            }
            let calls = self.process(&mut take, block.clone(), transport);
            assert!(
                calls == 0,
                "process allocated or freed {calls} times in frames {block:?}"
            );
            self.serve_callback();
        }
        self.song_clock.end_render(input[0].len());
        take
    }

    /// The script's timeline at a frame, for an offset in a block.
    fn transport(
        &mut self,
        script: &Script,
        frame: usize,
        offset: usize,
    ) -> Option<TransportEvent> {
        let (timeline, sample_rate) = ((script.timeline)(frame)?, self.sample_rate());
        let seconds = self.song_clock.seconds(frame, &timeline, sample_rate);
        Some(timeline.to_event(offset, seconds))
    }

    /// Returns how often the plugin called the allocator.
    fn process(
        &mut self,
        take: &mut Take,
        block: Range<usize>,
        transport: Option<TransportEvent>,
    ) -> usize {
        let inputs = take.input.iter_mut();
        let inputs = inputs.map(|channel| InputChannel::variable(&mut channel[block.clone()]));
        let inputs = take.input_ports.with_input_buffers([AudioPortBuffer {
            channels: AudioPortBufferType::f32_input_only(inputs),
            latency: 0,
        }]);
        let outputs = take
            .output
            .iter_mut()
            .map(|channel| &mut channel[block.clone()]);
        let mut outputs = take.output_ports.with_output_buffers([AudioPortBuffer {
            channels: AudioPortBufferType::f32_output_only(outputs),
            latency: 0,
        }]);
        let (events, mut replies) = (take.events.as_input(), OutputEvents::void());
        let (processor, transport) = (self.processor(), transport.as_ref());
        let started = take.times.is_some().then(ThreadTime::now);
        let (status, heap_calls) = as_audio_thread(|| {
            processor.process(
                &inputs,
                &mut outputs,
                &events,
                &mut replies,
                None,
                transport,
            )
        });
        if let (Some(times), Some(started)) = (&mut take.times, started) {
            times.push(started.elapsed());
        }
        status.expect("process failed");
        heap_calls
    }
}
