//! Makes of a record that a file gave a row that the writer can decide.

use shiqu_domain::catalogue::Standing;
use shiqu_domain::catalogue::import::{Kin, Row};
use shiqu_domain::event::{Digest, Origin};
use shiqu_domain::profile::NUMBER;
use shiqu_domain::{Lookup, Result};
use shiqu_exchange::read::Record;
use shiqu_exchange::write::Item;
use shiqu_exchange::write::sheets::{drop_unedited, is_of_census};
use shiqu_projections::State;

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
    pub fn of(mut record: Record, file: Digest<16>, node: &Node) -> Result<Self> {
        if let Some(problem) = record.remarks.lack_of_number {
            return Err(problem.into());
        }
        let content = content_of(&record.profile.name, &record.fields)?;
        let former_content = former_content_of(&record.profile.name, &record.fields)?;
        if is_of_census(&record) {
            node.read(|state| keep_edited_cells(&mut record, state))?;
        }
        let Record {
            profile,
            fields,
            remarks,
            ..
        } = record;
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

/// Leaves of a census form's row what differs from the form of its stored object, if it has one.
fn keep_edited_cells(record: &mut Record, state: &State<'_>) -> Result<()> {
    let number = record.fields.iter().find(|field| field.term == NUMBER);
    let Some(id) = state.object_id(number.map_or("", |number| &number.text))? else {
        return Ok(());
    };
    let exported = state.exported(state.object(id)?, true)?;
    if exported.object.standing != Standing::Withdrawn {
        let stored = Item {
            object: exported.object,
            profile: exported.profile,
            fields: exported.fields,
        };
        drop_unedited(record, &stored);
    }
    Ok(())
}
