//! Loans, exhibitions, and the calendar that shows both.

use serde_json::{Value, json};
use shiqu_domain::access::Operation;
use shiqu_domain::form::Request;
use shiqu_domain::{Day, Result, dates};
use shiqu_projections::queries::conservation::AssessmentRow;
use shiqu_projections::queries::exhibitions::{ExhibitRow, ExhibitionRow, ListExhibitions};
use shiqu_projections::queries::loans::{ListLoans, LoanDetails, LoanItem, LoanRow};
use shiqu_projections::view::View;

use super::files::attachments;
use super::objects::printable;
use crate::blocks::{self, Block, Cell, Link, Page, rows, text};
use crate::chart::{self, Bar};
use crate::forms;
use crate::visit::{Visit, url};

const CALENDAR_MONTHS: i64 = 8;
const CALENDAR_ROWS: u64 = 2_000;

pub fn list(visit: &Visit) -> Result<Page> {
    let loans = visit.browse(
        "ListLoans",
        forms::parameters(&ListLoans::FORM, &visit.query),
    )?;
    let views = [
        ("", "All", "全部"),
        ("active", "Active", "进行中"),
        ("due_soon", "Due soon", "即将到期"),
        ("overdue", "Overdue", "已逾期"),
    ];
    let chosen = views
        .iter()
        .rfind(|(flag, ..)| flag.is_empty() || !visit.query.get(flag).is_empty());
    let view = |(flag, en, zh): &(&str, &'static str, &'static str)| {
        Link::new(
            visit.say(en, zh),
            url("/loans", &[(flag, if flag.is_empty() { "" } else { "on" })]),
        )
    };
    Ok(Page {
        kicker: chosen.map(|chosen| view(chosen).text).unwrap_or_default(),
        ..Page::new(visit.say("Loans", "借展"))
    }
    .with(blocks::steps(visit.commands(
        &["RequestLoan", "ReceiveLoan", "RecordPastLoan"],
        &[],
    )))
    .with(blocks::actions(views.iter().map(view).collect()))
    .with(visit.table(LoanRow::COLUMNS, &loans, "/loan"))
    .with(visit.pager(&loans)))
}

fn open(visit: &Visit) -> Result<(Value, Page, Block)> {
    let loan = visit.ask("GetLoan", json!({ "id": visit.query.get("id") }), 0)?;
    let page = Page {
        kicker: text(&loan, "id").into(),
        ..Page::new(text(&loan, "borrower"))
    };
    let terms = [
        visit.labelled(&LoanRow::COLUMNS[1..], &loan),
        visit.labelled(LoanDetails::COLUMNS, &loan["details"]),
    ]
    .concat();
    Ok((loan, page, blocks::pairs(terms)))
}

pub fn loan(visit: &Visit) -> Result<Page> {
    let (loan, page, terms) = open(visit)?;
    let (id, status) = (text(&loan, "id"), text(&loan, "status"));
    let steps: &[&str] = match status {
        "requested" => &["ApproveLoan", "DeclineLoan", "AmendLoan", "CancelLoan"],
        "approved" => &["DispatchLoan", "ExtendLoan", "AmendLoan", "CancelLoan"],
        "dispatched" | "received" => &["ReturnLoan", "ExtendLoan", "AmendLoan"],
        _ => &[],
    };
    let mut links = visit.commands(steps, &[("id", id)]);
    let has_step = !links.is_empty();
    links.push(Link::new(
        visit.say("Handover list", "点交清单"),
        url("/loan/handover", &[("id", id)]),
    ));
    links.extend(visit.link(
        Operation::Annotate,
        "Attach a file",
        "添加附件",
        url("/attach", &[("loan", id)]),
    ));
    links[0].strong = has_step;
    let mut objects = visit.table(LoanItem::COLUMNS, &loan["objects"], "");
    if steps.contains(&"ReturnLoan") && visit.may(Operation::Lend) {
        let back = |item: &Value| {
            Cell::new(visit.say("Return", "归还")).to(url(
                "/do/ReturnLoan",
                &[("id", id), ("numbers", text(item, "number"))],
            ))
        };
        objects = objects.and(
            "",
            rows(&loan["objects"]).iter().map(|item| {
                if item["returned"].is_null() {
                    back(item)
                } else {
                    Cell::default()
                }
            }),
        );
    }
    let left = Page::new("")
        .section(visit.say("Objects", "藏品"), objects)
        .section(
            visit.say("Files", "附件"),
            attachments(visit, ("loan", id), &loan).if_any(),
        );
    let right = Page::new("").section(visit.say("Terms", "借展条件"), terms);
    Ok(page
        .with(blocks::actions(links))
        .with(blocks::columns("", [left.blocks, right.blocks])))
}

pub fn handover(visit: &Visit) -> Result<Page> {
    let (loan, page, terms) = open(visit)?;
    let condition = |item: &Value| {
        let record = visit.ask("GetObject", json!({ "number": item["number"] }), 0)?;
        let parts = AssessmentRow::COLUMNS[2..7]
            .iter()
            .map(|column| column.text(&record["condition"], visit.lang))
            .filter(|part| !part.is_empty());
        Ok(Cell::new(parts.collect::<Vec<_>>().join(" · ")))
    };
    let conditions = rows(&loan["objects"])
        .iter()
        .map(condition)
        .collect::<Result<Vec<_>>>()?;
    let objects = visit
        .table(LoanItem::COLUMNS, &loan["objects"], "")
        .and(visit.say("Latest assessment", "最近一次评估"), conditions);
    Ok(
        printable(visit, page, visit.say("Handover list", "点交清单"))?
            .with(terms)
            .section(
                visit.say("Objects", "藏品"),
                objects.and(
                    visit.say("Checked", "点验"),
                    std::iter::repeat(Cell::new("□")),
                ),
            )
            .with(blocks::signatures([
                visit.say("Handed over by", "移交人"),
                visit.say("Received by", "接收人"),
                visit.say("Date", "日期"),
            ])),
    )
}

pub fn exhibitions(visit: &Visit) -> Result<Page> {
    let list = visit.browse(
        "ListExhibitions",
        forms::parameters(&ListExhibitions::FORM, &visit.query),
    )?;
    let mut links: Vec<_> = visit
        .commands(&["CreateExhibition"], &[])
        .into_iter()
        .map(|link| link.strong(true))
        .collect();
    links.extend([
        Link::new(visit.say("All", "全部"), "/exhibitions"),
        Link::new(
            visit.say("Running and planned", "正在举办及计划中"),
            "/exhibitions?current=on",
        ),
    ]);
    Ok(Page::new(visit.say("Exhibitions", "展览"))
        .with(blocks::actions(links))
        .with(visit.table(ExhibitionRow::COLUMNS, &list, "/exhibition"))
        .with(visit.pager(&list)))
}

pub fn exhibition(visit: &Visit) -> Result<Page> {
    let exhibition = visit.ask("GetExhibition", json!({ "id": visit.query.get("id") }), 0)?;
    let (id, steps) = (
        text(&exhibition, "id"),
        [
            "AddExhibits",
            "RotateExhibit",
            "WithdrawExhibits",
            "AddVenue",
            "AmendExhibition",
            "CancelExhibition",
        ],
    );
    Ok(Page {
        kicker: id.into(),
        ..Page::new(
            Some(text(&exhibition, "title"))
                .filter(|title| !title.is_empty())
                .unwrap_or(id),
        )
    }
    .with(
        blocks::steps(visit.commands(&steps, &[("id", id)]))
            .filter(|_| exhibition["cancelled"] == false),
    )
    .with(blocks::pairs(
        visit.labelled(&ExhibitionRow::COLUMNS[2..], &exhibition),
    ))
    .section(
        visit.say("Objects", "展品"),
        visit.table(ExhibitRow::COLUMNS, &exhibition["objects"], ""),
    ))
}

pub fn calendar(visit: &Visit) -> Result<Page> {
    let (today, shift) = (
        visit.registrar().today(),
        visit
            .query
            .get("months")
            .parse::<i64>()
            .unwrap_or(0)
            .clamp(-1_200, 1_200),
    );
    let month = |offset: i64| {
        let count = today.year() * 12 + i64::from(today.month()) - 3 + shift + offset;
        Day::new(count.div_euclid(12), count.rem_euclid(12) as u32 + 1, 1).unwrap_or(today)
    };
    let (months, mut bars): (Vec<_>, _) = ((0..=CALENDAR_MONTHS).map(month).collect(), Vec::new());
    let (loans, exhibitions) = (
        visit.ask("ListLoans", json!({ "active": true }), CALENDAR_ROWS)?,
        visit.ask("ListExhibitions", json!({ "current": true }), CALENDAR_ROWS)?,
    );
    for (row, home, name) in rows(&loans)
        .iter()
        .map(|row| (row, "/loan", "borrower"))
        .chain(
            rows(&exhibitions)
                .iter()
                .map(|row| (row, "/exhibition", "title")),
        )
    {
        let day = |key| dates::read(text(row, key)).exact_day();
        let Some((from, to)) = day("from").zip(day("to")) else {
            continue;
        };
        let (class, to) = if row["overdue"] == true {
            ("overdue", today)
        } else {
            (row["status"].as_str().unwrap_or("stable"), to)
        };
        let link = Link::new(
            format!(
                "{} · {}",
                text(row, "id"),
                shiqu_domain::language::excerpt(text(row, name))
            ),
            url(home, &[("id", text(row, "id"))]),
        );
        bars.extend(
            (from < month(CALENDAR_MONTHS) && to >= months[0]).then(|| Bar {
                link,
                class: class.into(),
                days: (from, to),
            }),
        );
    }
    bars.sort_by_key(|bar| bar.days);
    let (title, step) = (
        visit.say("Calendar of bookings", "借展与展览日程"),
        |en, zh, months: i64| {
            Link::new(
                visit.say(en, zh),
                url("/calendar", &[("months", &months.to_string())]),
            )
        },
    );
    let links = vec![
        step("Earlier", "往前", shift - 6),
        step("Today", "今天", 0),
        step("Later", "往后", shift + 6),
        Link::new(
            visit.say("Download as iCalendar", "下载 iCalendar 文件"),
            "/download/calendar",
        ),
    ];
    Ok(Page::new(title)
        .with(blocks::actions(links))
        .with(chart::calendar(title, &months, &bars, today, visit.lang)))
}
