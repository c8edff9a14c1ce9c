//! The store: places, stocktakes and deaccessions.

use serde_json::json;
use shiqu_domain::Result;
use shiqu_domain::access::Operation;
use shiqu_projections::queries::catalogue::ObjectRow;
use shiqu_projections::queries::custody::{DeaccessionRow, PlaceRow, StocktakeRow, StrayRow};
use shiqu_projections::view::View;

use crate::blocks::{self, Cell, Page, rows, text};
use crate::visit::{Visit, url};

const LISTED: u64 = 500;

pub fn overview(visit: &Visit) -> Result<Page> {
    let (places, leaving) = (
        visit.browse("ListPlaces", json!({}))?,
        visit.ask("ListDeaccessions", json!({}), LISTED)?,
    );
    let mut pending = visit.table(DeaccessionRow::COLUMNS, &leaving, "");
    for (name, en, zh) in [
        ("ApproveDeaccession", "Approve", "批准"),
        ("DeclineDeaccession", "Decline", "驳回"),
    ]
    .into_iter()
    .filter(|_| visit.may(Operation::ManageCustody))
    {
        pending = pending.and(
            "",
            rows(&leaving).iter().map(|row| {
                Cell::new(visit.say(en, zh)).to(url(
                    &format!("/do/{name}"),
                    &[("number", text(row, "number"))],
                ))
            }),
        );
    }
    Ok(Page::new(visit.say("Store", "库房"))
        .with(blocks::steps(
            visit.commands(&["MoveObjects", "OpenStocktake", "AddPlace"], &[]),
        ))
        .section(
            visit.say("Deaccessions awaiting approval", "待批准的注销"),
            pending.if_any(),
        )
        .section(
            visit.say("Stocktakes", "盘点"),
            visit
                .table(
                    StocktakeRow::COLUMNS,
                    &visit.ask("ListStocktakes", json!({}), LISTED)?,
                    "/stocktake",
                )
                .if_any(),
        )
        .section(
            visit.say("Places", "库位"),
            visit.table(PlaceRow::COLUMNS, &places, ""),
        )
        .with(visit.pager(&places)))
}

pub fn place(visit: &Visit) -> Result<Page> {
    let place = visit.query.get("place");
    let contents = visit.browse("ListContents", json!({ "place": place }))?;
    Ok(Page {
        kicker: visit
            .say(
                "What is here, and not out on loan",
                "此处在库的藏品（不含已借出的）",
            )
            .into(),
        ..Page::new(place)
    }
    .with(blocks::steps(visit.commands(
        &["MoveObjects", "OpenStocktake"],
        &[("to", place), ("place", place)],
    )))
    .with(visit.table(ObjectRow::COLUMNS, &contents, ""))
    .with(visit.pager(&contents)))
}

pub fn stocktake(visit: &Visit) -> Result<Page> {
    let stocktake = visit.ask("GetStocktake", json!({ "id": visit.query.get("id") }), 0)?;
    let (steps, missing): (&[&str], _) = match text(&stocktake, "stage") {
        "open" => (
            &["CountObjects", "CloseStocktake"],
            visit.say("Not seen yet", "尚未盘到"),
        ),
        "closed" => (&["SignStocktake"], visit.say("Missing", "未见")),
        _ => (&[], visit.say("Missing", "未见")),
    };
    Ok(Page {
        kicker: text(&stocktake, "id").into(),
        ..Page::new(visit.say("Stocktake", "盘点"))
    }
    .with(blocks::steps(
        visit.commands(steps, &[("id", text(&stocktake, "id"))]),
    ))
    .with(blocks::pairs(
        visit.labelled(&StocktakeRow::COLUMNS[1..], &stocktake),
    ))
    .section(
        visit.say("Misplaced", "错位"),
        visit
            .table(StrayRow::COLUMNS, &stocktake["misplaced"], "")
            .if_any(),
    )
    .section(
        missing,
        visit.table(StrayRow::COLUMNS, &stocktake["missing"], ""),
    ))
}
