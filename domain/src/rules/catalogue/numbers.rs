//! A registration number belongs to one object for good, even after that is given another.

use crate::decision::Decision;
use crate::error::{Problem, Result};
use crate::event::Change;
use crate::language::excerpt;
use crate::rules::correction::check_corrects_record;
use crate::state::object::Object;
use crate::{form, number, problem};

form! {
    /// The old number is still found. Only the object that had it can have it again.
    RenumberObject "Give an object a new number", "更改总登记号" {
        need number: Text => "Registration number", "总登记号";
        need to: Text => "New number", "新的总登记号";
    }
}

/// The refusal of a number that `holder` has, or once had.
pub(crate) fn number_taken(number: &str, holder: &Object) -> Problem {
    let present = &holder.number;
    if number::key(number) != number::key(present) {
        return problem!(
            number,
            NumberTaken,
            "this was the number of {present}, and is never used again",
            "这是 {present} 的旧号，不得再次使用"
        );
    }
    let title = excerpt(&holder.title);
    problem!(
        number,
        NumberTaken,
        "this number is taken by “{title}”",
        "此总登记号已用于“{title}”"
    )
}

impl RenumberObject {
    pub(crate) fn decide(&self, decision: &mut Decision<'_>) -> Result<()> {
        let object = decision.register.numbered(&self.number)?;
        let number = number::checked(&self.to)?;
        check_corrects_record(decision, &object)?;
        if let Some(holder) = decision.register.object_id(number)?
            && holder != object.id
        {
            let holder = decision.register.object(holder)?;
            return Err(number_taken(number, &holder).into());
        }
        if number != object.number {
            decision.emit(Change::ObjectRenumbered {
                object: object.id,
                number: number.to_owned(),
            });
        }
        Ok(())
    }
}
