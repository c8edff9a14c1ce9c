//! The first page: what is due, overdue and urgent for the user's role.

use serde_json::{Value, json};
use shiqu_domain::access::{Operation, Role};
use shiqu_domain::{Result, refuse};
use shiqu_projections::queries::audit::HistoryRow;
use shiqu_projections::queries::conservation::TreatmentRow;
use shiqu_projections::queries::custody::DeaccessionRow;
use shiqu_projections::queries::exhibitions::ExhibitionRow;
use shiqu_projections::queries::loans::LoanRow;
use shiqu_projections::view::View;

use super::conservation::work_table;
use crate::blocks::{self, Link, Page, rows};
use crate::forms::{Form, Input};
use crate::visit::Visit;

const SHOWN_ROWS: u64 = 8;
const COUNTED_LOANS: u64 = 1_000;

pub fn home(visit: &Visit) -> Result<Page> {
    let (status, role) = (visit.registrar().status(&visit.caller)?, visit.caller.role);
    let (few, loans) = (
        |name, parameters| visit.ask(name, parameters, SHOWN_ROWS),
        |parameters| visit.ask("ListLoans", parameters, COUNTED_LOANS),
    );
    let card = |count: u64, en, zh, href: &str, pressing: bool| {
        (
            count,
            Link::new(visit.say(en, zh), href).strong(pressing && count > 0),
        )
    };
    let mut cards = vec![card(
        status.objects,
        "Objects",
        "藏品总数",
        "/objects",
        false,
    )];
    let mut page = Page::new("");
    if visit.may(Operation::ReadRegister) {
        let (overdue, due) = (
            loans(json!({ "overdue": true }))?,
            loans(json!({ "due_soon": true }))?,
        );
        let count = |list: &Value| rows(list).len() as u64;
        cards.push(card(
            status.urgent,
            "Urgent",
            "急需修复",
            "/worklist?priority=urgent",
            true,
        ));
        cards.push(card(
            status.repair,
            "Need repair",
            "需要修复",
            "/worklist?priority=repair",
            false,
        ));
        if role == Role::Conservator {
            cards.push(card(
                status.never_assessed,
                "Never assessed",
                "从未评估",
                "/worklist?list=never-assessed",
                false,
            ));
            page = page
                .section(
                    visit.say("Treat first", "优先处理"),
                    work_table(visit, &few("ListWork", json!({}))?),
                )
                .section(
                    visit.say("Checks overdue", "逾期未检查"),
                    work_table(
                        visit,
                        &few("ListWork", json!({ "list": "checks-overdue" }))?,
                    )
                    .if_any(),
                )
                .section(
                    visit.say("Open treatments", "进行中的修复"),
                    visit
                        .table(
                            TreatmentRow::COLUMNS,
                            &few("ListTreatments", json!({}))?,
                            "",
                        )
                        .if_any(),
                );
        } else {
            cards.push(card(
                count(&overdue),
                "Loans overdue",
                "逾期借展",
                "/loans?overdue=on",
                true,
            ));
            cards.push(card(
                count(&due),
                "Loans due soon",
                "即将到期的借展",
                "/loans?due_soon=on",
                false,
            ));
            let pressing = Value::from([rows(&overdue), rows(&due)].concat());
            page = page.section(
                visit.say("Loans overdue or due soon", "逾期及即将到期的借展"),
                visit.table(LoanRow::COLUMNS, &pressing, "/loan"),
            );
        }
        if role != Role::Auditor {
            let promised =
                work_table(visit, &few("ListWork", json!({ "list": "promised" }))?).if_any();
            page = page.section(
                visit.say("Promised while unfit", "已安排借展但状况不宜"),
                promised,
            );
        }
    }
    if visit.may(Operation::Lend) {
        let waiting = loans(json!({ "active": true, "status": "requested" }))?;
        page = page
            .section(
                visit.say("Loans awaiting approval", "待审批的借展"),
                visit.table(LoanRow::COLUMNS, &waiting, "/loan").if_any(),
            )
            .section(
                visit.say("Deaccessions awaiting approval", "待批准的注销"),
                visit
                    .table(
                        DeaccessionRow::COLUMNS,
                        &few("ListDeaccessions", json!({}))?,
                        "",
                    )
                    .if_any(),
            );
    }
    if role == Role::Auditor {
        cards.push(card(status.position, "Events", "事件总数", "/audit", false));
        page = page.section(
            visit.say("Latest events", "最新事件"),
            visit.table(
                HistoryRow::COLUMNS,
                &few("ListHistory", json!({ "newest_first": true }))?,
                "",
            ),
        );
    } else if role != Role::Conservator {
        let showing = visit.table(
            ExhibitionRow::COLUMNS,
            &few("ListExhibitions", json!({ "current": true }))?,
            "/exhibition",
        );
        page = page.section(
            visit.say("Exhibitions, running and planned", "正在举办及计划中的展览"),
            showing.if_any(),
        );
    }
    let words = Input::new(
        "search",
        "text",
        visit.say(
            "Find an object by title, creator or number",
            "按名称、创作者或总登记号查找藏品",
        ),
        &visit.query,
    );
    let top = Page {
        kicker: visit.registrar().today().to_string(),
        ..Page::new(visit.say("Today", "今日概览"))
    };
    let mut top = top
        .with(blocks::cards(cards))
        .with(Form::filter("/objects", vec![words]).button("", visit.say("Search", "检索")));
    top.blocks.extend(page.blocks);
    Ok(top)
}

pub fn missing(_: &Visit) -> Result<Page> {
    refuse!(NotFound, "there is no such page", "没有这个页面")
}
