//! What the steps of a use and of a deposit share.

use crate::decision::Decision;
use crate::error::{Error, Result};
use crate::language::{Label, Lang};
use crate::state::slip::{Series, Slip, SlipStage};
use crate::stored::identity::ObjectId;
use crate::time::Day;
use crate::{number, problem, refuse};

/// The checked id, if no slip of this kind has it.
pub(super) fn unused_id(decision: &Decision<'_>, series: Series, id: &str) -> Result<String> {
    let id = number::checked(id)?;
    if decision.register.find_slip(series, id)?.is_some() {
        let Label(en, zh) = series.label();
        refuse!(
            AlreadyExists,
            "there is a {en} “{id}” already",
            "已有{zh}“{id}”"
        );
    }
    Ok(id.to_owned())
}

/// The slip, if it is at one of these stages.
pub(super) fn slip_at(
    decision: &Decision<'_>,
    series: Series,
    id: &str,
    stages: &[SlipStage],
) -> Result<Slip> {
    let slip = decision.register.slip(series, id)?;
    if !stages.contains(&slip.stage) {
        let Label(en, zh) = series.label();
        let stage = slip.stage.code();
        let stage_zh = slip.stage.label().get(Lang::Zh);
        refuse!(
            WrongState,
            "that cannot be done while the {en} {id} is {stage}",
            "{zh} {id} 处于“{stage_zh}”状态，不能执行此操作"
        );
    }
    Ok(slip)
}

/// The day by which the objects go back, which is not before `first`.
pub(super) fn due_day(text: &str, first: Day) -> Result<Day> {
    let due = Day::parse(text, "due")?;
    if due < first {
        refuse!(
            InvalidInput,
            "due: {due} is before {first}",
            "due：{due} 早于 {first}"
        );
    }
    Ok(due)
}

/// The objects that go back on the decision's day: those that are named, or else all that the slip
/// waits for. It warns if they are late.
pub(super) fn going_back(
    decision: &mut Decision<'_>,
    slip: &Slip,
    numbers: &[String],
) -> Result<Vec<ObjectId>> {
    let on = decision.on;
    if let Some(opened) = slip.opened.filter(|opened| on < *opened) {
        refuse!(
            InvalidInput,
            "on: {on} is before the handover on {opened}",
            "on：{on} 早于点交日期 {opened}"
        );
    }
    decision.check_is_by(Some(slip.terms.due));
    let outstanding = slip.outstanding();
    if numbers.is_empty() {
        return Ok(outstanding);
    }
    let id = &slip.id;
    let (objects, mut problems) = decision.all_known(numbers);
    for object in objects
        .iter()
        .filter(|object| !outstanding.contains(&object.id))
    {
        problems.push(problem!(
            object.number,
            WrongState,
            "it is not among the objects that {id} waits for",
            "不在 {id} 的未归还清单之中"
        ));
    }
    Error::unless_empty(problems)?;
    Ok(objects.iter().map(|object| object.id).collect())
}
