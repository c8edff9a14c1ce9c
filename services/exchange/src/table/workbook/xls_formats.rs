//! The number formats, hyperlinks, hidden rows and struck cells of an XLS sheet, from its BIFF
//! records (MS-XLS, section 2.4).

use std::collections::HashMap;
use std::io::Read;
use std::path::Path;
use std::sync::Arc;

use encoding_rs::UTF_16LE;

use super::disowned::one_row;
use super::layout::{Address, Layout};
use super::{shown, xls_links};

// The types of record, under the specification's names.
const FORMULA: u16 = 0x0006;
const EOF: u16 = 0x000A;
const FONT: u16 = 0x0031;
const BOUND_SHEET: u16 = 0x0085;
const MUL_RK: u16 = 0x00BD;
const XF: u16 = 0x00E0;
const LABEL_SST: u16 = 0x00FD;
const HLINK: u16 = 0x01B8;
const NUMBER: u16 = 0x0203;
const ROW: u16 = 0x0208;
const RK: u16 = 0x027E;
const FORMAT: u16 = 0x041E;
const BOF: u16 = 0x0809;

/// `fDyZero`, among the flags of a `Row`.
const HIDDEN: u16 = 0x0020;
const ROW_FLAGS_OFFSET: usize = 12;
/// `fStrikeOut`, among the flags of a `Font`.
const STRUCK: u16 = 0x0008;
/// No font has this index: the fifth has the next.
const SKIPPED_FONT: u16 = 4;
/// The version that Excel has written since 97.
const BIFF8: u16 = 0x0600;
/// A record starts with its type and its length.
const RECORD_HEAD_BYTES: usize = 4;
/// A record of cells starts with their row and their first column.
const CELLS_HEAD_BYTES: usize = 4;
/// In `MulRk` each cell is a style and a number, and the last column follows them.
const MUL_RK_CELL_BYTES: usize = 6;
const MUL_RK_TAIL_BYTES: usize = 2;

/// The formats and links of a sheet, which is counted from 0. `None` if the records cannot be found
/// or are cut short.
pub(super) fn layout(path: &Path, sheet_index: usize) -> Option<Layout> {
    layout_in(&read_stream(path)?, sheet_index)
}

/// The stream is named `Book` before BIFF8. It cannot be longer than its file, whatever it claims.
fn read_stream(path: &Path) -> Option<Vec<u8>> {
    let file_bytes = path.metadata().ok()?.len();
    let mut container = cfb::open(path).ok()?;
    let stream = container
        .open_stream("Workbook")
        .or_else(|_| container.open_stream("Book"))
        .ok()?;
    let mut bytes = Vec::new();
    stream.take(file_bytes).read_to_end(&mut bytes).ok()?;
    Some(bytes)
}

fn layout_in(stream: &[u8], sheet_index: usize) -> Option<Layout> {
    let globals = Globals::read(stream)?;
    let sheet = stream.get(*globals.sheet_offsets.get(sheet_index)?..)?;
    let mut layout = Layout::default();
    for record in records(sheet) {
        if record.kind == HLINK
            && let Some(link) = xls_links::address_in(record.body)
        {
            // Its cells are given as two rows, then two columns.
            let corner = |offset| {
                let row = word(record.body, offset)?.into();
                let column = word(record.body, offset + 4)?.into();
                Some(Address { row, column })
            };
            layout.note_link(corner(0)?, corner(2)?, &link);
        }
        let is_hidden =
            word(record.body, ROW_FLAGS_OFFSET).is_some_and(|flags| flags & HIDDEN != 0);
        if record.kind == ROW && is_hidden {
            let row = word(record.body, 0)?.into();
            layout.disowned.note_hidden(one_row(row));
        }
        for index in 0..record.count_of_cells() {
            let address = Address {
                row: word(record.body, 0)?.into(),
                column: u32::from(word(record.body, 2)?) + index as u32,
            };
            let style = word(record.body, CELLS_HEAD_BYTES + index * MUL_RK_CELL_BYTES)?;
            if let Some(format) = globals.format_of(style) {
                layout.formats.insert(address, format.clone());
            }
            if globals.struck_styles.get(usize::from(style)) == Some(&true) {
                layout
                    .disowned
                    .note_struck(one_row(address.row), address.column);
            }
        }
    }
    Some(layout)
}

/// What the start of the stream says about all sheets.
struct Globals {
    /// The formats that change how a value is shown, by their ids.
    formats: HashMap<u16, Arc<str>>,
    /// The id of each style's format.
    styles: Vec<u16>,
    /// Whether each style's font is struck through.
    struck_styles: Vec<bool>,
    /// Where in the stream each sheet starts.
    sheet_offsets: Vec<usize>,
}

impl Globals {
    fn read(stream: &[u8]) -> Option<Self> {
        let mut version = BIFF8;
        let mut formats = HashMap::<u16, Arc<str>>::new();
        let mut styles = Vec::new();
        let mut struck_fonts = Vec::new();
        let mut struck_styles = Vec::new();
        let mut sheet_offsets = Vec::new();
        for BiffRecord { kind, body } in records(stream) {
            match kind {
                BOF => version = word(body, 0)?,
                FORMAT => {
                    formats.insert(word(body, 0)?, format_code(body, version)?.into());
                }
                FONT => struck_fonts.push(word(body, 2)? & STRUCK != 0),
                XF => {
                    let font = word(body, 0)?;
                    let place = usize::from(font - u16::from(font > SKIPPED_FONT));
                    struck_styles.push(struck_fonts.get(place) == Some(&true));
                    styles.push(word(body, 2)?);
                }
                BOUND_SHEET => {
                    sheet_offsets.push(u32::from_le_bytes(*body.first_chunk()?) as usize)
                }
                _ => {}
            }
        }
        for id in &styles {
            if let Some(code) = shown::built_in_format((*id).into()) {
                formats.entry(*id).or_insert_with(|| code.into());
            }
        }
        formats.retain(|_, code| !shown::is_plain(code));
        Some(Self {
            formats,
            styles,
            struck_styles,
            sheet_offsets,
        })
    }

    fn format_of(&self, style: u16) -> Option<&Arc<str>> {
        self.formats.get(self.styles.get(usize::from(style))?)
    }
}

/// The text of a `Format` record. After the id, BIFF8 has two bytes of length and one of flags,
/// and earlier versions have one byte of length.
fn format_code(body: &[u8], version: u16) -> Option<String> {
    let latin1 = |bytes: &[u8]| bytes.iter().copied().map(char::from).collect();
    if version != BIFF8 {
        return Some(latin1(body.get(3..)?));
    }
    let (flags, text) = body.get(4..)?.split_first()?;
    let is_utf16 = flags & 1 == 1;
    if !is_utf16 {
        return Some(latin1(text));
    }
    let (decoded, _) = UTF_16LE.decode_without_bom_handling(text);
    Some(decoded.into_owned())
}

struct BiffRecord<'a> {
    kind: u16,
    body: &'a [u8],
}

impl BiffRecord<'_> {
    /// How many cells it holds that a format may change.
    fn count_of_cells(&self) -> usize {
        match self.kind {
            NUMBER | RK | FORMULA | LABEL_SST => 1,
            MUL_RK => {
                let frame_bytes = CELLS_HEAD_BYTES + MUL_RK_TAIL_BYTES;
                self.body.len().saturating_sub(frame_bytes) / MUL_RK_CELL_BYTES
            }
            _ => 0,
        }
    }
}

/// The records from a `BOF` to its `EOF`, without those of the charts between, each of which has a
/// `BOF` and an `EOF` of its own.
fn records(mut bytes: &[u8]) -> impl Iterator<Item = BiffRecord<'_>> {
    let mut depth = 0_usize;
    std::iter::from_fn(move || {
        loop {
            let kind = word(bytes, 0)?;
            let length = usize::from(word(bytes, 2)?);
            let (body, rest) = bytes[RECORD_HEAD_BYTES..].split_at_checked(length)?;
            bytes = rest;
            match (kind, depth) {
                (EOF, ..=1) => return None,
                (EOF, _) => depth -= 1,
                (BOF, _) => depth += 1,
                _ => {}
            }
            if depth == 1 {
                return Some(BiffRecord { kind, body });
            }
        }
    })
}

fn word(bytes: &[u8], offset: usize) -> Option<u16> {
    let pair = bytes.get(offset..)?.first_chunk()?;
    Some(u16::from_le_bytes(*pair))
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::table::workbook::layout::Formats;

    /// The id of `0.00`, which is built in, so that no record defines it.
    const TWO_PLACES: u16 = 2;

    fn formats_in(stream: &[u8], sheet_index: usize) -> Option<Formats> {
        Some(layout_in(stream, sheet_index)?.formats)
    }

    fn record(kind: u16, words: &[u16]) -> Vec<u8> {
        let head = [kind, 2 * words.len() as u16];
        let all = head.iter().chain(words);
        all.flat_map(|word| word.to_le_bytes()).collect()
    }

    /// Style 0 is `General`, style 1 is `0.00`, style 2 is `000` and style 3 is struck through.
    fn stream_with(sheet: &[Vec<u8>]) -> Vec<u8> {
        let flags_and_code = [u16::from_le_bytes(*b"\x000"), u16::from_le_bytes(*b"00")];
        let globals = |sheet_offset| {
            [
                record(BOF, &[BIFF8]),
                record(FORMAT, &[[164, 3], flags_and_code].concat()),
                record(XF, &[0, 0]),
                record(XF, &[0, TWO_PLACES]),
                record(XF, &[0, 164]),
                record(FONT, &[200, 0]).repeat(4),
                record(FONT, &[200, STRUCK]),
                record(XF, &[5, 0]),
                record(BOUND_SHEET, &[sheet_offset, 0]),
                record(EOF, &[]),
            ]
            .concat()
        };
        let sheet_offset = globals(0).len() as u16;
        [globals(sheet_offset), record(BOF, &[BIFF8]), sheet.concat()].concat()
    }

    #[test]
    fn each_number_gets_the_padding_of_its_style() {
        let stream = stream_with(&[
            record(RK, &[0, 0, 1, 0, 0]),
            record(MUL_RK, &[1, 4, 0, 0, 0, 2, 0, 0, 5]),
        ]);

        let formats = formats_in(&stream, 0).unwrap();

        assert_eq!(formats.len(), 2);
        assert_eq!(&*formats[&Address { row: 0, column: 0 }], "0.00");
        assert_eq!(&*formats[&Address { row: 1, column: 5 }], "000");
    }

    #[test]
    fn the_numbers_of_a_chart_are_not_the_sheets() {
        let stream = stream_with(&[record(BOF, &[BIFF8]), record(RK, &[0, 0, 1, 0, 0])]);

        assert_eq!(formats_in(&stream, 0), Some(Formats::new()));
    }

    #[test]
    fn a_record_that_is_cut_short_or_a_missing_sheet_gives_no_formats() {
        assert_eq!(formats_in(&stream_with(&[record(RK, &[0])]), 0), None);
        assert_eq!(formats_in(&stream_with(&[]), 1), None);
    }

    #[test]
    fn a_hidden_row_and_a_struck_cell_are_noted() {
        let stream = stream_with(&[
            record(ROW, &[0, 0, 1, 0, 0, 0, 0, 0]),
            record(ROW, &[1, 0, 1, 0, 0, 0, HIDDEN, 0]),
            record(RK, &[0, 0, 1, 0, 0]),
            record(RK, &[2, 0, 3, 0, 0]),
        ]);

        let disowned = layout_in(&stream, 0).unwrap().disowned;

        let rows = crate::table::row::rows(&["1", "2", "3"]);
        let doubted = rows.iter().map(|row| disowned.doubt(row).is_some());
        assert_eq!(Vec::from_iter(doubted), [false, true, true]);
    }
}
