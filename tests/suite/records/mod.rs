//! A record says who did what: groups, attributes, the holding institution, and crosswalks.

use shiqu_tests::server::Server;

use crate::{items, values};

const VRA4: &str = include_str!("vra4.xml");

/// A server that has imported one file.
fn importing(content: &str, flags: &str) -> Server {
    let server = Server::start();
    server.write("in", content);
    server.ok(&format!("import in {flags}"));
    server
}

/// An export as VRA Core 4, without the white space between its tags.
fn xml(server: &Server, numbers: &str) -> String {
    server
        .text(&format!("export --format vra4 {numbers}"))
        .lines()
        .map(str::trim)
        .collect()
}

#[track_caller]
fn assert_has(text: &str, part: &str) {
    assert!(text.contains(part), "{part} is not in {text}");
}

#[test]
fn a_blank_role_in_a_sheet_stays_that_creators() {
    let server = importing(include_str!("roles.csv"), "--profile ancient-book");

    assert_has(
        &xml(&server, "C1"),
        "<agent><name>司马迁</name></agent><agent><name>裴骃</name><role>集解</role></agent>",
    );
    assert_has(&xml(&server, "C2"), "<name>司马迁</name><role>撰</role>");
    assert_eq!(
        server.ok("import in --profile ancient-book")["unchanged"],
        2
    );
}

#[test]
fn a_doubtful_record_is_named_and_one_amendment_settles_it() {
    let sheet =
        "总登记号,名称,文物类型,所在位置,创作者,创作者,创作方式\nA,史记,古籍,库,司马迁,裴骃,集解\n";
    let server = importing(sheet, "--profile ancient-book");
    assert_eq!(server.column("object check A", "code"), ["GROUP_AMBIGUOUS"]);
    assert!(!xml(&server, "A").contains("<role>"));
    assert_has(
        &server.text("export --format csv --labels zh"),
        "创作方式[未配对]",
    );

    server.ok("object amend A 创作方式[2]=集解");

    assert!(server.list("object check A").is_empty());
    assert_has(&xml(&server, "A"), "<name>裴骃</name><role>集解</role>");
}

#[test]
fn each_value_of_vra_keeps_its_own_ids_when_others_go() {
    let server = importing(VRA4, "");

    server.ok("object amend V1 'agent.name=Snyders, Frans' material=canvas");

    let xml = xml(&server, "V1");
    assert_has(
        &xml,
        r#"refid="500115396" dataDate="2006-09-22">Snyders, Frans<"#,
    );
    assert_has(
        &xml,
        r#"<material type="support" vocab="AAT" refid="300014078">canvas<"#,
    );
    assert!(!xml.contains("500002921") && !xml.contains("300015050"));
}

#[test]
fn attributes_are_shown_found_and_checked() {
    let server = importing(VRA4, "");

    assert_has(
        &server.text("object show V1"),
        "vocab=ULAN, refid=500002921",
    );
    assert_eq!(server.column("search 500002921", "number"), ["V1"]);
    assert_eq!(
        server.column("search --height 3 --width 30..40", "number"),
        ["V1"]
    );
    let made = &server.ok("object show V2")["made"];
    assert!(
        made["earliestYear"].is_null() && made["latestYear"] == 1500,
        "{made}"
    );
    let mut codes = server.column("object check V6", "code");
    codes.sort();
    assert_eq!(
        codes,
        [
            "DATE_FORM",
            "NOT_REPEATABLE",
            "RELATION_UNRESOLVED",
            "UNIT_MISSING"
        ]
    );
}

#[test]
fn attributes_come_from_columns() {
    let server = importing(include_str!("vra4-attributes.csv"), "--profile vra4");

    let xml = xml(&server, "S1");

    assert_has(&xml, r#"<measurements type="height" unit="cm">3<"#);
    assert_has(&xml, r#"<title type="cited">甲<"#);
}

#[test]
fn the_outlines_labels_are_read() {
    let server = importing(include_str!("vra3-outline.txt"), "");

    let record = server.ok("object show O1");

    assert_eq!(values(&record, "title"), ["甲"]);
    assert_eq!(values(&record, "subject"), ["戰爭"]);
    assert_eq!(values(&record, "technique"), ["蝕刻"]);
    assert!(!record.to_string().contains("local:"), "{record}");
}

#[test]
fn the_types_of_relations_survive_both_ways() {
    let server = importing(include_str!("vra3-relations.txt"), "");
    assert!(server.list("object check Z1").is_empty());

    let there = xml(&server, "Z1");
    let back = importing(&importing(&there, "").text("export --format vra3"), "");

    let relations = concat!(
        r#"<relation type="partOf">Getty Center</relation>"#,
        r#"<relation type="studyFor">X</relation>"#,
        r#"<relation type="copyAfter">Y</relation>"#
    );
    assert_has(&there, relations);
    assert_has(&xml(&back, "Z1"), relations);
}

#[test]
fn once_the_museum_is_named_no_standard_gets_a_storage_place() {
    let server = Server::start();
    server.ok("object accession A 名称=甲 所在位置=密库/3架");
    server.ok("object accession B 名称=乙 所在位置=上海博物馆/密库");
    let report = server.ok("export --format vra4 -o out");
    assert_eq!(report["warnings"][0]["code"], "STORAGE_PLACES_EXPORTED");
    assert_has(&server.read("out"), "密库/3架");

    server.ok("museum set --name 故宫博物院 --email office@example.org");
    server.ok("place add 上海博物馆 --institution");
    server.ok("object move A --to 展厅");

    let viewer = server.add("guest", "viewer");
    assert_eq!(viewer.ok("museum show")["name"], "故宫博物院");
    for user in [&*server, &viewer] {
        for format in ["vra4", "vra3", "dc"] {
            for (number, holder) in [("A", "故宫博物院"), ("B", "上海博物馆")] {
                let report = user.ok(&format!("export --format {format} -o out {number}"));
                let file = user.read("out");
                assert_has(&file, holder);
                assert!(!file.contains("密库") && !file.contains("展厅"), "{file}");
                assert!(report["warnings"].is_null());
            }
        }
    }
}

#[test]
fn a_museums_own_profile_has_groups_too() {
    let server = Server::start();
    let profile = "name = 'bronze'\nlabels = ['青铜器', '青銅器', 'Bronze']\nextends = 'relic'\n\
        [[terms]]\nname = 'motif'\nlabels = ['纹饰', '紋飾', 'Motif']\n\
        [[terms]]\nname = 'motifPlace'\nlabels = ['纹饰部位', '紋飾部位', 'Motif place']\n\
        group = 'motif'\n";
    server.write("bronze.toml", profile);
    server.ok("profile add bronze.toml");
    server.ok("object accession A --profile bronze 纹饰=云雷纹 纹饰=饕餮纹 纹饰部位=腹");

    server.ok("object amend A 纹饰=饕餮纹；夔纹");

    let record = server.ok("object show A");
    let sizes: Vec<_> = items(&record["groups"])
        .iter()
        .map(|group| items(&group["fields"]).len())
        .collect();
    assert_eq!(sizes, [2, 1]);
    let shown: String = server.text("object show A").split_whitespace().collect();
    assert_has(&shown, "Motif[1]饕餮纹Motifplace腹Motif[2]夔纹");
}

#[test]
fn a_line_of_provenance_is_appended_with_a_word_or_replaced_by_its_number() {
    let server = Server::start();
    let before = server.ok("object accession A 名称=甲 流传经历=项元汴")["position"].clone();

    let receipt = server.ok("object amend A 流传经历=清内府");
    server.ok("object amend A 流传经历[1]=梁清标");

    assert_eq!(receipt["warnings"][0]["code"], "LINE_APPENDED");
    assert_eq!(
        server.column("provenance show A", "text"),
        ["梁清标", "清内府"]
    );
    assert_eq!(
        server.column(&format!("provenance show A --as-of {before}"), "text"),
        ["项元汴"]
    );
    assert!(server.list("search 项元汴").is_empty());
}
