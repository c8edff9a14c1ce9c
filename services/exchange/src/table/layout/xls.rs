//! The number formats of an XLS sheet, from its BIFF records (MS-XLS, section 2.4).

use std::collections::HashMap;
use std::io::Read;
use std::path::Path;
use std::sync::Arc;

use super::padding;

const FORMULA: u16 = 0x0006;
const EOF: u16 = 0x000A;
const BOUND_SHEET: u16 = 0x0085;
const MUL_RK: u16 = 0x00BD;
const XF: u16 = 0x00E0;
const NUMBER: u16 = 0x0203;
const RK: u16 = 0x027E;
const FORMAT: u16 = 0x041E;
const BOF: u16 = 0x0809;
const BIFF8: u16 = 0x0600;

fn word(bytes: &[u8], at: usize) -> Option<u16> {
    bytes
        .get(at..)?
        .first_chunk()
        .copied()
        .map(u16::from_le_bytes)
}

/// Each record's type and body. A chart inside a sheet has a `BOF` of its own, so it ends the cells.
fn records(mut bytes: &[u8]) -> impl Iterator<Item = (u16, &[u8])> {
    let mut is_first = true;
    std::iter::from_fn(move || {
        let (kind, length) = (word(bytes, 0)?, usize::from(word(bytes, 2)?));
        let body;
        (body, bytes) = bytes[4..].split_at_checked(length)?;
        (std::mem::take(&mut is_first) || !matches!(kind, BOF | EOF)).then_some((kind, body))
    })
}

fn format_code(body: &[u8], version: u16) -> Option<String> {
    let latin = |bytes: &[u8]| bytes.iter().copied().map(char::from).collect();
    Some(match version {
        BIFF8 if body.get(4)? & 1 == 1 => encoding_rs::UTF_16LE
            .decode_without_bom_handling(body.get(5..)?)
            .0
            .into(),
        BIFF8 => latin(body.get(5..)?),
        _ => latin(body.get(3..)?),
    })
}

/// The padding formats of the numbers in the sheet at this place, or `None` if the records cannot be found.
pub fn formats(path: &Path, place: usize) -> Option<HashMap<(u32, u32), Arc<str>>> {
    let (mut container, mut bytes) = (cfb::open(path).ok()?, Vec::new());
    let stream = container
        .open_stream("Workbook")
        .or_else(|_| container.open_stream("Book"))
        .ok()?;
    stream
        .take(path.metadata().ok()?.len())
        .read_to_end(&mut bytes)
        .ok()?;

    // The format `0.00` is built in, so no record defines it.
    let mut codes = HashMap::from([(2, Arc::<str>::from("0.00"))]);
    let (mut version, mut styles, mut sheets) = (BIFF8, Vec::new(), Vec::new());
    for (kind, body) in records(&bytes) {
        match kind {
            BOF => version = word(body, 0)?,
            FORMAT => drop(codes.insert(word(body, 0)?, format_code(body, version)?.into())),
            XF => styles.push(word(body, 2)?),
            BOUND_SHEET => sheets.push(u32::from_le_bytes(*body.first_chunk()?) as usize),
            _ => {}
        }
    }
    codes.retain(|_, code| padding(code).is_some_and(|(_, width)| width > 1));

    let mut formats = HashMap::new();
    for (kind, body) in records(bytes.get(*sheets.get(place)?..)?) {
        // After the row and the first column, `MulRk` has six bytes a cell and then the last column.
        let count = match kind {
            NUMBER | RK | FORMULA => 1,
            MUL_RK => body.len().saturating_sub(6) / 6,
            _ => 0,
        };
        for index in 0..count {
            let (row, first, style) = (word(body, 0)?, word(body, 2)?, word(body, 4 + 6 * index)?);
            if let Some(code) = styles.get(usize::from(style)).and_then(|id| codes.get(id)) {
                formats.insert((row.into(), u32::from(first) + index as u32), code.clone());
            }
        }
    }
    Some(formats)
}
