//! Bytes from a file or a pipe.

use std::collections::VecDeque;
use std::fs::File;
use std::io::{self, IsTerminal, Read, Seek, SeekFrom};

use anyhow::{Context, Result, bail, ensure};

use crate::place::{Place, duplicate};

/// An open input. Seeking is possible exactly when its length is known.
pub struct Input {
    file: File,
    /// Bytes that were peeked at and come next.
    ahead: VecDeque<u8>,
    /// The offset in `file` of the next byte to be read.
    position: u64,
    end: Option<u64>,
}

impl Input {
    pub fn open(place: &Place) -> Result<Self> {
        let mut file = match place {
            Place::File(path) if path.is_dir() => bail!("it is a folder; name the files in it"),
            Place::File(path) => File::open(path).context("cannot open it")?,
            Place::Pipe => duplicate(&io::stdin())?,
        };
        ensure!(!file.is_terminal(), "it is a terminal; pipe audio into it");
        let end = file
            .metadata()
            .ok()
            .filter(|m| m.is_file())
            .map(|m| m.len());
        let position = match end {
            Some(_) => file.stream_position()?,
            None => 0,
        };
        Ok(Self {
            file,
            ahead: VecDeque::new(),
            position,
            end,
        })
    }

    /// A second handle that shares the file's offset, so only one of the two can read at a time.
    pub fn try_clone(&self) -> io::Result<Self> {
        Ok(Self {
            file: self.file.try_clone()?,
            ahead: self.ahead.clone(),
            ..*self
        })
    }

    pub fn file(&self) -> &File {
        &self.file
    }

    pub fn position(&self) -> u64 {
        self.position
    }

    /// The offset of the end, unless this is a pipe.
    pub fn end(&self) -> Option<u64> {
        self.end
    }

    /// The part of the file that this handle and its clones have read, unless this is a pipe.
    pub fn fraction_read(&self) -> Option<f64> {
        let end = self.end?;
        Some((&self.file).stream_position().ok()? as f64 / end.max(1) as f64)
    }

    /// The next `count` bytes, or as many as are left, without consuming them.
    pub fn peek(&mut self, count: usize) -> io::Result<&[u8]> {
        let missing = count.saturating_sub(self.ahead.len());
        let mut bytes = Vec::new();
        (&self.file).take(missing as u64).read_to_end(&mut bytes)?;
        self.ahead.extend(bytes);
        let ahead = self.ahead.make_contiguous();
        Ok(&ahead[..count.min(ahead.len())])
    }

    /// The next `count` bytes, or as many as are left.
    pub fn read_up_to(&mut self, count: u64) -> io::Result<Vec<u8>> {
        let mut bytes = Vec::new();
        self.take(count).read_to_end(&mut bytes)?;
        Ok(bytes)
    }

    /// Passes over `count` bytes, or as many as are left, and returns how many that was.
    pub fn skip(&mut self, count: u64) -> io::Result<u64> {
        let Some(end) = self.end else {
            return io::copy(&mut self.take(count), &mut io::sink());
        };
        let count = count.min(end.saturating_sub(self.position));
        self.seek(self.position + count)?;
        Ok(count)
    }

    pub fn seek(&mut self, position: u64) -> io::Result<()> {
        self.position = self.file.seek(SeekFrom::Start(position))?;
        self.ahead.clear();
        Ok(())
    }

    /// Copies the rest of a pipe to a nameless temporary file. Positions then count from here.
    pub fn make_seekable(&mut self) -> Result<()> {
        if self.end.is_some() {
            return Ok(());
        }
        let mut copy = || {
            let mut file = tempfile::tempfile()?;
            self.end = Some(io::copy(self, &mut file)?);
            self.file = file;
            self.seek(0)
        };
        copy().context("cannot copy it to a temporary file")
    }
}

impl Read for Input {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        let count = if self.ahead.is_empty() {
            self.file.read(buffer)?
        } else {
            self.ahead.read(buffer)?
        };
        self.position += count as u64;
        Ok(count)
    }
}
