//! The merged cells and padded numbers of an ODS file, and what its repeated cells come to.

use std::collections::HashMap;
use std::io::BufRead;
use std::sync::Arc;

use calamine::Dimensions;
use quick_xml::events::{BytesStart, Event};
use quick_xml::{Reader, XmlVersion};
use shiqu_domain::{Result, limits};

use super::{GRID_CELL_BYTES, Layout, padding};
use crate::read::unreadable;

fn attribute(element: &BytesStart<'_>, name: &str) -> Option<String> {
    Some(
        element
            .try_get_attribute(name)
            .ok()??
            .normalized_value(XmlVersion::Implicit1_0)
            .ok()?
            .into_owned(),
    )
}

fn count(element: &BytesStart<'_>, name: &str) -> u32 {
    attribute(element, name)
        .and_then(|count| count.parse().ok())
        .unwrap_or(1)
}

/// The format that shows a stored number as `shown`. A program that applies no format writes both alike.
fn format_of(stored: &str, shown: &str) -> Option<Arc<str>> {
    let digits = shown.strip_prefix('-').unwrap_or(shown);
    let format = digits.replace(|c: char| c.is_ascii_digit(), "0");
    let is_padded = stored != shown && stored.parse::<f64>().ok()? == shown.parse::<f64>().ok()?;
    (is_padded && padding(&format).is_some()).then(|| format.into())
}

/// Each sheet's layout by its name, or `None` if the cells would unpack to more than the limit.
pub fn layouts(content: impl BufRead) -> Result<Option<HashMap<String, Layout>>> {
    let (mut reader, mut buffer, mut inner) =
        (Reader::from_reader(content), Vec::new(), Vec::new());
    reader.config_mut().expand_empty_elements = true;
    let (mut sheets, mut bytes) = (Vec::<(String, Layout)>::new(), 0_u64);
    let (mut rows, mut columns, mut width, mut grid) = (0..0_u32, 0..0_u32, 0, 0);
    loop {
        buffer.clear();
        let element = match reader.read_event_into(&mut buffer).map_err(unreadable)? {
            Event::Start(element) => element,
            Event::Eof => return Ok(Some(sheets.into_iter().collect())),
            _ => continue,
        };
        match element.name().0 {
            "table:table" => {
                sheets.push((
                    attribute(&element, "table:name").unwrap_or_default(),
                    Layout::default(),
                ));
                (rows, width, bytes, grid) = (0..0, 0, bytes + grid, 0);
                continue;
            }
            "table:table-row" => {
                rows = rows.end
                    ..rows
                        .end
                        .saturating_add(count(&element, "table:number-rows-repeated"));
                columns = 0..0;
                continue;
            }
            "table:table-cell" | "table:covered-table-cell" => {}
            _ => continue,
        }
        columns = columns.end
            ..columns
                .end
                .saturating_add(count(&element, "table:number-columns-repeated"));
        let (mut shown, mut depth, mut in_paragraph, mut length) =
            (String::new(), 1, false, element.len());
        while depth > 0 {
            inner.clear();
            let event = reader.read_event_into(&mut inner).map_err(unreadable)?;
            length += event.len();
            match event {
                // A comment's paragraphs lie deeper than the cell's own.
                Event::Start(child) => {
                    in_paragraph = if depth == 1 {
                        child.name().0 == "text:p"
                    } else {
                        in_paragraph
                    };
                    depth += 1;
                }
                Event::End(_) => depth -= 1,
                Event::Text(text) if in_paragraph => shown.push_str(text.trim()),
                Event::Eof => return Err(unreadable("the workbook ends inside a cell")),
                _ => {}
            }
        }
        let is_filled = element
            .attributes()
            .flatten()
            .any(|attribute| attribute.key.0.contains("value"))
            || attribute(&element, "table:formula").is_some();
        let Some((_, layout)) = sheets.last_mut().filter(|_| is_filled) else {
            continue;
        };
        width = width.max(columns.end);
        grid = (u64::from(rows.end) * u64::from(width)).saturating_mul(GRID_CELL_BYTES);
        bytes = bytes.saturating_add(
            (rows.len() as u64 * columns.len() as u64).saturating_mul(length as u64),
        );
        if bytes.saturating_add(grid) > limits::UNPACKED_WORKBOOK_BYTES {
            return Ok(None);
        }
        let last_row = rows
            .start
            .saturating_add(count(&element, "table:number-rows-spanned").saturating_sub(1));
        if last_row > rows.start {
            layout.merges.push(Dimensions {
                start: (rows.start, columns.start),
                end: (last_row, columns.start),
            });
        }
        if let Some(format) =
            attribute(&element, "office:value").and_then(|stored| format_of(&stored, &shown))
        {
            let places = rows
                .clone()
                .flat_map(|row| columns.clone().map(move |column| (row, column)));
            layout
                .formats
                .extend(places.map(|place| (place, format.clone())));
        }
    }
}
