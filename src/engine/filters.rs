//! Every filter that the controls can choose, designed once and shared by all instances.

use std::sync::LazyLock;

use polespin_core::{Family, Filter};

use super::settings::FilterSettings;

const FAMILIES: [Family; 4] = [
    Family::Elliptic,
    Family::Chebyshev1,
    Family::Chebyshev2,
    Family::Butterworth,
];

/// A branch that has fallen to this, 160 dB down, has stopped ringing.
const RUNG_OUT: f64 = 1e-8;

/// For each family, its filters from order 1 up.
static PROTOTYPES: LazyLock<[Vec<Prototype>; 4]> = LazyLock::new(|| {
    FAMILIES.map(|family| {
        (1..=family.max_order())
            .map(|order| Filter::with_order(family, order).expect("every order has a design"))
            .map(Prototype::new)
            .collect()
    })
});

/// A filter, with the figures that the audio thread has no time to work out.
#[derive(Debug)]
pub struct Prototype {
    pub filter: Filter,
    /// The group delay at DC.
    pub delay_ticks: f64,
    /// How long the impulse response takes to die away.
    pub ring_ticks: f64,
}

impl Prototype {
    fn new(filter: Filter) -> Self {
        // Several readings of each branch, so that a zero crossing does not pass for silence.
        let rings_at = |ticks: f64| {
            (0..filter.branch_count()).any(|branch| {
                [0.0, 0.4, 1.1]
                    .iter()
                    .any(|later| filter.branch_impulse(branch, ticks + later).abs() > RUNG_OUT)
            })
        };
        let mut ring_ticks = 16.0;
        while rings_at(ring_ticks) {
            ring_ticks *= 1.25;
        }
        Self {
            delay_ticks: filter.group_delay(0.0),
            ring_ticks,
            filter,
        }
    }

    /// The filter that the controls choose. Real-time safe once an engine has been made.
    pub fn chosen(settings: &FilterSettings) -> &'static Self {
        Self::of(settings.family, settings.order)
    }

    /// The filter that only keeps a signal within the host's band. Its stop edge lies below
    /// Nyquist, so the host's rate folds nothing.
    pub fn host_band() -> &'static Self {
        Self::of(Family::Elliptic, 24)
    }

    /// An order that the family lacks gives the nearest that it has.
    fn of(family: Family, order: usize) -> &'static Self {
        let index = FAMILIES.iter().position(|&known| known == family);
        let ladder = &PROTOTYPES[index.unwrap_or_default()];
        &ladder[order.clamp(1, ladder.len()) - 1]
    }
}

/// Each prototype exists once, so its address tells it from the others.
impl PartialEq for Prototype {
    fn eq(&self, other: &Self) -> bool {
        std::ptr::eq(self, other)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn every_order_gives_that_order_or_the_highest_of_its_family() {
        for family in FAMILIES {
            for order in 0..=33 {
                let expected = order.clamp(1, family.max_order());
                assert_eq!(
                    Prototype::of(family, order).filter.order(),
                    expected,
                    "{family:?}"
                );
            }
        }
    }

    #[test]
    fn nothing_rings_beyond_the_stated_time() {
        for prototype in PROTOTYPES.iter().flatten() {
            let later = (0..200).map(|step| prototype.ring_ticks + f64::from(step) * 0.31);
            let peak = later.fold(0.0, |peak, t| prototype.filter.impulse(t).abs().max(peak));
            assert!(peak < 1e-7, "{peak:e} in {prototype:?}");
        }
    }

    #[test]
    fn the_host_band_ends_below_nyquist() {
        assert!(Prototype::host_band().filter.stop_edge() < 1.0);
    }
}
