//! An object's record, and its parts.

use shiqu_projections::queries::exhibitions::ShowingRow;
use shiqu_projections::queries::record::{
    BookingRow, GroupRow, MeasurementRow, ProvenanceRow, Record, RelationRow, Years,
};

use crate::wire::rows;

rows! {
    Record {
        id, number, former_numbers, profile, title, standing, version, grade, incomplete, missing,
        made, fields, location, whereabouts, last_move, on_loan, lost, owner, part_of, parts,
        condition, treatment, provenance, exhibitions, loans, relations, attachments, groups,
        measurements,
    }
    GroupRow { element, fields, unpaired }
    MeasurementRow { dimension, extent, value, unit, standard_value }
    Years { earliest_year, latest_year, circa, edtf }
    ProvenanceRow {
        position, line, gap_before, holder, from, to, transfer, certainty, source, text,
    }
    ShowingRow {
        position, line, id, title, from, to, dates, venue, curator, text, history, with_set,
    }
    BookingRow { id, status, borrower, from, to, returned, history, with_set }
    RelationRow { kind, number, title, derived }
}
