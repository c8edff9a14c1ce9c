use shiqu_domain::{Change, Code};

use super::*;
use crate::queries::objects::ListObjects;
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
