//! The inputs that a form that writes has beside its command's own.

use shiqu_domain::command::Meta;
use shiqu_domain::{Position, Result, error};

use crate::values::Values;

/// The hidden input that makes a second click harmless.
pub const COMMAND_ID: &str = "command_id";
/// The input for why it is done.
pub const REASON: &str = "reason";
/// The input for the day on which it happened.
pub const HAPPENED_ON: &str = "happened_on";
/// The input for the position of the event that it corrects.
pub const CORRECTS: &str = "corrects";

/// Reads those inputs. Fails if the corrected event is not given as a number.
pub fn read(values: &Values) -> Result<Meta> {
    Ok(Meta {
        command_id: values.get(COMMAND_ID).into(),
        reason: values.get(REASON).into(),
        on: values.get(HAPPENED_ON).into(),
        corrects: corrected_position(values.get(CORRECTS).trim())?,
    })
}

/// 0 stands for no event, since positions count from 1.
fn corrected_position(typed: &str) -> Result<Position> {
    if typed.is_empty() {
        return Ok(0);
    }
    typed.parse().map_err(|_| {
        error!(
            InvalidInput,
            "the event to correct is named by its position, a number",
            "所更正的事件须用其序号（数字）指明"
        )
    })
}

#[cfg(test)]
mod tests {
    use shiqu_domain::Code;

    use super::*;

    #[test]
    fn each_input_reaches_its_field() {
        let sent = b"command_id=c1&reason=typo&happened_on=2024-03-31&corrects=+7";
        let meta = read(&Values::parse(sent)).unwrap();
        assert_eq!(meta.command_id, "c1");
        assert_eq!(meta.reason, "typo");
        assert_eq!(meta.on, "2024-03-31");
        assert_eq!(meta.corrects, 7);
    }

    #[test]
    fn a_correction_that_is_no_position_is_refused_and_not_dropped() {
        let error = read(&Values::parse(b"corrects=last")).unwrap_err();
        assert_eq!(error.code(), Code::InvalidInput);
        assert_eq!(read(&Values::default()).unwrap().corrects, 0);
    }
}
