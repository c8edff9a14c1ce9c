//! XLSX, XLSB, XLS and ODS.

mod cell_text;
pub(super) mod choice;
mod gathering;
mod layout;
mod ods_layout;
mod open;
mod survey;
pub(super) mod worksheet;
mod xls_formats;
