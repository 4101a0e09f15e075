//! The control groups: which control goes where, what it says of itself, and when it is dimmed.

use egui::{Rect, Role, pos2, vec2};

use crate::editor::layout::{band, centred, columns};
use crate::editor::surface::Surface;
use crate::editor::theme;
use crate::editor::widgets::KNOB_HEIGHT;
use crate::engine::settings::Settings;
use crate::params::PolespinParams;

/// The tops of a panel's two rows of controls.
const ROWS: [f32; 2] = [32.0, 116.0];

const BUTTON_HEIGHT: f32 = 21.0;

/// The parameters, with their values in this frame.
pub struct Groups<'a> {
    pub params: &'a PolespinParams,
    pub settings: &'a Settings,
    /// Whether a pattern is in charge, in place of Ratio, Window, Sync and Reverse.
    pub has_pattern: bool,
}

impl Groups<'_> {
    /// `speed` is the tape's own, if it is playing.
    pub fn tape(&self, surface: &mut Surface, rect: Rect, snaps: &mut bool, speed: Option<f64>) {
        let params = self.params;
        let panel = &mut surface.tinted(theme::TAPE);
        panel.panel(rect, "TAPE");
        let surface = &mut panel.dimmed_if(self.is_unheard());
        let [left, right] = columns(rect.shrink2(vec2(8.0, 0.0)), [172.0, 360.0], 8.0);

        let free = &mut surface.dimmed_if(self.has_pattern);
        free.ratio_knob(band(left, 28.0, 0.0), &params.ratio, *snaps, speed);
        let left = centred(left, 168.0);
        let snap = band(left, 7.0, 18.0).with_min_x(left.right() - 42.0);
        let hint = "Makes Ratio move in whole semitones.";
        *snaps ^= free
            .button(snap, Role::Switch, "Snap", *snaps, hint)
            .clicked();
        let [stop, reverse, resync] = columns(band(left, 186.0, 26.0), [0.85, 1.1, 1.05], 4.0);
        let hint = "Slows the tape to a halt. Off again, it starts up.";
        surface.latch(stop, &params.stop, hint);
        let hint = "Plays backwards, slowing through zero over Glide.";
        surface
            .dimmed_if(self.has_pattern)
            .latch(reverse, &params.reverse, hint);
        surface.trigger(resync, &params.resync, "Crossfades the head back to live.");

        self.switch_row(panel, band(right, 6.0, 20.0).shrink2(vec2(4.0, 0.0)));
        let surface = &mut panel.dimmed_if(self.is_unheard());
        self.speed_row(surface, band(right, ROWS[0], KNOB_HEIGHT));
        self.timing_row(surface, band(right, ROWS[1], KNOB_HEIGHT));
    }

    fn switch_row(&self, surface: &mut Surface, row: Rect) {
        let params = self.params;
        let row = row.with_min_x(row.right() - 336.0);
        let [look_ahead, keep_time, auto_return] = columns(row, [101.0, 92.0, 100.0], 22.0);
        // It is never dimmed, since it delays the dry sound too.
        let hint = "Adds 100 ms of latency, which the host takes out, to land every hit on time.";
        surface.switch(look_ahead, &params.look_ahead, hint);

        let surface = &mut surface.dimmed_if(self.is_unheard());
        let hint = "Keeps small changes of speed close to the song, and moves on its beat grid.";
        surface.switch(keep_time, &params.keep_time, hint);
        let hint = "Crossfades to live once the speed is back at 1.";
        surface.switch(auto_return, &params.auto_return, hint);
    }

    fn speed_row(&self, surface: &mut Surface, row: Rect) {
        let (params, tape) = (self.params, &self.settings.tape);
        let [glide, wow, wow_rate, flutter, flutter_rate] = columns(row, [1.0; 5], 0.0);
        surface.knob(
            glide,
            &params.glide,
            "The time to reach a new Ratio or Scrub.",
        );
        divider(surface, wow);
        surface.knob(wow, &params.wow, "Slow wander of the speed, at its peak.");
        surface.dimmed_if(tape.wow_depth == 0.0).knob(
            wow_rate,
            &params.wow_rate,
            "How fast the wow wanders.",
        );
        surface.knob(
            flutter,
            &params.flutter,
            "Fast tremble of the speed, at its peak.",
        );
        surface.dimmed_if(tape.flutter_depth == 0.0).knob(
            flutter_rate,
            &params.flutter_rate,
            "How fast the flutter trembles.",
        );
    }

    fn timing_row(&self, surface: &mut Surface, row: Rect) {
        let (params, tape) = (self.params, &self.settings.tape);
        let [window, stop, start, curve, scrub] = columns(row, [1.0; 5], 0.0);
        let under = |cell| centred(band(cell, KNOB_HEIGHT + 3.0, BUTTON_HEIGHT), 62.0);

        let hint = "How far the head may lag behind live before it splices.";
        surface
            .dimmed_if(tape.sync.is_some() || self.has_pattern)
            .knob(window, &params.window, hint);
        let hint = "Restarts the head on the host's beat grid, in place of Window.";
        surface
            .dimmed_if(self.has_pattern)
            .sync_menu(under(window), &params.sync, hint);
        divider(surface, stop.with_max_y(under(stop).bottom()));

        let hint = "The time that Stop takes to halt the tape.";
        surface
            .dimmed_if(tape.stop_sync.is_some())
            .knob(stop, &params.stop_time, hint);
        let hint = "Stops over a note length, in place of Stop Time.";
        surface.sync_menu(under(stop), &params.stop_sync, hint);

        let hint = "The time that the tape takes to come back up to speed.";
        surface
            .dimmed_if(tape.start_sync.is_some())
            .knob(start, &params.start_time, hint);
        let hint = "Starts over a note length, in place of Start Time.";
        surface.sync_menu(under(start), &params.start_sync, hint);

        let hint = "Bends the stop and the start; 0 is a straight line.";
        surface.centred_knob(curve, &params.curve, hint);
        super::stop_shape::show(surface, under(curve), tape.curve);

        divider(surface, scrub.with_max_y(under(scrub).bottom()));
        let hint = "Pulls the head back by hand, as on a record. At 0 it adds no lag.";
        surface.knob(scrub, &params.scrub, hint);
    }

    pub fn bridge(&self, surface: &mut Surface, rect: Rect) {
        let (params, bridge) = (self.params, &self.settings.bridge);
        let surface = &mut surface.tinted(theme::BRIDGE);
        surface.panel(rect, "BRIDGE");
        let surface = &mut surface.dimmed_if(self.is_unheard());
        let inner = rect.shrink2(vec2(12.0, 0.0));
        let hint = "Sends the sound down to Bridge Rate and back up, before the tape.";
        surface.bare_switch(band(inner, 6.0, 20.0), &params.bridge, hint);

        let surface = &mut surface.dimmed_if(!bridge.on);
        let row = band(rect.shrink2(vec2(8.0, 0.0)), ROWS[0], KNOB_HEIGHT);
        let [rate, bits, jitter] = columns(row, [1.0; 3], 0.0);
        let hint = "The sample rate that the sound passes through. Type 8000, 8k or 44.1 kHz.";
        surface.knob(rate, &params.bridge_rate, hint);
        let hint = "The word length at Bridge Rate; fully right is off.";
        surface.centred_knob(bits, &params.bits, hint);
        surface.knob(
            jitter,
            &params.jitter,
            "Random timing error of the bridge's clock.",
        );

        let line = |index: f32| band(inner, ROWS[1] + 25.0 * index, BUTTON_HEIGHT);
        let laws = [
            "Evenly spaced steps.",
            "G.711 mu-law: finer steps for quiet sound, as on American telephones.",
            "G.711 A-law: finer steps for quiet sound, as on European telephones.",
        ];
        let quantiser = &mut surface.dimmed_if(bridge.bits.is_none());
        quantiser.options(columns(line(0.0), [1.0; 3], 3.0), &params.law, laws);
        let hint = "Adds noise before rounding, in place of distortion.";
        quantiser.switch(line(1.0), &params.dither, hint);
        let hint = "Filters on the way down. Off, high frequencies fold back as aliases.";
        surface.switch(line(2.0), &params.anti_alias, hint);
        let hint = "Plays the samples as a staircase, whose images add sparkle.";
        surface.switch(line(3.0), &params.hold, hint);
    }

    /// It is `unused` while neither the tape nor the bridge runs it.
    pub fn filter(&self, surface: &mut Surface, rect: Rect, unused: bool) {
        let (params, filter) = (self.params, &self.settings.filter);
        let surface = &mut surface.tinted(theme::FILTER);
        surface.panel(rect, "FILTER");
        let surface = &mut surface.dimmed_if(unused || self.is_unheard());

        let row = band(rect.shrink2(vec2(6.0, 0.0)), ROWS[0], KNOB_HEIGHT);
        let [order, cutoff] = columns(row, [1.0; 2], 0.0);
        let limit = filter.family.max_order();
        let capped = (filter.order > limit).then(|| format!("{limit} (limit)"));
        let hint = "Higher is steeper and cleaner; low orders let aliases through.";
        surface.knob_with(order, (&params.order).into(), 0.0, capped, hint);
        surface.knob(
            cutoff,
            &params.cutoff,
            "Narrows the passband, for a darker sound.",
        );

        let inner = rect.shrink2(vec2(12.0, 0.0));
        let lines = [0.0, 25.0, 50.0, 75.0].map(|top| band(inner, ROWS[1] + top, BUTTON_HEIGHT));
        let families = [
            "The steepest and cleanest for its order.",
            "Ripple in the passband, and a stopband that keeps falling.",
            "A flat passband, and a level stopband.",
            "No ripple, and the gentlest slope.",
        ];
        surface.options(lines, &params.family, families);
    }

    /// Draws the panel and its knobs, and returns the room left for the meters.
    pub fn output(&self, surface: &mut Surface, rect: Rect) -> Rect {
        let surface = &mut surface.tinted(theme::OUTPUT);
        surface.panel(rect, "OUTPUT");
        let surface = &mut surface.dimmed_if(self.settings.bypass);
        let inner = rect.shrink(6.0);
        let (meters, knobs) = inner.split_top_bottom_at_y(inner.bottom() - KNOB_HEIGHT - 2.0);
        let [mix, gain] = columns(knobs, [1.0; 2], 0.0);
        surface.knob(mix, &self.params.mix, "The share of processed sound.");
        surface.centred_knob(gain, &self.params.gain, "The output level.");
        meters.with_min_y(rect.top() + ROWS[0])
    }

    /// Whether nothing of the tape and the bridge reaches the output.
    fn is_unheard(&self) -> bool {
        self.settings.bypass || self.settings.mix == 0.0
    }
}

/// A line down the left edge of `cell`.
fn divider(surface: &Surface, cell: Rect) {
    let x = cell.left();
    surface.rule(
        pos2(x, cell.top() + 2.0),
        pos2(x, cell.bottom()),
        theme::RAISED,
    );
}
