//! Bytes from a file or a pipe.

use std::fs::File;
use std::io::{self, ErrorKind, IsTerminal, Read, Seek, SeekFrom};
use std::sync::Arc;

use anyhow::{Context, Result, bail, ensure};

use crate::place::{Place, duplicate, is_regular};

/// The least that is asked of the system at a time.
const READ_BYTES: usize = 1 << 16;

/// An open input. Seeking is possible exactly when its end is known.
///
/// The clones of a file read independently. Of a pipe's clones, only one may read.
#[derive(Clone)]
pub struct Input {
    file: Arc<File>,
    /// The position of the first byte of `file`, which is not zero for the rest of a pipe.
    origin: u64,
    buffer: Vec<u8>,
    /// The part of `buffer` that comes next.
    ahead: std::ops::Range<usize>,
    position: u64,
    end: Option<u64>,
}

impl Input {
    pub fn open(place: &Place) -> Result<Self> {
        let mut file = match place {
            Place::File(path) if path.is_dir() => bail!("it is a folder; use --out-dir"),
            Place::File(path) => File::open(path).context("cannot open it")?,
            Place::Pipe => duplicate(&io::stdin())?,
        };
        ensure!(!file.is_terminal(), "it is a terminal; pipe audio into it");
        let (position, end) = match is_regular(&file) {
            true => (file.stream_position()?, Some(file.metadata()?.len())),
            false => (0, None),
        };
        Ok(Self {
            file: file.into(),
            origin: 0,
            buffer: Vec::new(),
            ahead: 0..0,
            position,
            end,
        })
    }

    pub fn file(&self) -> &File {
        &self.file
    }

    pub fn position(&self) -> u64 {
        self.position
    }

    /// The position of the end, unless this is a pipe.
    pub fn end(&self) -> Option<u64> {
        self.end
    }

    /// Hides whatever lies after `end` in a file.
    pub fn end_at(&mut self, end: u64) {
        if let Some(old) = self.end {
            self.end = Some(old.min(end));
            self.ahead = 0..0;
        }
    }

    /// How far the latest read by any clone got, from 0 to 1. A pipe stays at 0.
    pub fn fraction_read(&self) -> f64 {
        let fraction = |end: u64| Some(self.file().stream_position().ok()? as f64 / end as f64);
        self.end.and_then(|end| fraction(end.max(1))).unwrap_or(0.0)
    }

    /// The next `count` bytes, or as many as are left, without consuming them.
    #[inline]
    pub fn peek(&mut self, count: usize) -> io::Result<&[u8]> {
        if self.ahead.len() < count {
            self.fill(count)?;
        }
        Ok(&self.buffer[self.ahead.start..][..count.min(self.ahead.len())])
    }

    /// Passes over bytes that [`Self::peek`] has returned.
    #[inline]
    pub fn consume(&mut self, count: usize) {
        self.ahead.start += count;
        self.position += count as u64;
    }

    fn fill(&mut self, count: usize) -> io::Result<()> {
        let mut room = count + READ_BYTES;
        if let Some(end) = self.end {
            let next = self.position + self.ahead.len() as u64;
            if next >= end {
                return Ok(());
            }
            room = (end - self.position).min(room as u64) as usize;
            self.file().seek(SeekFrom::Start(next - self.origin))?;
        }
        self.buffer.copy_within(self.ahead.clone(), 0);
        self.ahead = 0..self.ahead.len();
        self.buffer.resize(room.max(self.buffer.len()), 0);
        while self.ahead.end < count.min(room) {
            match (&*self.file).read(&mut self.buffer[self.ahead.end..room]) {
                Ok(0) => break,
                Ok(read) => self.ahead.end += read,
                Err(error) if error.kind() == ErrorKind::Interrupted => {}
                Err(error) => return Err(error),
            }
        }
        Ok(())
    }

    /// The next `count` bytes, or as many as are left.
    pub fn read_up_to(&mut self, count: u64) -> io::Result<Vec<u8>> {
        let mut bytes = Vec::new();
        self.take(count).read_to_end(&mut bytes)?;
        bytes.shrink_to_fit();
        Ok(bytes)
    }

    /// Passes over `count` bytes, or as many as are left, and returns how many that was.
    pub fn skip(&mut self, count: u64) -> io::Result<u64> {
        let Some(end) = self.end else {
            return io::copy(&mut self.take(count), &mut io::sink());
        };
        let count = count.min(end.saturating_sub(self.position));
        self.seek(self.position + count);
        Ok(count)
    }

    /// Not for a pipe.
    pub fn seek(&mut self, position: u64) -> &mut Self {
        let position = position.max(self.origin);
        let buffer_start = self.position - self.ahead.start as u64;
        match position.checked_sub(buffer_start) {
            Some(index) if index <= self.ahead.end as u64 => self.ahead.start = index as usize,
            _ => self.ahead = 0..0,
        }
        self.position = position;
        self
    }

    /// Copies the rest of a pipe to a nameless temporary file, and reads on from that.
    pub fn make_seekable(&mut self) -> Result<()> {
        if self.end.is_some() {
            return Ok(());
        }
        let origin = self.position;
        let mut copy = || {
            if !self.peek(1)?.is_empty() {
                let mut file = tempfile::tempfile()?;
                io::copy(self, &mut file)?;
                self.file = file.into();
            }
            io::Result::Ok(())
        };
        copy().context("cannot copy it to a temporary file")?;
        self.end = Some(self.position);
        (self.origin, self.position, self.ahead) = (origin, origin, 0..0);
        Ok(())
    }
}

impl Read for Input {
    #[inline]
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        self.peek(1)?;
        let count = (&self.buffer[self.ahead.clone()]).read(buffer)?;
        self.consume(count);
        Ok(count)
    }
}
