//! An object's page, and its record sheet.

use askama::Template;
use axum::response::Response;
use shiqu_domain::access::Operation;
use shiqu_domain::attachment::AttachmentKind;
use shiqu_domain::catalogue::Standing;
use shiqu_domain::catalogue::commands::{MergeObjects, RenumberObject};
use shiqu_domain::condition::{FileReport, RecordCondition};
use shiqu_domain::correction::VoidEntry;
use shiqu_domain::custody::deaccession::{ProposeDeaccession, ReverseDeaccession};
use shiqu_domain::custody::moves::MoveObjects;
use shiqu_domain::form::Request;
use shiqu_domain::loan::RequestLoan;
use shiqu_domain::profile::Profile;
use shiqu_domain::provenance::{AddProvenance, RecordAcquisition};
use shiqu_domain::slip::{AccessionEntry, OpenUse};
use shiqu_domain::valuation::AddValuation;
use shiqu_domain::{Label, Result};
use shiqu_projections::queries::conservation::{AssessmentRow, TreatmentRow};
use shiqu_projections::queries::exhibitions::ShowingRow;
use shiqu_projections::queries::objects::{CheckRecords, FindingRow};
use shiqu_projections::queries::record::{ListTimeline, Record, TimelineRow};
use shiqu_projections::queries::valuations::{ListValuations, ValuationRow};

use super::conservation::{CONDITION_FOUND, treatment_steps};
use super::imprint::Imprint;
use super::listing::Listing;
use super::{attachments, description};
use crate::address::{self, AS_OF};
use crate::components::{Facts, Gallery, Hidden, Input, Steps, Table};
use crate::frame::Frame;
use crate::reader::{Reader, Step};
use crate::render::render;
use crate::rows::all_but;
use crate::values::Values;
use crate::visit::Visit;

/// The timeline comes oldest first, so the newest entries are sought among so many.
const FETCHED_ENTRIES: u64 = 5_000;
const SHOWN_ENTRIES: usize = 500;
const SHOWN_ROWS: u64 = 500;

#[derive(Template)]
#[template(path = "pages/object.html", blocks = ["title"])]
struct ObjectPage {
    frame: Frame,
    number: String,
    heading: String,
    /// Empty for the present.
    as_of: String,
    daily_steps: Steps,
    pictures: Gallery,
    fields: Facts,
    relations: Table,
    exhibitions: Table,
    loans: Table,
    files: Table,
    valuations: Table,
    holders: Table,
    findings: Table,
    state: Facts,
    /// Newest first.
    timeline: Vec<TimelineRow>,
    rare_steps: Steps,
}

/// Shows all that the user may know of an object, and what the user may do with it.
pub fn object(visit: &Visit, parameters: address::Object) -> Result<Response> {
    let reader = &visit.reader;
    let record = visit.record(&parameters.number)?;
    let profile = visit.registrar().profile(&record.profile)?;
    let is_staff = reader.may(Operation::ReadRegister);

    let mut timeline = Vec::new();
    let mut findings = Vec::new();
    let mut valuations = Vec::new();
    if is_staff {
        timeline = newest_entries(visit, &record.number)?;
        let number = record.number.clone();
        valuations = visit.first_rows(
            &ListValuations {
                number: number.clone(),
            },
            SHOWN_ROWS,
        )?;
        findings = visit.first_rows(&CheckRecords { number }, SHOWN_ROWS)?;
    }
    // Provenance that is only free text makes no chain, and the timeline has it.
    let has_chain = record.provenance.iter().any(|row| !row.holder.is_empty());
    let holders: &[_] = if has_chain { &record.provenance } else { &[] };

    render(&ObjectPage {
        frame: visit.frame(),
        heading: description::heading(&record, reader.lang),
        as_of: visit.as_of().into(),
        daily_steps: reader.offer(daily_steps(&record)),
        pictures: attachments::pictures(&record, |kind| kind != Some(AttachmentKind::Condition)),
        fields: description::fields(&profile, &record.fields, reader.lang),
        relations: reader.table(&record.relations),
        exhibitions: reader.table(&record.exhibitions),
        loans: reader.table(&record.loans),
        files: attachments::table(reader, &record.attachments, |file| {
            address::Attachment::of_object(&record.number, file)
        }),
        holders: reader.table(holders),
        valuations: reader.table_of(&all_but(&[ValuationRow::number]), &valuations),
        findings: reader.table_of(&[FindingRow::message, FindingRow::clause], &findings),
        state: state(reader, &record, &profile),
        timeline,
        rare_steps: reader.offer(rare_steps(&record)),
        number: record.number,
    })
}

fn newest_entries(visit: &Visit, number: &str) -> Result<Vec<TimelineRow>> {
    let query = ListTimeline {
        number: number.into(),
        ..ListTimeline::default()
    };
    let mut entries = visit.first_rows(&query, FETCHED_ENTRIES)?;
    entries.reverse();
    entries.truncate(SHOWN_ENTRIES);
    Ok(entries)
}

/// Where and how the object is, with its latest assessment and its open treatment.
fn state(reader: &Reader, record: &Record, profile: &Profile) -> Facts {
    let labelled = Record {
        profile: profile.label(reader.lang).into(),
        ..record.clone()
    };
    let assessment = all_but(&[AssessmentRow::position, AssessmentRow::on]);
    let treatment = [TreatmentRow::stage, TreatmentRow::plan];
    reader
        .facts(&all_but(&[Record::number]), &labelled)
        .and(reader.facts(&assessment, &record.condition))
        .and(reader.facts(&treatment, &record.treatment))
}

/// The commands that stand at the top. An object that has left the museum's care has none.
fn daily_steps(record: &Record) -> Vec<Step> {
    if !record
        .standing
        .is_some_and(|standing| Standing::IN_CARE.contains(&standing))
    {
        return Vec::new();
    }
    let number = &record.number;
    let stage = record.treatment.as_ref().and_then(|open| open.stage);
    let mut steps = vec![Step::of::<RecordCondition>(RecordCondition::number, number)];
    steps.extend(treatment_steps(number, stage));
    steps.extend([
        Step::of::<MoveObjects>(MoveObjects::numbers, number),
        Step::of::<RequestLoan>(RequestLoan::numbers, number),
        Step::of::<OpenUse>(OpenUse::numbers, number),
        Step::of::<AddProvenance>(AddProvenance::number, number),
    ]);
    steps
}

/// The commands that stand at the foot.
fn rare_steps(record: &Record) -> Vec<Step> {
    let number = &record.number;
    let mut steps = vec![
        Step::of::<FileReport>(FileReport::number, number),
        Step::of::<RecordAcquisition>(RecordAcquisition::number, number),
        Step::of::<RenumberObject>(RenumberObject::number, number),
        Step::of::<VoidEntry>(VoidEntry::number, number),
        Step::of::<AddValuation>(AddValuation::number, number),
    ];
    match record.standing {
        Some(Standing::Held) => steps.extend([
            Step::of::<MergeObjects>(MergeObjects::number, number),
            Step::of::<ProposeDeaccession>(ProposeDeaccession::number, number),
        ]),
        Some(Standing::Deaccessioned) => steps.push(Step::of::<ReverseDeaccession>(
            ReverseDeaccession::number,
            number,
        )),
        Some(Standing::Borrowed | Standing::Deposited) => {
            steps.push(Step::of::<AccessionEntry>(AccessionEntry::number, number))
        }
        _ => {}
    }
    steps
}

/// Shows one page of the valuations that the address asks for.
pub fn valuations(visit: &Visit, parameters: address::Valuations) -> Result<Response> {
    let filter = parameters.filter;
    let title = Label("Valuations", "估价");
    render(&Listing {
        steps: visit.reader.offer([Step::blank::<AddValuation>()]),
        filters: Input::all_of(&ListValuations::FORM, &filter.values, visit.lang()),
        ..Listing::new(
            visit,
            title,
            address::Valuations::link(),
            &visit.browse(&filter.request)?,
        )
    })
}

#[derive(Template)]
#[template(path = "pages/record_sheet.html", blocks = ["title"])]
struct RecordSheetPage {
    frame: Frame,
    imprint: Imprint,
    heading: String,
    pictures: Gallery,
    facts: Facts,
    provenance: Table,
    exhibitions: Table,
    loans: Table,
}

/// Shows an object's record (藏品档案表), laid out to be printed and signed.
pub fn record_sheet(visit: &Visit, parameters: address::RecordSheet) -> Result<Response> {
    let reader = &visit.reader;
    let record = visit.record(&parameters.number)?;
    let profile = visit.registrar().profile(&record.profile)?;
    let state = all_but(&[Record::number, Record::former_numbers, Record::profile]);
    let facts = description::fields(&profile, &record.fields, reader.lang)
        .and(reader.facts(&state, &record))
        .and(reader.facts(CONDITION_FOUND, &record.condition));
    render(&RecordSheetPage {
        frame: visit.frame(),
        imprint: Imprint::new(visit, &record.number)?,
        heading: description::heading(&record, reader.lang),
        pictures: attachments::pictures(&record, |kind| kind == Some(AttachmentKind::Image)),
        facts,
        provenance: reader.table(&record.provenance),
        exhibitions: reader.table_of(
            &all_but(&[ShowingRow::line, ShowingRow::id]),
            &record.exhibitions,
        ),
        loans: reader.table(&record.loans).without_links(),
    })
}

#[cfg(test)]
mod tests {
    use shiqu_domain::access::Role;
    use shiqu_domain::profile;

    use super::*;

    fn record(standing: Standing) -> Record {
        Record {
            number: "A1".into(),
            profile: profile::DEFAULT.into(),
            standing: Some(standing),
            ..Record::default()
        }
    }

    #[test]
    fn only_an_object_in_the_museums_care_is_offered_daily_work() {
        assert!(!daily_steps(&record(Standing::Held)).is_empty());
        assert!(!daily_steps(&record(Standing::Borrowed)).is_empty());
        assert!(daily_steps(&record(Standing::Deaccessioned)).is_empty());
    }

    #[test]
    fn a_profile_is_called_by_its_label_and_a_place_of_the_same_name_is_not() {
        let profile = profile::built_in_named(profile::DEFAULT).unwrap();
        let record = Record {
            location: Some(profile.name.clone()),
            ..record(Standing::Held)
        };
        let reader = Reader::for_test(Role::Manager);
        let html = state(&reader, &record, profile).to_string();
        assert_eq!(html.matches(profile.label(reader.lang)).count(), 1);
        assert!(html.contains(&format!(">{}</a>", profile.name)));
    }
}
