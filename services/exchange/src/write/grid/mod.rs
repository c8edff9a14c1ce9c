//! Rows of text into a CSV file or a workbook. No cell is ever a formula.

pub(super) mod book;
pub(super) mod csv_file;
pub(super) mod interface;

pub use self::book::Book;
pub use self::csv_file::Csv;
pub use self::interface::Grid;
