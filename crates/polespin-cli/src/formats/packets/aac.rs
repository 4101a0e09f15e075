//! Recognises the kinds of AAC that Symphonia cannot decode.

/// What a stream is, given the `AudioSpecificConfig` that the decoder has refused.
pub fn describe(config: &[u8]) -> &'static str {
    let &[first, second, ..] = config else {
        return "AAC with a damaged header";
    };
    match (first >> 3, second >> 3 & 15) {
        (2, 0) => "AAC with a channel layout of its own",
        (2, 3..) => "AAC with more than two channels",
        (2, _) if second & 4 != 0 => "AAC in 960-frame packets",
        (2 | 5 | 29, _) => "HE-AAC",
        _ => "AAC of a profile other than Low Complexity",
    }
}

/// Looks for the spectral band replication (SBR) of HE-AAC, which a header need not announce.
/// The decoder would give the lower half of the spectrum without a word.
#[derive(Default)]
pub struct SbrDetector {
    packets: u64,
    with_sbr: u64,
}

impl SbrDetector {
    const PACKETS_EXAMINED: u64 = 200;

    pub fn examine(&mut self, packet: &[u8]) {
        if self.packets < Self::PACKETS_EXAMINED {
            self.packets += 1;
            self.with_sbr += u64::from(ends_with_sbr(packet).is_some());
        }
    }

    /// Plain AAC looks like SBR by chance in about one packet of fifty. A steady signal can repeat
    /// such a packet, so the caller also goes by the rate.
    pub fn found(&self) -> bool {
        self.with_sbr >= 4 && 2 * self.with_sbr > self.packets
    }
}

/// SBR is a fill element after the audio, whose end only decoding can find. So this reads
/// backward from the element that ends the packet (ISO/IEC 14496-3, 4.4.2).
fn ends_with_sbr(packet: &[u8]) -> Option<()> {
    const FILL: usize = 6;
    let bits = |at: usize, count: usize| {
        let bit = |n: usize| usize::from(packet[n / 8] >> (7 - n % 8) & 1);
        (at..at + count).fold(0, |value, n| value << 1 | bit(n))
    };
    let last = packet.iter().rposition(|&byte| byte != 0)?;
    let mut end = (8 * last + 8 - packet[last].trailing_zeros() as usize).checked_sub(3)?;
    // Fill elements that only pad the packet may come after it.
    for _ in 0..4 {
        let fills = (0..270_usize).filter_map(|bytes| {
            let (header, width) = match bytes {
                ..15 => (FILL << 4 | bytes, 7),
                _ => (FILL << 12 | 15 << 8 | (bytes - 14), 15),
            };
            let start = end.checked_sub(8 * bytes + width)?;
            let kind = || bits(start + width, 4.min(8 * bytes));
            (bits(start, width) == header).then(|| (start, kind()))
        });
        let fills: Vec<_> = fills.collect();
        if fills.iter().any(|fill| matches!(fill.1, 13 | 14)) {
            return Some(());
        }
        end = fills.iter().rfind(|fill| fill.1 <= 1)?.0;
    }
    None
}
