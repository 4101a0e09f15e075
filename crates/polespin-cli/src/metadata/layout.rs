//! Speaker layouts as FLAC and Core Audio state them.

use super::Metadata;
use crate::formats::fields::{Builder, Fields, Order};

/// Core Audio's layout tags for "see the list of channels" and "see the bitmap".
const BY_LABELS: u32 = 0;
const BY_BITMAP: u32 = 1;
const DISCRETE: u32 = 147;

/// Core Audio's other layout tags, and the speakers of their channels: left, right, centre, `E`
/// for low-frequency effects, `l` and `r` for the surrounds, `<` and `>` for the speakers beside
/// the centre, `c` for the centre surround, and `[` and `]` for the rear surrounds.
const TAGS: &[(&[u32], &str)] = &[
    (&[100], "C"),
    (&[101, 102, 103, 106], "LR"),
    (&[108, 132], "LRlr"),
    (&[109, 118], "LRlrC"),
    (&[110, 139], "LRlrCc"),
    (&[113], "LRC"),
    (&[114], "CLR"),
    (&[115], "LRCc"),
    (&[116], "CLRc"),
    (&[117], "LRClr"),
    (&[119], "LCRlr"),
    (&[120], "CLRlr"),
    (&[121], "LRCElr"),
    (&[122], "LRlrCE"),
    (&[123], "LCRlrE"),
    (&[124], "CLRlrE"),
    (&[125], "LRCElrc"),
    (&[126], "LRCElr<>"),
    (&[127], "C<>LRlrE"),
    // By Apple's definition the rear pair is last, but FFmpeg gives this tag to WAV's order.
    (&[128], "LRCE[]lr"),
    (&[129], "LRlrCE<>"),
    (&[131], "LRc"),
    (&[133], "LRE"),
    (&[134], "LREc"),
    (&[135], "LRElr"),
    (&[136], "LRCE"),
    (&[137], "LRCEc"),
    (&[138], "LRlrE"),
    (&[140], "LRlrC[]"),
    (&[141], "CLRlrc"),
    (&[142], "CLRlrcE"),
    (&[143], "CLRlr[]"),
];

/// The layout that FLAC gives a channel count.
pub fn of_flac(channels: usize) -> Option<u32> {
    let masks = [0x4, 0x3, 0x7, 0x33, 0x607, 0x60f, 0x70f, 0x63f];
    masks.get(channels.checked_sub(1)?).copied()
}

/// A channel mask without the bits that no channel has, as WAV's rules say.
pub fn fitted(mask: u32, channels: usize) -> u32 {
    let bits = (0..18).map(|bit| mask & 1 << bit).filter(|&bit| bit != 0);
    bits.take(channels).sum()
}

/// Reads the layout chunk of AIFF or CAF.
pub fn read_core_audio(body: &[u8], channels: usize, into: &mut Metadata) -> Option<()> {
    let mut fields = Fields::new(body, Order::Big);
    let (tag, bitmap) = (fields.u32()? >> 16, fields.u32()?);
    // Core Audio's labels 1 to 18 are the bits of a WAV mask; 33 and 34 are the rear surrounds.
    let labels: Vec<u32> = match tag {
        BY_BITMAP | DISCRETE => {
            into.layout = Some(fitted(if tag == DISCRETE { 0 } else { bitmap }, channels));
            return Some(());
        }
        BY_LABELS => (0..fields.u32()?)
            .map(|_| fields.u32().zip(fields.bytes(16)).map(|item| item.0))
            .collect::<Option<_>>()?,
        _ => {
            let speakers = TAGS.iter().find(|row| row.0.contains(&tag))?.1.chars();
            let label = |speaker| match speaker {
                '[' => Some(33),
                ']' => Some(34),
                _ => "LRCElr<>c".find(speaker).map(|index| index as u32 + 1),
            };
            speakers.map(label).collect::<Option<_>>()?
        }
    };
    let has_rear = labels.contains(&33);
    let bit = |&label: &u32| match label {
        5 | 6 if has_rear => Some(label + 4),
        1..=18 => Some(label - 1),
        33 | 34 => Some(label - 29),
        42 => Some(2),
        _ => None,
    };
    let bits: Vec<u32> = labels.iter().map(bit).collect::<Option<_>>()?;
    let mask = bits.iter().fold(0_u32, |mask, bit| mask | 1 << bit);
    (bits.len() == channels && mask.count_ones() as usize == channels).then(|| {
        let mut order: Vec<_> = (0..channels).collect();
        order.sort_by_key(|&channel| bits[channel]);
        into.layout = Some(mask);
        into.channel_order = Some(order).filter(|order| !order.is_sorted());
    })
}

pub fn write_core_audio(mask: u32) -> Vec<u8> {
    let mut body = Builder::new(Order::Big);
    body.u32(BY_BITMAP << 16).u32(mask).u32(0);
    body.into_bytes()
}
