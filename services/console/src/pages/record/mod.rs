//! The forms that accession an object and edit its record.

mod actions;
mod cautions;
mod draft;
mod shape;
mod terms;
#[cfg(test)]
mod tests;

use shiqu_projections::queries::objects::GetNextNumber;
use std::sync::Arc;

use askama::Template;
use axum::extract::Request;
use axum::response::{IntoResponse, Redirect, Response};
use shiqu_domain::access::Operation;
use shiqu_domain::catalogue::commands::{AccessionObject, AmendObject};
use shiqu_domain::command::IsCommand;
use shiqu_domain::profile::Profile;
use shiqu_domain::{Code, Error, Lang, Problem, Result, Text};
use shiqu_projections::queries::Scope;
use shiqu_projections::queries::record::{GetObject, Record};
use shiqu_registrar::Receipt;

use self::actions::Action;
use self::draft::Draft;
use self::terms::{Purpose, Section, TermForm};
use super::recorded;
use crate::components::{ForTheRecord, Hidden, Input, Notice};
use crate::frame::Frame;
use crate::posted::{BUTTON, Posted};
use crate::render::render_with_status;
use crate::values::Values;
use crate::visit::Visit;
use crate::{address, meta};

/// The edit form's hidden input for the record's profile.
const PROFILE: &str = "profile";
/// Its hidden input for the version that the record must still have when the form is sent.
const VERSION: &str = "version";
/// Its hidden input for the version that the user was first shown, against which changes are told.
const OPENED_VERSION: &str = "opened";

/// Its hidden input for the cautions that the user has already been given.
const CAUTIONED: &str = "cautioned";

#[derive(Template)]
#[template(path = "pages/record/accession.html", blocks = ["title"])]
struct AccessionPage<'a> {
    frame: Frame,
    profiles: Vec<Arc<Profile>>,
    /// The name of the one that the form is for.
    profile: &'a str,
    refusal: Notice,
    values: &'a Values,
    sections: Vec<Section>,
    for_the_record: ForTheRecord<'a>,
}

/// Asks for a new record under the profile that the address names, or the default one.
pub fn accession_form(visit: &Visit, parameters: address::Accession) -> Result<Response> {
    accession_page(visit, &parameters.prefilled, None)
}

/// Asks for a new record, with the next free number of a series filled in.
pub fn next_number(visit: &Visit, parameters: address::NextNumber) -> Result<Response> {
    let next = visit
        .ask(&GetNextNumber {
            series: parameters.series,
        })?
        .next;
    let form = address::Accession::under(&parameters.profile).with(AccessionObject::number, &next);
    Ok(Redirect::to(&form.to_string()).into_response())
}

/// Accessions the object and goes on to it, or shows the form again with the refusal.
pub async fn accession(visit: Visit, _: address::Accession, request: Request) -> Result<Response> {
    let posted = Posted::read(&visit, Operation::Catalogue, request).await?;
    let values = posted.values;
    if Action::parse(values.get(BUTTON)).is_some() {
        return visit
            .blocking(move |visit| accession_page(visit, &values, None))
            .await;
    }
    match record_accession(&visit, &values).await {
        Ok(receipt) => {
            let object = address::Object::link(values.get(AccessionObject::number));
            recorded::go_on(&visit, receipt, object)
        }
        Err(error) => {
            visit
                .blocking(move |visit| accession_page(visit, &values, Some(&error)))
                .await
        }
    }
}

async fn record_accession(visit: &Visit, values: &Values) -> Result<Receipt> {
    let profile = visit
        .registrar()
        .profile(values.get(AccessionObject::profile))?;
    let fields = Draft::of_form(&profile, values)?.fields(&profile);
    let command = AccessionObject {
        number: values.get(AccessionObject::number).into(),
        profile: values.get(AccessionObject::profile).into(),
        fields,
        part_of: values.get(AccessionObject::part_of).into(),
        strict: false,
    };
    visit.execute(command, meta::read(values)?).await
}

/// The form as it was sent, after what the button of a row asked for, if one was pressed.
fn sections_as_sent(
    profile: &Profile,
    purpose: Purpose,
    values: &Values,
    lang: Lang,
) -> Result<Vec<Section>> {
    let mut draft = Draft::of_form(profile, values)?;
    let action = Action::parse(values.get(BUTTON));
    if let Some(action) = &action {
        action.apply(profile, &mut draft);
    }
    let form = TermForm {
        profile,
        purpose,
        draft: &draft,
        acted_on: action.as_ref().map(|action| action.element.as_str()),
        lang,
    };
    Ok(form.sections())
}

fn accession_page(visit: &Visit, values: &Values, refusal: Option<&Error>) -> Result<Response> {
    visit.need(Operation::Catalogue)?;
    let lang = visit.lang();
    let registrar = visit.registrar();
    let profile = registrar.profile(values.get(AccessionObject::profile))?;
    let page = AccessionPage {
        frame: visit.frame().for_another_try(values, refusal),
        profiles: registrar.profiles()?,
        profile: &profile.name,
        refusal: Notice::refusal_if_any(refusal, lang),
        values,
        sections: sections_as_sent(&profile, Purpose::Accession, values, lang)?,
        for_the_record: ForTheRecord::new(AccessionObject::KIND, values, lang),
    };
    render_with_status(&page, refusal)
}

#[derive(Template)]
#[template(path = "pages/record/edit.html", blocks = ["title"])]
struct EditPage<'a> {
    frame: Frame,
    number: &'a str,
    refusal: Notice,
    values: &'a Values,
    sections: Vec<Section>,
    for_the_record: ForTheRecord<'a>,
}

impl<'a> EditPage<'a> {
    fn new(
        frame: Frame,
        sections: Vec<Section>,
        values: &'a Values,
        refusal: Option<&Error>,
    ) -> Self {
        let lang = frame.lang;
        Self {
            frame: frame.for_another_try(values, refusal),
            number: values.get(AmendObject::number),
            refusal: Notice::refusal_if_any(refusal, lang),
            values,
            sections,
            for_the_record: ForTheRecord::new(AmendObject::KIND, values, lang),
        }
    }
}

/// Shows the record in a form.
pub fn edit_form(visit: &Visit, parameters: address::Edit) -> Result<Response> {
    visit.need(Operation::Catalogue)?;
    let record = visit.record(&parameters.number)?;
    let profile = visit.registrar().profile(&record.profile)?;
    let form = TermForm {
        profile: &profile,
        purpose: Purpose::Edit,
        draft: &draft_of(&profile, &record),
        acted_on: None,
        lang: visit.lang(),
    };
    let mut values = Values::default();
    values.push(AmendObject::number, &record.number);
    values.push(PROFILE, &profile.name);
    values.push(VERSION, record.version.to_string());
    values.push(OPENED_VERSION, record.version.to_string());
    render_with_status(
        &EditPage::new(visit.frame(), form.sections(), &values, None),
        None,
    )
}

/// Amends the terms that the user changed and goes on to the object, or shows the form again
/// with the refusal.
pub async fn edit(visit: Visit, _: address::Edit, request: Request) -> Result<Response> {
    let posted = Posted::read(&visit, Operation::Catalogue, request).await?;
    let mut values = posted.values;
    if Action::parse(values.get(BUTTON)).is_some() {
        return visit
            .blocking(move |visit| edit_page(visit, &values, None))
            .await;
    }
    match record_changes(&visit, &mut values).await {
        Ok(receipt) => {
            let object = address::Object::link(values.get(AmendObject::number));
            recorded::go_on(&visit, receipt, object)
        }
        Err(error) => {
            visit
                .blocking(move |visit| refused_edit_page(visit, values, &error))
                .await
        }
    }
}

/// Refuses once with the cautions, if there are any, and notes in `values` that they were given.
async fn record_changes(visit: &Visit, values: &mut Values) -> Result<Receipt> {
    let sent = values.clone();
    let opened = visit
        .blocking(move |visit| record_as_opened(visit, &sent))
        .await?;
    let profile = visit.registrar().profile(&opened.profile)?;
    let opened = draft_of(&profile, &opened);
    let sent = Draft::of_form(&profile, values)?;
    let fields = sent.changes_from(&profile, &opened);
    if fields.is_empty() {
        return Ok(recorded::nothing());
    }
    let cautions = in_one(&cautions::kept_ids(&opened, &sent));
    if !cautions.en.is_empty() && cautions.en != values.get(CAUTIONED) {
        values.remove(&CAUTIONED);
        values.push(CAUTIONED, &cautions.en);
        return Err(Error::new(Code::InvalidInput, cautions));
    }
    let command = AmendObject {
        number: values.get(AmendObject::number).into(),
        fields,
        expected_version: values.get(VERSION).parse().unwrap_or(0),
        expected_move: 0,
    };
    visit.execute(command, meta::read(values)?).await
}

/// The record as it was first shown. A version is a position, so the log can give it again.
fn record_as_opened(visit: &Visit, values: &Values) -> Result<Record> {
    let query = GetObject {
        number: values.get(AmendObject::number).into(),
    };
    let scope = Scope {
        as_of: values.get(OPENED_VERSION).into(),
        ..Scope::default()
    };
    visit.registrar().ask(&visit.caller, &query, &scope)
}

fn in_one(sentences: &[Text]) -> Text {
    Text::each(|lang| Vec::from_iter(sentences.iter().map(|one| one.get(lang))).join(" "))
}

fn draft_of(profile: &Profile, record: &Record) -> Draft {
    let after_the_number = record.fields.get(1..).unwrap_or_default();
    Draft::of_record(profile, after_the_number)
}

/// What was typed stays. If somebody else changed the record meanwhile, the form takes on the new
/// version: the user has now been told, so sending it again is a choice.
fn refused_edit_page(visit: &Visit, mut values: Values, refusal: &Error) -> Result<Response> {
    if refusal.code() != Code::StaleVersion {
        return edit_page(visit, &values, Some(refusal));
    }
    let present = visit.record(values.get(AmendObject::number))?;
    values.remove(&VERSION);
    values.push(VERSION, present.version.to_string());
    let profile = visit.registrar().profile(&present.profile)?;
    let opened = draft_of(&profile, &record_as_opened(visit, &values)?);
    let sent = Draft::of_form(&profile, &values)?;
    let cautions = cautions::overwritten(&profile, &opened, &sent, &draft_of(&profile, &present));
    let mut problems = refusal.problems().to_vec();
    problems.extend(
        cautions
            .into_iter()
            .map(|text| Problem::new(Code::StaleVersion, text)),
    );
    edit_page(visit, &values, Error::unless_empty(problems).err().as_ref())
}

fn edit_page(visit: &Visit, values: &Values, refusal: Option<&Error>) -> Result<Response> {
    let profile = visit.registrar().profile(values.get(PROFILE))?;
    let sections = sections_as_sent(&profile, Purpose::Edit, values, visit.lang())?;
    let page = EditPage::new(visit.frame(), sections, values, refusal);
    render_with_status(&page, refusal)
}
