//! XLSX, XLSB, XLS and ODS.

mod cell_text;
pub(super) mod choice;
mod disowned;
mod formulas;
mod gathering;
mod layout;
mod ods_layout;
mod open;
mod shown;
mod survey;
pub(super) mod worksheet;
mod xls_formats;
mod xls_links;
mod xlsx_disowned;
mod zip_times;
