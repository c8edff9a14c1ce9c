//! A row that is read better than before must not bring in its object a second time.

use super::row::Row;
use crate::error::Result;
use crate::field;
use crate::language::excerpt;
use crate::lookup::Lookup;
use crate::record::summary::Summary;
use crate::state::object::{Object, Standing};
use crate::{number, problem};

impl Row {
    /// Fails if the row has made another object than `known`, which is the one with its number.
    /// `made` is what an earlier run of this very file made of the row.
    pub(super) fn check_is_no_double(
        &self,
        made: Option<Object>,
        known: Option<&Object>,
        register: &dyn Lookup,
    ) -> Result<()> {
        let made = match made {
            Some(made) => Some(made),
            None if known.is_none() => self.made_by_an_earlier_version(register)?,
            None => None,
        };
        let is_another = |made: &Object| {
            made.standing != Standing::Withdrawn && known.is_none_or(|known| known.id != made.id)
        };
        let Some(made) = made.filter(is_another) else {
            return Ok(());
        };
        let old = &made.number;
        let title = excerpt(&made.title);
        let problem = match &self.typed.number {
            Some(new) => problem!(
                new,
                RowAlreadyImported,
                "this row was imported before as {old} (“{title}”), and is not imported twice. If \
                 {new} is its right number, run `shiqu object renumber {old} --to {new}`",
                "此行此前已作为 {old}（“{title}”）导入，不再重复导入。如果 {new} 才是正确的总登记号，\
                 请运行 `shiqu object renumber {old} --to {new}`"
            ),
            None => problem!(
                old,
                RowAlreadyImported,
                "this row was imported before under this number, and is not imported twice; \
                 `shiqu object renumber` gives it another",
                "此行此前已以这个总登记号导入，不再重复导入；如需改号，请用 `shiqu object renumber`"
            ),
        };
        Err(problem.into())
    }

    /// The file has been edited, so its hash says nothing. An imported object under one of the
    /// row's other numbers is its own if it has the row's title and its number too.
    fn made_by_an_earlier_version(&self, register: &dyn Lookup) -> Result<Option<Object>> {
        let Some(own) = self.typed.number.as_deref().map(number::key) else {
            return Ok(None);
        };
        let digits = |number: &str| {
            number::without_leading_zeros(&number.replace(|one: char| !one.is_ascii_digit(), ""))
        };
        for other in &self.earlier.numbers {
            let Some(id) = register.object_id(other)? else {
                continue;
            };
            let object = register.object(id)?;
            let is_from_another_file = object
                .origin
                .as_ref()
                .is_some_and(|origin| origin.file != self.origin.file);
            if !is_from_another_file
                || object.title != Summary::of(&self.profile, &self.fields).title
            {
                continue;
            }
            let mut has_number = digits(other) == digits(&own);
            field::walk(&register.fields(id)?, &mut |field| {
                has_number |= number::key(&field.text) == own
            });
            if has_number {
                return Ok(Some(object));
            }
        }
        Ok(None)
    }
}
