//! The plots, readouts, meters and tape strip while audio plays, and rest when it does not.

use polespin_host::signal;

use super::instance::RATE;
use super::rig::*;

const BLOCK_FRAMES: usize = (RATE * STEP_SECONDS as f64) as usize;

impl Rig {
    /// Plays with a frame after each block, and fails if publishing uses the heap.
    pub(super) fn play(&mut self, samples: &[f32]) {
        for block in samples.chunks(BLOCK_FRAMES) {
            let (mut left, mut right) = (block.to_vec(), block.to_vec());
            AllocationGuard::forbid(|| self.instance.process(&mut [&mut left, &mut right]));
            self.harness.step();
        }
    }

    fn edge_hz(&self, stage: &str) -> f64 {
        let handle = self.harness.get_by_label_contains(stage);
        handle.accesskit_node().numeric_value().unwrap()
    }

    pub(super) fn wants_a_frame(&self) -> bool {
        let viewport = &self.harness.output().viewport_output[&egui::ViewportId::ROOT];
        self.harness.state().moving || viewport.repaint_delay < std::time::Duration::MAX
    }
}

fn tone(hz: f64, seconds: f64) -> Vec<f32> {
    signal::sine(hz, 0.5, RATE, (seconds * RATE) as usize)
}

#[test]
fn the_edges_and_figures_follow_automation() {
    let mut rig = Rig::new();
    // The standard filter's passband ends at 0.907 of Nyquist.
    let near = |hz: f64, nyquist_hz: f64| (hz / (0.907 * nyquist_hz) - 1.0).abs() < 1e-3;
    rig.automate("ratio", "2");
    assert!(near(rig.edge_hz("Tape edge"), 12_000.0));
    rig.automate("cutoff", "50 %");
    rig.automate("bridge", "On");
    rig.automate("bridge_rate", "8k");
    assert!(near(rig.edge_hz("Tape edge"), 6000.0) && near(rig.edge_hz("Bridge edge"), 2000.0));

    let figures = |rig: &Rig| {
        ["Pass ripple", "Total rejection", "Branch count"].map(|name| rig.reading(name))
    };
    assert_eq!(figures(&rig), ["0.01 dB", "134 dB", "8"]);
    rig.automate("order", "9");
    assert_eq!(figures(&rig), ["0.4 dB", "69 dB", "5"]);
    rig.automate("family", "Butterworth");
    rig.automate("order", "32");
    assert_eq!(rig.reading("Filter Order"), "20 (limit)");
}

#[test]
fn hovering_reads_out_the_curve_and_both_spectra() {
    let mut rig = Rig::new();
    rig.automate("gain", "-12 dB");
    rig.play(&tone(1000.0, 1.0));
    assert_eq!(
        [rig.reading("In"), rig.reading("Out")],
        ["-6.0", "-18.0"].map(String::from)
    );

    let spectra = &rig.harness.state().monitor.spectra;
    let levels = spectra
        .each_ref()
        .map(|spectrum| spectrum.level_db(950.0 / 24_000.0..1050.0 / 24_000.0));
    assert!(
        (levels[0] + 6.02).abs() < 0.3 && (levels[1] + 18.02).abs() < 0.3,
        "{levels:?}"
    );
    assert!(spectra[0].level_db(0.2..1.0) < -100.0);

    rig.send(Event::PointerMoved(Pos2::new(325.0, 150.0)));
    let readout = rig.reading("Readout");
    assert!(
        ["Hz", "Tape  ", "Aliases  -1", "Input  -", "Output  -"]
            .iter()
            .all(|part| readout.contains(part)),
        "{readout}"
    );
}

#[test]
fn the_branches_add_up_to_the_impulse_response() {
    let mut rig = Rig::new();
    rig.automate("order", "9");
    rig.click("Branches");
    let chart = &rig.harness.state().plot.as_ref().unwrap().chart;
    let (sum, branches) = chart.traces.split_last().unwrap();
    assert_eq!(branches.len(), 5);
    for ticks in chart.x.spread(20) {
        let added: f64 = branches
            .iter()
            .map(|branch| chart.read(branch, ticks).unwrap())
            .sum();
        assert!((added - chart.read(sum, ticks).unwrap()).abs() < 1e-9);
    }
}

#[test]
fn the_strip_follows_the_head_and_its_splices() {
    let mut rig = Rig::new();
    rig.play(&tone(440.0, 0.2));
    assert_eq!(
        [rig.reading("Tape strip"), rig.reading("Head lag")],
        ["Sound", "Live"]
    );

    rig.automate("ratio", "0.5");
    rig.play(&tone(440.0, 1.0));
    assert_eq!(rig.reading("Tape speed"), "0.500×");
    let lag_ms: f64 = rig
        .reading("Head lag")
        .trim_end_matches(" ms")
        .parse()
        .unwrap();
    assert!((lag_ms - 500.0).abs() < 15.0, "{lag_ms} ms");

    rig.play(&tone(440.0, 1.5));
    let splice = rig.harness.state().monitor.snapshot.unwrap().splices[0].unwrap();
    let lags = [splice.from, splice.to].map(|place| (splice.live - place) as f64 / RATE);
    assert!((lags[0] - 1.0).abs() < 0.1 && lags[1] < 0.1, "{lags:?}");
}

#[test]
fn an_idle_editor_stops_repainting() {
    let mut rig = Rig::new();
    rig.automate("ratio", "0.5");
    rig.wait(0.2);
    assert!(!rig.wants_a_frame(), "before any sound");

    rig.play(&tone(440.0, 0.3));
    assert!(rig.wants_a_frame(), "while sound plays");
    rig.play(&vec![0.0; 5 * RATE as usize]);
    let wakings = rig.instance.publisher.display().sounding_blocks();
    rig.play(&[0.0; 4800]);
    assert!(!rig.wants_a_frame(), "while the host processes silence");
    assert_eq!(rig.instance.publisher.display().sounding_blocks(), wakings);

    rig.play(&tone(440.0, 0.3));
    rig.wait(4.0);
    assert!(
        !rig.wants_a_frame(),
        "after the host stopped processing in mid-sound"
    );
}

#[test]
fn bad_samples_leave_the_displays_working() {
    let mut rig = Rig::new();
    rig.play(&[f32::NAN, f32::INFINITY, -f32::MAX, 0.0].repeat(600));
    rig.play(&tone(1000.0, 6.0));
    assert_eq!(rig.reading("In"), "-6.0");
    let level_db = rig.harness.state().monitor.spectra[0].level_db(0.0..1.0);
    assert!((level_db + 6.02).abs() < 0.3, "{level_db}");
}

#[test]
fn nothing_is_published_while_the_editor_is_closed() {
    let Rig {
        harness,
        mut instance,
    } = Rig::new();
    drop(harness);
    instance.play(&tone(440.0, 1.0));
    let display = instance.publisher.display();
    assert!(display.take_snapshot().is_none());
    assert_eq!(display.sounding_blocks(), 0);
    for scope in &display.scopes {
        assert!(
            scope
                .latest()
                .chain(scope.take_peaks())
                .all(|sample| sample == 0.0)
        );
    }

    // On opening, the strip catches up with what was recorded meanwhile.
    let mut rig = Rig::open(instance, None, SMALLEST);
    rig.play(&[0.0; 4800]);
    let (first, end) = rig.harness.state().monitor.snapshot.unwrap().columns;
    assert_eq!(end - first, 550);
    assert!((display.overview.peak(first..first + 10) - 0.5).abs() < 0.01);
    assert_eq!(display.overview.peak(end - 50..end), 0.0);
}
