//! VRA Core 4 XML, streamed a record at a time. A record is kept as its tree of elements, valid or
//! not.

mod assembler;
mod counted;
pub(crate) mod element;
mod parse;
pub(crate) mod reader;
pub mod xml;

pub use self::element::NAMESPACE;
pub use self::reader::own_number;
