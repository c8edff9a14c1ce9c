//! 流传经历: free text, and beside it a chain of holders whose gaps can be seen.

use crate::decision::Decision;
use crate::error::Result;
use crate::event::Change;
use crate::field::Field;
use crate::rules::catalogue::commands::AmendObject;
use crate::rules::correction;
use crate::stored::entry::Kind;
use crate::stored::provenance::{Certainty, Ownership};
use crate::{dates, form, problem, refuse};

form! {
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
    /// It writes the record's 来源 element.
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
        for text in [&ownership.from, &ownership.to] {
            if !text.is_empty() && !dates::says_unknown(text) && !dates::read(text).is_known() {
                decision.warnings.push(problem!(
                    object.number,
                    DateForm,
                    "“{text}” is kept, but cannot be read as a date",
                    "“{text}”已保留，但无法解析为日期"
                ));
            }
        }
        correction::void_corrected(decision, &object, Kind::Provenance)?;
        decision.emit(Change::ProvenanceAdded {
            object: object.id,
            ownership,
        });
        Ok(())
    }
}

impl RecordAcquisition {
    pub(crate) fn decide(&self, decision: &mut Decision<'_>) -> Result<()> {
        let stated = [
            ("ownerOrAgent", &self.from),
            ("transferMode", &self.mode),
            ("entryDate", &self.date),
            ("source", &self.note),
        ];
        let fields: Vec<_> = stated
            .iter()
            .filter(|(_, text)| !text.trim().is_empty())
            .map(|(term, text)| Field::new(*term, *text))
            .collect();
        if fields.is_empty() {
            refuse!(
                InvalidInput,
                "say from whom, how or when it was acquired",
                "请至少填写来源单位/个人、来源方式或入馆日期中的一项"
            );
        }
        AmendObject {
            number: self.number.clone(),
            fields,
            expected_version: 0,
        }
        .decide(decision)
    }
}
