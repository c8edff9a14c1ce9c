//! An import that is repeated under its command id. It finishes the first attempt, and undoes
//! nothing that has happened since.

use shiqu_domain::catalogue::import::{Outcome, Row, Rules};
use shiqu_domain::{Code, Decision, Position, Problem, Result, t};

/// Decides a row of an import whose first attempt began at the event `first_attempt`, if it had
/// one.
///
/// The row changes no object that has changed since then, and says so if it would have.
pub(super) fn decide(
    row: &Row,
    rules: &Rules,
    first_attempt: Option<Position>,
    decision: &mut Decision<'_>,
) -> Result<Outcome> {
    let Some(began) = first_attempt else {
        return row.decide(rules, decision);
    };
    let register = decision.register;
    let id = match &row.typed.number {
        Some(number) => register.object_id(number)?,
        None => register.numbered_row(&row.origin)?,
    };
    let object = id.map(|id| register.object(id)).transpose()?;
    let outcome = row.decide(rules, decision);
    let Some(object) = object.filter(|object| object.changed > began) else {
        return outcome;
    };
    if outcome.is_ok() && decision.facts.is_empty() {
        return outcome;
    }
    let number = object.number;
    let message = t!(
        "{number} has changed since this command was first given, and is left as it is; to apply \
         the row anyway, import with --update and a new command id",
        "{number} 在此命令首次执行后已有变动，现保持不变；如仍要采用此行，请换用新的命令编号并加 --update 导入"
    );
    decision.facts.clear();
    decision.warnings = vec![Problem::new(Code::NotRepeated, message)];
    Ok(Outcome::Unchanged)
}
