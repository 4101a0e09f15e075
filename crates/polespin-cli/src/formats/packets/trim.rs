//! Cuts off what an encoder added at either end, and never more than that.

/// No encoder adds more frames than this to the start or the end of a stream.
pub const MAX_PADDING: u64 = 8192;

/// What a header says about a stream, in frames.
#[derive(Clone, Copy, Default)]
pub struct Trim {
    pub delay: u64,
    /// Without the delay and the padding.
    pub length: Option<u64>,
    pub padding: u64,
    /// How much more padding there may be. Beyond that, `length` is taken to be wrong.
    pub slack: u64,
}

impl Trim {
    /// From the delay, padding and length in an `iTunSMPB` tag.
    pub fn of_itunes([delay, padding, length]: [u64; 3]) -> Option<Self> {
        (delay.max(padding) <= MAX_PADDING).then_some(Self {
            delay,
            length: Some(length).filter(|&length| length > 0),
            padding,
            slack: 2 * 1152,
        })
    }
}

#[derive(Default)]
pub struct Trimmer {
    pub trim: Trim,
    frames_in: u64,
    frames_out: u64,
    /// The newest samples, which are padding if no more follow.
    held: Vec<f64>,
}

impl Trimmer {
    pub fn new(trim: Trim) -> Self {
        Self {
            trim,
            ..Self::default()
        }
    }

    /// The frames that have been let through.
    pub fn frames(&self) -> u64 {
        self.frames_out
    }

    /// Replaces `block` with the samples that are now known to be audio.
    pub fn run(&mut self, block: &mut Vec<f64>, channels: usize) {
        let (trim, frames) = (self.trim, (block.len() / channels) as u64);
        let delay_left = trim.delay.saturating_sub(self.frames_in).min(frames);
        self.held.extend(&block[delay_left as usize * channels..]);
        self.frames_in += frames;
        let seen = self.frames_in.saturating_sub(trim.delay);
        let audio = match trim.length {
            Some(length) if seen.saturating_sub(length) <= trim.padding + trim.slack => {
                seen.min(length)
            }
            _ => seen.saturating_sub(trim.padding),
        };
        let ready = audio.saturating_sub(self.frames_out);
        self.frames_out += ready;
        block.clear();
        block.extend(self.held.drain(..ready as usize * channels));
    }
}
