//! The profiles against their standards, and files that must leave as they came.

use std::path::{Path, PathBuf};
use std::process::Command;

use proptest::prelude::*;
use serde_json::json;
use shiqu_domain::profile::built_in_named;
use shiqu_tests::server::{Ran, Server};
use shiqu_tests::{public_data, repository};

use crate::{comparable, for_cases, items, text_of, values};

/// Which of a term's three labels.
const SIMPLIFIED: usize = 0;
const TRADITIONAL: usize = 1;

/// Each element of a built-in profile, as its clause and label with no spaces.
fn elements(profile: &str, label: usize) -> Vec<String> {
    let profile = built_in_named(profile).unwrap();
    profile
        .elements()
        .map(|term| format!("{}{}", term.clause, term.labels[label]).replace(' ', ""))
        .collect()
}

pub fn public_text(path: &str) -> String {
    std::fs::read_to_string(public_data(path)).unwrap()
}

#[test]
fn each_profile_has_as_many_elements_as_its_standard() {
    let count = |profile| elements(profile, SIMPLIFIED).len();
    assert_eq!(count("painting"), 21);
    assert_eq!(count("ancient-book"), 24);
    assert_eq!(count("relic"), 20);
    assert_eq!(count("vra4"), 19);
    assert_eq!(count("vra3"), 17);
}

#[test]
#[cfg_attr(skip_public_data, ignore = "../shared is not there")]
fn each_element_of_a_profile_is_in_the_text_of_its_standard() {
    for (profile, file) in [
        ("painting", "painting-cataloguing-rules"),
        ("ancient-book", "ancient-book-metadata"),
        ("relic", "ancient-book-metadata"),
    ] {
        let standard = public_text(&format!("standards/{file}.zh-CN.txt")).replace(['#', ' '], "");
        for element in elements(profile, SIMPLIFIED) {
            let is_a_heading = standard.lines().any(|line| line == element);
            assert!(is_a_heading, "{profile}: {element}");
        }
    }
    let standard = public_text("standards/vra-core-3.zh-TW.txt").replace(' ', "");
    for category in elements("vra3", TRADITIONAL) {
        assert!(standard.contains(&category), "{category}");
    }
}

/// Each value in double quotes that follows `opening`, of which there must be some.
fn quoted_after<'a>(schema: &'a str, opening: &str) -> Vec<&'a str> {
    let rests = schema.split(opening).skip(1);
    let found: Vec<_> = rests.filter_map(|rest| rest.split('"').nth(1)).collect();
    assert!(!found.is_empty(), "the schema has no {opening}");
    found
}

#[test]
#[cfg_attr(skip_public_data, ignore = "../shared is not there")]
fn the_vra4_profile_has_every_name_and_listed_value_of_the_schema() {
    let terms = &built_in_named("vra4").unwrap().terms;
    let schema =
        public_text("data/vra/schema/vra.xsd") + &public_text("data/vra/schema/vra-strict.xsd");

    let mut names = quoted_after(&schema, "element name=");
    names.extend(quoted_after(&schema, "attribute name="));
    names.retain(|name| !["vra", "work", "image", "collection"].contains(name));
    let last_parts: Vec<_> = terms
        .iter()
        .filter_map(|term| term.name.rsplit(['.', '@']).next())
        .collect();
    for name in names {
        assert!(last_parts.contains(&name.trim_end_matches("Set")), "{name}");
    }

    for value in quoted_after(&schema, "enumeration value=") {
        let mut listed = terms.iter().flat_map(|term| &term.values);
        assert!(listed.any(|listed| listed == value), "{value}");
    }
}

/// Compares with Python's XML parser, which shares nothing with ours.
#[track_caller]
fn assert_same_records(export: &Path, originals: &[PathBuf]) {
    let script = repository().join("tests/python/same_vra.py");
    Ran::successfully(
        Command::new("python3")
            .arg(script)
            .arg(export)
            .args(originals),
    );
}

/// Checks a file against VRA Core 4's strict schema, which is among the public data.
#[track_caller]
pub fn assert_valid(file: &Path) {
    let mut xmllint = Command::new("xmllint");
    xmllint
        .args(["--nonet", "--noout", "--schema", "vra-strict.xsd"])
        .arg(file)
        .current_dir(public_data("data/vra/schema"))
        .env("XML_CATALOG_FILES", "catalog.xml");
    Ran::successfully(&mut xmllint);
}

/// Imports a public folder of VRA Core 4 files, and checks that `out.xml` has what was in them.
#[track_caller]
fn assert_leaves_as_it_came(folder: &str, records: u64, malformed_files: u64) -> Server {
    let entries = std::fs::read_dir(public_data(folder)).unwrap();
    let mut files: Vec<_> = entries.map(|entry| entry.unwrap().path()).collect();
    files.sort();
    let server = Server::start();
    let mut import = server.command("import --json --number-prefix V");
    let report = Ran::of(import.args(&files)).json();
    assert_eq!(report["created"], records);
    assert_eq!(report["refusedCount"], malformed_files);
    for refusal in items(&report["refused"]) {
        assert!(text_of(&refusal["message"]).contains(", column "));
        files.retain(|file| !file.ends_with(text_of(&refusal["file"])));
    }
    server.ok("export --format vra4 -o out.xml");
    assert_same_records(&server.folder.join("out.xml"), &files);
    server
}

#[test]
#[cfg_attr(skip_public_data, ignore = "../shared is not there")]
fn vras_own_examples_leave_as_they_came_and_stay_valid() {
    let server = assert_leaves_as_it_came("data/vra/examples", 79, 0);
    assert_valid(&server.folder.join("out.xml"));
    let relations = server.ok("object show V2")["relations"].to_string();
    assert!(relations.contains(r#""kind":"imageIs","number":"V3""#));
}

#[test]
#[cfg_attr(skip_public_data, ignore = "../shared is not there")]
fn every_well_formed_file_of_an_extended_dialect_leaves_as_it_came() {
    assert_leaves_as_it_came("data/vra/extended", 363, 2);
}

#[test]
#[cfg_attr(skip_public_data, ignore = "../shared is not there")]
fn the_demo_exports_as_valid_vra4() {
    let server = Server::with("--demo");
    server.ok("export --format vra4 --reciprocals -o out.xml");
    assert_valid(&server.folder.join("out.xml"));
}

#[test]
fn the_demo_crosses_to_other_standards_and_says_what_has_no_place() {
    let server = Server::with("--demo");
    let lost = server.ok("export --format vra4 --reciprocals -o out.xml")["lost"].to_string();
    assert!(lost.contains("\"level\""), "{lost}");
    assert!(!lost.contains("\"title\""), "{lost}");
    assert!(server.read("out.xml").contains("type=\"copyAfter\""));

    let report = server.ok("export --format vra3 -o out.txt --labels zh 故00087177");
    assert!(report["lost"].to_string().contains("inscriptionsMarks"));
    for line in [
        "題名 = 张择端清明上河图卷",
        "創作者 = 张择端",
        "時間.創作 = 宋",
        "識別碼.登錄號 = 故00087177",
    ] {
        assert!(server.read("out.txt").contains(line), "{line}");
    }

    let dublin_core = server.text("export --format dc 故00087177");
    assert!(dublin_core.contains("<dc:creator>张择端</dc:creator>"));
}

#[test]
fn the_painting_standards_worked_example_goes_through_a_spreadsheet_whole() {
    let server = Server::with("--demo");
    let fresh = Server::start();
    let file = fresh.folder.join("out.xlsx").display().to_string();
    server.ok(&format!("export --format xlsx -o {file} 故00087177"));
    fresh.ok("import out.xlsx");

    let copy = &comparable(&fresh)[0];
    let original = &comparable(&server)[0];
    for key in ["fields", "location", "exhibitions"] {
        assert_eq!(copy[key], original[key]);
    }
    assert!(items(&copy["fields"]).len() > 30);
}

#[test]
#[cfg_attr(skip_public_data, ignore = "../shared is not there")]
fn the_vra3_examples_come_out_whole() {
    const RECORD_OPENING: &str = "記錄類型 = ";
    fn statements(text: &str) -> Vec<&str> {
        let statements = text.lines().filter(|line| line.contains(" = "));
        statements.map(str::trim).collect()
    }

    let file = public_data("standards/vra-core-3.zh-TW.txt");
    let standard = std::fs::read_to_string(&file).unwrap();
    let examples = &standard[standard.find(RECORD_OPENING).unwrap()..];
    let server = Server::start();
    let report = server.ok(&format!("import {} --number-prefix T", file.display()));
    assert_eq!(report["created"], examples.matches(RECORD_OPENING).count());

    let export = server.text("export --format vra3");
    assert_eq!(statements(&export), statements(examples));
    let in_english = server.text("export --format vra3 --labels en");
    assert!(in_english.contains("Title.Variant = As Sucedi"));
}

#[test]
fn ids_stay_unique_and_relids_follow_them() {
    let server = Server::start();
    let of_the_work = r#"<relationSet><relation type="imageOf" relids="w_1"/></relationSet>"#;
    let image = |id| format!(r#"<image id="{id}">{of_the_work}</image>"#);
    for name in ["a", "b"] {
        let work = format!(r#"<work id="w_1"><titleSet><title>{name}</title></titleSet></work>"#);
        let images = image("i_1") + &image("i_2");
        server.write(name, format!("<vra>{work}{images}</vra>"));
    }
    server.ok("import a b --number-prefix V");
    let second_work = server.ok("object show V4");
    let relations = items(&second_work["relations"]).iter();
    let images: Vec<_> = relations.map(|relation| &relation["number"]).collect();
    assert_eq!(images, ["V5", "V6"]);

    let export = server.text("export --format vra4");
    assert!(!export.contains("imageIs"));
    let with_reciprocals = server.text("export --format vra4 --reciprocals");
    assert_eq!(with_reciprocals.matches("imageIs").count(), 4);

    let fresh = Server::start();
    fresh.write("both", export);
    fresh.ok("import both --number-prefix V");
    assert_eq!(fresh.ok("object show V2")["relations"][0]["title"], "a");
    assert_eq!(fresh.ok("object show V6")["relations"][0]["title"], "b");
}

#[test]
fn no_entity_is_resolved() {
    let server = Server::start();
    server.write("secret.txt", "hidden");
    let secret = server.folder.join("secret.txt").display().to_string();
    let document = format!(
        "<!DOCTYPE vra [<!ENTITY x SYSTEM 'file://{secret}'>]>\n\
         <vra><work refid='1'><titleSet><title>&x;</title></titleSet></work></vra>"
    );
    server.write("a.xml", document);
    let report = server.fails("import a.xml");
    assert!(text_of(&report["refused"][0]["message"]).starts_with("line 2, column 39"));
    assert_eq!(server.ok("status")["objects"], 0);
}

#[test]
fn awkward_text_survives_every_format() {
    let title = "Ink &amp;Colour 山水";
    let description = "<残 & \"缺\"";
    let server = Server::start();
    server.ok(&format!(
        "object accession A '名称={title}' '描述={description}'"
    ));
    for format in ["jsonl", "csv", "xlsx", "vra4", "vra3"] {
        let fresh = Server::start();
        let file = fresh.folder.join("in").display().to_string();
        server.ok(&format!("export --format {format} -o {file}"));
        fresh.ok("import in");
        let record = fresh.ok("object show A");
        assert_eq!(record["title"], title, "{format}");
        let fields = record["fields"].to_string();
        let quoted = json!(description).to_string();
        assert!(fields.contains(&quoted), "{format}: {record}");
    }

    server.ok("export --format dc -o dc.xml");
    let element = |name: &str| {
        let mut xmllint = Command::new("xmllint");
        xmllint
            .args(["--xpath", &format!("string(//*[local-name()='{name}'])")])
            .arg(server.folder.join("dc.xml"));
        Ran::successfully(&mut xmllint).out.trim_end().to_owned()
    };
    assert_eq!(element("title"), title);
    assert_eq!(element("description"), description);
}

/// Text, or an element of the standard or of none, with more of the same inside it.
fn xml_content() -> impl Strategy<Value = String> {
    const TEXT: &str = "(&amp;|&lt;|&quot;|&#10;|&#13;|[a-z山'> \t]){0,8}";
    const NAMES: &[&str] = &[
        "titleSet", "title", "display", "agent", "name", "extra", "x:y",
    ];
    TEXT.prop_recursive(3, 24, 4, |inner| {
        let children = prop::collection::vec(inner, 0..4);
        (prop::sample::select(NAMES), TEXT, children).prop_map(|(name, value, children)| {
            format!("<{name} type=\"{value}\">{}</{name}>", children.concat())
        })
    })
}

#[test]
fn any_tree_survives_vra4() {
    for_cases(3, prop::collection::vec(xml_content(), 60), |contents| {
        let works: String = contents
            .iter()
            .map(|content| format!("<work>{content}</work>\n"))
            .collect();
        let namespaces = "xmlns='http://www.vraweb.org/vracore4.htm' xmlns:x='urn:x'";
        let server = Server::start();
        server.write("in.xml", format!("<vra {namespaces}>{works}</vra>"));
        server.ok("import in.xml --number-prefix V");
        server.ok("export --format vra4 -o out.xml");
        let original = server.folder.join("in.xml");
        assert_same_records(&server.folder.join("out.xml"), &[original]);
        Ok(())
    });
}

#[test]
fn any_values_survive_vra3() {
    let value = "[a-z山=](\n|---|題名 = | |=|[a-z山]){0,8}[a-z山=]";
    for_cases(2, prop::collection::vec(value, 80), |texts| {
        let server = Server::start();
        let mut accession = server.command("object accession A --profile vra3");
        accession.args(texts.iter().map(|text| format!("title.variant={text}")));
        Ran::successfully(&mut accession);

        let fresh = Server::start();
        fresh.write("in.txt", server.text("export --format vra3 --labels zh"));
        fresh.ok("import in.txt");
        prop_assert_eq!(values(&fresh.ok("object show A"), "title.variant"), texts);
        Ok(())
    });
}

/// A work and its image, whose ids are the same in every such file.
fn work_with_image(number: &str, title: &str) -> String {
    format!(
        "<collection xmlns='urn:x'><vra xmlns='http://www.vraweb.org/vracore4.htm'>\n\
         <work id='w' refid='{number}'><titleSet><title>{title}</title></titleSet>\
         <descriptionSet><description>See <i>Ming</i> <b>painting</b></description>\
         </descriptionSet><dateSet><display>唐</display>\
         <date type='discovery'><earliestDate>1974</earliestDate></date></dateSet></work>\n\
         <image id='i' refid='{number}'>\
         <relationSet><relation type='imageOf' relids='w'/></relationSet></image>\
         </vra></collection>"
    )
}

#[test]
fn relations_survive_an_update_and_never_point_at_the_wrong_record() {
    let work_of = |server: &Server, image: &str| {
        server.ok(&format!("object show {image}"))["relations"][0]["number"].clone()
    };
    let server = Server::start();
    for (number, title) in [("A", "Old"), ("B", "Other"), ("A", "New")] {
        server.write("a.xml", work_with_image(number, title));
        server.ok("import a.xml --update");
    }
    assert_eq!(work_of(&server, "A/i"), "A");
    assert_eq!(work_of(&server, "B/i"), "B");
    assert_eq!(server.column("search New --made 唐", "number"), ["A"]);
    let export = server.text("export --format vra4");
    assert!(export.contains("See <i>Ming</i> <b>painting</b>"));
    let report = server.ok("export --format dc -o out.xml");
    assert!(report.to_string().contains("relation.relids"));

    let copy = Server::start();
    copy.write("all.csv", server.text("export --format csv"));
    copy.ok("import all.csv");
    assert!(work_of(&copy, "B/i").is_null());
}

#[test]
fn vra_3_records_need_no_more_than_an_empty_line_between_them() {
    let server = Server::start();
    server.write(
        "a.txt",
        "Title = First\nID Number = V1\n\n\
         Example 2\nTitle = Second\n\n\
         Title.Variant = 2nd\nID Number = V2\n",
    );
    let report = server.ok("import a.txt");
    assert_eq!(report["warnings"][0]["code"], "ROW_SKIPPED");
    assert_eq!(server.column("object list", "title"), ["First", "Second"]);
}

#[test]
fn a_storeroom_stays_hidden_after_a_round_trip_through_vra_4() {
    let server = Server::start();
    server.ok("object accession A 名称=甲 所在位置=密库");
    server.ok("export --format vra4 -o a.xml");
    server.ok("import a.xml --number-prefix R");
    let viewer = server.add("guest", "viewer");
    assert!(server.text("object show R1").contains("密库"));
    assert!(!viewer.text("export --format vra4").contains("密库"));
}
