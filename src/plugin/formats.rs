//! How CLAP and VST3 hosts know the plugin. Projects store both ids: never change them.

use nice_plug::prelude::*;

use super::Polespin;
use crate::params::Control;

/// What the eight knobs of a hardware controller get, page by page. Hosts store a page's index.
/// Look-Ahead is on none, since each change of it interrupts the host.
const REMOTE_PAGES: [(&str, &str); 7] = [
    (
        "Perform",
        "ratio glide stop reverse resync bridge bridge_rate mix",
    ),
    (
        "Tape",
        "ratio glide window sync auto_return resync reverse mix",
    ),
    (
        "Stop",
        "stop stop_time start_time curve stop_sync start_sync",
    ),
    ("Wow and Flutter", "wow wow_rate flutter flutter_rate"),
    (
        "Bridge",
        "bridge bridge_rate anti_alias hold bits law dither jitter",
    ),
    ("Filter and Output", "family order cutoff mix gain bypass"),
    (
        "Pattern",
        "pattern pattern_start pattern_wait scrub glide notes keep_time mix",
    ),
];

impl ClapPlugin for Polespin {
    const CLAP_ID: &'static str = "polespin.polespin";
    const CLAP_DESCRIPTION: Option<&'static str> = Some("Varispeed and sample-rate bridging");
    const CLAP_MANUAL_URL: Option<&'static str> = None;
    const CLAP_SUPPORT_URL: Option<&'static str> = None;
    const CLAP_FEATURES: &'static [ClapFeature] = &[
        ClapFeature::AudioEffect,
        ClapFeature::PitchShifter,
        ClapFeature::Glitch,
        ClapFeature::Mono,
        ClapFeature::Stereo,
        ClapFeature::Surround,
    ];

    fn remote_controls(&self, context: &mut impl RemoteControlsContext) {
        context.add_section("Polespin", |section| {
            for (name, ids) in REMOTE_PAGES {
                section.add_page(name, |page| {
                    for control in ids
                        .split(' ')
                        .filter_map(|id| self.shared.params.control(id))
                    {
                        match control {
                            Control::Number(param) => page.add_param(&**param),
                            Control::Stepped(param) => page.add_param(param),
                            Control::Switch(param) => page.add_param(param),
                        }
                    }
                });
            }
        });
    }
}

impl Vst3Plugin for Polespin {
    const VST3_CLASS_ID: [u8; 16] = *b"PolespinVarispd1";
    const VST3_SUBCATEGORIES: &'static [Vst3SubCategory] =
        &[Vst3SubCategory::Fx, Vst3SubCategory::PitchShift];
}
