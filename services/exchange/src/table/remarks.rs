//! The cells of a row that are no fields of its record.

use shiqu_domain::catalogue::Standing;
use shiqu_domain::{Result, fold, number};

use super::header::own_columns::STANDING;
use super::header::target::Target;
use super::row::Row;
use crate::sink::Remarks;
use crate::stamp::Stamp;

/// Fails on a cell that cannot be what its column holds.
pub(super) fn add_remarks(remarks: &mut Remarks, row: &Row, targets: &[Target]) -> Result<()> {
    let filled = targets
        .iter()
        .zip(&row.cells)
        .filter(|(_, cell)| !cell.is_empty());
    for (target, cell) in filled {
        match target {
            Target::Stamp => remarks.stamp = Some(Stamp::read(cell)?),
            Target::Set if fold::key(cell).is_empty() || cell == "无" => {}
            Target::Set => remarks.set = Some(number::checked(cell)?.to_owned()),
            Target::Standing => remarks.standing = Some(Standing::parse(cell, STANDING)?),
            _ => {}
        }
    }
    Ok(())
}
