//! Exhibition history, by object and by exhibition, and days on show.

mod exposure;

use shiqu_domain::access::Operation;
use shiqu_domain::entry::{Body, Kind};
use shiqu_domain::exhibition::{Details, Exhibition, Showing, Venue};
use shiqu_domain::time::day_text;
use shiqu_domain::{Day, Lookup, Object, ObjectId, Position, Result, form, number};

pub use self::exposure::{ExposureRow, ListExposure};
use super::{Context, Page, Query};
use crate::entries::EXHIBITS;
use crate::exhibitions::EXHIBITIONS;
use crate::public::{PublicEntry, PublicObject};
use crate::table::{first_id, last_id};
use crate::{State, view};

form! {
    /// A part was on show whenever its set was, so it has its set's showings too.
    ListShowings "Show an object's exhibition history", "查看藏品的展览史" {
        need number: Text => "Registration number", "总登记号";
    }
    ListExhibitions "List exhibitions", "列出展览" {
        may current: Flag =>
            "Only those that are running or planned", "仅列出正在举办或计划中的";
    }
    GetExhibition "Show an exhibition and its objects", "查看展览及其展品" {
        need id: Text => "Exhibition id", "展览编号";
    }
}

view! {
    /// One exhibition in an object's history.
    ShowingRow {
        /// The event that recorded it.
        position: u64;
        /// Its place in the object's list, from 1, by which `TERM[N]` names it.
        line: u64 => "Line", "条";
        /// Empty where there is only free text.
        id: String => "Exhibition", "展览编号";
        /// The exhibition's title, or the free text.
        title: String => "Title", "展览名称";
        from: Option<Day> => "From", "开始";
        to: Option<Day> => "To", "结束";
        /// The dates as typed, where from and to do not say it all.
        dates: String => "Dates as typed", "原始日期";
        venue: String => "Venue", "地点";
        curator: String => "Curator", "策展者";
        /// The free text that a record gave about it.
        text: String;
        /// It is a fact about the past, and books nothing.
        history: bool;
        /// In a part's record, the number of the set whose showing it is. It then has line 0.
        with_set: Option<String> => "With its set", "随套件";
    }
    /// An exhibition.
    ExhibitionRow {
        id: String => "Exhibition", "展览编号";
        title: String => "Title", "展览名称";
        from: Option<Day> => "From", "开始";
        to: Option<Day> => "To", "结束";
        dates: String => "Dates as typed", "原始日期";
        venues: Vec<String> => "Venues", "地点";
        curator: String => "Curator", "策展者";
        organiser: String => "Organiser", "主办单位";
        /// The loan under which a borrower holds it. Empty for a viewer.
        loan: String;
        /// It is held abroad (境外).
        abroad: bool;
        /// It is a fact about the past, and books nothing.
        history: bool;
        cancelled: bool => "Cancelled", "已取消";
        object_count: u64 => "Objects", "展品数";
        /// Its showings, by number and then by first day. Left out of lists.
        objects: Vec<ExhibitRow>;
    }
    /// One object's time in an exhibition.
    ExhibitRow {
        /// The event that recorded it.
        position: u64;
        number: String => "Number", "总登记号";
        title: String => "Title", "名称";
        from: Option<Day> => "From", "上展";
        to: Option<Day> => "To", "最后展出";
    }
}

impl ShowingRow {
    fn new(state: &State<'_>, position: Position, showing: Showing) -> Result<Self> {
        let details = match showing.id.as_str() {
            "" => Details::default(),
            id => state.known_exhibition(id)?.details,
        };
        let venue = details.venue_text();
        let title = if details.title.is_empty() {
            showing.text.clone()
        } else {
            details.title
        };
        Ok(Self {
            position,
            line: 0,
            id: showing.id,
            title,
            from: showing.period.from,
            to: showing.period.to,
            dates: showing.period.text,
            venue,
            curator: details.curator,
            text: showing.text,
            history: showing.history,
            with_set: None,
        })
    }
}

/// The showings by their first day, the undated first.
pub(super) fn showing_rows(
    state: &State<'_>,
    showings: Vec<PublicEntry<Showing>>,
) -> Result<Vec<ShowingRow>> {
    let mut rows = Vec::new();
    for showing in showings {
        rows.push(ShowingRow::new(state, showing.position, showing.body)?);
    }
    rows.sort_by_key(|row| row.from);
    for (line, row) in (1..).zip(&mut rows) {
        row.line = line;
    }
    Ok(rows)
}

impl ExhibitionRow {
    /// The row without its objects. What is not named first is for the privileged alone.
    ///
    /// A past exhibition comes from the records of its objects, so a viewer gets none that only
    /// restricted records name.
    fn new(context: &Context<'_>, exhibition: Exhibition) -> Result<Option<Self>> {
        let details = exhibition.details;
        let mut object_count = 0;
        let mut has_hidden_object = false;
        for id in context.state.exhibited(&exhibition.id)? {
            if context.privileged || is_public_exhibit(context.state, id)? {
                object_count += 1;
            } else {
                has_hidden_object = true;
            }
        }
        if exhibition.history && has_hidden_object && object_count == 0 {
            return Ok(None);
        }
        let mut row = Self {
            id: exhibition.id,
            title: details.title,
            from: details.period.from,
            to: details.period.to,
            dates: details.period.text,
            venues: details.venues.into_iter().map(venue_with_dates).collect(),
            curator: details.curator,
            organiser: details.organiser,
            abroad: details.abroad,
            history: exhibition.history,
            cancelled: exhibition.cancelled,
            object_count,
            ..Self::default()
        };
        if context.privileged {
            row.loan = details.loan;
        }
        Ok(Some(row))
    }
}

fn is_public_exhibit(state: &State<'_>, id: ObjectId) -> Result<bool> {
    PublicObject::from(state.object(id)?).has_public_showings(state)
}

fn venue_with_dates(venue: Venue) -> String {
    let Venue { name, period } = venue;
    if period.from.is_none() && period.to.is_none() {
        return name;
    }
    format!(
        "{name} ({} – {})",
        day_text(period.from),
        day_text(period.to)
    )
}

impl ExhibitRow {
    /// The row of the object's showing that the event at `position` made.
    fn find(context: &Context<'_>, id: ObjectId, position: Position) -> Result<Option<Self>> {
        let state = context.state;
        let mut object = state.object(id)?;
        if context.privileged {
            object.veil = None;
        } else if !is_public_exhibit(state, id)? {
            return Ok(None);
        }
        let caption = PublicObject::from(object).into_caption();
        let entry = state.entry(id, Kind::Showing, position)?;
        let Some(Body::Showing(showing)) = entry.map(|entry| entry.body) else {
            return Ok(None);
        };
        Ok(Some(Self {
            position,
            number: caption.number,
            title: caption.title,
            from: showing.period.from,
            to: showing.period.to,
        }))
    }
}

impl Query for ListShowings {
    const OPERATION: Operation = Operation::ReadCatalogue;
    type Answer = Page<ShowingRow>;

    fn answer(&self, context: &Context<'_>) -> Result<Self::Answer> {
        let state = context.state;
        let showings_of = |object: &Object| match context.privileged {
            true => state.showings_of(object),
            false => PublicObject::from(object).showings(state),
        };
        let object = state.numbered_for(&self.number, context.privileged)?;
        let mut showings = showings_of(&object)?;
        if let Some(set) = object.set {
            showings.extend(showings_of(&state.object(set)?)?);
        }
        context.list(showing_rows(state, showings)?)
    }

    fn object(&self) -> Option<&str> {
        Some(&self.number)
    }
}

fn is_running_or_planned(exhibition: &Exhibition, today: Day) -> bool {
    let has_days_left = exhibition.details.period.to >= Some(today);
    has_days_left && !exhibition.history && !exhibition.cancelled
}

impl Query for ListExhibitions {
    const OPERATION: Operation = Operation::ReadCatalogue;
    type Answer = Page<ExhibitionRow>;

    fn answer(&self, context: &Context<'_>) -> Result<Self::Answer> {
        context.scan(EXHIBITIONS.key(), |_, exhibition| {
            if self.current && !is_running_or_planned(&exhibition, context.today) {
                return Ok(None);
            }
            ExhibitionRow::new(context, exhibition)
        })
    }
}

impl Query for GetExhibition {
    const OPERATION: Operation = Operation::ReadCatalogue;
    type Answer = ExhibitionRow;

    fn answer(&self, context: &Context<'_>) -> Result<ExhibitionRow> {
        let state = context.state;
        let Some(mut row) = ExhibitionRow::new(context, state.exhibition(&self.id)?)? else {
            // This gives the usual refusal of an unknown id.
            return State::empty()
                .exhibition(&self.id)
                .map(|_| ExhibitionRow::default());
        };
        state.scan(EXHIBITS.key().name(&self.id), &[], |key, ()| {
            let position = first_id(key);
            row.objects
                .extend(ExhibitRow::find(context, last_id(key), position)?);
            Ok(true)
        })?;
        row.objects
            .sort_by_cached_key(|exhibit| (number::sort_key(&exhibit.number), exhibit.from));
        Ok(row)
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::testing::Scene;

    fn scene() -> Scene {
        let mut scene = Scene::with_objects("A10 A2");
        scene.given(
            "AccessionObject number=P part_of=A2 title=盖
             CreateExhibition id=NEXT title=新展 from=2025-02-01 to=2025-03-01 numbers=A10,A2
             CreateExhibition id=OVER title=旧展 from=2020-02-01 to=2020-03-01 numbers=P
             CreateExhibition id=OFF title=停办 from=2025-05-01 to=2025-06-01
             CancelExhibition id=OFF",
        );
        scene
    }

    #[test]
    fn a_part_has_its_sets_showings_among_its_own() {
        let ids = scene().list::<ListShowings, _, _>("number=P", |row| row.id);
        assert_eq!(ids, ["OVER", "NEXT"]);
    }

    #[test]
    fn neither_a_finished_nor_a_cancelled_exhibition_is_current() {
        let ids = scene().list::<ListExhibitions, _, _>("current=yes", |row| row.id);
        assert_eq!(ids, ["NEXT"]);
    }

    #[test]
    fn an_exhibitions_objects_are_in_natural_order() {
        let exhibits = scene().ask::<GetExhibition>("id=next").objects;
        let numbers: Vec<_> = exhibits.iter().map(|exhibit| &exhibit.number).collect();
        assert_eq!(numbers, ["A2", "A10"]);
    }
}
