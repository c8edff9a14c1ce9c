//! An update changes what the sheet has changed, and nothing else.

use serde_json::Value;
use shiqu_tests::server::Server;

use super::{assert_noted, bring, imported, said, show};
use crate::items;

/// A register of one painting, and its export as `out.csv`.
fn exported() -> Server {
    let server = Server::start();
    server.ok("object accession 00071 名称=山水 材质=纸 主题=山 主题=水 入藏日期=1985-06-01 所在位置=一库 流传经历=内府");
    server.ok(
        "condition record 00071 --priority repair --completeness 完整 \
        --on 2020-01-01 --next-check 2999-01-01",
    );
    server.text("export --format csv -o out.csv");
    server
}

/// Replaces whole cells of the export.
#[track_caller]
fn edit(server: &Server, cells: &[(&str, &str)]) {
    let mut text = server.read("out.csv");
    for (old, new) in cells {
        let old = format!("\"{old}\"");
        assert!(text.contains(&old), "{old} is not in {text}");
        text = text.replacen(&old, &format!("\"{new}\""), 1);
    }
    server.write("edited.csv", text);
}

#[test]
fn a_default_fills_only_what_the_record_lacks_too() {
    let (server, _) = imported("default-first.csv");
    bring(&server, "default-then.csv");

    server
        .ok("import default-then.csv --update --default 文物级别=未定级 --default 存放位置=待定库");

    assert_eq!(said(&server, "瓷1", "level"), "一级");
    assert_eq!(show(&server, "瓷1")["location"], "一库/甲架");
    assert_eq!(said(&server, "瓷2", "level"), "未定级");
}

#[test]
fn a_blank_among_repeated_columns_leaves_its_value() {
    let (server, _) = imported("half-filled-first.csv");
    bring(&server, "half-filled-then.csv");

    server.ok("import half-filled-then.csv --update");

    assert_eq!(said(&server, "画1", "dimensions"), "纵90|横42");
    assert_eq!(show(&server, "画1")["location"], "一库/丙架");
}

#[test]
fn an_edited_export_undoes_nothing_that_has_happened_since() {
    let server = exported();
    server.ok("condition record 00071 --priority urgent");
    server.ok("object move 00071 --to 修复室");
    server.ok("object amend 00071 材质=绢 主题[1]=林 流传经历[1]=清内府");
    server.ok("object renumber 00071 --to 画1");
    assert_eq!(server.ok("import out.csv --update")["unchanged"], 1);
    edit(&server, &[("山水", "溪山图"), ("水", "溪")]);

    assert_eq!(server.ok("import edited.csv --update")["updated"], 1);

    let record = show(&server, "画1");
    assert_eq!(record["title"], "溪山图");
    assert_eq!(record["location"], "修复室");
    assert_eq!(record["condition"]["priority"], "urgent");
    assert_eq!(items(&record["provenance"]).len(), 1);
    assert_eq!(said(&server, "画1", "materials"), "绢");
    assert_eq!(said(&server, "画1", "subject"), "林|溪");
}

#[test]
fn a_cell_that_both_sides_changed_is_refused_with_both_values() {
    for (command, cell, values) in [
        (
            "object amend 00071 名称=寒林",
            ("山水", "溪山"),
            ["寒林", "溪山"],
        ),
        (
            "object move 00071 --to 二库",
            ("一库", "三库"),
            ["二库", "三库"],
        ),
        (
            "condition record 00071 --priority urgent",
            ("部分损腐，需要修复", "稳定"),
            ["急需修复", "状态稳定"],
        ),
    ] {
        let server = exported();
        server.ok(command);
        edit(&server, &[cell]);

        let report = server.fails("import edited.csv --update");

        assert_noted(&report, "CHANGED_SINCE", &values);
    }
}

#[test]
fn an_edited_priority_counts_and_keeps_what_has_no_column() {
    let server = exported();
    edit(&server, &[("部分损腐，需要修复", "急需修复")]);

    server.ok("import edited.csv --update");

    let condition = &show(&server, "00071")["condition"];
    assert_eq!(condition["priority"], "urgent");
    assert_eq!(condition["nextCheck"], "2999-01-01");
}

#[test]
fn what_a_spreadsheet_rewrote_or_was_cleared_stays_and_is_named() {
    let server = exported();
    edit(
        &server,
        &[
            ("00071", "71"),
            ("1985-06-01", "1985/6/1"),
            ("纸", ""),
            ("山", ""),
        ],
    );

    let report = server.ok("import edited.csv --update");

    assert_eq!(report["unchanged"], 1);
    assert_noted(&report, "CELL_RETYPED", &["Accession date"]);
    assert_noted(&report, "BLANK_KEPT", &["Materials", "Subject"]);
}

#[test]
fn an_exported_row_under_another_number_is_refused() {
    let server = exported();
    edit(&server, &[("00071", "00072")]);

    let report = server.fails("import edited.csv --update");

    assert_noted(&report, "INVALID_INPUT", &["object renumber"]);
}

#[test]
fn a_vra_record_is_merged_set_by_set() {
    let server = Server::start();
    server.ok("object accession V1 --profile vra4 title=Ink material=paper");
    server.text("export --format csv -o out.csv");
    server.ok("object amend V1 material=silk");
    server.write(
        "edited.csv",
        server
            .read("out.csv")
            .replacen(",\"Ink\",", ",\"Wash\",", 1),
    );

    server.ok("import edited.csv --update");

    let record = show(&server, "V1");
    assert_eq!(record["title"], "Wash");
    assert!(record.to_string().contains("silk"), "{record}");
}

#[test]
fn a_dry_run_lists_each_value_that_would_go_and_who_set_it() {
    let server = exported();
    let other = server.add("other", "manager");
    other.ok("object amend 00071 材质=绢");
    other.ok("object move 00071 --to 二库");
    server.write(
        "a.csv",
        "总登记号,名称,材质,作者,所在位置\n00071,溪山,纸,王,一库\n",
    );

    let report = server.ok("import a.csv --update --dry-run");

    let line = |row: &Value| {
        ["term", "old", "new", "setBy"]
            .map(|key| row[key].as_str().unwrap())
            .join(" ")
    };
    let lines: Vec<_> = items(&report["replacements"]).iter().map(line).collect();
    assert_eq!(
        lines,
        [
            "materials 绢 纸 other",
            "title 山水 溪山 admin",
            "currentLocation 二库 一库 other"
        ]
    );
    assert!(
        server
            .text("import a.csv --update --dry-run")
            .contains("Last set by")
    );
}

#[test]
fn a_value_that_the_register_removed_does_not_clash_with_an_edit_of_the_next() {
    let server = exported();
    server.ok("object amend 00071 主题[1]=");
    edit(&server, &[("水", "溪")]);

    server.ok("import edited.csv --update");

    assert_eq!(said(&server, "00071", "subject"), "溪");
}

#[test]
fn a_column_speaks_only_for_itself_and_a_mark_for_a_blank_for_nothing() {
    let server = Server::start();
    server.write(
        "a.csv",
        "编号,名称,年代,具体年代,高(cm),口径(cm),原编号,分类号\n1,罐,清,乾隆十年,18,12,旧1,陶1\n",
    );
    server.ok("import a.csv");
    server.write(
        "b.csv",
        "编号,名称,年代,高(cm),底径(cm),分类号\n1,同上,清,19,7,陶9\n",
    );

    let report = server.ok("import b.csv --update");

    assert_eq!(said(&server, "1", "title"), "罐");
    assert_eq!(said(&server, "1", "creationDate"), "清|乾隆十年");
    assert_eq!(
        said(&server, "1", "dimensions"),
        "高19 cm|口径12 cm|底径7 cm"
    );
    assert_noted(&report, "BLANK_KEPT", &["Title"]);
    assert_noted(&report, "VALUES_DROPPED", &["旧1；陶1"]);
}

#[test]
fn an_undated_priority_that_will_not_count_is_named() {
    let server = exported();
    server.write("a.csv", "总登记号,保存状态\n00071,急需修复\n");

    let report = server.ok("import a.csv --update");

    assert_noted(&report, "SUPERSEDED", &["2020-01-01"]);
}

#[test]
fn deleting_a_column_from_an_export_gives_nobody_anothers_role() {
    let server = Server::start();
    server.ok("object accession 1 --profile ancient-book 名称=杜集 创作者=杜甫 创作者=钱谦益 创作方式=笺注");
    let export = server.text("export --format csv");
    let without = |column: usize| {
        let line = |line: &str| {
            let mut cells: Vec<_> = line.split(',').collect();
            cells.remove(column);
            cells.join(",")
        };
        Vec::from_iter(export.lines().map(line)).join("\n")
    };

    for column in 2..=5 {
        server.write("a.csv", without(column));
        assert_eq!(
            server.ok("import a.csv --update")["unchanged"],
            1,
            "{column}"
        );
    }
    server.write("a.csv", without(4).replace("杜甫", "杜工部"));
    assert_noted(
        &server.fails("import a.csv --update"),
        "GROUP_AMBIGUOUS",
        &["Creator"],
    );
}

#[test]
fn a_size_inside_a_stored_text_is_not_contradicted() {
    let server = Server::start();
    server.ok("object accession 1 尺寸=高20厘米，口径12厘米");

    server.write("a.csv", "总登记号,高(cm),口径(cm)\n1,20,12\n");
    assert_eq!(server.ok("import a.csv --update")["unchanged"], 1);
    server.write("a.csv", "总登记号,口径(cm)\n1,13\n");
    assert_noted(
        &server.fails("import a.csv --update"),
        "SIZES_DISAGREE",
        &["口径13 cm"],
    );
}

#[test]
fn a_blank_cell_of_an_undated_condition_leaves_its_value() {
    let server = Server::start();
    for cells in ["需要修复,有裂", ",已粘接", "状态稳定,"] {
        server.write("a.csv", format!("总登记号,保存状态,完残状况\n1,{cells}\n"));
        server.ok("import a.csv --update");
    }

    let condition = &show(&server, "1")["condition"];

    assert_eq!(condition["priority"], "stable");
    assert_eq!(condition["note"], "已粘接");
}

#[test]
fn what_a_failed_look_up_leaves_in_a_cell_replaces_nothing() {
    let server = exported();
    server.write("a.csv", "总登记号,名称,材质,存放位置\n00071,#REF!,待查,0\n");

    let report = server.ok("import a.csv --update");

    assert_eq!(report["unchanged"], 1);
    assert_noted(
        &report,
        "BLANK_KEPT",
        &["Title", "Materials", "Current location"],
    );
}

#[test]
fn a_unit_or_a_shelf_that_an_update_drops_is_named() {
    let server = Server::start();
    server.ok("object accession 1 质量=1200克 所在位置=三库/1柜");
    server.write("a.csv", "总登记号,质量,库房\n1,1250,三库\n");

    let report = server.ok("import a.csv --update");

    assert_noted(&report, "UNIT_MISSING", &["1250"]);
    assert_noted(&report, "VALUES_DROPPED", &["三库/1柜"]);
}
