//! The methods that the reader and the writer have in common.

/// Expands, inside an `impl` of a wrapper around an `Engine`, to its controls.
macro_rules! controls {
    () => {
        /// The number of channels.
        pub fn channels(&self) -> usize {
            self.0.channels()
        }

        /// How far, from 0 to 1, the integral of the speeds stands past a whole frame.
        pub fn position(&self) -> f64 {
            self.0.position()
        }

        /// Forgets the stream so far. The filter and any plan stay; a cutoff ramp jumps to its end.
        pub fn reset(&mut self) {
            self.0.reset();
        }

        /// Moves the filter's edges to `factor` times their full frequencies, in a straight line
        /// over the next `ramp_frames` speeds.
        ///
        /// # Errors
        /// [`Error::Cutoff`] outside 0.01 to 1.
        pub fn set_cutoff(&mut self, factor: f64, ramp_frames: usize) -> Result<(), Error> {
            self.0.track.cutoff.head_for(factor, ramp_frames)
        }

        /// Changes to another filter, which starts from silence. Position, speed and cutoff stay.
        ///
        /// To change without a click, [`follow`](Self::follow) with a second converter and
        /// crossfade once it has settled.
        ///
        /// # Errors
        /// [`Error::PoleTooFast`], or [`Error::TooManyBranches`] for a filter with more than 16
        /// branches and more than the first.
        pub fn set_filter(&mut self, filter: &Filter) -> Result<(), Error> {
            self.0.set_filter(filter)
        }

        /// Takes over `other`'s position, speed and cutoff, so that from now on the same speeds
        /// move both by the same frames.
        pub fn follow(&mut self, other: &Self) {
            self.0.follow(&other.0);
        }

        /// What a [`SteadyPlan`] should be made for, if the last two speeds were equal, the cutoff
        /// is at rest, and a plan would help.
        pub fn plan_request(&self) -> Option<PlanRequest> {
            self.0.plan_request()
        }

        /// Installs `plan` in place of the last one. It is used whenever speed, cutoff and filter are
        /// those it was made for; the default plan never is.
        pub fn set_plan(&mut self, plan: &SteadyPlan) {
            self.0.set_plan(plan);
        }

        /// Not public API: how many speeds have been rendered on a plan since construction.
        #[doc(hidden)]
        pub fn steady_frames(&self) -> u64 {
            self.0.steady_frames
        }

        /// Not public API: lets tests and benchmarks choose the instruction set.
        #[doc(hidden)]
        pub fn set_simd_level(&mut self, level: fearless_simd::Level) {
            self.0.level = level;
        }
    };
}
pub(super) use controls;
