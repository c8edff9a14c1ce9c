//! The accession and edit forms, which are generated from the profile.

use axum::extract::Request;
use axum::response::Response;
use serde_json::json;
use shiqu_domain::access::Operation;
use shiqu_domain::catalogue::commands::{AccessionObject, AmendObject};
use shiqu_domain::catalogue::{LOCATION, summary, typed, vra4};
use shiqu_domain::profile::{self, Obligation, Profile, Shape, Term};
use shiqu_domain::{Command, Error, Field, Result, field};

use super::command::done;
use crate::blocks::{self, Link, Page, text};
use crate::forms::{self, Form, Group, Input};
use crate::visit::{Pairs, Visit, url};

/// What the name of a term's input starts with.
const TERM: &str = "term:";
/// Their groups start unfolded, since nearly every record has them.
const USUAL: [&str; 5] = ["title", "workType", "creator", "creationDate", "materials"];

/// The stored record as a form's values.
fn stored(visit: &Visit, number: &str) -> Result<Pairs> {
    let record = visit.ask("GetObject", json!({ "number": number }), 0)?;
    let (profile, fields) = (
        visit.registrar().profile(text(&record, "profile"))?,
        serde_json::from_value::<Vec<Field>>(record["fields"].clone()).map_err(Error::storage)?,
    );
    let mut values = vec![
        ("number".into(), text(&record, "number").into()),
        ("profile".into(), profile.name.clone()),
        ("version".into(), record["version"].to_string()),
    ];
    values.extend(
        fields
            .iter()
            .filter(|field| vra4::is_root(field))
            .map(|root| (format!("{TERM}recordType"), root.term.clone())),
    );
    let said = summary::values(&profile, &fields[1..])
        .into_iter()
        .filter(|value| !value.field.text.trim().is_empty());
    values.extend(said.map(|value| {
        (
            format!("{TERM}{}", value.name),
            value.field.text.trim().to_owned(),
        )
    }));
    Ok(Pairs(values))
}

/// Whether a person can type a value for the term. Typed elements have commands of their own.
fn takes_text(profile: &Profile, term: &Term, is_new: bool) -> bool {
    let holds_others = || {
        profile.terms.iter().any(|part| {
            part.parent == term.name
                && !part.is_attribute()
                && !part.name.ends_with(".display")
                && !part.name.ends_with(".notes")
        })
    };
    let is_typed = typed::is_typed(&term.name) && !(is_new && term.name == LOCATION);
    !(term.is_attribute()
        || is_typed
        || term.name == profile::NUMBER
        || (profile.name == profile::VRA4 && term.standard && holds_others()))
}

fn inputs(visit: &Visit, profile: &Profile, name: &str, values: &Pairs) -> Vec<Input> {
    let (term, key) = (profile.term(name), format!("{TERM}{name}"));
    let texts: Vec<_> = values
        .0
        .iter()
        .filter(|(held, _)| *held == key)
        .map(|(_, text)| text.as_str())
        .collect();
    let input = |text: &&str| Input {
        kind: if text.contains('\n')
            || text.len() > 150
            || term.is_some_and(|term| term.form == Shape::Prose)
        {
            "textarea"
        } else {
            "text"
        },
        name: key.clone(),
        label: profile.label_of(name, visit.lang).into(),
        value: (*text).into(),
        marked: term.is_some_and(|term| {
            term.obligation == Obligation::Mandatory && term.name != "identifier"
        }),
        options: term
            .iter()
            .flat_map(|term| &term.values)
            .map(|value| (value.clone(), String::new()))
            .collect(),
        ..Input::default()
    };
    (if texts.is_empty() { &[""][..] } else { &texts })
        .iter()
        .map(input)
        .collect()
}

fn form_page(visit: &Visit, values: &Pairs, refusal: Option<&Error>) -> Result<Page> {
    visit.need(Operation::Catalogue)?;
    let (is_new, profile) = (
        visit.path == "/accession",
        visit.registrar().profile(values.get("profile"))?,
    );
    let (mut page, mut form) = if is_new {
        let choice = |other: &std::sync::Arc<Profile>| {
            Link::new(
                other.label(visit.lang),
                url("/accession", &[("profile", &other.name)]),
            )
            .strong(other.name == profile.name)
        };
        let number = Input::new(
            "text",
            "number",
            visit.say("Registration number", "总登记号"),
            values,
        )
        .required();
        let set = Input::new(
            "text",
            "part_of",
            visit.say(
                "Number of its set, if it is a part",
                "所属套件的总登记号（如为分件）",
            ),
            values,
        );
        let page = Page::new(visit.say("Accession an object", "入藏登记")).with(blocks::actions(
            visit.registrar().profiles()?.iter().map(choice).collect(),
        ));
        (page, Form::post(visit, visit.here(&[]), vec![number, set]))
    } else {
        // After a stale edit the typed values stay, and the version is the new one, so that sending again is a choice.
        let is_stale =
            refusal.is_some_and(|error| error.code() == shiqu_domain::Code::StaleVersion);
        let version = if is_stale {
            stored(visit, values.get("number"))?
                .get("version")
                .to_owned()
        } else {
            values.get("version").to_owned()
        };
        let form = Form::post(visit, visit.here(&[]), Vec::new())
            .hide("number", values.get("number"))
            .hide("version", &version);
        let form = form.hide(
            "opened",
            Some(values.get("opened"))
                .filter(|opened| !opened.is_empty())
                .unwrap_or(values.get("version")),
        );
        (
            Page {
                kicker: values.get("number").into(),
                ..Page::new(visit.say("Edit the record", "修改记录"))
            },
            form,
        )
    };
    let element_of = |term: &Term| {
        std::iter::successors(profile.term(&term.name), |term| profile.term(&term.parent))
            .last()
            .map(|element| element.name.clone())
    };
    for element in profile.terms.iter().filter(|term| term.parent.is_empty()) {
        let terms: Vec<_> = profile
            .terms
            .iter()
            .filter(|term| {
                element_of(term).as_ref() == Some(&element.name)
                    && takes_text(&profile, term, is_new)
            })
            .collect();
        let inputs: Vec<_> = terms
            .iter()
            .flat_map(|term| inputs(visit, &profile, &term.name, values))
            .collect();
        let open = inputs
            .iter()
            .any(|input| input.marked || !input.value.is_empty())
            || terms
                .iter()
                .any(|term| USUAL.contains(&term.means.as_str()));
        if !inputs.is_empty() {
            form = form.group(Group {
                legend: element.label(visit.lang).into(),
                open,
                inputs,
            });
        }
    }
    let mut local: Vec<_> = values
        .0
        .iter()
        .filter_map(|(name, _)| name.strip_prefix(TERM))
        .filter(|name| name.starts_with(field::LOCAL))
        .collect();
    local.sort_unstable();
    local.dedup();
    if !local.is_empty() {
        form = form.group(Group {
            legend: visit.say("Local fields", "本地字段").into(),
            open: true,
            inputs: local
                .iter()
                .flat_map(|name| inputs(visit, &profile, name, values))
                .collect(),
        });
    }
    page = refusal
        .iter()
        .fold(page, |page, error| page.refused(error, visit.lang));
    let help = visit.say("The standard wants the starred elements; a record without them is kept, and marked incomplete. Separate several values with a full-width semicolon.", "带 * 的是标准规定的必备元素；缺少时记录仍会保存，但标为不完整。多个值之间用全角分号“；”分隔。");
    form = form
        .hide("profile", &profile.name)
        .group(forms::meta_inputs(visit, values, !is_new))
        .again(values, refusal);
    Ok(page
        .with(blocks::hint(help))
        .with(form.button("", visit.say("Save", "保存"))))
}

pub fn accession(visit: &Visit) -> Result<Page> {
    form_page(visit, &visit.query, None)
}

pub fn edit(visit: &Visit) -> Result<Page> {
    visit.need(Operation::Catalogue)?;
    form_page(visit, &stored(visit, visit.query.get("number"))?, None)
}

fn fields(values: &Pairs) -> Vec<Field> {
    values
        .0
        .iter()
        .filter_map(|(name, text)| Some(Field::new(name.strip_prefix(TERM)?, text.trim())))
        .collect()
}

/// The command that the form asks for. An edit sends only the terms that the user changed.
fn command(visit: &Visit, values: &Pairs) -> Result<Option<Command>> {
    let (number, mut typed) = (values.get("number").to_owned(), fields(values));
    if visit.path == "/accession" {
        typed.retain(|field| !field.text.is_empty());
        return Ok(Some(
            AccessionObject {
                number,
                profile: values.get("profile").into(),
                fields: typed,
                part_of: values.get("part_of").into(),
                strict: false,
            }
            .into(),
        ));
    }
    let opened = fields(&stored(&visit.as_of(values.get("opened")), &number)?);
    let said = |fields: &[Field], term: &str| {
        fields
            .iter()
            .filter(|field| field.term == term && !field.text.is_empty())
            .map(|field| field.text.clone())
            .collect::<Vec<_>>()
    };
    let changed: Vec<_> = typed
        .iter()
        .filter(|field| said(&typed, &field.term) != said(&opened, &field.term))
        .cloned()
        .collect();
    Ok((!changed.is_empty()).then(|| {
        AmendObject {
            number,
            fields: changed,
            expected_version: values.get("version").parse().unwrap_or(0),
        }
        .into()
    }))
}

pub async fn save(visit: Visit, request: Request) -> Response {
    let save = async {
        let values = visit.posted(Operation::Catalogue, request).await?.values;
        let outcome = async {
            let Some(command) = command(&visit, &values)? else {
                return Ok(shiqu_registrar::Receipt {
                    unchanged: true,
                    ..Default::default()
                });
            };
            visit
                .registrar()
                .execute(&visit.caller, command, forms::meta(&values)?)
                .await
        };
        Ok(match outcome.await {
            Ok(receipt) => {
                done(
                    &visit,
                    receipt,
                    "/object",
                    &[("number", values.get("number"))],
                )
                .await
            }
            Err(error) => {
                visit
                    .show(move |visit| form_page(visit, &values, Some(&error)))
                    .await
            }
        })
    };
    visit.answer(save).await
}
