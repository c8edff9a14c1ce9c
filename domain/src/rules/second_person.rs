//! Steps that one person asks for, and another approves.

use crate::decision::Decision;
use crate::error::{Code, Problem, Result};
use crate::{refuse, t};

impl Decision<'_> {
    /// Refuses if its actor is the one who asked.
    pub(super) fn check_is_second_to(&self, asker: &str) -> Result<()> {
        if asker == self.actor {
            refuse!(
                SelfApproval,
                "you asked for this; another user must approve it",
                "此事项由您提出，须由另一位用户批准"
            );
        }
        Ok(())
    }

    /// Tells the caller that nothing has taken effect yet, and which command will make it.
    pub(super) fn await_approval(&mut self, command: &str) {
        let message = t!(
            "it takes effect once another user approves it (`shiqu {command}`)",
            "须经另一位用户批准后生效（`shiqu {command}`）"
        );
        self.warnings
            .push(Problem::new(Code::ApprovalRequired, message));
    }
}
