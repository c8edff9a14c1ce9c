//! The rules of pairing, case by case. `H` is a 创作者 and `Q` a 创作方式.

use super::pairing::Order;
use super::*;
use crate::field::Field;
use crate::record::order::arrange;
use crate::record::profile::{Profile, built_in_named};

fn book() -> &'static Profile {
    built_in_named("ancient-book").unwrap()
}

/// Fields from words such as `H=甲`, `Q=` and `publisher=乙`.
fn fields(line: &str) -> Vec<Field> {
    let field = |word: &str| match word.split_once('=').unwrap() {
        ("H", text) => Field::new("creator", text),
        ("Q", text) => Field::new("role", text),
        (term, text) => Field::new(term, text),
    };
    line.split(' ').map(field).collect()
}

/// Each group as `HEAD:QUALIFIER,…`, then the unpaired after `?`.
fn in_words(profile: &Profile, grouping: &Grouping) -> String {
    let texts = |fields: &[Field]| {
        let texts: Vec<_> = fields.iter().map(|field| field.text.as_str()).collect();
        texts.join(",")
    };
    let Grouping { groups, unpaired } = grouping.separated(profile);
    let mut words = Vec::new();
    for group in groups {
        words.push(format!(
            "{}:{}",
            texts(group.head.as_slice()),
            texts(&group.qualifiers)
        ));
    }
    if !unpaired.is_empty() {
        words.push(format!("?{}", texts(&unpaired)));
    }
    words.join(" ")
}

fn read_under(profile: &Profile, line: &str, order: Order) -> Grouping {
    let fields = fields(line);
    let terms = profile.group_of(&fields[0].term).unwrap();
    Grouping::read(profile, terms, fields, order)
}

#[track_caller]
fn assert_read(order: Order, cases: &[(&str, &str)]) {
    for (line, expected) in cases {
        let grouping = read_under(book(), line, order);
        assert_eq!(in_words(book(), &grouping), *expected, "{line}");

        let mut stored = fields(line);
        let terms = book().group_of(&stored[0].term).unwrap();
        regroup(book(), terms, &mut stored, &grouping);
        arrange(book(), &mut stored);
        let again = Grouping::stored(book(), terms, &stored);
        assert_eq!(in_words(book(), &again), *expected, "{line}, once stored");
    }
}

#[test]
fn a_typed_qualifier_belongs_to_the_nearest_head_before_it() {
    assert_read(
        Order::Typed,
        &[
            ("H=甲 H=乙 Q=集解", "甲: 乙:集解"),
            ("H=甲 Q=撰 H=乙", "甲:撰 乙:"),
            ("H=甲 Q=撰 Q=注 H=乙", "甲:撰,注 乙:"),
            ("H=甲 Q= H=乙 Q=撰；注", "甲: 乙:撰,注"),
            ("H=甲 Q=撰 H= Q=刻", "甲:撰 :刻"),
        ],
    );
}

#[test]
fn a_sole_head_takes_all_and_one_role_serves_a_list_of_names() {
    for order in [Order::Typed, Order::Columns, Order::Lost] {
        assert_read(
            order,
            &[
                ("H=甲 Q=撰 Q=注", "甲:撰,注"),
                ("Q=撰 H=甲", "甲:撰"),
                ("H=甲；乙 Q=撰", "甲:撰 乙:撰"),
            ],
        );
    }
    assert_read(Order::Typed, &[("H=甲；乙 Q=撰 H=丙", "甲:撰 乙:撰 丙:")]);
}

#[test]
fn all_heads_and_then_as_many_of_a_qualifier_pair_in_order() {
    for order in [Order::Typed, Order::Columns, Order::Lost] {
        assert_read(
            order,
            &[
                ("H=甲 H=乙 Q=撰 Q=注", "甲:撰 乙:注"),
                ("H=甲；乙 Q=撰；注", "甲:撰 乙:注"),
                ("H=甲；乙 H=丙 Q=撰 Q=注；校", "甲:撰 乙:注 丙:校"),
                ("H=甲；乙；丙 Q=撰；；校", "甲:撰 乙: 丙:校"),
                ("H=甲；乙；丙 Q=撰；注", "甲: 乙: 丙: ?撰,注"),
            ],
        );
    }
    assert_read(Order::Typed, &[("H=甲 H=乙 Q=撰 Q=", "甲:撰 乙:")]);
}

#[test]
fn a_sheet_with_its_heads_first_pairs_only_equal_counts() {
    assert_read(
        Order::Columns,
        &[
            ("H=甲 H=乙 Q=集解 Q=", "甲: 乙: ?集解"),
            ("H=甲 H=乙 Q=集解", "甲: 乙: ?集解"),
            ("H=甲 H= Q=撰 Q=注", "甲:撰,注"),
            ("H=甲 H=乙 H= Q=撰 Q=注", "甲:撰 乙:注"),
            ("H=甲 H= H=丙 Q=撰 Q=注 Q=", "甲: 丙: ?撰,注"),
            ("H=甲 Q= H=乙 Q=集解", "甲: 乙:集解"),
        ],
    );
}

#[test]
fn a_stored_record_with_unequal_counts_is_not_paired() {
    assert_read(Order::Lost, &[("H=甲 H=乙 Q=集解", "甲: 乙: ?集解")]);
}

#[test]
fn qualifiers_that_open_the_list_may_belong_to_the_heads_after_them() {
    assert_read(Order::Typed, &[("Q=撰 H=甲 Q=注 H=乙", "甲: 乙: ?撰,注")]);
}

#[test]
fn a_short_qualifier_beside_one_that_is_listed_in_full_is_doubtful() {
    let line = "published=a published=b publisher=甲 publisher=乙 issued=1898";
    assert_read(Order::Typed, &[(line, "a:甲 b:乙 ?1898")]);
}

#[test]
fn without_a_head_the_first_qualifier_opens_each_group() {
    assert_read(
        Order::Typed,
        &[
            ("publisher=甲 publisher=乙 issued=1898", ":甲 :乙,1898"),
            ("issued=1600 publisher=甲 issued=1898", ":甲,1600 :1898"),
            (
                "relatedWorkIdentifier=A；B relationshipType=摹本",
                ":A,摹本 :B,摹本",
            ),
        ],
    );
}

#[test]
fn one_number_does_not_serve_a_list_of_names() {
    let line = "relatedWorks=甲；乙 relatedWorkIdentifier=A";
    assert_read(Order::Typed, &[(line, "甲: 乙: ?A")]);
}

#[test]
fn prose_is_a_list_only_beside_a_list_of_its_length() {
    assert_read(
        Order::Typed,
        &[
            (
                "inscriptionsMarks=一；二 inscriptionsOrMarksAuthor=甲",
                "一；二:甲",
            ),
            (
                "inscriptionsMarks=一；二 inscriptionsOrMarksAuthor=甲；乙",
                "一:甲 二:乙",
            ),
        ],
    );
}

#[test]
fn fields_are_marked_only_where_counting_would_mislead() {
    let is_marked = |line: &str| {
        let mut stored = fields(line);
        let terms = book().group_of("role").unwrap();
        regroup(
            book(),
            terms,
            &mut stored,
            &read_under(book(), line, Order::Typed),
        );
        stored != without_marks(&stored)
    };
    assert!(!is_marked("H=甲 Q=撰 H=乙 Q=注"));
    assert!(is_marked("H=甲 H=乙 Q=注"));
}

#[test]
fn a_qualifier_whose_head_was_replaced_by_an_older_program_is_unpaired() {
    let mut stored = marked(&read_under(book(), "H=甲 H=乙 Q=注", Order::Typed));
    stored.splice(..2, fields("H=丙 H=丁"));

    let grouping = Grouping::stored(book(), book().group_of("role").unwrap(), &stored);

    assert_eq!(in_words(book(), &grouping), "丙: 丁: ?注");
}

#[test]
fn the_rows_of_a_side_table_stay_apart() {
    let joined = concatenate(
        book(),
        vec![fields("H=甲"), fields("Q=注 H=乙"), fields("Q=刻")],
    );

    let grouping = Grouping::stored(book(), book().group_of("role").unwrap(), &joined);

    assert_eq!(in_words(book(), &grouping), "甲: 乙:注 :刻");
}

#[test]
fn a_notation_without_marks_gets_blanks_where_it_needs_them() {
    let vra3 = built_in_named("vra3").unwrap();
    let line =
        "creator=甲 creator.role= creator=乙 creator.role=a creator.role=b creator= creator.role=c";
    let stored = marked(&read_under(vra3, line, Order::Typed));

    let (typed, left_out) = in_typed_order(vra3, &stored);

    assert_eq!(typed, fields(line));
    assert_eq!(left_out, []);
}

#[test]
fn a_blank_head_of_another_kind_opens_no_group() {
    let vra3 = built_in_named("vra3").unwrap();
    let line = "creator= creator.personalName=甲 creator.corporateName= creator.role=a creator=乙";

    assert_eq!(
        in_words(vra3, &read_under(vra3, line, Order::Columns)),
        "甲:a 乙:"
    );
}
