//! The direct sum `y[n] = sum x[m] w[m] h(u(n) - u(m))`, with no recursion and no table.

use polespin_core::{Filter, Ratio};

/// What each input frame adds to each output frame.
pub struct Matrix(pub Vec<Vec<f64>>);

impl Matrix {
    pub fn apply(&self, input: &[f64], channels: usize) -> Vec<f64> {
        let sum = |row: &[f64], channel: usize| -> f64 {
            let samples = input[channel..].iter().step_by(channels);
            row.iter().zip(samples).map(|(h, x)| h * x).sum()
        };
        let rows = self.0.iter();
        rows.flat_map(|row| (0..channels).map(move |channel| sum(row, channel)))
            .collect()
    }
}

/// The paper's equation (8), for the given output frames.
pub fn steady(filter: &Filter, ratio: Ratio, outputs: impl Iterator<Item = usize>) -> Matrix {
    let (input, output) = (ratio.input_frames().into(), ratio.output_frames().into());
    let tick = u128::max(input, output) as f64;
    let row = |n: usize| {
        let ages = (0..).map_while(|m: u128| (n as u128 * input).checked_sub(m * output));
        let weight = output as f64 / tick;
        ages.map(|age| weight * filter.impulse(age as f64 / tick))
            .collect()
    };
    Matrix(outputs.map(row).collect())
}

/// `min(speed, 1)` with a cubic corner from 0.95 to 1.05.
pub fn slower_rate(speed: f64) -> f64 {
    speed.min(1.0) - ((0.05 - (speed - 1.0).abs()).max(0.0) / 0.05).powi(3) * 0.05 / 6.0
}

/// A moment: the clock's reading, the clock's rate and the speed.
#[derive(Clone, Copy)]
struct Moment {
    clock: f64,
    rate: f64,
    speed: f64,
}

/// The frames that have speeds, and the frames between them, found by bisection.
pub struct Path {
    regular: Vec<Moment>,
    irregular: Vec<Moment>,
}

impl Path {
    /// `rate(frame, speed)` is the clock's rate.
    pub fn new(speeds: &[f64], rate: impl Fn(usize, f64) -> f64) -> Self {
        let mut now = Moment {
            clock: 0.0,
            rate: rate(0, speeds[0]),
            speed: speeds[0],
        };
        let (mut regular, mut irregular, mut position) = (vec![now], vec![now], 0.0);
        for (frame, &next) in speeds.iter().enumerate().skip(1) {
            let (from, next_rate) = (now, rate(frame, next));
            let way = |t: f64| from.speed * t + (next - from.speed) * t * t / 2.0;
            let at = |t: f64| Moment {
                clock: from.clock + from.rate * t + (next_rate - from.rate) * t * t / 2.0,
                rate: from.rate + (next_rate - from.rate) * t,
                speed: from.speed + (next - from.speed) * t,
            };
            while position + way(1.0) >= irregular.len() as f64 {
                let (mut low, mut high) = (0.0, 1.0);
                for _ in 0..60 {
                    let middle = (low + high) / 2.0;
                    if position + way(middle) < irregular.len() as f64 {
                        low = middle;
                    } else {
                        high = middle;
                    }
                }
                irregular.push(at(high));
            }
            position += way(1.0);
            now = at(1.0);
            regular.push(now);
        }
        Self { regular, irregular }
    }

    /// The irregular frames are the input.
    pub fn read(&self, filter: &Filter) -> Matrix {
        matrix(&self.regular, &self.irregular, |output, input| {
            filter.impulse(output.clock - input.clock) * input.rate / input.speed
        })
    }

    /// The regular frames are the input, each at the start of its interval.
    pub fn write(&self, filter: &Filter) -> Matrix {
        let first = self.regular[0];
        let mut inputs = vec![Moment {
            clock: -first.rate,
            ..first
        }];
        inputs.extend(&self.regular[..self.regular.len() - 1]);
        matrix(&self.irregular, &inputs, |output, input| {
            let age = output.clock - input.clock;
            if age > 0.0 {
                filter.impulse(age) * input.rate
            } else {
                0.0
            }
        })
    }

    /// The irregular frames are the input, each held until the next. The filter's response to a
    /// stair is integrated by Simpson's rule.
    pub fn hold(&self, filter: &Filter) -> Matrix {
        let row = |output: &Moment| {
            let stair = |m: usize| {
                let from = self.irregular[m].clock;
                let to = self
                    .irregular
                    .get(m + 1)
                    .map_or(f64::MAX, |next| next.clock);
                let (young, old) = ((output.clock - to).max(0.0), (output.clock - from).max(0.0));
                let steps = (128.0 * (old - young)).ceil().max(1.0);
                let width = (old - young) / steps;
                let h = |step: f64| filter.impulse(young + step * width);
                let parts = (0..steps as u32).map(f64::from);
                let sum: f64 = parts.map(|k| h(k) + 4.0 * h(k + 0.5) + h(k + 1.0)).sum();
                sum * width / 6.0
            };
            (0..self.irregular.len()).map(stair).collect()
        };
        Matrix(self.regular.iter().map(row).collect())
    }
}

fn matrix(outputs: &[Moment], inputs: &[Moment], gain: impl Fn(Moment, Moment) -> f64) -> Matrix {
    let row = |&output: &Moment| inputs.iter().map(|&input| gain(output, input)).collect();
    Matrix(outputs.iter().map(row).collect())
}
