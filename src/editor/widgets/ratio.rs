//! The large Ratio knob, which also shows the speed that the tape really runs at.

use egui::{Align2, Rect, vec2};

use super::knob::{cap_colour, direction};
use super::stepping::Stepping;
use crate::editor::layout::{band, centred};
use crate::editor::surface::Surface;
use crate::editor::theme;
use crate::params::{Control, Number};

/// Ratio's range, three octaves either way.
const SEMITONES: usize = 72;

const RADIUS: f32 = 58.0;

impl Surface<'_> {
    /// `speed` is the tape's own while it plays: it trails Ratio in a glide, a stop or wow.
    pub fn ratio_knob(&mut self, cell: Rect, ratio: &Number, snaps: bool, speed: Option<f64>) {
        let control = Control::from(ratio);
        let (factor, position) = (ratio.get(), control.normalized());
        let factor_text = format!("{factor:.3}×");
        let semitones = (1200.0 * factor.log2()).round() / 100.0 + 0.0;
        let others = format!("{semitones:+.2} st   {:.1} %", 100.0 * factor);

        let cell = centred(band(cell, 0.0, 150.0), 144.0);
        let feel = Stepping {
            travel: 500.0,
            notches: SEMITONES,
            snaps,
        };
        let hint = "Playback speed: above 1 is faster and higher. Type 1.5, 150%, 3/2 or +7 st.";
        let reading = format!("{factor_text}   {others}");
        let response = self.dial_input(cell, control, feel, &reading, hint);

        let centre = cell.center_top() + vec2(0.0, 70.0);
        for octave in 0..=6 {
            let outwards = direction(octave as f32 / 6.0);
            let tick = [5.0, 9.0].map(|gap| centre + outwards * (RADIUS + gap));
            self.line(
                tick,
                1.2,
                if octave == 3 {
                    theme::TEXT
                } else {
                    theme::FAINT
                },
            );
        }
        self.arc(centre, RADIUS, [0.0, 1.0], 6.0, theme::BACKGROUND);
        self.arc(centre, RADIUS, [0.5, position], 6.0, self.accent);
        self.disc(centre + vec2(0.0, 2.0), RADIUS - 8.0, theme::WELL);
        self.disc(centre, RADIUS - 9.0, cap_colour(&response));
        let pointer = [19.0, 10.0].map(|inset| centre + direction(position) * (RADIUS - inset));
        self.line(pointer, 3.0, self.accent);
        if let Some(speed) = speed {
            let position = (0.5 + speed.abs().log2() as f32 / 6.0).clamp(0.0, 1.0);
            self.disc(centre + direction(position) * RADIUS, 4.0, theme::TEXT);
        }

        let name_at = centre - vec2(0.0, 19.0);
        self.text(
            name_at,
            Align2::CENTER_CENTER,
            control.name(),
            theme::BODY,
            theme::LABEL,
        );
        self.text(
            centre + vec2(0.0, 2.0),
            Align2::CENTER_CENTER,
            &factor_text,
            21.0,
            theme::TEXT,
        );
        self.reading(band(cell, 130.0, 20.0), &response, control, &others, 12.0);
    }
}
