//! A workbook's archive, with the two times of each part made equal.
//!
//! ZIP gives a part's time in the directory and again before its data. Some programs write two
//! different ones, which every spreadsheet accepts and the workbook parser refuses.

use std::io::{self, Read, Seek, SeekFrom};

use zip::ZipArchive;

/// Where the time and the date stand in each kind of header (APPNOTE 4.3.7 and 4.3.12).
const IN_LOCAL_HEADER: u64 = 10;
const IN_CENTRAL_HEADER: u64 = 12;
const TIME_BYTES: usize = 4;

/// Reads a file with some of its bytes replaced.
pub(super) struct Mended<R> {
    source: R,
    position: u64,
    /// Each offset with the bytes to give there, in order.
    times: Vec<(u64, [u8; TIME_BYTES])>,
}

impl<R: Read + Seek> Mended<R> {
    /// What is no archive is read as it is.
    pub fn new(mut source: R) -> io::Result<Self> {
        let mut times = Vec::new();
        for (local, central) in header_offsets(&mut source) {
            let local = local.saturating_add(IN_LOCAL_HEADER);
            let listed = time_at(&mut source, central.saturating_add(IN_CENTRAL_HEADER));
            if let Some(listed) = listed
                && time_at(&mut source, local).is_some_and(|own| own != listed)
            {
                times.push((local, listed));
            }
        }
        times.sort_unstable();
        source.rewind()?;
        Ok(Self {
            source,
            position: 0,
            times,
        })
    }
}

/// Where the local and the central header of each part start.
fn header_offsets(source: impl Read + Seek) -> Vec<(u64, u64)> {
    let Ok(archive) = ZipArchive::new(source) else {
        return Vec::new();
    };
    let parts = (0..archive.len()).filter_map(|index| archive.by_index_data(index).ok());
    parts
        .map(|part| (part.header_start(), part.central_header_start()))
        .collect()
}

fn time_at(source: &mut (impl Read + Seek), offset: u64) -> Option<[u8; TIME_BYTES]> {
    let mut time = [0; TIME_BYTES];
    source.seek(SeekFrom::Start(offset)).ok()?;
    source.read_exact(&mut time).ok()?;
    Some(time)
}

impl<R: Read> Read for Mended<R> {
    fn read(&mut self, out: &mut [u8]) -> io::Result<usize> {
        let length = self.source.read(out)?;
        let read = self.position..self.position + length as u64;
        let is_passed = |(offset, _): &(u64, _)| offset + TIME_BYTES as u64 <= read.start;
        let ahead = &self.times[self.times.partition_point(is_passed)..];
        for (start, time) in ahead.iter().take_while(|(offset, _)| *offset < read.end) {
            for (offset, byte) in (*start..).zip(time).filter(|(at, _)| read.contains(at)) {
                out[(offset - read.start) as usize] = *byte;
            }
        }
        self.position = read.end;
        Ok(length)
    }
}

impl<R: Seek> Seek for Mended<R> {
    fn seek(&mut self, to: SeekFrom) -> io::Result<u64> {
        self.position = self.source.seek(to)?;
        Ok(self.position)
    }
}

#[cfg(test)]
mod tests {
    use std::io::{Cursor, Write};

    use zip::write::SimpleFileOptions;
    use zip::{ZipReadOptions, ZipWriter};

    use super::*;

    #[test]
    fn a_part_whose_two_times_differ_is_read() {
        let mut writer = ZipWriter::new(Cursor::new(Vec::new()));
        writer
            .start_file("a", SimpleFileOptions::default())
            .unwrap();
        writer.write_all(b"text").unwrap();
        let mut bytes = writer.finish().unwrap().into_inner();
        bytes[IN_LOCAL_HEADER as usize] ^= 1;

        let mut as_it_is = ZipArchive::new(Cursor::new(&bytes)).unwrap();
        let mut mended = ZipArchive::new(Mended::new(Cursor::new(&bytes)).unwrap()).unwrap();

        let as_the_parser_does = || ZipReadOptions::new().enforce_header_consistency(true);
        assert!(
            as_it_is
                .by_index_with_options(0, as_the_parser_does())
                .is_err()
        );
        let part = mended
            .by_index_with_options(0, as_the_parser_does())
            .unwrap();
        assert_eq!(io::read_to_string(part).unwrap(), "text");
    }
}
