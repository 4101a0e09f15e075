//! The layout of the blocks for tags and for the cue sheet.

use crate::formats::fields::{Builder, Fields, Order};
use crate::metadata::{Chunk, MAX_ITEMS};

pub const MAX_BLOCK_BYTES: usize = (1 << 24) - 1;

pub fn block(kind: u8, body: Vec<u8>) -> Chunk {
    Chunk::new(&[kind, 0, 0, 0], body)
}

/// Vorbis comments, undecoded.
pub struct Comments {
    pub vendor: Vec<u8>,
    /// Each is `NAME=value`.
    pub items: Vec<Vec<u8>>,
    /// Whether all of the block could be read.
    pub whole: bool,
}

impl Default for Comments {
    fn default() -> Self {
        Self {
            vendor: concat!("Polespin ", env!("CARGO_PKG_VERSION")).into(),
            items: Vec::new(),
            whole: true,
        }
    }
}

impl Comments {
    pub fn parse(body: &[u8]) -> Self {
        let mut fields = Fields::new(body, Order::Little);
        let (vendor, count) = (fields.counted().unwrap_or_default().into(), fields.u32());
        let items = (0..count.unwrap_or(0)).map_while(|_| fields.counted().map(Vec::from));
        let items: Vec<_> = items.take(MAX_ITEMS).collect();
        let whole = count == Some(items.len() as u32);
        Self {
            vendor,
            items,
            whole,
        }
    }

    pub fn to_bytes(&self) -> Vec<u8> {
        Builder::build(Order::Little, |body| {
            body.counted(&self.vendor).u32(self.items.len() as u32);
            for item in &self.items {
                body.counted(item);
            }
        })
    }
}

/// Where a cue sheet has the length of a CD's lead-in, and the flag that marks it as a CD's.
pub const LEAD_IN_AT: usize = 128;
pub const IS_CD_AT: usize = 136;

/// A frame in a cue sheet, followed by the number of its track or index.
#[derive(Clone, Copy)]
pub struct Point {
    /// Where it is in the block.
    pub at: usize,
    /// An index counts from the start of its track.
    pub frame: u64,
    pub number: u8,
}

/// Each track of a cue sheet, with its indexes.
pub fn tracks(body: &[u8]) -> Option<Vec<(Point, Vec<Point>)>> {
    let point = |fields: &mut Fields, unused_bytes| {
        let (at, frame, number) = (
            body.len() - fields.rest().len(),
            fields.u64()?,
            fields.u8()?,
        );
        fields
            .bytes(unused_bytes)
            .map(|_| Point { at, frame, number })
    };
    let fields = &mut Fields::new(body.get(IS_CD_AT + 259..)?, Order::Big);
    (0..fields.u8()?)
        .map(|_| {
            let track = point(fields, 26)?;
            let indexes = (0..fields.u8()?).map(|_| point(fields, 3));
            Some((track, indexes.collect::<Option<_>>()?))
        })
        .collect()
}
