//! The short way in which a test writes a command or a query.

use shiqu_domain::command::Meta;
use shiqu_domain::form::{Arguments, Form, Input, Parameter};
use shiqu_domain::{Field, Result};

/// `Name key=value …`, read for the form of that name.
///
/// A list has commas, and a flag is set whatever its value. Where the form has no such parameter,
/// `on`, `reason` and `corrects` are the command's [`Meta`], `by` is its actor, and any other key
/// is a term. Of two values for a parameter, the later counts.
pub struct Line<'a> {
    /// The name of each parameter that was given, with its value.
    arguments: Vec<(&'a str, &'a str)>,
    terms: Vec<Field>,
    pub meta: Meta,
    pub actor: &'a str,
}

/// The name of the form that a line is for.
pub fn form_name(line: &str) -> &str {
    line.split_whitespace().next().expect("a name")
}

impl<'a> Line<'a> {
    /// It panics at a key that the form has no use for, so that a slip cannot go unnoticed.
    pub fn read(text: &'a str, form: &Form) -> Self {
        let mut line = Self {
            arguments: Vec::new(),
            terms: Vec::new(),
            meta: Meta::default(),
            actor: "manager",
        };
        let is_terms = |parameter: &Parameter| matches!(parameter.input, Input::Fields);
        let takes_terms = form.parameters.iter().any(is_terms);
        for word in text.split_whitespace().skip(1) {
            let (key, value) = word.split_once('=').expect(word);
            let is_parameter = form.parameters.iter().any(|known| known.name == key);
            match key {
                _ if is_parameter => line.arguments.push((key, value)),
                "on" => line.meta.on = value.into(),
                "reason" => line.meta.reason = value.into(),
                "corrects" => line.meta.corrects = value.parse().expect(word),
                "by" => line.actor = value,
                _ if takes_terms => line.terms.push(Field::new(key, value)),
                _ => panic!("{} has no parameter {key}", form.name),
            }
        }
        line
    }

    fn value(&self, parameter: &Parameter) -> Option<&str> {
        let mut given = self.arguments.iter();
        let (_, value) = given.rfind(|(name, _)| *name == parameter.name)?;
        Some(value)
    }
}

impl Arguments for Line<'_> {
    fn text(&self, parameter: &Parameter) -> Result<String> {
        Ok(self.value(parameter).unwrap_or_default().into())
    }

    fn list(&self, parameter: &Parameter) -> Result<Vec<String>> {
        let Some(value) = self.value(parameter) else {
            return Ok(Vec::new());
        };
        Ok(value.split(',').map(Into::into).collect())
    }

    fn flag(&self, parameter: &Parameter) -> Result<bool> {
        Ok(self.value(parameter).is_some())
    }

    fn count(&self, parameter: &Parameter) -> Result<u64> {
        let value = self.value(parameter).unwrap_or("0");
        Ok(value.parse().expect(value))
    }

    fn fields(&self, _: &Parameter) -> Result<Vec<Field>> {
        Ok(self.terms.clone())
    }
}
