//! Places, whereabouts, stocktakes and pending deaccessions.

use shiqu_domain::access::Operation;
use shiqu_domain::booking::{is_out, overlap};
use shiqu_domain::catalogue::Standing;
use shiqu_domain::custody::deaccession::Disposal;
use shiqu_domain::custody::moves::checked_place;
use shiqu_domain::custody::stocktake::{Stage, Stocktake};
use shiqu_domain::entry::{Body, Kind};
use shiqu_domain::{Day, Lookup, Result, form, refuse};

use super::objects::ObjectRow;
use super::{Context, Page, Query};
use crate::custody::{CONTENTS, LEAVING, PLACES, STOCKTAKES, path};
use crate::table::last_id;
use crate::view;

form! {
    ListPlaces "List places", "列出库位" {}
    ListContents "Show what is in a place", "查看库位中的藏品" {
        need place: Text => "Place", "库位";
    }
    LocateObject "Show where an object was on a day", "查看藏品某日所在的位置" {
        need number: Text => "Registration number", "总登记号";
        may on: Date => "The day (default today)", "日期（默认今天）";
    }
    ListStocktakes "List stocktakes", "列出盘点" {}
    GetStocktake "Show a stocktake's result", "查看盘点结果" {
        need id: Text => "Stocktake id", "盘点编号";
    }
    ListDeaccessions "List the deaccessions that await approval", "列出待批准的注销" {}
}

view! {
    /// A place. Those inside it follow it.
    PlaceRow {
        place: String => "Place", "库位";
    }
    /// Where an object was on a day.
    Whereabouts {
        number: String => "Number", "总登记号";
        on: Option<Day> => "Date", "日期";
        /// The place of its last move by then.
        location: Option<String> => "Location", "所在位置";
        since: Option<Day> => "Since", "移入日期";
        handler: String => "Moved by", "经手人";
        loan: Option<String> => "Out on loan", "随借展在外";
        exhibition: Option<String> => "On show in", "正在参展";
        /// It was reported lost by then, so the location is only its last known one.
        lost: bool => "Reported lost", "已报丢失";
        /// Set if it is no longer in the museum's care today.
        standing: Option<Standing> => "Standing today", "目前状态" in Standing::CHOICES;
    }
    /// A stocktake. Until it is closed, its result is provisional.
    StocktakeRow {
        id: String => "Stocktake", "盘点编号";
        place: String => "Place", "库位";
        stage: Option<Stage> => "Stage", "进度" in Stage::CHOICES;
        opened: Option<Day> => "Opened", "开始日期";
        taken_by: Vec<String> => "Taken by", "盘点人";
        signed_by: String => "Signed by", "签核人";
        /// Absent in a list while it is open.
        found: Option<u64> => "Found", "账实相符";
        /// Left out of lists, like the missing.
        misplaced: Vec<StrayRow>;
        missing: Vec<StrayRow>;
    }
    /// An object that a stocktake did not find where the register has it.
    StrayRow {
        number: String => "Number", "总登记号";
        title: String => "Title", "名称";
        location: String => "In the register", "账面位置";
        seen_at: String => "Seen at", "实际位置";
    }
    /// A deaccession that awaits approval.
    DeaccessionRow {
        number: String => "Number", "总登记号";
        title: String => "Title", "名称";
        disposal: Option<Disposal> => "How it leaves", "退出方式" in Disposal::CHOICES;
        grounds: String => "Grounds", "理由";
        proposed_by: String => "Proposed by", "提出人";
    }
}

impl Query for ListPlaces {
    const OPERATION: Operation = Operation::ReadRegister;
    type Answer = Page<PlaceRow>;

    fn answer(&self, context: &Context<'_>) -> Result<Self::Answer> {
        context.scan(PLACES.key(), |_, place| Ok([PlaceRow { place }]))
    }
}

impl Query for ListContents {
    const OPERATION: Operation = Operation::ReadRegister;
    type Answer = Page<ObjectRow>;

    fn answer(&self, context: &Context<'_>) -> Result<Self::Answer> {
        let place = checked_place(&self.place)?;
        if context.state.find_place(&place)?.is_none() {
            refuse!(
                NotFound,
                "there is no place “{place}”; see `shiqu place list`",
                "没有库位“{place}”，请查看 `shiqu place list`"
            );
        }
        context.scan(path(&CONTENTS, &place), |key, ()| {
            let object = context.state.object(last_id(key))?;
            Ok((!is_out(context.state, &object)?).then(|| ObjectRow::privileged(object)))
        })
    }
}

impl Query for LocateObject {
    const OPERATION: Operation = Operation::ReadRegister;
    type Answer = Whereabouts;

    fn answer(&self, context: &Context<'_>) -> Result<Whereabouts> {
        let (state, on) = (
            context.state,
            Day::parse_optional(&self.on, "on")?.unwrap_or(context.today),
        );
        let object = state.numbered(&self.number)?;
        let standing = (!object.is_in_care()).then_some(object.standing);
        let mut then = shiqu_domain::Object::new(object.id, "", "");
        state
            .entries(object.id, Kind::Report)?
            .iter()
            .filter(|entry| entry.on <= Some(on))
            .for_each(|entry| then.note(entry));
        let mut found = Whereabouts {
            number: object.number,
            on: Some(on),
            lost: then.is_lost(),
            standing,
            ..Whereabouts::default()
        };
        let moves = state
            .entries(object.id, Kind::Move)?
            .into_iter()
            .filter(|entry| entry.on <= Some(on));
        if let Some(entry) = moves.max_by_key(|entry| (entry.on, entry.position))
            && let Body::Move { place, handler } = entry.body
        {
            (found.location, found.since, found.handler) = (
                Some(place),
                entry.on,
                if handler.is_empty() {
                    entry.actor
                } else {
                    handler
                },
            );
        }
        let covers =
            |days: Option<(Day, Day)>| days.and_then(|days| overlap(days, (on, on))).is_some();
        for id in [object.id].into_iter().chain(object.set) {
            for entry in [
                state.entries(id, Kind::Booking)?,
                state.entries(id, Kind::Showing)?,
            ]
            .concat()
            {
                match entry.body {
                    Body::Booking(past)
                        if past.history
                            && past.status == shiqu_domain::loan::Status::Returned
                            && covers(past.period.days()) =>
                    {
                        found.loan = Some(past.loan)
                    }
                    Body::Booking(loan)
                        if loan.dispatched.is_some_and(|left| left <= on)
                            && covers(loan.days(context.today)) =>
                    {
                        found.loan = Some(loan.loan)
                    }
                    Body::Showing(showing) if covers(showing.days()) => {
                        found.exhibition = Some(showing.id)
                    }
                    _ => {}
                }
            }
        }
        Ok(found)
    }

    fn object(&self) -> Option<&str> {
        Some(&self.number)
    }
}

fn stocktake_row(stocktake: Stocktake) -> StocktakeRow {
    let Stocktake {
        id,
        place,
        stage,
        opened,
        taken_by,
        signed_by,
        tally,
    } = stocktake;
    StocktakeRow {
        id,
        place,
        stage: Some(stage),
        opened,
        taken_by,
        signed_by,
        found: tally.map(|tally| tally.found),
        ..StocktakeRow::default()
    }
}

impl Query for ListStocktakes {
    const OPERATION: Operation = Operation::ReadRegister;
    type Answer = Page<StocktakeRow>;

    fn answer(&self, context: &Context<'_>) -> Result<Self::Answer> {
        context.scan(STOCKTAKES.key(), |_, stocktake| {
            Ok([stocktake_row(stocktake)])
        })
    }
}

impl Query for GetStocktake {
    const OPERATION: Operation = Operation::ReadRegister;
    type Answer = StocktakeRow;

    fn answer(&self, context: &Context<'_>) -> Result<StocktakeRow> {
        let (state, stocktake) = (context.state, context.state.stocktake(&self.id)?);
        let seen = state
            .counted(&self.id)?
            .into_iter()
            .map(|(object, place, _)| (object, place));
        let (tally, seen) = (
            stocktake.result(state)?,
            std::collections::BTreeMap::from_iter(seen),
        );
        let stray = |id: &u64| {
            let object = state.object(*id)?;
            Ok(StrayRow {
                location: object.place_text().into(),
                seen_at: seen.get(id).cloned().unwrap_or_default(),
                number: object.number,
                title: object.title,
            })
        };
        let strays = |ids: &[u64]| ids.iter().map(stray).collect::<Result<Vec<_>>>();
        Ok(StocktakeRow {
            found: Some(tally.found),
            misplaced: strays(&tally.misplaced)?,
            missing: strays(&tally.missing)?,
            ..stocktake_row(stocktake)
        })
    }
}

impl Query for ListDeaccessions {
    const OPERATION: Operation = Operation::ReadRegister;
    type Answer = Page<DeaccessionRow>;

    fn answer(&self, context: &Context<'_>) -> Result<Self::Answer> {
        context.scan(LEAVING.key(), |key, ()| {
            let shiqu_domain::Object {
                number,
                title,
                deaccession,
                ..
            } = context.state.object(last_id(key))?;
            Ok(deaccession.map(|proposal| DeaccessionRow {
                number,
                title,
                disposal: Some(proposal.disposal),
                grounds: proposal.grounds,
                proposed_by: proposal.by,
            }))
        })
    }
}
