//! The forms that accession an object and edit its record.

mod terms;

use std::sync::Arc;

use askama::Template;
use axum::extract::Request;
use axum::response::Response;
use shiqu_domain::access::Operation;
use shiqu_domain::catalogue::commands::{AccessionObject, AmendObject};
use shiqu_domain::command::IsCommand;
use shiqu_domain::profile::Profile;
use shiqu_domain::{Code, Error, Result};
use shiqu_projections::queries::Scope;
use shiqu_projections::queries::record::{GetObject, Record};
use shiqu_registrar::Receipt;

use self::terms::Purpose;
use super::recorded;
use crate::components::{ForTheRecord, Group, Hidden, Input, Notice};
use crate::frame::Frame;
use crate::posted::Posted;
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

#[derive(Template)]
#[template(path = "pages/record/accession.html", blocks = ["title"])]
struct AccessionPage<'a> {
    frame: Frame,
    profiles: Vec<Arc<Profile>>,
    /// The name of the one that the form is for.
    profile: &'a str,
    refusal: Notice,
    values: &'a Values,
    groups: Vec<Group>,
    for_the_record: ForTheRecord<'a>,
}

/// Asks for a new record under the profile that the address names, or the default one.
pub fn accession_form(visit: &Visit, parameters: address::Accession) -> Result<Response> {
    accession_page(visit, &parameters.prefilled, None)
}

/// Accessions the object and goes on to it, or shows the form again with the refusal.
pub async fn accession(visit: Visit, _: address::Accession, request: Request) -> Result<Response> {
    let posted = Posted::read(&visit, Operation::Catalogue, request).await?;
    let values = posted.values;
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
    let mut fields = terms::fields(values);
    fields.retain(|field| !field.text.is_empty());
    let command = AccessionObject {
        number: values.get(AccessionObject::number).into(),
        profile: values.get(AccessionObject::profile).into(),
        fields,
        part_of: values.get(AccessionObject::part_of).into(),
        strict: false,
    };
    visit.execute(command, meta::read(values)?).await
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
        groups: terms::groups(&profile, Purpose::Accession, values, lang),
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
    groups: Vec<Group>,
    for_the_record: ForTheRecord<'a>,
}

impl<'a> EditPage<'a> {
    fn new(frame: Frame, profile: &Profile, values: &'a Values, refusal: Option<&Error>) -> Self {
        let lang = frame.lang;
        Self {
            frame: frame.for_another_try(values, refusal),
            number: values.get(AmendObject::number),
            refusal: Notice::refusal_if_any(refusal, lang),
            values,
            groups: terms::groups(profile, Purpose::Edit, values, lang),
            for_the_record: ForTheRecord::new(AmendObject::KIND, values, lang),
        }
    }
}

/// Shows the record in a form.
pub fn edit_form(visit: &Visit, parameters: address::Edit) -> Result<Response> {
    visit.need(Operation::Catalogue)?;
    let record = visit.record(&parameters.number)?;
    edit_page(visit, &form_of(visit, &record)?, None)
}

/// Amends the terms that the user changed and goes on to the object, or shows the form again
/// with the refusal.
pub async fn edit(visit: Visit, _: address::Edit, request: Request) -> Result<Response> {
    let posted = Posted::read(&visit, Operation::Catalogue, request).await?;
    let values = posted.values;
    match record_changes(&visit, &values).await {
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

async fn record_changes(visit: &Visit, values: &Values) -> Result<Receipt> {
    let number = values.get(AmendObject::number);
    let opened = form_as_opened(visit, number, values.get(OPENED_VERSION)).await?;
    let fields = terms::changed_fields(&opened, values);
    if fields.is_empty() {
        return Ok(recorded::nothing());
    }
    let command = AmendObject {
        number: number.into(),
        fields,
        expected_version: values.get(VERSION).parse().unwrap_or(0),
    };
    visit.execute(command, meta::read(values)?).await
}

/// The form as it was first shown. A version is a position, so the log can give it again.
async fn form_as_opened(visit: &Visit, number: &str, version: &str) -> Result<Values> {
    let query = GetObject {
        number: number.into(),
    };
    let scope = Scope {
        as_of: version.into(),
        ..Scope::default()
    };
    let ask = move |visit: &Visit| {
        let record = visit.registrar().ask(&visit.caller, &query, &scope)?;
        form_of(visit, &record)
    };
    visit.blocking(ask).await
}

/// The values with which the edit form of a record starts.
fn form_of(visit: &Visit, record: &Record) -> Result<Values> {
    let profile = visit.registrar().profile(&record.profile)?;
    let mut values = terms::values_of(&profile, &record.fields);
    values.push(AmendObject::number, &record.number);
    values.push(PROFILE, &profile.name);
    values.push(VERSION, record.version.to_string());
    values.push(OPENED_VERSION, record.version.to_string());
    Ok(values)
}

/// What was typed stays. If somebody else changed the record meanwhile, the form takes on the new
/// version: the user has now been told, so sending it again is a choice.
fn refused_edit_page(visit: &Visit, mut values: Values, refusal: &Error) -> Result<Response> {
    if refusal.code() == Code::StaleVersion {
        let version = visit.record(values.get(AmendObject::number))?.version;
        values.remove(&VERSION);
        values.push(VERSION, version.to_string());
    }
    edit_page(visit, &values, Some(refusal))
}

fn edit_page(visit: &Visit, values: &Values, refusal: Option<&Error>) -> Result<Response> {
    let profile = visit.registrar().profile(values.get(PROFILE))?;
    let page = EditPage::new(visit.frame(), &profile, values, refusal);
    render_with_status(&page, refusal)
}

#[cfg(test)]
mod tests {
    use shiqu_domain::access::Role;
    use shiqu_domain::{Lang, profile};

    use super::*;

    #[test]
    fn an_edit_can_correct_the_event_that_wrote_the_mistake() {
        let frame = Frame::for_test(Role::Manager, Lang::En);
        let profile = profile::built_in_named(profile::DEFAULT).unwrap();
        let values = Values::parse(b"number=A1&corrects=7");

        let html = EditPage::new(frame, profile, &values, None)
            .render()
            .unwrap();

        assert!(html.contains(r#"name="corrects" value="7""#));
    }
}
