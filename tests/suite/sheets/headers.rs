//! What a header says counts.

use shiqu_tests::server::Server;

use super::{assert_noted, bring, imported, made, said, show};

#[test]
fn brackets_say_which_number_place_and_date_a_column_has() {
    let (server, report) = imported("bracket-meaning.csv");

    assert_eq!(said(&server, "新204", "otherLocalNumber"), "旧17");
    assert_eq!(show(&server, "新204")["location"], "二库");
    assert_eq!(said(&server, "新204", "accessionDate"), "1985-06-01");
    assert_eq!(said(&server, "新204", "creationDate"), "清");
    assert_eq!(said(&server, "新204", "local:位置（原）"), "一库");
    assert_noted(&report, "HEADER_UNCLEAR", &["位置（原）"]);
}

#[test]
fn a_unit_or_an_era_in_brackets_goes_into_the_value() {
    let (server, _) = imported("bracket-unit.csv");

    assert_eq!(said(&server, "铜1", "mass"), "305 克");
    assert_eq!(said(&server, "铜1", "valuation"), "12.5 万元");
    assert_eq!(made(&server, "铜1"), (Some(-1200), Some(-1200)));
}

#[test]
fn a_donors_name_never_reaches_a_viewer_as_the_title() {
    let server = Server::start();
    server.write(
        "a.csv",
        "Object number,Name (donor),Name (lender)\n1,Donor A,Lender B\n",
    );
    server.ok("import a.csv");

    let public = server
        .add("guest", "viewer")
        .ok("object show 1")
        .to_string();

    assert!(
        !public.contains("Donor A") && !public.contains("Lender B"),
        "{public}"
    );
    assert_eq!(said(&server, "1", "ownerOrAgent"), "Donor A");
}

#[test]
fn a_librarys_headers_need_no_mapping() {
    let (server, _) = imported("library-headers.csv --profile ancient-book");

    assert_eq!(said(&server, "善1", "editionType"), "刻本");
    assert_eq!(made(&server, "善1"), (Some(1882), Some(1882)));
}

#[test]
fn a_table_without_a_header_is_refused_and_loses_no_object() {
    let server = Server::start();
    bring(&server, "no-header.csv");

    let report = server.fails("import no-header.csv --number-prefix N");

    assert_noted(
        &report,
        "UNREADABLE_FILE",
        &["header row is missing", "甲1"],
    );
    assert!(server.list("object list").is_empty());
}

#[test]
fn the_flag_that_a_refusal_suggests_imports_the_table() {
    let server = Server::start();
    server.write("a.csv", "序号,名称,账页号\n1,碗,甲7\n2,盘,甲9\n");

    let report = server.fails("import a.csv");

    assert_noted(
        &report,
        "NUMBER_MISSING",
        &["--map \"账页号=generalRegistrationNumber\""],
    );
    server.ok("import a.csv --map 账页号=generalRegistrationNumber");
    assert_eq!(server.column("object list", "number"), ["甲7", "甲9"]);
}

#[test]
fn an_authors_dynasty_does_not_date_the_book() {
    let server = Server::start();
    server.write(
        "a.csv",
        "索书号,题名,著者,朝代,出版年\nR30,周易本義,朱熹,宋,1865\n",
    );

    let report = server.ok("import a.csv --profile ancient-book");

    assert_eq!(made(&server, "R30"), (Some(1865), Some(1865)));
    assert_noted(&report, "HEADER_UNCLEAR", &["朝代", "索书号"]);

    server.write(
        "b.csv",
        "馆藏号,题名,著者,年代,版本\nR31,论语集注,朱熹,宋,清乾隆刻本\n",
    );
    let report = server.ok("import b.csv --profile ancient-book");
    assert_noted(&report, "HEADER_UNCLEAR", &["年代"]);
}

#[test]
fn a_nested_json_value_gives_its_text() {
    let server = Server::start();
    server.write(
        "a.json",
        r#"{"results": [{"idno": "M1", "preferred_labels": [{"name": "Mask", "locale": "en"}]}]}"#,
    );

    server.ok("import a.json");

    assert_eq!(show(&server, "M1")["title"], "Mask");
}

#[test]
fn omekas_lists_are_taken_apart() {
    let server = Server::start();
    server.write(
        "a.csv",
        "Dublin Core:Identifier,Dublin Core:Title\nP1,Main Street^^High Street\n",
    );

    server.ok("import a.csv");

    assert_eq!(said(&server, "P1", "title"), "Main Street|High Street");
}
