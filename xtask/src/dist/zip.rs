//! The archive that Windows opens by itself.

use std::fs::File;
use std::io::{self, BufWriter, Write};
use std::path::Path;
use std::time::UNIX_EPOCH;

use anyhow::Result;
use flate2::Compression;
use flate2::write::DeflateEncoder;
use rawzip::time::UtcDateTime;
use rawzip::{CompressionMethod, ZipArchiveWriter};

use crate::workspace;

/// Packs the files in `folder`, so that they unpack into one that is called `name`.
pub fn write(folder: &Path, name: &str, archive: &Path) -> Result<()> {
    let mut zip = ZipArchiveWriter::new(BufWriter::new(File::create(archive)?));
    for path in workspace::files_in(folder)? {
        let mut file = File::open(folder.join(&path))?;
        let modified = file.metadata()?.modified()?.duration_since(UNIX_EPOCH)?;
        let path = format!("{name}/{path}");
        let (mut entry, checksums) = zip
            .new_file(path.as_str())
            .compression_method(CompressionMethod::DEFLATE)
            .last_modified(UtcDateTime::from_unix(modified.as_secs().try_into()?))
            .start()?;
        let mut data = checksums.wrap(DeflateEncoder::new(&mut entry, Compression::default()));
        io::copy(&mut file, &mut data)?;
        let (encoder, descriptor) = data.finish()?;
        encoder.finish()?;
        entry.finish(descriptor)?;
    }
    Ok(zip.finish()?.flush()?)
}
