//! Records as a table that imports back unchanged.

use shiqu_domain::{Lang, Result};

use super::columns::Survey;
use super::entries::entries_of;
use crate::write::grid::interface::{Grid, as_cells};
use crate::write::source::Source;

/// Writes a header in `lang`, and a row for each record. A repeated term gets repeated columns,
/// each followed by those of its qualifiers and attributes.
///
/// It goes through `source` twice, and fails as that or `grid` does.
pub fn records(source: &dyn Source, lang: Lang, grid: &mut dyn Grid) -> Result<()> {
    let mut survey = Survey::default();
    source.each(&mut |item| {
        let entries = entries_of(&item, source)?;
        survey.add(item.profile, entries);
        Ok(())
    })?;
    let columns = survey.into_columns(lang);
    grid.row(&as_cells(&columns.headers))?;
    source.each(&mut |item| {
        let row = columns.row_of(&entries_of(&item, source)?);
        grid.row(&as_cells(&row))
    })
}

#[cfg(test)]
mod tests {
    use shiqu_domain::Field;
    use shiqu_domain::catalogue::typed::EXHIBITION;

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

    #[test]
    fn each_head_is_followed_by_its_qualifiers_and_unpaired_ones_have_their_own_column() {
        let export = Export::default()
            .with(
                "ancient-book",
                fields(&["creator=甲", "creator=乙", "role=撰", "role=注"]),
            )
            .with(
                "ancient-book",
                fields(&["creator=丙", "creator=丁", "role=校"]),
            );

        assert_eq!(
            table_of(export),
            [
                "创作者|创作方式|创作者|创作方式|创作方式[未配对]|shiqu:profile",
                "甲|撰|乙|注||ancient-book",
                "丙||丁||校|ancient-book"
            ]
        );
    }

    #[test]
    fn every_value_of_a_term_gets_a_column_for_an_attribute_that_one_has() {
        let mut record = fields(&["materials=纸", "materials=绢"]);
        record[1].set_attribute("vocab", "AAT");

        assert_eq!(
            table_of(Export::default().with("relic", record)),
            [
                "材质|材质@vocab|材质|材质@vocab|shiqu:profile",
                "纸||绢|AAT|relic"
            ]
        );
    }

    #[test]
    fn the_values_of_a_term_keep_their_order_whatever_the_records_before() {
        let export = Export::default()
            .with("vra3", fields(&["title=图", "creator=甲"]))
            .with("vra3", fields(&["creator=乙", "title=卷", "creator=丙"]));

        assert_eq!(table_of(export)[2], "卷|乙|丙|vra3");
    }
}
