//! An object's record, under the labels of its profile.

use std::sync::Arc;

use shiqu_domain::catalogue::outline::{self, Line};
use shiqu_domain::profile::{self, Profile};
use shiqu_domain::{Field, Label, Lang, limits};
use shiqu_projections::queries::record::{GetObject, Record};
use shiqu_projections::queries::settings::ListProfiles;
use shiqu_projections::view::Row;

use crate::client::Client;
use crate::failure::Outcome;
use crate::invocation::Invocation;
use crate::output::{Labelled, Output};
use crate::request::Request;

const INDENT: &str = "  ";
/// Stands for the head of a group that has only qualifiers, since a blank line is not printed.
const BLANK_HEAD: &str = "·";

/// `object show`.
pub fn show(invocation: &Invocation<'_>, request: Request<GetObject>) -> Outcome {
    let output = &invocation.output;
    let client = Client::connect(invocation)?;
    output.reply(client.call(request)?, |record: Record| {
        let profile = profile_named(&client, &record.profile)?;
        let mut values = labelled_fields(&profile, &record.fields, output.lang);
        for column in Record::columns() {
            // The number is among the fields.
            if *column != Record::number {
                values.push(output.label(column, &record));
            }
        }
        values.push(missing_elements(&record, &profile, output.lang));
        output.labelled(values)?;
        print_sections(&record, output)
    })
}

fn missing_elements(record: &Record, profile: &Profile, lang: Lang) -> Labelled {
    let labels: Vec<_> = record
        .missing
        .iter()
        .map(|term| profile.label_of(term, lang))
        .collect();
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

/// A record's fields under their labels, each qualifier indented under its head.
pub fn labelled_fields(profile: &Profile, fields: &[Field], lang: Lang) -> Vec<Labelled> {
    let labelled = |line: Line| {
        let mut value = line.in_words(lang);
        // In VRA a text has its file's line breaks.
        if profile.is_vra() {
            value = Vec::from_iter(value.split_whitespace()).join(" ");
        }
        if value.is_empty() && line.number.is_some() {
            value = BLANK_HEAD.into();
        }
        let label = format!("{}{}", INDENT.repeat(line.depth), line.label(profile, lang));
        Labelled { label, value }
    };
    outline::lines(profile, fields)
        .into_iter()
        .map(labelled)
        .collect()
}

/// For a museum's own profile, the server is asked for its file.
pub fn profile_named(client: &Client, name: &str) -> Outcome<Arc<Profile>> {
    if let Some(profile) = profile::built_in_named(name) {
        return Ok(profile.clone());
    }
    let mut request = Request::new(ListProfiles {});
    request.common.page_size = limits::PAGE_ROWS as u64;
    let rows = client.call(request)?.rows;
    let source = rows
        .iter()
        .find(|row| row.name == name)
        .map_or("", |row| &row.source);
    // A server of another release may give no file, or one that this program cannot read. The core
    // terms then have their labels, and the others their names.
    Ok(match Profile::parse_custom(source) {
        Ok(profile) => Arc::new(profile),
        Err(_) => profile::built_in_named(profile::DEFAULT)
            .expect("it is built in")
            .clone(),
    })
}
