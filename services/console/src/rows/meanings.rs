//! For each kind of row, which of its columns are more than text.

use shiqu_domain::condition::Priority;
use shiqu_domain::custody::stocktake;
use shiqu_domain::custody::whereabouts::Situation;
use shiqu_domain::loan::Status;
use shiqu_domain::slip::{Series, SlipStage};
use shiqu_domain::{Moment, Position, treatment};
use shiqu_projections::queries::audit::{HistoryRow, ImportRow};
use shiqu_projections::queries::conservation::{AssessmentRow, TreatmentRow, WorkRow};
use shiqu_projections::queries::custody::{
    DeaccessionRow, FormerPlaceRow, PlaceRow, StocktakeRow, StrayRow, UnseenRow,
};
use shiqu_projections::queries::describe::Difference;
use shiqu_projections::queries::exhibitions::{ExhibitRow, ExhibitionRow, ShowingRow};
use shiqu_projections::queries::loans::{LoanDetails, LoanItem, LoanRow};
use shiqu_projections::queries::objects::{FindingRow, MergeRow, ObjectRow};
use shiqu_projections::queries::record::{
    AttachmentRow, BookingRow, ProvenanceRow, Record, RelationRow, TimelineRow,
};
use shiqu_projections::queries::settings::{MuseumRow, ProfileRow, SettingRow, UserRow};
use shiqu_projections::queries::slips::{SlipItemRow, SlipRow};
use shiqu_projections::queries::valuations::ValuationRow;
use shiqu_projections::view::{ColumnOf, Row};
use shiqu_registrar::access_record::AccessRow;
use shiqu_registrar::audit::Verdict;
use shiqu_registrar::import::{Replacement, RowNote};

use crate::address::{self, Address};

/// What a value stands for. That of a column which reads as nothing is never looked at, so an
/// absent value may be given as empty or 0.
pub enum Meaning<'a> {
    /// An object, by its number.
    Object(&'a str),
    /// Any number of objects. If there is one, it is a link.
    Objects(&'a [String]),
    /// The row itself, which has this page.
    OwnId(Address),
    /// A loan that the row mentions, by its id.
    Loan(&'a str),
    /// A place in the store.
    Place(&'a str),
    /// An event of the log.
    Event(Position),
    /// A moment, to be shown in the collection's time zone.
    Time(Moment),
    /// A word of a closed list, by its code.
    Badge(&'static str),
    /// Something that is wrong whenever it is so.
    Alarm,
}

/// Columns of `R`, each with what it means in one row.
type Meanings<'a, R> = Vec<(ColumnOf<R>, Meaning<'a>)>;

/// A row that the console shows. An empty `impl` shows every column as text.
pub trait Shown: Row {
    /// The columns that a table shows in full, however long, since no other page has the rest.
    const NEVER_CUT: &[ColumnOf<Self>] = &[];

    /// The columns that are links, badges or times.
    fn meanings(&self) -> Meanings<'_, Self> {
        Vec::new()
    }
}

fn or_empty(text: &Option<String>) -> &str {
    text.as_deref().unwrap_or_default()
}

fn badge<W>(word: Option<W>, code: fn(W) -> &'static str) -> Meaning<'static> {
    Meaning::Badge(word.map_or("", code))
}

impl Shown for AttachmentRow {}
impl Shown for LoanDetails {}
impl Shown for ProfileRow {}
impl Shown for ProvenanceRow {}
impl Shown for MuseumRow {}
impl Shown for SettingRow {}
impl Shown for UserRow {}
impl Shown for Verdict {}

impl Shown for AssessmentRow {
    fn meanings(&self) -> Meanings<'_, Self> {
        vec![
            (Self::position, Meaning::Event(self.position)),
            (Self::priority, badge(self.priority, Priority::code)),
        ]
    }
}

impl Shown for BookingRow {
    fn meanings(&self) -> Meanings<'_, Self> {
        vec![
            (Self::id, Meaning::OwnId(address::Loan::link(&self.id))),
            (Self::status, badge(self.status, Status::code)),
        ]
    }
}

impl Shown for DeaccessionRow {
    fn meanings(&self) -> Meanings<'_, Self> {
        vec![(Self::number, Meaning::Object(&self.number))]
    }
}

impl Shown for Difference {
    const NEVER_CUT: &[ColumnOf<Self>] = &[Self::before, Self::after];

    fn meanings(&self) -> Meanings<'_, Self> {
        vec![(Self::number, Meaning::Object(&self.number))]
    }
}

impl Shown for ExhibitRow {
    fn meanings(&self) -> Meanings<'_, Self> {
        vec![(Self::number, Meaning::Object(&self.number))]
    }
}

impl Shown for ExhibitionRow {
    fn meanings(&self) -> Meanings<'_, Self> {
        let page = address::Exhibition::link(&self.id);
        vec![(Self::id, Meaning::OwnId(page))]
    }
}

impl Shown for FindingRow {
    const NEVER_CUT: &[ColumnOf<Self>] = &[Self::message];

    fn meanings(&self) -> Meanings<'_, Self> {
        vec![(Self::number, Meaning::Object(&self.number))]
    }
}

impl Shown for HistoryRow {
    fn meanings(&self) -> Meanings<'_, Self> {
        vec![
            (Self::position, Meaning::Event(self.position)),
            (Self::recorded_at, Meaning::Time(self.recorded_at)),
            (Self::numbers, Meaning::Objects(&self.numbers)),
            (Self::corrects, Meaning::Event(self.corrects.unwrap_or(0))),
        ]
    }
}

impl Shown for AccessRow {
    fn meanings(&self) -> Meanings<'_, Self> {
        vec![(Self::at, Meaning::Time(self.at))]
    }
}

impl Shown for ImportRow {
    fn meanings(&self) -> Meanings<'_, Self> {
        vec![(Self::recorded_at, Meaning::Time(self.recorded_at))]
    }
}

impl Shown for LoanItem {
    fn meanings(&self) -> Meanings<'_, Self> {
        vec![(Self::number, Meaning::Object(&self.number))]
    }
}

impl Shown for LoanRow {
    fn meanings(&self) -> Meanings<'_, Self> {
        vec![
            (Self::id, Meaning::OwnId(address::Loan::link(&self.id))),
            (Self::status, badge(self.status, Status::code)),
            (Self::overdue, Meaning::Alarm),
        ]
    }
}

impl Shown for ObjectRow {
    fn meanings(&self) -> Meanings<'_, Self> {
        vec![
            (Self::number, Meaning::Object(&self.number)),
            (Self::priority, badge(self.priority, Priority::code)),
            (Self::location, Meaning::Place(or_empty(&self.location))),
            (Self::whereabouts, badge(self.whereabouts, Situation::code)),
        ]
    }
}

impl Shown for PlaceRow {
    fn meanings(&self) -> Meanings<'_, Self> {
        vec![(Self::place, Meaning::Place(&self.place))]
    }
}

impl Shown for Record {
    fn meanings(&self) -> Meanings<'_, Self> {
        vec![
            (Self::number, Meaning::Object(&self.number)),
            (Self::location, Meaning::Place(or_empty(&self.location))),
            (Self::on_loan, Meaning::Loan(or_empty(&self.on_loan))),
            (Self::lost, Meaning::Alarm),
            (Self::part_of, Meaning::Object(or_empty(&self.part_of))),
        ]
    }
}

impl Shown for RelationRow {
    fn meanings(&self) -> Meanings<'_, Self> {
        vec![(Self::number, Meaning::Object(or_empty(&self.number)))]
    }
}

impl Shown for Replacement {
    const NEVER_CUT: &[ColumnOf<Self>] = &[Self::old, Self::new];

    fn meanings(&self) -> Meanings<'_, Self> {
        vec![
            (Self::number, Meaning::Object(&self.number)),
            (Self::set_at, Meaning::Time(self.set_at)),
        ]
    }
}

impl Shown for RowNote {
    const NEVER_CUT: &[ColumnOf<Self>] = &[Self::message];
}

impl Shown for ShowingRow {
    fn meanings(&self) -> Meanings<'_, Self> {
        let page = address::Exhibition::link(&self.id);
        vec![(Self::id, Meaning::OwnId(page))]
    }
}

impl Shown for StocktakeRow {
    fn meanings(&self) -> Meanings<'_, Self> {
        vec![
            (Self::id, Meaning::OwnId(address::Stocktake::link(&self.id))),
            (Self::place, Meaning::Place(&self.place)),
            (Self::stage, badge(self.stage, stocktake::Stage::code)),
        ]
    }
}

impl Shown for StrayRow {
    fn meanings(&self) -> Meanings<'_, Self> {
        vec![
            (Self::number, Meaning::Object(&self.number)),
            (Self::location, Meaning::Place(&self.location)),
        ]
    }
}

impl Shown for TimelineRow {
    fn meanings(&self) -> Meanings<'_, Self> {
        vec![(Self::position, Meaning::Event(self.position))]
    }
}

impl Shown for TreatmentRow {
    fn meanings(&self) -> Meanings<'_, Self> {
        vec![
            (Self::number, Meaning::Object(&self.number)),
            (Self::stage, badge(self.stage, treatment::Stage::code)),
        ]
    }
}

impl Shown for WorkRow {
    fn meanings(&self) -> Meanings<'_, Self> {
        let treatment = badge(self.treatment, treatment::Stage::code);
        vec![
            (Self::number, Meaning::Object(&self.number)),
            (Self::priority, badge(self.priority, Priority::code)),
            (Self::treatment, treatment),
        ]
    }
}

impl Shown for FormerPlaceRow {
    fn meanings(&self) -> Meanings<'_, Self> {
        vec![(Self::became, Meaning::Place(or_empty(&self.became)))]
    }
}

impl Shown for MergeRow {
    fn meanings(&self) -> Meanings<'_, Self> {
        vec![
            (Self::number, Meaning::Object(&self.number)),
            (Self::into, Meaning::Object(&self.into)),
        ]
    }
}

impl Shown for SlipItemRow {
    fn meanings(&self) -> Meanings<'_, Self> {
        vec![
            (Self::number, Meaning::Object(&self.number)),
            (Self::status, badge(self.status, SlipStage::code)),
        ]
    }
}

impl Shown for SlipRow {
    fn meanings(&self) -> Meanings<'_, Self> {
        let page = match self.series {
            Some(Series::Deposit) => address::Deposit::link(&self.id),
            _ => address::Use::link(&self.id),
        };
        vec![
            (Self::id, Meaning::OwnId(page)),
            (Self::status, badge(self.status, SlipStage::code)),
            (Self::overdue, Meaning::Alarm),
        ]
    }
}

impl Shown for UnseenRow {
    fn meanings(&self) -> Meanings<'_, Self> {
        vec![
            (Self::number, Meaning::Object(&self.number)),
            (Self::location, Meaning::Place(&self.location)),
            (Self::whereabouts, badge(self.whereabouts, Situation::code)),
        ]
    }
}

impl Shown for ValuationRow {
    fn meanings(&self) -> Meanings<'_, Self> {
        vec![
            (Self::position, Meaning::Event(self.position)),
            (Self::number, Meaning::Object(&self.number)),
        ]
    }
}
