//! Picks the one jump that a free or synced head makes next, by urgency.

use super::context::{Context, Jump, NEAR};
use super::free;
use super::synced::{Schedule, Synced};
use crate::engine::deck::tape::Length;

/// A splice that can wait does so while this many are under way.
const CROWDED: usize = 3;

#[derive(Default)]
pub struct Steering {
    pub synced: Synced,
    /// Set by the deck, and cleared here once they are done.
    pub wants_resync: bool,
    pub wants_restart: bool,
}

impl Steering {
    /// Drops the requests, for a head that is not heard.
    pub fn forget(&mut self) {
        (self.wants_resync, self.wants_restart) = (false, false);
    }

    /// The jump to make on this frame, if any. There is a schedule while Sync is on.
    pub fn jump(&mut self, context: &Context, schedule: Option<&Schedule>) -> Option<Jump> {
        (self.requested(context, schedule))
            .or_else(|| urgent(context, schedule))
            .or_else(|| self.due(context, schedule))
    }

    /// Resync, a restart on the grid, or a new Ratio that takes its place in the period.
    fn requested(&mut self, context: &Context, schedule: Option<&Schedule>) -> Option<Jump> {
        if context.fades >= CROWDED {
            return None;
        }
        let lag = match schedule.filter(|_| !context.is_braking) {
            _ if self.wants_resync => {
                self.synced.leave_schedule();
                Some(context.least.ample())
            }
            Some(schedule) if self.wants_restart => Some(self.synced.restart(context, schedule)),
            Some(schedule) => self.synced.take_place(context, schedule),
            None => None,
        };
        self.forget();
        (lag.filter(|&lag| (lag - context.lag()).abs() > NEAR)).map(Jump::Quick)
    }

    /// Auto Return, and the jumps that keep the head within Window or on the grid.
    fn due(&self, context: &Context, schedule: Option<&Schedule>) -> Option<Jump> {
        if context.is_returning {
            let is_away = (context.lag() - context.least.lag).abs() > NEAR;
            return (is_away && context.fades == 0).then_some(Jump::Gentle(context.least.lag));
        }
        let search = match schedule {
            _ if context.fades >= CROWDED => None,
            None => free::due(context),
            Some(_) if context.fades > 0 => None,
            Some(schedule) => match self.synced.correction(context, schedule) {
                Some(lag) => return Some(Jump::Quick(lag)),
                None => free::fall_behind(context, Length(i32::MAX.into())),
            },
        };
        search.map(Jump::Matched)
    }
}

/// What keeps the head from passing the newest frame, or a synced one from passing live.
fn urgent(context: &Context, schedule: Option<&Schedule>) -> Option<Jump> {
    let (least, lag) = (&context.least, context.lag());
    let is_ahead = schedule.is_some_and(|schedule| schedule.is_overrun(context));
    if lag >= least.bound() && !is_ahead {
        // A splice to the same place ends a slow crossfade early.
        return context.must_hurry.then_some(Jump::Quick(lag));
    }
    Some(match schedule {
        _ if least.peak_ratio <= 1.0 || context.is_reversing => Jump::Quick(least.ample()),
        Some(schedule) => Jump::Quick(schedule.escape(context)),
        None => Jump::Matched(free::escape(context)),
    })
}
