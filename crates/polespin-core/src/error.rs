//! Everything that the library can refuse.

use std::fmt;
use std::time::Duration;

use num_complex::Complex64;

/// A value that makes no sense. The call that returns it has changed nothing.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub enum Error {
    /// A sample rate, in hertz, that is not a positive finite number.
    Rate(f64),
    /// A fixed ratio or a flush's speed, in input frames per output frame, outside 1/256 to 256.
    Ratio(f64),
    /// A speed or rate for one frame outside 0 to 256.
    Speed {
        /// Its index in the slice.
        frame: usize,
        /// The value found there.
        value: f64,
    },
    /// A cutoff factor outside 0.01 to 1.
    Cutoff(f64),
    /// A start offset, in output frames, that is negative, too large or not a number.
    Advance(f64),
    /// A channel count outside 1 to 64.
    Channels(usize),
    /// An interleaved buffer that ends in the middle of a frame.
    PartialFrame {
        /// The buffer's length.
        samples: usize,
        /// The converter's channel count.
        channels: usize,
    },
    /// A buffer with the wrong number of channels.
    ChannelMismatch {
        /// The converter's channel count.
        expected: usize,
        /// The buffer's channel count.
        found: usize,
    },
    /// A planar buffer whose channels differ in length.
    UnequalChannels {
        /// The first channel that differs from channel 0.
        channel: usize,
        /// The length of channel 0.
        expected: usize,
        /// The length of that channel.
        found: usize,
    },
    /// An input buffer with too few frames.
    InputTooShort {
        /// The frames that the call would read.
        needed: usize,
        /// The frames in the buffer.
        found: usize,
    },
    /// An output buffer with too few frames.
    OutputTooShort {
        /// The frames that the call would write.
        needed: usize,
        /// The frames in the buffer.
        found: usize,
    },
    /// A filter with a pole that changes too much in one tick for the converter to follow.
    PoleTooFast {
        /// The pole's magnitude, in radians a tick.
        magnitude: f64,
        /// The most that the converter takes.
        limit: f64,
    },
    /// A filter with more branches than a running converter has room for.
    TooManyBranches {
        /// The filter's branches.
        branches: usize,
        /// The most that fit.
        room: usize,
    },
    /// A filter order that is 0 or too high.
    Order {
        /// The order asked for.
        order: usize,
        /// The highest that is possible.
        max: usize,
    },
    /// A passband edge outside 0.001 to 1 of Nyquist.
    PassEdge(f64),
    /// A stopband edge that is not a finite number above the passband's edge.
    StopEdge(f64),
    /// A passband ripple outside 1e-9 to 6 dB.
    Ripple(f64),
    /// A stopband attenuation outside 10 to 300 dB.
    Attenuation(f64),
    /// A specification that no order of its family meets.
    SpecTooSteep {
        /// The family's highest order.
        max_order: usize,
        /// The stop edge that this order reaches.
        stop_edge: f64,
    },
    /// A filter's gain factor that is 0, not finite, or takes the response out of `f64`'s range.
    Gain(f64),
    /// A pole or zero that is not finite.
    NonFiniteRoot(Complex64),
    /// A complex pole or zero whose conjugate is missing.
    UnpairedRoot(Complex64),
    /// A pole whose real part is not negative.
    UnstablePole(Complex64),
    /// A pole that occurs twice.
    RepeatedPole(Complex64),
    /// A filter that does not have more poles than zeros.
    ImproperFilter {
        /// The number of poles.
        poles: usize,
        /// The number of zeros.
        zeros: usize,
    },
    /// A filter that would magnify rounding errors by this factor, over a million. Its poles lie
    /// too close to each other or to the imaginary axis.
    IllConditioned(f64),
    /// A queue's latency outside 3 ms to 10 s, or of more than a million frames.
    Latency(Duration),
    /// A reader's start, in input frames, outside 0 to 1e6.
    Start(f64),
}

impl fmt::Display for Error {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match *self {
            Self::Rate(hz) => write!(f, "sample rate {hz} Hz is not a positive finite number"),
            Self::Ratio(speed) => write!(
                f,
                "ratio of {speed} input frames per output frame is outside 1/256 to 256"
            ),
            Self::Speed { frame, value } => {
                write!(f, "speed {value} at frame {frame} is outside 0 to 256")
            }
            Self::Cutoff(factor) => write!(f, "cutoff factor {factor} is outside 0.01 to 1"),
            Self::Advance(frames) => write!(f, "cannot start {frames} output frames in"),
            Self::Start(frames) => write!(f, "start {frames} is outside 0 to 1e6 input frames"),
            Self::Channels(count) => write!(f, "channel count {count} is outside 1 to 64"),
            Self::PartialFrame { samples, channels } => write!(
                f,
                "buffer of {samples} samples is not a whole number of {channels}-channel frames"
            ),
            Self::ChannelMismatch { expected, found } => {
                write!(f, "buffer has {found} channels, the converter {expected}")
            }
            Self::UnequalChannels {
                channel,
                expected,
                found,
            } => write!(
                f,
                "channel {channel} has {found} frames, channel 0 has {expected}"
            ),
            Self::InputTooShort { needed, found } => {
                write!(f, "input buffer has {found} frames, {needed} are needed")
            }
            Self::OutputTooShort { needed, found } => {
                write!(f, "output buffer has {found} frames, {needed} are needed")
            }
            Self::PoleTooFast { magnitude, limit } => write!(
                f,
                "pole of magnitude {magnitude} is above this converter's limit of {limit}"
            ),
            Self::TooManyBranches { branches, room } => write!(
                f,
                "filter has {branches} branches, the converter has room for {room}"
            ),
            Self::Order { order, max } => write!(f, "filter order {order} is outside 1 to {max}"),
            Self::PassEdge(edge) => write!(f, "pass edge {edge} is outside 0.001 to 1 of Nyquist"),
            Self::StopEdge(edge) => {
                write!(
                    f,
                    "stop edge {edge} is not a finite number above the pass edge"
                )
            }
            Self::Ripple(db) => write!(f, "ripple of {db} dB is outside 1e-9 to 6 dB"),
            Self::Attenuation(db) => write!(f, "attenuation of {db} dB is outside 10 to 300 dB"),
            Self::SpecTooSteep {
                max_order,
                stop_edge,
            } => write!(
                f,
                "specification is too steep: the highest order, {max_order}, has its stop edge at \
                 {stop_edge:.4}"
            ),
            Self::Gain(gain) => write!(f, "filter gain {gain} gives no finite, non-zero response"),
            Self::NonFiniteRoot(root) => write!(f, "pole or zero {root} is not finite"),
            Self::UnpairedRoot(root) => write!(f, "pole or zero {root} lacks its conjugate"),
            Self::UnstablePole(pole) => {
                write!(f, "pole {pole} is unstable: its real part is not negative")
            }
            Self::RepeatedPole(pole) => write!(f, "pole {pole} is repeated"),
            Self::ImproperFilter { poles, zeros } => write!(
                f,
                "filter is improper: it has {zeros} zeros and {poles} poles, and needs more poles"
            ),
            Self::Latency(time) => write!(
                f,
                "latency of {time:?} is outside 3 ms to 10 s, or over a million frames"
            ),
            Self::IllConditioned(factor) => write!(
                f,
                "filter would magnify rounding errors {factor:.1e} times: its poles lie too close \
                 to each other or to the imaginary axis"
            ),
        }
    }
}

impl std::error::Error for Error {}
