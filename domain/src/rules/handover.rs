//! The condition of each object as it changes hands.

use std::collections::{BTreeMap, BTreeSet};

use crate::decision::Decision;
use crate::error::{Error, Result};
use crate::event::Change;
use crate::field::Field;
use crate::state::object::Object;
use crate::stored::entry::Kind;
use crate::stored::handover::Occasion;
use crate::stored::identity::{ObjectId, Position};
use crate::{problem, refuse};

/// What a command says of the objects that it hands over.
pub(super) struct Notes<'a> {
    pub occasion: Occasion,
    /// For each object that has no text of its own.
    pub for_all: &'a str,
    /// Each a number and its text.
    pub for_each: &'a [Field],
    /// All of the objects are damaged.
    pub damaged: bool,
    /// These are damaged, whatever the others are.
    pub damaged_numbers: &'a [String],
}

/// Records a change that may take back a handover. The notes on its objects go with it by
/// themselves, but it does not name their parts.
pub(super) fn emit_undoing(decision: &mut Decision<'_>, change: Change) -> Result<()> {
    let mut of_parts = Vec::new();
    for object in change.objects() {
        for part in decision.register.object(object)?.parts {
            let notes = decision.register.entries(part, Kind::Handover)?;
            let undone = notes.iter().filter(|note| note.is_undone_by(&change));
            of_parts
                .extend(undone.map(|note| Change::voiding(part, Kind::Handover, note.position)));
        }
    }
    decision.emit(change);
    for voiding in of_parts {
        decision.emit(voiding);
    }
    Ok(())
}

/// It fails unless the object, or its set, is one of `objects`.
fn check_is_handed_over(object: &Object, objects: &[ObjectId]) -> Result<()> {
    if !objects
        .iter()
        .any(|id| *id == object.id || Some(*id) == object.set)
    {
        let problem = problem!(
            object.number,
            InvalidInput,
            "it is not among the objects of this handover",
            "不在本次点交的藏品之中"
        );
        return Err(problem.into());
    }
    Ok(())
}

impl Notes<'_> {
    /// Records them for the handover of `objects` that the event at `entry` recorded under `id`.
    /// A part of one of them may be named too.
    ///
    /// It fails if another object is named, if one has two texts, or if all are said to be damaged
    /// though their texts differ.
    pub fn emit(
        &self,
        decision: &mut Decision<'_>,
        id: &str,
        entry: Position,
        objects: &[ObjectId],
    ) -> Result<()> {
        let own = self.own_texts(decision, objects)?;
        let mut damaged = BTreeSet::new();
        let (named, problems) = decision.all_known(self.damaged_numbers);
        Error::unless_empty(problems)?;
        for object in named {
            check_is_handed_over(&object, objects)?;
            damaged.insert(object.id);
        }
        let noted = BTreeSet::from_iter(objects.iter().chain(own.keys()).chain(&damaged));
        let mut by_text = BTreeMap::<_, Vec<_>>::new();
        for object in noted {
            let text = own.get(object).copied().unwrap_or(self.for_all.trim());
            let is_damaged = self.damaged || damaged.contains(object);
            by_text.entry((text, is_damaged)).or_default().push(*object);
        }
        if self.damaged && (by_text.len() > 1 || !damaged.is_empty()) {
            refuse!(
                InvalidInput,
                "damaged: that says it of every object here, though they differ; leave it out, \
                 and name the damaged ones with --damaged-numbers",
                "damaged：此项表示本次全部藏品都有损坏，而各件的状况不同；请去掉此项，\
                 在“有损坏的藏品”（--damaged-numbers）中逐件列出"
            );
        }
        // A loan's own event has the text for all.
        let said_already = match self.occasion {
            Occasion::LoanDispatch | Occasion::LoanReturn => self.for_all.trim(),
            _ => "",
        };
        for ((text, damaged), objects) in by_text {
            if damaged || text != said_already {
                decision.emit(Change::ConditionNoted {
                    id: id.to_owned(),
                    occasion: self.occasion,
                    entry,
                    text: text.to_owned(),
                    damaged,
                    objects,
                });
            }
        }
        Ok(())
    }

    fn own_texts(
        &self,
        decision: &Decision<'_>,
        objects: &[ObjectId],
    ) -> Result<BTreeMap<ObjectId, &str>> {
        let mut texts = BTreeMap::new();
        for note in self
            .for_each
            .iter()
            .filter(|note| !note.text.trim().is_empty())
        {
            let object = decision.register.numbered(&note.term)?;
            check_is_handed_over(&object, objects)?;
            if texts.insert(object.id, note.text.trim()).is_some() {
                let problem = problem!(
                    object.number,
                    InvalidInput,
                    "its condition is given twice",
                    "其状况填写了两次"
                );
                return Err(problem.into());
            }
        }
        Ok(texts)
    }
}

#[cfg(test)]
mod tests {
    use crate::lookup::Lookup;
    use crate::rules::loan::commands::{DispatchLoan, ReturnLoan};
    use crate::rules::scenario::*;
    use crate::state::entry::Body;
    use crate::stored::entry::Kind;
    use crate::stored::identity::ObjectId;

    fn notes(register: &dyn Lookup, object: ObjectId) -> Vec<String> {
        let entries = register
            .entries(object, Kind::Handover)
            .unwrap()
            .into_iter();
        let text = |body| match body {
            Body::Handover(note) => note.text,
            _ => unreachable!(),
        };
        entries.map(|entry| text(entry.body)).collect()
    }

    fn awaits_examination(history: &Scenario, number: &str) -> bool {
        let object = history.register().numbered(number).unwrap();
        object.condition.unexamined_damage().is_some()
    }

    fn approved() -> Scenario {
        given_objects()
            .and(request("L1", "2024-06-01", "2024-06-30", &["A", "B"]))
            .and(approve("L1"))
    }

    fn damaged_return() -> ReturnLoan {
        ReturnLoan {
            condition: "轴头开裂".into(),
            damaged: true,
            ..return_from("L1", &["A"])
        }
    }

    #[test]
    fn each_object_has_its_own_text_or_else_that_for_all() {
        let with = |pairs: &[&str]| DispatchLoan {
            condition: "完好".into(),
            object_condition: fields(pairs),
            ..dispatch("L1")
        };
        let history = approved().and(with(&["B=有折痕"]));
        assert_eq!(notes(history.register(), A), ["完好"]);
        assert_eq!(notes(history.register(), B), ["有折痕"]);
        approved()
            .when(with(&["C=有折痕"]))
            .then_refused_for("C", Code::InvalidInput);
    }

    #[test]
    fn damage_waits_for_an_assessment_of_its_day_or_later() {
        let history = approved().and(dispatch("L1")).and(damaged_return());
        assert_eq!(notes(history.register(), A), ["轴头开裂"]);
        assert!(awaits_examination(&history, "A"));
        assert!(!awaits_examination(&history, "B"));

        let history = history.and(assess("A", "stable").on("2024-06-14"));
        assert!(awaits_examination(&history, "A"));
        let history = history.and(assess("A", "repair"));
        assert!(!awaits_examination(&history, "A"));
        assert!(awaits_examination(&history.and(report("A", "damage")), "A"));
    }

    #[test]
    fn a_return_that_is_taken_back_takes_its_note_along() {
        let out = approved().and(dispatch("L1"));
        let mistake = out.next_position();
        let history = out
            .and(damaged_return())
            .and(void_entry("A").correcting(mistake));
        assert!(notes(history.register(), A).is_empty());
        assert!(!awaits_examination(&history, "A"));
    }

    #[test]
    fn damage_that_nobody_has_examined_is_named_when_the_object_is_promised_again() {
        let damaged = approved().and(dispatch("L1")).and(damaged_return());
        damaged
            .when(request("L2", "2024-08-01", "2024-08-31", &["A"]))
            .then_warned_for("A", Code::ConditionUnfit);
        damaged
            .when(exhibition("E1", "2024-08-01", "2024-08-31", &["A"]))
            .then_warned_for("A", Code::ConditionUnfit);
    }

    #[test]
    fn damage_is_sealed_only_on_the_objects_that_are_named() {
        let out = approved()
            .and(accession_part("B-1", "B"))
            .and(dispatch("L1"));
        let differing = || ReturnLoan {
            object_condition: fields(&["A=完好", "B-1=撕裂"]),
            ..return_from("L1", &[])
        };
        out.when(ReturnLoan {
            damaged: true,
            ..differing()
        })
        .then_refused(Code::InvalidInput);
        out.when(ReturnLoan {
            damaged_numbers: texts(&["A、C"]),
            ..differing()
        })
        .then_refused_for("C", Code::InvalidInput);

        let back = out.and(ReturnLoan {
            damaged_numbers: texts(&["B-1"]),
            ..differing()
        });
        let awaiting = ["A", "B", "B-1"].map(|number| awaits_examination(&back, number));
        assert_eq!(awaiting, [false, false, true]);
    }

    #[test]
    fn the_note_on_a_part_goes_with_the_return_of_its_set() {
        let out = approved()
            .and(accession_part("B-1", "B"))
            .and(dispatch("L1"));
        let mistake = out.next_position();
        let back = out.and(ReturnLoan {
            damaged_numbers: texts(&["B-1"]),
            ..return_from("L1", &["B"])
        });
        assert!(awaits_examination(&back, "B-1"));

        let corrected = back.and(return_from("L1", &["B"]).correcting(mistake));
        assert!(!awaits_examination(&corrected, "B-1"));
    }
}
