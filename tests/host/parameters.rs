//! What projects and controllers depend on: ids, order, ranges, and values as text.

use nice_plug::prelude::Vst3Plugin;
use polespin::Polespin;
use polespin::params::PolespinParams;
use polespin_host::{Host, numeric_id};

use crate::{LIBRARY, RATE, host};

/// Id, name, steps (0 if continuous), and the lowest, middle, highest and default value.
#[rustfmt::skip]
pub const PINNED: [(&str, &str, u32, [&str; 4]); 38] = [
    ("ratio", "Ratio", 0, ["0.125x", "1x", "8x", "1x"]),
    ("glide", "Glide", 0, ["1 ms", "70.7 ms", "5 s", "20 ms"]),
    ("window", "Window", 0, ["20 ms", "775 ms", "30 s", "1 s"]),
    ("sync", "Sync", 15, ["Off", "1/2 T", "4 bars", "Off"]),
    ("auto_return", "Auto Return", 1, ["Off", "Off", "On", "On"]),
    ("resync", "Resync", 1, ["Off", "Off", "On", "Off"]),
    ("stop", "Stop", 1, ["Off", "Off", "On", "Off"]),
    ("stop_time", "Stop Time", 0, ["10 ms", "316 ms", "10 s", "500 ms"]),
    ("start_time", "Start Time", 0, ["10 ms", "316 ms", "10 s", "250 ms"]),
    ("stop_sync", "Stop Sync", 15, ["Off", "1/2 T", "4 bars", "Off"]),
    ("start_sync", "Start Sync", 15, ["Off", "1/2 T", "4 bars", "Off"]),
    ("curve", "Curve", 0, ["-100 %", "0 %", "100 %", "0 %"]),
    ("reverse", "Reverse", 1, ["Off", "Off", "On", "Off"]),
    ("wow", "Wow", 0, ["0 %", "1.25 %", "5 %", "0 %"]),
    ("wow_rate", "Wow Rate", 0, ["0.1 Hz", "0.775 Hz", "6 Hz", "0.55 Hz"]),
    ("flutter", "Flutter", 0, ["0 %", "0.5 %", "2 %", "0 %"]),
    ("flutter_rate", "Flutter Rate", 0, ["6 Hz", "24.5 Hz", "100 Hz", "12 Hz"]),
    ("bridge", "Bridge", 1, ["Off", "Off", "On", "Off"]),
    ("bridge_rate", "Bridge Rate", 0, ["200 Hz", "6.1968 kHz", "192 kHz", "22.05 kHz"]),
    ("anti_alias", "Anti-Alias", 1, ["Off", "Off", "On", "On"]),
    ("hold", "Hold", 1, ["Off", "Off", "On", "Off"]),
    ("bits", "Bits", 23, ["2 bit", "14 bit", "Off", "Off"]),
    ("law", "Law", 2, ["Linear", "Mu-law", "A-law", "Linear"]),
    ("dither", "Dither", 1, ["Off", "Off", "On", "Off"]),
    ("jitter", "Jitter", 0, ["0 %", "50 %", "100 %", "0 %"]),
    ("family", "Filter Family", 3, ["Elliptic", "Chebyshev II", "Butterworth", "Elliptic"]),
    ("order", "Filter Order", 31, ["1", "17", "32", "16"]),
    ("cutoff", "Cutoff", 0, ["10 %", "31.6 %", "100 %", "100 %"]),
    ("mix", "Mix", 0, ["0 %", "50 %", "100 %", "100 %"]),
    ("gain", "Gain", 0, ["-24 dB", "-6 dB", "12 dB", "0 dB"]),
    ("bypass", "Bypass", 1, ["Off", "Off", "On", "Off"]),
    ("keep_time", "Keep Time", 1, ["Off", "Off", "On", "On"]),
    ("look_ahead", "Look-Ahead", 1, ["Off", "Off", "On", "Off"]),
    ("pattern", "Pattern", 12, ["Off", "6", "12", "Off"]),
    ("pattern_start", "Pattern Start", 2, ["Song", "Now", "Hit", "Song"]),
    ("pattern_wait", "Pattern Wait", 3, ["Off", "1/4", "1 bar", "Off"]),
    ("scrub", "Scrub", 0, ["0 ms", "2 s", "4 s", "0 ms"]),
    ("notes", "Notes", 2, ["Off", "Patterns", "Pitch", "Off"]),
];

#[test]
fn plugin_ids_and_layouts_are_pinned() {
    assert_eq!(LIBRARY.plugin_id(), "polespin.polespin");
    assert_eq!(&Polespin::VST3_CLASS_ID, b"PolespinVarispd1");
    assert_eq!(Host::inactive(&LIBRARY).layouts(), [2, 1, 4, 6, 8, 2, 5]);
}

#[test]
fn parameter_ids_order_and_ranges_are_pinned() {
    let mut host = Host::inactive(&LIBRARY);
    let found = host.parameters();
    assert_eq!(found.len(), PINNED.len());
    assert_eq!(
        found[0].numeric_id, 108_285_963,
        "the numbers behind the ids have changed"
    );
    for (found, (id, name, steps, texts)) in found.iter().zip(PINNED) {
        assert_eq!(
            (found.numeric_id, found.name.as_str()),
            (numeric_id(id), name)
        );
        assert_eq!(
            (found.stepped, found.max),
            (steps > 0, f64::from(steps.max(1))),
            "{id}"
        );
        assert_eq!(found.bypass, id == "bypass");
        assert!(!found.group.is_empty(), "{id}");
        let values = [0.0, found.max / 2.0, found.max, found.default];
        assert_eq!(values.map(|value| host.format(id, value)), texts, "{id}");
        assert_eq!(host.raw(id), found.default, "{id}");
    }
}

#[test]
fn lists_keep_their_order() {
    let mut host = Host::inactive(&LIBRARY);
    let mut labels = |id, steps| {
        (0..=steps)
            .map(|i| host.format(id, f64::from(i)) + ",")
            .collect()
    };
    let (notes, families): (String, String) = (labels("sync", 15), labels("family", 3));
    assert_eq!(
        notes,
        "Off,1/16,1/8 T,1/16 D,1/8,1/4 T,1/8 D,1/4,1/2 T,1/4 D,1/2,1/2 D,1 bar,2 bars,3 bars,4 bars,"
    );
    assert_eq!(families, "Elliptic,Chebyshev I,Chebyshev II,Butterworth,");
    assert_eq!(labels("pattern", 12), "Off,1,2,3,4,5,6,7,8,9,10,11,12,");
    assert_eq!(labels("pattern_wait", 3), "Off,1/16,1/4,1 bar,");
}

#[test]
fn shown_text_reads_back_as_itself() {
    let mut host = Host::inactive(&LIBRARY);
    for (id, _, steps, _) in PINNED {
        for position in 0..=1000 {
            let shown = host.format(id, f64::from(position * steps.max(1)) / 1000.0);
            let read = host
                .parse(id, &shown)
                .unwrap_or_else(|| panic!("{id}: {shown}"));
            assert_eq!(host.format(id, read), shown, "{id}");
        }
    }
}

#[test]
fn values_can_be_typed_as_people_write_them() {
    let cases: [(&str, &str, &[&str]); 22] = [
        (
            "ratio",
            "1.5x",
            &[
                "1.5", "1,5", "1,500", "1.5X", "1.5 ×", "150%", "+50 %", "3/2", "3:2",
            ],
        ),
        ("ratio", "1.4983x", &["+7 st", "7 semitones", "700 ct"]),
        ("ratio", "0.9715x", &["-50 ct", "−50 cents", "-0,5 st"]),
        ("ratio", "0.9188x", &["44,100 / 47,998"]),
        ("ratio", "8x", &["100", "+3 oct"]),
        (
            "bridge_rate",
            "8 kHz",
            &["8000", "8k", "8 KHZ", "8", "8,000 Hz", "8 000 Hz"],
        ),
        (
            "bridge_rate",
            "44.1 kHz",
            &["44.1 kHz", "44,100", "44,1", "44,100 kHz", "44.100"],
        ),
        (
            "glide",
            "250 ms",
            &["250 ms", "250", "0.25 s", "0,250 s", "0.25"],
        ),
        (
            "window",
            "2 s",
            &["2 s", "2", "2000", "2,000 ms", "2 seconds"],
        ),
        ("glide", "1 ms", &["0", "0 ms"]),
        ("scrub", "250 ms", &["250 ms", "250", "0.25 s", "0.25"]),
        ("scrub", "2 s", &["2", "2000", "2 s"]),
        ("scrub", "0 ms", &["0", "0 s"]),
        ("gain", "-3.5 dB", &["-3.5", "-3,5 db", "−3.5 dB"]),
        ("sync", "1/8 D", &["1/8d", "1/8.", "1/8 dotted"]),
        ("sync", "1/16", &["1/16 note"]),
        ("sync", "1 bar", &["1 Bar", "1", "1/1"]),
        ("law", "Mu-law", &["mulaw", "ulaw", "µ-law", "MU LAW"]),
        ("family", "Chebyshev II", &["chebyshev ii", "cheby2"]),
        ("bits", "12 bit", &["12", "12-bit", "12 bits"]),
        ("bits", "Off", &["off", "32"]),
        ("stop", "On", &["on", "true", "1", "Yes"]),
    ];
    let mut host = host(RATE, 2);
    for (id, shown, spellings) in cases {
        for typed in spellings {
            assert_eq!(host.set(id, typed).text(id), shown, "{id} = {typed}");
        }
    }
}

#[test]
fn other_text_is_refused() {
    let mut host = Host::inactive(&LIBRARY);
    for (id, ..) in PINNED {
        for text in [
            "",
            " ",
            "fast",
            "NaN",
            "inf",
            "1..2",
            "1 furlong",
            "--1",
            "é",
            "1/0",
        ] {
            assert_eq!(host.parse(id, text), None, "{id} = {text:?}");
        }
    }
    for text in ["0", "-2", "3/", "0/0", "-100%", "2 ms"] {
        assert_eq!(host.parse("ratio", text), None, "{text}");
    }
}

#[test]
fn round_values_survive_the_logarithmic_scales_exactly() {
    let params = PolespinParams::default();
    assert_eq!(params.ratio.denormalize(0.5), 1.0);
    for ratio in [0.125, 0.25, 0.5, 0.75, 0.96, 1.35, 1.5, 2.0, 4.0, 8.0] {
        assert_eq!(
            params.ratio.denormalize(params.ratio.normalize(ratio)),
            ratio
        );
    }
    let rate = &params.bridge_rate;
    for hz in (200..100_000).chain([176_400, 192_000]).map(f64::from) {
        assert_eq!(rate.denormalize(rate.normalize(hz)), hz);
    }
    assert_eq!(params.gain.denormalize(params.gain.normalize(0.0)), 0.0);
    assert_eq!(params.cutoff.denormalize(1.0), 100.0);
}

#[test]
fn remote_pages_reach_every_parameter_that_can_be_automated() {
    let pages = Host::inactive(&LIBRARY).remote_pages();
    assert_eq!(pages[0].numeric_ids[0], numeric_id("ratio"));
    for (id, ..) in PINNED {
        let on_page = pages
            .iter()
            .any(|page| page.numeric_ids.contains(&numeric_id(id)));
        assert_eq!(on_page, id != "look_ahead", "{id}");
    }
}
