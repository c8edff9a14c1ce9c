//! Random commands, and what must hold after any of them.

mod generator;
mod whereabouts;

use std::collections::{BTreeMap, BTreeSet};

use serde_json::Value;
use shiqu_domain::booking::{Days, overlap};
use shiqu_domain::entry::{Body, Kind};
use shiqu_domain::{Code, Day, Event, Lookup, Position};
use shiqu_projections::{State, Store};
use shiqu_tests::Random;

use self::generator::{Generator, NUMBERS, Step};
use self::whereabouts::Model;
use crate::scene::Scene;
use crate::{COMPLETE, items};

/// The commands in one game.
const STEPS: u64 = 300;
/// Of each kind of command, at least this share must record something.
const LEAST_RECORDED_PERCENT: u32 = 10;

/// What became of the commands of one kind. The rest were accepted and changed nothing.
#[derive(Clone, Copy, Debug, Default)]
struct Outcomes {
    drawn: u32,
    recorded: u32,
    refused: u32,
    refused_for_an_overlap: u32,
}

/// Games of random commands, and what became of those.
#[derive(Default)]
struct Games(BTreeMap<Step, Outcomes>);

impl Games {
    /// Plays the game of this seed, and calls `check` after each command that records something.
    fn play(&mut self, seed: u64, mut check: impl FnMut(&Scene)) -> Scene {
        // A failing test shows what it printed.
        println!("the game of seed {seed}");
        let mut random = Random(seed);
        let mut scene = Scene::new()
            .given(&format!(
                "SetPolicy legal-rules=off use-approval-grade={}",
                seed % 2 * 5
            ))
            .given(&format!("AccessionObject number=A-1 part_of=A {COMPLETE}"));
        for _ in 0..STEPS {
            scene.today = scene.today.plus_days(random.below(2) as i32);
            let mut generator = Generator {
                scene: &scene,
                random: &mut random,
            };
            let (step, line) = generator.draw();
            let outcomes = self.0.entry(step).or_default();
            outcomes.drawn += 1;
            let position_before = scene.state.position();
            if let Err(refusal) = scene.when(&line) {
                outcomes.refused += 1;
                if refusal.code() == Code::BookingOverlap {
                    outcomes.refused_for_an_overlap += 1;
                }
            } else if scene.state.position() > position_before {
                println!("{}: {line}", scene.today);
                outcomes.recorded += 1;
                check(&scene);
            }
        }
        scene
    }

    fn outcomes(&self, step: Step) -> Outcomes {
        self.0.get(&step).copied().unwrap_or_default()
    }

    /// A few games may never reach the rarest steps, such as the last of a long procedure.
    #[track_caller]
    fn assert_nearly_each_kind_was_accepted(&self) {
        let mut unreached = Step::ALL.to_vec();
        unreached.retain(|step| self.outcomes(*step).recorded == 0);
        assert!(unreached.len() <= 2, "{unreached:?}");
    }

    /// A register that refuses everything keeps any promise, and one that refuses nothing has not
    /// been tried.
    #[track_caller]
    fn assert_each_kind_was_accepted_and_refused(&self) {
        println!("{:#?}", self.0);
        for step in Step::ALL {
            let outcomes = self.outcomes(step);
            let least = (outcomes.drawn * LEAST_RECORDED_PERCENT).div_ceil(100);
            assert!(outcomes.recorded >= least, "{step:?}: {outcomes:?}");
            assert!(outcomes.refused > 0, "{step:?}: {outcomes:?}");
        }
    }
}

/// A loan's or an exhibition's hold on an object.
#[derive(Debug)]
struct Claim {
    holder: String,
    days: Days,
}

/// A loan counts from when it really left until it really came back and, while it is only planned,
/// for its planned days.
fn claim(scene: &Scene, entry: Body) -> Option<Claim> {
    match entry {
        Body::Booking(booking) => Some(Claim {
            // Being late is nobody's decision, so the days past the end are left out.
            days: overlap(booking.days(scene.today)?, booking.period.days()?)?,
            holder: booking.loan,
        }),
        Body::Showing(showing) if !showing.history => Some(Claim {
            days: showing.days()?,
            holder: showing.id,
        }),
        _ => None,
    }
}

/// Who has the object, or its set, on which days.
fn claims(scene: &Scene, number: &str) -> Vec<Claim> {
    let object = scene.state.numbered(number).unwrap();
    let mut claims = Vec::new();
    for id in [object.id].into_iter().chain(object.set) {
        for kind in [Kind::Booking, Kind::Showing] {
            for entry in scene.state.entries(id, kind).unwrap() {
                claims.extend(claim(scene, entry.body));
            }
        }
    }
    claims
}

fn assert_is_in_one_place(scene: &Scene, number: &str) {
    let claims = claims(scene, number);
    for one in &claims {
        for other in claims.iter().filter(|other| other.holder != one.holder) {
            assert_eq!(overlap(one.days, other.days), None, "{number}: {claims:?}");
        }
    }
    let record = scene.ask(&format!("GetObject number={number}"));
    let loans = items(&record["loans"]).iter();
    let dispatched = loans.filter(|loan| loan["status"] == "dispatched");
    assert!(dispatched.count() <= 1, "{record}");
}

#[test]
fn no_object_is_ever_in_two_places() {
    let mut games = Games::default();
    for seed in 0..24 {
        games.play(seed, |scene| {
            for number in NUMBERS {
                assert_is_in_one_place(scene, number);
            }
        });
    }
    games.assert_each_kind_was_accepted_and_refused();
    for step in Step::BOOKING {
        let outcomes = games.outcomes(step);
        assert!(
            outcomes.refused_for_an_overlap > 0,
            "{step:?}: {outcomes:?}"
        );
    }
}

/// Projections of the stored form of the events, committed so many at a time.
fn project(folder: &tempfile::TempDir, events: &[Event], at_once: usize) -> Store {
    let store = Store::open(folder.path()).unwrap();
    for batch in events.chunks(at_once) {
        let mut state = store.state().unwrap();
        for event in batch {
            let stored = Event::decode(&event.encode()).unwrap();
            state.apply(&stored).unwrap();
        }
        store.commit(&state.into_changes()).unwrap();
    }
    store
}

#[test]
fn projections_built_live_equal_projections_rebuilt() {
    let mut games = Games::default();
    for seed in 100..106 {
        let scene = games.play(seed, |_| {});
        let live_folder = tempfile::tempdir().unwrap();
        let rebuilt_folder = tempfile::tempdir().unwrap();
        let live = project(&live_folder, &scene.log.0, 1);
        let rebuilt = project(&rebuilt_folder, &scene.log.0, usize::MAX);

        let live = live.state().unwrap();
        let difference = live.first_difference(&rebuilt.state().unwrap());
        assert_eq!(difference.unwrap(), None);
        for question in [
            "ListWork",
            "ListWork list=to-examine",
            "ListLoans",
            "ListObjects",
            "ListPlaces",
            "ListUnseen",
        ] {
            assert_eq!(scene.ask_of(&live, question), scene.ask(question));
        }
    }
    games.assert_nearly_each_kind_was_accepted();
}

#[test]
fn a_record_as_of_a_position_is_what_was_live_there() {
    struct Seen {
        position: Position,
        today: Day,
        number: &'static str,
        record: Value,
    }

    let question = |number| format!("GetObject number={number}");
    let mut games = Games::default();
    for seed in 200..206 {
        let mut all_seen = Vec::new();
        let mut scene = games.play(seed, |scene| {
            all_seen.extend(NUMBERS.map(|number| Seen {
                position: scene.state.position(),
                today: scene.today,
                number,
                record: scene.ask(&question(number)),
            }));
        });
        for seen in all_seen {
            scene.today = seen.today;
            let id = scene.state.numbered(seen.number).unwrap().id;
            let past = scene.state.past_of(&scene.log, id, seen.position).unwrap();
            assert_eq!(scene.ask_of(&past, &question(seen.number)), seen.record);
        }
    }
    games.assert_nearly_each_kind_was_accepted();
}

/// Holds one object on each of these days against the model, and adds the states that it was in.
fn assert_is_where_the_model_says(
    scene: &Scene,
    state: &State<'_>,
    model: &Model,
    id: u64,
    days: Days,
    seen: &mut BTreeSet<Option<&'static str>>,
) {
    let number = state.object(id).unwrap().number;
    for offset in 0..=days.0.days_until(days.1) {
        let day = days.0.plus_days(offset);
        let found = scene.ask_of(state, &format!("LocateObject number={number} on={day}"));
        let expected = (model.state(id, day), model.place(id, day));
        assert_eq!(
            (found["kind"].as_str(), found["location"].as_str()),
            expected,
            "{number} on {day}"
        );
        seen.insert(expected.0);
    }
}

#[test]
fn each_object_is_on_each_day_where_a_simple_model_says_live_and_as_of_any_position() {
    let mut games = Games::default();
    let mut seen = BTreeSet::new();
    for seed in 300..308 {
        let first_day = Scene::new().today.plus_days(-3);
        let mut moments = Vec::new();
        let mut scene = games.play(seed, |scene| {
            let model = Model::of(&scene.log.0);
            // No command is dated further back than this.
            let recent = (scene.today.plus_days(-3), scene.today);
            for id in model.objects() {
                assert_is_where_the_model_says(scene, &scene.state, &model, id, recent, &mut seen);
            }
            moments.push((scene.state.position(), scene.today));
        });

        let model = Model::of(&scene.log.0);
        for id in model.objects() {
            let all = (first_day, scene.today);
            assert_is_where_the_model_says(&scene, &scene.state, &model, id, all, &mut seen);
        }
        for (position, today) in moments {
            scene.today = today;
            let model = Model::of(&scene.log.0[..position as usize]);
            for id in model.objects() {
                let past = scene.state.past_of(&scene.log, id, position).unwrap();
                let recent = (today.plus_days(-3), today);
                assert_is_where_the_model_says(&scene, &past, &model, id, recent, &mut seen);
            }
        }
    }
    games.assert_nearly_each_kind_was_accepted();
    assert_eq!(seen.len(), 7, "six states, and out of care: {seen:?}");
}
