//! Stocktakes (盘点) and their results.

use std::collections::BTreeMap;

use shiqu_domain::access::Operation;
use shiqu_domain::custody::stocktake::{Stage, Stocktake};
use shiqu_domain::entry::{Body, Kind};
use shiqu_domain::{Day, Lookup, Object, ObjectId, Position, Result, form};

use crate::custody::STOCKTAKES;
use crate::queries::{Context, Page, Query};
use crate::{State, view};

form! {
    ListStocktakes "List stocktakes", "列出盘点" {}
    GetStocktake "Show a stocktake's result", "查看盘点结果" {
        need id: Text => "Stocktake id", "盘点编号";
    }
}

view! {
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
        /// What it saw elsewhere than the register has it. Left out of lists.
        misplaced: Vec<StrayRow>;
        /// What should be in the place, and was not seen. Left out of lists.
        missing: Vec<StrayRow>;
    }
    /// An object that a stocktake did not find where the register has it.
    StrayRow {
        number: String => "Number", "总登记号";
        title: String => "Title", "名称";
        /// As it was when the stocktake was closed.
        location: String => "In the register", "账面位置";
        seen_at: String => "Seen at", "实际位置";
    }
}

impl StocktakeRow {
    /// The row as a list has it.
    fn new(stocktake: Stocktake) -> Self {
        Self {
            id: stocktake.id,
            place: stocktake.place,
            stage: Some(stocktake.stage),
            opened: stocktake.opened,
            taken_by: stocktake.taken_by,
            signed_by: stocktake.signed_by,
            found: stocktake.tally.map(|tally| tally.found),
            ..Self::default()
        }
    }
}

/// The place that the register had for an object before the event at `position`.
fn place_before(state: &State<'_>, object: &Object, position: Position) -> Result<String> {
    if object
        .place
        .as_ref()
        .is_none_or(|place| place.position < position)
    {
        return Ok(object.place_text().into());
    }
    let moves = state.entries(object.id, Kind::Move)?.into_iter();
    let last = moves
        .filter(|entry| entry.position < position)
        .max_by_key(|entry| (entry.on, entry.position));
    Ok(match last.map(|entry| entry.body) {
        Some(Body::Move { place, .. } | Body::Relocation { place, .. }) => place,
        _ => String::new(),
    })
}

fn stray_rows(
    state: &State<'_>,
    stocktake: &Stocktake,
    strays: &[ObjectId],
    seen_at: &BTreeMap<ObjectId, String>,
) -> Result<Vec<StrayRow>> {
    let closed_at = stocktake.closed_at.unwrap_or(Position::MAX);
    let mut rows = Vec::new();
    for id in strays {
        let object = state.object(*id)?;
        rows.push(StrayRow {
            location: place_before(state, &object, closed_at)?,
            seen_at: seen_at.get(id).cloned().unwrap_or_default(),
            number: object.number,
            title: object.title,
        });
    }
    Ok(rows)
}

impl Query for ListStocktakes {
    const OPERATION: Operation = Operation::ReadRegister;
    type Answer = Page<StocktakeRow>;

    fn answer(&self, context: &Context<'_>) -> Result<Self::Answer> {
        context.scan(STOCKTAKES.key(), |_, stocktake| {
            Ok([StocktakeRow::new(stocktake)])
        })
    }
}

impl Query for GetStocktake {
    const OPERATION: Operation = Operation::ReadRegister;
    type Answer = StocktakeRow;

    fn answer(&self, context: &Context<'_>) -> Result<StocktakeRow> {
        let state = context.state;
        let stocktake = state.stocktake(&self.id)?;
        let tally = stocktake.result_on(state, context.today, context.today)?;
        let mut seen_at = BTreeMap::new();
        for (object, place, _) in state.counted(&self.id)? {
            seen_at.insert(object, place);
        }
        Ok(StocktakeRow {
            found: Some(tally.found),
            misplaced: stray_rows(state, &stocktake, &tally.misplaced, &seen_at)?,
            missing: stray_rows(state, &stocktake, &tally.missing, &seen_at)?,
            ..StocktakeRow::new(stocktake)
        })
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::testing::Scene;

    #[test]
    fn an_open_stocktake_shows_its_strays_but_has_no_result_in_a_list() {
        let mut scene = Scene::with_objects("A B C");
        scene.given(
            "MoveObjects numbers=A,B to=库房
             MoveObjects numbers=C to=展厅
             OpenStocktake id=S place=库房
             CountObjects id=S numbers=A,C",
        );
        let row = scene.ask::<GetStocktake>("id=S");
        assert_eq!(row.found, Some(1));
        assert_eq!(row.missing[0].number, "B");
        assert_eq!(row.misplaced[0].location, "展厅");
        assert_eq!(row.misplaced[0].seen_at, "库房");
        assert_eq!(scene.ask::<ListStocktakes>("").rows[0].found, None);
    }

    #[test]
    fn the_result_keeps_the_places_that_the_register_had_at_the_close() {
        let mut scene = Scene::with_objects("A B");
        scene.given(
            "MoveObjects numbers=A to=库房
             MoveObjects numbers=B to=别库
             OpenStocktake id=S place=库房
             CountObjects id=S numbers=B
             CloseStocktake id=S
             MoveObjects numbers=A,B to=展厅",
        );
        let result = scene.ask::<GetStocktake>("id=S");
        assert_eq!(result.missing[0].location, "库房");
        assert_eq!(result.misplaced[0].location, "别库");
    }
}
