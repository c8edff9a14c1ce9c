//! 流传经历: free text, and beside it a chain of holders whose gaps can be seen.

use crate::decision::Decision;
use crate::error::Result;
use crate::event::Change;
use crate::field::Field;
use crate::rules::catalogue::amendment::AmendObject;
use crate::rules::correction::void_corrected;
use crate::stored::entry::Kind;
use crate::stored::provenance::{Certainty, Ownership};
use crate::{dates, form, problem, refuse};

form! {
    /// It needs a text or a holder. The object may have left the collection.
    AddProvenance "Add provenance", "添加流传经历" {
        need number: Text => "Registration number", "总登记号";
        may text: Long => "Text", "文字说明";
        may holder: Text => "Holder", "收藏者";
        may from: Text => "Held from", "起始时间";
        may to: Text => "Held until", "终止时间";
        may transfer: Text => "Manner of transfer", "流转方式";
        may source: Text => "Source of this statement", "依据";
        may certainty: Choice<Certainty> => "Certainty", "可信程度";
    }
    /// It amends the record's 来源 element. What is left blank stays as it is.
    RecordAcquisition "Record the acquisition", "记录来源" {
        need number: Text => "Registration number", "总登记号";
        may from: Text => "Acquired from", "来源单位/个人";
        may mode: Text => "Method, such as 捐赠, 收购 or 拨交", "来源方式，如捐赠、收购、拨交";
        may date: Text => "Entry date", "入馆日期";
        may note: Long => "Note", "来源说明";
    }
}

impl AddProvenance {
    pub(crate) fn decide(&self, decision: &mut Decision<'_>) -> Result<()> {
        let object = decision.register.numbered(&self.number)?;
        let ownership = self.checked_ownership()?;
        for text in [&ownership.from, &ownership.to] {
            if is_unreadable_date(text) {
                decision.warnings.push(problem!(
                    object.number,
                    DateForm,
                    "“{text}” is kept, but cannot be read as a date",
                    "“{text}”已保留，但无法解析为日期"
                ));
            }
        }
        void_corrected(decision, &object, Kind::Provenance)?;
        decision.emit(Change::ProvenanceAdded {
            object: object.id,
            ownership,
        });
        Ok(())
    }

    fn checked_ownership(&self) -> Result<Ownership> {
        let ownership = Ownership {
            text: self.text.trim().into(),
            holder: self.holder.trim().into(),
            from: self.from.trim().into(),
            to: self.to.trim().into(),
            transfer: self.transfer.trim().into(),
            source: self.source.trim().into(),
            certainty: Certainty::parse_optional(&self.certainty, "certainty")?,
        };
        if ownership.text.is_empty() && ownership.holder.is_empty() {
            refuse!(
                InvalidInput,
                "give the provenance as text, or name a holder",
                "请填写流传经历的文字说明或收藏者"
            );
        }
        if let (Some(from), Some(to)) = ownership.years()
            && to < from
        {
            refuse!(
                InvalidInput,
                "the holding ends ({to}) before it begins ({from})",
                "终止时间（{to}）早于起始时间（{from}）"
            );
        }
        Ok(ownership)
    }
}

/// Whether the text neither gives a date nor says that there is none.
fn is_unreadable_date(text: &str) -> bool {
    !text.is_empty() && !dates::says_unknown(text) && !dates::read(text).is_known()
}

impl RecordAcquisition {
    pub(crate) fn decide(&self, decision: &mut Decision<'_>) -> Result<()> {
        let mut fields = vec![
            Field::new("ownerOrAgent", &self.from),
            Field::new("transferMode", &self.mode),
            Field::new("entryDate", &self.date),
            Field::new("source", &self.note),
        ];
        // In an amendment, a blank field would remove its term.
        fields.retain(|field| !field.text.trim().is_empty());
        if fields.is_empty() {
            refuse!(
                InvalidInput,
                "say from whom, how or when it was acquired",
                "请至少填写来源单位/个人、来源方式或入馆日期中的一项"
            );
        }
        let amendment = AmendObject {
            number: self.number.clone(),
            fields,
            ..AmendObject::default()
        };
        amendment.decide(decision)
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::rules::scenario::*;

    fn held(from: &str, to: &str) -> AddProvenance {
        AddProvenance {
            number: "A".into(),
            holder: " 清内府 ".into(),
            from: from.into(),
            to: to.into(),
            certainty: "probable".into(),
            ..AddProvenance::default()
        }
    }

    fn added(from: &str, to: &str) -> Change {
        let ownership = Ownership {
            holder: "清内府".into(),
            from: from.into(),
            to: to.into(),
            certainty: Some(Certainty::Probable),
            ..Ownership::default()
        };
        Change::ProvenanceAdded {
            object: A,
            ownership,
        }
    }

    fn acquired(from: &str, mode: &str) -> RecordAcquisition {
        RecordAcquisition {
            number: "A".into(),
            from: from.into(),
            mode: mode.into(),
            ..RecordAcquisition::default()
        }
    }

    #[test]
    fn a_holder_is_recorded_with_the_dates_as_typed_even_after_a_deaccession() {
        given_objects()
            .and_all(deaccessioned("A"))
            .when(held("清乾隆", "1911"))
            .then([added("清乾隆", "1911")]);
    }

    #[test]
    fn provenance_needs_a_text_or_a_holder() {
        let saying = |text: &str| AddProvenance {
            holder: " ".into(),
            text: text.into(),
            ..held("1900", "1911")
        };
        given_objects().when(saying("旧藏")).then_accepted();
        given_objects()
            .when(saying(""))
            .then_refused(Code::InvalidInput)
            .saying("name a holder");
    }

    #[test]
    fn a_holding_ends_no_earlier_than_the_year_in_which_it_begins() {
        given_objects().when(held("1911", "1911")).then_accepted();
        given_objects()
            .when(held("1911", "1910"))
            .then_refused(Code::InvalidInput)
            .saying("before it begins");
    }

    #[test]
    fn an_unreadable_date_is_kept_with_a_warning_and_an_unknown_one_without() {
        given_objects()
            .when(held("不详", "after the flood"))
            .then_warned_for("A", Code::DateForm)
            .saying("after the flood")
            .and_records([added("不详", "after the flood")]);
    }

    #[test]
    fn a_correction_takes_back_the_statement_that_it_names() {
        let history = given_objects().and(held("1800", "1911"));
        let mistake = history.last_position();
        let voided = Change::EntryVoided {
            object: A,
            kind: Kind::Provenance,
            entry: mistake,
        };
        history
            .when(held("1900", "1911").correcting(mistake))
            .then([voided, added("1900", "1911")]);
    }

    #[test]
    fn an_acquisition_amends_only_the_terms_that_it_gives() {
        given_objects()
            .and(acquired("张伯驹", "收购"))
            .when(acquired("", "接受捐赠"))
            .then([Change::ObjectAmended {
                object: A,
                terms: texts(&["transferMode"]),
                fields: fields(&["transferMode=接受捐赠"]),
                origin: None,
            }]);
    }

    #[test]
    fn an_acquisition_says_something() {
        given_objects()
            .when(acquired(" ", ""))
            .then_refused(Code::InvalidInput)
            .saying("from whom, how or when");
    }
}
