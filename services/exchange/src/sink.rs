//! What a reading gives: records, refused rows and warnings.

use std::sync::Arc;

use shiqu_domain::catalogue::Standing;
use shiqu_domain::catalogue::import::Blanks;
use shiqu_domain::profile::Profile;
use shiqu_domain::{Field, Problem, Result};

use crate::stamp::Stamp;

/// The row of a warning that is about the file as a whole.
pub(crate) const WHOLE_FILE: u64 = 0;

/// One record as a file states it. No rule of the register has been applied to it.
pub struct Record {
    /// The row as a spreadsheet shows it, or the line on which the record starts.
    pub row: u64,
    /// The profile whose terms `fields` use.
    pub profile: Arc<Profile>,
    /// Under their stored terms, with the defaults and the rows of side tables added.
    pub fields: Vec<Field>,
    /// The row as it stood, for writing it out again if it is refused. Empty for a VRA record.
    pub cells: Vec<String>,
    /// What it says, or leaves unsaid, beside its fields.
    pub remarks: Remarks,
}

/// What a record says beside its fields. What it does not say is empty.
#[derive(Debug, Default)]
pub struct Remarks {
    /// Its defaults and, under [`Options::update`](crate::read::Options), its blank cells.
    pub blanks: Blanks,
    /// Why it has no registration number, if its table has no column for one.
    pub lack_of_number: Option<Problem>,
    /// Where it was exported from.
    pub stamp: Option<Stamp>,
    /// The number of the set of which it is a part.
    pub set: Option<String>,
    /// Whether its object belongs to the collection.
    pub standing: Option<Standing>,
    /// What a plainer reading would have taken for its registration number.
    pub other_numbers: Vec<String>,
}

/// Takes what the reading of one file finds, in order.
pub trait Sink {
    /// Each header of a table with the term chosen for it, before any of its rows. The term `-`
    /// marks a column that is left out. `is_main` is false for a side table.
    fn columns(&mut self, file: &str, columns: Vec<(String, String)>, is_main: bool);

    /// `progress` is the part of the file that has been read, from 0 to 1. An error stops the
    /// reading, and becomes its result.
    fn record(&mut self, record: Record, progress: f64) -> Result<()>;

    /// A row that gives no record. The reading goes on, unless this fails.
    fn refuse(&mut self, row: u64, cells: Vec<String>, problem: Problem) -> Result<()>;

    /// Something that was left out, or read in a way that its author may not have meant. Row 0 is
    /// the file as a whole.
    fn warn(&mut self, file: &str, row: u64, problem: Problem);
}
