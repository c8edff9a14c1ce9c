//! The form of any command, made from its declaration, and what follows when it is sent.
//!
//! Two commands have more than their declaration gives: an assessment takes photographs, and a
//! request for a loan can be checked without being recorded.

mod findings;
mod onward;

use askama::Template;
use axum::extract::Request;
use axum::response::Response;
use shiqu_domain::attachment::{AttachFile, AttachmentKind};
use shiqu_domain::command::{CommandKind, IsCommand, Meta};
use shiqu_domain::condition::RecordCondition;
use shiqu_domain::loan::RequestLoan;
use shiqu_domain::{Error, Result};
use shiqu_projections::queries::Scope;
use shiqu_projections::queries::loans::{CheckLoan, Note};
use shiqu_registrar::Receipt;

use self::findings::{Findings, Outcome};
use self::onward::{SUBJECT_ID, SUBJECT_NUMBER, onward};
use super::recorded;
use crate::address::{self, Address};
use crate::components::{ForTheRecord, Input};
use crate::frame::Frame;
use crate::meta;
use crate::posted::{BUTTON, Posted};
use crate::render::render_with_status;
use crate::upload::Upload;
use crate::values::Values;
use crate::visit::Visit;

/// The name of the input for an assessment's photographs.
const PHOTOGRAPHS: &str = "photographs";
/// The value of the button that only checks a loan.
const ONLY_CHECK: &str = "check";

#[derive(Template)]
#[template(path = "pages/command.html", blocks = ["title"])]
struct CommandPage<'a> {
    frame: Frame,
    kind: &'static CommandKind,
    /// The object's number and title, or the id of what the command is about; or empty.
    subject: String,
    /// `None` until the form has been sent.
    findings: Option<Findings>,
    inputs: Vec<Input>,
    for_the_record: ForTheRecord<'a>,
}

impl<'a> CommandPage<'a> {
    fn new(frame: Frame, kind: &'static CommandKind, values: &'a Values) -> Self {
        Self {
            kind,
            subject: String::new(),
            findings: None,
            inputs: Input::all_of(&kind.form, values, frame.lang),
            for_the_record: ForTheRecord::new(kind, values, frame.lang),
            frame,
        }
    }

    fn title(&self) -> &'static str {
        self.frame.title_of(self.kind.form)
    }

    fn takes_photographs(&self) -> bool {
        self.is_for::<RecordCondition>()
    }

    fn can_be_checked(&self) -> bool {
        self.is_for::<RequestLoan>()
    }

    fn is_for<C: IsCommand>(&self) -> bool {
        self.kind.form.name == C::KIND.form.name
    }
}

/// Shows a command's form, to a user who may give the command.
pub fn form(visit: &Visit, parameters: address::CommandForm) -> Result<Response> {
    command_page(visit, parameters.kind, &parameters.prefilled, None, None)
}

/// Carries out the command and goes on to what it changed, or shows the form again with what
/// the rules say.
pub async fn submit(
    visit: Visit,
    parameters: address::CommandForm,
    request: Request,
) -> Result<Response> {
    let kind = parameters.kind;
    let posted = Posted::read(&visit, kind.operation, request).await?;
    if posted.values.get(BUTTON) == ONLY_CHECK {
        return visit
            .blocking(move |visit| check_loan(visit, kind, &posted.values))
            .await;
    }
    match carry_out(&visit, kind, &posted).await {
        Ok((receipt, onward)) => recorded::go_on(&visit, receipt, onward),
        Err(error) => {
            visit
                .blocking(move |visit| refused_page(visit, kind, &posted.values, &error))
                .await
        }
    }
}

/// Gives the receipt, and the page to go on to.
async fn carry_out(
    visit: &Visit,
    kind: &CommandKind,
    posted: &Posted,
) -> Result<(Receipt, Address)> {
    let command = (kind.from_arguments)(&posted.values)?;
    let meta = meta::read(&posted.values)?;
    let onward = onward(&command, &posted.values);
    let mut receipt = visit.execute(command, meta).await?;
    for photograph in &posted.files {
        // The assessment stands, so a photograph that fails is a warning.
        if let Err(error) = attach_photograph(visit, &posted.values, photograph).await {
            receipt.warnings.push(Note {
                message: format!("{}: {}", photograph.name, error.message(visit.lang())),
                ..Note::default()
            });
        }
    }
    Ok((receipt, onward))
}

/// Attaches it to the object that the form assessed, as of the day of the assessment.
async fn attach_photograph(visit: &Visit, values: &Values, photograph: &Upload) -> Result<Receipt> {
    let command = AttachFile {
        number: values.get(RecordCondition::number).into(),
        name: photograph.name.clone(),
        kind: AttachmentKind::Condition.code().into(),
        ..AttachFile::default()
    };
    let meta = Meta {
        on: values.get(meta::HAPPENED_ON).into(),
        ..Meta::default()
    };
    let content = photograph.file.reopen()?;
    let registrar = visit.registrar();
    registrar
        .attach(&visit.caller, command, meta, content)
        .await
}

/// Asks whether the loan in the form could be requested now, and records nothing.
fn check_loan(visit: &Visit, kind: &'static CommandKind, values: &Values) -> Result<Response> {
    let query: CheckLoan = values.fill()?;
    let registrar = visit.registrar();
    match registrar.ask(&visit.caller, &query, &Scope::default()) {
        Ok(check) => {
            let findings = Findings::of_check(visit, values, &check);
            command_page(visit, kind, values, Some(findings), None)
        }
        Err(error) => refused_page(visit, kind, values, &error),
    }
}

fn refused_page(
    visit: &Visit,
    kind: &'static CommandKind,
    values: &Values,
    refusal: &Error,
) -> Result<Response> {
    let findings = Findings::of_refusal(visit, values, refusal);
    command_page(visit, kind, values, Some(findings), Some(refusal))
}

fn command_page(
    visit: &Visit,
    kind: &'static CommandKind,
    values: &Values,
    findings: Option<Findings>,
    refusal: Option<&Error>,
) -> Result<Response> {
    visit.need(kind.operation)?;
    let subject = match visit.record(values.get(SUBJECT_NUMBER)) {
        Ok(record) => format!("{} {}", record.number, record.title),
        Err(_) => values.get(SUBJECT_ID).into(),
    };
    let frame = visit.frame().for_another_try(values, refusal);
    let page = CommandPage {
        subject,
        findings,
        ..CommandPage::new(frame, kind, values)
    };
    render_with_status(&page, refusal)
}

#[cfg(test)]
mod tests {
    use shiqu_domain::access::Role;
    use shiqu_domain::catalogue::commands::RenumberObject;
    use shiqu_domain::custody::moves::AddPlace;
    use shiqu_domain::{Command, Lang};

    use super::*;

    fn html(kind: &'static CommandKind) -> String {
        let frame = Frame::for_test(Role::Admin, Lang::En);
        let values = Values::default();
        CommandPage::new(frame, kind, &values).render().unwrap()
    }

    fn has_input(html: &str, name: &str) -> bool {
        html.contains(&format!(r#" name="{name}""#))
    }

    #[test]
    fn every_commands_form_has_an_input_for_each_parameter() {
        for kind in Command::KINDS {
            let html = html(kind);
            for parameter in kind.form.parameters {
                assert!(has_input(&html, parameter.name), "{parameter:?}");
            }
        }
    }

    #[test]
    fn no_parameter_has_the_name_of_an_input_that_the_console_adds() {
        let added = [
            crate::forgery::TOKEN_INPUT,
            meta::COMMAND_ID,
            meta::REASON,
            meta::HAPPENED_ON,
            meta::CORRECTS,
            BUTTON,
        ];
        for parameter in Command::KINDS.iter().flat_map(|kind| kind.form.parameters) {
            assert!(!added.contains(&parameter.name), "{parameter:?}");
        }
    }

    #[test]
    fn a_form_asks_for_the_corrected_event_exactly_if_its_command_can_correct() {
        for kind in Command::KINDS {
            let asks = has_input(&html(kind), meta::CORRECTS);
            assert_eq!(asks, kind.can_correct, "{}", kind.form.name);
        }
        assert!(has_input(&html(RenumberObject::KIND), meta::CORRECTS));
        assert!(!has_input(&html(AddPlace::KIND), meta::CORRECTS));
    }

    #[test]
    fn only_an_assessment_takes_photographs_and_only_a_loan_can_be_checked() {
        let assessment = html(RecordCondition::KIND);
        assert!(has_input(&assessment, PHOTOGRAPHS));
        assert!(assessment.contains("multipart/form-data"));
        assert!(!has_input(&assessment, BUTTON));

        let loan = html(RequestLoan::KIND);
        assert!(has_input(&loan, BUTTON));
        assert!(!has_input(&loan, PHOTOGRAPHS));
    }
}
