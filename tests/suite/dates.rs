//! The date reader against real cataloguing, from the shared folder.

use std::collections::HashMap;

use shiqu_domain::dates::read;
use shiqu_tests::shared;

fn rows(path: &str) -> Option<Vec<HashMap<String, String>>> {
    let is_tsv = path.ends_with(".tsv");
    let mut reader = csv::ReaderBuilder::new()
        .delimiter(if is_tsv { b'\t' } else { b',' })
        .quoting(!is_tsv)
        .flexible(true)
        .from_path(shared(path)?)
        .unwrap();
    let headers = reader.headers().unwrap().clone();
    Some(
        reader
            .records()
            .map(|row| {
                headers
                    .iter()
                    .map(Into::into)
                    .zip(row.unwrap().iter().map(Into::into))
                    .collect()
            })
            .collect(),
    )
}

#[test]
fn every_spelling_is_read_rightly() {
    for row in rows("data/dates/spellings.tsv").unwrap_or_default() {
        let span = read(&row["text"]);
        assert_eq!(
            (span.earliest_year(), span.latest_year(), span.circa),
            (
                row["earliest"].parse().ok(),
                row["latest"].parse().ok(),
                row["circa"] == "yes"
            ),
            "{row:?}"
        );
    }
}

#[test]
fn reign_years_are_read_and_none_wrongly() {
    let Some(rows) = rows("data/dates/reign-years.tsv") else {
        return;
    };
    let mut exact = 0;
    for row in &rows {
        let (span, year) = (read(&row["text"]), row["year"].parse().ok());
        assert!(
            !span.is_known() || (span.earliest_year()..=span.latest_year()).contains(&year),
            "{row:?}"
        );
        exact += usize::from([span.earliest_year(), span.latest_year()] == [year; 2]);
    }
    assert!(exact * 100 >= rows.len() * 98);
}

#[test]
fn our_eras_begin_where_the_reference_table_has_them() {
    let Some(mut rows) = rows("data/dates/reign-eras.csv") else {
        return;
    };
    rows.retain(|row| row["first_ordinal"] == "1" && !row["era"].contains('（'));
    let mut known = 0;
    for row in &rows {
        // The reference gives the Western year of an era's first day, which may be a year off its 元年.
        let Some(year) = read(&format!("{}{}元年", row["dynasty"], row["era"])).earliest_year()
        else {
            continue;
        };
        known += usize::from(year.abs_diff(row["first_year"].parse().unwrap()) <= 1);
        assert!(
            year.abs_diff(row["first_year"].parse().unwrap()) <= 1 || row["dynasty"] == "前涼",
            "{row:?}: {year}"
        );
    }
    assert!(known * 100 >= rows.len() * 97, "{known} of {}", rows.len());
}

#[test]
fn western_dates_overlap_the_years_that_their_museum_gave_them() {
    let Some(mut rows) = rows("data/tables/npg/NPGObjects3.csv") else {
        return;
    };
    rows.retain(|row| {
        row["Dated"]
            .as_bytes()
            .windows(4)
            .any(|four| four.iter().all(u8::is_ascii_digit))
    });
    let overlaps = |row: &&HashMap<String, String>| {
        let span = read(&row["Dated"]);
        span.is_known()
            && span.earliest_year() <= row["DateEnd"].parse().ok()
            && span.latest_year().or(Some(i64::MAX)) >= row["DateBegin"].parse().ok()
    };
    assert!(rows.iter().filter(overlaps).count() * 100 >= rows.len() * 98);
}
