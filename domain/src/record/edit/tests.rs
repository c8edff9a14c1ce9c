//! Given a record, when fields are typed, then what it says.

use super::*;
use crate::error::Result;
use crate::field::Field;
use crate::language::Lang;
use crate::record::groups::pairing::Order;
use crate::record::profile::{Profile, built_in_named};
use crate::record::{order, outline};

#[derive(Clone)]
struct Record {
    profile: &'static Profile,
    fields: Vec<Field>,
    dropped: String,
}

/// Fields from words such as `创作者=甲`, with spaces between them.
fn typed(line: &str) -> Vec<Field> {
    let field = |word: &str| {
        let (term, text) = word.split_once('=').unwrap();
        Field::new(term, text)
    };
    line.split_whitespace().map(field).collect()
}

#[track_caller]
fn given(profile: &str, line: &str) -> Record {
    let profile = built_in_named(profile).unwrap();
    let given = Given::read_all(profile, &typed(line), &[]).unwrap();
    Record {
        profile,
        fields: Edit::new_record(profile, given, Order::Typed).unwrap(),
        dropped: String::new(),
    }
}

impl Record {
    fn edit(&self, line: &str) -> Result<Edit> {
        let given = Given::read_all(self.profile, &typed(line), &self.fields)?;
        Edit::of(self.profile, &self.fields, given, Order::Typed)
    }

    #[track_caller]
    fn when(&self, line: &str) -> Self {
        let edit = self.edit(line).unwrap();
        let mut record = self.clone();
        order::amend(self.profile, &mut record.fields, &edit.terms, &edit.fields);
        record.dropped = edit.dropped.map(|message| message.en).unwrap_or_default();
        record
    }

    #[track_caller]
    fn refuses(&self, line: &str, phrase: &str) {
        let message = self.edit(line).unwrap_err().message(Lang::En);
        assert!(message.contains(phrase), "{message}");
    }

    /// Each value with its attributes. `>` opens one that belongs to a line before it, `?` one
    /// that is unpaired, and `·` is a group or an element with no text.
    #[track_caller]
    fn then(&self, expected: &str) -> &Self {
        let mut words = Vec::new();
        for line in outline::lines(self.profile, &self.fields) {
            if line.name == "recordType" {
                continue;
            }
            let mark = if line.is_unpaired {
                "?".into()
            } else {
                ">".repeat(line.depth)
            };
            let text = line
                .in_words(Lang::En)
                .replace(" [", "[")
                .replace(", ", ",");
            words.push(mark + if text.is_empty() { "·" } else { &text });
        }
        assert_eq!(words.join(" "), expected);
        self
    }
}

fn history() -> Record {
    given(
        "ancient-book",
        "创作者=司马迁 创作方式=撰 创作者=裴骃 创作方式=集解",
    )
}

#[test]
fn a_role_stays_with_the_creator_that_it_was_typed_after() {
    given("ancient-book", "创作者=司马迁 创作者=裴骃 创作方式=集解").then("司马迁 裴骃 >集解");
}

#[test]
fn the_fields_stay_flat_in_the_standards_order_and_as_they_were_typed() {
    let record = given(
        "ancient-book",
        "创作者=甲；乙 创作方式=撰 名称=书 创作者=丙",
    );
    let texts: Vec<_> = record
        .fields
        .iter()
        .map(|field| field.text.as_str())
        .collect();
    assert_eq!(texts, ["书", "甲；乙", "丙", "撰"]);
    record.then("书 甲 >撰 乙 >撰 丙");
}

#[test]
fn a_value_that_stays_keeps_its_qualifiers_and_one_that_goes_takes_its_own() {
    history()
        .when("创作者=裴骃 创作者=司马迁")
        .then("裴骃 >集解 司马迁 >撰");
    history()
        .when("创作者=司马贞；裴骃")
        .then("司马贞 裴骃 >集解");
    history().when("创作者=").then("");
    let shortened = history().when("创作者=裴骃");
    shortened.then("裴骃 >集解");
    assert!(
        shortened.dropped.contains("role=撰"),
        "{}",
        shortened.dropped
    );
}

#[test]
fn a_qualifier_that_is_given_is_replaced_in_every_group() {
    history()
        .when("创作者=司马迁 创作者=裴骃 创作方式=注")
        .then("司马迁 裴骃 >注");
    history()
        .when("创作方式=著 创作方式=注")
        .then("司马迁 >著 裴骃 >注");
    history()
        .when("创作方式= 创作方式=注")
        .then("司马迁 裴骃 >注");
    history().when("创作方式=集解").then("司马迁 裴骃 >集解");
    history().when("创作方式=").then("司马迁 裴骃");
    history().when("创作方式=注").then("司马迁 裴骃 ?注");
    given("ancient-book", "创作者=甲；乙")
        .when("创作方式=撰")
        .then("甲 >撰 乙 >撰");
}

#[test]
fn a_number_names_one_group() {
    history().when("创作方式[2]=注").then("司马迁 >撰 裴骃 >注");
    history()
        .when("创作者[1]=司馬遷")
        .then("司馬遷 >撰 裴骃 >集解");
    history().when("创作者[1]= 创作方式[2]=").then("裴骃");
    history()
        .when("创作者[3]=司马贞 创作方式=索隐")
        .then("司马迁 >撰 裴骃 >集解 司马贞 >索隐");
    history().refuses("创作者[4]=甲", "the record has 2");
    history().refuses("创作方式[3]=注", "the record has 2");
    history().refuses("创作者[0]=甲", "from 1");
}

#[test]
fn a_number_names_one_value_of_any_term() {
    let record = given("relic", "主题=山水；花鸟 local:箱=1 local:箱=2");
    record
        .when("主题[2]=人物 local:箱[1]=3")
        .then("山水 人物 3 2");
    record.when("local:柜[1]=3").then("山水；花鸟 1 2 3");
}

#[test]
fn one_amendment_settles_a_stored_record_that_cannot_be_paired() {
    let mut stored = given("ancient-book", "创作者=司马迁 创作者=裴骃");
    stored.fields.push(Field::new("role", "集解"));
    stored.then("司马迁 裴骃 ?集解");

    stored.when("创作方式[2]=集解").then("司马迁 裴骃 >集解");
    stored
        .when("创作者=司马迁 创作者=裴骃 创作方式=集解")
        .then("司马迁 裴骃 >集解");
    stored.when("创作方式[?]=").then("司马迁 裴骃");
    // One creator less is no reason to give the role to the other.
    stored.when("创作者=司马迁").then("司马迁 ?集解");
    stored
        .when("创作者=司马迁 创作者=裴骃 创作方式[?]=集解")
        .then("司马迁 裴骃 ?集解");
    assert_eq!(stored.edit("创作者=司马迁；裴骃").unwrap().terms, [""; 0]);
}

#[test]
fn parts_without_a_head_are_equals() {
    let published = given("ancient-book", "出版者=甲 出版时间=1898");
    published.when("出版者=乙").then("乙 1898");
    published.when("出版发行=初刻").then("初刻 >甲 >1898");

    let related = given("relic", "相关文物识别号=A 关系类型=部分 相关文物识别号=B");
    related
        .when("相关文物识别号=B 相关文物识别号=A")
        .then("· >B · >A >部分");
    related.when("相关文物识别号=B").then("B");
    related
        .when("相关文物=甲 相关文物=乙")
        .then("甲 >A >部分 乙 >B");
}

#[test]
fn after_an_inscription_the_bare_labels_are_its_own() {
    let line = "作者=唐寅 题识/标记=印 作者=乾隆 位置=左下 字体=篆书 材质=纸 作者=文徵明";
    given("painting", line).then("唐寅 文徵明 纸 印 >乾隆 >左下 >篆书");
    given("relic", line).then("唐寅 文徵明 纸 印 >乾隆 >左下 >篆书");
    given("relic", "铭文=印 作者=唐寅").then("唐寅 印");
}

#[test]
fn an_attribute_is_of_the_occurrence_before_it_and_stays_with_that_value() {
    let record = given(
        "painting",
        "材质=纸 材质@vocab=AAT 材质@refid=1 材质=墨 材质角色=媒介材质",
    );
    record.then("纸[refid=1,vocab=AAT] 墨 >媒介材质");
    record
        .when("材质=墨；纸")
        .then("墨 >媒介材质 纸[refid=1,vocab=AAT]");
    record
        .when("材质[2]@extent=题签")
        .then("纸[refid=1,vocab=AAT] 墨[extent=题签] >媒介材质");
    record
        .when("材质[1]@refid=")
        .then("纸[vocab=AAT] 墨 >媒介材质");
    record.when("材质[1]=绢").then("绢 墨 >媒介材质");
    record.refuses("材质@vocab=local", "not clear which");
    record.refuses("材质=纸 材质@colour=red", "no attribute “colour”");
    record.refuses("名称@type=cited", "not clear which");
}

#[test]
fn in_vra_3_a_role_follows_its_name_through_an_amendment() {
    let record = given(
        "vra3",
        "创作者=甲 题名=图 创作者.个人姓名=乙 创作者.角色=刻",
    );
    record.then("甲 乙 >刻 图");
    assert_eq!(record.fields[1].text, "图");
    record.when("创作者=丙 创作者=甲").then("丙 甲 乙 >刻 图");
    record.when("创作者.角色[1]=画").then("甲 >画 乙 >刻 图");
    record.when("Relation.PartOf=集").then("甲 乙 >刻 图 集");
}

fn agents() -> Record {
    given(
        "vra4",
        "agent.name=Rubens agent.name@refid=1 agent.role=painter \
         agent.name=Snyders agent.name@refid=2 agent.culture=Flemish",
    )
}

#[test]
fn an_agent_that_stays_keeps_its_own_id_and_parts() {
    agents().then("· >Rubens[refid=1] >painter · >Snyders[refid=2] >Flemish");
    let shortened = agents().when("agent.name=Snyders");
    shortened.then("Snyders[refid=2] Flemish");
    assert!(
        shortened.dropped.contains("@refid=1"),
        "{}",
        shortened.dropped
    );
    agents()
        .when("agent=Dyck agent=Rubens")
        .then("· >Dyck · >Rubens[refid=1] >painter");
    assert_eq!(agents().when("agent.name=").fields[0].children, []);
}

#[test]
fn a_part_of_an_agent_is_given_by_its_number_or_for_each_in_turn() {
    let both = "· >Rubens[refid=1] >painter · >Snyders[refid=2] >Flemish >animalier";
    agents().when("agent.role[2]=animalier").then(both);
    agents()
        .when("agent.role=painter agent.role=animalier")
        .then(both);
    agents().when("agent[1]=").then("Snyders[refid=2] Flemish");
    agents()
        .when("agent.name[1]= agent.name[2]@vocab=ULAN")
        .then("Snyders[refid=2,vocab=ULAN] Flemish");
    agents()
        .when("agent.name[1]= agent.name[3]=Dyck agent.role=pupil")
        .then("· >Snyders[refid=2] >Flemish · >Dyck >pupil");

    let doubtful = agents().when("agent.role=animalier");
    doubtful.then("· >Rubens[refid=1] · >Snyders[refid=2] >Flemish ?animalier");
    doubtful
        .when("agent.role[1]=painter agent.role[2]=animalier")
        .then(both);
}

#[test]
fn a_value_of_vra_4_keeps_its_attributes_only_while_it_stays() {
    let record = given(
        "vra4",
        "material=oil material@type=medium material@refid=1 material=canvas material@type=support",
    );
    record.when("material=canvas").then("canvas[type=support]");
    record.when("material=linen").then("linen");
    record
        .when("material[1]=tempera")
        .then("tempera[type=medium] canvas[type=support]");
    record
        .when("material@type=other material@type=")
        .then("oil[refid=1,type=other] canvas");
    record.refuses("material@type=other", "not clear which");
    given(
        "vra4",
        "measurements=3 measurements=4 measurements@unit=cm measurements@unit=in",
    )
    .then("3[unit=cm] 4[unit=in]");
}

#[test]
fn a_blank_element_opens_one_that_holds_several_names() {
    let record = given(
        "vra4",
        "location= location@type=repository location.name=Louvre location.name=Paris \
         location= location.name=Milos",
    );
    record.then("[type=repository] >Louvre >Paris · >Milos");
    record
        .when("location.name=Paris location.name=Louvre")
        .then("[type=repository] >Paris >Louvre");
    record
        .when("location.name[2]=")
        .then("[type=repository] >Louvre · >Milos");
    record
        .when("location[2]@type=discovery")
        .then("[type=repository] >Louvre >Paris [type=discovery] >Milos");
}

#[test]
fn dates_have_no_head_so_a_part_that_comes_again_opens_the_next() {
    let record = given(
        "vra4",
        "date=清 date@type=creation date.latestDate=1700 date@type=view date.earliestDate=1932",
    );
    record.then("清 [type=creation] >1700 [type=view] >1932");
    record
        .when("date.earliestDate[1]=1650")
        .then("清 [type=creation] >1650 >1700 [type=view] >1932");

    given(
        "vra4",
        "agent=A agent.dates@type=life agent.dates.latestDate=1640 \
         agent.dates@type=activity agent.dates.earliestDate=1590",
    )
    .then("A [type=life] >1640 [type=activity] >1590");
}

#[test]
fn new_sets_and_their_children_stand_in_the_schemas_order() {
    let record = given(
        "vra4",
        "title=山水 title.notes=注 title.display=山水图 inscription=印 inscription.author=甲",
    );
    record.then("甲 印 山水图 注 山水");
}

#[test]
fn a_row_of_a_sheet_keeps_aside_the_attributes_that_have_no_value() {
    let profile = built_in_named("painting").unwrap();
    let cells =
        typed("materials=纸 materials@vocab=AAT materials= materials@vocab=x title@type=cited");

    let row = read_row(profile, cells);

    assert_eq!(row.fields[0].attribute("vocab"), Some("AAT"));
    assert_eq!(row.fields.len(), 1);
    assert_eq!(row.strays, typed("materials@vocab=x title@type=cited"));
}

#[test]
fn one_id_is_not_given_to_a_list_of_names() {
    history().refuses("创作者=甲；乙 创作者@refid=1", "not clear which");
}

#[test]
fn the_warning_names_what_went_and_nothing_else() {
    let dropped = |record: &Record, line| record.edit(line).unwrap().dropped.map(|text| text.zh);
    let listed = given("ancient-book", "创作者=甲；乙；丙 创作方式=撰；注");
    let paired = given("ancient-book", "创作者=甲 创作方式=撰 创作者=乙");

    assert_eq!(dropped(&listed, "创作方式[1]=撰 创作方式[3]=注"), None);
    assert_eq!(dropped(&listed, "创作者[1]="), None);
    assert!(
        dropped(&paired, "创作者[1]= 创作方式[2]=校")
            .unwrap()
            .contains("创作方式=撰")
    );
}
