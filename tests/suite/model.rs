//! Random commands, and what must hold after any of them.

use proptest::prelude::*;
use shiqu_domain::entry::{Body, Kind};
use shiqu_domain::{Day, Lookup};
use shiqu_projections::Store;
use shiqu_tests::Random;

use crate::scene::Scene;

const NUMBERS: [&str; 4] = ["A", "B", "C", "A-1"];
const STEPS: u64 = 150;

fn random_command(random: &mut Random, scene: &Scene) -> String {
    let (one, other, id) = (
        *random.pick(&NUMBERS),
        *random.pick(&NUMBERS),
        scene.state.position() / 40 * 3 + random.below(3),
    );
    let from = scene.today.plus_days(random.below(40) as i32 - 5);
    let (to, on) = (
        from.plus_days(random.below(20) as i32),
        scene.today.plus_days(-(random.below(3) as i32)),
    );
    let commands = [
        format!(
            "RequestLoan id=L{id} borrower=甲馆 borrower_kind=state from={from} to={to} numbers={one},{other}"
        ),
        format!("ApproveLoan id=L{id} by=other"),
        format!("DispatchLoan id=L{id} on={on}"),
        format!("AmendLoan id=L{id} to={to} numbers={one}"),
        format!("ExtendLoan id=L{id} to={to}"),
        format!("ReturnLoan id=L{id} numbers={one} on={on}"),
        format!("ReturnLoan id=L{id}"),
        format!(
            "ReturnLoan id=L{id} numbers={one} reason=误 corrects={}",
            scene.state.position()
        ),
        format!("CancelLoan id=L{}", id + 1),
        format!("CreateExhibition id=E{id} title=展 from={from} to={to} numbers={one}"),
        format!("AmendExhibition id=E{id} to={to}"),
        format!("RotateExhibit id=E{id} out={one} replacement={other} from={from}"),
        format!("AddExhibits id=E{id} numbers={other}"),
        format!(
            "RecordCondition number={one} priority={} on={on}",
            random.pick(&["urgent", "repair", "stable", "stable"])
        ),
        format!("MoveObjects numbers={one} to=库{id}/架 on={on}"),
        format!(
            "AmendObject number={one} 级别={} 相关文物识别号={other}",
            random.pick(&["二级", "三级", ""])
        ),
        format!("RenumberObject number={one} to={one}改{id}"),
        format!(
            "VoidEntry number={one} by=other reason=误 corrects={}",
            scene.state.position() - random.below(4)
        ),
    ];
    random.pick(&commands).clone()
}

fn play(seed: u64, mut after_each: impl FnMut(&Scene)) -> Scene {
    let (mut scene, mut random) = (
        Scene::new().given("SetPolicy legal-rules=off; AccessionObject number=A-1 part_of=A"),
        Random(seed),
    );
    for _ in 0..STEPS {
        scene.today = scene.today.plus_days(random.below(2) as i32);
        if scene.when(&random_command(&mut random, &scene)).is_ok() {
            after_each(&scene);
        }
    }
    scene
}

/// Who has the object on which days. A loan counts from when it really left until it really came back
/// and, while it is only planned, for its planned days.
fn claims(scene: &Scene, number: &str) -> Vec<(String, (Day, Day))> {
    let object = scene.state.numbered(number).unwrap();
    let entries = [object.id].into_iter().chain(object.set).flat_map(|id| {
        [Kind::Booking, Kind::Showing].map(|kind| scene.state.entries(id, kind).unwrap())
    });
    let claim = |body| match body {
        // Being late is nobody's decision, so the days past the end are left out.
        Body::Booking(loan) => Some((
            loan.loan.clone(),
            shiqu_domain::booking::overlap(loan.days(scene.today)?, loan.period.days()?)?,
        )),
        Body::Showing(showing) if !showing.history => Some((showing.id.clone(), showing.days()?)),
        _ => None,
    };
    entries
        .flatten()
        .filter_map(|entry| claim(entry.body))
        .collect()
}

proptest! {
    #![proptest_config(crate::seeded(24))]

    #[test]
    fn no_object_is_ever_in_two_places(seed: u64) {
        play(seed, |scene| {
            for number in NUMBERS {
                let claims = claims(scene, number);
                for ((one, days), (other, other_days)) in claims.iter().flat_map(|one| claims.iter().map(move |other| (one, other))) {
                    assert!(one == other || shiqu_domain::booking::overlap(*days, *other_days).is_none(), "{number}: {claims:?}");
                }
                let record = scene.ask(&format!("GetObject number={number}"));
                assert!(record["loans"].as_array().unwrap().iter().filter(|loan| loan["status"] == "dispatched").count() <= 1);
            }
        });
    }
}

proptest! {
    #![proptest_config(crate::seeded(6))]

    #[test]
    fn projections_built_live_equal_projections_rebuilt(seed: u64) {
        let (scene, folders) = (play(seed, |_| {}), [(); 2].map(|()| tempfile::tempdir().unwrap()));
        let [live, rebuilt] = [(0, 1), (1, usize::MAX)].map(|(index, at_once)| {
            let store = Store::open(folders[index].path()).unwrap();
            for events in scene.log.0.chunks(at_once) {
                let mut state = store.state().unwrap();
                events.iter().for_each(|event| state.apply(&shiqu_domain::Event::decode(&event.encode()).unwrap()).unwrap());
                store.commit(&state.into_changes()).unwrap();
            }
            store
        });
        prop_assert_eq!(live.state().unwrap().first_difference(&rebuilt.state().unwrap()).unwrap(), None);
        for question in ["ListWork", "ListLoans", "ListObjects", "ListPlaces"] {
            prop_assert_eq!(scene.ask_of(&live.state().unwrap(), question, scene.today).unwrap(), scene.ask(question));
        }
    }

    #[test]
    fn a_record_as_of_a_position_is_what_was_live_there(seed: u64) {
        let mut seen = Vec::new();
        let scene = play(seed, |scene| seen.extend(NUMBERS.map(|number| (scene.state.position(), number, scene.ask(&format!("GetObject number={number}"))))));
        for (position, number, live) in seen {
            let past = scene.state.past_of(&scene.log, scene.state.numbered(number).unwrap().id, position).unwrap();
            prop_assert_eq!(scene.ask_of(&past, &format!("GetObject number={number}"), scene.today).unwrap(), live);
        }
    }
}
