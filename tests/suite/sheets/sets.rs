//! An import makes sets, and a table keeps them and each record's standing.

use shiqu_tests::server::Server;

use super::{assert_noted, imported, noted, said, show};
use crate::text_of;

#[test]
fn a_component_whose_number_goes_on_from_another_is_its_part() {
    let (server, _) = imported("set.csv");

    assert_eq!(show(&server, "套1-1")["partOf"], "套1");
}

#[test]
fn a_part_may_come_before_its_set_and_one_without_a_set_is_named() {
    let server = Server::start();
    server.write(
        "a.csv",
        "总登记号,名称,所属套件\n甲1,壶,套1\n套1,茶具,\n乙1,杯,套9\n",
    );

    for flags in ["--dry-run", ""] {
        let report = server.ok(&format!("import a.csv {flags}"));
        assert_eq!(
            noted(&report, "SET_NOT_MADE").lines().count(),
            1,
            "{report}"
        );
        assert_noted(&report, "SET_NOT_MADE", &["套9"]);
    }
    assert_eq!(show(&server, "甲1")["partOf"], "套1");
    assert_eq!(said(&server, "乙1", "local:所属套件"), "套9");
}

#[test]
fn sets_and_deaccessions_come_through_every_table() {
    let first = Server::start();
    first.ok("object accession 套2 名称=茶具");
    first.ok("object accession 套1 名称=壶 --part-of 套2");
    first.ok("object accession 残1 名称=残片");
    first.ok("deaccession propose 残1 --disposal destroyed --grounds 损毁");
    first.add("other", "manager").ok("deaccession approve 残1");

    for format in ["csv", "xlsx", "jsonl"] {
        first.text(&format!("export --format {format} -o out.{format}"));
        assert_eq!(first.ok(&format!("import out.{format}"))["unchanged"], 3);
        let second = Server::start();
        second.write(
            "in",
            std::fs::read(first.folder.join(format!("out.{format}"))).unwrap(),
        );

        second.ok("import in");

        assert_eq!(show(&second, "套1")["partOf"], "套2", "{format}");
        assert_eq!(
            show(&second, "残1")["standing"],
            "deaccessioned",
            "{format}"
        );
    }
}

#[test]
fn no_cell_deaccessions_an_object_of_the_collection() {
    let (server, _) = imported("set.csv");
    server.write("a.csv", "总登记号,shiqu:standing\n套1,deaccessioned\n");

    let report = server.fails("import a.csv --update");

    assert_noted(&report, "WRONG_STATE", &["deaccession propose"]);
}

#[test]
fn a_revert_keeps_the_set_of_a_part_that_stays() {
    let (server, report) = imported("set.csv");
    server.ok("object amend 套1-1 名称=提梁壶");

    let reverted = server.run(&format!(
        "import revert {} --json",
        text_of(&report["batch"])
    ));

    assert_eq!(
        server.column("object list", "number"),
        ["套1", "套1-1"],
        "{}",
        reverted.out
    );
}

#[test]
fn a_revert_takes_a_part_from_a_set_that_it_only_amended() {
    let server = Server::start();
    server.ok("object accession 套1 名称=茶具");
    server.write("a.csv", "总登记号,名称,所属套件\n套1,茶器,\n套1-1,壶,套1\n");
    let report = server.ok("import a.csv --update");

    server.ok(&format!("import revert {}", text_of(&report["batch"])));

    let set = show(&server, "套1");
    assert_eq!(set["title"], "茶具");
    assert_eq!(set["parts"], serde_json::json!([]));
}
