//! The rows that are shown as tables.

use shiqu_projections::queries::audit::{HistoryRow, ImportRow};
use shiqu_projections::queries::conservation::{AssessmentRow, BacklogRow, TreatmentRow, WorkRow};
use shiqu_projections::queries::custody::{
    DeaccessionRow, FormerPlaceRow, PlaceRow, StocktakeRow, StrayRow, UnseenRow,
};
use shiqu_projections::queries::describe::Difference;
use shiqu_projections::queries::exhibitions::{ExhibitRow, ExhibitionRow, ExposureRow, ShowingRow};
use shiqu_projections::queries::loans::{LoanItem, LoanRow, Note};
use shiqu_projections::queries::objects::{FacetRow, FindingRow, MergeRow, ObjectRow};
use shiqu_projections::queries::record::{
    AttachmentRow, BookingRow, ProvenanceRow, RelationRow, TimelineRow,
};
use shiqu_projections::queries::settings::{ProfileRow, SettingRow, TermRow, UserRow};
use shiqu_projections::queries::slips::{SlipItemRow, SlipRow};
use shiqu_projections::queries::valuations::ValuationRow;
use shiqu_projections::view::{ColumnOf, Row};
use shiqu_registrar::access_record::AccessRow;
use shiqu_registrar::import::{ColumnRow, Replacement, RowNote};

/// A row that can be shown in a table.
pub trait Tabular: Row {
    /// The columns that are read to be acted on, and so are never cut short.
    const WHOLE: &[ColumnOf<Self>] = &[];
}

/// Each row, with its [`Tabular::WHOLE`] columns.
macro_rules! tabular {
    ($($row:ident { $($column:ident),* })+) => {$(
        impl Tabular for $row {
            const WHOLE: &[ColumnOf<Self>] = &[$(Self::$column),*];
        }
    )+};
}

tabular! {
    AccessRow { address, request }
    AssessmentRow {}
    AttachmentRow { name, sha256 }
    BacklogRow {}
    BookingRow { id }
    ColumnRow {}
    DeaccessionRow { number }
    Difference { number }
    ExhibitRow { number }
    ExhibitionRow { id }
    ExposureRow { number }
    FacetRow {}
    FindingRow { number, message }
    FormerPlaceRow { place, became }
    HistoryRow {}
    ImportRow {}
    LoanItem { number }
    LoanRow { id }
    MergeRow { number, into }
    Note { message }
    ObjectRow { number }
    PlaceRow { place }
    ProfileRow { name }
    ProvenanceRow {}
    RelationRow { number }
    Replacement { number, old, new }
    RowNote { message }
    SettingRow { name, meaning }
    ShowingRow { id }
    SlipItemRow { number }
    SlipRow { id }
    StocktakeRow { id, place }
    StrayRow { number }
    TermRow { name }
    TimelineRow {}
    TreatmentRow { number }
    UnseenRow { number }
    UserRow { name }
    ValuationRow { number, amount }
    WorkRow { number, why }
}
