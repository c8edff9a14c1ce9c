//! A row beside a stored record, and what it then says.

use super::*;
use crate::record::groups::without_marks;
use crate::record::profile;
use crate::rules::scenario::fields;

/// The row's fields without their marks, and whether it was warned of. `columns` is an element,
/// then `x` for each filled occurrence and `_` for each blank one.
fn filled(stored: &[&str], row: &[&str], columns: &str) -> (Vec<Field>, bool) {
    let (element, cells) = columns.split_once(' ').unwrap();
    let blanks = Blanks {
        defaulted: vec!["level".into()],
        marked_blank: Vec::new(),
        columns: vec![Columns {
            are_named: false,
            are_uneven: false,
            element: element.into(),
            filled: cells.chars().map(|cell| cell == 'x').collect(),
        }],
    };
    let profile = profile::built_in_named("ancient-book").unwrap();
    let mut row = fields(row);
    let warnings = blanks
        .fill(profile, &mut row, &fields(stored), false)
        .unwrap();
    (without_marks(&row), !warnings.is_empty())
}

#[test]
fn a_default_fills_only_what_the_record_lacks() {
    assert!(
        filled(&["level=一级"], &["level=未定级"], "title _")
            .0
            .is_empty()
    );
    assert_eq!(
        filled(&[], &["level=未定级"], "title _").0,
        fields(&["level=未定级"])
    );
}

#[test]
fn a_blank_among_repeated_columns_leaves_its_value() {
    assert_eq!(
        filled(&["subject=山", "subject=水"], &["subject=云"], "subject _x"),
        (fields(&["subject=山", "subject=云"]), false)
    );
}

#[test]
fn a_size_replaces_the_one_with_its_word_whatever_its_column() {
    let stored = ["dimensions=通高5", "dimensions=口径11"];

    assert_eq!(
        filled(&stored, &["dimensions=通高6"], "dimensions __x_").0,
        fields(&["dimensions=通高6", "dimensions=口径11"])
    );
    assert_eq!(
        filled(&stored, &["dimensions=通长9"], "dimensions x___")
            .0
            .len(),
        3
    );
}

#[test]
fn a_role_goes_to_the_name_that_its_blank_cell_stands_for() {
    let stored = ["creator=甲", "creator=乙", "role=撰", "role=注"];

    assert_eq!(
        filled(&stored, &["role=疏"], "creator _x").0,
        fields(&["creator=甲", "role=撰", "creator=乙", "role=疏"])
    );
}

#[test]
fn a_blank_level_of_a_place_stays_and_below_a_new_one_is_warned_of() {
    let place = |cell: &str, columns: &str| {
        let (row, is_warned) = filled(&["currentLocation=一库/甲架"], &[cell], columns);
        (
            Vec::from_iter(row.into_iter().map(|level| level.text)).join("/"),
            is_warned,
        )
    };

    assert_eq!(
        place("currentLocation=丙架", "currentLocation _x"),
        ("一库/丙架".into(), false)
    );
    assert_eq!(
        place("currentLocation=二库", "currentLocation x_"),
        ("二库/甲架".into(), true)
    );
    assert_eq!(
        place("currentLocation=一库", "currentLocation x_"),
        (String::new(), false)
    );
}

#[test]
fn one_of_several_dates_that_is_given_again_leaves_the_others() {
    let stored = ["creationDate=清", "creationDate=乾隆十年"];

    assert_eq!(
        filled(&stored, &stored[..1], "creationDate x").0,
        fields(&stored)
    );
    assert_eq!(
        filled(&stored, &["creationDate=明"], "creationDate x").0,
        fields(&["creationDate=明"])
    );
}

#[test]
fn another_word_for_the_same_size_replaces_it() {
    let stored = ["dimensions=口径9 cm", "dimensions=高30 cm"];

    assert_eq!(
        filled(&stored, &["dimensions=高度31 cm"], "dimensions x__").0,
        fields(&["dimensions=口径9 cm", "dimensions=高度31 cm"])
    );
}
