//! Checks the pages of an Ogg file (RFC 3533). Symphonia passes over one that is damaged or
//! missing in silence, and over all the packets of one that is truncated.

use std::collections::HashMap;
use std::io::{self, Cursor, Read};
use std::ops::Range;
use std::sync::mpsc::Sender;

use symphonia::core::checksum::Crc32;
use symphonia::core::io::Monitor;

use crate::formats::fields::{Order, get_u32};
use crate::formats::framing::is_tag;
use crate::input::Input;

const HEADER_BYTES: usize = 27;
const FLAGS: usize = 5;
const FIRST_PAGE: u8 = 2;
const LAST_PAGE: u8 = 4;
const POSITION: Range<usize> = 6..14;
const SERIAL: usize = 14;
const SEQUENCE: usize = 18;
const CHECKSUM: Range<usize> = 22..26;
/// The most streams that are followed at a time.
const MAX_STREAMS: usize = 64;

pub enum Fault {
    /// A page with audio is damaged or missing.
    Damaged,
    /// The audio starts later than the headers lead one to expect, as in a recorded broadcast.
    LateStart,
    /// The file ends inside a page. If that was to be the last, so many bytes are lost.
    Truncated(Option<u64>),
    /// So many bytes between or after whole streams are not pages.
    Junk(u64),
}

/// Passes on sound pages, and sends word of the others.
pub struct CheckedPages {
    input: Input,
    page: Cursor<Vec<u8>>,
    /// For each stream that has not ended: its latest page's number, and whether that had audio.
    open: HashMap<u32, (u32, bool)>,
    faults: Sender<Fault>,
}

impl CheckedPages {
    pub fn new(input: Input, faults: Sender<Fault>) -> Self {
        Self {
            input,
            page: Cursor::default(),
            open: HashMap::new(),
            faults,
        }
    }

    fn report(&self, fault: Fault) {
        // Nobody listens once the conversion has failed.
        let _ = self.faults.send(fault);
    }

    /// Empty at the end.
    fn next_page(&mut self) -> io::Result<Vec<u8>> {
        let is_tag = is_tag(self.input.peek(HEADER_BYTES)?, 128);
        let (mut skipped, mut damaged) = (0, false);
        let page = loop {
            let start = self.input.peek(HEADER_BYTES + 255)?;
            if start.is_empty() {
                break Vec::new();
            }
            if start.starts_with(b"OggS") {
                let bytes = page_bytes(start).unwrap_or(start.len() + 1);
                let page = self.input.peek(bytes)?.to_vec();
                let is_last = || !page[4..].windows(4).any(|start| start == b"OggS");
                if page.len() < bytes && is_last() {
                    self.input.consume(page.len());
                    break self.shorten(page, bytes);
                } else if page.len() == bytes && page[CHECKSUM] == checksum(&page) {
                    self.input.consume(bytes);
                    self.check_order(&page);
                    break page;
                }
                damaged = true;
            }
            self.input.consume(1);
            skipped += 1;
        };
        if damaged || (skipped > 0 && page.is_empty() && !self.open.is_empty() && !is_tag) {
            self.report(Fault::Damaged);
        } else if skipped > 0 && !is_tag {
            self.report(Fault::Junk(skipped));
        }
        Ok(page)
    }

    fn check_order(&mut self, page: &[u8]) {
        let [serial, number] = [SERIAL, SEQUENCE].map(|at| get_u32(page, at, Order::Little));
        let (serial, number) = (serial.unwrap_or(0), number.unwrap_or(0));
        match self.open.remove(&serial) {
            _ if page[FLAGS] & FIRST_PAGE != 0 => {}
            Some((latest, _)) if latest.wrapping_add(1) == number => {}
            Some((_, false)) => self.report(Fault::LateStart),
            Some((_, true)) => self.report(Fault::Damaged),
            // Some encoders mark more than one page as the last.
            None if number > 1 => {}
            None => self.report(Fault::Damaged),
        }
        if page[FLAGS] & LAST_PAGE == 0 && self.open.len() < MAX_STREAMS {
            self.open.insert(serial, (number, page[POSITION] != [0; 8]));
        }
    }

    /// Makes a last page of the whole packets in a truncated one, which should have had `bytes`.
    fn shorten(&self, page: Vec<u8>, bytes: usize) -> Vec<u8> {
        let Some((sizes, body)) = split(&page) else {
            self.report(Fault::Truncated(None));
            return Vec::new();
        };
        let (mut end, mut segments, mut kept) = (0, 0, 0);
        for (index, &size) in sizes.iter().enumerate() {
            end += usize::from(size);
            // A segment of under 255 bytes ends a packet.
            if size < 255 && end <= body.len() {
                (segments, kept) = (index + 1, end);
            }
        }
        let lost = (bytes - HEADER_BYTES - sizes.len() - kept) as u64;
        self.report(Fault::Truncated(
            (page[FLAGS] & LAST_PAGE != 0).then_some(lost),
        ));
        let mut short = [&page[..HEADER_BYTES], &sizes[..segments], &body[..kept]].concat();
        short[HEADER_BYTES - 1] = segments as u8;
        short[FLAGS] |= LAST_PAGE;
        let checksum = checksum(&short);
        short[CHECKSUM].copy_from_slice(&checksum);
        short
    }
}

/// The sizes of a page's segments, and what follows them.
fn split(page: &[u8]) -> Option<(&[u8], &[u8])> {
    let segments = usize::from(*page.get(HEADER_BYTES - 1)?);
    page[HEADER_BYTES..].split_at_checked(segments)
}

fn page_bytes(start: &[u8]) -> Option<usize> {
    let sizes = split(start)?.0.iter().map(|&size| 1 + usize::from(size));
    Some(HEADER_BYTES + sizes.sum::<usize>())
}

fn checksum(page: &[u8]) -> [u8; 4] {
    let mut crc = Crc32::new(0);
    for part in [&page[..CHECKSUM.start], &[0; 4], &page[CHECKSUM.end..]] {
        crc.process_buf_bytes(part);
    }
    crc.crc().to_le_bytes()
}

impl Read for CheckedPages {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        if self.page.position() == self.page.get_ref().len() as u64 {
            self.page = Cursor::new(self.next_page()?);
        }
        self.page.read(buffer)
    }
}
