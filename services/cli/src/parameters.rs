//! A form's parameters as arguments: how each is spelled, and how it is read back.

use clap::{Arg, ArgAction, ArgMatches, value_parser};
use shiqu_domain::condition::RecordCondition;
use shiqu_domain::form::{Arguments, Input, Parameter};
use shiqu_domain::loan::ReturnLoan;
use shiqu_domain::vocabulary::Choice;
use shiqu_domain::{Field, Lang, Result};
use shiqu_projections::queries::objects::ListObjects;
use shiqu_registrar::import::Import;

use crate::flag::values;

// A parameter means the same in each form that has it. So what is said here of one form's
// parameter holds for every parameter of that name.

/// The server has the last word on these: it knows more wordings than their lists.
const OPEN_LISTS: [Parameter; 2] = [RecordCondition::priority, RecordCondition::completeness];
/// Its value may start with a minus sign without being a number, as `-221..-206` does.
const PERIOD: Parameter = ListObjects::made;
/// It can also be given as `--type`.
const WORK_TYPE: Parameter = ListObjects::work_type;
/// Its pairs are `HEADER=TERM`, where those of any other are `TERM=VALUE`.
const COLUMN_MAP: Parameter = Import::map;

/// Its pairs are `NUMBER=TEXT`.
const OBJECT_CONDITION: Parameter = ReturnLoan::object_condition;

/// A parameter that is given by its place.
pub fn operand(parameter: &'static Parameter, lang: Lang) -> Arg {
    let argument = Arg::new(parameter.name)
        .help(parameter.label.get(lang))
        .required(parameter.required);
    if let Input::Flag = parameter.input {
        return argument.action(ArgAction::SetTrue);
    }
    let argument = argument
        .value_name(value_name(parameter))
        .allow_negative_numbers(true);
    match parameter.input {
        Input::Count => argument.value_parser(value_parser!(u64)),
        Input::List => argument.action(ArgAction::Append),
        Input::Fields => argument
            .action(ArgAction::Append)
            .value_parser(move |text: &str| parse_field(parameter, text, lang)),
        Input::Choice(choices) => with_choices(argument, parameter, choices, lang),
        Input::Text | Input::Long | Input::Date | Input::Flag => argument,
    }
}

/// A parameter that is given by its name: `next_check` is `--next-check`.
pub fn option(parameter: &'static Parameter, lang: Lang) -> Arg {
    let mut argument = operand(parameter, lang).long(parameter.name.replace('_', "-"));
    if parameter.name == PERIOD.name {
        argument = argument.allow_hyphen_values(true);
    }
    if parameter.name == WORK_TYPE.name {
        argument = argument.visible_alias("type");
    }
    argument
}

fn value_name(parameter: &Parameter) -> String {
    match parameter.input {
        Input::Fields if parameter.name == COLUMN_MAP.name => "HEADER=TERM".into(),
        Input::Fields if parameter.name == OBJECT_CONDITION.name => "NUMBER=TEXT".into(),
        Input::Fields => "TERM=VALUE".into(),
        Input::Date => "DATE".into(),
        // Each value of `numbers` is a NUMBER.
        Input::List => parameter.name.trim_end_matches('s').to_uppercase(),
        _ => parameter.name.to_uppercase(),
    }
}

/// A header may hold `=`, and so may a value; a term never does.
fn parse_field(parameter: &Parameter, text: &str, lang: Lang) -> Result<Field, &'static str> {
    let halves = if parameter.name == COLUMN_MAP.name {
        text.rsplit_once('=')
    } else {
        text.split_once(['=', '＝'])
    };
    match halves {
        Some((name, value)) => Ok(Field::new(name.trim(), value)),
        None => Err(lang.pick("write it as NAME=VALUE", "请写成 名称=值 的形式")),
    }
}

/// Lists the codes in the help, and refuses a text that is none of the choices.
fn with_choices(
    argument: Arg,
    parameter: &'static Parameter,
    choices: &[Choice],
    lang: Lang,
) -> Arg {
    let codes: Vec<_> = choices.iter().map(|choice| choice.code).collect();
    let codes = codes.join(", ");
    let is_open = OPEN_LISTS.iter().any(|open| open.name == parameter.name);
    let refusal = format!("{}{codes}", lang.pick("it is one of: ", "可选值："));
    argument
        .help(format!("{} [{codes}]", parameter.label.get(lang)))
        .value_parser(move |text: &str| {
            if is_open || (parameter.accepts)(text) {
                Ok(text.to_owned())
            } else {
                Err(refusal.clone())
            }
        })
}

/// What the parser found for a form's parameters. It has checked their kinds, so nothing fails.
pub struct Parsed<'a>(pub &'a ArgMatches);

impl Arguments for Parsed<'_> {
    /// The words of a search are several operands, and one text.
    fn text(&self, parameter: &Parameter) -> Result<String> {
        Ok(self.list(parameter)?.join(" "))
    }

    fn list(&self, parameter: &Parameter) -> Result<Vec<String>> {
        Ok(values(self.0, parameter.name))
    }

    fn flag(&self, parameter: &Parameter) -> Result<bool> {
        Ok(values(self.0, parameter.name).contains(&true))
    }

    fn count(&self, parameter: &Parameter) -> Result<u64> {
        Ok(values(self.0, parameter.name).pop().unwrap_or(0))
    }

    fn fields(&self, parameter: &Parameter) -> Result<Vec<Field>> {
        Ok(values(self.0, parameter.name))
    }
}
