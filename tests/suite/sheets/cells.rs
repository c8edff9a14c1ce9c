//! A cell is read as it is shown, and what cannot be is named.

use shiqu_tests::server::Server;

use super::{assert_noted, imported, made, noted, said, show};

#[test]
fn a_formatted_cell_is_what_the_sheet_shows() {
    let (server, _) = imported("cell-format.xlsx");

    let record = show(&server, "铜0012").to_string();

    for shown in ["\"305克\"", "\"12.5万元\"", "\"1962年3月\""] {
        assert!(record.contains(shown), "{shown} is not in {record}");
    }
}

#[test]
fn a_link_is_kept_with_its_text() {
    let (server, _) = imported("hyperlink.xlsx");

    assert!(said(&server, "照1", "digitalResourceLink").starts_with("http"));
    assert_eq!(said(&server, "照1", "local:图片链接（文字）"), "查看");
}

#[test]
fn a_formula_without_a_result_is_named() {
    let mut workbook = rust_xlsxwriter::Workbook::new();
    let sheet = workbook.add_worksheet();
    sheet.write_row(0, 0, ["总登记号", "数量"]).unwrap();
    sheet.write(1, 0, "甲1").unwrap();
    sheet.write_formula(1, 1, "=1+2").unwrap();
    let server = Server::start();
    server.write("a.xlsx", workbook.save_to_buffer().unwrap());

    let report = server.ok("import a.xlsx");

    assert_noted(&report, "FORMULA_UNCOMPUTED", &["数量"]);
    assert_eq!(said(&server, "甲1", "quantity"), "");
}

#[test]
fn leading_quotation_marks_stay() {
    let (server, _) = imported("quotes.tsv");

    assert_eq!(said(&server, "书1", "title"), "\"福\"字斗方");
    assert_eq!(said(&server, "书1", "inscriptionsMarks"), "\"某某堂制\"款");
}

#[test]
fn a_themed_xls_and_an_xlsx_with_odd_times_open() {
    for name in ["themed.xls", "zip-times.xlsx"] {
        assert_eq!(imported(name).1["created"], 1, "{name}");
    }
}

#[test]
fn a_word_that_is_no_priority_is_a_note() {
    let (server, report) = imported("condition-words.csv");

    for (number, word) in [("状1", "完好"), ("状2", "较好")] {
        let condition = &show(&server, number)["condition"];
        assert_eq!(condition["note"], word);
        assert!(condition["priority"].is_null());
        assert_noted(&report, "PRIORITY_UNRANKED", &[word]);
    }
}

#[test]
fn of_two_dates_that_disagree_the_narrower_does_not_win() {
    let (server, report) = imported("dates-disagree.csv");

    assert_eq!(made(&server, "矛1"), (Some(1368), Some(1644)));
    assert_noted(&report, "DATES_DISAGREE", &["明", "2019-05-06"]);
}

#[test]
fn variant_characters_are_found_by_their_usual_forms() {
    let (server, _) = imported("variant-characters.csv");

    for (words, number) in [
        ("溪山", "异1"),
        ("南满州铁道", "异2"),
        ("Caesar Lodz", "异3"),
        ("xishan", "异1"),
    ] {
        assert_eq!(
            server.column(&format!("search {words}"), "number"),
            [number]
        );
    }
}

#[test]
fn a_point_beside_decimal_commas_is_named() {
    let server = Server::start();
    server.write(
        "a.csv",
        "Number;Weight (kg);Size (cm)\n1;1.200;2.5\n2;3;2,5\n",
    );

    let report = server.ok("import a.csv");

    assert_noted(&report, "AMBIGUOUS_NUMBER", &["1.200"]);
    server.write("b.csv", "Number,Weight (kg)\n3,1.200\n");
    assert_eq!(noted(&server.ok("import b.csv"), "AMBIGUOUS_NUMBER"), "");
}

#[test]
fn of_two_dynasties_that_meet_neither_stands_for_both() {
    let server = Server::start();
    server.write("a.csv", "总登记号,名称,年代\n1,罐,明或清\n");
    server.ok("import a.csv");

    assert_eq!(made(&server, "1"), (Some(1368), Some(1911)));
    assert_eq!(server.column("search --made 1400..1450", "number"), ["1"]);
}
