//! An object's record, under the labels of its profile.

use shiqu_domain::catalogue::summary;
use shiqu_domain::profile::{self, Profile};
use shiqu_domain::{Field, Label, Lang, field, limits};
use shiqu_projections::queries::record::{GetObject, Record};
use shiqu_projections::queries::settings::ListTerms;
use shiqu_projections::view::Row;

use crate::client::Client;
use crate::failure::Outcome;
use crate::invocation::Invocation;
use crate::output::{Labelled, Output};
use crate::request::Request;

/// `object show`.
pub fn show(invocation: &Invocation<'_>, request: Request<GetObject>) -> Outcome {
    let output = &invocation.output;
    let client = Client::connect(invocation)?;
    output.reply(client.call(request)?, |record: Record| {
        let mut values = labelled_fields(&client, &record.profile, &record.fields, output.lang)?;
        for column in Record::columns() {
            // The number is among the fields.
            if *column != Record::number {
                values.push(output.label(column, &record));
            }
        }
        values.push(missing_elements(&record, output.lang));
        output.labelled(values)?;
        print_sections(&record, output)
    })
}

fn missing_elements(record: &Record, lang: Lang) -> Labelled {
    let profile = profile::built_in_named(&record.profile);
    let mut labels = Vec::new();
    for term in &record.missing {
        labels.push(match profile {
            Some(profile) => profile.label_of(term, lang),
            None => term,
        });
    }
    Labelled {
        label: lang.pick("Incomplete: lacks", "记录不完整，缺少").into(),
        value: labels.join(", "),
    }
}

fn print_sections(record: &Record, output: &Output) -> Outcome {
    output.details_section(Label("Condition", "现状"), record.condition.as_ref())?;
    output.details_section(Label("Treatment", "修复"), record.treatment.as_ref())?;
    output.table_section(Label("Provenance", "流传经历"), &record.provenance)?;
    output.table_section(Label("Exhibitions", "展览"), &record.exhibitions)?;
    output.table_section(Label("Loans", "借展"), &record.loans)?;
    output.table_section(Label("Relations", "相关记录"), &record.relations)?;
    output.table_section(Label("Attachments", "附件"), &record.attachments)
}

/// A record's fields under their labels. For a museum's own profile, the server is asked for those.
pub fn labelled_fields(
    client: &Client,
    profile_name: &str,
    fields: &[Field],
    lang: Lang,
) -> Outcome<Vec<Labelled>> {
    match profile::built_in_named(profile_name) {
        Some(profile) => Ok(under_built_in_profile(profile, fields, lang)),
        None => under_own_profile(client, profile_name, fields, lang),
    }
}

fn under_built_in_profile(profile: &Profile, fields: &[Field], lang: Lang) -> Vec<Labelled> {
    let mut labelled = Vec::new();
    for value in summary::values(profile, fields) {
        // In VRA a nested field is a value of its own, and a text has its file's line breaks.
        let text = if profile.is_vra() {
            let words: Vec<_> = value.field.text.split_whitespace().collect();
            words.join(" ")
        } else {
            value.field.deep_text()
        };
        labelled.push(Labelled {
            label: profile.label_of(&value.name, lang).to_owned(),
            value: text,
        });
    }
    labelled
}

fn under_own_profile(
    client: &Client,
    profile_name: &str,
    fields: &[Field],
    lang: Lang,
) -> Outcome<Vec<Labelled>> {
    let mut request = Request::new(ListTerms {
        name: profile_name.to_owned(),
        all: true,
    });
    request.common.page_size = limits::PAGE_ROWS as u64;
    let terms = client.call(request)?.rows;
    let mut labelled = Vec::new();
    for field in fields {
        let label = match terms.iter().find(|term| term.name == field.term) {
            Some(term) => lang.pick(&term.english, &term.simplified),
            None => field.term.trim_start_matches(field::LOCAL),
        };
        labelled.push(Labelled {
            label: label.to_owned(),
            value: field.deep_text(),
        });
    }
    Ok(labelled)
}
