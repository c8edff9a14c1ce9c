//! The condition of each object as it changes hands.

use std::collections::BTreeMap;

use crate::decision::Decision;
use crate::error::Result;
use crate::event::Change;
use crate::field::Field;
use crate::problem;
use crate::stored::handover::Occasion;
use crate::stored::identity::{ObjectId, Position};

/// What a command says of the objects that it hands over.
pub(super) struct Notes<'a> {
    pub occasion: Occasion,
    /// For each object that has no text of its own.
    pub for_all: &'a str,
    /// Each a number and its text.
    pub for_each: &'a [Field],
    /// All of the objects are damaged.
    pub damaged: bool,
}

impl Notes<'_> {
    /// Records them for the handover of `objects` that the event at `entry` recorded under `id`.
    /// It fails if a text is for another object, or if one object has two.
    pub fn emit(
        &self,
        decision: &mut Decision<'_>,
        id: &str,
        entry: Position,
        objects: &[ObjectId],
    ) -> Result<()> {
        let own = self.own_texts(decision, objects)?;
        let mut by_text = BTreeMap::<_, Vec<_>>::new();
        for object in objects {
            let text = own.get(object).copied().unwrap_or(self.for_all.trim());
            by_text.entry(text).or_default().push(*object);
        }
        // A loan's own event has the text for all.
        let said_already = match self.occasion {
            Occasion::LoanDispatch | Occasion::LoanReturn => self.for_all.trim(),
            _ => "",
        };
        for (text, objects) in by_text {
            if self.damaged || text != said_already {
                decision.emit(Change::ConditionNoted {
                    id: id.to_owned(),
                    occasion: self.occasion,
                    entry,
                    text: text.to_owned(),
                    damaged: self.damaged,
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
            if !objects.contains(&object.id) || texts.insert(object.id, note.text.trim()).is_some()
            {
                let problem = problem!(
                    object.number,
                    InvalidInput,
                    "it is not among the objects of this handover, or its condition is given twice",
                    "不在本次点交的藏品之中，或其状况填写了两次"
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
}
