//! Where Sync puts the head.

use crate::engine::deck::motion::context::Context;

/// The lag from which the head reaches live just as `frames` have passed; above Ratio 1 only.
///
/// Where the tape does not go back that far, the lag is cut down by whole periods, or else by
/// halves, quarters and so on, so that what is heard stays in time.
pub fn lag_to_last(context: &Context, frames: i64, period: i64) -> i64 {
    let (glide, least) = (&context.glide, &context.least);
    let ratio = glide.target().max(1.0);
    let gliding = frames.min(glide.frames_left() as i64) as f64;
    let gain = (ratio - 1.0) * frames as f64 + (glide.ratio_in(0) - ratio).max(0.0) * gliding / 2.0;
    // An output frame is heard at the last of the tape frames that it reads.
    let ideal = gain.ceil() as i64 + (ratio.ceil() as i64 - 1) + least.wobble_frames;

    let ample = least.ample();
    let room = context.live - context.oldest + ample - least.wobble_frames;
    if ideal <= room {
        return ideal.max(ample);
    }
    let units = (0..8).map(|halvings| period as f64 / f64::from(1 << halvings));
    let cut_down = |unit: f64| ideal - (((ideal - room) as f64 / unit).ceil() * unit) as i64;
    let in_time = units.map(cut_down).find(|&lag| lag >= ample);
    in_time.unwrap_or(room.max(ample))
}
