//! 流传经历: free text, and beside it a chain of holders whose gaps can be seen.

use serde::{Deserialize, Serialize};

use crate::catalogue::commands::AmendObject;
use crate::entry::Kind;
use crate::{
    Change, Decision, Field, Result, correction, dates, form, problem, refuse, vocabulary,
};

vocabulary! {
    Certainty {
        Certain = "certain", "Certain", "确定";
        Probable = "probable", "Probable", "很可能";
        Possible = "possible", "Possible", "存疑";
    }
}

/// One statement of provenance. With a holder it is a link of the chain; without, it is free text.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
pub struct Ownership {
    pub text: String,
    pub holder: String,
    /// As typed, in any form that the date reader knows.
    pub from: String,
    pub to: String,
    /// How the holder came by it.
    pub transfer: String,
    pub source: String,
    pub certainty: Option<Certainty>,
}

impl Ownership {
    /// The statement in one piece of text, for formats that have no chain.
    pub fn summary(&self) -> String {
        if self.holder.is_empty() {
            return self.text.clone();
        }
        let years = if self.from.is_empty() && self.to.is_empty() {
            String::new()
        } else {
            format!("{}–{}", self.from, self.to)
        };
        let certainty = self
            .certainty
            .filter(|certainty| *certainty != Certainty::Certain)
            .map_or("", |word| word.label().1);
        let parts = [
            &self.holder,
            &years,
            &self.transfer,
            certainty,
            &self.source,
            &self.text,
        ];
        parts
            .into_iter()
            .filter(|part| !part.is_empty())
            .collect::<Vec<_>>()
            .join("，")
    }

    /// The first and last year of the holding, as far as they are known.
    pub fn years(&self) -> (Option<i64>, Option<i64>) {
        (
            dates::read(&self.from).earliest_year(),
            dates::read(&self.to).latest_year(),
        )
    }
}

/// Years in which no known holder had the object.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Gap {
    pub after: i64,
    pub before: i64,
}

/// Orders the links by date and gives the gap, if any, before each. An undated link stays after the
/// one that was entered before it.
pub fn chain<T>(links: Vec<T>, ownership: impl Fn(&T) -> &Ownership) -> Vec<(T, Option<Gap>)> {
    let mut year = i64::MIN;
    let mut dated: Vec<_> = links
        .into_iter()
        .map(|link| {
            let (from, to) = ownership(&link).years();
            year = from.or(to).unwrap_or(year);
            (year, from, to, link)
        })
        .collect();
    dated.sort_by_key(|(year, ..)| *year);
    let mut covered_until: Option<i64> = None;
    let with_gap = |(_, from, to, link): (i64, Option<i64>, Option<i64>, T)| {
        let gap = covered_until
            .zip(from)
            .filter(|(after, before)| before - after > 1)
            .map(|(after, before)| Gap { after, before });
        // An open end may reach the next holder, so it shows no gap.
        covered_until = to.map(|to| covered_until.map_or(to, |until| until.max(to)));
        (link, gap)
    };
    dated.into_iter().map(with_gap).collect()
}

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
