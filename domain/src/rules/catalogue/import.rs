//! What one imported row does to the register, and how that is undone.

use std::sync::Arc;

use crate::decision::Decision;
use crate::error::{Code, Problem, Result};
use crate::event::Change;
use crate::field::Field;
use crate::language::Text;
use crate::record::order::arrange;
use crate::record::profile::Profile;
use crate::record::vra4;
use crate::rules::catalogue::commands::{NewRecord, difference, plant, taken};
use crate::rules::catalogue::typed::Typed;
use crate::state::object::{Object, Standing};
use crate::stored::entry::Kind;
use crate::stored::identity::{ObjectId, Position};
use crate::stored::import::Origin;
use crate::{field, number, problem, refuse, t};

/// How an import treats its rows.
#[derive(Clone, Debug, Default)]
pub struct Rules {
    /// Numbers the rows that have no number.
    pub number_prefix: String,
    pub update: bool,
    pub strict: bool,
}

impl Rules {
    pub fn validate(&self) -> Result<()> {
        let prefix = &self.number_prefix;
        if !prefix.is_empty()
            && number::key(number::checked(prefix)?).ends_with(|c: char| c.is_ascii_digit())
        {
            refuse!(
                InvalidInput,
                "the number prefix “{prefix}” ends in a digit, which would run into the serial number; try “{prefix}-”",
                "编号前缀“{prefix}”以数字结尾，会与顺序号连在一起；可改用“{prefix}-”"
            );
        }
        Ok(())
    }
}

/// A record read from a file, ready to be decided.
#[derive(Clone, Debug)]
pub struct Row {
    pub profile: Arc<Profile>,
    pub fields: Vec<Field>,
    pub typed: Typed,
    pub origin: Origin,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Outcome {
    Created,
    Updated,
    Unchanged,
}

impl Row {
    /// Does the work that needs no register. `fields` are under their stored terms.
    pub fn new(profile: Arc<Profile>, mut fields: Vec<Field>, mut origin: Origin) -> Result<Self> {
        field::check_limits(&fields)?;
        let typed = Typed::take(&mut fields)?;
        plant(&profile, &mut fields, None)?;
        arrange(&profile, &mut fields);
        origin.numbered = typed.number.is_none();
        Ok(Self {
            profile,
            fields,
            typed,
            origin,
        })
    }

    pub fn decide(&self, rules: &Rules, decision: &mut Decision<'_>) -> Result<Outcome> {
        let register = decision.register;
        let known = match &self.typed.number {
            Some(number) => register.object_id(number)?,
            None if rules.number_prefix.is_empty() => refuse!(
                NumberMissing,
                "it has no registration number; name the column with --map HEADER=generalRegistrationNumber, or use --number-prefix",
                "缺少总登记号；请用 --map 表头=总登记号 指明所在列，或用 --number-prefix 自动编号"
            ),
            None => register.numbered_row(&self.origin)?,
        };
        let known = known.map(|id| register.object(id)).transpose()?;
        if let Some(object) = known
            .as_ref()
            .filter(|object| object.standing != Standing::Withdrawn)
        {
            return self.meet(object, rules, decision);
        }
        let number = match (&self.typed.number, &known) {
            (Some(number), _) => number.clone(),
            (None, Some(withdrawn)) => withdrawn.number.clone(),
            (None, None) => {
                let Some(serial) = register
                    .highest_serial(&rules.number_prefix)?
                    .checked_add(1)
                else {
                    refuse!(
                        LimitExceeded,
                        "no number is left after this prefix",
                        "此前缀之后已无可用的编号"
                    );
                };
                format!("{}{serial}", rules.number_prefix.trim())
            }
        };
        let record = NewRecord {
            number,
            profile: &self.profile,
            fields: self.fields.clone(),
            has_place: self.typed.has_place(),
            strict: rules.strict,
            origin: Some(self.origin.clone()),
            set: None,
        };
        let object = record.emit(decision, known.map(|withdrawn| withdrawn.id))?;
        decision.facts.iter_mut().for_each(|fact| fact.on = None);
        self.typed.clone().emit(decision, object, None, None)?;
        if self.typed.is_unranked() {
            let message = t!(
                "its condition is kept as a note; with no conservation priority it is not on the worklist",
                "现状已作为描述保留；因缺少保护优先等级，不会列入修复工作清单"
            );
            decision
                .warnings
                .push(Problem::new(Code::PriorityUnranked, message));
        }
        Ok(Outcome::Created)
    }

    /// The row names an object that is already there.
    fn meet(&self, object: &Object, rules: &Rules, decision: &mut Decision<'_>) -> Result<Outcome> {
        let seen = object
            .origin
            .as_ref()
            .is_some_and(|origin| origin.content == self.origin.content);
        let Some(number) = self.typed.number.as_ref().filter(|_| !seen || rules.update) else {
            return Ok(Outcome::Unchanged);
        };
        if !seen && number::key(number) != number::key(&object.number) {
            return Err(taken(number, object).into());
        }
        let (held, profile) = (&object.profile, &self.profile.name);
        let stored = decision.register.profile(held)?;
        let foreign = |field: &Field| {
            (self.profile.term(&field.term).is_some() || vra4::is_root(field))
                && stored.term(&field.term).is_none()
        };
        if held != profile && (stored.is_vra() || self.fields.iter().any(foreign)) {
            return Err(problem!(
                number,
                NumberTaken,
                "this number is taken by a record of the profile {held}, not {profile}",
                "此总登记号已用于著录规范为 {held} 的记录，而非 {profile}"
            )
            .into());
        }
        let (terms, fields) =
            difference(&decision.register.fields(object.id)?, self.fields.clone());
        // A row that was imported before does not undo the moves and assessments made since.
        let mut typed = if seen {
            Typed::default()
        } else {
            self.typed.clone()
        };
        typed.keep_new(decision.register, object)?;
        let differing = [terms.clone(), typed.terms()].concat();
        if differing.is_empty() {
            return Ok(Outcome::Unchanged);
        }
        if !rules.update {
            let list = |lang| {
                differing
                    .iter()
                    .map(|term| self.profile.label_of(term, lang))
                    .collect::<Vec<_>>()
                    .join(", ")
            };
            let Text { en, zh } = Text::each(list);
            return Err(problem!(
                number,
                NumberTaken,
                "the register has this number, and differs in: {en}; --update amends it",
                "登记簿中已有此号，以下内容不同：{zh}；加 --update 可更新"
            )
            .into());
        }
        if object.standing != Standing::Held {
            return Err(problem!(
                number,
                WrongState,
                "it is not in the collection, so an import does not amend it",
                "该藏品不在藏，导入不会更新它"
            )
            .into());
        }
        if typed.has_place() {
            crate::error::Error::unless_empty(
                crate::rules::moves::immovable(object).into_iter().collect(),
            )?;
        }
        decision
            .warnings
            .extend(super::check::on_entry(&self.profile, number, &fields));
        decision.emit(Change::ObjectAmended {
            object: object.id,
            terms,
            fields,
            origin: Some(self.origin.clone()),
        });
        typed.emit(decision, object.id, None, Some(decision.today))?;
        Ok(Outcome::Updated)
    }
}

/// What it takes to undo an import's effect on one object, worked out from its history.
#[derive(Clone, Debug, Default)]
pub struct Undo {
    pub object: ObjectId,
    /// The object's last event when this was worked out, unless somebody changed it after the import.
    pub untouched_until: Option<Position>,
    /// The import created it.
    pub created: bool,
    /// The terms that the import amended, and what they held before.
    pub terms: Vec<String>,
    pub fields: Vec<Field>,
    pub origin: Option<Origin>,
    pub entries: Vec<(Kind, Position)>,
}

impl Undo {
    pub fn decide(&self, decision: &mut Decision<'_>) -> Result<()> {
        let Object {
            id: object,
            number,
            changed,
            ..
        } = decision.register.object(self.object)?;
        if self.untouched_until != Some(changed) {
            return Err(problem!(
                number,
                ChangedSince,
                "it was changed after the import (event {changed}), so it stays",
                "导入之后又有改动（事件 {changed}），因此保留"
            )
            .into());
        }
        if self.created {
            decision.emit(Change::ObjectWithdrawn { object });
            return Ok(());
        }
        self.entries.iter().for_each(|&(kind, entry)| {
            decision.emit(Change::EntryVoided {
                object,
                kind,
                entry,
            })
        });
        let (terms, fields, origin) =
            (self.terms.clone(), self.fields.clone(), self.origin.clone());
        decision.emit(Change::ObjectAmended {
            object,
            terms,
            fields,
            origin,
        });
        Ok(())
    }
}
