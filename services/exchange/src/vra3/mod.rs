//! VRA Core 3 in the notation of its examples: `題名.其他的 = …`, or `Title.Variant = …`.
//!
//! A record starts at a Record Type line, after `---`, or where its first category comes again
//! after an empty line. A line without a label continues the value before it, and so does any line
//! that is indented by two spaces.

pub(crate) mod notation;
pub(crate) mod parser;
pub(crate) mod reader;
pub(crate) mod writer;

pub use self::parser::{Parsed, Parser};
pub use self::reader::own_number;
pub use self::writer::write;
