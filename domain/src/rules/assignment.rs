//! Who is to see to which objects.

use crate::decision::Decision;
use crate::error::{Error, Result};
use crate::event::Change;
use crate::{form, number, refuse};

form! {
    /// It changes no assessment. An open treatment passes to the assignee too.
    AssignWork "Assign objects to a conservator", "分派保护修复任务" {
        need numbers: List => "Registration numbers", "总登记号";
        may assignee: Text => "Assigned to", "负责人";
        may nobody: Flag => "Assign them to nobody", "取消分派";
    }
}

impl AssignWork {
    pub(crate) fn decide(&self, decision: &mut Decision<'_>) -> Result<()> {
        let assignee = match (self.assignee.trim(), self.nobody) {
            ("", true) => "",
            (name, false) if !name.is_empty() => number::checked(name)?,
            _ => refuse!(
                InvalidInput,
                "give either an assignee or “nobody”",
                "请填写负责人，或选择取消分派，二者取其一"
            ),
        };
        let (mut objects, problems) = decision.all_held(&self.numbers);
        Error::unless_empty(problems)?;
        objects.retain(|object| object.assignee() != assignee);
        if !objects.is_empty() {
            decision.emit(Change::WorkAssigned {
                assignee: assignee.to_owned(),
                objects: objects.iter().map(|object| object.id).collect(),
            });
        }
        Ok(())
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::rules::scenario::*;
    use crate::state::object::Object;

    fn assign(assignee: &str, numbers: &[&str]) -> AssignWork {
        AssignWork {
            numbers: texts(numbers),
            assignee: assignee.into(),
            nobody: assignee.is_empty(),
        }
    }

    fn object_a(history: &Scenario) -> Object {
        history.register().object(A).unwrap()
    }

    #[test]
    fn an_assignee_survives_assessments_until_the_object_is_stable() {
        let history = given_objects()
            .and(assess("A", "urgent"))
            .and(assign("张", &["A", "B"]))
            .and(assess("A", "repair"));
        assert_eq!(object_a(&history).assignee(), "张");
        history
            .when(assign("张", &["A", "B"]))
            .then_nothing_changes();
        assert_eq!(
            object_a(&history.clone().and(assign("", &["A"]))).assignee(),
            ""
        );
        assert_eq!(object_a(&history.and(assess("A", "stable"))).assignee(), "");
    }

    #[test]
    fn an_open_treatment_passes_to_the_assignee() {
        let history = given_objects()
            .and_all(under_treatment("A"))
            .and(assign("李", &["A"]));
        assert_eq!(object_a(&history).assignee(), "李");
    }

    #[test]
    fn the_wait_runs_from_the_start_of_the_present_priority_in_whatever_order_that_was_typed() {
        let assessments = [
            ("repair", "2024-01-01"),
            ("stable", "2024-02-01"),
            ("repair", "2024-03-01"),
            ("repair", "2024-04-01"),
        ];
        for order in [
            [0, 1, 2, 3],
            [3, 2, 1, 0],
            [0, 2, 3, 1],
            [3, 1, 0, 2],
            [1, 3, 0, 2],
        ] {
            let steps = order
                .map(|index| assessments[index])
                .map(|(priority, on)| assess("A", priority).on(on));
            let object = object_a(&given_objects().and_all(steps));
            assert_eq!(
                object.condition.waiting_since(),
                Some(day("2024-03-01")),
                "{order:?}"
            );
        }
    }
}
