//! The profiles against their standards, and files that must leave as they came.

use std::path::Path;
use std::process::Command;

use proptest::prelude::*;
use serde_json::json;
use shiqu_domain::profile::built_in_named;
use shiqu_tests::server::{Ran, Server};
use shiqu_tests::{repository, shared};

use crate::values;

const AWKWARD: [&str; 2] = ["Ink &amp;Colour 山水", "<残 & \"缺\""];

fn elements(profile: &str, label: usize) -> Vec<String> {
    built_in_named(profile)
        .unwrap()
        .elements()
        .map(|term| {
            format!("{} {}", term.clause, term.labels[label])
                .trim()
                .to_owned()
        })
        .collect()
}

#[test]
fn each_profile_has_the_elements_of_its_standard() {
    assert_eq!(
        ["painting", "ancient-book", "relic", "vra4", "vra3"]
            .map(|profile| elements(profile, 0).len()),
        [21, 24, 20, 19, 17]
    );
    let Some(folder) = shared("") else { return };
    let text = |path: &str| std::fs::read_to_string(folder.join(path)).unwrap();
    for (profile, file) in [
        ("painting", "painting-cataloguing-rules"),
        ("ancient-book", "ancient-book-metadata"),
        ("relic", "ancient-book-metadata"),
    ] {
        let headings: Vec<_> = text(&format!("standards/{file}.zh-CN.txt"))
            .lines()
            .map(|line| line.replace(['#', ' '], ""))
            .collect();
        elements(profile, 0).iter().for_each(|element| {
            assert!(
                headings.contains(&element.replace(' ', "")),
                "{profile}: {element}"
            )
        });
    }
    let standard = text("standards/vra-core-3.zh-TW.txt").replace(' ', "");
    elements("vra3", 1)
        .iter()
        .for_each(|category| assert!(standard.contains(category), "{category}"));
    let (profile, schema) = (
        built_in_named("vra4").unwrap(),
        text("data/vra/schema/vra.xsd") + &text("data/vra/schema/vra-strict.xsd"),
    );
    let quoted = |after: &'static str| {
        schema
            .split(after)
            .skip(1)
            .filter_map(|rest| rest.split('"').next())
    };
    for name in quoted("element name=\"")
        .chain(quoted("attribute name=\""))
        .filter(|name| !["vra", "work", "image", "collection"].contains(name))
    {
        assert!(
            profile
                .terms
                .iter()
                .any(|term| term.name.rsplit(['.', '@']).next()
                    == Some(name.trim_end_matches("Set"))),
            "{name}"
        );
    }
    quoted("enumeration value=\"").for_each(|value| {
        assert!(
            profile
                .terms
                .iter()
                .any(|term| term.values.iter().any(|listed| listed == value)),
            "{value}"
        )
    });
}

/// Compares with Python's XML parser, which shares nothing with ours.
#[track_caller]
fn assert_same_records(export: &Path, originals: &[std::path::PathBuf]) {
    let ran = Ran::of(
        Command::new("python3")
            .arg(repository().join("tests/python/same_vra.py"))
            .arg(export)
            .args(originals),
    );
    assert_eq!(ran.status, 0, "{ran:?}");
}

#[track_caller]
fn assert_valid(file: &Path) {
    let Some(schemas) = shared("data/vra/schema") else {
        return;
    };
    let ran = Ran::of(
        Command::new("xmllint")
            .args(["--nonet", "--noout", "--schema", "vra-strict.xsd"])
            .arg(file)
            .current_dir(schemas)
            .env("XML_CATALOG_FILES", "catalog.xml"),
    );
    assert_eq!(ran.status, 0, "{}", ran.err);
}

#[test]
fn every_well_formed_vra_file_leaves_as_it_came() {
    for (name, records, malformed) in [("examples", 79, 0), ("extended", 363, 2)] {
        let Some(folder) = shared(&format!("data/vra/{name}")) else {
            return;
        };
        let mut files: Vec<_> = std::fs::read_dir(folder)
            .unwrap()
            .map(|entry| entry.unwrap().path())
            .collect();
        files.sort();
        let server = Server::start();
        let report = Ran::of(
            server
                .command("import --json --number-prefix V")
                .args(&files),
        )
        .json();
        assert_eq!(
            json!([report["created"], report["refusedCount"]]),
            json!([records, malformed])
        );
        for refusal in report["refused"].as_array().unwrap() {
            assert!(refusal["message"].as_str().unwrap().contains(", column "));
            files.retain(|file| !file.ends_with(refusal["file"].as_str().unwrap()));
        }
        server.ok("export --format vra4 -o out.xml");
        assert_same_records(&server.folder.join("out.xml"), &files);
        if malformed == 0 {
            assert_valid(&server.folder.join("out.xml"));
            assert!(
                server.ok("object show V2")["relations"]
                    .to_string()
                    .contains(r#""kind":"imageIs","number":"V3""#)
            );
        }
    }
}

#[test]
fn the_demo_exports_as_valid_vra_and_says_what_has_no_place() {
    let server = Server::with("--demo");
    let lost = server.ok("export --format vra4 --reciprocals -o out.xml")["lost"].to_string();
    assert!(
        lost.contains("\"level\"") && !lost.contains("\"title\""),
        "{lost}"
    );
    assert_valid(&server.folder.join("out.xml"));
    assert!(server.read("out.xml").contains("type=\"copyAfter\""));
    assert!(
        server.ok("export --format vra3 -o out.txt --labels zh 故00087177")["lost"]
            .to_string()
            .contains("inscriptionsMarks")
    );
    assert!(
        [
            "題名 = 张择端清明上河图卷",
            "創作者 = 张择端",
            "時間.創作 = 宋",
            "識別碼.登錄號 = 故00087177"
        ]
        .iter()
        .all(|line| server.read("out.txt").contains(line))
    );
    assert!(
        server
            .text("export --format dc 故00087177")
            .contains("<dc:creator>张择端</dc:creator>")
    );
    // The painting standard's worked example goes through a spreadsheet whole.
    server.ok("export --format xlsx -o out.xlsx 故00087177");
    let fresh = Server::start();
    fresh.ok(&format!(
        "import {}",
        server.folder.join("out.xlsx").display()
    ));
    let [copy, original] = [&fresh, &server].map(|server| crate::comparable(server).swap_remove(0));
    assert!(
        ["fields", "location", "exhibitions"]
            .iter()
            .all(|key| copy[key] == original[key])
            && copy["fields"].as_array().unwrap().len() > 30
    );
}

#[test]
fn the_vra3_examples_come_out_whole() {
    let Some(file) = shared("standards/vra-core-3.zh-TW.txt") else {
        return;
    };
    let (server, text) = (Server::start(), std::fs::read_to_string(&file).unwrap());
    let examples = &text[text.find("記錄類型 = ").unwrap()..];
    assert_eq!(
        server.ok(&format!("import {} --number-prefix T", file.display()))["created"],
        examples.matches("記錄類型 = ").count()
    );
    let statements = |text: &str| {
        text.lines()
            .filter(|line| line.contains(" = "))
            .map(|line| line.trim().to_owned())
            .collect::<Vec<_>>()
    };
    assert_eq!(
        statements(&server.text("export --format vra3")),
        statements(examples)
    );
    assert!(
        server
            .text("export --format vra3 --labels en")
            .contains("Title.Variant = As Sucedi")
    );
}

#[test]
fn ids_stay_unique_and_relids_follow_them() {
    let server = Server::start();
    for name in ["a", "b"] {
        let image = |id| {
            format!(
                r#"<image id="{id}"><relationSet><relation type="imageOf" relids="w_1"/></relationSet></image>"#
            )
        };
        server.write(
            name,
            format!(
                r#"<vra><work id="w_1"><titleSet><title>{name}</title></titleSet></work>{}{}</vra>"#,
                image("i_1"),
                image("i_2")
            ),
        );
    }
    server.ok("import a b --number-prefix V");
    assert_eq!(
        server.ok("object show V4")["relations"]
            .as_array()
            .unwrap()
            .iter()
            .map(|relation| &relation["number"])
            .collect::<Vec<_>>(),
        ["V5", "V6"]
    );
    let (fresh, export) = (Server::start(), server.text("export --format vra4"));
    assert!(
        !export.contains("imageIs")
            && server
                .text("export --format vra4 --reciprocals")
                .matches("imageIs")
                .count()
                == 4
    );
    fresh.write("both", export);
    fresh.ok("import both --number-prefix V");
    assert_eq!(
        ["V2", "V6"].map(|number| {
            fresh.ok(&format!("object show {number}"))["relations"][0]["title"].clone()
        }),
        ["a", "b"]
    );
}

#[test]
fn no_entity_is_resolved() {
    let server = Server::start();
    server.write("secret.txt", "hidden");
    let entity = format!(
        "<!DOCTYPE vra [<!ENTITY x SYSTEM 'file://{}'>]>",
        server.folder.join("secret.txt").display()
    );
    server.write(
        "a.xml",
        format!(
            "{entity}\n<vra><work refid='1'><titleSet><title>&x;</title></titleSet></work></vra>"
        ),
    );
    assert!(
        server.fails("import a.xml")["refused"][0]["message"]
            .as_str()
            .unwrap()
            .starts_with("line 2, column 39")
    );
    assert_eq!(server.ok("status")["objects"], 0);
}

#[test]
fn awkward_text_survives_every_format() {
    let server = Server::start();
    server.ok(&format!(
        "object accession A '名称={}' '描述={}'",
        AWKWARD[0], AWKWARD[1]
    ));
    for format in ["jsonl", "csv", "xlsx", "vra4", "vra3"] {
        let fresh = Server::start();
        server.ok(&format!(
            "export --format {format} -o {}",
            fresh.folder.join("in").display()
        ));
        fresh.ok("import in");
        let record = fresh.ok("object show A");
        assert!(
            record["title"] == AWKWARD[0]
                && record["fields"]
                    .to_string()
                    .contains(&json!(AWKWARD[1]).to_string()),
            "{format}: {record}"
        );
    }
    server.ok("export --format dc -o dc.xml");
    let text = |name: &str| {
        Ran::of(
            Command::new("xmllint")
                .args(["--xpath", &format!("string(//*[local-name()='{name}'])")])
                .arg(server.folder.join("dc.xml")),
        )
        .out
    };
    assert_eq!(
        ["title", "description"].map(|name| text(name).trim_end().to_owned()),
        AWKWARD
    );
}

fn xml_element() -> impl Strategy<Value = String> {
    let text = || "(&amp;|&lt;|&quot;|&#10;|&#13;|[a-z山'> \t]){0,8}";
    let name = || {
        prop::sample::select(
            &[
                "titleSet", "title", "display", "agent", "name", "extra", "x:y",
            ][..],
        )
    };
    text().prop_recursive(3, 24, 4, move |inner| {
        (name(), text(), prop::collection::vec(inner, 0..4)).prop_map(|(name, value, inside)| {
            format!("<{name} type=\"{value}\">{}</{name}>", inside.concat())
        })
    })
}

#[test]
fn any_tree_survives_vra4() {
    let check = |records: Vec<String>| {
        let (server, records) = (
            Server::start(),
            records
                .iter()
                .map(|inside| format!("<work>{inside}</work>\n"))
                .collect::<String>(),
        );
        server.write(
            "in.xml",
            format!(
                "<vra xmlns='http://www.vraweb.org/vracore4.htm' xmlns:x='urn:x'>{records}</vra>"
            ),
        );
        server.ok("import in.xml --number-prefix V");
        server.ok("export --format vra4 -o out.xml");
        assert_same_records(
            &server.folder.join("out.xml"),
            &[server.folder.join("in.xml")],
        );
        Ok(())
    };
    proptest::test_runner::TestRunner::new(crate::seeded(3))
        .run(&prop::collection::vec(xml_element(), 60), check)
        .unwrap();
}

#[test]
fn any_values_survive_vra3() {
    let check = |texts: Vec<String>| {
        let (server, fresh) = (Server::start(), Server::start());
        assert!(
            server
                .command("object accession A --profile vra3")
                .args(texts.iter().map(|text| format!("title.variant={text}")))
                .output()
                .unwrap()
                .status
                .success()
        );
        fresh.write("in.txt", server.text("export --format vra3 --labels zh"));
        fresh.ok("import in.txt");
        prop_assert_eq!(values(&fresh.ok("object show A"), "title.variant"), texts);
        Ok(())
    };
    proptest::test_runner::TestRunner::new(crate::seeded(2))
        .run(
            &prop::collection::vec("[a-z山=](\n|---|題名 = | |=|[a-z山]){0,8}[a-z山=]", 80),
            check,
        )
        .unwrap();
}

#[test]
fn relations_survive_an_update_and_never_point_at_the_wrong_record() {
    let server = Server::start();
    let file = |work: &str, title: &str| {
        format!(
            "<collection xmlns='urn:x'><vra xmlns='http://www.vraweb.org/vracore4.htm'>\n\
             <work id='w' refid='{work}'><titleSet><title>{title}</title></titleSet>\
             <descriptionSet><description>See <i>Ming</i> <b>painting</b></description></descriptionSet>\
             <dateSet><display>唐</display><date type='discovery'><earliestDate>1974</earliestDate></date></dateSet></work>\n\
             <image id='i' refid='{work}'><relationSet><relation type='imageOf' relids='w'/></relationSet></image></vra></collection>"
        )
    };
    let work_of = |server: &Server, image: &str| {
        server.ok(&format!("object show {image}"))["relations"][0]["number"].clone()
    };
    for (work, title) in [("A", "Old"), ("B", "Other"), ("A", "New")] {
        server.write("a.xml", file(work, title));
        server.ok("import a.xml --update");
    }
    assert_eq!(
        [work_of(&server, "A/i"), work_of(&server, "B/i")],
        ["A", "B"]
    );
    assert_eq!(server.column("search New --made 唐", "number"), ["A"]);
    assert!(
        server
            .text("export --format vra4")
            .contains("See <i>Ming</i> <b>painting</b>")
    );
    assert!(
        server
            .ok("export --format dc -o out.xml")
            .to_string()
            .contains("relation.relids")
    );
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
        "Title = First\nID Number = V1\n\nExample 2\nTitle = Second\n\nTitle.Variant = 2nd\nID Number = V2\n",
    );
    assert_eq!(
        server.ok("import a.txt")["warnings"][0]["code"],
        "ROW_SKIPPED"
    );
    assert_eq!(server.column("object list", "title"), ["First", "Second"]);
}

#[test]
fn a_storeroom_stays_hidden_after_a_round_trip_through_vra_4() {
    let server = Server::start();
    server.ok("object accession A 名称=甲 所在位置=密库");
    server.ok("export --format vra4 -o a.xml");
    server.ok("import a.xml --number-prefix R");
    let viewer = server.add("guest", "viewer");
    assert!(
        server.text("object show R1").contains("密库")
            && !viewer.text("export --format vra4").contains("密库")
    );
}
