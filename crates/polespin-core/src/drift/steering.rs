//! The control loop that turns the queue's error into a correction of the speed.

/// The largest correction: 5000 ppm, which is under 9 cents.
pub(super) const MAX_CORRECTION: f64 = 0.005;

/// The loop's natural frequency once it has settled, in radians a second. A lower one passes less
/// jitter, and lags further behind a clock that wanders.
const SETTLED_BANDWIDTH: f64 = 0.2;
/// The natural frequency from which jitter is shut out well enough to count as locked.
const LOCKED_BANDWIDTH: f64 = 0.25;
/// From the start the natural frequency falls as `OPENING / (seconds + HEAD_START)`. That is close
/// to a least-squares line through everything measured so far, the quickest way to lock.
const OPENING: f64 = 2.5;
const HEAD_START_SECONDS: f64 = 1.5;
/// The most radians that one update may span. More would make the loop ring on long blocks.
const MAX_STEP: f64 = 0.15;
const DAMPING: f64 = 0.85;
/// The corner of each smoothing stage, in natural frequencies.
const SMOOTHING: f64 = 12.0;

/// A proportional-integral loop behind three lowpass stages.
///
/// The stages keep jitter from becoming sidebands. Two act on each measurement and the last on
/// each frame, so that the speed has no steps.
#[derive(Debug, Default)]
pub(super) struct Steering {
    seconds: f64,
    errors: [f64; 2],
    /// The integral term: the estimate of how much faster the producer's clock runs.
    drift: f64,
    target: f64,
    correction: f64,
    /// The share of the way to the target that each frame covers.
    glide: f64,
}

impl Steering {
    /// Opens the loop up again after a gap, and keeps what it knows of the clocks.
    pub fn restart(&mut self) {
        *self = Self {
            drift: self.drift,
            target: self.drift,
            correction: self.drift,
            ..Self::default()
        };
    }

    /// Takes the seconds by which the queue is too full, before a block of `frames` at `rate_hz`.
    pub fn measure(&mut self, error: f64, frames: usize, rate_hz: f64) {
        let step = frames as f64 / rate_hz;
        let bandwidth = self.bandwidth().min(MAX_STEP / step);
        let share = |seconds: f64| -(-SMOOTHING * bandwidth * seconds).exp_m1();
        let smoothing = share(step);
        let error = self.errors.iter_mut().fold(error, |input, stage| {
            *stage += (input - *stage) * smoothing;
            *stage
        });
        let wanted = self.drift + 2.0 * DAMPING * bandwidth * error;
        self.target = wanted.clamp(-MAX_CORRECTION, MAX_CORRECTION);
        // At the limit the integral rests, or it would wind up and overshoot.
        if self.target == wanted {
            self.drift += bandwidth * bandwidth * error * step;
        }
        self.glide = share(1.0 / rate_hz);
        self.seconds += step;
    }

    /// The factor on the nominal speed for the next frame.
    pub fn next_factor(&mut self) -> f64 {
        self.correction += (self.target - self.correction) * self.glide;
        1.0 + self.correction
    }

    pub fn drift(&self) -> f64 {
        self.drift
    }

    /// Whether the loop has narrowed, and holds the error within `tolerance` seconds.
    pub fn is_locked(&self, tolerance: f64) -> bool {
        self.bandwidth() <= LOCKED_BANDWIDTH && self.errors[1].abs() < tolerance
    }

    fn bandwidth(&self) -> f64 {
        (OPENING / (self.seconds + HEAD_START_SECONDS)).max(SETTLED_BANDWIDTH)
    }
}
