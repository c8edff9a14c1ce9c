//! The labelled inputs of forms.

use askama::Template;
use shiqu_domain::Lang;
use shiqu_domain::form::{self, Parameter};
use shiqu_domain::vocabulary::Choice;

use crate::values::{Key, Values};

/// One of the things that a `<select>` offers.
#[derive(Clone)]
pub struct SelectOption {
    value: String,
    text: String,
}

impl SelectOption {
    /// The option that says `text` and sends `value`.
    pub fn new(value: &str, text: &str) -> Self {
        Self {
            value: value.into(),
            text: text.into(),
        }
    }
}

enum Control {
    /// An `<input>` of one line, with its `type`.
    Line(&'static str),
    TextArea,
    Checkbox,
    Select(Vec<SelectOption>),
    Files,
}

impl Control {
    /// The class of the label around it.
    fn class(&self) -> &'static str {
        match self {
            Self::Line(html_type) => html_type,
            Self::TextArea => "textarea",
            Self::Checkbox => "checkbox",
            Self::Select(_) => "select",
            Self::Files => "file",
        }
    }
}

/// Values that a browser offers while the user types. Any other may be typed too.
struct Suggestions {
    list_id: String,
    values: Vec<String>,
}

/// A control with its label.
///
/// One for a request's parameter is made [whole](Input::of). Any other is made in the page's
/// template, which gives it its words: `{{ Input::text(REASON, values).label("…") }}`.
/// An input that is made from `values` starts with the first value of its name there.
#[derive(Template)]
#[template(path = "components/input.html")]
pub struct Input {
    control: Control,
    name: String,
    value: String,
    label: String,
    hint: &'static str,
    is_starred: bool,
    is_required: bool,
    suggestions: Option<Suggestions>,
}

impl Input {
    fn new(control: Control, key: impl Key, values: &Values) -> Self {
        Self {
            control,
            name: key.key().into(),
            value: values.get(key).into(),
            label: String::new(),
            hint: "",
            is_starred: false,
            is_required: false,
            suggestions: None,
        }
    }

    /// The input that fits a request's parameter, under the parameter's label.
    pub fn of(parameter: Parameter, values: &Values, lang: &Lang) -> Self {
        let input = match parameter.input {
            form::Input::Text | form::Input::Count => Self::text(parameter, values),
            form::Input::Date => Self::date(parameter, values, lang),
            form::Input::Long | form::Input::Fields => Self::text_area(parameter, values),
            form::Input::List => {
                Self::text_area(parameter, values).hint(lang.pick("One to a line", "每行一项"))
            }
            form::Input::Flag => Self::checkbox(parameter, values),
            form::Input::Choice(choices) => Self::choice(parameter, values, choices, lang),
        };
        let input = input.label(parameter.label.get(*lang));
        if parameter.required {
            input.required()
        } else {
            input
        }
    }

    /// An input for each parameter of a request, in their order.
    pub fn all_of(form: &form::Form, values: &Values, lang: Lang) -> Vec<Self> {
        form.parameters
            .iter()
            .map(|parameter| Self::of(*parameter, values, &lang))
            .collect()
    }

    /// One line of text.
    pub fn text(key: impl Key, values: &Values) -> Self {
        Self::new(Control::Line("text"), key, values)
    }

    /// A day. It is typed, in any usual spelling: a picker is slow for one that is years away.
    pub fn date(key: impl Key, values: &Values, lang: &Lang) -> Self {
        Self::text(key, values).hint(lang.pick("YYYY-MM-DD", "年-月-日"))
    }

    /// Words to search for.
    pub fn search(key: impl Key, values: &Values) -> Self {
        Self::new(Control::Line("search"), key, values)
    }

    /// A password, which is required. It always starts empty, so that none is ever sent back.
    pub fn password(key: impl Key) -> Self {
        Self::new(Control::Line("password"), key, &Values::default()).required()
    }

    /// Text of several lines.
    pub fn text_area(key: impl Key, values: &Values) -> Self {
        Self::new(Control::TextArea, key, values)
    }

    /// A box that is ticked if its value is not empty.
    pub fn checkbox(key: impl Key, values: &Values) -> Self {
        Self::new(Control::Checkbox, key, values)
    }

    /// Any number of files. Its form needs `enctype="multipart/form-data"`.
    pub fn files(key: impl Key) -> Self {
        Self::new(Control::Files, key, &Values::default())
    }

    /// One of `options`.
    pub fn select(key: impl Key, values: &Values, options: &[SelectOption]) -> Self {
        Self::new(Control::Select(options.to_vec()), key, values)
    }

    /// One word of a closed list, or none.
    pub fn choice(key: impl Key, values: &Values, choices: &[Choice], lang: &Lang) -> Self {
        let mut options = vec![SelectOption::new("", "")];
        for choice in choices {
            options.push(SelectOption::new(choice.code, choice.label.get(*lang)));
        }
        Self::new(Control::Select(options), key, values)
    }

    /// Sets the words above it.
    pub fn label(self, label: impl Into<String>) -> Self {
        Self {
            label: label.into(),
            ..self
        }
    }

    /// Sets what it starts with.
    pub fn value(self, value: &str) -> Self {
        Self {
            value: value.into(),
            ..self
        }
    }

    /// Sets the example that it shows while it is empty.
    pub fn hint(self, hint: &'static str) -> Self {
        Self { hint, ..self }
    }

    /// Stars it, but lets the browser send the form without it.
    pub fn starred(self) -> Self {
        Self {
            is_starred: true,
            ..self
        }
    }

    /// Stars it, and stops the browser from sending the form without it.
    pub fn required(self) -> Self {
        Self {
            is_required: true,
            ..self.starred()
        }
    }

    /// Offers `values` in a line of text. No other input of the page may have the same `list_id`.
    pub fn suggesting(self, list_id: String, values: &[String]) -> Self {
        let values = values.to_vec();
        Self {
            suggestions: Some(Suggestions { list_id, values }),
            ..self
        }
    }

    /// Whether it is starred or has a value, and so should not start folded away.
    pub fn deserves_a_look(&self) -> bool {
        self.is_starred || !self.value.is_empty()
    }
}

#[cfg(test)]
mod tests {
    use shiqu_domain::condition::RecordCondition;

    use super::*;

    fn html(parameter: Parameter, sent: &str) -> String {
        Input::of(parameter, &Values::parse(sent.as_bytes()), &Lang::En).to_string()
    }

    #[test]
    fn a_text_area_gives_back_exactly_what_was_typed() {
        // A browser drops the first line break after the tag, so the template supplies one.
        let html = html(RecordCondition::note, "note=%0A+</textarea>");
        assert!(html.contains(">\n\n &#60;/textarea&#62;</textarea>"));
    }

    #[test]
    fn a_required_choice_keeps_what_was_chosen() {
        let html = html(RecordCondition::priority, "priority=repair");
        assert!(html.contains(r#"<select name="priority" required>"#));
        assert!(html.contains(r#"<option value="repair" selected>Needs repair</option>"#));
        assert_eq!(html.matches("selected").count(), 1);
    }

    #[test]
    fn a_typed_quote_stays_inside_its_value() {
        let html = html(RecordCondition::assignee, "assignee=\"+autofocus");
        assert!(html.contains(r#"value="&#34; autofocus""#));
    }
}
