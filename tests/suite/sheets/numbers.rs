//! Numbers that look alike, and rows that would make their object twice.

use shiqu_tests::server::Server;

use super::{assert_noted, bring, imported, noted};

#[test]
fn numbers_that_look_alike_are_named_and_stay_distinct() {
    let (server, report) = imported("look-alike-numbers.csv");

    assert_noted(&report, "NUMBERS_ALIKE", &["rows 2 and 3", "rows 2 and 4"]);
    assert_eq!(server.column("search 杂7-1", "number").len(), 3);
    assert_eq!(server.ok("object show 杂7—1")["number"], "杂7—1");
}

#[test]
fn a_new_number_that_looks_like_a_stored_one_is_named() {
    let server = Server::start();
    server.ok("object accession 杂7—1 名称=碗");
    server.ok("object accession 00123 名称=盘");
    server.write("a.csv", "总登记号,名称\n杂7-1,碗\n123,盘\n");

    let report = server.ok("import a.csv --update --dry-run");

    assert_noted(&report, "NUMBERS_ALIKE", &["杂7—1", "00123"]);
}

#[test]
fn a_number_is_found_by_a_part_the_closest_first() {
    let (server, _) = imported("numbers.csv");

    assert_eq!(server.column("search 1985.12", "number")[0], "1985.12.3");
    assert_eq!(server.column("search 12345", "number"), ["故00012345"]);
}

#[test]
fn a_row_that_made_an_object_under_another_number_is_refused_until_that_is_renumbered() {
    let (server, _) = imported("bracket-meaning.csv --map 总登记号（旧）=总登记号");

    let report = server.fails("import bracket-meaning.csv");

    assert_noted(
        &report,
        "ROW_ALREADY_IMPORTED",
        &["shiqu object renumber 旧17 --to 新204"],
    );
    server.ok("object renumber 旧17 --to 新204");
    let report = server.ok("import bracket-meaning.csv");
    assert_noted(&report, "READ_DIFFERENTLY", &["--update"]);
    assert_eq!(server.column("object list", "number"), ["新204"]);
}

#[test]
fn rows_that_the_register_numbered_are_not_doubled_by_their_own_numbers() {
    let (server, _) = imported("library-headers.csv --number-prefix N");

    let report = server.fails("import library-headers.csv");

    assert_noted(&report, "ROW_ALREADY_IMPORTED", &["N1"]);
}

#[test]
fn an_edited_file_does_not_double_an_object_but_another_may_have_had_its_number() {
    let (server, _) = imported("bracket-meaning.csv --map 总登记号（旧）=总登记号");
    server.write(
        "b.csv",
        "总登记号（旧）,总登记号（新）,名称\n旧17,新204,山水轴\n旧17,新205,山水轴\n",
    );

    let report = server.fails("import b.csv");

    assert_eq!(noted(&report, "ROW_ALREADY_IMPORTED").lines().count(), 1);
    assert_eq!(server.column("object list", "number"), ["新205", "旧17"]);
}

#[test]
fn a_reverted_import_may_be_run_again_with_another_number_column() {
    let (server, report) = imported("library-headers.csv --number-prefix N");
    server.ok(&format!(
        "import revert {}",
        report["batch"].as_str().unwrap()
    ));
    bring(&server, "library-headers.csv");

    assert_eq!(server.ok("import library-headers.csv")["created"], 1);
}
