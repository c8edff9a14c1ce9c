//! The rules that need a whole table: how rows become records, and how side tables join them.

use shiqu_domain::catalogue::groups::{Group, Grouping};
use shiqu_domain::catalogue::typed::EXHIBITION;
use shiqu_domain::profile::NUMBER;
use shiqu_domain::{Code, Lang};

use super::*;
use crate::sniff::{Format, sniff};
use crate::testing::{Findings, built_in, given, relic};

fn read_joined(main: impl AsRef<[u8]>, sides: &[&str]) -> Result<Findings> {
    let main = given(main);
    let sides: Vec<_> = sides.iter().map(given).collect();
    let options = Options {
        joins: sides.iter().map(|side| side.file.clone()).collect(),
        ..Options::default()
    };
    let mut findings = Findings::default();
    let Format::Table(format) = sniff(&main.file, &options, &mut findings)? else {
        panic!("the file is no table");
    };
    read(
        &main.file,
        format,
        &options,
        relic(),
        &built_in,
        &mut findings,
    )?;
    Ok(findings)
}

fn read_table(table: impl AsRef<[u8]>) -> Findings {
    read_joined(table, &[]).unwrap()
}

/// The records, with short names for the two longest terms.
fn records(findings: &Findings) -> Vec<String> {
    let shortened = |outline: String| outline.replace(NUMBER, "no").replace(EXHIBITION, "shown");
    findings.outlines().into_iter().map(shortened).collect()
}

#[test]
fn the_number_comes_first_and_a_blank_cell_gives_no_field() {
    let findings = read_table("名称,作者,编号\n图, NULL ,7\n,,\n");

    assert_eq!(records(&findings), ["no=7, title=图"]);
    assert_eq!(findings.warnings, []);
}

#[test]
fn a_cell_beyond_the_header_and_a_mark_for_a_blank_are_kept_as_local_fields() {
    let findings = read_table("名称,存放位置\n图,不详,x");

    assert_eq!(
        records(&findings),
        ["title=图, local:存放位置=不详, local:column 3=x"]
    );
    assert_eq!(
        findings.warnings,
        [(2, Code::FillerValue), (2, Code::RaggedRow)]
    );
}

#[test]
fn the_nth_column_of_each_part_belongs_to_the_nth_exhibition() {
    let findings = read_table("展览名称,展览地点,展览名称,展览地点,名称\n甲,,乙,北京,图");

    assert_eq!(
        records(&findings),
        ["title=图, shown(exhibitionTitle=甲), shown(exhibitionTitle=乙, venue=北京)"]
    );
}

#[test]
fn a_later_cell_of_its_column_settles_a_dates_order_or_else_it_is_doubted() {
    let findings = read_table("年代,出土时间\n3/4/1998,3/4/1998\n13/4/1998,");

    assert_eq!(
        records(&findings)[0],
        "creationDate[date=1998-04-03]=3/4/1998, excavationDate=3/4/1998"
    );
    assert_eq!(findings.warnings, [(2, Code::AmbiguousDate)]);
}

#[test]
fn our_own_columns_give_a_row_its_profile_its_tree_and_its_long_texts() {
    let findings = read_table(
        "Date\tshiqu:continued\tshiqu:record\tshiqu:profile\n\
         清⋯\t⋯初\t[{\"term\":\"title.x\"}]\tvra3\n\
         明\t\t\t",
    );

    assert_eq!(
        records(&findings),
        ["date=清初, title.x", "creationDate=明"]
    );
}

#[test]
fn what_is_wrong_with_a_row_refuses_that_row_alone() {
    let rows = "名称,shiqu:record,shiqu:profile\n甲,{,\n乙,,nowhere\n丙,,\n丁".as_bytes();

    let findings = read_table([rows, b"\xFF"].concat());

    assert_eq!(records(&findings), ["title=丙"]);
    assert_eq!(
        findings.refusals,
        [
            (2, Code::InvalidInput),
            (3, Code::NotFound),
            (5, Code::UnreadableFile)
        ]
    );
}

#[test]
fn side_rows_join_in_their_stated_order_and_one_without_a_link_is_named() {
    let side = "编号,作者,顺序\nA,乙,2\nA,甲,1\nB,丙,1";

    let findings = read_joined("编号,名称\nA,图", &[side]).unwrap();

    assert_eq!(
        records(&findings),
        ["no=A, title=图, creator=甲, local:顺序=1, creator=乙, local:顺序=2"]
    );
    assert_eq!(findings.warnings, [(4, Code::RowUnjoined)]);
}

#[test]
fn a_side_table_joins_through_another_in_whichever_order_they_are_given() {
    let exhibitions = "ExhibitionID,Title\nE1,山水";
    let links = "编号,ExhibitionID\nA,E1";

    let findings = read_joined("编号,名称\nA,图", &[exhibitions, links]).unwrap();

    assert_eq!(
        records(&findings),
        ["no=A, title=图, shown(exhibitionId=E1, exhibitionTitle=山水)"]
    );
}

#[test]
fn a_side_table_that_cannot_be_used_fails_the_reading_under_its_name() {
    for (side, cause) in [
        ("作者,年代\n甲,清", "given：与其他表没有同名的列"),
        ("<vra/>", "given：只有表格可以关联"),
        ("编号,作者\nA,\"甲", "given：第 2 行：此行有未配对的引号"),
    ] {
        let error = read_joined("编号,名称\nA,图", &[side]).err().unwrap();

        let message = error.message(Lang::Zh);
        assert!(message.starts_with(cause), "{message}");
    }
}

/// Each group of each record, as its texts. Unpaired ones follow a question mark.
fn groups(findings: &Findings) -> Vec<String> {
    let of_record = |record: &Record| {
        let mut words = Vec::new();
        for (_, grouping) in Grouping::all_stored(&record.profile, &record.fields) {
            let texts = |group: &Group| {
                Vec::from_iter(group.fields().map(|field| field.text.clone())).join("/")
            };
            words.extend(grouping.groups.iter().map(texts));
            words.extend(
                grouping
                    .unpaired
                    .iter()
                    .map(|field| format!("?{}", field.text)),
            );
        }
        words.join(" ")
    };
    findings.records.iter().map(of_record).collect()
}

#[test]
fn a_blank_cell_keeps_its_place_in_a_group() {
    let findings = read_table(
        "shiqu:profile,名称,创作者,创作方式,创作者,创作方式\n\
         ancient-book,甲,司马迁,,裴骃,集解\n\
         ancient-book,乙,,撰,裴骃\n",
    );
    assert_eq!(groups(&findings), ["司马迁 裴骃/集解", "撰 裴骃"]);
}

#[test]
fn with_all_heads_first_fewer_qualifiers_stay_unpaired_as_those_of_their_own_column_do() {
    let findings = read_table(
        "shiqu:profile,名称,创作者,创作者,创作方式,创作方式,创作方式[未配对]\n\
         ancient-book,甲,司马迁,裴骃,集解,,\n\
         ancient-book,乙,司马迁,裴骃,撰,集解,\n\
         ancient-book,丙,司马迁,,,,注\n",
    );
    assert_eq!(
        groups(&findings),
        ["司马迁 裴骃 ?集解", "司马迁/撰 裴骃/集解", "司马迁 ?注"]
    );
}

#[test]
fn an_attribute_is_of_the_column_before_it_or_else_is_kept_as_a_local_field() {
    let findings = read_table("名称,材质,材质@vocab,材质,材质@vocab\n甲,纸,,绢,AAT\n乙,,AAT,,\n");
    assert_eq!(
        records(&findings),
        [
            "title=甲, materials=纸, materials[vocab=AAT]=绢",
            "title=乙, local:materials@vocab=AAT"
        ]
    );
    assert_eq!(findings.warnings, [(3, Code::GroupAmbiguous)]);
}

#[test]
fn a_bare_label_after_an_inscription_is_its_own_and_the_reading_is_named() {
    let findings = read_table("名称,作者,题识/标记,作者,位置\n甲,沈周,白石翁,沈周,左下\n");
    assert_eq!(groups(&findings), ["白石翁/沈周/左下"]);
    assert_eq!(findings.warnings, [(0, Code::BareLabel); 2]);
}

#[test]
fn a_part_with_fewer_columns_is_of_the_exhibition_whose_title_it_follows() {
    let findings = read_table("名称,展览名称,展览名称,展览地点\n甲,一,二,北京\n");
    assert_eq!(
        records(&findings),
        ["title=甲, shown(exhibitionTitle=一), shown(exhibitionTitle=二, venue=北京)"]
    );
}

#[test]
fn each_side_row_is_a_group_of_its_own() {
    let side = "总登记号,相关文物,相关文物关系类型\nA,甲,\nA,乙,组件\n";
    let findings = read_joined("总登记号,名称\nA,图\n", &[side]).unwrap();
    assert_eq!(groups(&findings), ["甲 乙/组件"]);
}

#[test]
fn a_table_of_links_qualifies_the_row_that_it_links_to() {
    let links = "总登记号,key,相关文物关系类型\nA,1,\nA,2,组件\n";
    let works = "key,相关文物\n1,甲\n2,乙\n";
    let findings = read_joined("总登记号,名称\nA,图\n", &[links, works]).unwrap();
    assert_eq!(groups(&findings), ["甲 乙/组件"]);
}

#[test]
fn the_order_of_the_columns_of_a_released_export_pairs_nothing() {
    let findings = read_table(
        "题识/标记,题识/标记字体,题识/标记,题识/标记作者,题识/标记位置,题识/标记位置,shiqu:profile\n\
         题一,,题二,乾隆,左上,右下,painting\n",
    );
    assert_eq!(groups(&findings), ["题一/左上 题二/右下 ?乾隆"]);
}

#[test]
fn one_id_is_not_given_to_a_list_of_names() {
    let findings = read_table("创作者,创作者@refid\n甲；乙,5\n");
    assert_eq!(
        records(&findings),
        ["creator=甲；乙, local:creator@refid=5"]
    );
}

#[test]
fn quotation_marks_that_open_a_cell_and_do_not_enclose_it_stay() {
    let findings = read_table(
        "编号\t名称\t题识\n\"1\" \t\"福\"字斗方\t\"某某堂制\" 款\n2\t\"甲\n乙\"\t\"寿\"字，\"喜\"字\n",
    );

    let expected = [
        "no=1, title=\"福\"字斗方, inscriptionsMarks=\"某某堂制\" 款",
        "no=2, title=甲\n乙, inscriptionsMarks=\"寿\"字，\"喜\"字",
    ];
    assert_eq!(records(&findings), expected);
}

#[test]
fn the_records_of_a_json_file_may_stand_under_a_key() {
    let bare = read_table(r#"{"books": [{"编号": "1"}, {"编号": "2"}]}"#);
    let deep = read_table("{\n\"total\": 1, \"data\": {\"items\": [\n{\"编号\": \"1\"}]}}");

    assert_eq!(records(&bare), ["no=1", "no=2"]);
    assert_eq!(bare.warnings, []);
    assert_eq!(records(&deep), ["no=1"]);
    assert_eq!(deep.warnings, [(0, Code::RowSkipped)]);
}

#[test]
fn a_lone_json_record_with_a_list_inside_is_no_wrapper() {
    let findings = read_table("{\n\"总登记号\": \"1\",\n\"图\": [{\"a\": 1}]\n}");

    assert_eq!(records(&findings), [r#"no=1, local:图={"a": 1}"#]);
}
