//! Measures a packed workbook before the parser, which trusts it, is let at it.

use std::collections::HashMap;
use std::io::{self, BufReader, Read, Seek};

use shiqu_domain::{Result, limits};
use zip::ZipArchive;
use zip::result::ZipError;

use super::layout::Layout;
use super::ods_layout;
use super::open::{ODS_CONTENT, as_archive, too_large};
use crate::input::File;
use crate::unreadable::unreadable;

/// Fails if the workbook would unpack to more than the limit, or cannot be unpacked.
///
/// The cells of an ODS file can repeat, so its content is measured too. That pass gives the layout
/// of each sheet by its name. For the other formats there are none.
pub(super) fn survey(file: &File) -> Result<HashMap<String, Layout>> {
    let Some(mut archive) = as_archive(file)? else {
        return Ok(HashMap::new());
    };
    if !unpacks_within(&mut archive, limits::UNPACKED_WORKBOOK_BYTES).map_err(unreadable)? {
        return Err(too_large());
    }
    match archive.by_name(ODS_CONTENT) {
        Ok(content) => ods_layout::layouts(BufReader::new(content)),
        Err(_) => Ok(HashMap::new()),
    }
}

/// Unpacks without keeping anything, since the sizes that an archive states may be too small.
fn unpacks_within(
    archive: &mut ZipArchive<impl Read + Seek>,
    most_bytes: u64,
) -> Result<bool, ZipError> {
    let mut room = most_bytes;
    for index in 0..archive.len() {
        let part = archive.by_index(index)?;
        if part.size() > most_bytes {
            return Ok(false);
        }
        let unpacked = io::copy(&mut part.take(room + 1), &mut io::sink())?;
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

        assert!(unpacks_within(&mut archive, 1_000).unwrap());
        assert!(!unpacks_within(&mut archive, 999).unwrap());
    }
}
