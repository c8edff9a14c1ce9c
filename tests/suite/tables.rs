//! Spreadsheets as people save them, in and out.

use std::cell::Cell;
use std::process::Stdio;

use calamine::Reader;
use proptest::prelude::*;
use rust_xlsxwriter::{Format, Workbook};
use serde_json::{Value, json};
use shiqu_tests::server::{Ran, Server};
use shiqu_tests::{table, until_true};

use crate::{comparable, for_cases, items, text_of, values};

const CLEAN: &str =
    "总登记号,名称,作者,备考\n00123,溪山图,佚名,\"甲,乙\"\n2006.10,\"秋色\n图\",,丙\n";

/// The row and the code of each of a report's warnings or refusals.
fn codes(notes: &Value) -> Vec<String> {
    let in_short = |note: &Value| format!("{} {}", note["row"], text_of(&note["code"]));
    items(notes).iter().map(in_short).collect()
}

/// [`CLEAN`] behind a cover sheet, away from the corner, with its numbers stored as numbers.
fn clean_as_a_workbook() -> Vec<u8> {
    let mut workbook = Workbook::new();
    workbook.add_worksheet().write(0, 0, "封面").unwrap();
    let sheet = workbook.add_worksheet();
    let cells = [
        ["总登记号", "名称", "作者", "备考"],
        ["", "溪山图", "佚名", "甲,乙"],
        ["", "秋色\n图", "", "丙"],
    ];
    sheet.write_row_matrix(2, 1, cells).unwrap();
    let five_digits = Format::new().set_num_format("00000");
    sheet.write_with_format(3, 1, 123, &five_digits).unwrap();
    let two_places = Format::new().set_num_format("0.00");
    sheet.write_with_format(4, 1, 2006.1, &two_places).unwrap();
    workbook.save_to_buffer().unwrap()
}

#[test]
fn an_ordinary_file_gives_the_same_records_as_a_clean_one() {
    let server = Server::start();
    server.write("clean.csv", CLEAN);
    assert_eq!(server.ok("import clean.csv")["created"], 2);
    assert_eq!(server.column("object list", "number"), ["00123", "2006.10"]);

    let printed_ledger = "sep=;\n藏品清单\n\n\
        總登記號;Title 品名;作者（姓名）;备考\n00123;溪山图;佚名;甲,乙\n;;;\n\
        總登記號;Title 品名;作者（姓名）;备考\n2006.10;\"秋色\n图\";NULL;丙\n合计;2";
    let with_tabs = "ACCESSION NO.\ttitle\tArtist\t备考\n\
        =\"00123\"\t 溪山图 \t佚名\t甲,乙\t\n2006.10\t\"秋色\n图\"\t\t丙";
    let with_spaces = "Object Number, Title, Creator, 备考\n\
        00123, 溪山图, 佚名, \"甲,乙\"\n2006.10, \"秋色\n图\", , 丙\n";
    let json_lines = r#"{"总登记号":"00123","名称":"溪山图","作者":["佚名"],"备考":"甲,乙"}
        {"备考":"丙","总登记号":2006.10,"名称":"秋色\n图","作者":null}"#;
    let variants: [Vec<u8>; _] = [
        format!("\u{FEFF}{}", CLEAN.replace('\n', "\r\n")).into(),
        CLEAN.replace('\n', "\r").into(),
        encoding_rs::GB18030.encode(CLEAN).0.into(),
        CLEAN.encode_utf16().flat_map(u16::to_be_bytes).collect(),
        printed_ledger.into(),
        with_tabs.into(),
        with_spaces.into(),
        json_lines.into(),
        clean_as_a_workbook(),
    ];
    for (index, bytes) in variants.into_iter().enumerate() {
        server.write("variant", bytes);
        let report = server.ok("import variant");
        assert_eq!(report["created"], 0, "variant {index}: {report}");
        assert_eq!(report["unchanged"], 2, "variant {index}: {report}");
    }
}

#[test]
fn a_grade_is_read_however_the_ledger_spells_it() {
    let server = Server::start();
    server.write(
        "a.csv",
        "编号,级别,Artist Display Name\n\
         1,壹級,佚名\n\
         2,珍贵文物（一级）,佚名\n\
         3,Ⅱ级,佚名\n\
         4,二级品,佚名\n\
         5,Grade III,佚名\n",
    );
    server.ok("import a.csv");
    let grades = server.column("search --creator 佚名", "grade");
    assert_eq!(grades, ["one", "one", "two", "two", "three"]);
}

#[test]
fn legacy_code_pages_are_told_apart() {
    let server = Server::start();
    let check = |encoding: &'static encoding_rs::Encoding, before_title: &str, title: &str| {
        let text = format!("{before_title}{title}\n");
        server.write("table.csv", encoding.encode(&text).0);
        let report = server.ok("import table.csv");
        assert_eq!(report["warnings"][0]["code"], "ENCODING_GUESSED");
        assert_eq!(server.column("object list", "title").last().unwrap(), title);
    };
    check(encoding_rs::BIG5, "總登記號,名稱\nB1,", "谿山行旅圖");
    check(
        encoding_rs::WINDOWS_1252,
        "Number,Title\nB2,",
        "Église à Vétheuil",
    );
}

#[test]
fn what_is_wrong_or_ambiguous_is_named_and_can_be_mended() {
    let server = Server::start();
    server.write(
        "a.csv",
        "编号,名称,年代,保存状态\n1,甲,3/4/1998,\n\n1,乙,,\n,丙,,\n4,丁,,尚可\n5,\"戊,,\n6,己,,\n",
    );
    let dry_run = server.fails("import a.csv --dry-run --save-mapping map.toml");
    assert_eq!(dry_run["created"], 2);
    assert_eq!(server.position(), 3);

    let report = server.fails("import a.csv --mapping map.toml --refused refused.csv");
    assert_eq!(
        codes(&report["refused"]),
        [
            "4 DUPLICATE_NUMBER",
            "5 NUMBER_MISSING",
            "7 UNREADABLE_FILE"
        ]
    );
    assert!(text_of(&report["refused"][0]["message"]).contains("rows 2 and 4"));
    assert!(report["warnings"].to_string().contains("3/4/1998"));

    let refused = server.read("refused.csv");
    let readable_rows = refused.split("\"5\"").next().unwrap();
    let renumbered = readable_rows.replace("\"1\"", "\"2\"");
    server.write("mended.csv", renumbered);
    let report = server.ok("import mended.csv --number-prefix 补");
    assert_eq!(report["created"], 2);
    assert_eq!(items(&server.ok("object show 2")["fields"]).len(), 2);

    // The second date tells that this column has the day first.
    server.write("b.csv", "编号,年代\n7,3/4/1998\n8,25/12/1998\n");
    server.ok("import b.csv");
    assert_eq!(server.ok("object show 7")["made"]["edtf"], "1998-04-03");
}

#[test]
fn a_stray_quote_does_not_swallow_rows_unnoticed() {
    let server = Server::start();
    server.write(
        "a.csv",
        "编号,名称,作者\n1,\"甲,x\n2,乙,x\n3,\"丙\",x\n4,\"丁\n图\",x\n5,\"戊\"图,x\n",
    );
    assert_eq!(
        codes(&server.fails("import a.csv")["refused"]),
        ["2 UNREADABLE_FILE"]
    );
    assert_eq!(server.column("object list", "number"), ["4", "5"]);

    server.write(
        "b.csv",
        "编号,名称,作者\n6,\"己,x\n7,庚,x\n8,Scroll 12\",x\n9,\"Ink, silk\nmounted\",x\n",
    );
    let mut warnings = codes(&server.ok("import b.csv")["warnings"]);
    warnings.retain(|code| code.ends_with("STRAY_QUOTE"));
    assert_eq!(warnings, ["2 STRAY_QUOTE"]);
}

fn workbook_with_merged_cells() -> Vec<u8> {
    let mut workbook = Workbook::new();
    let sheet = workbook.add_worksheet();
    for (top, left, bottom, right, text) in [
        (0, 0, 1, 0, "编号"),
        (0, 1, 1, 1, "级别"),
        (0, 2, 0, 3, "尺寸(cm)"),
        (0, 4, 0, 5, "完残情况"),
        (0, 6, 1, 6, "年代"),
        (2, 1, 3, 1, "一级"),
    ] {
        sheet
            .merge_range(top, left, bottom, right, text, &Format::new())
            .unwrap();
    }
    let cells = [
        ["长", "宽", "完残程度", "保存状态"],
        ["9", "8", "完整", "需要修复"],
        ["7", "6", "残缺", "急需修复"],
    ];
    sheet.write_row_matrix(1, 2, cells).unwrap();
    sheet.write_column(2, 0, ["1", "2"]).unwrap();
    // A day before Excel's epoch has a negative number.
    let date = Format::new().set_num_format("yyyy-mm-dd");
    sheet.write_with_format(3, 6, -18_109, &date).unwrap();
    workbook.save_to_buffer().unwrap()
}

#[test]
fn merged_cells_and_a_header_of_two_rows_read_as_they_look() {
    let server = Server::start();
    server.write("a.xlsx", workbook_with_merged_cells());
    server.ok("import a.xlsx");
    assert_eq!(server.column("worklist", "number"), ["2", "1"]);
    let record = server.ok("object show 2");
    assert_eq!(values(&record, "level"), ["一级"]);
    assert_eq!(values(&record, "dimensions"), ["长7 cm", "宽6 cm"]);
    assert_eq!(values(&record, "creationDate"), ["1850-06-01"]);

    let header = "编号,级别,尺寸(cm),,完残情况,,年代\n,,长,宽,完残程度,保存状态,\n";
    let two_pages = format!(
        "{header}1,2,3,4,5,6,7\n1,一级,9,8,完整,需要修复,\n\
         {header}2,一级,7,6,残缺,急需修复,1850-06-01\n"
    );
    server.write("a.csv", two_pages);
    assert_eq!(server.ok("import a.csv")["unchanged"], 2);
}

#[test]
fn the_rows_of_a_side_table_are_moves_and_assessments_of_their_own() {
    let server = Server::start();
    let objects = "ObjectID,Number,Title,Location\n1,A,Vase,\n2,B,Jar,Hall\n";
    let roles = "ObjectID,ConstituentID,Role\n1,2,Artist\n2,1,Donor\n";
    let people = "ConstituentID,Name\n2,Unknown potter\n";
    let checks = "ObjectID,Conservation priority,Date\n1,urgent,2022-01-01\n1,stable,2019-01-01\n";
    let moves = "ObjectID,Location,Date\n1,New,2022-01-01\n1,Old,2019-01-01\n2,Old,2019-01-01\n";
    server.write("o.csv", objects);
    server.write("x.csv", roles);
    server.write("p.csv", people);
    server.write("c.csv", checks);
    server.write("m.csv", moves);
    let import = "import o.csv --join x.csv --join p.csv --join c.csv --join m.csv";
    server.ok(import);

    let vase = server.ok("object show A");
    assert_eq!(vase["location"], "New");
    assert_eq!(vase["made"], Value::Null);
    assert_eq!(values(&vase, "title"), ["Vase"]);
    assert_eq!(values(&vase, "local:Name"), ["Unknown potter"]);
    assert_eq!(server.ok("object show B")["location"], "Hall");
    assert_eq!(server.column("worklist", "priority"), ["urgent"]);

    let retitled = "ObjectID,Number,Title,Location\n1,A,Blue vase,\n2,B,Red jar,Hall\n";
    server.write("o.csv", retitled);
    let before = server.position();
    // The start of the import and two amendments: no move or assessment is recorded twice.
    let report = server.ok(&format!("{import} --update"));
    assert_eq!(report["position"], before + 3);
}

#[test]
fn fillers_and_loose_headers_mislead_nobody() {
    let server = Server::start();
    server.write(
        "a.csv",
        "编号,Object Name,Title,Condition,保存状态,位置,展览史,年代,具体年代\n\
         1,Vase,Blue vase,urgent,/,N/A,无,中华民国(1912~1949),25年\n\
         2,同上,Jar,Good,,,,清,25年\n\
         3,,Cup,,状态不稳定，需修复,,,唐,贞观二年\n\
         无,,Bowl,,,,,,\n\
         1.23457E+16,,Dish,,暂不需要修复,,,,\n",
    );
    let report = server.fails("import a.csv");
    assert_eq!(codes(&report["refused"]), ["5 NUMBER_MISSING"]);
    for warning in [
        "2 FILLER_VALUE",
        "3 FILLER_VALUE",
        "3 PRIORITY_UNRANKED",
        "6 CELL_RETYPED",
    ] {
        assert!(
            codes(&report["warnings"]).contains(&warning.to_owned()),
            "{warning}: {report}"
        );
    }
    assert_eq!(server.column("worklist", "title"), ["Blue vase", "Cup"]);
    let vase = server.ok("object show 1");
    assert_eq!(vase["location"], Value::Null);
    assert_eq!(vase["exhibitions"], json!([]));
    assert_eq!(values(&vase, "workType"), ["Vase"]);
    assert_eq!(vase["made"]["edtf"], "1936");
    assert_eq!(server.ok("object show 2")["made"]["edtf"], "1644/1911");
    assert_eq!(server.ok("object show 3")["made"]["edtf"], "0628");
}

#[test]
fn an_import_can_be_updated_reverted_and_reinstated() {
    let revert = |report: &Value| format!("import revert {}", text_of(&report["batch"]));
    let server = Server::start();
    server.write("a.csv", "编号,名称,保存状态\n1,甲,需要修复\n2,乙,\n");
    server.write("b.csv", "编号,名称,保存状态\n1,甲改,急需修复\n2,乙,\n");
    let first = server.ok("import a.csv");
    let as_first_imported = comparable(&server);

    let without_update = server.fails("import b.csv");
    assert_eq!(without_update["refused"][0]["code"], "NUMBER_TAKEN");
    let update = server.ok("import b.csv --update");
    assert_eq!(update["updated"], 1);
    assert_eq!(server.column("worklist", "priority"), ["urgent"]);
    server.ok(&revert(&update));
    assert_eq!(comparable(&server), as_first_imported);

    // A record that somebody has changed since stays.
    server.ok("object amend 2 作者=佚名");
    assert_eq!(server.fails(&revert(&first))["refused"][0]["number"], "2");
    assert_eq!(server.column("object list", "number"), ["2"]);
    assert!(server.list("worklist").is_empty());
    assert!(server.list("search 甲").is_empty());

    assert_eq!(server.ok("import a.csv")["created"], 1);
    assert_eq!(comparable(&server)[0], as_first_imported[0]);
    assert_eq!(server.list("import list").len(), 3);
}

#[test]
fn an_interrupted_import_resumes_and_numbers_no_row_twice() {
    let mut server = Server::start();
    let row = |index| format!("第{index}件,{}", "长".repeat(150));
    server.write("a.csv", table("名称,描述", 0..6_000, row));
    let mut import = server
        .command("import a.csv --number-prefix 画 --json")
        .stdout(Stdio::null())
        .spawn()
        .unwrap();
    until_true("some rows are in", || {
        server.metric("shiqu_objects") > Some(0.0)
    });
    server.restart();
    import.wait().unwrap();

    let report = server.ok("import a.csv --number-prefix 画");
    assert!(report["unchanged"].as_u64() > Some(0), "{report}");
    let was_interrupted = report["created"].as_u64() > Some(0);
    assert!(was_interrupted, "{report}");
    assert_eq!(server.ok("status")["objects"], 6_000);
    assert_eq!(server.ok("object show 画6000")["title"], "第5999件");
}

/// The keys of a record that a table carries.
const CARRIED: [&str; 6] = [
    "number",
    "profile",
    "fields",
    "location",
    "provenance",
    "exhibitions",
];

#[test]
fn no_exported_cell_is_a_formula_and_every_export_imports_back_unchanged() {
    let server = Server::start();
    let longer_than_a_cell = "跋。".repeat(20_000);
    server.ok(&format!(
        "object accession 00123 --profile painting 名称==1+1 作者=甲 作者=乙 \
         描述={longer_than_a_cell} local:Title=NULL 保护优先等级=repair"
    ));
    server.ok("object accession B --profile vra4 title=@T agent.name=N 所在位置=库/架");
    server.ok(
        "exhibition create E --title 甲；乙 --from 2020-01-01 --to 2020-02-01 --history 00123 B",
    );
    server.ok("provenance add B 旧藏");
    let originals = comparable(&server);

    for (format, labels) in [("csv", "en"), ("xlsx", "zh"), ("jsonl", "en")] {
        let file = server.folder.join(format!("out.{format}"));
        let file = file.display();
        server.ok(&format!(
            "export --format {format} --labels {labels} -o {file}"
        ));
        assert_eq!(server.ok(&format!("import {file}"))["unchanged"], 2);
        let fresh = Server::start();
        fresh.ok(&format!("import {file}"));
        let copies = comparable(&fresh);
        assert_eq!(copies.len(), originals.len(), "{format}");
        for (copy, original) in copies.iter().zip(&originals) {
            for key in CARRIED {
                assert_eq!(copy[key], original[key], "{format}: {key}");
            }
        }
    }

    let csv = server.read("out.csv");
    assert!(csv.starts_with('\u{FEFF}'));
    assert!(csv.contains("\"'=1+1\""));
    let mut workbook = calamine::open_workbook_auto(server.folder.join("out.xlsx")).unwrap();
    assert!(workbook.worksheet_formula("藏品").unwrap().is_empty());
    let sheet = workbook.worksheet_range("藏品").unwrap();
    assert!(sheet.used_cells().any(|(.., cell)| cell == "=1+1"));
}

#[test]
fn every_column_of_a_template_is_known_to_the_import() {
    let server = Server::start();
    let profiles = server.column("profile list", "name");
    assert!(!profiles.is_empty());
    for profile in profiles {
        server.ok(&format!("profile template {profile} -o t.xlsx --lang zh"));
        let report = server.ok(&format!("import t.xlsx --profile {profile} --dry-run"));
        let mapping = &report["mapping"];
        assert!(items(mapping).len() > 20, "{mapping}");
        assert!(!mapping.to_string().contains("local:"), "{mapping}");
    }
}

#[test]
fn the_ledger_is_a_workbook_of_the_records_that_were_asked_for() {
    let server = Server::with("--demo");
    server.ok("export --format ledger --grade 一级 --made 宋 --lang zh -o l.xlsx");
    let mut workbook = calamine::open_workbook_auto(server.folder.join("l.xlsx")).unwrap();
    let ledger = workbook.worksheet_range("总登记账").unwrap();
    let expected = [
        "1958-08-01".into(),
        "故00087177".into(),
        calamine::Data::Empty,
        "张择端清明上河图卷".into(),
    ];
    assert_eq!(ledger.rows().nth(1).unwrap()[..4], expected);
    assert!(ledger.height() < 20);
}

#[test]
fn any_text_survives_both_table_formats() {
    let text = "[^\\s\\p{M}\\p{C}]?(['=+@\",;\t\n]|NULL|_x000D_|[^\\p{M}\\p{C}]){0,6}[a-z山'\"]";
    let server = Server::start();
    let last_number = Cell::new(0);
    for_cases(8, prop::collection::vec(text, 40), |texts| {
        let texts: Vec<_> = texts.iter().map(|text| text.trim()).collect();
        let number = last_number.get() + 1;
        last_number.set(number);
        let mut accession = server.command(&format!("object accession {number}"));
        accession.args(texts.iter().map(|text| format!("描述={text}")));
        Ran::successfully(&mut accession);

        for format in ["csv", "xlsx"] {
            server.ok(&format!("export --format {format} -o out {number}"));
            let report = server.ok("import out --dry-run");
            prop_assert_eq!(&values(&report["samples"][0], "description"), &texts);
        }
        Ok(())
    });
}
