//! Changing an exhibition's details. Its showings follow its dates.

use crate::days::contains;
use crate::decision::Decision;
use crate::error::{Error, Problem, Result};
use crate::event::Change;
use crate::rules::booking::clash::{Claim, clashes, due_back};
use crate::rules::booking::fitness::unfit;
use crate::rules::exhibition::schedule::{part_of_period, uncancelled};
use crate::rules::exhibition::showings::{RecordedShowing, showings_in};
use crate::rules::overwrite::{overwrite, overwrite_period};
use crate::state::exhibition::Exhibition;
use crate::state::object::Object;
use crate::stored::exhibition::{Details, Showing, Venue};
use crate::time::{Day, Period};
use crate::{form, refuse};

form! {
    /// What is left blank stays. A showing that began or ended with the exhibition still does, and
    /// any other is cut to fit.
    AmendExhibition "Amend an exhibition", "修改展览" {
        need id: Text => "Exhibition id", "展览编号";
        may title: Text => "Title", "展览名称";
        may from: Date => "First day", "开始日期";
        may to: Date => "Last day", "结束日期";
        may curator: Text => "Curator", "策展者";
        may organiser: Text => "Organiser", "主办单位";
    }
    /// Without dates, the venue has the exhibition throughout.
    AddVenue "Add a venue", "添加展览地点" {
        need id: Text => "Exhibition id", "展览编号";
        need venue: Text => "Venue", "展览地点";
        may from: Date => "First day there", "在该地的开始日期";
        may to: Date => "Last day there", "在该地的结束日期";
    }
}

impl AmendExhibition {
    pub(crate) fn decide(&self, decision: &mut Decision<'_>) -> Result<()> {
        let old = uncancelled(decision, &self.id)?;
        let details = self.applied_to(old.details.clone())?;
        if details == old.details {
            return Ok(());
        }
        let amendment = Amendment { old, details };
        amendment.check_history_stays_past(decision.today)?;
        decision.emit(Change::ExhibitionAmended {
            id: amendment.old.id.clone(),
            details: amendment.details.clone(),
        });
        amendment.move_showings(decision)
    }

    fn applied_to(&self, mut details: Details) -> Result<Details> {
        overwrite(&mut details.title, &self.title);
        overwrite(&mut details.curator, &self.curator);
        overwrite(&mut details.organiser, &self.organiser);
        let from = Day::parse_optional(&self.from, "from")?;
        let to = Day::parse_optional(&self.to, "to")?;
        overwrite_period(&mut details.period, from, to)?;
        Ok(details)
    }
}

/// An exhibition, and the details that it is about to have.
struct Amendment {
    old: Exhibition,
    details: Details,
}

impl Amendment {
    fn check_history_stays_past(&self, today: Day) -> Result<()> {
        let id = &self.old.id;
        if self.old.history
            && self.details.period.to != self.old.details.period.to
            && let Some(to) = self.details.period.to
            && to >= today
        {
            refuse!(
                WrongState,
                "the exhibition {id} is history and books nothing, so it cannot run to {to}; \
                 create another for those days",
                "展览 {id} 是补录的历史记录，不占用档期，不能延至 {to}；请为这段时间另建展览"
            );
        }
        Ok(())
    }

    /// Checks every showing, even one that keeps its days: with a new organiser, the exhibition may
    /// no longer be the borrower's.
    fn move_showings(&self, decision: &mut Decision<'_>) -> Result<()> {
        let mut problems = Vec::new();
        for id in decision.register.exhibited(&self.old.id)? {
            let object = decision.register.object(id)?;
            for recorded in showings_in(decision, &self.old.id, id)? {
                let period = self.period_for(&recorded.showing.period);
                problems.extend(self.obstacles(decision, &object, &recorded.showing, &period)?);
                if period != recorded.showing.period {
                    replace_period(decision, recorded, period);
                }
            }
        }
        Error::unless_empty(problems)
    }

    /// An end that was the exhibition's follows it; any other is only cut to fit.
    fn period_for(&self, on_show: &Period) -> Period {
        let old = &self.old.details.period;
        let new = &self.details.period;
        let from = if on_show.from == old.from {
            new.from
        } else {
            on_show.from.max(new.from)
        };
        let to = if on_show.to == old.to {
            new.to
        } else if new.to.is_some() {
            on_show.to.min(new.to)
        } else {
            on_show.to
        };
        Period {
            from,
            to,
            text: new.text.clone(),
        }
    }

    /// What stops a showing from having this period. Fitness and a loan in count only if it gains a
    /// day, so that the showing of an unfit object can always be shortened.
    fn obstacles(
        &self,
        decision: &Decision<'_>,
        object: &Object,
        showing: &Showing,
        period: &Period,
    ) -> Result<Vec<Problem>> {
        if self.old.history || showing.history {
            return Ok(Vec::new());
        }
        let Some(days) = period.days() else {
            return Ok(Vec::new());
        };
        let claim = Claim::Reschedule {
            id: &self.old.id,
            details: &self.details,
        };
        let mut problems = clashes(decision, object, claim, days)?;
        let gains_a_day = showing.days().is_none_or(|old| !contains(old, days));
        if gains_a_day {
            problems.extend(unfit(object));
            problems.extend(due_back(decision, object, days)?);
        }
        Ok(problems)
    }
}

/// Takes the showing back, and records it anew unless no day is left of it.
fn replace_period(decision: &mut Decision<'_>, recorded: RecordedShowing, period: Period) {
    recorded.take_back(decision);
    if let (Some(from), Some(to)) = (period.from, period.to)
        && to < from
    {
        return;
    }
    decision.emit(Change::ObjectExhibited {
        object: recorded.object,
        showing: Showing {
            period,
            ..recorded.showing
        },
    });
}

impl AddVenue {
    pub(crate) fn decide(&self, decision: &mut Decision<'_>) -> Result<()> {
        let exhibition = uncancelled(decision, &self.id)?;
        let from = Day::parse_optional(&self.from, "from")?;
        let to = Day::parse_optional(&self.to, "to")?;
        let period = if from.is_some() || to.is_some() {
            part_of_period(&exhibition, from, to)?
        } else {
            Period::default()
        };
        let venue = Venue {
            name: self.venue.trim().into(),
            period,
        };
        let mut details = exhibition.details;
        if !details.venues.contains(&venue) {
            details.venues.push(venue);
            decision.emit(Change::ExhibitionAmended {
                id: exhibition.id,
                details,
            });
        }
        Ok(())
    }
}
