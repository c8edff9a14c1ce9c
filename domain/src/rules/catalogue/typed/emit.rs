//! Recording the typed elements as facts.

use crate::decision::Decision;
use crate::error::Result;
use crate::event::Change;
use crate::refuse;
use crate::rules::catalogue::typed::elements::{StatedMove, Typed, is_same_place};
use crate::rules::catalogue::typed::exhibitions::past_showing;
use crate::rules::moves::checked_destination;
use crate::stored::identity::ObjectId;
use crate::stored::provenance::Ownership;
use crate::time::Day;

impl Typed {
    /// Records the moves, assessments, provenance and showings of `object`, in that order.
    ///
    /// A move that names no day gets `moved_on`, and anything else `on`. An import knows no such
    /// day. It fails on a day in the future, and if an exhibition can be given no id.
    pub fn emit(
        mut self,
        decision: &mut Decision<'_>,
        object: ObjectId,
        on: Option<Day>,
        moved_on: Option<Day>,
    ) -> Result<()> {
        self.check_no_future_day(decision.today)?;
        let last_move = self.take_move_to_present_place(decision.today);
        for stated in self.moves.into_iter().chain(last_move) {
            let change = Change::ObjectMoved {
                object,
                place: checked_destination(decision, &stated.place)?,
                handler: String::new(),
            };
            decision.emit_on(stated.on.or(moved_on), change);
        }
        for stated in self.assessments {
            let change = Change::ConditionAssessed {
                object,
                assessment: stated.assessment,
            };
            decision.emit_on(stated.on.or(on), change);
        }
        for text in self.provenance {
            let ownership = Ownership {
                text,
                ..Ownership::default()
            };
            decision.emit_on(on, Change::ProvenanceAdded { object, ownership });
        }
        for exhibition in &self.exhibitions {
            let showing = past_showing(decision, exhibition, on)?;
            decision.emit_on(on, Change::ObjectExhibited { object, showing });
        }
        Ok(())
    }

    /// A day in the future would outrank every real one.
    fn check_no_future_day(&self, today: Day) -> Result<()> {
        let moved = self.moves.iter().filter_map(|stated| stated.on);
        let assessed = self.assessments.iter().filter_map(|stated| stated.on);
        if let Some(day) = moved.chain(assessed).find(|day| *day > today) {
            refuse!(
                InvalidInput,
                "an assessment or a move is dated {day}, in the future",
                "评估或移动的日期 {day} 是未来的日期"
            );
        }
        Ok(())
    }

    /// The move to where the object is now, unless the last of the other moves says the same.
    fn take_move_to_present_place(&mut self, today: Day) -> Option<StatedMove> {
        let place = self.place.take()?;
        let on = match self.moves.last() {
            Some(last) if is_same_place(&place, &last.place) => return None,
            // Undated, it would be outranked by the dated moves.
            Some(last) if last.on.is_some() => Some(today),
            _ => None,
        };
        Some(StatedMove { on, place })
    }
}
