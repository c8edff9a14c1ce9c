//! The auditor's pages: the log, before and after, and proof.

use std::io::Read;

use axum::extract::Request;
use axum::response::Response;
use serde_json::json;
use shiqu_domain::access::Operation;
use shiqu_domain::form::Request as _;
use shiqu_domain::{Change, Error, Result, refuse, t};
use shiqu_projections::queries::Scope;
use shiqu_projections::queries::audit::{HistoryRow, ListDifferences, ListHistory};
use shiqu_projections::queries::describe::Difference;
use shiqu_projections::view::View;
use shiqu_registrar::audit::receipt::{self, Prove};
use shiqu_registrar::audit::{Trust, Verdict};

use super::objects;
use crate::blocks::{self, Link, Page, rows, text};
use crate::forms::{self, Form, Input};
use crate::posted::Posted;
use crate::visit::{Pairs, Visit, url};

const LARGEST_CHECKPOINT_BYTES: u64 = 64 << 10;

fn events(visit: &Visit, page: Page) -> Result<Page> {
    let mut parameters = forms::parameters(&ListHistory::FORM, &visit.query);
    parameters["newest_first"] = json!(true);
    let list = visit.browse("ListHistory", parameters)?;
    Ok(page
        .with(visit.table(HistoryRow::COLUMNS, &list, ""))
        .with(visit.pager(&list)))
}

pub fn log(visit: &Visit) -> Result<Page> {
    visit.need(Operation::Audit)?;
    let (input, day) = (
        |kind, name, en, zh| Input::new(kind, name, visit.say(en, zh), &visit.query),
        visit.say("YYYY-MM-DD", "年-月-日"),
    );
    let kinds = [("", "")].into_iter().chain(
        Change::KINDS
            .iter()
            .map(|kind| (kind.code, kind.label.get(visit.lang))),
    );
    let inputs = vec![
        input("text", "number", "Object", "总登记号"),
        input("text", "actor", "User", "操作人"),
        input("select", "kind", "Type", "类型").options(kinds),
        input("text", "batch", "Import", "导入批次"),
        input("text", "from", "Recorded from", "记录时间自").hint(day),
        input("text", "to", "Recorded up to", "记录时间至").hint(day),
        input("checkbox", "back_dated", "Back-dated only", "仅补记条目"),
    ];
    let period = [
        ("from", visit.query.get("from")),
        ("to", visit.query.get("to")),
    ];
    let links = vec![
        Link::new(
            visit.say("Compare two moments", "比较两个时点"),
            "/audit/compare",
        ),
        Link::new(
            visit.say("Report for this period (XLSX)", "本期审计报告（XLSX）"),
            url("/download/report", &period),
        ),
    ];
    events(
        visit,
        Page::new(visit.say("Log of events", "事件日志"))
            .with(Form::filter("/audit", inputs).button("", visit.say("Filter", "筛选")))
            .with(blocks::actions(links)),
    )
}

pub fn object_history(visit: &Visit) -> Result<Page> {
    let (record, page) = objects::open(visit)?;
    events(
        visit,
        Page {
            kicker: format!(
                "{} · {}",
                visit.say("History", "变更历史"),
                text(&record, "number")
            ),
            ..page
        },
    )
}

pub fn event(visit: &Visit) -> Result<Page> {
    visit.need(Operation::Audit)?;
    let position = visit
        .query
        .get("position")
        .parse::<u64>()
        .unwrap_or(0)
        .to_string();
    let list = visit.ask(
        "ListHistory",
        json!({ "from": position, "to": position }),
        1,
    )?;
    let Some(event) = rows(&list).first() else {
        refuse!(NotFound, "there is no such event", "没有这个事件")
    };
    let mut links = vec![Link::new(
        visit.say("Download a receipt", "下载凭证"),
        url("/download/receipt", &[("position", &position)]),
    )];
    let first = event["numbers"][0].as_str();
    links.extend(first.map(|number| {
        Link::new(
            visit.say("The record after this event", "此事件之后的记录"),
            url("/object", &[("number", number), ("as_of", &position)]),
        )
    }));
    let data = serde_json::from_str::<serde_json::Value>(text(event, "dataJson"))
        .map_err(Error::storage)?;
    Ok(Page {
        kicker: t!("Event {position}", "事件 {position}")
            .get(visit.lang)
            .into(),
        ..Page::new(HistoryRow::COLUMNS[4].text(event, visit.lang))
    }
    .with(blocks::actions(links))
    .with(blocks::pairs(
        visit.labelled(&HistoryRow::COLUMNS[1..], event),
    ))
    .section(
        visit.say("Before and after", "变更前后"),
        visit
            .table(Difference::COLUMNS, &event["changes"], "")
            .if_any(),
    )
    .section(
        visit.say("As it is stored", "存储的内容"),
        blocks::code(&format!("{data:#}")),
    ))
}

pub fn compare(visit: &Visit) -> Result<Page> {
    visit.need(Operation::Audit)?;
    let inputs = ListDifferences::FORM
        .parameters
        .iter()
        .map(|parameter| Input::of(parameter, &visit.query, visit.lang))
        .collect();
    let page = Page::new(ListDifferences::FORM.title.get(visit.lang))
        .with(Form::filter("/audit/compare", inputs).button("", visit.say("Compare", "比较")));
    if visit.query.get("from").is_empty() {
        return Ok(page);
    }
    Ok(
        match visit.browse(
            "ListDifferences",
            forms::parameters(&ListDifferences::FORM, &visit.query),
        ) {
            Ok(list) => page
                .with(visit.table(Difference::COLUMNS, &list, ""))
                .with(visit.pager(&list)),
            Err(error) => page.refused(&error, visit.lang),
        },
    )
}

fn proof_page(visit: &Visit, verdict: Option<Verdict>) -> Result<Page> {
    let (signed, mut page) = (
        visit.registrar().checkpoint(&visit.caller)?,
        Page::new(visit.say("Proof", "校验与证明")),
    );
    if let Some(verdict) = verdict {
        let said = if verdict.ok {
            visit.say("Verified.", "校验通过。")
        } else {
            visit.say("Verification failed.", "校验未通过。")
        };
        let lines = [said.to_owned()]
            .into_iter()
            .chain(verdict.problems.clone())
            .chain(verdict.notes.clone());
        page = page
            .with(blocks::notice(
                if verdict.ok { "clear" } else { "refused" },
                lines,
            ))
            .with(blocks::pairs(
                visit.labelled(&Verdict::COLUMNS[..3], &json!(verdict)),
            ));
    }
    let file = |name, en, zh| Input::new("file", name, visit.say(en, zh), &Pairs::default());
    let inputs = vec![
        file(
            "since",
            "A checkpoint that you kept (optional)",
            "您先前保存的检查点（可选）",
        ),
        file(
            "key",
            "The verifier key that you kept (optional)",
            "您先前保存的验证公钥（可选）",
        ),
    ];
    let downloads = [
        ("checkpoint", "Download the checkpoint", "下载检查点"),
        ("key", "Download the verifier key", "下载验证公钥"),
        ("bundle", "Download the whole log", "下载完整审计包"),
    ];
    let offline = visit.say(
        "This page is the server's own word. To trust nobody, unpack the whole log on your own machine and run:",
        "本页的结论出自服务器本身。如需不依赖任何一方，请在您自己的电脑上解压审计包并运行：",
    );
    Ok(page
        .section(
            visit.say("Verify now", "立即校验"),
            Form::post(visit, "/audit/verify", inputs).button("", visit.say("Verify", "开始校验")),
        )
        .section(
            visit.say("Take today's checkpoint away", "保存今天的检查点"),
            blocks::hint(visit.say(
                "Keep it where the museum cannot change it. Later it proves that nothing before today was rewritten.",
                "请保存在馆方无法改动的地方。日后可凭它证明今天之前的历史未被改写。",
            )),
        )
        .with(blocks::code(&signed.checkpoint))
        .with(blocks::actions(
            downloads.iter().map(|(what, en, zh)| Link::new(visit.say(en, zh), format!("/download/{what}"))).collect(),
        ))
        .section(visit.say("Verify without the server", "脱离服务器校验"), blocks::hint(offline))
        .with(blocks::code("shiqu audit verify --bundle bundle --key verifier.key --since last-year.checkpoint")))
}

pub fn proof(visit: &Visit) -> Result<Page> {
    proof_page(visit, None)
}

fn verdict(visit: &Visit, posted: &Posted) -> Result<Verdict> {
    let read = |input: &str| {
        let upload = posted.files.iter().find(|upload| upload.input == input);
        upload
            .map(|upload| {
                std::io::read_to_string(upload.file.reopen()?.take(LARGEST_CHECKPOINT_BYTES))
            })
            .map(Result::unwrap_or_default)
    };
    let (trust, registrar, mut proof) = (
        Trust {
            key: read("key"),
            since: read("since"),
        },
        visit.registrar(),
        Vec::new(),
    );
    let request = Prove {
        since_size: trust.since.as_deref().map_or(0, receipt::size_of),
        ..Prove::default()
    };
    registrar
        .prove(&visit.caller, &request, &Scope::default())?
        .file
        .read_to_end(&mut proof)?;
    Ok(registrar
        .verify(&visit.caller)?
        .and(receipt::verify(&proof, &trust, visit.lang)))
}

pub async fn verify(visit: Visit, request: Request) -> Response {
    let verify = async {
        let posted = visit.posted(Operation::Audit, request).await?;
        Ok(visit
            .show(move |visit| proof_page(visit, Some(verdict(visit, &posted)?)))
            .await)
    };
    visit.answer(verify).await
}
