//! Builds uncompressed files byte by byte, and takes them apart.

pub const PCM: u16 = 1;
pub const FLOAT: u16 = 3;

pub fn le32(values: &[u32]) -> Vec<u8> {
    values.iter().flat_map(|x| x.to_le_bytes()).collect()
}

pub fn le16(values: &[i16]) -> Vec<u8> {
    values.iter().flat_map(|x| x.to_le_bytes()).collect()
}

pub fn be16(values: &[i16]) -> Vec<u8> {
    values.iter().flat_map(|x| x.to_be_bytes()).collect()
}

pub fn words(bytes: &[u8]) -> Vec<u32> {
    let words = bytes.as_chunks().0.iter();
    words.map(|&word| u32::from_le_bytes(word)).collect()
}

pub fn chunk(id: &[u8; 4], body: &[u8]) -> Vec<u8> {
    let size = (body.len() as u32).to_le_bytes();
    [id, &size, body, &[0][..body.len() % 2]].concat()
}

pub fn be_chunk(id: &[u8; 4], body: &[u8]) -> Vec<u8> {
    let mut chunk = chunk(id, body);
    chunk[4..8].reverse();
    chunk
}

pub fn riff(chunks: &[Vec<u8>]) -> Vec<u8> {
    chunk(b"RIFF", &[b"WAVE", &chunks.concat()[..]].concat())
}

pub fn form(kind: &[u8; 4], chunks: &[Vec<u8>]) -> Vec<u8> {
    be_chunk(b"FORM", &[kind, &chunks.concat()[..]].concat())
}

/// The 16 bytes of a plain format chunk.
pub fn format(code: u16, channels: u16, rate: u32, bytes: u16, bits: u16) -> Vec<u8> {
    let frame = channels.wrapping_mul(bytes);
    let start = le16(&[code as i16, channels as i16]);
    let rates = le32(&[rate, rate.wrapping_mul(frame.into())]);
    [start, rates, le16(&[frame as i16, bits as i16])].concat()
}

/// An extensible format chunk at 48 kHz.
pub fn extensible(code: u16, channels: u16, bytes: u16, valid_bits: i16, mask: u32) -> Vec<u8> {
    let guid = [code.into(), 0x0010_0000, 0xaa00_0080, 0x719b_3800];
    let start = format(0xfffe, channels, 48_000, bytes, bytes * 8);
    [start, le16(&[22, valid_bits]), le32(&[mask]), le32(&guid)].concat()
}

pub fn wav(format: &[u8], data: &[u8]) -> Vec<u8> {
    riff(&[chunk(b"fmt ", format), chunk(b"data", data)])
}

pub fn wav16(rate: u32, channels: u16, samples: &[i16]) -> Vec<u8> {
    wav(&format(PCM, channels, rate, 2, 16), &le16(samples))
}

pub fn wav_f64(rate: u32, channels: u16, samples: &[f64]) -> Vec<u8> {
    let data: Vec<u8> = samples.iter().flat_map(|x| x.to_le_bytes()).collect();
    wav(&format(FLOAT, channels, rate, 8, 64), &data)
}

/// A file with the sizes that a program writing to a pipe would give it.
pub fn streamed(format: &[u8], size: u32, data: &[u8]) -> Vec<u8> {
    let mut file = [&wav(format, &[]), data].concat();
    let at = file.len() - data.len() - 4;
    file[at..at + 4].copy_from_slice(&size.to_le_bytes());
    file[4..8].copy_from_slice(&size.saturating_add(36).to_le_bytes());
    file
}

pub fn rf64(format: &[u8], data_bytes: u64, rest: &[u8]) -> Vec<u8> {
    let riff_bytes = 56 + format.len() as u64 + data_bytes.max(rest.len() as u64);
    let sizes = [riff_bytes, data_bytes, 0].map(u64::to_le_bytes).concat();
    let ds64 = chunk(b"ds64", &[&sizes[..], &[0; 4]].concat());
    let chunks = [ds64, chunk(b"fmt ", format)].concat();
    let start = b"RF64\xff\xff\xff\xffWAVE";
    [start, &chunks[..], b"data\xff\xff\xff\xff", rest].concat()
}

/// 44,100 as an 80-bit float.
pub const RATE_44100: [u8; 10] = [0x40, 0x0e, 0xac, 0x44, 0, 0, 0, 0, 0, 0];

/// A mono `COMM` chunk at 44.1 kHz.
pub fn common(frames: u32, bits: i16, encoding: &[u8]) -> Vec<u8> {
    let counts = [&be16(&[1]), &frames.to_be_bytes()[..], &be16(&[bits])].concat();
    let name: &[u8] = if encoding.is_empty() { b"" } else { b"\0\0" };
    be_chunk(
        b"COMM",
        &[&counts[..], &RATE_44100, encoding, name].concat(),
    )
}

pub fn sound(data: &[u8]) -> Vec<u8> {
    be_chunk(b"SSND", &[&[0; 8], data].concat())
}

/// The bodies of the chunks named `id`. Insists that sizes and padding add up to the file's length.
pub fn find_all<'a>(file: &'a [u8], id: &[u8; 4]) -> Vec<&'a [u8]> {
    let size = |at: usize| {
        let bytes = file[at..at + 4].try_into().unwrap();
        match &file[..4] {
            b"FORM" => u32::from_be_bytes(bytes) as usize,
            _ => u32::from_le_bytes(bytes) as usize,
        }
    };
    assert_eq!(size(4) + 8, file.len(), "the outer size");
    let (mut at, mut found) = (12, Vec::new());
    while at < file.len() {
        if file[at..].starts_with(id) {
            found.push(&file[at + 8..][..size(at + 4)]);
        }
        at += 8 + size(at + 4).next_multiple_of(2);
    }
    assert_eq!(at, file.len(), "the last chunk's padding");
    found
}

pub fn find<'a>(file: &'a [u8], id: &[u8; 4]) -> &'a [u8] {
    let found = find_all(file, id);
    assert_eq!(found.len(), 1, "chunks named {}", id.escape_ascii());
    found[0]
}

pub fn contains(bytes: &[u8], part: &[u8]) -> bool {
    bytes.windows(part.len()).any(|window| window == part)
}

#[track_caller]
pub fn position(bytes: &[u8], part: &[u8]) -> usize {
    let found = bytes.windows(part.len()).position(|window| window == part);
    found.unwrap()
}

/// `file` with `bytes` written over it from `at` on.
pub fn patched(file: &[u8], at: usize, bytes: &[u8]) -> Vec<u8> {
    [&file[..at], bytes, &file[at + bytes.len()..]].concat()
}

/// `file` with `new` written over the start of the first `old`.
pub fn replaced(file: &[u8], old: &[u8], new: &[u8]) -> Vec<u8> {
    patched(file, position(file, old), new)
}

pub fn wave64(format: &[u8], data: &[u8]) -> Vec<u8> {
    let guid_tail = b"\xf3\xac\xd3\x11\x8c\xd1\0\xc0\x4f\x8e\xdb\x8a";
    let chunk = |id: &[u8], tail: &[u8], body: &[u8]| {
        let padding = &[0; 7][..body.len().wrapping_neg() % 8];
        [
            id,
            tail,
            &(24 + body.len() as u64).to_le_bytes(),
            body,
            padding,
        ]
        .concat()
    };
    let chunks = [
        chunk(b"fmt ", guid_tail, format),
        chunk(b"data", guid_tail, data),
    ]
    .concat();
    let riff_tail = b"\x2e\x91\xcf\x11\xa5\xd6\x28\xdb\x04\xc1\0\0";
    chunk(
        b"riff",
        riff_tail,
        &[b"wave", &guid_tail[..], &chunks].concat(),
    )
}

pub fn caf_chunk(id: &[u8; 4], body: &[u8]) -> Vec<u8> {
    [id, &(body.len() as u64).to_be_bytes()[..], body].concat()
}

/// At 44.1 kHz. `fields` are the flags, a packet's bytes and frames, the channels and the bits.
pub fn caf(encoding: &[u8; 4], fields: [u32; 5], other_chunks: &[u8], data: &[u8]) -> Vec<u8> {
    let fields = fields.map(u32::to_be_bytes).concat();
    let format = caf_chunk(
        b"desc",
        &[&44_100_f64.to_be_bytes()[..], encoding, &fields].concat(),
    );
    let data = caf_chunk(b"data", &[&[0; 4], data].concat());
    [b"caff\0\x01\0\0", &format[..], other_chunks, &data].concat()
}

/// A 27,778 Hz sample with every kind of metadata, some before its 2,000 frames and some after.
pub fn sampler_wav() -> Vec<u8> {
    let data = u32::from_le_bytes(*b"data");
    let cues = le32(&[2, 7, 0, data, 0, 0, 300, 9, 0, data, 0, 0, 1500]);
    let label = chunk(b"labl", b"\x07\0\0\0Attack\0");
    let region = chunk(b"ltxt", &le32(&[9, 400, 0, 0, 0]));
    let info = [chunk(b"INAM", b"Caf\xe9\0"), chunk(b"IART", b"Nobody\0")].concat();
    let sampler = [0, 0, 36_000, 57, 1 << 30, 0, 0, 1, 0];
    let first_loop = [0, 1, 500, 1999, 0, 0];
    let mut broadcast = vec![0; 602];
    broadcast[..4].copy_from_slice(b"Take");
    broadcast[338..346].copy_from_slice(&(27_778u64 * 3600).to_le_bytes());
    riff(&[
        chunk(b"bext", &broadcast),
        chunk(b"fmt ", &format(PCM, 1, 27_778, 2, 16)),
        chunk(b"acid", &[1; 24]),
        chunk(b"data", &le16(&[100; 2000])),
        chunk(b"LIST", &[b"adtl", &label[..], &region].concat()),
        chunk(b"cue ", &cues),
        chunk(b"smpl", &[le32(&sampler), le32(&first_loop)].concat()),
        chunk(b"inst", &[57, 0, 253, 40, 80, 1, 100]),
        chunk(b"LIST", &[b"INFO", &info[..]].concat()),
    ])
}

/// An AIFF sample of 1,000 frames with a loop from 147 to 882 and a marker at 294.
pub fn sampler_aiff() -> Vec<u8> {
    let marker = |id, frame, name: &[u8]| [&be16(&[id, 0, frame]), name].concat();
    let markers = [
        be16(&[3]),
        marker(5, 147, b"\x01a"),
        marker(6, 882, b"\x02bb\0"),
        marker(7, 294, b"\x03Hit"),
    ];
    let instrument = [&[64, 25, 0, 127, 1, 127], &be16(&[0, 1, 5, 6, 0, 0, 0])[..]].concat();
    let chunks = [
        common(1000, 16, b""),
        be_chunk(b"NAME", b"Pluck"),
        be_chunk(b"INST", &instrument),
        be_chunk(b"MARK", &markers.concat()),
        be_chunk(b"CHAN", &be16(&[1, 0, 0, 8, 0, 0])),
        be_chunk(b"COMT", &[&be16(&[1, 0, 0, 0, 2])[..], b"Hi"].concat()),
        sound(&be16(&[100; 1000])),
    ];
    form(b"AIFF", &chunks)
}
