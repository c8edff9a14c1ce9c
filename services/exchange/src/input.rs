//! What a reading is given: the file, and what its owner says about it.

use std::path::PathBuf;
use std::sync::Arc;

use shiqu_domain::catalogue::summary;
use shiqu_domain::profile::Profile;
use shiqu_domain::{Field, Result};

use crate::sink::Remarks;

/// A file on this machine, and the name by which its owner knows it.
#[derive(Clone, Debug)]
pub struct File {
    /// Used in reports only. It never decides the format.
    pub name: String,
    /// It is opened several times, so it must be a real file that does not change meanwhile.
    pub path: PathBuf,
}

/// How to read a file. The default leaves every choice to the reader.
#[derive(Clone, Debug, Default)]
pub struct Options {
    /// The profile (著录规范) of a table's rows, unless a row names its own. Empty is `relic`.
    pub profile: String,
    /// Each entry is a header, and as its text the term for that column. An empty text or `-`
    /// leaves the column out.
    pub map: Vec<Field>,
    /// Values for the terms that a record leaves blank.
    pub defaults: Vec<Field>,
    /// The name of a text file's encoding. Empty has it detected.
    pub encoding: String,
    /// A workbook's sheet, by its name or by its place from 1. Empty takes the likeliest.
    pub sheet: String,
    /// Side tables, whose rows are added to the rows of the main table that they link to.
    pub joins: Vec<File>,
    /// The records of a VRA file are numbered by the register, whatever numbers they hold.
    pub numbered: bool,
    /// The rows may amend stored records, so each says where its blank cells are.
    pub update: bool,
}

/// Finds a profile by its name, and the default one by the empty name. It fails for an unknown one.
pub type Profiles<'a> = &'a dyn Fn(&str) -> Result<Arc<Profile>>;

impl Options {
    /// Fails if a default names a term that `profile` lacks.
    pub(crate) fn check_defaults(&self, profile: &Profile) -> Result<()> {
        for default in &self.defaults {
            profile.stored_name(&default.term)?;
        }
        Ok(())
    }

    /// Adds the default of each term for which `fields` have no text, and says which those were.
    /// Fails as [`Self::check_defaults`] does.
    pub(crate) fn add_defaults(
        &self,
        fields: &mut Vec<Field>,
        profile: &Profile,
    ) -> Result<Remarks> {
        let mut remarks = Remarks::default();
        for default in &self.defaults {
            let term = profile.stored_name(&default.term)?;
            let is_filled = summary::values(profile, fields)
                .iter()
                .any(|value| value.name == term && !value.field.deep_text().is_empty());
            if !is_filled {
                fields.push(Field::new(&term, default.text.trim()));
                remarks.blanks.defaulted.push(term);
            }
        }
        Ok(remarks)
    }
}

#[cfg(test)]
mod tests {
    use shiqu_domain::{Code, profile};

    use super::*;

    fn with_defaults(defaults: Vec<Field>) -> Options {
        Options {
            defaults,
            ..Options::default()
        }
    }

    #[test]
    fn a_default_fills_only_a_term_that_has_no_text() {
        let relic = profile::built_in_named("relic").unwrap();
        let options = with_defaults(vec![Field::new("名称", "无题"), Field::new("质地", " 纸 ")]);
        let mut fields = vec![Field::new("title", "溪山图")];

        options.add_defaults(&mut fields, relic).unwrap();

        let expected = [Field::new("title", "溪山图"), Field::new("materials", "纸")];
        assert_eq!(fields, expected);
    }

    #[test]
    fn a_default_for_an_unknown_term_is_refused() {
        let relic = profile::built_in_named("relic").unwrap();
        let options = with_defaults(vec![Field::new("colour of box", "red")]);

        let error = options.check_defaults(relic).unwrap_err();

        assert_eq!(error.code(), Code::UnknownTerm);
    }
}
