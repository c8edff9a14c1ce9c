//! A simple model of where each object is: it reads the whole log for every question, and shares
//! no code with the register.

use std::collections::BTreeMap;

use shiqu_domain::condition::ReportKind;
use shiqu_domain::custody::places::Placement;
use shiqu_domain::{Change, Day, Event, ObjectId, Position};

/// The states, in the order in which they outrank one another.
const STATES: [&str; 6] = [
    "missing",
    "on-loan",
    "in-treatment",
    "in-use",
    "on-show",
    "stored",
];

/// A day and a position. The later day counts, and on one day the later event.
type When = (Option<Day>, Position);

/// Something that has an object from one day until it gives it back.
struct Spell {
    state: &'static str,
    /// The loan or the use, or empty.
    id: String,
    began: When,
    /// The first day on which the object is free again.
    ended: Option<Day>,
}

#[derive(PartialEq)]
enum Mark {
    Lost,
    Found,
    /// By this stocktake.
    Missed(String),
    /// By this stocktake.
    Counted(String),
    Moved(String),
    /// Its place changed around it.
    Relocated(String),
}

#[derive(Default)]
struct Thing {
    set: Option<ObjectId>,
    arrived: Option<Day>,
    left: Option<Day>,
    spells: Vec<Spell>,
    marks: Vec<(When, Mark)>,
}

impl Thing {
    fn latest(&self, day: Day, is_wanted: impl Fn(&Mark) -> bool) -> Option<&(When, Mark)> {
        let by_then = self
            .marks
            .iter()
            .filter(|((on, _), mark)| *on <= Some(day) && is_wanted(mark));
        by_then.max_by_key(|(when, _)| *when)
    }

    fn place(&self, day: Day) -> Option<(When, &str)> {
        match self.latest(day, |mark| {
            matches!(mark, Mark::Moved(_) | Mark::Relocated(_))
        })? {
            (when, Mark::Moved(place) | Mark::Relocated(place)) => Some((*when, place)),
            _ => None,
        }
    }

    fn sighted(&self, day: Day) -> Option<When> {
        let is_sighting =
            |mark: &Mark| matches!(mark, Mark::Moved(_) | Mark::Counted(_) | Mark::Found);
        self.latest(day, is_sighting).map(|(when, _)| *when)
    }

    /// The index of its state in [`STATES`], and since when it is in that.
    fn state(&self, day: Day) -> (usize, When) {
        if let Some((when, Mark::Lost)) =
            self.latest(day, |mark| matches!(mark, Mark::Lost | Mark::Found))
        {
            return (0, *when);
        }
        let is_missed = |mark: &Mark| match mark {
            Mark::Missed(id) => self
                .latest(day, |other| *other == Mark::Counted(id.clone()))
                .is_none(),
            _ => false,
        };
        if let Some((when, _)) = self.latest(day, is_missed)
            && Some(*when) > self.sighted(day)
        {
            return (0, *when);
        }
        let has_it = |spell: &&Spell| {
            spell.began.0 <= Some(day) && spell.ended.is_none_or(|ended| day < ended)
        };
        let rank = |spell: &Spell| {
            STATES
                .iter()
                .position(|state| *state == spell.state)
                .unwrap()
        };
        let spells = self.spells.iter().filter(has_it);
        spells
            .map(|spell| (rank(spell), spell.began))
            .min()
            .unwrap_or((STATES.len() - 1, (None, 0)))
    }

    fn spell(&mut self, state: &str, id: &str) -> Option<&mut Spell> {
        self.spells
            .iter_mut()
            .rfind(|spell| spell.state == state && spell.id == id)
    }

    fn end(&mut self, state: &str, id: &str, on: Option<Day>) {
        if let Some(spell) = self.spell(state, id) {
            spell.ended = on;
        }
    }

    fn take_in(&mut self, id: ObjectId, event: &Event) {
        use Change::*;
        let when = (event.on, event.position);
        let spell = |state, id: &str| Spell {
            state,
            id: id.into(),
            began: when,
            ended: None,
        };
        let place_in = |placements: &[Placement]| {
            let own = placements
                .iter()
                .find(|placement| placement.objects.contains(&id));
            own.map(|placement| placement.place.clone())
        };
        let mut mark = |mark: Option<Mark>| self.marks.extend(mark.map(|mark| (when, mark)));
        match &event.change {
            ObjectAccessioned { object, set, .. } if *object == id => self.set = *set,
            ObjectBorrowed { .. } | ObjectDeposited { .. } => self.arrived = event.on,
            ObjectMoved { place, .. } => mark(Some(Mark::Moved(place.clone()))),
            PlaceChanged { moved, .. } => mark(place_in(moved).map(Mark::Relocated)),
            ObjectsCounted { id, .. } => mark(Some(Mark::Counted(id.clone()))),
            ReportFiled { kind, .. } => {
                mark((*kind == ReportKind::Loss).then_some(Mark::Lost));
                mark((*kind == ReportKind::Found).then_some(Mark::Found));
            }
            StocktakeApplied {
                id: stocktake,
                missing,
                moved,
                recovered,
            } => {
                mark(
                    missing
                        .contains(&id)
                        .then(|| Mark::Missed(stocktake.clone())),
                );
                mark(recovered.contains(&id).then_some(Mark::Found));
                mark(place_in(moved).map(Mark::Moved));
            }
            EntryVoided { entry, .. }
            | EntryRetracted { entry, .. }
            | ObjectTakenOffShow {
                entry,
                last_day: None,
                ..
            } => {
                self.marks.retain(|((_, position), _)| position != entry);
                self.spells.retain(|spell| spell.began.1 != *entry);
            }
            LoanDispatched { id, .. } => self.spells.push(spell("on-loan", id)),
            LoanReturned { id, .. } | LoanWrittenOff { id, .. } => {
                self.end("on-loan", id, event.on)
            }
            ReturnVoided { id, .. } => self.end("on-loan", id, None),
            UseOpened { id, .. } | UseApproved { id, .. } => self.spells.push(spell("in-use", id)),
            UseReturned { id, .. } => self.end("in-use", id, event.on),
            UseCancelled { id, .. } | LoanCancelled { id, .. } => {
                self.spells.retain(|spell| spell.id != *id)
            }
            TreatmentStarted { .. } => self.spells.push(spell("in-treatment", "")),
            TreatmentCompleted { .. } => self.end("in-treatment", "", event.on),
            ObjectExhibited { showing, .. } => self.spells.push(Spell {
                began: (showing.period.from, event.position),
                ended: showing.period.to.map(|last| last.plus_days(1)),
                ..spell("on-show", "")
            }),
            ObjectTakenOffShow {
                entry, last_day, ..
            } => {
                let shown = self.spells.iter_mut().find(|spell| spell.began.1 == *entry);
                shown.unwrap().ended = last_day.map(|last| last.plus_days(1));
            }
            DeaccessionApproved { .. } | DepositReturned { .. } => self.left = event.on,
            DeaccessionReversed { .. } => self.left = None,
            _ => {}
        }
    }
}

/// Each object of a log.
pub struct Model(BTreeMap<ObjectId, Thing>);

impl Model {
    pub fn of(events: &[Event]) -> Self {
        let mut things = BTreeMap::<_, Thing>::new();
        for event in events {
            for id in event.change.objects() {
                things.entry(id).or_default().take_in(id, event);
            }
            if let Change::RecordsMerged { object, into } = event.change {
                let gone = things.remove(&object).unwrap();
                let stays = things.get_mut(&into).unwrap();
                stays.spells.extend(gone.spells);
                let own = Vec::from_iter(stays.marks.iter().map(|(when, _)| *when));
                let is_new = |(when, mark): &(When, Mark)| {
                    !own.contains(when) || matches!(mark, Mark::Missed(_))
                };
                stays.marks.extend(gone.marks.into_iter().filter(is_new));
            }
        }
        Self(things)
    }

    pub fn objects(&self) -> impl Iterator<Item = ObjectId> {
        self.0.keys().copied()
    }

    /// An object's storage place on a day.
    pub fn place(&self, id: ObjectId, day: Day) -> Option<&str> {
        Some(self.0[&id].place(day)?.1)
    }

    /// An object's state on a day up to today, unless it had not come or had left.
    pub fn state(&self, id: ObjectId, day: Day) -> Option<&'static str> {
        let thing = &self.0[&id];
        if thing.arrived > Some(day) || thing.left.is_some_and(|left| left <= day) {
            return None;
        }
        let (own, _) = thing.state(day);
        let Some(set) = thing.set.map(|set| &self.0[&set]) else {
            return Some(STATES[own]);
        };
        let (of_set, since) = set.state(day);
        let has_later_entry = match STATES[of_set] {
            "missing" => thing.sighted(day) > Some(since),
            "on-loan" => false,
            _ => thing.place(day).is_some_and(|(moved, place)| {
                moved > since
                    && set
                        .place(day)
                        .is_none_or(|(with_set, of_set)| moved > with_set && place != of_set)
            }),
        };
        Some(
            STATES[if has_later_entry {
                own
            } else {
                own.min(of_set)
            }],
        )
    }
}
