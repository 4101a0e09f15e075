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

    /// The bytes that `build` makes.
    pub fn build(order: Order, build: impl FnOnce(&mut Self)) -> Vec<u8> {
        let mut builder = Self::new(order);
        build(&mut builder);
        builder.bytes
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
        self.raw_chunk(id, &Self::build(self.order, build))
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

pub fn get_u32(bytes: &[u8], at: usize, order: Order) -> Option<u32> {
    Fields::new(bytes.get(at..)?, order).u32()
}

/// Replaces a field, if it is there, with what `edit` makes of it.
pub fn edit_u32(bytes: &mut [u8], at: usize, order: Order, edit: impl FnOnce(u32) -> u32) {
    if let Some(old) = get_u32(bytes, at, order) {
        bytes[at..at + 4].copy_from_slice(Builder::new(order).u32(edit(old)).as_bytes());
    }
}

/// Replaces a field, if it is there, with what `edit` makes of it.
pub fn edit_u64(bytes: &mut [u8], at: usize, order: Order, edit: impl FnOnce(u64) -> u64) {
    if let Some(old) = bytes.get(at..).and_then(|at| Fields::new(at, order).u64()) {
        bytes[at..at + 8].copy_from_slice(Builder::new(order).u64(edit(old)).as_bytes());
    }
}
