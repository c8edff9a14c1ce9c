//! A blank cell leaves its value, and a default fills only what the record lacks too.

mod columns;
mod filling;
mod likeness;
mod overlay;
#[cfg(test)]
mod tests;

pub use self::columns::Columns;
use self::filling::{Filling, holder_of, texts_of};
use crate::error::{Code, Problem, Result};
use crate::field::Field;
use crate::language::Text;
use crate::record::profile::Profile;
use crate::t;

/// What a row leaves unsaid.
#[derive(Clone, Debug, Default)]
pub struct Blanks {
    /// The terms whose values came from a default, and not from the row.
    pub defaulted: Vec<String>,
    /// The terms whose cells hold only a mark for a blank, such as `/` or 不详.
    pub marked_blank: Vec<String>,
    /// The elements of which some cell may stand for a stored value.
    pub columns: Vec<Columns>,
}

impl Blanks {
    /// Whether the row says all that it seems to.
    pub fn is_empty(&self) -> bool {
        self.defaulted.is_empty() && self.marked_blank.is_empty() && self.columns.is_empty()
    }

    /// Makes `row` say what it does beside `stored`, which is a record as an export gives it.
    /// `is_export` says that the row was exported from that very record.
    ///
    /// It gives warnings, and fails where nobody can tell which values the blanks stand for.
    pub(super) fn fill(
        &self,
        profile: &Profile,
        row: &mut Vec<Field>,
        stored: &[Field],
        is_export: bool,
    ) -> Result<Vec<Problem>> {
        let is_needless = |term: &String| {
            self.defaulted.contains(term) && !texts_of(profile, stored, holder_of(term)).is_empty()
        };
        row.retain(|field| !is_needless(&field.term));
        let mut warnings = Vec::new();
        for term in &self.marked_blank {
            let old = texts_of(profile, stored, term);
            if !old.is_empty() && old != texts_of(profile, row, term) {
                row.retain(|field| field.term != *term);
                warnings.push(blank_kept(profile, term));
            }
        }
        for columns in &self.columns {
            if self.defaulted.contains(&columns.element)
                || self.marked_blank.contains(&columns.element)
            {
                continue;
            }
            let mut filling = Filling {
                profile,
                columns,
                is_export,
                is_doubtful: false,
            };
            filling.fill(row, stored)?;
            warnings.extend(
                filling
                    .is_doubtful
                    .then(|| blank_kept(profile, &columns.element)),
            );
        }
        Ok(warnings)
    }
}

fn blank_kept(profile: &Profile, term: &str) -> Problem {
    let Text { en, zh } = profile.labels_of(term);
    let message = t!(
        "{en}: a blank cell, or a mark for one, removes nothing, so what the register has there \
         stays; check the record, and amend or move it if that is not meant",
        "{zh}：空白或表示空白的单元格不会删除内容，登记簿中的原值已保留；请核对记录，如非本意请修改记录或登记移动"
    );
    Problem::new(Code::BlankKept, message)
}
