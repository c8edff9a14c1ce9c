//! Names and values as a browser sends them, and how they fill in a request.

use shiqu_domain::form::{Arguments, FromArguments, Parameter};
use shiqu_domain::language::excerpt;
use shiqu_domain::loan::ReturnLoan;
use shiqu_domain::{Field, Label, Result, error};

/// What a browser sends for a ticked checkbox.
pub const TICKED: &str = "on";

/// What names a value: a request's [`Parameter`], or an input that only the console has.
pub trait Key {
    /// The name in an address or a form.
    fn key(&self) -> &str;
}

impl Key for Parameter {
    fn key(&self) -> &str {
        self.name
    }
}

impl Key for &str {
    fn key(&self) -> &str {
        self
    }
}

impl Key for String {
    fn key(&self) -> &str {
        self
    }
}

/// The values of an address's query or of a form, in order. A name may occur more than once.
#[derive(Clone, Debug, Default)]
pub struct Values(Vec<(String, String)>);

impl Values {
    /// Reads URL-encoded text. It cannot fail: bytes that are not UTF-8 become U+FFFD.
    pub fn parse(encoded: &[u8]) -> Self {
        let mut values = Self::default();
        for (name, value) in form_urlencoded::parse(encoded) {
            values.push_sent(&name, &value);
        }
        values
    }

    /// As [`Values::parse`] reads it.
    pub fn encoded(&self) -> String {
        form_urlencoded::Serializer::new(String::new())
            .extend_pairs(self.iter())
            .finish()
    }

    /// Adds a value from a browser, which sends each line break as CR LF.
    pub fn push_sent(&mut self, name: &str, value: &str) {
        self.push(name, value.replace("\r\n", "\n"));
    }

    /// Adds a value after all others.
    pub fn push(&mut self, key: impl Key, value: impl Into<String>) {
        self.0.push((key.key().to_owned(), value.into()));
    }

    /// Removes every value of this name.
    pub fn remove(&mut self, key: &impl Key) {
        self.0.retain(|(name, _)| name != key.key());
    }

    /// The first value of this name, or empty text if there is none.
    pub fn get(&self, key: impl Key) -> &str {
        self.iter()
            .find(|(name, _)| *name == key.key())
            .map_or("", |(_, value)| value)
    }

    /// Each name with its value.
    pub fn iter(&self) -> impl Iterator<Item = (&str, &str)> {
        self.0
            .iter()
            .map(|(name, value)| (name.as_str(), value.as_str()))
    }

    /// The request that these values ask for. Names that it does not have are ignored.
    /// Fails if a count is not a number; the registrar checks the rest.
    pub fn fill<R: FromArguments>(&self) -> Result<R> {
        R::from_arguments(self)
    }
}

/// The items of a typed list, which line breaks or full-width semicolons separate.
pub fn items(text: &str) -> impl Iterator<Item = &str> {
    text.split(['\n', '；'])
        .map(str::trim)
        .filter(|item| !item.is_empty())
}

impl Arguments for Values {
    fn text(&self, parameter: &Parameter) -> Result<String> {
        Ok(self.get(*parameter).to_owned())
    }

    fn list(&self, parameter: &Parameter) -> Result<Vec<String>> {
        Ok(items(self.get(*parameter)).map(str::to_owned).collect())
    }

    fn flag(&self, parameter: &Parameter) -> Result<bool> {
        Ok(!self.get(*parameter).is_empty())
    }

    fn count(&self, parameter: &Parameter) -> Result<u64> {
        let typed = self.get(*parameter).trim();
        if typed.is_empty() {
            return Ok(0);
        }
        typed.parse().map_err(|_| {
            let typed = excerpt(typed);
            let Label(en, zh) = parameter.label;
            error!(
                InvalidInput,
                "{en}: “{typed}” is not a whole number of 0 or more",
                "{zh}：“{typed}”不是 0 或正整数"
            )
        })
    }

    fn fields(&self, parameter: &Parameter) -> Result<Vec<Field>> {
        let mut fields = Vec::new();
        let typed = self.get(*parameter);
        // A condition is prose, and has semicolons of its own.
        let pairs: Vec<_> = match parameter.name == ReturnLoan::object_condition.name {
            true => typed
                .lines()
                .filter(|line| !line.trim().is_empty())
                .collect(),
            false => items(typed).collect(),
        };
        for item in pairs {
            let Some((term, text)) = item.split_once(['=', '＝']) else {
                let item = excerpt(item);
                let Label(en, zh) = parameter.label;
                return Err(error!(
                    InvalidInput,
                    "{en}: write “{item}” as NAME=VALUE", "{zh}：请将“{item}”写成 名称=值 的形式"
                ));
            };
            fields.push(Field::new(term.trim(), text));
        }
        Ok(fields)
    }
}

#[cfg(test)]
mod tests {
    use shiqu_domain::access::IssueToken;
    use shiqu_domain::catalogue::commands::AccessionObject;
    use shiqu_domain::custody::moves::MoveObjects;
    use shiqu_domain::{Code, Lang};

    use super::*;

    fn parse(query: &str) -> Values {
        Values::parse(query.as_bytes())
    }

    #[test]
    fn the_first_value_of_a_name_counts_and_a_missing_one_is_empty() {
        let values = parse("to=A&to=B");
        assert_eq!(values.get("to"), "A");
        assert_eq!(values.get("from"), "");
    }

    #[test]
    fn a_browsers_line_breaks_become_plain_ones() {
        assert_eq!(parse("note=a%0D%0Ab").get("note"), "a\nb");
    }

    #[test]
    fn a_list_is_split_at_lines_and_full_width_semicolons_only() {
        let values = parse("numbers=甲1%0D%0A+甲2+；甲3;4%0A%0A&unknown=1");
        let command: MoveObjects = values.fill().unwrap();
        assert_eq!(command.numbers, ["甲1", "甲2", "甲3;4"]);
    }

    #[test]
    fn flags_and_fields_are_read_from_their_inputs() {
        let command: AccessionObject = parse("strict=on&fields=名称=a=b").fill().unwrap();
        assert!(command.strict);
        assert_eq!(command.fields, [Field::new("名称", "a=b")]);
        assert!(!parse("strict=").fill::<AccessionObject>().unwrap().strict);
    }

    #[test]
    fn a_field_is_never_dropped_for_the_sign_that_it_has_or_lacks() {
        let command: AccessionObject = parse("fields=名称＝山水").fill().unwrap();
        assert_eq!(command.fields, [Field::new("名称", "山水")]);

        let error = parse("fields=名称=山水%0A一级")
            .fill::<AccessionObject>()
            .unwrap_err();
        assert!(error.message(Lang::Zh).contains("请将“一级”写成"));
    }

    #[test]
    fn a_blank_count_is_zero() {
        let days = |query| parse(query).fill::<IssueToken>().unwrap().days;
        assert_eq!(days("days=+"), 0);
        assert_eq!(days("days=+30+"), 30);
    }

    #[test]
    fn a_count_that_is_no_number_is_refused_under_its_label() {
        let error = parse("days=三十").fill::<IssueToken>().unwrap_err();
        assert_eq!(error.code(), Code::InvalidInput);
        assert_eq!(
            error.message(Lang::Zh),
            "令牌有效天数（默认 365）：“三十”不是 0 或正整数"
        );
    }
}
