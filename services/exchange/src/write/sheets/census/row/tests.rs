//! Records, and the cells that they give.

use super::super::column_names;
use super::*;
use crate::testing::fields;
use crate::write::testing::Export;

/// The filled cells after the number, and the misfits.
fn written(record: &[&str]) -> (String, Vec<(&'static str, String)>) {
    let row = of(&Export::default().with("relic", fields(record)).items[0], 1);
    assert_eq!(row.cells.len(), column_names().len());
    let filled = row.cells[3..].iter().filter(|cell| !cell.is_empty());
    (Vec::from_iter(filled.cloned()).join("|"), row.misfits)
}

#[test]
fn what_follows_from_a_value_is_filled_in() {
    for (record, cells) in [
        (
            "materials=绢本；青铜",
            "复合或组合质地|有机无机复合或组合|丝,铜",
        ),
        ("mass=1.2千克", "1-50 kg|1.2|kg"),
        ("accessionDate=1949-11-02", "1949.10.1-1965|1949"),
        ("accessionDate=1949", "1949"),
        ("creationDate=清乾隆十年", "公历纪年|公元18世纪|清乾隆十年"),
        ("creationDate=1900年", "公历纪年|公元20世纪|1900年"),
        ("creationDate=仰韶文化", "考古学年代|仰韶文化"),
        ("creationDate=日本江户时代", "日本江户时代"),
        ("local:通高=5.2", "5.2"),
        ("level=壹级", "一级"),
        ("dimensions=通高52毫米", "5.2|通高52毫米"),
        ("priority=急需修复", "腐蚀损毁严重，急需修复"),
    ] {
        assert_eq!(written(&[record]), (cells.into(), Vec::new()), "{record}");
    }
}

#[test]
fn a_value_that_no_list_has_is_named_and_not_made_other() {
    let (cells, misfits) = written(&["workType=唐卡", "quantity=一套三件"]);

    assert_eq!(cells, "");
    assert_eq!(
        misfits,
        [("文物类别", "唐卡".into()), ("实际数量", "一套三件".into())]
    );
}

#[test]
fn the_year_of_an_edition_is_the_books_exact_date() {
    let export = Export::default().with("ancient-book", fields(&["editionType=清康熙六年刻本"]));

    assert!(of(&export.items[0], 1).cells.contains(&"1667年".to_owned()));
}
