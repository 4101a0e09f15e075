//! Sample-rate conversion and varispeed with recursive filters.
//!
//! A converter samples the output of a continuous-time lowpass [`Filter`] at any instants. The
//! filter is a sum of damped sinusoids, each a short recursion in one SIMD lane, so it needs no
//! coefficient table: any ratio from 1/256 to 256 takes little memory, and the ratio may
//! change on every frame. The method is Russell and Beckmann's (IEEE Transactions on Signal
//! Processing, 2002), which these pages call "the paper".
//!
//! | Task | Use | Real-time safe |
//! | --- | --- | --- |
//! | A clip in memory | [`convert_clip`] | no |
//! | A file of any length | [`LinearPhase`] | no |
//! | A live stream at a fixed ratio | [`Converter`] | yes |
//! | A speed that moves | [`Varispeed`] to read, [`Sampler`] to write | yes |
//! | Two devices whose clocks drift | [`drift_queue`] | yes |
//!
//! ```
//! use polespin_core::{Quality, Ratio, convert_clip};
//!
//! let stereo = vec![0.0_f32; 2 * 44_100];
//! let ratio = Ratio::from_rates(44_100.0, 48_000.0)?;
//! let converted = convert_clip(&stereo, Quality::High, ratio, 2)?;
//! assert_eq!(converted.len(), 2 * 48_000);
//! # Ok::<(), polespin_core::Error>(())
//! ```
//!
//! # Terms
//!
//! - A **frame** is one [`Sample`] of each channel. Buffers are interleaved unless a method's name
//!   says otherwise.
//! - **Speed** is input frames per output frame.
//! - A **tick** is one frame of the slower of the two rates. A filter's times are in ticks, and
//!   its frequencies are fractions of that rate's Nyquist frequency.
//!
//! # Minimum or linear phase
//!
//! The real-time converters are causal. They answer within a few ticks and never ring before an
//! attack, but they delay high frequencies more than low ones. [`LinearPhase`] has no delay and a
//! symmetric response, and must see ahead. Both are shown with [`Quality::High`]:
//!
//! <div>
#![doc = include_str!("../plots/impulse.svg")]
//! </div>
//!
//! # Features
//!
//! `audioadapter` adds methods for that crate's buffers to [`Converter`] and [`Varispeed`].

#[cfg(feature = "audioadapter")]
mod adapter;
mod buffers;
mod converter;
mod drift;
mod error;
mod filter;
mod kernel;
mod linear_phase;
mod moving;
mod ratio;
mod sample;
mod steady;

pub use converter::Converter;
pub use drift::{DriftConfig, DriftConsumer, DriftProducer, DriftStatus, drift_queue};
pub use error::Error;
pub use filter::{Design, Family, Filter, Quality, Spec};
pub use linear_phase::{LinearPhase, convert_clip};
pub use moving::{PlanRequest, Sampler, SteadyPlan, Varispeed, clock_rate};
pub use num_complex::Complex64;
pub use ratio::Ratio;
pub use sample::Sample;

/// Runs the manuals' examples as tests.
#[cfg(all(doctest, feature = "audioadapter"))]
#[doc = include_str!("../README.md")]
#[doc = include_str!("../../../docs/library.md")]
struct Manuals;
