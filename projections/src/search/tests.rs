use shiqu_domain::{Change, Code};

use super::*;
use crate::queries::objects::{CountFacets, ListObjects};
use crate::testing::Scene;

fn found(scene: &Scene, arguments: &str) -> Vec<String> {
    scene.list::<ListObjects, _, _>(arguments, |row| row.number)
}

/// Closes the scene's index, does `meanwhile` to its folder, and opens it with so many events.
fn reopened(scene: Scene, logged: Position, meanwhile: impl FnOnce(&Path)) -> Result<Scene> {
    drop(scene.search);
    let folder = scene.folder.path().join("search");
    meanwhile(&folder);
    let search = Search::open(&folder, &scene.log, logged, logged)?;
    Ok(Scene { search, ..scene })
}

#[test]
fn a_whole_title_ranks_before_words_of_a_title_and_those_before_other_text() {
    let mut scene = Scene::new();
    scene.given(
        "AccessionObject number=1 title=花卉 creator=秋色老人
         AccessionObject number=10 title=溪山秋色圖
         AccessionObject number=9 title=秋色图 creator=秋色老人
         AccessionObject number=20 title=秋色
         AccessionObject number=21 title=色秋",
    );
    assert_eq!(found(&scene, "text=秋色"), ["20", "9", "10", "1"]);
    assert_eq!(found(&scene, "text=溪"), ["10"]);
    assert_eq!(found(&scene, "text=花卉，老人"), ["1"]);
    assert!(found(&scene, "text=，").is_empty());
}

#[test]
fn a_number_is_found_by_its_start_its_end_or_without_its_zeros_and_the_closest_is_first() {
    let mut scene = Scene::new();
    scene.given(
        "AccessionObject number=1985.12.3 title=甲
         AccessionObject number=1985.3.12 title=乙
         AccessionObject number=12.1985 title=丙
         AccessionObject number=1985.120 title=丁
         AccessionObject number=1985.012 title=戊
         AccessionObject number=故00012345 title=己
         AccessionObject number=故00000015 title=庚",
    );
    let closest_first = ["1985.012", "1985.12.3", "12.1985", "1985.3.12", "1985.120"];
    assert_eq!(found(&scene, "text=1985.12"), closest_first);
    for part in ["12345", "故12345", "2345", "故0001", "故123"] {
        assert_eq!(
            found(&scene, &format!("text={part}")),
            ["故00012345"],
            "{part}"
        );
    }
    assert!(found(&scene, "text=234").is_empty());
    assert!(found(&scene, "text=1.*(").is_empty());
}

#[test]
fn titles_and_names_are_found_by_pinyin_and_its_initials_after_the_exact_hits() {
    let mut scene = Scene::new();
    scene.given(
        "AccessionObject number=A title=谿山秋霁图 creator=仇英
         AccessionObject number=B title=Xishan
         AccessionObject number=C title=仕女图 creator=单士元 description=溪山
         AccessionObject number=D title=长江万里图 creator=曾鲸",
    );
    assert_eq!(found(&scene, "text=xishan"), ["B", "A"]);
    assert_eq!(found(&scene, "text=溪山"), ["A", "C"]);
    for sound in [
        "qiuji",
        "xsqjt",
        "qiuying",
        "qy",
        "秋霁，qiuying",
        "qiū，jì",
    ] {
        assert_eq!(found(&scene, &format!("text={sound}")), ["A"], "{sound}");
    }
    assert_eq!(found(&scene, "text=shinv，shanshiyuan"), ["C"]);
    assert_eq!(found(&scene, "text=changjiang，zengjing"), ["D"]);
    // The end of a title and the start of a name are no phrase.
    assert!(found(&scene, "text=tuqiu").is_empty());
}

#[test]
fn filters_narrow_by_place_creator_and_years() {
    let mut scene = Scene::new();
    scene.given(
        "AccessionObject number=A title=甲 creator=沈周 creationDate=1500
         AccessionObject number=B title=乙 creator=石涛 creationDate=1690
         MoveObjects numbers=A to=库房/一架
         MoveObjects numbers=B to=库房二",
    );
    assert_eq!(found(&scene, "location=库房"), ["A"]);
    assert_eq!(found(&scene, "creator=石濤"), ["B"]);
    assert_eq!(found(&scene, "made=明"), ["A"]);
    assert!(found(&scene, "made=明 creator=石涛").is_empty());
}

#[test]
fn an_object_of_two_times_is_found_under_each_and_not_between() {
    let mut scene = Scene::new();
    scene.given(
        "AccessionObject number=A title=甲 creationDate=1500；1700
         AccessionObject number=B title=乙 profile=ancient-book creationDate=南宋 出版时间=1898
         AccessionObject number=C title=丙 profile=vra4 date.latestDate=1100",
    );
    assert_eq!(found(&scene, "made=1500"), ["A"]);
    assert_eq!(found(&scene, "made=1650..1750"), ["A"]);
    assert!(found(&scene, "made=1600").is_empty());
    assert_eq!(found(&scene, "made=南宋"), ["B"]);
    assert_eq!(found(&scene, "made=1898"), ["B"]);
    assert_eq!(found(&scene, "made=唐"), ["C"]);
    let counted = scene.list::<CountFacets, _, _>("made=1600", |row| row.count);
    assert_eq!(counted, [0]);
}

#[test]
fn sizes_are_found_by_range_in_centimetres_and_grams() {
    let mut scene = Scene::new();
    scene.given(
        "AccessionObject number=A title=轴 尺寸=纵2.06米，横103.3厘米
         AccessionObject number=B title=册 尺寸=纵30厘米，横500毫米 质量=1.5千克
         AccessionObject number=C title=卷 尺寸=纵300，横40",
    );
    assert_eq!(found(&scene, "height=200.."), ["A"]);
    assert_eq!(found(&scene, "width=30..50"), ["B"]);
    assert_eq!(found(&scene, "width=103.3"), ["A"]);
    assert_eq!(found(&scene, "mass=1000..2000"), ["B"]);
    assert!(found(&scene, "height=200.. width=..50").is_empty());
    assert_eq!(
        scene.refusal::<ListObjects>("height=高"),
        Some(Code::InvalidInput)
    );
}

#[test]
fn attributes_and_exhibitions_are_found_by_all_and_condition_notes_not_by_viewers() {
    let mut scene = Scene::with_complete_objects("A B");
    scene.given(
        "AccessionObject number=C profile=vra4 title=T agent=Rubens agent.name@refid=500002921
         CreateExhibition id=E title=吴门画派 venue=苏州博物馆 from=2025-02-01 to=2025-03-01 numbers=A
         RecordCondition number=B priority=urgent note=轴头开裂",
    );
    assert_eq!(found(&scene, "text=轴头"), ["B"]);

    scene.privileged = false;
    assert!(found(&scene, "text=轴头").is_empty());
    assert_eq!(found(&scene, "text=500002921"), ["C"]);
    assert_eq!(found(&scene, "text=吴门"), ["A"]);
    assert_eq!(found(&scene, "text=苏州"), ["A"]);
}

#[test]
fn the_index_follows_an_exhibitions_new_title_even_if_it_was_closed_meanwhile() {
    let mut scene = Scene::with_complete_objects("A");
    scene.given(
        "CreateExhibition id=E title=吴门 venue=本馆 from=2025-02-01 to=2025-03-01 numbers=A",
    );
    assert_eq!(found(&scene, "text=吴门"), ["A"]);
    scene.given("AmendExhibition id=E title=松江");
    assert_eq!(found(&scene, "text=松江"), ["A"]);

    let logged = scene.given("AmendExhibition id=E title=浙派");
    let scene = reopened(scene, logged, |_| {}).unwrap();

    assert_eq!(found(&scene, "text=浙派"), ["A"]);
    assert!(found(&scene, "text=松江").is_empty());
}

#[test]
fn the_index_follows_an_amendment_a_new_number_and_a_withdrawal() {
    let mut scene = Scene::with_objects("A B");
    assert_eq!(found(&scene, "text=器"), ["A", "B"]);

    scene.given("AmendObject number=A title=鼎\nRenumberObject number=A to=C");
    let object = scene.object("B").id;
    scene.record(Change::ObjectWithdrawn { object });

    assert!(found(&scene, "text=器").is_empty());
    assert_eq!(found(&scene, "text=鼎"), ["C"]);
    assert_eq!(found(&scene, "text=A"), ["C"]);
}

#[test]
fn an_index_that_is_opened_again_reads_only_what_it_missed() {
    let mut scene = Scene::with_objects("A B C");
    scene.search.catch_up(&scene.store, true).unwrap();
    let logged = scene.given("AmendObject number=B title=鼎");

    let scene = reopened(scene, logged, |_| {}).unwrap();

    assert_eq!(scene.search.backlog(), 1);
    assert_eq!(found(&scene, "text=器"), ["A", "C"]);
}

#[test]
fn an_index_that_is_ahead_of_the_log_is_damaged() {
    let scene = Scene::with_objects("A");
    scene.search.catch_up(&scene.store, true).unwrap();
    let error = reopened(scene, 1, |_| {}).err().unwrap();
    assert_eq!(error.code(), Code::ProjectionsDamaged);
}

#[test]
fn an_index_whose_list_of_segments_is_corrupt_is_damaged() {
    let spoil = |folder: &Path| std::fs::write(folder.join("meta.json"), "{").unwrap();
    let error = reopened(Scene::new(), 0, spoil).err().unwrap();
    assert_eq!(error.code(), Code::ProjectionsDamaged);
}

#[test]
fn no_cursor_makes_a_search_fail() {
    let scene = Scene::with_objects("A");
    scene.search.catch_up(&scene.store, false).unwrap();
    for cursor in [&[0, 0xFF, 0xFF][..], &[1], &[0xFF; 40]] {
        assert_eq!(
            scene.search.find(&Criteria::default(), cursor, 5),
            Ok(Vec::new())
        );
    }
}
