//! The decoders of four crates behind one interface.

use anyhow::{Context, Result};
use lewton::audio::{PreviousWindowRight, read_audio_packet_generic};
use lewton::header::{IdentHeader, SetupHeader, read_header_ident, read_header_setup};
use lewton::samples::InterleavedSamples;
use opus_pure::{MAX_PACKET_SAMPLES, OpusMSDecoder};
use symphonia::core::audio::Channels;
use symphonia::core::codecs::audio::well_known::{
    CODEC_ID_AAC, CODEC_ID_ALAC, CODEC_ID_FLAC, CODEC_ID_MP2, CODEC_ID_OPUS, CODEC_ID_VORBIS,
};
use symphonia::core::codecs::audio::{AudioCodecParameters, AudioDecoder};
use symphonia::core::packet::Packet;

use super::aac::{self, SbrDetector};
use super::mp2;
use crate::audio::{SampleFormat, Spec, reorder};
use crate::formats::fields::{Fields, Order};
use crate::formats::{DAMAGED_HEADER, flac, guarded, unread};
use crate::metadata::layout;

const OPUS_HZ: u32 = 48_000;
const VORBIS_IDENTIFICATION_BYTES: usize = 30;
const VORBIS_CHANNELS_AT: usize = 11;
const ALAC_BITS_AT: usize = 5;
/// For 3 to 8 channels of Vorbis or Opus: the WAV channel mask, and the channel for each bit.
const XIPH_LAYOUTS: [(u32, &[usize]); 6] = [
    (0x7, &[0, 2, 1]),
    (0x33, &[0, 1, 2, 3]),
    (0x37, &[0, 2, 1, 3, 4]),
    (0x3f, &[0, 2, 1, 5, 3, 4]),
    (0x70f, &[0, 2, 1, 6, 5, 3, 4]),
    (0x63f, &[0, 2, 1, 7, 5, 6, 3, 4]),
];

enum Engine {
    Symphonia(Box<dyn AudioDecoder>),
    /// With its output buffer.
    Opus(OpusMSDecoder, Vec<f32>),
    Flac(flac::FrameDecoder),
    /// For more than two channels, which Symphonia decodes wrongly.
    Vorbis(Box<(IdentHeader, SetupHeader, PreviousWindowRight)>),
}

pub struct Codec {
    engine: Engine,
    pub spec: Spec,
    pub layout: Option<u32>,
    /// The decoder's channel for each bit of `layout`, if they are not in that order.
    order: Option<&'static [usize]>,
    sbr: Option<SbrDetector>,
    /// The length of the latest sound packet, which a damaged one is taken to have too.
    packet_frames: Option<usize>,
}

impl Codec {
    pub fn new(params: &AudioCodecParameters) -> Result<Self> {
        let header = params.extra_data.as_deref().unwrap_or_default();
        let (engine, spec, layout) = match params.codec {
            CODEC_ID_OPUS => open_opus(params)?,
            CODEC_ID_FLAC => {
                let decoder = flac::FrameDecoder::new(header)?;
                let spec = decoder.spec;
                (Engine::Flac(decoder), spec, layout::of_flac(spec.channels))
            }
            CODEC_ID_VORBIS if header.get(VORBIS_CHANNELS_AT) > Some(&2) => {
                let (engine, rate_hz, channels) =
                    guarded(|| open_vorbis(header)).context(DAMAGED_HEADER)?;
                let spec = Spec::new(rate_hz.into(), channels, SampleFormat::Float32)?;
                (engine, spec, xiph_layout(channels).map(|layout| layout.0))
            }
            _ => open_symphonia(params)?,
        };
        let order: Option<&[usize]> = match (params.codec, spec.channels) {
            (CODEC_ID_OPUS | CODEC_ID_VORBIS, channels) => xiph_layout(channels).map(|it| it.1),
            // Symphonia puts the surround pair last, against the layout that it states.
            (CODEC_ID_ALAC, 7) => Some(&[0, 1, 2, 3, 5, 6, 4]),
            (CODEC_ID_ALAC, 8) => Some(&[0, 1, 2, 3, 6, 7, 4, 5]),
            _ => None,
        };
        // SBR doubles the rate, and goes unannounced only up to 48 kHz.
        let may_have_sbr = params.codec == CODEC_ID_AAC && spec.rate_hz <= 24_000;
        Ok(Self {
            engine,
            spec: Spec {
                frames: None,
                ..spec
            },
            layout,
            order,
            sbr: may_have_sbr.then(SbrDetector::default),
            packet_frames: None,
        })
    }

    pub fn lacks_high_band(&self) -> bool {
        self.sbr.as_ref().is_some_and(SbrDetector::found)
    }

    /// Replaces `samples`. For a damaged packet it gives silence, and returns `false`.
    pub fn decode(&mut self, packet: &Packet, samples: &mut Vec<f64>) -> bool {
        if let Some(sbr) = &mut self.sbr {
            sbr.examine(&packet.data);
        }
        samples.clear();
        let decoded = guarded(|| self.try_decode(packet, samples)).is_some();
        if decoded {
            self.packet_frames = Some(samples.len() / self.spec.channels).filter(|&n| n > 0);
        } else {
            let stated = packet.dur.get().clamp(1, 1 << 16) as usize;
            samples.clear();
            samples.resize(
                self.packet_frames.unwrap_or(stated) * self.spec.channels,
                0.0,
            );
        }
        if let Some(order) = self.order {
            reorder(samples, order);
        }
        decoded
    }

    fn try_decode(&mut self, packet: &Packet, samples: &mut Vec<f64>) -> Option<()> {
        let channels = self.spec.channels;
        match &mut self.engine {
            Engine::Symphonia(decoder) => {
                if decoder.codec_params().codec == CODEC_ID_MP2
                    && let Some(data) = mp2::restate(&packet.data)
                {
                    let packet = Packet::new(0, packet.pts, packet.dur, data);
                    let audio = decoder.decode(&packet).ok()?;
                    audio.copy_to_vec_interleaved(samples);
                    *samples = samples.iter().copied().step_by(2 / channels).collect();
                    return Some(());
                }
                let audio = decoder.decode(packet).ok()?;
                let shape = (audio.spec().rate(), audio.spec().channels().count());
                (shape == (self.spec.rate_hz, channels))
                    .then(|| audio.copy_to_vec_interleaved(samples))
            }
            Engine::Opus(decoder, buffer) => {
                // An empty packet would ask the decoder to make audio up.
                packet.data.first()?;
                let frames = decoder.decode(&packet.data, MAX_PACKET_SAMPLES, buffer);
                let decoded = &buffer[..frames.ok()? * channels];
                samples.extend(decoded.iter().map(|&x| f64::from(x)));
                Some(())
            }
            Engine::Vorbis(state) => {
                let (first, setup, overlap) = &mut **state;
                let decoded: InterleavedSamples<f32> =
                    read_audio_packet_generic(first, setup, &packet.data, overlap).ok()?;
                samples.extend(decoded.samples.into_iter().map(f64::from));
                Some(())
            }
            Engine::Flac(decoder) => decoder.decode(&packet.data[..], samples).ok(),
        }
    }
}

fn open_symphonia(params: &AudioCodecParameters) -> Result<(Engine, Spec, Option<u32>)> {
    let header = params.extra_data.as_deref().unwrap_or_default();
    let codecs = symphonia::default::get_codecs();
    let decoder = match guarded(|| codecs.make_audio_decoder(params, &Default::default()).ok()) {
        None if params.codec == CODEC_ID_AAC => return unread(aac::describe(header)),
        decoder => decoder.context(DAMAGED_HEADER)?,
    };
    let format = match params.codec {
        CODEC_ID_ALAC => {
            SampleFormat::integer(header[ALAC_BITS_AT].into()).context(DAMAGED_HEADER)?
        }
        _ => SampleFormat::Float32,
    };
    let params = decoder.codec_params();
    let channels = params.channels.as_ref().map_or(0, Channels::count);
    let spec = Spec::new(params.sample_rate.unwrap_or(0).into(), channels, format)?;
    let layout = match &params.channels {
        Some(Channels::Positioned(speakers)) if channels > 2 => Some(speakers.bits() as u32),
        _ => None,
    };
    Ok((Engine::Symphonia(decoder), spec, layout))
}

fn open_vorbis(headers: &[u8]) -> Option<(Engine, u32, usize)> {
    let (first, setup) = headers.split_at_checked(VORBIS_IDENTIFICATION_BYTES)?;
    let first = read_header_ident(first).ok()?;
    let (rate_hz, channels) = (first.audio_sample_rate, first.audio_channels);
    let setup = read_header_setup(setup, channels, (first.blocksize_0, first.blocksize_1)).ok()?;
    let state = (first, setup, PreviousWindowRight::new());
    Some((Engine::Vorbis(state.into()), rate_hz, channels.into()))
}

fn xiph_layout(channels: usize) -> Option<(u32, &'static [usize])> {
    XIPH_LAYOUTS.get(channels.checked_sub(3)?).copied()
}

/// The fields of an Opus header (RFC 7845, 5.1). CAF has no such header.
#[derive(Default)]
pub struct OpusHeader<'a> {
    pub delay: u16,
    /// In 256ths of a decibel.
    gain: i16,
    family: u8,
    /// The counts of streams and of coupled streams, then the stream of each channel.
    mapping: &'a [u8],
}

impl<'a> OpusHeader<'a> {
    pub fn of(params: &'a AudioCodecParameters) -> Option<Self> {
        let body = params.extra_data.as_ref()?.strip_prefix(b"OpusHead")?;
        // Version 0 is MP4's form.
        let order = [Order::Little, Order::Big][usize::from(*body.first()? == 0)];
        let mut fields = Fields::new(body.get(2..)?, order);
        let (delay, _original_rate) = (fields.u16()?, fields.u32()?);
        Some(Self {
            delay,
            gain: fields.u16()? as i16,
            family: fields.u8()?,
            mapping: fields.rest(),
        })
    }
}

fn open_opus(params: &AudioCodecParameters) -> Result<(Engine, Spec, Option<u32>)> {
    let header = OpusHeader::of(params).unwrap_or_default();
    let channels = params.channels.as_ref().map_or(0, Channels::count);
    let is_usual = |decoder: &OpusMSDecoder| {
        let usual = decoder.layout();
        let counts = [usual.nb_streams as u8, usual.nb_coupled_streams as u8];
        header.family == 0 || (header.mapping).starts_with(&[&counts[..], &usual.mapping].concat())
    };
    let decoder = OpusMSDecoder::new(OPUS_HZ as i32, channels, header.family);
    let Some(mut decoder) = decoder.ok().filter(is_usual) else {
        return unread("Opus with an unusual channel mapping");
    };
    for stream in decoder.streams_mut() {
        stream.gain_q8 = header.gain.into();
    }
    let spec = Spec::new(OPUS_HZ.into(), channels, SampleFormat::Float32)?;
    let layout = xiph_layout(channels).map(|layout| layout.0);
    let buffer = vec![0.0; MAX_PACKET_SAMPLES * channels];
    Ok((Engine::Opus(decoder, buffer), spec, layout))
}
