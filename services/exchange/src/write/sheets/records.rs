//! Records as a table that imports back unchanged.

use std::collections::HashMap;

use shiqu_domain::catalogue::typed::{EXHIBITION, EXHIBITION_PARTS};
use shiqu_domain::catalogue::{summary, vra4};
use shiqu_domain::profile::{self, Profile};
use shiqu_domain::{Error, Field, Lang, Result, field};

use super::columns::{Entry, Slot, Survey};
use crate::table::header::own_columns::{PROFILE, TREE};
use crate::write::grid::interface::{Grid, as_cells};
use crate::write::source::{Item, Source};

/// The values of a VRA Core 4 tree that also get columns, where they can be read and edited.
const SHOWN_OF_TREE: [&str; 6] = [
    "title",
    "agent.name",
    "date.display",
    "worktype",
    "material",
    "description",
];

/// Writes a header in `lang`, and a row for each record. A repeated term gets repeated columns.
///
/// It goes through `source` twice, and fails as that or `grid` does.
pub fn records(source: &dyn Source, lang: Lang, grid: &mut dyn Grid) -> Result<()> {
    let mut survey = Survey::default();
    source.each(&mut |item| {
        let entries = entries_of(&item)?;
        survey.add(item.profile, &entries);
        Ok(())
    })?;
    let columns = survey.into_columns(lang);
    grid.row(&as_cells(&columns.headers))?;
    source.each(&mut |item| {
        let row = columns.row_of(&entries_of(&item)?);
        grid.row(&as_cells(&row))
    })
}

/// The record's values, in the order in which it wants its columns.
fn entries_of(item: &Item) -> Result<Vec<Entry>> {
    let mut entries = Entries::default();
    let mut as_json = Vec::new();
    for field in &item.fields {
        if item.profile.name == profile::VRA4 && vra4::is_root(field) {
            entries.add_shown_of_tree(&item.profile, field);
            as_json.push(field);
        } else if field.term == EXHIBITION && !field.children.is_empty() {
            entries.add_exhibition(field);
        } else if can_be_a_header(&item.profile, &field.term) {
            entries.add(&field.term, field.text.clone());
        } else {
            as_json.push(field);
        }
    }
    if !as_json.is_empty() {
        let json = serde_json::to_string(&as_json).map_err(Error::internal)?;
        entries.add(TREE, json);
    }
    entries.add(PROFILE, item.profile.name.clone());
    Ok(entries.entries)
}

/// Any other term, such as an unlisted qualifier of VRA Core 3, would come back as a local field.
fn can_be_a_header(profile: &Profile, term: &str) -> bool {
    profile.term(term).is_some() || term.starts_with(field::LOCAL)
}

#[derive(Default)]
struct Entries {
    entries: Vec<Entry>,
    occurrences: HashMap<String, usize>,
}

impl Entries {
    fn add(&mut self, term: &str, text: String) {
        let occurrence = self.next_occurrence(term);
        self.add_at(term, occurrence, text);
    }

    fn add_at(&mut self, term: &str, occurrence: usize, text: String) {
        let term = term.to_owned();
        let slot = Slot { term, occurrence };
        self.entries.push(Entry { slot, text });
    }

    fn next_occurrence(&mut self, term: &str) -> usize {
        let count = self.occurrences.entry(term.to_owned()).or_default();
        *count += 1;
        *count - 1
    }

    fn add_shown_of_tree(&mut self, profile: &Profile, root: &Field) {
        for value in summary::values(profile, std::slice::from_ref(root)) {
            let text = value.field.text.trim();
            if SHOWN_OF_TREE.contains(&value.name.as_ref()) && !text.is_empty() {
                self.add(&value.name, text.to_owned());
            }
        }
    }

    /// Every part gets a cell, even an empty one: an import joins the nth column of each.
    fn add_exhibition(&mut self, exhibition: &Field) {
        let occurrence = self.next_occurrence(EXHIBITION_PARTS[0]);
        for part in EXHIBITION_PARTS {
            self.add_at(part, occurrence, exhibition.child_text(part).to_owned());
        }
        if !exhibition.text.is_empty() {
            self.add(EXHIBITION, exhibition.text.clone());
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::testing::{fields, parent};
    use crate::write::testing::Export;

    fn table_of(export: Export) -> Vec<String> {
        let mut rows = Vec::new();
        records(&export, Lang::Zh, &mut rows).unwrap();
        rows
    }

    #[test]
    fn columns_follow_the_standard_and_repeat_as_often_as_any_record_needs() {
        let export = Export::default()
            .with("relic", fields(&["creator=甲", "title=图"]))
            .with("relic", fields(&["creator=乙", "creator=丙"]));

        assert_eq!(
            table_of(export),
            [
                "名称|创作者|创作者|shiqu:profile",
                "图|甲||relic",
                "|乙|丙|relic"
            ]
        );
    }

    #[test]
    fn columns_of_vra3_follow_the_records() {
        let export = Export::default()
            .with("vra3", fields(&["creator=甲", "title=图"]))
            .with("vra3", fields(&["creator=乙", "date=清"]));

        assert_eq!(table_of(export)[0], "创作者|时间|题名|shiqu:profile");
    }

    #[test]
    fn each_exhibition_has_a_cell_for_every_part() {
        let first = parent(EXHIBITION, fields(&["venue=北京"]));
        let second = parent(EXHIBITION, fields(&["exhibitionTitle=山水"]));

        let table = table_of(Export::default().with("relic", vec![first, second]));

        assert_eq!(table[1], "|||北京|||||山水||||||relic");
    }

    #[test]
    fn a_tree_goes_as_json_beside_its_main_values() {
        let titles = parent("titleSet", fields(&["title=Mist"]));

        let table = table_of(Export::default().with("vra4", vec![parent("work", vec![titles])]));

        assert_eq!(table[0], "标题|shiqu:record|shiqu:profile");
        assert!(table[1].starts_with(r#"Mist|[{"term":"work""#));
    }

    #[test]
    fn a_text_too_long_for_a_cell_gets_a_further_column() {
        let long = Field::new("description", "a".repeat(40_000));

        let table = table_of(Export::default().with("relic", vec![long]));

        assert_eq!(table[0], "描述|shiqu:continued|shiqu:profile");
        assert!(table[1].contains("a⋯|⋯a"));
    }

    #[test]
    fn a_table_of_no_records_still_has_a_header() {
        assert_eq!(table_of(Export::default()), ["总登记号"]);
    }
}
