//! The date reader against real cataloguing, from the folder of public data.

use std::collections::HashMap;

use shiqu_domain::dates::read;
use shiqu_tests::public_data;

/// Cells by the headers of their columns.
type Row = HashMap<String, String>;

/// The rows of a CSV or TSV file that `is_wanted` picks, of which there must be some.
fn rows(path: &str, is_wanted: impl Fn(&Row) -> bool) -> Vec<Row> {
    let is_tsv = path.ends_with(".tsv");
    let mut reader = csv::ReaderBuilder::new()
        .delimiter(if is_tsv { b'\t' } else { b',' })
        .quoting(!is_tsv)
        .flexible(true)
        .from_path(public_data(path))
        .unwrap();
    let headers: Vec<String> = reader.headers().unwrap().iter().map(Into::into).collect();
    let mut rows = Vec::new();
    for record in reader.records() {
        let record = record.unwrap();
        let cells = record.iter().map(Into::into);
        rows.push(headers.iter().cloned().zip(cells).collect());
    }
    rows.retain(is_wanted);
    assert!(!rows.is_empty(), "{path} has no row to test with");
    rows
}

#[track_caller]
fn assert_share(part: usize, whole: usize, least_percent: usize) {
    assert!(part * 100 >= whole * least_percent, "{part} of {whole}");
}

#[test]
#[cfg_attr(skip_public_data, ignore = "../shared is not there")]
fn every_spelling_is_read_rightly() {
    for row in rows("data/dates/spellings.tsv", |_| true) {
        let span = read(&row["text"]);
        assert_eq!(
            span.earliest_year(),
            row["earliest"].parse().ok(),
            "{row:?}"
        );
        assert_eq!(span.latest_year(), row["latest"].parse().ok(), "{row:?}");
        assert_eq!(span.circa, row["circa"] == "yes", "{row:?}");
    }
}

#[test]
#[cfg_attr(skip_public_data, ignore = "../shared is not there")]
fn reign_years_are_read_and_none_wrongly() {
    let rows = rows("data/dates/reign-years.tsv", |_| true);
    let mut exact = 0;
    for row in &rows {
        let span = read(&row["text"]);
        if !span.is_known() {
            continue;
        }
        let year = row["year"].parse().ok();
        let years = span.earliest_year()..=span.latest_year();
        assert!(years.contains(&year), "{row:?}");
        if years == (year..=year) {
            exact += 1;
        }
    }
    assert_share(exact, rows.len(), 98);
}

#[test]
#[cfg_attr(skip_public_data, ignore = "../shared is not there")]
fn our_eras_begin_where_the_reference_table_has_them() {
    let rows = rows("data/dates/reign-eras.csv", |row| {
        row["first_ordinal"] == "1" && !row["era"].contains('（')
    });
    let mut agreeing = 0;
    for row in &rows {
        let first_year = format!("{}{}元年", row["dynasty"], row["era"]);
        let Some(year) = read(&first_year).earliest_year() else {
            continue;
        };
        // The reference gives the Western year of an era's first day, which may be a year off its
        // 元年.
        if year.abs_diff(row["first_year"].parse().unwrap()) <= 1 {
            agreeing += 1;
        } else {
            assert_eq!(row["dynasty"], "前涼", "{row:?}: {year}");
        }
    }
    assert_share(agreeing, rows.len(), 97);
}

#[test]
#[cfg_attr(skip_public_data, ignore = "../shared is not there")]
fn western_dates_overlap_the_years_that_their_museum_gave_them() {
    let names_a_year = |row: &Row| {
        let mut runs_of_four = row["Dated"].as_bytes().windows(4);
        runs_of_four.any(|four| four.iter().all(u8::is_ascii_digit))
    };
    let overlaps = |row: &&Row| {
        let span = read(&row["Dated"]);
        let latest = span.latest_year().unwrap_or(i64::MAX);
        span.is_known()
            && span.earliest_year() <= row["DateEnd"].parse().ok()
            && Some(latest) >= row["DateBegin"].parse().ok()
    };
    let rows = rows("data/tables/npg/NPGObjects3.csv", names_a_year);
    assert_share(rows.iter().filter(overlaps).count(), rows.len(), 98);
}
