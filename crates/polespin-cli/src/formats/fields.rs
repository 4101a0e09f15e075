//! Binary fields in either byte order. Reading past the end gives `None`, never a panic.

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Order {
    Little,
    Big,
}

/// A cursor over the fields of a header.
pub struct Fields<'a> {
    rest: &'a [u8],
    order: Order,
}

impl<'a> Fields<'a> {
    pub fn new(bytes: &'a [u8], order: Order) -> Self {
        Self { rest: bytes, order }
    }

    pub fn rest(&self) -> &'a [u8] {
        self.rest
    }

    pub fn bytes(&mut self, count: usize) -> Option<&'a [u8]> {
        self.rest.split_off(..count)
    }

    pub fn array<const N: usize>(&mut self) -> Option<[u8; N]> {
        self.bytes(N)?.try_into().ok()
    }

    /// Bytes that follow their count.
    pub fn counted(&mut self) -> Option<&'a [u8]> {
        let count = self.u32()?;
        self.bytes(count as usize)
    }

    pub fn u8(&mut self) -> Option<u8> {
        self.big_endian().map(u8::from_be_bytes)
    }

    pub fn u16(&mut self) -> Option<u16> {
        self.big_endian().map(u16::from_be_bytes)
    }

    pub fn u32(&mut self) -> Option<u32> {
        self.big_endian().map(u32::from_be_bytes)
    }

    pub fn u64(&mut self) -> Option<u64> {
        self.big_endian().map(u64::from_be_bytes)
    }

    fn big_endian<const N: usize>(&mut self) -> Option<[u8; N]> {
        let mut bytes = self.array()?;
        if self.order == Order::Little {
            bytes.reverse();
        }
        Some(bytes)
    }
}

/// A header under construction.
pub struct Builder {
    bytes: Vec<u8>,
    order: Order,
}

impl Builder {
    pub fn new(order: Order) -> Self {
        let bytes = Vec::new();
        Self { bytes, order }
    }

    pub fn as_bytes(&self) -> &[u8] {
        &self.bytes
    }

    pub fn into_bytes(self) -> Vec<u8> {
        self.bytes
    }

    pub fn bytes(&mut self, bytes: &[u8]) -> &mut Self {
        self.bytes.extend_from_slice(bytes);
        self
    }

    /// Bytes after their count.
    pub fn counted(&mut self, bytes: &[u8]) -> &mut Self {
        self.u32(bytes.len() as u32).bytes(bytes)
    }

    pub fn u16(&mut self, value: u16) -> &mut Self {
        self.ordered(value.to_be_bytes())
    }

    pub fn u32(&mut self, value: u32) -> &mut Self {
        self.ordered(value.to_be_bytes())
    }

    pub fn u64(&mut self, value: u64) -> &mut Self {
        self.ordered(value.to_be_bytes())
    }

    /// A zero byte, if the length is odd.
    pub fn pad(&mut self) -> &mut Self {
        self.bytes.resize(self.bytes.len().next_multiple_of(2), 0);
        self
    }

    /// A RIFF or IFF chunk whose body `build` makes.
    pub fn chunk(&mut self, id: &[u8; 4], build: impl FnOnce(&mut Self)) -> &mut Self {
        let mut body = Self::new(self.order);
        build(&mut body);
        self.raw_chunk(id, body.as_bytes())
    }

    pub fn raw_chunk(&mut self, id: &[u8; 4], body: &[u8]) -> &mut Self {
        self.bytes(id).counted(body).pad()
    }

    fn ordered<const N: usize>(&mut self, mut big_endian: [u8; N]) -> &mut Self {
        if self.order == Order::Little {
            big_endian.reverse();
        }
        self.bytes(&big_endian)
    }
}

/// Text up to its terminator: UTF-8 if it is valid as that, or else Windows-1252.
pub fn text(bytes: &[u8]) -> String {
    const FROM_0X80: &str = "€?‚ƒ„…†‡ˆ‰Š‹Œ?Ž??‘’“”•–—˜™š›œ?žŸ";
    let bytes = bytes.split(|&byte| byte == 0).next().unwrap_or_default();
    let windows_1252 = |&byte: &u8| match byte {
        0x80..0xa0 => FROM_0X80.chars().nth(usize::from(byte - 0x80)),
        _ => Some(char::from(byte)),
    };
    match str::from_utf8(bytes) {
        Ok(text) => text.to_owned(),
        Err(_) => bytes.iter().filter_map(windows_1252).collect(),
    }
}
