//! HTML forms, most of them made from the domain's description of a request.

use askama::Template;
use serde_json::{Value, json};
use shiqu_domain::command::Meta;
use shiqu_domain::form::{self, Parameter};
use shiqu_domain::{Lang, Result, error};

use crate::blocks::Block;
use crate::visit::{Guest, Pairs};

#[derive(Clone, Default)]
pub struct Input {
    /// `select`, `textarea`, or the type of an `<input>`.
    pub kind: &'static str,
    pub name: String,
    pub label: String,
    pub value: String,
    pub hint: &'static str,
    /// The browser will not send the form without it.
    pub required: bool,
    /// It is starred.
    pub marked: bool,
    /// Values with their words: a select's choices, or suggestions for a text.
    pub options: Vec<(String, String)>,
}

impl Input {
    pub fn new(kind: &'static str, name: &str, label: &str, values: &Pairs) -> Self {
        Self {
            kind,
            name: name.into(),
            label: label.into(),
            value: values.get(name).into(),
            ..Self::default()
        }
    }

    pub fn required(self) -> Self {
        Self {
            required: true,
            marked: true,
            ..self
        }
    }

    pub fn hint(self, hint: &'static str) -> Self {
        Self { hint, ..self }
    }

    pub fn options(
        self,
        options: impl IntoIterator<Item = (impl Into<String>, impl Into<String>)>,
    ) -> Self {
        Self {
            options: options
                .into_iter()
                .map(|(code, text)| (code.into(), text.into()))
                .collect(),
            ..self
        }
    }

    pub fn of(parameter: &Parameter, values: &Pairs, lang: Lang) -> Self {
        let input = |kind| Self {
            required: parameter.required,
            marked: parameter.required,
            ..Self::new(kind, parameter.name, parameter.label.get(lang), values)
        };
        match parameter.input {
            form::Input::Text | form::Input::Count => input("text"),
            // A date is typed, in any usual spelling: a picker is slow for one that is years away.
            form::Input::Date => input("text").hint(lang.pick("YYYY-MM-DD", "年-月-日")),
            form::Input::Long | form::Input::Fields => input("textarea"),
            form::Input::List => input("textarea").hint(lang.pick("One to a line", "每行一项")),
            form::Input::Flag => input("checkbox"),
            form::Input::Choice(choices) => input("select").options(
                [("", "")].into_iter().chain(
                    choices
                        .iter()
                        .map(|choice| (choice.code, choice.label.get(lang))),
                ),
            ),
        }
    }
}

#[derive(Default)]
pub struct Group {
    /// With one, the group can be folded away.
    pub legend: String,
    pub open: bool,
    pub inputs: Vec<Input>,
}

#[derive(Template)]
#[template(path = "form.html")]
pub struct Form {
    method: &'static str,
    action: String,
    class: &'static str,
    has_files: bool,
    hidden: Vec<(String, String)>,
    groups: Vec<Group>,
    buttons: Vec<(&'static str, String)>,
}

impl Form {
    /// A form that writes. Its command id makes a second click harmless.
    pub fn post(guest: &Guest, action: impl Into<String>, inputs: Vec<Input>) -> Self {
        let form = Self {
            method: "post",
            class: "entry",
            ..Self::filter(action, inputs)
        };
        form.hide("csrf", &guest.csrf())
            .hide("command_id", &shiqu_registrar::new_command_id())
    }

    /// A form that only changes the address.
    pub fn filter(action: impl Into<String>, inputs: Vec<Input>) -> Self {
        let form = Self {
            method: "get",
            action: action.into(),
            class: "filter",
            has_files: false,
            hidden: Vec::new(),
            groups: Vec::new(),
            buttons: Vec::new(),
        };
        form.group(Group {
            inputs,
            ..Group::default()
        })
    }

    pub fn group(mut self, group: Group) -> Self {
        self.has_files |= group.inputs.iter().any(|input| input.kind == "file");
        self.groups.push(group);
        self
    }

    pub fn hide(mut self, name: &str, value: &str) -> Self {
        self.hidden.retain(|(held, _)| held != name);
        self.hidden.push((name.into(), value.into()));
        self
    }

    /// After an unknown outcome the same id must be sent again, so that the command happens once.
    pub fn again(self, values: &Pairs, error: Option<&shiqu_domain::Error>) -> Self {
        if error.is_some_and(|error| error.code() == shiqu_domain::Code::OutcomeUnknown) {
            self.hide("command_id", values.get("command_id"))
        } else {
            self
        }
    }

    pub fn button(mut self, value: &'static str, text: &str) -> Self {
        self.buttons.push((value, text.into()));
        self
    }
}

impl From<Form> for Option<Block> {
    fn from(form: Form) -> Self {
        Some(Block::of(&form))
    }
}

pub fn items(text: &str) -> Vec<&str> {
    text.split(['\n', '；'])
        .map(str::trim)
        .filter(|item| !item.is_empty())
        .collect()
}

/// The parameters of a request, from what was typed.
pub fn parameters(form: &form::Form, values: &Pairs) -> Value {
    let pair = |parameter: &Parameter| {
        let text = values.get(parameter.name);
        let value = match parameter.input {
            form::Input::Flag => json!(!text.is_empty()),
            // What is no number is passed on, so that the error names it.
            form::Input::Count if text.trim().is_empty() => json!(0),
            form::Input::Count => text.trim().parse::<u64>().map_or(json!(text), Value::from),
            form::Input::List => json!(items(text)),
            form::Input::Fields => items(text)
                .iter()
                .filter_map(|item| item.split_once('='))
                .map(|(term, text)| json!({ "term": term, "text": text }))
                .collect(),
            _ => json!(text),
        };
        (parameter.name.to_owned(), value)
    };
    form.parameters.iter().map(pair).collect()
}

pub fn meta(values: &Pairs) -> Result<Meta> {
    let corrects = Some(values.get("corrects").trim())
        .filter(|text| !text.is_empty())
        .map_or(Ok(0), str::parse);
    let corrects = corrects.map_err(|_| {
        error!(
            InvalidInput,
            "the event to correct is named by its position, a number",
            "所更正的事件须用其序号（数字）指明"
        )
    })?;
    Ok(Meta {
        command_id: values.get("command_id").into(),
        reason: values.get("reason").into(),
        on: values.get("happened_on").into(),
        corrects,
    })
}

/// The inputs that every write has.
pub fn meta_inputs(guest: &Guest, values: &Pairs, can_correct: bool) -> Group {
    let inputs = [
        Input::new("text", "reason", guest.say("Reason", "原因"), values),
        Input::new(
            "text",
            "happened_on",
            guest.say("The day it happened, if not today", "发生日期（如非今天）"),
            values,
        )
        .hint(guest.say("YYYY-MM-DD", "年-月-日")),
        Input::new(
            "text",
            "corrects",
            guest.say(
                "Position of the mistaken event that this corrects",
                "所更正的有误事件的序号",
            ),
            values,
        ),
    ];
    Group {
        legend: guest.say("For the record", "备注").into(),
        open: true,
        inputs: inputs
            .into_iter()
            .take(2 + usize::from(can_correct))
            .collect(),
    }
}
