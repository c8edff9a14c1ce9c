//! Opens a workbook with the parser for its format, and keeps that parser from harming the node.

use std::io::{BufReader, Read, Seek};
use std::panic::{AssertUnwindSafe, catch_unwind};

use calamine::{Ods, Reader, Sheets, Xls, XlsError, XlsOptions, Xlsb, Xlsx};
use shiqu_domain::{Error, Result, Text, error, limits, t};
use zip::ZipArchive;

use super::zip_times::Mended;
use crate::cause::Cause;
use crate::input::File;
use crate::sniff::ZIP_SIGNATURE;
use crate::unreadable::unreadable;

/// What the parser spends on each place of a sheet's grid, filled or not.
pub(super) const GRID_CELL_BYTES: u64 = 32;
/// The part of an ODS file that holds its sheets.
pub(super) const ODS_CONTENT: &str = "content.xml";
const XLSB_WORKBOOK: &str = "xl/workbook.bin";

type BufferedFile = BufReader<Mended<std::fs::File>>;
pub(super) type Workbook = Sheets<BufferedFile>;

/// Fails if the file is no workbook, is damaged or has a password, or is an XLS file whose cells
/// would fill memory. The size of the other formats must have been surveyed.
pub(super) fn open(file: &File) -> Result<Workbook> {
    let source = buffered(file)?;
    let Some(archive) = as_archive(file)? else {
        return open_xls(source);
    };
    let has = |part| archive.index_for_name(part).is_some();
    let opened = if has(ODS_CONTENT) {
        without_panic(|| Ods::new(source)).map(Sheets::Ods)
    } else if has(XLSB_WORKBOOK) {
        without_panic(|| Xlsb::new(source)).map(Sheets::Xlsb)
    } else {
        without_panic(|| Xlsx::new(source)).map(Sheets::Xlsx)
    };
    opened.map_err(unreadable)
}

/// `None` if the file is not a sound ZIP archive. It must start as one: an XLS file holds its theme
/// as an archive, which would be found from the end.
pub(super) fn as_archive(file: &File) -> Result<Option<ZipArchive<BufferedFile>>> {
    let mut source = buffered(file)?;
    let mut start = [0; ZIP_SIGNATURE.len()];
    if source.read_exact(&mut start).is_err() || start != ZIP_SIGNATURE {
        return Ok(None);
    }
    source.rewind().map_err(unreadable)?;
    Ok(ZipArchive::new(source).ok())
}

fn buffered(file: &File) -> Result<BufferedFile> {
    let opened = std::fs::File::open(&file.path).and_then(Mended::new);
    Ok(BufReader::new(opened.map_err(unreadable)?))
}

/// The parser makes a whole grid of every sheet at once, so a few far cells in a small file can
/// fill memory.
fn open_xls(source: BufferedFile) -> Result<Workbook> {
    let mut options = XlsOptions::default();
    options.max_cells = (limits::UNPACKED_WORKBOOK_BYTES / GRID_CELL_BYTES) as usize;
    let within_limit = without_panic(|| match Xls::new_with_options(source, options) {
        Err(XlsError::CellLimitExceeded { .. }) => Ok(None),
        opened => opened.map(Some),
    });
    match within_limit.map_err(unreadable)? {
        Some(workbook) => Ok(Sheets::Xls(workbook)),
        None => Err(too_large()),
    }
}

/// Calls the parser, which can panic on a damaged file. The error is the cause alone.
pub(super) fn without_panic<T, E: Cause>(parse: impl FnOnce() -> Result<T, E>) -> Result<T, Text> {
    match catch_unwind(AssertUnwindSafe(parse)) {
        Ok(parsed) => parsed.map_err(|cause| cause.describe()),
        Err(_) => Err(t!("the workbook is damaged", "工作簿已损坏")),
    }
}

pub(super) fn too_large() -> Error {
    let megabytes = limits::UNPACKED_WORKBOOK_BYTES >> 20;
    error!(
        LimitExceeded,
        "the workbook unpacks to more than {megabytes} MiB; save it as CSV",
        "工作簿解压后超过 {megabytes} MiB；请另存为 CSV"
    )
}

#[cfg(test)]
mod tests {
    use shiqu_domain::{Code, Lang};

    use super::*;
    use crate::testing::given;

    #[test]
    fn a_panic_of_the_parser_becomes_a_cause() {
        let parsed = without_panic(|| -> Result<(), XlsError> { panic!("out of bounds") });

        assert_eq!(parsed.unwrap_err().zh, "工作簿已损坏");
    }

    #[test]
    fn an_archive_that_is_cut_short_is_refused_in_chinese() {
        let error = open(&given(b"PK\x03\x04 and no more").file).err().unwrap();

        assert_eq!(error.code(), Code::UnreadableFile);
        assert!(error.message(Lang::Zh).contains("已损坏"));
    }
}
