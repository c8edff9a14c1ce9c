//! The form of any command, made from its description, and what follows when it is sent.

use axum::extract::Request;
use axum::response::{IntoResponse, Redirect, Response};
use serde_json::json;
use shiqu_domain::access::Operation;
use shiqu_domain::attachment::AttachFile;
use shiqu_domain::command::Meta;
use shiqu_domain::form::{Form as Description, Request as _};
use shiqu_domain::{Command, Error, Result, error, number, t};
use shiqu_projections::queries::Scope;
use shiqu_projections::queries::loans::{CheckLoan, Note};
use shiqu_registrar::Receipt;

use crate::blocks::{self, Cell, Link, Page, Table, text};
use crate::forms::{self, Form, Input};
use crate::posted::Posted;
use crate::visit::{Pairs, Visit, status_of, url};

/// The commands that can take back an entry.
const CORRECTING: [&str; 8] = [
    "RecordCondition",
    "MoveObjects",
    "AddProvenance",
    "FileReport",
    "VoidEntry",
    "CountObjects",
    "ExtendLoan",
    "ReturnLoan",
];

fn described(visit: &Visit) -> Result<(&'static Description, Operation)> {
    let name = visit.path.trim_start_matches("/do/");
    let found = Command::ALL
        .iter()
        .find(|(form, _)| form.name == name)
        .map(|(form, operation)| (form, *operation));
    found.ok_or_else(|| error!(NotFound, "there is no such page", "没有这个页面"))
}

/// Each object that the form names, with what the rules say of it.
fn beside_objects(
    visit: &Visit,
    values: &Pairs,
    refusals: &[Note],
    warnings: &[Note],
) -> (Table, Vec<String>) {
    let numbers = forms::items(values.get("numbers"));
    let title_of = |typed: &str| {
        visit
            .ask("GetObject", json!({ "number": typed }), 0)
            .map_or((typed.to_owned(), String::new()), |record| {
                (
                    text(&record, "number").into(),
                    text(&record, "title").into(),
                )
            })
    };
    let mut named: Vec<_> = numbers.into_iter().map(title_of).collect();
    for note in refusals
        .iter()
        .chain(warnings)
        .filter(|note| !note.number.is_empty() && (values.get("number").is_empty()))
    {
        if named
            .iter()
            .all(|(known, _)| number::key(known) != number::key(&note.number))
        {
            named.push(title_of(&note.number));
        }
    }
    let row = |(known, title): &(String, String)| {
        let about = |notes: &[Note]| -> Vec<String> {
            let own = notes
                .iter()
                .filter(|note| number::key(&note.number) == number::key(known));
            own.map(|note| {
                note.message
                    .trim_start_matches(&note.number)
                    .trim_start_matches([':', '：', ' '])
                    .to_owned()
            })
            .collect()
        };
        let verdict = match (about(refusals), about(warnings)) {
            (refused, warned) if !refused.is_empty() => {
                Cell::new([refused, warned].concat().join("\n")).class("long refused")
            }
            (_, warned) if !warned.is_empty() => Cell::new(warned.join("\n")).class("long warned"),
            _ => Cell::new(visit.say("Nothing stops it", "无障碍")).class("long clear"),
        };
        vec![
            Cell::new(known).to(visit.object_url(known)),
            Cell::new(title),
            verdict,
        ]
    };
    let heads = vec![
        visit.say("Number", "总登记号"),
        visit.say("Title", "名称"),
        visit.say("What the rules say", "规则检查结果"),
    ];
    let general = refusals
        .iter()
        .chain(warnings)
        .filter(|note| note.number.is_empty() || named.is_empty())
        .map(|note| note.message.clone())
        .collect();
    (
        Table {
            heads,
            rows: named.iter().map(row).collect(),
            empty: "",
        },
        general,
    )
}

fn form_page(
    visit: &Visit,
    values: &Pairs,
    refusal: Option<&Error>,
    findings: Option<(Vec<Note>, Vec<Note>)>,
) -> Result<Page> {
    let (description, operation) = described(visit)?;
    visit.need(operation)?;
    let subject = visit
        .ask("GetObject", json!({ "number": values.get("number") }), 0)
        .map(|record| format!("{} {}", text(&record, "number"), text(&record, "title")));
    let mut page = Page {
        kicker: subject.unwrap_or_else(|_| values.get("id").into()),
        status: refusal.map(status_of).unwrap_or_default(),
        ..Page::new(description.title.get(visit.lang))
    };
    if let Some((refusals, warnings)) =
        findings.or(refusal.map(|error| (Note::all(error.problems(), visit.lang), Vec::new())))
    {
        let (objects, mut lines) = beside_objects(visit, values, &refusals, &warnings);
        let verdict = match (
            refusals.is_empty(),
            refusal.is_some_and(|error| error.code() == shiqu_domain::Code::OutcomeUnknown),
        ) {
            (true, _) => visit.say("It can be requested.", "可以申请。"),
            (_, true) => visit.say(
                "Send the form again as it is; it will be recorded only once.",
                "请原样再次提交，不会重复记录。",
            ),
            _ => visit.say("Nothing was recorded.", "未作任何记录。"),
        };
        lines.insert(0, verdict.into());
        page = page
            .with(blocks::notice(
                if refusals.is_empty() {
                    "clear"
                } else {
                    "refused"
                },
                lines,
            ))
            .with(objects.if_any().filter(|_| {
                refusals
                    .iter()
                    .chain(&warnings)
                    .any(|note| !note.number.is_empty())
                    || refusals.is_empty()
            }));
    }
    let mut inputs: Vec<_> = description
        .parameters
        .iter()
        .map(|parameter| Input::of(parameter, values, visit.lang))
        .collect();
    inputs.extend((description.name == "RecordCondition").then(|| {
        Input::new(
            "file",
            "photographs",
            visit.say("Photographs", "现状照片"),
            values,
        )
    }));
    let form = Form::post(visit, visit.here(&[]), inputs).group(forms::meta_inputs(
        visit,
        values,
        CORRECTING.contains(&description.name),
    ));
    let form = form
        .again(values, refusal)
        .button("", visit.say("Record it", "提交"));
    Ok(page
        .with(blocks::hint(
            visit.say("Starred fields are required.", "带 * 的为必填项。"),
        ))
        .with(if description.name == "RequestLoan" {
            form.button("check", visit.say("Only check", "仅预检"))
        } else {
            form
        }))
}

pub fn form(visit: &Visit) -> Result<Page> {
    form_page(visit, &visit.query, None, None)
}

/// Goes on to the page of what was changed, by way of the warnings or the new token if there are any.
pub async fn done(visit: &Visit, receipt: Receipt, path: &str, query: &[(&str, &str)]) -> Response {
    let position = if receipt.unchanged {
        String::new()
    } else {
        receipt.position.to_string()
    };
    if receipt.warnings.is_empty() && receipt.token.is_none() {
        return Redirect::to(&url(path, &[query, &[("done", &position)]].concat())).into_response();
    }
    let warnings = (!receipt.warnings.is_empty()).then(|| {
        blocks::notice(
            "warned",
            receipt.warnings.iter().map(|note| note.message.as_str()),
        )
    });
    let page = Page {
        kicker: t!("Event {position}", "事件 {position}")
            .get(visit.lang)
            .into(),
        ..Page::new(visit.say("Recorded", "已记录"))
    }
    .with(warnings)
    .section(
        visit.say("The token, shown this once", "令牌（仅显示这一次）"),
        receipt.token.as_deref().map(blocks::code),
    )
    .with(blocks::steps(vec![Link::new(
        visit.say("Continue", "继续"),
        url(path, query),
    )]));
    visit.show(|_| Ok(page)).await
}

/// The page to show after a command.
fn subject<'a>(
    description: &Description,
    operation: Operation,
    values: &'a Pairs,
) -> (&'static str, (&'static str, &'a str)) {
    let id = ("id", values.get("id"));
    match (
        operation,
        description.name,
        forms::items(values.get("numbers")).as_slice(),
    ) {
        (Operation::Lend, ..) => ("/loan", id),
        (Operation::Exhibit, ..) => ("/exhibition", id),
        (Operation::Administer, "SetPolicy" | "AddProfile", _) => ("/policy", id),
        (Operation::Administer, ..) => ("/users", id),
        _ if !id.1.is_empty() => ("/stocktake", id),
        (_, "MoveObjects", [only]) => ("/object", ("number", only)),
        (_, "MoveObjects", _) => ("/place", ("place", values.get("to"))),
        (_, "AddPlace", _) => ("/custody", id),
        _ => ("/object", ("number", values.get("number"))),
    }
}

async fn carry_out(visit: &Visit, description: &Description, posted: &Posted) -> Result<Receipt> {
    let (command, meta) = (
        Command::from_json(
            description.name,
            forms::parameters(description, &posted.values),
        )?,
        forms::meta(&posted.values)?,
    );
    let mut receipt = visit
        .registrar()
        .execute(&visit.caller, command, meta.clone())
        .await?;
    for photograph in &posted.files {
        let request = AttachFile {
            number: posted.values.get("number").into(),
            name: photograph.name.clone(),
            kind: "condition".into(),
            ..AttachFile::default()
        };
        // The assessment stands, so a photograph that fails is a warning.
        if let Err(error) = visit
            .registrar()
            .attach(
                &visit.caller,
                request,
                Meta {
                    on: meta.on.clone(),
                    ..Meta::default()
                },
                photograph.file.reopen()?,
            )
            .await
        {
            receipt.warnings.push(Note {
                message: format!("{}: {}", photograph.name, error.message(visit.lang)),
                ..Note::default()
            });
        }
    }
    Ok(receipt)
}

fn check(visit: &Visit, values: &Pairs) -> Result<Page> {
    let request: CheckLoan = serde_json::from_value(forms::parameters(&CheckLoan::FORM, values))
        .map_err(Error::storage)?;
    match visit
        .registrar()
        .ask(&visit.caller, &request, &Scope::default())
    {
        Ok(found) => form_page(visit, values, None, Some((found.problems, found.warnings))),
        Err(error) => form_page(visit, values, Some(&error), None),
    }
}

pub async fn submit(visit: Visit, request: Request) -> Response {
    let submit = async {
        let (description, operation) = described(&visit)?;
        let posted = visit.posted(operation, request).await?;
        if posted.values.get("button") == "check" {
            return Ok(visit.show(move |visit| check(visit, &posted.values)).await);
        }
        Ok(match carry_out(&visit, description, &posted).await {
            Ok(receipt) => {
                let (path, key) = subject(description, operation, &posted.values);
                done(&visit, receipt, path, &[key]).await
            }
            Err(error) => {
                visit
                    .show(move |visit| form_page(visit, &posted.values, Some(&error), None))
                    .await
            }
        })
    };
    visit.answer(submit).await
}
