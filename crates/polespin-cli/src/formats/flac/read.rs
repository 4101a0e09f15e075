//! Reads FLAC.

use std::io::{BufReader, Chain, Cursor, ErrorKind, Read};
use std::panic::{AssertUnwindSafe, catch_unwind};

use anyhow::{Context, Result, anyhow, ensure};
use flac_codec::decode::{FlacSampleReader, Metadata as _};

use super::{APPLICATION, COMMENTS, CUE_SHEET, PADDING, PICTURE, SEEK_TABLE, STREAM_INFO};
use super::{BARE_HEADER, LAST, STREAM_INFO_BYTES, meta};
use crate::audio::{SampleFormat, Spec};
use crate::formats::{Decoder, Source, over_budget, truncated_audio, truncated_header};
use crate::input::Input;
use crate::metadata::{BUDGET_BYTES, Metadata, usual_layout};
use crate::notes::Notes;

pub fn open(mut input: Input, metadata: &mut Metadata, notes: &mut Notes) -> Result<Source> {
    let stream_info = read_blocks(&mut input, metadata, notes)?;
    let header = Cursor::new([&BARE_HEADER[..], &stream_info].concat());
    let frames = FlacSampleReader::new(BufReader::new(header.chain(input)))
        .context("its header is damaged")?;
    let bits = frames.bits_per_sample();
    let format = SampleFormat::integer(bits as usize).context("its header is damaged")?;
    let channels = frames.channel_count().into();
    let mut spec = Spec::new(frames.sample_rate().into(), channels, format)?;
    spec.frames = frames.total_samples();
    metadata.layout = metadata.layout.or(usual_layout(channels));
    let decoder = Box::new(Reader {
        frames,
        spec,
        step: (1.0 - f64::from(bits)).exp2(),
        frames_read: 0,
    });
    Ok(Source { spec, decoder })
}

/// Returns the body of the stream information block, and leaves `input` at the first frame.
fn read_blocks(input: &mut Input, metadata: &mut Metadata, notes: &mut Notes) -> Result<Vec<u8>> {
    input.skip(4)?;
    let mut stream_info = None;
    let mut budget = BUDGET_BYTES;
    loop {
        let [flags, a, b, c] = input.read_up_to(4)?[..] else {
            return Err(truncated_header());
        };
        let (kind, size) = (flags & !LAST, u32::from_be_bytes([0, a, b, c]).into());
        let name = match kind {
            COMMENTS => "tags",
            CUE_SHEET => "cue sheet",
            PICTURE => "picture",
            APPLICATION => "application data",
            _ => "unknown metadata",
        };
        let wanted = matches!(kind, COMMENTS | CUE_SHEET | PICTURE);
        if stream_info.is_none() {
            let expected = (STREAM_INFO, STREAM_INFO_BYTES.into());
            ensure!((kind, size) == expected, "its header is damaged");
            stream_info = Some(read_body(input, size)?);
        } else if wanted && size + 64 <= budget {
            budget -= size + 64;
            let understood = meta::read(kind, &read_body(input, size)?, metadata);
            notes.dropped_if(understood.is_none(), &format!("unreadable {name}"));
        } else {
            ensure!(input.skip(size)? == size, truncated_header());
            match kind {
                PADDING | SEEK_TABLE => {}
                _ if wanted => notes.dropped(over_budget(name)),
                _ => notes.dropped(name),
            }
        }
        if flags & LAST != 0 {
            return stream_info.ok_or_else(truncated_header);
        }
    }
}

fn read_body(input: &mut Input, size: u64) -> Result<Vec<u8>> {
    let body = input.read_up_to(size)?;
    ensure!(body.len() as u64 == size, truncated_header());
    Ok(body)
}

struct Reader {
    frames: FlacSampleReader<BufReader<Chain<Cursor<Vec<u8>>, Input>>>,
    spec: Spec,
    /// The value of the lowest bit.
    step: f64,
    frames_read: u64,
}

impl Decoder for Reader {
    fn read(&mut self, block: &mut Vec<f64>, _: &mut Notes) -> Result<()> {
        let (done, promised) = (self.frames_read, self.spec.frames);
        block.clear();
        let decode = AssertUnwindSafe(|| {
            let samples = self.frames.fill_buf()?;
            block.extend(samples.iter().map(|&x| f64::from(x) * self.step));
            Ok(())
        });
        // With overflow checks on, a damaged frame can panic before its checksum is reached.
        let decoded = catch_unwind(decode).unwrap_or(Err(flac_codec::Error::Crc16Mismatch));
        decoded.map_err(|error| match error {
            flac_codec::Error::Io(error) if error.kind() == ErrorKind::UnexpectedEof => promised
                .map_or(anyhow!("it is truncated after {done} frames"), |promised| {
                    truncated_audio(done, promised)
                }),
            flac_codec::Error::Io(error) => anyhow!(error).context("cannot read it"),
            error => anyhow!("it is damaged after {done} frames: {error}"),
        })?;
        self.frames.consume(block.len());
        self.frames_read += (block.len() / self.spec.channels) as u64;
        ensure!(
            promised.is_none_or(|promised| self.frames_read <= promised),
            "it is damaged: it has more frames than its header says"
        );
        Ok(())
    }
}
