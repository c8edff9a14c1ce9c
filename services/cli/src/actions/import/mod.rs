//! `shiqu import`: sends the files, shows progress, and reports.

mod mapping;
mod report;
mod uploads;

use std::fs::File;
use std::path::PathBuf;

use clap::{Arg, ArgAction};
use indicatif::{ProgressBar, ProgressFinish, ProgressStyle};
use shiqu_domain::Lang;
use shiqu_exchange::write::refused::RefusedRows;
use shiqu_proto::v1;
use shiqu_registrar::import::{Import, RevertImport, RevertReport};

use self::report::{Imported, SHOWN_NOTES};
use crate::client::{Client, Replies};
use crate::failure::{Failure, Outcome};
use crate::files::{Access, PendingFile};
use crate::flag::flags;
use crate::invocation::Invocation;
use crate::output::Output;
use crate::request::Request;

const PROGRESS_STEPS: u64 = 1_000;
const PROGRESS_TEMPLATE: &str = "{bar:40} {percent:>3}% {msg} {elapsed}";

flags! {
    FILES: PathBuf = "files" "FILE"
        => "CSV, TSV, XLSX, XLS, ODS, JSON Lines, VRA Core 4 XML or VRA Core 3 text",
           "CSV、TSV、XLSX、XLS、ODS、JSON Lines、VRA Core 4 XML 或 VRA Core 3 文本";
    JOIN: PathBuf = "join" "FILE"
        => "A side table, joined on the column names it shares", "按同名列关联的附表";
    MAPPING: PathBuf = "mapping" "FILE" => "Use a saved mapping", "使用已保存的映射";
    SAVE_MAPPING: PathBuf = "save-mapping" "FILE"
        => "Save the mapping that was chosen", "保存本次选用的映射";
    REFUSED: PathBuf = "refused" "FILE"
        => "Write the refused rows, with their reasons, to this CSV file",
           "将被拒绝的行连同原因写入此 CSV 文件";
}

pub fn arguments(lang: Lang) -> Vec<Arg> {
    vec![
        FILES.operand(lang).required(true).action(ArgAction::Append),
        JOIN.option(lang).action(ArgAction::Append),
        MAPPING.option(lang),
        SAVE_MAPPING.option(lang),
        REFUSED.option(lang),
    ]
}

/// `import`: it exits as refused if any row was, though the others are recorded.
pub fn import(invocation: &Invocation<'_>, mut request: Request<Import>) -> Outcome {
    let Invocation {
        matches, output, ..
    } = invocation;
    if let Some(file) = MAPPING.get(matches) {
        mapping::apply(&file, &mut request.form)?;
    }
    let profile = request.form.profile.clone();
    let uploads = uploads::messages(&FILES.all(matches), &JOIN.all(matches), output.lang)?;
    let refused_file = match REFUSED.get(matches) {
        Some(path) => Some(PendingFile::new(&path, Access::Usual)?),
        None => None,
    };
    let refused_rows = match &refused_file {
        Some(pending) => Some(RefusedRows::new(pending.file())?),
        None => None,
    };

    let client = Client::connect(invocation)?;
    let imported = follow(client.upload(request, uploads)?, refused_rows, output)?;

    if let Some(pending) = refused_file {
        pending.finish()?;
    }
    if let Some(file) = SAVE_MAPPING.get(matches) {
        mapping::save(&file, profile, &imported.report.mapping)?;
    }
    let refused_count = imported.report.refused_count;
    imported.print(&client, output)?;
    if refused_count > 0 {
        return Err(Failure::AlreadyReported);
    }
    Ok(())
}

/// Shows an import's progress to its end, and writes each refused row to `refused_rows`.
fn follow(
    mut events: Replies<'_, v1::ImportEvent>,
    mut refused_rows: Option<RefusedRows<&File>>,
    output: &Output,
) -> Outcome<Imported> {
    let bar = progress_bar();
    let mut refused = Vec::new();
    let mut report = None;
    let mut headers = Vec::new();
    while let Some(event) = events.next()? {
        // Headers are sent only when they change.
        if !event.headers.is_empty() {
            headers = event.headers;
        }
        if let Some(note) = event.refused {
            if let Some(rows) = &mut refused_rows {
                rows.add(&headers, &event.cells, &note.file, note.row, &note.message)?;
            }
            if output.is_json || refused.len() < SHOWN_NOTES {
                refused.push(note);
            }
        } else if event.report.is_some() {
            report = event.report;
        } else {
            bar.set_position((event.progress * PROGRESS_STEPS as f64) as u64);
            bar.set_message(format!("{} {}", event.rows, output.lang.pick("rows", "行")));
        }
    }
    let report = report.ok_or_else(|| events.unanswered())?;
    if let Some(rows) = refused_rows {
        rows.finish()?;
    }
    Ok(Imported::new(report, refused))
}

/// A bar on standard error, if that is a terminal. It is cleared when it is dropped.
fn progress_bar() -> ProgressBar {
    let style = ProgressStyle::with_template(PROGRESS_TEMPLATE).expect("the template is valid");
    ProgressBar::new(PROGRESS_STEPS)
        .with_style(style)
        .with_finish(ProgressFinish::AndClear)
}

/// `import revert`: it exits as refused if any record had to stay.
pub fn revert(invocation: &Invocation<'_>, request: Request<RevertImport>) -> Outcome {
    let output = &invocation.output;
    let reply = Client::connect(invocation)?.call(request)?;
    let refused_count = reply.refused_count;
    output.reply(reply, |report: RevertReport| {
        output.details(&report)?;
        output.warnings(&report.refused);
        Ok(())
    })?;
    if refused_count > 0 {
        return Err(Failure::AlreadyReported);
    }
    Ok(())
}
