//! Real museums' tables, from the shared folder.

use std::collections::HashSet;

use serde_json::json;
use shiqu_tests::server::Server;
use shiqu_tests::shared;

use crate::comparable;

#[test]
fn the_census_sheet_needs_no_mapping() {
    let Some(file) = shared("data/tables/census-books.csv") else {
        return;
    };
    let (server, import) = (
        Server::start(),
        format!("import {} --profile ancient-book", file.display()),
    );
    assert_eq!(server.ok(&import)["created"], 54);
    let worklist = server.column("worklist", "number");
    assert_eq!(worklist.len(), 41);
    server.ok(&format!(
        "condition record {} --priority urgent",
        worklist[40]
    ));
    server.ok(&format!(
        "condition record {} --priority stable --on 2020-01-01",
        worklist[40]
    ));
    assert_eq!(
        server.column("worklist --limit 1", "number"),
        [worklist[40].clone()]
    );
    let position = server.ok("status")["position"].clone();
    assert_eq!(
        (
            &server.ok(&import)["unchanged"],
            &server.ok("status")["position"]
        ),
        (&json!(54), &position)
    );
}

#[test]
fn a_repeated_number_is_named_with_both_rows() {
    let Some(file) = shared("data/tables/taipei-paintings.csv") else {
        return;
    };
    let report = Server::start().ok(&format!(
        "import {} --map 'Museum Object Identifier 收藏號碼=generalRegistrationNumber'",
        file.display()
    ));
    assert_eq!(report["created"], 284);
    assert!(
        report["warnings"][0]["message"]
            .as_str()
            .unwrap()
            .starts_with("故畫00110800002: rows 167 and 172")
    );
}

#[test]
fn one_table_gives_the_same_records_in_any_encoding_and_as_a_workbook() {
    let Some(file) = shared("data/tables/beijing-paintings.csv") else {
        return;
    };
    let text = std::fs::read_to_string(file)
        .unwrap()
        .trim_start_matches('\u{FEFF}')
        .to_owned();
    let mut workbook = rust_xlsxwriter::Workbook::new();
    let sheet = workbook.add_worksheet();
    for (row, record) in (0..).zip(
        csv::ReaderBuilder::new()
            .has_headers(false)
            .from_reader(text.as_bytes())
            .records(),
    ) {
        sheet.write_row(row, 0, &record.unwrap()).unwrap();
    }
    let utf16 = format!("\u{FEFF}{text}")
        .encode_utf16()
        .flat_map(u16::to_le_bytes)
        .collect();
    let records = [
        text.clone().into_bytes(),
        encoding_rs::GB18030.encode(&text).0.into(),
        utf16,
        workbook.save_to_buffer().unwrap(),
    ]
    .map(|bytes| {
        let server = Server::start();
        server.write("table", bytes);
        assert_eq!(
            server.ok("import table --number-prefix 画")["created"],
            1351
        );
        comparable(&server)
    });
    assert!(records.iter().all(|other| *other == records[0]));
}

#[test]
fn a_relational_export_loads_in_one_command_and_loses_no_cell() {
    let Some(folder) = shared("data/tables/npg") else {
        return;
    };
    let (server, path) = (Server::start(), |name: &str| {
        folder.join(name).display().to_string()
    });
    let joins = [
        "NPGObjTitles3.csv",
        "NPGObjProvenance3.csv",
        "NPGObjExhXrefs3.xlsx",
        "NPGExhibitions3.xlsx",
    ]
    .map(|name| format!("--join {}", path(name)));
    let report = server.ok(&format!(
        "import {} {}",
        path("NPGObjects3.csv"),
        joins.join(" ")
    ));
    assert_eq!(
        report["warnings"]
            .as_array()
            .unwrap()
            .iter()
            .find(|note| note["code"] == "ROW_UNJOINED")
            .unwrap()["count"],
        104
    );
    let records = server.list("export --format jsonl");
    assert_eq!(
        records
            .iter()
            .filter(|record| record["title"] != "")
            .count(),
        16_846
    );
    let showings = || {
        records
            .iter()
            .flat_map(|record| record["exhibitions"].as_array().unwrap())
    };
    assert_eq!(
        showings().filter(|showing| showing["id"] != "").count(),
        7_000
    );
    let by_number: std::collections::HashMap<_, _> = records
        .iter()
        .map(|record| (record["number"].as_str().unwrap(), record))
        .collect();
    for row in csv::Reader::from_path(path("NPGObjects3.csv"))
        .unwrap()
        .records()
        .map(Result::unwrap)
    {
        let record = by_number[row[1].trim()];
        let kept: HashSet<_> = ["fields", "exhibitions"]
            .iter()
            .flat_map(|key| record[key].as_array().unwrap())
            .filter_map(|part| part["text"].as_str())
            .collect();
        for cell in row
            .iter()
            .map(|cell| cell.trim().replace("\r\n", "\n").replace('\r', "\n"))
            .filter(|cell| !["", "NULL"].contains(&cell.as_str()))
        {
            assert!(kept.contains(cell.as_str()), "{cell:?} of {}", &row[1]);
        }
    }
    // The workbook differs in the cells that Excel turned into dates, and in nothing else.
    let workbook = server.fails(&format!("import {} --dry-run", path("NPGObjects3.xlsx")));
    assert_eq!(
        (&workbook["unchanged"], &workbook["refusedCount"]),
        (&json!(16_645), &json!(201))
    );
}
