//! Deciding one imported row. Running an import again adds only what is missing.

use std::sync::Arc;

use super::blanks::Blanks;
use super::merge::Baseline;
use super::sets::Kin;
use crate::decision::Decision;
use crate::error::{Code, Problem, Result};
use crate::event::Change;
use crate::field::Field;
use crate::language::excerpt;
use crate::lookup::Lookup;
use crate::record::edit::{Edit, Given};
use crate::record::groups::pairing::Order;
use crate::record::order::arrange;
use crate::record::profile::{self, Profile};
use crate::record::vra4;
use crate::rules::catalogue::new_record::NewRecord;
use crate::rules::catalogue::numbers::{numbers_alike, padded_otherwise};
use crate::rules::catalogue::typed::elements::Typed;
use crate::rules::catalogue::typed::take::keep_unranked_as_notes;
use crate::state::object::{Object, Standing};
use crate::stored::identity::{Digest, ObjectId};
use crate::stored::import::Origin;
use crate::{field, number, problem, refuse, t};

/// The local field that keeps the number of a set which the object could not join.
const UNMADE_SET: &str = "local:所属套件";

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
    /// No option changes how the rows are read, so a row reads as it did before unless the reader
    /// has changed.
    pub reads_plainly: bool,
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
    /// What an earlier reading may have made of it.
    pub earlier: Earlier,
    /// Its set and its parts.
    pub kin: Kin,
    /// Whether its object belongs to the collection, if it says.
    pub standing: Option<Standing>,
    /// The values for a VRA 4 tree, if the row has no whole tree. An update writes them into the
    /// stored one.
    pub(super) parts_of_tree: Option<Vec<Field>>,
    /// The words that stood for a priority and name none. They have become notes.
    unranked: Vec<String>,
    pub(super) blanks: Blanks,
    /// Its fields as the file gave them, if it has blanks to weigh.
    pub(super) stated: Option<Vec<Field>>,
    /// Its record when it was exported, if that was from this register.
    pub(super) baseline: Option<Baseline>,
}

/// What an earlier reading may have made of a row.
#[derive(Clone, Debug, Default)]
pub struct Earlier {
    /// The object that this very row of this very file made.
    pub object: Option<ObjectId>,
    /// The other numbers that a reader could have taken from it.
    pub numbers: Vec<String>,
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
            earlier: Earlier::default(),
            kin: Kin::default(),
            standing: None,
            parts_of_tree,
            unranked,
            blanks: Blanks::default(),
            stated: None,
            baseline: None,
        })
    }

    /// As [`Row::new`], for a row whose `blanks` must not destroy what a stored record has.
    pub fn with_blanks(
        profile: Arc<Profile>,
        fields: Vec<Field>,
        origin: Origin,
        blanks: Blanks,
    ) -> Result<Self> {
        let stated = (!blanks.is_empty()).then(|| fields.clone());
        Ok(Self {
            blanks,
            stated,
            ..Self::new(profile, fields, origin)?
        })
    }

    /// Adds the row's facts to a decision that has none yet, or refuses the row.
    pub fn decide(&self, rules: &Rules, decision: &mut Decision<'_>) -> Result<Outcome> {
        let made = self.earlier.object.map(|id| decision.register.object(id));
        let made = made.transpose()?;
        if made
            .as_ref()
            .is_some_and(|made| made.standing == Standing::Merged)
        {
            return Ok(Outcome::Unchanged);
        }
        let known = self.known_object(rules, decision.register)?;
        self.check_is_no_double(made, known.as_ref(), decision.register)?;
        match known {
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
                "it has no registration number. If it is no object, take it out; otherwise give it \
                 one, or number all such rows with --number-prefix",
                "缺少总登记号。若此行不是藏品，请将其删去；否则请补填，或用 --number-prefix 为所有此类行自动编号"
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
        if !matches!(
            self.standing,
            None | Some(Standing::Held | Standing::Deaccessioned)
        ) {
            let problem = problem!(
                number,
                WrongState,
                "it is not the museum's own; a borrowed object comes in with `shiqu loan receive`",
                "该藏品不属于本馆；借入的藏品请用 `shiqu loan receive` 登记"
            );
            return Err(problem.into());
        }
        // A spreadsheet drops leading zeros, and the row then adds what it was meant to amend.
        if rules.update
            && let Some(other) = padded_otherwise(decision.register, &number)?
            && other
                .origin
                .as_ref()
                .is_none_or(|origin| origin.file != self.origin.file)
        {
            decision.warnings.push(numbers_alike(&number, &other));
        }
        let set = self.kin.set_for(withdrawn.as_ref(), decision)?;
        let mut fields = self.fields.clone();
        if let (Some(named), None) = (&self.kin.set, set) {
            fields.push(Field::new(UNMADE_SET, named));
        }
        let record = NewRecord {
            number,
            profile: &self.profile,
            fields,
            has_place: self.typed.has_place(),
            strict: rules.strict,
            origin: Some(self.origin.clone()),
            set,
        };
        let object = record.emit(decision, withdrawn.map(|withdrawn| withdrawn.id))?;
        // The day of the import is not the day on which the object came to the museum.
        for fact in &mut decision.facts {
            fact.on = None;
        }
        self.typed.clone().emit(decision, object, None, None)?;
        if self.standing == Some(Standing::Deaccessioned) {
            decision.emit_on(None, Change::PastDeaccessionRecorded { object });
        }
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

    pub(super) fn warn_of_unranked(&self, decision: &mut Decision<'_>) {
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
}

pub(super) fn as_given(fields: Vec<Field>) -> Vec<Given> {
    fields.into_iter().map(Given::from).collect()
}
