//! Exhibitions, and each object's showing in them.

use crate::days::Days;
use crate::decision::Decision;
use crate::error::{Error, Problem, Result};
use crate::event::Change;
use crate::rules::booking::{self, Claim};
use crate::state::entry::Body;
use crate::state::exhibition::Exhibition;
use crate::state::object::Object;
use crate::stored::entry::Kind;
use crate::stored::exhibition::{Details, Showing, Venue};
use crate::stored::identity::Position;
use crate::time::{Day, Period};
use crate::{form, number, problem, refuse};

form! {
    /// One that ended before today is history.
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
        may history: Flag => "It is over: dates may be vague or missing", "补录已结束的展览：日期可以不确切或缺失";
        may numbers: List => "Registration numbers", "总登记号";
    }
    AmendExhibition "Amend an exhibition", "修改展览" {
        need id: Text => "Exhibition id", "展览编号";
        may title: Text => "Title", "展览名称";
        may from: Date => "First day", "开始日期";
        may to: Date => "Last day", "结束日期";
        may curator: Text => "Curator", "策展者";
        may organiser: Text => "Organiser", "主办单位";
    }
    CancelExhibition "Cancel an exhibition", "取消展览" {
        need id: Text => "Exhibition id", "展览编号";
    }
    AddVenue "Add a venue", "添加展览地点" {
        need id: Text => "Exhibition id", "展览编号";
        need venue: Text => "Venue", "展览地点";
        may from: Date => "First day there", "在该地的开始日期";
        may to: Date => "Last day there", "在该地的结束日期";
    }
    AddExhibits "Add objects to an exhibition", "添加展品" {
        need id: Text => "Exhibition id", "展览编号";
        may from: Date => "First day on show", "上展日期";
        may to: Date => "Last day on show", "最后展出日期";
        need numbers: List => "Registration numbers", "总登记号";
    }
    WithdrawExhibits "Withdraw objects from an exhibition", "撤展" {
        need id: Text => "Exhibition id", "展览编号";
        may from: Date => "First day off show (default: the day it happened)", "撤展日期（默认为发生日期）";
        need numbers: List => "Registration numbers", "总登记号";
    }
    RotateExhibit "Put one object in the place of another", "轮换展品" {
        need id: Text => "Exhibition id", "展览编号";
        need out: Text => "Number of the object taken off", "撤下藏品的总登记号";
        need replacement: Text => "Number of the object put on", "换上藏品的总登记号";
        may from: Date => "Day of the change (default: the day it happened)", "换展日期（默认为发生日期）";
    }
}

fn open(decision: &Decision<'_>, id: &str) -> Result<Exhibition> {
    let exhibition = decision.register.exhibition(id)?;
    if exhibition.cancelled {
        refuse!(
            WrongState,
            "the exhibition {id} was cancelled",
            "展览 {id} 已取消"
        );
    }
    Ok(exhibition)
}

fn showings(
    decision: &Decision<'_>,
    object: &Object,
    id: &str,
) -> Result<Vec<(Position, Showing)>> {
    let of_exhibition = |entry: crate::state::entry::Entry| match entry.body {
        Body::Showing(showing) if showing.id == id => Some((entry.position, showing)),
        _ => None,
    };
    Ok(decision
        .register
        .entries(object.id, Kind::Showing)?
        .into_iter()
        .filter_map(of_exhibition)
        .collect())
}

/// Puts the objects on show, or names every one that cannot go. History gets warnings at most.
fn show(
    decision: &mut Decision<'_>,
    exhibition: &Exhibition,
    numbers: &[String],
    period: &Period,
) -> Result<()> {
    let history = exhibition.history;
    let (objects, mut problems) = if history {
        decision.all_known(numbers)
    } else {
        decision.all_held(numbers)
    };
    let claim = Claim::Exhibition {
        id: &exhibition.id,
        details: &exhibition.details,
    };
    if exhibition.details.abroad && !history {
        problems.extend(crate::rules::export_ban::export_bans(decision, &objects)?);
    }
    for object in objects {
        if showings(decision, &object, &exhibition.id)?
            .iter()
            .any(|(_, showing)| showing.period == *period)
        {
            continue;
        }
        match period.days() {
            Some(days) if history => decision
                .warnings
                .extend(booking::clashes(decision, &object, claim, days)?),
            Some(days) => {
                problems.extend(booking::fitness::obstacles(decision, &object, claim, days)?);
                problems.extend(booking::clash::due_back(decision, &object, days)?);
                decision
                    .warnings
                    .extend(booking::light::too_much_light(decision, &object, days)?);
            }
            None => {}
        }
        let showing = Showing {
            id: exhibition.id.clone(),
            period: period.clone(),
            text: String::new(),
            history,
        };
        decision.emit(Change::ObjectExhibited {
            object: object.id,
            showing,
        });
    }
    Error::unless_empty(problems)
}

/// The part of the exhibition's period that `from` and `to` pick.
fn part_of(exhibition: &Exhibition, from: Option<Day>, to: Option<Day>) -> Result<Period> {
    let whole = &exhibition.details.period;
    let (Some(first), Some(last)) = (from.or(whole.from), to.or(whole.to)) else {
        return Ok(Period {
            from,
            to,
            ..whole.clone()
        });
    };
    if from.is_none() && to.is_none() {
        return Ok(whole.clone());
    }
    if let Some((opens, closes)) = whole
        .days()
        .filter(|(opens, closes)| first < *opens || last > *closes || first > *closes)
    {
        refuse!(
            InvalidInput,
            "the exhibition runs from {opens} to {closes}; the dates must lie within that",
            "展期为 {opens} 至 {closes}，日期须在此范围内"
        );
    }
    Period::exact(first, last)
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
        let vague = Period::vague(&self.from, &self.to);
        let ended = vague.to.is_some_and(|to| {
            if to.is_exact() {
                to < decision.today
            } else {
                to.year() < decision.today.year()
            }
        });
        let history = self.history || ended;
        let period = match vague.from.zip(vague.to) {
            _ if !history => {
                Period::exact(Day::parse(&self.from, "from")?, Day::parse(&self.to, "to")?)?
            }
            Some((from, to)) if to.is_exact() => Period {
                text: vague.text,
                ..Period::exact(from, to)?
            },
            _ => vague,
        };
        let loan = (!self.loan.trim().is_empty())
            .then(|| decision.register.loan(&self.loan))
            .transpose()?;
        let venues = crate::field::values(&self.venue).map(|name| Venue {
            name: name.into(),
            period: Period::default(),
        });
        let details = Details {
            title: self.title.trim().into(),
            curator: self.curator.trim().into(),
            organiser: self.organiser.trim().into(),
            period: period.clone(),
            venues: venues.collect(),
            abroad: self.abroad || loan.as_ref().is_some_and(|loan| loan.terms.is_abroad()),
            loan: loan.map(|loan| loan.id).unwrap_or_default(),
        };
        decision.emit(Change::ExhibitionCreated {
            id: id.into(),
            details: details.clone(),
            history,
        });
        show(
            decision,
            &Exhibition {
                id: id.into(),
                details,
                history,
                cancelled: false,
            },
            &self.numbers,
            &period,
        )
    }
}

impl AmendExhibition {
    pub(crate) fn decide(&self, decision: &mut Decision<'_>) -> Result<()> {
        let Exhibition {
            id,
            details: old,
            history,
            ..
        } = open(decision, &self.id)?;
        let mut details = old.clone();
        for (text, part) in [
            (&self.title, &mut details.title),
            (&self.curator, &mut details.curator),
            (&self.organiser, &mut details.organiser),
        ] {
            if !text.trim().is_empty() {
                *part = text.trim().to_owned();
            }
        }
        let (from, to) = (
            Day::parse_optional(&self.from, "from")?,
            Day::parse_optional(&self.to, "to")?,
        );
        if from.is_some() || to.is_some() {
            let (from, to) = (from.or(old.period.from), to.or(old.period.to));
            details.period = from.zip(to).map_or(
                Ok(Period {
                    from,
                    to,
                    text: String::new(),
                }),
                |(from, to)| Period::exact(from, to),
            )?;
        }
        if details == old {
            return Ok(());
        }
        if let Some(to) =
            to.filter(|to| history && *to >= decision.today && Some(*to) != old.period.to)
        {
            refuse!(
                WrongState,
                "the exhibition {id} is history and books nothing, so it cannot run to {to}; create another for those days",
                "展览 {id} 是补录的历史记录，不占用档期，不能延至 {to}；请为这段时间另建展览"
            );
        }
        decision.emit(Change::ExhibitionAmended {
            id: id.clone(),
            details: details.clone(),
        });
        let (new, mut problems) = (&details.period, Vec::new());
        for object in decision.register.exhibited(&id)? {
            let object = decision.register.object(object)?;
            for (entry, showing) in showings(decision, &object, &id)? {
                // An end that was the exhibition's follows it; any other is only cut to fit.
                let from = if showing.period.from == old.period.from {
                    new.from
                } else {
                    showing.period.from.max(new.from)
                };
                let to = if showing.period.to == old.period.to {
                    new.to
                } else {
                    showing.period.to.min(new.to.or(showing.period.to))
                };
                let moved = Showing {
                    period: Period {
                        from,
                        to,
                        text: new.text.clone(),
                    },
                    ..showing.clone()
                };
                if let Some(days) = moved.days().filter(|_| !history && !showing.history) {
                    problems.extend(stretched(
                        decision,
                        &object,
                        &id,
                        &details,
                        showing.days(),
                        days,
                    )?);
                }
                if moved != showing {
                    decision.emit(Change::ObjectTakenOffShow {
                        object: object.id,
                        id: id.clone(),
                        entry,
                        last_day: None,
                    });
                    if from.zip(to).is_none_or(|(from, to)| from <= to) {
                        decision.emit(Change::ObjectExhibited {
                            object: object.id,
                            showing: moved,
                        });
                    }
                }
            }
        }
        Error::unless_empty(problems)
    }
}

/// What stands in the way of a showing that moves from `old` to `new`, or whose organiser changes.
fn stretched(
    decision: &Decision<'_>,
    object: &Object,
    id: &str,
    details: &Details,
    old: Option<Days>,
    new: Days,
) -> Result<Vec<Problem>> {
    let mut problems = booking::clashes(decision, object, Claim::Reschedule { id, details }, new)?;
    if old.is_none_or(|old| new.0 < old.0 || new.1 > old.1) {
        problems.extend(booking::unfit(object));
        problems.extend(booking::clash::due_back(decision, object, new)?);
    }
    Ok(problems)
}

impl CancelExhibition {
    pub(crate) fn decide(&self, decision: &mut Decision<'_>) -> Result<()> {
        let Exhibition {
            id,
            cancelled: false,
            ..
        } = decision.register.exhibition(&self.id)?
        else {
            return Ok(());
        };
        for object in decision.register.exhibited(&id)? {
            for (entry, showing) in showings(decision, &decision.register.object(object)?, &id)? {
                take_off(
                    decision,
                    object,
                    entry,
                    &showing,
                    if showing.history {
                        None
                    } else {
                        Some(decision.on)
                    },
                );
            }
        }
        decision.emit(Change::ExhibitionCancelled { id });
        Ok(())
    }
}

/// Ends a showing so that `off` is its first day off show; without `off` it never happened.
fn take_off(
    decision: &mut Decision<'_>,
    object: crate::stored::identity::ObjectId,
    entry: Position,
    showing: &Showing,
    off: Option<Day>,
) -> bool {
    let ends = off.is_none() || showing.period.to.is_none() || showing.period.to >= off;
    if ends {
        let last_day = off
            .filter(|off| showing.period.from < Some(*off))
            .map(|off| off.plus_days(-1));
        decision.emit(Change::ObjectTakenOffShow {
            object,
            id: showing.id.clone(),
            entry,
            last_day,
        });
    }
    ends
}

fn withdraw(
    decision: &mut Decision<'_>,
    id: &str,
    numbers: &[String],
    off: Day,
) -> Result<Option<Day>> {
    let ((objects, mut problems), mut until) = (decision.all_known(numbers), None);
    for object in objects {
        let mut ended = false;
        for (entry, showing) in showings(decision, &object, id)? {
            ended |= take_off(decision, object.id, entry, &showing, Some(off));
            until = until.max(showing.period.to);
        }
        if !ended {
            problems.push(problem!(
                object.number,
                WrongState,
                "it is not on show in {id} on or after {off}",
                "{off} 及之后未在展览 {id} 中展出"
            ));
        }
    }
    Error::unless_empty(problems).map(|()| until)
}

impl AddVenue {
    pub(crate) fn decide(&self, decision: &mut Decision<'_>) -> Result<()> {
        let mut exhibition = open(decision, &self.id)?;
        let (from, to) = (
            Day::parse_optional(&self.from, "from")?,
            Day::parse_optional(&self.to, "to")?,
        );
        let period = if from.or(to).is_some() {
            part_of(&exhibition, from, to)?
        } else {
            Period::default()
        };
        let venue = Venue {
            name: self.venue.trim().into(),
            period,
        };
        if !exhibition.details.venues.contains(&venue) {
            exhibition.details.venues.push(venue);
            decision.emit(Change::ExhibitionAmended {
                id: exhibition.id,
                details: exhibition.details,
            });
        }
        Ok(())
    }
}

impl AddExhibits {
    pub(crate) fn decide(&self, decision: &mut Decision<'_>) -> Result<()> {
        let exhibition = open(decision, &self.id)?;
        let period = part_of(
            &exhibition,
            Day::parse_optional(&self.from, "from")?,
            Day::parse_optional(&self.to, "to")?,
        )?;
        show(decision, &exhibition, &self.numbers, &period)
    }
}

impl WithdrawExhibits {
    pub(crate) fn decide(&self, decision: &mut Decision<'_>) -> Result<()> {
        let off = Day::parse_optional(&self.from, "from")?.unwrap_or(decision.on);
        withdraw(decision, &open(decision, &self.id)?.id, &self.numbers, off).map(drop)
    }
}

impl RotateExhibit {
    pub(crate) fn decide(&self, decision: &mut Decision<'_>) -> Result<()> {
        let exhibition = open(decision, &self.id)?;
        if decision.register.numbered(&self.out)?.id
            == decision.register.numbered(&self.replacement)?.id
        {
            refuse!(
                InvalidInput,
                "an object cannot take its own place",
                "撤下与换上的不能是同一件藏品"
            );
        }
        let day = Day::parse_optional(&self.from, "from")?.unwrap_or(decision.on);
        let until = withdraw(
            decision,
            &exhibition.id,
            std::slice::from_ref(&self.out),
            day,
        )?;
        let period = part_of(
            &exhibition,
            Some(day).max(exhibition.details.period.from),
            until,
        )?;
        show(
            decision,
            &exhibition,
            std::slice::from_ref(&self.replacement),
            &period,
        )
    }
}

/// Takes the object off show, from the decision's day, in the exhibitions that `ends` picks among those
/// that begin by `until`.
pub(crate) fn end_showings(
    decision: &mut Decision<'_>,
    object: crate::stored::identity::ObjectId,
    until: Option<Day>,
    ends: impl Fn(&Details) -> bool,
) -> Result<()> {
    for entry in decision.register.booked_since(object, decision.on)? {
        if let Body::Showing(showing @ Showing { history: false, .. }) = &entry.body
            && until.is_none_or(|until| showing.period.from <= Some(until))
            && ends(&decision.register.exhibition(&showing.id)?.details)
        {
            take_off(decision, object, entry.position, showing, Some(decision.on));
        }
    }
    Ok(())
}
