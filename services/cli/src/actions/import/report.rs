//! What is printed once an import has ended.

use shiqu_domain::language::excerpt;
use shiqu_domain::{Label, field, t};
use shiqu_exchange::table::header::PROFILE;
use shiqu_proto::v1;
use shiqu_registrar::import::{ColumnRow, ImportReport, RowNote};

use crate::actions::record::{labelled_fields, profile_named};
use crate::client::Client;
use crate::failure::Outcome;
use crate::output::{Output, Printed};

/// People are shown this many refusals and warnings; `--json` and `--refused` have them all.
pub const SHOWN_NOTES: usize = 40;

/// An import's report, with the refusals that came before it.
#[derive(serde::Serialize)]
pub struct Imported {
    #[serde(flatten)]
    pub report: v1::ImportReport,
    refused: Vec<v1::RowNote>,
}

impl Imported {
    /// Puts the refusals in the order of their files and rows.
    pub fn new(report: v1::ImportReport, mut refused: Vec<v1::RowNote>) -> Self {
        // Names are compared as JSON spells them, which is the released order.
        refused.sort_by_cached_key(|note| (serde_json::to_string(&note.file).ok(), note.row));
        Self { report, refused }
    }

    /// `client` is asked for the labels of a dry run's samples, if their profile is the museum's.
    pub fn print(self, client: &Client, output: &Output) -> Outcome {
        if output.is_json {
            return output.json(Printed(self));
        }
        let report: ImportReport = output.read(self.report);
        let refused: Vec<RowNote> = output.read(self.refused);
        if report.dry_run {
            print_preview(&report, client, output)?;
            print_replacements(&report, output)?;
        } else {
            print_local_columns(&report.mapping, output)?;
        }
        let warning_count = report.warnings.len() as u64;
        print_notes(
            Label("Warnings", "警告"),
            &report.warnings,
            warning_count,
            output,
        )?;
        print_notes(
            Label("Refused", "被拒绝的行"),
            &refused,
            report.refused_count,
            output,
        )?;
        output.details(&report)?;
        if report.dry_run {
            output.say(&t!(
                "This was a dry run: nothing was written.",
                "本次为试运行，未写入任何内容。"
            ))?;
        }
        Ok(())
    }
}

/// The term for each column, and the first records as they were read.
fn print_preview(report: &ImportReport, client: &Client, output: &Output) -> Outcome {
    output.table(&report.mapping)?;
    for sample in &report.samples {
        let row = sample.row;
        output.section_title(t!("Sample: row {row}", "示例：第 {row} 行").get(output.lang))?;
        let profile = profile_named(client, &sample.profile)?;
        let mut fields = labelled_fields(&profile, &sample.fields, output.lang);
        for field in &mut fields {
            field.value = excerpt(&field.value);
        }
        output.labelled(fields)?;
    }
    output.line("")
}

/// Every stored value that would go, since that is what a dry run of an update is read for.
fn print_replacements(report: &ImportReport, output: &Output) -> Outcome {
    if report.replacement_count == 0 {
        return Ok(());
    }
    let title = Label("Values that would be replaced", "将被替换的值");
    output.line(format!("── {} ──", title.get(output.lang)))?;
    output.table(&report.replacements)?;
    let more = report.replacement_count - report.replacements.len() as u64;
    if more > 0 {
        output.say(&t!(
            "… and {more} more; try the file in parts to see them",
            "……另有 {more} 处；把文件分成几份试运行即可看到"
        ))?;
    }
    output.line("")
}

/// Names the columns for which the profile had no term, if there are any.
fn print_local_columns(mapping: &[ColumnRow], output: &Output) -> Outcome {
    let local: Vec<_> = mapping
        .iter()
        .filter_map(|column| column.term.strip_prefix(field::LOCAL))
        .collect();
    // Where rows name their own profiles, one of those may have the term.
    let has_profiles = mapping.iter().any(|column| column.term == PROFILE);
    if local.is_empty() || has_profiles {
        return Ok(());
    }
    let columns = local.join(", ");
    output.say(&t!(
        "Kept as local fields: {columns}\n",
        "以下各列已保留为本地字段：{columns}\n"
    ))
}

/// The first of `notes`, and how many more of `total` there are.
fn print_notes(title: Label, notes: &[RowNote], total: u64, output: &Output) -> Outcome {
    if notes.is_empty() {
        return Ok(());
    }
    let shown = &notes[..notes.len().min(SHOWN_NOTES)];
    output.line(format!("── {} ──", title.get(output.lang)))?;
    output.table(shown)?;
    let more = total.saturating_sub(shown.len() as u64);
    if more > 0 {
        output.say(&t!(
            "… and {more} more; --json lists them all, and --refused FILE saves refused rows",
            "……另有 {more} 条；--json 可列出全部，--refused 文件名 可保存被拒绝的行"
        ))?;
    }
    output.line("")
}
