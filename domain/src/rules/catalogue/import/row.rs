//! Deciding one imported row. Running an import again adds only what is missing.

use std::sync::Arc;

use crate::decision::Decision;
use crate::error::{Code, Problem, Result};
use crate::field::Field;
use crate::language::{Text, excerpt};
use crate::lookup::Lookup;
use crate::record::edit::{Edit, Given};
use crate::record::groups::pairing::Order;
use crate::record::order::arrange;
use crate::record::profile::{self, Profile};
use crate::record::vra4;
use crate::rules::catalogue::amendment::amend_fields;
use crate::rules::catalogue::new_record::NewRecord;
use crate::rules::catalogue::numbers::number_taken;
use crate::rules::catalogue::typed::elements::Typed;
use crate::rules::catalogue::typed::take::keep_unranked_as_notes;
use crate::rules::moves::immovable;
use crate::state::object::{Object, Standing};
use crate::stored::identity::Digest;
use crate::stored::import::Origin;
use crate::{field, number, problem, refuse, t};

/// How an import treats its rows.
#[derive(Clone, Debug, Default)]
pub struct Rules {
    /// A row without a number gets this and the next serial number. If it is empty, such a row is
    /// refused.
    pub number_prefix: String,
    /// Whether a row that differs from the record with its number amends it, or is refused.
    pub update: bool,
    /// Whether a new record that lacks a mandatory element is refused, or kept with a warning.
    pub strict: bool,
}

impl Rules {
    /// Refuses a prefix that could not be a number, or that ends in a digit.
    pub fn validate(&self) -> Result<()> {
        let prefix = &self.number_prefix;
        if prefix.is_empty() {
            return Ok(());
        }
        let key = number::key(number::checked(prefix)?);
        if key.ends_with(|last: char| last.is_ascii_digit()) {
            refuse!(
                InvalidInput,
                "the number prefix “{prefix}” ends in a digit, \
                 which would run into the serial number; try “{prefix}-”",
                "编号前缀“{prefix}”以数字结尾，会与顺序号连在一起；可改用“{prefix}-”"
            );
        }
        Ok(())
    }

    fn next_number(&self, register: &dyn Lookup) -> Result<String> {
        let highest = register.highest_serial(&self.number_prefix)?;
        let Some(serial) = highest.checked_add(1) else {
            refuse!(
                LimitExceeded,
                "no number is left after this prefix",
                "此前缀之后已无可用的编号"
            );
        };
        Ok(format!("{}{serial}", self.number_prefix.trim()))
    }
}

/// A record read from a file, ready to be decided.
#[derive(Clone, Debug)]
pub struct Row {
    /// The profile under which it was read.
    pub profile: Arc<Profile>,
    /// Its record, in stored order, without what is in `typed`.
    pub fields: Vec<Field>,
    /// Its number, and the elements that become events.
    pub typed: Typed,
    /// The file and row that it came from, by which a second run knows it.
    pub origin: Origin,
    /// The hash that a release without groups gave this row's content, if that is another.
    pub former_content: Option<Digest<16>>,
    /// The values for a VRA 4 tree, if the row has no whole tree. An update writes them into the
    /// stored one.
    parts_of_tree: Option<Vec<Field>>,
    /// The words that stood for a priority and name none. They have become notes.
    unranked: Vec<String>,
}

/// What an accepted row did.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Outcome {
    /// It brought in an object, or brought back one whose import was reverted.
    Created,
    /// It amended an object that was there.
    Updated,
    /// The register says all of it already, so nothing is recorded.
    Unchanged,
}

impl Row {
    /// Does the work that needs no register. `fields` are under their stored terms, and say
    /// their groups as a stored record does.
    ///
    /// It fails if they pass a limit, if [`Typed::take`] does, or on a wrong VRA record type.
    pub fn new(profile: Arc<Profile>, mut fields: Vec<Field>, mut origin: Origin) -> Result<Self> {
        field::check_limits(&fields)?;
        let unranked = keep_unranked_as_notes(&mut fields);
        let typed = Typed::take(&mut fields)?;
        let mut parts_of_tree = None;
        if profile.name == profile::VRA4 && !matches!(&fields[..], [only] if vra4::is_root(only)) {
            parts_of_tree = (!fields.iter().any(vra4::is_root)).then(|| fields.clone());
            fields = Edit::new_record(&profile, as_given(fields), Order::Columns)?;
        }
        arrange(&profile, &mut fields);
        origin.numbered = typed.number.is_none();
        Ok(Self {
            profile,
            fields,
            typed,
            origin,
            former_content: None,
            parts_of_tree,
            unranked,
        })
    }

    /// What the row changes in a record of `profile`.
    fn edit_of(&self, profile: &Profile, record: &[Field]) -> Result<Edit> {
        match &self.parts_of_tree {
            Some(parts) => Edit::of(profile, record, as_given(parts.clone()), Order::Columns),
            None if record == self.fields => Ok(Edit::default()),
            None => Edit::of(
                profile,
                record,
                as_given(self.fields.clone()),
                Order::stored_under(profile),
            ),
        }
    }

    /// Adds the row's facts to a decision that has none yet, or refuses the row.
    pub fn decide(&self, rules: &Rules, decision: &mut Decision<'_>) -> Result<Outcome> {
        match self.known_object(rules, decision.register)? {
            Some(object) if object.standing != Standing::Withdrawn => {
                self.update(&object, rules, decision)
            }
            withdrawn => self.create(withdrawn, rules, decision),
        }
    }

    /// The object that has the row's number, or that an earlier run numbered for this row.
    fn known_object(&self, rules: &Rules, register: &dyn Lookup) -> Result<Option<Object>> {
        let id = match &self.typed.number {
            Some(number) => register.object_id(number)?,
            None if rules.number_prefix.is_empty() => refuse!(
                NumberMissing,
                "it has no registration number; name the column with \
                 --map HEADER=generalRegistrationNumber, or use --number-prefix",
                "缺少总登记号；请用 --map 表头=总登记号 指明所在列，或用 --number-prefix 自动编号"
            ),
            None => register.numbered_row(&self.origin)?,
        };
        id.map(|id| register.object(id)).transpose()
    }

    fn create(
        &self,
        withdrawn: Option<Object>,
        rules: &Rules,
        decision: &mut Decision<'_>,
    ) -> Result<Outcome> {
        let number = match (&self.typed.number, &withdrawn) {
            (Some(number), _) => number.clone(),
            (None, Some(withdrawn)) => withdrawn.number.clone(),
            (None, None) => rules.next_number(decision.register)?,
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
        let object = record.emit(decision, withdrawn.map(|withdrawn| withdrawn.id))?;
        // The day of the import is not the day on which the object came to the museum.
        for fact in &mut decision.facts {
            fact.on = None;
        }
        self.typed.clone().emit(decision, object, None, None)?;
        if self.unranked.is_empty() && self.typed.is_unranked() {
            let message = t!(
                "its condition is kept as a note; \
                 with no conservation priority it is not on the worklist",
                "现状已作为描述保留；因缺少保护优先等级，不会列入修复工作清单"
            );
            let warning = Problem::new(Code::PriorityUnranked, message);
            decision.warnings.push(warning);
        }
        self.warn_of_unranked(decision);
        Ok(Outcome::Created)
    }

    fn warn_of_unranked(&self, decision: &mut Decision<'_>) {
        for word in self.unranked.iter().map(|word| excerpt(word)) {
            let message = t!(
                "“{word}” is no conservation priority; it is kept as a note, and sets none",
                "“{word}”不是保护优先等级；已作为现状描述保留，未据此定级"
            );
            decision
                .warnings
                .push(Problem::new(Code::PriorityUnranked, message));
        }
    }

    /// The row names an object that is already there.
    fn update(
        &self,
        object: &Object,
        rules: &Rules,
        decision: &mut Decision<'_>,
    ) -> Result<Outcome> {
        // A row without a number is known by its file's hash, so it is the row that was imported.
        let Some(number) = &self.typed.number else {
            return Ok(Outcome::Unchanged);
        };
        let last_imported = object.origin.as_ref().map(|origin| origin.content);
        let was_imported = last_imported
            .is_some_and(|last| last == self.origin.content || Some(last) == self.former_content);
        if was_imported && !rules.update {
            return Ok(Outcome::Unchanged);
        }
        if !was_imported && number::key(number) != number::key(&object.number) {
            return Err(number_taken(number, object).into());
        }
        self.check_fits_profile(decision.register, number, object)?;

        let record = decision.register.fields(object.id)?;
        let profile = decision.register.profile(&object.profile)?;
        let edit = self.edit_of(&profile, &record)?;
        // A row that was imported before does not undo the moves and assessments made since.
        let mut typed = if was_imported {
            Typed::default()
        } else {
            self.typed.clone()
        };
        typed.keep_new(decision.register, object)?;
        let typed_terms = typed.terms();
        if edit.terms.is_empty() && typed_terms.is_empty() {
            return Ok(Outcome::Unchanged);
        }
        if !rules.update {
            return Err(self
                .differs(number, &[edit.terms, typed_terms].concat())
                .into());
        }
        check_can_be_updated(number, object, &typed)?;

        // Even without a term, this records the row as the object's origin.
        let origin = Some(self.origin.clone());
        amend_fields(decision, object, &profile, record, edit, origin)?;
        if typed.has_assessment() {
            self.warn_of_unranked(decision);
        }
        typed.emit(decision, object.id, None, Some(decision.today))?;
        Ok(Outcome::Updated)
    }

    /// A row of another profile fits a record that is not VRA and whose profile has all its terms.
    fn check_fits_profile(
        &self,
        register: &dyn Lookup,
        number: &str,
        object: &Object,
    ) -> Result<()> {
        let of_record = &object.profile;
        let of_row = &self.profile.name;
        if of_record == of_row {
            return Ok(());
        }
        let stored = register.profile(of_record)?;
        let is_foreign = |field: &Field| {
            let is_rows_own = self.profile.term(&field.term).is_some() || vra4::is_root(field);
            is_rows_own && stored.term(&field.term).is_none()
        };
        if stored.is_vra() || self.fields.iter().any(is_foreign) {
            let problem = problem!(
                number,
                NumberTaken,
                "this number is taken by a record of the profile {of_record}, not {of_row}",
                "此总登记号已用于著录规范为 {of_record} 的记录，而非 {of_row}"
            );
            return Err(problem.into());
        }
        Ok(())
    }

    /// The refusal of a row that differs in these terms, in an import that does not update.
    fn differs(&self, number: &str, terms: &[String]) -> Problem {
        let Text { en, zh } = Text::each(|lang| {
            let labels = terms.iter().map(|term| self.profile.label_of(term, lang));
            labels.collect::<Vec<_>>().join(", ")
        });
        problem!(
            number,
            NumberTaken,
            "the register has this number, and differs in: {en}; --update amends it",
            "登记簿中已有此号，以下内容不同：{zh}；加 --update 可更新"
        )
    }
}

fn as_given(fields: Vec<Field>) -> Vec<Given> {
    fields.into_iter().map(Given::from).collect()
}

fn check_can_be_updated(number: &str, object: &Object, typed: &Typed) -> Result<()> {
    if object.standing != Standing::Held {
        let problem = problem!(
            number,
            WrongState,
            "it is not in the collection, so an import does not amend it",
            "该藏品不在藏，导入不会更新它"
        );
        return Err(problem.into());
    }
    if typed.has_place()
        && let Some(problem) = immovable(object)
    {
        return Err(problem.into());
    }
    Ok(())
}
