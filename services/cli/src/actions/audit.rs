//! The commands that read the log from the server: its new events, its checkpoint, or all of it.

use std::io::{BufWriter, Write};
use std::path::{Path, PathBuf};

use clap::Arg;
use shiqu_domain::{Lang, t};
use shiqu_projections::queries::audit::HistoryRow;
use shiqu_projections::view::Row;
use shiqu_proto::v1;
use shiqu_registrar::Watch;
use shiqu_registrar::audit::bundle::{self, ExportLog};
use shiqu_registrar::audit::{GetCheckpoint, SignedCheckpoint};

use crate::client::{Client, Replies};
use crate::failure::{Failure, Outcome};
use crate::files::{Access, PendingFile};
use crate::flag::flags;
use crate::invocation::Invocation;
use crate::output::printable;
use crate::request::{LIMIT, Request};

const WRITE_BUFFER_BYTES: usize = 1 << 20;

flags! {
    FOLDER: PathBuf = "folder" "DIR" => "The folder to write", "要写入的目录";
}

pub fn watch_arguments(lang: Lang) -> Vec<Arg> {
    vec![LIMIT.option(lang)]
}

/// `audit watch`: prints each event as it comes, until `--limit` or the end of the stream.
pub fn watch(invocation: &Invocation<'_>, request: Request<Watch>) -> Outcome {
    let output = &invocation.output;
    let client = Client::connect(invocation)?;
    let mut events = client.open(request)?;
    for _ in 0..LIMIT.get(invocation.matches).unwrap_or(u64::MAX) {
        let Some(event) = events.next()? else {
            break;
        };
        output.reply(event, |event| output.line(event_line(&event, output.lang)))?;
    }
    Ok(())
}

/// Events that are yet to come cannot be lined up in a table, so each is a line of its own.
fn event_line(event: &HistoryRow, lang: Lang) -> String {
    let cells: Vec<_> = HistoryRow::columns()
        .iter()
        .map(|column| column.text(event, lang))
        .filter(|cell| !cell.is_empty())
        .collect();
    printable(&cells.join("  ")).replace('\n', " ")
}

/// `audit checkpoint`: prints the signed note alone, so that it can be kept as a file.
pub fn checkpoint(invocation: &Invocation<'_>, request: Request<GetCheckpoint>) -> Outcome {
    let output = &invocation.output;
    let reply = Client::connect(invocation)?.call(request)?;
    output.reply(reply, |signed: SignedCheckpoint| {
        output.line(signed.checkpoint.trim_end())
    })
}

/// `audit key`: prints the verifier key alone, so that it can be kept as a file.
pub fn key(invocation: &Invocation<'_>, request: Request<GetCheckpoint>) -> Outcome {
    let output = &invocation.output;
    let reply = Client::connect(invocation)?.call(request)?;
    output.reply(reply, |signed: SignedCheckpoint| {
        output.line(signed.verifier_key)
    })
}

pub fn export_arguments(lang: Lang) -> Vec<Arg> {
    vec![FOLDER.operand(lang).required(true)]
}

/// `audit export`: writes the log as a bundle. It does not verify it.
pub fn export(invocation: &Invocation<'_>, request: Request<ExportLog>) -> Outcome {
    let output = &invocation.output;
    let folder = FOLDER.get(invocation.matches).unwrap_or_default();
    let client = Client::connect(invocation)?;
    let parts = client.open(request)?;
    std::fs::create_dir_all(&folder).map_err(|cause| Failure::file(&folder, &cause))?;
    let signed = write_events(parts, &folder.join(bundle::EVENTS))?;
    std::fs::write(folder.join(bundle::KEY), signed.verifier_key + "\n")?;
    std::fs::write(folder.join(bundle::CHECKPOINT), signed.checkpoint)?;

    let size = signed.size;
    if output.is_json {
        return output.json(serde_json::json!({ "size": size, "root": signed.root }));
    }
    let folder = folder.display();
    output.say(&t!(
        "Wrote {size} events to {folder}. Check them with: shiqu audit verify --bundle {folder}",
        "已将 {size} 个事件写入 {folder}。校验命令：shiqu audit verify --bundle {folder}"
    ))
}

/// Writes a line for each event, and gives the checkpoint that came with them.
fn write_events(mut parts: Replies<'_, v1::LogPart>, path: &Path) -> Outcome<v1::SignedCheckpoint> {
    let events = PendingFile::new(path, Access::Usual)?;
    let mut out = BufWriter::with_capacity(WRITE_BUFFER_BYTES, events.file());
    let mut signed = None;
    while let Some(part) = parts.next()? {
        signed = signed.or(part.checkpoint);
        for leaf in part.leaves {
            writeln!(out, "{}", bundle::line(&leaf)?)?;
        }
    }
    out.flush()?;
    drop(out);
    events.finish()?;
    Ok(signed.unwrap_or_default())
}
