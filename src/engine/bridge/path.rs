//! One way through the bridge, with all of its switches fixed.

use polespin_core::{Error, Sampler, SteadyPlan, Varispeed};

use super::jitter::Jitter;
use super::quantiser::{Format, Quantiser};
use crate::engine::filters::Prototype;
use crate::engine::settings::{BridgeSettings, FilterSettings};
use crate::worker::BridgePorts;

/// The switches, less those that have no effect: two routes differ only if they sound different.
#[derive(Clone, Copy, PartialEq)]
pub struct Route {
    /// The anti-alias filter. Without one, the full host band is sampled.
    down: Option<&'static Prototype>,
    /// The reconstruction filter. Without one, samples are held.
    up: Option<&'static Prototype>,
    format: Option<Format>,
}

impl Route {
    /// `None` while Bridge is off.
    pub fn chosen(bridge: &BridgeSettings, filter: &FilterSettings) -> Option<Self> {
        let prototype = Prototype::chosen(filter);
        bridge.on.then(|| Self {
            down: bridge.anti_alias.then_some(prototype),
            up: (!bridge.hold).then_some(prototype),
            format: bridge.bits.map(|bits| Format {
                bits,
                law: bridge.law,
                dither: bridge.dither,
            }),
        })
    }

    /// At most the delay at DC. A held sample adds half a tick.
    pub fn delay_ticks(&self) -> f64 {
        self.filters().iter().map(|leg| leg.delay_ticks).sum()
    }

    /// At most the time that the route rings on.
    pub fn ring_ticks(&self) -> f64 {
        self.filters().iter().map(|leg| leg.ring_ticks).sum()
    }

    /// What each leg runs. One that the controls leave unfiltered still keeps to the host's band.
    fn filters(&self) -> [&'static Prototype; 2] {
        [self.down, self.up].map(|leg| leg.unwrap_or_else(Prototype::host_band))
    }
}

/// A leg's converter in both of its kinds, of which one is in use.
struct Leg<C> {
    filtered: C,
    bare: C,
    is_filtered: bool,
}

impl<C> Leg<C> {
    fn new(filtered: Result<C, Error>, bare: Result<C, Error>) -> Self {
        Self {
            filtered: filtered.expect("1 to 8 channels"),
            bare: bare.expect("1 to 8 channels"),
            is_filtered: true,
        }
    }

    fn get(&self) -> &C {
        if self.is_filtered {
            &self.filtered
        } else {
            &self.bare
        }
    }

    fn get_mut(&mut self) -> &mut C {
        if self.is_filtered {
            &mut self.filtered
        } else {
            &mut self.bare
        }
    }
}

/// The converters and noise sources that run a [`Route`].
pub struct Path {
    channels: usize,
    /// `None` passes the audio on untouched.
    route: Option<Route>,
    down: Leg<Sampler>,
    up: Leg<Varispeed>,
    jitter: Jitter,
    quantiser: Quantiser,
}

impl Path {
    pub fn new(channels: usize) -> Self {
        let filter = &Prototype::host_band().filter;
        Self {
            channels,
            route: None,
            down: Leg::new(
                Sampler::new(filter, channels),
                Sampler::unfiltered(filter, channels),
            ),
            up: Leg::new(
                Varispeed::new(filter, channels),
                Varispeed::hold(filter, channels),
            ),
            jitter: Jitter::new(channels),
            quantiser: Quantiser::new(),
        }
    }

    pub fn route(&self) -> Option<Route> {
        self.route
    }

    /// Starts on `route` from silence. If `leader` runs a route, this path samples at the same
    /// instants and draws the same noise, so that a crossfade between them keeps its level.
    pub fn open(&mut self, route: Option<Route>, leader: Option<&Self>, cutoff: f64) {
        self.route = route;
        if let Some(route) = route {
            let opened = self.load(route, leader.filter(|leader| leader.route.is_some()));
            debug_assert_eq!(opened, Ok(()));
            self.set_cutoff(cutoff, 0);
        }
    }

    fn load(&mut self, route: Route, leader: Option<&Self>) -> Result<(), Error> {
        self.down.is_filtered = route.down.is_some();
        self.up.is_filtered = route.up.is_some();
        let (down, up) = (self.down.get_mut(), self.up.get_mut());
        let [down_filter, up_filter] = route.filters();
        down.reset();
        up.reset();
        down.set_filter(&down_filter.filter)?;
        up.set_filter(&up_filter.filter)?;
        // A plan left from an earlier route would bring the worker's timing to the quantiser.
        down.set_plan(&SteadyPlan::default());
        if let Some(leader) = leader {
            down.follow(leader.down.get());
            up.follow(leader.up.get());
            self.jitter = leader.jitter.clone();
            self.quantiser = leader.quantiser.clone();
        } else {
            self.jitter = Jitter::new(self.channels);
            self.quantiser = Quantiser::new();
        }
        // Following takes the leader's cutoff, which is not for a leg without a filter.
        self.down.bare.set_cutoff(1.0, 0)?;
        self.up.bare.set_cutoff(1.0, 0)
    }

    pub fn set_cutoff(&mut self, factor: f64, ramp_frames: usize) {
        let set = (self.down.filtered.set_cutoff(factor, ramp_frames))
            .and(self.up.filtered.set_cutoff(factor, ramp_frames));
        debug_assert_eq!(set, Ok(()));
    }

    /// Processes one frame for each rate in place. `bridged` is room for them at the bridge rate.
    pub fn process(&mut self, audio: &mut [f32], rates: &[f64], jitter: f32, bridged: &mut [f32]) {
        let Some(route) = self.route else { return };
        let read = (self.down.get_mut().push(audio, rates, bridged)).and_then(|frames| {
            let bridged = &mut bridged[..frames * self.channels];
            self.jitter.process(bridged, jitter);
            if let Some(format) = route.format {
                self.quantiser.process(bridged, format);
            }
            self.up.get_mut().pull(bridged, rates, audio)
        });
        debug_assert!(read.is_ok(), "{read:?}");
    }

    /// Talks to the worker, after `frames` have been processed.
    pub fn take_plans(&mut self, plans: &mut BridgePorts, frames: usize) {
        let Some(route) = self.route else { return };
        let [down, up] = route.filters();
        // The two kernels round differently, and a quantiser can turn that into a whole step.
        if route.format.is_none() {
            plans.down.serve(self.down.get_mut(), &down.filter, frames);
        }
        plans.up.serve(self.up.get_mut(), &up.filter, frames);
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::engine::settings::Law;
    use crate::worker::Worker;
    use crate::worker::probe::Probe;

    #[test]
    fn the_leg_before_a_quantiser_never_runs_on_a_plan() {
        let probe = Probe::next_worker();
        let (_worker, mut ports) = Worker::spawn();
        let mut path = Path::new(1);
        let mut steady_frames_with = |format| {
            let filter = Some(Prototype::host_band());
            let route = Route {
                down: filter,
                up: filter,
                format,
            };
            path.open(Some(route), None, 1.0);
            let before = path.down.get().steady_frames();
            for _ in 0..20 {
                path.process(&mut [0.5; 128], &[0.3; 128], 0.0, &mut [0.0; 128]);
                path.take_plans(&mut ports.bridge, 128);
                probe.wait_for_worker();
            }
            path.down.get().steady_frames() - before
        };
        assert!(steady_frames_with(None) > 0);
        let format = Format {
            bits: 12,
            law: Law::Linear,
            dither: false,
        };
        assert_eq!(steady_frames_with(Some(format)), 0);
    }
}
