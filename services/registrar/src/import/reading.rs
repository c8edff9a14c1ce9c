//! Makes of a record that a file gave a row that the writer can decide.

use shiqu_domain::Result;
use shiqu_domain::catalogue::import::{Kin, Row};
use shiqu_domain::event::{Digest, Origin};
use shiqu_exchange::read::Record;

use super::baseline::baseline;
use super::content::{content_of, former_content_of};
use crate::node::Node;
use crate::sha256;

/// An estimate of what an event takes beside its fields.
pub(super) const EVENT_OVERHEAD_BYTES: usize = 150;

/// A row on its way to the writer.
pub(super) struct ReadRow {
    pub row: Row,
    /// As they stood in the file, for telling the observer if it is refused.
    pub cells: Vec<String>,
    /// An estimate of what its events take.
    pub bytes: usize,
}

impl ReadRow {
    /// The row has no cells yet. It fails as [`Row::new`] and [`baseline`] do.
    pub fn of(record: Record, file: Digest<16>, node: &Node) -> Result<Self> {
        let Record {
            profile,
            fields,
            remarks,
            ..
        } = record;
        if let Some(problem) = remarks.lack_of_number {
            return Err(problem.into());
        }
        let content = content_of(&profile.name, &fields)?;
        let former_content = former_content_of(&profile.name, &fields)?;
        let origin = Origin {
            file,
            row: record.row,
            content: sha256(&content).into(),
            numbered: false,
        };
        let mut row = Row::with_blanks(profile, fields, origin, remarks.blanks)?;
        row.former_content = former_content;
        row.standing = remarks.standing;
        row.earlier.numbers = remarks.other_numbers;
        row.kin = match (&remarks.set, &row.typed.number) {
            (Some(set), _) => Kin::part_of(set),
            // An export of ours names each set, so its other relations make none.
            (None, Some(number)) if remarks.stamp.is_none() => {
                Kin::by_relations(&row.profile, number, &row.fields)
            }
            _ => Kin::default(),
        };
        if let Some(stamp) = &remarks.stamp
            && let Some(baseline) = node.read(|state| baseline(state, &node.events(), stamp))?
        {
            row.exported_from(baseline)?;
        }
        let events = 1 + row.typed.terms().len();
        Ok(Self {
            row,
            cells: Vec::new(),
            bytes: content.len() + events * EVENT_OVERHEAD_BYTES,
        })
    }
}
