//! Accession, amendment and renumbering.

use crate::decision::Decision;
use crate::error::{Code, Problem, Result};
use crate::event::Change;
use crate::field::Field;
use crate::language::Text;
use crate::record::mandatory::lacking;
use crate::record::order::arrange;
use crate::record::profile::{self, Profile};
use crate::record::terms::LOCATION;
use crate::record::vra4;
use crate::rules::catalogue::check;
use crate::rules::catalogue::typed::Typed;
use crate::rules::correction;
use crate::state::entry::Body;
use crate::state::object::{Object, Standing};
use crate::stored::entry::Kind;
use crate::stored::identity::ObjectId;
use crate::stored::import::Origin;
use crate::{field, form, number, problem, refuse};

form! {
    AccessionObject "Accession an object", "入藏登记" {
        need number: Text => "Registration number", "总登记号";
        may profile: Text => "Profile (default relic)", "著录规范（默认 relic）";
        may fields: Fields => "TERM=VALUE", "术语=值";
        may part_of: Text => "Number of the set that it is part of", "所属套件的总登记号";
        may strict: Flag => "Refuse a record that lacks a mandatory element", "缺少必备元素时拒绝";
    }
    /// The values given for a term replace all of its values; an empty value removes the term.
    AmendObject "Amend a record", "修改记录" {
        need number: Text => "Registration number", "总登记号";
        need fields: Fields => "TERM=VALUE", "术语=值";
        may expected_version: Count => "Refuse if the record has changed since this version", "记录在此版本之后已被修改则拒绝";
    }
    RenumberObject "Give an object a new number", "更改总登记号" {
        need number: Text => "Registration number", "总登记号";
        need to: Text => "New number", "新的总登记号";
    }
}

/// The fields under their stored terms.
fn resolved(profile: &Profile, fields: &[Field]) -> Result<Vec<Field>> {
    let one = |field: &Field| {
        if profile.name == profile::VRA4 && vra4::is_root(field) && !field.children.is_empty() {
            return Ok(field.clone());
        }
        let term = profile.stored_name(&field.term)?;
        if !field.children.is_empty() && term != super::typed::EXHIBITION {
            refuse!(
                InvalidInput,
                "{term} takes text, and no fields inside it",
                "{term} 只能填写文字，不能包含下级字段"
            );
        }
        Ok(Field {
            term,
            text: field.text.trim().replace("\r\n", "\n").replace('\r', "\n"),
            ..field.clone()
        })
    };
    fields.iter().map(one).collect()
}

/// Moves the values of VRA 4's own terms into the record's tree, which starts as `root`.
pub(super) fn plant(
    profile: &Profile,
    fields: &mut Vec<Field>,
    root: Option<&Field>,
) -> Result<()> {
    if profile.name != profile::VRA4 {
        return Ok(());
    }
    let given = fields
        .iter()
        .position(vra4::is_root)
        .map(|at| fields.remove(at));
    let mut root = given
        .or(root.cloned())
        .unwrap_or_else(|| Field::new("work", ""));
    let own: Vec<_> = fields
        .extract_if(.., |field| {
            profile.term(&field.term).is_some_and(|term| term.standard)
        })
        .collect();
    for (index, field) in own.iter().enumerate() {
        if own[..index]
            .iter()
            .any(|earlier| earlier.term == field.term)
        {
            continue;
        }
        let texts: Vec<_> = own
            .iter()
            .filter(|same| same.term == field.term)
            .map(|same| same.text.as_str())
            .filter(|text| !text.is_empty())
            .collect();
        match (field.term.as_str(), &texts[..]) {
            ("recordType", [kind]) if vra4::ROOTS.contains(kind) => root.term = (*kind).to_owned(),
            ("recordType", _) => refuse!(
                InvalidInput,
                "recordType is work, collection or image",
                "recordType 应为 work、collection 或 image"
            ),
            // These hold no text of their own, so plain text goes where it is shown.
            (term @ ("agent" | "location" | "source" | "textref" | "stateEdition"), _) => {
                vra4::write(&mut root, &format!("{term}.name"), &texts)
            }
            (term @ ("inscription" | "rights"), _) => {
                vra4::write(&mut root, &format!("{term}.text"), &texts)
            }
            ("subject", _) => vra4::write(&mut root, "subject.term", &texts),
            ("date", _) => vra4::write(&mut root, "date.display", &texts),
            (term, _) => vra4::write(&mut root, term, &texts),
        }
    }
    fields.insert(0, root);
    Ok(())
}

/// A record on its way into the register, from a command or from a row.
pub(super) struct NewRecord<'a> {
    pub number: String,
    pub profile: &'a Profile,
    pub fields: Vec<Field>,
    pub has_place: bool,
    pub strict: bool,
    pub origin: Option<Origin>,
    pub set: Option<ObjectId>,
}

impl NewRecord<'_> {
    /// Records it, in the place of `withdrawn` if its number once belonged to a reverted import.
    pub fn emit(
        self,
        decision: &mut Decision<'_>,
        withdrawn: Option<ObjectId>,
    ) -> Result<ObjectId> {
        let Self {
            number,
            profile,
            fields,
            has_place,
            strict,
            origin,
            set,
        } = self;
        let mut lacking = lacking(profile, &fields);
        lacking.retain(|term| term != LOCATION || !has_place);
        if !lacking.is_empty() {
            let problem = Problem::about(
                &number,
                Code::RecordIncomplete,
                check::lacks(profile, &lacking),
            );
            if strict {
                return Err(problem.into());
            }
            decision.warnings.push(problem);
        }
        decision
            .warnings
            .extend(check::on_entry(profile, &number, &fields));
        let (object, profile) = (
            withdrawn.unwrap_or(decision.next_position()),
            profile.name.clone(),
        );
        decision.emit(match withdrawn {
            Some(_) => Change::ObjectReinstated {
                object,
                number,
                profile,
                fields,
                origin,
            },
            None => Change::ObjectAccessioned {
                object,
                number,
                profile,
                fields,
                origin,
                set,
            },
        });
        Ok(object)
    }
}

pub(crate) fn taken(number: &str, holder: &Object) -> Problem {
    let (title, now) = (crate::language::excerpt(&holder.title), &holder.number);
    match number::key(number) == number::key(now) {
        true => problem!(
            number,
            NumberTaken,
            "this number is taken by “{title}”",
            "此总登记号已用于“{title}”"
        ),
        false => problem!(
            number,
            NumberTaken,
            "this was the number of {now}, and is never used again",
            "这是 {now} 的旧号，不得再次使用"
        ),
    }
}

impl AccessionObject {
    pub(crate) fn decide(&self, decision: &mut Decision<'_>) -> Result<()> {
        let (number, profile) = (
            number::checked(&self.number)?,
            decision.register.profile(self.profile.trim())?,
        );
        let holder = decision
            .register
            .object_id(number)?
            .map(|id| decision.register.object(id))
            .transpose()?;
        if let Some(holder) = holder
            .as_ref()
            .filter(|holder| holder.standing != Standing::Withdrawn || !self.part_of.is_empty())
        {
            return Err(taken(number, holder).into());
        }
        let set = (!self.part_of.trim().is_empty())
            .then(|| decision.held(&self.part_of))
            .transpose()?;
        if let Some(set) = set.as_ref().filter(|set| {
            set.set.is_some() || set.out_on.is_some() || set.standing != Standing::Held
        }) {
            let problem = problem!(
                set.number,
                WrongState,
                "it is itself a part, borrowed or out on loan, and cannot gain parts",
                "该藏品本身是分件、借入品或已借出，不能添加分件"
            );
            return Err(problem.into());
        }
        let mut fields = resolved(&profile, &self.fields)?;
        fields.retain(|field| !field.text.is_empty() || !field.children.is_empty());
        fields.retain(|field| {
            field.term != profile::NUMBER || number::key(&field.text) != number::key(number)
        });
        fields.insert(0, Field::new(profile::NUMBER, number));
        let typed = Typed::take(&mut fields)?;
        plant(&profile, &mut fields, None)?;
        arrange(&profile, &mut fields);
        if typed.number.as_deref() != Some(number) {
            refuse!(
                InvalidInput,
                "give one number; “；” separates several",
                "只能填写一个总登记号；“；”用于分隔多个号"
            );
        }
        let (has_place, set) = (typed.has_place(), set.map(|set| set.id));
        let record = NewRecord {
            number: number.into(),
            profile: &profile,
            fields,
            has_place,
            strict: self.strict,
            origin: None,
            set,
        };
        let object = record.emit(decision, holder.map(|holder| holder.id))?;
        // Nobody has said since when it stands there, so any move that is entered later comes after it.
        let placed_on = Some(decision.on).filter(|on| *on < decision.today);
        typed.emit(decision, object, Some(decision.on), placed_on)
    }
}

/// The terms in which `new` differs from `old`, and their new fields. An empty field removes its term.
pub(super) fn difference(old: &[Field], mut new: Vec<Field>) -> (Vec<String>, Vec<Field>) {
    fn said<'a>(fields: &'a [Field], term: &str) -> (Vec<&'a str>, Vec<&'a Field>) {
        let of_term = || fields.iter().filter(|field| field.term == term);
        (
            of_term()
                .flat_map(|field| field::values(&field.text))
                .collect(),
            of_term().filter(|field| vra4::is_root(field)).collect(),
        )
    }
    let mut terms: Vec<String> = Vec::new();
    for field in &new {
        if !terms.contains(&field.term) && said(old, &field.term) != said(&new, &field.term) {
            terms.push(field.term.clone());
        }
    }
    new.retain(|field| {
        terms.contains(&field.term) && (!field.text.is_empty() || vra4::is_root(field))
    });
    // A work that becomes an image loses its old root.
    if let Some((old, new)) = old
        .iter()
        .find(|field| vra4::is_root(field))
        .zip(new.iter().find(|field| vra4::is_root(field)))
        && old.term != new.term
    {
        terms.push(old.term.clone());
    }
    (terms, new)
}

fn check_version(
    decision: &Decision<'_>,
    object: &Object,
    profile: &Profile,
    expected: u64,
) -> Result<()> {
    if expected == 0 || expected == object.version {
        return Ok(());
    }
    let mut later = decision.register.entries(object.id, Kind::Amendment)?;
    later.retain(|entry| entry.position > expected);
    let changes = Text::each(|lang| {
        let line = |entry: &crate::state::entry::Entry| {
            let Body::Amendment { terms } = &entry.body else {
                return String::new();
            };
            let terms: Vec<_> = terms
                .iter()
                .map(|term| profile.label_of(term, lang))
                .collect();
            format!("{} ({}): {}", entry.actor, entry.position, terms.join(", "))
        };
        later.iter().map(line).collect::<Vec<_>>().join("; ")
    });
    let (now, Text { en, zh }) = (object.version, changes);
    Err(problem!(
        object.number,
        StaleVersion,
        "the record is at version {now}, not {expected}; read it again. Changed by {en}",
        "记录已是版本 {now}，不是 {expected}，请重新读取。修改者：{zh}"
    )
    .into())
}

impl AmendObject {
    pub(crate) fn decide(&self, decision: &mut Decision<'_>) -> Result<()> {
        let object = decision.register.numbered(&self.number)?;
        let profile = decision.register.profile(&object.profile)?;
        check_version(decision, &object, &profile, self.expected_version)?;
        correction::check_corrects_record(decision, &object)?;
        let mut fields = resolved(&profile, &self.fields)?;
        let mut typed = Typed::take(&mut fields)?;
        if typed
            .number
            .as_ref()
            .is_some_and(|number| number::key(number) != number::key(&object.number))
        {
            refuse!(
                InvalidInput,
                "to change the number, use `shiqu object renumber`",
                "更改总登记号请使用 `shiqu object renumber`"
            );
        }
        typed.keep_new(decision.register, &object)?;
        // The role that catalogues is not the one that assesses; only a new record may bring its condition along.
        if typed.has_assessment()
            && !decision
                .register
                .user(decision.actor)?
                .role
                .may(crate::rights::Operation::Conserve)
        {
            refuse!(
                PermissionDenied,
                "a conservator records the condition, with `shiqu condition record`",
                "现状须由修复师通过 `shiqu condition record` 记录"
            );
        }
        if typed.has_place() {
            crate::error::Error::unless_empty(
                crate::rules::moves::immovable(&object)
                    .into_iter()
                    .collect(),
            )?;
        }
        let mut record = decision.register.fields(object.id)?;
        plant(
            &profile,
            &mut fields,
            record.iter().find(|field| vra4::is_root(field)),
        )?;
        let (terms, fields) = difference(&record, fields);
        if !terms.is_empty() {
            crate::record::order::amend(&profile, &mut record, &terms, &fields);
            field::check_limits(&record)?;
            decision
                .warnings
                .extend(check::on_entry(&profile, &object.number, &fields));
            decision.emit(Change::ObjectAmended {
                object: object.id,
                terms,
                fields,
                origin: None,
            });
        }
        typed.emit(decision, object.id, Some(decision.on), Some(decision.on))
    }
}

impl RenumberObject {
    pub(crate) fn decide(&self, decision: &mut Decision<'_>) -> Result<()> {
        let (object, number) = (
            decision.register.numbered(&self.number)?,
            number::checked(&self.to)?,
        );
        correction::check_corrects_record(decision, &object)?;
        if let Some(holder) = decision
            .register
            .object_id(number)?
            .filter(|holder| *holder != object.id)
        {
            return Err(taken(number, &decision.register.object(holder)?).into());
        }
        if number != object.number {
            decision.emit(Change::ObjectRenumbered {
                object: object.id,
                number: number.to_owned(),
            });
        }
        Ok(())
    }
}
