//! Measures a packed workbook before the parser, which trusts it, is let at it.

use std::collections::HashMap;
use std::io::{self, BufReader, Read, Seek, Write};

use memchr::memmem;
use shiqu_domain::{Result, limits};
use zip::ZipArchive;
use zip::result::ZipError;

use super::layout::Layout;
use super::ods_layout;
use super::open::{ODS_CONTENT, as_archive, too_large};
use crate::input::File;
use crate::unreadable::unreadable;

/// How much of a part's last piece is kept, since a mark may lie across two pieces.
const LONGEST_MARK_BYTES: usize = 24;

/// What a workbook is known to hold before it is parsed.
#[derive(Default)]
pub(super) struct Survey {
    /// That of each sheet of an ODS file, by its name.
    pub layouts: HashMap<String, Layout>,
    pub marks: Marks,
}

/// What the XML of an XLSX file may have. Each costs a pass over the sheet, which most can spare.
#[derive(Default)]
pub(super) struct Marks {
    pub has_formulas: bool,
    pub has_links: bool,
    /// It may have hidden rows, or text that is struck through.
    pub has_disowned: bool,
    /// This one is also looked for in an ODS file.
    pub has_comments: bool,
    /// Its program computes nothing, and writes 0 for each result.
    pub is_computed_on_load: bool,
    tail: Vec<u8>,
}

impl Write for Marks {
    fn write(&mut self, piece: &[u8]) -> io::Result<usize> {
        self.tail.extend_from_slice(piece);
        let has = |mark: &str| memmem::find(&self.tail, mark.as_bytes()).is_some();
        self.has_formulas |= has("</f>") || has(":f>");
        self.has_links |= has("hyperlinks>");
        self.has_disowned |= has("strike") || has(" hidden=\"1") || has(" hidden=\"t");
        self.has_comments |= has("</commentList>") || has("</office:annotation>");
        self.is_computed_on_load |= has("fullCalcOnLoad=\"1\"");
        self.tail
            .drain(..self.tail.len().saturating_sub(LONGEST_MARK_BYTES));
        Ok(piece.len())
    }

    fn flush(&mut self) -> io::Result<()> {
        Ok(())
    }
}

/// Fails if the workbook would unpack to more than the limit, or cannot be unpacked.
///
/// The cells of an ODS file can repeat, so its content is measured too.
pub(super) fn survey(file: &File) -> Result<Survey> {
    let mut survey = Survey::default();
    let Some(mut archive) = as_archive(file)? else {
        return Ok(survey);
    };
    let most_bytes = limits::UNPACKED_WORKBOOK_BYTES;
    if !unpacks_within(&mut archive, most_bytes, &mut survey.marks).map_err(unreadable)? {
        return Err(too_large());
    }
    if let Ok(content) = archive.by_name(ODS_CONTENT) {
        survey.layouts = ods_layout::layouts(BufReader::new(content))?;
    }
    Ok(survey)
}

/// Unpacks every part into `out`, since the sizes that an archive states may be too small.
fn unpacks_within(
    archive: &mut ZipArchive<impl Read + Seek>,
    most_bytes: u64,
    out: &mut impl Write,
) -> Result<bool, ZipError> {
    let mut room = most_bytes;
    for index in 0..archive.len() {
        let part = archive.by_index(index)?;
        if part.size() > most_bytes {
            return Ok(false);
        }
        let unpacked = io::copy(&mut part.take(room + 1), out)?;
        if unpacked > room {
            return Ok(false);
        }
        room -= unpacked;
    }
    Ok(true)
}

#[cfg(test)]
mod tests {
    use std::io::{Cursor, Write};

    use zip::ZipWriter;
    use zip::write::SimpleFileOptions;

    use super::*;

    #[test]
    fn the_parts_together_may_reach_the_limit_but_not_pass_it() {
        let mut writer = ZipWriter::new(Cursor::new(Vec::new()));
        for name in ["a", "b"] {
            writer
                .start_file(name, SimpleFileOptions::default())
                .unwrap();
            writer.write_all(&[0; 500]).unwrap();
        }
        let mut archive = ZipArchive::new(writer.finish().unwrap()).unwrap();

        assert!(unpacks_within(&mut archive, 1_000, &mut io::sink()).unwrap());
        assert!(!unpacks_within(&mut archive, 999, &mut io::sink()).unwrap());
    }
}
