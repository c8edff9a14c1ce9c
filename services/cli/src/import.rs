//! `shiqu import`: sends the files, shows progress, and reports.

use std::path::{Path, PathBuf};

use clap::ArgMatches;
use indicatif::{ProgressBar, ProgressStyle};
use prost::Message;
use serde_json::{Value, json};
use shiqu_domain::{Error, Field, t};
use shiqu_exchange::write::refused::RefusedRows;
use shiqu_projections::view::View;
use shiqu_proto::v1;
use shiqu_registrar::import::{ColumnRow, ImportReport, RowNote};

use crate::arguments::{self, all, given};
use crate::catalogue::Entry;
use crate::client::{Client, to_json};
use crate::failure::{Failure, Outcome, REFUSED};
use crate::files::{Pending, parts, read_text};
use crate::output::Output;

/// People are shown this many refusals and warnings; `--json` and `--refused` have them all.
const SHOWN_NOTES: usize = 40;
const STEPS: u64 = 1_000;

/// A saved mapping: a profile, and a term for each header.
#[derive(Default, serde::Serialize, serde::Deserialize)]
#[serde(default, deny_unknown_fields)]
struct Mapping {
    profile: String,
    columns: toml::Table,
}

fn use_mapping(request: &mut Value, text: &str, file: &Path) -> Outcome {
    let mapping: Mapping = toml::from_str(text.trim_start_matches('\u{FEFF}'))
        .map_err(|cause| Failure::file(file, cause))?;
    let saved = mapping
        .columns
        .iter()
        .map(|(header, term)| json!(Field::new(header, term.as_str().unwrap_or_default())));
    request["map"] = saved
        .chain(request["map"].as_array().cloned().unwrap_or_default())
        .collect();
    if request["profile"] == "" {
        request["profile"] = json!(mapping.profile);
    }
    Ok(())
}

fn save_mapping(request: &Value, report: &Value, file: &Path) -> Outcome {
    let text = |value: &Value| value.as_str().unwrap_or_default().to_owned();
    let columns = report["mapping"]
        .as_array()
        .into_iter()
        .flatten()
        .filter(|column| column["header"] != "");
    let mapping = Mapping {
        profile: text(&request["profile"]),
        columns: columns
            .map(|column| (text(&column["header"]), text(&column["term"]).into()))
            .collect(),
    };
    std::fs::write(file, toml::to_string(&mapping).map_err(Error::storage)?)
        .map_err(|cause| Failure::file(file, cause))
}

/// The messages that carry the files. Two files of one name are told apart by their folders.
fn uploads(matches: &ArgMatches) -> Outcome<impl Iterator<Item = Vec<u8>> + Send + use<>> {
    let paths: Vec<_> = [("files", false), ("join", true)]
        .into_iter()
        .flat_map(|(name, join)| {
            all::<PathBuf>(matches, name)
                .into_iter()
                .map(move |path| (path, join))
        })
        .collect();
    let mut files = Vec::new();
    for (path, join) in &paths {
        let is_alone = paths
            .iter()
            .filter(|(other, _)| other.file_name() == path.file_name())
            .count()
            == 1;
        let name = path
            .file_name()
            .filter(|_| is_alone)
            .unwrap_or(path.as_os_str())
            .to_string_lossy()
            .replace(char::is_control, " ");
        let tail = name
            .char_indices()
            .rev()
            .nth(shiqu_domain::limits::NAME_CHARS - 1)
            .map_or(0, |(at, _)| at);
        let (mut name, join) = (name[tail..].to_owned(), *join);
        files.push(parts(path)?.map(move |data| v1::Upload {
            name: std::mem::take(&mut name),
            join,
            data,
        }));
    }
    let messages = files.into_iter().flatten().map(|upload| v1::ImportRequest {
        upload: Some(upload),
        ..Default::default()
    });
    Ok(messages
        .chain([v1::ImportRequest {
            end: true,
            ..Default::default()
        }])
        .map(|message| message.encode_to_vec()))
}

fn notes(title: &str, notes: &Value, count: u64, output: &Output) -> Outcome {
    let notes = notes
        .as_array()
        .map_or(&[][..], |notes| &notes[..notes.len().min(SHOWN_NOTES)]);
    if !notes.is_empty() {
        output.line(format!("── {title} ──"))?;
        output.table(RowNote::COLUMNS, notes)?;
        if let more @ 1.. = count - notes.len() as u64 {
            output.say(&t!(
                "… and {more} more; --json lists them all, and --refused FILE saves refused rows",
                "……另有 {more} 条；--json 可列出全部，--refused 文件名 可保存被拒绝的行"
            ))?;
        }
        output.line("")?;
    }
    Ok(())
}

async fn describe(client: &mut Client, report: &Value, output: &Output) -> Outcome {
    let (lang, listed) = (output.lang, |key: &str| {
        report[key].as_array().map_or(&[][..], Vec::as_slice)
    });
    if report["dryRun"] == true {
        output.table(ColumnRow::COLUMNS, listed("mapping"))?;
        for sample in listed("samples") {
            output.line(format!(
                "\n── {} {} ──",
                lang.pick("Sample: row", "示例：行"),
                sample["row"]
            ))?;
            let fields = crate::remote::labelled_fields(client, sample, output).await?;
            output.pairs(
                fields
                    .into_iter()
                    .map(|(label, text)| (label, shiqu_domain::language::excerpt(&text))),
            )?;
        }
        output.line("")?;
    } else {
        let local: Vec<_> = listed("mapping")
            .iter()
            .filter_map(|column| {
                column["term"]
                    .as_str()?
                    .strip_prefix(shiqu_domain::field::LOCAL)
            })
            .collect();
        if let columns @ [_, ..] = &local[..] {
            let columns = columns.join(", ");
            output.say(&t!(
                "Kept as local fields: {columns}\n",
                "以下各列已保留为本地字段：{columns}\n"
            ))?;
        }
    }
    notes(
        lang.pick("Warnings", "警告"),
        &report["warnings"],
        listed("warnings").len() as u64,
        output,
    )?;
    notes(
        lang.pick("Refused", "被拒绝的行"),
        &report["refused"],
        report["refusedCount"].as_u64().unwrap_or(0),
        output,
    )?;
    output.one::<ImportReport>(report)?;
    if report["dryRun"] == true {
        output.line(lang.pick(
            "This was a dry run: nothing was written.",
            "本次为试运行，未写入任何内容。",
        ))
    } else {
        Ok(())
    }
}

pub async fn import(entry: &Entry, matches: &ArgMatches, output: &Output) -> Outcome {
    let mut request = arguments::request(entry, matches);
    if let Some((text, file)) =
        read_text(matches, "mapping")?.zip(given::<PathBuf>(matches, "mapping"))
    {
        use_mapping(&mut request, &text, &file)?;
    }
    let (uploads, kept) = (
        uploads(matches)?,
        given::<PathBuf>(matches, "refused")
            .map(|path| Pending::new(&path, false))
            .transpose()?,
    );
    let mut rows = kept
        .as_ref()
        .map(|kept| RefusedRows::new(kept.file.as_file()))
        .transpose()?;
    let style = ProgressStyle::with_template("{bar:40} {percent:>3}% {msg} {elapsed}")
        .map_err(Error::storage)?;
    let (bar, mut client) = (
        ProgressBar::new(STEPS).with_style(style),
        Client::connect(matches, output.lang).await?,
    );
    let mut answers = client
        .stream(entry.rpc, &request, futures::stream::iter(uploads))
        .await?;
    let (mut refused, mut report, mut headers) = (Vec::new(), Value::Null, Vec::new());
    while let Some(message) = answers
        .next()
        .await
        .inspect_err(|_| bar.finish_and_clear())?
    {
        let (event, mut json) = (
            message
                .transcode_to::<v1::ImportEvent>()
                .map_err(Error::storage)?,
            to_json(&message),
        );
        headers = if event.headers.is_empty() {
            headers
        } else {
            event.headers
        };
        match event.refused {
            Some(note) => {
                rows.iter_mut().try_for_each(|rows| {
                    rows.add(&headers, &event.cells, &note.file, note.row, &note.message)
                })?;
                refused.extend(
                    (output.json || refused.len() < SHOWN_NOTES).then(|| json["refused"].take()),
                );
            }
            None if event.report.is_some() => report = json["report"].take(),
            None => {
                bar.set_position((event.progress * STEPS as f64) as u64);
                bar.set_message(format!("{} {}", event.rows, output.lang.pick("rows", "行")));
            }
        }
    }
    bar.finish_and_clear();
    rows.map(RefusedRows::finish).transpose()?;
    kept.map(Pending::finish).transpose()?;
    refused.sort_by_cached_key(|note| (note["file"].to_string(), note["row"].as_u64()));
    report["refused"] = refused.into();
    given::<PathBuf>(matches, "save-mapping")
        .iter()
        .try_for_each(|file| save_mapping(&request, &report, file))?;
    if output.json {
        output.line(&report)?
    } else {
        describe(&mut client, &report, output).await?
    }
    if report["refusedCount"] == 0 {
        Ok(())
    } else {
        Err(Failure::Quiet(REFUSED))
    }
}
