//! Writes FLAC.

use std::cell::RefCell;
use std::io::{self, Write};
use std::rc::Rc;

use anyhow::{Context, Result, bail, ensure};
use flac_codec::encode::{FlacStreamWriter, Options};
use flac_codec::stream::SampleRate;

use super::{BARE_HEADER, LAST, PADDING, SEEK_POINT_BYTES, SEEK_TABLE, STREAM_INFO};
use crate::audio::{Samples, Spec};
use crate::formats::Encoder;
use crate::formats::fields::{Builder, Fields, Order};
use crate::formats::pcm::Packing;
use crate::metadata::Chunk;

const BLOCK_FRAMES: u16 = 4096;
const MAX_CHANNELS: usize = 8;
/// Lets a tag editor work without rewriting the file.
const PADDING_BYTES: usize = 4096;

pub struct Writer {
    spec: Spec,
    /// The blocks after the stream information.
    blocks: Vec<Chunk>,
    seek_table: Option<SeekTable>,
    frames: FlacStreamWriter<SharedBytes>,
    encoded: SharedBytes,
    /// Samples that do not fill a block yet.
    pending: Vec<i32>,
    signature: md5::Context,
    /// Zeros, which mean "unknown", until the end.
    digest: [u8; 16],
}

/// The points of the input's seek table, found anew in the output.
struct SeekTable {
    /// The frames that have no point yet, the earliest last.
    wanted: Vec<u64>,
    /// Starts as placeholders, which may stay at the end of a table.
    body: Vec<u8>,
    points: usize,
    frames: u64,
    bytes: u64,
}

impl SeekTable {
    fn new(old: &[u8]) -> Self {
        let points = old.chunks_exact(SEEK_POINT_BYTES);
        let mut wanted: Vec<_> = points
            .filter_map(|p| Fields::new(p, Order::Big).u64())
            .collect();
        wanted.sort_unstable_by(|a, b| b.cmp(a));
        let placeholder = Builder::build(Order::Big, |point| {
            point.u64(u64::MAX).u64(0).u16(0);
        });
        Self {
            body: placeholder.repeat(wanted.len()),
            wanted,
            points: 0,
            frames: 0,
            bytes: 0,
        }
    }

    fn add_packet(&mut self, frames: usize, bytes: usize) {
        let (end, before) = (self.frames + frames as u64, self.wanted.len());
        while self.wanted.pop_if(|frame| *frame < end).is_some() {}
        if self.wanted.len() < before {
            let mut point = Builder::new(Order::Big);
            point.u64(self.frames).u64(self.bytes).u16(frames as u16);
            self.body[self.points * SEEK_POINT_BYTES..][..SEEK_POINT_BYTES]
                .copy_from_slice(point.as_bytes());
            self.points += 1;
        }
        (self.frames, self.bytes) = (end, self.bytes + bytes as u64);
    }
}

/// The frame encoder keeps its sink to itself; this gets the bytes back out.
#[derive(Clone, Default)]
struct SharedBytes(Rc<RefCell<Vec<u8>>>);

impl Write for SharedBytes {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        self.0.borrow_mut().write(bytes)
    }

    fn flush(&mut self) -> io::Result<()> {
        Ok(())
    }
}

impl Writer {
    /// Only an output that `is_file` can have a seek table, which is known last.
    pub fn new(spec: Spec, mut blocks: Vec<Chunk>, is_file: bool) -> Result<Self> {
        let Spec {
            channels, rate_hz, ..
        } = spec;
        ensure!(
            channels <= MAX_CHANNELS,
            "FLAC holds up to {MAX_CHANNELS} channels, not {channels}; write WAV"
        );
        // The streamable subset, which is all that many players take, has the rate in each frame.
        ensure!(
            !matches!(
                rate_hz.try_into(),
                Err(_) | Ok(SampleRate::<u32>::Streaminfo(_))
            ),
            "FLAC takes rates up to 65534 Hz and multiples of 10 up to 655340 Hz, \
             not {rate_hz} Hz; write WAV"
        );
        let encoded = SharedBytes::default();
        let options = Options::default().fast_channel_correlation(true);
        let old_table = blocks
            .iter()
            .find(|block| is_file && block.id[0] == SEEK_TABLE);
        let seek_table = old_table.map(|block| SeekTable::new(&block.body));
        blocks.retain(|block| block.id[0] != SEEK_TABLE);
        Ok(Self {
            spec,
            blocks,
            seek_table,
            frames: FlacStreamWriter::new(encoded.clone(), options),
            encoded,
            pending: Vec::new(),
            signature: md5::Context::new(),
            digest: [0; 16],
        })
    }

    fn bits(&self) -> u32 {
        self.spec.format.bytes() as u32 * 8
    }

    /// Encodes the first `count` pending samples.
    fn encode_pending(&mut self, count: usize) -> Result<Vec<u8>> {
        let (rate_hz, channels, bits) = (self.spec.rate_hz, self.spec.channels, self.bits());
        for block in self.pending[..count].chunks(usize::from(BLOCK_FRAMES) * channels) {
            let before = self.encoded.0.borrow().len();
            let written = self.frames.write(rate_hz, channels as u8, bits, block);
            written.context("cannot encode FLAC")?;
            if let Some(table) = &mut self.seek_table {
                table.add_packet(
                    block.len() / channels,
                    self.encoded.0.borrow().len() - before,
                );
            }
        }
        self.pending.drain(..count);
        Ok(self.encoded.0.take())
    }
}

impl Encoder for Writer {
    fn header(&self, frames: Option<u64>) -> Vec<u8> {
        let mut start = BARE_HEADER;
        start[4] = STREAM_INFO;
        let shape = u64::from(self.spec.rate_hz) << 44
            | (self.spec.channels as u64 - 1) << 41
            | u64::from(self.bits() - 1) << 36
            | frames.unwrap_or(0);
        let unknown_frame_sizes = [0; 6];
        let mut header = Builder::new(Order::Big);
        header.bytes(&start).u16(BLOCK_FRAMES).u16(BLOCK_FRAMES);
        header.bytes(&unknown_frame_sizes).u64(shape);
        header.bytes(&self.digest);
        let table = self
            .seek_table
            .iter()
            .map(|table| (SEEK_TABLE, &table.body[..]));
        let blocks = self
            .blocks
            .iter()
            .map(|block| (block.id[0], &block.body[..]));
        for (kind, body) in table
            .chain(blocks)
            .chain([(PADDING | LAST, &[0; PADDING_BYTES][..])])
        {
            header
                .u32(u32::from(kind) << 24 | body.len() as u32)
                .bytes(body);
        }
        header.into_bytes()
    }

    fn max_frames(&self) -> u64 {
        (1 << 36) - 1
    }

    fn encode(&mut self, samples: Samples, bytes: &mut Vec<u8>) -> Result<()> {
        let Samples::Integer(integers) = samples else {
            bail!("FLAC cannot hold float samples");
        };
        let signed = Packing {
            format: self.spec.format,
            order: Order::Little,
            unsigned: false,
        };
        signed.pack(samples, bytes);
        self.signature.consume(&bytes);
        self.pending.extend_from_slice(integers);
        let block = usize::from(BLOCK_FRAMES) * self.spec.channels;
        *bytes = self.encode_pending(self.pending.len() / block * block)?;
        Ok(())
    }

    fn finish(&mut self, _: Option<u64>) -> Result<Vec<u8>> {
        self.digest = self.signature.clone().finalize().0;
        self.encode_pending(self.pending.len())
    }
}
