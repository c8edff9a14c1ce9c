//! The cells of a row that are no fields of its record.

use shiqu_domain::catalogue::Standing;
use shiqu_domain::profile::NUMBER;
use shiqu_domain::{Result, fold, number};

use super::header::own_columns::STANDING;
use super::header::target::Target;
use super::row::Row;
use crate::sink::Remarks;
use crate::stamp::Stamp;

/// Fails on a cell that cannot be what its column holds.
pub(super) fn add_remarks(remarks: &mut Remarks, row: &Row, targets: &[Target]) -> Result<()> {
    for (column, (target, cell)) in targets.iter().zip(&row.cells).enumerate() {
        let unformatted = || {
            row.unformatted
                .iter()
                .find(|(own, _)| *own == column)
                .map(|(_, bare)| bare.clone())
        };
        match target {
            _ if cell.is_empty() => {}
            Target::Term(term) if term.name == NUMBER => {
                remarks.other_numbers.extend(unformatted())
            }
            Target::Term(term) if term.is_rival_number => {
                remarks
                    .other_numbers
                    .push(unformatted().unwrap_or_else(|| cell.clone()));
            }
            Target::Stamp => remarks.stamp = Some(Stamp::read(cell)?),
            Target::Set if fold::key(cell).is_empty() || cell == "无" => {}
            Target::Set => remarks.set = Some(number::checked(cell)?.to_owned()),
            Target::Standing => remarks.standing = Some(Standing::parse(cell, STANDING)?),
            _ => {}
        }
    }
    Ok(())
}
