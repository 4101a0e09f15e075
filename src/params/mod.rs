//! The parameters that hosts see. Ids, order and ranges are stored in projects: never change them.

mod control;
mod format;
mod number;
mod stepped;
mod text;

use std::sync::Mutex;

use nice_plug::prelude::{BoolParam, IntParam};

pub use self::control::Control;
pub(crate) use self::format::Format;
pub use self::number::Number;
use self::number::Taper::{Hundredths, Linear, Logarithmic, Square};
use self::stepped::{
    BITS_OFF, FAMILIES, LAWS, NOTE_LENGTHS, NOTE_MODES, PATTERN_SLOTS, PATTERN_STARTS,
    PATTERN_WAITS, chosen, list, switch,
};
use self::text::Unit::{Decibels, Factor, Hertz, Percent, SampleRate, Seconds};
pub(crate) use self::text::{decimal, quote, squeeze};
use crate::engine::settings::{BridgeSettings, FilterSettings, Settings, TapeSettings};
use crate::patterns::PatternBank;

/// A parameter with its place among the others.
#[derive(Clone, Copy)]
pub struct Entry<'a> {
    /// The id in states and presets, which is also the name of its field.
    pub id: &'static str,
    /// The group under which hosts list it.
    pub group: &'static str,
    /// The parameter itself.
    pub control: Control<'a>,
}

/// Makes the struct, its defaults and its list of entries from one table.
macro_rules! parameters {
    ($($group:literal { $($id:ident: $kind:ty = $make:expr,)+ })+) => {
        /// Every parameter, in a field named as its id.
        pub struct PolespinParams {
            $($(#[doc = concat!("In the group ", $group, ".")] pub $id: $kind,)+)+
            /// The editor's width and height in points, once it has been resized.
            /// The audio thread never takes this lock.
            pub editor_size: Mutex<Option<(u32, u32)>>,
            /// The twelve patterns.
            pub patterns: PatternBank,
            /// Why the last state was not loaded, until the user has read it in the editor.
            /// The audio thread never takes this lock.
            pub state_fault: Mutex<Option<String>>,
        }

        impl Default for PolespinParams {
            fn default() -> Self {
                Self {
                    $($($id: $make,)+)+
                    editor_size: Mutex::default(),
                    patterns: PatternBank::default(),
                    state_fault: Mutex::default(),
                }
            }
        }

        impl PolespinParams {
            /// Every parameter, in the order that hosts show.
            pub fn entries(&self) -> impl Iterator<Item = Entry<'_>> {
                [$($(Entry { id: stringify!($id), group: $group, control: (&self.$id).into() },)+)+]
                    .into_iter()
            }
        }
    };
}

parameters! {
    "Tape" {
        ratio: Number = Number::new("Ratio", Factor, Logarithmic, 0.125..=8.0, 1.0),
        glide: Number = Number::new("Glide", Seconds, Logarithmic, 0.001..=5.0, 0.02),
        window: Number = Number::new("Window", Seconds, Logarithmic, 0.02..=30.0, 1.0),
        sync: IntParam = list("Sync", NOTE_LENGTHS),
        auto_return: BoolParam = switch("Auto Return", true),
        resync: BoolParam = switch("Resync", false),
    }
    "Stop and Reverse" {
        stop: BoolParam = switch("Stop", false),
        stop_time: Number = Number::new("Stop Time", Seconds, Logarithmic, 0.01..=10.0, 0.5),
        start_time: Number = Number::new("Start Time", Seconds, Logarithmic, 0.01..=10.0, 0.25),
        stop_sync: IntParam = list("Stop Sync", NOTE_LENGTHS),
        start_sync: IntParam = list("Start Sync", NOTE_LENGTHS),
        curve: Number = Number::new("Curve", Percent, Linear, -100.0..=100.0, 0.0),
        reverse: BoolParam = switch("Reverse", false),
    }
    "Wow and Flutter" {
        wow: Number = Number::new("Wow", Percent, Square, 0.0..=5.0, 0.0),
        wow_rate: Number = Number::new("Wow Rate", Hertz, Logarithmic, 0.1..=6.0, 0.55),
        flutter: Number = Number::new("Flutter", Percent, Square, 0.0..=2.0, 0.0),
        flutter_rate: Number = Number::new("Flutter Rate", Hertz, Logarithmic, 6.0..=100.0, 12.0),
    }
    "Bridge" {
        bridge: BoolParam = switch("Bridge", false),
        bridge_rate: Number =
            Number::new("Bridge Rate", SampleRate, Logarithmic, 200.0..=192_000.0, 22_050.0),
        anti_alias: BoolParam = switch("Anti-Alias", true),
        hold: BoolParam = switch("Hold", false),
        bits: IntParam = stepped::bits(),
        law: IntParam = list("Law", LAWS),
        dither: BoolParam = switch("Dither", false),
        jitter: Number = Number::new("Jitter", Percent, Linear, 0.0..=100.0, 0.0),
    }
    "Filter" {
        family: IntParam = list("Filter Family", FAMILIES),
        order: IntParam = stepped::order(),
        cutoff: Number = Number::new("Cutoff", Percent, Logarithmic, 10.0..=100.0, 100.0),
    }
    "Output" {
        mix: Number = Number::new("Mix", Percent, Linear, 0.0..=100.0, 100.0),
        gain: Number = Number::new("Gain", Decibels, Hundredths, -24.0..=12.0, 0.0),
        bypass: BoolParam = switch("Bypass", false).make_bypass(),
    }
    "Timing" {
        keep_time: BoolParam = switch("Keep Time", true),
        look_ahead: BoolParam = switch("Look-Ahead", false).non_automatable(),
    }
    "Pattern" {
        pattern: IntParam = list("Pattern", PATTERN_SLOTS),
        pattern_start: IntParam = list("Pattern Start", PATTERN_STARTS),
        pattern_wait: IntParam = list("Pattern Wait", PATTERN_WAITS),
        scrub: Number = Number::new("Scrub", Seconds, Linear, 0.0..=4.0, 0.0),
        notes: IntParam = list("Notes", NOTE_MODES),
    }
}

impl PolespinParams {
    /// The parameter with this id.
    pub fn control(&self, id: &str) -> Option<Control<'_>> {
        let entry = self.entries().find(|entry| entry.id == id)?;
        Some(entry.control)
    }

    /// Every value now, with the host's modulation, in the engine's units. Real-time safe.
    pub fn settings(&self) -> Settings {
        Settings {
            tape: self.tape_settings(),
            bridge: self.bridge_settings(),
            filter: FilterSettings {
                family: chosen(FAMILIES, &self.family),
                order: self.order.value().unsigned_abs() as usize,
                cutoff: self.cutoff.get() / 100.0,
            },
            mix: self.mix.value() / 100.0,
            gain_db: self.gain.value(),
            bypass: self.bypass.value(),
            look_ahead: self.look_ahead.value(),
            notes: chosen(NOTE_MODES, &self.notes),
        }
    }

    fn tape_settings(&self) -> TapeSettings {
        TapeSettings {
            ratio: self.ratio.get(),
            glide_seconds: self.glide.get(),
            window_seconds: self.window.get(),
            sync: chosen(NOTE_LENGTHS, &self.sync),
            auto_return: self.auto_return.value(),
            resync: self.resync.value(),
            stop: self.stop.value(),
            stop_seconds: self.stop_time.get(),
            start_seconds: self.start_time.get(),
            stop_sync: chosen(NOTE_LENGTHS, &self.stop_sync),
            start_sync: chosen(NOTE_LENGTHS, &self.start_sync),
            curve: self.curve.get() / 100.0,
            reverse: self.reverse.value(),
            wow_depth: self.wow.get() / 100.0,
            wow_hz: self.wow_rate.get(),
            flutter_depth: self.flutter.get() / 100.0,
            flutter_hz: self.flutter_rate.get(),
            keep_time: self.keep_time.value(),
            pattern: chosen(PATTERN_SLOTS, &self.pattern),
            pattern_start: chosen(PATTERN_STARTS, &self.pattern_start),
            pattern_wait: chosen(PATTERN_WAITS, &self.pattern_wait),
            scrub_seconds: self.scrub.get(),
        }
    }

    fn bridge_settings(&self) -> BridgeSettings {
        let bits = self.bits.value();
        BridgeSettings {
            on: self.bridge.value(),
            rate_hz: self.bridge_rate.get(),
            anti_alias: self.anti_alias.value(),
            hold: self.hold.value(),
            bits: (bits < BITS_OFF).then_some(bits.unsigned_abs()),
            law: chosen(LAWS, &self.law),
            dither: self.dither.value(),
            jitter: self.jitter.get() / 100.0,
        }
    }
}
