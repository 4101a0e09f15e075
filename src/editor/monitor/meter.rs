//! A peak meter's ballistics: it rises at once, falls slowly and holds its peak.

/// A meter at this level shows nothing.
pub const FLOOR_DB: f32 = -60.0;
const FALL_DB_PER_SECOND: f32 = 36.0;
const HOLD_SECONDS: f32 = 1.5;

/// The levels of the left and right channels, and their recent peak.
#[derive(Clone, Copy)]
pub struct Meter {
    pub levels_db: [f32; 2],
    pub held_db: f32,
    held_seconds: f32,
}

impl Meter {
    pub const SILENT: Self = Self {
        levels_db: [FLOOR_DB; 2],
        held_db: FLOOR_DB,
        held_seconds: 0.0,
    };

    /// Takes the `peaks` of the last `seconds`, and says whether the meter shows anything.
    pub fn update(&mut self, peaks: [f32; 2], seconds: f32) -> bool {
        for (level_db, peak) in self.levels_db.iter_mut().zip(peaks) {
            let fallen_db = (*level_db - FALL_DB_PER_SECOND * seconds).max(FLOOR_DB);
            *level_db = fallen_db.max(20.0 * peak.log10());
        }
        let highest_db = self.levels_db[0].max(self.levels_db[1]);
        self.held_seconds += seconds;
        if highest_db >= self.held_db || self.held_seconds > HOLD_SECONDS {
            (self.held_db, self.held_seconds) = (highest_db, 0.0);
        }
        self.held_db > FLOOR_DB
    }
}
