//! The commands that are one call: a write, a question, or a list that is fetched page by page.

use clap::ArgMatches;
use serde_json::{Value, json};
use shiqu_domain::catalogue::summary;
use shiqu_domain::{Field, field, limits, profile, t};
use shiqu_projections::queries::{self, Spec, sections};
use shiqu_registrar::Overview;
use shiqu_registrar::import::RevertReport;

use crate::arguments::{self, given};
use crate::catalogue::Entry;
use crate::client::Client;
use crate::failure::{Failure, Outcome, REFUSED};
use crate::output::Output;

/// A table for people is laid out so many rows at a time.
const TABLE_ROWS: usize = 20_000;

async fn list(
    client: &mut Client,
    query: &Spec,
    mut request: Value,
    limit: u64,
    output: &Output,
) -> Outcome {
    let (mut left, mut rows, mut is_empty) = (limit, Vec::new(), true);
    while left > 0 {
        request["scope"]["page_size"] = json!(left.min(limits::PAGE_ROWS as u64));
        let mut page = client.call(query.form.name, &request).await?;
        let found: Vec<_> = page["rows"]
            .as_array_mut()
            .map(std::mem::take)
            .unwrap_or_default()
            .into_iter()
            .take(left.try_into().unwrap_or(usize::MAX))
            .collect();
        left = if page["nextPageToken"] == "" {
            0
        } else {
            left - found.len() as u64
        };
        request["scope"]["page_token"] = page["nextPageToken"].take();
        is_empty &= found.is_empty();
        if output.json {
            output.lines(found)?
        } else {
            rows.extend(found)
        }
        if left == 0 || rows.len() >= TABLE_ROWS {
            output.table(query.columns, &std::mem::take(&mut rows))?;
        }
    }
    if is_empty && !output.json {
        output.remark(output.lang.pick("Nothing to list.", "没有可列出的内容。"));
    }
    Ok(())
}

/// A record's fields under their labels. A museum's own profile is asked for its labels.
pub async fn labelled_fields(
    client: &mut Client,
    record: &Value,
    output: &Output,
) -> Outcome<Vec<(String, String)>> {
    let (fields, name): (Vec<Field>, _) = (
        serde_json::from_value(record["fields"].clone())?,
        record["profile"].as_str().unwrap_or_default(),
    );
    if let Some(profile) = profile::built_in_named(name) {
        let values = summary::values(profile, &fields);
        let text = |field: &Field| {
            if profile.is_vra() {
                field.text.split_whitespace().collect::<Vec<_>>().join(" ")
            } else {
                field.deep_text()
            }
        };
        return Ok(values
            .iter()
            .map(|value| {
                (
                    profile.label_of(&value.name, output.lang).to_owned(),
                    text(value.field),
                )
            })
            .collect());
    }
    let terms = client
        .call(
            "ListTerms",
            &json!({ "name": name, "all": true, "scope": { "page_size": limits::PAGE_ROWS } }),
        )
        .await?;
    let label = |term: &str| {
        let known = terms["rows"]
            .as_array()
            .into_iter()
            .flatten()
            .find(|row| row["name"] == term);
        known
            .and_then(|row| row[output.lang.pick("english", "simplified")].as_str())
            .unwrap_or(term.trim_start_matches(field::LOCAL))
            .to_owned()
    };
    Ok(fields
        .iter()
        .map(|field| (label(&field.term), field.deep_text()))
        .collect())
}

async fn show(client: &mut Client, query: &Spec, answer: &Value, output: &Output) -> Outcome {
    let mut pairs = output.labelled(query.columns, answer);
    if query.form.name == "GetObject" {
        pairs.splice(..1, labelled_fields(client, answer, output).await?);
        let profile = answer["profile"].as_str().and_then(profile::built_in_named);
        let missing = answer["missing"]
            .as_array()
            .into_iter()
            .flatten()
            .filter_map(Value::as_str);
        let missing: Vec<_> = missing
            .map(|term| profile.map_or(term, |profile| profile.label_of(term, output.lang)))
            .collect();
        pairs.push((
            output
                .lang
                .pick("Incomplete: lacks", "记录不完整，缺少")
                .into(),
            missing.join(", "),
        ));
    }
    output.pairs(pairs)?;
    output.sections(&sections::of(query.form.name), answer)
}

pub fn receipt(receipt: &Value, output: &Output) -> Outcome {
    if output.json {
        return output.line(receipt);
    }
    output.warnings(&receipt["warnings"]);
    let position = &receipt["position"];
    output.say(&match receipt["unchanged"] == true {
        true => t!(
            "Nothing needed to change (position {position}).",
            "无需改动（序号 {position}）。"
        ),
        false => t!(
            "Recorded at position {position}.",
            "已记录，序号 {position}。"
        ),
    })?;
    receipt["token"].as_str().map_or(Ok(()), |token| {
        output.say(&t!(
            "The token, shown this once:\n{token}",
            "令牌（仅显示这一次）：\n{token}"
        ))
    })
}

pub async fn call(entry: &Entry, matches: &ArgMatches, output: &Output) -> Outcome {
    let mut request = arguments::request(entry, matches);
    if entry.rpc == "AddProfile" {
        let file = std::path::PathBuf::from(request["source"].as_str().unwrap_or_default());
        request["source"] = json!(
            std::fs::read_to_string(&file)
                .map_err(|cause| Failure::file(&file, cause))?
                .trim_start_matches('\u{FEFF}')
        );
    }
    let (mut client, query) = (
        Client::connect(matches, output.lang).await?,
        queries::named(entry.rpc).ok(),
    );
    if let Some(query) = query.filter(|query| query.paged) {
        return list(
            &mut client,
            query,
            request,
            given(matches, "limit").unwrap_or(u64::MAX),
            output,
        )
        .await;
    }
    let mut answer = client.call(entry.rpc, &request).await?;
    let text = |key: &str| answer[key].as_str().unwrap_or_default().to_owned();
    match (entry.path, query) {
        ("user invite", _) => {
            let url = format!("{}{}", client.url, text("path"));
            answer["url"] = json!(url);
            if output.json {
                output.line(&answer)
            } else {
                output.line(url)
            }
        }
        _ if output.json => output.line(&answer),
        (_, Some(query)) => show(&mut client, query, &answer, output).await,
        ("status", _) => output.one::<Overview>(&answer),
        ("audit checkpoint", _) => output.line(text("checkpoint").trim_end()),
        ("audit key", _) => output.line(text("verifierKey")),
        ("admin rebuild", _) => output.line(
            output
                .lang
                .pick("The projections were rebuilt.", "投影已重建。"),
        ),
        ("import revert", _) => output
            .one::<RevertReport>(&answer)
            .map(|()| output.warnings(&answer["refused"])),
        _ => receipt(&answer, output),
    }?;
    if answer["ok"] == false || answer["refusedCount"].as_u64() > Some(0) {
        Err(Failure::Quiet(REFUSED))
    } else {
        Ok(())
    }
}
