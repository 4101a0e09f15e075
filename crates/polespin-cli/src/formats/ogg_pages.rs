//! Checks the pages of an Ogg file. Symphonia skips a damaged page, and its audio, in silence.

use std::io::{self, Cursor, ErrorKind, Read};

use symphonia::core::checksum::Crc32;
use symphonia::core::io::Monitor;

const HEADER_BYTES: usize = 27;
const FLAGS: usize = 5;
const LAST_PAGE: u8 = 4;
const CHECKSUM: std::ops::Range<usize> = 22..26;

/// Passes on whole, sound pages. It ends at a truncated one, and fails at a damaged one.
pub struct CheckedPages<R> {
    input: R,
    page: Cursor<Vec<u8>>,
    /// Whether the latest page ended a stream. What follows may be a tag from a careless program.
    complete: bool,
}

impl<R: Read> CheckedPages<R> {
    pub fn new(input: R) -> Self {
        Self {
            input,
            page: Cursor::default(),
            complete: false,
        }
    }

    fn next_page(&mut self) -> io::Result<Vec<u8>> {
        let mut page = vec![0; HEADER_BYTES];
        self.input.read_exact(&mut page)?;
        if !page.starts_with(b"OggS") {
            return Err(match self.complete {
                true => ErrorKind::UnexpectedEof.into(),
                false => ErrorKind::InvalidData.into(),
            });
        }
        let body_start = HEADER_BYTES + usize::from(page[HEADER_BYTES - 1]);
        page.resize(body_start, 0);
        self.input.read_exact(&mut page[HEADER_BYTES..])?;
        let sizes = page[HEADER_BYTES..].iter().map(|&size| usize::from(size));
        page.resize(body_start + sizes.sum::<usize>(), 0);
        self.input.read_exact(&mut page[body_start..])?;

        let mut crc = Crc32::new(0);
        for part in [&page[..CHECKSUM.start], &[0; 4], &page[CHECKSUM.end..]] {
            crc.process_buf_bytes(part);
        }
        if page[CHECKSUM] != crc.crc().to_le_bytes() {
            return Err(ErrorKind::InvalidData.into());
        }
        self.complete = page[FLAGS] & LAST_PAGE != 0;
        Ok(page)
    }
}

impl<R: Read> Read for CheckedPages<R> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        if self.page.position() == self.page.get_ref().len() as u64 {
            match self.next_page() {
                Ok(page) => self.page = Cursor::new(page),
                Err(error) if error.kind() == ErrorKind::UnexpectedEof => return Ok(0),
                Err(error) => return Err(error),
            }
        }
        self.page.read(buffer)
    }
}
