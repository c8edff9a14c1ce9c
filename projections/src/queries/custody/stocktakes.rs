//! Stocktakes (盘点) and their results.

use std::collections::BTreeMap;

use shiqu_domain::access::Operation;
use shiqu_domain::custody::stocktake::{Stage, Stocktake};
use shiqu_domain::{Day, Lookup, ObjectId, Result, form};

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

fn stray_rows(
    state: &State<'_>,
    strays: &[ObjectId],
    seen_at: &BTreeMap<ObjectId, String>,
) -> Result<Vec<StrayRow>> {
    let mut rows = Vec::new();
    for id in strays {
        let object = state.object(*id)?;
        rows.push(StrayRow {
            location: object.place_text().into(),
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
            misplaced: stray_rows(state, &tally.misplaced, &seen_at)?,
            missing: stray_rows(state, &tally.missing, &seen_at)?,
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
}
