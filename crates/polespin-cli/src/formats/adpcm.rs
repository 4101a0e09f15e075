//! The blocks of four-bit ADPCM. Unlike Symphonia's decoder, this takes a short last block, any
//! number of channels and a file's own predictors.

use anyhow::{Result, ensure};
use audio_codec_algorithms::{AdpcmImaState, decode_adpcm_ima, decode_adpcm_ima_ima4};

/// The bytes and the frames in a channel's packet of Apple's IMA4.
const APPLE_PACKET: (usize, usize) = (34, 64);
/// The predictors that every Microsoft ADPCM file must start its list with, in 256ths.
pub const MICROSOFT_PREDICTORS: [[i16; 2]; 7] = [
    [256, 0],
    [512, -256],
    [0, 0],
    [192, 64],
    [240, 0],
    [460, -208],
    [392, -232],
];
/// What the size of a code does to the step, in 256ths.
const MICROSOFT_ADAPTATION: [i64; 9] = [230, 230, 230, 230, 307, 409, 512, 614, 768];

pub enum Flavour {
    /// As in WAV.
    Ima,
    /// With the state of each channel.
    Apple(Vec<AdpcmImaState>),
    /// With its predictors.
    Microsoft(Vec<[i16; 2]>),
}

pub struct Adpcm {
    flavour: Flavour,
    channels: usize,
    pub block_bytes: usize,
}

impl Adpcm {
    pub fn new(flavour: Flavour, channels: usize, block_bytes: usize) -> Result<Self> {
        let adpcm = Self {
            flavour,
            channels,
            block_bytes,
        };
        ensure!(
            adpcm.frames_in_block(block_bytes) > 0,
            "it is damaged: its ADPCM blocks have {block_bytes} bytes"
        );
        Ok(adpcm)
    }

    pub fn apple(channels: usize) -> Result<Self> {
        let states = (0..channels).map(|_| AdpcmImaState::new()).collect();
        Self::new(Flavour::Apple(states), channels, APPLE_PACKET.0 * channels)
    }

    pub fn frames_in(&self, bytes: u64) -> u64 {
        let block_bytes = self.block_bytes as u64;
        let last = self.frames_in_block((bytes % block_bytes) as usize);
        bytes / block_bytes * self.frames_in_block(self.block_bytes) as u64 + last as u64
    }

    fn frames_in_block(&self, bytes: usize) -> usize {
        let channels = self.channels;
        let after = |header_bytes: usize| bytes.checked_sub(header_bytes * channels);
        match self.flavour {
            Flavour::Ima if channels == 1 => after(4).map(|codes| 1 + 2 * codes),
            Flavour::Ima => after(4).map(|codes| 1 + codes / (4 * channels) * 8),
            Flavour::Apple(_) => after(APPLE_PACKET.0).map(|_| APPLE_PACKET.1),
            Flavour::Microsoft(_) => after(7).map(|codes| 2 + 2 * codes / channels),
        }
        .unwrap_or(0)
    }

    /// Replaces `samples`. Returns the frames of the damaged blocks, which become silence.
    pub fn decode(&mut self, bytes: &[u8], samples: &mut Vec<f64>) -> usize {
        samples.clear();
        let mut damaged = 0;
        for block in bytes.chunks(self.block_bytes) {
            let (start, frames) = (samples.len(), self.frames_in_block(block.len()));
            samples.resize(start + frames * self.channels, 0.0);
            for channel in (0..self.channels).filter(|_| frames > 0) {
                let Some(values) = self.decode_channel(block, channel, frames) else {
                    samples[start..].fill(0.0);
                    damaged += frames;
                    break;
                };
                let slots = samples[start + channel..].iter_mut().step_by(self.channels);
                (slots.zip(values)).for_each(|(slot, value)| *slot = f64::from(value) / 32768.0);
            }
        }
        damaged
    }

    fn decode_channel(&mut self, block: &[u8], channel: usize, frames: usize) -> Option<Vec<i16>> {
        let channels = self.channels;
        let word = |at: usize| i16::from_le_bytes([block[at], block[at + 1]]);
        let mut values = Vec::with_capacity(frames);
        match &mut self.flavour {
            Flavour::Ima => {
                let mut state = AdpcmImaState::new();
                (state.predictor, state.step_index) = (word(4 * channel), block[4 * channel + 2]);
                values.push(state.predictor);
                // The channels take turns, four bytes each, with the low half of a byte first.
                let turns = block.chunks(4).skip(channels + channel).step_by(channels);
                let codes = turns.flatten().flat_map(|byte| [byte & 15, byte >> 4]);
                values.extend(codes.map(|code| decode_adpcm_ima(code, &mut state)));
            }
            Flavour::Apple(states) => {
                let mut packet = [0; APPLE_PACKET.1];
                let stored = &block.as_chunks().0[channel];
                decode_adpcm_ima_ima4(stored, &mut states[channel], &mut packet);
                values.extend(packet);
            }
            Flavour::Microsoft(predictors) => {
                let predictor = predictors.get(usize::from(block[channel]))?;
                let [step, newer, older] = [1, 3, 5].map(|n| word(n * channels + 2 * channel));
                let (mut step, mut recent) = (i64::from(step), [newer, older]);
                values.extend([older, newer]);
                let codes = block[7 * channels..]
                    .iter()
                    .flat_map(|&byte| [byte, byte << 4]);
                for code in codes.skip(channel).step_by(channels).map(|c| c as i8 >> 4) {
                    let term = |n: usize| i64::from(recent[n]) * i64::from(predictor[n]);
                    let value = ((term(0) + term(1)) >> 8) + i64::from(code) * step;
                    recent = [value.clamp(-32768, 32767) as i16, recent[0]];
                    values.push(recent[0]);
                    let factor = MICROSOFT_ADAPTATION[usize::from(code.unsigned_abs())];
                    step = ((step * factor) >> 8).clamp(16, 1 << 24);
                }
            }
        }
        Some(values)
    }
}
