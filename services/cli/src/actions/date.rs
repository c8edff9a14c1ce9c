//! `shiqu date`: how the register reads a date. It needs no server.

use std::io::BufRead;

use clap::{Arg, ArgAction};
use shiqu_domain::{Lang, dates};
use shiqu_projections::view;

use crate::failure::Outcome;
use crate::files::BYTE_ORDER_MARK;
use crate::flag::flags;
use crate::invocation::Invocation;
use crate::output::Tabular;

flags! {
    TEXTS: String = "text" "TEXT"
        => "Dates (default: a line each from standard input)", "日期（默认从标准输入逐行读取）";
}

view! {
    /// A date as it was written, and what it is read as. A negative year is BCE.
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

impl Tabular for DateRow {}

pub fn arguments(lang: Lang) -> Vec<Arg> {
    let texts = TEXTS.operand(lang).action(ArgAction::Append);
    vec![texts.allow_negative_numbers(true)]
}

/// Prints a row for each text, even for one that is no date.
pub fn date(invocation: &Invocation<'_>) -> Outcome {
    let output = &invocation.output;
    let mut texts = TEXTS.all(invocation.matches);
    if texts.is_empty() {
        texts = lines_of(std::io::stdin().lock())?;
    }
    let rows: Vec<_> = texts.into_iter().map(read).collect();
    if output.is_json {
        output.json_lines(rows)
    } else {
        output.table(&rows)
    }
}

/// A line that is not UTF-8 is kept, so that the rows still match the lines.
fn lines_of(input: impl BufRead) -> std::io::Result<Vec<String>> {
    let mut lines = Vec::new();
    for bytes in input.split(b'\n') {
        let bytes = bytes?;
        let line = String::from_utf8_lossy(&bytes);
        let line = line
            .trim_start_matches(BYTE_ORDER_MARK)
            .trim_end_matches('\r');
        lines.push(line.to_owned());
    }
    Ok(lines)
}

fn read(text: String) -> DateRow {
    let span = dates::read(&text);
    DateRow {
        text,
        earliest_year: span.earliest_year(),
        latest_year: span.latest_year(),
        circa: span.circa,
        edtf: span.edtf(),
        scheme: span.scheme,
        candidates: span.candidates,
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn every_line_of_a_windows_file_is_kept_without_its_marks() {
        let input = b"\xEF\xBB\xBF1745\r\n\r\n\xFF\r\n";
        assert_eq!(lines_of(&input[..]).unwrap(), ["1745", "", "\u{FFFD}"]);
    }
}
