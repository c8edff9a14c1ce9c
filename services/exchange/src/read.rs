//! Reads any supported file into records. Nothing is dropped without a note that says so.

use shiqu_domain::{Result, profile};

pub use crate::input::{File, Options, Profiles};
pub use crate::sink::{Record, Remarks, Sink};
use crate::sniff::{Format, sniff};
pub use crate::stamp::Stamp;
use crate::{table, vra3, vra4};

/// Reads one file, whose format is told from its content, and gives `sink` what it finds.
///
/// A row that cannot be used is refused through `sink`, and the reading goes on. An error means
/// that the options are wrong, that `sink` failed, or that the file or the rest of it could not be
/// read. Records may have reached `sink` before it.
pub fn read(
    file: &File,
    options: &Options,
    profiles: Profiles<'_>,
    sink: &mut dyn Sink,
) -> Result<()> {
    let table_profile = profiles(options.profile.trim())?;
    match sniff(file, options, sink)? {
        Format::Table(format) => {
            table::reader::read(file, format, options, table_profile, profiles, sink)
        }
        Format::Vra4(encoding) => {
            vra4::reader::read(file, encoding, options, &profiles(profile::VRA4)?, sink)
        }
        Format::Vra3(encoding) => {
            vra3::reader::read(file, encoding, options, &profiles(profile::VRA3)?, sink)
        }
    }
}
