//! Decodes FLAC one packet at a time, so that a wrong count or a damaged packet ends nothing.
//!
//! FLAC's own word for a packet is "frame", which here means one sample of each channel.

use std::io::{ErrorKind, Read};

use anyhow::{Context, Result};
use flac_codec::Error;
use flac_codec::decode::FlacSampleReader;
use flac_codec::metadata::Streaminfo;
use flac_codec::stream::FrameHeader;

use super::BARE_HEADER;
use crate::audio::{SampleFormat, Spec};
use crate::formats::{DAMAGED_HEADER, guarded};

pub const MAX_HEADER_BYTES: usize = 16;

pub struct FrameDecoder {
    pub spec: Spec,
    /// The start of a stream of this shape, with no limit on its length or on that of a packet.
    start: Vec<u8>,
    info: Streaminfo,
    /// The value of the lowest bit.
    step: f64,
}

impl FrameDecoder {
    /// Takes the body of the stream information block.
    pub fn new(stream_info: &[u8]) -> Result<Self> {
        let parse = |start: &[u8]| guarded(|| flac_codec::metadata::read_info(start).ok());
        let mut start = [&BARE_HEADER[..], stream_info].concat();
        let stated = parse(&start).context(DAMAGED_HEADER)?;
        let body = &mut start[BARE_HEADER.len()..];
        // The longest packet, and then the 36 bits of the length.
        body[2..4].fill(0xff);
        body[13] &= 0xf0;
        body[14..18].fill(0);
        let bits = u32::from(stated.bits_per_sample);
        let format = SampleFormat::integer(bits as usize).context(DAMAGED_HEADER)?;
        let mut spec = Spec::new(
            stated.sample_rate.into(),
            stated.channels.get().into(),
            format,
        )?;
        spec.frames = stated.total_samples.map(u64::from);
        Ok(Self {
            spec,
            info: parse(&start).context(DAMAGED_HEADER)?,
            start,
            step: (1.0 - f64::from(bits)).exp2(),
        })
    }

    /// The header of the packet of this stream that starts here, if one does.
    pub fn header(&self, mut start: &[u8]) -> Option<FrameHeader> {
        matches!(start, [0xff, 0xf8 | 0xf9, ..]).then_some(())?;
        guarded(|| FrameHeader::read(&mut start, &self.info).ok())
    }

    /// Adds the samples of the next packet to `samples`. Reads no further than its end.
    pub fn decode(&self, packet: impl Read, samples: &mut Vec<f64>) -> Result<(), Error> {
        let decode = || {
            let mut reader = FlacSampleReader::new(self.start.chain(packet))?;
            let decoded = reader.fill_buf()?;
            samples.extend(decoded.iter().map(|&x| f64::from(x) * self.step));
            match decoded {
                [] => Err(Error::Io(ErrorKind::UnexpectedEof.into())),
                _ => Ok(()),
            }
        };
        guarded(|| Some(decode())).unwrap_or(Err(Error::Crc16Mismatch))
    }
}
