//! The rows of a delimited file, each with what its quotes may have done to it.

use csv::StringRecord;
use encoding_rs::Encoding;
use shiqu_domain::{Code, Problem, Result, t};

use super::dialect::{Dialect, parser};
use super::feed::{END_MARK, Feed, Quotation};
use crate::decoded::DecodedFile;
use crate::input::File;
use crate::table::row::{Row, Visit};
use crate::unreadable::{at_row, unreadable};

/// Visits each row, untidied. One whose quotes swallowed others has a fault. Fails if the file
/// cannot be read, or a row is too long.
pub(in crate::table) fn each_row(
    file: &File,
    encoding: &'static Encoding,
    dialect: Dialect,
    visit: Visit<'_>,
) -> Result<()> {
    let separator = dialect.separator;
    let text = DecodedFile::open(&file.path, encoding).map_err(unreadable)?;
    let mut reader = parser(separator, Feed::new(text, separator));
    let mut record = StringRecord::new();
    let mut numbering = Numbering::default();
    let mut table_width = 0;
    while reader
        .read_record(&mut record)
        .map_err(|cause| unreadable(at_row(numbering.last_row + 1, &cause)))?
    {
        let next_line = reader.position().line();
        let line_breaks = count_byte(record.as_slice(), b'\n') as u64;
        let number = numbering.number_row(next_line, line_breaks);
        let is_misquoted = reader.get_mut().end_row(next_line);
        let quotations: Vec<_> = reader.get_mut().take_quotations(next_line).collect();
        let is_end_mark = record.len() == 1 && record.as_slice() == END_MARK;
        if is_end_mark || (dialect.is_declared && number == 1) {
            continue;
        }
        let mut row = Row {
            number,
            cells: record.iter().map(Into::into).collect(),
            progress: reader.get_ref().progress(),
            ..Row::default()
        };
        for quotation in quotations {
            restore(&mut row.cells, &quotation);
        }
        let has_swallowed_rows = is_misquoted
            || is_never_closed(&record)
            || (line_breaks > 0 && holds_whole_row(&record, separator, table_width));
        if has_swallowed_rows {
            row.fault = Some(swallowed_rows(line_breaks));
        } else {
            table_width = table_width.max(record.len());
        }
        if line_breaks > 0 && could_be_rows(&record, separator) {
            row.doubt = Some(doubtful_quotes(line_breaks));
        }
        if !visit(row)? {
            break;
        }
    }
    Ok(())
}

/// Gives a cell back the quotes that the parser took for its own.
fn restore(cells: &mut [String], quotation: &Quotation) {
    if let Some(cell) = cells.get_mut(quotation.column)
        && let Some((quoted, rest)) = cell.split_at_checked(quotation.bytes)
    {
        *cell = format!("\"{}\"{rest}", quoted.replace('"', "\"\""));
    }
}

/// Counts rows as a spreadsheet shows them: blank lines count, and line breaks in a cell do not.
#[derive(Default)]
struct Numbering {
    last_row: u64,
    breaks_in_cells: u64,
}

impl Numbering {
    /// The number of the row that ends before `next_line`.
    fn number_row(&mut self, next_line: u64, line_breaks: u64) -> u64 {
        self.breaks_in_cells += line_breaks;
        let by_lines = (next_line - 1).saturating_sub(self.breaks_in_cells);
        self.last_row = by_lines.max(self.last_row + 1);
        self.last_row
    }
}

fn count_byte(text: &str, wanted: u8) -> usize {
    text.bytes().filter(|byte| *byte == wanted).count()
}

/// How many cells the line would have as a row.
fn width_of(line: &str, separator: u8) -> usize {
    count_byte(line, separator) + 1
}

fn is_never_closed(record: &StringRecord) -> bool {
    record.as_slice().trim_end().ends_with(END_MARK)
}

/// Two stray quotes join rows without leaving any open. The joined row then has another width than
/// the table, and a cell that holds a whole row. In a table of two columns, any line with a comma
/// would pass for one.
fn holds_whole_row(record: &StringRecord, separator: u8, table_width: usize) -> bool {
    if table_width <= 2 || record.len() == table_width {
        return false;
    }
    let mut lines = record.iter().flat_map(str::lines);
    lines.any(|line| width_of(line, separator) >= table_width)
}

/// Whether a cell of several lines would be whole rows without its quotes, as when a stray quote is
/// closed by an inch mark further down its column. Prose can have that shape by chance.
fn could_be_rows(record: &StringRecord, separator: u8) -> bool {
    let row_width = record.len();
    let cell_could_be_rows = |(column, cell): (usize, &str)| {
        let lines = cell.split('\n').filter(|line| !line.trim().is_empty());
        let widths: Vec<_> = lines.map(|line| width_of(line, separator)).collect();
        let [first, between @ .., last] = &widths[..] else {
            return false;
        };
        let first_ends_this_row = column + first == row_width;
        let last_reaches_this_column = *last == column + 1;
        first_ends_this_row
            && last_reaches_this_column
            && between.iter().all(|width| *width == row_width)
    };
    row_width > 1 && record.iter().enumerate().any(cell_could_be_rows)
}

fn swallowed_rows(lines: u64) -> Problem {
    let message = t!(
        "a quote opens here and swallows the {lines} line(s) after it; close or double it",
        "此行有未配对的引号，吞并了其后的 {lines} 行；请补全或双写引号"
    );
    Problem::new(Code::UnreadableFile, message)
}

fn doubtful_quotes(lines: u64) -> Problem {
    let message = t!(
        "a quoted cell runs over the next {lines} line(s), which look like rows of their own; \
         it is kept as one cell, so check its quotes",
        "带引号的单元格包含其后的 {lines} 行，而这些行看似独立的记录；\
         已作为一个单元格保留，请检查引号"
    );
    Problem::new(Code::StrayQuote, message)
}

#[cfg(test)]
mod tests {
    use encoding_rs::UTF_8;
    use shiqu_domain::{Lang, limits};

    use super::*;
    use crate::testing::given;

    /// Each row as its number, then `fault`, `doubt` or its cells.
    fn rows_of(text: &str) -> Result<Vec<String>> {
        let dialect = Dialect {
            separator: b',',
            is_declared: text.starts_with("sep="),
        };
        let mut rows = Vec::new();
        each_row(&given(text).file, UTF_8, dialect, &mut |row| {
            rows.push(match (row.fault, row.doubt) {
                (Some(_), _) => format!("{} fault", row.number),
                (_, Some(_)) => format!("{} doubt", row.number),
                _ => format!("{} {}", row.number, row.cells.join("|")),
            });
            Ok(true)
        })?;
        Ok(rows)
    }

    #[test]
    fn rows_are_numbered_as_a_spreadsheet_shows_them() {
        let rows = rows_of("sep=,\na,\"b\nc\"\n\nd,e").unwrap();

        assert_eq!(rows, ["2 a|b\nc", "4 d|e"]);
    }

    #[test]
    fn a_space_before_a_quote_does_not_hide_it() {
        assert_eq!(rows_of("a, \"b, c\"").unwrap(), ["1 a|b, c"]);
    }

    #[test]
    fn a_quote_that_is_never_closed_is_a_fault_of_its_row() {
        assert_eq!(rows_of("a,b\n1,\"x\n2,y").unwrap(), ["1 a|b", "2 fault"]);
    }

    #[test]
    fn a_quote_that_the_next_quoted_cell_closes_is_a_fault_of_its_row_alone() {
        let rows = rows_of("a,b\n1,\"x\n2,\"y\"\n3,z").unwrap();

        assert_eq!(rows, ["1 a|b", "2 fault", "3 3|z"]);
    }

    #[test]
    fn a_row_of_another_width_with_a_whole_row_in_a_cell_is_a_fault() {
        let rows = rows_of("a,b,c\n1,\"x,p\n2,y,12\"").unwrap();

        assert_eq!(rows, ["1 a|b|c", "2 fault"]);
    }

    #[test]
    fn a_quote_that_an_inch_mark_closes_in_its_own_column_is_only_doubted() {
        let rows = rows_of("a,b,c\n1,\"x,p\n2,12\",q").unwrap();

        assert_eq!(rows, ["1 a|b|c", "2 doubt"]);
    }

    #[test]
    fn a_row_that_is_too_long_ends_the_reading_with_its_number() {
        let text = format!("a\n\"{}", "b".repeat(2 * limits::ROW_BYTES));

        let message = rows_of(&text).unwrap_err().message(Lang::Zh);

        assert!(message.contains("第 2 行：一行超过"), "{message}");
    }
}
