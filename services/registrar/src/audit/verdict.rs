//! What a verification tells the auditor.

use shiqu_domain::{Lang, Position, Text};
use shiqu_projections::view;

use super::finding::Finding;
use crate::chain::Fault;

view! {
    /// The result of a verification.
    Verdict {
        /// Every check was made, and held.
        ok: bool;
        size: u64 => "Events", "事件数";
        root: String => "Root", "根哈希";
        /// The first position that is in doubt, where one can be known.
        first_bad_position: Option<u64> => "First bad position", "首个有问题的序号";
        /// One that does not put the log itself in doubt starts with the code of its cause:
        /// `COPY_DAMAGED`, `PROJECTIONS_DAMAGED` or `NEWER_FORMAT`.
        problems: Vec<String> => "Problems", "问题";
        /// What was checked, and what was taken on trust.
        notes: Vec<String>;
    }
}

impl Verdict {
    /// The verdict before anything is found.
    pub(super) fn passing() -> Self {
        Self {
            ok: true,
            ..Self::default()
        }
    }

    /// Makes it a failure, with one more problem in this language.
    pub fn fail(&mut self, fault: &Fault, lang: Lang) {
        self.ok = false;
        self.doubt(fault.position);
        self.problems.push(fault.message.get(lang).into());
    }

    /// As [`Verdict::fail`], and names a cause that is no sign of tampering by its code.
    pub(super) fn report(&mut self, mut finding: Finding, lang: Lang) {
        if !finding.doubts_the_evidence() {
            finding.fault.message = finding.fault.message.at(finding.code.as_str());
        }
        self.fail(&finding.fault, lang);
    }

    pub(super) fn note(&mut self, note: Text, lang: Lang) {
        self.notes.push(note.get(lang).into());
    }

    /// This verdict on the server, together with that on its receipt. It passes only if both do,
    /// and keeps its own size and root.
    pub fn and(mut self, other: Self) -> Self {
        self.ok &= other.ok;
        self.doubt(other.first_bad_position);
        self.problems.extend(other.problems);
        self.notes.extend(other.notes);
        self
    }

    fn doubt(&mut self, position: Option<Position>) {
        if let Some(position) = position
            && self.first_bad_position.is_none_or(|first| position < first)
        {
            self.first_bad_position = Some(position);
        }
    }
}

#[cfg(test)]
mod tests {
    use shiqu_domain::t;

    use super::*;

    fn changed_at(position: Position) -> Verdict {
        let mut verdict = Verdict::passing();
        let fault = Fault::at_event(position, t!("changed", "已改动"));
        verdict.report(fault.into(), Lang::En);
        verdict
    }

    #[test]
    fn two_verdicts_pass_only_together_and_name_the_earlier_position() {
        assert!(Verdict::passing().and(Verdict::passing()).ok);
        assert!(!Verdict::passing().and(changed_at(5)).ok);

        let all = changed_at(7).and(changed_at(5)).and(Verdict::passing());

        assert!(!all.ok);
        assert_eq!(all.first_bad_position, Some(5));
        assert_eq!(all.problems, ["at event 7: changed", "at event 5: changed"]);
    }

    #[test]
    fn a_cause_other_than_tampering_is_named_and_fails_all_the_same() {
        let mut verdict = Verdict::passing();
        verdict.report(Finding::newer_event(3), Lang::Zh);
        assert!(!verdict.ok);
        assert!(verdict.problems[0].starts_with("NEWER_FORMAT：事件 3 处"));
    }
}
