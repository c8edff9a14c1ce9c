//! Real museums' tables, from the folder of public data.

use std::collections::{HashMap, HashSet};

use serde_json::Value;
use shiqu_tests::public_data;
use shiqu_tests::server::Server;

use crate::{comparable, items, text_of};

/// The path of a public table, as a command takes it.
fn public_table(name: &str) -> String {
    let path = public_data(&format!("data/tables/{name}"));
    path.display().to_string()
}

#[test]
#[cfg_attr(skip_public_data, ignore = "../shared is not there")]
fn the_census_sheet_needs_no_mapping() {
    let file = public_table("census-books.csv");
    let import = format!("import {file} --profile ancient-book");
    let server = Server::start();
    assert_eq!(server.ok(&import)["created"], 54);

    let worklist = server.column("worklist", "number");
    assert_eq!(worklist.len(), 41);
    let last = worklist[40].as_str();
    server.ok(&format!("condition record {last} --priority urgent"));
    server.ok(&format!(
        "condition record {last} --priority stable --on 2020-01-01"
    ));
    assert_eq!(server.column("worklist --limit 1", "number"), [last]);

    let position = server.position();
    assert_eq!(server.ok(&import)["unchanged"], 54);
    assert_eq!(server.position(), position);
}

#[test]
#[cfg_attr(skip_public_data, ignore = "../shared is not there")]
fn a_repeated_number_is_named_with_both_rows() {
    let file = public_table("taipei-paintings.csv");
    let mapping = "Museum Object Identifier 收藏號碼=generalRegistrationNumber";
    let report = Server::start().ok(&format!("import {file} --map '{mapping}'"));
    assert_eq!(report["created"], 284);
    let warning = text_of(&report["warnings"][0]["message"]);
    assert!(warning.starts_with("故畫00110800002: rows 167 and 172"));
}

fn as_workbook(csv: &str) -> Vec<u8> {
    let mut reader = csv::ReaderBuilder::new()
        .has_headers(false)
        .from_reader(csv.as_bytes());
    let mut workbook = rust_xlsxwriter::Workbook::new();
    let sheet = workbook.add_worksheet();
    for (row, record) in (0..).zip(reader.records()) {
        sheet.write_row(row, 0, &record.unwrap()).unwrap();
    }
    workbook.save_to_buffer().unwrap()
}

#[test]
#[cfg_attr(skip_public_data, ignore = "../shared is not there")]
fn one_table_gives_the_same_records_in_any_encoding_and_as_a_workbook() {
    let file = std::fs::read_to_string(public_table("beijing-paintings.csv")).unwrap();
    let text = file.trim_start_matches('\u{FEFF}');
    let records_of = |bytes: &[u8]| {
        let server = Server::start();
        server.write("table", bytes);
        let report = server.ok("import table --number-prefix 画");
        assert_eq!(report["created"], 1351);
        comparable(&server)
    };
    let utf16: Vec<_> = format!("\u{FEFF}{text}")
        .encode_utf16()
        .flat_map(u16::to_le_bytes)
        .collect();
    let (gb18030, ..) = encoding_rs::GB18030.encode(text);

    // `assert_eq!` would print every record.
    let expected = records_of(text.as_bytes());
    assert!(records_of(&gb18030) == expected);
    assert!(records_of(&utf16) == expected);
    assert!(records_of(&as_workbook(text)) == expected);
}

/// Each cell of the table that says something is a text of its row's record.
fn assert_no_cell_is_lost(table: &str, records: &[Value]) {
    const NUMBER_COLUMN: usize = 1;
    let by_number: HashMap<_, _> = records
        .iter()
        .map(|record| (text_of(&record["number"]), record))
        .collect();
    for row in csv::Reader::from_path(table).unwrap().records() {
        let row = row.unwrap();
        let number = row[NUMBER_COLUMN].trim();
        let kept: HashSet<_> = ["fields", "exhibitions"]
            .iter()
            .flat_map(|key| items(&by_number[number][key]))
            .filter_map(|part| part["text"].as_str())
            .collect();
        for cell in &row {
            let cell = cell.trim().replace("\r\n", "\n").replace('\r', "\n");
            let is_blank = cell.is_empty() || cell == "NULL";
            assert!(is_blank || kept.contains(&*cell), "{cell:?} of {number}");
        }
    }
}

#[test]
#[cfg_attr(skip_public_data, ignore = "../shared is not there")]
fn a_relational_export_loads_in_one_command_and_loses_no_cell() {
    let objects = public_table("npg/NPGObjects3.csv");
    let mut import = format!("import {objects}");
    for side_table in [
        "npg/NPGObjTitles3.csv",
        "npg/NPGObjProvenance3.csv",
        "npg/NPGObjExhXrefs3.xlsx",
        "npg/NPGExhibitions3.xlsx",
    ] {
        import += &format!(" --join {}", public_table(side_table));
    }
    let server = Server::start();
    let report = server.ok(&import);
    let mut warnings = items(&report["warnings"]).iter();
    let unjoined = warnings.find(|note| note["code"] == "ROW_UNJOINED");
    assert_eq!(unjoined.unwrap()["count"], 104);

    let records = server.list("export --format jsonl");
    let titled = records.iter().filter(|record| record["title"] != "");
    assert_eq!(titled.count(), 16_846);
    let joined_showings = records
        .iter()
        .flat_map(|record| items(&record["exhibitions"]))
        .filter(|showing| showing["id"] != "");
    assert_eq!(joined_showings.count(), 7_000);
    assert_no_cell_is_lost(&objects, &records);

    // The workbook differs in the cells that Excel turned into dates, and in nothing else.
    let workbook = public_table("npg/NPGObjects3.xlsx");
    let report = server.fails(&format!("import {workbook} --dry-run"));
    assert_eq!(report["unchanged"], 16_645);
    assert_eq!(report["refusedCount"], 201);
}
