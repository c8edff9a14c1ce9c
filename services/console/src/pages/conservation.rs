//! The worklist, treatments, and the condition report.

use serde_json::{Value, json};
use shiqu_domain::access::Operation;
use shiqu_domain::form::Request;
use shiqu_domain::{Result, dates};
use shiqu_projections::queries::conservation::{AssessmentRow, ListWork, TreatmentRow, WorkRow};
use shiqu_projections::queries::record::TimelineRow;
use shiqu_projections::view::View;

use super::{files, objects};
use crate::blocks::{self, Cell, Page, Table, rows, text};
use crate::chart;
use crate::forms::{self, Form, Input};
use crate::visit::{Visit, url};

const LISTED: u64 = 5_000;

/// The commands that can follow a treatment at this stage; without one, a treatment can be proposed.
pub fn next_steps(stage: &str) -> &'static [&'static str] {
    match stage {
        "proposed" => &["ApproveTreatment", "CancelTreatment"],
        "approved" => &["StartTreatment", "CancelTreatment"],
        "started" => &["CompleteTreatment", "CancelTreatment"],
        _ => &["ProposeTreatment"],
    }
}

pub fn work_table(visit: &Visit, list: &Value) -> Table {
    let (table, assess) = (visit.table(WorkRow::COLUMNS, list, ""), |row| {
        Cell::new(visit.say("Assess", "评估")).to(url(
            "/do/RecordCondition",
            &[("number", text(row, "number"))],
        ))
    });
    if visit.may(Operation::Conserve) {
        table.and("", rows(list).iter().map(assess))
    } else {
        table
    }
}

pub fn worklist(visit: &Visit) -> Result<Page> {
    let list = visit.browse("ListWork", forms::parameters(&ListWork::FORM, &visit.query))?;
    let inputs = ListWork::FORM
        .parameters
        .iter()
        .map(|parameter| Input::of(parameter, &visit.query, visit.lang))
        .collect();
    let step = |row: &Value| {
        (
            dates::read(text(row, "day")).exact_day(),
            row["urgent"].as_i64().unwrap_or(0),
            row["repair"].as_i64().unwrap_or(0),
        )
    };
    let (steps, title): (Vec<_>, _) = (
        rows(&visit.ask("ListBacklog", json!({}), LISTED)?)
            .iter()
            .map(step)
            .collect(),
        visit.say("The backlog over time", "积压数量的变化"),
    );
    let order = visit.say(
        "Urgent first; then by grade, the less complete, and the longer wait",
        "急需修复者在前；其次按级别、完残程度和等待时间排序",
    );
    Ok(Page {
        kicker: order.into(),
        ..Page::new(visit.say("Conservation worklist", "保护修复工作清单"))
    }
    .with(Form::filter("/worklist", inputs).button("", visit.say("Filter", "筛选")))
    .with(work_table(visit, &list))
    .with(visit.pager(&list))
    .section(
        title,
        (!steps.is_empty())
            .then(|| chart::backlog(title, &steps, visit.registrar().today(), visit.lang)),
    ))
}

pub fn treatments(visit: &Visit) -> Result<Page> {
    let list = visit.browse("ListTreatments", json!({}))?;
    let next = |row: &Value| {
        visit
            .commands(
                &next_steps(text(row, "stage"))[..1],
                &[("number", text(row, "number"))],
            )
            .pop()
            .map(|link| Cell::new(link.text).to(link.href).class("short"))
    };
    Ok(Page::new(visit.say("Open treatments", "进行中的修复"))
        .with(blocks::steps(visit.commands(&["ProposeTreatment"], &[])))
        .with(visit.table(TreatmentRow::COLUMNS, &list, "").and(
            "",
            rows(&list).iter().map(|row| next(row).unwrap_or_default()),
        ))
        .with(visit.pager(&list)))
}

pub fn report(visit: &Visit) -> Result<Page> {
    visit.need(Operation::ReadRegister)?;
    let (record, page) = objects::open(visit)?;
    let number = text(&record, "number");
    let list = |name| visit.ask(name, json!({ "number": number }), LISTED);
    let reports = visit.ask(
        "ListTimeline",
        json!({ "number": number, "kind": "report" }),
        LISTED,
    )?;
    Ok(
        objects::printable(visit, page, visit.say("Condition report", "现状报告"))?
            .with(blocks::pairs(
                visit.labelled(&AssessmentRow::COLUMNS[1..], &record["condition"]),
            ))
            .with(files::images(("number", number), &record, |kind| {
                kind == "condition"
            }))
            .section(
                visit.say("Assessments", "历次评估"),
                visit.table(&AssessmentRow::COLUMNS[1..7], &list("ListAssessments")?, ""),
            )
            .section(
                visit.say("Treatments", "修复记录"),
                visit
                    .table(&TreatmentRow::COLUMNS[2..], &list("ListTreatments")?, "")
                    .if_any(),
            )
            .section(
                visit.say("Damage and loss", "损坏与丢失"),
                visit
                    .table(&TimelineRow::COLUMNS[..4], &reports, "")
                    .if_any(),
            )
            .with(blocks::signatures([
                visit.say("Conservator", "修复师"),
                visit.say("Checked by", "审核人"),
                visit.say("Date", "日期"),
            ])),
    )
}
