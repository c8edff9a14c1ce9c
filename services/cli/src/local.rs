//! The commands that need no server.

use std::io::BufRead;
use std::path::PathBuf;

use clap::ArgMatches;
use shiqu_domain::dates;
use shiqu_projections::view;
use shiqu_projections::view::View;
use shiqu_registrar::backup::{self, Contents};

use crate::arguments::{self, all, given};
use crate::failure::Outcome;
use crate::output::Output;
use crate::serve::Settings;

view! {
    DateRow {
        text: String => "Text", "原文";
        earliest_year: Option<i64> => "Earliest", "最早";
        latest_year: Option<i64> => "Latest", "最晚";
        circa: bool => "Circa", "约";
        edtf: Option<String> => "EDTF", "EDTF";
        scheme: Option<String> => "Scheme", "纪年体系";
        candidates: Vec<String> => "May be", "可能是";
    }
}

pub fn date(matches: &ArgMatches, output: &Output) -> Outcome {
    let mut texts = all::<String>(matches, "text");
    if texts.is_empty() {
        let line = |bytes: Vec<u8>| {
            String::from_utf8_lossy(&bytes)
                .trim_start_matches('\u{FEFF}')
                .trim_end_matches('\r')
                .to_owned()
        };
        texts = std::io::stdin()
            .lock()
            .split(b'\n')
            .map(|bytes| bytes.map(line))
            .collect::<Result<_, _>>()?;
    }
    let row = |text: String| {
        let span = dates::read(&text);
        let (earliest_year, latest_year, edtf) =
            (span.earliest_year(), span.latest_year(), span.edtf());
        serde_json::to_value(DateRow {
            text,
            earliest_year,
            latest_year,
            circa: span.circa,
            edtf,
            scheme: span.scheme,
            candidates: span.candidates,
        })
    };
    let rows = texts.into_iter().map(row).collect::<Result<Vec<_>, _>>()?;
    if output.json {
        output.lines(rows)
    } else {
        output.table(DateRow::COLUMNS, &rows)
    }
}

fn file(matches: &ArgMatches) -> PathBuf {
    given(matches, "file").unwrap_or_default()
}

pub async fn restore(matches: &ArgMatches, output: &Output) -> Outcome {
    let (file, config) = (file(matches), Settings::read(matches)?.node()?);
    output.one::<Contents>(&serde_json::to_value(
        shiqu_registrar::blocking(move || backup::restore(&file, &config)).await?,
    )?)
}

pub fn check_backup(matches: &ArgMatches, output: &Output) -> Outcome {
    output.one::<Contents>(&serde_json::to_value(backup::verify(&file(matches))?)?)
}

pub fn keygen(matches: &ArgMatches, output: &Output) -> Outcome {
    let key = shiqu_registrar::audit::generate_key(
        &file(matches),
        &given::<String>(matches, "collection").unwrap_or_default(),
    )?;
    if output.json {
        output.line(serde_json::json!({ "verifierKey": key }))
    } else {
        output.line(key)
    }
}

pub fn completions(matches: &ArgMatches, output: &Output) -> Outcome {
    let mut script = Vec::new();
    given::<clap_complete::Shell>(matches, "shell")
        .into_iter()
        .for_each(|shell| {
            clap_complete::generate(
                shell,
                &mut arguments::command(output.lang),
                "shiqu",
                &mut script,
            )
        });
    output.line(String::from_utf8_lossy(&script))
}
