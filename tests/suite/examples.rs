//! Every example that the standards print: typed as printed, shown, checked and exported.
//!
//! The findings on them are listed, each with its reason, in `docs/standards.md`.

use std::collections::BTreeSet;

use shiqu_domain::catalogue::{relations, typed};
use shiqu_domain::profile::{Profile, built_in_named};
use shiqu_tests::server::{Ran, Server};
use shiqu_tests::{public_data, repository};

use crate::standards::{assert_valid, public_text};
use crate::{items, text_of};

/// An example is a fragment, so that it lacks mandatory elements is no finding.
const INCOMPLETE: &str = "RECORD_INCOMPLETE";

/// One example of a Chinese standard.
#[derive(Debug)]
struct Example {
    /// The clause of the element that it is for, such as `5.4` or `7.1.2.2`.
    clause: String,
    /// Each label as printed, with its value.
    values: Vec<(String, String)>,
}

/// The number and the title of a clause, if the line is its heading.
fn heading(line: &str) -> Option<(String, &str)> {
    let title = line.trim_start_matches(|one: char| one.is_ascii_digit() || ". ".contains(one));
    let number = line[..line.len() - title.len()].replace(' ', "");
    let is_clause = number.starts_with("5.") || number.starts_with("7.");
    (is_clause && title.starts_with(|one: char| !one.is_ascii())).then_some((number, title))
}

/// What follows `示例 2:` or `例 1`, if the line opens an example.
fn after_marker(line: &str) -> Option<&str> {
    let rest = line.strip_prefix("示例").or(line.strip_prefix("例 "))?;
    Some(rest.trim_start_matches(|one: char| one.is_ascii_digit() || " *:：".contains(one)))
}

/// Whether the words before a colon can only be a label, so that an unknown one fails the test.
fn is_short(label: &str) -> bool {
    // The one example of 作品评价 has no label, and opens with whose judgement it is.
    label.chars().count() <= 6 && !label.ends_with('评')
}

/// Adds a line to an example. A line may hold several labels, or go on with the value before it.
fn add_line(example: &mut Example, line: &str, element: &str, profile: &Profile) {
    for (index, word) in line.split(' ').enumerate() {
        let is_label =
            |label: &str| profile.resolve(label).is_some() || (index == 0 && is_short(label));
        match (word.split_once([':', '：']), example.values.last_mut()) {
            (Some((label, value)), _) if is_label(label) => {
                example.values.push((label.into(), value.into()))
            }
            (_, Some((_, value))) => value.extend([if index == 0 { "" } else { " " }, word]),
            (_, None) => example.values.push((element.into(), word.into())),
        }
    }
}

fn examples_in(file: &str, profile: &Profile) -> Vec<Example> {
    let text = public_text(&format!("standards/{file}.zh-CN.txt"));
    let mut examples: Vec<Example> = Vec::new();
    let mut element = (String::new(), "");
    let mut is_in_example = false;
    for line in text
        .lines()
        .map(|line| line.trim_matches(['#', '*', ' ', '\r']))
    {
        let mut line = line;
        if line == "6 实例" {
            break;
        } else if let Some((number, title)) = heading(line) {
            is_in_example = false;
            // The painting rules give an element's examples after all its qualifiers.
            if profile.name != "painting" || number.matches('.').count() == 1 {
                element = (number, title);
            }
            continue;
        } else if let Some(rest) = after_marker(line).filter(|_| !element.0.is_empty()) {
            is_in_example = true;
            line = rest;
            examples.push(Example {
                clause: element.0.clone(),
                values: Vec::new(),
            });
        }
        if let Some(example) = examples
            .last_mut()
            .filter(|_| is_in_example && !line.is_empty())
        {
            add_line(example, line, element.1, profile);
        }
    }
    examples
}

/// The rows of the manual's table for one standard, each as `PLACE CODE`.
fn listed_findings(profile: &str) -> BTreeSet<String> {
    let manual = std::fs::read_to_string(repository().join("docs/standards.md")).unwrap();
    let (_, table) = manual
        .split_once("### Findings on the standards' own examples")
        .unwrap();
    let mut listed = BTreeSet::new();
    for row in table.lines().take_while(|line| !line.starts_with("## ")) {
        let cells: Vec<_> = row
            .split('|')
            .map(|cell| cell.trim_matches([' ', '`']))
            .collect();
        if let [_, standard, places, code, ..] = cells[..]
            && standard == profile
        {
            listed.extend(
                places
                    .split(", ")
                    .map(|place| format!("{} {code}", place.trim_matches('`'))),
            );
        }
    }
    listed
}

/// Holds the findings on all records against the manual's. `place_of` gives a finding's place in
/// the standard, from its record's number and its term.
#[track_caller]
fn assert_findings_are_listed(
    server: &Server,
    profile: &str,
    place_of: impl Fn(&str, &str) -> String,
) {
    let mut findings = server.list("object check");
    findings.retain(|finding| finding["code"] != INCOMPLETE);
    let mut found = BTreeSet::new();
    for finding in &findings {
        let place = place_of(text_of(&finding["number"]), text_of(&finding["term"]));
        found.insert(format!("{place} {}", text_of(&finding["code"])));
    }
    let lines: Vec<_> = findings.iter().map(ToString::to_string).collect();
    assert_eq!(found, listed_findings(profile), "{}", lines.join("\n"));
}

fn export_to_every_standard(server: &Server) {
    for format in ["vra4", "vra3", "dc"] {
        server.ok(&format!("export --format {format} -o out.{format}"));
    }
}

fn without_spaces(text: &str) -> String {
    text.split_whitespace().collect()
}

fn try_examples(profile_name: &str, file: &str, count: usize) {
    let profile = built_in_named(profile_name).unwrap();
    let examples = examples_in(file, profile);
    assert_eq!(examples.len(), count, "{examples:?}");
    let server = Server::start();

    let mut clauses = Vec::new();
    for (index, Example { clause, values }) in examples.iter().enumerate() {
        let own_number = values.iter().find(|(label, _)| label == "总登记号");
        let number = own_number.map_or(format!("例{index}"), |(_, number)| {
            number.trim().to_owned()
        });
        let mut accession = server.command(&format!(
            "object accession '{number}' --profile {profile_name}"
        ));
        accession.args(
            values
                .iter()
                .map(|(label, value)| format!("{label}={value}")),
        );
        Ran::successfully(&mut accession);

        let record = server.ok(&format!("object show '{number}'"));
        let is_local = |field: &&serde_json::Value| text_of(&field["term"]).starts_with("local:");
        assert_eq!(items(&record["fields"]).iter().find(is_local), None);
        let shown = without_spaces(&server.text(&format!("object show '{number}'")));
        let stored = without_spaces(&record.to_string().replace("\\\"", "\""));
        for (label, value) in values {
            let is_entry = profile
                .resolve(label)
                .is_some_and(|term| typed::is_typed(&term.name));
            let place = if is_entry { &stored } else { &shown };
            assert!(
                place.contains(&without_spaces(value)),
                "{clause}: {label} is not in {place}"
            );
        }
        clauses.push((number, clause));
    }

    assert_findings_are_listed(&server, profile_name, |number, _| {
        let (_, clause) = clauses.iter().find(|(own, _)| own == number).unwrap();
        (*clause).clone()
    });
    export_to_every_standard(&server);
    assert_valid(&server.folder.join("out.vra4"));
    let copy = Server::start();
    copy.write("all.csv", server.text("export --format csv"));
    copy.ok("import all.csv");
    // Each row ends with the register and the position that it was exported from.
    let unstamped = |csv: String| {
        let rows = csv.split("\r\n").filter_map(|row| row.rsplit_once(','));
        Vec::from_iter(rows.map(|(cells, _)| cells.to_owned()))
    };
    assert_eq!(
        unstamped(copy.text("export --format csv")),
        unstamped(copy.read("all.csv"))
    );
}

#[test]
#[cfg_attr(skip_public_data, ignore = "../shared is not there")]
fn the_examples_of_the_painting_rules() {
    try_examples("painting", "painting-cataloguing-rules", 57);
}

#[test]
#[cfg_attr(skip_public_data, ignore = "../shared is not there")]
fn the_examples_of_the_ancient_book_standard() {
    try_examples("ancient-book", "ancient-book-metadata", 60);
}

/// Each `<agentSet>…</agentSet>` and the like that the text prints.
fn sets_in(text: &str) -> Vec<&str> {
    let mut sets = Vec::new();
    for element in built_in_named("vra4").unwrap().elements() {
        let end_tag = format!("</{}Set>", element.name);
        for (start, _) in text.match_indices(&format!("<{}Set>", element.name)) {
            let length = text[start..]
                .find(&end_tag)
                .map_or(0, |end| end + end_tag.len());
            sets.push(&text[start..start + length]);
        }
    }
    sets
}

#[test]
#[cfg_attr(skip_public_data, ignore = "../shared is not there")]
fn the_examples_of_vra_core_4() {
    let text = public_text("standards/vra-core-4.zh-CN.txt");
    let sets = sets_in(&text);
    let server = Server::start();
    let mut import = server.command("--json import --number-prefix V");
    for (index, set) in sets.iter().enumerate() {
        let name = format!("{index}.xml");
        server.write(
            &name,
            format!("<vra xmlns='http://www.vraweb.org/vracore4.htm'><work>{set}</work></vra>"),
        );
        import.arg(name);
    }

    let report = Ran::of(&mut import).json();

    // Some are misprinted, and are no XML. A parser that shares nothing with ours must agree.
    for refusal in items(&report["refused"]) {
        let mut xmllint = std::process::Command::new("xmllint");
        xmllint
            .arg("--noout")
            .arg(server.folder.join(text_of(&refusal["file"])));
        assert_ne!(Ran::of(&mut xmllint).status, 0, "{refusal}");
    }
    assert_eq!(
        (sets.len(), &report["created"]),
        (32, &27.into()),
        "{report}"
    );
    for number in server.column("object list", "number") {
        let shown = without_spaces(&server.text(&format!("object show {number}")));
        let fields = serde_json::from_value::<Vec<_>>(
            server.ok(&format!("object show {number}"))["fields"].take(),
        );
        shiqu_domain::field::walk(&fields.unwrap(), &mut |field| {
            let values = field.attributes.iter().map(|attribute| &attribute.value);
            for text in values.chain([&field.text]) {
                assert!(
                    shown.contains(&without_spaces(text)),
                    "{text} is not in {shown}"
                );
            }
        });
    }
    assert_findings_are_listed(&server, "vra4", |_, term| term.to_owned());
    export_to_every_standard(&server);
}

#[test]
#[cfg_attr(skip_public_data, ignore = "../shared is not there")]
fn the_examples_of_vra_core_3() {
    let server = Server::start();
    let file = public_data("standards/vra-core-3.zh-TW.txt");
    server.ok(&format!("import {} --number-prefix T", file.display()));

    assert_findings_are_listed(&server, "vra3", |_, term| term.to_owned());
    export_to_every_standard(&server);
    assert_valid(&server.folder.join("out.vra4"));
}

/// The outline prints no record. It lists each category as `題名（TITLE）`, with its qualifiers.
#[test]
#[cfg_attr(skip_public_data, ignore = "../shared is not there")]
fn every_label_of_the_outline_of_vra_core_3_is_that_of_its_category() {
    let text = public_text("standards/vra-core-3-outline.zh-TW.txt");
    let profile = built_in_named("vra3").unwrap();
    let mut category = None;
    let mut count = 0;
    let mut is_in_qualifiers = false;
    for line in text
        .lines()
        .skip_while(|line| line.trim() != "範例概要")
        .filter(|line| !line.trim().is_empty())
    {
        let (label, english) = line.split_once(['（', '(']).unwrap_or((line, ""));
        let is_heading = english.starts_with(|one: char| one.is_ascii_uppercase())
            && english == english.to_uppercase()
            && !label.contains('：');
        is_in_qualifiers =
            line.starts_with("限定：") || (is_in_qualifiers && line.starts_with(' '));
        let label = label.trim_start_matches("限定：").trim();
        if is_heading && !is_in_qualifiers {
            category = profile
                .resolve(english.trim().trim_end_matches(['）', ')']))
                .map(|term| &term.name);
            assert_eq!(
                profile.resolve(label).map(|term| &term.name),
                category,
                "{line}"
            );
            count += 1;
        } else if is_in_qualifiers && category.is_some_and(|name| name == "relation") {
            assert!(
                label == "關係類型清單" || relations::is_known(label),
                "{line}"
            );
            count += 1;
        } else if is_in_qualifiers && label != "無" {
            assert_eq!(
                profile.resolve(label).map(|term| &term.parent),
                category,
                "{line}"
            );
            count += 1;
        }
    }
    assert_eq!(count, 75);
}
