//! Parts a command's fields into those of the record and the elements that are kept as events.

use crate::decision::Decision;
use crate::error::{Code, Problem, Result};
use crate::field::Field;
use crate::language::Text;
use crate::record::edit::{Given, Which};
use crate::record::profile::{self, NUMBER, Profile};
use crate::record::{attributes, vra4};
use crate::rules::catalogue::typed::elements::Typed;
use crate::rules::catalogue::typed::terms::{EXHIBITION, is_typed};
use crate::{refuse, t};

/// The fields of one command.
pub(super) struct Parted {
    /// Those that the record holds.
    pub given: Vec<Given>,
    pub typed: Typed,
    /// The typed elements that name one occurrence.
    pub lines: Vec<Given>,
    /// The typed elements that came with attributes, which no event has a place for.
    with_attributes: Vec<String>,
}

impl Parted {
    /// Fails as [`Typed::take`] does, on fields inside any but an exhibition or a VRA 4 tree, and
    /// on `TERM@ATTRIBUTE` for a typed element.
    pub fn of(profile: &Profile, mut given: Vec<Given>) -> Result<Self> {
        for one in &given {
            check(profile, one)?;
        }
        let lines = given
            .extract_if(.., |one| is_typed(one.term()) && one.which != Which::All)
            .collect();
        let is_taken = |one: &mut Given| {
            is_typed(one.term()) || (one.field.term == NUMBER && one.which == Which::All)
        };
        let mut fields: Vec<_> = given
            .extract_if(.., is_taken)
            .map(|one| one.field)
            .collect();
        let has_attributes = |field: &&Field| attributes::stated(field).next().is_some();
        let with_attributes = fields
            .iter()
            .filter(has_attributes)
            .map(|field| field.term.clone())
            .collect();
        let typed = Typed::take(&mut fields)?;
        given.extend(fields.into_iter().map(Given::from));
        Ok(Self {
            given,
            typed,
            lines,
            with_attributes,
        })
    }

    /// Warns of the attributes that are not kept.
    pub fn warn(&self, decision: &mut Decision<'_>, profile: &Profile, number: &str) {
        for term in &self.with_attributes {
            let Text { en, zh } = profile.labels_of(term);
            let message = t!(
                "{en} takes no attributes, so those that came with it are not kept",
                "{zh}不能带属性，随附的属性未予保留"
            );
            decision
                .warnings
                .push(Problem::about(number, Code::QualifierDropped, message));
        }
    }
}

fn check(profile: &Profile, given: &Given) -> Result<()> {
    let term = given.term();
    let is_tree = profile.name == profile::VRA4 && vra4::is_root(&given.field);
    if !given.field.children.is_empty() && !is_tree && term != EXHIBITION {
        refuse!(
            InvalidInput,
            "{term} takes text, and no fields inside it",
            "{term} 只能填写文字，不能包含下级字段"
        );
    }
    let is_numbered = given.which != Which::All;
    if (given.is_attribute() && is_typed(term))
        || (term == NUMBER && (is_numbered || given.is_attribute()))
    {
        let Text { en, zh } = profile.labels_of(term);
        refuse!(
            InvalidInput,
            "{en} is kept by the register itself, and takes neither an attribute nor [N] here",
            "{zh}由登记簿专门管理，此处不能带属性或序号"
        );
    }
    Ok(())
}
