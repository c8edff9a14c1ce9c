//! Spreadsheets as people save them, in and out.

use calamine::Reader;
use proptest::prelude::*;
use serde_json::json;
use shiqu_tests::server::Server;

use crate::{comparable, values};

const CLEAN: &str =
    "总登记号,名称,作者,备考\n00123,溪山图,佚名,\"甲,乙\"\n2006.10,\"秋色\n图\",,丙\n";

#[test]
fn an_ordinary_file_gives_the_same_records_as_a_clean_one() {
    let server = Server::start();
    server.write("clean.csv", CLEAN);
    assert_eq!(server.ok("import clean.csv")["created"], 2);
    assert_eq!(server.column("object list", "number"), ["00123", "2006.10"]);
    let mut workbook = rust_xlsxwriter::Workbook::new();
    workbook.add_worksheet().write(0, 0, "封面").unwrap();
    let (sheet, format) = (workbook.add_worksheet(), |code| {
        rust_xlsxwriter::Format::new().set_num_format(code)
    });
    sheet
        .write_row_matrix(
            2,
            1,
            [
                ["总登记号", "名称", "作者", "备考"],
                ["", "溪山图", "佚名", "甲,乙"],
                ["", "秋色\n图", "", "丙"],
            ],
        )
        .unwrap();
    sheet
        .write_with_format(3, 1, 123, &format("00000"))
        .unwrap()
        .write_with_format(4, 1, 2006.1, &format("0.00"))
        .unwrap();
    let variants: Vec<Vec<u8>> = vec![
        format!("\u{FEFF}{}", CLEAN.replace('\n', "\r\n")).into(),
        CLEAN.replace('\n', "\r").into(),
        encoding_rs::GB18030.encode(CLEAN).0.into(),
        CLEAN.encode_utf16().flat_map(u16::to_be_bytes).collect(),
        "sep=;\n藏品清单\n\n總登記號;Title 品名;作者（姓名）;备考\n00123;溪山图;佚名;甲,乙\n;;;\n總登記號;Title 品名;作者（姓名）;备考\n2006.10;\"秋色\n图\";NULL;丙\n合计;2".into(),
        "ACCESSION NO.\ttitle\tArtist\t备考\n=\"00123\"\t 溪山图 \t佚名\t甲,乙\t\n2006.10\t\"秋色\n图\"\t\t丙".into(),
        "Object Number, Title, Creator, 备考\n00123, 溪山图, 佚名, \"甲,乙\"\n2006.10, \"秋色\n图\", , 丙\n".into(),
        r#"{"总登记号":"00123","名称":"溪山图","作者":["佚名"],"备考":"甲,乙"}
           {"备考":"丙","总登记号":2006.10,"名称":"秋色\n图","作者":null}"#.into(),
        workbook.save_to_buffer().unwrap(),
    ];
    for (index, bytes) in variants.into_iter().enumerate() {
        server.write("variant", bytes);
        let report = server.ok("import variant");
        assert_eq!(
            json!([report["created"], report["unchanged"]]),
            json!([0, 2]),
            "variant {index}: {report}"
        );
    }
}

#[test]
fn a_grade_is_read_however_the_ledger_spells_it() {
    let server = Server::start();
    let grades = [
        ("壹級", "one"),
        ("珍贵文物（一级）", "one"),
        ("Ⅱ级", "two"),
        ("二级品", "two"),
        ("Grade III", "three"),
    ];
    let rows = grades
        .iter()
        .zip(1..)
        .map(|((text, _), number)| format!("{number},{text},佚名\n"))
        .collect::<String>();
    server.write("a.csv", format!("编号,级别,Artist Display Name\n{rows}"));
    server.ok("import a.csv");
    assert_eq!(
        server.column("search --creator 佚名", "grade"),
        grades.map(|(_, code)| code)
    );
}

#[test]
fn legacy_code_pages_are_told_apart() {
    let server = Server::start();
    for (encoding, text, title) in [
        (
            encoding_rs::BIG5,
            "總登記號,名稱\nB1,谿山行旅圖\n",
            "谿山行旅圖",
        ),
        (
            encoding_rs::WINDOWS_1252,
            "Number,Title\nB2,Église à Vétheuil\n",
            "Église à Vétheuil",
        ),
    ] {
        server.write("table.csv", encoding.encode(text).0);
        assert_eq!(
            server.ok("import table.csv")["warnings"][0]["code"],
            "ENCODING_GUESSED"
        );
        assert_eq!(server.column("object list", "title").last().unwrap(), title);
    }
}

#[test]
fn what_is_wrong_or_ambiguous_is_named_and_can_be_mended() {
    let server = Server::start();
    server.write(
        "a.csv",
        "编号,名称,年代,保存状态\n1,甲,3/4/1998,\n\n1,乙,,\n,丙,,\n4,丁,,尚可\n5,\"戊,,\n6,己,,\n",
    );
    let dry = server.fails("import a.csv --dry-run --save-mapping map.toml");
    assert_eq!(
        (&dry["created"], &server.ok("status")["position"]),
        (&json!(1), &json!(3))
    );
    let report = server.fails("import a.csv --mapping map.toml --refused refused.csv");
    let refused: Vec<_> = report["refused"]
        .as_array()
        .unwrap()
        .iter()
        .map(|note| format!("{} {}", note["row"], note["code"].as_str().unwrap()))
        .collect();
    assert_eq!(
        refused,
        [
            "4 DUPLICATE_NUMBER",
            "5 NUMBER_MISSING",
            "6 PRIORITY_UNRANKED",
            "7 UNREADABLE_FILE"
        ]
    );
    assert!(
        report["refused"][0]["message"]
            .as_str()
            .unwrap()
            .contains("rows 2 and 4")
            && report["warnings"].to_string().contains("3/4/1998")
    );
    server.write(
        "mended.csv",
        server
            .read("refused.csv")
            .replace("\"1\"", "\"2\"")
            .replace("尚可", "需要修复")
            .split("\"5\"")
            .next()
            .unwrap(),
    );
    assert_eq!(
        server.ok("import mended.csv --number-prefix 补")["created"],
        3
    );
    assert_eq!(
        server.ok("object show 2")["fields"]
            .as_array()
            .unwrap()
            .len(),
        2
    );

    server.write("b.csv", "编号,年代\n7,3/4/1998\n8,25/12/1998\n");
    server.ok("import b.csv");
    assert_eq!(server.ok("object show 7")["made"]["edtf"], "1998-04-03");
}

fn codes(notes: &serde_json::Value) -> Vec<String> {
    notes
        .as_array()
        .unwrap()
        .iter()
        .map(|note| format!("{} {}", note["row"], note["code"].as_str().unwrap()))
        .collect()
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
    let warnings = codes(&server.ok("import b.csv")["warnings"]);
    assert_eq!(
        warnings
            .iter()
            .filter(|code| code.ends_with("STRAY_QUOTE"))
            .collect::<Vec<_>>(),
        ["2 STRAY_QUOTE"]
    );
}

#[test]
fn merged_cells_and_a_header_of_two_rows_read_as_they_look() {
    let (server, mut workbook) = (Server::start(), rust_xlsxwriter::Workbook::new());
    let (sheet, plain) = (workbook.add_worksheet(), rust_xlsxwriter::Format::new());
    for (top, left, bottom, right, text) in [
        (0, 0, 1, 0, "编号"),
        (0, 1, 1, 1, "级别"),
        (0, 2, 0, 3, "尺寸(cm)"),
        (0, 4, 0, 5, "完残情况"),
        (0, 6, 1, 6, "年代"),
        (2, 1, 3, 1, "一级"),
    ] {
        sheet
            .merge_range(top, left, bottom, right, text, &plain)
            .unwrap();
    }
    sheet
        .write_row_matrix(
            1,
            2,
            [
                ["长", "宽", "完残程度", "保存状态"],
                ["9", "8", "完整", "需要修复"],
                ["7", "6", "残缺", "急需修复"],
            ],
        )
        .unwrap();
    sheet.write_column(2, 0, ["1", "2"]).unwrap();
    sheet
        .write_with_format(3, 6, -18_109, &plain.set_num_format("yyyy-mm-dd"))
        .unwrap();
    server.write("a.xlsx", workbook.save_to_buffer().unwrap());
    server.ok("import a.xlsx");
    assert_eq!(server.column("worklist", "number"), ["2", "1"]);
    let record = server.ok("object show 2");
    assert_eq!(
        ["level", "local:尺寸(cm) 宽", "creationDate"].map(|term| values(&record, term)),
        [["一级"], ["6"], ["1850-06-01"]]
    );
    let header = "编号,级别,尺寸(cm),,完残情况,,年代\n,,长,宽,完残程度,保存状态,\n";
    server.write(
        "a.csv",
        format!("{header}1,2,3,4,5,6,7\n1,一级,9,8,完整,需要修复,\n{header}2,一级,7,6,残缺,急需修复,1850-06-01\n"),
    );
    assert_eq!(server.ok("import a.csv")["unchanged"], 2);
}

#[test]
fn the_rows_of_a_side_table_are_moves_and_assessments_of_their_own() {
    let server = Server::start();
    server.write(
        "o.csv",
        "ObjectID,Number,Title,Location\n1,A,Vase,\n2,B,Jar,Hall\n",
    );
    server.write(
        "x.csv",
        "ObjectID,ConstituentID,Role\n1,2,Artist\n2,1,Donor\n",
    );
    server.write("p.csv", "ConstituentID,Name\n2,Unknown potter\n");
    server.write(
        "c.csv",
        "ObjectID,Conservation priority,Date\n1,urgent,2022-01-01\n1,stable,2019-01-01\n",
    );
    server.write(
        "m.csv",
        "ObjectID,Location,Date\n1,New,2022-01-01\n1,Old,2019-01-01\n2,Old,2019-01-01\n",
    );
    let import = "import o.csv --join x.csv --join p.csv --join c.csv --join m.csv";
    server.ok(import);
    let (a, b) = (server.ok("object show A"), server.ok("object show B"));
    assert_eq!(
        json!([a["location"], b["location"], a["made"]]),
        json!(["New", "Hall", null])
    );
    assert_eq!(
        [values(&a, "title"), values(&a, "local:Name")],
        [["Vase"], ["Unknown potter"]]
    );
    assert_eq!(server.column("worklist", "priority"), ["urgent"]);
    server.write(
        "o.csv",
        "ObjectID,Number,Title,Location\n1,A,Blue vase,\n2,B,Red jar,Hall\n",
    );
    let before = server.ok("status")["position"].as_u64().unwrap();
    // The start of the import and two amendments: no move or assessment is recorded twice.
    assert_eq!(
        server.ok(&format!("{import} --update"))["position"],
        before + 3
    );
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
    let [first, second, third] =
        [1, 2, 3].map(|number| server.ok(&format!("object show {number}")));
    assert_eq!(
        json!([
            first["location"],
            first["exhibitions"],
            values(&first, "workType")
        ]),
        json!([null, [], ["Vase"]])
    );
    assert_eq!(
        [first, second, third].map(|record| record["made"]["edtf"].clone()),
        ["1936", "1644/1911", "0628"]
    );
}

#[test]
fn an_import_can_be_updated_reverted_and_reinstated() {
    let server = Server::start();
    server.write("a.csv", "编号,名称,保存状态\n1,甲,需要修复\n2,乙,\n");
    server.write("b.csv", "编号,名称,保存状态\n1,甲改,急需修复\n2,乙,\n");
    let (first, before) = (server.ok("import a.csv"), comparable(&server));
    assert_eq!(
        server.fails("import b.csv")["refused"][0]["code"],
        "NUMBER_TAKEN"
    );
    let update = server.ok("import b.csv --update");
    assert_eq!(
        (&update["updated"], server.column("worklist", "priority")),
        (&json!(1), vec!["urgent".to_owned()])
    );
    server.ok(&format!(
        "import revert {}",
        update["batch"].as_str().unwrap()
    ));
    assert_eq!(comparable(&server), before);
    server.ok("object amend 2 作者=佚名");
    let undone = server.fails(&format!(
        "import revert {}",
        first["batch"].as_str().unwrap()
    ));
    assert_eq!(
        (
            &undone["refused"][0]["number"],
            server.column("object list", "number")
        ),
        (&json!("2"), vec!["2".to_owned()])
    );
    assert!(server.list("worklist").is_empty() && server.list("search 甲").is_empty());
    assert_eq!(server.ok("import a.csv")["created"], 1);
    assert_eq!(
        (&comparable(&server)[0], server.list("import list").len()),
        (&before[0], 3)
    );
}

#[test]
fn an_interrupted_import_resumes_and_numbers_no_row_twice() {
    let mut server = Server::start();
    server.write(
        "a.csv",
        (0..6_000).fold("名称,描述\n".to_owned(), |rows, index| {
            rows + &format!("第{index}件,{}\n", "长".repeat(150))
        }),
    );
    let mut import = server
        .command("import a.csv --number-prefix 画 --json")
        .stdout(std::process::Stdio::null())
        .spawn()
        .unwrap();
    shiqu_tests::until("some rows are in", || {
        (server.ok("status")["objects"] != 0).then_some(())
    });
    server.restart();
    import.wait().unwrap();
    let report = server.ok("import a.csv --number-prefix 画");
    assert!(report["unchanged"].as_u64() > Some(0));
    assert_eq!(
        (
            &server.ok("status")["objects"],
            &server.ok("object show 画6000")["title"]
        ),
        (&json!(6_000), &json!("第5999件"))
    );
}

#[test]
fn no_exported_cell_is_a_formula_and_every_export_imports_back_unchanged() {
    let server = Server::start();
    server.ok(&format!("object accession 00123 --profile painting 名称==1+1 作者=甲 作者=乙 描述={} local:Title=NULL 保护优先等级=repair", "跋 ".repeat(20_000).replace(' ', "。")));
    server.ok("object accession B --profile vra4 title=@T agent.name=N 所在位置=库/架");
    server.ok(
        "exhibition create E --title 甲；乙 --from 2020-01-01 --to 2020-02-01 --history 00123 B",
    );
    server.ok("provenance add B 旧藏");
    for (format, labels) in [("csv", "en"), ("xlsx", "zh"), ("jsonl", "en")] {
        server.ok(&format!(
            "export --format {format} --labels {labels} -o out.{format}"
        ));
        assert_eq!(server.ok(&format!("import out.{format}"))["unchanged"], 2);
        let fresh = Server::start();
        fresh.ok(&format!(
            "import {}",
            server.folder.join(format!("out.{format}")).display()
        ));
        for (copy, original) in comparable(&fresh).iter().zip(comparable(&server)) {
            assert!(
                [
                    "number",
                    "profile",
                    "fields",
                    "location",
                    "provenance",
                    "exhibitions"
                ]
                .iter()
                .all(|key| copy[key] == original[key]),
                "{format}: {copy}"
            );
        }
    }
    assert!(
        server.read("out.csv").starts_with('\u{FEFF}')
            && server.read("out.csv").contains("\"'=1+1\"")
    );
    let mut workbook = calamine::open_workbook_auto(server.folder.join("out.xlsx")).unwrap();
    assert!(workbook.worksheet_formula("藏品").unwrap().is_empty());
    assert!(
        workbook
            .worksheet_range("藏品")
            .unwrap()
            .used_cells()
            .any(|(.., cell)| cell == "=1+1")
    );
}

#[test]
fn templates_and_the_ledger_are_workbooks_that_we_can_read() {
    let server = Server::with("--demo");
    for profile in server.column("profile list", "name") {
        server.ok(&format!("profile template {profile} -o t.xlsx --lang zh"));
        let mapping =
            &server.ok(&format!("import t.xlsx --profile {profile} --dry-run"))["mapping"];
        assert!(
            mapping.as_array().unwrap().len() > 20 && !mapping.to_string().contains("local:"),
            "{mapping}"
        );
    }
    server.ok("export --format ledger --grade 一级 --made 宋 --lang zh -o l.xlsx");
    let ledger = calamine::open_workbook_auto(server.folder.join("l.xlsx"))
        .unwrap()
        .worksheet_range("总登记账")
        .unwrap();
    assert_eq!(
        ledger.rows().nth(1).unwrap()[..4],
        ["1958-08-01", "故00087177", "", "张择端清明上河图卷"].map(|text| if text.is_empty() {
            calamine::Data::Empty
        } else {
            text.into()
        })
    );
    assert!(ledger.height() < 20);
}

#[test]
fn any_text_survives_both_table_formats() {
    let (server, count) = (Server::start(), std::cell::Cell::new(0));
    let texts = prop::collection::vec(
        "[^\\s\\p{M}\\p{C}]?(['=+@\",;\t\n]|NULL|_x000D_|[^\\p{M}\\p{C}]){0,6}[a-z山'\"]",
        40,
    );
    let check = |texts: Vec<String>| {
        let (number, texts): (_, Vec<_>) = (
            count.replace(count.get() + 1),
            texts.iter().map(|text| text.trim().to_owned()).collect(),
        );
        let status = server
            .command(&format!("object accession {number}"))
            .args(texts.iter().map(|text| format!("描述={text}")))
            .output()
            .unwrap()
            .status;
        prop_assert!(status.success());
        for format in ["csv", "xlsx"] {
            server.ok(&format!("export --format {format} -o out {number}"));
            prop_assert_eq!(
                values(
                    &server.ok("import out --dry-run")["samples"][0],
                    "description"
                ),
                texts.clone()
            );
        }
        Ok(())
    };
    proptest::test_runner::TestRunner::new(crate::seeded(8))
        .run(&texts, check)
        .unwrap();
}
