//! Creating an exhibition, and calling it off.

use crate::decision::Decision;
use crate::error::Result;
use crate::event::Change;
use crate::rules::exhibition::showings::{put_on_show, showings_in};
use crate::state::exhibition::Exhibition;
use crate::stored::exhibition::{Details, Venue};
use crate::time::{Day, Period};
use crate::{field, form, number, refuse};

form! {
    /// One that ended before today is history. Any other needs both its days.
    CreateExhibition "Create an exhibition", "建立展览" {
        need id: Text => "Exhibition id", "展览编号";
        need title: Text => "Title", "展览名称";
        may from: Date => "First day", "开始日期";
        may to: Date => "Last day", "结束日期";
        may venue: Text => "Venue", "展览地点";
        may curator: Text => "Curator", "策展者";
        may organiser: Text => "Organiser", "主办单位";
        may loan: Text => "The loan under which a borrower holds it", "借用方办展所依据的借展编号";
        may abroad: Flag => "It is held abroad", "在境外举办";
        may history: Flag => "It is over: dates may be vague or missing",
            "补录已结束的展览：日期可以不确切或缺失";
        may numbers: List => "Registration numbers", "总登记号";
    }
    /// The days that its objects were on show already stay in their history. An exhibition that was
    /// entered as history is taken for a mistake, and leaves none.
    CancelExhibition "Cancel an exhibition", "取消展览" {
        need id: Text => "Exhibition id", "展览编号";
    }
}

/// A vague end is past only if its whole year is.
fn is_past(end: Day, today: Day) -> bool {
    if end.is_exact() {
        end < today
    } else {
        end.year() < today.year()
    }
}

/// The period as it was typed, unless it ends on a known day before it starts.
fn checked_past_period(typed: Period) -> Result<Period> {
    if let Some(from) = typed.from
        && let Some(to) = typed.to
        && to.is_exact()
    {
        Period::exact(from, to)?;
    }
    Ok(typed)
}

impl CreateExhibition {
    pub(crate) fn decide(&self, decision: &mut Decision<'_>) -> Result<()> {
        let id = number::checked(&self.id)?;
        if decision.register.find_exhibition(id)?.is_some() {
            refuse!(
                AlreadyExists,
                "there is an exhibition “{id}” already",
                "已有展览“{id}”"
            );
        }
        let typed = Period::vague(&self.from, &self.to);
        let history = self.history || typed.to.is_some_and(|to| is_past(to, decision.today));
        let period = if history {
            checked_past_period(typed)?
        } else {
            Period::exact(Day::parse(&self.from, "from")?, Day::parse(&self.to, "to")?)?
        };
        let exhibition = Exhibition {
            id: id.into(),
            details: self.details(decision, period)?,
            history,
            cancelled: false,
        };
        decision.emit(Change::ExhibitionCreated {
            id: id.into(),
            details: exhibition.details.clone(),
            history,
        });
        let period = &exhibition.details.period;
        put_on_show(decision, &exhibition, &self.numbers, period)
    }

    fn details(&self, decision: &Decision<'_>, period: Period) -> Result<Details> {
        let venues = field::values(&self.venue).map(|name| Venue {
            name: name.into(),
            period: Period::default(),
        });
        let mut details = Details {
            title: self.title.trim().into(),
            curator: self.curator.trim().into(),
            organiser: self.organiser.trim().into(),
            period,
            venues: venues.collect(),
            loan: String::new(),
            abroad: self.abroad,
        };
        if !self.loan.trim().is_empty() {
            let loan = decision.register.loan(&self.loan)?;
            details.abroad |= loan.terms.is_abroad();
            details.loan = loan.id;
        }
        Ok(details)
    }
}

impl CancelExhibition {
    pub(crate) fn decide(&self, decision: &mut Decision<'_>) -> Result<()> {
        let Exhibition { id, cancelled, .. } = decision.register.exhibition(&self.id)?;
        if cancelled {
            return Ok(());
        }
        for object in decision.register.exhibited(&id)? {
            for recorded in showings_in(decision, &id, object)? {
                if recorded.showing.history {
                    recorded.take_back(decision);
                } else {
                    recorded.end_before(decision, decision.on);
                }
            }
        }
        decision.emit(Change::ExhibitionCancelled { id });
        Ok(())
    }
}
