//! The host's transport.

use clack_host::events::event_types::{TransportEvent, TransportFlags};
use clack_host::events::{EventFlags, EventHeader};
use clack_host::utils::FixedPoint;

/// Where the song is at the start of a block. Values are passed on unchecked. The host adds the
/// position in seconds, from the tempos that it has played.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Timeline {
    /// Whether the transport runs.
    pub playing: bool,
    /// Quarter notes a minute.
    pub tempo_bpm: Option<f64>,
    /// Quarter notes from the start of the song.
    pub position_quarters: Option<f64>,
    /// The position of the current bar's first beat.
    pub bar_start_quarters: f64,
    /// The current bar, counted from 0.
    pub bar_number: i32,
    /// Numerator and denominator.
    pub time_signature: Option<(u16, u16)>,
}

impl Timeline {
    /// Playing at a position in a song that has had one time signature from its start.
    pub fn playing(position_quarters: f64, tempo_bpm: f64, time_signature: (u16, u16)) -> Self {
        let bar_quarters = 4.0 * f64::from(time_signature.0) / f64::from(time_signature.1);
        let bar = (position_quarters / bar_quarters).floor();
        Self {
            playing: true,
            tempo_bpm: Some(tempo_bpm),
            position_quarters: Some(position_quarters),
            bar_start_quarters: bar * bar_quarters,
            bar_number: bar as i32,
            time_signature: Some(time_signature),
        }
    }

    pub(crate) fn to_event(self, offset: usize, seconds: Option<f64>) -> TransportEvent {
        let mut flags = TransportFlags::empty();
        flags.set(TransportFlags::IS_PLAYING, self.playing);
        flags.set(TransportFlags::HAS_TEMPO, self.tempo_bpm.is_some());
        flags.set(TransportFlags::HAS_SECONDS_TIMELINE, seconds.is_some());
        flags.set(
            TransportFlags::HAS_BEATS_TIMELINE,
            self.position_quarters.is_some(),
        );
        flags.set(
            TransportFlags::HAS_TIME_SIGNATURE,
            self.time_signature.is_some(),
        );
        let (numerator, denominator) = self.time_signature.unwrap_or_default();
        let zero = FixedPoint::from_int(0);
        TransportEvent {
            header: EventHeader::new_core(offset as u32, EventFlags::empty()),
            flags,
            song_pos_beats: FixedPoint::from_float(self.position_quarters.unwrap_or(0.0)),
            song_pos_seconds: FixedPoint::from_float(seconds.unwrap_or(0.0)),
            tempo: self.tempo_bpm.unwrap_or(0.0),
            tempo_inc: 0.0,
            loop_start_beats: zero,
            loop_end_beats: zero,
            loop_start_seconds: zero,
            loop_end_seconds: zero,
            bar_start: FixedPoint::from_float(self.bar_start_quarters),
            bar_number: self.bar_number,
            time_signature_numerator: numerator,
            time_signature_denominator: denominator,
        }
    }
}
