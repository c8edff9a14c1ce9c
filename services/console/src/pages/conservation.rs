//! The worklist, treatments, and the condition report.

use askama::Template;
use axum::response::Response;
use shiqu_domain::access::Operation;
use shiqu_domain::attachment::AttachmentKind;
use shiqu_domain::condition::{AssignWork, RecordCondition};
use shiqu_domain::form::Request;
use shiqu_domain::treatment::{
    ApproveTreatment, CancelTreatment, CompleteTreatment, ProposeTreatment, Stage, StartTreatment,
};
use shiqu_domain::{Result, entry};
use shiqu_projections::queries::conservation::{
    AssessmentRow, ListAssessments, ListBacklog, ListTreatments, ListWork, TreatmentRow, WorkRow,
};
use shiqu_projections::queries::record::{ListTimeline, TimelineRow};
use shiqu_projections::view::ColumnOf;

use super::imprint::Imprint;
use super::{attachments, description};
use crate::address;
use crate::components::chart::{self, Chart};
use crate::components::{Cell, Facts, Gallery, Input, Pager, Steps, Style, Table};
use crate::frame::Frame;
use crate::reader::{Reader, Step};
use crate::render::render;
use crate::rows::all_but;
use crate::visit::Visit;

/// The most rows of a list that has no pager.
const LISTED_ROWS: u64 = 5_000;

/// What an assessment found, without when, by whom and what is to follow.
pub const CONDITION_FOUND: &[ColumnOf<AssessmentRow>] = &[
    AssessmentRow::priority,
    AssessmentRow::completeness,
    AssessmentRow::damage,
    AssessmentRow::damage_level,
    AssessmentRow::note,
];

/// The commands that can follow an object's treatment at this stage, the usual one first.
/// Without an open treatment, one can be proposed.
pub fn treatment_steps(number: &str, stage: Option<Stage>) -> Vec<Step> {
    let usual = match stage {
        Some(Stage::Proposed) => Step::of::<ApproveTreatment>(ApproveTreatment::number, number),
        Some(Stage::Approved) => Step::of::<StartTreatment>(StartTreatment::number, number),
        Some(Stage::Started) => Step::of::<CompleteTreatment>(CompleteTreatment::number, number),
        Some(Stage::Completed | Stage::Cancelled) | None => {
            return vec![Step::of::<ProposeTreatment>(
                ProposeTreatment::number,
                number,
            )];
        }
    };
    let cancel = Step::of::<CancelTreatment>(CancelTreatment::number, number);
    vec![usual, cancel]
}

/// Rows of a worklist. Whoever may assess has a link on each to do so.
pub fn work_table(reader: &Reader, rows: &[WorkRow]) -> Table {
    let mut table = reader.table(rows);
    if reader.may(Operation::Conserve) {
        table.add_actions(rows.iter().map(|row| {
            let form =
                address::CommandForm::of::<RecordCondition>(RecordCondition::number, &row.number);
            Cell::new(reader.say("Assess", "评估")).linked(form)
        }));
    }
    table
}

#[derive(Template)]
#[template(path = "pages/worklist.html", blocks = ["title"])]
struct WorklistPage {
    frame: Frame,
    filters: Vec<Input>,
    steps: Steps,
    work: Table,
    pager: Pager,
    /// `None` while the backlog has never changed.
    backlog: Option<Chart>,
}

/// Shows one page of a worklist, and how the whole backlog has grown and shrunk.
pub fn worklist(visit: &Visit, parameters: address::Worklist) -> Result<Response> {
    let work = visit.browse(&parameters.filter.request)?;
    let changes = visit.first_rows(&ListBacklog {}, LISTED_ROWS)?;
    let today = visit.registrar().today();
    render(&WorklistPage {
        frame: visit.frame(),
        filters: Input::all_of(&ListWork::FORM, &parameters.filter.values, visit.lang()),
        steps: visit.reader.offer([Step::blank::<AssignWork>()]),
        work: work_table(&visit.reader, &work.rows),
        pager: visit.pager(&work),
        backlog: (!changes.is_empty()).then(|| chart::backlog(&changes, today, visit.lang())),
    })
}

#[derive(Template)]
#[template(path = "pages/treatments.html", blocks = ["title"])]
struct TreatmentsPage {
    frame: Frame,
    steps: Steps,
    treatments: Table,
    pager: Pager,
}

/// Shows one page of the open treatments, each with its next step if the user may take it.
pub fn treatments(visit: &Visit, _: address::Treatments) -> Result<Response> {
    let reader = &visit.reader;
    let open = visit.browse(&ListTreatments::default())?;
    let mut treatments = reader.table(&open.rows);
    treatments.add_actions(open.rows.iter().map(|row| next_step(reader, row)));
    render(&TreatmentsPage {
        frame: visit.frame(),
        steps: reader.offer([Step::blank::<ProposeTreatment>()]),
        treatments,
        pager: visit.pager(&open),
    })
}

fn next_step(reader: &Reader, treatment: &TreatmentRow) -> Cell {
    let steps = treatment_steps(&treatment.number, treatment.stage);
    match steps
        .into_iter()
        .next()
        .and_then(|usual| reader.link_to(usual))
    {
        Some(link) => Cell::from(link).styled(Style::Short),
        None => Cell::new(""),
    }
}

#[derive(Template)]
#[template(path = "pages/condition_report.html", blocks = ["title"])]
struct ConditionReportPage {
    frame: Frame,
    imprint: Imprint,
    heading: String,
    /// The assessment that counts.
    condition: Facts,
    photographs: Gallery,
    assessments: Table,
    treatments: Table,
    reports: Table,
}

/// Shows an object's condition report (现状报告), laid out to be printed and signed.
pub fn condition_report(visit: &Visit, parameters: address::ConditionReport) -> Result<Response> {
    visit.need(Operation::ReadRegister)?;
    let reader = &visit.reader;
    let record = visit.record(&parameters.number)?;
    render(&ConditionReportPage {
        frame: visit.frame(),
        imprint: Imprint::new(visit, &record.number)?,
        heading: description::heading(&record, reader.lang),
        condition: reader.facts(&all_but(&[AssessmentRow::position]), &record.condition),
        photographs: attachments::pictures(&record, |kind| kind == Some(AttachmentKind::Condition)),
        assessments: assessments_of(visit, &record.number)?,
        treatments: treatments_of(visit, &record.number)?,
        reports: reports_of(visit, &record.number)?,
    })
}

fn assessments_of(visit: &Visit, number: &str) -> Result<Table> {
    let number = number.into();
    let rows = visit.first_rows(&ListAssessments { number }, LISTED_ROWS)?;
    let columns = [
        &[AssessmentRow::on, AssessmentRow::occasion],
        CONDITION_FOUND,
    ]
    .concat();
    Ok(visit.reader.table_of(&columns, &rows))
}

fn treatments_of(visit: &Visit, number: &str) -> Result<Table> {
    let number = number.into();
    let rows = visit.first_rows(&ListTreatments { number }, LISTED_ROWS)?;
    let columns = all_but(&[TreatmentRow::number, TreatmentRow::title]);
    Ok(visit.reader.table_of(&columns, &rows))
}

/// The reports of damage and loss.
fn reports_of(visit: &Visit, number: &str) -> Result<Table> {
    let query = ListTimeline {
        number: number.into(),
        kind: entry::Kind::Report.code().into(),
    };
    let rows = visit.first_rows(&query, LISTED_ROWS)?;
    let columns = all_but(&[TimelineRow::reason, TimelineRow::position]);
    Ok(visit.reader.table_of(&columns, &rows))
}

#[cfg(test)]
mod tests {
    use shiqu_domain::access::Role;

    use super::*;

    fn next_step_for(role: Role, stage: Stage) -> Option<String> {
        let treatment = TreatmentRow {
            number: "A1".into(),
            stage: Some(stage),
            ..TreatmentRow::default()
        };
        next_step(&Reader::for_test(role), &treatment).href
    }

    #[test]
    fn a_treatment_leads_to_the_step_after_its_stage() {
        let next = |stage| next_step_for(Role::Conservator, stage).unwrap();
        assert_eq!(next(Stage::Proposed), "/do/ApproveTreatment?number=A1");
        assert_eq!(next(Stage::Approved), "/do/StartTreatment?number=A1");
        assert_eq!(next(Stage::Started), "/do/CompleteTreatment?number=A1");
    }

    #[test]
    fn a_manager_may_approve_a_treatment_but_not_start_it() {
        assert!(next_step_for(Role::Manager, Stage::Proposed).is_some());
        assert_eq!(next_step_for(Role::Manager, Stage::Approved), None);
    }
}
