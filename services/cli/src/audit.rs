//! The auditor's commands. Whatever must not rest on the server's word is checked here.

use std::io::Write;
use std::path::PathBuf;

use clap::ArgMatches;
use serde_json::json;
use shiqu_domain::t;
use shiqu_projections::queries::audit::HistoryRow;
use shiqu_projections::view::View;
use shiqu_proto::v1;
use shiqu_registrar::audit::{Trust, Verdict, bundle, receipt};

use crate::arguments::{self, given};
use crate::catalogue::Entry;
use crate::client::{Client, to_json};
use crate::failure::{Failure, Outcome, REFUSED};
use crate::files::{Pending, read_text, receive};
use crate::output::{Output, printable};

pub async fn watch(entry: &Entry, matches: &ArgMatches, output: &Output) -> Outcome {
    let mut client = Client::connect(matches, output.lang).await?;
    let mut events = client
        .open(entry.rpc, &arguments::request(entry, matches))
        .await?;
    for _ in 0..given(matches, "limit").unwrap_or(u64::MAX) {
        let Some(event) = events.next().await?.as_ref().map(to_json) else {
            break;
        };
        let words = || {
            output
                .labelled(HistoryRow::COLUMNS, &event)
                .into_iter()
                .map(|(_, text)| text)
                .filter(|text| !text.is_empty())
                .collect::<Vec<_>>()
                .join("  ")
        };
        if output.json {
            output.line(&event)?
        } else {
            output.line(printable(&words()).replace('\n', " "))?
        }
    }
    Ok(())
}

pub async fn export(matches: &ArgMatches, output: &Output) -> Outcome {
    let (folder, mut client) = (
        given::<PathBuf>(matches, "folder").unwrap_or_default(),
        Client::connect(matches, output.lang).await?,
    );
    let (mut parts, mut signed) = (client.open("ExportLog", &json!({})).await?, None);
    std::fs::create_dir_all(&folder).map_err(|cause| Failure::file(&folder, cause))?;
    let events = Pending::new(&folder.join(bundle::EVENTS), false)?;
    let mut out = std::io::BufWriter::with_capacity(1 << 20, events.file.as_file());
    while let Some(part) = parts.typed::<v1::LogPart>().await? {
        signed = signed.or(part.checkpoint);
        for leaf in part.leaves {
            writeln!(out, "{}", bundle::line(&leaf)?)?;
        }
    }
    out.flush().map(|()| drop(out))?;
    events.finish()?;
    let v1::SignedCheckpoint {
        checkpoint,
        verifier_key,
        size,
        root,
    } = signed.unwrap_or_default();
    std::fs::write(folder.join(bundle::KEY), verifier_key + "\n")?;
    std::fs::write(folder.join(bundle::CHECKPOINT), checkpoint)?;
    let folder = folder.display();
    match output.json {
        true => output.line(json!({ "size": size, "root": root })),
        false => output.say(&t!(
            "Wrote {size} events to {folder}. Check them with: shiqu audit verify --bundle {folder}",
            "已将 {size} 个事件写入 {folder}。校验命令：shiqu audit verify --bundle {folder}"
        )),
    }
}

fn trust(matches: &ArgMatches) -> Outcome<Trust> {
    Ok(Trust {
        key: read_text(matches, "key")?,
        since: read_text(matches, "since")?,
    })
}

/// The server checks itself; then its checkpoint is held, here, against what the auditor brought.
async fn verify_server(matches: &ArgMatches, trust: &Trust, output: &Output) -> Outcome<Verdict> {
    let (mut client, mut proof) = (Client::connect(matches, output.lang).await?, Vec::new());
    let found = client
        .open("Verify", &json!({}))
        .await?
        .typed()
        .await?
        .unwrap_or_default();
    let v1::Verdict {
        ok,
        size,
        root,
        first_bad_position,
        problems,
        notes,
    } = found;
    receive(
        client
            .open(
                "Prove",
                &json!({ "since_size": trust.since.as_deref().map(receipt::size_of) }),
            )
            .await?,
        &mut proof,
    )
    .await?;
    Ok(Verdict {
        ok,
        size,
        root,
        first_bad_position,
        problems,
        notes,
    }
    .and(receipt::verify(&proof, trust, output.lang)))
}

fn announce(verdict: &Verdict, output: &Output) -> Outcome {
    let is_sound = verdict.ok;
    if !output.json {
        output.line(if is_sound {
            output.lang.pick("Verified.", "校验通过。")
        } else {
            output.lang.pick("VERIFICATION FAILED.", "校验未通过。")
        })?;
    }
    output.one::<Verdict>(&json!(verdict))?;
    output.lines(
        verdict
            .notes
            .iter()
            .filter(|_| !output.json)
            .map(|note| format!("- {note}")),
    )?;
    if is_sound {
        Ok(())
    } else {
        Err(Failure::Quiet(REFUSED))
    }
}

pub async fn verify(matches: &ArgMatches, output: &Output) -> Outcome {
    let trust = trust(matches)?;
    let verdict = match (
        given::<PathBuf>(matches, "bundle"),
        read_text(matches, "receipt")?,
    ) {
        (Some(folder), _) => bundle::verify(&folder, &trust, output.lang),
        (_, Some(text)) => receipt::verify(text.as_bytes(), &trust, output.lang),
        _ => verify_server(matches, &trust, output).await?,
    };
    announce(&verdict, output)
}

pub fn replay(matches: &ArgMatches, output: &Output) -> Outcome {
    let (folder, text) = (
        given::<PathBuf>(matches, "bundle").unwrap_or_default(),
        |name| given::<String>(matches, name).unwrap_or_default(),
    );
    let verdict = bundle::verify(&folder, &trust(matches)?, output.lang);
    if !verdict.ok {
        return announce(&verdict, output);
    }
    verdict.notes.iter().for_each(|note| output.remark(note));
    let mut out = std::io::BufWriter::new(std::io::stdout().lock());
    bundle::replay(&folder, &text("as-of"), &text("number"), &mut out)?;
    Ok(out.flush()?)
}
