//! Exhibition history, by object and by exhibition, and days on show.

use shiqu_domain::access::Operation;
use shiqu_domain::entry::{Body, Entry, Kind};
use shiqu_domain::exhibition::{Details, Exhibition};
use shiqu_domain::time::{Period, day_text};
use shiqu_domain::{Day, Lookup, Object, Result, booking, form, number, policy};

use super::{Context, Page, Query};
use crate::entries::{BOOKED, EXHIBITS};
use crate::exhibitions::EXHIBITIONS;
use crate::{State, view};

form! {
    ListShowings "Show an object's exhibition history", "查看藏品的展览史" {
        need number: Text => "Registration number", "总登记号";
    }
    ListExhibitions "List exhibitions", "列出展览" {
        may current: Flag => "Only those that are running or planned", "仅列出正在举办或计划中的";
    }
    GetExhibition "Show an exhibition and its objects", "查看展览及其展品" {
        need id: Text => "Exhibition id", "展览编号";
    }
    ListExposure "Show days on show over a period", "查看一段时间内的展出天数" {
        may number: Text => "Registration number (default: every object)", "总登记号（默认全部藏品）";
        may from: Date => "First day (default: the policy's window before the last)", "开始日期（默认按规则的统计周期）";
        may to: Date => "Last day (default today)", "结束日期（默认今天）";
    }
}

view! {
    /// One exhibition in an object's history.
    ShowingRow {
        position: u64;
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
        text: String;
        /// It is a fact about the past, and books nothing.
        history: bool;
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
        loan: String;
        abroad: bool;
        history: bool;
        cancelled: bool => "Cancelled", "已取消";
        object_count: u64 => "Objects", "展品数";
        /// Left out of lists.
        objects: Vec<ExhibitRow>;
    }
    /// One object's time in an exhibition.
    ExhibitRow {
        position: u64;
        number: String => "Number", "总登记号";
        title: String => "Title", "名称";
        from: Option<Day> => "From", "上展";
        to: Option<Day> => "To", "最后展出";
    }
    /// An object's days on show within a period.
    ExposureRow {
        number: String => "Number", "总登记号";
        title: String => "Title", "名称";
        days: u64 => "Days on show", "展出天数";
        over_limit: bool => "Over the limit", "超过上限";
    }
}

pub(super) fn showing_rows(state: &State<'_>, entries: &[Entry]) -> Result<Vec<ShowingRow>> {
    let mut rows = Vec::new();
    for entry in entries {
        let Body::Showing(showing) = entry.body.clone() else {
            continue;
        };
        let details = if showing.id.is_empty() {
            Details::default()
        } else {
            state.exhibition(&showing.id)?.details
        };
        let Period {
            from,
            to,
            text: dates,
        } = showing.period;
        let (venue, title) = (
            details.venue_text(),
            if details.title.is_empty() {
                showing.text.clone()
            } else {
                details.title
            },
        );
        let (id, text, history) = (showing.id, showing.text, showing.history);
        rows.push(ShowingRow {
            position: entry.position,
            id,
            title,
            from,
            to,
            dates,
            venue,
            curator: details.curator,
            text,
            history,
        });
    }
    rows.sort_by_key(|row| row.from);
    Ok(rows)
}

fn exhibition_row(context: &Context<'_>, exhibition: Exhibition) -> Result<ExhibitionRow> {
    let Exhibition {
        id,
        details,
        history,
        cancelled,
    } = exhibition;
    let venue = |venue: shiqu_domain::exhibition::Venue| match venue.period.from.or(venue.period.to)
    {
        Some(_) => format!(
            "{} ({} – {})",
            venue.name,
            day_text(venue.period.from),
            day_text(venue.period.to)
        ),
        None => venue.name,
    };
    Ok(ExhibitionRow {
        object_count: context.state.exhibited(&id)?.len() as u64,
        id,
        title: details.title,
        from: details.period.from,
        to: details.period.to,
        dates: details.period.text,
        venues: details.venues.into_iter().map(venue).collect(),
        curator: details.curator,
        organiser: details.organiser,
        loan: if context.privileged {
            details.loan
        } else {
            String::new()
        },
        abroad: details.abroad,
        history,
        cancelled,
        objects: Vec::new(),
    })
}

impl Query for ListShowings {
    const OPERATION: Operation = Operation::ReadCatalogue;
    type Answer = Page<ShowingRow>;

    fn answer(&self, context: &Context<'_>) -> Result<Self::Answer> {
        let (state, object) = (context.state, context.state.numbered(&self.number)?);
        // A part was on show whenever its set was.
        let entries = [object.id]
            .into_iter()
            .chain(object.set)
            .map(|id| state.entries(id, Kind::Showing));
        context.list(showing_rows(
            state,
            &entries.collect::<Result<Vec<_>>>()?.concat(),
        )?)
    }

    fn object(&self) -> Option<&str> {
        Some(&self.number)
    }
}

impl Query for ListExhibitions {
    const OPERATION: Operation = Operation::ReadCatalogue;
    type Answer = Page<ExhibitionRow>;

    fn answer(&self, context: &Context<'_>) -> Result<Self::Answer> {
        context.scan(EXHIBITIONS.key(), |_, exhibition| {
            let current = !exhibition.history
                && !exhibition.cancelled
                && exhibition.details.period.to >= Some(context.today);
            (current || !self.current)
                .then(|| exhibition_row(context, exhibition))
                .transpose()
        })
    }
}

impl Query for GetExhibition {
    const OPERATION: Operation = Operation::ReadCatalogue;
    type Answer = ExhibitionRow;

    fn answer(&self, context: &Context<'_>) -> Result<ExhibitionRow> {
        let (state, mut row) = (
            context.state,
            exhibition_row(context, context.state.exhibition(&self.id)?)?,
        );
        state.scan(EXHIBITS.key().name(&self.id), &[], |key, ()| {
            let (position, object) = (
                crate::table::last_id(&key[..8]),
                state.object(crate::table::last_id(key))?,
            );
            if let Some(Entry {
                body: Body::Showing(showing),
                ..
            }) = state.entry(object.id, Kind::Showing, position)?
            {
                row.objects.push(ExhibitRow {
                    position,
                    number: object.number,
                    title: object.title,
                    from: showing.period.from,
                    to: showing.period.to,
                });
            }
            Ok(true)
        })?;
        row.objects
            .sort_by_cached_key(|exhibit| (number::sort_key(&exhibit.number), exhibit.from));
        Ok(row)
    }
}

impl Query for ListExposure {
    const OPERATION: Operation = Operation::ReadRegister;
    type Answer = Page<ExposureRow>;

    fn answer(&self, context: &Context<'_>) -> Result<Self::Answer> {
        let (state, policy) = (context.state, context.state.policy()?);
        let (most, window) = (
            policy.get(policy::DISPLAY_DAYS),
            policy.get(policy::DISPLAY_WINDOW_DAYS).max(1) as i32,
        );
        let to = Day::parse_optional(&self.to, "to")?.unwrap_or(context.today);
        let from = Day::parse_optional(&self.from, "from")?.unwrap_or(to.plus_days(1 - window));
        Period::exact(from, to)?;
        // The limit is for one window, so a longer period allows more in proportion.
        let allowed =
            i64::from(most) * i64::from((from.days_until(to) + 1).max(window)) / i64::from(window);
        let row = |object: Object| -> Result<ExposureRow> {
            let days = booking::days_on_show(
                &booking::with_its_set(state, &object, from)?,
                (from, to),
                context.today,
            );
            Ok(ExposureRow {
                number: object.number,
                title: object.title,
                days: days.into(),
                over_limit: most > 0 && i64::from(days) > allowed,
            })
        };
        if !self.number.trim().is_empty() {
            return context.list([row(state.numbered(&self.number)?)?]);
        }
        let mut last = 0;
        context.scan(BOOKED.key(), |key, kind| {
            let id = crate::table::last_id(&key[..8]);
            let is_new = kind == Kind::Showing
                && key[8..12] >= Day::sort_key(Some(from))[..]
                && std::mem::replace(&mut last, id) != id;
            Ok(is_new
                .then(|| row(state.object(id)?))
                .transpose()?
                .filter(|row| row.days > 0))
        })
    }
}
