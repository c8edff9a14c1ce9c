//! Search, an object's page, and its record sheet.

use serde_json::{Value, json};
use shiqu_domain::access::Operation;
use shiqu_domain::catalogue::summary;
use shiqu_domain::form::Request;
use shiqu_domain::profile::Shape;
use shiqu_domain::{Error, Field, Result, t};
use shiqu_projections::queries::catalogue::{FindingRow, ListObjects, ObjectRow};
use shiqu_projections::queries::conservation::{AssessmentRow, TreatmentRow};
use shiqu_projections::queries::exhibitions::ShowingRow;
use shiqu_projections::queries::record::{
    BookingRow, ProvenanceRow, Record, RelationRow, TimelineRow,
};
use shiqu_projections::search::Facet;
use shiqu_projections::view::View;

use super::files::{attachments, images};
use crate::blocks::{self, Block, Cell, Link, Page, rows, text};
use crate::forms::{self, Form, Input};
use crate::visit::{Visit, url};

const FACET_VALUES: u64 = 8;
const LONGEST_LIST: u64 = 500;
/// The filter that each facet sets, in the order of [`Facet::ALL`].
const FILTERS: [&str; 7] = [
    "grade",
    "priority",
    "work_type",
    "creator",
    "location",
    "made",
    "profile",
];

pub fn search(visit: &Visit) -> Result<Page> {
    let mut parameters = forms::parameters(&ListObjects::FORM, &visit.query);
    let found = visit.browse("ListObjects", parameters.clone())?;
    parameters["top"] = json!(FACET_VALUES);
    let (counts, mut facets) = (
        visit.ask("CountFacets", parameters, LONGEST_LIST)?,
        Vec::new(),
    );
    for (facet, filter) in Facet::ALL.iter().zip(FILTERS) {
        let link = |row: &Value| {
            let is_chosen = visit.query.get(filter) == text(row, "value");
            (
                row["count"].as_u64().unwrap_or(0),
                Link::new(
                    text(row, "label"),
                    visit.here(&[(filter, if is_chosen { "" } else { text(row, "value") })]),
                )
                .strong(is_chosen),
            )
        };
        let values: Vec<_> = rows(&counts)
            .iter()
            .filter(|row| row["facet"] == facet.code())
            .map(link)
            .collect();
        facets.extend(
            (!values.is_empty()).then(|| blocks::facet(facet.label().get(visit.lang), values)),
        );
    }
    let words = Input::new(
        "search",
        "text",
        visit.say("Words, in either script", "检索词（简繁通用）"),
        &visit.query,
    );
    let made = Input::new(
        "text",
        "made",
        visit.say("Made in", "创作时间"),
        &visit.query,
    )
    .hint(visit.say("1600..1650", "明，或 1600..1650"));
    let chosen = FILTERS
        .into_iter()
        .filter(|filter| *filter != "made" && !visit.query.get(filter).is_empty());
    let form = chosen.fold(
        Form::filter("/objects", vec![words, made]),
        |form, filter| form.hide(filter, visit.query.get(filter)),
    );
    let query: Vec<_> = ListObjects::FORM
        .parameters
        .iter()
        .map(|parameter| (parameter.name, visit.query.get(parameter.name)))
        .collect();
    let export = |en, zh, format| {
        visit.link(
            Operation::ReadCatalogue,
            en,
            zh,
            url(
                "/download/export",
                &[&query[..], &[("format", format)]].concat(),
            ),
        )
    };
    let links = [
        visit
            .link(
                Operation::Catalogue,
                "Accession an object",
                "入藏登记",
                "/accession",
            )
            .map(|link| link.strong(true)),
        export("Export as XLSX", "导出 XLSX", "xlsx"),
        export("Export as CSV", "导出 CSV", "csv"),
        export("Export as VRA Core 4", "导出 VRA Core 4", "vra4"),
        export("General register", "总登记账", "ledger"),
        query
            .iter()
            .any(|(_, value)| !value.is_empty())
            .then(|| Link::new(visit.say("Clear the search", "清除检索条件"), "/objects")),
    ];
    let total = &counts["rows"][0]["count"];
    let results = [
        Some(Block::of(&visit.table(ObjectRow::COLUMNS, &found, ""))),
        visit.pager(&found),
    ]
    .into_iter()
    .flatten()
    .collect();
    Ok(Page {
        kicker: t!("{total} found", "共 {total} 件").get(visit.lang).into(),
        ..Page::new(visit.say("Objects", "藏品"))
    }
    .with(form.button("", visit.say("Search", "检索")))
    .with(blocks::actions(links.into_iter().flatten().collect()))
    .with(blocks::columns("facets", [results, facets])))
}

/// The object that the address names, and a page under its title.
pub fn open(visit: &Visit) -> Result<(Value, Page)> {
    let record = visit.ask(
        "GetObject",
        json!({ "number": visit.query.get("number") }),
        0,
    )?;
    let title = Some(text(&record, "title"))
        .filter(|title| !title.is_empty())
        .unwrap_or(visit.say("Untitled", "未命名"));
    let page = Page {
        kicker: text(&record, "number").into(),
        ..Page::new(shiqu_domain::language::excerpt(title))
    };
    Ok((record, page))
}

/// The fields in the order of the standard. Only a web address becomes a link.
pub fn fields(visit: &Visit, record: &Value) -> Result<Vec<(String, Cell)>> {
    let (profile, fields) = (
        visit.registrar().profile(text(record, "profile"))?,
        serde_json::from_value::<Vec<Field>>(record["fields"].clone()).map_err(Error::storage)?,
    );
    let pair = |value: &summary::Value<'_>| {
        let (text, link) = (
            if profile.is_vra() {
                value.field.text.trim().to_owned()
            } else {
                value.field.deep_text()
            },
            value.field.attribute("href"),
        );
        let address = link.or(value
            .term
            .filter(|term| term.form == Shape::Link)
            .map(|_| text.as_str()));
        let href = address
            .filter(|address| address.starts_with("https://") || address.starts_with("http://"))
            .unwrap_or_default()
            .to_owned();
        let unit = value
            .field
            .attribute("unit")
            .filter(|_| !text.is_empty())
            .map(|unit| format!(" {unit}"))
            .unwrap_or_default();
        (
            profile.label_of(&value.name, visit.lang).to_owned(),
            Cell::new(text + &unit).to(href),
        )
    };
    Ok(summary::values(&profile, &fields)
        .iter()
        .map(pair)
        .collect())
}

fn commands(visit: &Visit, record: &Value) -> Vec<Link> {
    let number = text(record, "number");
    let (given, at) = ([("number", number), ("numbers", number)], |path| {
        url(path, &[("number", number)])
    });
    let mut names = vec!["RecordCondition"];
    names.extend(super::conservation::next_steps(text(
        &record["treatment"],
        "stage",
    )));
    names.extend(["MoveObjects", "RequestLoan", "AddProvenance"]);
    let mut links: Vec<_> = visit
        .link(Operation::Catalogue, "Edit", "修改记录", at("/edit"))
        .into_iter()
        .collect();
    if ["held", "borrowed"].contains(&text(record, "standing")) {
        links.extend(visit.commands(&names, &given));
    }
    links.extend(visit.link(
        Operation::Annotate,
        "Attach a file",
        "添加附件",
        at("/attach"),
    ));
    links
}

pub fn object(visit: &Visit) -> Result<Page> {
    let ((record, page), as_of) = (open(visit)?, visit.query.get("as_of"));
    let (number, is_staff) = (text(&record, "number"), visit.may(Operation::ReadRegister));
    let (about, at) = (json!({ "number": number }), |path| {
        url(path, &[("number", number), ("as_of", as_of)])
    });
    let mut left = Page::new("").section(
        visit.say("Record", "著录信息"),
        blocks::pairs(fields(visit, &record)?),
    );
    left = left
        .section(
            visit.say("Relations", "相关记录"),
            visit
                .table(RelationRow::COLUMNS, &record["relations"], "")
                .if_any(),
        )
        .section(
            visit.say("Exhibitions", "展览史"),
            visit
                .table(ShowingRow::COLUMNS, &record["exhibitions"], "/exhibition")
                .if_any()
                .filter(|_| !is_staff),
        )
        .section(
            visit.say("Loans", "借展"),
            visit
                .table(BookingRow::COLUMNS, &record["loans"], "/loan")
                .if_any(),
        )
        .section(
            visit.say("Files", "附件"),
            attachments(visit, ("number", number), &record).if_any(),
        );
    let mut state = visit.labelled(&Record::COLUMNS[1..], &record);
    let profile = visit.registrar().profile(text(&record, "profile"))?;
    state
        .iter_mut()
        .filter(|(_, cell)| cell.text == profile.name)
        .for_each(|(_, cell)| cell.text = profile.label(visit.lang).into());
    state.extend(visit.labelled(&AssessmentRow::COLUMNS[2..], &record["condition"]));
    state.extend(visit.labelled(&TreatmentRow::COLUMNS[2..4], &record["treatment"]));
    let mut right = Page::new("").section(visit.say("Now", "当前状况"), blocks::pairs(state));
    if is_staff {
        let entry = |row: &Value| {
            let date = Some(text(row, "date"))
                .filter(|date| !date.is_empty())
                .unwrap_or(visit.say("Undated", "日期不详"));
            (
                format!(
                    "{date} · {} · #{}",
                    TimelineRow::COLUMNS[1].text(row, visit.lang),
                    row["position"]
                ),
                text(row, "text").to_owned(),
            )
        };
        let entries: Vec<_> = rows(&visit.ask("ListTimeline", about.clone(), 5_000)?)
            .iter()
            .rev()
            .take(LONGEST_LIST as usize)
            .map(entry)
            .collect();
        right = right.section(
            visit.say("Timeline", "经历"),
            (!entries.is_empty()).then(|| blocks::timeline(entries)),
        );
        let has_chain = rows(&record["provenance"])
            .iter()
            .any(|link| link["holder"] != "");
        left = left
            .section(
                visit.say("Chain of holders", "流传链"),
                visit
                    .table(ProvenanceRow::COLUMNS, &record["provenance"], "")
                    .if_any()
                    .filter(|_| has_chain),
            )
            .section(
                visit.say("Cataloguing check", "著录检查"),
                visit
                    .table(
                        &FindingRow::COLUMNS[2..],
                        &visit.ask("CheckRecords", about, LONGEST_LIST)?,
                        "",
                    )
                    .if_any(),
            );
    }
    let mut more = vec![Link::new(
        visit.say("Record sheet", "藏品档案表"),
        at("/object/sheet"),
    )];
    more.extend(visit.link(
        Operation::ReadRegister,
        "Condition report",
        "现状报告",
        at("/object/condition"),
    ));
    more.extend(visit.link(
        Operation::ReadRegister,
        "History",
        "变更历史",
        at("/object/history"),
    ));
    more.extend(visit.link(
        Operation::Audit,
        "Download a receipt",
        "下载凭证",
        at("/download/receipt"),
    ));
    more.extend(visit.commands(
        &[
            "FileReport",
            "RecordAcquisition",
            "RenumberObject",
            "VoidEntry",
            "ProposeDeaccession",
        ],
        &[("number", number)],
    ));
    let when = Input::new(
        "text",
        "as_of",
        visit.say(
            "See it as of a date or a position",
            "查看某一日期或序号时的记录",
        ),
        &visit.query,
    )
    .hint(visit.say("YYYY-MM-DD", "年-月-日"));
    let past = (!as_of.is_empty()).then(|| {
        blocks::notice(
            "warned",
            [t!(
                "This is what the register said at {as_of}.",
                "以下是登记簿在 {as_of} 时的内容。"
            )
            .get(visit.lang)],
        )
    });
    Ok(page
        .with(past)
        .with(blocks::steps(commands(visit, &record)).filter(|_| as_of.is_empty()))
        .with(images(("number", number), &record, |kind| {
            kind != "condition"
        }))
        .with(blocks::columns("", [left.blocks, right.blocks]))
        .section(visit.say("More", "更多"), blocks::actions(more))
        .with(
            Form::filter("/object", vec![when])
                .hide("number", number)
                .button("", visit.say("Show", "查看")),
        ))
}

/// A page that is laid out for paper.
pub fn printable(visit: &Visit, page: Page, kind: &str) -> Result<Page> {
    let (status, help) = (
        visit.registrar().status(&visit.caller)?,
        visit.say(
            "To print this, press Ctrl+P, or use the browser's menu.",
            "按 Ctrl+P 或使用浏览器菜单即可打印。",
        ),
    );
    let when = Some(visit.query.get("as_of"))
        .filter(|as_of| !as_of.is_empty())
        .map_or(
            format!("{} · #{}", visit.registrar().today(), status.position),
            Into::into,
        );
    Ok(Page {
        class: "sheet",
        kicker: format!("{kind} · {} · {when}", page.kicker),
        ..page
    }
    .with(blocks::hint(help)))
}

pub fn sheet(visit: &Visit) -> Result<Page> {
    let (record, page) = open(visit)?;
    let pairs = [
        fields(visit, &record)?,
        visit.labelled(&Record::COLUMNS[3..], &record),
        visit.labelled(&AssessmentRow::COLUMNS[2..7], &record["condition"]),
    ]
    .concat();
    Ok(
        printable(visit, page, visit.say("Record sheet", "藏品档案表"))?
            .with(images(
                ("number", text(&record, "number")),
                &record,
                |kind| kind == "image",
            ))
            .with(blocks::pairs(pairs))
            .section(
                visit.say("Provenance", "流传经历"),
                visit
                    .table(ProvenanceRow::COLUMNS, &record["provenance"], "")
                    .if_any(),
            )
            .section(
                visit.say("Exhibitions", "展览史"),
                visit
                    .table(&ShowingRow::COLUMNS[1..], &record["exhibitions"], "")
                    .if_any(),
            )
            .section(
                visit.say("Loans", "借展"),
                visit
                    .table(BookingRow::COLUMNS, &record["loans"], "")
                    .if_any(),
            )
            .with(blocks::signatures([
                visit.say("Catalogued by", "著录人"),
                visit.say("Checked by", "审核人"),
                visit.say("Date", "日期"),
            ])),
    )
}
